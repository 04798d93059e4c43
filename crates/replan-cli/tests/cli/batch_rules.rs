//! Objects with their own rules, policy and capacity.

use serde_json::Value;

use crate::harness::{Folder, PATH};

const SITES: (&str, &str) = (
    "sites.csv",
    "site,storage,region,room\noslo,10,north,3\nbern,12,south,9\ncork,11,north,4\n",
);
const NETWORK: &str = "links.csv --sites sites.csv";

fn lines(text: &str) -> Vec<Value> {
    (text.lines().map(|line| serde_json::from_str(line).unwrap())).collect()
}

#[test]
fn an_objects_own_rules_replace_the_flags() {
    const FLAGS: &str = "--min-per region 1";
    // As JSON, as a table's columns and cells, and as the flags of `solve`.
    let cases = [
        (r#""max": 3"#, "max", "3", FLAGS),
        (r#""min_per": {}"#, "min_per", "region 0", ""),
        (
            r#""min_in": {"region=north": 2}"#,
            "min_in",
            "region=north 2; bern 0",
            "--min-per region 1 --min-in oslo,cork 2",
        ),
        (
            r#""candidates": ["bern", "cork"]"#,
            "candidates",
            "\"bern,cork\"",
            "--min-per region 1 --candidates bern,cork",
        ),
        (
            r#""survive": "region", "failover_distance": 3"#,
            "survive,failover_distance",
            "region,3",
            "--survive region --failover-distance 3",
        ),
        (r#""capacity": 3.5"#, "capacity", "3.5", "--capacity 3.5"),
        (
            r#""capacity": "room""#,
            "capacity",
            "room",
            "--min-per region 1 --capacity room",
        ),
        (
            r#""write_policy": "primary", "primary": "cork""#,
            "write_policy,primary",
            "primary,cork",
            "--min-per region 1 --write-policy primary --primary cork",
        ),
        (
            r#""current": ["cork"], "add_cost": 5"#,
            "current,add_cost",
            "cork,5",
            "--min-per region 1 --current cork --add-cost 5",
        ),
    ];
    for (members, columns, cells, flags) in cases {
        let demand = r#""reads": {"oslo": 2, "bern": 2, "cork": 2}, "writes": {"oslo": 1, "bern": 1, "cork": 1}"#;
        let json = format!(r#"{{"object": "a", {demand}, {members}}}"#);
        let rows = ["oslo", "bern", "cork"].map(|site| format!("a,{site},2,1,{cells}\n"));
        let table = format!("object,site,reads,writes,{columns}\n{}", rows.concat());
        let folder = Folder::with(&[PATH, SITES, ("a.jsonl", &json), ("a.csv", &table)]);
        let alone = folder.run(&format!(
            "solve {NETWORK} --reads 2 --writes 1 {flags} --json"
        ));
        let alone = alone.succeeds().json();
        for objects in ["a.jsonl", "a.csv"] {
            let placed = folder.run(&format!("batch {NETWORK} {objects} {FLAGS} --json"));
            let placed = placed.succeeds().json();
            for field in ["status", "cost", "primary"] {
                assert_eq!(
                    placed[field], alone[field],
                    "{field} of {members} in {objects}"
                );
            }
        }
    }
}

#[test]
fn a_bad_rule_is_that_objects_error_and_the_size_scales_migration() {
    let objects = r#"{"object": "a", "reads": {"oslo": 1}, "max_per": {"zone": 1}}
{"object": "b", "reads": {"oslo": 1}, "write_policy": "gossip"}
{"object": "c", "reads": {"oslo": 1}, "min_in": "oslo"}
{"object": "d", "reads": {"oslo": 1}, "size": 3, "require": "oslo", "write_policy": "tree"}"#;
    let table = "object,site,reads,capacity\ne,oslo,1,5\ne,bern,1,6\n";
    let folder = Folder::with(&[PATH, SITES, ("a.jsonl", objects), ("a.csv", table)]);
    let flags = "--current bern --add-cost 2 --write-policy primary --primary bern --json";
    let run = folder.run(&format!(
        "batch {NETWORK} a.jsonl {flags} --summary all.json"
    ));
    let results = lines(&run.ends(2, &["3 of 4"]).stdout);
    let reasons = [
        "max_per: no site has the attribute \"zone\"",
        "\"gossip\"",
        "sites and a count",
    ];
    for (result, reason) in results.iter().zip(reasons) {
        assert!(
            result["reason"].as_str().unwrap().contains(reason),
            "{result}"
        );
    }
    assert_eq!(results[3]["cost"]["migration"], 6);
    assert_eq!(lines(&folder.read("all.json"))[0]["cost"]["migration"], 6);
    (folder.run(&format!("batch {NETWORK} a.csv"))).ends(2, &["line 3", "capacity", "contradicts"]);
}

#[test]
fn resuming_notices_other_rules_and_attributes() {
    let moved = SITES.1.replace("11,north", "11,south");
    let objects = ("a.jsonl", r#"{"object": "a", "reads": {"oslo": 1}}"#);
    let folder = Folder::with(&[PATH, SITES, objects, ("moved.csv", &moved)]);
    let run = |flags: &str| {
        folder.run(&format!(
            "batch links.csv a.jsonl -o out.jsonl --resume {flags}"
        ))
    };
    let first = "--sites sites.csv --capacity room";
    run(first).succeeds();
    run(first).succeeds();
    for other in [
        "",
        "--capacity 9",
        "--capacity room --survive site",
        "--capacity room --write-policy primary",
    ] {
        run(&format!("--sites sites.csv {other}")).ends(2, &["the rules or the write policy"]);
    }
    run("--sites moved.csv --capacity room").ends(2, &["attributes have changed"]);
}

#[test]
fn a_run_of_the_first_release_is_resumed() {
    let placed = r#"{"object":"a","status":"optimal","lower_bound":10,"width":1,"cost":{"total":10,"access":0,"update":0,"storage":10},"replicas":["oslo"],"write_tree":[]}"#;
    let state = r#"{"version":1,"network":2934637510,"prices":3045562326,"limits":4052754304,"search":2945898951,"reading":2720801318,"objects":[76,188917087]}"#;
    let objects = "{\"object\": \"a\", \"reads\": {\"oslo\": 1}}\n{\"object\": \"b\", \"reads\": {\"cork\": 1}}\n";
    let (placed, state) = (format!("{placed}\n"), format!("{state}\n"));
    let folder = Folder::with(&[
        PATH,
        SITES,
        ("a.jsonl", objects),
        ("out.jsonl", &placed),
        ("out.jsonl.resume", &state),
    ]);
    (folder.run(&format!(
        "batch {NETWORK} a.jsonl --max 2 -o out.jsonl --resume"
    )))
    .succeeds();
    let results = folder.read("out.jsonl");
    assert!(results.starts_with(&placed) && lines(&results)[1]["object"] == "b");
}
