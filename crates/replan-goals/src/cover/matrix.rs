//! Rows of the form Σ aⱼxⱼ ≥ demand with whole aⱼ > 0, stored by row and by column.

use super::Row;

/// A column or a row, and its coefficient.
pub(super) type Term = (u32, u32);

pub(super) struct Matrix {
    pub rows: Vec<Vec<Term>>,
    pub columns: Vec<Vec<Term>>,
    pub demand: Vec<u32>,
}

impl Matrix {
    pub fn new(rows: &[Row], column_count: usize) -> Self {
        let mut matrix = Self {
            rows: Vec::new(),
            columns: vec![Vec::new(); column_count],
            demand: Vec::new(),
        };
        for row in rows {
            matrix.add(row.iter().map(|&column| (column, 1)).collect(), 1);
        }
        matrix
    }

    pub fn add(&mut self, terms: Vec<Term>, demand: u32) {
        for &(column, times) in &terms {
            self.columns[column as usize].push((self.rows.len() as u32, times));
        }
        self.rows.push(terms);
        self.demand.push(demand);
    }

    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        let all = std::mem::take(&mut self.rows)
            .into_iter()
            .zip(std::mem::take(&mut self.demand));
        self.columns.iter_mut().for_each(Vec::clear);
        for ((terms, demand), _) in all.zip(is_kept).filter(|it| *it.1) {
            self.add(terms, demand);
        }
    }
}
