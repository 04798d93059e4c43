//! The linear relaxation of a covering problem, min Σx subject to Ax ≥ b and x ≥ 0, by the dual simplex
//! method with steepest-edge pricing.
//!
//! Few rows are tight, so it keeps only the inverse of the *kernel*: the square part of A in the
//! tight rows and the basic columns. It is in floats and only steers: `proof.rs` works out every bound
//! again in integers.

use super::matrix::Matrix;

const FEASIBLE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-6;
/// Costs are lowered at random by up to this, since equal costs make the method stall.
const PERTURBATION: f64 = 1e-5;
const NOWHERE: u32 = u32::MAX;

/// Variables are the columns, and after them the surplus of each row.
#[derive(Clone, Default)]
pub(super) struct Simplex {
    /// By variable.
    pub value: Vec<f64>,
    reduced_cost: Vec<f64>,
    /// By basic variable: the squared norm of its row of the basis's inverse.
    norm: Vec<f64>,
    /// By variable: its position in `basic` or in `tight`, if any.
    position: Vec<u32>,
    pub basic: Vec<usize>,
    /// The rows whose surplus is not basic.
    pub tight: Vec<usize>,
    /// For each basic column, how it changes with the surplus of each tight row.
    inverse: Vec<Vec<f64>>,
    /// By column: whether it is held at 0.
    pub is_barred: Vec<bool>,
    pub objective: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Optimal,
    /// The objective has passed the limit.
    Above,
    /// It ran out of pivots, or found none.
    Unfinished,
}

impl Simplex {
    pub fn new(matrix: &Matrix) -> Self {
        let (count, mut rng) = (matrix.columns.len(), fastrand::Rng::with_seed(0));
        let mut simplex = Self {
            value: vec![0.0; count],
            reduced_cost: (0..count).map(|_| 1.0 - PERTURBATION * rng.f64()).collect(),
            norm: vec![1.0; count],
            position: vec![NOWHERE; count],
            is_barred: vec![false; count],
            ..Self::default()
        };
        simplex.take_new_rows(matrix);
        simplex
    }

    pub fn bytes(&self) -> usize {
        8 * (self.tight.len().pow(2) + 4 * self.value.len())
    }

    fn column_count(&self) -> usize {
        self.is_barred.len()
    }

    /// Takes in the rows that `matrix` has gained. No column may have been taken yet.
    pub fn take_new_rows(&mut self, matrix: &Matrix) {
        for row in self.value.len() - self.column_count()..matrix.rows.len() {
            let terms = matrix.rows[row]
                .iter()
                .map(|&(at, times)| f64::from(times) * self.value[at as usize]);
            self.value
                .push(terms.sum::<f64>() - f64::from(matrix.demand[row]));
            let slopes = self.slopes(matrix, self.column_count() + row);
            self.norm.push(1.0 + dot(&slopes, &slopes));
            self.reduced_cost.push(0.0);
            self.position.push(NOWHERE);
        }
    }

    /// Forgets the rows that are not kept, none of which may be tight.
    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        let count = self.column_count();
        let keeps = || std::iter::repeat_n(&true, count).chain(is_kept);
        for list in [&mut self.value, &mut self.reduced_cost, &mut self.norm] {
            let mut keeps = keeps();
            list.retain(|_| keeps.next() == Some(&true));
        }
        let mut keeps = keeps();
        self.position.retain(|_| keeps.next() == Some(&true));
        for (row, &at) in self.position[count..]
            .iter()
            .enumerate()
            .filter(|it| *it.1 != NOWHERE)
        {
            self.tight[at as usize] = row;
        }
    }

    pub fn surplus(&self, row: usize) -> f64 {
        self.value[self.column_count() + row]
    }

    pub fn dual(&self, row: usize) -> f64 {
        self.reduced_cost[self.column_count() + row]
    }

    /// Raises the lower bound of `column` by 1. Its value is then what it has beyond that.
    pub fn take(&mut self, matrix: &Matrix, column: usize) {
        if self.position[column] == NOWHERE {
            self.advance(matrix, column, &self.direction(matrix, column), 1.0);
            self.objective += self.reduced_cost[column];
        }
        self.value[column] -= 1.0;
    }

    /// Pivots at most `pivots` times, and charges `work` for it.
    pub fn solve(&mut self, matrix: &Matrix, limit: f64, pivots: usize, work: &mut i64) -> End {
        let mut rates = vec![0.0; self.value.len()];
        for _ in 0..pivots {
            *work -= (self.tight.len().pow(2) / 4 + 3 * self.value.len()) as i64;
            if self.objective > limit {
                return End::Above;
            }
            let Some(leaving) = self.leaving() else {
                return End::Optimal;
            };
            if self.pivot(matrix, leaving, &mut rates).is_none() {
                break;
            }
        }
        End::Unfinished
    }

    /// The basic variable that is farthest outside its bounds, for the length of its edge.
    fn leaving(&self) -> Option<usize> {
        let mut best = (0.0, None);
        let mut offer = |variable: usize, excess: f64| {
            if excess > FEASIBLE && excess * excess > best.0 * self.norm[variable] {
                best = (excess * excess / self.norm[variable], Some(variable));
            }
        };
        for &column in &self.basic {
            let value = self.value[column];
            offer(
                column,
                if self.is_barred[column] {
                    value.abs()
                } else {
                    -value
                },
            );
        }
        (self.column_count()..self.value.len())
            .for_each(|surplus| offer(surplus, -self.value[surplus]));
        best.1
    }

    /// How the basic `variable` changes with the surplus of each tight row.
    fn slopes(&self, matrix: &Matrix, variable: usize) -> Vec<f64> {
        let Some(row) = variable.checked_sub(self.column_count()) else {
            return self.inverse[self.position[variable] as usize].clone();
        };
        let mut slopes = vec![0.0; self.tight.len()];
        for &(column, times) in &matrix.rows[row] {
            if let Some(line) = self.inverse.get(self.position[column as usize] as usize) {
                add_multiple(&mut slopes, f64::from(times), line);
            }
        }
        slopes
    }

    /// How each basic column changes with `variable`, which is not basic.
    fn direction(&self, matrix: &Matrix, variable: usize) -> Vec<f64> {
        let at = |row: u32| self.position[self.column_count() + row as usize];
        let terms: Vec<(usize, f64)> = match matrix.columns.get(variable) {
            Some(column) => (column.iter().filter(|it| at(it.0) != NOWHERE))
                .map(|&(row, times)| (at(row) as usize, -f64::from(times)))
                .collect(),
            None => vec![(self.position[variable] as usize, 1.0)],
        };
        let change = |line: &Vec<f64>| terms.iter().map(|&(at, times)| times * line[at]).sum();
        self.inverse.iter().map(change).collect()
    }

    /// Raises `variable` by `step`, and the basic ones along its `direction`.
    fn advance(&mut self, matrix: &Matrix, variable: usize, direction: &[f64], step: f64) {
        let count = self.column_count();
        let own = (variable < count).then_some((&variable, &1.0));
        for (&column, change) in self.basic.iter().zip(direction).chain(own) {
            self.value[column] += step * change;
            for &(row, times) in &matrix.columns[column] {
                self.value[count + row as usize] += step * change * f64::from(times);
            }
        }
    }

    /// The variable to enter, by Harris's ratio test: of those that nearly keep the reduced costs
    /// from falling below 0, the one with the largest rate.
    fn entering(&self, rates: &[f64], sign: f64) -> Option<usize> {
        let count = self.column_count();
        let columns = (0..count).filter(|&it| {
            sign * rates[it] > LEAST_PIVOT && self.position[it] == NOWHERE && !self.is_barred[it]
        });
        let surpluses = self
            .tight
            .iter()
            .map(|row| count + row)
            .filter(|&it| sign * rates[it] > LEAST_PIVOT);
        let open = Vec::from_iter(columns.chain(surpluses));
        let ratio =
            |at: usize, slack: f64| (self.reduced_cost[at].max(0.0) + slack) / rates[at].abs();
        let most = open
            .iter()
            .map(|&at| ratio(at, FEASIBLE))
            .fold(f64::INFINITY, f64::min);
        let near = open.into_iter().filter(|&at| ratio(at, 0.0) <= most);
        near.max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs()))
    }

    /// `rates` is room for how `leaving` changes with each variable.
    fn pivot(&mut self, matrix: &Matrix, leaving: usize, rates: &mut [f64]) -> Option<()> {
        let (count, slopes) = (self.column_count(), self.slopes(matrix, leaving));
        let leaving_row = leaving.checked_sub(count);
        rates.fill(0.0);
        let own = leaving_row.as_ref().map(|row| (row, &-1.0));
        for (&row, &slope) in self
            .tight
            .iter()
            .zip(&slopes)
            .chain(own)
            .filter(|it| it.1.abs() > 1e-12)
        {
            rates[count + row] = slope;
            for &(column, times) in &matrix.rows[row] {
                rates[column as usize] -= slope * f64::from(times);
            }
        }
        rates[leaving] = -1.0;
        let entering = self.entering(rates, -self.value[leaving].signum())?;
        let (pivot, cost) = (rates[entering], self.reduced_cost[entering].max(0.0));
        add_multiple(&mut self.reduced_cost, -cost / pivot, rates);
        self.reduced_cost[entering] = 0.0;
        let step = -self.value[leaving] / pivot;
        self.objective += cost * step;

        // By row: the change of its surplus with the entering variable, and its line of the basis's
        // inverse times the leaving one's.
        let mut by_row = vec![[0.0; 2]; matrix.rows.len()];
        let norm = dot(&slopes, &slopes) + f64::from(u8::from(leaving_row.is_some()));
        let direction = self.direction(matrix, entering);
        let mut shift = |variable: usize, [change, product]: [f64; 2]| {
            let ratio = change / pivot;
            self.value[variable] += step * change;
            self.norm[variable] =
                (self.norm[variable] + ratio * (ratio * norm - 2.0 * product)).max(1e-4);
        };
        let mut spread = |column: usize, [change, product]: [f64; 2]| {
            for &(row, times) in &matrix.columns[column] {
                let (sums, times) = (&mut by_row[row as usize], f64::from(times));
                *sums = [sums[0] + times * change, sums[1] + times * product];
            }
        };
        for ((&column, line), change) in self.basic.iter().zip(&mut self.inverse).zip(direction) {
            let both = [change, dot(line, &slopes)];
            shift(column, both);
            spread(column, both);
            if change.abs() > 1e-12 {
                add_multiple(line, -change / pivot, &slopes);
            }
            line.extend(leaving_row.map(|_| change / pivot));
        }
        if entering < count {
            spread(entering, [1.0, 0.0]);
        }
        (count..)
            .zip(by_row)
            .for_each(|(surplus, both)| shift(surplus, both));
        self.exchange(leaving, entering, &slopes, pivot);
        (self.value[leaving], self.value[entering]) = (0.0, step);
        self.norm[entering] = norm / (pivot * pivot);
        self.tight
            .iter()
            .for_each(|row| self.value[count + row] = 0.0);
        Some(())
    }

    /// Gives the kernel its new row and column, and takes out the old ones.
    fn exchange(&mut self, leaving: usize, entering: usize, slopes: &[f64], pivot: f64) {
        let count = self.column_count();
        if entering < count {
            let line = slopes.iter().map(|slope| -slope / pivot);
            self.inverse.push(
                line.chain((leaving >= count).then_some(1.0 / pivot))
                    .collect(),
            );
            self.position[entering] = self.basic.len() as u32;
            self.basic.push(entering);
        }
        if leaving >= count {
            self.position[leaving] = self.tight.len() as u32;
            self.tight.push(leaving - count);
        } else {
            let at = std::mem::replace(&mut self.position[leaving], NOWHERE) as usize;
            self.inverse.swap_remove(at);
            self.basic.swap_remove(at);
            self.basic
                .get(at)
                .into_iter()
                .for_each(|&moved| self.position[moved] = at as u32);
        }
        if entering >= count {
            let at = std::mem::replace(&mut self.position[entering], NOWHERE) as usize;
            self.inverse
                .iter_mut()
                .for_each(|line| _ = line.swap_remove(at));
            self.tight.swap_remove(at);
            self.tight
                .get(at)
                .into_iter()
                .for_each(|moved| self.position[count + moved] = at as u32);
        }
    }
}

fn add_multiple(sum: &mut [f64], times: f64, other: &[f64]) {
    sum.iter_mut()
        .zip(other)
        .for_each(|(sum, other)| *sum += times * other);
}

/// In several sums, which the processor adds side by side.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
