//! A switch for each rule that only saves work, so that tests can try each alone.

/// A rule that the result does not depend on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    /// Drop labels, links and entries whose reduced cost passes the slack.
    ReducedCost,
    /// Drop a label that the site's next hop lacks.
    NextHop,
    /// Drop a label that a replica in every solution beats.
    NearerReplica,
    /// Close a site whose opening would leave others without an affordable label.
    Probing,
    /// Drop a link that strictly shorter links through certain replicas bypass.
    Bypass,
    /// Make one node of the sites that have the same labels in the same order.
    Merging,
    /// Give a leaving replica only the links that a minimum spanning tree could.
    ShortLinks,
    /// Drop an entry that another with a different partition beats.
    PartitionDominance,
    /// Drop an entry that another with a different count beats.
    CountDominance,
    /// Drop an entry whose count can no longer end within the limits.
    CountWindow,
}

/// A set of rules.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules(pub u32);

impl Rules {
    pub const ALL: Self = Self(u32::MAX);

    #[inline]
    pub fn has(self, rule: Rule) -> bool {
        self.0 >> rule as u32 & 1 == 1
    }
}
