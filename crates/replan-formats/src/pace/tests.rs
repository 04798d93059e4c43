use replan_graph::{Graph, Names};
use replan_treewidth::min_fill;

use super::*;
use crate::{Error, Source};

const PATH: &str = "p tw 3 2|1 2|2 3";

fn file(name: &str, text: &str) -> Source {
    Source::from_bytes(name, text.replace('|', "\n"))
}

fn width(graph: &str, bags: &str) -> Result<usize, Error> {
    let graph = read_graph(file("g.gr", graph))?;
    Ok(read_decomposition(file("g.td", bags), &graph)?.width())
}

fn named(ids: &[&str]) -> Names {
    let mut names = Names::default();
    ids.iter().for_each(|id| _ = names.push(id, None));
    names
}

#[test]
fn valid_files() {
    for (graph, bags, expected) in [
        ("p tw 0 0|", "s td 0 0 0|", 0),
        ("p tw 0 0", "s td 1 0 0|b 1", 0),
        (
            "c first|p tw 2 3\r|1 1\r|c between|1 2|2 1|",
            "s td 1 2 2|b 1 2 1",
            1,
        ),
        (PATH, "c x|s td 3 2 3|b 3|b 2 2 3|b 1 1 2|c y|2 1|3 2|", 1),
    ] {
        assert_eq!(width(graph, bags), Ok(expected), "{graph} {bags}");
    }
}

#[test]
fn each_fault_is_named() {
    let graphs = [
        ("", "g.gr: the file is empty"),
        ("1 2|p tw 2 1", "line 1: a PACE graph must begin"),
        (
            "p tw 2 1||1 2",
            "line 2: the PACE format allows no blank line",
        ),
        ("p tw 2 0|p tw 2 0", "line 2: there is a second"),
        ("p tw 2 0 9", "should end before \"9\""),
        ("p tw 2 1|1", "line 2: the line ends where a vertex"),
        ("p tw 2 1|1 -2", "\"-2\" is not a whole number"),
        ("p tw 2 1|0 1", "between 1 and 2, but is 0"),
        ("p tw 2 2|1 2", "given as 2, but is 1"),
        ("p tw 2 0|1 2", "given as 0, but is 1"),
        ("p tw 4000000000 0", "past the limit"),
        ("p tw 99999999999999999999999 0", "is too large"),
    ];
    let decompositions = [
        ("c only", "g.td: the file is empty"),
        ("b 1 1 2 3", "line 1: a PACE decomposition must begin"),
        (
            "s td 1 3 3|b 1 1 2 3||",
            "line 3: the PACE format allows no blank line",
        ),
        ("s td 1 3 3|s td 1 3 3", "line 2: there is a second"),
        ("s td 4000000000 3 3", "too short"),
        ("s td 2 3 3|b 1 1 2 3", "bag 2 is missing"),
        ("s td 1 3 3|b 1 1 2 3|b 1", "bag 1 appears twice"),
        ("s td 1 3 3|b 2 1 2 3", "between 1 and 1, but is 2"),
        ("s td 1 3 3|b 1 1 2 4", "between 1 and 3, but is 4"),
        ("s td 1 2 3|b 1 1 2 3", "given as 2, but is 3"),
        (
            "s td 1 3 4|b 1 1 2 3",
            "for 4 vertices, but the graph has 3",
        ),
        (
            "s td 2 3 3|b 1 1 2 3|1 2|b 2",
            "line 4: all bags must come before",
        ),
        ("s td 2 3 3|b 1 1 2 3|b 2", "no path joins bags 1 and 2"),
        ("s td 2 3 3|b 1 1 2 3|b 2|1 2|2 1", "closes a cycle"),
        ("s td 1 2 3|b 1 1 2", "vertex 3 is in no bag"),
        ("s td 2 2 3|b 1 1 2|b 2 3|1 2", "between 2 and 3"),
        (
            "s td 3 2 3|b 1 1 2|b 2|b 3 2 3|1 2|2 3",
            "vertex 2 are not connected",
        ),
    ];
    let graphs = graphs.map(|(graph, words)| (graph, "", words));
    let decompositions = decompositions.map(|(bags, words)| (PATH, bags, words));
    for (graph, bags, words) in graphs.into_iter().chain(decompositions) {
        let message = width(graph, bags).unwrap_err().to_string();
        assert!(message.contains(words), "{graph} {bags}: {message}");
    }
}

#[test]
fn what_is_written_reads_back() {
    let graph = Graph::unweighted(4, [(0, 1), (1, 2), (2, 0), (2, 3)]).unwrap();
    let found = min_fill(&graph);
    for ids in [
        ["1", "2", "3", "4"],
        ["4", "1", "3", "2"],
        ["0", "1", "2", "3"],
        ["01", "a\nb 1", "\u{9b}\"", "é"],
    ] {
        let names = named(&ids);
        let (mut gr, mut td) = (Vec::new(), Vec::new());
        write_graph(&mut gr, &graph, &names).unwrap();
        write_decomposition(&mut td, &found, &names).unwrap();
        assert!(
            str::from_utf8(&td)
                .unwrap()
                .chars()
                .all(|c| c == '\n' || !c.is_control())
        );
        let td = Source::from_bytes("g.td", td);
        let plain = read_graph(Source::from_bytes("g.gr", gr)).unwrap();
        assert_eq!(read_decomposition(td.clone(), &plain).unwrap().width(), 2);
        assert_eq!(
            read_network_decomposition(td, &graph, &names),
            Ok(found.clone())
        );
    }
}

#[test]
fn comments_tie_vertices_to_sites_in_any_order() {
    let bags = "c site 1 \"a\"|c site 2 \"b\"|c site 3 \"c\"||s td 2 2 3|b 1 1 2|b 2 2 3|1 2";
    let graph = Graph::unweighted(4, [(0, 2), (0, 3)]).unwrap();
    let read = |ids| read_network_decomposition(file("g.td", bags), &graph, &named(ids));
    assert_eq!(read(&["b", "lone", "c", "a"]).unwrap().bag_count(), 3);
    let wrong = read(&["a", "lone", "c", "b"]).unwrap_err();
    assert!(
        wrong.message().contains("between \"a\" and \"c\""),
        "{wrong}"
    );
    assert_eq!(read(&["b", "lone", "x", "a"]).unwrap_err().line(), Some(3));
}
