//! A whole report as one JSON object.

use std::io::{self, Write};

use replan::{Network, Placement, SweepCount};
use serde::ser::{Error, Serialize, SerializeMap, Serializer};
use serde_json::value::RawValue;

use super::outcome::{CostFields, List, failure_fields, ids, placement_fields, proof_fields};
use super::{Number, write_line};
use crate::Report;
use crate::figures::Change;
use crate::report::Plan;

impl Report<'_> {
    /// Writes everything about the result as one line of JSON, with exact numbers.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        write_line(out, &Whole(self))
    }

    pub(super) fn plan_fields<M: SerializeMap>(
        &self,
        map: &mut M,
        plan: &Plan,
    ) -> Result<(), M::Error> {
        let (names, placement) = (self.names(), plan.placement);
        if let Some(solution) = plan.solution {
            proof_fields(map, solution)?;
        } else if let Some(error) = self.rounding_error(plan) {
            map.serialize_entry("rounding_error", &error)?;
        }
        placement_fields(map, self.problem, placement)?;
        let [p50, p95, p99] = self.percentiles(plan).map(Number);
        let distance = ReadDistance {
            p50,
            p95,
            p99,
            mean: plan.service.mean_read_distance,
            worst: Number(plan.service.worst_read_distance),
        };
        map.serialize_entry("read_distance", &distance)?;
        self.rule_fields(map, plan)?;
        if let Some(current) = self.current {
            let [add, remove] = current.moves(placement);
            let comparison = Comparison {
                cost: current.cost().map(|it| CostFields::of(self.problem, it)),
                saving: (current.cost())
                    .map(|today| Change::between(placement.cost.total, today.total)),
                add: ids(names, &add),
                remove: ids(names, &remove),
                faults: &current.faults,
            };
            map.serialize_entry("current", &comparison)?;
        }
        let replicas = plan.service.replicas.iter().map(|replica| ReplicaFields {
            site: names.id(replica.site),
            label: names.label(replica.site),
            sites: replica.sites,
            reads: Number(replica.reads),
            writes: Number(replica.writes),
            load: self.capacity(replica.site).map(|_| Number(replica.load)),
            capacity: self.capacity(replica.site).map(Number),
            loss: replica.is_loss_known.then(|| plan.loss(replica)),
            shortfall: replica.shortfall_without.map(Number),
        });
        map.serialize_entry("per_replica", &List(replicas))?;
        map.serialize_entry("assignment", &Assignment(self.problem.network(), placement))
    }
}

struct Whole<'a>(&'a Report<'a>);

impl Serialize for Whole<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (report, mut map) = (self.0, serializer.serialize_map(None)?);
        map.serialize_entry("version", env!("CARGO_PKG_VERSION"))?;
        match (report.sweep, report.frontier) {
            (None, None) => report.plan_fields(&mut map, &report.plan)?,
            (None, Some(frontier)) => report.frontier_fields(&mut map, frontier)?,
            (Some(sweep), _) => {
                map.serialize_entry("cheapest", &report.plan.count())?;
                map.serialize_entry("lower_bound", &Number(sweep.lower_bound))?;
                if let Some(saving) = sweep.next_saving {
                    map.serialize_entry("next_saving", &Number(saving))?;
                }
                let counts = sweep.counts.iter().map(|count| Count(report, count));
                map.serialize_entry("placements", &List(counts))?;
            }
        }
        report.goal_fields(&mut map)?;
        report.explanation_field(&mut map)?;
        map.serialize_entry("assumptions", report.assumptions)?;
        map.end()
    }
}

struct Count<'a>(&'a Report<'a>, &'a SweepCount);

impl Serialize for Count<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("count", &self.1.count)?;
        match &self.1.result {
            Ok(found) => self.0.plan_fields(&mut map, &found.into())?,
            Err(error) => failure_fields(&mut map, error)?,
        }
        map.end()
    }
}

struct Assignment<'a>(&'a Network, &'a Placement);

impl Serialize for Assignment<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let id = |site| self.0.names().id(site);
        // A name that a client and a candidate share means the client here.
        let sites = self
            .0
            .sites()
            .zip(&self.1.assignment)
            .filter(|it| self.0.as_client(it.0) == it.0);
        serializer.collect_map(sites.map(|(site, replica)| (id(site), replica.map(id))))
    }
}

#[derive(serde::Serialize)]
struct ReadDistance {
    mean: f64,
    p50: Number,
    p95: Number,
    p99: Number,
    worst: Number,
}

#[derive(serde::Serialize)]
struct Comparison<'a, Ids> {
    cost: Option<CostFields>,
    saving: Option<Change>,
    add: Ids,
    remove: Ids,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    faults: &'a [String],
}

#[derive(serde::Serialize)]
struct ReplicaFields<'a> {
    site: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'a str>,
    sites: usize,
    reads: Number,
    writes: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    capacity: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loss: Option<Option<Change>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortfall: Option<Number>,
}

impl Serialize for Change {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !self.falls {
            return Number(self.size).serialize(serializer);
        }
        let negative = RawValue::from_string(format!("-{}", self.size));
        negative.map_err(S::Error::custom)?.serialize(serializer)
    }
}
