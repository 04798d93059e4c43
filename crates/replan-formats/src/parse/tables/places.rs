//! A table with one row a site: points, if it has coordinates, and otherwise no network at all.

use super::pairing::Pairing;
use super::reading::{ENDS, Fit, Plan, Reading};
use crate::assumption::Notes;
use crate::draft::{Columns, Draft, Shape};
use crate::synonyms::{
    LATITUDE, LONGITUDE, ROW, SITE, Synonyms, X, Y, is_length, is_site_fact, is_summary,
    is_workload,
};
use crate::table::{Keys, Layout, Profile, Row, Sample, Survey, Table, note_summary};
use crate::text::Text;
use crate::wording::counted;
use crate::{AssumptionKind, Error};

/// A point's name is looked for in this many columns.
const SEARCHED: usize = 30;
/// The columns after the name in a table with no header.
const USUAL_ORDER: [&str; 3] = ["x", "y", "reads"];

/// The layout of a table whose header names coordinates. Its key, if any, names the places.
pub(super) fn layout(survey: &Survey<'_>) -> Option<Layout> {
    let keys: [Keys<'_>; 2] = [&[&LONGITUDE, &LATITUDE], &[&X, &Y]];
    let mut layout =
        (keys.iter().map(|keys| survey.layout(keys))).find(|layout| layout.keys_named)?;
    let (axes, rows) = (axes(&layout.header)?, survey.data(&layout));
    let is_numeric = |column| 2 * Profile::of(&rows, column).numbers > rows.len();
    layout.keys = Vec::from_iter(name_column(&layout.header, &profiles(&rows), axes));
    axes.into_iter().all(is_numeric).then_some(layout)
}

/// `x` and `y` are also what R calls two columns, which may be the ends of links between numbers.
fn fit_of_coordinates(survey: &Survey<'_>, layout: &Layout) -> Fit {
    let header = &layout.header;
    if axes(header) != Some([0, 1]) || !X.has(&header[0]) || header.iter().any(|x| is_workload(x)) {
        return Fit::Evident;
    }
    let pairing = Pairing::of(&survey.data(layout), [0, 1]);
    match pairing.is_simple && pairing.is_numbered && pairing.components == 1 {
        true if header.iter().any(|name| is_length(name)) => Fit::Possible,
        true => Fit::Likely,
        false => Fit::Evident,
    }
}

fn profiles(rows: &[&Row<'_>]) -> Vec<Profile> {
    let width = rows.first().map_or(0, |row| row.cells.len());
    (0..width.min(SEARCHED))
        .map(|column| Profile::of(rows, column))
        .collect()
}

/// The readings as points or as sites. If `is_stated`, the table is said to be points.
pub(super) fn readings(survey: &Survey<'_>, is_stated: bool) -> Vec<Reading> {
    if let Some(layout) = layout(survey) {
        let fit = fit_of_coordinates(survey, &layout);
        return vec![Reading::new(Plan::Points(layout), fit)];
    }
    let named = Some(survey.layout(&[&SITE])).filter(|layout| layout.keys_named);
    let mut layout = named.unwrap_or_else(|| survey.layout(ENDS));
    let rows = survey.data(&layout);
    let (first, profiles) = (survey.sample.indent(), profiles(&rows));
    let (Some(leading), width) = (profiles.get(first), profiles.len()) else {
        return Vec::new();
    };
    let mut readings = Vec::new();
    let is_named = leading.is_distinct && (leading.counts || !leading.is_numeric());
    let is_named = is_named && width > first + 1 + usize::from(leading.counts);
    let values = &profiles[first + usize::from(is_named)..];
    let all_numeric = values.iter().all(Profile::is_numeric) && rows.len() > 1;
    if layout.header.is_empty() {
        if all_numeric && is_named && !leading.counts && (1..=3).contains(&values.len()) {
            readings.push(Reading::new(Plan::Sites, Fit::Possible));
        }
    } else if layout.header.iter().any(|name| is_workload(name)) {
        let title = |column| layout.header.get(column).map_or("", String::as_str);
        let is_foreign = |&column: &usize| {
            profiles[column].is_numeric() && !is_site_fact(title(column)) && column != first
        };
        let could_be_more = (0..profiles.len()).filter(is_foreign).count() > 1
            || layout.header.iter().any(|name| is_length(name));
        if leading.is_distinct && (SITE.has(title(first)) || !could_be_more) {
            let fit = if could_be_more {
                Fit::Possible
            } else {
                Fit::Likely
            };
            readings.push(Reading::new(Plan::Sites, fit));
        }
    }
    readings.retain(|_| !is_stated);
    let is_bare_pair = layout.header.is_empty() && values.len() == 2;
    if all_numeric && (is_bare_pair || (is_stated && values.len() >= 2)) {
        layout.keys = Vec::from_iter(is_named.then_some(first));
        readings.push(Reading::new(Plan::Points(layout), Fit::Possible));
    }
    readings
}

/// The columns that the header calls coordinates.
fn axes(header: &[String]) -> Option<[usize; 2]> {
    let named = |[x, y]: [&Synonyms; 2]| Some([x.best(header)?, y.best(header)?]);
    named([&LONGITUDE, &LATITUDE]).or_else(|| named([&X, &Y]))
}

/// The column that names the points: one whose values all differ, and best one that is called so.
fn name_column(header: &[String], profiles: &[Profile], axes: [usize; 2]) -> Option<usize> {
    let rank = |column: usize| {
        let (title, profile) = (header.get(column)?, &profiles[column]);
        let unusual = match profile.is_numeric() {
            false => Some(1000),
            true => (ROW.has(title) || (profile.counts && !is_site_fact(title) && column == 0))
                .then_some(1001),
        };
        let rank = SITE
            .rank(title)
            .filter(|_| !profile.is_numeric() || title != "pop")
            .or(unusual)?;
        (profile.is_distinct && !axes.contains(&column)).then_some((rank, column))
    };
    (0..profiles.len())
        .filter_map(rank)
        .min()
        .map(|(_, column)| column)
}

/// Reads a table of points.
pub(super) fn read<'a>(
    text: Text<'a>,
    sample: &Sample<'a>,
    layout: Layout,
    notes: &mut Notes,
) -> Result<Draft<'a>, Error> {
    let key = layout.keys.first().copied();
    let mut columns = Columns::new(&layout, 0);
    let mut assumed = String::new();
    if axes(&layout.header).is_none() {
        columns.name_from(key.map_or(sample.indent(), |key| key + 1), &USUAL_ORDER);
        assumed += ", whose columns of numbers are x, y and reads";
    }
    let mut table = Table::new(text, sample, layout, notes);
    let mut draft = Draft::new(text);
    draft.shape = Shape::Points;
    draft.site_attributes.delimiter = Some(sample.delimiter);
    let mut row = Row::default();
    while table.next(&mut row)? {
        let number = (draft.ids.len() + 1).to_string();
        let name = key.map_or(&*number, |key| row.cell(key));
        if is_summary(name) && table.is_at_end() {
            note_summary(text, name, notes);
            continue;
        }
        let site = draft.declare(name, row.at)?;
        columns.store(&row, site.index(), &mut draft.site_attributes)?;
    }
    table.finish(notes);
    if key.is_none() {
        assumed += ", numbered from 1";
    }
    let (file, points) = (text.name, counted(draft.ids.len(), "point"));
    let message = format!("{file} is read as {points}{assumed}; `format` changes that");
    notes.guess(AssumptionKind::Format, message, &[("format", "points")]);
    Ok(draft)
}
