//! One pass over a plan.

use replan_graph::SiteId;
use replan_model::Halt;

use super::branch::Branch;
use super::context::Context;
use super::outside::Pruner;
use super::piece::Piece;
use super::plan::Step;
use super::scratch::Scratch;
use super::tuning::STEPS_PER_MEMORY_COUNT;

/// A stack that keeps the memory of what is popped.
#[derive(Default)]
struct Stack<T> {
    slots: Vec<T>,
    depth: usize,
}

impl<T: Default> Stack<T> {
    /// A new top, which holds whatever was there before.
    fn push(&mut self) -> &mut T {
        if self.depth == self.slots.len() {
            self.slots.push(T::default());
        }
        self.depth += 1;
        self.top()
    }

    fn top(&mut self) -> &mut T {
        &mut self.slots[self.depth - 1]
    }

    fn pop(&mut self) -> &mut T {
        self.depth -= 1;
        &mut self.slots[self.depth]
    }

    /// The new top and the one that was popped off it.
    fn pop_onto(&mut self) -> (&mut T, &mut T) {
        self.depth -= 1;
        let (below, above) = self.slots.split_at_mut(self.depth);
        (&mut below[self.depth - 1], &mut above[0])
    }
}

/// Runs `steps`, and returns the settled branch of each site that they finish.
pub(crate) fn run(steps: &[Step], cx: &mut Context) -> Result<Vec<(SiteId, Branch)>, Halt> {
    let (mut branches, mut pieces) = (Stack::<Branch>::default(), Stack::<Piece>::default());
    let (mut scratch, mut pruner) = (Scratch::default(), Pruner::default());
    let mut finished: Vec<(SiteId, Branch)> = Vec::new();
    let rate = cx.instance.tree_rate;
    let mut fixed_bytes = size_of_val(steps);
    for (at, &step) in steps.iter().enumerate() {
        if at % STEPS_PER_MEMORY_COUNT == 0 {
            let waiting = branches.slots.iter().map(Branch::bytes);
            let waiting = waiting.chain(pieces.slots.iter().map(Piece::bytes));
            cx.meter.held = fixed_bytes + waiting.sum::<usize>();
        }
        match step {
            Step::Start => branches.push().reset(),
            Step::Lift {
                site,
                parent,
                length,
            } => {
                branches
                    .top()
                    .lift(site, parent, length, &mut scratch, cx)?;
            }
            Step::Merge { site } => {
                let (branch, other) = branches.pop_onto();
                branch.merge(other, site, &mut scratch, cx)?;
            }
            Step::Link { ends, detour } => {
                let length = cx.instance.graph().length(ends[0], ends[1]);
                pieces.push().reset(
                    ends,
                    length.expect("the plan is this graph's"),
                    detour,
                    rate,
                );
            }
            Step::Parallel { detour } => {
                let (piece, other) = pieces.pop_onto();
                piece.parallel(other, &mut pruner.candidates, cx)?;
                piece.detour = detour;
                pruner.prune(piece, cx)?;
            }
            Step::Absorb { site, detour } => {
                let branch = branches.pop();
                branch.close(site, &mut scratch, cx)?;
                pieces.push();
                let (piece, other) = pieces.pop_onto();
                piece.turn_to(site);
                other.reset_to_branch(branch, piece, cx.has_reach);
                piece.parallel(other, &mut pruner.candidates, cx)?;
                piece.detour = detour;
                pruner.prune(piece, cx)?;
            }
            Step::Series { site, detour } => {
                let (piece, other) = pieces.pop_onto();
                piece.series(other, site, &mut pruner.candidates, cx)?;
                piece.detour = detour;
                pruner.prune(piece, cx)?;
            }
            Step::Hang { site } => {
                let (piece, branch) = (pieces.pop(), branches.push());
                piece.turn_to(site);
                piece.hang(&mut scratch, rate);
                branch.demand = piece.demand;
                branch.adopt(piece.ends[0], false, &mut scratch, cx)?;
            }
            Step::Finish { site } => {
                let mut branch = std::mem::take(branches.pop());
                branch.close(site, &mut scratch, cx)?;
                fixed_bytes += branch.bytes();
                finished.push((site, branch));
            }
        }
        if cx.traces.is_crowded() {
            let branches = branches.slots[..branches.depth].iter_mut();
            let branches = branches.chain(finished.iter_mut().map(|(_, branch)| branch));
            let entries = pieces.slots[..pieces.depth]
                .iter_mut()
                .flat_map(|piece| &mut piece.entries);
            let live = branches
                .flat_map(Branch::traces)
                .chain(entries.map(|entry| &mut entry.trace));
            cx.traces.collect(live.collect());
        }
    }
    Ok(finished)
}
