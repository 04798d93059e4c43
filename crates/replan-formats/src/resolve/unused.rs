//! Pointing out a table's columns of numbers that nothing was taken from.

use crate::AssumptionKind;
use crate::assumption::Notes;
use crate::draft::{Attributes, ColumnId};
use crate::synonyms::{LATITUDE, LONGITUDE, ROW, SITE, X, Y};
use crate::table::cell::counts;
use crate::table::is_number;
use crate::wording::{listed, quoted};

/// Whether a column holds the rows' own ids or numbers.
pub(crate) fn is_id(table: &Attributes<'_>, column: ColumnId) -> bool {
    let name = table.name(column);
    let is_unnamed_index = name == "column1" && counts(table.cells(column).map(|cell| cell.text));
    // Beside a site's name, `pop` is its population and not its point of presence.
    ROW.has(name) || (SITE.has(name) && !name.eq_ignore_ascii_case("pop")) || is_unnamed_index
}

/// The columns of a table that hold numbers, other than ids and coordinates.
pub(crate) fn measures<'t>(table: &'t Attributes<'_>) -> impl Iterator<Item = ColumnId> + 't {
    let is_measure = move |&column: &ColumnId| {
        let name = table.name(column);
        let is_axis = [LONGITUDE, LATITUDE, X, Y]
            .iter()
            .any(|names| names.has(name));
        // A column shows what it holds in its first rows.
        let first = || table.cells(column).take(1000);
        let numbers = first().filter(|cell| is_number(cell.text)).count();
        !is_axis && !is_id(table, column) && 2 * numbers > first().count()
    };
    (table.in_use())
        .filter(|_| table.delimiter.is_some())
        .filter(is_measure)
}

/// Notes the measures of `table` that are none of those `used`. `advice` says how to use one.
pub(crate) fn note<'n>(
    table: &Attributes<'_>,
    used: impl Iterator<Item = &'n str>,
    advice: &str,
    notes: &mut Notes,
) {
    let used: Vec<_> = used.filter_map(|name| table.find(name)).collect();
    let unused = measures(table).filter(|column| !used.contains(column));
    let unused: Vec<_> = unused.map(|column| table.name(column)).collect();
    if !unused.is_empty() {
        let unused = listed(unused.iter().map(|name| quoted(name)), unused.len(), 10);
        let message = format!(
            "{}: the numbers in {unused} are not {advice}",
            table.text.name
        );
        notes.add(AssumptionKind::Unused, message);
    }
}
