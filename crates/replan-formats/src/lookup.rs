//! Finding the sites that a user names, in a flag, a table or a catalogue.

use std::borrow::Cow;

use replan_graph::{NameError, Names, SiteId};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::wording::quoted;

/// macOS writes `ü` as `u` and a mark. Unicode makes both spellings the same text.
#[inline]
pub(crate) fn composed(id: &str) -> Cow<'_, str> {
    match id.is_ascii() || is_nfc(id) {
        true => id.into(),
        false => id.nfc().collect(),
    }
}

/// `name` as `names` spell it, whichever way its accents are composed; `None` if they lack it.
fn spelling<'a>(names: &Names, name: &'a str) -> Option<Cow<'a, str>> {
    if names.contains(name) {
        return Some(name.into());
    }
    let others = [composed(name), name.nfd().collect()];
    others.into_iter().find(|other| names.contains(other))
}

/// As [`Names::find`], whichever way the accents of `name` are composed.
pub(crate) fn find_name(names: &Names, name: &str) -> Result<SiteId, NameError> {
    let by_any_spelling = || names.find(&spelling(names, name).unwrap_or(name.into()));
    names.get(name).map_or_else(by_any_spelling, Ok)
}

/// The sites that `list` names. It is split at commas unless the whole of it is a name, and a
/// label that several sites share is an error rather than a list.
pub fn find_sites(names: &Names, list: &str) -> Result<Vec<SiteId>, String> {
    let is_one_name = spelling(names, list).is_some();
    let find = |name: &str| {
        let name = spelling(names, name).unwrap_or(name.trim().into());
        match name.is_empty() {
            true => Err(format!("{} has an empty name", quoted(list))),
            false => find_name(names, &name).map_err(|error| error.to_string()),
        }
    };
    list.split(|c| c == ',' && !is_one_name).map(find).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(names: &Names, list: &str) -> Option<Vec<usize>> {
        let sites = find_sites(names, list).ok()?;
        Some(sites.into_iter().map(SiteId::index).collect())
    }

    #[test]
    fn a_whole_name_is_never_split() {
        let mut names: Names = ["a", "b", "a,b", "c"].into_iter().collect();
        names.push("x", Some("b,c"));
        names.push("y", Some("b,c"));
        assert_eq!(find(&names, "a,b"), Some(vec![2]));
        assert_eq!(find(&names, "c, a"), Some(vec![3, 0]));
        assert_eq!(
            ["b,c", "a,", ""].map(|list| find(&names, list)),
            [None, None, None]
        );
    }

    #[test]
    fn accents_match_however_they_are_composed() {
        let names: Names = ["Z\u{fc}rich", "Gene\u{300}ve, CH"].into_iter().collect();
        assert_eq!(find(&names, " Zu\u{308}rich"), Some(vec![0]));
        assert_eq!(find(&names, "Gen\u{e8}ve, CH"), Some(vec![1]));
        assert_eq!(find(&names, "Zurich"), None);
    }
}
