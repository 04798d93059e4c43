//! A table in which names along the top recur down the side, as those of a matrix do.

use super::frame::{Frame, Start, are_real};
use super::margins::{is_worded, rows_of_columns};
use super::reading::{Fit, Plan, Reading};
use super::square::Block;
use crate::Format;
use crate::table::cell::{Kind, is_code, is_zero};
use crate::table::{is_number, value};

/// How far the two sides of a frame agree.
struct Agreement {
    /// The columns whose name is a row's.
    shared: Vec<usize>,
    /// The columns that hold words.
    worded: usize,
    /// Whether most names of the shorter side are shared.
    is_most: bool,
    /// Whether the columns are in the rows' order, or each site is 0 from itself.
    is_aligned: bool,
    /// Whether half of the names or more are shared.
    is_half: bool,
}

impl Agreement {
    fn of(across: &[&str], down: &[&str], block: Block<'_>) -> Self {
        let rows_of = rows_of_columns(across, down);
        let columns = || 0..across.len();
        let shared: Vec<_> = columns().filter(|&at| rows_of[at].is_some()).collect();
        let worded = columns().filter(|&at| is_worded(block, at)).count();
        let shorter = down.len().min(across.len() - worded);
        let is_in_order = (rows_of.iter().zip(0..down.len())).all(|(row, at)| *row == Some(at));
        let is_own_zero = |&at: &usize| rows_of[at].is_some_and(|row| is_zero(block.cell(row, at)));
        Self {
            is_most: 2 * shared.len() > shorter,
            is_half: 2 * shared.len() >= shorter,
            is_aligned: is_in_order || (shared.len() > 2 && shared.iter().all(is_own_zero)),
            shared,
            worded,
        }
    }
}

impl<'s> Start<'s> {
    /// The readings of `frame`, if its two sides share names.
    pub fn with_shared_names(&self, frame: &Frame<'s>) -> Option<Vec<Reading>> {
        let (across, down, block) = (frame.across.as_ref()?, frame.down()?, frame.block);
        let agreement = Agreement::of(across, &down, block);
        let has_corner = !self.corner().is_empty();
        let is_bare = !has_corner && agreement.worded == 0 && frame.label == Some(self.indent);
        // R prints the distances between three sites with only one name on both sides.
        let is_triangle = self.lacks_corner()
            && block.rows.len() == 2
            && (block.width(), block.cell(0, 1)) == (2, "")
            && !across.iter().any(|name| is_number(name));
        let least = if is_bare || is_triangle { 1 } else { 2 };
        // A full square of names is a matrix whatever its cells hold, which the reader reports.
        let is_full = are_real(across) && [across.len(), down.len()] == [agreement.shared.len(); 2];
        let has_words = agreement.shared.iter().any(|&at| is_worded(block, at));
        if agreement.shared.len() < least
            || (has_words && !is_full)
            || self.is_chance(frame, &agreement)
        {
            return None;
        }
        if self.stated == Some(Format::Rectangle) {
            return Some(Vec::from_iter(self.as_rectangle(frame)));
        }
        let mut matrix = self.grid(frame, Format::Matrix, down.clone(), across.clone());
        matrix.ends_right = self.ends_right(block);
        matrix.sort_margins(self.survey.text, block, self.options);
        // Sides that only count, as pandas' do by default, need not be the same sites.
        let are_same = are_real(across)
            || are_real(&down)
            || block.has_zero_diagonal()
            || (block.is_square() && block.has_low_diagonal());
        let fit = match are_same && (agreement.is_most || !has_corner || is_triangle) {
            true => Fit::Mirrored,
            false => Fit::Possible,
        };
        let mut readings = vec![Reading::new(Plan::Grid(matrix), fit)];
        if !are_same && !block.is_square() && self.stated.is_none() {
            readings.extend(self.as_rectangle(frame));
        }
        Some(readings)
    }

    /// Whether what seem to be shared names are numbers or gaps that happen to recur.
    fn is_chance(&self, frame: &Frame<'s>, agreement: &Agreement) -> bool {
        let (Some(label), Some(across)) = (frame.label, &frame.across) else {
            return false;
        };
        let kinds = || agreement.shared.iter().map(|&at| Kind::of(across[at]));
        let corner = self.rows[0].cell(label);
        if kinds().any(|kind| kind == Kind::Word) {
            return label > self.indent && is_number(corner);
        }
        let is_square_of_ids = agreement.is_aligned && agreement.is_most;
        let is_measured = |&at: &usize| {
            !is_code(across[at]) && value(across[at]).is_some_and(|x| x.fract() != 0.0)
        };
        let has_measures = !corner.is_empty() && agreement.shared.iter().any(is_measured);
        if has_measures || kinds().all(|kind| kind == Kind::Missing) {
            true
        } else if label > self.indent {
            Kind::of(corner) != Kind::Word || !is_square_of_ids
        } else if Kind::of(corner) == Kind::Missing && self.mirrors_distances(across, label) {
            true
        } else if corner.is_empty() {
            !agreement.is_half
        } else {
            // A first link such as `1,2,3` passes for a header of two sites.
            !is_square_of_ids || (is_number(corner) && !self.lacks_corner())
        }
    }

    /// Whether the numbers `across` are the first row of a symmetric matrix with an empty diagonal.
    fn mirrors_distances(&self, across: &[&str], from: usize) -> bool {
        let rows = self.rows;
        let ids: Option<Vec<u64>> = across.iter().map(|name| name.parse().ok()).collect();
        let whole = Block { rows, from };
        (1..rows.len()).all(|row| rows[row].cell(from + row) == rows[0].cell(from))
            && ids.is_none_or(|ids| {
                !ids.is_sorted_by(|a, b| a < b) && whole.is_bounded_by_first_row()
            })
    }
}
