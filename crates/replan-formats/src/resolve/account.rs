//! Entering every attribute in the account, once all that is needed has been taken.
//!
//! An attribute is marked when its values are read. One that has no mark is unused, and if a default
//! stands where it could have, that is a warning.

use replan_model::Attribute;

use super::Sites;
use crate::assumption::Notes;
use crate::axes::qualified_pairs;
use crate::draft::{Attributes, ColumnId, Draft};
use crate::parse::lookalikes;
use crate::synonyms::{LABEL, ROW, SITE, folded, is_length};
use crate::table::cell::counts;
use crate::wording::{listed, quoted};
use crate::words::{
    DEMAND_WORDS, NAME_WORDS, NOT_LENGTH_WORDS, NOT_TRAFFIC_WORDS, PRICE_WORDS, TIME_WORDS,
    WRITE_WORDS, words,
};
use crate::{AssumptionKind, Error, ErrorKind, Format, Origin, Part, ReadOptions};

/// Whether a column tells its rows apart, by an id, a number or a time.
pub(super) fn is_id(table: &Attributes<'_>, column: ColumnId) -> bool {
    let name = table.name(column);
    // Beside a site's name, `pop` is its population and not its point of presence.
    ROW.has(name)
        || (SITE.has(name) && !name.eq_ignore_ascii_case("pop"))
        || is_row_number(table, column)
}

fn is_row_number(table: &Attributes<'_>, column: ColumnId) -> bool {
    table.name(column) == "column1" && counts(table.cells(column).map(|cell| cell.text))
}

/// The attributes that hold amounts, and that nothing has been taken from.
pub(super) fn spare<'t>(layer: &'t Attributes<'_>) -> impl Iterator<Item = ColumnId> + 't {
    let is_spare = |&column: &ColumnId| layer.used_as(column).is_none() && !is_id(layer, column);
    layer
        .in_use()
        .filter(is_spare)
        .filter(|&column| layer.holds_quantities(column))
}

pub(super) fn enter(layer: &Attributes<'_>, kind: &'static str, notes: &mut Notes) {
    for column in layer.in_use() {
        let is_own_id = layer.delimiter.is_some()
            && (is_row_number(layer, column)
                || ROW.has(layer.name(column))
                || folded(layer.name(column)) == "id");
        let used_as = layer
            .used_as(column)
            .or(is_own_id.then_some("the rows' own ids"));
        let (file, name) = (layer.text.name.to_owned(), layer.name(column).to_owned());
        let is_measure =
            used_as.is_none() && layer.delimiter.is_some() && layer.holds_quantities(column);
        notes.parts.push(Part {
            file,
            kind,
            name,
            used_as,
            is_measure,
        });
    }
}

fn describe(names: &[&str]) -> Option<String> {
    (!names.is_empty()).then(|| listed(names.iter().map(|name| quoted(name)), names.len(), 5))
}

/// Enters the attributes of the links, whose lengths came from `origin`.
pub(super) fn of_links(
    draft: &Draft<'_>,
    format: Format,
    origin: &Origin,
    sites: Sites<'_>,
    notes: &mut Notes,
) {
    let layer = &draft.link_attributes;
    enter(layer, "link attribute", notes);
    let could_be = |&column: &ColumnId| {
        let name = layer.name(column);
        // A label is free text, unless most are numbers.
        let is_number_label =
            folded(name) == "label" && 2 * layer.numeric_count(column) >= draft.links.len();
        let is_called_so = is_length(name) || PRICE_WORDS.mark(name) || is_number_label;
        let is_nothing_else = !NOT_LENGTH_WORDS.mark(name)
            && !TIME_WORDS.mark(name)
            && !NAME_WORDS.mark(name)
            && !is_id(layer, column);
        let count = layer.cells(column).len();
        let varies = count < 3 || layer.disagreement(column, |_| 0).is_some();
        (is_called_so || (is_nothing_else && *origin == Origin::Hops))
            && 2 * count >= draft.links.len()
            && varies
    };
    // SNDlib's costs are those of building a link, and its lengths are its coordinates'.
    let is_spare = |&it: &ColumnId| {
        layer.used_as(it).is_none() && !ROW.has(layer.name(it)) && layer.holds_quantities(it)
    };
    let rivals = layer
        .in_use()
        .filter(is_spare)
        .filter(|_| format != Format::Sndlib)
        .filter(could_be);
    let mut rivals = Vec::from_iter(rivals.map(|column| layer.name(column)));
    let (taken, guess) = match origin {
        Origin::Attribute { name, .. } if folded(name) == "length" => return,
        Origin::Attribute { name, .. } => (quoted(name), ("length", name.as_str())),
        Origin::Hops => (origin.to_string(), ("hops", "true")),
        _ => (origin.to_string(), ("length", "coordinates")),
    };
    if let Some(rivals) = describe(&rivals) {
        let message = format!(
            "lengths are {taken}, though the links have {rivals}; `lengths` or `Lengths::Hops` decides"
        );
        notes
            .guess(AssumptionKind::Lengths, message, &[guess])
            .warn();
    }
    if *origin == Origin::Hops && !draft.links.is_empty() {
        let layers = sites.layers.iter().copied().chain([layer]);
        rivals = Vec::from_iter(layers.flat_map(|it| spare(it).map(|column| it.name(column))));
        if let Some([x, y]) = qualified_pairs(&rivals)
            .first()
            .map(|pair| pair.map(|at| quoted(rivals[at])))
        {
            let message = format!(
                "lengths are hops, though there are {x} and {y}; give `xy` for attributes of the sites, `sites` with coordinates, or `Lengths::Hops`"
            );
            notes
                .guess(AssumptionKind::Lengths, message, &[guess])
                .warn();
        }
    }
}

/// Enters the attributes of the sites, whose reads, writes and storage prices came from `origins`.
pub(crate) fn of_sites(
    sites: Sites<'_>,
    origins: &[Origin; 3],
    notes: &mut Notes,
) -> Result<(), Error> {
    use AssumptionKind::{Reads, Storage, Writes};
    let options = sites.options;
    for layer in sites.layers {
        let named = layer
            .in_use()
            .filter(|&column| options.names(layer.name(column)));
        named.for_each(|column| layer.mark(column, "a rule"));
    }
    let is_price =
        |name: &str| PRICE_WORDS.mark(name) || words(name).iter().any(|it| it.starts_with("cost"));
    for (kind, origin) in [Reads, Writes, Storage].into_iter().zip(origins) {
        let Origin::Default(value) = origin else {
            continue;
        };
        let is_called_so = |name: &str| match kind {
            Reads => DEMAND_WORDS.mark(name),
            Writes => WRITE_WORDS.mark(name),
            _ => is_price(name),
        };
        let mut rivals = Vec::new();
        for layer in sites.layers {
            let rows = layer
                .in_use()
                .map(|it| layer.cells(it).len())
                .max()
                .unwrap_or(0);
            // A drawing gives its nodes many numbers, but a table is written for the question.
            let could_be = |&column: &ColumnId| {
                let name = layer.name(column);
                let is_other = [NOT_TRAFFIC_WORDS, WRITE_WORDS, NAME_WORDS, TIME_WORDS]
                    .iter()
                    .any(|it| it.mark(name));
                let is_flag = layer
                    .cells(column)
                    .all(|cell| matches!(cell.text, "0" | "1"));
                let is_remark = 2 * layer.cells(column).len() <= rows;
                is_called_so(name)
                    || (kind == Reads
                        && layer.delimiter.is_some()
                        && !is_other
                        && !is_price(name)
                        && !is_flag
                        && !is_remark)
            };
            rivals.extend(
                spare(layer)
                    .filter(could_be)
                    .map(|column| layer.name(column)),
            );
        }
        let (option, value) = (kind.name(), value.to_string());
        let passed = notes
            .parts
            .iter()
            .filter(|part| part.used_as.is_none() && part.kind == "key");
        let passed = Vec::from_iter(
            passed
                .map(|part| &*part.name)
                .filter(|name| is_called_so(name)),
        );
        let message = match (describe(&rivals), describe(&passed)) {
            (Some(rivals), _) => format!(
                "`{option}` is {value} by default, though the sites have {rivals}; give it an attribute or a number"
            ),
            (_, Some(keys)) => format!(
                "`{option}` is {value} by default, though the file has {keys}; put that in `sites`, or give a number"
            ),
            _ => continue,
        };
        notes.guess(kind, message, &[(option, &value)]).warn();
    }
    sites
        .layers
        .iter()
        .for_each(|layer| enter(layer, "site attribute", notes));
    check_columns(sites, notes)
}

/// Refuses columns that the options name, but that no table has.
fn check_columns(sites: Sites<'_>, notes: &Notes) -> Result<(), Error> {
    let ids = sites.options.id.iter().map(|name| ("`id`", name));
    let axes = sites.options.xy.iter().flatten().map(|name| ("`xy`", name));
    for (option, name) in ids.chain(axes) {
        let wanted = Some(if option == "`id`" {
            "names"
        } else {
            "coordinates"
        });
        if !notes
            .parts
            .iter()
            .any(|part| part.used_as == wanted && folded(&part.name) == folded(name))
        {
            let present = Vec::from_iter(notes.parts.iter().map(|part| quoted(&part.name)));
            let message = format!(
                "{option} {}: no table of points, sites or clients has that column; the input has: {}",
                quoted(name),
                listed(present.iter().cloned(), present.len(), 30)
            );
            return Err(Error::new(ErrorKind::Value, sites.file, message));
        }
    }
    Ok(())
}

/// Points out values such as `NORTH` and `north`, which a rule takes for two groups.
pub(crate) fn note_lookalike_values<'a>(
    attributes: impl Iterator<Item = &'a Attribute>,
    options: &ReadOptions,
    notes: &mut Notes,
) {
    for attribute in attributes.filter(|it| !LABEL.has(it.name())) {
        let is_used = options.names(attribute.name());
        // An object of a catalogue may have a rule of its own, but not on a column of measurements.
        let values =
            Vec::from_iter(
                attribute
                    .values()
                    .take(if is_used { usize::MAX } else { 1000 }),
            );
        if let Some(pairs) = lookalikes::among(values.len(), |at| values[at]) {
            let name = quoted(attribute.name());
            let message = format!(
                "values of {name} that look alike are different groups: {pairs}; if they are one, spell it one way"
            );
            notes.add(AssumptionKind::Layout, message).warn_if(is_used);
        }
    }
}
