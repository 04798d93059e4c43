//! Which sites are kept: all, or those of the largest component.

use replan_graph::{Graph, Names, SiteId};

use crate::AssumptionKind;
use crate::assumption::Notes;
use crate::wording::{Touched, counted, site_name};

/// The new number of each site that is kept; `None` when all are.
#[derive(Default)]
pub(crate) struct Selection(Option<Vec<Option<SiteId>>>);

impl Selection {
    /// The component with the most sites; of equals, the one whose site comes first.
    pub fn largest_component(graph: &Graph, names: &Names, notes: &mut Notes) -> Self {
        let components = graph.components();
        let mut sizes = vec![0usize; components.count()];
        for site in graph.sites() {
            sizes[components.of(site)] += 1;
        }
        let largest = (0..sizes.len()).rev().max_by_key(|&index| sizes[index]);
        let (mut kept, mut dropped) = (0, Touched::default());
        let renumber = |site| {
            if Some(components.of(site)) != largest {
                dropped.add(|| site_name(names, site));
                return None;
            }
            kept += 1;
            Some(SiteId::new(kept - 1))
        };
        let numbers = graph.sites().map(renumber).collect();
        let Some(dropped) = dropped.describe("site") else {
            return Self::default();
        };
        let others = counted(sizes.len() - 1, "other component");
        let message = format!("`largest_component` left out {dropped} in {others}");
        notes.add(AssumptionKind::Components, message);
        Self(Some(numbers))
    }

    #[inline]
    pub fn renumber(&self, site: SiteId) -> Option<SiteId> {
        self.0
            .as_ref()
            .map_or(Some(site), |numbers| numbers[site.index()])
    }

    #[inline]
    pub fn keeps(&self, site: SiteId) -> bool {
        self.renumber(site).is_some()
    }

    /// Of one value a site, those of the sites that are kept.
    pub fn kept<T>(&self, values: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let numbered = values.into_iter().enumerate();
        numbered.filter_map(|(site, value)| self.keeps(SiteId::new(site)).then_some(value))
    }

    /// The same as a list.
    pub fn filter<T>(&self, values: Vec<T>) -> Vec<T> {
        self.kept(values).collect()
    }

    pub fn filter_names(&self, names: Names) -> Names {
        if self.0.is_none() {
            return names;
        }
        let mut kept = Names::default();
        for site in self.kept(0..names.len()).map(SiteId::new) {
            kept.push(names.id(site), names.label(site));
        }
        kept
    }
}
