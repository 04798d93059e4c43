//! Local search for a cover of a fixed size, by swaps under row weights.
//!
//! Each step takes an uncovered row at random, and makes the best swap that covers it. A row that
//! stays uncovered gains weight, which drives the search out of local optima. The method is that of
//! Zhang, Lü, Su, Li, Fang and Ma (IJCAI 2020).

use super::{Column, Row};

pub(crate) struct Swaps {
    pub rows: Vec<Row>,
    /// By column: the rows that it covers.
    columns: Vec<Vec<u32>>,
    pub chosen: Vec<Column>,
    weight: Vec<i64>,
    /// By row: how many chosen columns cover it, and the exclusive or of them, which is the column
    /// itself if there is one.
    covered_by: Vec<(u32, Column)>,
    uncovered: Vec<u32>,
    /// By column: the weight that it alone covers if it is chosen, and else the weight that it would gain.
    score: Vec<i64>,
    /// By column: the step in which it last came or went.
    moved: Vec<u64>,
    step: u64,
    rng: fastrand::Rng,
}

impl Swaps {
    pub fn new(column_count: usize, start: Vec<Column>) -> Self {
        Self {
            rows: Vec::new(),
            columns: vec![Vec::new(); column_count],
            chosen: start,
            weight: Vec::new(),
            covered_by: Vec::new(),
            uncovered: Vec::new(),
            score: vec![0; column_count],
            moved: vec![0; column_count],
            step: 2,
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// Adds a row, which must have a column.
    pub fn add(&mut self, row: Row) {
        let at = self.rows.len() as u32;
        let held = self
            .chosen
            .iter()
            .filter(|it| row.binary_search(it).is_ok());
        let (count, only) = held.fold((0, 0), |(count, all), it| (count + 1, all ^ it));
        for &column in &row {
            self.columns[column as usize].push(at);
            self.score[column as usize] += i64::from(count == 0 || (count == 1 && only == column));
        }
        self.uncovered.extend((count == 0).then_some(at));
        self.covered_by.push((count, only));
        self.weight.push(1);
        self.rows.push(row);
    }

    /// Whether `chosen` has become a cover of at most `size` columns, within about so much `work`.
    pub fn search(&mut self, size: usize, work: &mut i64) -> bool {
        while self.chosen.len() > size {
            let least =
                (0..self.chosen.len()).min_by_key(|&at| self.score[self.chosen[at] as usize]);
            self.close(least.unwrap_or(0));
        }
        while *work > 0 && size > 0 && !self.uncovered.is_empty() {
            let row = self.uncovered[self.rng.usize(..self.uncovered.len())] as usize;
            self.step += 1;
            if self.chosen.len() < size {
                let best = self.rows[row]
                    .iter()
                    .max_by_key(|&&it| self.score[it as usize]);
                self.open(*best.unwrap_or(&0));
                continue;
            }
            let swap = self.best_swap(row, work);
            if let Some((_, column, at)) = swap {
                self.open(column);
                self.close(at);
            }
            if swap.is_none_or(|(change, ..)| change >= 0) {
                self.raise(row);
            }
        }
        self.uncovered.is_empty()
    }

    /// The change in the uncovered weight, the column of `row` to open, and the position of the one
    /// to close. What moved in the last step stays, and of equal swaps the oldest columns move.
    fn best_swap(&mut self, row: usize, work: &mut i64) -> Option<(i64, Column, usize)> {
        let Self { score, moved, .. } = self;
        let is_free = |column: Column| moved[column as usize] + 1 < self.step;
        let rank = |score: &[i64], column: Column| (score[column as usize], moved[column as usize]);
        let closable = self.chosen.iter().copied().filter(|&it| is_free(it));
        let cheapest = closable.map(|it| (rank(score, it), it)).min();
        let mut best = None;
        *work -= self.chosen.len() as i64;
        for &column in self.rows[row].iter().filter(|&&it| is_free(it)) {
            let shared = self.columns[column as usize].iter().filter_map(|&row| {
                let (count, only) = self.covered_by[row as usize];
                (count == 1).then(|| (only, self.weight[row as usize]))
            });
            let mut closed = cheapest;
            for (only, weight) in shared.clone() {
                score[only as usize] -= weight;
                let offer = (rank(score, only), only);
                if is_free(only) && closed.is_none_or(|held| offer < held) {
                    closed = Some(offer);
                }
            }
            shared.for_each(|(only, weight)| score[only as usize] += weight);
            *work -= self.columns[column as usize].len() as i64;
            let (gain, age) = rank(score, column);
            let swap = closed.map(|((loss, _), closed)| (loss - gain, age, column, closed));
            best = best.into_iter().chain(swap).min();
        }
        let (change, _, column, closed) = best?;
        Some((
            change,
            column,
            self.chosen.iter().position(|&it| it == closed)?,
        ))
    }

    fn raise(&mut self, row: usize) {
        let (count, only) = self.covered_by[row];
        self.weight[row] += 1;
        match count {
            0 => self.rows[row]
                .iter()
                .for_each(|&it| self.score[it as usize] += 1),
            1 => self.score[only as usize] += 1,
            _ => {}
        }
    }

    fn open(&mut self, column: Column) {
        for &row in &self.columns[column as usize] {
            let ((count, all), weight) = (
                &mut self.covered_by[row as usize],
                self.weight[row as usize],
            );
            match count {
                0 => (self.rows[row as usize].iter().filter(|&&it| it != column))
                    .for_each(|&it| self.score[it as usize] -= weight),
                1 => self.score[*all as usize] -= weight,
                _ => {}
            }
            (*count, *all) = (*count + 1, *all ^ column);
        }
        self.uncovered
            .retain(|&row| self.covered_by[row as usize].0 == 0);
        self.moved[column as usize] = self.step;
        self.chosen.push(column);
    }

    fn close(&mut self, at: usize) {
        let column = self.chosen.swap_remove(at);
        for &row in &self.columns[column as usize] {
            let ((count, all), weight) = (
                &mut self.covered_by[row as usize],
                self.weight[row as usize],
            );
            (*count, *all) = (*count - 1, *all ^ column);
            match count {
                0 => {
                    (self.rows[row as usize].iter().filter(|&&it| it != column))
                        .for_each(|&it| self.score[it as usize] += weight);
                    self.uncovered.push(row);
                }
                1 => self.score[*all as usize] += weight,
                _ => {}
            }
        }
        self.moved[column as usize] = self.step;
    }
}
