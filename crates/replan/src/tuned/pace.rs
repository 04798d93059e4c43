//! How a subproblem shares its effort between bounds, the DP and splitting.
//!
//! Everything here counts work and never reads the clock, so that a proof is repeatable.

use replan_bounds::Relaxation;
use replan_model::{Cost, Instance};

/// The bounds' vector operations that take about as long as one table entry of the DP.
const OPERATIONS_PER_ENTRY: usize = 8;
/// What the DP spends on each label before it makes any table, with some to spare.
const SETUP_PER_LABEL: usize = 20;

pub(super) struct Pace {
    sites: usize,
    has_tree: bool,
    is_root: bool,
    /// The bound after each number of steps.
    history: Vec<(usize, Cost)>,
    /// What the bounds have spent, and what the DP has been allowed, in table entries.
    spent: usize,
    allowed: usize,
}

impl Pace {
    pub fn new(instance: &Instance, is_root: bool) -> Self {
        Self {
            sites: instance.site_count(),
            has_tree: instance.tree_rate > 0,
            is_root,
            history: Vec::new(),
            spent: 0,
            allowed: 0,
        }
    }

    pub fn spend(&mut self, operations: usize) {
        self.spent += operations / OPERATIONS_PER_ENTRY;
    }

    /// Notes the bound, and tells whether more steps are unlikely to pay: the later half of those
    /// taken closed too little of the gap, or the gap is finer than the multipliers can resolve.
    pub fn has_stalled(&mut self, relaxation: &Relaxation, cutoff: Cost) -> bool {
        let (steps, bound, hosts) = (
            relaxation.steps(),
            relaxation.bound(),
            relaxation.host_count() as f32,
        );
        self.history.push((steps, bound));
        // The flow method needs time to carry news across the network before its bound shows any gain.
        let (patience, share) = match (self.has_tree, self.is_root) {
            (true, true) => (100.0 + 4.0 * hosts, 0.8),
            (true, false) => (40.0 + 2.0 * hosts, 0.7),
            (false, true) => (240.0, 0.9),
            (false, false) => (30.0, 0.6),
        };
        let halfway = self
            .history
            .iter()
            .rfind(|&&(then, _)| 2 * then <= steps)
            .map_or(0, |&(_, bound)| bound);
        let gap = (cutoff - bound) as f32;
        (steps as f32 >= patience && gap >= share * (cutoff - halfway) as f32)
            || (self.has_tree && steps > 0 && gap < 1e-7 * cutoff as f32)
    }

    /// The table entries that the DP may make now, if it is worth a try. While the bounds still gain it
    /// gets a share of what they have spent. Once they stall it gets more, and most at the root, where
    /// success spares the whole tree.
    pub fn dp_allowance(&mut self, labels: usize, stalled: bool) -> Option<u64> {
        let (setup, labels_per_site) = (SETUP_PER_LABEL * labels, labels.div_ceil(self.sites));
        let allowance = match (stalled, self.is_root) {
            (true, true) if labels_per_site <= 60 => setup + self.spent + 2000 * self.sites,
            (true, false) if labels_per_site <= 8 => setup + self.spent / 4,
            (false, _) if labels_per_site <= 6 => {
                let head_start = if self.is_root { 60 * self.sites } else { 0 };
                let credit = (self.spent + head_start).checked_sub(3 * self.allowed + setup / 2)?;
                setup + credit / 4
            }
            _ => return None,
        };
        self.allowed += allowance;
        Some(allowance as u64)
    }
}
