//! A set of names in constant memory, to notice an object whose rows are apart.
//!
//! It keeps 128-bit hashes: the first few thousand in memory, and the rest in a temporary file as a
//! series of hash tables, each larger than the last, so that nothing is ever moved.

use std::collections::HashSet;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Seek, SeekFrom, Write};

const IN_MEMORY: usize = 3500;
const SLOT_BYTES: u64 = 16;
const FIRST_SLOTS: u64 = 1 << 15;
const GROWTH: u64 = 8;

#[derive(Default)]
pub(super) struct Seen {
    hasher: RandomState,
    first: HashSet<u128>,
    file: Option<File>,
    /// The first slot and the number of slots of each table.
    tables: Vec<(u64, u64)>,
    /// How many more names the last table takes. None gets more than half full.
    room: u64,
}

impl Seen {
    /// Adds `name`, and returns whether it is new.
    pub fn insert(&mut self, name: &str) -> io::Result<bool> {
        let half = |salt: u8| u128::from(self.hasher.hash_one((salt, name)));
        // Zero marks an empty slot.
        let hash = half(0) << 64 | half(1) | 1 << 127;
        if self.first.len() < IN_MEMORY || self.first.contains(&hash) {
            return Ok(self.first.insert(hash));
        }
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        if self.room == 0 {
            let after = |&(start, slots): &(u64, u64)| (start + slots, slots * GROWTH);
            let (start, slots) = self.tables.last().map_or((0, FIRST_SLOTS), after);
            file.set_len((start + slots) * SLOT_BYTES)?;
            self.tables.push((start, slots));
            self.room = slots / 2;
        }
        for &(start, slots) in &self.tables {
            for probe in 0.. {
                let slot = start + (hash as u64).wrapping_add(probe) % slots;
                let mut held = [0; SLOT_BYTES as usize];
                file.seek(SeekFrom::Start(slot * SLOT_BYTES))?;
                file.read_exact(&mut held)?;
                match u128::from_le_bytes(held) {
                    0 => break,
                    held if held == hash => return Ok(false),
                    _ => {}
                }
            }
        }
        // The last slot that was read is the free one of the last table.
        file.seek_relative(-(SLOT_BYTES as i64))?;
        file.write_all(&hash.to_le_bytes())?;
        self.room -= 1;
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeat_is_noticed_in_memory_and_in_every_table() {
        let mut seen = Seen::default();
        let mut insert = |name: usize| seen.insert(&name.to_string()).unwrap();
        assert!((0..22_000).all(&mut insert));
        assert!(!(0..22_000).step_by(7).any(insert));
        assert_eq!((seen.first.len(), seen.tables.len()), (IN_MEMORY, 2));
    }
}
