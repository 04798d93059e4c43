//! Running a plan at one multiplier on the count after another, and reading off the best placement.

use replan_model::{Cost, Halt, Instance, Meter, ReplicaSet};

use super::context::{Context, DEAREST, Pricing, Rules};
use super::count::Priced;
use super::pass;
use super::plan::Step;

/// The passes of one search.
pub(super) struct Passes<'a, 'b> {
    pub instance: &'a Instance,
    pub steps: &'a [Step],
    pub rules: Rules,
    pub meter: &'a mut Meter<'b>,
}

impl Passes<'_, '_> {
    fn run(&mut self, instance: &Instance, pricing: Pricing) -> Result<Option<ReplicaSet>, Halt> {
        let mut cx = Context::new(instance, self.rules, pricing, self.meter);
        let (_, whole) = pass::run(self.steps, &mut cx)?.remove(0);
        let is_counted = pricing.slack.is_some();
        let allowed = (whole.offers.iter()).filter(|offer| {
            offer.cost <= DEAREST && (!is_counted || offer.count as usize >= instance.min)
        });
        let plain = |cost: Cost, count: usize| cost - pricing.multiplier * count as Cost;
        Ok(allowed
            .min_by_key(|offer| plain(offer.cost, offer.count as usize))
            .map(|best| {
                let replicas = cx.traces.sites(best.trace);
                let charged = if is_counted {
                    best.count as usize
                } else {
                    replicas.len()
                };
                ReplicaSet {
                    cost: plain(best.cost, charged),
                    replicas,
                }
            }))
    }
}

impl Priced for Passes<'_, '_> {
    type Error = Halt;

    fn solve(&mut self, pricing: Pricing) -> Result<Option<ReplicaSet>, Halt> {
        self.run(self.instance, pricing)
    }

    fn solve_counting(&mut self, counting: &Instance) -> Result<Option<ReplicaSet>, Halt> {
        self.run(counting, Pricing::default())
    }
}
