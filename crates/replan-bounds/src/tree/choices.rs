//! From Lagrangian values to a bound, in exact integers.
//!
//! With the multipliers moved into the values, every site takes its cheapest choice on its own: to be
//! served by another, or to be a replica with an arc from a parent. The anchor instead picks the root.
//! The multiplier on the count is added to each replica's value here. The sum of the choices is a lower
//! bound, and any placement costs at least that bound plus the reduced costs of its own choices.

use replan_model::Cost;

use super::Dense;
use super::domain::Domain;
use super::scale::Scale;
use crate::relaxation::Exhausted;

/// The value of a choice that is not available. No real value or reduced cost comes near half of it.
pub(crate) const NONE: Cost = i64::MAX / 2;

/// Each site's cheapest choices of each kind, before the multiplier on the count.
pub(super) struct Choices {
    pub served: Vec<Cost>,
    pub as_child: Vec<Cost>,
    /// For each candidate, by site: its value as the root.
    pub as_root: Vec<Cost>,
}

/// The cheapest choices at one multiplier on the count.
pub(super) struct Outcome {
    pub bound: i128,
    /// Each site's cheapest value.
    pub cheapest: Vec<Cost>,
    /// For each candidate, by site: the reduced cost of being the root, or [`NONE`].
    pub root_reduced: Vec<Cost>,
    /// For each candidate, by site: the reduced cost of being a replica other than the root, or [`NONE`].
    pub child_reduced: Vec<Cost>,
}

impl Outcome {
    /// By site: the reduced cost of being a replica at all.
    pub fn as_replica(&self) -> Vec<Cost> {
        let both = self.root_reduced.iter().zip(&self.child_reduced);
        both.map(|(root, child)| *root.min(child)).collect()
    }
}

impl Choices {
    pub fn of(domain: &Domain) -> Self {
        let none = vec![NONE; domain.is_candidate.len()];
        let (mut served, mut as_child, mut as_root) = (none.clone(), none.clone(), none);
        for candidate in &domain.candidates {
            let at = candidate.site.index();
            // The anchor's assignment to a candidate makes that the root, so it is taken out again below.
            for assignment in &candidate.assignments[1..] {
                let held = &mut served[assignment.site.index()];
                *held = assignment.value.min(*held);
            }
            if domain.anchor == candidate.site {
                as_root[at] = candidate.assignments[0].value;
            } else {
                as_root[at] = std::mem::replace(&mut served[domain.anchor.index()], NONE);
                as_child[at] = (candidate.arcs.iter().map(|arc| arc.value).min()).unwrap_or(NONE);
            }
        }
        Self {
            served,
            as_child,
            as_root,
        }
    }

    /// The ends of the range of multipliers under which the number of replicas keeps the count.
    pub fn multiplier_range(&self, dense: &Dense, domain: &Domain) -> [Cost; 2] {
        let (min, max) = (dense.model.rows.min, dense.model.rows.max);
        if min <= 1 && max >= domain.candidates.len() {
            return [0, 0];
        }
        let root = (domain
            .candidates
            .iter()
            .map(|candidate| candidate.site.index()))
        .filter(|&at| self.as_root[at] < NONE)
        .min_by_key(|&at| self.as_root[at] - self.served[at].min(self.as_child[at]));
        let mut taken = usize::from(root.is_some());
        // A site becomes a replica while the multiplier is below its gain.
        let mut gains = Vec::new();
        for at in domain
            .candidates
            .iter()
            .map(|candidate| candidate.site.index())
            .filter(|&at| Some(at) != root)
        {
            match (self.served[at] < NONE, self.as_child[at] < NONE) {
                (true, true) => gains.push(self.served[at] - self.as_child[at]),
                (false, true) => taken += 1,
                _ => {}
            }
        }
        gains.sort_unstable_by(|a, b| b.cmp(a));
        let wanted = taken + gains.partition_point(|&gain| gain > 0);
        let count = wanted
            .min(max)
            .max(min)
            .saturating_sub(taken)
            .min(gains.len());
        let (last_in, first_out) = (
            count.checked_sub(1).map(|at| gains[at]),
            gains.get(count).copied(),
        );
        let ends = [first_out.or(last_in), last_in.or(first_out)].map(|end| end.unwrap_or(0));
        ends.map(|end| match wanted {
            _ if min == max => end,
            _ if wanted > max => end.max(0),
            _ if wanted < min => end.min(0),
            _ => 0,
        })
    }

    /// The cheapest choices at `multiplier`, and the slack: how far a placement below `upper_bound`
    /// can exceed them, unless that is too far to matter.
    pub fn within(
        &self,
        dense: &Dense,
        domain: &Domain,
        multiplier: Cost,
        scale: Scale,
        upper_bound: Cost,
    ) -> Result<(Outcome, Option<Cost>), Exhausted> {
        /// Past this, sums of reduced costs could overflow.
        const LARGEST_SLACK: i128 = 1 << 59;
        let outcome = self.at(dense, domain, multiplier)?;
        match i128::from(scale.up(upper_bound - 1)) - outcome.bound {
            ..0 => Err(Exhausted),
            slack => Ok((outcome, (slack <= LARGEST_SLACK).then_some(slack as Cost))),
        }
    }

    fn at(&self, dense: &Dense, domain: &Domain, multiplier: Cost) -> Result<Outcome, Exhausted> {
        let priced = |value: Cost| {
            if value < NONE {
                value + multiplier
            } else {
                NONE
            }
        };
        let mut cheapest: Vec<Cost> = self
            .served
            .iter()
            .zip(&self.as_child)
            .map(|(&s, &f)| s.min(priced(f)))
            .collect();
        // A site with no choice left can only be the root.
        let mut forced_root = None;
        for (at, value) in cheapest
            .iter_mut()
            .enumerate()
            .filter(|(_, value)| **value == NONE)
        {
            *value = 0;
            let stranded = at != domain.anchor.index();
            if stranded && (self.as_root[at] == NONE || forced_root.replace(at).is_some()) {
                return Err(Exhausted);
            }
        }
        let limit = if multiplier > 0 {
            dense.model.rows.max
        } else {
            dense.model.rows.min
        };
        let mut bound = cheapest
            .iter()
            .map(|&value| i128::from(value))
            .sum::<i128>();
        bound += domain.constant - i128::from(multiplier) * limit as i128;

        let reduced = |value: Cost, at: usize| {
            if value < NONE {
                value + multiplier - cheapest[at]
            } else {
                NONE
            }
        };
        let child_reduced = self
            .as_child
            .iter()
            .enumerate()
            .map(|(at, &value)| reduced(value, at))
            .collect();
        let mut root_reduced: Vec<Cost> = (self.as_root.iter().enumerate())
            .map(|(at, &value)| {
                if forced_root.is_none_or(|root| root == at) {
                    reduced(value, at)
                } else {
                    NONE
                }
            })
            .collect();
        let least = root_reduced.iter().copied().min();
        let least = least.filter(|&least| least < NONE).ok_or(Exhausted)?;
        (root_reduced.iter_mut().filter(|it| **it < NONE)).for_each(|reduced| *reduced -= least);
        bound += i128::from(least);
        Ok(Outcome {
            bound,
            cheapest,
            root_reduced,
            child_reduced,
        })
    }
}
