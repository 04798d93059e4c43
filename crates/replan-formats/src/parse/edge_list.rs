//! Edge lists: one link a row.

use super::lookalikes;
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::synonyms::{LENGTH, SOURCE, TARGET};
use crate::table::{Delimiter, Keys, Row, Sample, Table, is_number};
use crate::text::Text;
use crate::wording::quoted;
use crate::{AssumptionKind, Error};

pub(crate) const KEYS: Keys<'_> = &[&SOURCE, &TARGET];

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let sample = Sample::new(text, KEYS);
    let mut table = Table::new(text, &sample, KEYS, notes);
    if let Some(first) = sample.rows.get(table.layout.first_row) {
        let is_length = |&key: &usize| LENGTH.rank(first.cell(key)).is_some();
        if table.layout.keys.iter().any(is_length)
            && !first.cells.iter().any(|cell| is_number(cell))
        {
            let message =
                "this header does not show both ends of a link; call them source and target";
            return Err(text.syntax(first.at, message));
        }
    }
    let mut draft = Draft::new(text);
    draft.link_attributes.delimiter = Some(table.delimiter());
    let (from, to) = (table.layout.keys[0], table.layout.keys[1]);
    let indent = if table.layout.keys_named { 0 } else { from };
    let may_shift = table.layout.header.is_empty() && table.delimiter() == Delimiter::Blanks;
    let (mut row, mut first_width, mut has_words) = (Row::default(), None, false);
    while table.next(&mut row)? {
        if row.cell(from).is_empty() || row.cell(to).is_empty() {
            let message = format!(
                "a link needs two sites, but this row is {}; complete or remove it, \
                 or give --format if the file is not an edge list",
                quoted(&row.cells.join(" "))
            );
            return Err(text.syntax(row.at, message));
        }
        let ends = (draft.site(row.cell(from)), draft.site(row.cell(to)));
        let link = draft.link(ends.0, ends.1, false, row.at);
        if let Some((start, dictionary)) = python_dictionary(text, &row, to + 1) {
            for (name, value) in dictionary_items(dictionary) {
                draft.link_attributes.set(name, link, value, start)?;
            }
            continue;
        }
        // With blanks as the delimiter, a name with a blank in it shifts the cells after it.
        let is_uneven = *first_width.get_or_insert(row.cells.len()) != row.cells.len();
        has_words |= may_shift && !row.cell(to + 1).is_empty() && !is_number(row.cell(to + 1));
        if is_uneven && has_words {
            let message = "rows differ in their number of cells; put quotes around names with \
                           blanks in them, or give --format if the file is not an edge list";
            return Err(text.syntax(row.at, message));
        }
        let unnamed = |position: usize| format!("column{}", (position + 1).saturating_sub(indent));
        table.store(&row, link, &mut draft.link_attributes, unnamed)?;
    }
    table.finish(notes);
    lookalikes::note(&draft.ids.names, notes);
    if !table.layout.keys_named && !draft.links.is_empty() {
        let seen = match table.layout.header.is_empty() {
            true => "has no header",
            false => "has no columns called source and target",
        };
        let message = format!(
            "{} {seen}, so its first two columns are the links' ends",
            text.name
        );
        notes.add(AssumptionKind::Layout, message);
    }
    if table.layout.header.is_empty() {
        draft.fallback_length = Some("column3");
    }
    Ok(draft)
}

/// The inside of the `{'weight': 3}` that NetworkX writes after a link's ends, and its place.
fn python_dictionary<'a>(text: Text<'a>, row: &Row<'a>, column: usize) -> Option<(usize, &'a str)> {
    row.cell(column).strip_prefix('{')?;
    let last = row.cells.last()?.strip_suffix('}')?;
    let start = text.offset_of(row.cell(column))? + 1;
    Some((
        start,
        text.body.get(start..text.offset_of(last)? + last.len())?,
    ))
}

fn dictionary_items(dictionary: &str) -> impl Iterator<Item = (&str, &str)> {
    let (mut depth, mut quote) = (0usize, None);
    let separates = move |c: char| {
        match c {
            _ if quote == Some(c) => quote = None,
            _ if quote.is_some() => {}
            '\'' | '"' => quote = Some(c),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    fn bare(text: &str) -> &str {
        text.trim().trim_matches(['\'', '"'])
    }
    let items = dictionary
        .split(separates)
        .filter_map(|item| item.split_once(':'));
    items.map(|(name, value)| (bare(name), bare(value)))
}
