//! Narrows a decomposition by deciding small parts of it again.
//!
//! A *window* is a subtree around a widest bag. Its *torso* is the graph on its vertices in which
//! each separator to the rest of the tree is a clique. Any decomposition of the torso has a bag for
//! each of those cliques, so it can take the window's place. This finds decompositions and proves
//! nothing: a torso need not be a minor.

use std::collections::BinaryHeap;

use fastrand::Rng;
use rayon::prelude::*;
use replan_graph::{Graph, SiteId};
use rustc_hash::FxHashSet;

use super::decide::{Decider, Undecided};
use super::kernel::{Part, pairs};
use super::minimal::minimal;
use crate::TreeDecomposition;
use crate::decomposition::NONE;
use crate::limits::{Options, Stop};
use crate::search::{MAX_VERTICES, Verdict};

const FIRST_SPAN: usize = 24;
const FIRST_EFFORT: u64 = 400_000;
/// Windows decided side by side. A pass ends once most of a batch fails.
const BATCH: usize = 4;
/// A torso with more edges than this is not worth building.
const MAX_TORSO_EDGES: usize = 1 << 19;

pub(crate) struct Windows {
    best: TreeDecomposition,
    width: usize,
    /// How many vertices a window takes beyond its first bag.
    span: usize,
    /// The work that a window may take.
    effort: u64,
    exhausted: bool,
}

struct Window {
    bags: Vec<usize>,
    sites: Vec<SiteId>,
    separators: Vec<Vec<SiteId>>,
    seed: u64,
}

fn shared(a: &[SiteId], b: &[SiteId]) -> Vec<SiteId> {
    a.iter()
        .copied()
        .filter(|site| b.binary_search(site).is_ok())
        .collect()
}

impl Window {
    /// A narrower decomposition of the torso in the graph's own names, and the work done.
    fn narrow(
        &self,
        graph: &Graph,
        mut decider: Decider,
    ) -> (Result<Option<TreeDecomposition>, Undecided>, u64) {
        let clique_edges: usize = self.separators.iter().map(|s| s.len().pow(2) / 2).sum();
        if clique_edges > MAX_TORSO_EDGES || self.sites.len() > MAX_VERTICES {
            return (Ok(None), 0);
        }
        let links = self
            .sites
            .iter()
            .flat_map(|&a| graph.neighbours(a).iter().map(move |&b| (a, b)));
        let cliques = self
            .separators
            .iter()
            .flat_map(|separator| pairs(separator));
        let torso = Part::new(
            self.sites.clone(),
            links.filter(|(a, b)| a < b).chain(cliques),
        );
        let found = decider.decide(&torso.graph).map(|verdict| {
            let Verdict::Fits(order) = verdict else {
                return None;
            };
            let mut found = minimal(&torso.graph, &order);
            found
                .sites
                .iter_mut()
                .for_each(|site| *site = self.sites[site.index()]);
            Some(found)
        });
        (found, decider.work + 8 * clique_edges as u64)
    }
}

impl Windows {
    pub fn new(start: TreeDecomposition) -> Self {
        Self {
            width: start.width(),
            best: start,
            span: FIRST_SPAN,
            effort: FIRST_EFFORT,
            exhausted: false,
        }
    }

    pub fn best(&self) -> &TreeDecomposition {
        &self.best
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Whether the largest windows have failed since the width last fell.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Goes on from `other` if it is narrower.
    pub fn offer(&mut self, other: TreeDecomposition) {
        if other.width() < self.width {
            *self = Self::new(other);
        }
    }

    /// Tries once to get rid of the widest bags, and returns the work done.
    pub fn narrow(
        &mut self,
        graph: &Graph,
        options: &Options,
        memory: usize,
        seed: u64,
    ) -> Result<u64, Stop> {
        let windows = self.cut(&mut Rng::with_seed(seed));
        let mut work = 64 * self.best.sites.len() as u64;
        let (mut mended, mut too_wide, mut too_hard) = (Vec::new(), 0, 0);
        for batch in windows.chunks(BATCH) {
            let narrow = |window: &Window| {
                let mut decider = Decider::new(self.width - 1, options, window.seed);
                (decider.max_work, decider.memory) = (self.effort, memory / BATCH);
                window.narrow(graph, decider)
            };
            let results: Vec<_> = match batch {
                [only] => vec![narrow(only)],
                _ => batch.par_iter().map(narrow).collect(),
            };
            options.check()?;
            for (window, (result, spent)) in batch.iter().zip(results) {
                work += spent;
                match result {
                    Ok(Some(found)) => mended.push((window, found)),
                    Ok(None) => too_wide += 1,
                    Err(_) => too_hard += 1,
                }
            }
            if too_wide + too_hard > 2 * mended.len() {
                break;
            }
        }
        if !mended.is_empty() {
            self.best = minimal(graph, &self.splice(&mended).elimination_order());
        }
        let width = self.best.width();
        if width < self.width {
            (self.width, self.span, self.exhausted) =
                (width, (self.span / 2).max(FIRST_SPAN), false);
        } else if too_hard > mended.len() {
            self.effort += self.effort / 2;
            self.span -= self.span / 8;
        } else if too_wide > mended.len() {
            self.span += self.span / 3 + 1;
            if self.span > graph.site_count().min(MAX_VERTICES) {
                (self.span, self.exhausted) = (FIRST_SPAN, true);
            }
        }
        Ok(work)
    }

    /// Disjoint windows around the widest bags. Each grows across its largest separator first.
    fn cut(&self, random: &mut Rng) -> Vec<Window> {
        let tree = &self.best;
        let mut beside = vec![Vec::new(); tree.bag_count()];
        for &(a, b) in tree.edges() {
            beside[a].push(b);
            beside[b].push(a);
        }
        let mut widest: Vec<usize> = (0..tree.bag_count())
            .filter(|&bag| tree.bag(bag).len() > self.width)
            .collect();
        random.shuffle(&mut widest);
        let mut taken = vec![false; tree.bag_count()];
        let mut windows = Vec::new();
        for first in widest {
            if taken[first] {
                continue;
            }
            let (mut bags, mut separators, mut sites) =
                (Vec::new(), Vec::new(), FxHashSet::default());
            let mut frontier = BinaryHeap::from([(usize::MAX, 0, first, first)]);
            while let Some((size, _, bag, from)) = frontier.pop() {
                // A separator as large as the narrower bags would rule those out, so it is crossed.
                let full = size < self.width && sites.len() > self.width + self.span;
                if full || taken[bag] {
                    separators.push(shared(tree.bag(bag), tree.bag(from)));
                    continue;
                }
                taken[bag] = true;
                bags.push(bag);
                sites.extend(tree.bag(bag).iter().copied());
                for &next in beside[bag].iter().filter(|&&next| next != from) {
                    let size = shared(tree.bag(next), tree.bag(bag)).len();
                    frontier.push((size, random.u32(..), next, bag));
                }
            }
            let mut sites: Vec<SiteId> = sites.into_iter().collect();
            sites.sort_unstable();
            windows.push(Window {
                bags,
                sites,
                separators,
                seed: random.u64(..),
            });
        }
        windows
    }

    /// The decomposition with each of these windows replaced.
    fn splice(&self, mended: &[(&Window, TreeDecomposition)]) -> TreeDecomposition {
        let old = &self.best;
        let mut result = TreeDecomposition::without_bags();
        let mut window_of = vec![NONE; old.bag_count()];
        // The new index of each bag that stays, or of the first bag that replaces its window.
        let mut moved = vec![0; old.bag_count()];
        for (at, (window, found)) in mended.iter().enumerate() {
            let offset = result.bag_count();
            for &bag in &window.bags {
                (window_of[bag], moved[bag]) = (at as u32, offset);
            }
            found
                .bags()
                .for_each(|bag| result.push_bag(bag.iter().copied()));
            result
                .edges
                .extend(found.edges().iter().map(|&(a, b)| (offset + a, offset + b)));
        }
        for bag in (0..old.bag_count()).filter(|&bag| window_of[bag] == NONE) {
            moved[bag] = result.bag_count();
            result.push_bag(old.bag(bag).iter().copied());
        }
        let end = |bag: usize, other: usize| {
            let Some((_, found)) = mended.get(window_of[bag] as usize) else {
                return moved[bag];
            };
            moved[bag] + found.bag_holding(&shared(old.bag(bag), old.bag(other)))
        };
        let kept = old
            .edges()
            .iter()
            .filter(|&&(a, b)| window_of[a] == NONE || window_of[a] != window_of[b]);
        result
            .edges
            .extend(kept.map(|&(a, b)| (end(a, b), end(b, a))));
        result
    }
}
