//! The laws of the algebra, and the packed form against the general one.

use crate::{PackedPartition, Partition, PartitionError};
use fastrand::Rng;

type Edges = [(usize, usize)];

fn random(rng: &mut Rng, len: usize) -> Partition<usize> {
    let mut blocks = vec![Vec::new(); rng.usize(1..=2 * len.max(1))];
    for element in 0..len {
        let block = rng.usize(..blocks.len());
        blocks[block].push(element);
    }
    Partition::from_blocks(blocks).unwrap()
}

/// Every partition of `0..len`.
fn all(len: usize) -> Vec<Partition<usize>> {
    let Some(last) = len.checked_sub(1) else {
        return vec![Partition::discrete([])];
    };
    let mut result = Vec::new();
    for smaller in all(last) {
        for block in 0..=smaller.block_count() {
            let mut blocks = smaller.blocks();
            blocks.push(Vec::new());
            blocks[block].push(last);
            result.push(Partition::from_blocks(blocks).unwrap());
        }
    }
    result
}

#[test]
fn closure_is_the_least_upper_bound_of_refinement() {
    let partitions = all(4);
    assert_eq!(partitions.len(), 15);
    for a in &partitions {
        assert!(Partition::discrete(0..4).refines(a) && a.refines(&Partition::whole(0..4)));
        assert_eq!(a.closure(a), *a);
        for b in &partitions {
            let agrees = |x| (0..4).all(|y| !a.same_block(&x, &y) || b.same_block(&x, &y));
            assert_eq!(a.refines(b), (0..4).all(agrees));
            assert_eq!(a.refines(b) && b.refines(a), a == b);
            assert_eq!(a.closure(b), b.closure(a));
            for c in &partitions {
                assert_eq!(a.closure(b).refines(c), a.refines(c) && b.refines(c));
                assert_eq!(a.closure(b).closure(c), a.closure(&b.closure(c)));
            }
        }
    }
}

#[test]
fn restriction_keeps_pairs_and_refinement() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let (a, b, set) = (random(&mut rng, 8), random(&mut rng, 8), rng.u8(..));
        let keep = |x: &usize| set >> x & 1 == 1;
        let part = a.restrict(keep);
        for (x, y) in (0..8).flat_map(|x| (0..8).map(move |y| (x, y))) {
            assert_eq!(
                part.same_block(&x, &y),
                keep(&x) && keep(&y) && a.same_block(&x, &y)
            );
        }
        assert_eq!(Partition::from_blocks(part.blocks()), Ok(part.clone()));
        assert!((part.closure(&b.restrict(keep))).refines(&a.closure(&b).restrict(keep)));
        assert_eq!(a.closure(&part), a);
        assert_eq!(part.refines(&a), set == u8::MAX);
    }
}

#[test]
fn the_union_of_two_graphs_induces_the_closure() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        // The graphs share the vertices 0..5, and each has three more of its own.
        let [left, right] = [5, 8].map(|own| {
            let count = rng.usize(..7);
            let mut end = || [0, 1, 2, 3, 4, own, own + 1, own + 2][rng.usize(..8)];
            (0..count).map(|_| (end(), end())).collect::<Vec<_>>()
        });
        let both = Partition::induced(0..5, [left.clone(), right.clone()].concat());
        assert_eq!(
            Partition::induced(0..5, left).closure(&Partition::induced(0..5, right)),
            both
        );
    }
    assert_eq!(
        Partition::induced(0..3, [(0, 7), (7, 2)]).to_string(),
        "{0, 2} {1}"
    );
}

#[test]
fn forests_are_the_lightest_and_add_up_to_a_minimum_spanning_tree() {
    let mut rng = Rng::with_seed(3);
    let pairs: Vec<(usize, usize)> = (0..5).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
    for _ in 0..12 {
        let weights: Vec<u32> = (0..25).map(|_| rng.u32(..6)).collect();
        let distance = |a: &usize, b: &usize| weights[a.min(b) * 5 + a.max(b)];
        let lightest = |suits: &dyn Fn(&Edges) -> bool| {
            let edges = |set: u32| {
                (0..10)
                    .filter(move |at| set >> at & 1 == 1)
                    .map(|at| pairs[at])
            };
            let sets = (0..1 << 10).map(|set| edges(set).collect::<Vec<_>>());
            let weigh =
                |edges: Vec<(usize, usize)>| edges.iter().map(|(a, b)| distance(a, b)).sum::<u32>();
            sets.filter(|edges| suits(edges)).map(weigh).min()
        };
        let terminals = rng.usize(1..=4);
        let mut totals = Vec::new();
        for partition in all(terminals) {
            let joined = |edges: &Edges| {
                edges.iter().all(|edge| edge.1 < terminals)
                    && partition
                        .closure(&Partition::induced(0..terminals, edges.to_vec()))
                        .block_count()
                        == 1
            };
            let tree = partition.minimum_spanning_tree(distance);
            assert!(joined(&tree.edges));
            assert_eq!(Some(tree.weight), lightest(&joined));

            let spans = |edges: &Edges| {
                edges.len() + partition.block_count() == 5 && partition.is_respected_by(edges)
            };
            let forest = partition.minimum_spanning_forest(0..5, distance).ok();
            assert_eq!(forest.as_ref().map(|it| it.weight), lightest(&spans));
            assert!(forest.iter().all(|it| spans(&it.edges)));
            totals.extend(forest.map(|it| it.weight + tree.weight));
        }
        let whole = Partition::discrete(0..5).minimum_spanning_tree(distance);
        assert_eq!(totals.into_iter().min(), Some(whole.weight));
    }
}

#[test]
fn what_has_no_result_says_why() {
    let overlapping = Partition::from_blocks([vec![1, 1], vec![], vec![2, 1]]);
    assert_eq!(overlapping, Err(PartitionError::Overlap(0, 2)));
    let (pair, unit) = (Partition::whole([0, 1]), |_: &i32, _: &i32| 1);
    assert_eq!(
        pair.minimum_spanning_forest([], unit),
        Err(PartitionError::NoForest)
    );
    assert_eq!(
        pair.minimum_spanning_forest(2..19, unit),
        Err(PartitionError::TooManyInterior(17))
    );
    assert!(pair.is_respected_by(&[(0, 5), (5, 1)]));
    for edges in [
        &[(0, 1)][..],
        &[(0, 5)],
        &[(0, 5), (5, 1), (6, 7)],
        &[(0, 5), (5, 1), (0, 6), (6, 1)],
    ] {
        assert!(!pair.is_respected_by(edges), "{edges:?}");
    }
    assert_eq!(Partition::discrete(0..17).pack(), None);
}

#[test]
fn the_packed_form_agrees_with_the_general_one() {
    let mut rng = Rng::with_seed(4);
    let mut acyclic = 0;
    for _ in 0..3000 {
        let len = rng.usize(1..=PackedPartition::CAPACITY);
        let (a, b) = (random(&mut rng, len), random(&mut rng, len));
        let (p, q, both) = (a.pack().unwrap(), b.pack().unwrap(), a.closure(&b));
        let (x, y) = (rng.usize(..len), rng.usize(..len));
        assert_eq!(Partition::from(p).restrict(|&it| it < len), a);
        assert_eq!(p.same_block(x, y), a.same_block(&x, &y));
        assert_eq!(p.is_alone(x), a.blocks().contains(&vec![x]));
        assert_eq!(p.block_count(len), a.block_count());
        assert_eq!(p.refines(q), a.refines(&b));
        assert_eq!(Some(p.closure(q)), both.pack());
        assert_eq!(
            Some(p.merge(x, y)),
            a.closure(&Partition::whole([x, y])).pack()
        );
        assert_eq!(Some(p.remove(x)), a.restrict(|&it| it != x).pack());

        let is_forest = a.block_count() + b.block_count() == len + both.block_count();
        assert_eq!(p.acyclic_closure(q), both.pack().filter(|_| is_forest));
        acyclic += usize::from(is_forest);

        let mut names: Vec<u8> = (0..len as u8).collect();
        rng.shuffle(&mut names);
        let rename = |block: Vec<usize>| block.into_iter().map(|it| names[it]);
        let renamed = Partition::from_blocks(a.blocks().into_iter().map(rename));
        assert_eq!(Some(p.rename(&names)), renamed.unwrap().pack());
    }
    assert!(
        (300..2700).contains(&acyclic),
        "{acyclic} pairs are acyclic"
    );
}
