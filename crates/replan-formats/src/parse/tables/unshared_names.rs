//! A table whose two sides share no names: a matrix if they can still be the same sites, and
//! otherwise a rectangle.

use super::frame::{Frame, Start, are_real};
use super::grid::Role;
use super::margins::{is_worded, rows_of_columns};
use super::reading::{Fit, Plan, Reading};
use super::square::{Block, Triangle};
use crate::synonyms::is_length;
use crate::table::cell::counts;
use crate::table::is_number;
use crate::{AssumptionKind, Format};

impl<'s> Start<'s> {
    /// The reading of a frame in which at most one side has real names.
    pub fn as_matrix(&self, frame: &Frame<'s>) -> Option<Reading> {
        let (block, down) = (frame.block, frame.down());
        let is_real = |side: &Option<Vec<&str>>| side.as_deref().is_some_and(are_real);
        let size = block.rows.len();
        let triangle = block
            .triangle()
            .filter(|_| frame.across.as_ref().is_none_or(|x| x.len() == size));
        let is_square = frame.across.as_ref().map_or(block.width(), Vec::len) == size;
        let fit = match (&frame.across, &down) {
            _ if (0..block.width()).any(|column| is_worded(block, column)) => return None,
            _ if triangle.is_some() && block.width() <= size => Fit::Evident,
            // Blanks cannot leave a cell empty, so a short row is something else.
            _ if self.survey.sample.delimiter.byte().is_none()
                && !block.is_even()
                && down.is_none()
                && !block.has_zero_diagonal() =>
            {
                return None;
            }
            _ if !is_square || size < 2 || !self.survey.is_whole => return None,
            _ if is_real(&frame.across) && is_real(&down) => return None,
            (Some(_), Some(_)) if is_real(&frame.across) || is_real(&down) => {
                block.has_zero_diagonal().then_some(Fit::Evident)?
            }
            (None, Some(_)) if is_real(&down) && block.has_zero_diagonal() => Fit::Evident,
            (None, None) if self.counts_both_ways() && !block.is_bounded_by_first_row() => {
                return None;
            }
            _ => block.fit(),
        };
        // Without names or a diagonal, a triangle has one site more than it has rows.
        let is_short =
            matches!(triangle, Some((_, false))) && block.width() == size && down.is_none();
        let numbers: Vec<_> = (1..=size + usize::from(is_short))
            .map(|x| x.to_string())
            .collect();
        let sides = [frame.across.clone(), down, self.commented_header(frame)];
        let mut given = sides.iter().flatten();
        // R prints `[1,]` for the first row, which is no name to keep.
        let is_plain = |names: &&Vec<&str>| !names[0].starts_with('[');
        let named = (given.clone().find(|names| are_real(names)))
            .or_else(|| given.rfind(is_plain))
            .cloned();
        let names = named
            .clone()
            .unwrap_or_else(|| numbers.iter().map(String::as_str).collect());
        let skipped = usize::from(is_short && triangle == Some((Triangle::Lower, false)));
        let mut grid = self.grid(frame, Format::Matrix, names[skipped..].to_vec(), names);
        grid.ends_right = self.ends_right(block) || (is_short && skipped == 0);
        let assumed = match named {
            Some(_) => "whose rows and columns are the same sites, in the same order",
            None => "whose sites are numbered from 1",
        };
        let file = self.survey.text.name;
        let message = format!("{file} is read as a matrix {assumed}; `format` changes that");
        grid.notes
            .guess(AssumptionKind::Format, message, &[("format", "matrix")])
            .warn_if(fit <= Fit::Possible);
        let doubt = (fit == Fit::Implausible).then_some("every distance would be 0");
        Some(Reading {
            plan: Plan::Grid(grid),
            fit,
            doubt,
        })
    }

    /// Whether the first row and the first column could be the sites' numbers, with 0 in the corner.
    fn counts_both_ways(&self) -> bool {
        self.rows.len() > 4
            && counts(self.rows.iter().map(|row| row.cell(self.indent)))
            && counts(
                self.rows[0]
                    .cells
                    .iter()
                    .skip(self.indent)
                    .map(|cell| &**cell),
            )
    }

    /// Whether a line of numbers heads the block, as in the formats of many benchmarks, and is not its size.
    fn has_other_counts_above(&self, block: Block<'_>) -> bool {
        let above = self.survey.sample.rows[..self.top]
            .iter()
            .rfind(|row| !row.commented);
        above.is_some_and(|row| {
            let has = |count: usize| row.cells.iter().any(|cell| cell.parse() == Ok(count));
            row.cells.iter().all(|cell| is_number(cell))
                && !(has(block.rows.len()) && has(block.width()))
        })
    }

    /// NumPy writes a header as a comment.
    fn commented_header(&self, frame: &Frame<'s>) -> Option<Vec<&'s str>> {
        let above = &self.survey.sample.rows[self.top.checked_sub(1)?];
        let names: Vec<_> = above.cells.iter().map(|cell| &**cell).collect();
        let is_bare = frame.across.is_none() && frame.label.is_none() && frame.block.is_square();
        // Between blanks, any remark of the right length would pass for names.
        let is_delimited = self.survey.sample.delimiter.byte().is_some();
        (above.commented && is_bare && is_delimited && names.len() == frame.block.width())
            .then_some(names)
    }

    pub fn as_rectangle(&self, frame: &Frame<'s>) -> Option<Reading> {
        let block = frame.block;
        let (across, down) = (frame.across.clone(), frame.down());
        let made_up = |prefix, count| Vec::from_iter((1..=count).map(|x| format!("{prefix}{x}")));
        let (rows, columns) = (made_up("r", block.rows.len()), made_up("c", block.width()));

        let down = down.unwrap_or_else(|| rows.iter().map(String::as_str).collect());
        let across = across.unwrap_or_else(|| columns.iter().map(String::as_str).collect());
        let has_lengths = across
            .iter()
            .any(|name| is_length(name) && !self.options.names(name));
        let mut grid = self.grid(frame, Format::Rectangle, down, across);

        grid.sort_margins(self.survey.text, block, self.options);
        let candidates = grid.columns.iter().filter_map(Role::site).count();
        let is_indexed = self.corner().is_empty() && frame.across.as_deref().is_some_and(are_real);
        let has_words = (0..block.width()).any(|column| is_worded(block, column));
        let has_second_label = (self.indent..frame.label.unwrap_or(0)).any(|column| {
            is_worded(
                Block {
                    from: column,
                    ..block
                },
                0,
            )
        });
        let is_ragged = frame.across.is_none() && !block.is_even();
        if candidates == 0 || (has_words && frame.across.is_none()) {
            return None;
        }
        // Remarks may follow the candidates, but words before them are the ends of links.
        let leads_with_words = (0..block.width().min(2)).any(|column| is_worded(block, column));
        let is_doubtful = has_lengths || leads_with_words || has_second_label || is_ragged;
        let doubt = if has_names_at_the_right(frame) {
            Some("a later column repeats the names along the top, which a matrix has first")
        } else if frame.across.is_none() && self.has_other_counts_above(block) {
            Some("the numbers above it are not its size")
        } else if is_doubtful || (candidates < 2 && !is_indexed) {
            Some("its columns do not look like candidates")
        } else {
            block.is_all_zero().then_some("every distance would be 0")
        };
        let fit = doubt.map_or(Fit::Possible, |_| Fit::Implausible);
        Some(Reading {
            plan: Plan::Grid(grid),
            fit,
            doubt,
        })
    }
}

/// Whether the rows' only names stand after their numbers, and are those along the top.
fn has_names_at_the_right(frame: &Frame<'_>) -> bool {
    let (block, Some(across)) = (frame.block, &frame.across) else {
        return false;
    };
    let is_named = (frame.down().into_iter().flatten()).any(|name| !is_number(name));
    let mut worded = (0..block.width()).filter(|&column| is_worded(block, column));
    !is_named
        && worded.any(|column| {
            let cells = Vec::from_iter((0..block.rows.len()).map(|row| block.cell(row, column)));
            rows_of_columns(across, &cells).iter().flatten().count() == cells.len()
        })
}
