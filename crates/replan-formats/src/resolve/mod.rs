//! The rules that turn what a file says into a network and a workload.

pub(crate) mod coordinates;
mod geometry;
pub(crate) mod lengths;
pub(crate) mod merge;
mod selection;
pub(crate) mod workload;

use replan_graph::{Names, SiteId};

pub(crate) use self::selection::Selection;
use crate::ReadOptions;
use crate::draft::Attributes;
use crate::wording::quoted;

/// What every rule needs to know of the sites, which are numbered as in the file.
#[derive(Clone, Copy)]
pub(crate) struct Sites<'a> {
    /// The network file's name.
    pub file: &'a str,
    pub names: &'a Names,
    pub selection: &'a Selection,
    /// The network file's attributes, then the sites table's, which take precedence.
    pub layers: &'a [&'a Attributes<'a>],
    pub options: &'a ReadOptions,
}

impl Sites<'_> {
    /// The sites that are kept, as indices.
    pub fn kept(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.names.len()).filter(|&site| self.selection.keeps(SiteId::new(site)))
    }

    pub fn name(&self, site: usize) -> String {
        site_name(self.names, SiteId::new(site))
    }

    pub fn link_name(&self, a: SiteId, b: SiteId) -> String {
        format!("{}–{}", self.name(a.index()), self.name(b.index()))
    }
}

/// A site's id for a message, with its label if it has one.
fn site_name(names: &Names, site: SiteId) -> String {
    match names.label(site) {
        Some(label) => format!(
            "{} [{}]",
            quoted(label),
            quoted(names.id(site)).trim_matches('"')
        ),
        None => quoted(names.id(site)),
    }
}
