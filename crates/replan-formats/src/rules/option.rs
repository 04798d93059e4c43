//! The options that state rules.

/// An option of [`RuleOptions`](super::RuleOptions), with the values that it takes. `SITES` is a list
/// as users type it, and `X` is an attribute of the sites or a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RuleOption {
    /// `SITES`: only these may hold a replica.
    Candidates,
    /// `ATTRIBUTE K`: at least K replicas for each value of the attribute.
    MinPer,
    /// `ATTRIBUTE K`: at most K replicas for each value of the attribute.
    MaxPer,
    /// `SITES K`: at least K replicas among these sites.
    MinIn,
    /// `SITES K`: at most K replicas among these sites.
    MaxIn,
    /// `site` or `ATTRIBUTE`: what may fail at once.
    Survive,
    /// `D`: how far a site may be from a replica after a failure.
    FailoverDistance,
    /// `SITES`: today's replicas.
    Current,
    /// `N`: the most replicas that are not among today's.
    MaxAdded,
    /// `X`: the one-off price of such a replica.
    AddCost,
    /// `X`: the most load that a replica serves.
    Capacity,
    /// `SITES`: the primary is one of these.
    Primary,
}

impl RuleOption {
    /// Every option.
    pub const ALL: &[Self] = &[
        Self::Candidates,
        Self::MinPer,
        Self::MaxPer,
        Self::MinIn,
        Self::MaxIn,
        Self::Survive,
        Self::FailoverDistance,
        Self::Current,
        Self::MaxAdded,
        Self::AddCost,
        Self::Capacity,
        Self::Primary,
    ];

    /// Its name in `snake_case`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Candidates => "candidates",
            Self::MinPer => "min_per",
            Self::MaxPer => "max_per",
            Self::MinIn => "min_in",
            Self::MaxIn => "max_in",
            Self::Survive => "survive",
            Self::FailoverDistance => "failover_distance",
            Self::Current => "current",
            Self::MaxAdded => "max_added",
            Self::AddCost => "add_cost",
            Self::Capacity => "capacity",
            Self::Primary => "primary",
        }
    }

    /// Whether a count follows each of its values.
    pub fn takes_count(self) -> bool {
        matches!(
            self,
            Self::MinPer | Self::MaxPer | Self::MinIn | Self::MaxIn
        )
    }
}
