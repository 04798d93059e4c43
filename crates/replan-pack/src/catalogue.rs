//! The objects, each kept as the little in which it differs from the others.

use std::sync::Arc;

use replan::{Constraints, Decimal, Network, Prepared, Problem, SiteId, Workload, WritePolicy};

use crate::PackError;

/// A new object is compared with so many of the first kinds, and of the last.
const KINDS_COMPARED: usize = 32;

/// Objects on one network, numbered from 0 in the order in which they were added.
///
/// An object takes about 24 bytes for each site that reads or writes it.
#[derive(Clone, Debug)]
pub struct Catalogue {
    prepared: Prepared,
    /// The first object's storage and migration prices, for a unit of size.
    usual: [Vec<Decimal>; 2],
    pub(crate) kinds: Vec<Kind>,
    pub(crate) items: Vec<Item>,
    bytes: usize,
}

/// What many objects have in common.
#[derive(Clone, Debug)]
pub(crate) struct Kind {
    pub policy: WritePolicy,
    pub constraints: Constraints,
    charges_migration: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub size: Decimal,
    pub kind: usize,
    /// The demand that is not zero and the prices that are not the usual ones, in the order of the sites.
    pub entries: Box<[Entry]>,
    /// In ascending order.
    current: Option<Box<[SiteId]>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub site: SiteId,
    pub field: Field,
    pub value: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Reads,
    Writes,
    Storage,
    Migration,
}

impl Item {
    pub fn current(&self) -> &[SiteId] {
        self.current.as_deref().unwrap_or_default()
    }

    /// Whether a replica at `site` would have to be copied there.
    pub fn is_new(&self, site: SiteId) -> bool {
        self.current().binary_search(&site).is_err()
    }

    /// How many of `replicas` would have to be copied.
    pub fn added(&self, replicas: &[SiteId]) -> usize {
        replicas.iter().filter(|&&site| self.is_new(site)).count()
    }
}

impl Catalogue {
    /// No objects yet.
    pub fn new(prepared: Prepared) -> Self {
        Self {
            prepared,
            usual: Default::default(),
            kinds: Vec::new(),
            items: Vec::new(),
            bytes: 0,
        }
    }

    /// Adds an object. The storage and migration prices of `problem` are those for one unit of `size`.
    /// `current` are its replicas today; without them, every replica counts as moved.
    ///
    /// # Errors
    ///
    /// If `problem` or `current` is of another network.
    pub fn push(
        &mut self,
        problem: &Problem,
        size: Decimal,
        current: Option<&[SiteId]>,
    ) -> Result<(), PackError> {
        let network = problem.network();
        let is_outside = |site: &SiteId| site.index() >= network.site_count();
        if !Arc::ptr_eq(network.metric(), self.network().metric())
            || current.is_some_and(|sites| sites.iter().any(is_outside))
        {
            let reason = "it is not on the catalogue's network".into();
            return Err(PackError::BadObject(self.len(), reason));
        }
        if self.is_empty() {
            let all = |price| -> Vec<_> { network.sites().map(price).collect() };
            let prices: [&dyn Fn(SiteId) -> Decimal; 2] =
                [&|site| problem.storage(site), &|site| {
                    problem.migration(site)
                }];
            self.usual = prices.map(all);
        }
        let mut entries = Vec::new();
        for site in network.sites() {
            let [storage, migration] = self.usual.each_ref().map(|usual| usual[site.index()]);
            for (field, value, usual) in [
                (Field::Reads, problem.reads(site), Decimal::ZERO),
                (Field::Writes, problem.writes(site), Decimal::ZERO),
                (Field::Storage, problem.storage(site), storage),
                (Field::Migration, problem.migration(site), migration),
            ] {
                entries.extend((value != usual).then_some(Entry { site, field, value }));
            }
        }
        let current = current.map(|sites| {
            let mut sites = sites.to_vec();
            sites.sort_unstable();
            sites.dedup();
            sites.into()
        });
        let item = Item {
            size,
            kind: self.kind_of(problem),
            entries: entries[..].into(),
            current,
        };
        self.bytes += 2 * size_of::<Item>() + size_of_val(&*item.entries);
        self.bytes += size_of_val(item.current());
        self.items.push(item);
        Ok(())
    }

    fn kind_of(&mut self, problem: &Problem) -> usize {
        let count = self.kinds.len();
        let last = count.saturating_sub(KINDS_COMPARED).max(KINDS_COMPARED)..count;
        let known = (0..count.min(KINDS_COMPARED)).chain(last).find(|&at| {
            let kind = &self.kinds[at];
            (kind.policy, kind.charges_migration) == (problem.policy(), problem.charges_migration())
                && kind.constraints == *problem.constraints()
        });
        known.unwrap_or_else(|| {
            let constraints = problem.constraints().clone();
            self.bytes += 2 * size_of::<Kind>() + 2 * size_of_val(&constraints.rules[..]);
            self.bytes += constraints.capacity().map_or(0, size_of_val);
            self.kinds.push(Kind {
                policy: problem.policy(),
                constraints,
                charges_migration: problem.charges_migration(),
            });
            count
        })
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// About how much memory the objects take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The network.
    pub fn network(&self) -> &Network {
        self.prepared.network()
    }

    /// The size of the object with this number.
    pub fn size(&self, object: usize) -> Decimal {
        self.items[object].size
    }

    /// Its replicas today, in ascending order, if it was given any.
    pub fn current(&self, object: usize) -> Option<&[SiteId]> {
        self.items[object].current.as_deref()
    }

    /// Its problem, with the prices for its whole size.
    ///
    /// # Errors
    ///
    /// If the size takes a price out of range.
    pub fn problem(&self, object: usize) -> Result<Problem, PackError> {
        let constraints = &self.kinds[self.items[object].kind].constraints;
        Problem::new(self.network(), &self.workload(object), constraints)
            .map_err(|error| PackError::BadObject(object, error.to_string()))
    }

    /// By site: the storage and the migration price for the whole of `item`.
    pub(crate) fn prices(&self, item: &Item) -> [Vec<Decimal>; 2] {
        let whole = |&price: &Decimal| {
            if price.is_zero() {
                price
            } else {
                price * item.size
            }
        };
        let mut prices =
            (self.usual.each_ref()).map(|usual| Vec::from_iter(usual.iter().map(whole)));
        for entry in &item.entries {
            match entry.field {
                Field::Storage => prices[0][entry.site.index()] = whole(&entry.value),
                Field::Migration => prices[1][entry.site.index()] = whole(&entry.value),
                Field::Reads | Field::Writes => {}
            }
        }
        prices
    }

    pub(crate) fn workload(&self, object: usize) -> Workload {
        let item = &self.items[object];
        let [reads, writes] = [Field::Reads, Field::Writes].map(|field| {
            let mut all = vec![Decimal::ZERO; self.network().site_count()];
            let given = item.entries.iter().filter(|entry| entry.field == field);
            given.for_each(|entry| all[entry.site.index()] = entry.value);
            all
        });
        let ([storage, migration], kind) = (self.prices(item), &self.kinds[item.kind]);
        let mut workload = Workload::new(reads, writes, storage).with_policy(kind.policy);
        if kind.charges_migration {
            workload.migration = migration;
        }
        workload
    }
}
