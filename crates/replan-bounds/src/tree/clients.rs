//! The sites that must be connected to the root, in blocks of sixteen that lie close together.

use replan_graph::SiteId;
use replan_model::Role;

use super::Dense;
use super::lanes::LANES;
use super::tuning::ONE_IN;

pub(super) const NO_SLOT: u32 = u32::MAX;

/// Each client has a column among the potentials. If they are *grouped*, so has each block of
/// clients as a whole, after all the clients' own.
#[derive(Clone, Debug)]
pub(super) struct Clients {
    pub sites: Vec<SiteId>,
    /// By site; [`NO_SLOT`] for a site that is not a client.
    column: Vec<u32>,
    pub are_grouped: bool,
}

impl Clients {
    pub fn new(dense: &Dense, anchor: SiteId, are_grouped: bool) -> Self {
        let model = dense.model;
        // An idle candidate must be connected before it may count toward a row or offer its capacity.
        let all_count = model.rows.min > 1 || model.capacities.is_some();
        let mut counts = vec![all_count; dense.site_count()];
        for row in &model.rows.others {
            let is_rewarded = |sign| {
                if sign {
                    row.low > 0
                } else {
                    row.high < row.size()
                }
            };
            (row.terms()).for_each(|(site, sign)| counts[site.index()] |= is_rewarded(sign));
        }
        let needs_flow = |&site: &SiteId| {
            let role = dense.role[site.index()];
            let must_connect =
                role == Role::Required || (role == Role::Free && counts[site.index()]);
            site != anchor && (must_connect || dense.is_client(site))
        };
        let mut sites: Vec<SiteId> = dense.sites().filter(needs_flow).collect();
        if dense.is_metric() {
            bisect(dense, &mut sites, LANES);
        }
        Self {
            column: slots(dense.site_count(), sites.iter().copied()),
            sites,
            are_grouped,
        }
    }

    /// The blocks of the clients' own columns.
    pub fn blocks(&self) -> usize {
        self.sites.len().div_ceil(LANES).max(1)
    }

    /// The blocks of the groups' columns.
    pub fn group_blocks(&self) -> usize {
        usize::from(self.are_grouped) * self.blocks().div_ceil(LANES)
    }

    pub fn members(&self, block: usize) -> &[SiteId] {
        self.sites.chunks(LANES).nth(block).unwrap_or_default()
    }

    #[inline(always)]
    pub fn column_of(&self, site: SiteId) -> Option<usize> {
        let column = self.column[site.index()];
        (column != NO_SLOT).then_some(column as usize)
    }
}

/// The `candidates` that are in `guide`, and the cheapest of every few others that lie together.
pub(super) fn sample(dense: &Dense, candidates: &[SiteId], guide: &[SiteId]) -> Vec<SiteId> {
    let (mut order, mut is_taken) = (candidates.to_vec(), vec![false; dense.site_count()]);
    bisect(dense, &mut order, ONE_IN);
    guide.iter().for_each(|site| is_taken[site.index()] = true);
    for few in order.chunks(ONE_IN) {
        let first = |site: &&SiteId| (!is_taken[site.index()], dense.price(**site));
        let taken = few.iter().min_by_key(first).unwrap_or(&few[0]);
        is_taken[taken.index()] = true;
    }
    let sites = candidates.iter().copied();
    sites.filter(|site| is_taken[site.index()]).collect()
}

/// Halves `sites` across their longest extent, again and again, where a gap between blocks of
/// `size` is widest.
fn bisect(dense: &Dense, sites: &mut [SiteId], size: usize) {
    let blocks = sites.len().div_ceil(size);
    if blocks < 2 {
        return;
    }
    let farthest = |from: SiteId| {
        let row = dense.access_row(from);
        let sites = sites.iter().copied();
        sites.max_by_key(|it| row[it.index()]).unwrap_or(from)
    };
    let one_end = farthest(sites[0]);
    let [near, far] = [one_end, farthest(one_end)].map(|end| dense.access_row(end));
    let along = |site: SiteId| (near[site.index()] - far[site.index()], near[site.index()]);
    sites.sort_by_key(|&site| along(site));
    let gap = |at: &usize| along(sites[*at]).0 - along(sites[at - 1]).0;
    let cuts = (blocks.div_ceil(4)..=blocks - blocks.div_ceil(4)).map(|block| block * size);
    let (first, second) = sites.split_at_mut(cuts.max_by_key(gap).unwrap_or(size));
    bisect(dense, first, size);
    bisect(dense, second, size);
}

/// By site, its position in `sites`, or [`NO_SLOT`].
pub(super) fn slots(site_count: usize, sites: impl Iterator<Item = SiteId>) -> Vec<u32> {
    let mut slots = vec![NO_SLOT; site_count];
    for (slot, site) in sites.enumerate() {
        slots[site.index()] = slot as u32;
    }
    slots
}
