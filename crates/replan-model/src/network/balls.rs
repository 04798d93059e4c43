//! A ball around each site, searched from the other end: whose balls hold a given site?

use replan_graph::{Length, SiteId};
use replan_paths::{Flood, UNREACHABLE};

use super::Lengths;
use super::lengths::{Source, flood};

/// A radius for each site, laid out so that the balls which hold a site are quick to find.
#[derive(Debug)]
pub struct Balls<'a> {
    lengths: &'a Lengths,
    radius: Vec<Length>,
    /// On a graph, by site: how much farther any ball that holds it reaches. For points, by node of
    /// their tree: the greatest radius.
    farthest: Vec<Length>,
}

impl<'a> Balls<'a> {
    /// Takes each site's radius; a negative one stands for no ball.
    pub fn new(lengths: &'a Lengths, radius: Vec<Length>) -> Self {
        let farthest = match &lengths.0 {
            Source::Routed(metric) => {
                let (graph, mut flood) = (metric.graph(), Flood::default());
                flood.spread(
                    graph,
                    graph.sites().map(|it| (it, -radius[it.index()])),
                    |_| 0,
                );
                graph.sites().map(|site| -flood.distance(site)).collect()
            }
            Source::Points(points, _) => points.tree().maxima(|site| radius[site.index()]),
            Source::Pairs(..) => Vec::new(),
        };
        Self {
            lengths,
            radius,
            farthest,
        }
    }

    /// Calls `visit(site, length)` once for each site whose ball holds one of `group`, and perhaps for
    /// others. No member is nearer than `length` in either direction, and in a metric a lone member is
    /// just so far. A group is best led by a member from its middle.
    #[inline]
    pub fn holding(&self, group: &[SiteId], mut visit: impl FnMut(SiteId, Length)) {
        let mut visit = |site: SiteId, length: Length| {
            if length <= self.radius[site.index()] && length < UNREACHABLE {
                visit(site, length);
            }
        };
        match &self.lengths.0 {
            // A shortest path to the centre of a ball that holds its start stays within `farthest`.
            Source::Routed(metric) if self.lengths.is_local() || group.len() > 1 => {
                let limit = |site: SiteId| self.farthest[site.index()];
                flood(metric.graph(), group, limit, |site, length, _| {
                    visit(site, length)
                });
            }
            &Source::Points(ref points, unit) => {
                let (centre, slack) = (group[0], self.lengths.triangle_slack().unwrap_or(0));
                let spread = group[1..]
                    .iter()
                    .map(|&it| points.length_in(unit, centre, it) + slack);
                let spread = spread.max().unwrap_or(0);
                let reach = |node: usize| match self.farthest[node] {
                    ..0 => -1.0,
                    radius => points.chord_in(radius + spread, unit),
                };
                points
                    .tree()
                    .search(points.place(centre), reach, |site, _| {
                        visit(site, (points.length_in(unit, centre, site) - spread).max(0));
                    });
            }
            _ => (self.lengths.nearest(group).into_iter().enumerate())
                .for_each(|(site, (length, _))| visit(SiteId::new(site), length)),
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::testing::{random_instance, random_points};

    #[test]
    fn a_limit_on_points_is_exact_however_coarse_their_unit() {
        let points = (0..40)
            .map(|at| Some([f64::from(at) * 0.13, 0.0]))
            .collect();
        let places = crate::Coordinates::new(crate::CoordinateSystem::Plane, points);
        let network = crate::Network::from_points(
            replan_graph::Names::numbered(40),
            places,
            Default::default(),
        )
        .unwrap();
        let (first, sites) = (SiteId::new(0), Vec::from_iter(network.sites()));
        for limit in (0..60).map(|tenths| crate::Decimal::new(tenths, -1)) {
            let (lengths, reach) = network.scaled(0).unwrap().lengths.exact_at(limit).unwrap();
            let near = lengths
                .links(first, &sites)
                .into_iter()
                .filter(|&it| it <= reach);
            assert_eq!(near.count(), network.within(first, Some(limit)).len());
        }
    }

    #[test]
    fn searches_agree_with_a_scan_of_all_pairs() {
        for seed in 0..60 {
            let mut rng = Rng::with_seed(seed);
            let count = rng.usize(1..150);
            let lengths = match seed % 2 {
                0 => random_points(&mut rng, count),
                _ => random_instance(&mut rng, count, 30).metric.into(),
            };
            let mut sites: Vec<SiteId> = (0..count).map(SiteId::new).collect();
            let rows: Vec<_> = sites.iter().map(|&it| lengths.links(it, &sites)).collect();
            let radius: Vec<_> = rows
                .iter()
                .map(|it| it[rng.usize(..count)] - rng.i64(0..2))
                .collect();
            let balls = Balls::new(&lengths, radius.clone());
            rng.shuffle(&mut sites);
            for group in lengths.groups(&sites, rng.usize(1..=count)) {
                let (nearest, mut found) = (lengths.nearest(&group), vec![None; count]);
                balls.holding(&group, |site, length| {
                    assert!(found[site.index()].replace(length).is_none())
                });
                for (at, row) in rows.iter().enumerate() {
                    let least = group.iter().map(|it| row[it.index()]).min().unwrap();
                    assert_eq!(nearest[at].0, least, "seed {seed}");
                    let holds = found[at].map_or(least > radius[at], |length| {
                        length == least || (length < least && group.len() > 1)
                    });
                    assert!(holds, "seed {seed}");
                }
            }
        }
    }
}
