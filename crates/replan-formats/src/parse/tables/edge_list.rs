//! Edge lists: one link a row.

use replan_graph::SiteId;

use super::reading::{ENDS, column_for_flag};
use crate::assumption::Notes;
use crate::draft::{Columns, Draft};
use crate::parse::lookalikes;
use crate::synonyms::{LENGTH, folded};
use crate::table::cell::{counts, is_negative, placeholder_number, whole_part};
use crate::table::{Delimiter, Layout, Row, Sample, Table, is_number, without_numpy};
use crate::text::Text;
use crate::wording::quoted;
use crate::{AssumptionKind, Error};

/// Reads the links whose ends are the keys of `layout`.
pub(super) fn read<'a>(
    text: Text<'a>,
    sample: &Sample<'a>,
    layout: Layout,
    notes: &mut Notes,
) -> Result<Draft<'a>, Error> {
    let (from, to) = (layout.keys[0], layout.keys[1]);
    let mut columns = Columns::new(
        &layout,
        if layout.keys_named {
            0
        } else {
            sample.indent()
        },
    );
    let mut draft = Draft::new(text);
    draft.link_attributes.delimiter = Some(sample.delimiter);
    draft.unnamed_length = unnamed_length(&layout, &columns);
    let two_ways = two_way_costs(&layout.header);
    let may_shift = layout.header.is_empty() && sample.delimiter == Delimiter::Blanks;
    let drops_point = has_one_end_as_floats(text, sample, &layout, notes);
    let mut table = Table::new(text, sample, layout, notes);
    let (mut row, mut first_width, mut has_words) = (Row::default(), None, false);
    while table.next(&mut row)? {
        if row.cell(from).is_empty() || row.cell(to).is_empty() {
            let message = format!(
                "a link needs two sites, but this row is {}; complete or remove it, \
                 or give `format` if the file is not an edge list",
                quoted(&row.cells.join(" "))
            );
            return Err(text.syntax(row.at, message));
        }
        let ends = [from, to].map(|end| match drops_point {
            true => draft.site(whole_part(row.cell(end))),
            false => draft.site(row.cell(end)),
        });
        if let Some(costs) = two_ways {
            add_both_ways(&mut draft, &mut columns, &mut row, ends, costs)?;
            continue;
        }
        let link = draft.link(ends[0], ends[1], false, row.at);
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
                           blanks in them, or give `format` if the file is not an edge list";
            return Err(text.syntax(row.at, message));
        }
        columns.store(&row, link, &mut draft.link_attributes)?;
    }
    table.finish(notes);
    lookalikes::note(&draft.ids.names, notes);
    if !table.layout.keys_named && !draft.links.is_empty() {
        note_ends(text, sample, &table.layout, &columns, notes);
    }
    Ok(draft)
}

fn note_ends(
    text: Text<'_>,
    sample: &Sample<'_>,
    layout: &Layout,
    columns: &Columns,
    notes: &mut Notes,
) {
    let first = &sample.rows[layout.first_row];
    let seen = match layout.header.is_empty() {
        true if first.cells.len() > 2
            && first.cell(0) == "0"
            && counts(first.cells.iter().map(|x| &**x)) =>
        {
            "has no header (its first row, which counts from 0, is a link too)"
        }
        true => "has no header",
        false => "has no columns called source and target",
    };
    let ends = match layout.keys[..] {
        [from, to] if (from, to) != (sample.indent(), from + 1) => {
            format!(
                "{} and {}",
                quoted(&columns.name(from)),
                quoted(&columns.name(to))
            )
        }
        _ => "its first two columns".to_owned(),
    };
    let message = format!(
        "{} {seen}, so {ends} are the links' ends; `ends` changes that",
        text.name
    );
    let columns = [0, 1]
        .map(|end| column_for_flag(layout, layout.keys[end]))
        .join(",");
    notes.guess(AssumptionKind::Layout, message, &[("ends", &columns)]);
}

/// The column after the ends, if it has no name or one that a program made up.
fn unnamed_length(layout: &Layout, columns: &Columns) -> Option<String> {
    let after = layout.keys[0].max(layout.keys[1]) + 1;
    let is_made_up = |name: &String| {
        let is_melted =
            ["value", "freq"].contains(&&*folded(name)) && ENDS[0].best(&layout.header).is_none();
        is_melted || placeholder_number(name).parse::<usize>().is_ok()
    };
    let is_unnamed = layout.header.get(after).is_none_or(is_made_up);
    is_unnamed.then(|| columns.name(after))
}

/// Whether one end is always written as `2` and the other as `2.0`, and so both are the same ids.
fn has_one_end_as_floats(
    text: Text<'_>,
    sample: &Sample<'_>,
    layout: &Layout,
    notes: &mut Notes,
) -> bool {
    let data = sample
        .rows
        .iter()
        .skip(layout.first_row + usize::from(!layout.header.is_empty()));
    let all = |end: usize, test: fn(&str) -> bool| {
        data.clone()
            .all(|row| row.commented || test(row.cell(layout.keys[end])))
    };
    let is_whole = |end| all(end, |cell| cell.parse::<u64>().is_ok());
    let is_float = |end| all(end, |cell| whole_part(cell) != cell);
    let found = [0, 1]
        .into_iter()
        .find(|&end| is_float(end) && is_whole(1 - end));
    let example = found.zip(data.clone().find(|row| !row.commented));
    if let Some(name) = example.map(|(end, row)| row.cell(layout.keys[end])) {
        let (written, read) = (quoted(name), quoted(whole_part(name)));
        let message = format!(
            "{}: the end {written} is the site {read}, and others like it",
            text.name
        );
        notes.add(AssumptionKind::Layout, message);
    }
    example.is_some()
}

/// The columns `cost` and `reverse_cost`, as pgRouting has them.
fn two_way_costs(header: &[String]) -> Option<[usize; 2]> {
    let reversed = |name: &String| folded(name).strip_prefix("reverse").map(str::to_owned);
    let reverse = LENGTH.best(header.iter().map(|name| reversed(name).unwrap_or_default()))?;
    let is_forward = |name: &String| Some(folded(name)) == reversed(&header[reverse]);
    Some([header.iter().position(is_forward)?, reverse])
}

/// Adds a link for each direction whose cost is not negative.
fn add_both_ways(
    draft: &mut Draft<'_>,
    columns: &mut Columns,
    row: &mut Row<'_>,
    [from, to]: [SiteId; 2],
    [forward, reverse]: [usize; 2],
) -> Result<(), Error> {
    row.cells
        .resize(row.cells.len().max(forward.max(reverse) + 1), "".into());
    let costs = [forward, reverse].map(|column| std::mem::take(&mut row.cells[column]));
    let is_open = [
        !is_negative(&costs[0]),
        !is_negative(&costs[1]) && !costs[1].is_empty(),
    ];
    for (((from, to), cost), is_open) in
        [(from, to), (to, from)].into_iter().zip(costs).zip(is_open)
    {
        if is_open {
            row.cells[forward] = cost;
            let link = draft.link(from, to, true, row.at);
            columns.store(row, link, &mut draft.link_attributes)?;
        }
    }
    Ok(())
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
        without_numpy(text.trim()).trim_matches(['\'', '"'])
    }
    let items = dictionary
        .split(separates)
        .filter_map(|item| item.split_once(':'));
    items.map(|(name, value)| (bare(name), bare(value)))
}
