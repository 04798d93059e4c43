//! Service levels, objectives, alternatives and the frontier.

use serde_json::{Value, json};

use crate::harness::Folder;

/// Reads at c are cheap from a and quick from b.
const PRICES: &str = "from,to,length,rtt\na,b,1,30\na,c,1,90\nb,c,3,10\n";
const SITES: &str = "site,reads,writes,storage,room\na,80,0,1,85\nb,0,0,5,20\nc,20,0,99,0\n";
const TABLE: &str = "prices --sites sites --routing none --latency rtt";
const LINE: &str = "from,to,length\na,b,1\nb,c,1\nc,d,1\nd,e,1\ne,f,5\n";

fn folder() -> Folder {
    Folder::with(&[("prices", PRICES), ("sites", SITES), ("line", LINE)])
}

fn ask(arguments: &str) -> Value {
    folder()
        .run(&format!("{arguments} --json"))
        .succeeds()
        .json()
}

#[test]
fn a_coverage_splits_a_site_as_cheaply_as_it_can() {
    let free = ask(&format!("solve {TABLE} --within 20"));
    assert_eq!(
        (&free["coverage"], &free["outside"]),
        (&json!(80), &json!(["c"]))
    );
    assert_eq!(
        free["read_distance"],
        json!({"mean": 18.0, "p50": 0, "p95": 90, "p99": 90, "worst": 90})
    );
    for capacity in ["", "--capacity room"] {
        let best = ask(&format!(
            "solve {TABLE} --within 20 --cover 97.5 {capacity}"
        ));
        assert_eq!(
            (&best["status"], &best["cost"]["total"]),
            (&json!("optimal"), &json!(61))
        );
        assert_eq!(best["shares"], json!({"c": {"a": 0.125, "b": 0.875}}));
        assert_eq!(
            (&best["coverage"], &best["read_distance"]["p95"]),
            (&json!(97.5), &json!(10))
        );
    }
}

#[test]
fn the_new_rules_are_checked_explained_and_named_in_a_conflict() {
    let rules = format!("{TABLE} --within 20 --cover 90");
    let faults = &ask(&format!("cost {rules} --replicas a"))["faults"];
    assert_eq!(
        faults,
        &json!(["it can serve 80% of the reads within 20, and 90% are needed"])
    );
    let explained = &ask(&format!("solve {rules} --explain"))["explain"][0];
    assert_eq!(
        (&explained["rule"], &explained["saving"]),
        (&json!("--cover 90 --within 20"), &json!(25))
    );
    folder()
        .run(&format!("solve {rules} --max 1"))
        .ends(1, &["--cover 90", "--max"]);
    let quorum = "solve line --write-policy primary --min 2 --max-commit 0.5";
    folder().run(quorum).ends(1, &["--max-commit 0.5"]);
    for (flags, word) in [
        ("--cover 90", "--within"),
        ("--within 1 --cover 101", "above 100"),
        ("--objective coverage", "--within"),
        ("--max-commit 3", "--write-policy"),
    ] {
        folder()
            .run(&format!("solve line {flags}"))
            .ends(2, &[word]);
    }
}

#[test]
fn a_majority_stays_near_the_primary() {
    let question = "solve line --write-policy primary --reads 10 --writes 0.1 --exactly 2";
    assert_eq!(ask(question)["commit_distance"], 7);
    assert_eq!(
        ask(&format!("{question} --max-commit 5"))["commit_distance"],
        3
    );
    let quorum = format!("solve {TABLE} --write-policy quorum --max 3");
    folder().run(&quorum).ends(0, &["warning:", "--max-commit"]);
}

#[test]
fn each_objective_tightens_its_constraint() {
    for (flags, name, value, total) in [
        ("--max 2", "worst", json!(2), 8),
        ("--max-distance 1", "count", json!(3), 6),
        ("--within 1 --cover 50", "count", json!(1), 14),
        (
            "--within 1 --max 2",
            "coverage",
            json!(83.3333333333333),
            10,
        ),
    ] {
        let best = ask(&format!(
            "solve line --storage 1 --objective {name} {flags}"
        ));
        assert_eq!(
            best["objective"],
            json!({"name": name, "value": value, "bound": value})
        );
        assert_eq!(
            (&best["status"], &best["cost"]["total"]),
            (&json!("optimal"), &json!(total))
        );
    }
}

#[test]
fn alternatives_and_the_frontier_are_in_order_in_every_view() {
    let column = |list: &Value, path| {
        Value::from_iter(
            list.as_array()
                .unwrap()
                .iter()
                .map(|it| it.pointer(path).cloned()),
        )
    };
    let top = "solve line --storage 20 --top 3";
    assert_eq!(
        column(&ask(top)["alternatives"], "/cost/total"),
        json!([33, 33, 35])
    );
    let sweep = "sweep line --storage 20 --over distance";
    let frontier = &ask(sweep)["placements"];
    assert_eq!(column(frontier, "/max_distance"), json!([6, 5, 2, 1, 0]));
    assert_eq!(
        column(frontier, "/cost/total"),
        json!([33, 35, 46, 63, 120])
    );
    for (command, text, page) in [
        (top, "+2 (6.1%)", "Rank 3"),
        (sweep, "+87 (263.6%)", "Within 5"),
    ] {
        let folder = folder();
        assert!(
            folder
                .run(&format!("{command} --report r.html"))
                .succeeds()
                .stdout
                .contains(text)
        );
        assert!(folder.read("r.html").contains(page));
    }
}
