//! Each link's length: from an attribute, from coordinates, or a hop.

use replan_graph::{Graph, SiteId};
use replan_model::{Coordinates, Decimal, DecimalError};

use super::Sites;
use super::coordinates::other_system;
use super::geometry::Geometry;
use super::length_column::is_label;
use crate::assumption::Notes;
use crate::draft::{ColumnId, Draft, DraftLink, Reading};
use crate::synonyms::LENGTH;
use crate::wording::{Touched, counted, quoted};
use crate::{AssumptionKind, Error, ErrorKind, Lengths, Origin, ReadOption};

fn counts(sites: Sites<'_>, link: &DraftLink) -> bool {
    link.from != link.to && sites.selection.keeps(link.from)
}

/// Each link's number in `column`, if it has one.
fn values(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    (column, used_as): (ColumnId, &'static str),
    notes: &mut Notes,
) -> Result<Vec<Option<Decimal>>, Error> {
    let link_name = |row: usize| sites.link_name(draft.links[row].from, draft.links[row].to);
    let mut reading = Reading {
        column,
        used_as,
        is_as_written: false,
        rows: draft.links.len(),
        options: sites.options,
        parse: |text| text.parse().map(Some),
        describe: &|row| format!("the link {}", link_name(row)),
    };
    if is_label(draft, column) {
        reading.parse = |text| match text.parse() {
            Err(DecimalError::Malformed) => Ok(None),
            parsed => parsed.map(Some),
        };
    }
    draft.link_attributes.numbers(&reading, notes)
}

/// The links that count but have no value, and the place of the first.
fn lacking(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    values: &[Option<Decimal>],
) -> Option<(String, usize)> {
    let (mut lacking, mut first) = (Touched::default(), None);
    for (link, value) in draft.links.iter().zip(values) {
        if value.is_none() && counts(sites, link) {
            lacking.add(|| sites.link_name(link.from, link.to));
            first.get_or_insert(link.at as usize);
        }
    }
    lacking.describe("link").zip(first)
}

/// The latency of every link in the file.
pub(crate) fn latencies(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    column: ColumnId,
    notes: &mut Notes,
) -> Result<(Vec<Decimal>, Origin), Error> {
    let values = values(draft, sites, (column, "latencies"), notes)?;
    let (name, file) = (
        draft.link_attributes.name(column).to_owned(),
        draft.text.name.to_owned(),
    );
    if let Some((lacking, at)) = lacking(draft, sites, &values) {
        let message = format!("no latency in {} for {lacking}; add it", quoted(&name));
        return Err(draft.text.invalid(at, message).about(ReadOption::Latency));
    }
    let latencies = values.into_iter().map(Option::unwrap_or_default);
    Ok((latencies.collect(), Origin::Attribute { name, file }))
}

/// The length of every link in the file. Those of links that are left out mean nothing.
pub(crate) fn from_attribute(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    column: ColumnId,
    notes: &mut Notes,
) -> Result<(Vec<Decimal>, Origin), Error> {
    let attributes = &draft.link_attributes;
    let is_guessed =
        sites.options.lengths == Lengths::Auto && LENGTH.rank(attributes.name(column)) != Some(0);
    let values =
        values(draft, sites, (column, "lengths"), notes).map_err(|error| match error.kind() {
            ErrorKind::Value if is_guessed => error
                .or_else("give `Lengths::Hops` or `lengths` if these are not lengths")
                .about(ReadOption::Lengths),
            _ => error,
        })?;
    let name = attributes.name(column).to_owned();
    let fill = sites.options.missing_length;
    if let Some((lacking, at)) = lacking(draft, sites, &values) {
        let lacking = format!("no number in {} for {lacking}", quoted(&name));
        let Some(fill) = fill else {
            let message = format!(
                "{lacking}; add it, or give `Lengths::Hops`, `missing_length` NUMBER or another `lengths`; \
                 the links' attributes are: {}",
                attributes.present()
            );
            return Err(draft.text.invalid(at, message));
        };
        notes.add(
            AssumptionKind::Lengths,
            format!("{lacking}: `missing_length` gives {fill}"),
        );
    }
    let lengths = (values.iter().zip(&draft.links)).map(|(value, link)| {
        value
            .or(fill.filter(|_| link.from != link.to))
            .unwrap_or_default()
    });
    let file = draft.text.name.to_owned();
    Ok((lengths.collect(), Origin::Attribute { name, file }))
}

/// The lengths of a matrix that came from memory.
pub(crate) fn from_memory(draft: &Draft<'_>) -> Option<(Vec<Decimal>, Origin)> {
    let (name, file) = ("length".to_owned(), draft.text.name.to_owned());
    Some((draft.lengths.clone()?, Origin::Attribute { name, file }))
}

/// As [`from_attribute`], for a file whose links have no length of their own.
pub(crate) fn without_attribute(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    coordinates: Option<&Coordinates>,
    notes: &mut Notes,
) -> Result<(Vec<Decimal>, Origin), Error> {
    let wanted = &sites.options.lengths;
    let hops = || Ok((vec![Decimal::ONE; draft.links.len()], Origin::Hops));
    if *wanted == Lengths::Hops || !draft.links.iter().any(|link| counts(sites, link)) {
        return hops();
    }
    let measured = match coordinates {
        Some(found) => measure(
            draft,
            sites,
            &draft.graph_of(sites.names.len())?,
            found,
            notes,
        ),
        None => None,
    };
    match measured {
        Some(measured) => Ok(measured),
        None if *wanted == Lengths::Coordinates => {
            let message =
                "no linked site has coordinates to take lengths from; give `Lengths::Hops`";
            Err(Error::new(ErrorKind::Value, draft.text.name, message))
        }
        None => {
            let message = "links have no lengths and their sites no coordinates, so each link is one hop; `lengths` changes that";
            notes.add(AssumptionKind::Lengths, message);
            hops()
        }
    }
}

/// Lengths from coordinates; `None` if no link that counts can be measured.
fn measure(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    graph: &Graph,
    coordinates: &Coordinates,
    notes: &mut Notes,
) -> Option<(Vec<Decimal>, Origin)> {
    let mut geometry = Geometry::new(coordinates, draft.rounding);
    let moved = geometry.place_among_neighbours(graph);
    let kept = graph.links().filter(|link| sites.selection.keeps(link.a));
    let mut known: Vec<_> = kept
        .filter_map(|link| geometry.length(link.a, link.b))
        .collect();
    let middle = known.len().checked_sub(1)? / 2;
    let (_, &mut low, above) = known.select_nth_unstable(middle);
    let high = above
        .iter()
        .min()
        .filter(|_| above.len() > middle)
        .unwrap_or(&low);
    let median = (low + *high) * Decimal::new(5, -1);

    let origin = Origin::measured_in(coordinates.system);
    let other = other_system(coordinates.system);
    if sites.options.lengths == Lengths::Auto {
        let way = match draft.courses.is_empty() {
            true => "between the sites' coordinates",
            false => "along their lines",
        };
        let message = format!(
            "links have no lengths, so they are {origin} {way}; \
             `Lengths::Hops`, `coordinates` {other} or `lengths` changes that"
        );
        notes.add(AssumptionKind::Lengths, message);
    }
    let describe = |touched: &mut dyn Iterator<Item = SiteId>| {
        let mut all = Touched::default();
        for site in touched.filter(|&site| sites.selection.keeps(site)) {
            all.add(|| sites.name(site.index()));
        }
        all.describe("site")
    };
    let advice = "`sites` with their coordinates, or `Lengths::Hops`, changes that";
    if let Some(moved) = describe(&mut moved.into_iter()) {
        let message = format!("no coordinates for {moved}: placed among neighbours; {advice}");
        notes.add(AssumptionKind::Coordinates, message);
    }
    let is_adrift =
        |&site: &SiteId| !geometry.is_placed(site) && !graph.neighbours(site).is_empty();
    if let Some(adrift) = describe(&mut graph.sites().filter(is_adrift)) {
        let message = format!(
            "no coordinates anywhere in the component of {adrift}: \
             each link there takes {median}, the median of {}; {advice}",
            counted(known.len(), "link")
        );
        notes.add(AssumptionKind::Coordinates, message);
    }
    let length = |(row, link): (usize, &DraftLink)| match draft.courses.get(row) {
        Some(course) if !course.is_empty() => geometry.length_along(course),
        _ => geometry.length(link.from, link.to).unwrap_or(median),
    };
    Some((draft.links.iter().enumerate().map(length).collect(), origin))
}
