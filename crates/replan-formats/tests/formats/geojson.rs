//! GeoJSON.

use replan_formats::{AssumptionKind as Kind, Lengths};

use crate::common::{File, file};

const PLANE: &str = r#""crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27700"}},"#;

fn text(head: &str, features: &[(&str, &str, &str)]) -> String {
    let feature = |(at, (kind, coordinates, properties))| {
        format!(
            r#"{{"type":"Feature","id":"{at}","properties":{{{properties}}},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
        )
    };
    let features: Vec<_> = features.iter().copied().enumerate().map(feature).collect();
    format!(
        r#"{{{head}"features":[{}],"type":"FeatureCollection"}}"#,
        features.join(",\n")
    )
}

fn collection(head: &str, features: &[(&str, &str, &str)]) -> File {
    file(text(head, features))
}

#[test]
fn lines_name_their_ends() {
    let line = |properties| collection("", &[("LineString", "[[0,0],[1,0]]", properties)]);
    line(r#""source":"a","target":"b","length":2"#).has("a-b=2");
    line(r#""u":1,"v":2"#)
        .has("1-2=111.19508")
        .assumes(Kind::Layout, &["\"u\"", "--ends"]);
    line(r#""p":"a","q":"b","km":3"#)
        .with(|o| o.ends = Some(["p".into(), "q".into()]))
        .has("a-b=3");
    line(r#""source":"a","target":null"#).fails(&["\"target\""]);
}

#[test]
fn points_are_the_sites_that_lines_name() {
    let with_target = |target| {
        let points = [
            ("Point", "[0,0]", r#""id":"a","reads":4"#),
            ("Point", "[1,0]", r#""id":"b","name":"Bern""#),
        ];
        let properties = format!(r#""from":"a","to":"{target}","km":2"#);
        collection(
            "",
            &[
                ("LineString", "[[0,0],[1,0]]", &properties),
                points[0],
                points[1],
            ],
        )
    };
    with_target("Bern").has("a-b=2").has_workload("4/0/0 0/0/0");
    with_target("z").fails(&["\"z\"", "no node"]);
}

#[test]
fn unnamed_lines_meet_at_their_ends_and_are_measured_along() {
    let read = collection(
        PLANE,
        &[
            ("Point", "[0,0]", r#""name":"a""#),
            (
                "LineString",
                "[[0,0],[3,0],[3,4,99]]",
                r#""source":"survey""#,
            ),
            ("MultiLineString", "[[[3,4],[3,0]],[[3,0],[3,-1]]]", ""),
            ("LineString", "[[3,0],[9,0]]", ""),
            ("Polygon", "[[[0,0],[1,0],[1,1],[0,0]]]", ""),
        ],
    );
    read.has("3 -1-3 0=1 3 0-3 4=4 3 0-9 0=6 3 0-a=3")
        .assumes(Kind::Layout, &["left out 1 feature"])
        .assumes(Kind::Lengths, &["along their lines"])
        .with(|o| o.lengths = Lengths::Hops)
        .assumes(Kind::Layout, &["middle of 2 lines"])
        .has("3 -1-3 4=1 3 0-9 0=1 3 4-a=1");
}

#[test]
fn points_are_a_table_of_sites() {
    let places = [
        ("Point", "[0,0]", r#""name":"a","reads":2"#),
        ("Point", "[1,0]", r#""name":"b","reads":3"#),
    ];
    file("from,to\na,b\n")
        .sites(text("", &places))
        .has("a-b=111.19508")
        .has_workload("2/0/0 3/0/0");
}

#[test]
fn faults_have_their_line() {
    for (kind, coordinates, words) in [
        ("LineString", "[[0,0]]", &["line 2", "two points"][..]),
        ("LineString", "[[0,0],[1,NaN]]", &["line 2", "finite"]),
        (
            "MultiLineString",
            "[[[0,0],[1,0]],[[5,5],[6,6]]]",
            &["line 2", "parts"],
        ),
        (
            "LineString",
            "[[0,0],[500000,170000]]",
            &["globe", "--coordinates plane"],
        ),
    ] {
        collection("", &[("Point", "[0,0]", ""), (kind, coordinates, "")]).fails(words);
    }
}
