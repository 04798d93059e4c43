//! The PACE formats for graphs (`.gr`) and tree decompositions (`.td`).
//!
//! [`read_graph`] and [`read_decomposition`] hold a file to the letter of the format.
//! [`read_network_decomposition`] and [`write_decomposition`] tie a `.td` to a network's sites.
//!
//! ```
//! use replan_formats::{Source, pace};
//!
//! let graph = pace::read_graph(Source::from_bytes("path.gr", "p tw 3 2\n1 2\n2 3\n"))?;
//! let bags = Source::from_bytes("path.td", "s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n");
//! assert_eq!(pace::read_decomposition(bags, &graph)?.width(), 1);
//! # Ok::<(), replan_formats::Error>(())
//! ```

mod decomposition;
mod graph;
mod lines;
mod numbering;
#[cfg(test)]
mod tests;

pub use decomposition::{read_decomposition, read_network_decomposition, write_decomposition};
pub use graph::{read_graph, write_graph};
