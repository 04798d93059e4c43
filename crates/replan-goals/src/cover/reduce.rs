//! Dropping rows and columns that make no difference to the size of a least cover.
//!
//! A row that holds all columns of another is covered whenever that one is. A column whose rows all
//! lie in another can be replaced by it in any cover. Of equal rows or columns, one stays.

use super::{Column, Row};

/// The rows that are left, on columns that are numbered anew, and the old number of each column.
pub(super) fn reduce(mut rows: Vec<Row>, column_count: usize) -> (Vec<Row>, Vec<Column>) {
    let mut names: Vec<Column> = (0..column_count as Column).collect();
    loop {
        let before = (rows.len(), names.len());
        let mut is_kept = vec![true; rows.len()];
        each_inclusion(&rows, &transposed(&rows, names.len()), |_, larger| {
            is_kept[larger] = false;
            true
        });
        rows = kept(rows, &is_kept);
        let columns = transposed(&rows, names.len());
        let mut is_kept = Vec::from_iter(columns.iter().map(|it| !it.is_empty()));
        each_inclusion(&columns, &rows, |smaller, _| {
            is_kept[smaller] = false;
            false
        });
        names = kept(names, &is_kept);
        rows = transposed(&kept(columns, &is_kept), rows.len());
        if (rows.len(), names.len()) == before {
            return (rows, names);
        }
    }
}

fn kept<T>(items: Vec<T>, is_kept: &[bool]) -> Vec<T> {
    (items.into_iter().zip(is_kept))
        .filter_map(|(item, &is_kept)| is_kept.then_some(item))
        .collect()
}

fn transposed(sets: &[Vec<u32>], item_count: usize) -> Vec<Vec<u32>> {
    let mut holders = vec![Vec::new(); item_count];
    for (at, set) in (0..).zip(sets) {
        set.iter().for_each(|&item| holders[item as usize].push(at));
    }
    holders
}

/// Visits each set with those that include it, while `visit` asks for more. Of two equal sets only
/// the later includes the other. `holders` has the sets of each item.
fn each_inclusion(
    sets: &[Vec<u32>],
    holders: &[Vec<u32>],
    mut visit: impl FnMut(usize, usize) -> bool,
) {
    let signature = |set: &Vec<u32>| {
        set.iter()
            .fold(0u128, |bits, item| bits | 1 << (item % 128))
    };
    let signatures = Vec::from_iter(sets.iter().map(signature));
    for (at, set) in sets.iter().enumerate() {
        let rarest = set
            .iter()
            .map(|&item| &holders[item as usize])
            .min_by_key(|it| it.len());
        for other in rarest.into_iter().flatten().map(|&other| other as usize) {
            let holds = |item| sets[other].binary_search(item).is_ok();
            if (sets[other].len(), other) > (set.len(), at)
                && signatures[at] & !signatures[other] == 0
                && set.last().is_some_and(holds)
                && set.iter().all(holds)
                && !visit(at, other)
            {
                break;
            }
        }
    }
}
