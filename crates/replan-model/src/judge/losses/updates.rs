//! The update cost without each replica, on any costs and under any policy.

use replan_graph::SiteId;

use super::rejoin::{Edge, repairs};
use super::routed::Cells;
use crate::judge::Way;
use crate::judge::space::Space;
use crate::judge::update::Writers;
use crate::network::Layout;
use crate::{Budget, Decimal, Placement, Problem, Stop, WritePolicy};

/// The edges between replicas that are held at once, beyond those known to matter.
const EDGES_IN_A_BATCH: usize = if cfg!(test) { 8 } else { 1 << 18 };

/// For each replica, a cost without it; `None` if writes cannot reach the others.
type Updates = Vec<Option<Decimal>>;

impl Problem {
    /// For each of two or more replicas, the update cost of the others.
    pub(super) fn updates_without_each<'a>(
        &self,
        placement: &Placement,
        cells: &dyn Fn() -> &'a Cells,
        budget: &Budget,
    ) -> Result<Updates, Stop> {
        let (network, writers) = (self.network(), self.writers());
        let priced = |trees: Updates| {
            trees
                .into_iter()
                .map(|it| Some(writers.total * it?))
                .collect()
        };
        Ok(match self.policy() {
            _ if writers.total.is_zero() => vec![Some(Decimal::ZERO); placement.replicas.len()],
            WritePolicy::Tree if network.is_routed() => {
                priced(cells().trees_without_each(network.graph(), placement))
            }
            WritePolicy::Tree => priced(trees_without(self, placement, budget)?),
            WritePolicy::Direct => (placement.direct_updates.iter())
                .map(|&own| Some(placement.cost.update.saturating_sub(own)))
                .collect(),
            _ => primaries_without(self, &placement.replicas, &writers, budget)?,
        })
    }
}

/// The length of the write tree without each replica. An edge that no such tree of some edges takes
/// is in no such tree of more, so the pairs are sifted a batch at a time.
fn trees_without(
    problem: &Problem,
    placement: &Placement,
    budget: &Budget,
) -> Result<Updates, Stop> {
    let (replicas, count) = (&placement.replicas, placement.replicas.len());
    let position = |site| replicas.partition_point(|&other| other < site) as u32;
    let spanning = placement.write_tree.iter().map(|link| Edge {
        length: link.length,
        ends: link.replicas.map(position),
    });
    let mut edges: Vec<Edge<Decimal>> = spanning.collect();
    let space = match problem.network().layout() {
        Layout::Points(points) => Some((points, Space::new(points, replicas))),
        _ => None,
    };
    for (at, &replica) in replicas.iter().enumerate().skip(1) {
        budget.check()?;
        let mut links = Vec::new();
        let mut link = |site, way: Way| {
            links.extend(
                replicas[..at]
                    .binary_search(&site)
                    .map(|other| (other, way.mean())),
            );
        };
        match &space {
            Some((points, space)) => (space.neighbours(replica).into_iter())
                .for_each(|site| link(site, Way::straight(points, points.units(site, replica)))),
            None => problem.network().each_way(replica, None, &mut link),
        }
        edges.extend(links.into_iter().map(|(other, length)| Edge {
            length,
            ends: [other as u32, at as u32],
        }));
        if edges.len() > 6 * count + EDGES_IN_A_BATCH {
            let (tree, repairs) = repairs(count, edges, &[]);
            edges = tree
                .into_iter()
                .chain(repairs.into_iter().map(|it| it.1))
                .collect();
        }
    }
    let (tree, repairs) = repairs(count, edges, &[]);
    let whole: Decimal = tree.iter().map(|edge| edge.length).sum();
    // For each replica: the length without it, and the pieces that the tree is then in.
    let mut rest = vec![(whole, 0); count];
    for (edge, end) in tree
        .iter()
        .flat_map(|edge| edge.ends.map(|end| (edge, end)))
    {
        let (length, pieces) = &mut rest[end as usize];
        (*length, *pieces) = (length.saturating_sub(edge.length), *pieces + 1);
    }
    for (lost, edge) in repairs {
        let (length, pieces) = &mut rest[lost as usize];
        (*length, *pieces) = (*length + edge.length, *pieces - 1);
    }
    let joined = |(length, pieces)| (pieces == 1).then_some(length);
    Ok(rest.into_iter().map(joined).collect())
}

/// The update cost through the best primary that is left.
fn primaries_without(
    problem: &Problem,
    replicas: &[SiteId],
    writers: &Writers,
    budget: &Budget,
) -> Result<Updates, Stop> {
    let may_lead = |site: SiteId| problem.constraints().may_lead(site);
    let leaders: Vec<SiteId> = replicas
        .iter()
        .copied()
        .filter(|&site| may_lead(site))
        .collect();
    // Once no replica that may lead is left, any does.
    let is_open = |lost: SiteId| leaders.len() == usize::from(may_lead(lost));
    let allowed = if leaders.len() <= 1 {
        replicas
    } else {
        &leaders
    };
    let (mut best, mut diameter): (Updates, _) = (vec![None; replicas.len()], f64::INFINITY);
    let to_f64 = |value: &Option<Decimal>| value.map_or(f64::INFINITY, Decimal::to_f64);
    problem.try_primaries(replicas, allowed, writers, budget, &mut |trial| {
        if let Ok(sent) = trial.sent {
            // Rounded lengths between points may add three units to a detour.
            let slack = Decimal::new(3, problem.network().finest_exponent() as i16).to_f64();
            diameter =
                diameter.min(2.0 * trial.lengths.iter().map(to_f64).fold(0.0, f64::max) + slack);
            let onward = onward_without(problem.policy(), trial.lengths);
            for ((best, &lost), onward) in best.iter_mut().zip(replicas).zip(onward) {
                if lost != trial.primary && (may_lead(trial.primary) || is_open(lost)) {
                    let cost = onward.map(|length| sent + writers.total * length);
                    *best = best.take().into_iter().chain(cost).min();
                }
            }
        }
        // A loss saves a primary at most one send across all the replicas.
        best.iter().map(to_f64).fold(0.0, f64::max) + writers.total.to_f64() * diameter
    })?;
    Ok(best)
}

/// What a write travels from a primary that has these `lengths` to the replicas, without each of them.
fn onward_without(policy: WritePolicy, lengths: Vec<Option<Decimal>>) -> Vec<Option<Decimal>> {
    let mut known: Vec<Decimal> = lengths.iter().flatten().copied().collect();
    if policy == WritePolicy::Primary {
        let sum: Decimal = known.iter().copied().sum();
        let rest = |lost: &Option<Decimal>| {
            let reaches_all = known.len() + usize::from(lost.is_none()) == lengths.len();
            reaches_all.then(|| sum.saturating_sub(lost.unwrap_or_default()))
        };
        return lengths.iter().map(rest).collect();
    }
    known.sort_unstable();
    // The majority ends at this rank, and takes the next in place of a member that is lost.
    let [last, next] = [0, 1].map(|step| known.get((lengths.len() - 1) / 2 + step).copied());
    let rest = |lost: &Option<Decimal>| match lost.zip(last) {
        Some((lost, last)) if lost <= last => next,
        _ => last,
    };
    lengths.iter().map(rest).collect()
}
