//! Lists of sites as users type them.

use anyhow::{Result, anyhow};
use replan::{Network, SiteId};
use replan_formats::SiteFinder;

/// The sites that the values of `flag` name, ascending and each once.
pub fn find_sites(flag: &str, values: &[String], network: &Network) -> Result<Vec<SiteId>> {
    let (finder, mut sites) = (SiteFinder::new(network), Vec::new());
    for value in values {
        let found = finder.find(value);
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
        let names = ["a", "b", "a,b", "c"].into_iter().collect();
        let network = Network::new(names, Vec::new()).unwrap();
        let sites = find_sites("--require", &["c, a".into(), "b,a".into()], &network).unwrap();
        assert_eq!(sites, [0, 1, 3].map(SiteId::new));
    }
}
