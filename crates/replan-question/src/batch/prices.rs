//! Charging each object of a batch the prices that packing found.

use std::collections::BTreeMap;

use replan::{Decimal, SiteId, Workload};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::Batch;
use crate::QuestionError;

/// For a unit of size.
#[derive(Clone, Debug)]
pub(super) struct Prices {
    sites: Vec<Decimal>,
    moved: Decimal,
}

#[derive(Deserialize)]
struct Summary<'a> {
    #[serde(borrow)]
    sites: BTreeMap<String, Priced<'a>>,
    moved: Option<Priced<'a>>,
}

#[derive(Deserialize)]
struct Priced<'a> {
    #[serde(borrow)]
    price: &'a RawValue,
}

impl Batch {
    /// Adds the prices in `summary`, which is the JSON of a packed catalogue on this network, to the storage prices.
    /// Its price for moving is charged for each replica that is not among an object's current ones.
    pub fn with_prices(mut self, summary: &str) -> Result<Self, QuestionError> {
        let bad = |cause| QuestionError::Value("prices", cause);
        let summary: Summary<'_> = serde_json::from_str(summary.trim_start_matches('\u{feff}'))
            .map_err(|why| bad(format!("it is no summary of `pack`: {why}")))?;
        let number = |it: &Priced<'_>| {
            let text = it.price.get();
            text.parse()
                .map_err(|why| bad(format!("the price {text} {why}")))
        };
        let network = self.prepared.network();
        if summary.sites.len() > network.site_count() {
            return Err(bad("it has more sites than the network".into()));
        }
        // A client that shares its name with a candidate holds nothing, whatever its price.
        let sites = network.sites().map(|site| {
            let id = network.names().id(site);
            number((summary.sites.get(id)).ok_or_else(|| bad(format!("it lacks the site {id:?}")))?)
        });
        self.prices = Some(Prices {
            sites: sites.collect::<Result<_, _>>()?,
            moved: summary.moved.as_ref().map_or(Ok(Decimal::ZERO), number)?,
        });
        Ok(self)
    }
}

impl Prices {
    /// Charges an object of `size` whose replicas today are `current`.
    pub fn charge(&self, workload: &mut Workload, size: Decimal, current: &[SiteId]) {
        (workload.storage.iter_mut().zip(&self.sites))
            .for_each(|(sum, &price)| *sum = *sum + price * size);
        if !self.moved.is_zero() {
            workload.migration.resize(self.sites.len(), Decimal::ZERO);
            let sites = (0..).map(SiteId::new).zip(&mut workload.migration);
            for (_, sum) in sites.filter(|it| !current.contains(&it.0)) {
                *sum = *sum + self.moved * size;
            }
        }
    }
}
