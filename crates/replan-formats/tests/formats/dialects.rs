//! The corners of DOT, GML, GraphML, node-link JSON and gzip that their writers use.

use replan_formats::AssumptionKind as Kind;

use crate::common::{file, gzip};

#[test]
fn an_empty_dot_value_takes_back_an_earlier_one() {
    file(r#"graph { node [reads=9]; a [reads=""]; b; c [reads=3]; c [reads=""]; { node [reads=""] d } e }"#)
        .has_workload("0/0/0 9/0/0 0/0/0 0/0/0 9/0/0");
    file(r#"strict graph { a -- b [len=2]; b -- c [len=3]; b -- a [len=""] }"#)
        .fails(&["no number", "\"a\""]);
    file("graph { a -- b [len=far, len=2] }").has("a-b=2");
}

#[test]
fn dot_subgraphs_keep_their_defaults_and_belong_to_their_parent() {
    for (text, links) in [
        (
            "edge [len=1] subgraph s { edge [len=9] a -- b } subgraph s { b -- c } c -- d",
            "a-b=9 b-c=9 c-d=1",
        ),
        (
            "edge [len=1] subgraph s { a -- b } edge [len=2] subgraph s { b -- c }",
            "a-b=1 b-c=2",
        ),
        (
            "subgraph x { a -- subgraph s { b } } subgraph y { c -- subgraph s { d } }",
            "a-b=1 c-d=1",
        ),
        (
            "subgraph x { subgraph s { a } } subgraph x { b -- subgraph s {} }",
            "a-b=1",
        ),
        ("{ subgraph s { a } } { b -- subgraph s { c } }", "b-c=1"),
    ] {
        file(format!("graph {{ {text} }}")).has(links);
    }
}

#[test]
fn an_attribute_that_looks_like_an_id_is_not_one() {
    for text in [
        r#"{"nodes":[{"ID":1,"reads":7,"id":0},{"id":1,"ID":0}],"edges":[{"Source":"survey","source":0,"target":1}]}"#,
        r#"{"nodes":[{"data":{"id":1,"reads":7},"id":0},{"id":1}],"edges":[{"from":1990,"to":2000,"source":0,"target":1}]}"#,
        r#"{"nodes":[{"key":0,"attributes":{"id":1,"reads":7}},{"key":1}],"edges":[{"source":0,"target":1,"attributes":{"source":"x"}}]}"#,
        "graph [ node [ ID 1 id 0 reads 7 ] node [ id 1 Id 0 ] edge [ Source \"x\" source 0 target 1 ] ]",
    ] {
        let read = file(text).has("0-1=1").has_workload("7/0/0 0/0/0");
        assert_eq!(read.load().network.names().get("0").unwrap().index(), 0);
    }
    file(r#"{"edges":[{"source":"survey","from":"a","to":"b"}]}"#).fails(&["twice"]);
    file(r#"{"edges":[{"source":"a","source":"c","target":"b"}]}"#).fails(&["twice"]);
}

#[test]
fn cytoscape_has_one_list_of_elements() {
    let elements = r#"[{"data":{"id":"ab","source":"a","target":"b","weight":3}},{"data":{"id":"box"}},
        {"group":"nodes","data":{"id":"a","parent":"box","source":"survey"}},{"data":{"id":"b"}}]"#;
    for text in [elements.to_owned(), format!(r#"{{"elements":{elements}}}"#)] {
        file(text)
            .has("a-b=3")
            .has_workload("1/0/0 1/0/0")
            .assumes(Kind::Layout, &["group", "\"box\""]);
    }
    file(r#"[{"from":"a","to":"b","data":{"km":2}}]"#).has("a-b=2");
    file(r#"{"elements":[{"data":{"id":"a"}},{"data":{"id":"e","source":"a"}}]}"#)
        .fails(&["target"]);
}

#[test]
fn networkx_lists_neighbours_in_three_ways() {
    let adjacency = |directed, lists| {
        file(format!(
            r#"{{"directed":{directed},"adjacency":{lists},"nodes":[{{"id":"a"}},{{"id":"b"}}]}}"#
        ))
    };
    let lists = r#"[[{"length":2,"id":"b","key":0}],[{"length":4,"id":"a","key":0}]]"#;
    adjacency(true, lists).has("a-b=3");
    assert_eq!(adjacency(false, lists).load().description.links_in_file, 1);
    adjacency(false, "[[]]").fails(&["one list for each"]);
    adjacency(false, "[[],[],[]]").fails(&["one list for each"]);
    adjacency(false, r#"[[{"id":"z"}],[]]"#).fails(&["\"z\""]);

    file(r#"{"children":[{"reads":2,"id":"b","children":[{"id":"c"}]},{"id":"d"}],"id":"a"}"#)
        .has("a-b=1 a-d=1 b-c=1")
        .has_workload("0/0/0 2/0/0 0/0/0 0/0/0");
    file(r#"{"id":"a","children":[{"id":"a"}]}"#).fails(&["already used"]);
    file(r#"{"a":["b"],"b":["a","c"]}"#).has("a-b=1 b-c=1");
    file(r#"{"0":[1],"1":[0,2],"2":[1]}"#).has("0-1=1 1-2=1");
    file(r#"[["a","b",0,{"weight":5}],["a","b",1,{"weight":4}]]"#).has("a-b=4");
}

#[test]
fn a_group_is_a_site_only_if_it_has_links() {
    let graphml = r#"<graphml><key id="reads" for="node"/><graph><node id="g"><graph><node id="h"><graph>
        <node id="a"><data key="reads">5</data></node></graph></node><node id="b"/></graph></node>
        <edge source="a" target="b"/></graph></graphml>"#;
    let gml = r#"graph [ node [ id "g" isGroup 1 ] node [ id "a" gid "g" reads 5 ] node [ id "b" ] edge [ source "a" target "b" ] ]"#;
    for text in [graphml, gml] {
        file(text)
            .has("a-b=1")
            .has_workload("5/0/0 0/0/0")
            .assumes(Kind::Layout, &["group", "\"g\""]);
    }
}

#[test]
fn yed_places_a_node_by_the_corner_of_its_active_drawing() {
    file(r#"<graphml><graph><node id="g"><data key="d"><y:ProxyAutoBoundsNode><y:Realizers active="1">
        <y:GroupNode><y:Geometry x="500" y="500" width="9" height="9"/></y:GroupNode>
        <y:GroupNode><y:Geometry x="-100" y="-20" width="200" height="40"/></y:GroupNode>
        </y:Realizers></y:ProxyAutoBoundsNode></data><graph/></node>
        <node id="a"><data key="d"><y:ShapeNode><y:Geometry x="25" y="35" width="10" height="10"/></y:ShapeNode></data></node>
        <edge source="a" target="g"/></graph></graphml>"#)
    .has("a-g=50");
}

#[test]
fn gml_has_numpy_s_numbers() {
    file("graph [ node [ id 0 reads np.float32(2.0) ] node [ id 1 ] edge [ source 0 target 1 weight NP.FLOAT64(30.5) ] ]")
        .has("0-1=30.5")
        .has_workload("2/0/0 0/0/0");
}

#[test]
fn gzip_may_be_padded_with_zeros() {
    let (first, second) = (gzip(b"a,b,1\n"), gzip(b"b,c,2\n"));
    for padding in [1, 3, 512, 70_000] {
        let zeros = vec![0; padding];
        file([&first[..], &zeros, &second, &zeros].concat()).has("a-b=1 b-c=2");
    }
    file([&first[..], &[0; 9], b"something else"].concat()).fails(&["damaged"]);
}
