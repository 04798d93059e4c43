//! Where the flow method starts: the clients' weights, an ascent's potentials and a placement's flows.

use replan_graph::{Graph, SiteId};
use replan_model::{Cost, Role};
use replan_paths::DistanceMatrix;

use super::mix::Pulled;
use super::multipliers::sides;
use super::shares::Shares;
use super::{Arc, Flow, Slot};
use crate::tree::Dense;
use crate::tree::ascent::Ascent;
use crate::tree::lanes::{LANES, Lanes, lane, lane_mut};
use crate::tree::potentials::{Clients, NO_SLOT, Potentials};
use crate::tree::spanning::WriteTree;
use crate::tree::tuning;

/// The sites that need a flow. On a graph, those that lie together get neighbouring columns.
fn clients(dense: &Dense, anchor: SiteId) -> Clients {
    let table = dense.table;
    // An idle candidate must be connected before it may count toward a row or offer its capacity.
    let mut counts = vec![table.rows.min > 1 || table.capacities.is_some(); dense.site_count()];
    for row in table.rows.others.iter().filter(|row| row.low > 0) {
        row.sites
            .iter()
            .for_each(|site| counts[site.index()] = true);
    }
    let mut sites = match dense.routes() {
        Some((graph, distances)) => depth_first(graph, distances, anchor),
        None => dense.sites().collect(),
    };
    sites.retain(|&site| {
        let role = dense.role[site.index()];
        let must_connect = role == Role::Required || (role == Role::Free && counts[site.index()]);
        site != anchor && (must_connect || dense.is_client(site))
    });
    Clients::new(dense.site_count(), sites)
}

/// Every site, in a depth-first order of the shortest paths from `root`.
fn depth_first(graph: &Graph, distances: &DistanceMatrix, root: SiteId) -> Vec<SiteId> {
    let (row, hops) = (distances.row(root), distances.hops_row(root));
    let (mut sites, mut stack) = (Vec::new(), vec![root]);
    let mut seen = vec![false; graph.site_count()];
    while let Some(site) = stack.pop() {
        sites.push(site);
        for (next, length) in graph.arcs(site) {
            let (at, onward) = (site.index(), (row[next.index()], hops[next.index()]));
            if (row[at] + length, hops[at] + 1) == onward
                && !std::mem::replace(&mut seen[next.index()], true)
            {
                stack.push(next);
            }
        }
    }
    sites
}

impl Flow {
    /// Starts with no potentials, and with the flows of `guide`, which costs about `typical_cost`.
    pub fn new(
        dense: &Dense,
        candidates: &[SiteId],
        anchor: SiteId,
        guide: &[SiteId],
        typical_cost: Cost,
    ) -> Self {
        let (capacities, clients) = (dense.table.capacities.as_ref(), clients(dense, anchor));
        let count = clients.sites.len().max(1) as f64;
        let demand = |site: &SiteId| dense.demand[site.index()] as f64;
        let mean_demand = (clients.sites.iter().map(demand).sum::<f64>() / count).max(1e-9);
        let cheapest_price = candidates
            .iter()
            .map(|&site| dense.price(site))
            .min()
            .unwrap_or(0);
        // A client's potentials grow with its demand, and all of them with what is at stake.
        let unit = tuning::WEIGHT_SHARE * (typical_cost - cheapest_price).max(1) as f64 / count;
        let mut weights = vec![Lanes::ZERO; clients.blocks()];
        let mut loads = capacities.map_or_else(Vec::new, |_| weights.clone());
        for (column, site) in clients.sites.iter().enumerate() {
            let least = match capacities.is_some() && dense.role[site.index()] != Role::Forbidden {
                true => tuning::CANDIDATE_WEIGHT,
                false => tuning::IDLE_WEIGHT,
            };
            *lane_mut(&mut weights, column) = (unit * (demand(site) / mean_demand + least)) as f32;
            if capacities.is_some() {
                *lane_mut(&mut loads, column) = dense.load[site.index()] as f32;
            }
        }
        Self {
            shares: Shares::new(weights.len()),
            potentials: Potentials {
                rows: vec![Lanes::ZERO; candidates.len() * weights.len()],
                clients,
                weights,
            },
            anchor,
            cheapest_price,
            slots: candidates
                .iter()
                .map(|&site| Slot {
                    site,
                    room: capacities.map_or(0.0, |it| it.room[site.index()] as f32),
                    ..Slot::default()
                })
                .collect(),
            arcs: Vec::new(),
            sides: sides(dense, candidates.len()),
            loads,
            guide: guide.to_vec(),
            age: 0,
            gain: 1.0,
        }
    }

    /// Takes the potentials of an ascent on the same candidates, made with `on_count` as the multiplier on the count.
    pub fn adopt(&mut self, ascent: &Ascent, on_count: f32) {
        let Potentials {
            clients,
            weights,
            rows,
        } = &mut self.potentials;
        for client in 0..clients.sites.len() {
            let per_weight = lane(weights, client).recip();
            for (candidate, potential) in ascent.potentials(client) {
                *lane_mut(&mut rows[candidate * weights.len()..], client) = potential * per_weight;
                self.slots[candidate].total += potential;
            }
        }
        for side in self.sides.iter_mut().filter(|side| side.row.is_none()) {
            side.multiplier = Pulled::at(if side.is_upper { on_count } else { -on_count }.max(0.0));
        }
    }

    /// Sends every client's flow along the write tree of the guide, as far as its candidates are left.
    pub(super) fn follow_guide(&mut self, dense: &Dense) {
        let slot_of = self.slot_of(dense);
        let mut replicas = std::mem::take(&mut self.guide);
        replicas.retain(|site| slot_of[site.index()] != NO_SLOT);
        // The tree is rooted at the last replica.
        replicas.sort_unstable_by_key(|site| std::cmp::Reverse(slot_of[site.index()]));
        let Some(&root) = replicas.last() else { return };
        self.slots[slot_of[root.index()] as usize].root = Pulled::at(1.0);
        let (mut tree, mut arc_into) = (WriteTree::default(), vec![None; self.slots.len()]);
        tree.span(dense, &replicas);
        for [parent, child] in tree.links() {
            if dense.link_row(replicas[parent])[replicas[child].index()] > dense.longest_link {
                continue;
            }
            let mut arc = Arc::new(dense, &slot_of, replicas[parent], replicas[child]);
            (arc.bought, arc.level) = (Pulled::at(1.0), 1.0);
            arc.flow
                .resize(self.potentials.weights.len(), Pulled::default());
            arc_into[arc.head] = Some(self.arcs.len());
            self.arcs.push(arc);
        }
        for (column, &site) in self.potentials.clients.sites.iter().enumerate() {
            let first = replicas
                .iter()
                .min_by_key(|&&replica| dense.rank(site, replica));
            let mut row = slot_of[first.unwrap_or(&root).index()] as usize;
            self.shares.assign(row, column);
            while let Some(arc) = arc_into[row] {
                self.arcs[arc].flow[column / LANES].fill_lane(column % LANES);
                row = self.arcs[arc].tail;
            }
        }
    }
}
