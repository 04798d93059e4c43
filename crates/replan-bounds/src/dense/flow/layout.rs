//! Fitting the flow method's arrays to a domain, and keeping what was learnt as the domain shrinks.

use replan_graph::SiteId;

use super::mix::Pulled;
use super::{Arc, Flow, Row};
use crate::dense::domain::{Dense, Domain};
use crate::dense::lanes::{Lanes, lane, lane_mut};
use crate::dense::potentials::{NO_SLOT, Potentials, slots};

/// The idle feeds into each host that the core holds ready.
const SPARE_FEEDS: usize = 4;

impl Flow {
    /// By site, its row.
    pub(super) fn row_of(&self, dense: Dense) -> Vec<u32> {
        slots(
            dense.instance.site_count(),
            self.rows.iter().map(|row| row.site),
        )
    }

    /// Gives each host of `domain` a row and its labels, keeping the potentials and shares that are left.
    pub(super) fn fit_rows(&mut self, dense: Dense, domain: &Domain) {
        let Dense {
            instance,
            distances,
        } = dense;
        let old_row = self.row_of(dense);
        let new_row = slots(
            instance.site_count(),
            domain.hosts.iter().map(|host| host.site),
        );
        self.arcs.retain_mut(|arc| {
            let [tail, head] = [arc.tail, arc.head].map(|row| new_row[self.rows[row].site.index()]);
            (arc.tail, arc.head) = (tail as usize, head as usize);
            tail != NO_SLOT && head != NO_SLOT
        });
        let Potentials {
            clients,
            weights,
            rows: potentials,
        } = &mut self.potentials;
        let per_weight: Vec<Lanes> = weights
            .iter()
            .map(|block| Lanes(block.0.map(f32::recip)))
            .collect();
        let width = weights.len();
        self.shares.refit(domain.hosts.len(), |at, costs| {
            let host = &domain.hosts[at];
            let (from_host, was, mut root_cost) = (
                distances.row(host.site),
                old_row[host.site.index()] as usize,
                None,
            );
            for label in &host.labels {
                let access = instance.demand[label.site.index()] * from_host[label.site.index()];
                if let Some(column) = clients.column_of(label.site) {
                    *lane_mut(costs, column) = access as f32 * lane(&per_weight, column);
                } else if label.site == self.anchor {
                    root_cost = Some(
                        (access + instance.price[host.site.index()] - self.cheapest_price) as f32,
                    );
                }
            }
            potentials.copy_within(was * width..(was + 1) * width, at * width);
            let root = root_cost.map_or(Pulled::default(), |_| self.rows[was].root);
            self.rows[at] = Row {
                root_cost,
                root,
                ..self.rows[was]
            };
            (was, clients.column_of(host.site))
        });
        potentials.truncate(domain.hosts.len() * width);
        self.rows.truncate(domain.hosts.len());
    }

    /// Keeps the arcs that carry flow, and adds each host's cheapest feeds by their exact values.
    pub(super) fn choose_core(&mut self, dense: Dense, domain: &Domain) {
        let row_of = self.row_of(dense);
        let mut carrying = std::mem::take(&mut self.arcs);
        carrying.retain(|arc| arc.level > 0.0);
        carrying.sort_by_key(|arc| arc.head);
        let mut carrying = carrying.into_iter().peekable();
        let mut cheapest = Vec::new();
        for (head, host) in domain.hosts.iter().enumerate() {
            let first = self.arcs.len();
            while let Some(arc) = carrying.next_if(|arc| arc.head == head) {
                let tail = self.rows[arc.tail].site;
                self.arcs.extend(
                    host.feeds
                        .iter()
                        .any(|feed| feed.tail == tail)
                        .then_some(arc),
                );
            }
            let kept = self.arcs.len() - first;
            cheapest.clear();
            cheapest.extend(host.feeds.iter().map(|feed| (feed.value, feed.tail)));
            if cheapest.len() > kept + SPARE_FEEDS {
                cheapest.select_nth_unstable(kept + SPARE_FEEDS);
                cheapest.truncate(kept + SPARE_FEEDS);
            }
            for &(_, tail) in &cheapest {
                if self.arcs[first..first + kept]
                    .iter()
                    .all(|arc| self.rows[arc.tail].site != tail)
                {
                    self.arcs.push(Arc::new(dense, &row_of, tail, host.site));
                }
            }
        }
    }
}

impl Arc {
    pub fn new(dense: Dense, row_of: &[u32], tail: SiteId, head: SiteId) -> Self {
        let cost = dense.instance.tree_rate * dense.distances.distance(head, tail)
            + dense.instance.price[head.index()];
        Self {
            tail: row_of[tail.index()] as usize,
            head: row_of[head.index()] as usize,
            cost: cost as f32,
            bought: Pulled::default(),
            level: 0.0,
            flow: Vec::new(),
        }
    }
}
