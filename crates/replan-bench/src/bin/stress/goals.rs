//! Holding the objectives, the alternatives and the frontier to exhaustive search.

use replan::{Decimal, Options, Solution, SolveError, Stop};
use replan_goals::Objective;

use super::case::{Case, Rule};
use super::check::Judge;
use super::oracle::Oracle;

/// How many alternatives are asked for.
const TOP: usize = 6;

/// Every allowed set of `case` with its price, the cheapest first.
fn allowed(case: &Case) -> Option<Vec<(u128, Vec<usize>)>> {
    let (oracle, count) = (Oracle::new(case)?, case.sites.len());
    let sets = (1u32..1 << count)
        .map(|set| Vec::from_iter((0..count).filter(|site| set >> site & 1 == 1)));
    let mut priced = Vec::from_iter(sets.filter_map(|set| Some((oracle.price(&set)?, set))));
    priced.sort();
    Some(priced)
}

fn within(case: &Case, limit: u64) -> Case {
    let max_distance = Some(limit.min(case.max_distance.unwrap_or(limit)));
    Case {
        max_distance,
        ..case.clone()
    }
}

fn replicas(solution: &Solution) -> Vec<usize> {
    solution
        .placement
        .replicas
        .iter()
        .map(|site| site.index())
        .collect()
}

impl Judge<'_> {
    pub fn goals(&self, options: &Options) -> Result<(), String> {
        let Some(all) = allowed(self.case) else {
            return Ok(());
        };
        let blame = |what: &'static str| move |fault| format!("{what}: {fault}");
        for objective in [Objective::Worst, Objective::Count, Objective::Coverage] {
            self.objective(objective, &all, options)
                .map_err(blame(objective.name()))?;
        }
        if !all.is_empty() {
            self.alternatives(&all, options)
                .map_err(blame("alternatives"))?;
            self.frontier(options).map_err(blame("frontier"))?;
        }
        Ok(())
    }

    /// Fails unless `solution` is a cheapest placement of `case`, or says that rounding leaves it open.
    fn is_cheapest(&self, case: &Case, solution: &Solution) -> Result<(), String> {
        let (Some(oracle), Some(all)) = (Oracle::new(case), allowed(case)) else {
            return Ok(());
        };
        let own = oracle
            .price(&replicas(solution))
            .ok_or(format!("{:?} is not allowed", replicas(solution)))?;
        let (total, unit) = (solution.placement.cost.total, self.unit_of(&oracle));
        unit.same(total, own, solution.rounding_error)?;
        match solution.stopped {
            None => unit.same(total, all[0].0, solution.rounding_error),
            Some(Stop::Rounding) => Ok(()),
            Some(stop) => Err(format!("no proof: {stop}")),
        }
    }

    fn objective(
        &self,
        objective: Objective,
        all: &[(u128, Vec<usize>)],
        options: &Options,
    ) -> Result<(), String> {
        let mut case = self.case.clone();
        if objective == Objective::Coverage && case.coverage().is_none() {
            return Ok(());
        }
        let optimum = match replan_goals::optimise(self.problem, objective, options) {
            Err(SolveError::Infeasible(_)) if all.is_empty() => return Ok(()),
            Ok(optimum) if !all.is_empty() => optimum,
            other => {
                return Err(format!(
                    "{:?}, where {} sets are allowed",
                    other.err(),
                    all.len()
                ));
            }
        };
        let value = match (objective, case.coverage()) {
            (Objective::Count, _) => {
                case.max = all.iter().map(|it| it.1.len()).min();
                Decimal::from(case.max.unwrap_or(0) as u64)
            }
            (Objective::Coverage, Some((near, _))) => {
                let far = all
                    .iter()
                    .map(|it| self.oracle.far_reads(&it.1, near))
                    .min()
                    .unwrap_or(0);
                case.rules.retain(|rule| !matches!(rule, Rule::Cover(..)));
                case.rules.push(Rule::Cover(near, far as u64));
                self.problem
                    .percent_near(Decimal::from_units(far, case.units[1].into()))
            }
            _ => {
                let (sites, oracle) = (|| 0..case.sites.len(), &self.oracle);
                let mut radii = Vec::from_iter(
                    sites()
                        .flat_map(|a| sites().filter_map(move |b| oracle.distance(a, b)))
                        .chain([0]),
                );
                radii.sort_unstable();
                let is_too_near =
                    |&radius: &u64| allowed(&within(&case, radius)).is_some_and(|it| it.is_empty());
                let radius = radii[radii.partition_point(is_too_near)];
                case = within(&case, radius);
                Decimal::new(radius, case.distance_unit())
            }
        };
        match optimum.reached {
            Some(reached)
                if (reached.value, reached.bound, reached.stopped) == (value, value, None) =>
            {
                self.is_cheapest(&case, &optimum.solution)
            }
            reached => Err(format!("the best is {value}, not {reached:?}")),
        }
    }

    fn alternatives(&self, all: &[(u128, Vec<usize>)], options: &Options) -> Result<(), String> {
        let best = replan::solve(self.problem, options).map_err(|error| error.to_string())?;
        let found = replan_goals::alternatives(self.problem, &best, TOP, options)
            .map_err(|error| error.to_string())?;
        // Rounding can make or break the tie that makes a replica needless.
        if found
            .solutions
            .iter()
            .any(|it| it.rounding_error.is_some() || !it.is_optimal())
            || self.oracle.parts > 2
        {
            return Ok(());
        }
        let is_lean = |(price, set): &&(u128, Vec<usize>)| {
            let mut cheaper = all.iter().take_while(|other| other.0 <= *price);
            !cheaper.any(|other| {
                other.1.len() + 1 == set.len() && other.1.iter().all(|site| set.contains(site))
            })
        };
        let lean = Vec::from_iter(all.iter().filter(is_lean));
        let mut sets = Vec::from_iter(found.solutions.iter().map(replicas));
        for (solution, (set, expected)) in found.solutions.iter().zip(sets.iter().zip(&lean)) {
            self.same_cost(solution.placement.cost.total, expected.0, None)?;
            if !lean.iter().any(|it| it.0 == expected.0 && it.1 == *set) {
                return Err(format!("{set:?} is not among {lean:?}"));
            }
        }
        sets.sort();
        sets.dedup();
        match sets.len() == lean.len().min(TOP) {
            true => Ok(()),
            false => Err(format!("{sets:?} are too few of {lean:?}")),
        }
    }

    fn frontier(&self, options: &Options) -> Result<(), String> {
        let frontier =
            replan_goals::frontier(self.problem, options).map_err(|error| error.to_string())?;
        let mut case = self.case.clone();
        for point in &frontier.points {
            let radius = point.max_distance.floor_units(case.distance_unit().into()) as u64;
            self.is_cheapest(&case, &point.solution)?;
            self.is_cheapest(&within(&case, radius), &point.solution)?;
            match radius.checked_sub(1) {
                Some(nearer) => case = within(&case, nearer),
                None => return Ok(()),
            }
        }
        match (
            allowed(&case).and_then(|all| all.into_iter().next()),
            frontier.stopped,
        ) {
            (None, None) => Ok(()),
            left => Err(format!("it ends, but {left:?} is left")),
        }
    }
}
