//! The sites table: one row of attributes a site.

use replan_graph::{Names, SiteId};

use crate::assumption::Notes;
use crate::draft::Attributes;
use crate::lookup::find_name;
use crate::synonyms::SITE;
use crate::table::{Keys, Row, Sample, Table};
use crate::text::Text;
use crate::wording::quoted;
use crate::{AssumptionKind, Error, ErrorKind};

const KEYS: Keys<'_> = &[&SITE];
/// The columns after the site in a table with no header.
const USUAL_ORDER: [&str; 3] = ["reads", "writes", "storage"];

/// Reads the table into attributes whose rows are the sites of `names`. `by_id` is a quick look-up.
pub(crate) fn read<'a>(
    text: Text<'a>,
    names: &Names,
    by_id: impl Fn(&str) -> Option<SiteId>,
    notes: &mut Notes,
) -> Result<Attributes<'a>, Error> {
    let mut table = Table::new(text, &Sample::new(text, KEYS), KEYS, notes);
    let mut attributes = Attributes::new(text);
    attributes.delimiter = Some(table.delimiter());
    let key = table.layout.keys[0];
    let has_header = !table.layout.header.is_empty();
    let unnamed = |position: usize| match USUAL_ORDER.get(position.wrapping_sub(key + 1)) {
        Some(&name) if !has_header => name.to_owned(),
        _ => format!("column{}", position + 1),
    };
    let mut listed_at = vec![None; names.len()];
    let mut row = Row::default();
    while table.next(&mut row)? {
        let name = row.cell(key);
        if name.is_empty() {
            return Err(text.invalid(row.at, "this row names no site; complete or remove it"));
        }
        let site = match by_id(name) {
            Some(site) => site,
            None => find_name(names, name).map_err(|error| text.invalid(row.at, error))?,
        };
        if let Some(first) = listed_at[site.index()].replace(row.at as u32) {
            let (name, line) = (quoted(name), text.line(first as usize));
            let message = format!("{name} already has a row on line {line}; keep one row a site");
            return Err(text.invalid(row.at, message));
        }
        table.store(&row, site.index(), &mut attributes, unnamed)?;
    }
    table.finish(notes);
    if attributes.in_use().next().is_none() {
        let message = "no values were found; --sites takes a table of site,reads,writes,storage";
        return Err(Error::new(ErrorKind::Value, text.name, message));
    }
    if !table.layout.keys_named {
        let seen = match has_header {
            true => "has no column called site, so its first column names the sites",
            false => "has no header, so its columns are site, reads, writes and storage",
        };
        notes.add(AssumptionKind::Layout, format!("{} {seen}", text.name));
    }
    Ok(attributes)
}
