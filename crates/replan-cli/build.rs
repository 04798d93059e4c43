//! Links the command so that it starts sooner on Linux. Starting is most of a small problem's time.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// The functions that small problems run. The kernel maps code 64 KiB at a time, so it pays to keep
/// them together. A name that is missing or out of date costs only a little time.
const OFTEN_RUN: &str = include_str!("link-order.txt");

/// Takes the unwinder into the program, so that one shared library fewer is loaded.
const OWN_UNWINDER: &str = "-Wl,--push-state,--whole-archive,-Bstatic,-lgcc_eh,--pop-state";

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if variable("PROFILE") != "release" || !variable("TARGET").ends_with("-linux-gnu") {
        return Ok(());
    }
    let folder = variable("OUT_DIR");
    let script = Path::new(&folder).join("order.ld");
    fs::write(&script, linker_script())?;
    for argument in [OWN_UNWINDER, &format!("-T{}", script.display())] {
        if links_with(argument, Path::new(&folder))? {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    Ok(())
}

fn linker_script() -> String {
    // A symbol holds the words of the function's name in order, whatever else is mangled into it.
    let pattern = |name: &str| {
        let mut words = Vec::from_iter(name.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.retain(|word| word.len() > 2);
        format!("*(.text.*{}*)\n", words.join("*"))
    };
    let names = OFTEN_RUN.lines().filter(|line| !line.starts_with('#'));
    let patterns: String = names.map(pattern).collect();
    // Valgrind sees no code outside `.text`, so that stays one section. Only LLD can do this.
    format!("OVERWRITE_SECTIONS {{ .text : {{\n{patterns}*(.text .text.*) }} }}\n")
}

/// Not every linker takes these arguments, so each is tried on an empty program.
fn links_with(argument: &str, folder: &Path) -> std::io::Result<bool> {
    let source = folder.join("empty.rs");
    fs::write(&source, "fn main() {}")?;
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(source).arg("--out-dir").arg(folder);
    rustc.args(["--target", &variable("TARGET")]);
    rustc.arg(format!("-Clink-arg={argument}"));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    Ok(rustc.output()?.status.success())
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
