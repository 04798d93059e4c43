//! Columns of text that line up in a terminal.

use std::io::{self, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::printable;

/// The columns that one name may take.
const NAME_WIDTH: usize = 40;

/// Rows whose cells are aligned to the left or the right.
pub(crate) struct Table {
    /// `<` or `>` for each column.
    alignments: &'static str,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(alignments: &'static str, heading: &[&str]) -> Self {
        let rows = vec![heading.iter().map(ToString::to_string).collect()];
        Self { alignments, rows }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.rows.push(row.into_iter().collect());
    }

    /// The columns that come before the last.
    pub fn indent_of_last(&self) -> usize {
        self.widths()
            .iter()
            .rev()
            .skip(1)
            .map(|width| width + 2)
            .sum()
    }

    /// Adds a cell to each row below the heading.
    pub fn append(&mut self, cells: impl Iterator<Item = String>) {
        (self.rows[1..].iter_mut().zip(cells)).for_each(|(row, cell)| row.push(cell));
    }

    fn widths(&self) -> Vec<usize> {
        let cells = |column| {
            self.rows
                .iter()
                .filter_map(move |row: &Vec<String>| row.get(column))
        };
        let widest = |column: usize| cells(column).map(|cell: &String| cell.width()).max();
        (0..self.alignments.len())
            .map(|column| widest(column).unwrap_or(0))
            .collect()
    }

    pub fn write(&self, out: &mut impl Write, [on, off]: [&str; 2]) -> io::Result<()> {
        let widths = self.widths();
        for (at, row) in self.rows.iter().enumerate() {
            let mut line = String::new();
            for ((cell, width), alignment) in row.iter().zip(&widths).zip(self.alignments.chars()) {
                let padding = " ".repeat(width - cell.width());
                match alignment {
                    '<' => line.extend([cell, &padding, "  "]),
                    _ => line.extend([&padding, cell, "  "]),
                }
            }
            match at {
                0 => writeln!(out, "{on}{}{off}", line.trim_end())?,
                _ => writeln!(out, "{}", line.trim_end())?,
            }
        }
        Ok(())
    }
}

/// A name that is safe to print and cannot swamp a line. A long one keeps both its ends.
pub(crate) fn shortened(name: &str) -> String {
    let name = printable(name);
    if name.width() <= NAME_WIDTH {
        return name.into_owned();
    }
    let fitting = |mut room: usize| {
        move |c: &char| {
            room.checked_sub(c.width().unwrap_or(0))
                .map(|left| room = left)
                .is_some()
        }
    };
    let start: String = name.chars().take_while(fitting(NAME_WIDTH - 13)).collect();
    let end: Vec<char> = name.chars().rev().take_while(fitting(12)).collect();
    format!("{start}…{}", end.iter().rev().collect::<String>())
}

/// As many of `count` names as fit in `room` columns, but at least one, and how many more there are.
pub(super) fn listed(names: impl Iterator<Item = String>, count: usize, room: usize) -> String {
    let (mut line, mut shown) = (String::new(), 0);
    let rest = |shown: usize| match count - shown {
        0 => String::new(),
        more => format!(" and {} more", crate::figures::whole(more)),
    };
    for name in names {
        if shown > 0 {
            if line.width() + 2 + name.width() + rest(shown + 1).len() > room {
                break;
            }
            line += ", ";
        }
        line += &name;
        shown += 1;
    }
    line + &rest(shown)
}
