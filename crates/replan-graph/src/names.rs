//! Site ids and labels as text, and looking a site up by what a user typed.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::SiteId;

/// How many alternatives an error lists.
const SUGGESTIONS: usize = 5;

/// Why a name does not identify one site.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// No site has this id or label.
    #[error("no site is called {name:?}; the nearest names are {nearest:?}")]
    #[non_exhaustive]
    Unknown {
        /// What was asked for.
        name: String,
        /// The most similar ids and labels.
        nearest: Vec<String>,
    },
    /// Several sites have this label.
    #[error("{count} sites have the label {name:?}; use an id instead, such as {ids:?}")]
    #[non_exhaustive]
    Ambiguous {
        /// What was asked for.
        name: String,
        /// How many sites share the label.
        count: usize,
        /// The ids of the first few.
        ids: Vec<String>,
    },
}

/// Each site's id and its optional label, which need not be unique. The caller keeps the ids unique,
/// but for a client and a later candidate, which may be [namesakes](Self::namesake).
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// Every site's id and then its label, end to end.
    text: String,
    /// Where each site's id and label end in `text`.
    ends: Vec<[usize; 2]>,
    /// Built on the first lookup; `None` marks a shared label.
    index: OnceLock<FxHashMap<Box<str>, Option<SiteId>>>,
    /// Each site that shares its id, and the other one.
    namesakes: OnceLock<FxHashMap<SiteId, SiteId>>,
}

impl Names {
    /// The names `0`, `1`, … for `count` sites.
    pub fn numbered(count: usize) -> Self {
        (0..count).map(|site| site.to_string()).collect()
    }

    /// Adds a site. An empty label counts as none.
    pub fn push(&mut self, id: &str, label: Option<&str>) -> SiteId {
        self.text.push_str(id);
        let id_end = self.text.len();
        self.text.push_str(label.unwrap_or_default());
        self.ends.push([id_end, self.text.len()]);
        self.index.take();
        self.namesakes.take();
        SiteId::new(self.ends.len() - 1)
    }

    /// The number of sites.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no sites.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The id of `site`.
    pub fn id(&self, site: SiteId) -> &str {
        let before = site.index().checked_sub(1);
        &self.text[before.map_or(0, |at| self.ends[at][1])..self.ends[site.index()][0]]
    }

    /// The label of `site`, if it has one.
    pub fn label(&self, site: SiteId) -> Option<&str> {
        let [start, end] = self.ends[site.index()];
        (start < end).then(|| &self.text[start..end])
    }

    /// The other site that has the id of `site`, if there is one.
    pub fn namesake(&self, site: SiteId) -> Option<SiteId> {
        let all = self.namesakes.get_or_init(|| {
            let later = |site| self.get(self.id(site)).filter(|&later| later != site);
            let pairs = self.sites().filter_map(|site| Some((site, later(site)?)));
            pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect()
        });
        all.get(&site).copied()
    }

    /// The site with this id or, failing that, the only site with this label. Of namesakes it is the later.
    pub fn get(&self, name: &str) -> Option<SiteId> {
        *self.index().get(name)?
    }

    /// Whether `name` is an id or a label, even one that several sites share.
    #[doc(hidden)]
    pub fn contains(&self, name: &str) -> bool {
        self.index().contains_key(name)
    }

    /// As [`get`](Self::get), with an error that lists the alternatives.
    pub fn find(&self, name: &str) -> Result<SiteId, NameError> {
        self.get(name).ok_or_else(|| self.explain(name))
    }

    fn sites(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.len()).map(SiteId::new)
    }

    fn index(&self) -> &FxHashMap<Box<str>, Option<SiteId>> {
        self.index.get_or_init(|| self.build_index())
    }

    fn build_index(&self) -> FxHashMap<Box<str>, Option<SiteId>> {
        let mut index = FxHashMap::default();
        index.reserve(self.len());
        for site in self.sites() {
            if let Some(label) = self.label(site) {
                let entry = index.entry(label.into());
                entry.and_modify(|only| *only = None).or_insert(Some(site));
            }
        }
        index.extend(self.sites().map(|site| (self.id(site).into(), Some(site))));
        index
    }

    fn explain(&self, name: &str) -> NameError {
        let sharing: Vec<_> = (self.sites())
            .filter(|&site| self.label(site) == Some(name))
            .collect();
        if sharing.is_empty() {
            let known = self.sites().flat_map(|s| [Some(self.id(s)), self.label(s)]);
            let nearest = nearest_names(name, known.flatten());
            let name = name.to_owned();
            return NameError::Unknown { name, nearest };
        }
        let first = sharing.iter().take(SUGGESTIONS);
        NameError::Ambiguous {
            name: name.to_owned(),
            count: sharing.len(),
            ids: first.map(|&site| self.id(site).to_owned()).collect(),
        }
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(ids: I) -> Self {
        let mut names = Self::default();
        for id in ids {
            names.push(id.as_ref(), None);
        }
        names
    }
}

/// The few `known` names most like `name`, best first, ignoring letter case.
pub fn nearest_names<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    // The comparison is quadratic in the length, and a prefix is enough to suggest by.
    let fold = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let wanted = fold(name);
    let mut best: Vec<(usize, &str)> = Vec::new();
    for candidate in known {
        let scored = (strsim::osa_distance(&wanted, &fold(candidate)), candidate);
        if let Err(at) = best.binary_search(&scored) {
            best.insert(at, scored);
            best.truncate(SUGGESTIONS);
        }
    }
    let cutoff = best.first().map_or(0, |&(distance, _)| distance + 1);
    let close = best.into_iter().filter(|&(distance, _)| distance <= cutoff);
    close.map(|(_, name)| name.to_owned()).collect()
}
