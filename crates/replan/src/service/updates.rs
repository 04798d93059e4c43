//! The update cost without each replica, on any costs and under any policy. It takes each replica's
//! ways once, as pricing does.

use replan_graph::SiteId;
use replan_model::{Decimal, Placement, Problem, WritePolicy};

use super::rejoin::{Edge, repairs};

/// The edges between replicas that are held at once, beyond those known to matter.
const EDGES_IN_A_BATCH: usize = if cfg!(test) { 8 } else { 1 << 18 };

/// For each of two or more replicas, the update cost of the others; `None` if writes cannot reach them.
pub(super) fn updates_without(problem: &Problem, placement: &Placement) -> Vec<Option<Decimal>> {
    let writes: Decimal = problem.clients().map(|site| problem.writes(site)).sum();
    match problem.policy() {
        _ if writes.is_zero() => vec![Some(Decimal::ZERO); placement.replicas.len()],
        WritePolicy::Tree => (trees_without(problem, placement).into_iter())
            .map(|length| Some(writes * length?))
            .collect(),
        WritePolicy::Direct => (placement.direct_updates.iter())
            .map(|&own| Some(placement.cost.update.saturating_sub(own)))
            .collect(),
        _ => primaries_without(problem, &placement.replicas, writes),
    }
}

/// The length of the write tree without each replica. An edge that no such tree of some edges takes
/// is in no such tree of more, so the pairs are sifted a batch at a time.
fn trees_without(problem: &Problem, placement: &Placement) -> Vec<Option<Decimal>> {
    let (replicas, count) = (&placement.replicas, placement.replicas.len());
    let position = |site| replicas.partition_point(|&other| other < site) as u32;
    let spanning = placement.write_tree.iter().map(|link| Edge {
        length: link.length,
        ends: link.replicas.map(position),
    });
    let mut edges: Vec<Edge<Decimal>> = spanning.collect();
    for (at, &replica) in replicas.iter().enumerate().skip(1) {
        let ways = problem.network().ways_to(replica);
        edges.extend((0..at).filter_map(|other| {
            let way = ways[replicas[other].index()]?;
            Some(Edge {
                length: (way.read + way.write) * Decimal::new(5, -1),
                ends: [other as u32, at as u32],
            })
        }));
        if edges.len() > 3 * count + EDGES_IN_A_BATCH {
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
    (rest
        .into_iter()
        .map(|(length, pieces)| (pieces == 1).then_some(length)))
    .collect()
}

/// The update cost through the best primary that is left.
fn primaries_without(
    problem: &Problem,
    replicas: &[SiteId],
    writes: Decimal,
) -> Vec<Option<Decimal>> {
    let may_lead = |site: SiteId| problem.constraints().may_lead(site);
    let leaders = replicas.iter().filter(|&&site| may_lead(site)).count();
    // Once no replica that may lead is left, any does.
    let is_open = |lost: SiteId| leaders == usize::from(may_lead(lost));
    let writers: Vec<SiteId> = (problem
        .clients()
        .filter(|&it| !problem.writes(it).is_zero()))
    .collect();
    let mut best: Vec<Option<Decimal>> = vec![None; replicas.len()];
    for &primary in replicas
        .iter()
        .filter(|&&site| leaders <= 1 || may_lead(site))
    {
        let ways = problem.network().ways_to(primary);
        let send = |&site: &SiteId| Some(problem.writes(site) * ways[site.index()]?.write);
        let Some(sent) = writers.iter().map(send).sum::<Option<Decimal>>() else {
            continue;
        };
        let length = |&site: &SiteId| match site == primary {
            true => Some(Decimal::ZERO),
            false => ways[site.index()].map(|way| way.read),
        };
        let onward = onward_without(problem.policy(), replicas.iter().map(length).collect());
        for ((best, &lost), onward) in best.iter_mut().zip(replicas).zip(onward) {
            if lost != primary && (may_lead(primary) || is_open(lost)) {
                let cost = onward.map(|length| sent + writes * length);
                *best = best.take().into_iter().chain(cost).min();
            }
        }
    }
    best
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
