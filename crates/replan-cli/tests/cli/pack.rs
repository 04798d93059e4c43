//! `replan pack`, and what `batch` says of today's replicas and of shared space.

use serde_json::{Value, json};

use crate::harness::{Folder, PATH};

const SITES: (&str, &str) = ("sites.csv", "site,disk\noslo,2\nbern,2\ncork,4\n");
/// All are read at Oslo, and lie at Cork or nowhere today.
const OBJECTS: (&str, &str) = (
    "objects.jsonl",
    r#"{"object": "hot", "size": 2, "reads": {"oslo": 90}, "current": ["cork"]}
{"object": "=warm", "size": 2, "reads": {"oslo": 10}, "current": ["cork"]}
{"object": "cold", "size": 2, "reads": {"oslo": 1}}
"#,
);
const PACK: &str = "pack links.csv objects.jsonl --sites sites.csv --space disk";

fn folder() -> Folder {
    Folder::with(&[PATH, SITES, OBJECTS])
}

fn lines(text: &str) -> Vec<Value> {
    let parse = |line| serde_json::from_str(line).unwrap();
    text.lines().map(parse).collect()
}

#[test]
fn objects_share_the_space_and_every_output_says_how() {
    let folder = folder();
    let outputs =
        "--output placed.jsonl --summary all.json --assignment who.csv --report page.html";
    (folder.run(&format!("{PACK} {outputs}")))
        .ends(0, &["Optimal: 3 objects at a cost of 25", "saves 480 (96"]);
    let placed = lines(&folder.read("placed.jsonl"));
    let field = |name: &str| Value::from_iter(placed.iter().map(|line| line[name].clone()));
    assert_eq!(field("replicas"), json!([["oslo"], ["bern"], ["cork"]]));
    assert_eq!(field("add"), json!([["oslo"], ["bern"], null]));
    assert_eq!(field("remove"), json!([["cork"], ["cork"], null]));
    assert_eq!(placed[1]["cost"]["total"], 20);
    let summary = &lines(&folder.read("all.json"))[0];
    assert_eq!(
        [&summary["lower_bound"], &summary["current"]["cost"]],
        [25, 500]
    );
    assert_eq!(
        summary["sites"]["cork"],
        json!({"replicas": 1, "size": 2, "space": 4, "price": 0})
    );
    assert_eq!(
        folder.read("who.csv"),
        "object,site,replica,distance,reads,writes,share\nhot,oslo,oslo,0,90,0,1\n\
         \"'=warm\",oslo,bern,2,10,0,1\ncold,oslo,cork,5,1,0,1\n"
    );
    assert!(
        folder
            .read("page.html")
            .contains("3 objects at a cost of 25")
    );
}

#[test]
fn the_prices_prove_the_bound_through_batch() {
    let folder = folder();
    (folder.run(&format!("{PACK} --max-moved 4 --summary all.json"))).succeeds();
    let summary = &lines(&folder.read("all.json"))[0];
    assert_eq!(
        [&summary["cost"]["total"], &summary["moved"]["size"]],
        [52, 4]
    );
    let number = |value: &Value| value.as_f64().unwrap();
    let mut refund = 4.0 * number(&summary["moved"]["price"]);
    for fields in summary["sites"].as_object().unwrap().values() {
        refund += number(&fields["price"]) * number(&fields["space"]);
    }
    let alone = "batch links.csv objects.jsonl --summary alone.json --prices";
    (folder.run(&format!("{alone} links.csv"))).ends(2, &["--prices: it is no summary of `pack`"]);
    folder.run(&format!("{alone} all.json")).succeeds();
    let bound = number(&lines(&folder.read("alone.json"))[0]["lower_bound"]) - refund;
    assert!(
        (bound - number(&summary["lower_bound"])).abs() < 1e-6 && bound > 51.9,
        "{bound}"
    );
}

#[test]
fn nothing_is_written_unless_all_fits() {
    let large = r#"{"object": "large", "size": 5}"#;
    let spread = r#"{"object": "spread", "size": 3, "min": 2}"#;
    let bad = r#"{"object": "bad", "reads": {"Atlantis": 1}}"#;
    let unruly = r#"{"object": "unruly", "min": 4}"#;
    for (more, flags, status, words) in [
        (
            "",
            "--min 2",
            1,
            "need at least 12, but all sites together have 8: 4 too little",
        ),
        (
            "",
            "--max-distance 2",
            1,
            "need at least 6 at the sites oslo,bern, but the space there is 4",
        ),
        ("", "--forbid cork --max-moved 9", 1, "2 too little"),
        (
            "",
            "--min 1 --max-moved 1",
            1,
            "line 3, object \"cold\": it fits nowhere",
        ),
        (
            large,
            "",
            1,
            "line 4, object \"large\": it fits nowhere: its size is 5, and no site has more space than 4",
        ),
        (
            spread,
            "",
            1,
            "without the sites that have less space (oslo,bern)",
        ),
        (unruly, "", 1, "line 4, object \"unruly\": --min is 4"),
        (bad, "", 2, "objects.jsonl, line 4, object \"bad\""),
        ("", "--space -1", 2, "--space: \"-1\" is negative"),
        ("", "--space dusk", 2, "dusk"),
    ] {
        let objects = OBJECTS.1.to_owned() + more;
        let folder = Folder::with(&[PATH, SITES, (OBJECTS.0, &objects), ("placed.jsonl", "old")]);
        (folder.run(&format!("{PACK} {flags} --output placed.jsonl"))).ends(status, &[words]);
        assert_eq!(folder.read("placed.jsonl"), "old");
        assert_eq!(folder.run(&format!("{PACK} {flags} --json")).stdout, "");
    }
    (folder().run("pack links.csv objects.jsonl")).ends(2, &["give --space"]);
}

#[test]
fn a_plan_holds_the_space() {
    let folder = folder();
    let first = (folder.run(&format!("{PACK} --max-moved 4 --save-plan plan.toml"))).succeeds();
    assert_eq!(
        folder.run("pack --plan plan.toml").succeeds().stdout,
        first.stdout
    );
    assert_ne!(folder.run(PACK).stdout, first.stdout);
}

#[test]
fn batch_lists_the_moves_and_points_to_pack() {
    let run = (folder().run("batch links.csv objects.jsonl --json --max 1 --capacity 100"))
        .ends(0, &["`pack`, with --space"]);
    let placed = lines(&run.stdout);
    assert_eq!(
        [&placed[0]["add"], &placed[0]["remove"]],
        [&json!(["oslo"]), &json!(["cork"])]
    );
    assert_eq!(placed[2].get("add"), None);
}
