//! Today's placement, and how another differs from it.

use replan::{Costs, Placement, PriceError, Problem, SiteId};

use crate::figures::{Change, percent, rounded};

/// The replicas that an operator has today, priced.
#[derive(Clone, Debug)]
pub struct Current {
    /// In ascending order.
    pub(crate) replicas: Vec<SiteId>,
    priced: Result<Placement, PriceError>,
    /// Why it is not an allowed placement, if it is not.
    pub(crate) faults: Vec<String>,
}

impl Current {
    /// Prices `replicas`. They may break the limits or leave sites unserved; a report then says so.
    pub fn new(problem: &Problem, replicas: &[SiteId]) -> Self {
        let mut replicas = replicas.to_vec();
        replicas.sort_unstable();
        replicas.dedup();
        let priced = problem.price(&replicas);
        let faults = match &priced {
            Ok(placement) => crate::rules::faults(problem, placement),
            Err(error) => vec![error.to_string()],
        };
        replicas.retain(|site| site.index() < problem.network().site_count());
        Self {
            replicas,
            priced,
            faults,
        }
    }

    /// The placement, if it keeps every limit.
    pub fn allowed(&self) -> Option<&Placement> {
        self.priced.as_ref().ok().filter(|_| self.faults.is_empty())
    }

    pub(crate) fn cost(&self) -> Option<Costs> {
        self.priced.as_ref().ok().map(|placement| placement.cost)
    }

    /// The replicas to add and to remove to reach `target`.
    pub(crate) fn moves(&self, target: &Placement) -> [Vec<SiteId>; 2] {
        moves(&self.replicas, &target.replicas)
    }

    /// What moving to `target` does to the cost, as a sentence.
    pub(crate) fn verdict(&self, target: &Placement) -> String {
        let Some(today) = self.cost().map(|cost| cost.total) else {
            return "Today's placement has no price.".into();
        };
        let change = Change::between(today, target.cost.total);
        let mut amount = rounded(change.size);
        if !today.is_zero() {
            amount += &format!(" ({})", percent(change.size.to_f64() / today.to_f64()));
        }
        match (change.size.is_zero(), change.falls) {
            _ if self.replicas == target.replicas => {
                "This is today's placement: nothing to change.".into()
            }
            (true, _) => "This costs the same as today's placement.".into(),
            (_, true) => format!("This saves {amount} on today's placement."),
            (_, false) => format!("This costs {amount} more than today's placement."),
        }
    }
}

/// The sites to add and to remove to get `from` one ascending list `to` another.
pub(crate) fn moves(from: &[SiteId], to: &[SiteId]) -> [Vec<SiteId>; 2] {
    [lacking(from, to), lacking(to, from)]
}

/// Those of `wanted` that the ascending `held` does not have.
fn lacking(held: &[SiteId], wanted: &[SiteId]) -> Vec<SiteId> {
    let absent = |site: &SiteId| held.binary_search(site).is_err();
    wanted.iter().copied().filter(absent).collect()
}
