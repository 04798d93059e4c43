//! A problem relaxed to set covering: so many replicas, with one near every client.
//!
//! It keeps the sites' roles, the largest count, and that some sets of sites hold a replica. So if it
//! has no answer then nor has the problem, and an answer is worth judging. Few clients ever bind, so
//! one gets its row only once a cover has missed it.

use std::cmp::Reverse;

use replan::{Decimal, Problem, SiteId};
use replan_model::{Budget, Role, Rows};

use crate::cover::{Answer, Column, Proof, Row, Swaps, disjoint_rows};
use crate::measure::nearest;

/// The work of a quick local search for each column, which is about 3 ms for a thousand.
const QUICK_WORK: i64 = 300;
/// The most work between two looks at the clock.
const LONGEST_TURN: i64 = 4_000_000;
/// A unit of a proof's work takes about a third of the time of one of local search.
const PROOF_SHARE: i64 = 6;
/// A proof is much shorter with every client's row, if they have no more columns than this in all.
const ALL_ROWS_UP_TO: usize = 4_000_000;
/// What a row's column takes in the local search and in the proof.
const BYTES_PER_TERM: usize = 40;
/// What a proof's nodes may hold where there is no limit.
const PROOF_BYTES: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// A short local search.
    Quick,
    /// A short proof too.
    Bound,
    /// Both in turn, until the budget ends.
    Full,
}

/// Replicas, with the greatest distance of a client from its nearest.
pub(crate) type Cover = (Vec<SiteId>, Decimal);

pub(crate) enum Outcome {
    Found(Cover),
    None,
    Open,
}

pub(crate) struct Covering<'a> {
    problem: &'a Problem,
    role: &'a [Role],
    /// The rows that do not depend on the radius.
    fixed: Vec<Row>,
    /// The clients that have a row.
    active: Vec<SiteId>,
    /// The last cover that was found.
    start: Vec<Column>,
}

impl<'a> Covering<'a> {
    pub fn new(problem: &'a Problem, rows: &'a Rows) -> Self {
        let mut covering = Self {
            problem,
            role: &rows.role,
            fixed: Vec::new(),
            active: Vec::new(),
            start: Vec::new(),
        };
        let sets = rows
            .others
            .iter()
            .filter(|row| row.low > row.against.len())
            .map(|row| row.sites.clone());
        let required = rows.sites_with(Role::Required).map(|site| vec![site]);
        let all = sets
            .chain(required)
            .chain([problem.network().sites().collect()]);
        covering.fixed = all.map(|sites| covering.row(&sites)).collect();
        covering
    }

    fn row(&self, sites: &[SiteId]) -> Row {
        let usable = sites
            .iter()
            .filter(|site| self.role[site.index()] != Role::Forbidden);
        usable.map(|site| site.index() as Column).collect()
    }

    fn ball(&self, client: SiteId, radius: Option<Decimal>) -> Row {
        self.row(&self.problem.network().within(client, radius))
    }

    /// Whether at most `size` replicas can have one within `radius` of every client.
    pub fn decide(
        &mut self,
        radius: Option<Decimal>,
        size: usize,
        effort: Effort,
        budget: &Budget,
    ) -> Outcome {
        let count = self.role.len();
        let mut swaps = Swaps::new(count, self.start.clone());
        let (mut listed, mut terms) = (0, 0);
        let (mut proof, mut turn) = (None, (QUICK_WORK * count as i64).min(LONGEST_TURN));
        let mut work = turn;
        loop {
            // The rows that are new since the last round.
            while listed < self.fixed.len() + self.active.len() {
                let row = match listed.checked_sub(self.fixed.len()) {
                    Some(at) => self.ball(self.active[at], radius),
                    None => self.fixed[listed].clone(),
                };
                (listed, terms) = (listed + 1, terms + row.len());
                if row.is_empty() {
                    return Outcome::None;
                } else if budget
                    .check()
                    .and(budget.check_memory(terms * BYTES_PER_TERM))
                    .is_err()
                {
                    return Outcome::Open;
                }
                swaps.add(row);
            }
            let cover = if swaps.search(size, &mut work) {
                swaps.chosen.clone()
            } else if proof.is_none() && disjoint_rows(&swaps.rows, count) > size {
                return Outcome::None;
            } else if effort == Effort::Quick || budget.check().is_err() {
                return Outcome::Open;
            } else {
                let bytes = budget.memory.map_or(PROOF_BYTES, |it| it / 2);
                let begun = proof.get_or_insert_with(|| {
                    Proof::new(
                        self.rows_to_prove(&swaps.rows, radius, budget),
                        count,
                        size,
                        bytes,
                    )
                });
                turn = if effort == Effort::Bound {
                    LONGEST_TURN
                } else {
                    (2 * turn).min(LONGEST_TURN)
                };
                let mut left = PROOF_SHARE * turn;
                work = turn;
                match begun.search(&mut left) {
                    Answer::None => return Outcome::None,
                    // Without a proof or a deadline, nothing would end the local search.
                    Answer::Unknown
                        if effort == Effort::Bound || (left > 0 && budget.deadline.is_none()) =>
                    {
                        return Outcome::Open;
                    }
                    Answer::Unknown => continue,
                    Answer::Cover(cover) => {
                        proof = None;
                        cover
                    }
                }
            };
            if let Some(found) = self.judge(&cover, radius) {
                self.start = cover;
                return Outcome::Found(found);
            }
            // A round of new rows is progress, which earns more work.
            work = work.max(turn / 2);
        }
    }

    /// Every client's row if those are few enough, and otherwise the rows so far.
    fn rows_to_prove(&self, so_far: &[Row], radius: Option<Decimal>, budget: &Budget) -> Vec<Row> {
        let most = ALL_ROWS_UP_TO.min(budget.memory.unwrap_or(usize::MAX) / (2 * BYTES_PER_TERM));
        let mut terms = 0;
        let mut rows = self.fixed.clone();
        for client in self.problem.clients() {
            rows.push(self.ball(client, radius));
            terms += rows[rows.len() - 1].len();
            if terms > most || budget.check().is_err() {
                return so_far.to_vec();
            }
        }
        rows
    }

    /// `cover` if it is near every client. Otherwise some that it misses become active: the farthest
    /// first, and none that is near another.
    fn judge(&mut self, cover: &[Column], radius: Option<Decimal>) -> Option<Cover> {
        let mut replicas = Vec::from_iter(cover.iter().map(|&column| SiteId::new(column as usize)));
        replicas.sort_unstable();
        let distances = nearest(self.problem, &replicas);
        let distance = |site: &SiteId| distances[site.index()];
        let is_missed = |site: &SiteId| {
            distance(site).is_none_or(|it| radius.is_some_and(|radius| it > radius))
        };
        let mut missed = Vec::from_iter(self.problem.clients().filter(is_missed));
        if missed.is_empty() {
            let worst = self
                .problem
                .clients()
                .filter_map(|site| distance(&site))
                .max();
            return Some((replicas, worst.unwrap_or_default()));
        }
        missed.sort_by_key(|site| (distance(site).is_some(), Reverse(distance(site))));
        let (mut is_near, before) = (vec![false; self.role.len()], self.active.len());
        for site in missed {
            if !is_near[site.index()] && self.active.len() - before <= before + cover.len() {
                let near = self.problem.network().within(site, radius);
                near.iter().for_each(|other| is_near[other.index()] = true);
                self.active.push(site);
            }
        }
        None
    }
}
