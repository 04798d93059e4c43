//! Finding the odd cycles that the fractions break.
//!
//! Fractional candidates are the vertices. Two are joined if they come close to serving a client just
//! once between them, and the edge is as long as they miss by. An odd cycle of length below 1 is a
//! broken cut, and the shortest through a vertex is a shortest path to its twin in a doubled graph.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use replan_model::{Cost, Role};

use super::Facility;
use super::cuts::{Cut, Cycle, Lowered};
use super::tuning::{self, FRACTIONAL};

/// A client with a threshold.
type Level = (u32, Cost);
/// By candidate: each neighbour, with the length of the edge and where it comes from.
type Edges = Vec<Vec<(usize, f32, Level)>>;

impl Facility<'_> {
    /// How far `candidate` is a replica.
    pub(super) fn fraction(&self, candidate: usize) -> f64 {
        match self.role[candidate] {
            Role::Free => self.fractions[candidate].clamp(0.0, 1.0),
            Role::Required => 1.0,
            Role::Forbidden => 0.0,
        }
    }

    /// Drops the cuts that are slack, and adds those that are broken. Returns how many it added.
    pub(super) fn separate(&mut self) -> usize {
        self.cuts.retain(|cut| cut.multiplier > 0.0);
        let (edges, before) = (self.edges(), self.cuts.len());
        let mut known: std::collections::BTreeSet<_> =
            (self.cuts.iter().map(|cut| cut.cycle.clients.clone())).collect();
        let mut labels = vec![(f32::MAX, 0, (0, 0)); 2 * edges.len()];
        for start in (0..edges.len()).filter(|&at| edges[at].len() > 1) {
            if let Some(clients) = odd_cycle(&edges, start, &mut labels)
                && known.insert(clients.clone())
            {
                self.cuts.extend(self.cut_if_broken(clients));
            }
        }
        self.cuts.len() - before
    }

    fn edges(&self) -> Edges {
        let (lists, lowered) = (&*self.lists, Lowered::new(&self.lists, &self.cuts));
        let (mut found, mut met) = (Vec::new(), Vec::new());
        for (at, client) in lists.clients.iter().enumerate() {
            let costs = &lists.costs[client.list.clone()];
            let cost = |entry: usize| match lowered.of(at) {
                Some((listed, outside)) => listed.get(entry).copied().unwrap_or(outside),
                None => costs.get(entry).copied().unwrap_or(client.outside) as f64,
            };
            // Of the thresholds between two fractional candidates, the one before the widest gap is best.
            let (mut served, mut widest, mut count) = (0.0, (0.0, 0), 0);
            let mut contribution =
                |met: &[usize], served: f64, (gap, threshold): (f64, Cost), count: usize| {
                    let narrow = tuning::NARROW_GAP
                        / (1.0 + 20.0 * gap / self.multipliers.lambdas[at].abs().max(1e-9));
                    let base = (1.0 - served).abs()
                        + served
                        + narrow
                        + tuning::LONG_LIST * count.min(50) as f64;
                    for (first, &a) in met.iter().enumerate().filter(|_| gap > 1e-3) {
                        for &b in &met[..first] {
                            let length = base - self.fraction(a) - self.fraction(b);
                            found.extend((length < 0.9).then_some((
                                a.min(b),
                                a.max(b),
                                length as f32,
                                (at as u32, threshold),
                            )));
                        }
                    }
                };
            met.clear();
            for (entry, (candidate, threshold)) in lists.list(client).enumerate() {
                let fraction = self.fraction(candidate);
                if fraction > FRACTIONAL {
                    contribution(&met, served, std::mem::take(&mut widest), count);
                    if fraction > 1.0 - FRACTIONAL
                        || served + fraction > 1.6
                        || met.len() == tuning::MOST_MET
                    {
                        break;
                    }
                    met.push(candidate);
                }
                served += fraction;
                let gap = cost(entry + 1) - cost(entry);
                if gap > widest.0
                    && costs.get(entry + 1).copied().unwrap_or(client.outside) > threshold
                {
                    (widest, count) = ((gap, threshold), entry + 1);
                }
            }
            contribution(&met, served, widest, count);
        }
        found.sort_unstable_by(|a, b| {
            (a.0, a.1)
                .cmp(&(b.0, b.1))
                .then(a.2.total_cmp(&b.2))
                .then(a.3.cmp(&b.3))
        });
        found.dedup_by_key(|edge| (edge.0, edge.1));
        let mut edges: Edges = vec![Vec::new(); self.role.len()];
        for (a, b, length, level) in found {
            edges[a].push((b, length, level));
            edges[b].push((a, length, level));
        }
        edges
    }

    fn cut_if_broken(&self, clients: Vec<Level>) -> Option<Cut> {
        let (mut times, mut held) = (BTreeMap::<u32, i32>::new(), 0.0);
        for &(at, threshold) in &clients {
            let near = self
                .lists
                .list(&self.lists.clients[at as usize])
                .take_while(|it| it.1 <= threshold);
            let mut served = 0.0;
            for (candidate, _) in near {
                *times.entry(candidate as u32).or_default() += 1;
                served += self.fraction(candidate);
            }
            held += f64::max(1.0 - served, 0.0);
        }
        let candidates: Vec<_> = times
            .into_iter()
            .map(|(at, times)| (at, (times + 1) / 2))
            .collect();
        held += (candidates
            .iter()
            .map(|&(at, times)| f64::from(times) * self.fraction(at as usize)))
        .sum::<f64>();
        let least = (clients.len() as i32 + 1) / 2;
        let cycle = Arc::new(Cycle {
            clients,
            candidates,
            least,
        });
        (held < f64::from(least) - tuning::LEAST_BREACH).then_some(Cut {
            cycle,
            multiplier: 0.0,
        })
    }
}

/// The levels of a short odd cycle through `start`, in ascending order, if no client is in it twice.
/// `labels` is scratch space for both copies of each vertex, and is left as it was.
fn odd_cycle(
    edges: &Edges,
    start: usize,
    labels: &mut [(f32, usize, Level)],
) -> Option<Vec<Level>> {
    const LONGEST: f32 = 1.1;
    let (from, to) = (2 * start, 2 * start + 1);
    let (mut queue, mut touched) = (BinaryHeap::from([Reverse((0, from))]), vec![from]);
    labels[from].0 = 0.0;
    // The bits of numbers that are not negative are in their order.
    while let Some(Reverse((bits, vertex))) = queue.pop().filter(|next| next.0.1 != to) {
        let distance = f32::from_bits(bits);
        if distance > labels[vertex].0 {
            continue;
        }
        for &(other, length, level) in &edges[vertex / 2] {
            let (head, contribution) = (2 * other + 1 - vertex % 2, distance + length.max(1e-4));
            if contribution < labels[head].0.min(LONGEST) {
                labels[head] = (contribution, vertex, level);
                touched.push(head);
                queue.push(Reverse((contribution.to_bits(), head)));
            }
        }
    }
    let (mut levels, mut vertex) = (Vec::new(), to);
    while labels[to].0 < LONGEST && vertex != from {
        levels.push(labels[vertex].2);
        vertex = labels[vertex].1;
    }
    touched
        .into_iter()
        .for_each(|vertex| labels[vertex].0 = f32::MAX);
    levels.sort_unstable();
    // A way out to the cycle and back takes the same edges twice.
    let odd = levels
        .chunk_by(|a, b| a == b)
        .filter(|same| same.len() % 2 == 1);
    let levels: Vec<Level> = odd.map(|same| same[0]).collect();
    (levels.len() > 2 && levels.windows(2).all(|pair| pair[0].0 != pair[1].0)).then_some(levels)
}
