//! What each replica of a placement does, and what the placement would cost without it.

#[cfg(test)]
mod tests;

use std::time::Duration;

use replan_graph::SiteId;
use replan_model::{Budget, Decimal, Failover, Failure, Outage, Placement, Problem, Rule};

use crate::Options;

/// On fewer sites, waking a second thread costs more than it saves.
const PARALLEL_FROM: usize = 5000;
/// Losses that take no longer are worked out even after a limit or an interrupt.
pub(crate) const GRACE: Duration = Duration::from_millis(200);

/// How a placement serves its sites.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Service {
    /// One entry for each replica, in the placement's order.
    pub replicas: Vec<ReplicaService>,
    /// How far the average read travels; 0 if there are no reads.
    pub mean_read_distance: f64,
    /// How far the farthest site that reads is from its replica.
    pub worst_read_distance: Decimal,
    /// The first site that is so far and its replica, unless that distance is 0.
    pub worst_read: Option<[SiteId; 2]>,
    /// How far the average write travels to the primary, if there are writes and a primary.
    pub mean_write_distance: Option<f64>,
    /// For each kind of failure that a rule names, the worst that one can do to a site.
    pub failovers: Vec<(Failure, Failover)>,
}

/// What one replica does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReplicaService {
    /// Where it is.
    pub site: SiteId,
    /// The number of sites with demand that it serves, wholly or in part. That usually includes its own.
    pub sites: usize,
    /// The reads of those sites; of a site that is split, its share.
    pub reads: Decimal,
    /// The writes of those sites, likewise.
    pub writes: Decimal,
    /// What they ask of its capacity.
    pub load: Decimal,
    /// The total cost of the other replicas alone, within their capacities but whatever the other
    /// rules say; `None` if there are no others or they cannot serve all demand.
    pub cost_without: Option<Decimal>,
    /// The load that the others have no room for, if that is why they cannot.
    pub shortfall_without: Option<Decimal>,
    /// Whether there was time to work out those two. If not, both are `None`.
    pub is_loss_known: bool,
}

impl Service {
    /// The figures of `placement`, which must have been priced by `problem`. All replicas together
    /// take about as long as pricing it did: on a graph under the tree policy, O(m log m) time.
    pub fn new(problem: &Problem, placement: &Placement) -> Self {
        Self::budgeted(problem, placement, &Budget::default())
    }

    /// As [`new`](Self::new), but it leaves out the losses for which the limits in `options` leave no time.
    pub fn within(problem: &Problem, placement: &Placement, options: &Options) -> Self {
        Self::budgeted(problem, placement, &options.budget().with_grace(GRACE))
    }

    pub(crate) fn budgeted(problem: &Problem, placement: &Placement, budget: &Budget) -> Self {
        let served = || Self::without_losses(problem, placement);
        let lost = || problem.costs_without_each(placement, budget);
        let (mut service, costs) = match placement.assignment.len() >= PARALLEL_FROM {
            true => rayon::join(served, lost),
            false => (served(), lost()),
        };
        for (replica, &without) in service.replicas.iter_mut().zip(&*costs) {
            replica.is_loss_known = without != Err(Outage::Unknown);
            replica.cost_without = without.ok();
            if let Err(Outage::Overload(load)) = without {
                replica.shortfall_without = Some(load);
            }
        }
        service
    }

    fn without_losses(problem: &Problem, placement: &Placement) -> Self {
        let mut service = Self {
            replicas: Vec::new(),
            mean_read_distance: 0.0,
            worst_read_distance: Decimal::ZERO,
            worst_read: None,
            mean_write_distance: mean_write_distance(problem, placement),
            failovers: failovers(problem, placement),
        };
        for (&site, load) in placement.replicas.iter().zip(placement.loads(problem)) {
            service.replicas.push(ReplicaService {
                site,
                sites: 0,
                reads: Decimal::ZERO,
                writes: Decimal::ZERO,
                load,
                cost_without: None,
                shortfall_without: None,
                is_loss_known: false,
            });
        }
        service.add_requests(problem, placement);
        service
    }

    fn add_requests(&mut self, problem: &Problem, placement: &Placement) {
        let mut position = vec![0u32; placement.assignment.len()];
        (placement.replicas.iter().zip(0..)).for_each(|(site, at)| position[site.index()] = at);
        let mut travelled = Decimal::ZERO;
        for (site, replica, distance, load) in placement.services() {
            // A site's reads and writes split as its load does.
            let part = |all: Decimal| {
                let part = load.and_then(|load| (all * load).checked_div(problem.load(site)));
                part.unwrap_or(all)
            };
            let (replica, reads) = (position[replica.index()], part(problem.reads(site)));
            let replica = &mut self.replicas[replica as usize];
            replica.sites += usize::from(problem.has_demand(site));
            replica.reads = replica.reads + reads;
            replica.writes = replica.writes + part(problem.writes(site));
            if !reads.is_zero() {
                travelled = travelled + reads * distance;
                if distance > self.worst_read_distance {
                    self.worst_read_distance = distance;
                    self.worst_read = Some([site, replica.site]);
                }
            }
        }
        let reads = self.replicas.iter().map(|replica| replica.reads).sum();
        self.mean_read_distance = mean(travelled, reads).unwrap_or(0.0);
    }
}

fn mean(sum: Decimal, weight: Decimal) -> Option<f64> {
    (!weight.is_zero()).then(|| sum.to_f64() / weight.to_f64())
}

fn mean_write_distance(problem: &Problem, placement: &Placement) -> Option<f64> {
    let ways = problem.network().ways_to(placement.primary?);
    let travelled = |site: SiteId| Some(problem.writes(site) * ways[site.index()]?.distance);
    let writes = problem.clients().map(|site| problem.writes(site)).sum();
    mean(problem.clients().filter_map(travelled).sum(), writes)
}

fn failovers(problem: &Problem, placement: &Placement) -> Vec<(Failure, Failover)> {
    let mut all: Vec<(Failure, Failover)> = Vec::new();
    for rule in &problem.constraints().rules {
        if let Rule::Survive(failure, _) = rule
            && all.iter().all(|known| known.0 != *failure)
        {
            let worst = problem.worst_failover(placement, failure);
            all.extend(worst.map(|worst| (failure.clone(), worst)));
        }
    }
    all
}
