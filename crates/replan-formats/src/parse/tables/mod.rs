//! How a table is understood.
//!
//! The same cells can be links, a matrix, a rectangle of clients by candidates, points, or a table
//! of sites. `ends`, `frame` and `places` each say how well the whole table fits their readings,
//! [`weigh`] takes the one that fits best or refuses, and only then is the table read.

mod columns;
mod edge_list;
mod ends;
mod frame;
mod grid;
mod margins;
mod pairing;
mod pairs;
mod places;
mod points;
mod reading;
mod shared_names;
pub(crate) mod sites;
mod square;
mod unshared_names;

use self::reading::{ENDS, Fit, Plan, Reading};
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::table::{Sample, Survey, is_number};
use crate::text::Text;
use crate::{Error, ErrorKind, Format, ReadOption, ReadOptions};

/// Reads a table in the `format` that is stated, or else as what its content shows it to be.
pub(crate) fn read<'a>(
    text: Text<'a>,
    format: Option<Format>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Draft<'a>), Error> {
    let survey = Survey::new(text, ENDS);
    if let Some(layout) = pairs::layout(&survey, format, options, notes)? {
        let mut draft = edge_list::read(text, &survey.into_sample(), layout, notes)?;
        // Hops between clients and candidates would mean nothing, so a lone number is the cost.
        let columns = Vec::from_iter(draft.link_attributes.in_use().take(2));
        if let [only] = columns[..] {
            draft.unnamed_length = Some(draft.link_attributes.name(only).to_owned());
        }
        return Ok((Format::Rectangle, draft));
    }
    let stated = format.or(options.ends.as_ref().map(|_| Format::EdgeList));
    let mut readings = Vec::new();
    if matches!(stated, None | Some(Format::EdgeList)) {
        readings.extend(ends::readings(&survey, options.ends.as_ref())?);
    }
    // Only a matrix could outweigh evident links, and no matrix is that narrow.
    let are_links = survey.is_tall() && readings.iter().any(|links| links.fit >= Fit::Evident);
    if !are_links && matches!(stated, None | Some(Format::Matrix | Format::Rectangle)) {
        readings.extend(frame::readings(&survey, stated, options));
    }
    if matches!(stated, None | Some(Format::Points)) {
        readings.extend(places::readings(&survey, stated.is_some(), options));
    }
    let mut cells = survey.sample.rows.iter().take(3).flat_map(|row| &row.cells);
    if cells.any(|cell| cell.trim_start_matches("MULTI").starts_with("LINESTRING"))
        && readings.iter().all(|it| it.fit < Fit::Evident)
    {
        let message = "this table has lines in WKT, but no columns for their ends; give `ends`, or save the layer as GeoJSON";
        return Err(Error::new(ErrorKind::Value, text.name, message).about(ReadOption::Ends));
    }
    let reading = weigh(text, readings, stated)?;
    let sample = survey.into_sample();
    Ok(match reading.plan {
        Plan::Links(layout) => (
            Format::EdgeList,
            edge_list::read(text, &sample, layout, notes)?,
        ),
        Plan::Grid(grid) => (grid.format, grid.read(text, &sample, options, notes)?),
        Plan::Points(places) => (Format::Points, places.read(text, &sample, notes)?),
        Plan::Sites => {
            let message = "this is a table of sites, with no links and no coordinates; \
                           give it to `sites`, beside a network";
            return Err(Error::new(ErrorKind::Value, text.name, message));
        }
    })
}

/// The one reading that fits best. If the format is `stated`, its best reading is taken however
/// poorly it fits.
fn weigh(text: Text<'_>, readings: Vec<Reading>, stated: Option<Format>) -> Result<Reading, Error> {
    let best = readings.iter().map(|reading| reading.fit).max();
    let (mut fitting, _): (Vec<_>, Vec<_>) =
        (readings.into_iter()).partition(|reading| Some(reading.fit) == best);
    let is_plausible = best > Some(Fit::Implausible);
    let message = match (stated, fitting.len()) {
        (_, 0) => {
            let wanted = match stated {
                Some(Format::Points) => "a table with two columns of coordinates",
                _ => "a table of two rows or more",
            };
            return Err(text.expected(0, wanted).about(ReadOption::Format));
        }
        (Some(_), _) => return Ok(fitting.swap_remove(0)),
        (None, 1) if is_plausible => return Ok(fitting.swap_remove(0)),
        _ if is_plausible => "this table can be read in several ways; say which",
        _ => "no reading of this table is plausible; if one is right, say so",
    };
    let ways: Vec<_> = fitting.iter().map(Reading::describe).collect();
    let error = Error::new(
        ErrorKind::Ambiguous,
        text.name,
        format!("{message}: {}", ways.join("; ")),
    );
    Err(fitting
        .iter()
        .filter_map(Reading::option)
        .fold(error, Error::about))
}

/// Whether the content is a table so plainly that a file's extension should not count.
pub(crate) fn is_plain(text: Text<'_>) -> bool {
    let sample = Sample::new(text, ENDS);
    let rows = || sample.rows.iter().filter(|row| !row.commented);
    let with_numbers = rows().filter(|row| is_number(row.cell(2))).count();
    sample.named_header(ENDS).is_some() || 2 * with_numbers >= rows().count().max(1)
}
