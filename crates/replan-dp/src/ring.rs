//! A ring with few replicas: a dynamic program over the gaps between replicas.
//!
//! Cut the ring open and lay it out twice. A placement of k replicas is then a path
//! `x[0] < x[1] < … < x[k] = x[0] + n`, whose last step is the gap that the write tree leaves out. A
//! step costs the access of the sites within it, a price and, unless it is the last, its length in
//! the write tree. The best choice of the last gap is the longest, which gives the minimum spanning tree.
//!
//! Each site pays a rising function of the lesser of its distances to the two ends, so step costs
//! are Monge: `c(a, c) + c(b, d) ≤ c(a, d) + c(b, c)` for `a ≤ b < c ≤ d`. Hence the elementwise
//! minimum and maximum of two paths together cost no more than the two. Two rules follow.
//!
//! - The best predecessor of a position never moves back as the position moves on.
//! - Best paths from different starts need not cross, so one of them confines the others.
//!
//! Divide and conquer on both takes O(k·n·log³ n) time for one count.

use std::ops::{Range, RangeInclusive};

use replan_graph::{Graph, SiteId};
use replan_model::{Budget, Cost, Halt, Instance, Meter, ReplicaSet, Role, Stop};

/// Stands for a broken constraint, and is more than any allowed placement costs. Unlike an
/// infinity, a multiple of it can keep the costs Monge.
const PENALTY: i128 = 1 << 64;

/// The work for each replica, site and pair of levels of the two recursions, fitted to timings.
const WORK_PER_STEP: u64 = 2;

/// The memory of a [`Ring`], whose vectors may have twice the room that they need.
const BYTES_PER_SITE: usize = 200;

/// The ring, laid out twice.
struct Ring<'a> {
    instance: &'a Instance,
    /// The sites in their order round the ring.
    sites: Vec<SiteId>,
    /// For each position on the two laps: its distance from the first,
    offset: Vec<i64>,
    /// the sums of demand and of demand × offset before it,
    before: Vec<[i128; 2]>,
    /// and the last position that may hold the next replica after one here.
    last_next: Vec<usize>,
}

/// The positions `x[0..=k]`.
type Path = Vec<usize>;

/// For the positions that one replica of a path may have, from `first` on: the least cost of a path
/// that far, and the position before.
struct Layer {
    first: usize,
    best: Vec<(i128, usize)>,
}

fn counts(instance: &Instance) -> RangeInclusive<usize> {
    instance.min..=instance.max.min(instance.site_count())
}

/// A guess at the work of [`solve_ring`], in the envelope DP's units. `None` unless the network is a
/// ring, and short enough to lay out twice in 64 bits.
pub fn predicted_ring_work(instance: &Instance) -> Option<u64> {
    let graph = instance.graph();
    let circumference: i128 = graph.links().map(|link| i128::from(link.length)).sum();
    let is_ring = graph.sites().all(|site| graph.neighbours(site).len() == 2);
    let (sites, levels) = (
        graph.site_count() as u64,
        u64::from(graph.site_count().ilog2()),
    );
    let replicas: u64 = counts(instance).map(|count| count as u64).sum();
    (is_ring && 2 * circumference <= i64::MAX.into())
        .then(|| replicas.saturating_mul(WORK_PER_STEP * sites * levels * levels))
}

/// Replaces `best` by a cheapest placement, if any is cheaper. [`predicted_ring_work`] must accept the
/// instance. If the budget ends first, `best` is allowed, but its cost may be overstated.
pub fn solve_ring(
    instance: &Instance,
    best: &mut Option<ReplicaSet>,
    budget: &Budget,
) -> Result<(), Stop> {
    let (n, mut meter) = (instance.site_count(), Meter::new(budget));
    let every_count = meter.hold(n * BYTES_PER_SITE).and_then(|()| {
        let ring = Ring::new(instance);
        counts(instance).try_for_each(|count| {
            let (low, high): (Path, Path) = (0..=count).map(|at| (at, 2 * n - count + at)).unzip();
            ring.try_starts(0..n, [&low, &high], best, &mut meter)
        })
    });
    Halt::settle(every_count).map(drop)
}

fn cyclic_order(graph: &Graph) -> Vec<SiteId> {
    let mut sites = vec![SiteId::new(0), graph.neighbours(SiteId::new(0))[0]];
    while let [.., previous, last] = sites[..]
        && sites.len() < graph.site_count()
    {
        sites.extend(graph.neighbours(last).iter().find(|&&it| it != previous));
    }
    sites
}

impl<'a> Ring<'a> {
    fn new(instance: &'a Instance) -> Self {
        let sites = cyclic_order(instance.graph());
        let laps = || sites.iter().chain(&sites);
        let (mut offset, mut before) = (vec![0i64], vec![[0, 0]]);
        for (at, (&site, &next)) in laps().zip(sites.iter().cycle().skip(1)).enumerate() {
            let ([demand, moment], own) = (before[at], i128::from(instance.demand[site.index()]));
            before.push([demand + own, moment + own * i128::from(offset[at])]);
            offset.push(offset[at] + instance.graph().length(site, next).unwrap_or(0));
        }
        // Each site needs a replica within a window of positions, and no gap may skip a whole window.
        let mut last_next = vec![offset.len(); offset.len()];
        for (at, site) in laps().enumerate() {
            let reach = instance.reach[site.index()];
            let (first, last) = match instance.role[site.index()] {
                Role::Required => (at, at),
                _ => (
                    offset.partition_point(|&other| offset[at] - other > reach),
                    offset.partition_point(|&other| other - offset[at] <= reach) - 1,
                ),
            };
            if let Some(previous) = first.checked_sub(1) {
                last_next[previous] = last_next[previous].min(last);
            }
        }
        for at in (1..last_next.len()).rev() {
            last_next[at - 1] = last_next[at - 1].min(last_next[at]);
        }
        Self {
            instance,
            sites,
            offset,
            before,
            last_next,
        }
    }

    /// Tries each of `starts`, which all have a best path between `low` and `high`.
    fn try_starts(
        &self,
        starts: Range<usize>,
        [low, high]: [&Path; 2],
        best: &mut Option<ReplicaSet>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        if starts.is_empty() {
            return Ok(());
        }
        let middle = starts.start.midpoint(starts.end);
        let (cost, path) = self.best_path(middle, [low, high], meter)?;
        if let Ok(cost) = Cost::try_from(cost)
            && best.as_ref().is_none_or(|best| cost < best.cost)
        {
            let mut replicas: Vec<SiteId> = path[1..].iter().map(|&at| self.site(at)).collect();
            replicas.sort_unstable();
            *best = Some(ReplicaSet { cost, replicas });
        }
        self.try_starts(starts.start..middle, [low, &path], best, meter)?;
        self.try_starts(middle + 1..starts.end, [&path, high], best, meter)
    }

    fn best_path(
        &self,
        start: usize,
        [low, high]: [&Path; 2],
        meter: &mut Meter,
    ) -> Result<(i128, Path), Halt> {
        let (count, end) = (low.len() - 1, start + self.sites.len());
        let mut layers = vec![Layer {
            first: start,
            best: vec![(0, start)],
        }];
        let mut bytes = 0;
        for step in 1..=count {
            let (first, last, rate) = match count - step {
                0 => (end, end, 0),
                left => (
                    low[step].max(start + step),
                    high[step].min(end - left),
                    self.instance.tree_rate,
                ),
            };
            let (previous, mut best) = (&layers[step - 1], vec![(0, 0); last + 1 - first]);
            let sources = previous.first..previous.first + previous.best.len();
            let work = self.extend(previous, sources, first, &mut best, rate);
            bytes += size_of_val(&best[..]);
            meter.spend(work, || bytes)?;
            layers.push(Layer { first, best });
        }
        let mut path = vec![end; count + 1];
        for (step, layer) in layers.iter().enumerate().skip(1).rev() {
            path[step - 1] = layer.best[path[step] - layer.first].1;
        }
        Ok((layers[count].best[0].0, path))
    }

    /// Fills `best` for the positions from `first` on, whose best predecessors lie among `sources`.
    /// Returns the number of steps that it priced.
    fn extend(
        &self,
        previous: &Layer,
        sources: Range<usize>,
        first: usize,
        best: &mut [(i128, usize)],
        rate: Cost,
    ) -> usize {
        let (left, [middle, right @ ..]) = best.split_at_mut(best.len() / 2) else {
            return 0;
        };
        let to = first + left.len();
        let tried = sources.start..sources.end.min(to);
        let via = |from: usize| {
            let so_far = previous.best[from - previous.first].0;
            (so_far + self.step_cost(from, to, rate), from)
        };
        *middle = (tried.clone().map(via).min()).expect("a layer starts after the one before");
        tried.len()
            + self.extend(previous, sources.start..middle.1 + 1, first, left, rate)
            + self.extend(previous, middle.1..sources.end, to + 1, right, rate)
    }

    fn site(&self, position: usize) -> SiteId {
        let n = self.sites.len();
        self.sites[if position < n { position } else { position - n }]
    }

    /// The cost of a replica at `to` when the one before is at `from`.
    #[inline]
    fn step_cost(&self, from: usize, to: usize, rate: Cost) -> i128 {
        let [near, far] = [from, to].map(|at| self.offset[at]);
        let split = from + self.offset[from..to].partition_point(|&at| at - near <= far - at);
        let [a, b, c] = [from, split, to].map(|at| self.before[at]);
        let backward = (b[1] - a[1]) - (b[0] - a[0]) * i128::from(near);
        let forward = (c[0] - b[0]) * i128::from(far) - (c[1] - b[1]);
        let site = self.site(to).index();
        // A convex function of `to` less a rising function of `from` is Monge.
        let broken = to.saturating_sub(self.last_next[from])
            + usize::from(self.instance.role[site] == Role::Forbidden);
        backward
            + forward
            + i128::from(rate) * i128::from(far - near)
            + i128::from(self.instance.price[site])
            + PENALTY * broken as i128
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use replan_model::testing::{add_random_limits, exhaustive, instance_on};

    use super::*;
    use crate::Envelope;
    use crate::envelope::shapes::seeds;

    fn agrees_with(oracle: fn(&Instance) -> Option<ReplicaSet>, sites: usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let pairs: Vec<_> = (0..sites).map(|site| (site, (site + 1) % sites)).collect();
        let mut instance = instance_on(&mut rng, sites, &pairs);
        add_random_limits(&mut rng, &mut instance);
        let mut best = None;
        solve_ring(&instance, &mut best, &Budget::default()).unwrap();
        let priced = (best.clone()).and_then(|best| instance.evaluate(best.replicas));
        assert_eq!(priced, best, "seed {seed}");
        let [found, expected] = [best, oracle(&instance)].map(|it| it.map(|it| it.cost));
        assert_eq!(found, expected, "seed {seed}");
    }

    #[test]
    fn equals_exhaustive_search() {
        seeds(2000).for_each(|seed| agrees_with(exhaustive, 3 + seed as usize % 8, seed));
    }

    #[test]
    fn equals_the_envelope_dp_on_longer_rings() {
        let envelope = |it: &Instance| {
            Envelope::new(it)
                .unwrap()
                .solve(&Budget::default())
                .unwrap()
        };
        seeds(100).for_each(|seed| agrees_with(envelope, 30, seed));
    }
}
