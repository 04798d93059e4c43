//! A rectangle as a long table: one row for each pair of a client and a candidate.

use super::ends;
use super::reading::{ENDS, Plan, column_for_flag};
use crate::assumption::Notes;
use crate::synonyms::is_length;
use crate::table::{Layout, Profile, Row, Survey, is_number};
use crate::wording::quoted;
use crate::words::{SIDE_WORDS, Words};
use crate::{AssumptionKind, Error, Format, ReadOptions, Routing};

/// The layout, whose keys are the client and the candidate, if the table is such a list.
pub(super) fn layout(
    survey: &Survey<'_>,
    stated: Option<Format>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<Layout>, Error> {
    let is_stated = stated == Some(Format::Rectangle);
    if !is_stated
        && (stated.is_some()
            || options.ends.is_some()
            || options.routing == Some(Routing::Shortest))
    {
        return Ok(None);
    }
    // Sites may be called `Client A` and `Depot 1` too.
    let has_sides = |header: &[String], below: &Row<'_>| {
        let has = |side: &Words| header.iter().take(30).any(|it| side.mark(it));
        let is_data = header
            .iter()
            .any(|it| is_number(it) || below.cells.iter().any(|cell| cell == it && !it.is_empty()));
        (SIDE_WORDS.iter().all(has) && !is_data).then_some(())
    };
    let mut layout = match survey.headed(&[], has_sides) {
        // R leaves the corner out of its header, which only the usual layout mends.
        Some((layout, ())) => Some(survey.layout(ENDS))
            .filter(|it| it.first_row == layout.first_row && !it.header.is_empty())
            .unwrap_or(layout),
        None if is_stated => survey.layout(ENDS),
        None => return Ok(None),
    };
    let (rows, first) = (survey.data(&layout), survey.sample.indent());
    let width = rows
        .iter()
        .map(|row| row.cells.len().saturating_sub(first))
        .max()
        .unwrap_or(0);
    let repeats = |column| !Profile::of(&rows, column).is_distinct;
    let side = |side: usize| {
        layout
            .header
            .iter()
            .position(|name| SIDE_WORDS[side].mark(name))
    };
    let called = side(0)
        .zip(side(1))
        .filter(|&(a, b)| a != b && width > 2 && repeats(a) && repeats(b));
    // A log of who was served where, or a table of clients, has no cost for each pair.
    let called = called.filter(|&(a, b)| {
        let is_cost =
            |&at: &usize| at != a && at != b && 2 * Profile::of(&rows, at).numbers > rows.len();
        (first..first + width)
            .filter(is_cost)
            .any(|at| width == 3 || is_length(layout.header.get(at).map_or("", |it| it)))
    });
    if let Some((client, candidate)) = called.filter(|_| options.ends.is_none()) {
        let as_written = vec![client.min(candidate), client.max(candidate)];
        layout.keys = if is_stated || options.transpose {
            as_written
        } else {
            vec![client, candidate]
        };
        layout.keys_named = true;
        let taken = layout.keys[usize::from(options.transpose)];
        let (file, name) = (survey.text.name, quoted(&layout.header[taken]));
        let ends = [0, 1]
            .map(|end| column_for_flag(&layout, layout.keys[end]))
            .join(",");
        let message =
            format!("{file}: the clients are in {name}; `ends` or `transpose` changes that");
        let guess = (!is_stated).then_some(("ends", &*ends));
        notes
            .guess(AssumptionKind::Layout, message, guess.as_slice())
            .warn_if(taken != client);
        return Ok(Some(layout));
    } else if !is_stated {
        return Ok(None);
    }
    let best = ends::readings(survey, options.ends.as_ref())?
        .into_iter()
        .rev()
        .max_by_key(|it| it.fit);
    let Some(Plan::Links(links)) = best.map(|it| it.plan) else {
        return Ok(None);
    };
    let [from, to] = [0, 1].map(|end| Profile::of(&rows, links.keys[end]));
    let are_names = match width {
        3 => from.words > 0 || !from.has_fractions || !layout.header.is_empty(),
        _ => {
            from.words + to.words > 0
                && !to.is_distinct
                && to.words + usize::from(links.keys[0] > first) > 0
        }
    };
    Ok((links.keys_named || (are_names && !from.is_distinct)).then_some(links))
}
