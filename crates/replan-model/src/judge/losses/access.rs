//! What access costs without each one of the replicas.

use replan_graph::SiteId;

use super::routed::Cells;
use super::{Loss, Outage};
use crate::judge::Loads;
use crate::judge::flow::Flow;
use crate::{Budget, Decimal, Placement, PriceError, Problem, Stop};

/// What the clients of one replica do without it, capacities aside.
#[derive(Clone)]
pub(super) struct Fallback {
    /// The access cost of all sites; `None` if one reaches no replica.
    cost: Option<Decimal>,
    /// Each of its clients, with the position of the replica that it turns to.
    pub moves: Vec<(SiteId, usize)>,
    /// Whether one of them is then beyond the distance limit.
    pub is_too_far: bool,
}

impl Problem {
    /// For each of two or more replicas, the access cost of the others.
    pub(super) fn access_without_each<'a>(
        &self,
        placement: &Placement,
        cells: &dyn Fn() -> &'a Cells,
        budget: &Budget,
    ) -> Result<Vec<Loss>, Stop> {
        let (network, replicas, exact) = (self.network(), &placement.replicas, self.exact_loads());
        if network.is_routed() && network.latencies().is_none() && exact.is_none() {
            return Ok(cells().access_without_each(self, placement));
        }
        let fallbacks = self.fallbacks(replicas, budget)?;
        let mut costs: Vec<Loss> = (fallbacks
            .iter()
            .map(|it| it.cost.ok_or(Outage::Unreachable)))
        .collect();
        let Some(exact) = exact else {
            return Ok(costs);
        };
        let (room, is_pooled) = (exact.room(replicas), self.pools_capacity());
        let all_room = room.iter().fold(0, |sum, room| room.saturating_add(sum));
        let spare = all_room.saturating_sub(exact.load.iter().sum());
        let mut open = crowded(&fallbacks, &exact, replicas);
        open.retain(|&at| costs[at].is_ok());
        for &at in &open {
            costs[at] = match is_pooled && room[at] > spare {
                true => Err(Outage::Overload(exact.value(room[at] - spare))),
                false => Err(Outage::Unknown),
            };
        }
        open.retain(|&at| costs[at] == Err(Outage::Unknown));
        if !open.is_empty() {
            // What the budget cuts short stays unknown.
            let _ = self.transport(replicas, &exact, budget, &mut |with_all| {
                for &at in open.iter().take_while(|_| budget.check().is_ok()) {
                    let start = (!fallbacks[at].is_too_far).then_some(with_all);
                    costs[at] = self.transport_without(replicas, at, start, &exact, budget);
                }
            });
        }
        Ok(costs)
    }

    /// The access cost without the replica `at`. A flow `with_all` is mended if its arcs are enough.
    fn transport_without(
        &self,
        replicas: &[SiteId],
        at: usize,
        with_all: Option<&Flow>,
        exact: &Loads,
        budget: &Budget,
    ) -> Loss {
        let mended = with_all.and_then(|flow| flow.without(at, budget).ok());
        if let Some(flow) = mended.filter(|flow| flow.doubtful().is_empty()) {
            return match flow.unmet() {
                0 => Ok(self.cost_of_flow(&flow, exact)),
                unmet => Err(Outage::Overload(exact.value(unmet))),
            };
        }
        let (others, mut cost) = (
            [&replicas[..at], &replicas[at + 1..]].concat(),
            Decimal::ZERO,
        );
        match self.transport(&others, exact, budget, &mut |flow| {
            cost = self.cost_of_flow(flow, exact)
        }) {
            Ok(()) => Ok(cost),
            Err(PriceError::OverCapacity(shortfall)) => Err(Outage::Overload(shortfall.amount)),
            Err(_) => Err(Outage::Unknown),
        }
    }

    /// By position among the ascending `replicas`.
    pub(super) fn fallbacks(
        &self,
        replicas: &[SiteId],
        budget: &Budget,
    ) -> Result<Vec<Fallback>, Stop> {
        let offers = self.offers(
            replicas,
            &|site| 2 * usize::from(self.has_demand(site)),
            budget,
        )?;
        let position = |replica: SiteId| replicas.partition_point(|&other| other < replica);
        let mut before = vec![Decimal::ZERO; replicas.len()];
        let fresh = Fallback {
            cost: Some(Decimal::ZERO),
            moves: Vec::new(),
            is_too_far: false,
        };
        let mut fallbacks = vec![fresh; replicas.len()];
        for site in self.clients() {
            let [first, rest @ ..] = offers.of(site) else {
                continue;
            };
            let (at, next) = (position(first.replica), rest.first());
            let own = &mut fallbacks[at];
            before[at] = before[at] + first.cost;
            own.cost = own.cost.zip(next).map(|(sum, next)| sum + next.cost);
            own.moves
                .push((site, next.map_or(at, |next| position(next.replica))));
            own.is_too_far |= next.is_none_or(|next| next.is_too_far);
        }
        let total: Decimal = before.iter().copied().sum();
        for (own, before) in fallbacks.iter_mut().zip(before) {
            own.cost = own.cost.map(|cost| total.saturating_sub(before) + cost);
        }
        Ok(fallbacks)
    }
}

/// The replicas without which the sites' first choices overload another.
fn crowded(fallbacks: &[Fallback], exact: &Loads, replicas: &[SiteId]) -> Vec<usize> {
    let load = |&(site, _): &(SiteId, usize)| exact.load[site.index()];
    let mut held: Vec<u128> =
        (fallbacks.iter().map(|it| it.moves.iter().map(load).sum())).collect();
    let room = exact.room(replicas);
    let overloaded: Vec<usize> = (0..held.len()).filter(|&at| held[at] > room[at]).collect();
    let crowds = |&lost: &usize| {
        let moves = &fallbacks[lost].moves;
        moves.iter().for_each(|step| held[step.1] += load(step));
        let spills = moves.iter().any(|step| held[step.1] > room[step.1]);
        moves.iter().for_each(|step| held[step.1] -= load(step));
        spills || overloaded.iter().any(|&at| at != lost)
    };
    (0..fallbacks.len()).filter(crowds).collect()
}
