//! The flags that say how a table is read, costs as given, and the ways to name sites.

use serde_json::json;

use crate::harness::Folder;

const FILES: [(&str, &str); 8] = [
    (
        "pairs.csv",
        "p,q,price,rtt\na,b,1,50\nb,a,2,50\nb,c,3,5\na,c,9,7\n",
    ),
    ("pings.csv", ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n"),
    ("free.csv", ",a,b,c\na,0,0,4\nb,0,0,5\nc,4,5,0\n"),
    ("rectangle.csv", "client,north,south\na,1,8\nb,6,2\nc,4,5\n"),
    ("points.csv", "id,x,y\n1,0,0\n2,2,2\n"),
    ("sites.csv", "site,region\na,eu\nb,eu\nc,us\n"),
    ("rooms.csv", "site,room\na,9\nb,9\nc,9\n"),
    ("names.txt", "a\nc\n"),
];

#[test]
fn each_flag_reaches_the_reader() {
    let folder = Folder::with(&FILES);
    for (arguments, cost) in [
        ("pairs.csv --ends p,q --length price --replicas a", 5),
        ("pairs.csv --length price --routing none --replicas a", 10),
        ("pairs.csv --length price --routing none --replicas b", 5),
        ("free.csv --replicas a", 4),
        ("free.csv --zeros no-link --replicas a", 13),
        ("rectangle.csv --storage 10 --replicas north,south", 27),
        ("points.csv --round down --replicas 1", 2),
        ("points.csv --round nearest --replicas 1", 3),
        ("pings.csv --sites sites.csv --replicas region=eu", 2),
        ("pings.csv --replicas @names.txt", 1),
        ("pings.csv --sites rooms.csv --replicas a", 27),
        (
            "pings.csv --sites rooms.csv --capacity room --replicas a",
            3,
        ),
    ] {
        let run = folder.run(&format!("cost {arguments} --json"));
        assert_eq!(run.succeeds().json()["cost"]["total"], cost, "{arguments}");
    }
    folder
        .run("solve pings.csv --sites sites.csv --require region=asia")
        .ends(2, &["--require", "\"eu\", \"us\""]);
}

#[test]
fn inspect_says_how_a_table_was_understood() {
    let folder = Folder::with(&FILES);
    for (arguments, expected) in [
        ("pings.csv", json!(["matrix", "shortest", 3, 2, null])),
        ("rectangle.csv", json!(["rectangle", "none", 2, null, null])),
        ("points.csv", json!(["points", "none", 2, null, null])),
        (
            "pairs.csv --length price --latency rtt",
            json!(["edge-list", "shortest", 3, 2, 50]),
        ),
        (
            "free.csv --routing none --latency pings.csv",
            json!(["matrix", "none", 3, null, 3]),
        ),
    ] {
        let inspect = |input: &str| {
            let seen = folder
                .run(&format!("inspect {input} --json"))
                .succeeds()
                .json();
            let [format, routing, candidates, width] =
                ["format", "routing", "candidates", "width"].map(|key| &seen[key]);
            json!([format, routing, candidates, width, seen["latencies"]["max"]])
        };
        assert_eq!(inspect(arguments), expected);
        folder
            .run(&format!("prepare {arguments} --output ready"))
            .succeeds();
        let mut stored = inspect("ready");
        stored[0] = expected[0].clone();
        assert_eq!(stored, expected);
    }
}
