//! A network with one long cycle: the envelope DP on each of its spanning trees.
//!
//! Every solution is a spanning tree, so it leaves out one link of the cycle; and no placement costs
//! less on a tree than on the network. So the best of the trees' optima is the optimum. Where replicas
//! are h hops apart, a tree's tables have h entries and the cycle's have h², which makes this quicker.
//!
//! Under a limit on the count the trees have much the same multiplier. So each first gets one pass
//! with the multiplier of the last tree that was solved, and is skipped if that Lagrangian bound
//! reaches the incumbent.

use std::sync::Arc;

use replan_graph::{Graph, Link};
use replan_model::{Cost, Halt, Instance, Meter, Metric, ReplicaSet};

use super::context::{Pricing, Rules};
use super::count::{Bounds, Priced, has_room, solve_within_limits};
use super::passes::Passes;
use super::tuning::PLANNING_WORK_PER_SITE;
use super::{forecast, plan};
use crate::numbers::fits_on_any_path;

/// The search over the spanning trees of a network with exactly one cycle.
#[derive(Debug)]
pub struct OneCycle<'a> {
    instance: &'a Instance,
    cycle: Vec<Link>,
}

impl<'a> OneCycle<'a> {
    /// `None` unless there is exactly one cycle, and the costs on every tree fit the integers.
    pub fn new(instance: &'a Instance) -> Option<Self> {
        let graph = instance.graph();
        if graph.link_count() != graph.site_count() || !fits_on_any_path(instance) {
            return None;
        }
        let in_core = graph.hanging_trees().in_core;
        let on_cycle = |link: &Link| in_core[link.a.index()] && in_core[link.b.index()];
        let cycle = graph.links().filter(on_cycle).collect();
        Some(Self { instance, cycle })
    }

    /// The number of links on the cycle.
    pub fn cycle_length(&self) -> usize {
        self.cycle.len()
    }

    /// A guess at the work of [`solve`](Self::solve), in the envelope DP's units, if it is less
    /// than `limit`.
    pub fn predicted_work(&self, limit: u64) -> Option<u64> {
        let planning = PLANNING_WORK_PER_SITE * self.instance.site_count() as f64;
        let on_all_trees = |pass: f64| {
            Some(((planning + pass) * self.cycle.len() as f64) as u64).filter(|&it| it < limit)
        };
        // On a large network even the guess is worth sparing.
        on_all_trees(0.0)?;
        let (tree, steps) = self.without(self.cycle[0]);
        on_all_trees(forecast::work_of_a_pass(&tree, &steps))
    }

    fn without(&self, cut: Link) -> (Instance, Vec<plan::Step>) {
        let links = self.instance.graph().links().filter(|&link| link != cut);
        let graph = Graph::new(self.instance.site_count(), links).expect("they were a graph's");
        let steps = plan::plan(&graph).expect("a tree has width 1");
        let mut tree = self.instance.clone();
        tree.metric = Arc::new(Metric::new(graph));
        (tree, steps)
    }

    /// Replaces `best` by a cheapest placement, if any is cheaper. If the meter runs out first,
    /// `best` keeps the cheapest so far.
    pub fn solve(&self, best: &mut Option<ReplicaSet>, meter: &mut Meter) -> Result<(), Halt> {
        if !has_room(self.instance) {
            return Ok(());
        }
        let mut multiplier = 0;
        // Neighbouring links give nearly equal costs. In the order of their bit-reversed numbers
        // they are far apart, so a good incumbent comes early and seldom changes.
        let mut order: Vec<usize> = (0..self.cycle.len()).collect();
        order.sort_unstable_by_key(|number| number.reverse_bits());
        order.into_iter().try_for_each(|cut| {
            meter.budget().check()?;
            let (tree, steps) = self.without(self.cycle[cut]);
            let mut passes = Passes {
                instance: &tree,
                steps: &steps,
                rules: Rules::default(),
                meter,
            };
            if let Some(incumbent) = best
                && relaxed_bound(&mut passes, multiplier)? >= incumbent.cost
            {
                return Ok(());
            }
            let mut known = Bounds {
                best: best.clone(),
                ..Bounds::default()
            };
            let result = solve_within_limits(&tree, &mut passes, &mut known);
            multiplier = known.multiplier;
            let found = result.clone().unwrap_or(known.best);
            let priced = found.and_then(|found| self.instance.evaluate(found.replicas));
            *best = best
                .take()
                .into_iter()
                .chain(priced)
                .min_by_key(|it| it.cost);
            result.map(drop)
        })
    }
}

/// The Lagrangian bound of one tree; the greatest cost if it has no placement of any count.
fn relaxed_bound(passes: &mut Passes, multiplier: Cost) -> Result<Cost, Halt> {
    let (instance, slack) = (passes.instance, None);
    let limit = match multiplier > 0 {
        true => instance.max,
        false => instance.min,
    };
    let bound = |it: ReplicaSet| it.cost + multiplier * (it.replicas.len() as Cost - limit as Cost);
    let relaxed = passes.solve(Pricing { multiplier, slack })?;
    Ok(relaxed.map_or(Cost::MAX, bound))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use replan_model::Budget;
    use replan_model::testing::{add_random_limits, exhaustive, instance_on};

    use super::*;
    use crate::Envelope;
    use crate::envelope::shapes::seeds;

    fn agrees_with(oracle: fn(&Instance) -> Option<ReplicaSet>, sites: usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let cycle = rng.usize(3..=sites);
        let mut pairs: Vec<_> = (0..cycle).map(|site| (site, (site + 1) % cycle)).collect();
        pairs.extend((cycle..sites).map(|site| (rng.usize(..site), site)));
        let mut instance = instance_on(&mut rng, sites, &pairs);
        add_random_limits(&mut rng, &mut instance);
        let (search, mut best) = (OneCycle::new(&instance).unwrap(), None);
        let budget = Budget::default();
        search.solve(&mut best, &mut Meter::new(&budget)).unwrap();
        let [found, expected] = [best, oracle(&instance)].map(|it| it.map(|it| it.cost));
        assert_eq!(found, expected, "seed {seed}");
    }

    #[test]
    fn equals_exhaustive_search() {
        seeds(1500).for_each(|seed| agrees_with(exhaustive, 3 + seed as usize % 8, seed));
    }

    #[test]
    fn equals_the_envelope_dp_on_the_whole_network() {
        let whole = |it: &Instance| {
            Envelope::new(it)
                .unwrap()
                .solve(&Budget::default())
                .unwrap()
        };
        seeds(150).for_each(|seed| agrees_with(whole, 40, seed));
    }
}
