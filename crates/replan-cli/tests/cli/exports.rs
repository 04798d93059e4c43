//! Exports say what was solved.

use serde_json::{Value, json};

use crate::harness::{EXAMPLE, Folder};

#[test]
fn graphml_keeps_the_write_policy_and_the_plane() {
    let network =
        "graph { a [pos=\"0.5,0.5\"]; b [pos=\"3.5,4.5\"]; c [pos=\"6.5,0.5\"]; a -- b -- c }";
    let folder = Folder::with(&[("n.dot", network)]);
    let total = |arguments: &str| {
        let run = folder.run(&format!("solve {arguments} --exactly 3 --json"));
        run.succeeds().json()["cost"]["total"].clone()
    };
    assert_eq!(
        total("n.dot --writes 1 --write-policy direct --export out.graphml"),
        40
    );
    assert_eq!(total("out.graphml"), 40);
    assert_eq!(total("out.graphml --length coordinates"), 40);
    assert_eq!(total("out.graphml --write-policy tree"), 30);
}

#[test]
fn geojson_has_longitudes_from_minus_180_to_180() {
    let network = json!({
        "nodes": [{"id": "london", "lon": 359.9, "lat": 51.5}, {"id": "paris", "lon": 2.35, "lat": 48.85}],
        "edges": [{"source": "london", "target": "paris"}],
    });
    let folder = Folder::with(&[("n.json", &network.to_string())]);
    folder.run("solve n.json --export out.geojson").succeeds();
    let written: Value = serde_json::from_str(&folder.read("out.geojson")).unwrap();
    let coordinates = |at: usize| &written["features"][at]["geometry"]["coordinates"];
    assert_eq!(*coordinates(0), json!([-0.1, 51.5]));
    assert_eq!(*coordinates(2), json!([[-0.1, 51.5], [2.35, 48.85]]));
}

#[test]
fn geojson_reads_back_as_the_same_problem() {
    let folder = Folder::with(&[]);
    let first = folder.run(&format!(
        "solve {EXAMPLE} --write-policy direct --json --export out.geojson"
    ));
    let again = folder.run("solve out.geojson --json").succeeds();
    assert_eq!(again.json()["cost"], first.succeeds().json()["cost"]);
}

#[test]
fn an_export_of_any_kind_of_costs_reads_back_as_the_same_problem() {
    let folder = Folder::with(&[
        (
            "prices.csv",
            "from,to,price,rtt\na,b,1,50\nb,a,2,40\nb,c,1,5\nc,b,3,5\na,c,9,7\nc,a,8,7\n",
        ),
        ("places.csv", "site,lon,lat\na,1,1\nb,2,1\nc,3,2\n"),
        ("shared.csv", "client,a,b\na,3,50\nb,50,4\nc,22,25\n"),
        ("cap.txt", "2 2\n10 1\n10 2\n9\n3 9\n8\n4 5\n"),
    ]);
    for (input, rules, exports) in [
        (
            "prices.csv --sites places.csv --length price --latency rtt --routing none",
            "--max 1",
            "graphml geojson",
        ),
        (
            "prices.csv --sites places.csv --length price --latency rtt",
            "--max 1 --max-distance 45",
            "graphml geojson",
        ),
        ("places.csv --round down", "--max 1", "graphml geojson"),
        ("shared.csv --format rectangle", "--max 2", "graphml"),
        ("cap.txt", "--capacity 10", "graphml"),
    ] {
        for extension in exports.split(' ') {
            let solve = |arguments: String| {
                folder
                    .run(&format!("solve {arguments} {rules} --json"))
                    .succeeds()
                    .json()
            };
            let first = solve(format!("{input} --export out.{extension}"));
            let again = solve(format!("out.{extension}"));
            for key in ["cost", "replicas", "read_distance"] {
                assert_eq!(again[key], first[key], "{key} of {input} as {extension}");
            }
        }
    }
}
