//! Help and bad usage.

use crate::harness::Folder;

#[test]
fn a_bad_value_names_its_flag() {
    for flag in [
        "--max 0",
        "--gap 101",
        "--time-limit -1",
        "--memory-limit 5",
        "--threads 0",
    ] {
        let run = Folder::with(&[]).run(&format!("solve links.csv {flag}"));
        run.ends(2, &flag.split(' ').collect::<Vec<_>>());
    }
}
