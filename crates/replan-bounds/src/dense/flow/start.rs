//! Where the flow method starts: the clients' weights, an ascent's potentials and a placement's flows.

use replan_graph::SiteId;
use replan_model::{Cost, Role};
use replan_paths::nearest_sources;

use super::mix::Pulled;
use super::shares::Shares;
use super::{Arc, Flow, Row};
use crate::dense::ascent::Ascent;
use crate::dense::domain::Dense;
use crate::dense::lanes::{LANES, Lanes, lane, lane_mut};
use crate::dense::potentials::{Clients, NO_SLOT, Potentials};
use crate::dense::write_tree::WriteTree;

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
        let counts = instance.role[at] == Role::Required
            || (instance.min > 1 && instance.role[at] == Role::Free);
        sites.extend((site != anchor && (counts || dense.is_client(site))).then_some(site));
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
    /// Starts with no potentials, and with the flows of `guide`, which costs about `typical_cost`.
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
        let mean_demand = (clients.sites.iter().map(demand).sum::<f64>() / count).max(1e-9);
        let cheapest_price = hosts
            .iter()
            .map(|site| instance.price[site.index()])
            .min()
            .unwrap_or(0);
        // A client's potentials grow with its demand, and all of them with what is at stake.
        let unit = 0.3 * (typical_cost - cheapest_price).max(1) as f64 / count;
        let mut weights = vec![Lanes::ZERO; clients.blocks()];
        for (column, site) in clients.sites.iter().enumerate() {
            *lane_mut(&mut weights, column) = (unit * (demand(site) / mean_demand + 0.2)) as f32;
        }
        Self {
            shares: Shares::new(weights.len()),
            potentials: Potentials {
                rows: vec![Lanes::ZERO; hosts.len() * weights.len()],
                clients,
                weights,
            },
            anchor,
            cheapest_price,
            rows: hosts
                .iter()
                .map(|&site| Row {
                    site,
                    ..Row::default()
                })
                .collect(),
            arcs: Vec::new(),
            count_prices: Default::default(),
            counts: [
                (instance.min > 1).then_some(instance.min as f32),
                instance.limits_max().then_some(instance.max as f32),
            ],
            guide: guide.to_vec(),
            age: 0,
            gain: 1.0,
        }
    }

    /// Takes the potentials of an ascent on the same hosts, made with `price` on each replica.
    pub fn adopt(&mut self, ascent: &Ascent, price: f32) {
        let Potentials {
            clients,
            weights,
            rows,
        } = &mut self.potentials;
        for client in 0..clients.sites.len() {
            let per_weight = lane(weights, client).recip();
            for (host, potential) in ascent.potentials(client) {
                *lane_mut(&mut rows[host * weights.len()..], client) = potential * per_weight;
                self.rows[host].total += potential;
            }
        }
        self.count_prices = [(-price).max(0.0), price.max(0.0)].map(Pulled::at);
    }

    /// Sends every client's flow along the write tree of the guide, as far as its hosts are left.
    pub(super) fn follow_guide(&mut self, dense: Dense) {
        let row_of = self.row_of(dense);
        let mut replicas = std::mem::take(&mut self.guide);
        replicas.retain(|site| row_of[site.index()] != NO_SLOT);
        // The tree is rooted at the last replica.
        replicas.sort_unstable_by_key(|site| std::cmp::Reverse(row_of[site.index()]));
        let Some(&root) = replicas.last() else { return };
        self.rows[row_of[root.index()] as usize].root = Pulled::at(1.0);
        let (mut tree, mut arc_into) = (WriteTree::default(), vec![None; self.rows.len()]);
        tree.span(dense.distances, &replicas);
        for [parent, child] in tree.links() {
            let mut arc = Arc::new(dense, &row_of, replicas[parent], replicas[child]);
            (arc.bought, arc.level) = (Pulled::at(1.0), 1.0);
            arc.flow
                .resize(self.potentials.weights.len(), Pulled::default());
            arc_into[arc.head] = Some(self.arcs.len());
            self.arcs.push(arc);
        }
        let cells = nearest_sources(dense.instance.graph(), &replicas);
        for (column, &site) in self.potentials.clients.sites.iter().enumerate() {
            let mut row = row_of[cells.source(site).unwrap_or(root).index()] as usize;
            self.shares.assign(row, column);
            while let Some(arc) = arc_into[row] {
                self.arcs[arc].flow[column / LANES].fill_lane(column % LANES);
                row = self.arcs[arc].tail;
            }
        }
    }
}
