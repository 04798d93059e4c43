//! Set covering: whether so many columns can cover every row.
//!
//! Local search finds most covers, and branch and cut proves that there is none. Both count their
//! work and not the time, so that the answer does not depend on the clock.

mod cuts;
mod matrix;
mod proof;
mod reduce;
mod simplex;
mod swaps;
#[cfg(test)]
mod tests;

pub(crate) use self::proof::Proof;
pub(crate) use self::swaps::Swaps;

pub(crate) type Column = u32;
/// The columns that cover it, in ascending order.
pub(crate) type Row = Vec<Column>;

#[derive(Debug, PartialEq)]
pub(crate) enum Answer {
    Cover(Vec<Column>),
    None,
    /// The work ran out.
    Unknown,
}

/// How many of `rows` share no column, the shortest taken first. Each needs a column of its own.
pub(crate) fn disjoint_rows(rows: &[Row], column_count: usize) -> usize {
    let (mut rows, mut is_used) = (Vec::from_iter(rows), vec![false; column_count]);
    rows.sort_by_key(|row| row.len());
    rows.retain(|row| {
        let is_apart = row.iter().all(|&column| !is_used[column as usize]);
        row.iter()
            .filter(|_| is_apart)
            .for_each(|&column| is_used[column as usize] = true);
        is_apart
    });
    rows.len()
}
