//! What every export says about the sites and the links.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::{self, Display, Write as _};

use replan_graph::SiteId;
use replan_model::{Decimal, Placement, Problem};

use crate::policy;
use crate::wording::is_unprintable;

/// What every format says about a site.
pub(super) struct Site<'a> {
    pub id: Cow<'a, str>,
    pub label: Option<&'a str>,
    pub point: Option<[f64; 2]>,
    /// Whether it can hold a replica, unless all can.
    pub is_candidate: Option<bool>,
    pub request_size: Option<Decimal>,
    pub holds_replica: bool,
    /// Its replica and the distance to it.
    pub server: Option<(SiteId, Decimal)>,
    pub reads: Decimal,
    pub writes: Decimal,
    pub storage: Decimal,
    /// Under a policy that has a primary, whether this is it.
    pub is_primary: Option<bool>,
    /// Under capacities, the load and the capacity of its own replica, if it holds one.
    pub usage: Option<[Decimal; 2]>,
    /// If it is split, each replica's id with its part of the demand.
    pub shares: Vec<(&'a str, f64)>,
}

/// The id of `site`. In a graph these must differ, so a client gives way to a candidate of its name.
pub(super) fn id(problem: &Problem, site: SiteId) -> Cow<'_, str> {
    let (network, names) = (problem.network(), problem.network().names());
    match network.candidates().and_then(|_| names.namesake(site)) > Some(site) {
        true => format!("{} (client)", names.id(site)).into(),
        false => names.id(site).into(),
    }
}

/// What a reader needs to know of the whole network to make the same problem of it.
pub(super) fn settings(problem: &Problem) -> Vec<(&'static str, String)> {
    let network = problem.network();
    let word = |key, word: &str, holds: bool| holds.then(|| (key, word.to_owned()));
    let distance = network.point_distance();
    let all = [
        Some((policy::KEY, problem.policy().name().to_owned())),
        word(
            "routing",
            "none",
            !network.is_routed() && distance.is_none(),
        ),
        distance.map(|distance| ("point_distance", format!("{distance:?}"))),
        word(
            "latency_attribute",
            "latency",
            network.latencies().is_some(),
        ),
        word(
            "candidate_attribute",
            "candidate",
            network.candidates().is_some(),
        ),
        word(
            "request_size_attribute",
            "request_size",
            network.request_sizes().is_some(),
        ),
    ];
    all.into_iter().flatten().collect()
}

/// Under capacities: the load and the capacity of a site's replica, if it holds one.
pub(super) fn usage<'a>(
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
pub(super) fn fraction(problem: &Problem, site: SiteId, load: Decimal) -> f64 {
    load.to_f64() / problem.load(site).to_f64()
}

/// The shares of a site that is split, as a JSON object.
pub(super) fn shares_as_json(shares: &[(&str, f64)]) -> Option<String> {
    let members = shares
        .iter()
        .map(|(id, part)| format!("{}:{part}", Quoted(id)));
    (!shares.is_empty()).then(|| format!("{{{}}}", members.collect::<Vec<_>>().join(",")))
}

pub(super) fn sites<'a>(
    problem: &'a Problem,
    placement: &'a Placement,
) -> impl Iterator<Item = Site<'a>> {
    let names = problem.network().names();
    let usage = usage(problem, placement);
    problem.network().sites().map(move |site| {
        let first = placement.shares.partition_point(|share| share.site < site);
        let shares = placement.shares[first..]
            .iter()
            .take_while(|share| share.site == site);
        let replica = placement.assignment[site.index()];
        Site {
            id: id(problem, site),
            is_candidate: problem
                .network()
                .candidates()
                .map(|all| all.binary_search(&site).is_ok()),
            request_size: problem
                .network()
                .request_sizes()
                .map(|all| all[site.index()]),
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

pub(super) fn point(problem: &Problem, site: SiteId) -> Option<[f64; 2]> {
    let point = problem.network().coordinates()?.points[site.index()];
    point.filter(|point| point.iter().all(|x| x.is_finite()))
}

/// Each link as it was given, with its latency, and whether the write tree runs between its ends.
pub(super) fn links<'a>(
    problem: &'a Problem,
    placement: &Placement,
) -> impl Iterator<Item = ([SiteId; 2], Decimal, Option<Decimal>, bool)> + 'a {
    let pair = |a: SiteId, b: SiteId| (a.min(b), a.max(b));
    let steps = (placement.write_tree.iter()).flat_map(|link| link.route.windows(2));
    let used: HashSet<_> = steps.map(|step| pair(step[0], step[1])).collect();
    let given = problem.network().links().iter();
    let latency = |at: usize| problem.network().latencies().map(|all| all[at]);
    given
        .enumerate()
        .map(move |(at, &(a, b, length))| ([a, b], length, latency(at), used.contains(&pair(a, b))))
}

/// A JSON string.
pub(super) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            match matches!(c, '"' | '\\') || is_unprintable(c) {
                true => write!(f, "\\u{:04x}", u32::from(c))?,
                false => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}
