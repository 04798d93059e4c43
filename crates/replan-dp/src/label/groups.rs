//! A hash index of a table's rows by the labels of some of its nodes.

use std::hash::Hasher;

use replan_model::{Halt, Meter};
use rustc_hash::FxHasher;

use super::blocks::Blocks;
use super::program::Choice;
use super::table::{Table, bytes_of};
use super::tuning::KEPT_INDEX_BYTES;

const NONE: u32 = u32::MAX;

/// Each group is a linked list of rows. Groups and their rows are in the order of the table.
#[derive(Default)]
pub(super) struct Groups {
    /// The first row of each group, by open addressing. The length is a power of two.
    slots: Vec<u32>,
    next: Vec<u32>,
    is_first: Vec<bool>,
}

impl Groups {
    /// Groups the rows of `table` that agree at `positions`. The index counts as held until `clear`.
    pub fn build<B: Blocks>(
        &mut self,
        table: &Table<B>,
        positions: &[usize],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let rows = table.rows.len();
        if rows >= NONE as usize {
            return Err(Halt::TooLarge);
        }
        meter.hold(Self::bytes_for(rows))?;
        self.slots.resize(Self::slots_for(rows), NONE);
        self.next.resize(rows, NONE);
        self.is_first.resize(rows, true);
        for row in (0..rows).rev() {
            meter.spend_steps(1 + positions.len())?;
            let slot = self.slot(table, positions, table.choices(row), positions);
            let later = std::mem::replace(&mut self.slots[slot], row as u32);
            self.next[row] = later;
            if later != NONE {
                self.is_first[later as usize] = false;
            }
        }
        Ok(())
    }

    /// Empties the index. Only a small one keeps its memory for the next table.
    pub fn clear(&mut self, meter: &mut Meter) {
        meter.release(Self::bytes_for(self.next.len()));
        if bytes_of(&self.slots) > KEPT_INDEX_BYTES {
            *self = Self::default();
        }
        self.slots.clear();
        self.next.clear();
        self.is_first.clear();
    }

    fn slots_for(rows: usize) -> usize {
        (rows + rows / 2 + 1).next_power_of_two()
    }

    fn bytes_for(rows: usize) -> usize {
        (Self::slots_for(rows) + rows) * size_of::<u32>() + rows
    }

    /// The slot of the rows whose choices at `positions` are those of `key` at `key_positions`.
    #[inline]
    fn slot<B: Blocks>(
        &self,
        table: &Table<B>,
        positions: &[usize],
        key: &[Choice],
        key_positions: &[usize],
    ) -> usize {
        let mut hasher = FxHasher::default();
        (key_positions.iter()).for_each(|&at| hasher.write_u16(key[at]));
        let mask = self.slots.len() - 1;
        let mut slot = hasher.finish() as usize & mask;
        while self.slots[slot] != NONE {
            let held = table.choices(self.slots[slot] as usize);
            if (positions.iter().zip(key_positions)).all(|(&a, &b)| held[a] == key[b]) {
                break;
            }
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// The first row whose choices at `positions` are those of `key` at `key_positions`.
    #[inline]
    pub fn find<B: Blocks>(
        &self,
        table: &Table<B>,
        positions: &[usize],
        key: &[Choice],
        key_positions: &[usize],
    ) -> Option<usize> {
        let first = self.slots[self.slot(table, positions, key, key_positions)];
        (first != NONE).then_some(first as usize)
    }

    /// The first row of each group.
    pub fn firsts(&self) -> impl Iterator<Item = usize> {
        (0..self.is_first.len()).filter(|&row| self.is_first[row])
    }

    /// The rows of the group that starts at `first`.
    #[inline]
    pub fn members(&self, first: usize) -> impl Iterator<Item = usize> {
        let next = |&row: &usize| (self.next[row] != NONE).then_some(self.next[row] as usize);
        std::iter::successors(Some(first), next)
    }
}
