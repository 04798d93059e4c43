//! A guess at the work of a search, from the plan alone.
//!
//! Tables are small unless a long chain of sites has no replica. A chain's table has an entry for
//! each place where the next replica could be, so its size is the number of hops between replicas;
//! a piece has that many choices at each end.

use replan_graph::SiteId;
use replan_model::Instance;

use super::plan::Step;
use super::tuning::{
    ENTRIES_BESIDE_BACKLOG, LIFT_WORK, LIFT_WORK_PER_ENTRY, PASSES_UNDER_A_COUNT,
    SERIES_WORK_PER_ENTRY,
};

/// The longest chain in a branch or the shortest through a piece, and all the demand around it.
#[derive(Clone, Copy, Default)]
struct Chain {
    hops: f64,
    length: f64,
    demand: f64,
}

/// What keeps replicas apart.
struct Spacing {
    price: f64,
    tree_rate: f64,
    /// The demand that each replica must serve to keep the maximum.
    share: f64,
    reach: f64,
}

impl Spacing {
    /// The hops between replicas along `chain`, and the hops that the write tree may leave out.
    fn hops(&self, chain: &Chain) -> (f64, f64) {
        let demand = chain.demand.max(1.0);
        let by_price = (4.0 * self.price / (demand * chain.length.max(1.0))).sqrt();
        let most = (2.0 * self.reach / chain.length.max(1.0)).min(1.0);
        let hops = |part: f64| chain.hops * part.min(most);
        (
            hops(by_price.max(self.share / demand)),
            hops(self.tree_rate / demand),
        )
    }
}

pub(super) fn predicted_work(instance: &Instance, steps: &[Step]) -> u64 {
    let passes = if instance.min > 1 || instance.limits_max() {
        PASSES_UNDER_A_COUNT
    } else {
        1.0
    };
    (work_of_a_pass(instance, steps) * passes) as u64
}

pub(super) fn work_of_a_pass(instance: &Instance, steps: &[Step]) -> f64 {
    let total = |values: &[i64]| values.iter().map(|&value| value as f64).sum::<f64>();
    let spacing = Spacing {
        price: total(&instance.price) / instance.site_count() as f64,
        tree_rate: instance.tree_rate as f64,
        share: total(&instance.demand) / instance.max.max(1) as f64,
        reach: instance
            .reach
            .iter()
            .min()
            .map_or(0.0, |&reach| reach as f64),
    };
    let demand = |site: SiteId| instance.demand[site.index()] as f64;
    let (mut branches, mut pieces) = (Vec::<Chain>::new(), Vec::<Chain>::new());
    let pop = |stack: &mut Vec<Chain>| stack.pop().expect("a step follows its operands");
    let (mut work, is_lazy) = (0.0, !instance.limits_reach());
    for &step in steps {
        match step {
            Step::Start => branches.push(Chain::default()),
            Step::Lift { site, length, .. } => {
                let mut chain = pop(&mut branches);
                chain.hops += 1.0;
                chain.length += length as f64;
                chain.demand += demand(site);
                let hops = spacing.hops(&chain).0;
                work += LIFT_WORK
                    + LIFT_WORK_PER_ENTRY
                        * if is_lazy {
                            hops.min(ENTRIES_BESIDE_BACKLOG + hops.sqrt())
                        } else {
                            hops
                        };
                branches.push(chain);
            }
            Step::Merge { .. } | Step::Parallel { .. } => {
                let is_merge = matches!(step, Step::Merge { .. });
                let stack = if is_merge { &mut branches } else { &mut pieces };
                let (a, b) = (pop(stack), pop(stack));
                let chain = if (a.hops > b.hops) == is_merge { a } else { b };
                stack.push(Chain {
                    demand: a.demand + b.demand,
                    ..chain
                });
            }
            Step::Link { ends: [a, b], .. } => {
                let length = instance.graph().length(a, b).unwrap_or(0) as f64;
                pieces.push(Chain {
                    hops: 1.0,
                    length,
                    demand: 0.0,
                });
            }
            Step::Absorb { site, .. } => {
                let mut chain = pop(&mut pieces);
                chain.demand += pop(&mut branches).demand + demand(site);
                pieces.push(chain);
            }
            Step::Series { .. } => {
                let (a, b) = (pop(&mut pieces), pop(&mut pieces));
                let chain = Chain {
                    hops: a.hops + b.hops,
                    length: a.length + b.length,
                    demand: a.demand + b.demand,
                };
                let (cell, gap) = spacing.hops(&chain);
                let entries = 2.0 + cell * (cell + gap);
                work += entries * (SERIES_WORK_PER_ENTRY + entries / 2.0);
                pieces.push(chain);
            }
            Step::Hang { .. } => branches.push(pop(&mut pieces)),
            Step::Finish { .. } => {}
        }
    }
    work
}
