//! A model laid out as square matrices, in which every replica serves its own site for nothing.
//!
//! On a graph that is the distance matrix. Elsewhere a candidate may be better served by another
//! replica, or may have to share its own capacity. Its demand then moves to an extra site of its own.

use rayon::prelude::*;
use replan_graph::{Graph, Length, SiteId};
use replan_model::{Budget, Cost, Role, Stop};
use replan_paths::{DistanceMatrix, UNREACHABLE};

use super::lanes::prefetch;
use super::tuning;
use crate::Model;

enum Matrices<'a> {
    Routes(&'a Graph, &'a DistanceMatrix),
    /// The lengths between points.
    Points(Vec<Length>),
    /// A row for each of the model's sites. Access is in whole costs.
    Given {
        access: Vec<Length>,
        links: Vec<Length>,
    },
}

/// The model's sites, then the extra ones. Site `v` pays `rate[v]` times its entry in a replica's
/// access row, and may not use a replica whose entry is above `reach[v]`.
pub struct Dense<'a> {
    pub(super) model: &'a Model,
    matrices: Matrices<'a>,
    pub(super) rate: Vec<Cost>,
    pub(super) reach: Vec<Length>,
    /// The requests of each site, which suggest the size of its multipliers.
    pub(super) demand: Vec<Cost>,
    pub(super) load: Vec<i64>,
    pub(super) role: Vec<Role>,
    /// A longer entry in a link row stands for a link that does not exist.
    pub(super) longest_link: Length,
    /// Each site for which it matters where its replica is, with its rate and its reach.
    pub(super) clients: Vec<(usize, Cost, Length)>,
}

impl<'a> Dense<'a> {
    /// The memory that a search of `model` needs at its root.
    pub fn bytes_for(model: &Model) -> usize {
        let (candidates, sites) = (model.candidates().count(), model.site_count());
        let full_row = |sites: usize| (sites + 16) * tuning::BYTES_PER_PAIR;
        let (row, matrix) = match Self::suits_grouping(model) {
            true if candidates >= tuning::GROUPED_FROM => (
                tuning::BYTES_PER_ROW + sites * tuning::BYTES_PER_GROUPED_PAIR,
                sites,
            ),
            true => (full_row(sites), sites),
            // Each site may need an extra one.
            false => (full_row(2 * sites), 2 * sites),
        };
        (candidates.saturating_mul(row)).saturating_add(DistanceMatrix::bytes_for(matrix))
    }

    /// Whether one matrix of lengths tells all costs of `model`, so that nearby clients can share potentials.
    pub fn suits_grouping(model: &Model) -> bool {
        model.takes_nearest() && model.is_complete()
    }

    /// Computes the matrices, unless the network already has them.
    pub fn new(model: &'a Model, budget: &Budget) -> Result<Self, Stop> {
        let mut dense = match Self::suits_grouping(model) {
            true => Self::metric(model, budget)?,
            false => Self::given(model, budget)?,
        };
        let clients = dense
            .sites()
            .filter(|&it| dense.is_client(it))
            .map(SiteId::index);
        dense.clients = clients
            .map(|at| (at, dense.rate[at], dense.reach[at]))
            .collect();
        Ok(dense)
    }

    fn metric(model: &'a Model, budget: &Budget) -> Result<Self, Stop> {
        let matrices = match model.lengths.metric() {
            Some(metric) => Matrices::Routes(metric.graph(), metric.distances(budget)?),
            None => {
                let (sites, mut lengths) = (
                    Vec::from_iter(model.sites()),
                    vec![0; model.site_count().pow(2)],
                );
                (lengths.par_chunks_mut(sites.len()).zip(&sites)).try_for_each(
                    |(row, &site)| {
                        row.copy_from_slice(&model.lengths.links(site, &sites));
                        budget.check()
                    },
                )?;
                Matrices::Points(lengths)
            }
        };
        let rate: Vec<Cost> = model.sites().map(|site| model.rate(site)).collect();
        Ok(Self {
            model,
            matrices,
            demand: rate.clone(),
            rate,
            reach: model.reach.clone(),
            load: vec![0; model.site_count()],
            role: model.rows.role.clone(),
            longest_link: UNREACHABLE,
            clients: Vec::new(),
        })
    }

    fn given(model: &'a Model, budget: &Budget) -> Result<Self, Stop> {
        let sites = model.site_count();
        let mut role = model.rows.role.clone();
        let (mut links, mut clients) = (vec![UNREACHABLE; sites * sites], Vec::new());
        for site in model.sites() {
            budget.check()?;
            let mut costs = vec![model.unserved(site); sites];
            model
                .lengths
                .around(site, UNREACHABLE, |other, there, back| {
                    links[site.index() * sites + other.index()] = there.midpoint(back);
                    let cost = model.cost(site, other, there, back).unwrap_or(UNREACHABLE);
                    costs[other.index()] = cost.min(costs[other.index()]);
                });
            links[site.index() * (sites + 1)] = 0;
            if model.is_client[site.index()] {
                let stays = role[site.index()] == Role::Forbidden
                    || (costs[site.index()] == 0 && model.load(site) == 0);
                let column = if stays { site.index() } else { role.len() };
                role.extend((!stays).then_some(Role::Forbidden));
                clients.push((site, column, costs));
            }
        }
        let width = role.len();
        let mut access = vec![0; sites * width];
        let (mut rate, mut demand, mut load) = (vec![0; width], vec![0; width], vec![0; width]);
        let mut reach = vec![UNREACHABLE; width];
        for (site, column, costs) in clients {
            let dearest = costs.iter().copied().filter(|&it| it < UNREACHABLE).max();
            reach[column] = dearest.unwrap_or(0);
            (rate[column], demand[column], load[column]) = (1, model.rate(site), model.load(site));
            for (row, cost) in access.chunks_exact_mut(width).zip(costs) {
                row[column] = cost.min(reach[column] + 1);
            }
        }
        let longest_link =
            (links.iter().copied().filter(|&it| it < UNREACHABLE).max()).unwrap_or(0);
        // Dear enough for local search to avoid, and small enough to be added up.
        let missing = (longest_link + 1)
            .saturating_mul(sites as i64)
            .min(UNREACHABLE / sites as i64);
        links.iter_mut().for_each(|link| *link = missing.min(*link));
        Ok(Self {
            model,
            matrices: Matrices::Given { access, links },
            rate,
            reach,
            demand,
            load,
            role,
            longest_link,
            clients: Vec::new(),
        })
    }

    pub(super) fn site_count(&self) -> usize {
        self.role.len()
    }

    pub(super) fn sites(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.site_count()).map(SiteId::new)
    }

    /// The graph and its distances, if the sites along a route share their replica.
    pub(super) fn routes(&self) -> Option<(&'a Graph, &'a DistanceMatrix)> {
        match self.matrices {
            Matrices::Routes(graph, distances) => Some((graph, distances)),
            _ => None,
        }
    }

    pub(super) fn is_metric(&self) -> bool {
        !matches!(self.matrices, Matrices::Given { .. })
    }

    #[inline]
    pub(super) fn access_row(&self, replica: SiteId) -> &[Length] {
        match &self.matrices {
            Matrices::Routes(_, distances) => distances.row(replica),
            Matrices::Points(access) | Matrices::Given { access, .. } => {
                &access[replica.index() * self.site_count()..][..self.site_count()]
            }
        }
    }

    /// The same for a caller that will make so many `reads` in no order. If they are many, fetching
    /// the whole row is quicker than waiting for each.
    #[inline]
    pub(super) fn fetched_access_row(&self, replica: SiteId, reads: usize) -> &[Length] {
        const PER_CACHE_LINE: usize = 8;
        let row = self.access_row(replica);
        if row.len() >= tuning::GROUPED_FROM && 2 * PER_CACHE_LINE * reads >= row.len() {
            (row.chunks(PER_CACHE_LINE)).for_each(|line| prefetch(line.first()));
        }
        row
    }

    /// The length of a link of the write tree from `replica` to each of the model's sites.
    #[inline]
    pub(super) fn link_row(&self, replica: SiteId) -> &[Length] {
        let sites = self.model.site_count();
        match &self.matrices {
            Matrices::Routes(_, distances) => distances.row(replica),
            Matrices::Points(links) | Matrices::Given { links, .. } => {
                &links[replica.index() * sites..][..sites]
            }
        }
    }

    /// A site is served by the replica of least rank, and a replica ranks itself first.
    #[inline]
    pub(super) fn rank(&self, site: SiteId, replica: SiteId) -> (Length, Length, SiteId) {
        let tie = match self.routes() {
            Some((_, distances)) => distances.hops_row(replica)[site.index()].into(),
            None if site == replica => -1,
            None => self
                .link_row(replica)
                .get(site.index())
                .copied()
                .unwrap_or(0),
        };
        (self.access_row(replica)[site.index()], tie, replica)
    }

    /// Whether it matters where the replica of `site` is.
    pub(super) fn is_client(&self, site: SiteId) -> bool {
        self.rate[site.index()] > 0 || self.reach[site.index()] < UNREACHABLE
    }

    /// The access cost with one replica at `site`.
    pub(super) fn access_to(&self, site: SiteId) -> Cost {
        let trips = self.access_row(site).iter().zip(&self.rate);
        trips.map(|(length, rate)| length * rate).sum()
    }

    pub(super) fn price(&self, site: SiteId) -> Cost {
        self.model.price[site.index()]
    }
}
