//! Local rules that keep the answer to "is the width at most k?".
//!
//! - **Improvement.** Two vertices with more than k common neighbours share a bag in every
//!   decomposition of width k, so they may be linked.
//! - **Simplicial and almost simplicial vertices.** If a vertex's neighbours, all but one at most,
//!   form a clique, its elimination is the contraction into that one. The result is a minor, so it
//!   is no wider; and with at most k neighbours the vertex's own bag fits. This covers the islet,
//!   twig, series and triangle rules.

use super::kernel::{Kernel, pairs};
use crate::greedy::adjacency::Adjacency;
use crate::limits::{Options, Stop};

/// Common neighbours of higher degree go uncounted, so that hubs cannot make the count quadratic.
const MAX_WITNESS_DEGREE: usize = 256;

impl Kernel {
    /// Eliminates simplicial and almost simplicial vertices of degree at most `width`.
    pub fn eliminate_simplicial(&mut self, width: usize, options: &Options) -> Result<(), Stop> {
        let mut queued: Vec<bool> = self.gone.iter().map(|gone| !gone).collect();
        let mut stack: Vec<u32> = self.left().collect();
        let (mut around, mut missing) = (Vec::new(), Vec::new());
        let mut steps = 0;
        while let Some(v) = stack.pop() {
            queued[v as usize] = false;
            if self.graph.degree(v) > width {
                continue;
            }
            self.graph.neighbours(v, &mut around);
            steps += around.len().pow(2);
            if steps > 1 << 16 {
                steps = 0;
                options.check()?;
            }
            if !self.lacks_only_a_star(&around, &mut missing) {
                continue;
            }
            self.remove(v, &around);
            for &u in &around {
                if !std::mem::replace(&mut queued[u as usize], true) {
                    stack.push(u);
                }
            }
            // A new edge may complete the neighbourhood of a vertex next to both its ends.
            for &(a, b) in &missing {
                self.graph.link(a, b);
                let swap = self.graph.degree(a) > self.graph.degree(b);
                let (few, many) = if swap { (b, a) } else { (a, b) };
                if self.graph.degree(few) > MAX_WITNESS_DEGREE {
                    continue;
                }
                for u in self.graph.live(few) {
                    if !queued[u as usize]
                        && self.graph.degree(u) <= width
                        && self.graph.linked(u, many)
                    {
                        queued[u as usize] = true;
                        stack.push(u);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether one vertex is in all non-adjacent pairs of `members`. If so they are in `missing`.
    fn lacks_only_a_star(&self, members: &[u32], missing: &mut Vec<(u32, u32)>) -> bool {
        missing.clear();
        let mut centres = [None; 2];
        for (a, b) in pairs(members).filter(|&(a, b)| !self.graph.linked(a, b)) {
            centres = match missing.is_empty() {
                true => [Some(a), Some(b)],
                false => centres.map(|centre| centre.filter(|&c| c == a || c == b)),
            };
            if centres == [None; 2] {
                return false;
            }
            missing.push((a, b));
        }
        true
    }

    /// Links vertices that have more than `width` common neighbours. True if there were any.
    pub fn improve(&mut self, width: usize, options: &Options) -> Result<bool, Stop> {
        let mut shared = vec![0u32; self.gone.len()];
        let (mut reached, mut links) = (Vec::new(), Vec::new());
        for a in 0..self.gone.len() as u32 {
            if self.graph.degree(a) <= width {
                continue;
            }
            options.check()?;
            let witnesses = self
                .graph
                .live(a)
                .filter(|&v| self.graph.degree(v) <= MAX_WITNESS_DEGREE);
            for b in witnesses
                .flat_map(|v| self.graph.live(v))
                .filter(|&b| b > a)
            {
                if shared[b as usize] == 0 {
                    reached.push(b);
                }
                shared[b as usize] += 1;
            }
            for b in reached.drain(..) {
                if std::mem::take(&mut shared[b as usize]) as usize > width
                    && !self.graph.linked(a, b)
                {
                    links.push((a, b));
                }
            }
            // So many edges already show that the graph is too wide.
            if links.len() > width * self.gone.len() {
                break;
            }
        }
        links.iter().for_each(|&(a, b)| self.graph.link(a, b));
        Ok(!links.is_empty())
    }
}
