//! Validation, elimination orders and the nice form.

use replan_graph::{Graph, SiteId, generate};
use replan_treewidth::{InvalidDecomposition as Invalid, NiceNode, TreeDecomposition, min_fill};

fn build(bags: &[&[usize]], edges: &[(usize, usize)]) -> Result<TreeDecomposition, Invalid> {
    let bags = bags.iter().map(|bag| bag.iter().copied().map(SiteId::new));
    TreeDecomposition::new(bags, edges.iter().copied())
}

#[test]
fn validation_names_the_broken_condition() {
    let path = Graph::unweighted(3, [(0, 1), (1, 2)]).unwrap();
    let check = |bags, edges| build(bags, edges).and_then(|found| found.validate(&path));
    let [a, b, c, d] = [0, 1, 2, 3].map(SiteId::new);
    let two: &[&[usize]] = &[&[1, 0, 1], &[1, 2]];
    assert_eq!(check(two, &[(0, 1)]), Ok(()));
    assert_eq!(check(&[&[0, 1, 2]], &[]), Ok(()));
    assert_eq!(check(two, &[(0, 2)]), Err(Invalid::UnknownBag(2)));
    assert_eq!(check(two, &[(0, 1), (1, 0)]), Err(Invalid::Cycle(1, 0)));
    assert_eq!(check(two, &[(1, 1)]), Err(Invalid::Cycle(1, 1)));
    assert_eq!(check(two, &[]), Err(Invalid::Disconnected(0, 1)));
    assert_eq!(check(&[&[0, 3]], &[]), Err(Invalid::UnknownSite(0, d)));
    assert_eq!(check(&[&[0, 1]], &[]), Err(Invalid::UncoveredSite(c)));
    assert_eq!(check(&[], &[]), Err(Invalid::UncoveredSite(a)));
    let uncovered = check(&[&[0, 1], &[2]], &[(0, 1)]);
    assert_eq!(uncovered, Err(Invalid::UncoveredLink(b, c)));
    let scattered = check(&[&[0, 1], &[0], &[1, 2]], &[(0, 1), (1, 2)]);
    assert_eq!(scattered, Err(Invalid::ScatteredSite(b, 0, 2)));
}

#[test]
fn orders_and_decompositions_convert_without_widening() {
    for seed in 0..300 {
        let graph = generate::random(seed as usize % 25, 0.15, seed);
        let mut order: Vec<SiteId> = graph.sites().collect();
        order.truncate(order.len().saturating_sub(seed as usize % 4));
        let first = TreeDecomposition::from_elimination_order(&graph, &order);
        let bags = first.bags().map(|bag| bag.iter().copied());
        let rebuilt = TreeDecomposition::new(bags, first.edges().iter().copied());
        assert_eq!(rebuilt.as_ref(), Ok(&first));
        assert_eq!(first.validate(&graph), Ok(()));
        let order = first.elimination_order();
        assert_eq!(order.len(), graph.site_count());
        let second = TreeDecomposition::from_elimination_order(&graph, &order);
        assert_eq!(second.validate(&graph), Ok(()));
        assert!(second.width() <= first.width());
    }
}

fn check_nice(graph: &Graph, plain: &TreeDecomposition) {
    let nice = plain.nice();
    let (count, tree) = (nice.nodes().len(), nice.decomposition());
    assert_eq!(tree.edges().len(), count - 1);
    assert_eq!(tree.validate(graph), Ok(()));
    assert_eq!(tree.width(), plain.width());
    assert!(count <= 1 + 3 * (plain.width() + 2) * graph.site_count());
    assert!(nice.bag(count - 1).is_empty());
    let with = |node: usize, site| {
        let mut bag = [nice.bag(node), &[site]].concat();
        bag.sort();
        bag
    };
    let mut forgotten = vec![0; graph.site_count()];
    for (index, node) in nice.nodes().iter().enumerate() {
        let bag = nice.bag(index);
        match *node {
            NiceNode::Leaf => assert!(bag.is_empty()),
            NiceNode::Introduce { site, child } => assert_eq!(with(child, site), bag),
            NiceNode::Forget { site, child } => {
                assert_eq!(with(index, site), nice.bag(child));
                forgotten[site.index()] += 1;
            }
            NiceNode::Join { left, right } => {
                assert!(left < right && right < index);
                assert_eq!([nice.bag(left), nice.bag(right)], [bag, bag]);
            }
        }
    }
    assert!(forgotten.iter().all(|&times| times == 1));
}

#[test]
fn the_nice_form_forgets_each_site_once() {
    for seed in 0..300 {
        let graph = generate::random(seed as usize % 25, 0.15, seed);
        let single_bag = TreeDecomposition::from_elimination_order(&graph, &[]);
        check_nice(&graph, &single_bag);
        check_nice(&graph, &min_fill(&graph));
        check_nice(&graph, min_fill(&graph).nice().decomposition());
    }
}

#[test]
fn repeated_bags_add_no_nice_nodes() {
    let edges: Vec<_> = (1..500).map(|bag| (bag / 2, bag)).collect();
    let repeated = build(&[&[0, 1][..]; 500], &edges).unwrap();
    check_nice(&Graph::unweighted(2, [(0, 1)]).unwrap(), &repeated);
}

#[test]
fn a_long_path_needs_no_deep_stack() {
    let path = Graph::unweighted(100_000, (1..100_000).map(|v| (v - 1, v))).unwrap();
    check_nice(&path, &min_fill(&path));
}

#[test]
fn a_link_is_covered_exactly_when_a_bag_holds_both_ends() {
    for seed in 0..40 {
        let found = min_fill(&generate::random(12, 0.2, seed));
        for (a, b) in (0..12).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let ends = [a, b].map(SiteId::new);
            let covered = found
                .bags()
                .any(|bag| ends.iter().all(|end| bag.contains(end)));
            let link = Graph::unweighted(12, [(a, b)]).unwrap();
            assert_eq!(found.validate(&link).is_ok(), covered);
        }
    }
}
