//! Zero-half cuts (Caprara and Fischetti, 1996).
//!
//! Add up some rows whose demands have an odd sum, halve the result, and round its coefficients and
//! its demand up. Every cover keeps that row: the left side has only grown, and is whole. The relaxed
//! solution breaks it if the surpluses of those rows and the values of the columns with an odd
//! coefficient add up to less than 1. Gaussian elimination modulo 2 finds such sets of rows.

use super::matrix::{Matrix, Term};
use super::simplex::Simplex;

/// The most that surpluses and odd columns may add up to, for a cut to be worth its row.
const MOST_LOSS: f64 = 0.9;

/// A set of the rows or of the basic columns.
type Bits = Vec<u64>;

/// A sum of rows, modulo 2.
#[derive(Clone)]
struct Sum {
    odd_columns: Bits,
    rows: Bits,
    has_odd_demand: bool,
    /// At least the surplus of its rows.
    surplus: f64,
}

fn members(bits: &Bits) -> impl Iterator<Item = usize> {
    bits.iter().enumerate().flat_map(|(at, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}

fn set_of(members: impl IntoIterator<Item = usize>, count: usize) -> Bits {
    let mut bits = vec![0; count.div_ceil(64)];
    members
        .into_iter()
        .for_each(|at| bits[at / 64] |= 1 << (at % 64));
    bits
}

/// At most `most` cuts that the solution of `simplex` breaks, the deepest first.
pub(super) fn separate(
    matrix: &Matrix,
    simplex: &Simplex,
    most: usize,
    rng: &mut fastrand::Rng,
) -> Vec<(Vec<Term>, u32)> {
    let mut columns = Vec::from_iter(
        simplex
            .basic
            .iter()
            .copied()
            .filter(|&it| simplex.value[it] > 1e-6),
    );
    rng.shuffle(&mut columns);
    let mut place = vec![None; matrix.columns.len()];
    columns
        .iter()
        .enumerate()
        .for_each(|(at, &column)| place[column] = Some(at));
    let rows = Vec::from_iter(
        (0..matrix.rows.len()).filter(|&row| simplex.surplus(row) < MOST_LOSS / 2.0),
    );
    let alone = |(at, &row): (usize, &usize)| {
        let odd = matrix.rows[row].iter().filter(|term| term.1 % 2 == 1);
        Sum {
            odd_columns: set_of(odd.filter_map(|term| place[term.0 as usize]), columns.len()),
            rows: set_of([at], rows.len()),
            has_odd_demand: matrix.demand[row] % 2 == 1,
            surplus: simplex.surplus(row).max(0.0),
        }
    };
    let mut sums = Vec::from_iter(rows.iter().enumerate().map(alone));
    let mut found = std::collections::BTreeSet::new();
    let size = |bits: &Bits| bits.iter().map(|word| word.count_ones()).sum::<u32>();
    for at in 0..columns.len() {
        let has_it = |sum: &Sum| sum.odd_columns[at / 64] >> (at % 64) & 1 == 1;
        let offers = sums.iter().enumerate().filter(|it| has_it(it.1));
        let rank = |sum: &Sum| ((sum.surplus * 100.0) as u32, size(&sum.rows));
        let Some((best, _)) = offers.min_by_key(|it| rank(it.1)) else {
            continue;
        };
        // Leaving the column odd loses less than a row with a larger surplus.
        if sums[best].surplus > simplex.value[columns[at]] {
            continue;
        }
        let pivot = sums.swap_remove(best);
        for sum in sums.iter_mut().filter(|sum| has_it(sum)) {
            let flip = |(own, other): (&mut u64, &u64)| *own ^= other;
            sum.odd_columns
                .iter_mut()
                .zip(&pivot.odd_columns)
                .for_each(flip);
            sum.rows.iter_mut().zip(&pivot.rows).for_each(flip);
            sum.has_odd_demand ^= pivot.has_odd_demand;
            sum.surplus = members(&sum.rows)
                .map(|at| simplex.surplus(rows[at]).max(0.0))
                .sum();
            let loss = sum.surplus
                + members(&sum.odd_columns)
                    .map(|at| simplex.value[columns[at]])
                    .sum::<f64>();
            if sum.has_odd_demand && loss < MOST_LOSS {
                let depth = (1.0 - loss) / f64::from(size(&sum.rows)).sqrt();
                found.insert((std::cmp::Reverse((depth * 1e6) as u32), sum.rows.clone()));
            }
        }
    }
    // Cuts from the same rows are nearly parallel, so each row serves only a few.
    let mut uses = vec![0; rows.len()];
    let mut cuts = Vec::new();
    for (_, set) in found {
        if cuts.len() < most && members(&set).map(|at| uses[at]).sum::<u32>() <= size(&set) {
            members(&set).for_each(|at| uses[at] += 1);
            cuts.push(halved(matrix, members(&set).map(|at| rows[at])));
        }
    }
    cuts
}

fn halved(matrix: &Matrix, rows: impl Iterator<Item = usize>) -> (Vec<Term>, u32) {
    let (mut sums, mut demand) = (vec![0u32; matrix.columns.len()], 0);
    for row in rows {
        demand += matrix.demand[row];
        matrix.rows[row]
            .iter()
            .for_each(|&(column, times)| sums[column as usize] += times);
    }
    // A column that meets the demand alone needs no larger coefficient.
    let terms = (0..)
        .zip(sums)
        .filter(|it| it.1 > 0)
        .map(|(column, sum)| (column, sum.min(demand).div_ceil(2)));
    (terms.collect(), demand.div_ceil(2))
}
