//! The sites' attributes as text, for rules and lists of sites to refer to.

use std::borrow::Cow;

use hashbrown::HashMap;
use replan_model::Attribute;

use super::{Sites, given};

use crate::assumption::Notes;
use crate::limits::{FREE_KEPT_VALUES, MAX_KEPT_ATTRIBUTES};
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Error, ErrorKind};

/// Each attribute of the layers, at the sites that are kept. A later layer's values replace an
/// earlier one's, and both replace those that were `stored`.
pub(crate) fn texts<'s>(
    sites: Sites<'_>,
    stored: impl Iterator<Item = &'s Attribute>,
    notes: &mut Notes,
) -> Result<Vec<Attribute>, Error> {
    let stored: HashMap<_, _> = stored.map(|x| (x.name().to_lowercase(), x)).collect();
    let (mut groups, mut positions) = (Vec::<Vec<_>>::new(), HashMap::new());
    let mut allowance = FREE_KEPT_VALUES;
    for &layer in sites.layers {
        for column in layer.in_use() {
            let name = layer.name(column).to_lowercase();
            let is_ruled =
                || (sites.options.other_attributes.iter()).any(|it| layer.find(it) == Some(column));
            if layer.repeats.is_some()
                && is_ruled()
                && let Some(cell) = layer.disagreement(column, |row| row)
            {
                let (name, site) = (quoted(layer.name(column)), sites.name(cell.row));
                let message =
                    format!("the rows of {site} differ in {name}, of which a rule needs one value");
                return Err(layer.text.invalid(cell.at, message));
            }
            let position = *positions.entry(name).or_insert(groups.len());
            groups.resize(groups.len().max(position + 1), Vec::new());
            groups[position].push((layer, column));
            allowance += 16 * layer.cells(column).len();
        }
    }
    // An attribute takes room at every site, so a file could ask for the square of its size.
    let most = MAX_KEPT_ATTRIBUTES.min(allowance / sites.names.len());
    let mut dropped = Touched::default();
    for group in groups.drain(most.min(groups.len())..) {
        dropped.add(|| quoted(group[0].0.name(group[0].1)));
    }
    if let Some(dropped) = dropped.describe("attribute") {
        let message = format!("only the first {most} attributes of sites are kept, not {dropped}");
        notes.add(AssumptionKind::Unused, message);
    }
    let mut values: Vec<Option<Cow<'_, str>>> = Vec::new();
    let merged = groups.into_iter().map(|group| {
        let name = group[0].0.name(group[0].1);
        let earlier = stored.get(&name.to_lowercase());
        values.extend((sites.all()).map(|site| earlier?.value(site).map(Cow::from)));
        for (layer, column) in group {
            layer.texts(column, sites.options, &mut values);
        }
        let name = earlier.map_or(name, |earlier| earlier.name());
        Attribute::new(name, sites.selection.kept(values.drain(..)))
    });
    let mut merged = Vec::from_iter(merged);
    for (name, given) in &sites.options.attributes {
        let values = given::by_site(given, sites, |sites, site| sites.is_candidate(site));
        let values = values.map_err(|cause| {
            Error::new(ErrorKind::Value, sites.file, format!("{name}: {cause}"))
        })?;
        merged.push(Attribute::new(
            name,
            sites
                .selection
                .kept(values)
                .map(|it| it.map(|x| x.to_string())),
        ));
    }
    Ok(merged)
}
