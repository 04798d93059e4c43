//! What a result says of its service levels, its objective and its alternatives, in the words that
//! its views share.

use replan::{Decimal, Placement, SiteId, Solution};
use replan_goals::Objective;

use crate::Report;
use crate::current::moves;
use crate::figures::{Change, counted, percent, rounded, whole};
use crate::report::Plan;

/// The percentiles of the read distance that are shown.
pub(crate) const PERCENTILES: [u64; 3] = [50, 95, 99];
/// The sites outside that a sentence names.
const NAMED_OUTSIDE: usize = 8;

/// Rounded down, so that it never shows a level that is not met.
fn level(percent: Decimal) -> String {
    format!("{}%", Decimal::from_units(percent.floor_units(-2), -2))
}

/// "proven", or how far from it.
pub(crate) fn proof(solution: &Solution) -> String {
    let open = |stop| format!("gap {} ({stop})", percent(solution.gap()));
    solution.stopped.map_or("proven".into(), open)
}

impl Report<'_> {
    pub(crate) fn percentiles(&self, plan: &Plan) -> [Decimal; 3] {
        self.problem.read_percentiles(plan.placement, PERCENTILES)
    }

    /// The sites that read from farther than what counts as near, if a rule says what does.
    pub(crate) fn outside(&self, plan: &Plan) -> Option<Vec<SiteId>> {
        let within = self.problem.constraints().coverage()?.within;
        Some(self.problem.far_readers(plan.placement, within))
    }

    /// The percentiles, the coverage and the sites outside it, a sentence each.
    pub(crate) fn levels(&self, plan: &Plan) -> Vec<String> {
        let distance = |it| self.distance(rounded(it));
        let figures = PERCENTILES.iter().zip(self.percentiles(plan));
        let figures = figures.map(|(percent, it)| format!("{percent}% within {}", distance(it)));
        let mut sentences = vec![format!(
            "Of all reads: {}.",
            Vec::from_iter(figures).join(", ")
        )];
        if let Some((rule, near)) =
            (self.problem.constraints().coverage()).zip(self.problem.coverage(plan.placement))
        {
            sentences.push(format!(
                "Coverage: {} of the reads within {}.",
                level(near),
                distance(rule.within)
            ));
        }
        if let Some(mut outside) = self.outside(plan).filter(|it| !it.is_empty()) {
            outside.sort_by_key(|&site| std::cmp::Reverse(self.problem.reads(site)));
            let named = Vec::from_iter(
                outside
                    .iter()
                    .take(NAMED_OUTSIDE)
                    .map(|&site| self.name(site)),
            );
            let more = (outside.len() > named.len())
                .then(|| format!(" and {} more", whole(outside.len() - named.len())));
            sentences.push(format!(
                "Outside: {}{}.",
                named.join(", "),
                more.unwrap_or_default()
            ));
        }
        sentences
    }

    /// How far the objective was taken, as a sentence.
    pub(crate) fn objective(&self) -> Option<String> {
        let reached = self.reached?;
        let figure = |value: Decimal| match reached.objective {
            Objective::Coverage => level(value),
            Objective::Count => counted(value.floor_units(0) as usize, "replica"),
            _ => self.distance(rounded(value)),
        };
        let what = match reached.objective {
            Objective::Coverage => "Most coverage",
            Objective::Count => "Least count",
            _ => "Least worst distance",
        };
        let (value, bound) = (figure(reached.value), figure(reached.bound));
        Some(match reached.stopped {
            None => format!(
                "{what}: {value}, proven. Costs are compared among the placements that reach it."
            ),
            Some(stop) => format!(
                "{what} found: {value}. The search stopped early ({stop}); none is better than {bound}."
            ),
        })
    }

    /// The replicas that an alternative adds to the best and removes, or else those that a placement
    /// adds to today's and removes.
    pub(crate) fn changes(&self, placement: &Placement) -> Option<[Vec<SiteId>; 2]> {
        match self.is_runner_up(placement) {
            true => Some(moves(&self.plan.placement.replicas, &placement.replicas)),
            false => Some(self.current?.moves(placement)),
        }
    }

    pub(crate) fn is_runner_up(&self, placement: &Placement) -> bool {
        self.alternatives.is_some() && placement.replicas != self.plan.placement.replicas
    }

    /// What `placement` costs more than the report's own, as in `+120 (2.0%)`.
    pub(crate) fn extra(&self, placement: &Placement) -> String {
        let best = self.plan.placement.cost.total;
        let change = Change::between(best, placement.cost.total);
        match best.is_zero() || change.size.is_zero() {
            true => change.to_string(),
            false => format!(
                "{change} ({})",
                percent(change.size.to_f64() / best.to_f64())
            ),
        }
    }

    /// If a limit cut the alternatives or the frontier short, a sentence that says so.
    pub(crate) fn cut_short(&self) -> Option<String> {
        let few = self
            .alternatives
            .and_then(|it| it.stopped)
            .map(|stop| (stop, "more alternatives"));
        let near = self
            .frontier
            .and_then(|it| it.stopped)
            .map(|stop| (stop, "nearer placements"));
        few.or(near).map(|(stop, what)| {
            format!("The search stopped early ({stop}), so there may be {what}.")
        })
    }
}
