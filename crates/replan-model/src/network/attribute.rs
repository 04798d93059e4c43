//! A property of the sites, such as their region or provider.

use replan_graph::SiteId;
use rustc_hash::FxHashMap;

const MISSING: u32 = u32::MAX;

/// A named text for each site that has one. Equal values are stored once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    name: String,
    values: Vec<Box<str>>,
    /// By site: its position in `values`, or [`MISSING`].
    positions: Vec<u32>,
}

impl Attribute {
    /// Takes each site's value, in the order of the sites. Those beyond the end have none.
    pub fn new<T: AsRef<str>>(name: &str, values: impl IntoIterator<Item = Option<T>>) -> Self {
        // Most values are short, and those are looked up as numbers.
        let (mut short, mut long) = (FxHashMap::default(), FxHashMap::<Box<str>, _>::default());
        let mut distinct = Vec::new();
        let mut position = |value: T| {
            let value = value.as_ref();
            let mut add = || {
                distinct.push(value.into());
                distinct.len() as u32 - 1
            };
            if value.len() < size_of::<u64>() {
                let number = (value.bytes()).fold(1, |number, byte| number << 8 | u64::from(byte));
                return *short.entry(number).or_insert_with(add);
            }
            let known = long.get(value).copied();
            known.unwrap_or_else(|| *long.entry(value.into()).or_insert(add()))
        };
        let positions = (values.into_iter())
            .map(|value| value.map_or(MISSING, &mut position))
            .collect();
        Self {
            name: name.into(),
            values: distinct,
            positions,
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value of `site`, if it has one.
    pub fn value(&self, site: SiteId) -> Option<&str> {
        self.position(site).map(|at| &*self.values[at])
    }

    /// Each value once, in the order of first use.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &str> {
        self.values.iter().map(|value| &**value)
    }

    /// The position of the value of `site` among the [`values`](Self::values).
    pub(crate) fn position(&self, site: SiteId) -> Option<usize> {
        let &at = self.positions.get(site.index())?;
        (at != MISSING).then_some(at as usize)
    }

    /// For each of the [`values`](Self::values), those of `sites` that have it.
    pub fn groups(&self, sites: impl IntoIterator<Item = SiteId>) -> Vec<Vec<SiteId>> {
        let mut groups = vec![Vec::new(); self.values.len()];
        for site in sites {
            if let Some(at) = self.position(site) {
                groups[at].push(site);
            }
        }
        groups
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_any_length_are_told_apart() {
        let distinct = ["", "\0", "\0a", "a", "1234567", "12345678", "02345678", "é"];
        let twice = distinct.iter().chain(&distinct);
        let attribute = Attribute::new("name", twice.clone().map(Some));
        assert!(attribute.values().eq(distinct));
        for (site, &value) in twice.enumerate() {
            assert_eq!(attribute.value(SiteId::new(site)), Some(value));
        }
    }
}
