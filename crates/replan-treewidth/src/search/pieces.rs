//! What is left of a graph when a set of vertices is taken out.

use crate::bits::Set;

/// A connected component and its neighbours.
#[derive(Clone, Copy)]
pub(super) struct Piece<const W: usize> {
    pub inside: Set<W>,
    pub border: Set<W>,
}

/// A connected graph as rows of bits.
pub(super) struct BitGraph<const W: usize> {
    pub neighbours: Vec<Set<W>>,
    pub all: Set<W>,
}

impl<const W: usize> BitGraph<W> {
    /// The vertices next to any of `set`.
    #[inline]
    pub fn around(&self, set: &Set<W>) -> Set<W> {
        let mut around = Set::EMPTY;
        set.each(|v| around = around | self.neighbours[v]);
        around
    }

    /// The components of the subgraph on `within`, in the order of their lowest vertices.
    #[inline]
    pub fn pieces(&self, mut within: Set<W>) -> impl Iterator<Item = Piece<W>> {
        std::iter::from_fn(move || {
            let mut frontier = Set::EMPTY;
            frontier.insert(within.first()?);
            let (before, mut reached) = (within, Set::EMPTY);
            while !frontier.is_empty() {
                within = within - frontier;
                reached = reached | self.around(&frontier);
                frontier = reached & within;
            }
            let inside = before - within;
            Some(Piece {
                inside,
                border: reached - inside,
            })
        })
    }

    /// Whether each two vertices of `bag` are adjacent or border one of its `pieces` together.
    /// With no piece bordered by the whole bag, that makes it a potential maximal clique.
    pub fn is_cliquish(&self, bag: &Set<W>, pieces: &[Piece<W>]) -> bool {
        bag.iter().all(|v| {
            let touching = pieces.iter().filter(|piece| piece.border.contains(v));
            let mut reached = touching.fold(self.neighbours[v], |all, piece| all | piece.border);
            reached.insert(v);
            bag.is_subset(&reached)
        })
    }
}
