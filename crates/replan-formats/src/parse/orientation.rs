//! Which way round a table is: which side holds the clients, and what stands beside its cells.

use replan_graph::SiteId;

use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::wording::{Touched, counted, quoted};
use crate::words::{DEMAND_WORDS, WRITE_WORDS};
use crate::{AssumptionKind, Error, ErrorKind, Format, ReadOptions};

/// Turns and splits `draft` as the options say, and returns the format that it then has. `beside` are
/// the lists that JSON had beside a matrix.
pub(super) fn settle(
    format: Format,
    draft: &mut Draft<'_>,
    beside: &[(String, Vec<String>)],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Format, Error> {
    for (key, values) in beside {
        attach(format, draft, key, values)?;
    }
    if options.transpose && (draft.shape == Shape::Points || format == Format::OrLib) {
        let message = format!(
            "`transpose` swaps rows and columns or the ends of pairs, but this is read as {format}"
        );
        return Err(Error::new(ErrorKind::Value, draft.text.name, message));
    } else if options.transpose {
        draft.transpose();
    }
    if format != Format::Rectangle && options.format != Some(Format::Rectangle) {
        return Ok(format);
    } else if draft.shape == Shape::Links {
        draft.split(options)?;
    }
    if let Shape::Rectangle { clients } = draft.shape {
        note_sides(draft, clients, options, notes);
    }
    Ok(Format::Rectangle)
}

/// Makes a list an attribute of the rows or of the columns, if it has a value for each.
fn attach(
    format: Format,
    draft: &mut Draft<'_>,
    key: &str,
    values: &[String],
) -> Result<(), Error> {
    let count = draft.ids.len();
    let sides = match (format, draft.shape) {
        (Format::Rectangle, Shape::Rectangle { clients })
            if !DEMAND_WORDS.mark(key) && !WRITE_WORDS.mark(key) =>
        {
            [clients..count, 0..clients]
        }
        (Format::Rectangle, Shape::Rectangle { clients }) => [0..clients, clients..count],
        (Format::Matrix, _) => [0..count, 0..0],
        _ => [0..0, 0..0],
    };
    let Some(side) = sides
        .into_iter()
        .find(|side| side.len() == values.len() && !side.is_empty())
    else {
        draft.pass_over("key", key);
        return Ok(());
    };
    side.zip(values)
        .try_for_each(|(site, value)| draft.site_attributes.set(key, site, value, 0))
}

fn note_sides(draft: &Draft<'_>, clients: usize, options: &ReadOptions, notes: &mut Notes) {
    let names = &draft.ids.names;
    let [rows, columns] =
        [(0..clients, "client"), (clients..names.len(), "candidate")].map(|(range, noun)| {
            let mut sites = Touched::default();
            range.for_each(|site| sites.add(|| quoted(names.id(SiteId::new(site)))));
            sites.describe(noun).unwrap_or_else(|| counted(0, noun))
        });
    let message = format!(
        "{} is read as a rectangle of {rows} by {columns}; `transpose` swaps them, and `format` or `routing` changes that",
        draft.text.name
    );
    // Clients are usually the many, and textbooks put the candidates in the rows.
    let is_doubtful = draft.may_be_turned || 2 * clients < names.len();
    let guess = notes.guess(AssumptionKind::Format, message, &[("format", "rectangle")]);
    guess.warn_if(is_doubtful && !options.transpose);
}
