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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_flags_give_each_site_once_in_order() {
        let names: Names = ["a", "b", "a,b", "c"].into_iter().collect();
        let sites = find_sites("--require", &["c, a".into(), "b,a".into()], &names).unwrap();
        assert_eq!(sites, [0, 1, 3].map(SiteId::new));
    }
}
