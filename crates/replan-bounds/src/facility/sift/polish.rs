//! Local search on the whole model, among a sample of the candidates that is densest near the replicas.

use replan_graph::SiteId;
use replan_model::{Budget, ReplicaSet, Role, Stop};

use super::{Sifter, confined, relax, sample};
use crate::Setup;
use crate::facility::{Facility, Warm};

/// A list must hold a second replica, which is about this many times as far as the rim of the first one's clients.
const SECOND: f64 = 1.6;
/// The candidates that are drawn near each replica, at most.
const NEIGHBOURS: usize = 24;

impl Sifter {
    /// Searches from `start` and from the incumbent `best`, and tries the `likely` candidates too.
    pub(super) fn polish(
        &mut self,
        start: &[SiteId],
        likely: &[SiteId],
        best: &mut Option<ReplicaSet>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let _span = tracing::debug_span!("polish").entered();
        let held = best
            .as_ref()
            .map_or(Vec::new(), |best| best.replicas.clone());
        let starts = if held.is_empty() || held == start {
            vec![start]
        } else {
            vec![start, &held]
        };
        let mut lambdas = relax::lambdas_around(&self.model, start);
        lambdas.iter_mut().for_each(|lambda| *lambda *= SECOND);
        let density = self.density_of(&lambdas);
        let ((stride, size), mut sites) = (self.sizes(density), [start, &held, likely].concat());
        for replicas in &starts {
            budget.check()?;
            sites.extend(self.neighbours(replicas, size / 4));
        }
        sites.extend(self.spread(size / 4));
        budget.check()?;
        let model = &sample::of_clients(confined(&self.model, sites), stride, &mut self.rng);
        let lambdas = sample::carry_over(&lambdas, &self.model, model);
        let lists = Facility::new(Setup::plain(model), Warm::Multipliers(&lambdas), budget)?;
        let (sites, free) = (
            &lists.lists.sites,
            Vec::from_iter(lists.with_role(Role::Free)),
        );
        for replicas in starts.into_iter().take_while(|_| budget.check().is_ok()) {
            let open: Vec<bool> = sites
                .iter()
                .map(|it| replicas.binary_search(it).is_ok())
                .collect();
            let open = lists.local_search(&open, &free, budget);
            let found = self.model.evaluate(
                (0..open.len())
                    .filter(|&at| open[at])
                    .map(|at| sites[at])
                    .collect(),
            );
            *best = best
                .take()
                .into_iter()
                .chain(found)
                .min_by_key(|it| it.cost);
        }
        Ok(())
    }

    /// About `count` candidates near `replicas`: the nearer, the likelier, and of two the cheaper.
    fn neighbours(&mut self, replicas: &[SiteId], count: usize) -> Vec<SiteId> {
        let (model, nearest) = (&self.model, self.model.lengths.nearest(replicas));
        let mut free: Vec<_> = (model.rows.sites_with(Role::Free))
            .map(|it| (nearest[it.index()].1, nearest[it.index()].0, it))
            .collect();
        free.sort_unstable();
        let mut drawn = Vec::new();
        for cell in free.chunk_by(|a, b| a.0 == b.0) {
            for _ in 0..count.div_ceil(replicas.len().max(1)).min(NEIGHBOURS) {
                let far = (cell.len() as f64).powf(self.rng.f64()) as usize;
                let few = (0..=self.rng.usize(..4))
                    .map(|_| cell[self.rng.usize(..=far).min(cell.len() - 1)].2);
                drawn.extend(
                    few.collect::<Vec<_>>()
                        .into_iter()
                        .min_by_key(|it| model.price[it.index()]),
                );
            }
        }
        drawn
    }
}
