//! Reading a record back, so that a run can go on from where an earlier one stopped.

use std::borrow::Cow;

use replan::{Costs, Decimal, Names};
use replan_formats::Entry;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::record::size;
use super::{Tally, Verdict};

/// A line of JSON that an earlier run wrote. `serde_json::from_slice` reads it.
#[derive(Debug, Deserialize)]
pub struct Written<'a> {
    object: Option<String>,
    status: Verdict,
    #[serde(borrow)]
    cost: Option<WrittenCost<'a>>,
    lower_bound: Option<&'a RawValue>,
    rounding_error: Option<f64>,
    #[serde(default)]
    replicas: Vec<Cow<'a, str>>,
    reason: Option<String>,
}

#[derive(Debug, Deserialize)]
struct WrittenCost<'a> {
    #[serde(borrow)]
    total: &'a RawValue,
    access: &'a RawValue,
    update: &'a RawValue,
    storage: &'a RawValue,
    migration: Option<&'a RawValue>,
}

impl Written<'_> {
    /// Its part of the totals; `None` if this is not a result for `entry`, of the catalogue `file`, on
    /// a network with these names.
    pub fn tally(&self, entry: &Entry, file: &str, names: &Names) -> Option<Tally> {
        if self.object != entry.name {
            return None;
        }
        if let Some(reason) = &self.reason {
            return Some(Tally::of_failure(entry, file, self.status, reason));
        }
        let (written, mut cost) = (self.cost.as_ref()?, Costs::default());
        cost.total = number(written.total)?;
        cost.access = number(written.access)?;
        cost.update = number(written.update)?;
        cost.storage = number(written.storage)?;
        cost.migration = written.migration.map_or(Some(Decimal::ZERO), number)?;
        Some(Tally {
            verdict: self.status,
            cost,
            lower_bound: number(self.lower_bound?)?,
            rounding_error: self.rounding_error.unwrap_or(0.0),
            size: size(entry),
            replicas: self
                .replicas
                .iter()
                .map(|id| names.get(id))
                .collect::<Option<_>>()?,
            trouble: None,
        })
    }
}

fn number(written: &RawValue) -> Option<Decimal> {
    Decimal::from_result(written.get()).ok()
}
