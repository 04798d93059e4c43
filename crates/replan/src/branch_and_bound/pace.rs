//! How a subproblem shares its effort between the bounds and the label DP.

use super::tuning::*;

/// Counts in table entries of the DP.
#[derive(Default)]
pub(super) struct Pace {
    /// What the bounds have spent, and what the DP has been allowed.
    spent: usize,
    allowed: usize,
}

impl Pace {
    pub fn spend(&mut self, operations: usize) {
        self.spent += operations / OPERATIONS_PER_ENTRY;
    }

    /// The table entries that the DP may make now on so many `assignments`, if it is worth a try.
    pub fn dp_allowance(
        &mut self,
        assignments: usize,
        sites: usize,
        is_root: bool,
        has_stalled: bool,
    ) -> Option<u64> {
        let (setup, per_site) = (
            SETUP_PER_ASSIGNMENT * assignments,
            assignments.div_ceil(sites),
        );
        let allowance = match (has_stalled, is_root) {
            (true, true) if per_site <= ASSIGNMENTS_AT_THE_ROOT => {
                setup + MOST_ENTRIES.min(self.spent + LAST_TRY_PER_SITE * sites)
            }
            (true, false) if per_site <= ASSIGNMENTS_WHEN_STALLED => setup + self.spent / DP_SHARE,
            (false, _) if per_site <= ASSIGNMENTS_WHILE_GAINING => {
                let earned = self.spent
                    + if is_root {
                        HEAD_START_PER_SITE * sites
                    } else {
                        0
                    };
                setup + earned.checked_sub((DP_SHARE - 1) * self.allowed + setup / 2)? / DP_SHARE
            }
            _ => return None,
        };
        self.allowed += allowance;
        Some(allowance as u64)
    }
}
