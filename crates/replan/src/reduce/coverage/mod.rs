//! A coverage: at most so many reads, M, are served from afar.
//!
//! Let every far read pay a surcharge λ ≥ 0. A placement that keeps the coverage then pays at most λM
//! more, so the least cost with the surcharge, less λM, is a bound. Each replica set that a search finds
//! is a line in λ, and the next λ is where the lowest lines meet. What gap is left there is closed by
//! branching on whether a client has a replica nearby.

mod pricer;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::SiteId;
use replan_model::{Cost, Role, Rows, Stop};

use self::pricer::Line;
pub(super) use self::pricer::Pricer;
use crate::search::{Effort, Job, Outcome, Search};
use crate::{SolveError, Stage};

/// The most searches at one node.
const MOST_STEPS: usize = 30;
/// A node is branched on once another λ could close no more than this share of its gap.
const LEAST_PROGRESS: f64 = 0.5;
/// The share of the time that is left for a search which only finds λ and a placement.
const ROUGH_SHARE: f64 = 0.3;
/// What λ is multiplied by until some set is near enough.
const GROWTH: f64 = 4.0;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Decision {
    /// Whether the client has a replica nearby.
    Near(SiteId, bool),
    /// Whether the site holds one.
    Holds(SiteId, bool),
    /// The replicas are not just these, which have been priced.
    Not(Vec<SiteId>),
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    bound: Cost,
    decisions: Vec<Decision>,
    /// The bits of the λ to try first.
    lambda: u64,
    /// Whether its searches go on to a proof. The root's first ones only find λ and a placement.
    is_thorough: bool,
}

pub(super) fn solve<'a>(
    pricer: Pricer<'a>,
    job: &'a Job,
    search: &'a Search,
) -> Result<Outcome, SolveError> {
    let mut tree = Tree {
        pricer,
        job,
        search,
        open: BinaryHeap::from([Reverse(Node::default())]),
    };
    tree.pricer.judge(job.start, &search.budget);
    while let Some(Reverse(mut node)) = tree.open.pop().filter(|it| it.0.bound < tree.cutoff()) {
        if let Err(stop) = tree.work_on(&mut node)? {
            let bound = tree.floor(&node);
            return Ok(Outcome::stopped(tree.pricer.best, bound, stop));
        }
    }
    Ok(Outcome::proven(tree.pricer.best))
}

struct Tree<'a> {
    pricer: Pricer<'a>,
    job: &'a Job<'a>,
    search: &'a Search<'a>,
    open: BinaryHeap<Reverse<Node>>,
}

impl Tree<'_> {
    /// Only what costs less is of interest.
    fn cutoff(&self) -> Cost {
        let best = self.pricer.best.as_ref();
        best.map_or(self.pricer.dearest + 1, |best| {
            self.search.to_beat(best.cost) - self.pricer.tolerance
        })
    }

    fn floor(&self, node: &Node) -> Cost {
        self.open
            .peek()
            .map_or(node.bound, |next| next.0.bound.min(node.bound))
    }

    fn report(&self, node: &Node) -> Result<(), Stop> {
        let cost = self.pricer.best.as_ref().map(|best| best.cost);
        self.search.report(Stage::Bounds, cost, self.floor(node))
    }

    fn rows(&self, node: &Node) -> Rows {
        let mut rows = self.pricer.rows.clone();
        for decision in &node.decisions {
            match *decision {
                Decision::Near(client, true) => {
                    rows.add(self.pricer.near(client).to_vec(), 1, usize::MAX)
                }
                Decision::Near(client, false) => rows.add(self.pricer.near(client).to_vec(), 0, 0),
                Decision::Holds(site, holds) => rows.decide(site, Role::making(true, holds)),
                Decision::Not(ref replicas) => {
                    let others = (0..rows.role.len())
                        .map(SiteId::new)
                        .filter(|it| replicas.binary_search(it).is_err());
                    rows.add_signed(
                        others.collect(),
                        replicas.clone(),
                        1 - replicas.len() as i64,
                        i64::MAX,
                    );
                }
            }
        }
        rows.simplify();
        rows.is_contradictory |= self.pricer.leaves_too_many_far(&rows);
        rows
    }

    /// Raises the bound of `node`, and queues what is left of it.
    fn work_on(&mut self, node: &mut Node) -> Result<Result<(), Stop>, SolveError> {
        let (search, mut lambda, rows) =
            (self.search, f64::from_bits(node.lambda), self.rows(node));
        let mut lines = Vec::from_iter(
            self.pricer
                .lines
                .iter()
                .filter(|it| rows.allow(&it.replicas))
                .cloned(),
        );
        let effort = if node.is_thorough {
            self.job.effort
        } else {
            self.job.effort.min(Effort::Root)
        };
        let inner = search
            .apart()
            .remembering(&search.memory)
            .with_gap(if node.is_thorough {
                search.gap / 4.0
            } else {
                search.gap
            });
        let (mut last, mut is_exact) = (Vec::new(), true);
        for _ in 0..MOST_STEPS {
            let (rows, cutoff) = (self.rows(node), self.cutoff());
            let start = if last.is_empty() {
                self.job.start
            } else {
                &last
            };
            let share = if node.is_thorough { 1.0 } else { ROUGH_SHARE };
            let inner = inner.within(search.budget.share_of_time(share));
            let (outcome, line) = self.pricer.search(
                rows,
                lambda,
                cutoff,
                &Job {
                    effort,
                    start,
                    ..*self.job
                },
                &inner,
            )?;
            line.iter()
                .for_each(|it| self.pricer.judge(&it.replicas, &search.budget));
            node.bound = node.bound.max(outcome.bound);
            is_exact &= outcome.stopped.is_none();
            if node.bound >= self.cutoff() {
                return Ok(Ok(()));
            } else if let Err(stop) = self.report(node).and(self.pricer.list_near(&search.budget)) {
                return Ok(Err(stop));
            }
            let Some(line) = line else {
                match outcome.stopped {
                    Some(stop) if node.is_thorough => return Ok(Err(stop)),
                    _ => break,
                }
            };
            last.clone_from(&line.replicas);
            lines.push(line);
            match self.next_lambda(&lines, lambda, node.bound) {
                Some(next) => lambda = next,
                None => break,
            }
        }
        if node.decisions.is_empty()
            && self.pricer.best.is_none()
            && !self.pricer.can_be_near(effort, &inner)?
        {
            return Ok(Ok(()));
        }
        node.lambda = lambda.to_bits();
        if self.job.effort < Effort::Proof && self.pricer.best.is_some() {
            return Ok(Err(Stop::HeuristicOnly));
        } else if !std::mem::replace(&mut node.is_thorough, true) && !is_exact {
            self.open.push(Reverse(node.clone()));
        } else {
            for decision in self.branches(node, &lines, lambda, last) {
                let decisions = [&node.decisions[..], &[decision]].concat();
                self.open.push(Reverse(Node { decisions, ..*node }));
            }
        }
        Ok(self.report(node))
    }

    /// The λ at which the lowest of `lines` is highest, if a search there may raise the `bound` enough.
    fn next_lambda(&self, lines: &[Line], last: f64, bound: Cost) -> Option<f64> {
        let lowest = |lambda: f64| {
            lines
                .iter()
                .map(|it| it.at(lambda))
                .fold(f64::INFINITY, f64::min)
        };
        let (rising, falling): (Vec<_>, Vec<_>) = lines.iter().partition(|it| it.excess > 0.0);
        // Each falling line is the lowest only beyond its last meeting with a rising one.
        let meeting = |down: &&Line| {
            rising
                .iter()
                .map(|up| (down.cost - up.cost) / (up.excess - down.excess))
                .fold(0.0, f64::max)
        };
        let grown = || (GROWTH * last).max(self.pricer.first_lambda(lowest(0.0)));
        let next = falling
            .iter()
            .map(meeting)
            .reduce(f64::min)
            .unwrap_or_else(grown)
            .min(self.pricer.most_lambda);
        let (hope, gap) = (lowest(next) - bound as f64, (self.cutoff() - bound) as f64);
        let is_worth_it =
            hope >= LEAST_PROGRESS * gap || falling.is_empty() || self.pricer.best.is_none();
        (is_worth_it && (next - last).abs() > 1e-14 * last).then_some(next)
    }

    /// Tells apart the lowest set that is too far and the lowest that is not.
    fn branches(
        &self,
        node: &Node,
        lines: &[Line],
        lambda: f64,
        last: Vec<SiteId>,
    ) -> Vec<Decision> {
        let lowest = |is_far: bool| {
            let side = lines.iter().filter(|it| (it.excess > 0.0) == is_far);
            side.min_by(|a, b| a.at(lambda).total_cmp(&b.at(lambda)))
                .map(|it| &it.replicas[..])
        };
        let (far, near, problem) = (
            lowest(true).unwrap_or(&last),
            lowest(false),
            self.pricer.problem(),
        );
        let is_open = |decision: fn(SiteId, bool) -> Decision, site| {
            ![true, false]
                .iter()
                .any(|&it| node.decisions.contains(&decision(site, it)))
        };
        let reaches = |replicas: &[SiteId], client| {
            replicas
                .iter()
                .any(|it| self.pricer.near(client).binary_search(it).is_ok())
        };
        let differs = |&client: &SiteId| {
            let by_near = near.map_or(!self.pricer.near(client).is_empty(), |near| {
                reaches(near, client)
            });
            reaches(far, client) != by_near && is_open(Decision::Near, client)
        };
        if let Some(client) = problem
            .clients()
            .filter(differs)
            .max_by_key(|&it| problem.reads(it))
        {
            return [true, false].map(|it| Decision::Near(client, it)).into();
        }
        let near = near.unwrap_or(far);
        let is_in_one = |site: &&SiteId| {
            far.contains(site) != near.contains(site) && is_open(Decision::Holds, **site)
        };
        match far.iter().chain(near).find(is_in_one) {
            Some(&site) => [true, false].map(|it| Decision::Holds(site, it)).into(),
            None => vec![Decision::Not(last)],
        }
    }
}
