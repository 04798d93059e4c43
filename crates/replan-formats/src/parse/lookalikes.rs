//! Pointing out names that are probably one site spelled two ways.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;
use replan_graph::{Names, SiteId};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::AssumptionKind;
use crate::assumption::Notes;
use crate::table::cell::whole_part;
use crate::wording::{Touched, quoted};

/// Ids are text, so `Lyon` and `lyon.` stay apart. But where links alone bring sites into being,
/// nothing else would show the slip.
pub(crate) fn note(names: &Names, notes: &mut Notes) {
    let sites = (0..names.len()).map(SiteId::new);
    // Plain numbers look alike only beside one such as `2.0`.
    let has_floats = sites
        .clone()
        .any(|site| whole_part(names.id(site)) != names.id(site));
    let is_number = |site| names.id(site).bytes().all(|byte| byte.is_ascii_digit());
    let worded = sites.filter(|&site| has_floats || !is_number(site));
    let (hasher, mut buffer) = (DefaultHashBuilder::default(), String::new());
    let mut keyed: Vec<_> = worded
        .map(|site| (hasher.hash_one(skeleton(names.id(site), &mut buffer)), site))
        .collect();
    keyed.sort_unstable();
    let alike = keyed.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let mut pairs: Vec<_> = alike.map(|pair| (pair[0].1, pair[1].1)).collect();
    pairs.sort_unstable();
    let mut touched = Touched::default();
    for (a, b) in pairs {
        touched.add(|| format!("{} and {}", quoted(names.id(a)), quoted(names.id(b))));
    }
    if let Some(pairs) = touched.describe("pair") {
        let message = format!(
            "names that look alike are different sites: {pairs}; if they are one, spell it one way"
        );
        notes.add(AssumptionKind::Layout, message);
    }
}

/// `name` without letter case, accents, or a full stop or `.0` at its end.
fn skeleton<'b>(name: &str, buffer: &'b mut String) -> &'b str {
    let name = whole_part(name).trim_end_matches(['.', ',', ';']);
    buffer.clear();
    if name.is_ascii() {
        buffer.push_str(name);
        buffer.make_ascii_lowercase();
    } else {
        let letters = name.nfkd().filter(|&c| !is_combining_mark(c));
        buffer.extend(letters.flat_map(char::to_lowercase));
    }
    buffer
}

/// What is the same in names that look alike.
pub(crate) fn loosely(name: &str) -> String {
    skeleton(name, &mut String::new()).to_owned()
}
