//! Numbering site ids as they are met.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use replan_graph::{Names, SiteId};

use crate::lookup::composed;

/// Site ids in the order of first mention.
#[derive(Default)]
pub(crate) struct Ids {
    pub names: Names,
    /// The first id, as a number.
    base: usize,
    /// How many ids from the first count up from `base`. Most large files number their sites so,
    /// and these need no hashing.
    run: usize,
    /// The sites after that run.
    table: HashTable<SiteId>,
    hasher: DefaultHashBuilder,
}

/// The number that `id` spells in the one plain way: `01` and `+1` are other ids than `1`.
#[inline]
fn plain_number(id: &str) -> Option<usize> {
    if id.is_empty() || id.len() > 9 || (id.len() > 1 && id.starts_with('0')) {
        return None;
    }
    id.bytes().try_fold(0, |number, byte| {
        (byte.is_ascii_digit()).then(|| number * 10 + usize::from(byte - b'0'))
    })
}

impl Ids {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    #[inline]
    pub fn get(&self, id: &str) -> Option<SiteId> {
        let index = plain_number(id).and_then(|number| number.checked_sub(self.base));
        if let Some(index) = index.filter(|&index| index < self.run) {
            return Some(SiteId::new(index));
        }
        if self.table.is_empty() {
            return None;
        }
        let id = &*composed(id);
        let same = |&site: &SiteId| {
            let known = self.names.id(site);
            known == id || composed(known) == id
        };
        self.table.find(self.hasher.hash_one(id), same).copied()
    }

    /// Adds a candidate, which is a site of its own even if a client has its id. [`get`](Self::get)
    /// then gives the client.
    pub fn add_apart(&mut self, id: &str) -> SiteId {
        match self.get(id) {
            Some(_) => self.names.push(id, None),
            None => self.add(id),
        }
    }

    /// Adds an id that is not yet known.
    pub fn add(&mut self, id: &str) -> SiteId {
        let site = self.names.push(id, None);
        let number = plain_number(id);
        if site.index() == 0 {
            self.base = number.unwrap_or(0);
        }
        if site.index() == self.run && number == Some(self.base + self.run) {
            self.run += 1;
        } else {
            let rehash = |&site: &SiteId| self.hasher.hash_one(&*composed(self.names.id(site)));
            (self.table).insert_unique(self.hasher.hash_one(&*composed(id)), site, rehash);
        }
        site
    }
}
