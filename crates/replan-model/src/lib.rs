//! The replica placement model: what is asked, and what an answer costs.
//!
//! A [`Network`], a [`Workload`] and [`Constraints`] hold exact decimals. A [`Problem`] prices and
//! checks any [`Placement`] on those numbers. Engines search the simpler [`Instance`], which is in
//! integers, within a [`Budget`].
//!
//! ```
//! use replan_graph::SiteId;
//! use replan_model::{Constraints, Network, Problem, Workload};
//!
//! let [oslo, bern, cork] = [0, 1, 2].map(SiteId::new);
//! let names = ["oslo", "bern", "cork"].into_iter().collect();
//! let network = Network::new(names, vec![(oslo, bern, 2.into()), (bern, cork, 3.into())])?;
//! let workload = Workload::uniform(3, 1.into(), 1.into(), 7.into());
//! let problem = Problem::new(&network, &workload, &Constraints::default())?;
//! assert_eq!(problem.price(&[oslo, cork])?.cost.total, 33.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod ceiling;
mod constraints;
mod counting;
mod decimal;
mod direct;
mod instance;
mod itemised;
mod judge;
mod meter;
mod metric;
mod network;
mod placement;
mod problem;
mod rows;
mod scaled;
#[cfg(feature = "serde")]
mod serial;
mod shortlist;
#[cfg(feature = "testing")]
#[doc(hidden)]
pub mod testing;
mod units;
mod workload;

pub use budget::{Budget, Stop};
#[allow(deprecated)]
pub use constraints::Limits;
pub use constraints::{Constraints, Coverage, Failover, Failure, Rule, SiteSet, Violation};
pub use counting::Counted;
pub use decimal::{Decimal, DecimalError};
#[allow(deprecated)]
pub use instance::Candidate;
pub use instance::{Cost, Instance, MAX_COST, ReplicaSet, Role};
pub use metric::Metric;
pub use network::{Attribute, CoordinateSystem, Coordinates, Network, PointDistance};
pub use placement::{Costs, Placement, PriceError, Share, Shortfall, WriteLink};
pub use problem::{Problem, ProblemError};
pub use workload::{Workload, WritePolicy};
pub use {
    network::Lengths,
    rows::{Row, Rows},
    scaled::Scaled,
};
// What the steps of a search share, which changes with them.
#[doc(hidden)]
pub use {
    direct::weighted_distance_sums,
    judge::{Loads, Outage, Way},
    meter::{Halt, Meter},
    network::Balls,
    shortlist::{ListedLabel, ListedLink, Shortlist},
};
