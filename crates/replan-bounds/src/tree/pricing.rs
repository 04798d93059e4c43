//! Listing only the cheapest choices of a large graph, until fixing leaves few enough to list all.
//!
//! A *partial* domain has every site's cheapest assignment and every candidate's cheapest arc, which
//! is all that the bound needs. Both are found without valuing every pair.
//!
//! An assignment is worth at least its access cost, so a client looks no farther than its cheapest
//! listed assignment pays for.

use rayon::prelude::*;
use replan_graph::{Length, SiteId};
use replan_model::{Budget, Cost, Role, Stop};

use super::choices::{Choices, NONE, Outcome};
use super::domain::{Domain, Options};
use super::lanes::*;
use super::tuning::LISTING_DIVISOR;
use super::values::{Head, Values};

impl Values<'_> {
    /// Lists and values the cheapest choices of a partial domain anew. The arcs are a guess unless
    /// `is_exact`. Returns the vector operations that making sure of them took.
    pub fn relist(
        &self,
        domain: &mut Domain,
        is_exact: bool,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        let work = self.list_arcs(domain, is_exact, budget)?;
        self.assign(domain, budget)?;
        self.list_assignments(domain, budget)?;
        Ok(work)
    }

    fn may_serve(&self, candidate: SiteId, site: SiteId, distance: Length) -> bool {
        site != candidate
            && self.dense.role[site.index()] != Role::Required
            && distance <= self.dense.reach[site.index()]
    }

    /// By site: the values that are worth listing, and the distance within which they lie.
    fn limits(&self, domain: &Domain) -> (Vec<Cost>, Vec<Length>) {
        let (dense, mut cheapest) = (self.dense, vec![NONE; self.dense.site_count()]);
        for assignment in domain
            .candidates
            .iter()
            .flat_map(|it| it.assignments.iter().skip(1))
        {
            let least = &mut cheapest[assignment.site.index()];
            *least = assignment.value.min(*least);
        }
        let limit = |site: SiteId| {
            let (mut least, rate) = (cheapest[site.index()], dense.rate[site.index()]);
            if site == domain.anchor {
                return (NONE, Length::MAX);
            }
            if least == NONE {
                let row = dense.access_row(site);
                let others = domain
                    .sites()
                    .filter(|&it| self.may_serve(it, site, row[it.index()]));
                let Some(nearest) = others.min_by_key(|it| row[it.index()]) else {
                    return (0, -1);
                };
                least = self.scale.up(rate * row[nearest.index()]) + self.potential(site, nearest);
            }
            let limit = least + least / LISTING_DIVISOR;
            match self.scale.down(limit.into()) {
                cost if rate > 0 && self.scale.is_below_ceiling(cost) => (limit, cost / rate),
                _ => (limit, Length::MAX),
            }
        };
        let sites = (0..dense.site_count()).into_par_iter();
        sites.map(|site| limit(SiteId::new(site))).unzip()
    }

    /// Lists the assignments that have a tile or are nearly their site's cheapest.
    fn list_assignments(&self, domain: &mut Domain, budget: &Budget) -> Result<(), Stop> {
        let (limit, farthest) = self.limits(domain);
        // A site that pays nothing needs one assignment, and of two candidates one is not itself.
        let first_two: Vec<SiteId> = domain.sites().take(2).collect();
        let is_idle = |site| self.clients.column_of(site).is_none() && site != domain.anchor;
        domain
            .candidates
            .par_chunks_mut(64)
            .try_for_each(|candidates| {
                let mut head = Head::new(self);
                for Options {
                    site: at,
                    assignments,
                    ..
                } in candidates
                {
                    vectorised!(simd => head.turn_to(simd, *at));
                    let distances = self.dense.fetched_access_row(*at, farthest.len());
                    assignments.clear();
                    assignments.push(head.assignment(*at, 0));
                    for &block in self.layout.blocks(self.row_of[at.index()] as usize) {
                        for &site in self.clients.members(block as usize) {
                            if self.may_serve(*at, site, distances[site.index()]) {
                                assignments.push(head.assignment(site, distances[site.index()]));
                            }
                        }
                    }
                    for (site, (&distance, &farthest)) in
                        distances.iter().zip(&farthest).enumerate()
                    {
                        let site = SiteId::new(site);
                        if distance <= farthest
                            && !head.has_tile(site)
                            && self.may_serve(*at, site, distance)
                        {
                            let assignment = head.assignment(site, distance);
                            let is_wanted = match is_idle(site) {
                                true => first_two.contains(at),
                                false => assignment.value <= limit[site.index()],
                            };
                            assignments.extend(is_wanted.then_some(assignment));
                        }
                    }
                }
                budget.check()
            })
    }

    /// All choices of the candidates at every `stride`-th position that fixing would leave.
    pub fn within_slack(
        &self,
        domain: &Domain,
        (choices, outcome, slack): (&Choices, &Outcome, Cost),
        stride: usize,
        budget: &Budget,
    ) -> Result<Vec<Options>, Stop> {
        let sites: Vec<SiteId> = domain.sites().collect();
        let chain = outcome.as_replica();
        let complete = |at: usize| {
            budget.check()?;
            let mut options = [Options::new(self.dense, &sites, at)];
            let mut head = Head::new(self);
            vectorised!(simd => head.assign_all(simd, &mut options));
            domain.trim(self.dense, &mut options, (choices, outcome, slack), &chain);
            let [mut options] = options;
            options.assignments.shrink_to_fit();
            options.arcs.shrink_to_fit();
            Ok(options)
        };
        let positions = (0..sites.len()).into_par_iter().step_by(stride);
        positions.map(complete).collect()
    }
}
