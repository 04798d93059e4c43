//! A table with one row a site: points, if it has coordinates, and otherwise no network at all.

use super::pairing::Pairing;
use super::points::Points;
use super::reading::{ENDS, Fit, Plan, Reading};
use crate::ReadOptions;
use crate::axes::{Axes, angle, position};
use crate::synonyms::{
    LATITUDE, LONGITUDE, ROW, SITE, X, Y, folded, is_length, is_site_fact, is_workload,
};
use crate::table::{Keys, Layout, Profile, Row, Survey, is_number};
use crate::words::{DEMAND_WORDS, NAME_WORDS, NOT_TRAFFIC_WORDS, PRICE_WORDS};

/// A point's name is looked for in this many columns.
const SEARCHED: usize = 30;

/// The first of the columns that `id` names that `header` has.
pub(super) fn given_id(header: &[String], options: &ReadOptions) -> Option<usize> {
    let find = |name: &String| {
        header
            .iter()
            .position(|it| !it.is_empty() && folded(it) == folded(name))
    };
    options.id.iter().find_map(find)
}

/// The reading of a table whose header names coordinates, and how well it fits.
pub(super) fn with_coordinates(
    survey: &Survey<'_>,
    options: &ReadOptions,
) -> Option<(Points, Fit)> {
    let usual: [Keys<'_>; 3] = [&[&LONGITUDE, &LATITUDE], &[&X, &Y], ENDS];
    let (mut layout, axes) = survey.headed(&usual, |header, below| {
        // Only a header can say that a column holds positions, and a row of data holds one itself.
        let is_header = |axes: &Axes| {
            axes.columns
                .iter()
                .all(|&at| position(&header[at]).is_none() && !is_number(&header[at]))
        };
        let is_data = header.iter().take(3).filter(|cell| is_number(cell)).count() > 1;
        (!is_data)
            .then(|| Axes::find(header, &|column| below.cell(column), &options.xy, true))?
            .filter(is_header)
    })?;
    let rows = survey.data(&layout);
    let is_readable = |column: usize| {
        let reads = |cell: &str| is_number(cell) || angle(cell).is_some() || axes.is_one_column();
        2 * rows
            .iter()
            .take(1000)
            .filter(|row| reads(row.cell(column)))
            .count()
            > rows.len().min(1000)
    };
    let is_given = options
        .xy
        .iter()
        .any(|[x, _]| folded(x) == folded(&layout.header[axes.columns[0]]));
    let fit = match axes.columns.into_iter().all(is_readable) {
        _ if is_given => Fit::Stated,
        true if axes.is_guess || axes.is_one_column() => Fit::Suggested,
        true => fit_of_coordinates(survey, &layout, axes),
        // The reader then says which value is no coordinate.
        false if axes.system.is_some() && !axes.is_guess => Fit::Likely,
        false => return None,
    };
    let given = given_id(&layout.header, options).map(|column| (0, column));
    let key = given.or_else(|| name_column(&layout.header, &profiles(&rows), axes, options));
    layout.keys = Vec::from_iter(key.map(|key| key.1));
    let is_id_guessed = key.is_some_and(|key| key.0 == UNCALLED);
    Some((
        Points {
            layout,
            has_axes: true,
            is_id_guessed,
            is_guess: fit < Fit::Suggested,
        },
        fit,
    ))
}

/// `x` and `y` are also what R calls two columns, which may be the ends of links between numbers.
fn fit_of_coordinates(survey: &Survey<'_>, layout: &Layout, axes: Axes) -> Fit {
    let header = &layout.header;
    if axes.columns != [0, 1] || !X.has(&header[0]) || header.iter().any(|x| is_workload(x)) {
        return Fit::Evident;
    }
    let pairing = Pairing::of(&survey.data(layout), [0, 1]);
    match pairing.is_simple && pairing.is_numbered && pairing.components == 1 {
        true if header.iter().any(|name| is_length(name)) => Fit::Possible,
        true => Fit::Likely,
        false => Fit::Evident,
    }
}

/// The rank of a first column of whole numbers that nothing calls an id.
const UNCALLED: usize = 1003;

/// The column that names the points, with its rank: one whose values all differ, and best one that is
/// called so.
fn name_column(
    header: &[String],
    profiles: &[Profile],
    axes: Axes,
    options: &ReadOptions,
) -> Option<(usize, usize)> {
    let rank = |column: usize| {
        let (title, profile) = (header.get(column)?, &profiles[column]);
        let is_amount = is_site_fact(title)
            || options.names(title)
            || [DEMAND_WORDS, PRICE_WORDS, NOT_TRAFFIC_WORDS]
                .iter()
                .any(|it| it.mark(title));
        let is_first = column == 0 && !is_site_fact(title);
        let unusual = match profile.is_numeric() {
            false => Some(1000),
            true if profile.has_fractions && !ROW.has(title) => None,
            true if NAME_WORDS.mark(title)
                && !DEMAND_WORDS.mark(title)
                && !options.names(title) =>
            {
                Some(1001)
            }
            true if ROW.has(title) || (is_first && profile.counts) => Some(1002),
            true => (is_first && !is_amount).then_some(UNCALLED),
        };
        let rank = SITE
            .rank(title)
            .filter(|_| !profile.is_numeric() || title != "pop")
            .or(unusual)?;
        (profile.is_distinct && !axes.columns.contains(&column)).then_some((rank, column))
    };
    (0..profiles.len()).filter_map(rank).min()
}

fn profiles(rows: &[&Row<'_>]) -> Vec<Profile> {
    let width = rows.first().map_or(0, |row| row.cells.len());
    (0..width.min(SEARCHED))
        .map(|column| Profile::of(rows, column))
        .collect()
}

/// The readings as points or as sites. If `is_stated`, the table is said to be points.
pub(super) fn readings(
    survey: &Survey<'_>,
    is_stated: bool,
    options: &ReadOptions,
) -> Vec<Reading> {
    if let Some((points, fit)) = with_coordinates(survey, options) {
        return vec![Reading::new(Plan::Points(points), fit)];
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
        let points = Points {
            layout,
            has_axes: false,
            is_id_guessed: false,
            is_guess: true,
        };
        readings.push(Reading::new(Plan::Points(points), Fit::Possible));
    }
    readings
}
