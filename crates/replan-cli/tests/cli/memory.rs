//! Input that does not fit in the memory that the system gives.
#![cfg(target_os = "linux")]

use crate::harness::Folder;

#[test]
fn reading_past_the_address_space_ends_with_status_3() {
    let links: String = (1..1_500_000)
        .map(|at| format!("s{},s{at},1\n", at / 2))
        .collect();
    let folder = Folder::with(&[("links.csv", &links), ("o.jsonl", "")]);
    for arguments in [
        "solve links.csv",
        "inspect links.csv",
        "cost links.csv --replicas s0",
        "prepare links.csv --output out",
        "decompose links.csv",
        "batch links.csv o.jsonl",
    ] {
        let run = folder.shell(&format!("ulimit -v 70000; $REPLAN {arguments} --json"));
        let run = run.ends(3, &["memory limit", "ulimit -v"]);
        assert_eq!(run.json()["stopped"], "memory limit");
    }
}
