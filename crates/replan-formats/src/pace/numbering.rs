//! Which site each vertex number stands for.

use std::io::{self, Write};

use replan_graph::{Names, SiteId};

use super::lines::Line;
use crate::wording::is_unprintable;

/// If the sites' ids are the numbers from 1 in some order, those; otherwise the sites' positions.
pub(super) struct Numbering<'a> {
    names: &'a Names,
    ids_are_numbers: bool,
    /// The number of each site, unless that follows from its position.
    by_id: Option<Vec<u32>>,
}

impl<'a> Numbering<'a> {
    pub fn new(names: &'a Names) -> Self {
        // Ids differ from each other, so n of them in plain form and in range are a permutation.
        let number = |site| {
            let id = Some(names.id(SiteId::new(site))).filter(|id| !id.starts_with(['0', '+']))?;
            id.parse()
                .ok()
                .filter(|&number: &u32| number as usize <= names.len())
        };
        let by_id: Option<Vec<u32>> = (0..names.len()).map(number).collect();
        Self {
            names,
            ids_are_numbers: by_id.is_some(),
            by_id: by_id.filter(|numbers| !numbers.is_sorted()),
        }
    }

    pub fn number(&self, site: SiteId) -> usize {
        self.by_id
            .as_ref()
            .map_or(site.index() + 1, |numbers| numbers[site.index()] as usize)
    }

    /// The site of each vertex, from vertex 1.
    pub fn sites(&self) -> Vec<SiteId> {
        let mut sites: Vec<SiteId> = (0..self.names.len()).map(SiteId::new).collect();
        sites.sort_by_key(|&site| self.number(site));
        sites
    }

    /// Writes `c site NUMBER "ID"` for each site, unless the ids are the numbers.
    pub fn write_comments(&self, out: &mut impl Write) -> io::Result<()> {
        if self.ids_are_numbers {
            return Ok(());
        }
        for site in 0..self.names.len() {
            let mut id = String::new();
            // JSON leaves the upper controls and the direction overrides as they are, and terminals act on them.
            for c in serde_json::to_string(self.names.id(SiteId::new(site)))?.chars() {
                match is_unprintable(c) {
                    true => id += &format!("\\u{:04x}", c as u32),
                    false => id.push(c),
                }
            }
            writeln!(out, "c site {} {id}", site + 1)?;
        }
        Ok(())
    }
}

/// The number and the id in a comment that [`Numbering::write_comments`] wrote.
pub(super) fn site_comment(line: &mut Line) -> Option<(usize, String)> {
    if !(line.take("c") && line.take("site")) {
        return None;
    }
    Some((
        line.count("").ok()?,
        serde_json::from_slice(line.rest).ok()?,
    ))
}
