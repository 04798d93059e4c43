//! Finding a small set of rules that conflict, by asking again without each one.

use replan_graph::SiteId;
use replan_model::{
    Budget, Counted, Decimal, Placement, PriceError, Problem, Rule, Shortfall, Violation,
};

use super::Conflict;
use crate::service::GRACE;
use crate::solve::search_within;
use crate::{Engine, Options};

/// The digits of the distance limit that halving settles before it gives up on the least one.
const MOST_HALVINGS: usize = 60;
/// Pricing a replica at every site may take a search from each, so it is tried only up to this many.
const ALL_SITES_UP_TO: usize = 2000;

/// Asks whether sets of rules can be kept.
struct Asker<'a> {
    problem: &'a Problem,
    options: Options,
    budget: &'a Budget,
    /// Whether counting has shown the conflict, and so is all that is asked.
    only_counts: bool,
}

/// Whether counting alone shows that `problem` has no placement. The plain limits need no program.
pub(crate) fn counts_out(problem: &Problem, budget: &Budget) -> bool {
    !problem.constraints().rules.is_empty()
        && problem.count_replicas(&budget.with_grace(GRACE)) == Counted::Infeasible
}

/// Narrows the rules of `problem`, which is known to have no placement, as far as `budget` allows.
pub(crate) fn find_conflict(problem: &Problem, only_counts: bool, budget: &Budget) -> Conflict {
    let options = Options {
        engine: Engine::Auto,
        gap: 1.0,
        keeps_needless: true,
        known_width: Some(0),
        ..Options::default()
    };
    let asker = Asker {
        problem,
        options,
        budget,
        only_counts,
    };
    let mut rules = problem.constraints().all();
    for at in (0..rules.len()).rev() {
        // A quorum needs a greatest count to be a question at all.
        let is_needed = matches!(rules[at], Rule::Max(_)) && problem.policy().waits_for_majority();
        if !is_needed && asker.count(&replacing(&rules, at, None)) == Some(None) {
            rules.remove(at);
        }
    }
    let mut conflict = Conflict::default();
    if problem.network().site_count() <= ALL_SITES_UP_TO {
        asker.try_every_candidate(&rules, &mut conflict);
    }
    for (at, rule) in rules.iter().enumerate() {
        match *rule {
            Rule::Max(most) => {
                conflict.fewest_replicas = asker.nearest_count(&rules, at, most, Rule::Max)
            }
            Rule::Min(least) => {
                conflict.most_replicas = asker.nearest_count(&rules, at, least, Rule::Min)
            }
            Rule::MaxDistance(limit) => {
                conflict.least_distance = asker.least_distance(&rules, at, limit)
            }
            Rule::Capacity(_) if conflict.shortfall.is_none() && only_counts => {
                conflict.shortfall = asker.least_shortfall(&rules, at).map(|it| (it, true));
            }
            Rule::Capacity(_) if conflict.shortfall.is_none() => {
                conflict.shortfall = asker.cheapest_shortfall(&rules, at).map(|it| (it, false));
            }
            _ => {}
        }
    }
    Conflict { rules, ..conflict }
}

/// `rules` with `other` in place of the one at `at`.
fn replacing(rules: &[Rule], at: usize, other: Option<Rule>) -> Vec<Rule> {
    [&rules[..at], other.as_slice(), &rules[at + 1..]].concat()
}

impl Asker<'_> {
    fn under(&self, rules: &[Rule]) -> Problem {
        self.problem.relaxed_to(rules.iter().cloned().collect())
    }

    /// Some placement that keeps `rules`, or that there is none; `None` if that is not known in time.
    fn place(&self, rules: &[Rule]) -> Option<Option<Placement>> {
        self.budget.check().ok()?;
        let problem = self.under(rules);
        if counts_out(&problem, self.budget) {
            return Some(None);
        }
        let found = search_within(&problem, &self.options, self.budget.clone()).ok()?;
        Some(found.map(|solution| solution.placement))
    }

    /// As [`place`](Self::place), but only the number of replicas.
    fn count(&self, rules: &[Rule]) -> Option<Option<usize>> {
        if !self.only_counts {
            return Some(self.place(rules)?.map(|placement| placement.replicas.len()));
        }
        self.budget.check().ok()?;
        match self.under(rules).count_replicas(self.budget) {
            Counted::Kept(sites) => Some(Some(sites.len())),
            Counted::Infeasible => Some(None),
            Counted::GaveUp => None,
        }
    }

    /// What the most capacity that the rules other than the one at `at` allow has no room for.
    fn least_shortfall(&self, rules: &[Rule], at: usize) -> Option<Shortfall> {
        let (problem, others) = (self.under(rules), self.under(&replacing(rules, at, None)));
        match problem.price_within(&problem.roomiest(&others, self.budget)?, self.budget) {
            Err(PriceError::OverCapacity(shortfall)) => Some(shortfall),
            _ => None,
        }
    }

    /// The count nearest to `barred` with which the rule at `at` goes with the others.
    fn nearest_count(
        &self,
        rules: &[Rule],
        at: usize,
        mut barred: usize,
        rule: fn(usize) -> Rule,
    ) -> Option<usize> {
        let count = |rule| self.count(&replacing(rules, at, rule));
        let mut allowed = count(None)??;
        while allowed.abs_diff(barred) > 1 {
            let middle = allowed.midpoint(barred);
            match count(Some(rule(middle)))? {
                Some(count) => allowed = count,
                None => barred = middle,
            }
        }
        Some(allowed)
    }

    /// The least distance limit that goes with the others. Each placement that is found lowers it to
    /// its own worst distance, and it is settled once nothing is nearer than that.
    fn least_distance(&self, rules: &[Rule], at: usize, mut barred: Decimal) -> Option<Decimal> {
        let worst = |limit: Option<Decimal>| {
            let placement = self.place(&replacing(rules, at, limit.map(Rule::MaxDistance)))?;
            Some(placement.and_then(|it| {
                let whole = self
                    .problem
                    .clients()
                    .map(|site| it.distances[site.index()]);
                whole
                    .chain(it.shares.iter().map(|share| share.distance))
                    .max()
            }))
        };
        let mut allowed = worst(None)??;
        for _ in 0..MOST_HALVINGS {
            let middle = (barred + allowed) * Decimal::new(5, -1);
            if let Some(nearer) = worst(Some(middle))?.filter(|&nearer| nearer < allowed) {
                allowed = nearer;
                continue;
            }
            barred = middle;
            let digits = 18 - allowed.mantissa().checked_ilog10()?;
            let scaled = u128::from(allowed.mantissa()) * 10u128.pow(digits);
            match worst(Some(Decimal::from_units(
                scaled - 1,
                allowed.exponent() - digits as i32,
            )))? {
                Some(nearer) => allowed = nearer,
                None => return Some(allowed),
            }
        }
        None
    }

    /// More replicas never break a least number, a distance or a capacity. So what the most that are
    /// allowed still break, every placement does.
    fn try_every_candidate(&self, rules: &[Rule], conflict: &mut Conflict) {
        let problem = self.under(rules);
        let mut sites: Vec<SiteId> = problem
            .network()
            .sites()
            .filter(|&it| problem.is_candidate(it))
            .collect();
        let is_proof = |it: &Violation| match it {
            Violation::CountAmong(_, count, range) => count < range.start(),
            Violation::Failover(..) | Violation::TooFar(..) | Violation::NoPrimary(_) => true,
            _ => false,
        };
        match problem.price_within(&sites, self.budget) {
            Ok(all) => conflict.even_with_all = problem.check(&all).into_iter().find(is_proof),
            Err(PriceError::OverCapacity(shortfall)) => {
                conflict.shortfall = Some((shortfall, true))
            }
            Err(_) => {}
        }
        // Where any replica can serve any site, the largest ones leave the least.
        let is_open =
            problem.scaled().lengths.is_complete() && problem.constraints().max_distance.is_none();
        if let (Some(capacity), Some(max), true) = (
            problem.constraints().capacity(),
            problem.constraints().max,
            is_open,
        ) {
            sites.sort_by_key(|site| std::cmp::Reverse(capacity[site.index()]));
            sites.truncate(max);
            if let Err(PriceError::OverCapacity(shortfall)) =
                problem.price_within(&sites, self.budget)
            {
                conflict.shortfall = Some((shortfall, true));
            }
        }
    }

    /// What the cheapest placement without the capacities at `at` has no room for.
    fn cheapest_shortfall(&self, rules: &[Rule], at: usize) -> Option<Shortfall> {
        let options = Options {
            gap: 0.0,
            ..self.options.clone()
        };
        let found = search_within(
            &self.under(&replacing(rules, at, None)),
            &options,
            self.budget.clone(),
        );
        match self.under(rules).price(&found.ok()??.placement.replicas) {
            Err(PriceError::OverCapacity(shortfall)) => Some(shortfall),
            _ => None,
        }
    }
}
