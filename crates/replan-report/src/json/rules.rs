//! The fields that rules, a primary and capacities add to a report.

use replan::{Failure, Share};
use serde::Serialize;
use serde::ser::SerializeMap;

use super::Number;
use super::outcome::{List, Map, ids};
use crate::Report;
use crate::report::Plan;

#[derive(Serialize)]
struct Group<'a, Ids> {
    name: &'a str,
    replicas: Ids,
}

#[derive(Serialize)]
struct Failover<'a> {
    survive: &'a str,
    distance: Option<Number>,
    site: &'a str,
    lost: String,
    replica: Option<&'a str>,
}

#[derive(Serialize)]
struct RuleCost<'a, Ids> {
    rule: &'a str,
    saving: Number,
    proven: bool,
    at_most: Number,
    replicas: Ids,
}

impl Report<'_> {
    pub(super) fn rule_fields<M: SerializeMap>(
        &self,
        map: &mut M,
        plan: &Plan,
    ) -> Result<(), M::Error> {
        let (names, service) = (self.names(), &plan.service);
        if let Some(faults) = self.faults(plan) {
            map.serialize_entry("faults", &faults)?;
        }
        if let Some(mean) = service.mean_write_distance {
            map.serialize_entry("write_distance", &Map([("mean", mean)]))?;
        }
        if let Some(outside) = self.outside(plan) {
            map.serialize_entry("outside", &ids(names, &outside))?;
        }
        let groups = self.groups(plan);
        if !groups.is_empty() {
            let groups = groups.iter().map(|(name, replicas)| Group {
                name,
                replicas: ids(names, replicas),
            });
            map.serialize_entry("groups", &List(groups))?;
        }
        if !service.failovers.is_empty() {
            let failovers = service.failovers.iter().map(|(failure, worst)| Failover {
                survive: match failure {
                    Failure::Domain(attribute) => attribute,
                    _ => "site",
                },
                distance: worst.next.map(|next| Number(next.1)),
                site: names.id(worst.site),
                lost: (worst.lost.name.clone())
                    .unwrap_or_else(|| names.id(worst.lost.sites[0]).into()),
                replica: worst.next.map(|next| names.id(next.0)),
            });
            map.serialize_entry("failover", &List(failovers))?;
        }
        if self.problem.may_split() {
            let fraction = |share: &Share| {
                let all = self.problem.load(share.site);
                (names.id(share.replica), share.load.to_f64() / all.to_f64())
            };
            let split: Vec<_> = plan
                .placement
                .shares
                .chunk_by(|a, b| a.site == b.site)
                .collect();
            let sites = split
                .iter()
                .map(|it| (names.id(it[0].site), Map(it.iter().map(fraction))));
            map.serialize_entry("shares", &Map(sites))?;
        }
        Ok(())
    }

    pub(super) fn explanation_field<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        let costs = self.rule_costs();
        let costs = costs.iter().map(|(rule, cost)| RuleCost {
            rule,
            saving: Number(cost.saving),
            proven: cost.is_proven,
            at_most: Number(cost.most),
            replicas: ids(self.names(), &cost.replicas),
        });
        (self.explanation).map_or(Ok(()), |_| map.serialize_entry("explain", &List(costs)))
    }
}
