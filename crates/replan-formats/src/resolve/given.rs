//! Reads, writes or prices that come from memory.

use replan_model::Decimal;

use super::Sites;
use crate::SiteValues;
use crate::lookup::{Spellings, exactly};
use crate::wording::counted;

/// Each site's value, if it has one. A list may leave out all the sites that it does not `concern`.
pub(super) fn by_site(
    given: &SiteValues,
    sites: Sites<'_>,
    concerns: fn(&Sites<'_>, usize) -> bool,
) -> Result<Vec<Option<Decimal>>, String> {
    let (names, spellings) = (sites.names, Spellings::default());
    let mut values = vec![None; names.len()];
    match given {
        SiteValues::Listed(all) if all.len() == names.len() => values.clone_from(all),
        SiteValues::Listed(some) => {
            let concerned = Vec::from_iter((0..names.len()).filter(|&site| concerns(&sites, site)));
            if some.len() != concerned.len() {
                let (found, needed) = (counted(some.len(), "value"), concerned.len());
                return Err(format!("the list has {found}, but needs {needed}"));
            }
            (concerned.into_iter().zip(some)).for_each(|(site, &value)| values[site] = value);
        }
        SiteValues::Named(pairs) => {
            for (name, value) in pairs {
                let site = exactly(names, name).or_else(|| spellings.get(names, name));
                let site = site.map_or_else(|| names.find(name), Ok);
                let site = site.map_err(|error| error.to_string())?.index();
                let other = sites
                    .namesake(site)
                    .filter(|&other| concerns(&sites, other));
                if values[other.unwrap_or(site)].replace(*value).is_some() {
                    return Err(format!("site {} has two values", sites.name(site)));
                }
            }
        }
    }
    Ok(values)
}
