//! The sites of a file, with what is known of them.

use replan_graph::{Names, SiteId};
use replan_model::Decimal;

use crate::assumption::Notes;
use crate::draft::{Attributes, ColumnId, Reading};
use crate::selection::Selection;
use crate::wording::site_name;
use crate::{Error, ReadOptions};

/// What every rule needs to know of the sites, which are numbered as in the file.
#[derive(Clone, Copy)]
pub(crate) struct Sites<'a> {
    /// The network file's name.
    pub file: &'a str,
    pub names: &'a Names,
    pub selection: &'a Selection,
    /// The network file's attributes, then the sites table's, which take precedence.
    pub layers: &'a [&'a Attributes<'a>],
    /// Whether each site can hold a replica, unless all can.
    pub is_candidate: Option<&'a [bool]>,
    pub options: &'a ReadOptions,
}

impl Sites<'_> {
    pub fn all(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.names.len()).map(SiteId::new)
    }

    pub fn is_candidate(&self, site: usize) -> bool {
        self.is_candidate.is_none_or(|marks| marks[site])
    }

    /// All sites are clients, but for the columns of a rectangle. Those come after its rows.
    pub fn is_client(&self, site: usize) -> bool {
        self.is_candidate(0) || !self.is_candidate(site)
    }

    /// The other site of the same name, if a client and a candidate have one.
    pub fn namesake(&self, site: usize) -> Option<usize> {
        let other = self
            .is_candidate
            .and_then(|_| self.names.namesake(SiteId::new(site)));
        other.map(SiteId::index)
    }

    /// Each site's number in a column of `layer`, if it has one.
    pub fn amounts(
        &self,
        layer: &Attributes<'_>,
        column: ColumnId,
        used_as: &'static str,
        notes: &mut Notes,
    ) -> Result<Vec<Option<Decimal>>, Error> {
        let reading = Reading {
            column,
            used_as,
            is_as_written: false,
            rows: self.names.len(),
            options: self.options,
            parse: |text| text.parse().map(Some),
            describe: &|site| self.name(site),
        };
        // A price that every row of a site repeats is still one price.
        let adds_up = || used_as != "storage" || layer.disagreement(column, |row| row).is_some();
        match &layer.repeats {
            Some((rule, _)) if adds_up() => layer.combined(&reading, *rule, notes),
            _ => layer.numbers(&reading, notes),
        }
    }

    /// The sites that are kept, as indices.
    pub fn kept(&self) -> impl Iterator<Item = usize> + '_ {
        self.selection.kept(0..self.names.len())
    }

    pub fn name(&self, site: usize) -> String {
        site_name(self.names, SiteId::new(site))
    }

    pub fn link_name(&self, a: SiteId, b: SiteId) -> String {
        format!("{}–{}", self.name(a.index()), self.name(b.index()))
    }
}
