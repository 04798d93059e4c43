//! The positive-instance-driven search over blocks and potential maximal cliques.
//!
//! A *block* is a full component of a minimal separator, its *border*. It is *solved* when it can
//! be eliminated within the width. A graph has the width exactly when some potential maximal clique
//! (a *bag*) that is small enough leaves only solved blocks (Bouchitté and Todinca). The search
//! builds bags from solved blocks alone, and never solves the full component of a separator that
//! has the lowest vertex, which roots the tree (Tamaki).
//!
//! Unlike Tamaki's, it only combines blocks that share a border vertex, the *pivot*. That loses
//! nothing: take a vertex v of a bag outside the separator toward the root. Each other vertex of
//! the bag is next to v or borders a block together with v, and all blocks at v lie away from the
//! root. So the bag is the union of their borders and of v's other neighbours.

use std::collections::{BinaryHeap, VecDeque};

use replan_graph::{Graph, SiteId};
use rustc_hash::FxHashMap;

use super::index::{Index, Place};
use super::pieces::{BitGraph, Piece};
use super::sharded::Sharded;
use super::{Search, Verdict};
use crate::bits::Set;

/// Large blocks with small borders are combined first, since they lead to a solution soonest.
const BORDER_PENALTY: i32 = 4;
/// Some turns go to the oldest block, because large blocks need small ones beside them.
const OLDEST_EVERY: usize = 4;

struct Block<const W: usize> {
    piece: Piece<W>,
    /// The bag at its top.
    bag: Set<W>,
    combined: bool,
}

pub(super) struct Blocks<const W: usize> {
    graph: BitGraph<W>,
    site_of: Vec<SiteId>,
    vertex_of: Vec<usize>,
    bag_size: usize,
    blocks: Vec<Block<W>>,
    /// The index in `blocks` of each solved set.
    solved: FxHashMap<Set<W>, u32>,
    /// Bags that wait for this set to be solved.
    waiting: FxHashMap<Set<W>, Vec<Set<W>>>,
    waited: usize,
    /// Bags whose wait is over.
    woken: Vec<Set<W>>,
    /// Sets looked at before, and where they are stored if they are fronts.
    seen: Sharded<Set<W>, Option<Place>>,
    fronts: Index<W>,
    /// Blocks not yet combined, by promise and by age.
    promising: BinaryHeap<(i32, u32)>,
    oldest: VecDeque<u32>,
    turn: usize,
    /// Unions of borders still to be looked at, with their pivots.
    unions: Vec<(Set<W>, Set<W>)>,
    root: Option<Set<W>>,
    pieces: Vec<Piece<W>>,
    work: u64,
}

impl<const W: usize> Blocks<W> {
    /// `site_of` lists all sites, those that should be nearest the root first.
    pub fn new(graph: &Graph, width: usize, site_of: Vec<SiteId>) -> Self {
        let mut vertex_of = vec![0; site_of.len()];
        for (v, site) in site_of.iter().enumerate() {
            vertex_of[site.index()] = v;
        }
        let row = |&site: &SiteId| {
            graph
                .neighbours(site)
                .iter()
                .map(|u| vertex_of[u.index()])
                .collect()
        };
        let mut search = Self {
            graph: BitGraph {
                neighbours: site_of.iter().map(row).collect(),
                all: (0..site_of.len()).collect(),
            },
            fronts: Index::new(site_of.len(), width + 1),
            site_of,
            vertex_of,
            bag_size: width + 1,
            blocks: Vec::new(),
            solved: FxHashMap::default(),
            waiting: FxHashMap::default(),
            waited: 0,
            woken: Vec::new(),
            seen: Sharded::new(),
            promising: BinaryHeap::new(),
            oldest: VecDeque::new(),
            turn: 0,
            unions: Vec::new(),
            root: None,
            pieces: Vec::new(),
            work: 0,
        };
        for v in 0..graph.site_count() {
            let mut bag = search.graph.neighbours[v];
            bag.insert(v);
            search.consider(bag, Set::EMPTY);
        }
        search
    }

    /// The first full component of `set`. If there is none, `pieces` has all its components.
    fn split(&mut self, set: &Set<W>) -> Option<Set<W>> {
        self.work += self.site_of.len() as u64;
        self.pieces.clear();
        for piece in self.graph.pieces(self.graph.all - *set) {
            if piece.border == *set {
                return Some(piece.inside);
            }
            self.pieces.push(piece);
        }
        None
    }

    /// Tries `set` as a bag, or as a front if it has a full component.
    fn consider(&mut self, set: Set<W>, pivots: Set<W>) {
        let size = set.len();
        if size > self.bag_size {
            return;
        }
        self.work += 16;
        let place = match self.seen.shard(&set).get(&set) {
            Some(&place) => place,
            None => {
                let place = match self.split(&set) {
                    None if self.graph.is_cliquish(&set, &self.pieces) => {
                        self.settle(set);
                        None
                    }
                    Some(_) if size < self.bag_size && pivots.is_empty() => return,
                    Some(open) if size < self.bag_size => Some(self.fronts.insert(set, open)),
                    _ => None,
                };
                self.seen.shard(&set).insert(set, place);
                place
            }
        };
        if let Some(place) = place {
            let front = *self.fronts.get(place);
            let fresh = pivots - front.pivots;
            self.fronts.add_pivots(place, fresh);
            for v in fresh.iter() {
                self.consider(set | (self.graph.neighbours[v] & front.open), Set::EMPTY);
            }
        }
    }

    /// Solves the block that `bag` tops, or makes the bag wait. `pieces` must be the bag's.
    fn settle(&mut self, bag: Set<W>) {
        // The block is the full component on the bag's side of the separator toward the root.
        let mut block: Option<Piece<W>> = None;
        for outer in &self.pieces {
            if block.is_some_and(|block| outer.border.is_subset(&block.border)) {
                continue;
            }
            let mut inside = bag - outer.border;
            let mut first = true;
            for other in &self.pieces {
                if !other.border.is_subset(&outer.border) {
                    inside = inside | other.inside;
                } else if other.border == outer.border
                    && other.inside.first() < outer.inside.first()
                {
                    first = false;
                }
            }
            if first && outer.inside.first() < inside.first() {
                block = Some(Piece {
                    inside,
                    border: outer.border,
                });
            }
        }
        if block.is_some_and(|block| self.solved.contains_key(&block.inside)) {
            return;
        }
        let inside = block.map_or(self.graph.all, |block| block.inside);
        let mut below = self
            .pieces
            .iter()
            .filter(|piece| piece.inside.is_subset(&inside));
        if let Some(open) = below.find(|piece| !self.solved.contains_key(&piece.inside)) {
            self.waiting.entry(open.inside).or_default().push(bag);
            self.waited += 1;
            return;
        }
        let Some(piece) = block else {
            self.root.get_or_insert(bag);
            return;
        };
        let index = self.blocks.len() as u32;
        self.blocks.push(Block {
            piece,
            bag,
            combined: false,
        });
        self.solved.insert(inside, index);
        let promise = inside.len() as i32 - BORDER_PENALTY * piece.border.len() as i32;
        self.promising.push((promise, index));
        self.oldest.push_back(index);
        self.woken
            .extend(self.waiting.remove(&inside).unwrap_or_default());
    }

    fn next_block(&mut self) -> Option<Piece<W>> {
        self.turn += 1;
        loop {
            let index = match self.turn % OLDEST_EVERY {
                0 => self.oldest.pop_front()?,
                _ => self.promising.pop()?.1,
            };
            let block = &mut self.blocks[index as usize];
            if !std::mem::replace(&mut block.combined, true) {
                return Some(block.piece);
            }
        }
    }

    /// Lists the unions of a block's border with each front that it fits, and the border itself.
    fn combine(&mut self, Piece { inside, border }: Piece<W>) {
        let probes: Vec<usize> = (self.graph.around(&border) & inside).iter().collect();
        let read = self.fronts.matches(&inside, &border, &probes, |front| {
            self.unions
                .push((front.separator | border, front.pivots & border));
        });
        self.unions.push((border, border));
        self.work += 64 + read as u64;
    }

    fn order(&self, root: Set<W>) -> Vec<SiteId> {
        let mut order = Vec::with_capacity(self.site_of.len());
        let mut stack = vec![(self.graph.all, root)];
        while let Some((inside, bag)) = stack.pop() {
            (inside & bag).each(|v| order.push(self.site_of[v]));
            for Piece { inside, .. } in self.graph.pieces(inside - bag) {
                stack.push((inside, self.blocks[self.solved[&inside] as usize].bag));
            }
        }
        order.reverse();
        order
    }
}

impl<const W: usize> Search for Blocks<W> {
    fn offer(&mut self, bag: &[SiteId]) {
        let bag = bag.iter().map(|site| self.vertex_of[site.index()]);
        self.consider(bag.collect(), Set::EMPTY);
    }

    fn advance(&mut self, work: u64) -> Option<Verdict> {
        let until = self.work + work;
        while self.work < until {
            self.work += 1;
            if let Some(root) = self.root {
                return Some(Verdict::Fits(self.order(root)));
            } else if let Some(bag) = self.woken.pop() {
                self.split(&bag);
                self.settle(bag);
            } else if let Some((set, pivots)) = self.unions.pop() {
                self.consider(set, pivots);
            } else if let Some(block) = self.next_block() {
                self.combine(block);
            } else {
                return Some(Verdict::TooWide);
            }
        }
        None
    }

    fn bytes(&self) -> usize {
        // A table that grows holds its old and its doubled storage at once.
        let set = size_of::<Set<W>>();
        let tables = self.solved.capacity() * (set + 9) + self.waiting.capacity() * (set + 25);
        let lists = self.blocks.capacity() * (size_of::<Block<W>>() + 12)
            + (2 * self.unions.capacity() + 2 * self.waited) * set;
        3 * tables + lists + self.seen.bytes() + self.fronts.bytes()
    }
}
