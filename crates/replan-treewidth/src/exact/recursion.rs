//! Contract, recurse, lift and compress.
//!
//! If the minor is too wide, so is the graph, and the proof came from a smaller search. If it fits,
//! its decomposition lifts to one of the graph: the bags that are still narrow seed the search, and
//! the vertices of the others are blamed, so that the next minor keeps them apart. The search gets
//! as much work as each minor took, so neither can starve the other.

use replan_graph::{Graph, SiteId};

use super::contract::Minor;
use super::decide::{Decider, SLICE, Undecided};
use super::minimal::minimal;
use super::windows::Windows;
use crate::TreeDecomposition;
use crate::limits::Stop;
use crate::search::{self, Search, Verdict};

/// From this many vertices, wide bags are mended where they are before the whole is searched.
const LARGE: usize = 400;

/// The sites in the order in which they appear on the way out from the widest bag. A search rooted
/// there never enumerates the many ways to pass through the widest part.
fn from_widest(guide: &TreeDecomposition) -> Vec<SiteId> {
    let widest = (0..guide.bag_count()).max_by_key(|&bag| guide.bag(bag).len());
    let mut order = guide.order_toward(&guide.rooted_at(widest.unwrap_or(0)));
    order.reverse();
    order
}

impl Decider<'_, '_> {
    /// Decides a connected graph, of which `guide` is a decomposition that is too wide.
    pub(super) fn decide_by_minors(
        &mut self,
        graph: &Graph,
        guide: TreeDecomposition,
    ) -> Result<Verdict, Undecided> {
        let count = graph.site_count();
        let far_off = self.is_far_off(guide.width());
        let mut search = search::start(graph, self.width, from_widest(&guide));
        let mut windows = Windows::new(guide.clone());
        let mut blame = vec![0; count];
        let mut hint = guide;
        let mut work = if far_off { 0 } else { self.head_start };
        // A minor loses one vertex in this many; fewer after each one that proves nothing.
        let mut share = if far_off { 2 } else { 6 };
        loop {
            self.learn(&hint, &mut search, &mut blame);
            if count >= LARGE && work > 0 {
                windows.offer(hint);
                let until = self.work + work.max(2000 * count as u64);
                while self.work < until && windows.width() > self.width {
                    let (seed, memory) = (self.random.u64(..), self.memory);
                    let spent = windows.narrow(graph, self.options, memory, seed)?;
                    self.spend(spent)?;
                }
                if windows.width() <= self.width {
                    return Ok(Verdict::Fits(windows.best().elimination_order()));
                }
                self.learn(windows.best(), &mut search, &mut blame);
            }
            let mut held = 64 * (count + graph.link_count());
            if let Some(search) = &mut search {
                if let Some(verdict) = self.run(search.as_mut(), work)? {
                    return Ok(verdict);
                }
                held += search.bytes();
            } else if windows.is_exhausted() {
                return Err(Stop::TooLarge.into());
            }

            let minor = Minor::new(graph, count.div_ceil(share), &blame, &mut self.random);
            share = (share + 2).min(32);
            let (before, memory) = (self.work, self.memory);
            self.memory = memory.checked_sub(held).ok_or(Stop::MemoryLimit)?;
            let verdict = self.decide(&minor.graph);
            self.memory = memory;
            let Verdict::Fits(order) = verdict? else {
                return Ok(Verdict::TooWide);
            };
            hint = minimal(graph, &minor.lift(&order));
            if hint.width() <= self.width {
                return Ok(Verdict::Fits(hint.elimination_order()));
            }
            work = self.work - before;
        }
    }

    /// Gives the search the narrow bags of `hint`, and blames the vertices of the wide ones.
    fn learn(
        &self,
        hint: &TreeDecomposition,
        search: &mut Option<Box<dyn Search>>,
        blame: &mut [u32],
    ) {
        let mut blamed = vec![false; blame.len()];
        for bag in hint.bags() {
            if bag.len() > self.width + 1 {
                bag.iter().for_each(|site| blamed[site.index()] = true);
            } else if let Some(search) = search {
                search.offer(bag);
            }
        }
        for (total, blamed) in blame.iter_mut().zip(blamed) {
            *total += u32::from(blamed);
        }
    }

    fn run(&mut self, search: &mut dyn Search, work: u64) -> Result<Option<Verdict>, Undecided> {
        for _ in 0..work.div_ceil(SLICE) {
            if search.bytes() > self.memory {
                return Err(Stop::MemoryLimit.into());
            }
            if let Some(verdict) = search.advance(SLICE) {
                return Ok(Some(verdict));
            }
            self.spend(SLICE)?;
        }
        Ok(None)
    }
}
