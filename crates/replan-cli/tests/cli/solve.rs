//! The answers of `solve`, `cost` and `sweep`.

use serde_json::json;

use crate::harness::{EXAMPLE, Folder, HARD, PATH};

const WORKLOAD: &str = "links.csv --writes 1 --storage 7";
const APART: (&str, &str) = ("apart.csv", "from,to,length\na,b,1\nc,d,1\n");

#[test]
fn the_json_of_a_proven_placement() {
    let run = Folder::with(&[PATH]).run(&format!(
        "solve {WORKLOAD} --reads 1 --require oslo,cork --json"
    ));
    let replica = |site, sites, loss| json!({"site": site, "sites": sites, "reads": sites, "writes": sites, "loss": loss});
    let expected = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "status": "optimal",
        "cost": {"total": 33, "access": 4, "update": 15, "storage": 14},
        "lower_bound": 33,
        "replicas": ["oslo", "cork"],
        "assignment": {"oslo": "oslo", "bern": "oslo", "cork": "cork"},
        "write_tree": [["oslo", "cork"]],
        "width": 1,
        "read_distance": {"mean": 2.0 / 3.0, "p50": 0, "p95": 2, "p99": 2, "worst": 2},
        "per_replica": [replica("oslo", 2, -10), replica("cork", 1, -12)],
        "assumptions": [],
    });
    assert_eq!(run.succeeds().json(), expected);
}

#[test]
fn cost_has_no_status_and_keeps_decimals_exact() {
    let run = Folder::with(&[PATH])
        .run("cost links.csv --reads 0.1 --storage 0.2 --replicas bern --json");
    assert!(
        run.stdout
            .contains(r#""cost":{"total":0.7,"access":0.5,"update":0,"storage":0.2}"#),
        "{run:?}"
    );
    let answer = run.succeeds().json();
    assert!(answer.get("status").is_none() && answer.get("lower_bound").is_none());
    assert_eq!(answer["per_replica"][0]["loss"], json!(null));
}

#[test]
fn no_placement_is_status_1_with_the_reason_on_both_streams() {
    for command in [
        "solve apart.csv --max 1",
        "sweep apart.csv --max 1",
        "cost apart.csv --replicas a",
    ] {
        let run = Folder::with(&[APART])
            .run(&format!("{command} --json -q"))
            .ends(1, &["component"]);
        assert_eq!(run.json()["status"], "infeasible");
        assert!(run.stderr.contains(run.json()["reason"].as_str().unwrap()));
    }
}

#[test]
fn a_rounding_too_small_to_show_is_only_in_the_json() {
    let folder = Folder::with(&[(
        "long.csv",
        "from,to,length\na,b,1.23456789012345678\nb,c,2\n",
    )]);
    let arguments = "solve long.csv --reads 3.33333333333333 --max 1";
    let answer = folder.run(&format!("{arguments} --json")).succeeds().json();
    assert!(answer["rounding_error"].as_f64().unwrap() > 0.0);
    assert!(!folder.run(arguments).succeeds().stdout.contains("rounded"));
}

#[test]
fn assumptions_and_rounding_are_in_the_result() {
    let folder = Folder::with(&[(
        "long.csv",
        "from,to,length\na,b,1.23456789012345678\nb,c,7654321.987654321\n",
    )]);
    let arguments = "solve long.csv --reads 3.33333333333333 --max 1 -q";
    let answer = folder.run(&format!("{arguments} --json")).succeeds().json();
    assert!(answer["rounding_error"].as_f64().unwrap() > 0.0);
    let run = folder.run(arguments).succeeds();
    assert!(run.stdout.contains("it was rounded"), "{run:?}");
    assert!(
        run.stdout
            .contains(answer["assumptions"][0].as_str().unwrap())
    );
    assert_eq!(run.stderr, "");
}

#[test]
fn free_replicas_get_advice() {
    let folder = Folder::with(&[PATH]);
    folder
        .run("solve links.csv")
        .ends(0, &["warning", "--storage", "--writes", "--max"]);
    assert!(
        !folder
            .run("solve links.csv --max 2")
            .succeeds()
            .stderr
            .contains("warning")
    );
}

#[test]
fn current_is_priced_beside_the_best() {
    let folder = Folder::with(&[PATH, APART]);
    let current = |arguments: &str| {
        folder
            .run(&format!("solve {arguments} --json"))
            .succeeds()
            .json()["current"]
            .take()
    };
    let cost = json!({"total": 33, "access": 4, "update": 15, "storage": 14});
    let expected = json!({"cost": cost, "saving": 16, "add": ["bern"], "remove": ["oslo", "cork"]});
    assert_eq!(
        current(&format!("{WORKLOAD} --current oslo --current cork")),
        expected
    );

    let cheaper_but_forbidden = current(&format!("{WORKLOAD} --current bern --forbid bern"));
    assert_eq!(cheaper_but_forbidden["saving"], -4);
    assert_eq!(
        cheaper_but_forbidden["faults"],
        json!(["it uses the forbidden site \"bern\""])
    );
    let unpriced = current("apart.csv --storage 5 --current a");
    assert!(unpriced["cost"].is_null() && unpriced["faults"][0].is_string());
    for tie in ["a,c", "a,d", "b,c", "b,d"] {
        assert_eq!(
            current(&format!("apart.csv --storage 5 --current {tie}"))["add"],
            json!([])
        );
    }
}

#[test]
fn each_count_of_a_sweep_equals_solve_exactly() {
    let folder = Folder::with(&[]);
    for input in [
        &format!("{EXAMPLE} --max-distance 1500"),
        "fixtures/backbone/geant-writes.json",
    ] {
        let sweep = folder
            .run(&format!("sweep {input} --json"))
            .succeeds()
            .json();
        let placements = sweep["placements"].as_array().unwrap();
        for (placement, count) in placements.iter().zip(1..) {
            let alone = folder
                .run(&format!("solve {input} --exactly {count} --json"))
                .json();
            assert_eq!(placement["count"], count);
            assert_eq!(placement["status"], alone["status"]);
            assert_eq!(placement["cost"]["total"], alone["cost"]["total"]);
        }
        let best = folder.run(&format!("solve {input} --json")).json();
        let cheapest = sweep["cheapest"].as_u64().unwrap() as usize;
        assert_eq!(
            placements[cheapest - 1]["cost"]["total"],
            best["cost"]["total"]
        );
        assert!(placements.len() > cheapest);
    }
}

#[test]
fn a_search_that_is_cut_short_says_why() {
    for (flags, reason) in [
        (format!("{HARD} --time-limit 0.5"), "time limit"),
        (
            "fixtures/continent/europe-nosc-reads.json --gap 30".into(),
            "gap reached",
        ),
        (
            "fixtures/backbone/germany50-reads.json --engine dp --memory-limit 24M".into(),
            "memory limit",
        ),
    ] {
        let run = Folder::with(&[]).run(&format!("solve {flags} --json"));
        let answer = run.json();
        assert_eq!(answer["stopped"], reason, "{flags}");
        // On a loaded machine the time may run out before the first placement.
        if answer["status"] == "unknown" {
            run.ends(3, &[reason]);
        } else {
            assert_eq!(run.succeeds().json()["status"], "feasible");
            assert!(answer["lower_bound"].as_f64() < answer["cost"]["total"].as_f64());
        }
    }
}

#[test]
fn the_summary_of_a_large_placement_is_short() {
    let links: String = (1..3000)
        .map(|site| format!("{},{site},1\n", site / 2))
        .collect();
    let folder = Folder::with(&[("tree.csv", &format!("from,to,length\n{links}"))]);
    for storage in [2, 100_000] {
        let text = folder
            .run(&format!(
                "solve tree.csv --reads 1 --writes 0 --storage {storage}"
            ))
            .succeeds()
            .stdout;
        assert!(
            text.lines().count() < 40 && text.lines().all(|line| line.len() <= 100),
            "{text}"
        );
    }
}
