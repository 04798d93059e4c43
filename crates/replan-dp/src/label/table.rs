//! Tables in flat arrays.

use replan_graph::SiteId;
use replan_model::{Cost, Halt};

use super::blocks::Blocks;
use super::program::{Choice, Program};
use crate::trace::Trace;

/// One way to label the nodes of a table's scope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    /// The reduced cost of those labels.
    pub reduced_cost: Cost,
    /// The least reduced cost among its entries.
    pub least: Cost,
    /// Its range in [`Table::entries`]. Rows that differ only in an introduced node share one.
    pub entries: [u32; 2],
}

/// The cheapest way to finish the forgotten nodes with one partition and one count.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<B> {
    /// Of the forgotten nodes and the links chosen so far.
    pub cost: Cost,
    /// Of the same.
    pub reduced_cost: Cost,
    /// Which of the row's replicas those links connect, numbered as in [`Distinct`].
    pub blocks: B,
    /// The replicas at forgotten nodes, as [`Counts`](super::counts::Counts) keeps them.
    pub count: u32,
    /// Those replicas, in two parts. The second is empty once the entry is in a table.
    pub trace: [Trace; 2],
}

pub(super) struct Table<B> {
    /// The nodes that rows label.
    pub scope: Vec<SiteId>,
    /// How many of the forgotten nodes are the home of a replica that is not certain.
    pub undecided: u32,
    /// One choice for each row and then each node of the scope.
    pub choices: Vec<Choice>,
    pub rows: Vec<Row>,
    pub entries: Vec<Entry<B>>,
}

impl<B: Blocks> Table<B> {
    pub fn new(scope: Vec<SiteId>, undecided: u32) -> Self {
        Self {
            scope,
            undecided,
            choices: Vec::new(),
            rows: Vec::new(),
            entries: Vec::new(),
        }
    }

    /// The table of no nodes at all.
    pub fn leaf() -> Self {
        let mut table = Self::new(Vec::new(), 0);
        table.rows.push(Row {
            reduced_cost: 0,
            least: 0,
            entries: [0, 1],
        });
        table.entries.push(Entry {
            cost: 0,
            reduced_cost: 0,
            blocks: B::default(),
            count: 0,
            trace: [Trace::EMPTY; 2],
        });
        table
    }

    #[inline]
    pub fn choices(&self, row: usize) -> &[Choice] {
        &self.choices[row * self.scope.len()..][..self.scope.len()]
    }

    #[inline]
    pub fn entries(&self, row: usize) -> &[Entry<B>] {
        let [start, end] = self.rows[row].entries;
        &self.entries[start as usize..end as usize]
    }

    /// The replica of each node of the scope in `row`.
    #[inline]
    pub fn replicas(&self, program: &Program, row: usize) -> impl Iterator<Item = u32> {
        let labelled = self.scope.iter().zip(self.choices(row));
        labelled.map(|(&node, &choice)| program.label(node, choice).replica)
    }

    pub fn position(&self, node: SiteId) -> Option<usize> {
        self.scope.iter().position(|&member| member == node)
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.choices) + bytes_of(&self.rows) + bytes_of(&self.entries)
    }
}

/// The memory behind a vector.
pub(super) fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// The different replicas of a row, numbered in the order in which they first appear.
pub(super) struct Distinct {
    pub replicas: Vec<u32>,
    /// Each replica's number; stale unless `replicas` agrees.
    number: Vec<u32>,
}

impl Distinct {
    pub fn new(program: &Program) -> Self {
        Self {
            replicas: Vec::new(),
            number: vec![0; program.replicas.len()],
        }
    }

    #[inline]
    pub fn reset(&mut self, replicas: impl Iterator<Item = u32>) {
        self.replicas.clear();
        for replica in replicas {
            self.insert(replica);
        }
    }

    #[inline]
    pub fn get(&self, replica: u32) -> Option<usize> {
        let number = self.number[replica as usize] as usize;
        (self.replicas.get(number) == Some(&replica)).then_some(number)
    }

    #[inline]
    pub fn insert(&mut self, replica: u32) -> usize {
        self.get(replica).unwrap_or_else(|| {
            self.number[replica as usize] = self.replicas.len() as u32;
            self.replicas.push(replica);
            self.replicas.len() - 1
        })
    }

    /// Adds another row's `replicas`, and writes to `names` the number here of each number there.
    #[inline]
    pub fn adopt<B: Blocks>(
        &mut self,
        replicas: impl Iterator<Item = u32>,
        names: &mut Vec<u8>,
    ) -> Result<(), Halt> {
        names.clear();
        let mut named = 0u64;
        for replica in replicas {
            let number = self.insert(replica);
            if self.replicas.len() > B::CAPACITY {
                return Err(Halt::TooWide);
            }
            if named >> number & 1 == 0 {
                named |= 1 << number;
                names.push(number as u8);
            }
        }
        Ok(())
    }
}
