//! Connected components.

use std::collections::VecDeque;

use crate::{Graph, SiteId};

/// The connected components of a graph, numbered in the order of their lowest sites.
#[derive(Clone, Debug)]
pub struct Components {
    of: Vec<u32>,
    count: usize,
}

impl Components {
    /// The number of components.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The component that holds `site`.
    pub fn of(&self, site: SiteId) -> usize {
        self.of[site.index()] as usize
    }

    /// The sites of each component, in ascending order.
    pub fn members(&self) -> Vec<Vec<SiteId>> {
        let mut members = vec![Vec::new(); self.count];
        for (site, &component) in self.of.iter().enumerate() {
            members[component as usize].push(SiteId::new(site));
        }
        members
    }
}

impl Graph {
    /// Finds the connected components in linear time.
    pub fn components(&self) -> Components {
        const UNSEEN: u32 = u32::MAX;
        let mut of = vec![UNSEEN; self.site_count()];
        let (mut count, mut queue) = (0, VecDeque::new());
        for start in self.sites() {
            if of[start.index()] != UNSEEN {
                continue;
            }
            of[start.index()] = count as u32;
            // Breadth first, since the processor can then fetch several sites' links at once.
            queue.push_back(start);
            while let Some(site) = queue.pop_front() {
                for &next in self.neighbours(site) {
                    if of[next.index()] == UNSEEN {
                        of[next.index()] = count as u32;
                        queue.push_back(next);
                    }
                }
            }
            count += 1;
        }
        Components { of, count }
    }
}
