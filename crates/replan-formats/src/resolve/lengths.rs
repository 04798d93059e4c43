//! Each link's length: from an attribute, from coordinates, or a hop.

use replan_graph::{Graph, SiteId};
use replan_model::{CoordinateSystem, Coordinates, Decimal, DecimalError};

use super::Sites;
use super::geometry::Geometry;
use crate::assumption::Notes;
use crate::draft::{ColumnId, Draft, DraftLink, Reading};
use crate::synonyms::LENGTH;
use crate::wording::{Touched, counted, listed, quoted};
use crate::{AssumptionKind, Error, ErrorKind, Lengths, Origin};

/// The attribute that lengths are to come from, if any.
pub(crate) fn column(
    draft: &Draft<'_>,
    wanted: &Lengths,
    notes: &mut Notes,
) -> Result<Option<ColumnId>, Error> {
    let attributes = &draft.link_attributes;
    match wanted {
        _ if draft.links.is_empty() => Ok(None),
        Lengths::Hops | Lengths::Coordinates => Ok(None),
        Lengths::Attribute(name) => attributes.find(name).map(Some).ok_or_else(|| {
            let (name, present) = (quoted(name), attributes.present());
            let message =
                format!("--length {name}: no link has that; the links' attributes are: {present}");
            Error::new(ErrorKind::Value, draft.text.name, message)
        }),
        Lengths::Auto => {
            let column = match attributes.choose(&LENGTH, "--length")? {
                None => fallback(draft)?,
                chosen => chosen,
            };
            let name = column.map(|column| attributes.name(column));
            if let Some(name) = name.filter(|name| LENGTH.rank(name) != Some(0)) {
                let name = quoted(name);
                let message = format!("lengths are the links' {name}; --length changes that");
                notes.add(AssumptionKind::Lengths, message);
            }
            Ok(column)
        }
    }
}

/// The attribute that the format keeps lengths in when they have no name.
fn fallback(draft: &Draft<'_>) -> Result<Option<ColumnId>, Error> {
    let attributes = &draft.link_attributes;
    let Some(column) = draft.fallback_length.and_then(|name| attributes.find(name)) else {
        return Ok(None);
    };
    match (
        attributes.numeric_count(column),
        attributes.cells(column).next(),
    ) {
        // A label is free text, so it is a length only if all are numbers.
        (count, _) if is_label(draft, column) => Ok((count >= draft.links.len()).then_some(column)),
        (0, Some(cell)) => {
            let message = format!(
                "with no header the third column is the length, but it holds {}; \
                 add a header of source,target,length, or give --hops or --length columnN",
                quoted(cell.text)
            );
            Err(draft.text.error(ErrorKind::Ambiguous, cell.at, message))
        }
        _ => Ok(Some(column)),
    }
}

fn is_label(draft: &Draft<'_>, column: ColumnId) -> bool {
    draft
        .link_attributes
        .name(column)
        .eq_ignore_ascii_case("label")
}

fn counts(sites: Sites<'_>, link: &DraftLink) -> bool {
    link.from != link.to && sites.selection.keeps(link.from)
}

/// The length of every link in the file. Those of loops and of links that are left out mean nothing.
pub(crate) fn from_attribute(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    column: ColumnId,
    notes: &mut Notes,
) -> Result<(Vec<Decimal>, Origin), Error> {
    let attributes = &draft.link_attributes;
    let link_name = |row: usize| sites.link_name(draft.links[row].from, draft.links[row].to);
    let mut reading = Reading {
        column,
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
    let values = attributes.numbers(&reading, notes)?;
    let (mut lacking, mut first) = (Touched::default(), None);
    for (row, link) in draft.links.iter().enumerate() {
        if values[row].is_none() && counts(sites, link) {
            lacking.add(|| link_name(row));
            first.get_or_insert(link.at as usize);
        }
    }
    let name = attributes.name(column).to_owned();
    let fill = sites.options.missing_length;
    if let (Some(lacking), Some(at)) = (lacking.describe("link"), first) {
        let lacking = format!("no number in {} for {lacking}", quoted(&name));
        let Some(fill) = fill else {
            let message = format!(
                "{lacking}; add it, or give --hops, --missing-length NUMBER or another --length; \
                 the links' attributes are: {}",
                attributes.present()
            );
            return Err(draft.text.invalid(at, message));
        };
        notes.add(
            AssumptionKind::Lengths,
            format!("{lacking}: --missing-length gives {fill}"),
        );
    }
    let lengths = values
        .iter()
        .map(|value| value.or(fill).unwrap_or_default());
    let file = draft.text.name.to_owned();
    Ok((lengths.collect(), Origin::Attribute { name, file }))
}

/// As [`from_attribute`], for a file whose links have no length of their own.
pub(crate) fn without_attribute(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    graph: &Graph,
    coordinates: Option<&Coordinates>,
    notes: &mut Notes,
) -> Result<(Vec<Decimal>, Origin), Error> {
    let wanted = &sites.options.lengths;
    let hops = || Ok((vec![Decimal::ONE; draft.links.len()], Origin::Hops));
    if *wanted == Lengths::Hops || !draft.links.iter().any(|link| counts(sites, link)) {
        return hops();
    }
    let measured = coordinates.and_then(|found| measure(draft, sites, graph, found, notes));
    match measured {
        Some(measured) => Ok(measured),
        None if *wanted == Lengths::Coordinates => {
            let message = "no linked site has coordinates to take lengths from; give --hops";
            Err(Error::new(ErrorKind::Value, draft.text.name, message))
        }
        None => {
            let message = format!(
                "links have no lengths and their sites no coordinates, so each link is one hop; {}",
                length_advice(draft)
            );
            notes.add(AssumptionKind::Lengths, message);
            hops()
        }
    }
}

/// Names the flag for lengths, with the attributes that it could take.
fn length_advice(draft: &Draft<'_>) -> String {
    let attributes = &draft.link_attributes;
    let mostly_numbers =
        |&column: &ColumnId| 2 * attributes.numeric_count(column) > draft.links.len();
    let columns: Vec<_> = attributes.in_use().filter(mostly_numbers).collect();
    let names = columns
        .iter()
        .map(|&column| quoted(attributes.name(column)));
    match columns.len() {
        0 => "--length changes that".to_owned(),
        count => format!(
            "--length changes that (numbers are in {})",
            listed(names, count, 5)
        ),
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
    let mut geometry = Geometry::new(coordinates);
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

    let (origin, other) = match coordinates.system {
        CoordinateSystem::Degrees => (Origin::GreatCircles, "plane"),
        _ => (Origin::StraightLines, "degrees"),
    };
    if sites.options.lengths == Lengths::Auto {
        let message = format!(
            "links have no lengths, so they are {origin} between the sites' coordinates; \
             --hops, --coordinates {other} or {}",
            length_advice(draft)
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
    let advice = "--sites with their coordinates, or --hops, changes that";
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
    let length = |link: &DraftLink| geometry.length(link.from, link.to).unwrap_or(median);
    Some((draft.links.iter().map(length).collect(), origin))
}
