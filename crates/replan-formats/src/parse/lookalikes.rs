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
    if let Some(pairs) = among(names.len(), |at| names.id(SiteId::new(at))) {
        let message = format!(
            "names that look alike are different sites: {pairs}; if they are one, spell it one way"
        );
        notes.add(AssumptionKind::Layout, message).warn();
    }
}

/// The pairs among so many names that differ but look alike, for a message.
pub(crate) fn among<'n>(count: usize, name: impl Fn(usize) -> &'n str) -> Option<String> {
    // Plain numbers look alike only beside one such as `2.0`.
    let has_floats = (0..count).any(|at| whole_part(name(at)) != name(at));
    let worded =
        (0..count).filter(|&at| has_floats || !name(at).bytes().all(|byte| byte.is_ascii_digit()));
    let (hasher, mut buffer) = (DefaultHashBuilder::default(), String::new());
    let mut keyed: Vec<_> = worded
        .map(|at| (hasher.hash_one(skeleton(name(at), &mut buffer)), at))
        .collect();
    keyed.sort_unstable();
    let alike = keyed.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let mut pairs: Vec<_> = alike.map(|pair| (pair[0].1, pair[1].1)).collect();
    pairs.sort_unstable();
    let mut touched = Touched::default();
    for (a, b) in pairs.into_iter().filter(|&(a, b)| name(a) != name(b)) {
        touched.add(|| format!("{} and {}", quoted(name(a)), quoted(name(b))));
    }
    touched.describe("pair")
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
