//! What the relaxations and their local searches do with rows.

use replan_model::Role;

use crate::relaxation::Exhausted;

/// The role that a row of `low` to `high` replicas forces on all of its free members, if any.
pub(crate) fn consequence(
    members: impl Iterator<Item = Role>,
    low: usize,
    high: usize,
) -> Result<Option<Role>, Exhausted> {
    let (mut required, mut free) = (0, 0);
    for role in members {
        required += usize::from(role == Role::Required);
        free += usize::from(role == Role::Free);
    }
    match () {
        _ if required > high || required + free < low => Err(Exhausted),
        _ if free == 0 => Ok(None),
        _ if required == high => Ok(Some(Role::Forbidden)),
        _ => Ok((required + free == low).then_some(Role::Required)),
    }
}

/// The replicas in each row, and by how many they break the rows in all.
pub(crate) struct RowCounts {
    /// For each row: the fewest, the most, and the present number.
    rows: Vec<[i64; 3]>,
    /// For each candidate, its rows in ascending order. Empty if there are no rows.
    rows_of: Vec<Vec<u32>>,
    /// The sum of all rows' breaches.
    breaches: i64,
}

impl RowCounts {
    /// Takes each row's members with its fewest and most replicas. No candidate is a replica yet.
    pub fn new<M: Iterator<Item = usize>>(
        candidates: usize,
        rows: impl Iterator<Item = (M, usize, usize)>,
    ) -> Self {
        let (mut counts, mut rows_of) = (Vec::new(), Vec::new());
        for (members, low, high) in rows {
            rows_of.resize(candidates, Vec::new());
            members.for_each(|member| rows_of[member].push(counts.len() as u32));
            counts.push([low as i64, high as i64, 0]);
        }
        Self {
            breaches: counts.iter().map(|row| row[0]).sum(),
            rows: counts,
            rows_of,
        }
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
        for &row in self.rows_of.get(candidate).into_iter().flatten() {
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
        let [gaining, losing] =
            [added, dropped].map(|it| it.map_or(&[][..], |it| &self.rows_of[it]));
        let moved = |rows: &[u32], others: &[u32], step: i64| -> i64 {
            let change = |&row: &u32| match self.breach(row, step) - self.breach(row, 0) {
                change if change != 0 && others.binary_search(&row).is_err() => change,
                _ => 0,
            };
            rows.iter().map(change).sum()
        };
        moved(gaining, losing, 1) + moved(losing, gaining, -1)
    }

    fn breach(&self, row: u32, step: i64) -> i64 {
        let [low, high, held] = self.rows[row as usize];
        (low - held - step).max(held + step - high).max(0)
    }
}
