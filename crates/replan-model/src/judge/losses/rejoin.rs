//! The minimum spanning tree without each one of its vertices, for all vertices at once.
//!
//! The tree's other edges stay minimal when a vertex goes, so only the *branches* that hung on it
//! must be joined again. A spare edge can do that for each vertex inside the tree path between its
//! ends: at the top of the path it joins two children, and lower down a child to the parent's side.
//! Of the second kind each child needs only the shortest, which keeps the work near-linear.

use petgraph::unionfind::UnionFind;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge<L> {
    pub length: L,
    pub ends: [u32; 2],
}

/// An edge that the tree takes once the given vertex has gone.
pub(super) type Repair<L> = (u32, Edge<L>);

/// The tree, and the edges that join it again without each of `count` vertices. `edges` must connect
/// them all, and each of `detours` is an edge that exists only once its vertex has gone.
pub(super) fn repairs<L: Copy + Ord>(
    count: usize,
    mut edges: Vec<Edge<L>>,
    detours: &[Repair<L>],
) -> (Vec<Edge<L>>, Vec<Repair<L>>) {
    edges.sort_unstable();
    let mut joined = UnionFind::new(count);
    let (kept, spare): (Vec<Edge<L>>, Vec<Edge<L>>) =
        (edges.iter()).partition(|edge| joined.union(edge.ends[0], edge.ends[1]));
    let tree = Tree::new(count, &kept);

    // An offer is a length, the lost vertex, and a vertex in each of the two branches that it joins.
    let mut offers: Vec<(Edge<L>, u32)> =
        detours.iter().map(|&(lost, edge)| (edge, lost)).collect();
    // Leads from a vertex to its lowest ancestor-or-self that has no offer toward the parent's side.
    let mut unserved: Vec<u32> = (0..count as u32).collect();
    for edge in spare {
        let [a, b] = edge.ends;
        let top = tree.common_ancestor(a, b);
        if top != a && top != b {
            offers.push((edge, top));
        }
        for (mut below, other) in [(a, b), (b, a)] {
            loop {
                while unserved[below as usize] != below {
                    unserved[below as usize] = unserved[unserved[below as usize] as usize];
                    below = unserved[below as usize];
                }
                let parent = tree.at(below).parent;
                if tree.holds(parent, other) {
                    break;
                }
                offers.push((edge, parent));
                unserved[below as usize] = parent;
            }
        }
    }

    offers.sort_unstable();
    let mut branches = UnionFind::new(2 * count);
    offers.retain(|&(Edge { ends, .. }, lost)| {
        branches.union(tree.branch(lost, ends[0]), tree.branch(lost, ends[1]))
    });
    (
        kept,
        offers
            .into_iter()
            .map(|(edge, lost)| (lost, edge))
            .collect(),
    )
}

/// A tree rooted at vertex 0.
struct Tree(Vec<Vertex>);

#[derive(Clone, Default)]
struct Vertex {
    /// The root is its own parent.
    parent: u32,
    /// An ancestor, chosen so that any other is O(log n) jumps and steps away (Myers, 1983).
    jump: u32,
    depth: u32,
    /// The subtree is the range `first..first + size` of the preorder.
    first: u32,
    size: u32,
    /// In preorder.
    children: Vec<u32>,
}

impl Tree {
    fn new<L>(count: usize, edges: &[Edge<L>]) -> Self {
        let mut tree = Self(vec![Vertex::default(); count]);
        for &Edge { ends: [a, b], .. } in edges {
            tree.0[a as usize].children.push(b);
            tree.0[b as usize].children.push(a);
        }
        let (mut preorder, mut stack) = (Vec::with_capacity(count), vec![(0, 0)]);
        while let Some((vertex, parent)) = stack.pop() {
            let above = tree.at(parent);
            let (once, depth) = (
                tree.at(above.jump),
                above.depth + u32::from(vertex != parent),
            );
            let even = above.depth - once.depth == once.depth - tree.at(once.jump).depth;
            let jump = if even { once.jump } else { parent };
            let own = &mut tree.0[vertex as usize];
            (own.parent, own.jump, own.depth) = (parent, jump, depth);
            (own.first, own.size) = (preorder.len() as u32, 1);
            own.children.retain(|&child| child != parent);
            stack.extend(own.children.iter().rev().map(|&child| (child, vertex)));
            preorder.push(vertex);
        }
        for &vertex in preorder[1..].iter().rev() {
            let &Vertex { parent, size, .. } = tree.at(vertex);
            tree.0[parent as usize].size += size;
        }
        tree
    }

    fn at(&self, vertex: u32) -> &Vertex {
        &self.0[vertex as usize]
    }

    /// Whether `vertex` is in the subtree of `top`.
    fn holds(&self, top: u32, vertex: u32) -> bool {
        let &Vertex { first, size, .. } = self.at(top);
        (first..first + size).contains(&self.at(vertex).first)
    }

    fn common_ancestor(&self, mut a: u32, b: u32) -> u32 {
        while !self.holds(a, b) {
            let &Vertex { parent, jump, .. } = self.at(a);
            a = if self.holds(jump, b) { parent } else { jump };
        }
        a
    }

    /// A number for the branch of `lost` that holds `vertex`, which no other vertex's branch has.
    fn branch(&self, lost: u32, vertex: u32) -> u32 {
        if !self.holds(lost, vertex) {
            return 2 * lost + 1;
        }
        let children = &self.at(lost).children;
        let after =
            children.partition_point(|&child| self.at(child).first <= self.at(vertex).first);
        2 * children[after - 1]
    }
}
