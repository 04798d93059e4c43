//! The steps that come before any search, and the accounts of work and memory.

use fastrand::Rng;
use replan_graph::Graph;

use super::kernel::Kernel;
use super::minimal::minimal;
use crate::fallback::Fallback;
use crate::limits::{Options, Stop};
use crate::lower_bound::minor_degree;
use crate::search::Verdict;
use crate::{Greedy, TreeDecomposition};

/// The work between two looks at the limits. A unit of work is about the visit of one vertex.
pub(super) const SLICE: u64 = 1 << 16;
/// How many heuristic decompositions may offer no useful separator before the search starts.
const FRUITLESS_GUIDES: usize = 2;
/// The fallback does one unit of work for this many of the exact search's.
const FALLBACK_SHARE: u64 = 4;

/// Why a question was left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undecided {
    Stopped(Stop),
    /// The work allowed is done.
    Spent,
    /// The fallback has reached the width in question.
    Overtaken,
}

impl From<Stop> for Undecided {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Decides whether graphs have at most one width. Work is counted, not timed, so that the same seed
/// gives the same answer on every machine.
pub(crate) struct Decider<'a, 'g> {
    pub width: usize,
    pub work: u64,
    pub max_work: u64,
    /// The bytes that a search may still take.
    pub memory: usize,
    /// Takes turns with this decider, so that a good answer is at hand when a limit is met.
    pub fallback: Option<&'a mut Fallback<'g>>,
    /// The work that a search does before the first minor is tried.
    pub(super) head_start: u64,
    pub(super) options: &'a Options,
    pub(super) random: Rng,
}

impl<'a> Decider<'a, '_> {
    pub fn new(width: usize, options: &'a Options, seed: u64) -> Self {
        Self {
            width,
            work: 0,
            max_work: u64::MAX,
            memory: options.memory.unwrap_or(usize::MAX),
            fallback: None,
            head_start: 16 * SLICE,
            options,
            random: Rng::with_seed(seed),
        }
    }

    pub(super) fn spend(&mut self, work: u64) -> Result<(), Undecided> {
        let slices = self.work / SLICE;
        self.work += work;
        if self.work > self.max_work {
            return Err(Undecided::Spent);
        }
        if self.work / SLICE > slices {
            self.options.check()?;
            if let Some(fallback) = &mut self.fallback {
                fallback.work_until(self.work / FALLBACK_SHARE, self.width)?;
                if fallback.width() <= self.width {
                    return Err(Undecided::Overtaken);
                }
            }
        }
        Ok(())
    }

    /// Whether a heuristic width is so far off that the graph is most likely too wide.
    pub(super) fn is_far_off(&self, width: usize) -> bool {
        width > 2 * self.width + 1
    }

    /// A min-fill decomposition. Whatever is far too wide stays in one bag.
    fn guess(&mut self, graph: &Graph) -> Result<TreeDecomposition, Undecided> {
        let stop = || self.options.check().is_err();
        let greedy = Greedy::min_fill()
            .seed(self.random.u64(..))
            .max_width(2 * self.width + 2);
        let found = greedy.stop_when(&stop).eliminate(graph);
        self.options.check()?;
        self.spend(4 * found.work)?;
        Ok(minimal(graph, &found.order))
    }

    /// The search needs a connected graph, and a guide's widest bag may hold several components.
    fn decide_components(
        &mut self,
        graph: &Graph,
        guide: TreeDecomposition,
    ) -> Result<Verdict, Undecided> {
        let components = graph.components();
        if components.count() == 1 {
            return self.decide_by_minors(graph, guide);
        }
        let mut order = Vec::new();
        for sites in components.members() {
            let Verdict::Fits(own) = self.decide(&graph.induced(&sites))? else {
                return Ok(Verdict::TooWide);
            };
            order.extend(own.iter().map(|site| sites[site.index()]));
        }
        Ok(Verdict::Fits(order))
    }

    /// Whether `graph` has at most the width.
    pub fn decide(&mut self, graph: &Graph) -> Result<Verdict, Undecided> {
        let mut kernel = Kernel::new(graph);
        let mut fruitless = 0;
        let (part, verdict) = loop {
            kernel.eliminate_simplicial(self.width, self.options)?;
            let part = kernel.rest();
            self.spend(32 * (graph.site_count() + part.graph.link_count()) as u64)?;
            if minor_degree(&part.graph, self.width + 1, self.options) > self.width {
                return Ok(Verdict::TooWide);
            }
            if kernel.improve(self.width, self.options)? {
                continue;
            }
            let guide = self.guess(&part.graph)?;
            if guide.width() <= self.width {
                break (part, Verdict::Fits(guide.elimination_order()));
            }
            if fruitless >= FRUITLESS_GUIDES {
                let verdict = self.decide_components(&part.graph, guide)?;
                break (part, verdict);
            }
            let before = kernel.order.len();
            if !self.split_off(&mut kernel, &part, &guide)? {
                return Ok(Verdict::TooWide);
            }
            if 64 * (kernel.order.len() - before) < part.sites.len() {
                fruitless += 1 + usize::from(self.is_far_off(guide.width()));
            }
        };
        Ok(match verdict {
            Verdict::Fits(order) => {
                kernel.order.extend(part.outer(&order));
                Verdict::Fits(kernel.order)
            }
            Verdict::TooWide => Verdict::TooWide,
        })
    }
}
