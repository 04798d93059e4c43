//! The best decomposition that heuristics have found so far, and the means to improve it.

use fastrand::Rng;
use rayon::prelude::*;
use replan_graph::{Graph, SiteId};

use crate::exact::windows::Windows;
use crate::greedy::sweep::sweep;
use crate::limits::{Options, Stop};
use crate::{Greedy, TreeDecomposition};

/// Restarts that run side by side. It is fixed so that the thread count changes no result.
const BATCH: usize = 4;
/// Smaller graphs do not repay waking another thread.
const PARALLEL_FROM: usize = 64;

pub(crate) struct Fallback<'g> {
    graph: &'g Graph,
    options: &'g Options,
    memory: usize,
    random: Rng,
    windows: Windows,
    restart_work: u64,
    window_work: u64,
    /// Why the first run ended with the rest of the graph in one bag, if it did.
    pub cut_short: Option<Stop>,
}

impl<'g> Fallback<'g> {
    /// Starts from min-degree, the quickest way to any answer.
    pub fn new(graph: &'g Graph, options: &'g Options, memory: usize) -> Self {
        let stop = || options.check().is_err();
        let first = Greedy::min_degree()
            .stop_when(&stop)
            .max_memory(memory)
            .eliminate(graph);
        let reason = || options.check().err().unwrap_or(Stop::MemoryLimit);
        Self {
            graph,
            options,
            memory,
            random: Rng::with_seed(options.seed),
            cut_short: (!first.finished).then(reason),
            windows: Windows::new(TreeDecomposition::from_elimination_order(
                graph,
                &first.order,
            )),
            restart_work: 0,
            window_work: 0,
        }
    }

    pub fn width(&self) -> usize {
        self.windows.width()
    }

    /// The best order. If the first run was cut short, the order leaves out its last bag, whose
    /// elimination could take quadratic time and space.
    pub fn order(&self) -> Vec<SiteId> {
        let best = self.windows.best();
        let mut order = best.elimination_order();
        if self.cut_short.is_some() {
            order.truncate(order.len() - best.bag(best.bag_count() - 1).len());
        }
        order
    }

    /// Takes turns at restarts and windows until `work` is done in all or the width is `enough`.
    pub fn work_until(&mut self, work: u64, enough: usize) -> Result<(), Stop> {
        while self.restart_work + self.window_work < work && self.width() > enough {
            if 2 * self.restart_work <= self.window_work {
                self.restart();
            } else {
                let seed = self.random.u64(..);
                self.window_work +=
                    self.windows
                        .narrow(self.graph, self.options, self.memory, seed)?;
            }
            self.options.check()?;
        }
        Ok(())
    }

    fn restart(&mut self) {
        let (graph, options) = (self.graph, self.options);
        let (max_width, memory) = (self.width() - 1, self.memory / BATCH);
        let run = |at: usize, seed: u64| {
            let stop = || options.check().is_err();
            let rule = if at + 1 < BATCH {
                Greedy::min_fill()
            } else {
                Greedy::min_degree()
            };
            rule.seed(seed)
                .max_width(max_width)
                .max_memory(memory)
                .stop_when(&stop)
                .eliminate(graph)
        };
        let seeds: [u64; BATCH] = std::array::from_fn(|_| self.random.u64(..));
        let mut runs: Vec<_> = match graph.site_count() < PARALLEL_FROM {
            true => (0..BATCH).map(|at| run(at, seeds[at])).collect(),
            false => (0..BATCH)
                .into_par_iter()
                .map(|at| run(at, seeds[at]))
                .collect(),
        };
        runs.push(sweep(graph, max_width, self.random.u64(..)));
        self.restart_work += runs.iter().map(|run| 2 * run.work + 1).sum::<u64>();
        let best = runs.iter().min_by_key(|run| run.width);
        if let Some(best) = best.filter(|best| best.width <= max_width) {
            self.windows
                .offer(TreeDecomposition::from_elimination_order(
                    graph,
                    &best.order,
                ));
        }
    }
}
