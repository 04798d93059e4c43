//! The placements that a page can show: one, or those of a sweep, a frontier or alternatives.

use std::borrow::Cow;

use replan::{Service, SolveError};
use serde::Serialize;

use super::data::{Figure, Name, name, names, parts};
use super::map::{Map, map};
use super::rules::Rules;
use super::sketch::Sketch;
use crate::figures::{counted, rounded};
use crate::report::Plan;
use crate::{Report, printable};

/// There are maps for the placements nearest the cheapest, until they hold this many dots and rows.
const MOST_MAP_ITEMS: usize = 150_000;

#[derive(Serialize)]
pub(super) struct Count {
    count: usize,
    /// What the page calls it among the others.
    name: String,
    /// On a frontier, its worst distance.
    reach: Option<Figure>,
    /// "proven", "open" or "given"; without a placement, "infeasible" or "unknown".
    status: &'static str,
    /// The gap, or why there is no placement.
    remark: Option<String>,
    #[serde(flatten)]
    figures: Option<Figures>,
    map: Option<Map>,
}

#[derive(Serialize)]
struct Figures {
    cost: Vec<Figure>,
    /// On one replica fewer.
    saving: Option<Figure>,
    mean: Figure,
    worst: Figure,
    worst_site: Option<Name>,
    rules: Rules,
    moves: Option<Moves>,
}

#[derive(Serialize)]
struct Moves {
    title: &'static str,
    verdict: String,
    add: Vec<String>,
    remove: Vec<String>,
    faults: Vec<String>,
}

/// A placement, or the count that has none and why.
type Entry<'a> = Result<Plan<'a>, (usize, &'a SolveError)>;

/// The entries, and the position of the cheapest.
fn plans<'a>(report: &Report<'a>) -> (Vec<Entry<'a>>, usize) {
    if let Some(sweep) = report.sweep {
        let each = sweep.counts.iter().map(|at| {
            at.result
                .as_ref()
                .map(Plan::from)
                .map_err(|why| (at.count, why))
        });
        return (each.collect(), report.plan.count() - sweep.counts[0].count);
    }
    if let Some(frontier) = report.frontier {
        return (
            frontier
                .points
                .iter()
                .map(|point| Ok(point.into()))
                .collect(),
            0,
        );
    }
    let others = report
        .alternatives
        .iter()
        .flat_map(|all| &all.solutions[1..])
        .map(|solution| Plan {
            placement: &solution.placement,
            service: Cow::Owned(Service::new(report.problem, &solution.placement)),
            solution: Some(solution),
        });
    (
        [report.plan.clone()]
            .into_iter()
            .chain(others)
            .map(Ok)
            .collect(),
        0,
    )
}

pub(super) fn counts(report: &Report, sketch: &Sketch) -> (Vec<Count>, usize) {
    let (plans, cheapest) = plans(report);
    let mut counts = Vec::from_iter(plans.iter().map(|plan| match plan {
        Ok(plan) => count(report, plan),
        &Err((count, error)) => Count {
            count,
            name: counted(count, "replica"),
            reach: None,
            status: if matches!(error, SolveError::Infeasible(_)) {
                "infeasible"
            } else {
                "unknown"
            },
            remark: Some(printable(&error.to_string()).into_owned()),
            figures: None,
            map: None,
        },
    }));
    for (count, point) in counts
        .iter_mut()
        .zip(report.frontier.iter().flat_map(|it| &it.points))
    {
        let figure = report.distance(rounded(point.max_distance));
        count.name = format!("Within {figure}");
        count.reach = Some(Figure(point.max_distance.to_f64(), figure));
    }
    for (count, rank) in counts
        .iter_mut()
        .zip(1..)
        .filter(|_| report.alternatives.is_some())
    {
        count.name = format!("Rank {rank}");
    }
    let mut order: Vec<usize> = (0..counts.len()).collect();
    order.sort_by_key(|at| at.abs_diff(cheapest));
    let mut items = 0;
    for at in order {
        // Sorting a summary's sites into its dots takes time, so it counts for more.
        if let (Ok(plan), ..MOST_MAP_ITEMS) = (&plans[at], items) {
            let map = map(report, sketch, plan);
            items += map.size() + sketch.dot_of.len() / 20;
            counts[at].map = Some(map);
        }
    }
    (counts, cheapest)
}

fn count(report: &Report, plan: &Plan) -> Count {
    let moves = report.changes(plan.placement).map(|sites| {
        let [add, remove] = sites.map(|sites| names(report, &sites));
        match report
            .current
            .filter(|_| !report.is_runner_up(plan.placement))
        {
            Some(current) => Moves {
                title: "Change from today",
                verdict: current.verdict(plan.placement),
                faults: (current
                    .faults
                    .iter()
                    .map(|fault| printable(fault).into_owned()))
                .collect(),
                add,
                remove,
            },
            None => Moves {
                title: "Difference from the best",
                verdict: format!("Cost: {}.", report.extra(plan.placement)),
                faults: Vec::new(),
                add,
                remove,
            },
        }
    });
    let [mean, worst] = report.read_distances(&plan.service);
    Count {
        count: plan.count(),
        name: counted(plan.count(), "replica"),
        reach: None,
        status: match plan.solution {
            Some(solution) if solution.is_optimal() => "proven",
            Some(_) => "open",
            None => "given",
        },
        remark: plan.open_gap(),
        figures: Some(Figures {
            cost: parts(report, plan.placement.cost),
            rules: Rules::new(report, plan),
            saving: report.saving_at(plan.count()).map(|it| Figure(it.0, it.1)),
            mean: Figure(plan.service.mean_read_distance, mean),
            worst: Figure(plan.service.worst_read_distance.to_f64(), worst),
            worst_site: plan.service.worst_read.map(|[site, _]| name(report, site)),
            moves,
        }),
        map: None,
    }
}
