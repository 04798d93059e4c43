//! What the relaxations and their local searches do with rows.

use replan_model::Role;

use crate::relaxation::Exhausted;

/// Decides the free sites of a row of `low` to `high`, if it leaves them no choice. Each of `terms` is
/// a position in `role` and a sign. Returns whether it decided any.
pub(crate) fn propagate_row(
    role: &mut [Role],
    terms: impl Iterator<Item = (usize, bool)> + Clone,
    [low, high]: [usize; 2],
) -> Result<bool, Exhausted> {
    let (mut held, mut free) = (0, 0);
    terms.clone().for_each(|(at, sign)| {
        held += usize::from(role[at] == Role::making(true, sign));
        free += usize::from(role[at] == Role::Free);
    });
    if held > high || held + free < low {
        return Err(Exhausted);
    }
    let is_forced = free > 0 && (held == high || held + free == low);
    for (at, sign) in terms.take_while(|_| is_forced) {
        if role[at] == Role::Free {
            role[at] = Role::making(held < high, sign);
        }
    }
    Ok(is_forced)
}

/// The terms that hold in each row, and by how many they break the rows in all.
pub(crate) struct RowCounts {
    /// For each row: the fewest, the most, and the present number.
    rows: Vec<[i64; 3]>,
    /// For each candidate, its rows in ascending order, with its weights. Empty if there are no rows.
    rows_of: Vec<Vec<(u32, i32)>>,
    /// The sum of all rows' breaches.
    breaches: i64,
}

impl RowCounts {
    /// Takes each row's terms with its limits. No candidate is a replica yet.
    pub fn new<T: Iterator<Item = (usize, bool)>>(
        candidates: usize,
        rows: impl Iterator<Item = (T, [usize; 2])>,
    ) -> Self {
        let (mut counts, mut rows_of) = (Vec::new(), Vec::new());
        for (terms, [low, high]) in rows {
            rows_of.resize(candidates, Vec::new());
            let mut held = 0;
            for (member, sign) in terms {
                rows_of[member].push((counts.len() as u32, if sign { 1 } else { -1 }));
                held += i64::from(!sign);
            }
            counts.push([low as i64, high as i64, held]);
        }
        let mut all = Self {
            breaches: 0,
            rows: counts,
            rows_of,
        };
        all.breaches = (0..all.rows.len() as u32)
            .map(|row| all.breach(row, 0))
            .sum();
        all
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn are_kept(&self) -> bool {
        self.breaches == 0
    }

    /// No [`change`](Self::change) is less.
    pub fn least_change(&self) -> i64 {
        -self.breaches
    }

    /// Notes that `candidate` has become a replica, for a `step` of 1, or has ceased to be, for −1.
    pub fn shift(&mut self, candidate: usize, step: i64) {
        for &(row, weight) in self.rows_of.get(candidate).into_iter().flatten() {
            let step = step * i64::from(weight);
            self.breaches += self.breach(row, step) - self.breach(row, 0);
            self.rows[row as usize][2] += step;
        }
    }

    /// How much more the rows would be broken with `added` and without `dropped`.
    #[inline]
    pub fn change(&self, added: Option<usize>, dropped: Option<usize>) -> i64 {
        if self.is_empty() {
            return 0;
        }
        let [mut gaining, losing] =
            [added, dropped].map(|it| it.map_or(&[][..], |it| &self.rows_of[it]));
        let moved = |row: u32, step: i32| self.breach(row, step.into()) - self.breach(row, 0);
        let mut change = 0;
        for &(row, weight) in losing {
            let mut step = -weight;
            while let Some((&(other, weight), rest)) =
                gaining.split_first().filter(|it| it.0.0 <= row)
            {
                match other == row {
                    true => step += weight,
                    false => change += moved(other, weight),
                }
                gaining = rest;
            }
            change += moved(row, step);
        }
        change + gaining.iter().map(|it| moved(it.0, it.1)).sum::<i64>()
    }

    fn breach(&self, row: u32, step: i64) -> i64 {
        let [low, high, held] = self.rows[row as usize];
        (low - held - step).max(held + step - high).max(0)
    }
}
