//! A hash map in many small tables, so that growing neither triples its memory for a moment nor
//! holds up a deadline.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

const SHARDS: usize = 64;

pub(super) struct Sharded<K, V>(Vec<FxHashMap<K, V>>);

impl<K: Hash, V> Sharded<K, V> {
    pub fn new() -> Self {
        Self((0..SHARDS).map(|_| FxHashMap::default()).collect())
    }

    /// The table that `key` belongs in.
    #[inline]
    pub fn shard(&mut self, key: &K) -> &mut FxHashMap<K, V> {
        // The tables themselves use the lowest and the highest bits.
        &mut self.0[(FxBuildHasher.hash_one(key) >> 40) as usize % SHARDS]
    }

    /// The memory held, with room for the tables that are about to double.
    pub fn bytes(&self) -> usize {
        let slots = |table: &FxHashMap<K, V>| {
            let nearly_full = table.len() + 256 > table.capacity();
            table.capacity() * if nearly_full { 2 } else { 1 }
        };
        self.0.iter().map(slots).sum::<usize>() * (size_of::<(K, V)>() + 1) * 8 / 7
    }
}
