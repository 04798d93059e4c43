//! The fields of an objective, of alternatives and of a frontier.

use replan_goals::{Frontier, FrontierPoint, Reached};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::outcome::List;
use super::{Number, Outcome};
use crate::Report;
use crate::report::Plan;

#[derive(serde::Serialize)]
struct ObjectiveFields {
    name: &'static str,
    value: Number,
    bound: Number,
}

pub(super) fn objective_field<M: SerializeMap>(
    map: &mut M,
    reached: Option<Reached>,
) -> Result<(), M::Error> {
    let fields = reached.map(|it| ObjectiveFields {
        name: it.objective.name(),
        value: Number(it.value),
        bound: Number(it.bound),
    });
    fields.map_or(Ok(()), |fields| map.serialize_entry("objective", &fields))
}

impl Report<'_> {
    pub(super) fn goal_fields<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        objective_field(map, self.reached)?;
        if let Some(all) = self.alternatives {
            let each = all
                .solutions
                .iter()
                .map(|it| Outcome::new(self.problem, Ok(it)));
            map.serialize_entry("alternatives", &List(each))?;
            if let Some(stop) = all.stopped {
                map.serialize_entry("alternatives_stopped", &format_args!("{stop}"))?;
            }
        }
        Ok(())
    }

    pub(super) fn frontier_fields<M: SerializeMap>(
        &self,
        map: &mut M,
        frontier: &Frontier,
    ) -> Result<(), M::Error> {
        map.serialize_entry(
            "lower_bound",
            &Number(frontier.points[0].solution.lower_bound),
        )?;
        if let Some(stop) = frontier.stopped {
            map.serialize_entry("stopped", &format_args!("{stop}"))?;
        }
        map.serialize_entry(
            "placements",
            &List(frontier.points.iter().map(|point| Point(self, point))),
        )
    }
}

struct Point<'a>(&'a Report<'a>, &'a FrontierPoint);

impl Serialize for Point<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (plan, mut map) = (Plan::from(self.1), serializer.serialize_map(None)?);
        map.serialize_entry("max_distance", &Number(self.1.max_distance))?;
        map.serialize_entry("count", &plan.count())?;
        self.0.plan_fields(&mut map, &plan)?;
        map.end()
    }
}
