//! Whether a block of numbers looks like the distances between the same sites.

use super::reading::Fit;
use crate::table::cell::{Kind, is_zero};
use crate::table::{Row, value};

/// The numbers of a table, without its names.
#[derive(Clone, Copy)]
pub(super) struct Block<'s> {
    pub rows: &'s [&'s Row<'s>],
    /// The column of each row's first number.
    pub from: usize,
}

/// How rows that hold one triangle of a matrix lie in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Triangle {
    /// Each row is one longer than the row above.
    Lower,
    /// Each row is one shorter, and starts where the row above does, not under its own column.
    Upper,
}

impl Block<'_> {
    fn length(&self, row: usize) -> usize {
        self.rows[row].cells.len().saturating_sub(self.from)
    }

    pub fn width(&self) -> usize {
        (0..self.rows.len())
            .map(|row| self.length(row))
            .max()
            .unwrap_or(0)
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].cell(self.from + column)
    }

    fn all_cells(&self, test: impl Fn(&str) -> bool) -> bool {
        (self.rows.iter()).all(|row| row.cells.iter().skip(self.from).all(|cell| test(cell)))
    }

    pub fn is_square(&self) -> bool {
        self.rows.len() == self.width()
    }

    /// Whether all rows have the same length.
    pub fn is_even(&self) -> bool {
        (1..self.rows.len()).all(|row| self.length(row) == self.length(0))
    }

    pub fn is_all_zero(&self) -> bool {
        self.all_cells(is_zero)
    }

    /// Whether the cell of each row under the column of the same number is 0 or empty.
    pub fn has_zero_diagonal(&self) -> bool {
        let mut diagonal = (0..self.rows.len().min(self.width())).map(|at| self.cell(at, at));
        diagonal.all(|cell| is_zero(cell) || Kind::of(cell) == Kind::Missing)
    }

    /// Whether each site is nearer to itself than to any other, as measured round trips are.
    pub fn has_low_diagonal(&self) -> bool {
        (0..self.rows.len().min(self.width())).all(|row| {
            let own = value(self.cell(row, row)).unwrap_or_default();
            let mut others = (0..self.length(row)).filter(|&column| column != row);
            !others.any(|column| value(self.cell(row, column)).is_some_and(|x| 0.0 < x && x <= own))
        })
    }

    fn is_symmetric(&self) -> bool {
        (0..self.rows.len()).all(|a| (0..a).all(|b| self.cell(a, b) == self.cell(b, a)))
    }

    /// Whether the first site keeps the triangle inequality with any two others, as it does if the
    /// first row and column are distances rather than names.
    pub fn is_bounded_by_first_row(&self) -> bool {
        let number = |row, column| value(self.cell(row, column));
        let is_triangle = |a, b| match [number(0, a), number(0, b), number(a, b)] {
            [Some(x), Some(y), Some(z)] => (x - y).abs() <= 1.01 * z && z <= 1.01 * (x + y),
            _ => true,
        };
        (1..self.rows.len()).all(|a| (1..self.rows.len()).all(|b| a == b || is_triangle(a, b)))
    }

    /// How well a square block fits as a matrix. Three columns are more often links, so they
    /// need a zero diagonal, and two always are.
    pub fn fit(&self) -> Fit {
        let size = self.rows.len();
        if self.is_all_zero() {
            Fit::Implausible
        } else if (size > 2 && self.has_zero_diagonal())
            || (size > 3 && (self.has_low_diagonal() || self.is_symmetric()))
        {
            Fit::Evident
        } else {
            Fit::Possible
        }
    }

    /// The triangle that the rows' lengths show, and whether it holds the diagonal.
    pub fn triangle(&self) -> Option<(Triangle, bool)> {
        let count = self.rows.len();
        let grows = (1..count).all(|row| self.length(row) == self.length(row - 1) + 1);
        let shrinks = (1..count).all(|row| self.length(row) + 1 == self.length(row - 1));
        let ends_in_zero =
            |row| self.length(row) > 0 && is_zero(self.cell(row, self.length(row) - 1));
        if count < 3 {
            None
        } else if grows && self.length(0) <= 1 {
            Some((Triangle::Lower, (0..count).all(ends_in_zero)))
        } else if shrinks && self.length(count - 1) <= 1 {
            Some((
                Triangle::Upper,
                (0..count).all(|row| is_zero(self.cell(row, 0))),
            ))
        } else {
            None
        }
    }
}
