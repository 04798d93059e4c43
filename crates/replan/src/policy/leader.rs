//! Choosing the primary, and for a quorum its size and the radius of its majority.
//!
//! Each choice leaves a model without a tree. They all have the same clients, so one set of bids bounds
//! them all at little cost. The choice of least bound is looked at more closely each time it comes up,
//! and most are never solved. A range of radii is one choice: it pays for the least radius and allows
//! the greatest, and is halved until it is a single one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use replan_bounds::{Dual, Model};
use replan_graph::{Length, SiteId};
use replan_model::{Cost, ReplicaSet, Role, Stop, WritePolicy};
use replan_paths::UNREACHABLE;

use super::Writes;
use crate::Stage;
use crate::branch_and_bound::{self, Effort, Job};
use crate::search::{Outcome, Search, cheaper};

/// What a choice is to get next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// A bound from the shared bids.
    Screen,
    /// A bound from its own relaxation.
    Relax,
    /// A split of its radii, or a proof.
    Settle,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// No placement with this choice costs less.
    bound: Cost,
    primary: SiteId,
    /// The size of the quorum, and the least and the greatest radius. They are zero for a plain primary.
    size: usize,
    radii: [Length; 2],
    step: Step,
}

struct Chooser<'a> {
    writes: &'a Writes<'a>,
    search: &'a Search<'a>,
    sent: Vec<Option<Cost>>,
    /// By size of the quorum.
    duals: BTreeMap<usize, Dual>,
    queue: BinaryHeap<Reverse<Choice>>,
    best: Option<ReplicaSet>,
    /// The least bound of the choices that were left unproven, and why the first one was.
    unproven: Option<(Cost, Stop)>,
}

pub(super) fn solve(
    writes: &Writes,
    start: &[SiteId],
    effort: Effort,
    search: &Search,
) -> Result<Outcome, Stop> {
    let (model, sent) = (&writes.model, writes.sent_to_each(search)?);
    let sizes = match writes.problem.policy() {
        WritePolicy::Quorum => model.rows.min..=model.rows.max.min(model.candidates().count()),
        _ => 0..=0,
    };
    let may_lead = |&site: &SiteId| writes.problem.constraints().may_lead(site);
    let leaders =
        (model.candidates().filter(may_lead)).filter_map(|it| Some((sent[it.index()]?, it)));
    let choices = leaders.flat_map(|(bound, primary)| {
        sizes.clone().map(move |size| {
            let radii = [0, if size > 1 { UNREACHABLE - 1 } else { 0 }];
            Reverse(Choice {
                bound,
                primary,
                size,
                radii,
                step: Step::Screen,
            })
        })
    });
    let choice_count = model.site_count().saturating_mul(sizes.clone().count());
    search
        .budget
        .check_memory(choice_count.saturating_mul(size_of::<Choice>()))?;
    let mut chooser = Chooser {
        queue: choices.collect(),
        writes,
        search,
        sent,
        duals: BTreeMap::new(),
        best: writes.evaluate(start.to_vec()),
        unproven: None,
    };
    while let Some(Reverse(choice)) = chooser.queue.pop() {
        if choice.bound >= chooser.upper_bound() {
            break;
        }
        let floor = chooser
            .unproven
            .map_or(choice.bound, |(bound, _)| bound.min(choice.bound));
        let cost = chooser.best.as_ref().map(|best| best.cost);
        let is_enough = effort != Effort::Proof && choice.step == Step::Settle && cost.is_some();
        let worked = match is_enough {
            true => Err(Stop::HeuristicOnly),
            false => {
                (search.report(Stage::Bounds, cost, floor)).and_then(|()| chooser.work_on(choice))
            }
        };
        if let Err(stop) = worked {
            return Ok(Outcome::stopped(chooser.best, floor, stop));
        }
    }
    Ok(match chooser.unproven {
        Some((bound, stop)) => Outcome::stopped(chooser.best, bound, stop),
        None => Outcome::proven(chooser.best),
    })
}

impl Chooser<'_> {
    fn upper_bound(&self) -> Cost {
        (self.best.as_ref()).map_or(replan_model::MAX_COST + 1, |best| {
            self.search.to_beat(best.cost)
        })
    }

    /// What the choice adds to the cost of its model.
    fn offset(&self, choice: &Choice) -> Cost {
        self.sent[choice.primary.index()].unwrap_or(0) + self.writes.total() * choice.radii[0]
    }

    /// The model that all choices of this size relax to, with the prices of a primary that is `onward`
    /// from each site.
    fn sized(&self, size: usize, onward: &[Length]) -> Model {
        let total = self.writes.total();
        if size == 0 {
            let reachable =
                |site: SiteId| Some(onward[site.index()]).filter(|&it| it < UNREACHABLE);
            return self.writes.charging(|site| Some(total * reachable(site)?));
        }
        let mut model = self.writes.model.clone();
        model.rows.count(size, size);
        self.writes.problem.add_majority_rows(size, &mut model.rows);
        model
    }

    fn work_on(&mut self, mut choice: Choice) -> Result<(), Stop> {
        let (_, onward) = self.writes.through(choice.primary);
        let mut model = self.sized(choice.size, &onward);
        if model.rows.is_contradictory {
            return Ok(());
        }
        if !self.duals.contains_key(&choice.size) {
            // The most central primary comes first, and lends its prices. It must not bar any site.
            let mut typical = model.clone();
            typical.rows.role.clone_from(&self.writes.model.rows.role);
            self.duals
                .insert(choice.size, Dual::new(&typical, &self.search.budget)?);
        }
        model.rows.decide(choice.primary, Role::Required);
        let majority = choice.size / 2 + 1;
        let mut radii: Vec<Length> = model
            .candidates()
            .map(|site| onward[site.index()])
            .collect();
        radii.sort_unstable();
        radii.drain(..radii.len().min(majority - 1));
        // A radius is of no use once it takes what the rest leaves of the upper bound.
        let spare = (self.upper_bound() - choice.bound).checked_div(self.writes.total());
        let widest = choice.radii[0]
            .saturating_add(spare.unwrap_or(0))
            .min(choice.radii[1]);
        radii.retain(|radius| (choice.radii[0]..=widest).contains(radius));
        radii.dedup();
        let (Some(&least), Some(&greatest)) = (radii.first(), radii.last()) else {
            return Ok(());
        };
        choice = self.narrowed(choice, [least, greatest]);
        let is_inside = |site: SiteId| onward[site.index()] <= greatest;
        match choice.step {
            _ if model.rows.is_contradictory => {}
            Step::Screen => {
                let bound = self.duals[&choice.size].bound(&model, majority, is_inside);
                self.requeue(choice, bound, Step::Relax);
            }
            Step::Settle if least < greatest => {
                let half = radii.len() / 2;
                let near = self.narrowed(choice, [least, radii[half - 1]]);
                self.requeue(near, 0, Step::Screen);
                // The farther half has the same model, so it keeps the bound that this one has.
                self.requeue(
                    self.narrowed(choice, [radii[half], greatest]),
                    0,
                    Step::Settle,
                );
            }
            step => {
                model.rows.add(
                    model.sites().filter(|&it| is_inside(it)).collect(),
                    majority,
                    usize::MAX,
                );
                model.rows.simplify();
                let effort = if step == Step::Relax {
                    Effort::Root
                } else {
                    Effort::Proof
                };
                return self.search_table(choice, &model, effort);
            }
        }
        Ok(())
    }

    /// `choice` with only these `radii`. Its bound rises with the least of them.
    fn narrowed(&self, choice: Choice, radii: [Length; 2]) -> Choice {
        let bound = choice.bound + self.writes.total() * (radii[0] - choice.radii[0]);
        Choice {
            bound,
            radii,
            ..choice
        }
    }

    /// Queues `choice` for `step`, now that its model is known to cost at least `bound`.
    fn requeue(&mut self, choice: Choice, bound: Cost, step: Step) {
        let bound = choice.bound.max(self.offset(&choice) + bound);
        self.queue.push(Reverse(Choice {
            bound,
            step,
            ..choice
        }));
    }

    fn search_table(&mut self, choice: Choice, model: &Model, effort: Effort) -> Result<(), Stop> {
        let job = Job {
            upper_bound: self
                .best
                .is_some()
                .then(|| self.upper_bound() - self.offset(&choice)),
            warm: self.duals.get(&choice.size),
            ..Job::new(model, effort)
        };
        let outcome = branch_and_bound::solve(&job, &self.search.apart());
        let is_empty = outcome.best.is_none() && outcome.stopped.is_none();
        let found = outcome
            .best
            .and_then(|found| self.writes.evaluate(found.replicas));
        self.best = cheaper(self.best.take(), found);
        match outcome.stopped {
            None if is_empty || choice.radii[0] == choice.radii[1] => {}
            Some(stop @ (Stop::TimeLimit | Stop::Interrupted)) => return Err(stop),
            Some(stop) if effort == Effort::Proof => {
                let bound = choice.bound.max(self.offset(&choice) + outcome.bound);
                let (least, first) = self.unproven.unwrap_or((bound, stop));
                self.unproven = Some((least.min(bound), first));
            }
            _ => self.requeue(choice, outcome.bound, Step::Settle),
        }
        Ok(())
    }
}
