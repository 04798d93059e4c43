//! Fitting the flow method's arrays to a domain, and keeping what was learnt as the domain shrinks.

use replan_graph::SiteId;
use replan_model::{Cost, Role};
use replan_paths::{UNREACHABLE, nearest_sources};

use super::{Arc, Flow, LabelBlock, Pulled, Row};
use crate::dense::ascent::Ascent;
use crate::dense::domain::{Dense, Domain};
use crate::dense::lanes::{LANES, Lanes, lane, lane_mut};
use crate::dense::potentials::{Clients, NO_SLOT, Potentials, slots};

/// The cost of a label that is gone.
const PROHIBITIVE: f32 = 1e20;

/// The sites that need a flow, with those that lie together in neighbouring columns.
fn clients(dense: Dense, anchor: SiteId) -> Clients {
    let Dense {
        instance,
        distances,
    } = dense;
    let graph = instance.graph();
    let (row, hops) = (distances.row(anchor), distances.hops_row(anchor));
    let (mut sites, mut stack) = (Vec::new(), vec![anchor]);
    let mut seen = vec![false; graph.site_count()];
    while let Some(site) = stack.pop() {
        let at = site.index();
        // Under a least count, an idle site must be connected before it may be counted.
        let matters = instance.demand[at] > 0
            || instance.reach[at] < UNREACHABLE
            || instance.role[at] == Role::Required
            || (instance.min > 1 && instance.role[at] == Role::Free);
        sites.extend((matters && site != anchor).then_some(site));
        for (next, length) in graph.arcs(site) {
            let onward =
                (row[at] + length, hops[at] + 1) == (row[next.index()], hops[next.index()]);
            if onward && !std::mem::replace(&mut seen[next.index()], true) {
                stack.push(next);
            }
        }
    }
    Clients::new(graph.site_count(), sites)
}

impl Flow {
    /// Starts with no flow and no potentials. `typical_cost` is about what a placement costs.
    pub fn new(
        dense: Dense,
        hosts: &[SiteId],
        anchor: SiteId,
        guide: &[SiteId],
        typical_cost: Cost,
    ) -> Self {
        let (instance, clients) = (dense.instance, clients(dense, anchor));
        let count = clients.sites.len().max(1) as f64;
        let demand = |site: &SiteId| instance.demand[site.index()] as f64;
        let mean = (clients.sites.iter().map(demand).sum::<f64>() / count).max(1e-9);
        let mut weights = vec![Lanes::ZERO; clients.blocks()];
        for (column, site) in clients.sites.iter().enumerate() {
            let share =
                (demand(site) / mean + crate::knob(0, 0.2) as f64).powf(crate::knob(1, 1.0) as f64);
            *lane_mut(&mut weights, column) =
                (crate::knob(2, 0.5) as f64 * share * typical_cost.max(1) as f64 / count) as f32;
        }
        Self {
            threshold: vec![Lanes::ZERO; weights.len()],
            potentials: Potentials {
                rows: vec![Lanes::ZERO; hosts.len() * weights.len()],
                clients,
                weights,
            },
            rows: hosts
                .iter()
                .map(|&site| Row {
                    site,
                    labels: 0..0,
                    step: 0.0,
                    root_cost: None,
                    root: Pulled::default(),
                    total: 0.0,
                })
                .collect(),
            guide: guide.to_vec(),
            anchor,
            age: 0,
            gain: 1.0,
            arcs: Vec::new(),
            labels: Vec::new(),
            label_block: Vec::new(),
            count_prices: Default::default(),
            counts: [
                (instance.min > 1).then_some(instance.min as f32),
                instance.limits_max().then_some(instance.max as f32),
            ],
        }
    }

    /// Takes the potentials of an ascent on the same hosts, made with `price` on each replica.
    pub fn adopt(&mut self, ascent: &Ascent, price: f32) {
        let Potentials {
            clients,
            weights,
            rows,
        } = &mut self.potentials;
        for (host, (row, potentials)) in self
            .rows
            .iter_mut()
            .zip(rows.chunks_exact_mut(weights.len()))
            .enumerate()
        {
            for client in 0..clients.sites.len() {
                *lane_mut(potentials, client) =
                    ascent.potential(client, host) / lane(weights, client);
                row.total += ascent.potential(client, host);
            }
        }
        self.count_prices = [(-price).max(0.0), price.max(0.0)].map(Pulled::at);
    }

    /// Sends every client's flow along the write tree of `replicas`, as far as the domain has it.
    pub fn follow(&mut self, dense: Dense, anchor: SiteId, replicas: &[SiteId]) {
        let graph = dense.instance.graph();
        let row_of = slots(graph.site_count(), self.rows.iter().map(|row| row.site));
        let replicas: Vec<SiteId> = replicas
            .iter()
            .copied()
            .filter(|site| row_of[site.index()] != NO_SLOT)
            .collect();
        let cells = nearest_sources(graph, &replicas);
        let Some(root) = cells.source(anchor) else {
            return;
        };
        self.rows[row_of[root.index()] as usize].root = Pulled::at(1.0);
        // Prim's algorithm gives each replica its arc from the root's side.
        let mut outside: Vec<(SiteId, SiteId)> = replicas
            .iter()
            .filter(|&&site| site != root)
            .map(|&site| (site, root))
            .collect();
        let mut arc_into = vec![None; self.rows.len()];
        while let Some(at) = (0..outside.len())
            .min_by_key(|&at| dense.distances.distance(outside[at].0, outside[at].1))
        {
            let (head, tail) = outside.swap_remove(at);
            for (other, parent) in &mut outside {
                if dense.distances.distance(head, *other)
                    < dense.distances.distance(*parent, *other)
                {
                    *parent = head;
                }
            }
            let mut arc = Arc::new(dense, &row_of, tail, head);
            (arc.bought, arc.level) = (Pulled::at(1.0), 1.0);
            arc.flow
                .resize(self.potentials.weights.len(), Pulled::default());
            arc_into[arc.head] = Some(self.arcs.len());
            self.arcs.push(arc);
        }
        for (column, &site) in self.potentials.clients.sites.iter().enumerate() {
            let (block, lane) = (column / LANES, column % LANES);
            let fill =
                |value: &mut Pulled<Lanes>| (value.now.0[lane], value.start.0[lane]) = (1.0, 1.0);
            let mut row = row_of[cells.source(site).unwrap_or(root).index()] as usize;
            let labels = self.rows[row].labels.clone();
            if let Ok(at) = self.label_block[labels.clone()].binary_search(&(block as u32)) {
                fill(&mut self.labels[labels.start + at].share);
            }
            while let Some(arc) = arc_into[row] {
                fill(&mut self.arcs[arc].flow[block]);
                row = self.arcs[arc].tail;
            }
        }
    }

    /// Gives each host of `domain` a row and its labels, keeping the potentials and shares that are left.
    pub fn fit_rows(&mut self, dense: Dense, domain: &Domain) {
        let Dense {
            instance,
            distances,
        } = dense;
        let blocks = self.potentials.weights.len();
        let old_row = slots(instance.site_count(), self.rows.iter().map(|row| row.site));
        let new_row = slots(
            instance.site_count(),
            domain.hosts.iter().map(|host| host.site),
        );
        self.arcs.retain_mut(|arc| {
            let [tail, head] = [arc.tail, arc.head].map(|row| new_row[self.rows[row].site.index()]);
            (arc.tail, arc.head) = (tail as usize, head as usize);
            tail != NO_SLOT && head != NO_SLOT
        });
        let per_weight: Vec<Lanes> = self
            .potentials
            .weights
            .iter()
            .map(|&block| Lanes(block.0.map(f32::recip)))
            .collect();
        let mut costs = vec![Lanes::splat(PROHIBITIVE); blocks];
        let mut rows = Vec::with_capacity(domain.hosts.len());
        let first_fit = self.labels.is_empty();
        // Hosts keep their order and labels only go, so the arrays shrink in place.
        let mut filled = 0;
        for (at, host) in domain.hosts.iter().enumerate() {
            let (from_host, mut root_cost) = (distances.row(host.site), None);
            for label in &host.labels {
                let access = instance.demand[label.site.index()] * from_host[label.site.index()];
                if let Some(column) = self.potentials.clients.column_of(label.site) {
                    *lane_mut(&mut costs, column) = access as f32 * lane(&per_weight, column);
                } else if Some(label.site) == domain.anchor {
                    root_cost = Some((access + instance.price[host.site.index()]) as f32);
                }
            }
            let was = old_row[host.site.index()] as usize;
            self.potentials
                .rows
                .copy_within(was * blocks..(was + 1) * blocks, at * blocks);
            let (first, root, total) = (
                filled,
                root_cost.map_or(Pulled::default(), |_| self.rows[was].root),
                self.rows[was].total,
            );
            let gone = Lanes::splat(PROHIBITIVE);
            if first_fit {
                for (block, cost) in costs
                    .iter_mut()
                    .enumerate()
                    .filter(|(_, cost)| **cost != gone)
                {
                    self.labels.push(LabelBlock {
                        cost: std::mem::replace(cost, gone),
                        share: Pulled::default(),
                    });
                    self.label_block.push(block as u32);
                    filled += 1;
                }
            } else {
                for old in self.rows[was].labels.clone() {
                    let block = self.label_block[old];
                    let cost = std::mem::replace(&mut costs[block as usize], gone);
                    if cost != gone {
                        let share = self.labels[old].share;
                        (self.labels[filled], self.label_block[filled]) =
                            (LabelBlock { cost, share }, block);
                        filled += 1;
                    }
                }
            }
            rows.push(Row {
                site: host.site,
                labels: first..filled,
                step: 0.0,
                root_cost,
                root,
                total,
            });
        }
        self.potentials.rows.truncate(rows.len() * blocks);
        self.labels.truncate(filled);
        self.label_block.truncate(filled);
        self.rows = rows;
    }

    /// Keeps the arcs that carry flow, and adds each host's cheapest feeds by their exact values.
    pub fn choose_core(&mut self, dense: Dense, domain: &Domain) {
        let per_host = crate::knob(10, 4.0) as usize;
        let row_of = slots(
            dense.instance.site_count(),
            self.rows.iter().map(|row| row.site),
        );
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
            if cheapest.len() > kept + per_host {
                cheapest.select_nth_unstable(kept + per_host);
                cheapest.truncate(kept + per_host);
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

    /// Multiplies the weights by `factor`, which makes the potentials move faster and the flows slower.
    pub fn reweigh(&mut self, factor: f32) {
        let factor = (self.gain * factor).clamp(crate::knob(27, 0.02), 1e4) / self.gain;
        self.gain *= factor;
        self.potentials
            .weights
            .iter_mut()
            .for_each(|block| block.0 = block.0.map(|weight| weight * factor));
        let costs = self.labels.iter_mut().map(|labels| &mut labels.cost);
        for block in self
            .potentials
            .rows
            .iter_mut()
            .chain(&mut self.threshold)
            .chain(costs)
        {
            block.0 = block.0.map(|units| units * factor.recip());
        }
    }

    /// The extent to which each host is a replica in the relaxation.
    pub fn openness(&self) -> Vec<(SiteId, f32)> {
        let mut openness: Vec<_> = self
            .rows
            .iter()
            .map(|row| (row.site, row.root.now))
            .collect();
        self.arcs
            .iter()
            .for_each(|arc| openness[arc.head].1 += arc.level);
        openness
    }

    pub fn bytes(&self) -> usize {
        let flows: usize = self.arcs.iter().map(|arc| 2 * arc.flow.len()).sum();
        size_of::<Lanes>() * (flows + self.potentials.rows.len() + 3 * self.labels.len())
    }
}

impl Arc {
    fn new(dense: Dense, row_of: &[u32], tail: SiteId, head: SiteId) -> Self {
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
