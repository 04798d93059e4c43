//! The paper's table: the full set of characteristics of a node (section 7).

use std::collections::BTreeMap;

use replan_graph::SiteId;
use replan_partition::Partition;

use crate::trace::Trace;

/// About what the allocator and the map add to a vector.
const OVERHEAD_BYTES: usize = 48;

/// Equation 6 without the assignment σ̂, under which a [`FullSet`] files it.
#[derive(Clone, Debug)]
pub(super) struct Characteristic {
    /// Π: which terminals the forest below the node connects.
    pub partition: Partition<SiteId>,
    /// The number of replicas that are not terminals.
    pub interior: usize,
    /// χ: access, storage and W·(MSF(Π) + MST(Π)). It is wide since an assignment that has no
    /// extension may pay for one replica many times.
    pub cost: i128,
    /// The replicas that are not terminals.
    pub trace: Trace,
}

impl Characteristic {
    /// The paper's |σ_p(V_p)|.
    pub fn replica_count(&self) -> usize {
        self.interior + self.partition.elements().len()
    }
}

/// FS(p). An assignment lists the replica of each site of the bag, in the bag's order.
#[derive(Default)]
pub(super) struct FullSet {
    rows: BTreeMap<Vec<SiteId>, Vec<Characteristic>>,
    bytes: usize,
}

impl FullSet {
    /// Keeps the cheaper of `new` and any that differs from it only in cost. Returns about how many
    /// more bytes the set takes.
    pub fn insert(&mut self, assignment: &[SiteId], new: Characteristic) -> usize {
        let row = self.rows.entry(assignment.to_vec()).or_default();
        let is_alike = |old: &&mut Characteristic| {
            old.interior == new.interior && old.partition == new.partition
        };
        if let Some(old) = row.iter_mut().find(is_alike) {
            if new.cost < old.cost {
                *old = new;
            }
            return 0;
        }
        // A partition is two vectors, and the first entry of a row also brings the row and its key.
        let vectors = if row.is_empty() { 4 } else { 2 };
        let bytes =
            size_of_val(&new) + vectors * (OVERHEAD_BYTES + assignment.len() * size_of::<usize>());
        row.reserve_exact(1);
        row.push(new);
        self.bytes += bytes;
        bytes
    }

    pub fn by_assignment(&self) -> impl Iterator<Item = (&[SiteId], &[Characteristic])> {
        self.rows.iter().map(|(key, row)| (&key[..], &row[..]))
    }

    pub fn with_assignment(&self, assignment: &[SiteId]) -> &[Characteristic] {
        self.rows.get(assignment).map_or(&[], |row| row)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[SiteId], &Characteristic)> {
        (self.by_assignment()).flat_map(|(key, row)| row.iter().map(move |it| (key, it)))
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
