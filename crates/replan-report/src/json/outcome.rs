//! The fields of a placement and of its proof.

use replan::{Costs, Names, Placement, Problem, SiteId, Solution, SolveError};
use replan_goals::Reached;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Number;
use super::goals::objective_field;

/// How a search ended, without the site-by-site assignment. It serialises as a map, so
/// `#[serde(flatten)]` can put other fields beside it.
#[derive(Clone, Copy, Debug)]
pub struct Outcome<'a>(Ending<'a>, Option<Reached>);

#[derive(Clone, Copy, Debug)]
enum Ending<'a> {
    Solved(&'a Problem, &'a Solution),
    /// With whether the whole is optimal.
    Part(&'a Problem, &'a Placement, bool),
    Failed(&'a SolveError),
}

impl<'a> Outcome<'a> {
    /// The view of what solving `problem` returned.
    pub fn new(problem: &'a Problem, result: Result<&'a Solution, &'a SolveError>) -> Self {
        Self(
            result.map_or_else(Ending::Failed, |it| Ending::Solved(problem, it)),
            None,
        )
    }

    /// The view of one object of a packed catalogue. It has no bound of its own, and the status of the whole.
    pub fn of_part(problem: &'a Problem, placement: &'a Placement, is_optimal: bool) -> Self {
        Self(Ending::Part(problem, placement, is_optimal), None)
    }

    /// The view of a search that found no placement.
    pub fn failure(error: &'a SolveError) -> Self {
        Self(Ending::Failed(error), None)
    }

    /// Says how far an objective was taken, if there was one.
    pub fn with_objective(self, reached: Option<Reached>) -> Self {
        Self(self.0, reached)
    }
}

impl Serialize for Outcome<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self.0 {
            Ending::Solved(problem, solution) => {
                proof_fields(&mut map, solution)?;
                placement_fields(&mut map, problem, &solution.placement)?;
            }
            Ending::Part(problem, placement, is_optimal) => {
                map.serialize_entry("status", if is_optimal { "optimal" } else { "feasible" })?;
                placement_fields(&mut map, problem, placement)?;
            }
            Ending::Failed(error) => failure_fields(&mut map, error)?,
        }
        objective_field(&mut map, self.1)?;
        map.end()
    }
}

pub(super) fn proof_fields<M: SerializeMap>(
    map: &mut M,
    solution: &Solution,
) -> Result<(), M::Error> {
    match solution.stopped {
        None => map.serialize_entry("status", "optimal")?,
        Some(stop) => {
            map.serialize_entry("status", "feasible")?;
            map.serialize_entry("stopped", &format_args!("{stop}"))?;
            map.serialize_entry("gap", &solution.gap())?;
        }
    }
    map.serialize_entry("lower_bound", &Number(solution.lower_bound))?;
    if let Some(error) = solution.rounding_error {
        map.serialize_entry("rounding_error", &error)?;
    }
    map.serialize_entry("width", &solution.width)
}

pub(super) fn failure_fields<M: SerializeMap>(
    map: &mut M,
    error: &SolveError,
) -> Result<(), M::Error> {
    match error {
        SolveError::Infeasible(_) => map.serialize_entry("status", "infeasible")?,
        SolveError::Stopped(stop) => {
            map.serialize_entry("status", "unknown")?;
            map.serialize_entry("stopped", &format_args!("{stop}"))?;
        }
        _ => map.serialize_entry("status", "error")?,
    }
    map.serialize_entry("reason", &format_args!("{error}"))
}

pub(super) fn placement_fields<M: SerializeMap>(
    map: &mut M,
    problem: &Problem,
    placement: &Placement,
) -> Result<(), M::Error> {
    let names = problem.network().names();
    map.serialize_entry("cost", &CostFields::of(problem, placement.cost))?;
    map.serialize_entry("replicas", &ids(names, &placement.replicas))?;
    if let Some(primary) = placement.primary {
        map.serialize_entry("primary", names.id(primary))?;
        map.serialize_entry(
            "commit_distance",
            &problem.commit_distance(placement).map(Number),
        )?;
    }
    if let Some(percent) = problem.coverage(placement) {
        map.serialize_entry("coverage", &Number(percent))?;
    }
    let links = placement.write_tree.iter();
    let ends = links.map(|link| link.replicas.map(|site| names.id(site)));
    map.serialize_entry("write_tree", &List(ends))
}

/// A cost and its parts.
#[derive(serde::Serialize)]
pub struct CostFields {
    total: Number,
    access: Number,
    update: Number,
    storage: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    migration: Option<Number>,
}

impl CostFields {
    /// With `migration` even where it is 0, if `problem` charges for it.
    pub(super) fn of(problem: &Problem, cost: Costs) -> Self {
        let migration = problem
            .charges_migration()
            .then_some(Number(cost.migration));
        Self {
            migration,
            ..cost.into()
        }
    }
}

impl From<Costs> for CostFields {
    fn from(cost: Costs) -> Self {
        Self {
            total: Number(cost.total),
            access: Number(cost.access),
            update: Number(cost.update),
            storage: Number(cost.storage),
            migration: (!cost.migration.is_zero()).then_some(Number(cost.migration)),
        }
    }
}

pub(super) fn ids<'a>(names: &'a Names, sites: &'a [SiteId]) -> impl Serialize + 'a {
    List(sites.iter().map(|&site| names.id(site)))
}

/// An array that is written straight from an iterator.
pub struct List<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// An object that is written straight from an iterator.
pub struct Map<I>(pub I);

impl<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)> + Clone> Serialize for Map<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}
