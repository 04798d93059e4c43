//! The JSON that the page's script draws. Its size is bounded however large the result is.

use replan::{Costs, Decimal, Names, Network, SiteId, SolveError};
use serde::Serialize;

use super::map::{MOST_REPLICAS, Map, map};
use super::rules::{Rules, limits};
use super::sketch::{Positions, Sketch};
use crate::figures::{counted, rounded, whole};
use crate::report::Plan;
use crate::{Current, Report, printable};

/// The sites that a list of moves names.
const MOST_MOVES: usize = 40;
/// A sweep has maps for the counts nearest the cheapest, until they hold this many dots and rows.
const MOST_MAP_ITEMS: usize = 150_000;

/// A number to compute with, and as it is shown.
#[derive(Serialize)]
pub(super) struct Figure(pub f64, pub String);

impl From<Decimal> for Figure {
    fn from(value: Decimal) -> Self {
        Self(value.to_f64(), rounded(value))
    }
}

/// The parts of `cost`, and last the total.
fn parts(report: &Report, cost: Costs) -> Vec<Figure> {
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
    sweep: bool,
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

#[derive(Serialize)]
struct Count {
    count: usize,
    /// "proven", "open" or "given"; without a placement, "infeasible" or "unknown".
    status: &'static str,
    /// The gap, or why there is no placement.
    remark: Option<String>,
    #[serde(flatten)]
    figures: Option<Figures>,
    map: Option<Map>,
}

#[derive(Serialize)]
struct Figures {
    cost: Vec<Figure>,
    /// On one replica fewer.
    saving: Option<Figure>,
    mean: Figure,
    worst: Figure,
    worst_site: Option<Name>,
    rules: Rules,
    moves: Option<Moves>,
}

#[derive(Serialize)]
struct Moves {
    verdict: String,
    add: Vec<String>,
    remove: Vec<String>,
    faults: Vec<String>,
}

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
            sweep: report.sweep.is_some(),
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
            doubt: report.open_counts(),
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

fn counts(report: &Report, sketch: &Sketch) -> (Vec<Count>, usize) {
    let Some(sweep) = report.sweep else {
        let mut only = count(report, &report.plan);
        only.map = Some(map(report, sketch, &report.plan));
        return (vec![only], 0);
    };
    let mut counts: Vec<Count> = (sweep.counts.iter())
        .map(|at| match &at.result {
            Ok(found) => count(report, &found.into()),
            Err(error) => Count {
                count: at.count,
                status: if matches!(error, SolveError::Infeasible(_)) {
                    "infeasible"
                } else {
                    "unknown"
                },
                remark: Some(printable(&error.to_string()).into_owned()),
                figures: None,
                map: None,
            },
        })
        .collect();
    let cheapest = report.plan.count() - counts[0].count;
    let mut order: Vec<usize> = (0..counts.len()).collect();
    order.sort_by_key(|at| at.abs_diff(cheapest));
    let mut items = 0;
    for at in order {
        // Sorting a summary's sites into its dots takes time, so it counts for more.
        if let (Ok(found), ..MOST_MAP_ITEMS) = (&sweep.counts[at].result, items) {
            let map = map(report, sketch, &found.into());
            items += map.size() + sketch.dot_of.len() / 20;
            counts[at].map = Some(map);
        }
    }
    (counts, cheapest)
}

fn count(report: &Report, plan: &Plan) -> Count {
    let moves = report.current.map(|current| {
        let [add, remove] = current
            .moves(plan.placement)
            .map(|sites| names(report, &sites));
        Moves {
            verdict: current.verdict(plan.placement),
            add,
            remove,
            faults: (current
                .faults
                .iter()
                .map(|fault| printable(fault).into_owned()))
            .collect(),
        }
    });
    let [mean, worst] = report.read_distances(&plan.service);
    Count {
        count: plan.count(),
        status: match plan.solution {
            Some(solution) if solution.is_optimal() => "proven",
            Some(_) => "open",
            None => "given",
        },
        remark: plan.open_gap(),
        figures: Some(Figures {
            cost: parts(report, plan.placement.cost),
            rules: Rules::new(report, plan),
            saving: report.saving_at(plan.count()).map(|it| Figure(it.0, it.1)),
            mean: Figure(plan.service.mean_read_distance, mean),
            worst: Figure(plan.service.worst_read_distance.to_f64(), worst),
            worst_site: plan.service.worst_read.map(|[site, _]| name(report, site)),
            moves,
        }),
        map: None,
    }
}
