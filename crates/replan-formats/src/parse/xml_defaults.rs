//! The values that GraphML and GEXF declare for nodes and edges that give none.

use super::allowance::Allowance;
use crate::Error;
use crate::draft::Draft;

/// The default of one attribute.
pub(super) struct Fallback {
    pub name: String,
    /// Whom it is for: `node`, `edge` or `all`.
    pub domain: String,
    pub value: String,
    pub at: usize,
}

pub(super) fn apply(defaults: &[Fallback], draft: &mut Draft<'_>) -> Result<(), Error> {
    let mut allowance = Allowance::new(draft.text);
    for default in defaults {
        let (value, at) = (&default.value, default.at);
        for (domain, rows, attributes) in [
            ("node", draft.ids.len(), &mut draft.site_attributes),
            ("edge", draft.links.len(), &mut draft.link_attributes),
        ] {
            if default.domain != domain && default.domain != "all" {
                continue;
            }
            let column = attributes.column(&default.name, at)?;
            allowance.spend(rows, Allowance::ITEM_BYTES + value.len(), at)?;
            allowance.spend(attributes.cells(column).len(), 1, at)?;
            let mut has_own = vec![false; rows];
            for cell in attributes.cells(column) {
                has_own[cell.row] = true;
            }
            let value = attributes.keep(value, at);
            for row in (0..rows).filter(|&row| !has_own[row]) {
                attributes.put(column, row, value);
            }
        }
    }
    Ok(())
}
