//! The names along the top of a matrix and down its side: which are sites, and which are the same.

use hashbrown::{HashMap, HashSet};

use super::grid::{Grid, Role};
use super::square::Block;
use crate::parse::lookalikes::loosely;
use crate::synonyms::{X, Y, folded, is_site_fact, is_summary};
use crate::table::cell::{Kind, is_code, is_zero, whole_part};
use crate::table::{is_number, value};
use crate::text::Text;
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Format, ReadOptions};

/// What is left of a name that R has made into an identifier: `X1st.Ave` for `1st Ave`.
fn unmangled(name: &str) -> String {
    let starts_with_digit = |rest: &&str| rest.starts_with(|c: char| c.is_ascii_digit());
    let name = whole_part(
        name.strip_prefix('X')
            .filter(starts_with_digit)
            .unwrap_or(name),
    );
    match is_number(name) || name.starts_with('[') {
        // A spreadsheet drops the leading zeros of a code on one side, and keeps them on the other.
        true if is_code(name) => name.trim_start_matches('0').to_owned(),
        true => name.to_owned(),
        false => folded(&loosely(name)),
    }
}

/// For each name `across`, the row that has that name, however each is spelled.
pub(super) fn rows_of_columns(across: &[&str], down: &[&str]) -> Vec<Option<usize>> {
    let mut found = vec![None; across.len()];
    let mut taken = HashSet::new();
    let spellings: [fn(&str) -> String; 3] = [str::to_owned, loosely, unmangled];
    for spell in spellings {
        let free = down
            .iter()
            .enumerate()
            .filter(|(row, _)| !taken.contains(row));
        let mut rows: HashMap<_, _> = free.rev().map(|(row, name)| (spell(name), row)).collect();
        rows.remove("");
        for (slot, name) in found
            .iter_mut()
            .zip(across)
            .filter(|(slot, _)| slot.is_none())
        {
            *slot = rows.remove(&spell(name));
            taken.extend(*slot);
        }
    }
    found
}

/// Whether most of what a column holds is words.
pub(super) fn is_worded(block: Block<'_>, column: usize) -> bool {
    let kinds = block
        .rows
        .iter()
        .map(|row| Kind::of(row.cell(block.from + column)));
    // A few rows show it, and a slip in a column of numbers is reported when it is read.
    let kinds: Vec<_> = kinds
        .filter(|&kind| kind != Kind::Missing)
        .take(20)
        .collect();
    2 * kinds.iter().filter(|&&kind| kind == Kind::Word).count() > kinds.len()
}

/// Whether a column beside a whole square spreads too widely to be distances to one more site:
/// those differ by little more than the sites are apart.
fn is_beyond(block: Block<'_>, rows_of: &[Option<usize>], column: usize) -> bool {
    let sites: Vec<_> = rows_of.iter().flatten().copied().collect();
    // The square is gone through once for each such column, so there may only be a few.
    if sites.len() < 3 || rows_of.len() > sites.len() + 8 || block.rows.len() > sites.len() + 2 {
        return false;
    }
    let numbers = |column| (sites.iter()).filter_map(move |&row| value(block.cell(row, column)));
    let distances = |column| numbers(column).filter(|&x| x > 0.0 && x.is_finite());
    let square = (0..rows_of.len()).filter(|&column| rows_of[column].is_some());
    let (widest, is_full) = square.fold((0.0, true), |(widest, is_full), column| {
        let is_filled = distances(column).count() + 1 >= sites.len();
        (
            distances(column).fold(widest, f64::max),
            is_full && is_filled,
        )
    });
    let spread = distances(column).fold(0.0, f64::max) - distances(column).fold(f64::MAX, f64::min);
    is_full && spread > 10.0 * widest
}

impl Grid {
    /// Sets aside the rows and columns that are no sites, and spells each column as its row.
    pub fn sort_margins(&mut self, text: Text<'_>, block: Block<'_>, options: &ReadOptions) {
        let owned = |roles: &[Role]| -> Vec<String> {
            (roles
                .iter()
                .map(|role| role.site().unwrap_or_default().to_owned()))
            .collect()
        };
        let (across, down) = (owned(&self.columns), owned(&self.rows));
        let [across, down] =
            [&across, &down].map(|all| Vec::from_iter(all.iter().map(String::as_str)));
        let mut rows_of = rows_of_columns(&across, &down);
        // A site called `All` or `Max` is no distance from itself, as a margin is.
        for (column, slot) in rows_of.iter_mut().enumerate() {
            slot.take_if(|&mut row| {
                is_summary(down[row]) && !is_zero(block.rows[row].cell(block.from + column))
            });
        }
        let has_column: HashSet<_> = rows_of.iter().flatten().copied().collect();
        let lone_names = || across.iter().zip(&rows_of).filter(|(_, row)| row.is_none());
        let has_axes = !has_column.is_empty()
            && [X, Y]
                .iter()
                .all(|axis| lone_names().any(|(name, _)| axis.has(name)));
        let mut summaries = Touched::default();
        let mut role_of = |name: &str| {
            if is_summary(name) {
                summaries.add(|| quoted(name));
                Role::Skipped
            } else if is_site_fact(name)
                || options.names(name)
                || (has_axes && (X.has(name) || Y.has(name)))
            {
                Role::Attribute(name.to_owned())
            } else {
                Role::Site(name.to_owned())
            }
        };
        for (row, name) in down
            .iter()
            .enumerate()
            .filter(|(row, _)| !has_column.contains(row))
        {
            // pandas gives the name of a pivot table's index a row of its own.
            let heads_index = row == 0 && block.rows[0].cells.len() <= block.from;
            let is_complete = has_column.len() == across.len() && across.len() + 1 == down.len();
            let is_units =
                name.is_empty() && !block.rows[row].cells.iter().any(|cell| is_number(cell));
            self.rows[row] =
                match is_units || (heads_index && is_complete && block.triangle().is_none()) {
                    true => Role::Skipped,
                    false => role_of(name),
                };
        }
        for (column, (name, row)) in across.iter().zip(&rows_of).enumerate() {
            let is_empty = || {
                block
                    .rows
                    .iter()
                    .all(|row| row.cell(block.from + column).is_empty())
            };
            self.columns[column] = match row {
                Some(_) if self.format == Format::Rectangle => Role::Site((*name).to_owned()),
                Some(row) => Role::Site(down[*row].to_owned()),
                None if name.is_empty() && is_empty() => Role::Skipped,
                None if is_worded(block, column)
                    || (!is_summary(name)
                        && self.format == Format::Matrix
                        && is_beyond(block, &rows_of, column)) =>
                {
                    Role::Attribute((*name).to_owned())
                }
                None => role_of(name),
            };
        }
        if let Some(which) = summaries.describe("margin") {
            let message = format!("{}: skipped {which} of sums or means", text.name);
            self.notes.add(AssumptionKind::Layout, message);
        }
        if self.format == Format::Matrix {
            self.check_lone_sites(text, block);
        }
    }

    /// A set of sites and a subset make a matrix; two sets that nearly match have a slip.
    fn check_lone_sites(&mut self, text: Text<'_>, block: Block<'_>) {
        let [rows, columns] = [&self.rows, &self.columns]
            .map(|roles| roles.iter().filter_map(Role::site).collect::<HashSet<_>>());
        let columnless: Vec<_> = (self.rows.iter().zip(block.rows))
            .filter_map(|(role, row)| Some((role.site()?, row.at)))
            .filter(|(name, _)| !columns.contains(name))
            .collect();
        let rowless = || (self.columns.iter().filter_map(Role::site)).filter(|x| !rows.contains(x));
        // A triangle without its diagonal has no column for one site and no row for another.
        if let (Some(&(row, at)), Some(column)) = (columnless.first(), rowless().next())
            && columnless.len() + 1 < rows.len()
            && block.triangle().is_none()
        {
            let (row, column) = (quoted(row), quoted(column));
            let message = format!(
                "the row {row} has no column, and the column {column} no row; spell each site one way"
            );
            self.fault = Some(text.invalid(at, message));
        }
        let mut lone = Touched::default();
        for name in columnless.iter().map(|&(name, _)| name).chain(rowless()) {
            lone.add(|| quoted(name));
        }
        if let Some(sites) = lone.describe("site") {
            let message = format!(
                "{}: only a row or only a column is there for {sites}",
                text.name
            );
            self.notes.add(AssumptionKind::Layout, message);
        }
    }
}
