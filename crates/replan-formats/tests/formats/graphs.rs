//! GraphML, GML, DOT and SNDlib.

use replan_formats::{AssumptionKind as Kind, Lengths};
use replan_graph::SiteId;

use crate::common::{File, file};

fn graphml(keys: &str, graph: &str) -> File {
    file(format!(
        "<?xml version=\"1.0\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">{keys}\n{graph}</graphml>"
    ))
}

fn label(file: &File, site: usize) -> String {
    file.load()
        .network
        .names()
        .label(SiteId::new(site))
        .unwrap()
        .to_owned()
}

#[test]
fn graphml_has_keys_defaults_and_nested_graphs() {
    let keys = r#"<key id="d0" for="edge" attr.name="length" attr.type="string"><default>7</default></key>
                  <key id="d1" for="node" attr.name="name"/><key id="reads" for="node"/>"#;
    let graph = r#"<graph edgedefault="undirected"><desc>x</desc>
        <edge id="e" source="a" target="b" sourceport="p"><data key="d0"> 2.5 </data></edge>
        <node id="a"><port name="p"/><data key="d1">A &amp; <![CDATA[<B>]]>&#233;</data></node>
        <node id="b"><data key="reads">4</data><graph><node id="c"/><edge id="e" source="b" target="c"/></graph></node>
        </graph>"#;
    let read = graphml(keys, graph)
        .has("a-b=2.5 b-c=7")
        .has_workload("0/0/0 4/0/0 0/0/0");
    assert_eq!(label(&read, 0), "A & <B>é");
}

#[test]
fn graphml_mixes_directed_and_undirected_edges() {
    let graph = r#"<graph edgedefault="directed"><node id="a"/><node id="b"/>
        <edge source="a" target="b" weight="2"/><edge source="a" target="b" weight="6" directed="false"/></graph>"#;
    graphml("", graph).has("a-b=4");
}

#[test]
fn graphml_from_yed_has_labels_and_positions() {
    let node = |id, x, y| {
        format!(
            r#"<node id="{id}"><data key="g"><y:ShapeNode><y:Geometry x="{x}" y="{y}"/><y:NodeLabel>Site {id}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"#
        )
    };
    let graph = format!(
        r#"<graph>{}{}<edge source="a" target="b"/></graph>"#,
        node("a", 0.5, 0.5),
        node("b", 3.5, 4.5)
    );
    assert_eq!(label(&graphml("", &graph).has("a-b=5"), 1), "Site b");
}

#[test]
fn graphml_faults() {
    graphml(
        "",
        "<graph><node id='a'/><edge source='a' target='z'/></graph>",
    )
    .fails(&["line 3", "\"z\""]);
    graphml("", "<graph><node id='a'/><node id='a'/></graph>").fails(&["already used"]);
    graphml("", "<graph><node/></graph>").fails(&["\"id\""]);
    graphml("", "<graph><hyperedge/></graph>").fails(&["hyperedge"]);
    graphml("", "<graph><node id='a'></graph>").fails(&["line 3", "broken XML"]);
    file("<graphml><graph><node id='a'/>").fails(&["cut short"]);
}

#[test]
fn gml_has_brackets_in_strings_and_references() {
    let text = "Creator \"a ] b\" # note\ngraph [ label \"graph [\" stats [ a [ b 1 ] ]\n\
        edge [ id \"e1\" source 0 target\u{a0}1 LinkLabel \"[10G]\" Length 2.5E0 ]\n\
        node [ label \"AT&T &amp; Z&uuml;rich &#233;\" id 0 ] node [ id 1 ] ]";
    assert_eq!(label(&file(text).has("0-1=2.5"), 0), "AT&T & Zürich é");
}

#[test]
fn gml_has_directions_and_positions() {
    let nodes = "node [ id 0 ] node [ id 1 ]";
    file(format!("graph [ {nodes} edge [ source 0 target 1 weight 1 ] edge [ source 1 target 0 weight 2 ] directed 1 ]")).has("0-1=1.5");
    file("graph [ node [ id 0 graphics [ x 0.5 y 0 ] ] node [ id 1 graphics [ x 3.5 y 4 ] ] edge [ source 0 target 1 ] ]").has("0-1=5");
    file("graph [ node [ id 0 pos 0 pos 0 ] node [ id 1 pos 300 pos 400 ] edge [ source 0 target 1 ] ]").has("0-1=500");
}

#[test]
fn gml_faults() {
    file("graph [\nnode [ id 0\nnode [ id 1 ] ]").fails(&["line 3", "\"]\""]);
    file("graph [ node [ id 0 ]").fails(&["cut short"]);
    file("graph [ node [ id 0 label \"x ] ]").fails(&["not closed"]);
    file("graph [ node [ id 0 ] edge [ source 0 ] ]").fails(&["target"]);
    file("graph [ node [ id 0 ] ] graph [ ]").fails(&["second graph"]);
}

#[test]
fn dot_follows_the_grammar() {
    for (text, links) in [
        ("graph { a -- b -- c [len=2] }", "a-b=2 b-c=2"),
        (
            "/* x */ GRAPH \"g\" {\n# 1\n\"a\":\"eth0\":n -- b:p [color=red len=2;][x=y] // z\n}",
            "a-b=2",
        ),
        (
            "graph { a -- {b c} -- subgraph s { d } }",
            "a-b=1 a-c=1 b-d=1 c-d=1",
        ),
        (
            "graph { subgraph s { a } subgraph s { b } c -- subgraph s {} }",
            "a-c=1 b-c=1",
        ),
        (
            "graph { { a -- b [len=1] } -- c [len=2]; }",
            "a-b=1 a-c=2 b-c=2",
        ),
        ("graph { a, b -- c }", "a-c=1 b-c=1"),
        (
            "graph { rankdir=LR; graph [x=1]; edge [len=3] a--b { edge [len=4] b--c } c--d; d--e [len=5] }",
            "a-b=3 b-c=4 c-d=3 d-e=5",
        ),
        (
            "strict graph { a -- b [len=1]; b -- a [len=9]; a -- b }",
            "a-b=9",
        ),
        (
            "digraph { a -> b [label=\"1.5\"]; b -> a [label=2.5] }",
            "a-b=2",
        ),
        (
            "graph { \"a\\\"\" + \"b\\\nc\" -- <<i>d</i>> }",
            "<i>d</i>-a\"bc=1",
        ),
        ("graph { 10.0.0.1 -- -2.5 [delay=5ms] }", "-2.5-10.0.0.1=5"),
        (
            "graph { a [pos=\"0.5,0!\"]; b [pos=\"3.5,4\"];\u{a0}a\u{a0}-- b }",
            "a-b=5",
        ),
    ] {
        file(text).has(links);
    }
}

#[test]
fn dot_defaults_reach_only_later_nodes() {
    file("graph { a; node [reads=2] a -- b; c [reads=3]; c [reads=4] { node [reads=5] d } e }")
        .has_workload("0/0/0 2/0/0 4/0/0 5/0/0 2/0/0");
}

#[test]
fn a_dot_label_is_a_length_only_if_all_are_numbers() {
    let text = "graph { a -- b [label=2]; b -- c [label=3]; c -- d [label=HNA] }";
    file(text)
        .has("a-b=1 b-c=1 c-d=1")
        .assumes(Kind::Lengths, &["hop", "\"label\""]);
    let by_label = || file(text).with(|o| o.lengths = Lengths::Attribute("label".into()));
    by_label().fails(&["\"c\"–\"d\"", "--missing-length"]);
    by_label()
        .with(|o| o.missing_length = Some(0.into()))
        .has("a-b=2 b-c=3 c-d=0");
}

#[test]
fn dot_faults() {
    file("graph {\na -- }").fails(&["line 2", "edge's end"]);
    file("graph { a -- b").fails(&["cut short"]);
    file("graph { new-york -- b }").fails(&["quotes"]);
    file("graph { leaf-01 -- b }").fails(&["quotes"]);
    file("graph { a /* b }").fails(&["comment"]);
    file("graph { a } graph { b }").fails(&["one graph"]);
}

const SNDLIB_TEXT: &str = "?SNDlib native format; type: network; version: 1.0\n# a (comment\n\
    META (\n origin = somewhere (else)\n)\nNODES (\n a ( 0 0 )\n b ( 30 40 )\n c (30 50)\n)\n\
    LINKS (\n L1 ( a b ) 9.00 0.00 4.00 0.00 ( 40.00 1.00 80.00 2.00 )\n L2 ( b c ) 0 0 0 0 ( )\n L3 ( c b ) 0 0 0 0 ( )\n)\n\
    DEMANDS (\n D1 ( a b ) 1 2.50 UNLIMITED\n D2 ( a c ) 1 4.00 3\n D3 ( c a ) 1 1.00 UNLIMITED\n)\n\
    ADMISSIBLE_PATHS (\n D1 ( P1 ( L1 ) )\n)\n";

#[test]
fn sndlib_reads_alike_as_text_and_as_xml() {
    let node = |id, x, y| {
        format!("<node id='{id}'><coordinates><x>{x}</x><y>{y}</y></coordinates></node>")
    };
    let ends = |from, to| format!("<source>{from}</source><target>{to}</target>");
    let demand = |from, to, value| {
        format!(
            "<demand id='d'>{}<demandValue>{value}</demandValue></demand>",
            ends(from, to)
        )
    };
    let xml = format!(
        "<network xmlns='http://sndlib.zib.de/network'><meta><unit>x</unit></meta><networkStructure>\
         <nodes coordinatesType='pixel'>{}</nodes><links><link id='L1'>{}<routingCost>4</routingCost>\
         <additionalModules><addModule><cost>1</cost></addModule></additionalModules></link>\
         <link id='L2'>{}</link></links></networkStructure><demands>{}</demands></network>",
        [node("a", 0, 0), node("b", 30, 40), node("c", 30, 50)].concat(),
        ends("a", "b"),
        ends("b", "c"),
        [
            demand("a", "b", 2.5),
            demand("a", "c", 4.0),
            demand("c", "a", 1.0)
        ]
        .concat(),
    );
    for text in [SNDLIB_TEXT, &xml] {
        file(text)
            .has("a-b=50 b-c=10")
            .has_workload("6.5/0/0 0/0/0 1/0/0")
            .assumes(Kind::Reads, &["demand", "--reads"])
            .with(|o| o.lengths = Lengths::Attribute("routing_cost".into()))
            .has("a-b=4 b-c=0");
    }
}

#[test]
fn sndlib_faults() {
    file(SNDLIB_TEXT.replace("2.50", "-2.50")).fails(&["line 17", "-2.50"]);
    file(SNDLIB_TEXT.replace("D3 ( c", "D3 ( k")).fails(&["line 19", "\"k\""]);
    file(&SNDLIB_TEXT[..170]).fails(&["cut short"]);
}
