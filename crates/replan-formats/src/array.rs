//! A matrix that is numbers in memory, and was never text.

use replan_model::{Decimal, DecimalError};

use crate::wording::{counted, quoted};

/// Every whole number below this is a float of its own.
const WHOLE_FLOATS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Array {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    /// Row by row; `None` is no link.
    pub cells: Vec<Option<Decimal>>,
    /// How many of those were -1, which could be meant as something else.
    pub negative_ones: usize,
}

fn length(cell: f64) -> Result<Option<Decimal>, DecimalError> {
    match cell {
        _ if cell.is_nan() || cell == f64::INFINITY || cell == -1.0 => Ok(None),
        0.0..WHOLE_FLOATS if cell.fract() == 0.0 => Ok(Some((cell as u64).into())),
        _ => Decimal::from_f64(cell).map(Some),
    }
}

impl Array {
    pub fn new(rows: Vec<String>, columns: Vec<String>, cells: &[f64]) -> Result<Self, String> {
        if rows.len().checked_mul(columns.len()) != Some(cells.len()) || cells.is_empty() {
            let shape = [
                (rows.len(), "row"),
                (columns.len(), "column"),
                (cells.len(), "cell"),
            ];
            let [rows, columns, cells] = shape.map(|(count, noun)| counted(count, noun));
            return Err(format!("{cells} are no matrix of {rows} and {columns}"));
        }
        let exact = |(at, &cell): (usize, &f64)| {
            length(cell).map_err(|why| {
                let [row, column] = [&rows[at / columns.len()], &columns[at % columns.len()]];
                format!(
                    "row {}, column {}: {cell:?} {why}",
                    quoted(row),
                    quoted(column)
                )
            })
        };
        Ok(Self {
            negative_ones: cells.iter().filter(|&&cell| cell == -1.0).count(),
            cells: cells
                .iter()
                .enumerate()
                .map(exact)
                .collect::<Result<_, _>>()?,
            rows,
            columns,
        })
    }
}
