//! Choosing the primary, and for a quorum its size and the radius of its majority.
//!
//! A *choice* is a group of primaries, a range of sizes and a range of radii. It pays the least that
//! any of them would and allows the most, which leaves a model without a tree. The choice of least
//! bound is looked at more closely each time it comes up, and is split until it is a single one. All
//! have the same clients, so one set of multipliers bounds them all at little cost, and most are never solved.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use replan_bounds::{Dual, Model, needs_sifting};
use replan_graph::{Length, SiteId};
use replan_model::{Cost, MAX_COST, ReplicaSet, Role, Stop};
use replan_paths::UNREACHABLE;

use super::Writes;
use super::sums::Sums;
use crate::branch_and_bound::with_distances;
use crate::search::{Effort, Job, Outcome, Search, cheaper};
use crate::{SolveError, Stage, plan};

/// Up to so many primaries, and so many sizes, each is a choice of its own from the start.
const FEW_PRIMARIES: usize = 170;
const FEW_SIZES: usize = 8;
/// The parts that a group is split in.
const PARTS: usize = 4;

/// What a choice is to get next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// A bound from the shared multipliers.
    Screen,
    /// A bound from its own relaxation.
    Relax,
    /// A split, or a proof.
    Settle,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// No placement with this choice costs less.
    bound: Cost,
    /// Led by one from their middle.
    primaries: Vec<SiteId>,
    /// The least and the greatest size and radius of the quorum. They are zero for a plain primary.
    sizes: [usize; 2],
    radii: [Length; 2],
    /// What it pays on top of its model: the writes' way to the primary, and on to the majority.
    offset: Cost,
    step: Step,
}

struct Chooser<'a> {
    writes: &'a Writes<'a>,
    search: &'a Search<'a>,
    sums: Sums<'a>,
    /// The primary that the writes reach most cheaply.
    central: SiteId,
    /// By size of the quorum. There are none if the model is too large for its lists.
    duals: Option<BTreeMap<usize, Dual>>,
    queue: BinaryHeap<Reverse<Choice>>,
    best: Option<ReplicaSet>,
    /// The least bound of the choices that were left unproven, and why the first one was.
    unproven: Option<(Cost, Stop)>,
}

pub(super) fn solve(writes: &Writes, job: &Job, search: &Search) -> Result<Outcome, SolveError> {
    let (model, has_majority) = (&writes.model, writes.problem.policy().waits_for_majority());
    let search = &with_distances(model, search).unwrap_or_else(|_| search.clone());
    let sums = Sums::new(writes, search);
    let may_lead = |it: &SiteId| {
        writes.problem.constraints().may_lead(*it) && sums.least[it.index()].is_some()
    };
    let mut primaries: Vec<SiteId> = model.candidates().filter(may_lead).collect();
    primaries.sort_by_key(|site| sums.least[site.index()]);
    let Some(&central) = primaries.first() else {
        return Ok(Outcome::proven(None));
    };
    let is_large = needs_sifting(model);
    let mut chooser = Chooser {
        duals: (!is_large).then(BTreeMap::new),
        queue: BinaryHeap::new(),
        best: writes.evaluate(job.start.to_vec()),
        unproven: None,
        writes,
        search,
        sums,
        central,
    };
    let sizes = [
        model.rows.min,
        model.rows.max.min(model.candidates().count()),
    ]
    .map(|it| it * usize::from(has_majority));
    let radii = [0, if sizes[1] > 1 { UNREACHABLE - 1 } else { 0 }];
    let all = chooser.narrowed(
        &Choice {
            bound: 0,
            primaries,
            sizes,
            radii,
            offset: 0,
            step: Step::Screen,
        },
        |_| (),
    );
    let is_few = all.primaries.len() <= FEW_PRIMARIES && search.techniques.full_lists;
    if !is_few && model.lengths.triangle_slack().is_some() {
        chooser.start_with_groups(all)?;
    } else {
        for &primary in &all.primaries {
            chooser.push(&all, Step::Screen, |it| it.primaries = vec![primary]);
        }
    }
    while let Some(Reverse(choice)) = chooser
        .queue
        .pop()
        .filter(|it| it.0.bound < chooser.upper_bound())
    {
        let floor = chooser
            .unproven
            .map_or(choice.bound, |(bound, _)| bound.min(choice.bound));
        let cost = chooser.best.as_ref().map(|best| best.cost);
        let is_enough =
            job.effort != Effort::Proof && choice.step == Step::Settle && cost.is_some();
        // Without a placement there is no answer at all, so the first step of a plan is always taken.
        match search
            .report(Stage::Bounds, cost, floor)
            .err()
            .or(is_enough.then_some(Stop::HeuristicOnly))
        {
            None => chooser.work_on(choice)?,
            Some(stop) => {
                if cost.is_none() {
                    chooser.place(&choice)?;
                }
                return Ok(Outcome::stopped(chooser.best, floor, stop));
            }
        }
    }
    Ok(match chooser.unproven {
        Some((bound, stop)) => Outcome::stopped(chooser.best, bound, stop),
        None => Outcome::proven(chooser.best),
    })
}

impl Chooser<'_> {
    fn upper_bound(&self) -> Cost {
        (self.best.as_ref()).map_or(MAX_COST + 1, |best| self.search.to_beat(best.cost))
    }

    /// What `narrow` leaves of `choice`. Its bound rises with its offset.
    fn narrowed(&self, choice: &Choice, narrow: impl FnOnce(&mut Choice)) -> Choice {
        let mut part = choice.clone();
        narrow(&mut part);
        let sent = part
            .primaries
            .iter()
            .filter_map(|it| self.sums.least[it.index()])
            .min();
        part.offset = sent.unwrap_or(0) + self.writes.total() * part.radii[0];
        part.bound += part.offset - choice.offset;
        part
    }

    fn push(&mut self, choice: &Choice, step: Step, narrow: impl FnOnce(&mut Choice)) {
        let part = self.narrowed(choice, narrow);
        self.queue.push(Reverse(Choice { step, ..part }));
    }

    /// Queues `choice` for `step`, now that its model is known to cost at least `bound`.
    fn requeue(&mut self, choice: Choice, bound: Cost, step: Step) {
        let bound = choice.bound.max(choice.offset + bound);
        self.queue.push(Reverse(Choice {
            bound,
            step,
            ..choice
        }));
    }

    /// The model of a quorum of `sizes`, or of a primary that is `onward` from each site.
    fn sized(&self, sizes: [usize; 2], onward: &[Length]) -> Model {
        if sizes[1] == 0 {
            let reachable =
                |site: SiteId| Some(onward[site.index()]).filter(|&it| it < UNREACHABLE);
            return self
                .writes
                .charging(|site| Some(self.writes.total() * reachable(site)?));
        }
        let mut model = self.writes.model.clone();
        model.rows.count(sizes[0], sizes[1]);
        if sizes[0] == sizes[1] {
            self.writes
                .problem
                .add_majority_rows(sizes[0], &mut model.rows);
        }
        model
    }

    /// Finds a placement of the least size of `choice` with any of its primaries, at the central one's prices.
    fn place(&mut self, choice: &Choice) -> Result<(), SolveError> {
        let mut model = self.sized([choice.sizes[0]; 2], &self.writes.through(self.central).1);
        model.rows.add(sorted(&choice.primaries), 1, usize::MAX);
        (self.writes.problem).add_commit_row(&choice.primaries[..1], &mut model.rows);
        self.search_model(&model, None, Effort::Glance).map(drop)
    }

    /// Starts from one choice of `all` primaries. With so many it takes long to come down to a single
    /// one, so a placement and a bound come first.
    fn start_with_groups(&mut self, all: Choice) -> Result<(), SolveError> {
        self.place(&all)?;
        // A primary's links to the other replicas are a tree.
        let mut model = self.sized(all.sizes, &vec![0; self.writes.writes.len()]);
        model.tree_rate = if all.sizes[1] == 0 {
            self.writes.total()
        } else {
            0
        };
        let outcome = self.search_model(&model, None, Effort::Glance)?;
        if outcome.best.is_some() || outcome.stopped.is_some() {
            self.requeue(all, outcome.bound, Step::Settle);
        }
        Ok(())
    }

    fn work_on(&mut self, mut choice: Choice) -> Result<(), SolveError> {
        let ([fewest, most], lengths) = (choice.sizes, &self.writes.model.lengths);
        if fewest < most && (most - fewest < FEW_SIZES || choice.step == Step::Settle) {
            self.push(&choice, Step::Screen, |it| {
                it.sizes[1] = fewest.midpoint(most)
            });
            self.push(&choice, Step::Screen, |it| {
                it.sizes[0] = fewest.midpoint(most) + 1
            });
            return Ok(());
        }
        let (first, total) = (choice.primaries[0], self.writes.total());
        let (onward, spread) = match &choice.primaries[..] {
            [_] => {
                let (sent, onward) = self.writes.through(first);
                self.sums.least[first.index()] = sent;
                (onward, None)
            }
            group => {
                let onward = lengths
                    .nearest(group)
                    .into_iter()
                    .map(|it| it.0 * Length::from(total > 0));
                (
                    onward.collect(),
                    lengths.links(first, group).into_iter().max(),
                )
            }
        };
        let (mut model, majority) = (self.sized(choice.sizes, &onward), fewest / 2 + 1);
        match spread {
            None => model.rows.decide(first, Role::Required),
            Some(_) => model.rows.add(sorted(&choice.primaries), 1, usize::MAX),
        }
        (self.writes.problem).add_commit_row(&choice.primaries, &mut model.rows);
        // A radius is of no use once it takes what the rest leaves of the upper bound.
        let gap = self.upper_bound() - choice.bound;
        let [least, greatest] = choice.radii;
        let greatest = greatest.min(least.saturating_add(gap.checked_div(total).unwrap_or(0)));
        let mut radii: Vec<Length> = model
            .candidates()
            .map(|site| onward[site.index()])
            .collect();
        radii.sort_unstable();
        let middle = least.midpoint(greatest.min(radii.last().copied().unwrap_or(0)).max(least));
        radii.drain(..radii.len().min(majority - 1));
        radii.retain(|radius| (least..=greatest).contains(radius));
        radii.dedup();
        // A single primary has only so many radii.
        let (range, middle) = match (spread, &radii[..]) {
            _ if model.rows.is_contradictory || self.sums.least[first.index()].is_none() => {
                return Ok(());
            }
            (Some(_), _) => ([least, greatest], middle),
            (None, []) => return Ok(()),
            (None, _) => (
                [radii[0], radii[radii.len() - 1]],
                radii[(radii.len() / 2).max(1) - 1],
            ),
        };
        choice = self.narrowed(&choice, |it| it.radii = range);
        let is_inside = |site: SiteId| most == 0 || onward[site.index()] <= range[1];
        // How much too little the group may be paying, as a length.
        let held = self.best.as_ref().map_or(1, |best| best.replicas.len());
        let blur = spread.map(|it| it.saturating_mul(if most == 0 { held as Length } else { 2 }));
        let is_blurred = blur.is_some_and(|it| it.saturating_mul(total) > gap / 2);
        match choice.step {
            Step::Screen => {
                let bound = self
                    .dual(choice.sizes)
                    .map_or(0, |it| it.bound(&model, majority, is_inside));
                self.requeue(choice, bound, Step::Relax);
            }
            Step::Settle
                if middle < range[1] && blur.is_none_or(|it| middle - range[0] > it / 2) =>
            {
                self.push(&choice, Step::Screen, |it| it.radii[1] = middle);
                // The farther half has the same model, so it keeps the bound that this one has.
                self.push(&choice, Step::Settle, |it| it.radii[0] = middle + 1);
            }
            step if spread.is_some() && (step == Step::Settle || is_blurred) => {
                let mut primaries = choice.primaries.clone();
                fastrand::Rng::with_seed(0).shuffle(&mut primaries);
                for group in lengths.groups(&primaries, PARTS) {
                    self.push(&choice, Step::Screen, |it| it.primaries = group);
                }
            }
            step => {
                if most > 0 {
                    model.rows.add(
                        model.sites().filter(|&it| is_inside(it)).collect(),
                        majority,
                        usize::MAX,
                    );
                }
                model.rows.simplify();
                let quick = if self.duals.is_some() {
                    Effort::Root
                } else {
                    Effort::Glance
                };
                self.settle(
                    choice,
                    &model,
                    if step == Step::Relax {
                        quick
                    } else {
                        Effort::Proof
                    },
                )?;
            }
        }
        Ok(())
    }

    /// The shared multipliers for a single size, at the prices of the central primary.
    fn dual(&mut self, sizes: [usize; 2]) -> Option<&Dual> {
        if sizes[0] == sizes[1] && !self.duals.as_ref()?.contains_key(&sizes[0]) {
            let mut typical = self.sized(sizes, &self.writes.through(self.central).1);
            // It must not bar any site.
            typical.rows.role.clone_from(&self.writes.model.rows.role);
            let dual = Dual::new(&typical, &self.search.budget).ok()?;
            self.duals.as_mut()?.insert(sizes[0], dual);
        }
        self.duals
            .as_ref()?
            .get(&sizes[0])
            .filter(|_| sizes[0] == sizes[1])
    }

    /// Searches `model`, below the incumbent if it is that of a `choice`, and keeps any better placement.
    fn search_model(
        &mut self,
        model: &Model,
        choice: Option<&Choice>,
        effort: Effort,
    ) -> Result<Outcome, SolveError> {
        let (mut job, mut search) = (
            Job::new(model, effort),
            self.search.apart().remembering(&self.search.memory),
        );
        if let Some(choice) = choice {
            job.upper_bound = self
                .best
                .is_some()
                .then(|| self.upper_bound() - choice.offset);
            job.warm = self
                .duals
                .as_ref()
                .and_then(|it| it.get(&choice.sizes[0]))
                .filter(|_| choice.sizes[0] == choice.sizes[1]);
            // A glance need not be much sharper than the gap that is left.
            if effort == Effort::Glance {
                search.gap = search
                    .gap
                    .max(0.15 * (1.0 - choice.bound as f64 / self.upper_bound() as f64));
            }
        }
        let outcome = plan::solve(&job, &search)?;
        let found = outcome
            .best
            .clone()
            .and_then(|it| self.writes.evaluate(it.replicas));
        self.best = cheaper(self.best.take(), found);
        Ok(outcome)
    }

    fn settle(&mut self, choice: Choice, model: &Model, effort: Effort) -> Result<(), SolveError> {
        let outcome = self.search_model(model, Some(&choice), effort)?;
        let is_single = choice.primaries.len() == 1
            && choice.sizes[0] == choice.sizes[1]
            && choice.radii[0] == choice.radii[1];
        match outcome.stopped {
            None if outcome.best.is_none() || is_single => {}
            Some(stop) if effort == Effort::Proof && self.search.budget.check().is_ok() => {
                let bound = choice.bound.max(choice.offset + outcome.bound);
                let (least, first) = self.unproven.unwrap_or((bound, stop));
                self.unproven = Some((least.min(bound), first));
            }
            _ => self.requeue(choice, outcome.bound, Step::Settle),
        }
        Ok(())
    }
}

fn sorted(sites: &[SiteId]) -> Vec<SiteId> {
    let mut sites = sites.to_vec();
    sites.sort_unstable();
    sites
}
