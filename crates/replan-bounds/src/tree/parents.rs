//! The cheapest arcs into each candidate of a partial domain: a quick guess, and an exact search.
//!
//! An arc's *net length* is its cost without the head's price, less its rises. Lengths add up along
//! a shortest path, and the rises of the whole are at most those of its parts. So if a candidate `k`
//! lies on the way from `i` to `j`, then net(i, j) ≥ net(i, k) + net(k, j). A search from `j` may
//! therefore stop at `k` once net(k, j) plus the least net length into `k` reaches the least into
//! `j`. By induction on the hops, if every search has stopped so, none has missed a shorter arc.

use fastrand::Rng;
use rayon::prelude::*;
use replan_graph::SiteId;
use replan_model::{Budget, Cost, Stop};

use super::Dense;
use super::choices::NONE;
use super::clients::NO_SLOT;
use super::domain::{Domain, InArc};
use super::lanes::*;
use super::tuning::{BORROWED_ARCS, LISTED_ARCS, NEAR_CANDIDATES, RANDOM_TAILS};
use super::values::{Head, Values};

/// The candidates that one task searches for.
const CHUNK: usize = 64;

/// What is known of the arcs into one candidate.
#[derive(Default)]
struct Found {
    /// Net lengths with their tails, the least first.
    shortest: Vec<(Cost, SiteId)>,
    /// Lower bounds on those from where the exact search stopped; `None` before it has run.
    frontier: Option<Vec<(Cost, SiteId)>>,
}

impl Found {
    fn net_at(&self, at: usize) -> Cost {
        self.shortest.get(at).map_or(NONE, |it| it.0)
    }

    /// Returns the place that the arc takes, unless it is listed already or too long.
    fn offer(&mut self, arc: (Cost, SiteId)) -> Option<usize> {
        let at = self.shortest.partition_point(|held| *held < arc);
        (at < LISTED_ARCS && self.shortest.get(at) != Some(&arc)).then(|| {
            self.shortest.truncate(LISTED_ARCS - 1);
            self.shortest.insert(at, arc);
            at
        })
    }
}

/// By site, the candidates nearest to each candidate.
fn near_candidates(dense: &Dense, domain: &Domain) -> Vec<Vec<SiteId>> {
    let nearest = |site: SiteId| {
        let row = dense.link_row(site);
        let mut others: Vec<_> = domain.sites().map(|it| (row[it.index()], it)).collect();
        let count = others.len().min(NEAR_CANDIDATES + 1);
        others.select_nth_unstable(count - 1);
        others[..count].iter().map(|it| it.1).collect()
    };
    let of_site = |(site, &is_candidate): (usize, &bool)| match is_candidate {
        true => nearest(SiteId::new(site)),
        false => Vec::new(),
    };
    (domain.is_candidate.par_iter().enumerate().map(of_site)).collect()
}

impl Values<'_> {
    /// Lists the arcs without their values. Returns the vector operations of the exact search.
    pub(super) fn list_arcs(
        &self,
        domain: &mut Domain,
        is_exact: bool,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        if domain.near.is_empty() {
            domain.near = near_candidates(self.dense, domain);
        }
        let mut found: Vec<Found> = domain.sites().map(|_| Found::default()).collect();
        let position = domain.positions();
        let mut pass = |least: Option<&[Cost]>| {
            let work = found.par_chunks_mut(CHUNK).enumerate().map(|(at, found)| {
                let mut search = ArcSearch::new(self, domain, &position);
                vectorised!(simd => search.run(simd, at * CHUNK, found, least));
                budget.check().map(|()| search.work)
            });
            let work = work.try_reduce(|| 0, |a, b| Ok(a + b))?;
            let mut least = vec![NONE; position.len()];
            for (site, found) in domain.sites().zip(&found) {
                least[site.index()] = found.net_at(0);
            }
            Ok((least, work))
        };
        let (mut least, mut work, mut is_settled) = (pass(None)?.0, 0, !is_exact);
        while !is_settled {
            let (now, more) = pass(Some(&least))?;
            (is_settled, least, work) = (now == least, now, work + more);
        }
        // The first candidate is the root if it is a replica at all, so it has no parent.
        found.iter_mut().take(1).for_each(|it| it.shortest.clear());
        for (candidate, found) in domain.candidates.iter_mut().zip(found) {
            let arc = |(_, tail)| InArc { tail, value: 0 };
            candidate.arcs = found.shortest.into_iter().map(arc).collect();
        }
        domain.is_guess = !is_exact;
        Ok(work)
    }
}

struct ArcSearch<'a> {
    values: &'a Values<'a>,
    domain: &'a Domain,
    position: &'a [u32],
    head: Head<'a>,
    /// By site: the last candidate whose search reached it.
    seen_by: Vec<u32>,
    queue: Vec<SiteId>,
    work: usize,
}

impl<'a> ArcSearch<'a> {
    fn new(values: &'a Values<'a>, domain: &'a Domain, position: &'a [u32]) -> Self {
        Self {
            values,
            domain,
            position,
            head: Head::new(values),
            seen_by: vec![NO_SLOT; position.len()],
            queue: Vec::new(),
            work: 0,
        }
    }

    /// Guesses for the candidates from `first` on. Given the `least` net length into each site, it
    /// searches for those that may have missed a shorter arc.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, first: usize, found: &mut [Found], least: Option<&[Cost]>) {
        for (candidate, found) in self.domain.candidates[first..].iter().zip(found) {
            let is_sure = least
                .zip(found.frontier.as_ref())
                .is_some_and(|(least, frontier)| {
                    (frontier.iter()).all(|(net, at)| net + least[at.index()] >= found.net_at(0))
                });
            if !is_sure {
                self.head.turn_to(simd, candidate.site);
                match least {
                    None => self.climb(simd, candidate.site, &candidate.arcs, found),
                    Some(least) => self.search(simd, candidate.site, least, found),
                }
            }
        }
    }

    /// The arc's cost without the head's price; `None` if no placement of interest is that dear.
    #[inline(always)]
    fn length(&self, head: SiteId, tail: SiteId) -> Option<Cost> {
        let Values { dense, scale, .. } = self.values;
        let cost = dense.model.tree_rate * dense.link_row(head)[tail.index()];
        scale.is_below_ceiling(cost).then(|| scale.up(cost))
    }

    /// Tries the `listed` tails, then the head's neighbours and their best tails, and the
    /// neighbours of every tail that turns out to be among the best.
    #[inline(always)]
    fn climb<S: Simd>(&mut self, simd: S, head: SiteId, listed: &[InArc], found: &mut Found) {
        let (domain, mark) = (self.domain, head.index() as u32);
        self.seen_by[head.index()] = mark;
        self.queue.extend(listed.iter().map(|arc| arc.tail));
        for &near in &domain.near[head.index()] {
            self.queue.push(near);
            if let Some(other) = domain.candidates.get(self.position[near.index()] as usize) {
                (self.queue).extend(other.arcs.iter().take(BORROWED_ARCS).map(|arc| arc.tail));
            }
        }
        // Good tails lie in several directions, so a few more are drawn from all candidates.
        let (all, mut rng) = (&domain.candidates, Rng::with_seed(self.head.fingerprint()));
        (self.queue)
            .extend((0..RANDOM_TAILS).map(|_| all[rng.u32(..all.len() as u32) as usize].site));
        self.queue.push(all[0].site);
        let mut done = 0;
        while let Some(&tail) = self.queue.get(done) {
            done += 1;
            if std::mem::replace(&mut self.seen_by[tail.index()], mark) != mark
                && domain.is_candidate[tail.index()]
                && let Some(length) = self.length(head, tail)
                && let Some(place) = found.offer((length - self.head.rise(simd, tail), tail))
                && place < BORROWED_ARCS
            {
                self.queue.extend(&domain.near[tail.index()]);
            }
        }
        self.queue.clear();
    }

    #[inline(always)]
    fn search<S: Simd>(&mut self, simd: S, head: SiteId, least: &[Cost], found: &mut Found) {
        let (dense, mut frontier, mark) = (self.values.dense, Vec::new(), head.index() as u32);
        let Some((graph, distances)) = dense.routes() else {
            // No point lies on the way between two others, so every tail is tried.
            for tail in self.domain.sites().filter(|&tail| tail != head) {
                self.try_tail(simd, head, tail, found);
            }
            found.frontier = Some(frontier);
            return;
        };
        let (row, hops) = (distances.row(head), distances.hops_row(head));
        self.queue.push(head);
        while let Some(site) = self.queue.pop() {
            for (tail, link) in graph.arcs(site) {
                let (from, at) = (site.index(), tail.index());
                if (row[from] + link, hops[from] + 1) != (row[at], hops[at])
                    || std::mem::replace(&mut self.seen_by[at], mark) == mark
                {
                    continue;
                }
                if self.domain.is_candidate[at] {
                    let Some(net) = self.try_tail(simd, head, tail, found) else {
                        continue;
                    };
                    // The margin spares most searches a second run when `least` falls a little.
                    if net + least[at] - least[at].abs() / 16 >= found.net_at(0) {
                        frontier.push((net, tail));
                        continue;
                    }
                }
                self.queue.push(tail);
            }
        }
        found.frontier = Some(frontier);
    }

    /// Offers the arc from `tail` if it may be among the best. Returns no more than its net length.
    #[inline(always)]
    fn try_tail<S: Simd>(
        &mut self,
        simd: S,
        head: SiteId,
        tail: SiteId,
        found: &mut Found,
    ) -> Option<Cost> {
        let length = self.length(head, tail)?;
        let mut net = length - self.head.most_rise(simd, tail);
        self.work += self.values.clients.group_blocks() + 2;
        if net < found.net_at(BORROWED_ARCS) {
            net = length - self.head.rise(simd, tail);
            self.work += self.values.width(tail);
            found.offer((net, tail));
        }
        Some(net)
    }
}
