//! The minimum spanning tree of a replica set, and what one replica more or less does to its length.

use std::cmp::Reverse;

use replan_graph::Length;
use replan_paths::UNREACHABLE;

use super::Costs;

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
    /// At least the distances that were read to span the trees.
    pub work: usize,
}

impl WriteTree {
    pub fn span(&mut self, costs: &impl Costs, replicas: &[usize]) {
        self.whole = Tree::span(costs, replicas);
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
        costs: &impl Costs,
        replicas: &[usize],
        added: Option<usize>,
        dropped: Option<usize>,
    ) -> Length {
        let tree = match dropped {
            _ if replicas.len() == usize::from(dropped.is_some()) => return 0,
            Some(at) => self.without[at].get_or_insert_with(|| {
                self.work += replicas.len().pow(2) / 2;
                self.whole.without(costs, replicas, at)
            }),
            None => &self.whole,
        };
        let length = added.map_or(tree.length, |site| {
            tree.length_with(
                replicas.iter().map(|&it| costs.link(site, it)),
                &mut self.scratch,
            )
        });
        length - self.whole.length
    }
}

impl Tree {
    /// Prim's algorithm.
    fn span(costs: &impl Costs, replicas: &[usize]) -> Self {
        let mut branches: Vec<Branch> = (0..replicas.len())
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
            let mut shortest = (UNREACHABLE, 0);
            for (at, branch) in branches[done..].iter_mut().enumerate() {
                let length = costs.link(replicas[newest as usize], replicas[branch.child as usize]);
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

    /// The tree without the replica at `dropped`. Every other branch stays, so the pieces only need
    /// joining again, each by its shortest link to another. The smallest has the fewest to read.
    fn without(&self, costs: &impl Costs, replicas: &[usize], dropped: usize) -> Self {
        let mut pieces = self.pieces(dropped);
        loop {
            pieces.sort_by_key(|piece| Reverse(piece.branches.len()));
            let smallest = pieces.pop().unwrap_or_default();
            if pieces.is_empty() {
                return smallest;
            }
            let mut shortest = (Length::MAX, 0, 0, 0);
            for child in smallest.members() {
                for (into, piece) in pieces.iter().enumerate() {
                    piece.members().for_each(|parent| {
                        let length = costs.link(replicas[child], replicas[parent]);
                        if length < shortest.0 {
                            shortest = (length, child as u32, parent as u32, into);
                        }
                    });
                }
            }
            let (length, child, parent, into) = shortest;
            let link = Branch {
                child,
                parent,
                length,
            };
            pieces[into].graft(smallest, link);
        }
    }

    fn members(&self) -> impl Iterator<Item = usize> {
        let children = self.branches.iter().map(|branch| branch.child as usize);
        children.chain([self.root])
    }

    /// What the tree falls into without the replica at `dropped`.
    fn pieces(&self, dropped: usize) -> Vec<Self> {
        let alone = |root| Self {
            root,
            ..Self::default()
        };
        let mut pieces = Vec::from_iter((self.root != dropped).then(|| alone(self.root)));
        let mut piece_of = vec![0; self.branches.len() + 1];
        for branch in &self.branches {
            let (child, parent) = (branch.child as usize, branch.parent as usize);
            if parent == dropped {
                piece_of[child] = pieces.len();
                pieces.push(alone(child));
            } else if child != dropped {
                piece_of[child] = piece_of[parent];
                pieces[piece_of[child]].push(*branch);
            }
        }
        pieces
    }

    fn push(&mut self, branch: Branch) {
        self.branches.push(branch);
        self.length += branch.length;
    }

    /// Hangs `other` from this tree by `link`. The path from there to its old root turns round.
    fn graft(&mut self, mut other: Self, link: Branch) {
        self.push(link);
        let mut lowest = link.child;
        other.branches.reverse();
        other.branches.retain(|&branch| {
            let is_on_path = branch.child == lowest;
            if is_on_path {
                lowest = branch.parent;
                self.push(Branch {
                    child: branch.parent,
                    parent: branch.child,
                    ..branch
                });
            }
            !is_on_path
        });
        (other.branches.into_iter().rev()).for_each(|branch| self.push(branch));
    }

    /// Chin and Houck's linear-time insertion. From the leaves up, each replica holds one undecided
    /// link toward the new site; of that and the link to its parent, the shorter is certain.
    fn length_with(
        &self,
        from_new: impl Iterator<Item = Length>,
        undecided: &mut Vec<Length>,
    ) -> Length {
        undecided.clear();
        undecided.extend(from_new);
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
