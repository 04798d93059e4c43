//! The replica placement model: what is asked, and what an answer costs.
//!
//! A [`Network`], a [`Workload`] and [`Limits`] hold exact decimals. A [`Problem`] scales them to
//! integers and prices any [`Placement`]. Engines search the simpler [`Instance`] within a [`Budget`].
//!
//! ```
//! use replan_graph::SiteId;
//! use replan_model::{Limits, Network, Problem, Workload};
//!
//! let [oslo, bern, cork] = [0, 1, 2].map(SiteId::new);
//! let names = ["oslo", "bern", "cork"].into_iter().collect();
//! let network = Network::new(names, vec![(oslo, bern, 2.into()), (bern, cork, 3.into())])?;
//! let workload = Workload::uniform(3, 1.into(), 1.into(), 7.into());
//! let problem = Problem::new(&network, &workload, &Limits::default())?;
//! assert_eq!(problem.price(&[oslo, cork])?.cost.total, 33.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod decimal;
mod direct;
mod instance;
mod metric;
mod network;
mod placement;
mod problem;
mod scale;
mod shortlist;
#[cfg(feature = "testing")]
#[doc(hidden)]
pub mod testing;
mod workload;

pub use budget::{Budget, Stop};
pub use decimal::{Decimal, DecimalError};
#[doc(hidden)]
pub use direct::weighted_distance_sums;
pub use instance::{Candidate, Cost, Instance, MAX_COST, Role};
pub use metric::Metric;
pub use network::{CoordinateSystem, Coordinates, Network};
pub use placement::{Costs, Placement, PriceError, WriteLink};
pub use problem::{Problem, ProblemError};
#[doc(hidden)]
pub use shortlist::{ListedLabel, ListedLink, Shortlist};
pub use workload::{Limits, Workload, WritePolicy};
