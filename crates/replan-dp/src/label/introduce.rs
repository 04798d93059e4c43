//! Introducing a node: extending each row by the labels that are consistent with it.

use replan_graph::SiteId;
use replan_model::Halt;

use super::blocks::Blocks;
use super::run::Run;
use super::table::{Row, Table};

impl<B: Blocks> Run<'_, '_, B> {
    /// Gives `node` each label that can stand beside a row. The entries do not change.
    pub fn introduce(&mut self, table: Table<B>, node: SiteId) -> Result<Table<B>, Halt> {
        let (program, freed) = (self.program, table.bytes());
        let mut result = Table::new([&table.scope[..], &[node]].concat(), table.undecided);
        let labels = program.labels(node);
        for (index, row) in table.rows.iter().enumerate() {
            let beside = |replica| usize::from(program.choices_beside(node, replica));
            let allowed = (table.replicas(program, index).map(beside)).fold(labels.len(), Ord::min);
            let (choices, before) = (table.choices(index), result.rows.len());
            for (choice, label) in (0..).zip(&labels[..allowed]) {
                let reduced_cost = row.reduced_cost + label.reduced_cost;
                let prefers_own =
                    |(&other, &own)| own < program.choices_beside(other, label.replica);
                if reduced_cost + row.least <= self.slack
                    && table.scope.iter().zip(choices).all(prefers_own)
                {
                    result.choices.extend_from_slice(choices);
                    result.choices.push(choice);
                    result.rows.push(Row {
                        reduced_cost,
                        ..*row
                    });
                }
            }
            let work = (result.rows.len() - before).max(1 + allowed / 8);
            (self.meter).spend(work, || result.bytes() + self.traces.bytes())?;
        }
        result.entries = table.entries;
        self.finish(result, freed)
    }
}
