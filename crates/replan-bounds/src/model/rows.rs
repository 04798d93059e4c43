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
    /// For each row: the fewest, the most, the present number, and what a breach of one weighs.
    rows: Vec<[i64; 4]>,
    /// For each candidate, its rows in ascending order, with its signs. Empty if there are no rows.
    rows_of: Vec<Vec<(u32, i32)>>,
    /// The weight of all breaches.
    breaches: i64,
}

impl RowCounts {
    /// Takes each row's terms with its limits. No candidate is a replica yet.
    pub fn new<T: Iterator<Item = (usize, bool)>>(
        candidates: usize,
        rows: impl Iterator<Item = (T, [usize; 2])>,
    ) -> Self {
        let mut all = Self {
            rows: Vec::new(),
            rows_of: Vec::new(),
            breaches: 0,
        };
        let open = vec![false; candidates];
        rows.for_each(|(terms, limits)| all.push(terms, limits, &open));
        all
    }

    /// The rows of `model`, whose candidates are then its sites.
    pub fn of(model: &super::Model) -> Self {
        let rows = model.rows.others.iter();
        Self::new(
            model.site_count(),
            rows.map(|row| {
                (
                    row.terms().map(|it| (it.0.index(), it.1)),
                    [row.low, row.high],
                )
            }),
        )
    }

    /// Adds a row, while the `open` candidates are replicas.
    pub fn push(
        &mut self,
        terms: impl Iterator<Item = (usize, bool)>,
        [low, high]: [usize; 2],
        open: &[bool],
    ) {
        self.rows_of.resize(open.len(), Vec::new());
        let (row, mut held) = (self.rows.len() as u32, 0);
        for (member, sign) in terms {
            self.rows_of[member].push((row, if sign { 1 } else { -1 }));
            held += i64::from(open[member] == sign);
        }
        self.rows.push([low as i64, high as i64, held, 1]);
        self.breaches += self.breach(row, 0);
    }

    /// Makes each broken row weigh more, and returns them, each with whether too few of its terms hold.
    pub fn stress_broken(&mut self) -> Vec<(usize, bool)> {
        let mut broken = Vec::new();
        for (at, [low, high, held, weight]) in self.rows.iter_mut().enumerate() {
            if *held < *low || *held > *high {
                (*weight, self.breaches) = (
                    *weight + 1,
                    self.breaches + (*low - *held).max(*held - *high),
                );
                broken.push((at, *held < *low));
            }
        }
        broken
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
        let [low, high, held, weight] = self.rows[row as usize];
        weight * (low - held - step).max(held + step - high).max(0)
    }
}
