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
