//! Lists the functions that small problems run, which the command's build script keeps together.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::shell::{Binary, capture, root};

/// Between them they read the usual formats and run each engine. The commonest code comes first.
const RUNS: [&str; 8] = [
    "backbone/abilene-reads.json --json --time-limit 60",
    "backbone/cost266-reads.json --json --min 4 --max 6",
    "backbone/forthnet-storage.json --json",
    "backbone/germany50-median.json --json --exactly 5",
    "backbone/africa-nosc-reads.json --json --exactly 7",
    "rules/surfnet.json --json --survive provider --failover-distance 76",
    "rules/africa.json --json --max-per region 1 --write-policy direct",
    "examples/links.csv --sites examples/sites.csv",
];

pub fn write(binary: &Binary) -> Result<()> {
    let (binary, profile) = (binary.path()?, tempfile::NamedTempFile::new()?);
    let mut list = String::from("# Made by `cargo xtask link-order`, and read by build.rs.\n");
    let mut listed = BTreeSet::new();
    for arguments in RUNS {
        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--quiet", "--tool=callgrind", "--compress-strings=no"]);
        valgrind.arg(format!("--callgrind-out-file={}", profile.path().display()));
        valgrind
            .arg(&binary)
            .arg("solve")
            .args(arguments.split(' '));
        capture(valgrind.current_dir(root().join("fixtures")))?;
        let profile = fs::read_to_string(&profile)?;
        for name in functions(&profile, &binary.to_string_lossy()) {
            if listed.insert(name.to_owned()) {
                list.extend([name, "\n"]);
            }
        }
    }
    println!("{} functions", listed.len());
    Ok(fs::write(
        root().join("crates/replan-cli/link-order.txt"),
        list,
    )?)
}

/// The functions of `object` that have a name in a profile of Callgrind.
fn functions<'a>(profile: &'a str, object: &str) -> BTreeSet<&'a str> {
    let (mut names, mut is_inside) = (BTreeSet::new(), false);
    for line in profile.lines() {
        match line.split_once('=') {
            Some(("ob", path)) => is_inside = path == object,
            // A quote starts the depth of a recursive call.
            Some(("fn", name)) if is_inside && name.contains("::") => {
                names.extend(name.split('\'').next());
            }
            _ => {}
        }
    }
    names
}
