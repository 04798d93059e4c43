//! One object's result, as a line and as a part of the totals.

use replan::{Costs, Decimal, Names, Placement, SiteId, Solution, SolveError};
use replan_formats::Entry;
use replan_report::json::{Outcome, write_line};
use replan_report::{printable, rounded};
use serde::{Deserialize, Serialize};

use super::Batch;

/// How a record's line is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// As a row of a table, for people.
    Text,
    /// As one JSON object.
    Json,
}

/// An object's `status`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Its placement is proven to be a cheapest one.
    #[default]
    Optimal,
    /// It has a placement, but no proof.
    Feasible,
    /// No placement keeps its rules.
    Infeasible,
    /// A limit was hit before any placement was found.
    Unknown,
    /// It is bad input.
    Error,
}

/// What one object adds to the totals.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    /// How its search ended.
    pub verdict: Verdict,
    /// What its placement costs; zero if it has none.
    pub cost: Costs,
    /// No placement costs less.
    pub lower_bound: Decimal,
    /// How far rounding may have moved those.
    pub rounding_error: f64,
    /// The object's size.
    pub size: Decimal,
    /// Its replicas, in ascending order.
    pub replicas: Vec<SiteId>,
    /// The place and the reason, if it has no placement.
    pub trouble: Option<String>,
}

/// One object's result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The line to write, with its end.
    pub line: Vec<u8>,
    /// What it adds to the totals.
    pub tally: Tally,
    /// The [`Entry::checksum`] of what was asked.
    pub question: u32,
}

#[derive(Serialize)]
pub(crate) struct Line<'a> {
    pub object: Option<&'a str>,
    #[serde(flatten)]
    pub outcome: Outcome<'a>,
    #[serde(flatten)]
    pub moves: Option<Moves<'a>>,
    /// Where a bad object is. It comes last, where the Spark job looks for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
}

/// The way from an object's current replicas to its new ones.
#[derive(Serialize)]
pub(crate) struct Moves<'a> {
    add: Vec<&'a str>,
    remove: Vec<&'a str>,
}

impl<'a> Moves<'a> {
    /// Both lists must be in ascending order.
    pub fn new(names: &'a Names, current: &[SiteId], replicas: &[SiteId]) -> Self {
        let lacking = |held: &[SiteId], wanted: &[SiteId]| {
            let absent = wanted.iter().filter(|it| held.binary_search(it).is_err());
            absent.map(|&site| names.id(site)).collect()
        };
        Self {
            add: lacking(current, replicas),
            remove: lacking(replicas, current),
        }
    }
}

impl Batch {
    pub(super) fn record(
        &self,
        entry: &Entry,
        result: &Result<super::Placed, SolveError>,
        style: Style,
    ) -> Record {
        let tally = match result {
            Ok((_, solution, _)) => Tally::of_solution(entry, solution),
            Err(error) => {
                let verdict = match error {
                    SolveError::Infeasible(_) => Verdict::Infeasible,
                    SolveError::Stopped(_) => Verdict::Unknown,
                    _ => Verdict::Error,
                };
                Tally::of_failure(entry, &self.file, verdict, &error.to_string())
            }
        };
        let mut line = Vec::with_capacity(256);
        let names = self.prepared.network().names();
        if style == Style::Json {
            let current = self.current(entry).filter(|_| result.is_ok());
            let fields = Line {
                object: entry.name.as_deref(),
                outcome: match result {
                    Ok((problem, solution, reached)) => {
                        Outcome::new(problem, Ok(solution)).with_objective(*reached)
                    }
                    Err(error) => Outcome::failure(error),
                },
                moves: current.map(|it| Moves::new(names, &it, &tally.replicas)),
                line: (tally.verdict == Verdict::Error).then(|| line_at_fault(entry)),
            };
            write_line(&mut line, &fields).expect("memory takes any result");
        } else {
            let name = entry.name.as_deref();
            let text = match result {
                Ok((_, best, _)) => placed_row(name, best.is_optimal(), &best.placement, names),
                Err(error) => {
                    let status = format!("{:?}", tally.verdict).to_lowercase();
                    let reason = format!("line {}: {error}", line_at_fault(entry));
                    row([name.unwrap_or("?"), &status, "", &reason])
                }
            };
            line.extend(text.bytes());
        }
        Record {
            line,
            tally,
            question: entry.checksum(),
        }
    }
}

pub(crate) fn placed_row(
    name: Option<&str>,
    is_optimal: bool,
    placement: &Placement,
    names: &Names,
) -> String {
    let replicas = placement
        .replicas
        .iter()
        .map(|&it| familiar_name(names, it));
    let (cost, replicas) = (
        rounded(placement.cost.total),
        Vec::from_iter(replicas).join(", "),
    );
    let status = if is_optimal { "optimal" } else { "feasible" };
    row([name.unwrap_or("?"), status, &cost, &replicas])
}

/// Where an object is, for a message about it.
pub(crate) fn place(file: &str, line: u64, name: Option<&str>) -> String {
    let name = name.map(|name| format!(", object {name:?}"));
    format!("{file}, line {line}{}", name.unwrap_or_default())
}

impl Style {
    /// What comes before the first record.
    pub fn heading(self) -> String {
        match self {
            Self::Text => row(["Object", "Status", "Cost", "Replicas"]),
            Self::Json => String::new(),
        }
    }
}

fn row(cells: [&str; 4]) -> String {
    let [object, status, cost, rest] = cells.map(printable);
    format!("{object:<24}  {status:<10}  {cost:>14}  {rest}\n")
}

/// A site's label if that names it alone, and otherwise its id.
pub(super) fn familiar_name(names: &Names, site: SiteId) -> &str {
    let label = names.label(site).filter(|x| names.get(x) == Some(site));
    label.unwrap_or(names.id(site))
}

pub(crate) fn line_at_fault(entry: &Entry) -> u64 {
    let of_error = entry.object.as_ref().err().and_then(|error| error.line());
    of_error.unwrap_or(entry.line)
}

pub(super) fn size(entry: &Entry) -> Decimal {
    entry.object.as_ref().map_or(Decimal::ZERO, |x| x.size())
}

impl Tally {
    fn of_solution(entry: &Entry, solution: &Solution) -> Self {
        Self {
            verdict: solution
                .stopped
                .map_or(Verdict::Optimal, |_| Verdict::Feasible),
            cost: solution.placement.cost,
            lower_bound: solution.lower_bound,
            rounding_error: solution.rounding_error.unwrap_or(0.0),
            size: size(entry),
            replicas: solution.placement.replicas.clone(),
            trouble: None,
        }
    }

    pub(super) fn of_failure(entry: &Entry, file: &str, verdict: Verdict, reason: &str) -> Self {
        let place = place(file, line_at_fault(entry), entry.name.as_deref());
        Self {
            verdict,
            trouble: Some(format!("{place}: {reason}")),
            ..Self::default()
        }
    }
}
