//! Pajek.

use replan_formats::AssumptionKind as Kind;

use crate::common::file;

#[test]
fn links_come_as_rows_lists_or_a_matrix() {
    let vertices = "% note\n*Network x\n*Vertices 3\n1 \"a a\" 0.0 0.0 ellipse\n3 c 0.0 0.0\n2 \"b\" 0.0 0.0 box ic Red\n";
    for (links, expected) in [
        ("*Edges\n1 2 30\n2 3 50.5 c Blue\n", "a a-b=30 b-c=50.5"),
        (
            "*arcs :1 \"x\"\n1 2 2\n1: 2 1 4\n*edges\n2 3\n",
            "a a-b=3 b-c=1",
        ),
        (
            "*Edgeslist\n2 1 3\n*Partition p\n*Vertices 3\n1\n1\n2\n",
            "a a-b=1 b-c=1",
        ),
        ("*Matrix\n0 7 0\n7 0 2\n0.0 2\n0\n", "a a-b=7 b-c=2"),
    ] {
        file(format!("{vertices}{links}")).has(expected);
    }
    file("*Vertices 3 1\n*Matrix\n4 5\n").has("1-2=4 1-3=5");
}

#[test]
fn labels_are_ids_only_if_they_differ() {
    file("*vertices 2\n1 0\n2 1\n*edges\n1 2 3\n").has("0-1=3");
    file("*vertices 2\n1 x\n2 x\n*edges\n1 2 3\n").has("1-2=3");
}

#[test]
fn vertices_have_places_and_attributes() {
    file("*vertices 2\n1 a 0.1 0.1 0.5 ellipse reads 4\n2 b 0.4 0.5 0.5\n*edges\n1 2\n")
        .has("a-b=0.5")
        .has_workload("4/0/0 0/0/0");
    file("*vertices 3\n*edges\n1 2 4\n2 3\n").assumes(Kind::Lengths, &["1 link", "Pajek"]);
}

#[test]
fn faults_have_their_line() {
    for (text, words) in [
        (
            "*vertices 2\n*edges\n1 3\n",
            &["line 3", "\"3\"", "1 to 2"][..],
        ),
        ("*vertices 2\n*edges\n1\n", &["line 3", "two vertices"]),
        ("*vertices 2\n*edges\n1 2 far\n", &["line 3", "far"]),
        ("*vertices 2\n1 a\n1 b\n", &["line 3", "already"]),
        ("*vertices 2\n*matrix\n0 1\n1\n", &["line 2", "3 cells"]),
        ("*vertices 2\n*egdes\n", &["line 2", "*Edges"]),
        ("*vertices 2\n*vertices 2\n", &["second network"]),
        ("*vertices 999999999999\n", &["limit"]),
    ] {
        file(text).fails(words);
    }
}
