//! Putting users' text and counts into messages.

pub(crate) use replan_graph::wording::{counted, is_unprintable, printable};
use replan_graph::{Names, SiteId};

/// How many items a message lists before it counts the rest.
const LISTED: usize = 3;

/// `text` in quotes, cut short, with nothing left that a terminal would act on.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first `most` of `count` items, and how many more there are.
pub(crate) fn listed(items: impl Iterator<Item = String>, count: usize, most: usize) -> String {
    let list = items.take(most).collect::<Vec<_>>().join(", ");
    match count {
        0 => "none".to_owned(),
        _ if count > most => format!("{list} and {} more", count - most),
        _ => list,
    }
}

/// Counts the things that an assumption touched, and names the first few.
#[derive(Default)]
pub(crate) struct Touched {
    pub count: usize,
    first: Vec<String>,
}

impl Touched {
    pub fn add(&mut self, name: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.len() < LISTED {
            self.first.push(name());
        }
    }

    /// Such as `5 sites ("a", "b", "c" and 2 more)`; `None` if nothing was touched.
    pub fn describe(&self, noun: &str) -> Option<String> {
        (self.count > 0).then(|| {
            let list = listed(self.first.iter().cloned(), self.count, LISTED);
            format!("{} ({list})", counted(self.count, noun))
        })
    }
}

/// A site's id for a message, with its label if it has one.
pub(crate) fn site_name(names: &Names, site: SiteId) -> String {
    match names.label(site) {
        Some(label) => format!(
            "{} [{}]",
            quoted(label),
            quoted(names.id(site)).trim_matches('"')
        ),
        None => quoted(names.id(site)),
    }
}
