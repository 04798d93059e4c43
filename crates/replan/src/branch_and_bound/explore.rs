//! The search tree. Subproblems are taken in batches of a fixed size and their results merged in
//! order, so the search is the same on any number of threads.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;
use replan_bounds::{Relaxation, Split};
use replan_model::{Cost, ReplicaSet, Stop};

use super::Context;
use super::node::{End, Node};
use super::tuning::{BATCH, BREADTH_BYTES, DIVE_WORK, PARALLEL_FROM_WORK};
use crate::search::{Outcome, cheaper};

/// The subproblems that wait, by their bounds and by their age.
struct Queue<R> {
    by_bound: BTreeMap<(Cost, Reverse<u64>), (R, usize)>,
    by_age: BTreeMap<u64, Cost>,
    arrivals: u64,
    bytes: usize,
}

impl<R: Relaxation> Queue<R> {
    fn push(&mut self, relaxation: R) {
        let (bound, bytes) = (relaxation.bound(), relaxation.bytes());
        self.by_bound
            .insert((bound, Reverse(self.arrivals)), (relaxation, bytes));
        self.by_age.insert(self.arrivals, bound);
        (self.arrivals, self.bytes) = (self.arrivals + 1, self.bytes + bytes);
    }

    fn floor(&self) -> Option<Cost> {
        self.by_bound.keys().next().map(|key| key.0)
    }

    /// Takes the newest subproblem or the one of least bound, if it holds no more than `room` bytes.
    fn pop(&mut self, newest: bool, room: usize) -> Option<(R, usize)> {
        let key = match newest {
            true => (self.by_age.last_key_value()).map(|(&age, &bound)| (bound, Reverse(age)))?,
            false => *self.by_bound.keys().next()?,
        };
        (self.by_bound[&key].1 <= room).then(|| self.remove(key))?
    }

    fn remove(&mut self, key: (Cost, Reverse<u64>)) -> Option<(R, usize)> {
        self.by_age.remove(&key.1.0);
        self.by_bound
            .remove(&key)
            .inspect(|(_, bytes)| self.bytes -= bytes)
    }

    fn prune(&mut self, upper_bound: Cost) {
        while let Some(&key) = self
            .by_bound
            .keys()
            .next_back()
            .filter(|key| key.0 >= upper_bound)
        {
            self.remove(key);
        }
    }
}

/// What a dive leaves.
struct Dive<R> {
    open: Vec<R>,
    best: Option<ReplicaSet>,
    /// Why it could not go on, with the bound of the subproblem that it was at.
    stopped: Option<(Cost, Stop)>,
    work: usize,
    subproblems: usize,
}

pub(super) fn explore<R: Relaxation>(
    context: &Context,
    root: R,
    best: Option<ReplicaSet>,
) -> Outcome {
    let _span = tracing::info_span!("bound and branch").entered();
    let mut queue = Queue {
        by_bound: BTreeMap::new(),
        by_age: BTreeMap::new(),
        arrivals: 0,
        bytes: 0,
    };
    let memory = context.search.budget.memory.unwrap_or(usize::MAX);
    let mut dives = vec![dive(context, root, best, None)];
    let (mut best, mut subproblems) = (None, 0);
    loop {
        let (mut work, mut stopped) = (0, Vec::new());
        for dive in dives {
            best = cheaper(best, dive.best);
            (work, subproblems) = (work + dive.work, subproblems + dive.subproblems);
            stopped.extend(dive.stopped);
            dive.open.into_iter().for_each(|open| queue.push(open));
        }
        queue.prune(context.upper_bound(best.as_ref()));
        let floor = stopped
            .iter()
            .map(|stopped| stopped.0)
            .chain(queue.floor())
            .min();
        let Some(floor) = floor else {
            tracing::debug!(subproblems, "search complete");
            return Outcome::proven(best);
        };
        // At work, a subproblem takes scratch space and makes two copies of itself.
        let (held, mut batch) = (queue.bytes, Vec::new());
        let (is_short, mut room) = (
            held > BREADTH_BYTES.min(memory / 4),
            memory.saturating_sub(held) / 2,
        );
        while batch.len() < BATCH
            && stopped.is_empty()
            && let Some((relaxation, bytes)) = queue.pop(is_short, room)
        {
            batch.push(relaxation);
            room -= bytes;
        }
        if batch.is_empty() {
            tracing::debug!(subproblems, "search stopped");
            let stop = stopped
                .first()
                .map_or(Stop::MemoryLimit, |stopped| stopped.1);
            return Outcome::stopped(best, floor, stop);
        }
        let mut search = context.search.clone();
        search.budget.memory =
            (search.budget.memory).map(|all| all.saturating_sub(held) / batch.len());
        let inner = Context {
            search: &search,
            ..*context
        };
        let work_on = |relaxation| dive(&inner, relaxation, best.clone(), Some(floor));
        dives = match batch.len() > 1 && work >= PARALLEL_FROM_WORK {
            true => batch.into_par_iter().with_max_len(1).map(work_on).collect(),
            false => batch.into_iter().map(work_on).collect(),
        };
    }
}

/// Searches below `top` depth first, for a little work.
fn dive<R: Relaxation>(
    context: &Context,
    top: R,
    best: Option<ReplicaSet>,
    floor: Option<Cost>,
) -> Dive<R> {
    let (search, mut node) = (context.search, Node::new(context, best, floor));
    let (mut open, mut stopped, mut subproblems) = (vec![top], None, 0);
    while let Some(mut relaxation) = open.pop() {
        let end = node.bound(&mut relaxation, usize::MAX);
        let (bound, bytes) = (relaxation.bound(), relaxation.bytes());
        let split = match end {
            End::Closed => Ok(Split::Leaf(None)),
            End::Open => relaxation.split(node.upper_bound(), &search.budget),
            End::Stopped(stop) => Err(stop),
        };
        match split {
            Ok(Split::Leaf(found)) => node.offer(found),
            Ok(Split::Children(children)) => open.extend(children.into_iter().rev()),
            Err(stop) => stopped = Some((bound, stop)),
        }
        if let Some(witness) = &search.witness {
            open.retain(|child| child.keeps(witness));
            let is_found = node
                .best
                .as_ref()
                .is_some_and(|best| best.cost == witness.cost);
            assert!(
                is_found || stopped.is_some() || !open.is_empty(),
                "branching lost the known optimum"
            );
        }
        (subproblems, node.work) = (subproblems + 1, node.work + bytes / 64);
        node.floor.get_or_insert(bound);
        let is_full = search
            .budget
            .check_memory(bytes.saturating_mul(open.len() + 2))
            .is_err();
        if stopped.is_some() || is_full || node.work >= DIVE_WORK {
            break;
        }
    }
    Dive {
        open,
        best: node.best,
        stopped,
        work: node.work,
        subproblems,
    }
}
