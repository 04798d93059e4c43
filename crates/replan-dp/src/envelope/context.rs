//! What one pass of the dynamic program solves, and the arithmetic and bounds that its tables share.

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Halt, Instance, MAX_COST, Meter, Role, Stop};

use crate::trace::Traces;

/// Stands for "any distance" and "any load". No simple path is longer. Loads saturate here, which
/// changes only costs above [`DEAREST`].
pub(crate) const FAR: i64 = 1 << 61;

/// The multiplier on the count, times any number of replicas, is at most this in size.
pub(crate) const MAX_MULTIPLIER_TERM: Cost = MAX_COST;

/// No placement costs more, the multiplier on the count included.
pub(crate) const DEAREST: Cost = 4 * MAX_COST + MAX_MULTIPLIER_TERM;

/// `cost + load·distance`, unless that is too much for a part of any placement.
#[inline]
pub(super) fn pay(cost: Cost, load: Cost, distance: Length) -> Option<Cost> {
    let total = value(cost, load, distance);
    (total <= i128::from(DEAREST + MAX_MULTIPLIER_TERM)).then_some(total as Cost)
}

#[inline]
pub(crate) fn value(cost: Cost, load: Cost, distance: Length) -> i128 {
    i128::from(cost) + i128::from(load) * i128::from(distance)
}

#[inline]
pub(crate) fn add_capped(a: i64, b: i64) -> i64 {
    (a + b).min(FAR)
}

/// The pruning rules that go beyond plain dominance. Tests switch them off one by one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// See [`Context::farthest`].
    pub worth_a_replica: bool,
    /// A part that supplies a site is sent either a whole bridge's load or all the demand outside.
    pub outside_load: bool,
    /// The two ends of a part are no farther from replicas than each other plus their distance.
    pub triangle: bool,
    /// The entries of a long chain are updated lazily.
    pub backlog: bool,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            worth_a_replica: true,
            outside_load: true,
            triangle: true,
            backlog: true,
        }
    }
}

/// How a pass treats the number of replicas.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pricing {
    /// The Lagrange multiplier on the count, which is added to the price of each replica.
    pub multiplier: Cost,
    /// Without it the pass ignores the count. With it, the pass finds the best placement within the
    /// count limits if that is at most this much dearer than the best of any count.
    pub slack: Option<Cost>,
}

/// The state of one pass.
pub(crate) struct Context<'a, 'b> {
    pub instance: &'a Instance,
    pub rules: Rules,
    pub pricing: Pricing,
    /// Whether some site limits its distance, so that cost is not concave in an offset.
    pub has_reach: bool,
    pub total_demand: Cost,
    pub traces: Traces,
    /// The most replicas.
    most: u32,
    /// Counts above this are kept as this; see [`Self::add_counts`].
    saturation: u32,
    pub meter: &'a mut Meter<'b>,
}

impl<'a, 'b> Context<'a, 'b> {
    pub fn new(
        instance: &'a Instance,
        rules: Rules,
        pricing: Pricing,
        meter: &'a mut Meter<'b>,
    ) -> Self {
        let saturates =
            pricing.slack.is_some() && pricing.multiplier <= 0 && !instance.limits_max();
        let narrow = |count: usize| count.min(u32::MAX as usize) as u32;
        Self {
            instance,
            rules,
            pricing,
            has_reach: instance.limits_reach(),
            total_demand: instance.demand.iter().sum(),
            traces: Traces::new(),
            most: narrow(instance.max),
            saturation: narrow(if saturates { instance.min } else { usize::MAX }),
            meter,
        }
    }

    /// Counts `work`, and now and then checks the budget with `bytes` in use by the current step.
    #[inline]
    pub fn spend(&mut self, work: usize, bytes: usize) -> Result<(), Halt> {
        if self.traces.is_exhausted() {
            return Err(Stop::MemoryLimit.into());
        }
        // Growing vectors double.
        (self.meter).spend(work, || 2 * (bytes + self.traces.bytes()))
    }

    /// The count of the union of two replica sets, and what to add to the sum of their costs.
    ///
    /// With a minimum alone, replicas beyond it are neither counted nor given the (negative)
    /// multiplier. That only makes an entry dearer, and no allowed placement is charged for fewer than
    /// the minimum, so the slack still covers it.
    #[inline]
    pub fn add_counts(&self, a: u32, b: u32) -> Option<(u32, Cost)> {
        let count = (a + b).min(self.saturation);
        let refund = -self.pricing.multiplier * Cost::from(a + b - count);
        (count <= self.most).then_some((count, refund))
    }

    /// The count and the cost of a replica at `site`.
    #[inline]
    pub fn replica(&self, site: SiteId) -> (u32, Cost) {
        let price = self.instance.price[site.index()] + self.pricing.multiplier;
        (u32::from(self.pricing.slack.is_some()), price)
    }

    /// How far from its replica `site` can be, in an optimal solution, while `load` passes through it.
    ///
    /// Making the site a replica and its parent link a bridge saves `(load - tree_rate)·distance` for
    /// one more price. That cannot gain more than the slack.
    #[inline]
    pub fn farthest(&self, site: SiteId, load: Cost) -> Length {
        let net_load = load - self.instance.tree_rate;
        let reach = self.instance.reach[site.index()].min(FAR);
        match self.instance.role[site.index()] {
            Role::Required => 0,
            Role::Free if net_load > 0 && self.rules.worth_a_replica => {
                reach.min(self.allowance(site) / net_load)
            }
            _ => reach,
        }
    }

    /// The most load that can pass through `site` at `distance` from its replica, by the same argument.
    pub fn heaviest(&self, site: SiteId, distance: Length) -> Cost {
        match self.instance.role[site.index()] {
            Role::Free if distance > 0 && self.rules.worth_a_replica => {
                (self.instance.tree_rate + self.allowance(site) / distance).min(FAR)
            }
            _ => FAR,
        }
    }

    fn allowance(&self, site: SiteId) -> Cost {
        self.replica(site).1.max(0) + self.pricing.slack.unwrap_or(0)
    }
}
