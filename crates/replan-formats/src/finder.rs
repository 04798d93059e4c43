//! Lists of sites as users write them, in an option or in a catalogue.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;
use replan_graph::{NameError, Names, SiteId};
use replan_model::{Attribute, Network};

use crate::assumption::Notes;
use crate::lookup::{Spellings, caseless, exactly, spelling};
use crate::synonyms::folded;
use crate::text::Decoded;
use crate::wording::{listed, printable, quoted};
use crate::{Error, ReadOptions, Source};

/// How many names, attributes or values a message lists.
const LISTED: usize = 20;

/// Why a list does not name sites.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SitesError {
    /// The list has an empty item, or a file has no names.
    Empty(String),
    /// The first few of so many names that are not those of one site each.
    Names(Vec<NameError>, usize),
    /// No site has this attribute; these are the attributes.
    Attribute(String, Vec<String>),
    /// No site has, in this attribute, this value; these are the values.
    Value(String, String, Vec<String>),
    /// A file of names cannot be read.
    File(Error),
}

impl fmt::Display for SitesError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |all: &[String]| listed(all.iter().map(|x| quoted(x)), all.len(), LISTED);
        match self {
            Self::Empty(list) => write!(f, "{} has an empty name", quoted(list)),
            Self::Names(causes, count) => {
                let causes: Vec<_> = causes.iter().map(NameError::to_string).collect();
                f.write_str(&printable(&causes.join("; ")))?;
                match count.saturating_sub(causes.len()) {
                    0 => Ok(()),
                    more => write!(f, "; and {more} more"),
                }
            }
            Self::Attribute(name, present) => {
                let (name, present) = (quoted(name), list(present));
                write!(f, "no site has the attribute {name}; they have {present}")
            }
            Self::Value(name, value, present) => {
                let (name, value, present) = (quoted(name), quoted(value), list(present));
                write!(
                    f,
                    "no site has {value} as its {name}; the values are: {present}"
                )
            }
            Self::File(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for SitesError {}

/// Finds the sites of one network that lists name.
///
/// A list has commas between its items. An item is an id, a label, `ATTRIBUTE=VALUE` for all sites
/// with that value, or `@FILE` for the names in that file, one a line. A site's own name always
/// wins, and letter case counts only where it tells two things apart.
///
/// ```
/// use replan_formats::{ReadOptions, SiteFinder, Source};
///
/// let links = Source::from_bytes("links.csv", "oslo,bern,2\nbern,lima,9\n");
/// let sites = Source::from_bytes("sites.csv", "site,region\noslo,eu\nbern,eu\nlima,sa\n");
/// let network = replan_formats::read(links, Some(sites), &ReadOptions::default())?.network;
/// let found = SiteFinder::new(&network).find("region=eu")?;
/// assert_eq!(Vec::from_iter(found.iter().map(|&site| network.names().id(site))), ["oslo", "bern"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SiteFinder {
    network: Network,
    spellings: Spellings,
    /// The sites of each file, since every object of a catalogue may name the same one.
    files: Mutex<HashMap<String, Vec<SiteId>>>,
}

impl SiteFinder {
    /// A finder for the sites of `network`.
    pub fn new(network: &Network) -> Self {
        Self {
            network: network.clone(),
            spellings: Spellings::default(),
            files: Mutex::default(),
        }
    }

    /// The sites that `list` names, in its order. A site may come more than once.
    pub fn find(&self, list: &str) -> Result<Vec<SiteId>, SitesError> {
        // A name or a value may hold commas itself.
        let is_one_item =
            self.is_name(list) || (list.contains(',') && self.with_value(list).is_ok());
        let items = list.split(|c| c == ',' && !is_one_item);
        let items: Vec<_> = items
            .map(|item| {
                if self.is_name(item) {
                    item
                } else {
                    item.trim()
                }
            })
            .collect();
        match items.contains(&"") {
            true => Err(SitesError::Empty(list.to_owned())),
            false => self.items(items.into_iter()),
        }
    }

    /// The sites that any of `lists` names, in ascending order and each once.
    pub fn find_all(&self, lists: &[impl AsRef<str>]) -> Result<Vec<SiteId>, SitesError> {
        let mut sites = Vec::new();
        for list in lists {
            sites.extend(self.find(list.as_ref())?);
        }
        sites.sort_unstable();
        sites.dedup();
        Ok(sites)
    }

    /// The sites that each of `items` names.
    pub(crate) fn items<'i>(
        &self,
        items: impl Iterator<Item = &'i str>,
    ) -> Result<Vec<SiteId>, SitesError> {
        let (mut sites, mut names) = (Vec::new(), Vec::new());
        for item in items {
            match (self.get(item), item.strip_prefix('@')) {
                (Some(site), _) => sites.push(site),
                _ if self.is_name(item) => names.push(item),
                (None, Some(path)) => sites.extend(self.in_file(path)?),
                _ if item.contains('=') => sites.extend(self.with_value(item)?),
                _ => names.push(item),
            }
        }
        self.refuse(&names).map(|()| sites)
    }

    /// The one site that is called `name`.
    pub(crate) fn site(&self, name: &str) -> Result<SiteId, NameError> {
        let names = self.names();
        let explained = || names.find(&spelling(names, name).unwrap_or(name.into()));
        self.get(name).map_or_else(explained, Ok)
    }

    pub(crate) fn network(&self) -> &Network {
        &self.network
    }

    pub(crate) fn names(&self) -> &Names {
        self.network.names()
    }

    fn get(&self, name: &str) -> Option<SiteId> {
        exactly(self.names(), name).or_else(|| self.spellings.get(self.names(), name))
    }

    /// Whether `name` is an id or a label, even one that several sites share.
    fn is_name(&self, name: &str) -> bool {
        spelling(self.names(), name).is_some()
    }

    fn refuse(&self, unknown: &[&str]) -> Result<(), SitesError> {
        let causes = unknown
            .iter()
            .take(LISTED)
            .filter_map(|name| self.site(name).err());
        match unknown.len() {
            0 => Ok(()),
            count => Err(SitesError::Names(causes.collect(), count)),
        }
    }

    fn with_value(&self, item: &str) -> Result<Vec<SiteId>, SitesError> {
        let (name, value) = item.split_once('=').unwrap_or((item, ""));
        let (attribute, value) = (find_attribute(&self.network, name.trim())?, value.trim());
        let is_exact = attribute.values().any(|known| known == value);
        let wanted = caseless(value);
        let matches = |known: &str| {
            if is_exact {
                known == value
            } else {
                caseless(known) == wanted
            }
        };
        let sites = self
            .network
            .sites()
            .filter(|&site| attribute.value(site).is_some_and(matches))
            // A list names replicas, and so of two namesakes the candidate.
            .filter(|&site| {
                self.network.candidates().is_none() || self.names().namesake(site) < Some(site)
            });
        Some(sites.collect::<Vec<_>>())
            .filter(|sites| !sites.is_empty())
            .ok_or_else(|| {
                let present = attribute.values().map(str::to_owned).collect();
                SitesError::Value(attribute.name().to_owned(), value.to_owned(), present)
            })
    }

    fn in_file(&self, path: &str) -> Result<Vec<SiteId>, SitesError> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(sites) = files.get(path) {
            return Ok(sites.clone());
        }
        // Standard input may be carrying the network or the catalogue.
        let source =
            Source::open(if path == "-" { "./-" } else { path }).and_then(Source::unpacked);
        let decoded =
            source.and_then(|x| Decoded::new(x, &ReadOptions::default(), &mut Notes::default()));
        let decoded = decoded.map_err(SitesError::File)?;
        let (mut sites, mut unknown) = (Vec::new(), Vec::new());
        for line in decoded.text().body.split(['\n', '\r']).map(str::trim) {
            match self.get(line).or_else(|| self.get(line.trim_matches('"'))) {
                Some(site) => sites.push(site),
                None if line.is_empty() || line.starts_with('#') => {}
                None => unknown.push(line),
            }
        }
        self.refuse(&unknown)?;
        if sites.is_empty() {
            return Err(SitesError::Empty(format!("@{path}")));
        }
        Ok(files.entry(path.to_owned()).or_insert(sites).clone())
    }
}

/// The attribute that a user means by `name`: letter case, blanks and punctuation aside.
pub(crate) fn find_attribute<'n>(
    network: &'n Network,
    name: &str,
) -> Result<&'n Attribute, SitesError> {
    let mut alike = (network.attributes()).filter(|other| folded(other.name()) == folded(name));
    let found =
        (network.attribute(name)).or_else(|| alike.next().filter(|_| alike.next().is_none()));
    found.ok_or_else(|| {
        let present = network.attributes().map(|other| other.name().to_owned());
        SitesError::Attribute(name.to_owned(), present.collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(names: &Names, list: &str) -> Option<Vec<usize>> {
        let network = Network::new(names.clone(), Vec::new()).unwrap();
        let sites = SiteFinder::new(&network).find(list).ok()?;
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
    fn several_lists_give_each_site_once_in_order() {
        let names = ["a", "b", "a,b", "c"].into_iter().collect();
        let finder = SiteFinder::new(&Network::new(names, Vec::new()).unwrap());
        let sites = finder.find_all(&["c, a", "b,a"]).unwrap();
        assert_eq!(sites, [0, 1, 3].map(SiteId::new));
    }

    #[test]
    fn accents_match_however_they_are_composed() {
        let names: Names = ["Z\u{fc}rich", "Gene\u{300}ve, CH"].into_iter().collect();
        assert_eq!(find(&names, " Zu\u{308}rich"), Some(vec![0]));
        assert_eq!(find(&names, "Gen\u{e8}ve, CH"), Some(vec![1]));
        assert_eq!(find(&names, "Zurich"), None);
    }
}
