//! A switch for each technique of the search.

/// Which techniques run. Every combination gives the optimum; tests and benchmarks switch them off
/// to try each alone and to measure what it buys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Techniques {
    /// Look for cheaper placements by add, drop and swap.
    pub local_search: bool,
    /// Start the multipliers from a dual ascent.
    pub ascent: bool,
    /// On a small graph, give every client a potential at every candidate, and list every choice.
    pub full_rows: bool,
    /// Improve the multipliers by gradient steps.
    pub gradient: bool,
    /// Remove choices whose reduced cost exceeds the gap.
    pub fixing: bool,
    /// Remove the assignments and arcs that a certain replica rules out.
    pub neighbourhood: bool,
    /// Add odd-cycle cuts to a relaxation without a write tree.
    pub cuts: bool,
    /// Finish with the label DP once few choices are left.
    pub dp: bool,
    /// Settle the number of replicas first where prices or the distance limit decide it.
    pub counts: bool,
    /// Try the exact methods for special networks, such as the envelope DP, first.
    pub shortcuts: bool,
    /// Under direct writes, compute every replica's price beforehand where that is quick.
    pub exact_prices: bool,
}

impl Techniques {
    /// Everything on, which is the default.
    pub const ALL: Self = Self::every(true);
    /// Plain branching.
    pub const NONE: Self = Self::every(false);

    const fn every(on: bool) -> Self {
        Self {
            local_search: on,
            ascent: on,
            full_rows: on,
            gradient: on,
            fixing: on,
            neighbourhood: on,
            cuts: on,
            dp: on,
            counts: on,
            shortcuts: on,
            exact_prices: on,
        }
    }

    /// Each switch with its name.
    pub fn switches(&mut self) -> [(&'static str, &mut bool); 11] {
        [
            ("local search", &mut self.local_search),
            ("ascent", &mut self.ascent),
            ("full rows", &mut self.full_rows),
            ("gradient", &mut self.gradient),
            ("fixing", &mut self.fixing),
            ("neighbourhood", &mut self.neighbourhood),
            ("cuts", &mut self.cuts),
            ("dp", &mut self.dp),
            ("counts", &mut self.counts),
            ("shortcuts", &mut self.shortcuts),
            ("exact prices", &mut self.exact_prices),
        ]
    }
}

impl Default for Techniques {
    fn default() -> Self {
        Self::ALL
    }
}
