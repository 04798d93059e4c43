//! Keeping huge numbers that no cheap placement pays from taking up the precision.
//!
//! Suppose that some placement costs less than a *ceiling*. A price, a length or a demand that alone
//! would cost the ceiling can be lowered to where it costs just that. No placement gets dearer, so
//! bounds stay true, and one that then costs less than the ceiling pays none of those numbers.

use replan_graph::SiteId;

use crate::{Decimal, Problem, ProblemError, Role, Scaled, Workload};

/// How far above the cost that the medians suggest the first ceiling lies.
const HEADROOM: f64 = 100.0;
/// Under capacities a length is lowered to where this power of ten of the least demand costs the
/// ceiling. A smaller share may then pay too little, which pricing the answer shows.
const SLIVER: i16 = -2;

impl Problem {
    /// A ceiling that most problems' optimum lies under.
    pub fn likely_ceiling(&self) -> Decimal {
        let (network, sites) = (self.network(), self.network().site_count() as f64);
        let demand = median(network.sites().map(|at| self.reads(at) + self.writes(at)));
        let price = median(
            network
                .sites()
                .map(|at| self.storage(at) + self.migration(at)),
        );
        let length = match network.links() {
            [] => network.extent().typical,
            links => median(links.iter().map(|link| link.2)),
        };
        let cost = HEADROOM * sites * (sites * demand * length + price);
        Decimal::new(1, cost.max(1e-250).log10().ceil() as i16)
    }

    /// The numbers under `ceiling`, with no price on a site whose `role` is decided, and whether any
    /// number had to be lowered.
    pub fn scaled_below(
        &self,
        ceiling: Decimal,
        role: &[Role],
    ) -> Result<(Scaled, bool), ProblemError> {
        let network = self.network();
        let demands = (network.sites()).flat_map(|site| [self.reads(site), self.writes(site)]);
        let costing_ceiling = |least: Option<Decimal>| {
            let least = least?;
            // A link of the write tree may pay only half of a length.
            let exponent = (2.0 * ceiling.to_f64() / least.to_f64()).log10().ceil();
            Some(Decimal::new(1, exponent.clamp(-100.0, 101.0) as i16))
        };
        // A capacity or a coverage can send a sliver of a demand anywhere, so then no demand is lowered.
        let splits = self.may_split();
        let share = if splits {
            Decimal::new(1, SLIVER)
        } else {
            Decimal::ONE
        };
        let longest = costing_ceiling(least_positive(demands).map(|least| least * share));
        let capped = longest.and_then(|longest| network.capped(longest));
        let shortest = match capped.as_ref().unwrap_or(network).links() {
            [] => Some(Decimal::new(1, network.finest_exponent() as i16)),
            links => least_positive(links.iter().map(|link| link.2)),
        };
        let most_demand = costing_ceiling(shortest).filter(|_| !splits);

        let mut is_lowered = capped.is_some();
        let mut column = |most: Option<Decimal>, value: &dyn Fn(SiteId) -> Decimal| {
            let lower = |value: Decimal| {
                let lowered = most.filter(|&most| most < value);
                is_lowered |= lowered.is_some();
                lowered.unwrap_or(value)
            };
            network.sites().map(value).map(lower).collect()
        };
        let mut workload = Workload::new(
            column(most_demand, &|site| self.reads(site)),
            column(most_demand, &|site| self.writes(site)),
            column(Some(ceiling), &|site| match role[site.index()] {
                Role::Free => self.storage(site) + self.migration(site),
                _ => Decimal::ZERO,
            }),
        );
        workload.policy = self.policy();
        let mut scaled = Scaled::new(capped.as_ref().unwrap_or(network), &workload)?;
        scaled.has_exact_lengths &= capped.is_none();
        // Which direction is within a limit may differ, though both were lowered to the same.
        scaled.is_directed = network.extent().is_directed;
        scaled.most_replicas = scaled
            .most_replicas
            .min(self.constraints().max.unwrap_or(usize::MAX));
        let free = network
            .sites()
            .filter(|site| role[site.index()] == Role::Free);
        let least_price = free
            .map(|site| scaled.price[site.index()])
            .min()
            .unwrap_or(0);
        let required = role.iter().filter(|&&role| role == Role::Required).count();
        scaled.cheap_replicas = (required, scaled.cost_value(least_price - 1).to_f64());
        Ok((scaled, is_lowered))
    }
}

fn least_positive(values: impl Iterator<Item = Decimal>) -> Option<Decimal> {
    values.filter(|value| !value.is_zero()).min()
}

/// The lower median of the values that are not zero, or zero.
fn median(values: impl Iterator<Item = Decimal>) -> f64 {
    let positive = values.filter(|value| !value.is_zero());
    let mut values: Vec<f64> = positive.map(Decimal::to_f64).collect();
    match values.len() {
        0 => 0.0,
        count => *(values.select_nth_unstable_by((count - 1) / 2, f64::total_cmp)).1,
    }
}
