//! Graphs against a plain map of their links, and names as users type them.

use std::collections::BTreeMap;

use crate::{Graph, GraphError, Link, MAX_PATH_LENGTH, NameError, Names, SiteId};
use fastrand::Rng;
use petgraph::graph::DiGraph;

fn link(a: usize, b: usize, length: i64) -> Link {
    Link::new(SiteId::new(a), SiteId::new(b), length)
}

/// Graphs with the links that they were built from, loops and parallel links among them.
fn samples() -> impl Iterator<Item = (Graph, Vec<Link>)> {
    (0..500).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let n = rng.usize(1..12);
        let links: Vec<_> = (0..rng.usize(..3 * n))
            .map(|_| link(rng.usize(..n), rng.usize(..n), rng.i64(0..4)))
            .collect();
        (Graph::new(n, links.clone()).unwrap(), links)
    })
}

#[test]
fn the_shortest_of_parallel_links_is_kept_and_loops_are_dropped() {
    for (graph, links) in samples() {
        let mut shortest = BTreeMap::new();
        for Link { a, b, length } in links.into_iter().filter(|link| link.a != link.b) {
            let held = shortest.entry((a.min(b), a.max(b))).or_insert(length);
            *held = length.min(*held);
        }
        let listed = graph.links().map(|link| ((link.a, link.b), link.length));
        assert!(listed.eq(shortest.clone()));
        assert_eq!(graph.link_count(), shortest.len());
        for a in graph.sites() {
            let length = |b: SiteId| shortest.get(&(a.min(b), a.max(b))).copied();
            assert!(graph.sites().all(|b| graph.length(a, b) == length(b)));
            let arcs = graph.sites().filter_map(|b| Some((b, length(b)?)));
            assert!(graph.arcs(a).eq(arcs));
        }
    }
}

#[test]
fn bad_links_are_refused() {
    let build = |links: &[Link]| Graph::new(3, links.iter().copied()).err();
    let unknown = GraphError::UnknownSite(SiteId::new(3), 3);
    assert_eq!(build(&[link(0, 3, 1)]), Some(unknown));
    let negative = link(1, 1, -1);
    assert_eq!(
        build(&[negative]),
        Some(GraphError::NegativeLength(negative))
    );
    let longest = link(0, 1, MAX_PATH_LENGTH);
    assert_eq!(build(&[longest, link(1, 2, 0)]), None);
    assert_eq!(build(&[longest, link(1, 2, 1)]), Some(GraphError::TooLong));
    assert!(Graph::unweighted(3, [(0, usize::MAX)]).is_err());
    assert_eq!(Graph::new(usize::MAX, []), Err(GraphError::TooLarge));
}

#[test]
fn petgraph_gives_back_the_same_graph_and_components() {
    for (graph, _) in samples() {
        let theirs = graph.to_petgraph();
        let back = Graph::from_petgraph(&theirs, |edge| *edge.weight());
        assert_eq!(back.as_ref(), Ok(&graph));
        let components = graph.components();
        assert_eq!(
            components.count(),
            petgraph::algo::connected_components(&theirs)
        );
        assert!(
            graph
                .links()
                .all(|x| components.of(x.a) == components.of(x.b))
        );
        assert!(components.members().is_sorted());
    }
}

#[test]
fn direction_is_ignored() {
    let theirs = DiGraph::<(), i64>::from_edges([(2, 0, 7), (0, 2, 3)]);
    let ours = Graph::from_petgraph(&theirs, |edge| *edge.weight());
    assert_eq!(ours, Graph::new(3, [link(0, 2, 3)]));
}

#[test]
fn an_induced_subgraph_keeps_the_links_between_its_sites() {
    for (graph, _) in samples() {
        let kept: Vec<_> = graph.sites().filter(|x| x.index() % 3 != 1).collect();
        let part = graph.induced(&kept);
        assert_eq!(part.site_count(), kept.len());
        for a in part.sites() {
            let whole = |b: SiteId| graph.length(kept[a.index()], kept[b.index()]);
            assert!(part.sites().all(|b| part.length(a, b) == whole(b)));
        }
    }
}

#[test]
fn an_id_wins_over_a_label_and_a_shared_label_names_nothing() {
    let mut names = Names::default();
    let one = names.push("1", Some("Malmö"));
    let padded = names.push("01", Some("1"));
    assert_eq!(names.get("Malmö"), Some(one));
    let bare = names.push("x", Some(""));
    names.push("y", Some("Malmö"));

    assert_eq!((names.get("1"), names.get("01")), (Some(one), Some(padded)));
    assert_eq!((names.id(bare), names.label(bare)), ("x", None));
    assert_eq!(names.get(""), None);
    let Err(NameError::Ambiguous { ids, .. }) = names.find("Malmö") else {
        panic!("a label that two sites share was accepted");
    };
    assert_eq!(ids, ["1", "y"]);
}

#[test]
fn an_unknown_name_lists_the_nearest() {
    let names: Names = ["Oslo", "Bern", "Berlin", "Cork"].into_iter().collect();
    for (typed, best) in [("olso", "Oslo"), ("BERN", "Bern"), ("Berlim", "Berlin")] {
        let Err(NameError::Unknown { nearest, .. }) = names.find(typed) else {
            panic!("{typed} was accepted");
        };
        assert_eq!(nearest[0], best);
        assert!(!nearest.contains(&"Cork".into()));
    }
}
