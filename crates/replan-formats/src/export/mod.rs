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
    /// Under a policy that has a primary, whether this is it.
    is_primary: Option<bool>,
    /// Under capacities, the load and the capacity of its own replica, if it holds one.
    usage: Option<[Decimal; 2]>,
    /// If it is split, each replica's id with its part of the demand.
    shares: Vec<(&'a str, f64)>,
}

/// Under capacities: the load and the capacity of a site's replica, if it holds one.
fn usage<'a>(
    problem: &'a Problem,
    placement: &'a Placement,
) -> impl Fn(SiteId) -> Option<[Decimal; 2]> {
    let capacity = problem.constraints().capacity();
    let loads = capacity.map(|_| placement.loads(problem));
    move |site| {
        let load = loads.as_ref()?[placement.replicas.binary_search(&site).ok()?];
        Some([load, capacity?[site.index()]])
    }
}

/// `load` as a part of the whole load of `site`.
fn fraction(problem: &Problem, site: SiteId, load: Decimal) -> f64 {
    load.to_f64() / problem.load(site).to_f64()
}

/// The shares of a site that is split, as a JSON object.
fn shares_as_json(shares: &[(&str, f64)]) -> Option<String> {
    let members = shares
        .iter()
        .map(|(id, part)| format!("{}:{part}", geojson::Quoted(id)));
    (!shares.is_empty()).then(|| format!("{{{}}}", members.collect::<Vec<_>>().join(",")))
}

fn sites<'a>(problem: &'a Problem, placement: &'a Placement) -> impl Iterator<Item = Site<'a>> {
    let names = problem.network().names();
    let usage = usage(problem, placement);
    problem.network().sites().map(move |site| {
        let first = placement.shares.partition_point(|share| share.site < site);
        let shares = placement.shares[first..]
            .iter()
            .take_while(|share| share.site == site);
        let replica = placement.assignment[site.index()];
        Site {
            id: names.id(site),
            label: names.label(site),
            point: point(problem, site),
            holds_replica: placement.replicas.binary_search(&site).is_ok(),
            is_primary: placement.primary.map(|primary| primary == site),
            usage: usage(site),
            shares: shares
                .map(|it| (names.id(it.replica), fraction(problem, site, it.load)))
                .collect(),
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
