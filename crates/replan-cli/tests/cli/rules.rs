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

#[test]
fn cost_lists_every_broken_rule_and_still_succeeds() {
    let folder = Folder::with(&[PATH]);
    let rules = "--min 3 --forbid oslo --max-latency 2 --max-in oslo,bern 1 --failover-distance 4 \
                 --current oslo --max-added 0";
    let run = |more| {
        folder
            .run(&format!("cost links.csv --replicas oslo,bern {more}"))
            .succeeds()
    };
    let faults = [
        "it has 2 replicas, and at least 3 are needed",
        "it uses the forbidden site \"oslo\"",
        "site \"cork\" is 3 from its replica, and the limit is 2",
        "it has 2 replicas in oslo,bern, and the most allowed is 1",
        "if bern fails, site \"cork\" is 5 from a replica, and the limit is 4",
        "it adds 1 replica, and the most allowed is 0",
    ];
    assert_eq!(
        run(format!("{rules} --json")).json()["faults"],
        json!(faults)
    );
    let text = run(rules.into()).stdout;
    assert!(faults.iter().all(|fault| text.contains(fault)), "{text}");
    assert!(run("--max 2".into()).stdout.contains("keeps every rule"));
}

#[test]
fn a_result_has_its_groups_primary_failover_and_migration() {
    let folder = Folder::with(&[PATH]);
    let line = "cost links.csv --replicas oslo,cork --writes 1 --write-policy primary --survive site \
                --min-in bern,cork 1 --current oslo --add-cost 7";
    let result = folder.run(&format!("{line} --json")).json();
    let cost = json!({"total": 31, "access": 2, "update": 22, "storage": 0, "migration": 7});
    assert_eq!(result["cost"], cost);
    assert_eq!(result["current"]["cost"]["migration"], 0);
    assert_eq!(result["primary"], "oslo");
    assert_eq!(result["write_distance"]["mean"], 7.0 / 3.0);
    assert_eq!(
        result["groups"],
        json!([{"name": "bern,cork", "replicas": ["cork"]}])
    );
    let worst = json!({"survive": "site", "distance": 5, "site": "oslo", "lost": "oslo", "replica": "cork"});
    assert_eq!(result["failover"], json!([worst]));
    let text = folder.run(line).stdout;
    for shown in [
        "migration",
        "Primary: oslo, at a mean write distance of 2.333.",
        "Worst failover: 5, from oslo to cork if oslo fails.",
    ] {
        assert!(text.contains(shown), "no {shown:?} in {text}");
    }
}

#[test]
fn capacities_split_demand_in_every_output() {
    let folder = Folder::with(&[PATH]);
    let line = "cost links.csv --replicas oslo,cork --reads 4 --capacity 7";
    let files = "--assignment a.csv --export n.graphml --report r.html";
    let result = folder.run(&format!("{line} {files} --json")).json();
    assert_eq!(result["cost"]["total"], 3 * 2 + 3);
    assert_eq!(
        result["shares"],
        json!({"bern": {"oslo": 0.75, "cork": 0.25}})
    );
    assert_eq!(result["assignment"]["bern"], "oslo");
    let cork = json!({
        "site": "cork", "sites": 2, "reads": 5, "writes": 0,
        "load": 5, "capacity": 7, "loss": null, "shortfall": 5
    });
    assert_eq!(result["per_replica"][1], cork);
    assert!(folder.read("a.csv").ends_with(
        "oslo,oslo,0,4,0,,,replica,1,7,7\nbern,oslo,2,4,0,,,client,0.75,7,7\n\
         bern,cork,3,4,0,,,client,0.25,5,7\ncork,cork,0,4,0,,,replica,1,5,7\n"
    ));
    assert!(
        folder
            .read("n.graphml")
            .contains(r#"<data key="replica_load">5</data>"#)
    );
    for shown in [folder.run(line).stdout, folder.read("r.html")] {
        assert!(shown.contains("oslo 75.0%, cork 25.0%") && shown.contains("no room for 5"));
    }
}

#[test]
fn replicas_without_room_are_priced_and_named() {
    let run = Folder::with(&[PATH])
        .run("cost links.csv --replicas oslo,cork --reads 4 --capacity 5 --json");
    let result = run.ends(0, &["is 2 more than the capacity"]).json();
    let fault = "site \"oslo\" serves a load of 8, and its capacity is 5";
    assert_eq!(result["faults"], json!([fault]));
}

#[test]
fn explain_lists_the_saving_without_each_rule() {
    let folder = Folder::with(&[PATH]);
    let line = "solve links.csv --storage 10 --min 2 --forbid bern --explain";
    let expected = json!([
        {"rule": "--min 2", "saving": 5, "proven": true, "at_most": 5, "replicas": ["oslo"]},
        {"rule": "--forbid bern", "saving": 0, "proven": true, "at_most": 0, "replicas": ["oslo", "cork"]},
    ]);
    assert_eq!(
        folder.run(&format!("{line} --json")).json()["explain"],
        expected
    );
    assert!(
        folder
            .run(line)
            .stdout
            .contains("--min 2             5  22.7%")
    );
}
