//! What a replica set costs in the model.

use replan_graph::SiteId;
use replan_model::{Cost, ReplicaSet};
use replan_paths::UNREACHABLE;

use super::{Model, NEVER, Transport};

impl Model {
    /// Prices `replicas`; `None` if they break a row or cannot serve every client.
    pub fn evaluate(&self, mut replicas: Vec<SiteId>) -> Option<ReplicaSet> {
        replicas.sort_unstable();
        replicas.dedup();
        self.rows.allow(&replicas).then_some(())?;
        let mut cost = self.access(&replicas)?;
        if self.tree_rate > 0 && replicas.len() > 1 {
            cost += self.tree_rate * self.lengths.spanning_length(&replicas)?;
        }
        cost += replicas
            .iter()
            .map(|site| self.price[site.index()])
            .sum::<Cost>();
        Some(ReplicaSet { cost, replicas })
    }

    /// Calls `visit(client, cost)` for each client that `replica` may serve.
    fn each_served(&self, replica: SiteId, mut visit: impl FnMut(usize, Cost)) {
        self.lengths
            .around(replica, UNREACHABLE, |client, back, there| {
                if self.is_client[client.index()]
                    && let Some(cost) = self.cost(client, replica, there, back)
                {
                    visit(client.index(), cost);
                }
            });
    }

    /// By site: its cheapest choice as (cost, replica), whatever the capacities. The cost is [`NEVER`]
    /// if it has none.
    pub(crate) fn cheapest(&self, replicas: &[SiteId]) -> Vec<(Cost, SiteId)> {
        let alone = |site: SiteId| {
            (
                self.unserved(site) * Cost::from(self.is_client[site.index()]),
                site,
            )
        };
        if self.lengths.triangle_slack().is_some()
            && self.allowed.is_none()
            && self.surcharge.is_none()
        {
            let mut choices = self.lengths.nearest(replicas);
            for (site, choice) in self.sites().zip(&mut choices) {
                let (length, replica) = *choice;
                let cost = (length < UNREACHABLE).then(|| self.cost(site, replica, length, length));
                *choice = (cost.flatten().unwrap_or(NEVER).min(alone(site).0), replica);
            }
            return choices;
        }
        let mut choices: Vec<_> = self.sites().map(alone).collect();
        for &replica in replicas {
            self.each_served(replica, |at, cost| {
                choices[at] = choices[at].min((cost, replica))
            });
        }
        choices
    }

    fn access(&self, replicas: &[SiteId]) -> Option<Cost> {
        let choices = self.cheapest(replicas);
        let least = choices
            .iter()
            .map(|it| (it.0 < NEVER).then_some(it.0))
            .sum::<Option<Cost>>()?;
        let Some(capacities) = &self.capacities else {
            return Some(least);
        };
        let mut left = capacities.room.clone();
        (choices.iter().zip(&capacities.load)).for_each(|(it, load)| left[it.1.index()] -= load);
        if left.iter().all(|&left| left >= 0) {
            return Some(least);
        }
        let mut options = Vec::new();
        for (at, &replica) in replicas.iter().enumerate() {
            self.each_served(replica, |client, cost| options.push((client, at, cost)));
        }
        let clients = self.sites().map(|it| match self.is_client[it.index()] {
            true => (self.load(it), self.unserved(it)),
            false => (0, 0),
        });
        let room = replicas.iter().map(|it| capacities.room[it.index()]);
        Some(Transport::of(room, clients, options)?.solve(NEVER.into())? as Cost)
    }
}
