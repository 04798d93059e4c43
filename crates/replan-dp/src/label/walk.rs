//! The order in which the label DP visits a graph.
//!
//! Each step forgets one site. It joins the tables of its children, adds the links from the site to
//! its separator, forgets the site and leaves one table over the separator. Steps come in postorder,
//! so tables live on a stack: a step pops one for each child and pushes its own.

use replan_graph::{Graph, SiteId};
use replan_model::{Budget, Stop};

use super::tuning::MEMBERS_PER_CHECK;

const NONE: u32 = u32::MAX;

/// The steps for one elimination order, in flat arrays.
#[derive(Debug)]
pub(super) struct Walk {
    sites: Vec<SiteId>,
    /// The step that forgets each site.
    position: Vec<u32>,
    children: Vec<u32>,
    /// Step `i` has the separator `separators[first[i]..first[i + 1]]`.
    first: Vec<usize>,
    separators: Vec<SiteId>,
}

/// One site's turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step<'a> {
    /// The site to forget. Its neighbours that are not yet forgotten all lie in the separator.
    pub site: SiteId,
    /// The later sites that have a link into this step's subtree, in the order in which they will be
    /// forgotten. So a child's separator is `site` followed by a subsequence of this one. It is empty
    /// at the last step of each component.
    pub separator: &'a [SiteId],
    /// How many tables on top of the stack belong to this step.
    pub children: usize,
}

impl Walk {
    /// The walk for `order`, which must name every site once. Its separators are those of `order`,
    /// though steps of separate subtrees may change places. Time is about linear in the result.
    pub fn new(graph: &Graph, order: &[SiteId], budget: &Budget) -> Result<Self, Stop> {
        let n = graph.site_count();
        assert_eq!(order.len(), n, "the order must name every site");
        let parent = elimination_tree(graph, order);
        budget.check()?;
        let mut walk = Self {
            sites: vec![SiteId::default(); n],
            position: vec![0; n],
            children: vec![0; n],
            first: Vec::with_capacity(n + 1),
            separators: Vec::new(),
        };
        let step_of = postorder(&parent);
        for ((&site, &step), &parent) in order.iter().zip(&step_of).zip(&parent) {
            walk.sites[step as usize] = site;
            walk.position[site.index()] = step;
            if parent != NONE {
                walk.children[step_of[parent as usize] as usize] += 1;
            }
        }
        walk.gather_separators(graph, budget)?;
        Ok(walk)
    }

    fn gather_separators(&mut self, graph: &Graph, budget: &Budget) -> Result<(), Stop> {
        let (mut stack, mut members) = (Vec::<usize>::new(), Vec::new());
        let mut next_check = MEMBERS_PER_CHECK;
        self.first.push(0);
        for step in 0..self.len() {
            let position = |site: &SiteId| self.position[site.index()];
            let neighbours = graph.neighbours(self.sites[step]).iter().map(position);
            members.clear();
            members.extend(neighbours.filter(|&at| at as usize > step));
            for child in stack.drain(stack.len() - self.children[step] as usize..) {
                members.extend(self.step(child).separator[1..].iter().map(position));
            }
            members.sort_unstable();
            members.dedup();
            (self.separators).extend(members.iter().map(|&at| self.sites[at as usize]));
            self.first.push(self.separators.len());
            stack.push(step);
            if self.separators.len() >= next_check {
                next_check = self.separators.len() + MEMBERS_PER_CHECK;
                budget.check()?;
                budget.check_memory(self.bytes())?;
            }
        }
        Ok(())
    }

    /// The number of steps, which is the number of sites.
    pub fn len(&self) -> usize {
        self.sites.len()
    }

    #[inline]
    pub fn step(&self, index: usize) -> Step<'_> {
        Step {
            site: self.sites[index],
            separator: &self.separators[self.first[index]..self.first[index + 1]],
            children: self.children[index] as usize,
        }
    }

    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Step<'_>> + ExactSizeIterator {
        (0..self.len()).map(|index| self.step(index))
    }

    /// The index of the step that forgets `site`.
    #[inline]
    pub fn position(&self, site: SiteId) -> usize {
        self.position[site.index()] as usize
    }

    /// The memory that the walk holds.
    pub fn bytes(&self) -> usize {
        self.len() * (3 * size_of::<u32>() + size_of::<usize>()) + size_of_val(&self.separators[..])
    }
}

/// The parent of each place in `order`, by Liu's algorithm with path compression.
fn elimination_tree(graph: &Graph, order: &[SiteId]) -> Vec<u32> {
    let mut place = vec![NONE; order.len()];
    let (mut parent, mut ancestor) = (place.clone(), place.clone());
    for (at, &site) in (0..).zip(order) {
        for neighbour in graph.neighbours(site) {
            let mut below = place[neighbour.index()];
            while below < at {
                let next = std::mem::replace(&mut ancestor[below as usize], at);
                if next == NONE {
                    parent[below as usize] = at;
                }
                below = next;
            }
        }
        assert_eq!(place[site.index()], NONE, "the order repeats a site");
        place[site.index()] = at;
    }
    parent
}

/// Each node's number in a postorder of a forest whose parents follow their children.
fn postorder(parent: &[u32]) -> Vec<u32> {
    let mut size = vec![1; parent.len()];
    for (node, &parent) in parent.iter().enumerate().filter(|(_, p)| **p != NONE) {
        size[parent as usize] += size[node];
    }
    // Each node hands out the numbers below its own from the top down; `free` is the lowest taken.
    let (mut number, mut free) = (vec![0; parent.len()], vec![0; parent.len()]);
    let mut free_for_roots = parent.len() as u32;
    for node in (0..parent.len()).rev() {
        let end = match parent[node] {
            NONE => &mut free_for_roots,
            parent => &mut free[parent as usize],
        };
        number[node] = *end - 1;
        *end -= size[node];
        free[node] = number[node];
    }
    number
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn steps_match_plain_elimination() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let n = rng.usize(1..14);
            let pairs = (0..rng.usize(..2 * n)).map(|_| (rng.usize(..n), rng.usize(..n)));
            let graph = Graph::unweighted(n, pairs).unwrap();
            let mut order: Vec<SiteId> = graph.sites().collect();
            rng.shuffle(&mut order);
            let walk = Walk::new(&graph, &order, &Budget::default()).unwrap();

            let around = |site| graph.neighbours(site).iter().copied().collect();
            let mut adjacent: Vec<BTreeSet<SiteId>> = graph.sites().map(around).collect();
            for &site in &order {
                let left = adjacent[site.index()].clone();
                let step = walk.step(walk.position(site));
                assert_eq!(step.site, site);
                assert_eq!(
                    step.separator.iter().copied().collect::<BTreeSet<_>>(),
                    left
                );
                assert!(step.separator.is_sorted_by_key(|&site| walk.position(site)));
                for other in &left {
                    adjacent[other.index()].extend(&left);
                    adjacent[other.index()].retain(|kept| kept != other && *kept != site);
                }
            }

            let mut stack: Vec<Step> = Vec::new();
            for step in walk.steps() {
                for child in stack.drain(stack.len() - step.children..) {
                    assert_eq!(child.separator[0], step.site);
                }
                stack.push(step);
            }
            assert!(stack.iter().all(|root| root.separator.is_empty()));
        }
    }
}
