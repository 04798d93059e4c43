//! From elimination orders to decompositions and back.
//!
//! To eliminate a site is to link its neighbours to each other and remove it. The width of an
//! order is the most neighbours that a site has when its turn comes.

use replan_graph::{Graph, SiteId};

use crate::TreeDecomposition;
use crate::decomposition::{NONE, Rooted};

impl TreeDecomposition {
    /// The decomposition that eliminating the sites in `order` gives. Sites that `order` leaves
    /// out share one last bag. Time and space are about linear in the graph and the result.
    ///
    /// # Panics
    /// If `order` repeats a site or names one that the graph lacks.
    pub fn from_elimination_order(graph: &Graph, order: &[SiteId]) -> Self {
        let mut position = vec![NONE; graph.site_count()];
        for (at, site) in order.iter().enumerate() {
            assert_eq!(position[site.index()], NONE, "the order repeats a site");
            position[site.index()] = at as u32;
        }
        let mut site_at = order.to_vec();
        for site in graph.sites() {
            if position[site.index()] == NONE {
                position[site.index()] = site_at.len() as u32;
                site_at.push(site);
            }
        }

        // Bags hold positions until the end. A bag waits at its lowest position not yet
        // eliminated; `waiting` and `next` are those lists, and `rest` is where that position is.
        let mut result = Self::without_bags();
        let mut waiting = vec![NONE; site_at.len()];
        let (mut next, mut rest) = (Vec::<u32>::new(), Vec::<usize>::new());
        let mut seen = vec![NONE; site_at.len()];
        let (mut members, mut children, mut roots) = (Vec::new(), Vec::new(), Vec::new());
        for (at, &site) in order.iter().enumerate() {
            children.clear();
            let mut child = waiting[at];
            while child != NONE {
                children.push(child as usize);
                child = next[child as usize];
            }
            let left = |bag: usize| &result.sites[rest[bag]..result.first[bag + 1]];
            let inherited = children.iter().flat_map(|&bag| left(bag)).copied();
            let own = graph.neighbours(site).iter().chain([&site]);
            let own = own.map(|other| SiteId::new(position[other.index()] as usize));
            members.clear();
            for member in inherited.chain(own.filter(|other| other.index() >= at)) {
                if std::mem::replace(&mut seen[member.index()], at as u32) != at as u32 {
                    members.push(member);
                }
            }
            let covering = children.iter().find(|&&c| left(c).len() == members.len());
            let bag = covering.copied().unwrap_or_else(|| {
                members.sort_unstable();
                rest.push(result.sites.len());
                next.push(NONE);
                result.push_bag(members.iter().copied());
                result.bag_count() - 1
            });
            let others = children.iter().filter(|&&child| child != bag);
            result.edges.extend(others.map(|&child| (child, bag)));
            rest[bag] += 1;
            match result.sites[rest[bag]..result.first[bag + 1]].first() {
                Some(up) if up.index() < order.len() => {
                    next[bag] = std::mem::replace(&mut waiting[up.index()], bag as u32);
                }
                _ => roots.push(bag),
            }
        }
        if order.len() < site_at.len() || order.is_empty() {
            result.push_bag((order.len()..site_at.len()).map(SiteId::new));
            roots.push(result.bag_count() - 1);
        }
        if let Some((&last, others)) = roots.split_last() {
            result.edges.extend(others.iter().map(|&root| (root, last)));
        }

        for range in result.first.windows(2) {
            let bag = &mut result.sites[range[0]..range[1]];
            bag.iter_mut().for_each(|at| *at = site_at[at.index()]);
            bag.sort_unstable();
        }
        result
    }

    /// An elimination order of no greater width, given that the decomposition is valid.
    /// The sites that one subtree forgets are next to each other in it.
    pub fn elimination_order(&self) -> Vec<SiteId> {
        self.order_toward(&self.rooted())
    }

    pub(crate) fn order_toward(&self, tree: &Rooted) -> Vec<SiteId> {
        let bags = tree.postorder.iter();
        bags.flat_map(|&bag| self.forgotten(bag, tree)).collect()
    }
}
