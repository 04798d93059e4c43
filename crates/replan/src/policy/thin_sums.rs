//! `Σ weight(v)·δ(v, t)` for every site `t` of a thin network, without a search from every site.
//!
//! A bag of a tree decomposition cuts the network into two sides, and every path between them passes
//! through the bag. So one search from each site of the bag gives all distances across, and each side
//! is then solved alone, with links among the bag's sites for the ways round the other side. The time
//! is near-linear for a small width.

use replan_graph::{Graph, Length, Link, SiteId};
use replan_model::{Budget, Cost, Metric, Stop, weighted_distance_sums};
use replan_paths::single_source;
use replan_treewidth::{Greedy, TreeDecomposition};

use crate::width;

/// The work across a bag grows with the square of its size, and past this width it gains too little.
const WIDEST: usize = 32;
/// A search from each of this many writers is as quick as the searches from the bags of all levels.
const FEW_WRITERS: usize = 48;
/// A part is cut only if it has this many sites for each one of the bag, which both sides inherit.
const SITES_PER_BAG_SITE: usize = 6;

/// By site, its sum, or `None` if some weight cannot get there. It is `None` as a whole unless the
/// network is thin or has few sites with weight.
pub(super) fn if_quick(
    metric: &Metric,
    weights: &[Cost],
    budget: &Budget,
) -> Result<Option<Vec<Option<Cost>>>, Stop> {
    let (graph, (components, _)) = (metric.graph(), metric.components());
    if components.count() > 1 {
        let mut sums = vec![None; weights.len()];
        let mut parts = components.members();
        parts.retain(|sites| sites.iter().any(|it| weights[it.index()] > 0));
        if let [sites] = &parts[..] {
            let own: Vec<Cost> = sites.iter().map(|it| weights[it.index()]).collect();
            let Some(found) = if_quick(&Metric::new(graph.induced(sites)), &own, budget)? else {
                return Ok(None);
            };
            (sites.iter().zip(found)).for_each(|(site, sum)| sums[site.index()] = sum);
        }
        return Ok(Some(sums));
    }
    let is_known = metric.known_distances().is_some();
    let sums = match (!is_known)
        .then(|| separator(graph, weights, budget))
        .flatten()
    {
        Some(bag) => across_and_within(graph, &bag, weights, budget)?,
        None if is_known || is_tree(graph) || writers(weights) <= FEW_WRITERS => {
            by_searches(metric, weights, budget)?
        }
        None => return Ok(None),
    };
    Ok(Some(sums.into_iter().map(Some).collect()))
}

fn writers(weights: &[Cost]) -> usize {
    weights.iter().filter(|&&weight| weight > 0).count()
}

fn is_tree(graph: &Graph) -> bool {
    graph.link_count() < graph.site_count()
}

/// One search for each writer, or one sweep if the network is a tree.
fn by_searches(metric: &Metric, weights: &[Cost], budget: &Budget) -> Result<Vec<Cost>, Stop> {
    let sites = Vec::from_iter(metric.graph().sites());
    weighted_distance_sums(metric, weights, &sites, budget)
}

/// A small set of sites that leaves no component with more than half of all, if cutting there pays.
fn separator(graph: &Graph, weights: &[Cost], budget: &Budget) -> Option<Vec<SiteId>> {
    if is_tree(graph) || writers(weights) <= FEW_WRITERS {
        return None;
    }
    let decomposition = width::greedy(graph, Greedy::min_degree().max_width(WIDEST), budget)?;
    let bag = central_bag(&decomposition, graph.site_count())?;
    (SITES_PER_BAG_SITE * bag.len() <= graph.site_count()).then(|| bag.to_vec())
}

/// The centroid of the decomposition's tree, where each site counts in one of its bags.
fn central_bag(decomposition: &TreeDecomposition, sites: usize) -> Option<&[SiteId]> {
    let (mut below, mut is_counted) = (vec![0; decomposition.bag_count()], vec![false; sites]);
    for (count, bag) in below.iter_mut().zip(decomposition.bags()) {
        let is_new = |site: &&SiteId| !std::mem::replace(&mut is_counted[site.index()], true);
        *count = bag.iter().filter(is_new).count();
    }
    let tree = Graph::unweighted(below.len(), decomposition.edges().iter().copied()).ok()?;
    let mut centre = 0;
    for link in tree.hanging_trees().links {
        if 2 * below[link.a.index()] > sites {
            return Some(decomposition.bag(link.a.index()));
        }
        centre = link.b.index();
        below[centre] += below[link.a.index()];
    }
    Some(decomposition.bag(centre))
}

/// The components that `bag` leaves, shared out so that neither side has over two thirds of all sites.
fn sides(graph: &Graph, bag: &[SiteId]) -> [Vec<SiteId>; 2] {
    let rest: Vec<SiteId> = graph.sites().filter(|site| !bag.contains(site)).collect();
    let mut components = graph.induced(&rest).components().members();
    components.sort_by_key(|members| std::cmp::Reverse(members.len()));
    let mut sides = [Vec::new(), Vec::new()];
    for members in components {
        let smaller = usize::from(sides[1].len() < sides[0].len());
        sides[smaller].extend(members.iter().map(|site| rest[site.index()]));
    }
    sides
}

/// It recurses to a depth of O(log n).
fn across_and_within(
    graph: &Graph,
    bag: &[SiteId],
    weights: &[Cost],
    budget: &Budget,
) -> Result<Vec<Cost>, Stop> {
    // The distances of all levels, and as much again for their graphs.
    budget.check_memory(6 * graph.site_count() * (bag.len() + 4) * size_of::<Length>())?;
    let mut cut = Cut {
        width: bag.len(),
        distances: vec![0; graph.site_count() * bag.len()],
        weights,
        sums: vec![0; graph.site_count()],
        budget,
    };
    for (at, &gate) in bag.iter().enumerate() {
        budget.check()?;
        let cells = single_source(graph, gate);
        for site in graph.sites() {
            let distance = cells.distance(site);
            cut.distances[site.index() * bag.len() + at] = distance;
            cut.sums[gate.index()] += weights[site.index()] * distance;
            if !bag.contains(&site) {
                cut.sums[site.index()] += weights[gate.index()] * distance;
            }
        }
    }
    let sides = sides(graph, bag);
    for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
        let writers = other.iter().filter(|site| weights[site.index()] > 0);
        cut.add_across(&mut side.clone(), writers.copied().collect())?;

        let mut sites = [side, bag].concat();
        sites.sort_unstable();
        let local = |site| SiteId::new(sites.partition_point(|&other| other < site));
        let ways = bag.iter().enumerate().flat_map(|(at, &a)| {
            let others = bag[..at].iter().zip(cut.to_bag(a));
            others.map(move |(&b, &length)| Link::new(local(a), local(b), length))
        });
        let links: Vec<Link> = graph.induced(&sites).links().chain(ways).collect();
        let Ok(part) = Graph::new(sites.len(), links) else {
            // The new links are so long that a path could overflow.
            return by_searches(&Metric::new(graph.clone()), weights, budget);
        };
        let own = |site: &SiteId| weights[site.index()] * Cost::from(!bag.contains(site));
        let own: Vec<Cost> = sites.iter().map(own).collect();
        let within = match separator(&part, &own, budget) {
            Some(bag) => across_and_within(&part, &bag, &own, budget)?,
            None => by_searches(&Metric::new(part), &own, budget)?,
        };
        (side.iter()).for_each(|&site| cut.sums[site.index()] += within[local(site).index()]);
    }
    Ok(cut.sums)
}

/// The distances to a separating bag, whose sites are its *gates*, and the sums so far.
struct Cut<'a> {
    width: usize,
    /// For each site and then each gate.
    distances: Vec<Length>,
    weights: &'a [Cost],
    sums: Vec<Cost>,
    budget: &'a Budget,
}

impl Cut<'_> {
    fn to_bag(&self, site: SiteId) -> &[Length] {
        &self.distances[site.index() * self.width..][..self.width]
    }

    /// Adds the traffic of `writers` to the sums of `targets`, which lie on the other side.
    ///
    /// A writer that reaches all the targets through the same gate is added to that gate's load. For
    /// the rest the targets are halved, as in a k-d tree. A single target leaves no rest.
    fn add_across(&mut self, targets: &mut [SiteId], mut writers: Vec<SiteId>) -> Result<(), Stop> {
        if targets.is_empty() || writers.is_empty() {
            return Ok(());
        }
        self.budget.check()?;
        let width = self.width;
        // `lag[g][h]`: the most by which gate g is farther than gate h from any target.
        let mut lag = vec![vec![Length::MIN; width]; width];
        for own in targets.iter().map(|&target| self.to_bag(target)) {
            for (lags, to_gate) in lag.iter_mut().zip(own) {
                (lags.iter_mut().zip(own))
                    .for_each(|(lag, other)| *lag = (to_gate - other).max(*lag));
            }
        }
        let (mut loads, mut to_gates) = (vec![0; width], 0);
        writers.retain(|&writer| {
            let (own, first) = (self.to_bag(writer), self.to_bag(targets[0]));
            let gate = (0..width)
                .min_by_key(|&at| own[at] + first[at])
                .unwrap_or(0);
            let is_best = (lag[gate].iter().zip(own)).all(|(lag, &other)| own[gate] + lag <= other);
            if is_best {
                loads[gate] += self.weights[writer.index()];
                to_gates += self.weights[writer.index()] * own[gate];
            }
            !is_best
        });
        for &target in &*targets {
            let onward = loads.iter().zip(self.to_bag(target));
            self.sums[target.index()] += to_gates + onward.map(|(a, b)| a * b).sum::<Cost>();
        }
        let pairs = (0..width).flat_map(|g| (0..g).map(move |h| (g, h)));
        if let Some((g, h)) = pairs.max_by_key(|&(g, h)| lag[g][h] + lag[h][g]) {
            let difference = |&site: &SiteId| self.to_bag(site)[g] - self.to_bag(site)[h];
            targets.select_nth_unstable_by_key(targets.len() / 2, difference);
        }
        let (near, far) = targets.split_at_mut(targets.len() / 2);
        self.add_across(near, writers.clone())?;
        self.add_across(far, writers)
    }
}

#[cfg(test)]
mod tests {
    use replan_graph::generate;
    use replan_model::testing::instance_on;

    use super::*;

    #[test]
    fn the_sums_equal_those_of_a_search_from_each_site() {
        let mut were_cut = 0;
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let sites = rng.usize(100..400);
            let shape = match seed % 4 {
                0 => generate::series_parallel(sites, seed),
                1 => generate::halin(sites, seed),
                2 => generate::grid(6, sites / 6, seed),
                _ => Graph::unweighted(sites, (0..sites).map(|at| (at, (at + 1) % sites))).unwrap(),
            };
            let pairs: Vec<_> = shape
                .links()
                .map(|it| (it.a.index(), it.b.index()))
                .collect();
            let instance = instance_on(&mut rng, shape.site_count(), &pairs);
            let (graph, weights, budget) = (instance.graph(), &instance.demand, &Budget::default());
            were_cut += usize::from(separator(graph, weights, budget).is_some());
            let sum = |target| {
                let cells = single_source(graph, target);
                let traffic = |site: SiteId| weights[site.index()] * cells.distance(site);
                graph.sites().map(traffic).sum::<Cost>()
            };
            let found = if_quick(&instance.metric, weights, budget).unwrap();
            assert!(
                found.is_none_or(|it| it.into_iter().eq(graph.sites().map(sum).map(Some))),
                "seed {seed}"
            );
        }
        assert!(were_cut > 50, "{were_cut}");
    }
}
