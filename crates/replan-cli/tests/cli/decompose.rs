//! `decompose`, `validate` and `solve --decomposition`.

use serde_json::json;

use crate::harness::Folder;

fn grid(side: usize) -> String {
    let across = (1..=side * side)
        .filter(|v| v % side > 0)
        .map(|v| (v, v + 1));
    let down = (1..=side * (side - 1)).map(|v| (v, v + side));
    let edges: String = across
        .chain(down)
        .map(|(a, b)| format!("{a} {b}\n"))
        .collect();
    format!("p tw {} {}\n{edges}", side * side, 2 * side * (side - 1))
}

#[test]
fn a_decomposition_validates_and_keeps_the_optimum() {
    let folder = Folder::with(&[]);
    let solve =
        "solve fixtures/examples/links.csv --sites fixtures/examples/sites.csv --engine dp --json";
    let cost = folder.run(solve).succeeds().json()["cost"]["total"].clone();
    for flags in ["", "--heuristic", "--exact --nice --threads 1"] {
        let command = format!("decompose fixtures/examples/links.csv --write-graph g.gr {flags}");
        let run = folder.run(&command).ends(0, &["width 3, proven"]);
        std::fs::write(folder.path("g.td"), run.stdout).unwrap();
        let checked = folder.run("validate g.gr g.td --json").succeeds().json();
        assert_eq!(
            (&checked["valid"], &checked["width"]),
            (&json!(true), &json!(3))
        );
        let again = folder
            .run(&format!("{solve} --decomposition g.td"))
            .succeeds()
            .json();
        assert_eq!(again["cost"]["total"], cost);
    }
}

#[test]
fn solve_runs_on_the_decomposition_that_it_is_given() {
    let folder = Folder::with(&[
        ("links.csv", "from,to,length\n2,1,5\n1,3,5\n"),
        ("one.td", "s td 1 3 3\n\nb 1 1 2 3\n"),
        ("by-id.td", "s td 2 2 3\nb 1 1 2\nb 2 1 3\n1 2\n"),
        ("wrong.td", "s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n"),
    ]);
    let solve = |file| {
        folder.run(&format!(
            "solve links.csv --max 1 --engine dp --json --decomposition {file}"
        ))
    };
    assert_eq!(solve("one.td").succeeds().json()["width"], 2);
    assert_eq!(solve("by-id.td").succeeds().json()["width"], 1);
    solve("wrong.td").ends(2, &["wrong.td", "between \"1\" and \"3\""]);
}

#[test]
fn json_has_one_tree_of_site_ids() {
    let folder = Folder::with(&[
        ("empty.gr", "p tw 0 0\n"),
        ("apart.csv", "from,to\na,b\nc,d\n"),
    ]);
    let empty =
        json!({"status": "optimal", "width": 0, "lower_bound": 0, "bags": [[]], "edges": []});
    assert_eq!(
        folder.run("decompose empty.gr --json").succeeds().json(),
        empty
    );
    let apart = folder.run("decompose apart.csv --json").succeeds().json();
    let mut bags = apart["bags"].as_array().unwrap().clone();
    bags.sort_by_key(ToString::to_string);
    assert_eq!(bags, [json!(["a", "b"]), json!(["c", "d"])]);
    assert_eq!(apart["edges"], json!([[0, 1]]));
    let nice = folder
        .run("decompose apart.csv --nice --json")
        .succeeds()
        .json();
    let nodes = nice["nodes"].as_array().unwrap();
    assert_eq!(nodes.len(), nice["bags"].as_array().unwrap().len());
    assert_eq!(
        nodes.iter().filter(|node| node["kind"] == "forget").count(),
        4
    );
}

#[test]
fn a_limit_gives_both_bounds_and_its_reason() {
    let folder = Folder::with(&[("6.gr", &grid(6)), ("18.gr", &grid(18))]);
    let proven = folder
        .run("decompose 6.gr --exact --json")
        .succeeds()
        .json();
    assert_eq!(
        (&proven["lower_bound"], &proven["width"]),
        (&json!(6), &json!(6))
    );
    for (flags, reason) in [
        ("--time-limit 0.1", "time limit"),
        ("--memory-limit 1M", "memory limit"),
        ("--heuristic", "heuristic only"),
    ] {
        let found = folder
            .run(&format!("decompose 18.gr --json {flags}"))
            .ends(0, &["at least"])
            .json();
        assert_eq!(found["stopped"], reason);
        assert!(found["lower_bound"].as_u64() < Some(18) && found["width"].as_u64() >= Some(18));
    }
    folder
        .run("decompose 18.gr --nice --memory-limit 1M")
        .ends(3, &["--nice"]);
    folder
        .run("decompose 6.gr --exact --heuristic")
        .ends(2, &["--exact"]);
    folder
        .run("decompose 6.gr --write-graph 6.gr")
        .ends(2, &["6.gr"]);
}

#[test]
fn validate_names_the_fault() {
    let folder = Folder::with(&[
        ("g.gr", "p tw 3 2\n1 2\n2 3\n"),
        ("blank.gr", "p tw 0 0\n\n"),
        ("g.td", "s td 2 2 3\nb 1 1 2\nb 2 3\n1 2\n"),
    ]);
    assert_eq!(
        folder.run("validate g.gr").succeeds().stdout,
        "valid: vertices 3, edges 2\n"
    );
    folder
        .run("validate blank.gr")
        .ends(2, &["blank.gr, line 2"]);
    let run = folder
        .run("validate g.gr g.td --json")
        .ends(2, &["g.td", "between 2 and 3"]);
    assert_eq!(run.json()["valid"], false);
    folder.run("validate - -").ends(2, &["standard input"]);
}
