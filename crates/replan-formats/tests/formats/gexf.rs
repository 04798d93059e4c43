//! GEXF.

use replan_formats::{AssumptionKind as Kind, Lengths};

use crate::common::{File, file};

fn gexf(graph: &str, inside: &str) -> File {
    file(format!(
        "<gexf xmlns:viz='v'><meta><creator>x</creator></meta>\n<graph {graph}>{inside}</graph></gexf>"
    ))
}

const NODES: &str = "<nodes><node id='a'/><node id='b'/><node id='c'/></nodes>";

#[test]
fn attributes_have_titles_and_defaults() {
    let read = gexf(
        "",
        "<attributes class='node'><attribute id='0' title='reads'><default>2</default></attribute></attributes>
         <attributes class='edge'><attribute id='0' title='latency'/></attributes>
         <nodes><node id='a' label='Oslo'><attvalues><attvalue for='0' value='9'/></attvalues></node><node id='b'/></nodes>
         <edges><edge source='a' target='b' weight='1.0'><attvalues><attvalue for='0' value='2.5'/></attvalues></edge></edges>",
    );
    let read = read.with(|o| o.lengths = Lengths::Attribute("latency".into()));
    let read = read.has("a-b=2.5").has_workload("9/0/0 2/0/0");
    assert!(read.load().network.names().get("Oslo").is_some());
    read.with(|o| o.lengths = Lengths::Auto)
        .fails(&["weight", "latency", "--length"]);
}

#[test]
fn a_missing_weight_is_1() {
    gexf("", &format!("{NODES}<edges><edge source='a' target='b' weight='3'/><edge source='b' target='c'/></edges>"))
        .has("a-b=3 b-c=1")
        .assumes(Kind::Lengths, &["1 edge", "GEXF"]);
}

#[test]
fn edges_have_directions() {
    let edges = |kind| {
        format!(
            "{NODES}<edges><edge source='a' target='b' weight='2' {kind}/><edge source='b' target='a' weight='4' {kind}/></edges>"
        )
    };
    gexf("defaultedgetype='directed'", &edges("")).has("a-b=3");
    gexf("defaultedgetype='directed'", &edges("type='mutual'")).has("a-b=2");
    gexf("", &edges("type='directed'")).has("a-b=3");
}

#[test]
fn groups_are_left_out_and_positions_give_lengths() {
    gexf(
        "mode='dynamic'",
        "<nodes><node id='g'><nodes><node id='a'><viz:position x='0.5' y='0' z='0'/></node></nodes></node>
         <node id='b' pid='h'><viz:position x='3.5' y='4'/></node><node id='h'/></nodes>
         <edges><edge source='a' target='b'/></edges>",
    )
    .has("a-b=5")
    .has_workload("1/0/0 1/0/0")
    .assumes(Kind::Layout, &["time"]);
}

#[test]
fn faults_have_their_line() {
    gexf("", &format!("{NODES}<edge source='a' target='z'/>")).fails(&["line 2", "\"z\""]);
    gexf("", &format!("{NODES}<edge source='a'/>")).fails(&["line 2", "target"]);
    gexf("", &format!("{NODES}{NODES}")).fails(&["already used"]);
    gexf("", &"<nodes>".repeat(2000)).fails(&["nesting"]);
}
