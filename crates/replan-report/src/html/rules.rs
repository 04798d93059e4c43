//! The rules, and what a placement makes of them, as the page lists them.

use replan::SiteId;
use serde::Serialize;

use super::data::names;
use crate::figures::{counted, rounded, whole};
use crate::report::Plan;
use crate::rules::saving;
use crate::{Report, printable};

/// The rows of one list.
const MOST_ROWS: usize = 60;

/// Lists of a term and its value.
type Terms = Vec<[String; 2]>;

#[derive(Serialize)]
pub(super) struct Rules {
    findings: Vec<String>,
    faults: Vec<String>,
    groups: Terms,
    splits: Terms,
    savings: Terms,
}

fn terms(mut rows: impl Iterator<Item = [String; 2]>) -> Terms {
    let safe = |row: [String; 2]| row.map(|text| printable(&text).into_owned());
    let mut terms: Terms = rows.by_ref().take(MOST_ROWS).map(safe).collect();
    if let more @ 1.. = rows.count() {
        terms.push(["…".into(), format!("and {} more", whole(more))]);
    }
    terms
}

fn lines(lines: impl IntoIterator<Item = String>) -> Vec<String> {
    (lines.into_iter().map(|line| printable(&line).into_owned())).collect()
}

impl Rules {
    pub fn new(report: &Report, plan: &Plan) -> Self {
        let group = |(name, replicas): (String, Vec<SiteId>)| match replicas.is_empty() {
            true => [name, "none".into()],
            false => [name, names(report, &replicas).join(", ")],
        };
        let savings = report
            .rule_costs()
            .into_iter()
            .map(|(rule, cost)| match saving(cost) {
                [saving, _] if cost.is_proven => [rule, saving],
                [saving, remark] => [rule, format!("{saving} ({remark})")],
            });
        let splits = report
            .splits(plan)
            .map(|(site, shares)| [report.name(site).into(), shares]);
        Self {
            findings: lines(report.findings(plan)),
            faults: lines(report.faults(plan).into_iter().flatten().take(MOST_ROWS)),
            groups: terms(report.groups(plan).into_iter().map(group)),
            splits: terms(splits),
            savings: terms(savings),
        }
    }
}

/// Every rule, as a sentence without its full stop.
pub(super) fn limits(report: &Report) -> Vec<String> {
    let limits = report.problem.constraints();
    let count = match (limits.min, limits.max) {
        (1, None) => None,
        (min, None) => Some(format!("At least {}", counted(min, "replica"))),
        (min, Some(max)) if min == max => Some(format!("Exactly {}", counted(max, "replica"))),
        (1, Some(max)) => Some(format!("At most {}", counted(max, "replica"))),
        (min, Some(max)) => Some(format!("From {min} to {max} replicas")),
    };
    let list = |what, sites: &[SiteId]| {
        (!sites.is_empty()).then(|| format!("{what}: {}", names(report, sites).join(", ")))
    };
    let distance = (limits.max_distance).map(|limit| {
        format!(
            "Every site that reads or writes is within {} of its replica",
            report.distance(rounded(limit))
        )
    });
    let all = [
        count,
        list("Required", &limits.required),
        list("Forbidden", &limits.forbidden),
        distance,
    ];
    let others = limits
        .rules
        .iter()
        .filter(|rule| rule.binds())
        .map(|rule| report.sentence(rule));
    lines(all.into_iter().flatten().chain(others))
}
