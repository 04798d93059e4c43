//! Odd-cycle cuts, and how their multipliers move.
//!
//! A client either has a replica among its candidates up to some cost, or *goes farther*. Add that up
//! for an odd number m of clients, halve it and round up: those who go farther, plus each replica
//! counted for every second list that it is on, are at least (m + 1) / 2. The relaxation breaks this
//! where a cycle of half replicas serves those clients.
//!
//! A multiplier on the cut pays its replicas, and lowers each client's costs beyond its threshold. Any
//! multiplier gives a true bound. The sweeps keep it within the gap that follows each threshold, so
//! that the lists stay sorted.

use std::sync::Arc;

use replan_model::Cost;

use super::lists::Lists;
use super::sweep::Pull;

/// A λ this close to a cost is taken to be at it.
const NEAR: f64 = 1e-7;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Cycle {
    /// In ascending order: each client, with the cost above which it goes farther.
    pub clients: Vec<(u32, Cost)>,
    /// Each candidate, with how often it counts.
    pub candidates: Vec<(u32, i32)>,
    pub least: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub cycle: Arc<Cycle>,
    pub multiplier: f64,
}

/// The costs that the cuts' multipliers leave, for the clients that are in any cut.
pub(super) struct Lowered {
    /// By client: its list's costs, then its outside cost. Empty for a client whose costs are the lists'.
    pub costs: Vec<Vec<f64>>,
}

impl Lowered {
    pub fn new(lists: &Lists, cuts: &[Cut]) -> Self {
        let mut costs = vec![
            Vec::new();
            if cuts.is_empty() {
                0
            } else {
                lists.clients.len()
            }
        ];
        for cut in cuts {
            for &(at, threshold) in &cut.cycle.clients {
                let (client, costs) = (&lists.clients[at as usize], &mut costs[at as usize]);
                if costs.is_empty() {
                    let listed = lists.list(client).map(|entry| entry.1);
                    costs.extend(listed.chain([client.outside]).map(|cost| cost as f64));
                }
                let beyond = &mut costs[lists.entries_up_to(client, threshold)..];
                beyond.iter_mut().for_each(|cost| *cost -= cut.multiplier);
            }
        }
        Self { costs }
    }

    /// The listed costs and the outside cost of the client at `at`, if it is in a cut.
    #[inline]
    pub fn of(&self, at: usize) -> Option<(&[f64], f64)> {
        let (&outside, listed) = self.costs.get(at)?.split_last()?;
        Some((listed, outside))
    }
}

/// One of a cut's clients during a step.
struct Member<'a> {
    client: usize,
    /// Its candidates up to the threshold.
    near: &'a [u32],
    /// How far they are from serving it.
    lack: f64,
    /// How far its λ is above its first cost beyond the threshold.
    excess: f64,
}

impl Cut {
    /// Takes a Newton step toward the multiplier that keeps the cut. A λ beyond a threshold moves
    /// with the costs there. `net` is scratch space by candidate. Returns the work.
    pub fn step(
        &mut self,
        lists: &Lists,
        lowered: &mut Lowered,
        lambdas: &mut [f64],
        pulls: &mut [Pull],
        net: &mut [f64],
    ) -> usize {
        let (cycle, mut gap) = (&*self.cycle, f64::MAX);
        let member = |&(client, threshold): &(u32, Cost)| {
            let (own, costs) = (
                &lists.clients[client as usize],
                &lowered.costs[client as usize],
            );
            let count = lists.entries_up_to(own, threshold);
            let near = &lists.candidates[own.list.start..][..count];
            gap = gap.min(
                count
                    .checked_sub(1)
                    .map_or(f64::MAX, |last| costs[count] - costs[last]),
            );
            Member {
                client: client as usize,
                near,
                lack: 1.0
                    - near
                        .iter()
                        .map(|&at| pulls[at as usize].fraction())
                        .sum::<f64>(),
                excess: lambdas[client as usize] - costs[count],
            }
        };
        let members: Vec<Member> = cycle.clients.iter().map(member).collect();
        let held = cycle
            .candidates
            .iter()
            .map(|&(at, times)| f64::from(times) * pulls[at as usize].fraction());
        let lack = f64::from(cycle.least) - held.sum::<f64>();
        // A λ that is just at the first cost beyond must fall with it, but need not rise with it.
        let follows = |it: &Member, rising: bool| {
            it.excess > NEAR || (it.excess >= -NEAR && (rising || it.lack > 0.0))
        };
        let slope = |rising| {
            lack - (members
                .iter()
                .filter(|it| follows(it, rising))
                .map(|it| it.lack))
            .sum::<f64>()
        };
        let (rising, work) = (
            slope(true) > 0.0,
            4 * cycle.candidates.len() + 16 * members.len(),
        );
        if !rising && (slope(false) >= 0.0 || self.multiplier == 0.0) {
            return work;
        }
        (cycle.candidates.iter()).for_each(|&(at, times)| net[at as usize] = times.into());
        for member in members.iter().filter(|it| follows(it, rising)) {
            member.near.iter().for_each(|&at| net[at as usize] -= 1.0);
        }
        let (mut curvature, mut least) = (0.0, f64::MIN_POSITIVE);
        for at in cycle.candidates.iter().map(|it| it.0 as usize) {
            (curvature, least) = (
                curvature + net[at] * net[at] * pulls[at].slope(),
                least.max(pulls[at].step),
            );
        }
        let shift =
            (slope(rising) / curvature.max(least)).clamp(-self.multiplier, gap.clamp(0.0, 1e18));
        self.multiplier += shift;
        (cycle.candidates.iter())
            .for_each(|&(at, times)| pulls[at as usize].earn(f64::from(times) * shift));
        for member in &members {
            let change = match follows(member, rising) {
                true => -shift,
                false => (-member.excess - shift).min(0.0),
            };
            lambdas[member.client] += change;
            member
                .near
                .iter()
                .for_each(|&at| pulls[at as usize].earn(change));
            (lowered.costs[member.client][member.near.len()..].iter_mut())
                .for_each(|cost| *cost -= shift);
        }
        work
    }
}
