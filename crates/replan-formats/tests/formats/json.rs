//! Node-link JSON.

use replan_formats::{AssumptionKind as Kind, ReadOptions, Source};

use crate::common::file;

#[test]
fn every_writer_gives_the_same_network() {
    for text in [
        r#"{"nodes":[{"id":"a"},{"id":"b"}],"edges":[{"source":"a","target":"b","length":2.5}]}"#,
        r#"{"links":[{"Weight":"2.5","Target":"b","Source":"a"}],"graph":{"x":[{}]},"Nodes":[{"ID":"a"},{"id":"b"}]}"#,
        r#"{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":0,"target":1,"dist":25e-1}]}"#,
        r#"{"elements":{"nodes":[{"data":{"id":"a"}},{"data":{"id":"b"}}],"edges":[{"data":{"source":"a","target":"b","cost":2.5}}]}}"#,
        r#"{"graph":{"nodes":{"a":{},"b":{}},"edges":[{"source":"a","target":"b","metadata":{"km":2.5}}]}}"#,
        r#"{"nodes":["a","b"],"edges":[["a","b",2.5]]}"#,
        r#"[{"from":"\u0061","to":"b","latency":2.5,"load":NaN,"more":[-Infinity,{"a":null}]}]"#,
        "// exported\n{\"edges\": [ /* one */ {\"src\":\"a\",\"dst\":\"b\",\"rtt\":2.5},\n]}",
    ] {
        file(text).has("a-b=2.5");
    }
}

#[test]
fn numbers_keep_every_digit() {
    file(r#"[{"from":9007199254740993,"to":9007199254740992,"length":0.1000000000000000055}]"#)
        .has("9007199254740992-9007199254740993=0.1000000000000000055");
}

#[test]
fn ids_need_not_count_up() {
    let text = r#"{"nodes":[{"id":5},{"id":6},{"id":2},{"id":7},{"id":"06"}],"edges":[[6,2,1],[7,"06",2],["5",7,3]]}"#;
    file(text).has("06-7=2 2-6=1 5-7=3");
    file(r#"{"nodes":[{"id":[0, 1]},{"id":[1,1]}],"edges":[{"source":[0,1],"target":[ 1, 1 ]}]}"#)
        .has("[0,1]-[1,1]=1");
}

#[test]
fn positions_for_ends_are_noted() {
    file(r#"{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]}"#)
        .assumes(Kind::Layout, &["positions"]);
}

#[test]
fn directed_may_come_last() {
    file(r#"{"edges":[["a","b",1],["b","a",4]],"directed":true}"#).has("a-b=2.5");
    file(r#"{"edges":[["a","b",1],["b","a",4]],"directed":false}"#).has("a-b=1");
}

#[test]
fn a_fault_is_an_error_with_its_place() {
    for (text, words) in [
        (
            "{\"nodes\":[{\"id\":\"oslo\"}],\n\"edges\":[[\"oslo\",\"olso\",1]]}",
            &["line 2", "olso", "nearest", "oslo"][..],
        ),
        (
            "{\"nodes\":[{\"id\":1},\n{\"id\":1}],\"edges\":[]}",
            &["line 2", "line 1", "\"1\""],
        ),
        ("{\"edges\":[\n[1,2,NaN]]}", &["line 2", "NaN"]),
        (
            r#"{"edges":[{"source":1,"target":2,"length":1,"length":2}]}"#,
            &["contradicts"],
        ),
        (
            r#"{"edges":[{"source":1,"target":2,"length":true}]}"#,
            &["true", "not a number"],
        ),
        (r#"{"edges":[{"source":1}]}"#, &["target"]),
        (r#"{"nodes":[1,2],"egdes":[[1,2]]}"#, &["\"edges\""]),
        (r#"{"edges":[[1,2,3]"#, &["cut short"]),
        (r#"{"edges":[[1,2,3]]} {}"#, &["nothing after"]),
        (r#"{"edges":[["\x",2,3]]}"#, &["escapes"]),
        (r#"{"nodes":[],"edges":[]}"#, &["no sites"]),
    ] {
        file(text).fails(words);
    }
}

#[test]
fn a_long_line_gives_the_column() {
    file(format!("{{\"edges\":[{}[1,2,-1]]}}", "[1,2,3],".repeat(20)))
        .fails(&["line 1, column 176", "-1"]);
}

#[test]
fn a_topology_needs_no_lengths_and_no_sites() {
    let read = |text: &str| {
        let source = Source::from_bytes("input", text);
        let graph = replan_formats::read_topology(source, &ReadOptions::default())
            .unwrap()
            .graph;
        (graph.site_count(), graph.link_count())
    };
    assert_eq!(
        read(r#"{"edges":[[1,2,NaN],[2,1],[2,2],[2,3,-1]]}"#),
        (3, 2)
    );
    assert_eq!(read(r#"{"nodes":[],"edges":[]}"#), (0, 0));
    assert_eq!(read("p tw 0 0\n"), (0, 0));
}

#[test]
fn a_markdown_fence_is_named_as_the_cause() {
    file("```json\n{\"nodes\": [{\"id\": 1}], \"edges\": []}\n```\n").fails(&["Markdown fence"]);
}
