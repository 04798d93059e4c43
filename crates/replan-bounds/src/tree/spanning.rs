//! The minimum spanning tree of a replica set, and what one replica more or less does to its length.

use replan_graph::{Length, SiteId};
use replan_paths::UNREACHABLE;

use super::Dense;

/// A link from a replica to its parent, both as positions among the replicas.
#[derive(Clone, Copy)]
struct Branch {
    child: u32,
    parent: u32,
    length: Length,
}

/// A tree whose branches are listed parents first.
#[derive(Default)]
struct Tree {
    branches: Vec<Branch>,
    root: usize,
    length: Length,
}

#[derive(Default)]
pub(crate) struct WriteTree {
    whole: Tree,
    /// For each replica, the tree without it, once it has been asked for.
    without: Vec<Option<Tree>>,
    nearest: Vec<Length>,
    scratch: Vec<Length>,
    /// The distances that Prim's algorithm has read.
    pub work: usize,
}

impl WriteTree {
    pub fn span(&mut self, dense: &Dense, replicas: &[SiteId]) {
        self.whole = Tree::span(dense, replicas, None);
        self.work += replicas.len().pow(2) / 2;
        self.without.clear();
        self.without.resize_with(replicas.len(), || None);
        self.nearest = vec![UNREACHABLE; replicas.len()];
        for branch in &self.whole.branches {
            for end in [branch.child, branch.parent] {
                self.nearest[end as usize] = self.nearest[end as usize].min(branch.length);
            }
        }
    }

    /// Each link as the positions of a parent and its child. The root is the last replica.
    pub fn links(&self) -> impl Iterator<Item = [usize; 2]> {
        self.whole
            .branches
            .iter()
            .map(|branch| [branch.parent as usize, branch.child as usize])
    }

    pub fn length(&self) -> Length {
        self.whole.length
    }

    /// The distance from the replica at `at` to the nearest other.
    pub fn nearest(&self, at: usize) -> Length {
        self.nearest[at]
    }

    /// The change in length from adding the site `added` and dropping the replica at `dropped`.
    pub fn change(
        &mut self,
        dense: &Dense,
        replicas: &[SiteId],
        added: Option<SiteId>,
        dropped: Option<usize>,
    ) -> Length {
        let tree = match dropped {
            Some(_) if replicas.len() == 1 => return 0,
            Some(at) => self.without[at].get_or_insert_with(|| {
                self.work += replicas.len().pow(2) / 2;
                Tree::span(dense, replicas, dropped)
            }),
            None => &self.whole,
        };
        let length = added.map_or(tree.length, |site| {
            tree.length_with(dense.link_row(site), replicas, &mut self.scratch)
        });
        length - self.whole.length
    }
}

impl Tree {
    /// Prim's algorithm.
    fn span(dense: &Dense, replicas: &[SiteId], skipped: Option<usize>) -> Self {
        let members = (0..replicas.len()).filter(|&at| Some(at) != skipped);
        let mut branches: Vec<Branch> = members
            .map(|at| Branch {
                child: at as u32,
                parent: 0,
                length: UNREACHABLE,
            })
            .collect();
        let Some(Branch { child: root, .. }) = branches.pop() else {
            return Self::default();
        };
        let mut newest = root;
        for done in 0..branches.len() {
            let row = dense.link_row(replicas[newest as usize]);
            let mut shortest = (UNREACHABLE, 0);
            for (at, branch) in branches[done..].iter_mut().enumerate() {
                let length = row[replicas[branch.child as usize].index()];
                if length < branch.length {
                    (branch.length, branch.parent) = (length, newest);
                }
                if branch.length < shortest.0 {
                    shortest = (branch.length, at);
                }
            }
            branches.swap(done, done + shortest.1);
            newest = branches[done].child;
        }
        let length = branches.iter().map(|branch| branch.length).sum();
        Self {
            branches,
            root: root as usize,
            length,
        }
    }

    /// Chin and Houck's linear-time insertion. From the leaves up, each replica holds one undecided
    /// link toward the new site; of that and the link to its parent, the shorter is certain.
    fn length_with(
        &self,
        from_new: &[Length],
        replicas: &[SiteId],
        undecided: &mut Vec<Length>,
    ) -> Length {
        undecided.clear();
        undecided.extend(replicas.iter().map(|site| from_new[site.index()]));
        let mut length = 0;
        for branch in self.branches.iter().rev() {
            let own = undecided[branch.child as usize];
            length += own.min(branch.length);
            let parents = &mut undecided[branch.parent as usize];
            *parents = own.max(branch.length).min(*parents);
        }
        length + undecided[self.root]
    }
}
