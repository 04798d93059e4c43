//! Direct writes, as facility location: a replica's price includes every writer's distance to it.
//!
//! Where those sums are only lower bounds, every bound is still true. Each round makes them exact at
//! and near the replicas that it chose, until a solution is optimal on exact prices.

use replan_model::Stop;

use super::Writes;
use super::sums::Sums;
use crate::search::{Effort, Job, Outcome, Search};
use crate::{SolveError, Stage, plan};

pub(super) fn solve(writes: &Writes, job: &Job, search: &Search) -> Result<Outcome, SolveError> {
    let mut sums = Sums::new(writes, search);
    let mut known = Outcome {
        best: writes.evaluate(job.start.to_vec()),
        ..Outcome::nothing()
    };
    loop {
        let model = &writes.charging(|site| sums.least[site.index()]);
        let start = &known
            .best
            .as_ref()
            .map_or(job.start.to_vec(), |best| best.replicas.clone());
        if sums.inexact().next().is_none() {
            return Ok(plan::solve(
                &Job {
                    model,
                    start,
                    ..*job
                },
                search,
            )?
            .or(known));
        }
        // A proof on prices that are about to change is worth only what it takes no branching.
        let round = Job {
            model,
            start,
            effort: job.effort.min(Effort::Root),
            ..*job
        };
        let outcome = plan::solve(&round, &search.apart().remembering(&search.memory))?;
        let chosen = outcome
            .best
            .as_ref()
            .map_or(Vec::new(), |best| best.replicas.clone());
        known = outcome
            .relaxing(|replicas| writes.evaluate(replicas))
            .or(known);
        let cost = known.best.as_ref().map(|best| best.cost);
        let is_enough = job.effort == Effort::Glance && cost.is_some();
        let end = search.report(Stage::Bounds, cost, known.bound).err();
        match known
            .stopped
            .map(|_| end.or(is_enough.then_some(Stop::HeuristicOnly)))
        {
            Some(None) => sums.learn_more(&chosen, &search.budget),
            stopped => {
                return Ok(Outcome {
                    stopped: stopped.flatten(),
                    ..known
                });
            }
        }
    }
}
