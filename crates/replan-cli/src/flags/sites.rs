//! Lists of sites as users type them.

use anyhow::{Context, Result, ensure};
use replan::{Names, SiteId};

/// The sites that the values of `flag` name, ascending and each once. A value is split at commas
/// unless the whole of it is a name.
pub fn find_sites(flag: &str, values: &[String], names: &Names) -> Result<Vec<SiteId>> {
    let mut sites = Vec::new();
    for value in values {
        if let Some(site) = names.get(value) {
            sites.push(site);
            continue;
        }
        // A label that several sites share is an error, not a list.
        let is_label = (0..names.len()).any(|at| names.label(SiteId::new(at)) == Some(value));
        for name in value.split(|c| c == ',' && !is_label) {
            ensure!(!name.is_empty(), "{flag}: {value:?} has an empty name");
            let site = names.get(name).map_or_else(|| names.find(name.trim()), Ok);
            sites.push(site.with_context(|| flag.to_owned())?);
        }
    }
    sites.sort_unstable();
    sites.dedup();
    Ok(sites)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_name_is_never_split() {
        let mut names: Names = ["a", "b", "a,b", "c"].into_iter().collect();
        names.push("x", Some("b,c"));
        names.push("y", Some("b,c"));
        let find = |values: &[&str]| {
            let values: Vec<_> = values.iter().map(ToString::to_string).collect();
            let sites = find_sites("--require", &values, &names).ok()?;
            Some(sites.into_iter().map(SiteId::index).collect::<Vec<_>>())
        };
        assert_eq!(find(&["a,b"]), Some(vec![2]));
        assert_eq!(find(&["c, a", "b,a"]), Some(vec![0, 1, 3]));
        assert_eq!(find(&["b,c"]), None);
        assert_eq!(find(&["a,"]), None);
    }
}
