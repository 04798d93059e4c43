//! Keeping rows by counting alone, without the network.
//!
//! Free sites that lie in the same rows with the same weights are alike, so all that matters is how
//! many of each *class* hold a replica. Rules on a few attributes leave a tiny integer program,
//! however many sites there are.

mod rules;
mod simplex;
#[cfg(test)]
mod tests;

use replan_graph::SiteId;
use rustc_hash::FxHashMap;

use crate::{Budget, Role, Row, Rows};

/// What counting tells about a set of rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Counted {
    /// These sites, in ascending order, keep every row.
    Kept(Vec<SiteId>),
    /// No set does. This is a proof.
    Infeasible,
    /// The budget ended, or the program is too hard to be settled in about the time of reading it.
    GaveUp,
}

/// `low ≤ Σ weight × count(class) ≤ high`.
struct Constraint {
    terms: Vec<(usize, i64)>,
    low: i64,
    high: i64,
}

/// A whole count for each class, from 0 to its size.
struct Program {
    sizes: Vec<i64>,
    /// The last is the number of replicas.
    constraints: Vec<Constraint>,
}

impl Rows {
    /// Finds a set of sites that keeps every row, or proves that there is none.
    ///
    /// It favours the early sites of `preference`, and any that are not listed come last. Beyond what
    /// the rows need it adds sites up to `wanted` in all, as far as they allow. The result does not
    /// depend on the clock unless `budget` ends. The time is near-linear in the size of the rows.
    pub fn keeping_set(&self, preference: &[SiteId], wanted: usize, budget: &Budget) -> Counted {
        self.keeping_also(None, preference, wanted, budget)
    }

    fn keeping_also<'a>(
        &'a self,
        extra: Option<Weighted<'a>>,
        preference: &[SiteId],
        wanted: usize,
        budget: &Budget,
    ) -> Counted {
        if self.is_contradictory {
            return Counted::Infeasible;
        }
        let mut is_listed = vec![false; self.role.len()];
        let free: Vec<SiteId> = (preference.iter().copied())
            .chain(self.sites_with(Role::Free))
            .filter(|site| self.role[site.index()] == Role::Free)
            .filter(|site| !std::mem::replace(&mut is_listed[site.index()], true))
            .collect();
        let rows = Vec::from_iter(self.others.iter().map(Weighted::from).chain(extra));
        let (program, class) = self.program(&rows, &free);
        let order = || free.iter().map(|site| class[site.index()]);
        let mut sites: Vec<SiteId> = self.sites_with(Role::Required).collect();

        let mut greedy = Greedy::new(&program);
        order().for_each(|class| greedy.take_if_needed(class));
        let more = wanted.saturating_sub(sites.len()) as i64;
        order().for_each(|class| greedy.take_up_to(more, class));
        let mut counts = match greedy.keeps_all() {
            true => greedy.counts,
            false => match simplex::solve(&program, &greedy.counts, budget) {
                Ok(Some(counts)) => counts,
                Ok(None) => return Counted::Infeasible,
                Err(simplex::GaveUp) => return Counted::GaveUp,
            },
        };
        sites.extend(free.iter().filter(|site| {
            let left = &mut counts[class[site.index()]];
            *left -= 1;
            *left >= 0
        }));
        sites.sort_unstable();
        Counted::Kept(sites)
    }

    /// The program on the `free` sites, and by site its class. Classes are numbered as `free` meets them.
    fn program(&self, rows: &[Weighted], free: &[SiteId]) -> (Program, Vec<usize>) {
        let is_free = |site: SiteId| self.role[site.index()] == Role::Free;
        let (mut class, mut class_count) = (vec![0; self.role.len()], 1);
        for row in rows {
            let mut parts = FxHashMap::default();
            for (site, weight) in (row.terms)().filter(|term| is_free(term.0)) {
                let fresh = class_count + parts.len();
                let own = &mut class[site.index()];
                *own = *parts.entry((*own, weight)).or_insert(fresh);
            }
            class_count += parts.len();
        }
        let (mut numbers, mut sizes) = (FxHashMap::default(), Vec::new());
        for site in free {
            let own = &mut class[site.index()];
            *own = *numbers.entry(*own).or_insert_with(|| {
                sizes.push(0);
                sizes.len() - 1
            });
            sizes[*own] += 1;
        }

        let mut last_row = vec![usize::MAX; sizes.len()];
        let mut constraints = Vec::with_capacity(rows.len() + 1);
        for (at, row) in rows.iter().enumerate() {
            let (mut terms, mut held) = (Vec::new(), 0);
            for (site, weight) in (row.terms)().filter(|term| term.1 != 0) {
                let own = class[site.index()];
                match self.role[site.index()] {
                    Role::Required => held += weight,
                    Role::Free if std::mem::replace(&mut last_row[own], at) != at => {
                        terms.push((own, weight));
                    }
                    _ => {}
                }
            }
            let (low, high) = (row.low - held, row.high - held);
            constraints.push(Constraint { terms, low, high });
        }
        let held = self.sites_with(Role::Required).count() as i64;
        constraints.push(Constraint {
            terms: (0..sizes.len()).map(|class| (class, 1)).collect(),
            low: self.min.min(self.role.len() + 1) as i64 - held,
            high: self.max.min(self.role.len()) as i64 - held,
        });
        (Program { sizes, constraints }, class)
    }
}

/// Takes sites one at a time, and never takes a constraint out of its range.
struct Greedy<'a> {
    program: &'a Program,
    /// By class: its constraints, with its weights.
    columns: Vec<Vec<(u32, i64)>>,
    counts: Vec<i64>,
    /// By constraint.
    sums: Vec<i64>,
}

impl<'a> Greedy<'a> {
    fn new(program: &'a Program) -> Self {
        let mut columns = vec![Vec::new(); program.sizes.len()];
        for (at, constraint) in (0..).zip(&program.constraints) {
            for &(class, weight) in &constraint.terms {
                columns[class].push((at, weight));
            }
        }
        Self {
            program,
            columns,
            counts: vec![0; program.sizes.len()],
            sums: vec![0; program.constraints.len()],
        }
    }

    /// Takes a site of `class` if that helps a constraint other than the number of replicas.
    fn take_if_needed(&mut self, class: usize) {
        let helps = |&(at, weight): &(u32, i64)| {
            let (sum, range) = (
                self.sums[at as usize],
                &self.program.constraints[at as usize],
            );
            if weight > 0 {
                sum < range.low
            } else {
                sum > range.high
            }
        };
        if self.columns[class].iter().rev().skip(1).any(helps) {
            self.take_if_allowed(class);
        }
    }

    /// Takes a site of `class` if there are fewer than `wanted`, or than the fewest allowed.
    fn take_up_to(&mut self, wanted: i64, class: usize) {
        let last = self.sums.len() - 1;
        if self.sums[last] < wanted.max(self.program.constraints[last].low) {
            self.take_if_allowed(class);
        }
    }

    fn take_if_allowed(&mut self, class: usize) {
        let fits = |&(at, weight): &(u32, i64)| {
            let range = &self.program.constraints[at as usize];
            let sum = self.sums[at as usize] + weight;
            if weight > 0 {
                sum <= range.high
            } else {
                sum >= range.low
            }
        };
        if self.counts[class] < self.program.sizes[class] && self.columns[class].iter().all(fits) {
            self.counts[class] += 1;
            for &(at, weight) in &self.columns[class] {
                self.sums[at as usize] += weight;
            }
        }
    }

    fn keeps_all(&self) -> bool {
        (self.program.constraints.iter().zip(&self.sums))
            .all(|(range, sum)| (range.low..=range.high).contains(sum))
    }
}

/// Sites with their weights.
type Terms<'a> = Box<dyn Iterator<Item = (SiteId, i64)> + 'a>;

/// A row on sites, as `low ≤ Σ weight × replica ≤ high`.
struct Weighted<'a> {
    terms: Box<dyn Fn() -> Terms<'a> + 'a>,
    low: i64,
    high: i64,
}

impl<'a> From<&'a Row> for Weighted<'a> {
    fn from(row: &'a Row) -> Self {
        let weighted = |(site, is_for)| (site, if is_for { 1 } else { -1 });
        let against = row.against.len() as i64;
        Self {
            terms: Box::new(move || Box::new(row.terms().map(weighted))),
            low: row.low as i64 - against,
            high: row.high as i64 - against,
        }
    }
}
