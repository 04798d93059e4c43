//! The input flags, `inspect`, and the examples in the manual's page on formats.

use std::fs::{self, File};

use serde_json::json;

use crate::harness::{Folder, root};

const LINKS: (&str, &str) = (
    "links.csv",
    "from,to,km,rtt\na,b,4,1\nb,a,8,1\nb,c,6,2\nx,y,1,1\n",
);

/// The page's fenced blocks that carry a file name, each with the format that its heading names.
fn examples(page: &str) -> Vec<(&str, &str, &str)> {
    let mut examples = Vec::new();
    for section in page.split("\n##") {
        let heading = section.lines().next().unwrap();
        let format = heading
            .split_once("--format ")
            .map_or("", |(_, rest)| rest.trim_end_matches(['`', ')']));
        for block in section.split("```").skip(1).step_by(2) {
            let (tag, text) = block.split_once('\n').unwrap();
            examples.extend(tag.split_once(' ').map(|(_, name)| (format, name, text)));
        }
    }
    examples
}

#[test]
fn the_manual_has_a_working_example_of_each_format() {
    let page = fs::read_to_string(root().join("docs/formats.md")).unwrap();
    let examples = examples(&page);
    let files: Vec<_> = examples
        .iter()
        .map(|&(_, name, text)| (name, text))
        .collect();
    let folder = Folder::with(&files);
    for &(format, name, text) in examples.iter().filter(|example| !example.0.is_empty()) {
        // With no extension to go by, the content must show the format.
        fs::write(folder.path("bare"), text).unwrap();
        let seen = folder.run("inspect bare --json").succeeds().json();
        assert_eq!(
            (&seen["format"], &seen["sites"]),
            (&json!(format), &json!(3)),
            "{name}"
        );
        let solved = folder.run(&format!("solve {name} --format {format} --max 1 --json"));
        let cost = if name == "pace.gr" { 2 } else { 80 };
        assert_eq!(solved.succeeds().json()["cost"]["total"], cost, "{name}");
    }
    for format in replan_formats::Format::ALL
        .iter()
        .map(|format| format.name())
    {
        assert!(
            format == "prepared" || examples.iter().any(|example| example.0 == format),
            "{format}"
        );
    }
    let seen = folder
        .run("inspect links.csv --sites sites.csv --json")
        .succeeds()
        .json();
    assert_eq!(
        ["reads", "writes", "storage"].map(|name| &seen[name]["total"]),
        [135, 3, 950]
    );
}

#[test]
fn inspect_shows_what_was_read_and_assumed() {
    let folder = Folder::with(&[LINKS]);
    let text = folder
        .run("inspect links.csv --length km --writes 2")
        .succeeds()
        .stdout;
    for line in [
        "Sites            5\n",
        "Links            3, from 4 in the file\n",
        "Components       2, with sites: 3, 2\n",
        "Width            1, proven\n",
        "Lengths          \"km\" in \"links.csv\": 1 to 6, 11 in all\n",
        "Writes           2 at every site, as given\n",
        "Link attributes  km (4), rtt (4)\n",
        "Assumed          parallel links join 1 pair",
    ] {
        assert!(text.contains(line), "{line:?} in {text}");
    }
    let seen = folder
        .run("inspect links.csv --hops --largest-component --json")
        .succeeds()
        .json();
    assert_eq!(
        (&seen["sites"], &seen["sites_in_file"]),
        (&json!(3), &json!(5))
    );
    assert_eq!(seen["lengths"]["source"], "hops");
    assert_eq!(seen["assumptions"][0]["kind"], "components");
}

#[test]
fn inspect_keeps_names_as_text() {
    let folder = Folder::with(&[("links.csv", "from,to,\x1b[2J\na,b,1\n")]);
    assert!(
        !folder
            .run("inspect links.csv")
            .succeeds()
            .stdout
            .contains('\x1b')
    );
}

#[test]
fn each_flag_reaches_the_reader() {
    let sites = (
        "sites.csv",
        "site,people,x,y\na,5,0,0\nb,1,0.5,0\nc,,0.5,1.5\n",
    );
    let folder = Folder::with(&[LINKS, sites]);
    for (flags, cost) in [
        ("--length km", 14),
        ("--length RTT", 4),
        ("--hops", 3),
        ("--length km --parallel longest", 22),
        ("--length km --directions mean", 18),
        ("--length km --reads 2 --writes 1 --storage 7", 49),
        ("--length km --sites sites.csv --reads people", 4),
        ("--length km --sites sites.csv --reads people --reads 3", 34),
        (
            "--length coordinates --coordinates plane --sites sites.csv --reads 2",
            5,
        ),
    ] {
        let run = folder.run(&format!(
            "cost links.csv --largest-component --replicas a --json {flags}"
        ));
        assert_eq!(run.succeeds().json()["cost"]["total"], cost, "{flags}");
    }
}

#[test]
fn assumptions_go_to_standard_error_unless_quiet() {
    let folder = Folder::with(&[("links.csv", "a,b,1\n")]);
    folder
        .run("solve links.csv --json")
        .ends(0, &["no header", "--reads"]);
    assert_eq!(
        folder.run("solve links.csv --max 1 -q").succeeds().stderr,
        ""
    );
}

#[test]
fn a_dash_reads_standard_input() {
    let folder = Folder::with(&[("links.csv", "a,b,-1\n")]);
    let mut command = folder.command("inspect -");
    let output = command
        .stdin(File::open(folder.path("links.csv")).unwrap())
        .output();
    crate::harness::Run::from(output.unwrap()).ends(2, &["standard input, line 1", "-1"]);
    folder
        .run("inspect - --sites -")
        .ends(2, &["standard input"]);
}

#[test]
fn bad_input_flags_are_bad_usage() {
    let folder = Folder::with(&[LINKS]);
    folder
        .run("inspect links.csv")
        .ends(2, &["\"km\"", "\"rtt\"", "--length"]);
    folder
        .run("inspect links.csv --hops --length km")
        .ends(2, &["--hops"]);
    folder
        .run("inspect links.csv --hops --reads -3")
        .ends(2, &["negative"]);
    folder
        .run("inspect links.csv --hops --reads 1 --reads 2")
        .ends(2, &["--reads"]);
    folder.run("inspect missing.csv").ends(2, &["missing.csv"]);
}

#[test]
fn the_account_is_shown_refused_on_and_pinned() {
    let folder = Folder::with(&[
        (
            "depots.csv",
            "name,depot_x,depot_y,rent,owner\np,0.5,0.5,3,x\nq,3.5,4.5,4,y\n",
        ),
        ("shops.csv", "Filiale,shop_x,shop_y\n7,0.5,1.5\n4,3.5,3.5\n"),
    ]);
    let question = "depots.csv --clients shops.csv --max 1 --json";
    let first = folder
        .run(&format!("solve {question} --save-plan plan.toml"))
        .succeeds();
    let warnings = Vec::from_iter(
        first
            .stderr
            .lines()
            .filter(|line| line.starts_with("warning:")),
    );
    for (line, flag) in warnings.iter().zip(["--id", "--coordinates", "--storage"]) {
        assert!(line.contains(flag), "{flag} in {line}");
    }
    assert_eq!(warnings.len(), 3);
    folder
        .run(&format!("solve {question} --strict"))
        .ends(2, &["--id", "--xy", "--coordinates", "--storage"]);
    let again = folder
        .run("solve --plan plan.toml --strict --json")
        .succeeds();
    assert!(!again.stderr.contains("warning:"), "{}", again.stderr);
    assert_eq!(again.json()["cost"], first.json()["cost"]);

    let seen = folder.run("inspect depots.csv --json").succeeds().json();
    let owner =
        json!({"file": "depots.csv", "kind": "site attribute", "name": "owner", "used_as": null});
    assert!(seen["parts"].as_array().unwrap().contains(&owner));
    let text = folder.run("inspect depots.csv").succeeds().stdout;
    assert!(
        text.contains("depot_x (coordinates)") && text.contains("\nWarning "),
        "{text}"
    );
}

#[test]
fn a_shared_name_is_the_client_for_demand_and_the_candidate_for_a_replica() {
    let folder = Folder::with(&[
        (
            "pairs.csv",
            "client,facility,cost\n1,1,40\n1,2,9\n2,1,7\n2,2,30\n",
        ),
        ("objects.csv", "object;site;reads;size\nlogo;1;1.500;2,5\n"),
    ]);
    let solved = folder
        .run("solve pairs.csv --exactly 2 --json")
        .succeeds()
        .json();
    assert_eq!(solved["assignment"], json!({"1": "2", "2": "1"}));
    let priced = folder
        .run("cost pairs.csv --replicas 1,1 --json")
        .succeeds();
    assert!(priced.stderr.contains("\"1\" more than once"));
    assert_eq!(priced.json()["cost"]["total"], 47);
    let placed = folder
        .run("batch pairs.csv objects.csv --max 1 --json")
        .succeeds();
    assert_eq!(placed.json()["cost"]["total"], 13_500);
}
