//! What access costs without each one of the replicas, for about the work of one pricing.

use replan_graph::SiteId;

use super::access::Choice;
use super::flow::{Arcs, Flow};
use super::shares::Loads;
use crate::{Decimal, Problem};

/// Why the replicas that are left cannot serve all demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outage {
    /// Some site reaches none of them.
    Unreachable,
    /// They have no room for this much load.
    Overload(Decimal),
}

/// A replica by its position, and what a site pays there.
type Offer = Option<(usize, Decimal)>;

/// What the clients of one replica do without it, capacities aside.
struct Fallback {
    /// The access cost of all sites; `None` if one reaches no replica.
    cost: Option<Decimal>,
    /// Each of its clients, with the replica that it turns to.
    moves: Vec<(SiteId, usize)>,
}

impl Problem {
    /// For each of the ascending `replicas`, the access cost that [`price`](Self::price) would give
    /// the others. All of them together must reach every site with demand.
    #[doc(hidden)]
    pub fn access_without_each(&self, replicas: &[SiteId]) -> Vec<Result<Decimal, Outage>> {
        let offers = self.two_cheapest(replicas);
        let fallbacks = self.fallbacks(&offers, replicas.len());
        let mut costs: Vec<_> = (fallbacks.iter())
            .map(|fallback| fallback.cost.ok_or(Outage::Unreachable))
            .collect();
        let Some(exact) = self.exact_loads() else {
            return costs;
        };
        let mut crowded = crowded(&fallbacks, &exact, replicas);
        crowded.retain(|&at| costs[at].is_ok());
        if !crowded.is_empty() {
            let arcs = Arcs::new(self, replicas, 1);
            let with_all = Flow::new(&arcs, &exact.load, exact.room(replicas));
            for at in crowded {
                let flow = with_all.without(at);
                costs[at] = match flow.unmet.is_empty() {
                    true => Ok(self.cost_of_parts(&self.parts(&flow, &exact))),
                    false => Err(Outage::Overload(exact.unmet(&flow))),
                };
            }
        }
        costs
    }

    /// By site, its two best replicas.
    fn two_cheapest(&self, replicas: &[SiteId]) -> Vec<[Offer; 2]> {
        let network = self.network();
        let at = |replica: SiteId| replicas.partition_point(|&other| other < replica);
        if network.reach_is_transitive() && network.latencies().is_none() {
            // With one measure that is the same both ways, the nearest is the cheapest.
            let each_alone: Vec<usize> = (0..network.site_count()).collect();
            let offers = |(site, nearest): (SiteId, [Option<(SiteId, Decimal)>; 2])| {
                let trips = self.reads(site) + self.writes_to_own_replica(site);
                nearest.map(|way| way.map(|(replica, length)| (at(replica), trips * length)))
            };
            let nearest = network.two_nearest(replicas, &each_alone);
            return network.sites().zip(nearest).map(offers).collect();
        }
        let mut best: Vec<[Option<Choice>; 2]> = vec![[None; 2]; network.site_count()];
        for &replica in replicas {
            for ([first, second], mut choice) in best.iter_mut().zip(self.choices(replica)) {
                for held in [first, second] {
                    if choice.is_some_and(|new| held.is_none_or(|held| new < held)) {
                        std::mem::swap(held, &mut choice);
                    }
                }
            }
        }
        let offer = |choice: Option<Choice>| choice.map(|it| (at(it.replica), it.cost));
        best.into_iter().map(|both| both.map(offer)).collect()
    }

    fn fallbacks(&self, offers: &[[Offer; 2]], count: usize) -> Vec<Fallback> {
        let mut before = vec![Decimal::ZERO; count];
        let fresh = |_| Fallback {
            cost: Some(Decimal::ZERO),
            moves: Vec::new(),
        };
        let mut fallbacks: Vec<Fallback> = (0..count).map(fresh).collect();
        for site in self.clients() {
            let [Some((at, cost)), next] = offers[site.index()] else {
                continue;
            };
            let own = &mut fallbacks[at];
            before[at] = before[at] + cost;
            own.cost = own.cost.zip(next).map(|(sum, next)| sum + next.1);
            own.moves.push((site, next.map_or(at, |next| next.0)));
        }
        let total: Decimal = before.iter().copied().sum();
        for (own, before) in fallbacks.iter_mut().zip(before) {
            own.cost = own.cost.map(|cost| total.saturating_sub(before) + cost);
        }
        fallbacks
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
