//! The unit of a network's distances, as far as its file tells.

use crate::wording::quoted;
use crate::words::words;
use crate::{Loaded, Origin};

/// The words that name a unit in a column's name, its symbol first.
const UNITS: [&[&str]; 8] = [
    &["km", "kilometers", "kilometres"],
    &["mi", "miles"],
    &["m", "meters", "metres"],
    &["ms", "msec", "millis", "milliseconds"],
    &["µs", "usec", "microseconds"],
    &["s", "sec", "seconds"],
    &["minutes"],
    &["hours"],
];

/// Distances are latencies if there are any, and else lengths.
pub(crate) fn of_distances(loaded: &Loaded) -> Option<&str> {
    let description = &loaded.description;
    match (description.latencies.as_ref()).unwrap_or(&description.lengths) {
        Origin::GreatCircles => Some("km"),
        Origin::Hops => Some("hops"),
        Origin::Attribute { name, file } => {
            let mut dropped = (loaded.assumptions.iter()).filter_map(|it| it.dropped_unit.as_ref());
            let in_values = dropped.find(|dropped| dropped.0 == place(name, file));
            in_values
                .map(|dropped| &*dropped.1)
                .or_else(|| in_name(name))
        }
        _ => None,
    }
}

/// How a note names an attribute of a file.
pub(crate) fn place(attribute: &str, file: &str) -> String {
    format!("{} in {file}", quoted(attribute))
}

/// The unit that ends a name such as `rtt_ms`. A rate such as `cost_per_km` or `km/s` has none.
fn in_name(name: &str) -> Option<&'static str> {
    let unit = |word: &String| UNITS.iter().find(|unit| unit.contains(&word.as_str()));
    let words = words(name);
    let (last, others) = words.split_last()?;
    let is_rate = name.contains('/') || others.iter().any(|it| it == "per" || unit(it).is_some());
    // A letter alone is more likely a variable.
    let is_letter = others.is_empty() && last.len() == 1;
    unit(last)
        .filter(|_| !is_rate && !is_letter)
        .map(|it| it[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_unit_is_taken_from_a_name() {
        let known = ["rtt_ms", "lengthKm", "Distance (metres)", "miles"];
        assert_eq!(known.map(in_name), ["ms", "km", "m", "mi"].map(Some));
        let unknown = ["rtt", "s", "cost_per_km", "usd/km", "speed_km_s", "items"];
        assert_eq!(unknown.map(in_name), [None; 6]);
    }
}
