use fastrand::Rng;
use replan_graph::SiteId;
use replan_model::Budget;
use replan_model::testing::instance_on;

use super::Facility;
use crate::{Model, Relaxation, Setup, Split, Techniques};

/// Odd cycles of equal links make half replicas pay, which is what the cuts are for.
#[test]
fn cuts_raise_the_bound_and_never_past_the_optimum() {
    let (budget, mut raised) = (Budget::default(), 0);
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let sites = rng.usize(5..=11);
        let mut pairs: Vec<_> = (0..sites).map(|at| (at, (at + 1) % sites)).collect();
        pairs.extend((0..rng.usize(..3)).map(|at| (at, rng.usize(at + 2..sites))));
        let instance = instance_on(&mut rng, sites, &pairs);
        let mut model = Model::from(&instance);
        (model.tree_rate, model.price) = (0, (0..sites).map(|_| rng.i64(900..1000)).collect());
        model.is_client.fill(true);
        let neighbours = |at: usize| {
            let pair = if at + 1 < sites {
                [at, at + 1]
            } else {
                [0, at]
            };
            pair.map(SiteId::new).to_vec()
        };
        model.allowed = Some((0..sites).map(neighbours).collect());
        let all = (1..1u32 << sites).filter_map(|set| {
            model.evaluate(
                model
                    .sites()
                    .filter(|it| set >> it.index() & 1 == 1)
                    .collect(),
            )
        });
        let Some(optimum) = all.min_by_key(|it| it.cost) else {
            continue;
        };
        let setup = Setup {
            model: &model,
            techniques: Techniques::ALL,
            witness: Some(&optimum),
        };
        let upper_bound = optimum.cost + 1;
        let settle = |node: &mut Facility| loop {
            assert!(node.tighten(upper_bound), "seed {seed}");
            if node.has_stalled(upper_bound) {
                return node.bound();
            }
            node.advance(upper_bound, &budget).unwrap();
        };
        let mut root = Facility::new(setup, crate::Warm::Cold, &budget).unwrap();
        let before = settle(&mut root);
        if let Split::Children(mut children) = root.split(upper_bound, &budget).unwrap()
            && let [child] = &mut children[..]
            && child.is_cutting()
        {
            raised += usize::from(settle(child) > before);
        }
    }
    assert!(raised > 10, "{raised}");
}
