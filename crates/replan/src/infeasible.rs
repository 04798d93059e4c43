//! Saying why no placement exists, with names and numbers.

use replan_graph::SiteId;
use replan_model::{Instance, Problem, Role};
use replan_paths::nearest_sources;

use crate::SolveError;

fn refuse(reason: String) -> Result<(), SolveError> {
    Err(SolveError::Infeasible(reason))
}

fn name(problem: &Problem, site: SiteId) -> String {
    let names = problem.network().names();
    match names.label(site).filter(|&label| label != names.id(site)) {
        Some(label) => format!("{:?} ({label:?})", names.id(site)),
        None => format!("{:?}", names.id(site)),
    }
}

/// Finds every reason that needs no search. `needy` has a site of each component that must hold a
/// replica, and `usable` the sites that can, once writes have confined them to one component.
pub(crate) fn check(
    problem: &Problem,
    whole: &Instance,
    needy: &[SiteId],
    usable: &[SiteId],
) -> Result<(), SolveError> {
    let limits = problem.limits();
    let (min, max) = (limits.min, limits.max.unwrap_or(usize::MAX));
    if let [first, second, ..] = needy[..]
        && whole.tree_rate > 0
    {
        return refuse(format!(
            "writes must reach every replica, but sites with demand or a required replica lie in {} components \
             (such as {} and {}); --largest-component keeps one",
            needy.len(),
            name(problem, first),
            name(problem, second),
        ));
    }
    if usable.len() < min {
        let place = if whole.tree_rate > 0 && whole.graph().components().count() > 1 {
            " in the writers' component"
        } else {
            ""
        };
        return refuse(format!(
            "the fewest replicas allowed is {min}, but the sites that may hold one{place} number {}",
            usable.len()
        ));
    }
    let required = limits.required.len();
    if required > max {
        return refuse(format!("{required} sites are required, but --max is {max}"));
    }
    let unprovided = needy
        .iter()
        .filter(|site| whole.role[site.index()] != Role::Required)
        .count();
    if required + unprovided > max {
        return refuse(match required {
            0 => format!("{unprovided} components have demand, but --max is {max}"),
            _ => format!(
                "required sites ({required}) and other components with demand ({unprovided}) each need a replica, but --max is {max}"
            ),
        });
    }
    if limits.forbidden.is_empty() {
        return Ok(());
    }
    let cells = nearest_sources(whole.graph(), usable);
    for site in whole
        .graph()
        .sites()
        .filter(|&site| problem.has_demand(site))
    {
        let Some(nearest) = cells.source(site) else {
            return refuse(format!(
                "site {} has demand, but every site in its component is forbidden",
                name(problem, site)
            ));
        };
        if let Some(limit) = limits
            .max_distance
            .filter(|_| cells.distance(site) > whole.reach[site.index()])
        {
            return refuse(format!(
                "site {} is {} from the nearest site that may hold a replica, {}, but --max-distance is {limit}",
                name(problem, site),
                problem.length_value(cells.distance(site)),
                name(problem, nearest),
            ));
        }
    }
    Ok(())
}

/// The one reason that takes a search to find: too few replicas for the distance limit.
pub(crate) fn out_of_reach(problem: &Problem) -> SolveError {
    let limits = problem.limits();
    let (Some(max), Some(distance)) = (limits.max, limits.max_distance) else {
        return SolveError::Internal("an engine found no placement where one exists".into());
    };
    let including = if limits.required.is_empty() {
        ""
    } else {
        " that includes the required sites"
    };
    SolveError::Infeasible(format!(
        "--max is {max}, and no placement that small{including} brings every site with demand within --max-distance {distance}"
    ))
}
