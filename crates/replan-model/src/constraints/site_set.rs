//! A list of sites in a rule.

use replan_graph::{Names, SiteId};

/// The sites of a set that a message names before it counts the rest.
const NAMED_SITES: usize = 4;

/// Some sites, perhaps with the words that chose them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SiteSet {
    /// The sites.
    pub sites: Vec<SiteId>,
    /// What messages call the set, such as `region=eu`; otherwise they list its sites.
    pub name: Option<String>,
}

impl From<Vec<SiteId>> for SiteSet {
    fn from(sites: Vec<SiteId>) -> Self {
        Self { sites, name: None }
    }
}

impl SiteSet {
    /// A set that messages call `name`.
    pub fn named(name: impl Into<String>, sites: Vec<SiteId>) -> Self {
        let name = Some(name.into());
        Self { sites, name }
    }

    /// Whether the sorted set has `site`.
    pub(super) fn holds(&self, site: SiteId) -> bool {
        self.sites.binary_search(&site).is_ok()
    }

    /// Its name, or else its first few sites.
    pub fn describe(&self, names: &Names) -> String {
        if let Some(name) = &self.name {
            return name.escape_debug().to_string();
        }
        let named = self.sites.iter().take(NAMED_SITES);
        let listed: Vec<_> = (named.map(|&at| names.id(at).escape_debug().to_string())).collect();
        match self.sites.len() - listed.len() {
            0 => listed.join(","),
            more => format!("{} and {more} more", listed.join(",")),
        }
    }
}
