//! Output files, and site names that must stay text in them.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{EXAMPLE, Folder, PATH};

#[test]
fn the_assignment_has_a_row_for_each_site() {
    let folder = Folder::with(&[PATH]);
    folder
        .run("cost links.csv --replicas oslo,cork --reads 1.5 --assignment out.csv")
        .succeeds();
    let expected = "site,replica,distance,reads,writes,site_label,replica_label\n\
        oslo,oslo,0,1.5,0,,\nbern,oslo,2,1.5,0,,\ncork,cork,0,1.5,0,,\n";
    assert_eq!(folder.read("out.csv"), expected);
}

#[test]
fn graphml_reads_back_as_the_same_problem() {
    let folder = Folder::with(&[]);
    for input in [EXAMPLE, "fixtures/backbone/abilene-reads.json"] {
        let first = folder
            .run(&format!("solve {input} --json --export out.graphml"))
            .succeeds();
        assert_eq!(
            folder.run("solve out.graphml --json").succeeds().json(),
            first.json()
        );
        let marked = folder
            .read("out.graphml")
            .matches(r#"<data key="replica">true"#)
            .count();
        assert_eq!(marked, first.json()["replicas"].as_array().unwrap().len());
    }
}

#[test]
fn geojson_has_the_sites_and_the_write_tree_s_route() {
    let folder = Folder::with(&[]);
    folder
        .run(&format!(
            "cost {EXAMPLE} --replicas London,Madrid --export out.geojson"
        ))
        .succeeds();
    let collection: Value = serde_json::from_str(&folder.read("out.geojson")).unwrap();
    let features = collection["features"].as_array().unwrap();
    let having = |key: &'static str, value: Value| {
        features
            .iter()
            .filter(move |feature| feature["properties"][key] == value)
    };
    let lisbon = having("id", json!("Lisbon")).next().unwrap();
    assert_eq!(
        lisbon["geometry"],
        json!({"type": "Point", "coordinates": [-9.14, 38.72]})
    );
    assert_eq!(lisbon["properties"]["served_by"], "Madrid");
    let ends = |link: &Value| json!([link["properties"]["source"], link["properties"]["target"]]);
    let route: Vec<_> = having("write_tree", json!(true)).map(ends).collect();
    assert_eq!(
        route,
        [json!(["London", "Paris"]), json!(["Paris", "Madrid"])]
    );
}

#[test]
fn hostile_names_stay_text_everywhere() {
    let names = [
        "</script><b>&\"",
        "=SUM(A1)",
        "\x1b[2Jred\u{9b}\u{202e}",
        "two\nlines",
    ];
    let node = |(at, name)| json!({"id": name, "longitude": at, "latitude": at});
    let link = |at: usize| json!({"source": names[at - 1], "target": names[at], "length": 1});
    let nodes: Vec<_> = names.iter().enumerate().map(node).collect();
    let folder = Folder::with(&[(
        "n.json",
        &json!({"nodes": nodes, "edges": ([1, 2, 3].map(link))}).to_string(),
    )]);
    let files = "--report r.html --assignment a.csv --export e.graphml --export e.geojson";
    let text = folder
        .run(&format!("sweep n.json -vv --current =SUM(A1) {files}"))
        .succeeds();
    let answer = folder.run("solve n.json --json").succeeds();
    let error = folder
        .run("solve n.json --require \x1b[2Jre")
        .ends(2, &["2Jred"]);
    assert_eq!(answer.json()["replicas"], json!(names));

    let [page, table, graphml, geojson] =
        ["r.html", "a.csv", "e.graphml", "e.geojson"].map(|name| folder.read(name));
    for output in [
        &text.stdout,
        &text.stderr,
        &answer.stdout,
        &error.stderr,
        &page,
        &table,
        &graphml,
        &geojson,
    ] {
        assert!(
            !output.contains(['\x1b', '\u{9b}', '\u{202e}']) && !output.contains("two\nlines"),
            "{output}"
        );
    }
    assert!(!page.contains("<b>") && !graphml.contains("<b>"));
    assert!(table.contains("\"'=SUM(A1)\"") && !table.contains(",=") && !table.contains("\n="));
    let collection: Value = serde_json::from_str(&geojson).unwrap();
    assert_eq!(collection["features"][2]["properties"]["id"], names[2]);
    assert_eq!(
        folder.run("solve e.graphml --json").succeeds().json()["replicas"][0],
        names[0]
    );
}

#[test]
#[cfg(unix)]
fn no_output_goes_over_an_input_or_another_output() {
    let sites = ("sites.csv", "site,reads\noslo,1\n");
    let folder = Folder::with(&[PATH, sites]);
    std::os::unix::fs::symlink("links.csv", folder.path("soft.csv")).unwrap();
    fs::hard_link(folder.path("links.csv"), folder.path("hard.csv")).unwrap();
    for (flags, word) in [
        ("--assignment ./links.csv", "over the input"),
        ("--assignment soft.csv", "over the input"),
        ("--assignment hard.csv", "over the input"),
        ("--report sites.csv", "over the input"),
        ("--report out --assignment ./out", "two outputs"),
        ("--report missing/out.html", "missing/out.html"),
        ("--report .", "directory"),
    ] {
        folder
            .run(&format!("solve links.csv --sites sites.csv {flags}"))
            .ends(2, &[word]);
    }
    let mut redirected = folder.command("solve - --assignment links.csv");
    redirected.stdin(fs::File::open(folder.path("links.csv")).unwrap());
    assert_eq!(redirected.output().unwrap().status.code(), Some(2));
    folder
        .run("solve links.csv --exactly 9 --report out.html")
        .ends(1, &[]);
    assert_eq!(
        [folder.read("links.csv"), folder.read("sites.csv")],
        [PATH.1, sites.1]
    );
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 4);
}
