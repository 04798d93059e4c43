//! Finding the sites that a user names, in a flag, a table or a catalogue.

use std::borrow::Cow;
use std::sync::OnceLock;

use hashbrown::HashMap;
use replan_graph::{Names, SiteId};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::table::cell::whole_part;

/// macOS writes `ü` as `u` and a mark. Unicode makes both spellings the same text.
#[inline]
pub(crate) fn composed(id: &str) -> Cow<'_, str> {
    match id.is_ascii() || is_nfc(id) {
        true => id.into(),
        false => id.nfc().collect(),
    }
}

/// `name` as `names` spell it, whichever way its accents are composed; `None` if they lack it.
pub(crate) fn spelling<'a>(names: &Names, name: &'a str) -> Option<Cow<'a, str>> {
    if names.contains(name) {
        return Some(name.into());
    }
    let others = [composed(name), name.nfd().collect()];
    others.into_iter().find(|other| names.contains(other))
}

/// As [`Names::get`], whichever way the accents of `name` are composed.
pub(crate) fn exactly(names: &Names, name: &str) -> Option<SiteId> {
    (names.get(name)).or_else(|| names.get(&spelling(names, name)?))
}

/// `name` without letter case, or the `.0` of a whole number.
pub(crate) fn caseless(name: &str) -> String {
    composed(whole_part(name)).to_lowercase()
}

/// An index of one network's names, which is built when it is first needed.
#[derive(Debug, Default)]
pub(crate) struct Spellings {
    /// By ids and labels in lower case; `None` marks a spelling that several sites share.
    loose: OnceLock<HashMap<String, Option<SiteId>>>,
}

impl Spellings {
    /// The only site that is called `name` in some letter case, or with or without a `.0`.
    pub fn get(&self, names: &Names, name: &str) -> Option<SiteId> {
        let index = self.loose.get_or_init(|| {
            let mut index = HashMap::new();
            for site in (0..names.len()).map(SiteId::new) {
                for name in names.label(site).into_iter().chain([names.id(site)]) {
                    let only = index.entry(caseless(name)).or_insert(Some(site));
                    // Of namesakes the later counts, as it does for the exact name.
                    *only = only
                        .filter(|&other| names.id(other) == names.id(site))
                        .and(Some(site));
                }
            }
            index
        });
        *index.get(&caseless(name))?
    }
}
