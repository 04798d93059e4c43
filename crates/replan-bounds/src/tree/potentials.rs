//! Potentials in floating point, in sparse rows.
//!
//! On a small network every candidate has a potential for every client. On a large one a client has
//! potentials of its own only at the candidates around it. Farther away the clients of a block draw
//! their data along the same arcs, so one column for the whole block stands in for theirs.

use std::ops::Range;

use replan_graph::SiteId;

use super::Dense;
use super::clients::Clients;
use super::lanes::*;

/// The offset of a block that a row does not have.
pub(super) const ABSENT: u16 = u16::MAX;

/// The blocks of columns that each row has, in ascending order. A block in a row is a *tile*.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    starts: Vec<usize>,
    blocks: Vec<u16>,
}

impl Layout {
    pub fn new() -> Self {
        Self {
            starts: vec![0],
            blocks: Vec::new(),
        }
    }

    pub fn push(&mut self, blocks: impl IntoIterator<Item = u16>) {
        self.blocks.extend(blocks);
        self.starts.push(self.blocks.len());
    }

    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The first tile of `row`, which may be one past the last.
    pub fn start(&self, row: usize) -> usize {
        self.starts[row]
    }

    #[inline(always)]
    pub fn tiles(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    #[inline(always)]
    pub fn blocks(&self, row: usize) -> &[u16] {
        &self.blocks[self.tiles(row)]
    }

    /// Where `block` is within `row`.
    pub fn offset(&self, row: usize, block: usize) -> Option<usize> {
        self.blocks(row).binary_search(&(block as u16)).ok()
    }

    /// Sets each block's entry in `offsets` to where it is within `row`, or to [`ABSENT`].
    pub fn index(&self, row: usize, offsets: &mut [u16]) {
        offsets.fill(ABSENT);
        for (offset, &block) in (0..).zip(self.blocks(row)) {
            offsets[block as usize] = offset;
        }
    }
}

/// A row for each candidate of a domain, in order. A potential without a tile is zero.
#[derive(Clone, Debug)]
pub(super) struct Potentials {
    pub clients: Clients,
    /// By block: the cost that one unit stands for in each column; zero in unused lanes. A group
    /// weighs as much as its clients.
    pub weights: Vec<Lanes>,
    pub layout: Layout,
    pub tiles: Vec<Lanes>,
}

impl Potentials {
    /// Zeros, in `rows` rows that have the groups' blocks, or else all the clients' blocks.
    pub fn new(clients: Clients, mut weights: Vec<Lanes>, rows: usize) -> Self {
        let own = weights.len();
        weights.resize(own + clients.group_blocks(), Lanes::ZERO);
        let (of_clients, of_groups) = weights.split_at_mut(own);
        for (group, block) in (0..own * usize::from(clients.are_grouped)).zip(of_clients) {
            *lane_mut(of_groups, group) = block.0.iter().sum();
        }
        let first = if clients.are_grouped { own } else { 0 };
        let mut layout = Layout::new();
        (0..rows).for_each(|_| layout.push(first as u16..weights.len() as u16));
        Self {
            tiles: vec![Lanes::ZERO; layout.start(rows)],
            clients,
            weights,
            layout,
        }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Lanes] {
        &self.tiles[self.layout.tiles(row)]
    }

    /// For each of `candidates`, the blocks of clients to which it is among the `count` nearest.
    pub fn nearby(&self, dense: &Dense, candidates: &[SiteId], count: usize) -> Vec<Vec<u16>> {
        let mut blocks = vec![Vec::new(); candidates.len()];
        for block in 0..self.clients.blocks() {
            let mut gaps: Vec<_> = (0..candidates.len()).map(|row| (i64::MAX, row)).collect();
            for &client in self.clients.members(block) {
                let distances = dense.access_row(client);
                for (gap, site) in gaps.iter_mut().zip(candidates) {
                    gap.0 = gap.0.min(distances[site.index()]);
                }
            }
            if count < gaps.len() {
                gaps.select_nth_unstable(count);
                gaps.truncate(count);
            }
            for (_, row) in gaps {
                blocks[row].push(block as u16);
            }
        }
        blocks
    }
}
