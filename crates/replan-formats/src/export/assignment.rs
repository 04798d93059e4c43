//! Each site's replica, as CSV for spreadsheets.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use replan_model::{Placement, Problem};

use super::sites;
use crate::wording::is_unprintable;

/// Writes `site,replica,distance,reads,writes,site_label,replica_label`, one row for each site.
///
/// A name that a spreadsheet would take for a formula gets a leading `'`, and a control character
/// is written as an escape such as `\u{1b}`.
pub fn write_assignment(
    mut out: impl Write,
    problem: &Problem,
    placement: &Placement,
) -> io::Result<()> {
    let names = problem.network().names();
    writeln!(
        out,
        "site,replica,distance,reads,writes,site_label,replica_label"
    )?;
    for site in sites(problem, placement) {
        write!(out, "{},", Cell(site.id))?;
        match site.server {
            Some((replica, distance)) => write!(out, "{},{distance}", Cell(names.id(replica)))?,
            None => write!(out, ",")?,
        }
        let replica_label = site.server.and_then(|(replica, _)| names.label(replica));
        let [own, replica] =
            [site.label, replica_label].map(|label| Cell(label.unwrap_or_default()));
        writeln!(out, ",{},{},{own},{replica}", site.reads, site.writes)?;
    }
    Ok(())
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
