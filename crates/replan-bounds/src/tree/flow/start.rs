//! Where the flow method starts: the clients' weights, an ascent's potentials and a placement's flows.

use replan_graph::SiteId;
use replan_model::{Cost, Role};

use super::mix::Pulled;
use super::multipliers::sides;
use super::shares::Shares;
use super::{Arc, Flow, Slot};
use crate::local_search::WriteTree;
use crate::tree::Dense;
use crate::tree::ascent::Ascent;
use crate::tree::clients::{Clients, NO_SLOT};
use crate::tree::lanes::{LANES, Lanes, lane, lane_mut};
use crate::tree::potentials::Potentials;
use crate::tree::tuning;

impl Flow {
    /// Starts with no potentials, and with the flows of `guide`, which costs about `typical_cost`.
    pub fn new(
        dense: &Dense,
        candidates: &[SiteId],
        anchor: SiteId,
        clients: Clients,
        guide: &[SiteId],
        typical_cost: Cost,
    ) -> Self {
        let capacities = dense.model.capacities.as_ref();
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
            shares: Shares::new(&weights, candidates.len(), clients.are_grouped),
            potentials: Potentials::new(clients, weights, candidates.len()),
            offsets: Vec::new(),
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

    /// Takes the potentials of an ascent on the same candidates. The rows must be full.
    pub fn adopt(&mut self, ascent: &Ascent) {
        let Potentials {
            clients,
            weights,
            tiles,
            ..
        } = &mut self.potentials;
        for client in 0..clients.sites.len() {
            let per_weight = lane(weights, client).recip();
            for (candidate, potential) in ascent.potentials(client) {
                *lane_mut(&mut tiles[candidate * weights.len()..], client) = potential * per_weight;
                self.slots[candidate].total += potential;
            }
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
        tree.span(dense, &Vec::from_iter(replicas.iter().map(|it| it.index())));
        for [parent, child] in tree.links() {
            if dense.link_row(replicas[parent])[replicas[child].index()] > dense.longest_link {
                continue;
            }
            let mut arc = Arc::new(dense, &slot_of, replicas[parent], replicas[child]);
            (arc.bought, arc.level) = (Pulled::at(1.0), 1.0);
            arc.flow = vec![Pulled::default(); self.potentials.row(arc.head).len()];
            arc_into[arc.head] = Some(self.arcs.len());
            self.arcs.push(arc);
        }
        let (clients, layout) = (&self.potentials.clients, &self.potentials.layout);
        for (column, &site) in clients.sites.iter().enumerate() {
            let first = replicas
                .iter()
                .min_by_key(|&&replica| dense.rank(site, replica));
            let mut row = slot_of[first.unwrap_or(&root).index()] as usize;
            self.shares.assign(row, column);
            while let Some(arc) = arc_into[row] {
                let (arc, block) = (&mut self.arcs[arc], column / LANES);
                if let Some(offset) = layout.offset(row, block) {
                    arc.flow[offset].add_to_lane(column % LANES, 1.0);
                }
                if let Some(offset) = layout.offset(row, clients.blocks() + block / LANES) {
                    arc.flow[offset].add_to_lane(block % LANES, self.shares.part(column));
                }
                row = arc.tail;
            }
        }
    }
}
