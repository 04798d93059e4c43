//! One way to read a table, and how well the table fits it.

use super::grid::Grid;
use super::points::Points;
use crate::synonyms::{SOURCE, TARGET};
use crate::table::{Keys, Layout};
use crate::{Format, ReadOption};

/// The keys of a table of links.
pub(super) const ENDS: Keys<'_> = &[&SOURCE, &TARGET];

/// The strength of the evidence for a reading, from weak to strong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// It would give nonsense, such as measurements for names. Only an option can choose it.
    Implausible,
    /// Nothing but the shape speaks for it.
    Possible,
    /// The values behave as they should, but could do so by chance.
    Likely,
    /// The header suggests coordinates, as `store_lat` and `store_lon` do.
    Suggested,
    /// Names recur in two columns, the diagonal is zero, or two columns are called coordinates.
    Evident,
    /// The header names a link's ends, or an option the coordinates.
    Stated,
    /// The names along the top are those down the side, even if some are `from` and `to`.
    Mirrored,
}

/// Where a reading finds its parts.
pub(super) enum Plan {
    /// The keys are a link's ends.
    Links(Layout),
    Grid(Grid),
    Points(Points),
    /// A table for `sites`, which is no network.
    Sites,
}

pub(super) struct Reading {
    pub plan: Plan,
    pub fit: Fit,
    /// What speaks against it.
    pub doubt: Option<&'static str>,
}

impl Reading {
    pub fn new(plan: Plan, fit: Fit) -> Self {
        let doubt = None;
        Self { plan, fit, doubt }
    }

    /// The option that chooses this reading.
    pub fn option(&self) -> Option<ReadOption> {
        match self.plan {
            Plan::Links(_) => Some(ReadOption::Ends),
            Plan::Grid(_) | Plan::Points(_) => Some(ReadOption::Format),
            Plan::Sites => None,
        }
    }

    /// The reading and its flag, for a refusal.
    pub fn describe(&self) -> String {
        let way = match &self.plan {
            Plan::Links(layout) => {
                let [from, to] = [0, 1].map(|end| column_for_flag(layout, layout.keys[end]));
                format!("`ends` {from},{to} for an edge list")
            }
            Plan::Grid(grid) if grid.format == Format::Rectangle => {
                "`format` rectangle for clients by candidates".to_owned()
            }
            Plan::Grid(_) => "`format` matrix for distances between the same sites".to_owned(),
            Plan::Points(_) => "`format` points for coordinates".to_owned(),
            Plan::Sites => "`sites`, beside a network, for a table of sites".to_owned(),
        };
        match self.doubt {
            Some(doubt) => format!("{way}, though {doubt}"),
            None => way,
        }
    }
}

/// A column's name if it can be typed as it is, or else its position.
pub(super) fn column_for_flag(layout: &Layout, column: usize) -> String {
    let is_simple = |name: &&String| {
        let mut characters = name.chars();
        (1..=40).contains(&name.len()) && characters.all(|c| c.is_alphanumeric() || c == '_')
    };
    let name = layout.header.get(column).filter(is_simple);
    name.cloned()
        .unwrap_or_else(|| format!("column{}", column + 1))
}
