//! Failure domains, migration, capacities and the primary.

use serde_json::json;

use crate::harness::{Folder, PATH};

#[test]
fn a_bad_rule_names_its_flag_and_the_cause() {
    let folder = Folder::with(&[PATH]);
    let cases: [(_, &[_]); _] = [
        ("--max-per zone 1", &["--max-per", "\"zone\""]),
        ("--survive zone", &["--survive", "\"zone\"", "\"site\""]),
        ("--min-in oslo -1", &["--min-in", "\"-1\""]),
        ("--max-in oslo 1.5", &["--max-in", "\"1.5\""]),
        ("--max-in olso 1", &["--max-in", "olso"]),
        ("--candidates olso", &["--candidates", "olso"]),
        ("--failover-distance -2", &["--failover-distance", "-2"]),
        ("--max-added 1", &["--max-added", "--current"]),
        ("--add-cost 1", &["--add-cost", "--current"]),
        ("--capacity 1 --capacity 2", &["--capacity", "twice"]),
        ("--primary oslo", &["--primary", "--write-policy"]),
        ("--write-policy quorum", &["quorum", "--exactly or --max"]),
    ];
    for (flags, words) in cases {
        folder
            .run(&format!("solve links.csv {flags}"))
            .ends(2, words);
    }
}

#[test]
fn each_policy_prices_the_same_replicas_in_its_own_way() {
    let folder = Folder::with(&[PATH]);
    let policies = [
        ("tree", 15),
        ("direct", 20),
        ("primary", 5 + 3 * 5),
        ("primary --primary cork", 8 + 3 * 8),
        ("quorum", 5 + 3 * 2),
    ];
    for (policy, update) in policies {
        let flags = format!("--replicas oslo,bern,cork --writes 1 --write-policy {policy}");
        let result = folder.run(&format!("cost links.csv {flags} --json")).json();
        assert_eq!(result["cost"]["update"], json!(update), "{policy}");
    }
}
