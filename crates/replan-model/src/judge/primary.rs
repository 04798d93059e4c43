//! The cheapest primary.
//!
//! Trying one takes a pass over the network. But where lengths obey the triangle inequality, moving the
//! primary changes each length by no more than the move, so a dear primary rules out those around it.

use replan_graph::SiteId;

use super::update::Writers;
use crate::network::Layout;
use crate::{Budget, Decimal, Placement, PriceError, Problem, Stop, WritePolicy};

/// A primary is ruled out only if it is dearer by this share, which floating point cannot have made.
const MARGIN: f64 = 1e-9;

/// What writes cost with one primary.
pub(super) struct Trial {
    pub primary: SiteId,
    /// That all writes are sent to it.
    pub sent: Result<Decimal, PriceError>,
    /// From it to each replica that it reaches; empty if the writes do not reach it.
    pub lengths: Vec<Option<Decimal>>,
    /// The whole update cost.
    pub cost: Result<Decimal, PriceError>,
}

impl Problem {
    /// Chooses the cheapest primary, among the replicas that the rules allow if there are any.
    pub(super) fn lead(
        &self,
        placement: &mut Placement,
        writers: &Writers,
        budget: &Budget,
    ) -> Result<Decimal, PriceError> {
        let replicas = &placement.replicas;
        let mut allowed = replicas.clone();
        allowed.retain(|&site| self.constraints().may_lead(site));
        if allowed.is_empty() {
            allowed.clone_from(replicas);
        }
        let allowed = &self.quick_to_commit(allowed, replicas, budget)?;
        let mut best = Ok((Decimal::ZERO, allowed[0]));
        if !writers.total.is_zero() {
            self.try_primaries(replicas, allowed, writers, budget, &mut |trial| {
                let offer = trial.cost.map(|cost| (cost, trial.primary));
                let beats = |new| !best.as_ref().is_ok_and(|held| held <= new);
                if trial.primary == allowed[0] || offer.as_ref().is_ok_and(beats) {
                    best = offer;
                }
                best.as_ref().map_or(f64::INFINITY, |best| best.0.to_f64())
            })?;
        }
        let (cost, primary) = best?;
        placement.primary = Some(primary);
        Ok(cost)
    }

    /// Those of `allowed` that have a majority within the limit, or else the one that comes nearest.
    fn quick_to_commit(
        &self,
        allowed: Vec<SiteId>,
        replicas: &[SiteId],
        budget: &Budget,
    ) -> Result<Vec<SiteId>, Stop> {
        let Some(limit) = self.constraints().max_commit() else {
            return Ok(allowed);
        };
        let wait = |site| {
            budget
                .check()
                .map(|()| self.commit_from(site, replicas).map(|it| it.max(limit)))
        };
        let waits: Vec<_> = allowed
            .iter()
            .map(|&site| wait(site))
            .collect::<Result<_, _>>()?;
        let least = waits.iter().flatten().min();
        Ok((allowed.into_iter().zip(&waits))
            .filter(|it| it.1.as_ref() == least)
            .map(|it| it.0)
            .collect())
    }

    /// Shows `visit` the first of `allowed` as the primary of `replicas`, and then each other that may
    /// cost no more than what it last returned.
    pub(super) fn try_primaries(
        &self,
        replicas: &[SiteId],
        allowed: &[SiteId],
        writers: &Writers,
        budget: &Budget,
        visit: &mut dyn FnMut(Trial) -> f64,
    ) -> Result<(), Stop> {
        let network = self.network();
        // By how much three lengths can break the triangle inequality.
        let slack = match network.layout() {
            Layout::Routed(_) => 0.0,
            Layout::Points(points) => points.length(3).to_f64(),
            Layout::Pairs(_) => f64::INFINITY,
        };
        let sends = if self.policy() == WritePolicy::Primary {
            replicas.len()
        } else {
            1
        };
        let cost_of_moving = writers.total.to_f64() * (1 + sends) as f64;
        // Each with the least that it can cost. The last is tried next.
        let mut left: Vec<(f64, SiteId)> = allowed.iter().rev().map(|&site| (0.0, site)).collect();
        while let Some((_, primary)) = left.pop() {
            budget.check()?;
            let way_of = network.way_finder(primary);
            let sent = self.sent_to(primary, writers, &way_of);
            let length = |&site: &SiteId| match site == primary {
                true => Some(Decimal::ZERO),
                false => way_of(site).map(|way| way.read),
            };
            let lengths: Vec<_> = replicas
                .iter()
                .take_while(|_| sent.is_ok())
                .map(length)
                .collect();
            let cost = (sent.clone()).and_then(|sent| {
                Ok(sent + writers.total * self.onward(primary, replicas, &lengths)?)
            });
            let own = cost
                .as_ref()
                .ok()
                .filter(|_| slack.is_finite())
                .map(|cost| cost.to_f64());
            let most = visit(Trial {
                primary,
                sent,
                lengths,
                cost,
            });
            if let Some(own) = own {
                left.retain_mut(|(least, site)| {
                    let moved = length(site).map_or(f64::INFINITY, |it| it.to_f64() + slack);
                    *least = least.max(own * (1.0 - MARGIN) - cost_of_moving * moved);
                    *least <= most
                });
                let last = left.len().saturating_sub(1);
                if let Some(next) = (0..left.len()).min_by(|&a, &b| left[a].0.total_cmp(&left[b].0))
                {
                    left.swap(next, last);
                }
            }
        }
        Ok(())
    }

    /// The length that each write costs from `primary` on, which has these `lengths` to the `replicas`.
    fn onward(
        &self,
        primary: SiteId,
        replicas: &[SiteId],
        lengths: &[Option<Decimal>],
    ) -> Result<Decimal, PriceError> {
        let mut known: Vec<Decimal> = lengths.iter().flatten().copied().collect();
        let majority = replicas.len() / 2;
        match (self.policy(), lengths.iter().position(Option::is_none)) {
            (WritePolicy::Primary, None) => Ok(known.into_iter().sum()),
            (policy, Some(apart)) if policy == WritePolicy::Primary || known.len() <= majority => {
                Err(self.apart(primary, replicas[apart]))
            }
            _ => Ok(*known.select_nth_unstable(majority).1),
        }
    }
}
