//! Proving that the objects cannot all fit.
//!
//! Give each resource a weight. Whatever set an object gets, it uses its size times at least the least
//! weight of any of its sets. If those add up to more than the weighted limits, nothing fits. The weights
//! that are tried first are 0 and 1, as a group of sites is a reason that a person can act on.

use std::fmt;

use rayon::prelude::*;
use replan::{Decimal, SiteId, SiteSet};
use replan_model::Budget;

use crate::PackError;
use crate::alone::{Effort, Placer};
use crate::market::Market;
use crate::prices::Prices;
use crate::space::Resources;

/// How many groups of the dearest resources are screened.
const GROUPS: usize = 12;

/// Why the objects cannot all fit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortage {
    /// The sites whose space is too small.
    pub sites: Vec<SiteId>,
    /// Whether the limit on the size moved has a part in it.
    pub includes_moved: bool,
    /// The least that any placement uses of those together.
    pub needed: Decimal,
    /// What they have. If that is enough, they are short only because objects cannot be cut.
    pub available: Decimal,
    reason: String,
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)
    }
}

pub(crate) struct Prover<'a> {
    pub placer: &'a Placer<'a>,
    pub resources: &'a Resources,
    pub spell: fn(&str) -> String,
}

impl Prover<'_> {
    /// Fails if `object` has no placement even when it is alone.
    pub fn check_object(&self, object: usize, budget: &Budget) -> Result<(), PackError> {
        let (bars, size) = (
            self.resources.bars(object),
            self.placer.catalogue.size(object),
        );
        let free = Prices::zero(self.resources.usable.len());
        let alone = self.placer.alone(object, &free, bars.clone());
        if alone.best(&[], Effort::Quick, budget)?.is_some() {
            return Ok(());
        }
        let fail = |reason| Err(PackError::InfeasibleObject(object, reason));
        if let Some(reason) = self.placer.refusal(object, Default::default(), budget)? {
            return fail(reason);
        }
        let (sites, names) = (
            self.resources.moved(),
            self.placer.catalogue.network().names(),
        );
        if bars.sites.len() == sites {
            let most = self.resources.given[..sites].iter().flatten().max();
            let most = most.copied().unwrap_or_default();
            return fail(format!(
                "it fits nowhere: its size is {size}, and no site has more space than {most}"
            ));
        }
        let mut limits = Vec::new();
        if !bars.sites.is_empty() {
            let small = SiteSet::from(bars.sites).describe(names);
            limits.push(format!("without the sites that have less space ({small})"));
        }
        if let Some((most, limit)) = bars.most_added.zip(self.resources.given[sites]) {
            let option = (self.spell)("max_moved");
            limits.push(format!(
                "with the {most} new replicas that {option} {limit} allows"
            ));
        }
        fail(format!(
            "it fits nowhere: its size is {size}, and its rules cannot be kept {}",
            limits.join(" and ")
        ))
    }

    /// Fails if the catalogue is too large for all sites together, or must move too much.
    pub fn check_totals(&self, budget: &Budget) -> Result<(), PackError> {
        let (given, moved) = (&self.resources.given, self.resources.moved());
        let weights = |wanted: bool| {
            let weight = |at: usize| i64::from(given[at].is_some() && (at == moved) == wanted);
            Vec::from_iter((0..=moved).map(weight))
        };
        [false, true]
            .into_iter()
            .try_for_each(|it| self.check(&weights(it), budget))
    }

    /// Fails if the resources that `market` prices highest are too small.
    pub fn check_dearest(&self, market: &Market<'_>, budget: &Budget) -> Result<(), PackError> {
        let prices = &market.balanced;
        let mut levels: Vec<_> = prices.iter().copied().chain([0.0]).collect();
        levels.sort_by(f64::total_cmp);
        let mut jumps: Vec<_> = levels.windows(2).map(|it| (it[1] - it[0], it[1])).collect();
        jumps.sort_by(|a, b| b.0.total_cmp(&a.0));
        let jumps = jumps.iter().take(GROUPS).filter(|it| it.0 > 0.0);
        let group =
            |it: &(f64, f64)| Vec::from_iter(prices.iter().map(|&price| i64::from(price >= it.1)));
        let weighted = [1, 2, 4].map(|digits| Prices::rounded(prices, 0, digits).counts);
        for weights in jumps.map(group).chain(weighted) {
            // No object needs more than its columns do, so most weights can be ruled out on those.
            let floats: Vec<_> = weights.iter().map(|&it| it as f64).collect();
            let needs = market.buyers.iter().map(|buyer| {
                let charges = buyer.pool.columns().map(|it| it.charge(&floats));
                buyer.size * charges.fold(f64::INFINITY, f64::min)
            });
            if needs.sum::<f64>() > self.usable(&weights) as f64 {
                self.check(&weights, budget)?;
            }
        }
        Ok(())
    }

    fn usable(&self, weights: &[i64]) -> i128 {
        let each = weights.iter().zip(&self.resources.usable);
        each.fold(0, |sum, (&weight, usable)| {
            usable.saturating_mul(weight.into()).saturating_add(sum)
        })
    }

    /// No set of `object` weighs less. At a price for each unit of weight that is above twice what the object
    /// can cost, its bound divided by that price is at most the least weight and a half.
    fn least_weight(
        &self,
        object: usize,
        weights: &[i64],
        budget: &Budget,
    ) -> Result<i128, PackError> {
        let size = self.placer.catalogue.size(object).to_f64();
        if size == 0.0 {
            return Ok(0);
        }
        let ceiling = self.placer.ceiling(object);
        let prices = Prices {
            counts: weights.to_vec(),
            exponent: if ceiling > 0.0 {
                (4.0 * ceiling / size).log10().ceil() as i32
            } else {
                0
            },
        };
        let alone = self
            .placer
            .alone(object, &prices, self.resources.bars(object));
        let step = size * 10f64.powi(prices.exponent);
        let mut least = 0;
        for effort in [Effort::Careful, Effort::Exact] {
            let Some((choice, floor)) = alone.best(&[], effort, budget)? else {
                return self.check_object(object, budget).map(|()| 0);
            };
            least = least.max(((floor.bound.to_f64() - floor.error) / step - 0.5).ceil() as i64);
            let added = self.placer.catalogue.items[object].added(&choice.replicas) as i64;
            let sites: i64 = choice.replicas.iter().map(|it| weights[it.index()]).sum();
            if least == sites + added * weights[weights.len() - 1] {
                break;
            }
        }
        Ok(least.into())
    }

    fn check(&self, weights: &[i64], budget: &Budget) -> Result<(), PackError> {
        if weights.iter().all(|&weight| weight == 0) {
            return Ok(());
        }
        let sizes = self.resources.sizes.par_iter().enumerate();
        let needs = sizes.map(|(object, size)| {
            Ok(size.saturating_mul(self.least_weight(object, weights, budget)?))
        });
        let mut needs = needs.collect::<Vec<Result<_, PackError>>>().into_iter();
        let needed =
            needs.try_fold(0i128, |sum, need| need.map(|need| sum.saturating_add(need)))?;
        match needed > self.usable(weights) {
            true => Err(self.shortage(weights, needed)),
            false => Ok(()),
        }
    }

    /// The error for a catalogue of which every placement was tried.
    pub fn indivisible(&self) -> PackError {
        let weights: Vec<_> = self
            .resources
            .given
            .iter()
            .map(|it| i64::from(it.is_some()))
            .collect();
        let moved = self.resources.moved();
        let mut shortage = self.members(&weights, self.resources.sizes.iter().sum());
        shortage.available = self.resources.given[..moved]
            .iter()
            .flatten()
            .copied()
            .sum();
        let Shortage {
            needed, available, ..
        } = shortage;
        shortage.reason = format!(
            "no way of dividing the {} objects among the sites fits; their sizes add up to {needed}, and the limited space to {available}",
            self.resources.sizes.len(),
        );
        if let Some(limit) = self.resources.given[moved] {
            shortage.reason += &format!(", with {} {limit}", (self.spell)("max_moved"));
        }
        PackError::Infeasible(Box::new(shortage))
    }

    fn members(&self, weights: &[i64], needed: i128) -> Shortage {
        let moved = self.resources.moved();
        let limits = weights.iter().zip(&self.resources.given);
        let weighted =
            limits.map(|(&weight, limit)| limit.unwrap_or_default() * (weight as u64).into());
        Shortage {
            sites: (0..moved)
                .filter(|&it| weights[it] > 0)
                .map(SiteId::new)
                .collect(),
            includes_moved: weights[moved] > 0,
            needed: self.resources.value(needed),
            available: weighted.sum(),
            reason: String::new(),
        }
    }

    fn shortage(&self, weights: &[i64], needed: i128) -> PackError {
        let mut shortage = self.members(weights, needed);
        let Shortage {
            needed, available, ..
        } = shortage;
        let sites =
            SiteSet::from(shortage.sites.clone()).describe(self.placer.catalogue.network().names());
        let (option, count) = ((self.spell)("max_moved"), shortage.sites.len());
        let sites = if count == 1 {
            format!("site {sites}")
        } else {
            format!("the sites {sites}")
        };
        let mut reason = match (count, shortage.includes_moved) {
            (0, _) => {
                format!("the objects must move at least {needed}, but {option} is {available}")
            }
            (_, true) => format!(
                "at least {needed} must be moved or else stored at {sites}, but {option} and the space there add up to {available}"
            ),
            _ if count == self.resources.moved() => format!(
                "the catalogue is too large: its replicas need at least {needed}, but all sites together have {available}"
            ),
            _ => format!(
                "the objects need at least {needed} at {sites}, but the space there is {available}"
            ),
        };
        let mut usable = available;
        if needed <= available {
            usable = self.resources.value(self.usable(weights));
            reason += &format!(", of which their sizes can fill {usable}");
        }
        reason += &format!(": {} too little", needed.saturating_sub(usable));
        if let Some(most) = weights.iter().max().filter(|&&most| most > 1) {
            reason += &format!(", where the scarcer of these count up to {most} times");
        }
        shortage.reason = reason;
        PackError::Infeasible(Box::new(shortage))
    }
}
