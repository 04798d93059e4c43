//! The JSON that the page's script draws. Its size is bounded however large the result is.

use replan::{Costs, Decimal, Names, Network, SiteId};
use serde::Serialize;

use super::map::MOST_REPLICAS;
use super::rules::limits;
use super::series::{Count, counts};
use super::sketch::{Positions, Sketch};
use crate::figures::{counted, rounded, whole};
use crate::{Current, Report, printable};

/// The sites that a list of moves names.
const MOST_MOVES: usize = 40;

/// A number to compute with, and as it is shown.
#[derive(Serialize)]
pub(super) struct Figure(pub f64, pub String);

impl From<Decimal> for Figure {
    fn from(value: Decimal) -> Self {
        Self(value.to_f64(), rounded(value))
    }
}

/// The parts of `cost`, and last the total.
pub(super) fn parts(report: &Report, cost: Costs) -> Vec<Figure> {
    (report.parts(cost).into_iter().map(|part| part.1.into())).collect()
}

#[derive(Serialize)]
pub(super) struct Page {
    title: String,
    about: String,
    /// The write policy, in lower case.
    policy: String,
    parts: Vec<&'static str>,
    capacities: bool,
    positions: Positions,
    summary: bool,
    dense: bool,
    /// The unit of distances.
    unit: Option<String>,
    dots: Vec<Dot>,
    links: Vec<[u32; 2]>,
    /// What the placements differ in, if there are several: "count", "distance" or "rank".
    sweep: Option<&'static str>,
    counts: Vec<Count>,
    /// The position in `counts` of the cheapest.
    cheapest: usize,
    /// What the chart calls that count.
    mark: &'static str,
    /// Whether the chart shows what each replica saves.
    savings: bool,
    /// Why the sweep ends at that count.
    ending: Option<String>,
    today: Option<Vec<Figure>>,
    limits: Vec<String>,
    assumptions: Vec<String>,
    notes: Vec<String>,
    /// How far the objective was taken.
    objective: Option<String>,
    /// Why the cheapest of a sweep might not be the cheapest of all.
    doubt: Option<String>,
}

#[derive(Serialize)]
struct Dot {
    name: Name,
    point: [f64; 2],
    sites: usize,
    reads: f64,
    writes: f64,
    storage: f64,
}

/// What a site is called on the map, and its id if that differs.
#[derive(Serialize)]
pub(super) struct Name(String, Option<String>);

impl Page {
    pub fn new(report: &Report, title: &str) -> Self {
        let busiest = report
            .plan
            .busiest(MOST_REPLICAS)
            .into_iter()
            .map(|at| at.site);
        let sketch = Sketch::new(report.problem.network(), busiest.collect());
        let (counts, cheapest) = counts(report, &sketch);
        let safe = |line: &String| printable(line).into_owned();
        Self {
            title: printable(title).into_owned(),
            about: about(report.problem.network()),
            policy: format!("{:?}", report.problem.policy()).to_lowercase(),
            parts: (report.parts(Costs::default()).iter().map(|part| part.0))
                .filter(|&name| name != "total")
                .collect(),
            capacities: report.problem.constraints().capacity().is_some(),
            summary: sketch.is_summary(),
            dense: sketch.is_dense,
            unit: report.unit.map(|unit| printable(unit).into_owned()),
            dots: dots(report, &sketch),
            sweep: (report.sweep.map(|_| "count"))
                .or(report.frontier.map(|_| "distance"))
                .or(report.alternatives.map(|_| "rank")),
            objective: report.objective(),
            counts,
            cheapest,
            mark: report.mark_of_chosen(),
            savings: report.sweep.is_some_and(|sweep| sweep.replicas_are_free),
            ending: report.levelling_off().map(|sentences| sentences.join(" ")),
            today: report
                .current
                .and_then(Current::cost)
                .map(|it| parts(report, it)),
            limits: limits(report),
            assumptions: report
                .assumptions
                .iter()
                .map(safe)
                .chain(report.rounding())
                .collect(),
            notes: notes(
                &sketch,
                "marked as the replica that serves most of it, or grey if the table does not list that one",
            ),
            doubt: report.open_counts().or_else(|| report.cut_short()),
            positions: sketch.positions,
            links: sketch.links,
        }
    }

    pub fn is_geographic(&self) -> bool {
        self.positions == Positions::Degrees
    }
}

pub(super) fn about(network: &Network) -> String {
    let costs = match network.point_distance() {
        Some(_) => "as points".into(),
        None if network.is_routed() => counted(network.graph().link_count(), "link"),
        None => "a table of costs".into(),
    };
    let sites = match network.candidates().map(<[_]>::len) {
        Some(candidates) => {
            let clients = counted(network.site_count() - candidates, "client");
            format!("{clients} and {}", counted(candidates, "candidate"))
        }
        None => counted(network.site_count(), "site"),
    };
    format!("{sites}, {costs}")
}

pub(super) fn name(report: &Report, site: SiteId) -> Name {
    name_in(report.names(), site)
}

pub(super) fn name_in(names: &Names, site: SiteId) -> Name {
    let (id, label) = (names.id(site), names.label(site));
    let label = label.filter(|&label| label != id);
    Name(
        printable(label.unwrap_or(id)).into(),
        label.map(|_| printable(id).into()),
    )
}

pub(super) fn names(report: &Report, sites: &[SiteId]) -> Vec<String> {
    let named = sites.iter().take(MOST_MOVES);
    let more = sites.len().checked_sub(MOST_MOVES).filter(|&more| more > 0);
    (named.map(|&site| printable(&report.name(site)).into_owned()))
        .chain(more.map(|more| format!("and {} more", whole(more))))
        .collect()
}

fn dots(report: &Report, sketch: &Sketch) -> Vec<Dot> {
    let problem = report.problem;
    let mut dots: Vec<Dot> = (sketch.leaders.iter().zip(&sketch.points))
        .map(|(&leader, &point)| Dot {
            name: name(report, leader),
            point,
            sites: 0,
            reads: 0.0,
            writes: 0.0,
            storage: problem.storage(leader).to_f64(),
        })
        .collect();
    for (site, &dot) in problem.graph().sites().zip(&sketch.dot_of) {
        let dot = &mut dots[dot as usize];
        dot.sites += 1;
        dot.reads += problem.reads(site).to_f64();
        dot.writes += problem.writes(site).to_f64();
    }
    dots
}

/// What the picture leaves out or makes up. It says how a group of sites is `drawn`.
pub(super) fn notes(sketch: &Sketch, drawn: &str) -> Vec<String> {
    let mut notes = Vec::new();
    if sketch.is_summary() {
        notes.push(format!(
            "The map summarises the network as {} of neighbouring sites, each {drawn}. \
             The costs are those of the whole network.",
            counted(sketch.leaders.len(), "group")
        ));
    }
    if sketch.positions == Positions::Computed {
        notes.push(
            "For want of coordinates, sites are placed so that the picture follows their distances, as nearly as a plane allows.".into(),
        );
    }
    if sketch.placed_by_guess > 0 {
        let guessed = counted(sketch.placed_by_guess, "site");
        notes.push(format!(
            "Drawn among their neighbours, for want of coordinates: {guessed}."
        ));
    }
    if sketch.links_left_out > 0 {
        notes.push(format!(
            "The longest {} are not drawn.",
            counted(sketch.links_left_out, "link")
        ));
    }
    notes
}
