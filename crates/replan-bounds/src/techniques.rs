//! A switch for each step of a plan, and for each technique within one.

macro_rules! techniques {
    ($($(#[$doc:meta])* $field:ident: $name:literal,)*) => {
        /// Which steps and techniques run. Every combination gives the optimum; tests and benchmarks
        /// switch them off to try each alone and to measure what it buys.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Techniques {
            $($(#[$doc])* pub $field: bool,)*
        }

        impl Techniques {
            /// Everything on, which is the default.
            pub const ALL: Self = Self { $($field: true,)* };
            /// Plain branching.
            pub const NONE: Self = Self { $($field: false,)* };

            /// Each switch with its name.
            pub fn switches(&mut self) -> [(&'static str, &mut bool); [$($name,)*].len()] {
                [$(($name, &mut self.$field),)*]
            }
        }
    };
}

techniques! {
    /// Start with a placement and a bound that take near-linear time.
    first: "first",
    /// Solve the components of a network apart.
    components: "components",
    /// Run the envelope DP on a network of width 1 or 2.
    envelope: "envelope",
    /// Run the ring DP on a ring.
    ring: "ring",
    /// Run the label DP first where rates are of very different sizes.
    pruned_dp: "pruned-dp",
    /// Fold the trees that hang on a network.
    folding: "folding",
    /// Search and bound along the links of a large network.
    sparse: "sparse",
    /// Sift the candidates where there are many for each replica.
    sifting: "sifting",
    /// Solve without the capacities first.
    uncapacitated: "uncapacitated",
    /// Look for cheaper placements by add, drop and swap.
    local_search: "local-search",
    /// Start the multipliers from a dual ascent.
    ascent: "ascent",
    /// On a small network, give every client a potential at every candidate, and list every choice.
    full_rows: "full-rows",
    /// On a small network, list every candidate and try every primary by itself.
    full_lists: "full-lists",
    /// Improve the multipliers by gradient steps.
    gradient: "gradient",
    /// Remove choices whose reduced cost exceeds the gap.
    fixing: "fixing",
    /// Remove the assignments and arcs that a certain replica rules out.
    neighbourhood: "neighbourhood",
    /// Add odd-cycle cuts to a relaxation without a write tree.
    cuts: "cuts",
    /// Finish with the label DP once few choices are left.
    dp: "dp",
    /// Settle the number of replicas first where prices or the distance limit decide it.
    counts: "counts",
    /// Under direct writes, compute every replica's price beforehand where that is quick.
    exact_prices: "exact-prices",
}

impl Default for Techniques {
    fn default() -> Self {
        Self::ALL
    }
}
