//! What format version 1.1 appends to the content of 1.0. These types are frozen too.

use replan_model::{Attribute, PointDistance, WritePolicy};
use serde::{Deserialize, Serialize};

use super::v1::{Number, Source, decimal, number};
use crate::Loaded;
use crate::limits::MAX_KEPT_ATTRIBUTES;
use crate::parts::{Costs, Parts, candidate_marks};

/// Each kind of costs and each policy is stored as its position here.
const COSTS: [Costs; 8] = [
    Costs::Routes,
    Costs::Pairs,
    Costs::Points(PointDistance::Unrounded),
    Costs::Points(PointDistance::Down),
    Costs::Points(PointDistance::Nearest),
    Costs::Points(PointDistance::Up),
    Costs::Points(PointDistance::TsplibAtt),
    Costs::Points(PointDistance::TsplibGeo),
];
const POLICIES: [WritePolicy; 4] = [
    WritePolicy::Tree,
    WritePolicy::Direct,
    WritePolicy::Primary,
    WritePolicy::Quorum,
];

/// Its default is what a file of version 1.0 means.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Addition<'a> {
    pub costs: u8,
    pub policy: Option<u8>,
    #[serde(borrow)]
    pub latencies: Option<(Source<'a>, Vec<Number>)>,
    pub is_candidate: Option<Vec<bool>>,
    pub request_sizes: Option<Vec<Number>>,
    /// Each attribute's name and its value at every site; an empty value is none.
    pub attributes: Vec<(&'a str, Vec<&'a str>)>,
}

impl<'a> Addition<'a> {
    pub fn of(loaded: &'a Loaded) -> Self {
        let network = &loaded.network;
        let numbers = |all: &[_]| all.iter().copied().map(number).collect();
        let costs = COSTS.iter().position(|&costs| costs == Costs::of(network));
        let policy = POLICIES
            .iter()
            .position(|&policy| policy == loaded.workload.policy);
        let origin = loaded.description.latencies.as_ref();
        let values = |attribute: &'a Attribute| {
            let values = network
                .sites()
                .map(|site| attribute.value(site).unwrap_or_default());
            (attribute.name(), values.collect())
        };
        Self {
            costs: costs.expect("every kind of costs has its number") as u8,
            policy: Some(policy.expect("every policy has its number") as u8),
            latencies: (network.latencies()).map(|all| {
                (
                    origin.map_or(Source::Attribute("latency"), Source::of),
                    numbers(all),
                )
            }),
            is_candidate: candidate_marks(network),
            request_sizes: network.request_sizes().map(numbers),
            attributes: network
                .attributes()
                .take(MAX_KEPT_ATTRIBUTES)
                .map(values)
                .collect(),
        }
    }

    pub fn candidate_marks(&self) -> &[bool] {
        self.is_candidate.as_deref().unwrap_or_default()
    }

    pub fn policy(&self) -> Result<Option<WritePolicy>, &'static str> {
        let known = |index| {
            POLICIES
                .get(usize::from(index))
                .ok_or("its write policy is not known")
        };
        self.policy.map(|index| known(index).copied()).transpose()
    }

    /// Adds itself to the parts that version 1.0 holds.
    pub fn complete(&self, parts: &mut Parts) -> Result<(), &'static str> {
        let decimals =
            |all: &Vec<Number>| all.iter().copied().map(decimal).collect::<Result<_, _>>();
        let count = parts.names.len();
        let lengths = self.attributes.iter().map(|(_, values)| values.len());
        if lengths
            .chain(self.is_candidate.as_ref().map(Vec::len))
            .any(|length| length != count)
        {
            return Err("a list does not have one value for each site");
        }
        if self.attributes.len() > MAX_KEPT_ATTRIBUTES {
            return Err("it holds too many attributes");
        }
        parts.costs =
            *(COSTS.get(usize::from(self.costs))).ok_or("its kind of costs is not known")?;
        parts.links.latencies = self
            .latencies
            .as_ref()
            .map(|(_, all)| decimals(all))
            .transpose()?;
        parts.is_candidate = self.is_candidate.clone();
        parts.request_sizes = self.request_sizes.as_ref().map(decimals).transpose()?;
        let attribute = |(name, values): &(&str, Vec<&str>)| {
            Attribute::new(
                name,
                values
                    .iter()
                    .map(|value| Some(value).filter(|x| !x.is_empty())),
            )
        };
        parts.attributes = self.attributes.iter().map(attribute).collect();
        Ok(())
    }
}
