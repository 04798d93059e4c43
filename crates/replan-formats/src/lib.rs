//! Reads networks and workloads from the files that people already have.
//!
//! [`read`] gives a network with lengths and a workload; [`read_topology`] gives only who is linked
//! to whom. Both tell the [`Format`] from the content, and return each guess as an [`Assumption`].
//! Messages name the fields of [`ReadOptions`]; [`Error::describe`] gives them a front end's names.
//!
//! ```
//! use replan_formats::{ReadOptions, Source};
//!
//! let links = Source::from_bytes("links.csv", "From;To;Latency\nZürich;Genève;2,5\n");
//! let sites = Source::from_bytes("sites.csv", "site,reads\nZürich,90\nGenève,10\n");
//! let loaded = replan_formats::read(links, Some(sites), &ReadOptions::default())?;
//! assert_eq!(loaded.network.links()[0].2.to_string(), "2.5");
//! assert_eq!(loaded.workload.reads, [90.into(), 10.into()]);
//! # Ok::<(), replan_formats::Error>(())
//! ```

mod array;
mod assumption;
mod axes;
mod crs;
mod draft;
mod error;
mod export;
mod finder;
mod format;
mod limits;
mod load;
mod loaded;
mod lookup;
mod objects;
mod options;
pub mod pace;
mod parse;
mod parts;
mod policy;
mod prepared;
mod program;
mod reapply;
mod resolve;
mod rules;
mod selection;
mod source;
mod spelling;
mod synonyms;
mod table;
mod text;
mod unit;
mod wording;
mod words;

pub use assumption::{Assumption, AssumptionKind, Guess, Part};
pub use error::{Error, ErrorKind, ReadOption};
pub use export::{READERS_HEADING, write_assignment, write_geojson, write_graphml, write_readers};
pub use finder::{SiteFinder, SitesError};
pub use format::Format;
pub use load::{read, read_topology};
pub use loaded::{Attribute, Description, Loaded, Origin, Topology};
pub use objects::{Entry, Object, Objects, ObjectsFormat};
pub use options::{
    Amount, DecimalMark, Directions, Latency, Lengths, Parallel, ReadOptions, Repeats, Round,
    Routing, SiteValues, Zeros,
};
pub use parse::transcribe::workbook::{is_zip, sheet_names};
pub use prepared::to_prepared;
pub use program::{Program, ProgramError, ProgramFormat};
pub use rules::{RuleError, RuleOption, RuleOptions, RuleValues};
pub use source::Source;
