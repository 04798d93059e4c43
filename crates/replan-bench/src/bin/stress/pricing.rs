//! Holding replan's own judge, and the rows that engines get, to the oracle on random replica sets.

use std::collections::BTreeSet;

use fastrand::Rng;
use replan::{Decimal, Placement, Problem, SiteId, Violation};
use replan_model::Budget;

use super::case::{Case, Rule, Set, failure};
use super::check::{Judge, Tally};
use super::oracle::Broken;

const SETS_PER_CASE: usize = 8;

impl Judge<'_> {
    pub fn random_sets(&self, tally: &mut Tally) -> Result<(), String> {
        let rng = &mut Rng::with_seed(self.case.seed.rotate_left(32));
        let mut rows = self.problem.rows(&Budget::default());
        for _ in 0..SETS_PER_CASE {
            let replicas = random_set(rng, self.case);
            let sites: Vec<SiteId> = replicas.iter().copied().map(SiteId::new).collect();
            let placement = self.problem.price(&sites);
            let blame = |fault| format!("the replicas {replicas:?}: {fault}");
            let is_allowed = self.oracle.price(&replicas).is_some();
            match &placement {
                Ok(placement) => {
                    self.priced(placement, &replicas).map_err(blame)?;
                    self.problem.add_broken_rows(placement, &mut rows);
                    tally.split += u64::from(!placement.shares.is_empty());
                }
                Err(error)
                    if self
                        .oracle
                        .cost(&replicas, self.case.has_capacities())
                        .is_some() =>
                {
                    return Err(blame(format!("they have a cost, but: {error}")));
                }
                Err(_) => {}
            }
            // Rows say nothing of a quorum's size, nor of which site is the primary.
            let breaks_rows = self
                .oracle
                .broken(&replicas)
                .iter()
                .any(|&it| it != Broken::Majority && it != Broken::Commit);
            match rows.allow(&sites) {
                false if is_allowed => return Err(blame("the rows cut them off".into())),
                true if breaks_rows && placement.is_ok() => {
                    return Err(blame("they break a rule, but no row".into()));
                }
                _ => {}
            }
            tally.sets += 1;
            tally.allowed += u64::from(is_allowed);
        }
        Ok(())
    }

    fn priced(&self, placement: &Placement, replicas: &[usize]) -> Result<(), String> {
        let (problem, oracle) = (self.problem, &self.oracle);
        let (violations, broken) = (problem.check(placement), oracle.broken(replicas));
        let mut kinds: Option<BTreeSet<_>> = violations.iter().map(kind).collect();
        // A site with no replica within the distance limit has no say in what is near.
        if broken.contains(&Broken::Distance) && broken.contains(&Broken::Coverage) {
            kinds
                .iter_mut()
                .for_each(|kinds| _ = kinds.insert(Broken::Coverage));
        }
        if kinds.as_ref() != Some(&broken) {
            return Err(format!("they break {broken:?}, not {violations:?}"));
        }
        // A price is still given where these are broken, for which the model has no definition.
        if broken.is_disjoint(&[Broken::Distance, Broken::Primary, Broken::Commit].into()) {
            let cost = oracle.cost(replicas, self.case.has_capacities());
            let total = placement.cost.total;
            let cost = cost.ok_or(format!("they cannot work, but cost {total}"))?;
            self.same_cost(total, cost, problem.rounding_error(total))?;
        }
        for rule in &self.case.rules {
            if let Rule::Survive(attribute, _) = *rule
                && let Some(worst) = problem.worst_failover(placement, &failure(attribute))
            {
                let distance = oracle.worst_failover(replicas, attribute);
                let distance = distance.map(|it| Decimal::new(it, self.case.distance_unit()));
                if worst.next.map(|next| next.1) != distance {
                    return Err(format!("the worst failover is {distance:?}, not {worst:?}"));
                }
            }
        }
        loads_add_up(problem, placement)
    }
}

fn loads_add_up(problem: &Problem, placement: &Placement) -> Result<(), String> {
    let served: Decimal = placement.loads(problem).into_iter().sum();
    let asked: Decimal = problem.clients().map(|site| problem.load(site)).sum();
    // A coverage splits a load where no decimal may end.
    let error = problem
        .most_far_reads()
        .map_or(0.0, |_| 1e-15 * asked.to_f64());
    match served.max(asked).saturating_sub(served.min(asked)).to_f64() <= error {
        true => Ok(()),
        false => Err(format!("they serve a load of {served}, not {asked}")),
    }
}

/// `None` for what a placement that has a price cannot break.
fn kind(violation: &Violation) -> Option<Broken> {
    Some(match violation {
        Violation::Count(..) => Broken::Count,
        Violation::CountAmong(..) => Broken::CountAmong,
        Violation::TooManyAdded(..) => Broken::Added,
        Violation::Missing(_) => Broken::Required,
        Violation::Forbidden(_) => Broken::Forbidden,
        Violation::NoCandidate(_) => Broken::Candidates,
        Violation::TooFar(..) => Broken::Distance,
        Violation::Failover(..) => Broken::Failover,
        Violation::NoMajority(_) => Broken::Majority,
        Violation::NoPrimary(_) => Broken::Primary,
        Violation::Unmet(replan::Rule::Cover(_), _) => Broken::Coverage,
        Violation::Unmet(replan::Rule::MaxCommit(_), _) => Broken::Commit,
        _ => return None,
    })
}

/// Most keep the roles and the count, so that the other rules decide.
fn random_set(rng: &mut Rng, case: &Case) -> Vec<usize> {
    let mut sites: Vec<usize> = (0..case.sites.len()).collect();
    rng.shuffle(&mut sites);
    let mut count = rng.usize(1..=sites.len());
    if rng.u8(..4) > 0 {
        sites.sort_by_key(|&at| {
            (
                !case.sites[at].is(Set::Required),
                !case.sites[at].is_candidate(),
            )
        });
        let candidates = case.sites.iter().filter(|site| site.is_candidate()).count();
        count = count
            .min(case.max.unwrap_or(count))
            .min(candidates)
            .max(case.min);
    }
    sites.truncate(count.max(1));
    sites.sort_unstable();
    sites
}
