//! Each site's replica, as CSV for spreadsheets.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use replan_graph::SiteId;
use replan_model::{Decimal, Placement, Problem};

use super::view::{fraction, usage};
use crate::wording::is_unprintable;

/// Writes `site,replica,distance,reads,writes,site_label,replica_label`, one row for each site.
///
/// Where a replica need not serve its own site, or one is the primary, `role` follows. Capacities add
/// `share,replica_load,replica_capacity`, and a site that is split has a row for each share.
///
/// A name that a spreadsheet would take for a formula gets a leading `'`, and a control character
/// is written as an escape such as `\u{1b}`.
pub fn write_assignment(
    mut out: impl Write,
    problem: &Problem,
    placement: &Placement,
) -> io::Result<()> {
    let (network, names) = (problem.network(), problem.network().names());
    let may_split = problem.may_split();
    let has_roles = may_split || !network.is_routed() || placement.primary.is_some();
    writeln!(
        out,
        "site,replica,distance,reads,writes,site_label,replica_label{}{}",
        if has_roles { ",role" } else { "" },
        if may_split {
            ",share,replica_load,replica_capacity"
        } else {
            ""
        },
    )?;
    let (usage, mut services) = (usage(problem, placement), placement.services().peekable());
    let label =
        |site: Option<SiteId>| Cell(site.and_then(|it| names.label(it)).unwrap_or_default());
    let mut row = |site: SiteId, service: Option<(SiteId, SiteId, Decimal, Option<Decimal>)>| {
        write!(out, "{},", Cell(names.id(site)))?;
        match service {
            Some((_, replica, distance, _)) => {
                write!(out, "{},{distance}", Cell(names.id(replica)))?
            }
            None => write!(out, ",")?,
        }
        let replica = service.map(|it| it.1);
        write!(out, ",{},{}", problem.reads(site), problem.writes(site))?;
        write!(out, ",{},{}", label(Some(site)), label(replica))?;
        if has_roles {
            write!(out, ",{}", role(placement, site))?;
        }
        if may_split {
            let share = service.map(|it| it.3.map_or(1.0, |load| fraction(problem, site, load)));
            write!(
                out,
                ",{}",
                share.map(|it| it.to_string()).unwrap_or_default()
            )?;
            match replica.and_then(&usage) {
                Some([load, capacity]) => write!(out, ",{load},{capacity}")?,
                None => write!(out, ",,")?,
            }
        }
        writeln!(out)
    };
    for site in network.sites() {
        let mut own = std::iter::from_fn(|| services.next_if(|service| service.0 == site));
        let first = own.next();
        // A name that a client and a candidate share means the client here.
        if network.as_client(site) == site {
            row(site, first)?;
        }
        own.try_for_each(|share| row(site, Some(share)))?;
    }
    Ok(())
}

/// The first line of a table of [`write_readers`].
pub const READERS_HEADING: &str = "object,site,replica,distance,reads,writes,share";

/// Writes a row for each site that reads or writes `object`, or for each share of a site that is split. Names
/// stay text as in [`write_assignment`].
pub fn write_readers(
    mut out: impl Write,
    object: &str,
    problem: &Problem,
    placement: &Placement,
) -> io::Result<()> {
    let id = |site| Cell(problem.network().names().id(site));
    let mut services = placement.services().filter(|it| problem.has_demand(it.0));
    services.try_for_each(|(site, replica, distance, load)| {
        let (reads, writes) = (problem.reads(site), problem.writes(site));
        let share = load.map_or(1.0, |load| fraction(problem, site, load));
        let (object, site, replica) = (Cell(object), id(site), id(replica));
        writeln!(
            out,
            "{object},{site},{replica},{distance},{reads},{writes},{share}"
        )
    })
}

fn role(placement: &Placement, site: SiteId) -> &'static str {
    match placement.replicas.binary_search(&site) {
        _ if placement.primary == Some(site) => "primary",
        Ok(_) => "replica",
        Err(_) => "client",
    }
}

struct Cell<'a>(&'a str);

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0;
        let negative_id =
            (text.strip_prefix('-')).is_some_and(|rest| rest.bytes().all(|b| b.is_ascii_digit()));
        let formula = text.trim_start().starts_with(['=', '+', '-', '@']) && !negative_id;
        // Spreadsheets in many languages split at semicolons.
        if !formula && !text.contains(|c| matches!(c, ',' | ';' | '"') || is_unprintable(c)) {
            return f.write_str(text);
        }
        f.write_str(if formula { "\"'" } else { "\"" })?;
        for c in text.chars() {
            match c {
                '"' => f.write_str("\"\"")?,
                _ if is_unprintable(c) => write!(f, "{}", c.escape_default())?,
                _ => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}

#[cfg(test)]
mod tests {
    use super::Cell;

    #[test]
    fn cells_stay_text() {
        for (name, cell) in [
            ("Malmö", "Malmö"),
            ("-12", "-12"),
            ("-1+2", r#""'-1+2""#),
            (" =SUM(A1)", r#""' =SUM(A1)""#),
            ("a;=b", r#""a;=b""#),
            ("say \"hi\"", r#""say ""hi""""#),
            ("\x1b[2J\n", r#""\u{1b}[2J\n""#),
        ] {
            assert_eq!(Cell(name).to_string(), cell);
        }
    }
}
