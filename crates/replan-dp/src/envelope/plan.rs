//! The order of work: a tree decomposition of width 2, written as a program for a stack machine.
//!
//! A graph has width at most 2 exactly when removing leaves and bypassing sites of degree 2, with
//! parallel links merged, leaves one site. Any order of those steps succeeds, so this one is chosen
//! for small tables: the lightest bypass goes first, which halves a long ring level by level rather
//! than dragging a full table round it, and the branches at a hub are merged in pairs. The heavier
//! operand of each step runs first, so only O(log n) tables wait at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use replan_graph::{Graph, HangingTrees, Length, Link, SiteId};
use rustc_hash::FxHashMap;

use super::context::{FAR, add_capped};

/// One instruction. A *branch* meets the rest of the network in one site, a *piece* in two. `detour`
/// is the shortest way between a piece's ends that avoids it, or [`FAR`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// Pushes an empty branch.
    Start,
    /// Settles `site` in its branch, and extends that by the link to `parent`.
    Lift {
        site: SiteId,
        parent: SiteId,
        length: Length,
    },
    /// Joins two branches at `site`.
    Merge { site: SiteId },
    /// Pushes a piece of one link.
    Link { ends: [SiteId; 2], detour: Length },
    /// Joins two pieces with the same ends.
    Parallel { detour: Length },
    /// Settles `site` in its branch, and adds that to a piece that ends there.
    Absorb { site: SiteId, detour: Length },
    /// Joins two pieces at `site`, which one of them has absorbed.
    Series { site: SiteId, detour: Length },
    /// Turns a piece that has absorbed `site` into a branch at its other end.
    Hang { site: SiteId },
    /// Settles `site` in its branch, which is complete.
    Finish { site: SiteId },
}

const NONE: u32 = u32::MAX;

/// A step and the steps that make its operands.
struct Node {
    step: Step,
    operands: [u32; 2],
    /// The number of steps below and including this one.
    weight: u32,
    /// The next branch at the same site.
    sibling: u32,
}

/// A piece that still joins two sites of the shrinking graph.
struct Edge {
    ends: [SiteId; 2],
    /// The next edge at each end.
    next: [u32; 2],
    /// [`NONE`] once the edge is gone.
    node: u32,
}

/// Builds the program from the leaves inward.
pub(crate) struct Planner<'a> {
    graph: &'a Graph,
    nodes: Vec<Node>,
    /// The first branch at each site.
    branches: Vec<u32>,
    /// Zero once a site is gone.
    degree: Vec<u32>,
    /// The shortest way through each piece, by node, from `first_piece` on.
    through: Vec<Length>,
    first_piece: usize,
    queue: Vec<u32>,
}

impl<'a> Planner<'a> {
    /// Plans the `trees` that hang on `graph`.
    pub fn new(graph: &'a Graph, trees: &HangingTrees) -> Self {
        let mut planner = Self {
            graph,
            nodes: Vec::with_capacity(2 * trees.links.len()),
            branches: vec![NONE; graph.site_count()],
            degree: graph
                .sites()
                .map(|site| graph.arcs(site).len() as u32)
                .collect(),
            through: Vec::new(),
            first_piece: 0,
            queue: Vec::new(),
        };
        for &Link {
            a: site,
            b: parent,
            length,
        } in &trees.links
        {
            let branch = planner.branch(site);
            let lift = planner.node(
                Step::Lift {
                    site,
                    parent,
                    length,
                },
                [branch, NONE],
            );
            planner.attach(lift, parent);
            planner.degree[site.index()] = 0;
            planner.degree[parent.index()] -= 1;
        }
        planner.first_piece = planner.nodes.len();
        planner
    }

    /// About the most memory that planning `graph` holds at once.
    pub fn bytes_for(graph: &Graph) -> usize {
        let on_cycles = graph.link_count() >= graph.site_count();
        (2 + usize::from(on_cycles)) * graph.link_count() * (size_of::<Node>() + size_of::<Step>())
    }

    fn weight(&self, node: u32) -> u32 {
        self.nodes.get(node as usize).map_or(0, |node| node.weight)
    }

    fn node(&mut self, step: Step, operands: [u32; 2]) -> u32 {
        let weight = self
            .weight(operands[0])
            .saturating_add(self.weight(operands[1]));
        self.nodes.push(Node {
            step,
            operands,
            weight: weight.saturating_add(1),
            sibling: NONE,
        });
        self.nodes.len() as u32 - 1
    }

    fn piece(&mut self, step: Step, operands: [u32; 2], through: Length) -> u32 {
        self.through
            .resize(self.nodes.len() - self.first_piece, FAR);
        self.through.push(through);
        self.node(step, operands)
    }

    fn through(&self, piece: u32) -> Length {
        self.through[piece as usize - self.first_piece]
    }

    fn attach(&mut self, branch: u32, site: SiteId) {
        self.nodes[branch as usize].sibling = self.branches[site.index()];
        self.branches[site.index()] = branch;
    }

    /// All that hangs at `site` as one branch, or [`NONE`].
    fn branch(&mut self, site: SiteId) -> u32 {
        self.queue.clear();
        let mut branch = self.branches[site.index()];
        while branch != NONE {
            self.queue.push(branch);
            branch = self.nodes[branch as usize].sibling;
        }
        let mut front = 0;
        while let [a, b, ..] = self.queue[front..] {
            let merged = self.node(Step::Merge { site }, [a, b]);
            self.queue.push(merged);
            front += 2;
        }
        self.queue.last().copied().unwrap_or(NONE)
    }

    fn absorb(&mut self, piece: u32, site: SiteId) -> u32 {
        let operands = [self.branch(site), piece];
        self.piece(
            Step::Absorb { site, detour: FAR },
            operands,
            self.through(piece),
        )
    }

    /// Reduces what the trees hang on to one site and returns it; `None` if the width is above 2.
    /// `last` is the site that remains if the graph is a tree.
    pub fn reduce_core(&mut self, mut last: SiteId) -> Option<SiteId> {
        let graph = self.graph;
        let mut core = Core {
            edges: Vec::new(),
            first: vec![NONE; graph.site_count()],
            weight: vec![0; graph.site_count()],
            between: FxHashMap::default(),
            ready: BinaryHeap::new(),
        };
        let sites: Vec<SiteId> = (graph.sites().filter(|v| self.degree[v.index()] > 0)).collect();
        for &a in &sites {
            for (b, length) in graph.arcs(a) {
                if a < b && self.degree[b.index()] > 0 {
                    let step = Step::Link {
                        ends: [a, b],
                        detour: FAR,
                    };
                    let link = self.piece(step, [NONE; 2], length);
                    self.connect(&mut core, [a, b], link);
                }
            }
        }
        sites.iter().for_each(|&site| self.offer(&mut core, site));
        while let Some(Reverse((weight, site))) = core.ready.pop() {
            if self.urgency(&core, site) != Some(weight) {
                continue;
            }
            self.degree[site.index()] = 0;
            let mut edges = self.detach(&mut core, site);
            edges.sort_unstable_by_key(|edge| edge.map(|(_, piece)| Reverse(self.weight(piece))));
            let (a, piece) = edges[1].expect("a site that is ready has an edge");
            let piece = self.absorb(piece, site);
            if let Some((b, other)) = edges[0] {
                let through = add_capped(self.through(piece), self.through(other));
                let series =
                    self.piece(Step::Series { site, detour: FAR }, [piece, other], through);
                self.connect(&mut core, [a.min(b), a.max(b)], series);
                self.offer(&mut core, b);
            } else {
                let branch = self.node(Step::Hang { site }, [piece, NONE]);
                self.attach(branch, a);
                self.degree[a.index()] -= 1;
                last = a;
            }
            self.offer(&mut core, a);
        }
        (sites.iter().all(|site| self.degree[site.index()] == 0)).then_some(last)
    }

    fn urgency(&self, core: &Core, site: SiteId) -> Option<u64> {
        match self.degree[site.index()] {
            1 => Some(0),
            2 => Some(core.weight[site.index()]),
            _ => None,
        }
    }

    fn offer(&self, core: &mut Core, site: SiteId) {
        let urgency = self.urgency(core, site);
        core.ready
            .extend(urgency.map(|weight| Reverse((weight, site))));
    }

    fn connect(&mut self, core: &mut Core, ends: [SiteId; 2], node: u32) {
        let mut added = self.weight(node);
        match core.between.entry(ends) {
            Entry::Occupied(known) => {
                let edge = &mut core.edges[*known.get() as usize];
                let through = self.through(edge.node).min(self.through(node));
                let before = self.weight(edge.node);
                edge.node = self.piece(Step::Parallel { detour: FAR }, [edge.node, node], through);
                added = self.weight(edge.node) - before;
                ends.iter().for_each(|end| self.degree[end.index()] -= 1);
            }
            Entry::Vacant(unknown) => {
                let id = *unknown.insert(core.edges.len() as u32);
                let next = ends.map(|end| std::mem::replace(&mut core.first[end.index()], id));
                core.edges.push(Edge { ends, next, node });
            }
        }
        (ends.iter()).for_each(|end| core.weight[end.index()] += u64::from(added));
    }

    /// Removes the one or two edges at `site`, and returns their other ends and their pieces.
    fn detach(&self, core: &mut Core, site: SiteId) -> [Option<(SiteId, u32)>; 2] {
        let mut found = [None; 2];
        let mut at = core.first[site.index()];
        while let Some(edge) = core.edges.get_mut(at as usize) {
            let side = usize::from(edge.ends[1] == site);
            at = edge.next[side];
            if edge.node != NONE {
                let other = edge.ends[1 - side];
                core.weight[other.index()] -= u64::from(self.weight(edge.node));
                core.between.remove(&edge.ends);
                found = [found[1], Some((other, edge.node))];
                edge.node = NONE;
            }
        }
        found
    }

    /// The program that finishes a branch at each of `roots` in turn.
    pub fn program(mut self, roots: &[SiteId]) -> Vec<Step> {
        let mut pending = Vec::new();
        for &site in roots {
            let branch = self.branch(site);
            pending.push((self.node(Step::Finish { site }, [branch, NONE]), FAR));
        }
        // Written backward: a step, its lighter operand, then its heavier one.
        let mut steps = Vec::with_capacity(self.nodes.len() + self.graph.site_count());
        while let Some((node, outside)) = pending.pop() {
            let Some(&Node {
                mut step,
                operands: [a, b],
                ..
            }) = self.nodes.get(node as usize)
            else {
                steps.push(Step::Start);
                continue;
            };
            if let Step::Link { detour, .. }
            | Step::Parallel { detour }
            | Step::Absorb { detour, .. }
            | Step::Series { detour, .. } = &mut step
            {
                *detour = outside;
            }
            steps.push(step);
            let order = if self.weight(a) < self.weight(b) {
                [b, a]
            } else {
                [a, b]
            };
            let beside = |operand: u32| self.through(a ^ b ^ operand);
            match step {
                Step::Start | Step::Link { .. } => {}
                Step::Lift { .. } | Step::Hang { .. } | Step::Finish { .. } => {
                    pending.push((a, FAR))
                }
                Step::Merge { .. } | Step::Absorb { .. } => {
                    pending.extend(order.map(|x| (x, outside)))
                }
                Step::Parallel { .. } => pending.extend(order.map(|x| (x, outside.min(beside(x))))),
                Step::Series { .. } => {
                    pending.extend(order.map(|x| (x, add_capped(outside, beside(x)))))
                }
            }
        }
        steps.reverse();
        steps
    }
}

/// What is left of the graph without its trees, as it shrinks.
struct Core {
    edges: Vec<Edge>,
    /// The first edge at each site.
    first: Vec<u32>,
    /// The weight of the pieces at each site.
    weight: Vec<u64>,
    between: FxHashMap<[SiteId; 2], u32>,
    /// Sites of degree 1 or 2, lightest first; an entry whose weight is out of date is skipped.
    ready: BinaryHeap<Reverse<(u64, SiteId)>>,
}

/// The program for all of the connected `graph`; `None` if its width is above 2.
pub(crate) fn plan(graph: &Graph) -> Option<Vec<Step>> {
    if graph.link_count() > 2 * graph.site_count() {
        return None;
    }
    let trees = graph.hanging_trees();
    let last = trees.links.last().map_or(SiteId::new(0), |link| link.b);
    let mut planner = Planner::new(graph, &trees);
    drop(trees);
    let root = planner.reduce_core(last)?;
    Some(planner.program(&[root]))
}
