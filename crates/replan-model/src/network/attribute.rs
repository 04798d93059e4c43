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
        let mut known: FxHashMap<Box<str>, u32> = FxHashMap::default();
        let mut position = |value: T| match known.get(value.as_ref()) {
            Some(&at) => at,
            None => {
                let at = known.len() as u32;
                known.insert(value.as_ref().into(), at);
                at
            }
        };
        let positions = (values.into_iter())
            .map(|value| value.map_or(MISSING, &mut position))
            .collect();
        let mut values = vec![Box::default(); known.len()];
        for (value, at) in known {
            values[at as usize] = value;
        }
        Self {
            name: name.into(),
            values,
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
