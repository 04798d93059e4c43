//! Rules and policies on a graph that is too large for a model of all pairs.
//!
//! The paper's model without them is a relaxation, and the engines for large graphs bound it. If its
//! placement breaks a row, the rows alone are solved for one near it. That decides the role of every
//! site that a row could object to, and the same engines then place the rest.

use replan_bounds::Model;
use replan_graph::SiteId;
use replan_model::{Budget, Role, Rows, Stop};

use super::{Question, routed};
use crate::branch_and_bound::{self, Effort, Job};
use crate::policy::Writes;
use crate::search::{Outcome, Search, cheaper};
use crate::{Engine, SolveError};

/// The share of the time left that each of the two solves gets.
const SHARE: f64 = 0.35;

pub(super) fn solve(
    question: &Question,
    writes: &Writes,
    search: &Search,
) -> Result<Outcome, SolveError> {
    let engine = match question.options.engine {
        Engine::Heuristic => Engine::Heuristic,
        _ => Engine::Auto,
    };
    let solve_with = |rows: &Rows, start: &[SiteId]| {
        let search = search.apart().within(search.budget.share_of_time(SHARE));
        routed::solve(
            &Question {
                rows,
                start,
                ..*question
            },
            engine,
            &search,
        )
    };
    let relaxed = solve_with(question.rows, question.start)?;
    let wanted = relaxed
        .best
        .as_ref()
        .map(|best| best.replicas.clone())
        .unwrap_or_default();
    let mut outcome = relaxed.relaxing(1, |replicas| writes.evaluate(replicas));
    if outcome.best.is_some() || outcome.stopped.is_none() {
        return Ok(outcome);
    }
    let kept = keep_rows(&writes.model, &wanted, search);
    let Some(replicas) = kept.best.clone().map(|best| best.replicas) else {
        return Ok(Outcome {
            bound: outcome.bound,
            ..kept
        });
    };
    let mut rows = question.rows.clone();
    for row in std::mem::take(&mut rows.others) {
        let (held, others): (Vec<SiteId>, _) = row
            .sites
            .iter()
            .partition(|it| replicas.binary_search(it).is_ok());
        (held.iter().take(row.low)).for_each(|&site| rows.decide(site, Role::Required));
        if row.high < row.sites.len() {
            others
                .iter()
                .for_each(|&site| rows.decide(site, Role::Forbidden));
        }
    }
    let placed = solve_with(&rows, &replicas)?.best;
    let best = cheaper(
        placed.and_then(|best| writes.evaluate(best.replicas)),
        writes.evaluate(replicas),
    );
    outcome.stopped = search.budget.check().err().or(outcome.stopped);
    Ok(Outcome::stopped(
        best,
        outcome.bound,
        outcome.stopped.unwrap_or(Stop::HeuristicOnly),
    ))
}

/// A set that keeps the rows of `model`, with few sites beyond `wanted` and as many of those as fit.
fn keep_rows(model: &Model, wanted: &[SiteId], search: &Search) -> Outcome {
    let mut bare = Model::new(model.lengths.clone(), model.rows.clone());
    // One more than the price keeps dear sites out. Its logarithm keeps the sum small.
    bare.price = model
        .price
        .iter()
        .map(|&price| 1 + i64::from((price + 1).ilog2()))
        .collect();
    wanted.iter().for_each(|site| bare.price[site.index()] = 0);
    // Without this there is no answer at all, so it may pass the deadline by a round.
    let mut budget: Budget = search.budget.clone();
    budget.deadline = budget
        .deadline
        .max(Some(std::time::Instant::now() + crate::margins::BRIEF))
        .filter(|_| budget.deadline.is_some());
    let mut outcome = branch_and_bound::solve(
        &Job::new(&bare, Effort::Proof),
        &search.apart().within(budget).with_gap(1.0),
    );
    if let Some(best) = &mut outcome.best {
        let rows = &model.rows;
        let held = |row: &replan_model::Row| row.held(&best.replicas);
        let mut room: Vec<usize> = rows.others.iter().map(|row| row.high - held(row)).collect();
        let mut added = Vec::new();
        for site in wanted
            .iter()
            .filter(|it| best.replicas.binary_search(it).is_err())
        {
            let holding = || {
                (0..rows.others.len())
                    .filter(|&at| rows.others[at].sites.binary_search(site).is_ok())
            };
            if best.replicas.len() + added.len() < rows.max && holding().all(|at| room[at] > 0) {
                holding().for_each(|at| room[at] -= 1);
                added.push(*site);
            }
        }
        best.replicas.extend(added);
        best.replicas.sort_unstable();
    }
    outcome
}
