//! Looks for a way to contract one side of a separator so that the separator becomes a clique.
//!
//! Each separator vertex grows a connected branch. Two branches that do not touch yet take a
//! shortest path of free vertices between them. Success is a proof; failure proves nothing.

use fastrand::Rng;

use super::kernel::Kernel;
use crate::decomposition::NONE;

/// A branch's neighbours are bits of one word.
const MAX_SEPARATOR: usize = 64;
/// How many arcs one path search may follow, so that large graphs cost linear time.
const REACH: usize = 3000;
const ATTEMPTS: usize = 6;

pub(super) struct CliqueMinor {
    /// The branch that holds each vertex, or [`NONE`].
    branch: Vec<u32>,
    owned: Vec<u32>,
    /// Where the path search came from, or [`NONE`].
    came_from: Vec<u32>,
    queue: Vec<u32>,
    pub work: u64,
}

impl CliqueMinor {
    pub fn new(vertices: usize) -> Self {
        Self {
            branch: vec![NONE; vertices],
            owned: Vec::new(),
            came_from: vec![NONE; vertices],
            queue: Vec::new(),
            work: 0,
        }
    }

    /// Whether it finds such a contraction of the vertices that are `free`.
    pub fn exists(
        &mut self,
        kernel: &Kernel,
        separator: &[u32],
        free: impl Fn(u32) -> bool,
        random: &mut Rng,
    ) -> bool {
        if separator.len() > MAX_SEPARATOR {
            return kernel.missing(separator).next().is_none();
        }
        let mut apart = vec![0u64; separator.len()];
        let at = |v| separator.partition_point(|&u| u < v);
        for (a, b) in kernel.missing(separator) {
            apart[at(a)] |= 1 << at(b);
            apart[at(b)] |= 1 << at(a);
        }
        for _ in 0..ATTEMPTS {
            self.owned.extend(separator);
            (0..)
                .zip(separator)
                .for_each(|(at, &v)| self.branch[v as usize] = at);
            let mut apart = apart.clone();
            self.grow(kernel, &mut apart, &free, random);
            self.owned
                .drain(..)
                .for_each(|v| self.branch[v as usize] = NONE);
            match apart.iter().map(|others| others.count_ones()).sum::<u32>() / 2 {
                0 => return true,
                1..=3 => {}
                _ => break,
            }
        }
        false
    }

    /// Joins branches until all touch or one is shut in. `apart` has those that do not touch.
    fn grow(
        &mut self,
        kernel: &Kernel,
        apart: &mut [u64],
        free: impl Fn(u32) -> bool,
        random: &mut Rng,
    ) {
        loop {
            let wanting = (0..apart.len()).filter(|&a| apart[a] != 0);
            let Some(a) = wanting.max_by_key(|&a| 2 * apart[a].count_ones() + random.u32(..5))
            else {
                return;
            };
            let end = self.path(kernel, a as u32, apart[a], &free);
            let mut v = end.unwrap_or(NONE);
            while v != NONE && self.branch[v as usize] == NONE {
                self.branch[v as usize] = a as u32;
                self.owned.push(v);
                for u in kernel.graph.live(v).take(REACH) {
                    let b = self.branch[u as usize];
                    if b != NONE {
                        apart[a] &= !(1 << b);
                        apart[b as usize] &= !(1 << a);
                    }
                }
                v = self.came_from[v as usize];
            }
            self.queue
                .drain(..)
                .for_each(|v| self.came_from[v as usize] = NONE);
            if end.is_none() {
                return;
            }
        }
    }

    /// The free vertex nearest to branch `from` that touches one of the branches in `targets`.
    fn path(
        &mut self,
        kernel: &Kernel,
        from: u32,
        targets: u64,
        free: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        self.queue.extend(
            self.owned
                .iter()
                .filter(|&&v| self.branch[v as usize] == from),
        );
        let (mut next, mut arcs) = (0, 0);
        while let Some(&v) = self.queue.get(next).filter(|_| arcs < 2 * REACH) {
            next += 1;
            for u in kernel.graph.live(v).take(REACH) {
                arcs += 1;
                self.work += 1;
                let branch = self.branch[u as usize];
                if branch == NONE {
                    if self.came_from[u as usize] == NONE && free(u) {
                        self.came_from[u as usize] = v;
                        self.queue.push(u);
                    }
                } else if targets >> branch & 1 == 1 && self.branch[v as usize] == NONE {
                    return Some(v);
                }
            }
        }
        None
    }
}
