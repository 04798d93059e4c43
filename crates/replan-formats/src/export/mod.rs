//! Writing a placement for other programs. Every writer streams, and keeps site names as text.

mod assignment;
mod geojson;
mod graphml;

use std::collections::HashSet;

use replan_graph::SiteId;
use replan_model::{Decimal, Placement, Problem};

pub use self::assignment::write_assignment;
pub use self::geojson::write_geojson;
pub use self::graphml::write_graphml;

/// What every format says about a site.
struct Site<'a> {
    id: &'a str,
    label: Option<&'a str>,
    point: Option<[f64; 2]>,
    holds_replica: bool,
    /// Its replica and the distance to it.
    server: Option<(SiteId, Decimal)>,
    reads: Decimal,
    writes: Decimal,
    storage: Decimal,
}

fn sites<'a>(problem: &'a Problem, placement: &'a Placement) -> impl Iterator<Item = Site<'a>> {
    let names = problem.network().names();
    problem.graph().sites().map(move |site| {
        let replica = placement.assignment[site.index()];
        Site {
            id: names.id(site),
            label: names.label(site),
            point: point(problem, site),
            holds_replica: replica == Some(site),
            server: replica.map(|replica| (replica, placement.distances[site.index()])),
            reads: problem.reads(site),
            writes: problem.writes(site),
            storage: problem.storage(site),
        }
    })
}

fn point(problem: &Problem, site: SiteId) -> Option<[f64; 2]> {
    let point = problem.network().coordinates()?.points[site.index()];
    point.filter(|point| point.iter().all(|x| x.is_finite()))
}

/// Each link as it was given, and whether the write tree runs between its ends.
fn links<'a>(
    problem: &'a Problem,
    placement: &Placement,
) -> impl Iterator<Item = ([SiteId; 2], Decimal, bool)> + 'a {
    let pair = |a: SiteId, b: SiteId| (a.min(b), a.max(b));
    let steps = (placement.write_tree.iter()).flat_map(|link| link.route.windows(2));
    let used: HashSet<_> = steps.map(|step| pair(step[0], step[1])).collect();
    let given = problem.network().links().iter();
    given.map(move |&(a, b, length)| ([a, b], length, used.contains(&pair(a, b))))
}
