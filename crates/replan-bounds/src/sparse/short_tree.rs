//! A relaxation for networks whose replicas gather on neighbouring hubs.
//!
//! Each link of a write tree is at least as long as the network's shortest link. So the tree costs no
//! less than a fixed charge on every replica but one. The instance with this charge and no tree is
//! easier to bound. That pays if its own best placement has a tree about that short.

use replan_model::{Budget, Cost, Instance, MAX_COST, ReplicaSet, Stop};

use super::search::Search;
use super::tuning::{SHORT_TREE_LOSS, SHORT_TREE_TURNS};

pub(super) struct ShortTree {
    pub instance: Instance,
    /// A placement costs at least what it does in `instance`, less this.
    pub refund: Cost,
}

impl ShortTree {
    /// `None` without a write tree, if most links are longer, or if the charges would overflow.
    pub fn of(instance: &Instance) -> Option<Self> {
        let lengths = || instance.graph().links().map(|link| link.length);
        let shortest = lengths().min()?;
        let is_common = 2 * lengths().filter(|&it| it == shortest).count() > lengths().count();
        let refund = instance.tree_rate * shortest;
        let all = refund.checked_mul(instance.site_count() as Cost)?;
        (is_common && refund > 0 && all <= MAX_COST).then(|| {
            let mut instance = instance.clone();
            instance.tree_rate = 0;
            instance.price.iter_mut().for_each(|it| *it += refund);
            Self { instance, refund }
        })
    }

    /// `best` as it is priced here.
    pub fn price(&self, best: &ReplicaSet) -> ReplicaSet {
        let priced = self.instance.evaluate(best.replicas.clone());
        priced.expect("the constraints are the same")
    }

    /// Whether little of the `original` cost is lost, at `best` and after a short search from it.
    pub fn suits(
        &self,
        original: &Instance,
        best: &ReplicaSet,
        turn: u64,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let loses_little = |here: &ReplicaSet| {
            original
                .evaluate(here.replicas.clone())
                .is_some_and(|there| {
                    let loss = there.cost - (here.cost - self.refund);
                    loss as f64 <= SHORT_TREE_LOSS * there.cost as f64
                })
        };
        let start = self.price(best);
        if !loses_little(&start) {
            return Ok(false);
        }
        let mut search = Search::new(&self.instance, best.replicas.clone(), Some(start), budget);
        search.advance(SHORT_TREE_TURNS * turn)?;
        Ok(search.best.as_ref().is_some_and(loses_little))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use replan_graph::{Graph, Link, SiteId};
    use replan_model::Metric;
    use replan_model::testing::random_instance;

    use super::*;

    /// Many writes keep the replicas of a path together, but without a tree they would spread.
    #[test]
    fn it_suits_a_star_and_not_a_path() {
        let suits = |parent: fn(usize) -> usize| {
            let link = |at| Link::new(SiteId::new(parent(at)), SiteId::new(at), 1);
            let graph = Graph::new(200, (1..200).map(link)).unwrap();
            let mut instance = Instance::new(Arc::new(Metric::new(graph)));
            (instance.demand, instance.tree_rate) = (vec![1; 200], 90);
            let best = instance.evaluate(vec![SiteId::new(parent(101))]).unwrap();
            let short = ShortTree::of(&instance).unwrap();
            short.suits(&instance, &best, 100_000, &Budget::default())
        };
        assert_eq!((suits(|_| 0), suits(|at| at - 1)), (Ok(true), Ok(false)));
    }

    #[test]
    fn no_placement_costs_more_with_the_charge() {
        let mut tight = 0;
        for seed in 0..400 {
            let instance = random_instance(&mut fastrand::Rng::with_seed(seed), 6, 4);
            let Some(short) = ShortTree::of(&instance) else {
                continue;
            };
            for set in 1..64 {
                let members = (0..6).filter(|at| set >> at & 1 == 1).map(SiteId::new);
                if let Some(placed) = instance.evaluate(members.collect()) {
                    let relaxed = short.price(&placed).cost - short.refund;
                    assert!(relaxed <= placed.cost, "seed {seed}");
                    tight += usize::from(placed.replicas.len() > 1 && relaxed == placed.cost);
                }
            }
        }
        assert!(tight > 10, "{tight}");
    }
}
