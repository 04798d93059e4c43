//! Lets cargo alone link the extension, as maturin would.

fn main() {
    // Python's symbols come from the process that loads it, which only macOS has to be told.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-undefined,dynamic_lookup");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
