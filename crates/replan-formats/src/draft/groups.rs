//! Nodes that only hold other nodes, as a box in a drawing does.

use replan_graph::SiteId;

use super::{Draft, Ids};
use crate::AssumptionKind;
use crate::assumption::Notes;
use crate::wording::{Touched, quoted};

impl Draft<'_> {
    /// Removes those of `groups` at which no link ends: each would need a replica of its own.
    pub fn remove_groups(&mut self, groups: &[SiteId], notes: &mut Notes) {
        if groups.is_empty() {
            return;
        }
        let mut is_site = vec![true; self.ids.len()];
        for group in groups {
            is_site[group.index()] = false;
        }
        for link in &self.links {
            (is_site[link.from.index()], is_site[link.to.index()]) = (true, true);
        }
        let (mut ids, mut removed) = (Ids::default(), Touched::default());
        let mut renumbered = Vec::with_capacity(is_site.len());
        for (site, &is_site) in is_site.iter().enumerate() {
            let id = self.ids.names.id(SiteId::new(site));
            renumbered.push(is_site.then(|| ids.add(id)));
            if !is_site {
                removed.add(|| quoted(id));
            }
        }
        for link in &mut self.links {
            for end in [&mut link.from, &mut link.to] {
                *end = renumbered[end.index()].expect("a link's end is kept");
            }
        }
        (self.site_attributes).renumber(|row| renumbered[row].map(SiteId::index));
        let mut kept = is_site.iter();
        self.declared_at.retain(|_| kept.next() == Some(&true));
        self.ids = ids;
        if let Some(removed) = removed.describe("group") {
            let message =
                format!("left out {removed}: a group is a site only if a link ends at it");
            notes.add(AssumptionKind::Layout, message);
        }
    }
}
