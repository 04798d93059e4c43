//! Which solvers run on which cases.

use anyhow::{Context, Result};
use clap::ValueEnum;
use replan::Techniques;

use crate::cases::{self, Case};
use crate::plan::Plan;
use crate::settings::Settings;
use crate::solver::{Program, Solver};
use crate::{awkward, mixed};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Suite {
    /// The 60 backbone cases
    Backbone,
    /// The backbone cases against HiGHS on the expert's and the compact model
    Highs,
    /// The 21 continental cases
    Continent,
    /// OR-Library's 40 p-median problems
    Pmed,
    /// Failure domains, failover and migration on synthetic workloads, against HiGHS
    Rules,
    /// Writes through a primary or a quorum on synthetic workloads, against HiGHS
    Policies,
    /// Synthetic capacities against HiGHS, and OR-Library's warehouse problems
    Capacity,
    /// Coverage, commit latency and the other objectives on synthetic workloads, against HiGHS
    Levels,
    /// p-center on OR-Library and TSPLIB; its cost and its bound are those of the radius
    Center,
    /// Costs as given: cloud prices, spopt's example, OR-Library and UflLib
    Tables,
    /// TSPLIB's p-median problems, beside the times that Duran-Mateluna, Alès and Elloumi took on another machine
    Median,
    /// Backbones, power grids, roads and the Internet, of 1,100 to 26,000 sites
    Frontier,
    /// Drawn ordinary questions, with every kind of costs, policy and rule
    Mixed,
    /// Drawn problems of 50 to 500 sites, with ties, constraints and rates of very different sizes
    Awkward,
    /// The paper's graph classes against the plain dynamic program and exhaustive search
    Classes,
    /// Growth with the number of sites
    Sites,
    /// Growth with the treewidth
    Width,
    /// Growth with the number of replicas
    Replicas,
    /// One thread against two
    Threads,
    /// What each step and technique buys on a few middling cases
    Stages,
    /// Trees of 10,000 to 1,000,000 sites
    Large,
    /// The gap that is left on networks too large and too wide for a proof
    Wide,
    /// Catalogues of objects on one network
    Batch,
}

/// Cases on which the search takes long enough to show a difference, and no longer than seconds.
const MIDDLING: [&str; 8] = [
    "germany50-writes",
    "tatanld-reads",
    "brain-median",
    "africa-nosc-storage",
    "north-america-reads",
    "north-america-writes",
    "africa-storage",
    "as5650-reads",
];

impl Suite {
    /// The suites that need nothing from outside, and take about a minute or less.
    pub fn quick() -> Vec<Self> {
        let mut all = Self::value_variants().to_vec();
        all.retain(|suite| {
            !matches!(
                suite,
                Self::Highs | Self::Continent | Self::Pmed | Self::Mixed | Self::Awkward
            ) && !suite.asks_questions()
        });
        all
    }

    /// Whether its cases are in fixtures/questions.tsv.
    fn asks_questions(self) -> bool {
        use Suite::*;
        matches!(
            self,
            Rules | Policies | Capacity | Levels | Center | Tables | Median | Frontier
        )
    }

    pub fn plan(self, settings: &Settings) -> Result<Plan> {
        let value = self.to_possible_value().context("the suite has no name")?;
        let mut runs = Vec::new();
        for case in self.cases(value.get_name(), settings)? {
            let mut solvers = self.solvers(&case);
            let steps = Techniques::default().switches().map(|(name, _)| name);
            let is_off =
                |step: &&str| self == Self::Stages || settings.without.iter().any(|it| it == step);
            let without = |step| Solver::new(format!("no {step}"), Program::Without(step));
            solvers.extend(steps.into_iter().filter(is_off).map(without));
            solvers.retain(|solver| !settings.skip.iter().any(|text| solver.name.contains(text)));
            let is_named = settings.only.iter().any(|text| case.name.contains(text));
            if (is_named || settings.only.is_empty()) && !solvers.is_empty() {
                runs.push((case, solvers));
            }
        }
        Ok(Plan {
            name: value.get_name().into(),
            title: value
                .get_help()
                .map(ToString::to_string)
                .unwrap_or_default(),
            runs,
            seconds: settings.time_limit.unwrap_or(match self {
                Self::Highs | Self::Continent | Self::Pmed | Self::Batch | Self::Frontier => 60.0,
                Self::Rules | Self::Policies | Self::Capacity | Self::Tables | Self::Median => 60.0,
                Self::Levels | Self::Center => 60.0,
                Self::Large | Self::Wide | Self::Threads => 10.0,
                Self::Backbone | Self::Sites | Self::Width | Self::Replicas => 5.0,
                Self::Mixed | Self::Awkward => 5.0,
                Self::Classes | Self::Stages => 1.0,
            }),
            axis: match self {
                Self::Width => "treewidth",
                Self::Replicas => "replicas",
                Self::Batch => "objects",
                _ => "sites",
            },
            shortest_counted: if self == Self::Highs || self.asks_questions() {
                0.1
            } else {
                0.0
            },
            is_drawn: matches!(self, Self::Mixed | Self::Awkward),
        })
    }

    fn cases(self, name: &str, settings: &Settings) -> Result<Vec<Case>> {
        let growing = |classes: &[&str], sizes: &[usize]| -> Vec<Case> {
            let case = |class, sites| Case::generated(&format!("{class} {sites}")).at(class, sites);
            let curve = |&class| sizes.iter().map(move |&sites| case(class, sites));
            classes.iter().flat_map(curve).collect()
        };
        let seeds = (0..settings.draws).map(|at| u64::from(settings.seed) + u64::from(at));
        Ok(match self {
            Self::Backbone | Self::Highs => cases::tier("backbone")?,
            Self::Continent => cases::tier("continent")?,
            Self::Pmed => cases::pmed(
                settings
                    .pmed
                    .as_deref()
                    .context("pmed needs --pmed FOLDER")?,
            )?,
            Self::Rules
            | Self::Policies
            | Self::Capacity
            | Self::Levels
            | Self::Center
            | Self::Tables
            | Self::Median
            | Self::Frontier => cases::questions(name, &settings.data)?,
            Self::Mixed => {
                let sizes = [settings.sizes[0], settings.sizes[1]];
                seeds
                    .map(|seed| mixed::Recipe::new(seed, sizes).case())
                    .collect::<Result<_>>()?
            }
            Self::Awkward => seeds.map(awkward::case).collect(),
            Self::Classes => growing(
                &[
                    "tree",
                    "series-parallel",
                    "outerplanar",
                    "halin",
                    "partial-k-tree",
                    "bandwidth",
                    "interval",
                ],
                &[16, 48],
            ),
            Self::Sites => growing(
                &["tree", "series-parallel", "halin", "grid"],
                &[64, 144, 400, 900],
            ),
            Self::Width => [1, 2, 3, 4, 6, 8, 12, 16]
                .map(|width| {
                    let case = Case::generated(&format!("partial-k-tree 100 --width {width}"));
                    case.at("partial-k-tree 100", width)
                })
                .into(),
            Self::Replicas => {
                let networks = [
                    Case::fixture("backbone/tatanld-reads.json"),
                    Case::generated("tree 10000"),
                ];
                let exactly = |network: &Case, count| {
                    let case = network.clone().at(&network.name, count);
                    case.with_counts(Some(count), Some(count))
                };
                let curve = |network| [1, 2, 4, 8, 16, 32, 64].map(|count| exactly(network, count));
                networks.iter().flat_map(curve).collect()
            }
            Self::Threads | Self::Stages => {
                let mut all = [cases::tier("backbone")?, cases::tier("continent")?].concat();
                all.retain(|case| MIDDLING.contains(&case.name.as_str()));
                all
            }
            Self::Large => growing(&["tree"], &[10_000, 100_000, 1_000_000]),
            Self::Wide => vec![
                Case::generated("halin 100000"),
                Case::generated("halin 100000 --writes 0"),
                Case::generated("halin 100000").with_counts(None, Some(10)),
                Case::generated("grid 10000"),
                Case::generated("grid 10000 --writes 0"),
            ],
            Self::Batch => [10_000, 100_000]
                .map(|count| {
                    let network = Case::fixture("backbone/germany50-reads.json");
                    let case = network.with_counts(Some(3), None).with_objects(count);
                    case.at("germany50-reads", count)
                })
                .into(),
        })
    }

    fn solvers(self, case: &Case) -> Vec<Solver> {
        let replan = |name, flags| Solver::new(name, Program::Replan(flags));
        let size = case.point.as_ref().map_or(0, |&(_, size)| size);
        let mut solvers = vec![match self {
            Self::Threads => replan("two threads", "solve --threads 2"),
            Self::Batch => replan("two threads", "batch --threads 2"),

            _ => replan("replan", "solve"),
        }];
        match self {
            Self::Highs => solvers.extend([
                Solver::new(
                    "HiGHS, expert",
                    Program::Peer("milp.py", &["--model", "cuts"]),
                ),
                Solver::new(
                    "HiGHS, compact",
                    Program::Peer("milp.py", &["--model", "flow"]),
                ),
            ]),
            Self::Classes => {
                solvers.push(replan("--engine dp", "solve --engine dp"));
                solvers
                    .extend((size <= 20).then(|| Solver::new("exhaustive", Program::Exhaustive)));
            }
            Self::Width if size <= 3 => solvers.push(replan("--engine dp", "solve --engine dp")),
            Self::Threads => solvers.push(replan("one thread", "solve --threads 1")),
            Self::Batch if size <= 10_000 => {
                solvers.push(replan("one thread", "batch --threads 1"))
            }
            _ if self.asks_questions() => solvers.extend(peers(case)),
            _ => {}
        }
        solvers
    }
}

/// Who else answers a question.
fn peers(case: &Case) -> impl Iterator<Item = Solver> {
    // The general model reads only these files, and takes too long to build on a continent.
    let highs = case.name.contains("rules/") && !case.name.starts_with("continent/");
    // It has a variable for each pair, which on the smallest set of points is 1.7 million.
    let spopt = case.name.starts_with("spopt/") || case.name.starts_with("tsplib/rl1304");
    let all = [
        (
            case.published_seconds.is_some(),
            "published, on another machine",
            Program::Published,
        ),
        (highs, "HiGHS", Program::Peer("general_milp.py", &[])),
        (spopt, "spopt", Program::Peer("p_median.py", &[])),
    ];
    (all.into_iter().filter(|peer| peer.0)).map(|(_, name, program)| Solver::new(name, program))
}
