//! The reasons that need no search.

use replan_graph::SiteId;
use replan_model::Problem;

use super::Infeasibility;

/// The plainest reason why `problem` has no placement, if it has such a one.
pub(crate) fn without_search(problem: &Problem) -> Option<Infeasibility> {
    let (network, constraints) = (problem.network(), problem.constraints());
    let mut candidates: Vec<SiteId> = network
        .sites()
        .filter(|&it| problem.is_candidate(it))
        .collect();
    let (mut is_confined, mut unprovided) = (false, 0);
    if network.is_routed() {
        // A site of each component that must hold a replica; a required one if there is any.
        let (components, _) = network.metric().components();
        let mut needy = vec![None; components.count()];
        for site in constraints
            .required
            .iter()
            .copied()
            .chain(problem.clients())
        {
            needy[components.of(site)].get_or_insert(site);
        }
        let needy: Vec<SiteId> = needy.into_iter().flatten().collect();
        unprovided = (needy
            .iter()
            .filter(|it| constraints.required.binary_search(it).is_err()))
        .count();
        // A quorum does not wait for all of its replicas.
        let is_joined = !problem.policy().waits_for_majority()
            && problem
                .clients()
                .any(|site| !problem.writes(site).is_zero());
        match needy[..] {
            [first, second, ..] if is_joined => {
                return Some(Infeasibility::WritesCrossComponents(
                    needy.len(),
                    [first, second],
                ));
            }
            [only] if is_joined => {
                candidates.retain(|&site| components.of(site) == components.of(only));
                is_confined = components.count() > 1;
            }
            _ => {}
        }
    }
    let (required, max) = (
        constraints.required.len(),
        constraints.max.unwrap_or(usize::MAX),
    );
    if candidates.len() < constraints.min {
        return Some(Infeasibility::TooFewCandidates(
            candidates.len(),
            is_confined,
        ));
    }
    if required + unprovided > max {
        return Some(Infeasibility::TooManyNeeded(
            required,
            if required > max { 0 } else { unprovided },
        ));
    }
    let nearest = network.two_nearest(&candidates, &vec![0; network.site_count()]);
    problem
        .clients()
        .find_map(|site| match nearest[site.index()][0] {
            None => Some(Infeasibility::Unservable(site)),
            Some((other, distance)) => (constraints
                .max_distance
                .is_some_and(|limit| distance > limit))
            .then_some(Infeasibility::TooFar(site, other, distance)),
        })
}
