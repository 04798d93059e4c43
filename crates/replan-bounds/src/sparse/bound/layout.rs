//! Numbers for links and arcs, and the integer unit of the relaxation.

use replan_graph::{Graph, Length, SiteId};
use replan_model::Cost;

/// Link `e` has the arcs `2e`, into its lower end, and `2e + 1`, into its higher end.
pub(crate) struct Layout<'a> {
    pub graph: &'a Graph,
    first: Vec<u32>,
    /// For each site and each of its neighbours in turn, the arc from the neighbour into the site.
    arcs_in: Vec<u32>,
    /// The site that each arc enters.
    pub heads: Vec<SiteId>,
    pub lengths: Vec<Length>,
}

impl<'a> Layout<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut first = vec![0];
        for site in graph.sites() {
            first.push(first[site.index()] + graph.neighbours(site).len() as u32);
        }
        let mut arcs_in = vec![0; 2 * graph.link_count()];
        let (mut heads, mut lengths) = (Vec::with_capacity(arcs_in.len()), Vec::new());
        // Links ascend, so each site meets its neighbours in ascending order.
        let mut free = first.clone();
        for link in graph.links() {
            for end in [link.a, link.b] {
                arcs_in[free[end.index()] as usize] = heads.len() as u32;
                free[end.index()] += 1;
                heads.push(end);
            }
            lengths.push(link.length);
        }
        Self {
            graph,
            first,
            arcs_in,
            heads,
            lengths,
        }
    }

    /// Each neighbour of `site` with the arc from it; `arc ^ 1` leads back and `arc / 2` is the link.
    #[inline]
    pub fn arcs_into(&self, site: SiteId) -> impl ExactSizeIterator<Item = (SiteId, usize)> + '_ {
        let arcs = &self.arcs_in[self.first[site.index()] as usize..];
        (self.graph.neighbours(site).iter().zip(arcs)).map(|(&tail, &arc)| (tail, arc as usize))
    }

    /// A ball lists *items*: first the arcs, each standing for its link and the site it enters, then
    /// links alone, then sites alone.
    pub fn item_count(&self) -> usize {
        self.site_item(SiteId::new(0)) + self.graph.site_count()
    }

    #[inline]
    pub fn link_item(&self, link: usize) -> usize {
        self.heads.len() + link
    }

    #[inline]
    pub fn site_item(&self, site: SiteId) -> usize {
        self.heads.len() + self.lengths.len() + site.index()
    }
}

/// The relaxation counts costs in units of a power of two. Costs are rounded down and cut off at a
/// ceiling, which keeps every bound true and every sum within 64 bits.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    exponent: i32,
    /// So many of these as there are sites and links add up to at most 2^60.
    pub ceiling: i64,
}

impl Unit {
    /// The finest unit in which `total` is below the ceiling and `radius` far below 2^31.
    pub fn new(graph: &Graph, total: Cost, radius: f64) -> Self {
        let ceiling = (1 << 60) / (graph.site_count() + graph.link_count()).max(1 << 10) as i64;
        let size = (total as f64 / ceiling as f64).max(radius / f64::from(1 << 26));
        let exponent = (size.log2().ceil() as i32).clamp(-24, 40);
        Self { exponent, ceiling }
    }

    pub fn size(self) -> f64 {
        2f64.powi(self.exponent)
    }

    /// `rate × length` in units.
    #[inline]
    pub fn of(self, rate: Cost, length: Length) -> i64 {
        let cost = i128::from(rate.saturating_mul(length));
        let units = cost << (-self.exponent).max(0) >> self.exponent.max(0);
        units.min(self.ceiling.into()) as i64
    }

    /// The least whole cost that is at least `units`.
    pub fn cost(self, units: i128) -> i128 {
        -(-units << self.exponent.max(0) >> (-self.exponent).max(0))
    }
}
