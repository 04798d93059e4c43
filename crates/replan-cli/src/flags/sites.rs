//! Lists of sites as users type them.

use anyhow::{Result, anyhow};
use replan::{Names, SiteId};

/// The sites that the values of `flag` name, ascending and each once.
pub fn find_sites(flag: &str, values: &[String], names: &Names) -> Result<Vec<SiteId>> {
    let mut sites = Vec::new();
    for value in values {
        let found = replan_formats::find_sites(names, value);
        sites.extend(found.map_err(|cause| anyhow!("{flag}: {cause}"))?);
    }
    sites.sort_unstable();
    sites.dedup();
    Ok(sites)
}
