//! Safe separators, taken from a heuristic decomposition.
//!
//! Let S separate a side C from the rest, and let C contract so that S becomes a clique. The rest
//! with that clique is then a minor. If C can be eliminated within the width, the minor decides the
//! question. If the rest also contracts to a clique on S, then C with the clique is a minor too, and
//! can be decided alone. Components, cut vertices, clique and almost-clique separators and the buddy
//! rule are all cases of this.

use replan_graph::SiteId;

use super::clique_minor::CliqueMinor;
use super::decide::{Decider, Undecided};
use super::kernel::{Kernel, Part, pairs};
use crate::TreeDecomposition;
use crate::decomposition::{NONE, Rooted};
use crate::greedy::adjacency::Adjacency;
use crate::search::Verdict;

impl TreeDecomposition {
    /// The tree hung from a bag such that no subtree forgets more than half of the sites.
    pub(super) fn rooted_at_centre(&self, site_count: usize) -> Rooted {
        let tree = self.rooted();
        let mut below = vec![0; self.bag_count()];
        for &bag in &tree.postorder {
            below[bag as usize] += self.forgotten(bag, &tree).count();
            if 2 * below[bag as usize] > site_count {
                return self.rooted_at(bag as usize);
            }
            if tree.parent[bag as usize] != NONE {
                below[tree.parent[bag as usize] as usize] += below[bag as usize];
            }
        }
        tree
    }
}

impl Decider<'_, '_> {
    /// Removes the sides of the safe separators in `guide`, a decomposition of `part`, which is
    /// what is left of `kernel`. False if one of them is too wide.
    pub(super) fn split_off(
        &mut self,
        kernel: &mut Kernel,
        part: &Part,
        guide: &TreeDecomposition,
    ) -> Result<bool, Undecided> {
        let tree = guide.rooted_at_centre(part.sites.len());
        let vertex = |site: SiteId| part.sites[site.index()].index() as u32;
        // The vertices forgotten so far and still there. Each subtree's are a suffix when it ends.
        let mut forgotten: Vec<u32> = Vec::new();
        let mut position = vec![NONE; kernel.gone.len()];
        let mut start = vec![NONE; guide.bag_count()];
        let mut too_wide = vec![false; guide.bag_count()];
        let mut minor = CliqueMinor::new(kernel.gone.len());
        let mut around = Vec::new();
        for &bag in &tree.postorder[..guide.bag_count() - 1] {
            let (own, parent) = (bag as usize, tree.parent[bag as usize] as usize);
            let from = start[own].min(forgotten.len() as u32);
            start[parent] = start[parent].min(from);
            for v in guide.forgotten(bag, &tree).map(vertex) {
                position[v as usize] = forgotten.len() as u32;
                forgotten.push(v);
            }
            too_wide[own] |= guide.bag(own).len() > self.width + 1;
            let separator = guide.bag(own).iter().map(|&site| vertex(site));
            let separator: Vec<u32> = separator
                .filter(|&v| position[v as usize] == NONE)
                .collect();
            let below = |v: u32| (from..NONE).contains(&position[v as usize]);
            let safe = separator.len() <= self.width
                && minor.exists(kernel, &separator, below, &mut self.random)
                && (!too_wide[own]
                    || minor.exists(kernel, &separator, |v| !below(v), &mut self.random));
            self.spend(std::mem::take(&mut minor.work) + 16)?;
            if !safe {
                too_wide[parent] |= too_wide[own];
                continue;
            }
            let mut side = forgotten.split_off(from as usize);
            if too_wide[own] {
                match self.decide_side(kernel, &side, &separator)? {
                    Some(order) => side = order,
                    None => return Ok(false),
                }
            }
            for v in side {
                kernel.graph.neighbours(v, &mut around);
                kernel.remove(v, &around);
            }
            for (a, b) in kernel.missing(&separator).collect::<Vec<_>>() {
                kernel.graph.link(a, b);
            }
        }
        Ok(true)
    }

    /// An order that eliminates `side` within the width while `separator` stays, if there is one.
    fn decide_side(
        &mut self,
        kernel: &Kernel,
        side: &[u32],
        separator: &[u32],
    ) -> Result<Option<Vec<u32>>, Undecided> {
        let site = |v: u32| SiteId::new(v as usize);
        let mut sites: Vec<SiteId> = side.iter().chain(separator).map(|&v| site(v)).collect();
        sites.sort_unstable();
        let edges = side
            .iter()
            .flat_map(|&v| kernel.graph.live(v).map(move |u| (v, u)));
        let part = Part::new(
            sites,
            edges
                .chain(pairs(separator))
                .map(|(a, b)| (site(a), site(b))),
        );
        let Verdict::Fits(order) = self.decide(&part.graph)? else {
            return Ok(None);
        };
        // The separator is a clique, so some bag holds it; from that root it is forgotten last.
        let found = TreeDecomposition::from_elimination_order(&part.graph, &order);
        let vertex = |site: SiteId| part.sites[site.index()].index() as u32;
        let stays = |v: &u32| separator.binary_search(v).is_ok();
        let clique: Vec<SiteId> = part
            .graph
            .sites()
            .filter(|&site| stays(&vertex(site)))
            .collect();
        let order = found.order_toward(&found.rooted_at(found.bag_holding(&clique)));
        Ok(Some(
            order
                .into_iter()
                .map(vertex)
                .filter(|v| !stays(v))
                .collect(),
        ))
    }
}
