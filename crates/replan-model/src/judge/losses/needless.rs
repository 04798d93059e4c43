//! Dropping needless replicas: those whose removal keeps every rule and does not raise the cost.
//!
//! The losses name the suspects. Those that do not lean on each other go together, so that thousands
//! take a few rounds, and whatever is left is priced and checked like any other placement.

use replan_graph::SiteId;

use super::Outage;
use crate::{Budget, Decimal, Placement, PriceError, Problem, Role, Rows, Stop};

impl Problem {
    /// `placement` without its needless replicas, as far as `budget` allows. It must keep the rules,
    /// for which `rows` stand. They gain those that a smaller set was seen to break.
    pub fn without_needless(
        &self,
        mut placement: Placement,
        rows: &mut Rows,
        budget: &Budget,
    ) -> Placement {
        while let Ok(Some(fewer)) = self.drop_some(&placement, rows, budget) {
            placement = fewer;
        }
        placement
    }

    /// A placement of fewer of the replicas that is no dearer, unless none is needless.
    fn drop_some(
        &self,
        placement: &Placement,
        rows: &mut Rows,
        budget: &Budget,
    ) -> Result<Option<Placement>, Stop> {
        let replicas = &placement.replicas;
        let mut suspects = self.suspects(placement, rows, budget);
        if suspects.is_empty() {
            return Ok(None);
        }
        let fallbacks = self.fallbacks(replicas, budget)?;
        suspects.retain(|&at| !fallbacks[at].is_too_far);
        // By replica: those that take over its clients, and its neighbours in the write tree.
        let heirs = |own: super::access::Fallback| own.moves.iter().map(|step| step.1).collect();
        let mut leans_on: Vec<Vec<usize>> = fallbacks.into_iter().map(heirs).collect();
        for link in placement
            .write_tree
            .iter()
            .filter(|_| !placement.cost.update.is_zero())
        {
            let [a, b] = link
                .replicas
                .map(|site| replicas.partition_point(|&it| it < site));
            leans_on[a].push(b);
            leans_on[b].push(a);
        }
        let mut most = replicas.len() - rows.min;
        loop {
            let goes = batch(replicas, &suspects, most, &leans_on, rows);
            let rest: Vec<SiteId> = (replicas
                .iter()
                .zip(&goes)
                .filter(|it| !it.1)
                .map(|it| *it.0))
            .collect();
            if rest.len() == replicas.len() {
                return Ok(None);
            }
            budget.check()?;
            // A huge price that both pay would hide the difference in their totals.
            let traffic = |it: &Placement| it.cost.access + it.cost.update;
            let gone = replicas.iter().zip(&goes).filter(|it| *it.1);
            let saved: Decimal = gone
                .map(|(&site, _)| self.storage(site) + self.migration(site))
                .sum();
            match self.price_within(&rest, budget) {
                Err(PriceError::Stopped(stop)) => return Err(stop),
                Ok(fewer) if !self.check(&fewer).is_empty() => self.add_broken_rows(&fewer, rows),
                Ok(fewer) if traffic(&fewer) <= traffic(placement) + saved => {
                    return Ok(Some(fewer));
                }
                _ => {}
            }
            match replicas.len() - rest.len() {
                1 => suspects.retain(|&at| !goes[at]),
                tried => most = tried / 2,
            }
        }
    }

    /// The positions of the replicas that the cost may not need, the greatest saving first.
    fn suspects(&self, placement: &Placement, rows: &Rows, budget: &Budget) -> Vec<usize> {
        let (replicas, total) = (&placement.replicas, placement.cost.total);
        if replicas.len() <= rows.min {
            return Vec::new();
        }
        // Losses are added up in another order than prices, so their last digits may differ.
        let error = self
            .rounding_error(total)
            .and_then(|it| Decimal::from_f64(100.0 * it).ok());
        let (losses, most) = (
            self.costs_without_each(placement, budget),
            total + error.unwrap_or_default(),
        );
        let loads = std::cell::LazyCell::new(|| placement.loads(self));
        let is_suspect = |&at: &usize| match losses[at] {
            Ok(cost) => cost <= most,
            Err(outage) => outage == Outage::Unknown && loads[at].is_zero(),
        };
        // Of equal replicas, the early ones stay.
        let mut suspects: Vec<usize> = (0..replicas.len()).rev().filter(is_suspect).collect();
        suspects.retain(|&at| rows.role[replicas[at].index()] == Role::Free);
        suspects.sort_by_key(|&at| losses[at].ok());
        suspects
    }
}

/// By replica, whether it is among up to `most` of the `suspects` that can go together: the rest keep
/// `rows`, and none leans on another.
fn batch(
    replicas: &[SiteId],
    suspects: &[usize],
    most: usize,
    leans_on: &[Vec<usize>],
    rows: &Rows,
) -> Vec<bool> {
    // By replica: its rows, and how many more of their terms hold without it.
    let mut columns = vec![Vec::new(); replicas.len()];
    for (number, row) in rows.others.iter().enumerate() {
        for (site, is_for) in row.terms() {
            if let Ok(at) = replicas.binary_search(&site) {
                columns[at].push((number, if is_for { -1 } else { 1 }));
            }
        }
    }
    let mut held: Vec<usize> = rows.others.iter().map(|row| row.held(replicas)).collect();
    let (mut goes, mut stays) = (vec![false; replicas.len()], vec![false; replicas.len()]);
    let mut count = 0;
    for &at in suspects {
        let keeps = |&(number, change): &(usize, isize)| {
            let row = &rows.others[number];
            (row.low..=row.high).contains(&held[number].saturating_add_signed(change))
        };
        if count < most
            && !stays[at]
            && !leans_on[at].iter().any(|&it| goes[it])
            && columns[at].iter().all(keeps)
        {
            (goes[at], count) = (true, count + 1);
            leans_on[at].iter().for_each(|&it| stays[it] = true);
            for &(number, change) in &columns[at] {
                held[number] = held[number].saturating_add_signed(change);
            }
        }
    }
    goes
}
