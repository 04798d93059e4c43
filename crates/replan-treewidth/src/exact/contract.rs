//! Contracts a matching, and lifts an elimination order of the minor back.

use fastrand::Rng;
use replan_graph::{Graph, SiteId};

use super::kernel::graph_of;

pub(super) struct Minor {
    pub graph: Graph,
    /// The one or two sites that each site of the minor stands for.
    members: Vec<(SiteId, Option<SiteId>)>,
}

impl Minor {
    /// Contracts up to `count` disjoint links, those first that are least likely to lower the
    /// width: links at sparse sites, in few triangles, whose ends have little `blame`.
    pub fn new(graph: &Graph, count: usize, blame: &[u32], random: &mut Rng) -> Self {
        let mut links: Vec<(f32, SiteId, SiteId)> = Vec::with_capacity(graph.link_count());
        for link in graph.links() {
            let (mut few, mut many) = (graph.neighbours(link.a), graph.neighbours(link.b));
            if few.len() > many.len() {
                (few, many) = (many, few);
            }
            let triangles = few.iter().filter(|v| many.binary_search(v).is_ok()).count();
            let blame = (blame[link.a.index()] + blame[link.b.index()]) as f32;
            let risk = few.len() as f32 + 2.0 * triangles as f32 + 3.0 * blame + 2.0 * random.f32();
            links.push((risk, link.a, link.b));
        }
        links.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
        let mut image = vec![None; graph.site_count()];
        let mut members = Vec::new();
        for (_, a, b) in links {
            if members.len() < count && image[a.index()].is_none() && image[b.index()].is_none() {
                image[a.index()] = Some(members.len());
                image[b.index()] = Some(members.len());
                members.push((a, Some(b)));
            }
        }
        let mut alone = |site| {
            members.push((site, None));
            members.len() - 1
        };
        let image: Vec<usize> = graph
            .sites()
            .map(|v| image[v.index()].unwrap_or_else(|| alone(v)))
            .collect();
        let pairs = graph
            .links()
            .map(|link| (image[link.a.index()], image[link.b.index()]));
        Self {
            graph: graph_of(members.len(), pairs),
            members,
        }
    }

    /// An order of the whole graph, of width at most 2k + 1 if `order` has width k.
    pub fn lift(&self, order: &[SiteId]) -> Vec<SiteId> {
        let members = order.iter().map(|site| self.members[site.index()]);
        members.flat_map(|(a, b)| [Some(a), b]).flatten().collect()
    }
}
