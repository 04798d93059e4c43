//! A result with all that its views say about it.

use std::borrow::Cow;

use replan::{
    Costs, Decimal, Names, Options, Placement, Problem, ReplicaService, RuleCost, Service, SiteId,
    Solution, Sweep,
};
use replan_goals::{Alternatives, Frontier, FrontierPoint, Reached};

use crate::figures::{Change, approximate, counted, percent, rounded};
use crate::rules::Explanation;
use crate::{Current, printable};

/// A result that can be written as text, JSON or a page. Site names stay text in all three.
#[derive(Clone, Debug)]
pub struct Report<'a> {
    pub(crate) problem: &'a Problem,
    /// The one placement, or the cheapest of a sweep.
    pub(crate) plan: Plan<'a>,
    pub(crate) sweep: Option<&'a Sweep>,
    pub(crate) frontier: Option<&'a Frontier>,
    pub(crate) alternatives: Option<&'a Alternatives>,
    pub(crate) reached: Option<Reached>,
    pub(crate) current: Option<&'a Current>,
    pub(crate) assumptions: &'a [String],
    pub(crate) explanation: Option<Explanation<'a>>,
    pub(crate) unit: Option<&'a str>,
}

/// A placement, and its proof if it came from a search.
#[derive(Clone, Debug)]
pub(crate) struct Plan<'a> {
    pub placement: &'a Placement,
    pub service: Cow<'a, Service>,
    pub solution: Option<&'a Solution>,
}

impl<'a> Report<'a> {
    /// The report on a placement that `problem` priced. It lists the rules that it breaks.
    pub fn of_placement(problem: &'a Problem, placement: &'a Placement) -> Self {
        let plan = Plan {
            placement,
            service: Cow::Owned(Service::new(problem, placement)),
            solution: None,
        };
        Self::of_plan(problem, plan, None)
    }

    /// The report on what solving `problem` found.
    pub fn of_solution(problem: &'a Problem, solution: &'a Solution) -> Self {
        Self::of_solution_within(problem, solution, &Options::default())
    }

    /// The same, without the figures for which the limits in `options` leave no time.
    pub fn of_solution_within(
        problem: &'a Problem,
        solution: &'a Solution,
        options: &Options,
    ) -> Self {
        let plan = Plan {
            placement: &solution.placement,
            service: Cow::Owned(Service::within(problem, &solution.placement, options)),
            solution: Some(solution),
        };
        Self::of_plan(problem, plan, None)
    }

    /// Which figures there was no time for, if any, as a sentence.
    pub fn left_out(&self) -> Option<String> {
        self.plan.left_out()
    }

    /// The report on a sweep of `problem`.
    pub fn of_sweep(problem: &'a Problem, sweep: &'a Sweep) -> Self {
        Self::of_plan(problem, sweep.cheapest().into(), Some(sweep))
    }

    /// The report on a frontier of `problem`.
    pub fn of_frontier(problem: &'a Problem, frontier: &'a Frontier) -> Self {
        let mut report = Self::of_plan(problem, (&frontier.points[0]).into(), None);
        report.frontier = Some(frontier);
        report
    }

    fn of_plan(problem: &'a Problem, plan: Plan<'a>, sweep: Option<&'a Sweep>) -> Self {
        Self {
            problem,
            plan,
            sweep,
            frontier: None,
            alternatives: None,
            reached: None,
            current: None,
            assumptions: &[],
            explanation: None,
            unit: problem.network().unit(),
        }
    }

    /// Says how far an objective was taken.
    pub fn with_objective(mut self, reached: Reached) -> Self {
        self.reached = Some(reached);
        self
    }

    /// Lists the cheapest placements, of which the result must be the first.
    pub fn with_alternatives(mut self, alternatives: &'a Alternatives) -> Self {
        self.alternatives = Some(alternatives);
        self
    }

    /// The problem that priced the placement.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// Compares the result with today's placement.
    pub fn with_current(mut self, current: &'a Current) -> Self {
        self.current = Some(current);
        self
    }

    /// Lists what was assumed about the input, a sentence each.
    pub fn with_assumptions(mut self, assumptions: &'a [String]) -> Self {
        self.assumptions = assumptions;
        self
    }

    /// Lists what each rule costs. `spell` turns an option's name into the one that the reader knows.
    pub fn with_rule_costs(mut self, costs: &'a [RuleCost], spell: fn(&str) -> String) -> Self {
        self.explanation = Some(Explanation { costs, spell });
        self
    }

    /// Writes `unit` after distances, in place of the network's own. An empty one writes none.
    pub fn with_unit(mut self, unit: &'a str) -> Self {
        self.unit = Some(unit.trim()).filter(|unit| !unit.is_empty());
        self
    }

    /// The figure of a distance, with its unit if that is known.
    pub(crate) fn distance(&self, figure: String) -> String {
        match self.unit {
            None => figure,
            Some("hops") if figure == "1" => "1 hop".into(),
            Some(unit) => format!("{figure} {}", printable(unit)),
        }
    }

    /// The mean and the worst read distance.
    pub(crate) fn read_distances(&self, service: &Service) -> [String; 2] {
        let mean = approximate(service.mean_read_distance);
        [mean, rounded(service.worst_read_distance)].map(|figure| self.distance(figure))
    }

    /// The parts of `cost` that the problem has, by name, and last the total.
    pub(crate) fn parts(&self, cost: Costs) -> Vec<(&'static str, Decimal)> {
        let mut parts = vec![
            ("access", cost.access),
            ("update", cost.update),
            ("storage", cost.storage),
        ];
        parts.extend(
            self.problem
                .charges_migration()
                .then_some(("migration", cost.migration)),
        );
        parts.push(("total", cost.total));
        parts
    }

    /// The placement that the report is about; of a sweep, the cheapest.
    pub fn placement(&self) -> &'a Placement {
        self.plan.placement
    }

    pub(crate) fn names(&self) -> &'a Names {
        self.problem.network().names()
    }

    /// A site's label, with its id where the two differ.
    pub(crate) fn name(&self, site: SiteId) -> Cow<'a, str> {
        let id = self.names().id(site);
        match self.names().label(site).filter(|&label| label != id) {
            Some(label) => format!("{label} ({id})").into(),
            None => id.into(),
        }
    }

    /// What rounding the input did to the costs, if it had to be rounded.
    pub(crate) fn rounding(&self) -> Option<String> {
        let shows = |&error: &f64| crate::shows_in(error, self.plan.placement.cost.total);
        let error = self.rounding_error(&self.plan).filter(shows)?;
        Some(format!(
            "The input has more digits than exact arithmetic can hold, so it was rounded: \
             the cost is within {} of its true value.",
            approximate(error)
        ))
    }

    pub(crate) fn rounding_error(&self, plan: &Plan) -> Option<f64> {
        match plan.solution {
            Some(solution) => solution.rounding_error,
            None => self.problem.rounding_error(plan.placement.cost.total),
        }
    }
}

impl<'a> From<&'a (Solution, Service)> for Plan<'a> {
    fn from((solution, service): &'a (Solution, Service)) -> Self {
        Self {
            placement: &solution.placement,
            service: Cow::Borrowed(service),
            solution: Some(solution),
        }
    }
}

impl<'a> From<&'a FrontierPoint> for Plan<'a> {
    fn from(point: &'a FrontierPoint) -> Self {
        Self {
            placement: &point.solution.placement,
            service: Cow::Borrowed(&point.service),
            solution: Some(&point.solution),
        }
    }
}

impl Plan<'_> {
    pub fn count(&self) -> usize {
        self.placement.replicas.len()
    }

    /// "3 replicas at a cost of 1,200".
    pub fn headline(&self) -> String {
        let total = rounded(self.placement.cost.total);
        format!("{} at a cost of {total}", counted(self.count(), "replica"))
    }

    /// What is known about cheaper placements, if the search ended without a proof.
    pub fn open_gap(&self) -> Option<String> {
        let solution = self.solution?;
        let stop = solution.stopped?;
        let (bound, gap) = (rounded(solution.lower_bound), percent(solution.gap()));
        Some(format!(
            "The search stopped early ({stop}). No placement costs less than {bound}, a gap of {gap}."
        ))
    }

    /// How the cost changes without `replica`, unless the others cannot serve all demand.
    pub fn loss(&self, replica: &ReplicaService) -> Option<Change> {
        Some(Change::between(
            self.placement.cost.total,
            replica.cost_without?,
        ))
    }

    pub fn left_out(&self) -> Option<String> {
        let unknown = self
            .service
            .replicas
            .iter()
            .filter(|it| !it.is_loss_known)
            .count();
        let replicas = counted(unknown, "replica");
        (unknown > 0).then(|| {
            format!(
                "\"If lost\" is left out for {replicas}: the limits left no room to work it out."
            )
        })
    }

    /// That change for people, or why there is none.
    pub fn if_lost(&self, replica: &ReplicaService) -> String {
        match (self.loss(replica), replica.shortfall_without) {
            (Some(change), _) => change.to_string(),
            (_, Some(load)) => format!("no room for {}", rounded(load)),
            _ if !replica.is_loss_known => "?".into(),
            _ => "outage".into(),
        }
    }

    /// The `most` replicas with the greatest load, greatest first.
    pub fn busiest(&self, most: usize) -> Vec<&ReplicaService> {
        let rank = |at: &ReplicaService| std::cmp::Reverse((at.reads + at.writes, at.sites));
        let mut ranked: Vec<_> = (self.service.replicas.iter().map(rank).zip(0..)).collect();
        if ranked.len() > most {
            ranked.select_nth_unstable(most);
            ranked.truncate(most);
        }
        ranked.sort_unstable();
        (ranked.into_iter().map(|(_, at)| &self.service.replicas[at])).collect()
    }
}
