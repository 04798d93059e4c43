//! The frontier of cost against distance.

use replan::{Decimal, Options, Problem, Service, Solution, SolveError, Stop};

use crate::ask;
use crate::measure::{Measure, radius};
use crate::objective::lowest;

/// The share of the time that is left for each search, of which there may be many.
const SHARE: f64 = 0.25;
/// What a point holds for each site.
const BYTES_PER_SITE: usize = 32;

/// The cheapest placement at each worst distance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier {
    /// The cheapest first. Each is the cheapest that is nearer than the one before.
    pub points: Vec<FrontierPoint>,
    /// Why the search ended while nearer placements may be left; `None` if none is.
    pub stopped: Option<Stop>,
}

/// One placement of a [`Frontier`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The worst distance of any site with demand.
    pub max_distance: Decimal,
    /// The placement, which is optimal if nothing that is nearer than the point before costs less.
    pub solution: Solution,
    /// Its figures.
    pub service: Service,
}

/// Finds the cheapest placement, then the cheapest whose worst distance is less, and so on until none
/// is left. Of equally cheap placements it keeps the nearest. The limits of `options` are for all
/// searches together.
///
/// # Errors
///
/// As [`replan::solve`], for the first placement.
pub fn frontier(problem: &Problem, options: &Options) -> Result<Frontier, SolveError> {
    let budget = ask::budget(options);
    let first = replan::solve(
        problem,
        &ask::within(options, &budget.share_of_time(2.0 * SHARE), &options.start),
    )?;
    // The nearest placement is allowed at every step, and its bound spares the last, hardest search.
    let from_first = ask::within(options, &budget, &first.placement.replicas);
    let (nearest, _) = lowest(
        problem,
        Measure::Radius,
        &from_first,
        &budget.share_of_time(SHARE),
    )?;
    let (mut points, mut tighter, mut solution) =
        (Vec::<FrontierPoint>::new(), problem.clone(), first);
    let stopped = loop {
        let max_distance = radius(problem, &solution.placement);
        while let Some(dearer) =
            points.pop_if(|it| it.solution.placement.cost.total >= solution.placement.cost.total)
        {
            // It now stands for the wider question too.
            solution.lower_bound = solution.lower_bound.min(dearer.solution.lower_bound);
            let is_open = solution.lower_bound < solution.placement.cost.total;
            solution.stopped = dearer
                .solution
                .stopped
                .or(solution.stopped)
                .filter(|_| is_open);
        }
        let service = Service::new(&tighter, &solution.placement);
        points.push(FrontierPoint {
            max_distance,
            solution,
            service,
        });
        if max_distance <= nearest.bound {
            break None;
        }
        let held = 2 * points.len() * BYTES_PER_SITE * problem.network().site_count();
        tighter = Measure::Radius.held_to(problem, Measure::Radius.below(max_distance));
        let next = ask::within(
            options,
            &budget.share_of_time(SHARE).less_memory(held / 2),
            &nearest.best.replicas,
        );
        let asked = budget
            .check()
            .and(budget.check_memory(held))
            .map_err(SolveError::Stopped);
        match asked.and_then(|()| ask::cheapest(&tighter, next)) {
            Ok(Some(next)) => solution = next,
            Ok(None) => break None,
            Err(SolveError::Stopped(stop)) => break Some(stop),
            Err(error) => return Err(error),
        }
    };
    Ok(Frontier { points, stopped })
}
