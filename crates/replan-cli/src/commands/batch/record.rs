//! One object's result: found, written as a line, and read back from one.

use std::borrow::Cow;

use replan::{
    Constraints, Costs, Decimal, Names, Options, Prepared, Problem, SiteId, Solution, SolveError,
    Workload,
};
use replan_formats::{Entry, RuleOptions};
use replan_report::json::{Outcome, write_line};
use replan_report::{printable, rounded};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::flags::{new_problem, spell};

/// An object's `status`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    #[default]
    Optimal,
    Feasible,
    Infeasible,
    /// A limit was hit before any placement was found.
    Unknown,
    Error,
}

/// What one object adds to the totals.
#[derive(Default)]
pub struct Tally {
    pub verdict: Verdict,
    pub cost: Costs,
    pub lower_bound: Decimal,
    pub rounding_error: f64,
    pub size: Decimal,
    pub replicas: Vec<SiteId>,
    /// The place and the reason, if it has no placement.
    pub trouble: Option<String>,
}

pub struct Record {
    /// With its end.
    pub line: Vec<u8>,
    pub tally: Tally,
    /// The checksum of what was asked.
    pub question: u32,
}

/// What all objects share.
pub struct Placer {
    pub prepared: Prepared,
    /// Its prices and its write policy.
    pub workload: Workload,
    pub limits: Constraints,
    pub rules: RuleOptions,
    /// The name of the file of objects.
    pub file: String,
    pub as_json: bool,
}

#[derive(Serialize)]
struct Line<'a> {
    object: Option<&'a str>,
    #[serde(flatten)]
    outcome: Outcome<'a>,
    /// Where a bad object is. It comes last, where the Spark job looks for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
}

impl Placer {
    pub fn place(&self, entry: &Entry, options: &Options) -> Record {
        let result = self.solve(entry, options);
        let tally = match &result {
            Ok((_, solution)) => Tally::of_solution(entry, solution),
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
        if self.as_json {
            let fields = Line {
                object: entry.name.as_deref(),
                outcome: match &result {
                    Ok((problem, solution)) => Outcome::new(problem, Ok(solution)),
                    Err(error) => Outcome::failure(error),
                },
                line: (tally.verdict == Verdict::Error).then(|| line_at_fault(entry)),
            };
            write_line(&mut line, &fields).expect("memory takes any result");
        } else {
            line.extend(self.as_text(entry, &tally, result.as_ref().err()).bytes());
        }
        let question = super::fingerprint::of_entry(entry);
        Record {
            line,
            tally,
            question,
        }
    }

    fn solve(&self, entry: &Entry, options: &Options) -> Result<(Problem, Solution), SolveError> {
        let object = entry.object.as_ref();
        let object = object.map_err(|error| SolveError::InvalidOptions(error.message().into()))?;
        let (mut workload, mut limits) =
            (object.workload(&self.workload), object.limits(&self.limits));
        let network = self.prepared.network();
        (object.apply_rules(&self.rules, network, &mut workload, &mut limits, spell))
            .map_err(SolveError::InvalidOptions)?;
        let problem = new_problem(network, &workload, &limits)
            .map_err(|error| SolveError::InvalidOptions(error.to_string()))?;
        let solution = self.prepared.solve(&problem, options)?;
        Ok((problem, solution))
    }

    fn as_text(&self, entry: &Entry, tally: &Tally, error: Option<&SolveError>) -> String {
        let names = self.prepared.network().names();
        let replicas: Vec<_> = tally
            .replicas
            .iter()
            .map(|&x| familiar_name(names, x))
            .collect();
        let (cost, rest) = match error {
            None => (rounded(tally.cost.total), replicas.join(", ")),
            Some(error) => (
                String::new(),
                format!("line {}: {error}", line_at_fault(entry)),
            ),
        };
        let status = format!("{:?}", tally.verdict).to_lowercase();
        row([entry.name.as_deref().unwrap_or("?"), &status, &cost, &rest])
    }
}

/// The first line of the text form.
pub fn heading() -> String {
    row(["Object", "Status", "Cost", "Replicas"])
}

fn row(cells: [&str; 4]) -> String {
    let [object, status, cost, rest] = cells.map(printable);
    format!("{object:<24}  {status:<10}  {cost:>14}  {rest}\n")
}

/// A site's label if that names it alone, and otherwise its id.
pub fn familiar_name(names: &Names, site: SiteId) -> &str {
    let label = names.label(site).filter(|x| names.get(x) == Some(site));
    label.unwrap_or(names.id(site))
}

fn line_at_fault(entry: &Entry) -> u64 {
    let of_error = entry.object.as_ref().err().and_then(|error| error.line());
    of_error.unwrap_or(entry.line)
}

fn size(entry: &Entry) -> Decimal {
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

    fn of_failure(entry: &Entry, file: &str, verdict: Verdict, reason: &str) -> Self {
        let name = entry.name.as_ref().map(|name| format!(", object {name:?}"));
        let (line, name) = (line_at_fault(entry), name.unwrap_or_default());
        Self {
            verdict,
            trouble: Some(format!("{file}, line {line}{name}: {reason}")),
            ..Self::default()
        }
    }
}

/// A line that an earlier run wrote.
#[derive(Deserialize)]
pub struct Written<'a> {
    object: Option<String>,
    status: Verdict,
    #[serde(borrow)]
    cost: Option<WrittenCost<'a>>,
    lower_bound: Option<&'a RawValue>,
    rounding_error: Option<f64>,
    #[serde(default)]
    replicas: Vec<Cow<'a, str>>,
    reason: Option<String>,
}

#[derive(Deserialize)]
struct WrittenCost<'a> {
    #[serde(borrow)]
    total: &'a RawValue,
    access: &'a RawValue,
    update: &'a RawValue,
    storage: &'a RawValue,
    migration: Option<&'a RawValue>,
}

impl Written<'_> {
    /// `None` if this is not a result for `entry` on a network with these names.
    pub fn tally(&self, entry: &Entry, file: &str, names: &Names) -> Option<Tally> {
        if self.object != entry.name {
            return None;
        }
        if let Some(reason) = &self.reason {
            return Some(Tally::of_failure(entry, file, self.status, reason));
        }
        let (written, mut cost) = (self.cost.as_ref()?, Costs::default());
        cost.total = number(written.total)?;
        cost.access = number(written.access)?;
        cost.update = number(written.update)?;
        cost.storage = number(written.storage)?;
        cost.migration = written.migration.map_or(Some(Decimal::ZERO), number)?;
        Some(Tally {
            verdict: self.status,
            cost,
            lower_bound: number(self.lower_bound?)?,
            rounding_error: self.rounding_error.unwrap_or(0.0),
            size: size(entry),
            replicas: self
                .replicas
                .iter()
                .map(|id| names.get(id))
                .collect::<Option<_>>()?,
            trouble: None,
        })
    }
}

/// A cost is a product of inputs, so it may lie beyond the range that an input may have.
fn number(written: &RawValue) -> Option<Decimal> {
    let scaled = |power: i16| {
        let value: Decimal = format!("{}e{power}", written.get()).parse().ok()?;
        Some(value * Decimal::new(1, -power))
    };
    [0, -150, 150].into_iter().find_map(scaled)
}
