//! From Lagrangian values to a bound, in exact integers.
//!
//! With the multipliers moved into the values, every site simply takes its cheapest choice: to be
//! served, or to be a replica and fed. The anchor instead picks the root. A price μ on each replica
//! stands in for the limits on their number. The sum of the choices is a lower bound, and any
//! placement costs at least that bound plus the *excess* of each of its choices over the cheapest.

use replan_graph::SiteId;
use replan_model::Cost;

use super::domain::{Dense, Domain, Exhausted};

/// The value of a choice that is not available. No real value or excess comes near half of it.
pub(crate) const NONE: Cost = i64::MAX / 2;

/// Each site's cheapest choices of each kind, before the price on replicas.
pub(crate) struct Choices {
    pub served: Vec<Cost>,
    pub fed: Vec<Cost>,
    /// For each host, by site: its value as the root.
    pub rooted: Vec<Cost>,
}

/// The cheapest choices at one price on replicas.
pub(crate) struct Outcome {
    pub bound: i128,
    /// Each site's cheapest value.
    pub cheapest: Vec<Cost>,
    /// For each host, by site: the excess of being the root, or [`NONE`].
    pub root_excess: Vec<Cost>,
    /// For each host, by site: the excess of being a replica other than the root, or [`NONE`].
    pub fed_excess: Vec<Cost>,
}

impl Choices {
    pub fn of(domain: &Domain) -> Self {
        let none = vec![NONE; domain.is_host.len()];
        let (mut served, mut fed, mut rooted) = (none.clone(), none.clone(), none);
        for host in &domain.hosts {
            let at = host.site.index();
            // The anchor is no chooser: its entry here holds its label of the host at hand.
            for label in &host.labels[1..] {
                let held = &mut served[label.site.index()];
                *held = label.value.min(*held);
            }
            match domain.anchor {
                None => fed[at] = host.labels[0].value,
                Some(anchor) if anchor == host.site => rooted[at] = host.labels[0].value,
                Some(anchor) => {
                    rooted[at] = std::mem::replace(&mut served[anchor.index()], NONE);
                    fed[at] = host
                        .feeds
                        .iter()
                        .map(|feed| feed.value)
                        .min()
                        .unwrap_or(NONE);
                }
            }
        }
        Self {
            served,
            fed,
            rooted,
        }
    }

    /// The ends of the range of prices that make the number of replicas fit its limits.
    pub fn price_range(&self, dense: Dense, domain: &Domain) -> [Cost; 2] {
        let (min, max) = (dense.instance.min, dense.instance.max);
        if min <= 1 && max >= domain.hosts.len() {
            return [0, 0];
        }
        let root = (domain.hosts.iter().map(|host| host.site.index()))
            .filter(|&at| self.rooted[at] < NONE)
            .min_by_key(|&at| self.rooted[at] - self.served[at].min(self.fed[at]));
        let mut taken = usize::from(root.is_some());
        // A site becomes a replica while the price is below its gain.
        let mut gains = Vec::new();
        for at in domain
            .hosts
            .iter()
            .map(|host| host.site.index())
            .filter(|&at| Some(at) != root)
        {
            match (self.served[at] < NONE, self.fed[at] < NONE) {
                (true, true) => gains.push(self.served[at] - self.fed[at]),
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

    pub fn at_price(
        &self,
        dense: Dense,
        domain: &Domain,
        price: Cost,
    ) -> Result<Outcome, Exhausted> {
        let priced = |value: Cost| if value < NONE { value + price } else { NONE };
        let mut cheapest: Vec<Cost> = self
            .served
            .iter()
            .zip(&self.fed)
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
            let stranded = Some(SiteId::new(at)) != domain.anchor;
            if stranded && (self.rooted[at] == NONE || forced_root.replace(at).is_some()) {
                return Err(Exhausted);
            }
        }
        let limit = if price > 0 {
            dense.instance.max
        } else {
            dense.instance.min
        };
        let mut bound = cheapest
            .iter()
            .map(|&value| i128::from(value))
            .sum::<i128>();
        bound -= i128::from(price) * limit as i128;

        let excess = |value: Cost, at: usize| {
            if value < NONE {
                value + price - cheapest[at]
            } else {
                NONE
            }
        };
        let fed_excess = self
            .fed
            .iter()
            .enumerate()
            .map(|(at, &value)| excess(value, at))
            .collect();
        let mut root_excess: Vec<Cost> = (self.rooted.iter().enumerate())
            .map(|(at, &value)| {
                if forced_root.is_none_or(|root| root == at) {
                    excess(value, at)
                } else {
                    NONE
                }
            })
            .collect();
        if domain.anchor.is_some() {
            let least = root_excess
                .iter()
                .copied()
                .min()
                .filter(|&least| least < NONE)
                .ok_or(Exhausted)?;
            root_excess
                .iter_mut()
                .filter(|excess| **excess < NONE)
                .for_each(|excess| *excess -= least);
            bound += i128::from(least);
        }
        Ok(Outcome {
            bound,
            cheapest,
            root_excess,
            fed_excess,
        })
    }
}
