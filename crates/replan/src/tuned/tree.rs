//! Branch and bound. Subproblems are taken in batches of a fixed size and their results merged in
//! order, so the search is the same on any number of threads.

use std::cmp::Reverse;

use rayon::prelude::*;
use replan_bounds::Relaxation;
use replan_model::{Candidate, Instance, Stop};

use super::cutoff;
use super::node::{End, Node};
use crate::search::{Outcome, Search, cheaper};

const BATCH: usize = 8;
/// Once the waiting subproblems hold this much, the search goes depth first, which frees them.
const BREADTH_BYTES: usize = 256 << 20;
/// Subproblems smaller than this are over before a second thread has woken.
const PARALLEL_FROM_BYTES: usize = 1 << 15;

struct Waiting<'a> {
    relaxation: Relaxation<'a>,
    bytes: usize,
    depth: usize,
}

pub(super) fn explore(
    instance: &Instance,
    root: Relaxation,
    mut best: Option<Candidate>,
    search: &Search,
) -> Outcome {
    let _span = tracing::info_span!("bound and branch").entered();
    let mut open = vec![Waiting {
        bytes: root.bytes(),
        relaxation: root,
        depth: 0,
    }];
    let mut solved = 0;
    while let Some(floor) = open.iter().map(|waiting| waiting.relaxation.bound()).min() {
        let held: usize = open.iter().map(|waiting| waiting.bytes).sum();
        let memory = search.budget.memory.unwrap_or(usize::MAX);
        match held > BREADTH_BYTES.min(memory / 4) {
            true => open.sort_by_key(|waiting| waiting.depth),
            false => open.sort_by_key(|waiting| Reverse(waiting.relaxation.bound())),
        }
        // At work, a subproblem takes scratch space and makes two copies of itself.
        let mut needed = held;
        let fitting = open.iter().rev().take(BATCH).take_while(|waiting| {
            needed += 2 * waiting.bytes;
            needed <= memory || waiting.depth == 0
        });
        let count = fitting.count();
        if count == 0 {
            return Outcome::stopped(best, floor, Stop::MemoryLimit);
        }
        let batch = open.split_off(open.len() - count);
        let mut inner = search.clone();
        inner.budget.memory = search
            .budget
            .memory
            .map(|memory| memory.saturating_sub(held) / count);
        let parallel = count > 1
            && batch
                .iter()
                .any(|waiting| waiting.bytes >= PARALLEL_FROM_BYTES);
        let work = |Waiting {
                        relaxation, depth, ..
                    }| {
            let mut node = Node {
                instance,
                search: &inner,
                best: best.clone(),
                elsewhere: (depth > 0).then_some(floor),
            };
            (node.work(relaxation), node.best, depth + 1)
        };
        let ends: Vec<_> = match parallel {
            true => batch.into_par_iter().with_max_len(1).map(work).collect(),
            false => batch.into_iter().map(work).collect(),
        };
        solved += count;
        let mut stopped = Vec::new();
        for (end, found, depth) in ends {
            best = cheaper(best, found);
            match end {
                End::Closed => {}
                End::Split(children) => {
                    open.extend(children.map(|relaxation| Waiting {
                        bytes: relaxation.bytes(),
                        relaxation,
                        depth,
                    }));
                }
                End::Stopped(bound, stop) => stopped.push((bound, stop)),
            }
        }
        if let Some(&(_, stop)) = stopped.first() {
            let bounds = open.iter().map(|waiting| waiting.relaxation.bound());
            let bound = bounds
                .chain(stopped.iter().map(|&(bound, _)| bound))
                .min()
                .unwrap_or(floor);
            return Outcome::stopped(best, bound, stop);
        }
        let cutoff = cutoff(instance, best.as_ref());
        open.retain(|waiting| waiting.relaxation.bound() < cutoff);
    }
    tracing::debug!(subproblems = solved, "search complete");
    Outcome::proven(best)
}
