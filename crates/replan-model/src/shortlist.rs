//! What the bounds leave for the label DP to decide.

use replan_graph::SiteId;

use crate::Cost;

/// The labels and write-tree links that a placement cheaper than the caller's incumbent may use.
///
/// Whoever builds one promises two things.
///
/// - Unless the incumbent is optimal, some optimal set uses only listed labels in its nearest-replica
///   assignment (by the tie rule of `replan_paths`), and only listed links in every one of its
///   minimum spanning trees.
/// - An assignment and a spanning tree whose reduced costs sum to more than `slack` cost no less than the
///   incumbent.
///
/// No reduced cost is negative. The order is free, and nothing is listed twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shortlist {
    /// Who may serve whom. A site that may be a replica lists itself.
    pub labels: Vec<ListedLabel>,
    /// Which replicas may be neighbours in the write tree. Unused when the tree is free.
    pub links: Vec<ListedLink>,
    /// The most that the reduced costs of a better placement can sum to.
    pub slack: Cost,
}

/// `replica` may serve `site`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListedLabel {
    /// The site that is served.
    pub site: SiteId,
    /// The replica that serves it.
    pub replica: SiteId,
    /// The share of the slack that this choice uses.
    pub reduced_cost: Cost,
}

/// Two replicas that the write tree may join, in either order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListedLink {
    /// The two replicas.
    pub replicas: [SiteId; 2],
    /// The share of the slack that this link uses.
    pub reduced_cost: Cost,
}
