//! Disjoint sets of indices, each led by its least. Written here so that the crate needs no other.

pub(crate) struct DisjointSets(Vec<usize>);

impl DisjointSets {
    pub fn new(len: usize) -> Self {
        Self((0..len).collect())
    }

    pub fn leader(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    /// Returns whether the two were apart.
    pub fn unite(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
        a != b
    }

    pub fn into_leaders(mut self) -> Vec<usize> {
        (0..self.0.len()).map(|index| self.leader(index)).collect()
    }
}
