//! The usual names of columns and attributes.

use crate::words::LENGTH_WORDS;

/// Names for one thing, in lower case with only letters and digits. The first is the canonical one.
pub(crate) struct Synonyms {
    names: &'static [&'static str],
    /// What may follow a name, such as a unit.
    suffixes: &'static [&'static str],
}

const fn named(names: &'static [&'static str], suffixes: &'static [&'static str]) -> Synonyms {
    Synonyms { names, suffixes }
}

const OF_SITES: &[&str] = &["id", "name", "node", "site", "city", "region"];
const UNITS: &[&str] = &[
    "m", "km", "mi", "miles", "meters", "metres", "s", "ms", "msec", "us", "µs", "inkm", "inms",
];
const AXES: &[&str] = &["coord", "coordinate", "pos", "m", "km"];
const RATES: &[&str] = &[
    "s",
    "sec",
    "rate",
    "count",
    "pers",
    "persec",
    "persecond",
    "perhour",
    "perday",
    "permonth",
];

pub(crate) const SOURCE: Synonyms = named(
    &[
        "source", "from", "src", "origin", "start", "node1", "site1", "nodea", "sitea", "aend",
        "u", "local", "parent", "node", "site",
    ],
    OF_SITES,
);
pub(crate) const TARGET: Synonyms = named(
    &[
        "target",
        "to",
        "dst",
        "dest",
        "destination",
        "tgt",
        "end",
        "node2",
        "site2",
        "nodeb",
        "siteb",
        "bend",
        "zend",
        "v",
        "remote",
        "peer",
        "neighbor",
        "neighbour",
        "child",
    ],
    OF_SITES,
);
pub(crate) const SITE: Synonyms = named(
    &[
        "site", "id", "node", "name", "vertex", "label", "location", "city", "pop", "region",
    ],
    &["id", "name"],
);
pub(crate) const OBJECT: Synonyms = named(
    &[
        "object", "obj", "key", "item", "file", "blob", "path", "url", "id", "name",
    ],
    &["id", "name", "key"],
);
pub(crate) const SIZE: Synonyms = named(&["size"], &["bytes", "kb", "mb", "gb", "tb"]);
pub(crate) const LABEL: Synonyms = named(&["label", "name"], &[]);
pub(crate) const LENGTH: Synonyms = named(
    &[
        "length", "weight", "distance", "dist", "latency", "cost", "delay", "rtt", "len", "metric",
        "km", "miles", "ms",
    ],
    UNITS,
);
pub(crate) const LATENCY: Synonyms = named(&["latency", "rtt", "delay", "ms"], UNITS);
pub(crate) const READS: Synonyms = named(&["reads", "read", "demand", "outgoingdemand"], RATES);
pub(crate) const WRITES: Synonyms = named(&["writes", "write", "updates"], RATES);
pub(crate) const STORAGE: Synonyms = named(&["storage", "price"], &["cost", "price"]);
pub(crate) const LONGITUDE: Synonyms = named(
    &[
        "longitude",
        "lon",
        "lng",
        "long",
        "longitud",
        "longitudine",
        "längengrad",
        "intptlon",
        "intptlong",
    ],
    &["deg"],
);
pub(crate) const LATITUDE: Synonyms = named(
    &[
        "latitude",
        "lat",
        "latitud",
        "latitudine",
        "breitengrad",
        "intptlat",
    ],
    &["deg"],
);
pub(crate) const X: Synonyms = named(&["x", "easting", "posx", "coordx"], AXES);
pub(crate) const Y: Synonyms = named(&["y", "northing", "posy", "coordy"], AXES);
/// What a column of row numbers, or of the links' own ids, is called.
pub(crate) const ROW: Synonyms = named(
    &[
        "", "index", "row", "no", "nr", "unnamed0", "link", "edge", "arc", "circuit", "fid", "gid",
        "objectid",
    ],
    &["id", "no", "name", "number"],
);
/// What is known of a site beside its workload and its place.
const OTHER_FACTS: Synonyms = named(
    &[
        "capacity",
        "supply",
        "population",
        "elevation",
        "altitude",
        "area",
        "fixedcost",
        "openingcost",
        "setupcost",
    ],
    &[],
);
/// What a spreadsheet or a pivot table calls a row or a column that sums up the others.
const SUMMARY: Synonyms = named(
    &[
        "total",
        "all",
        "sum",
        "grandtotal",
        "subtotal",
        "overall",
        "average",
        "avg",
        "mean",
        "median",
        "min",
        "max",
        "rowtotal",
        "columntotal",
        "rowsum",
        "colsum",
        "rowmean",
        "colmean",
    ],
    &["s"],
);

/// Whether a column called `name` holds lengths.
pub(crate) fn is_length(name: &str) -> bool {
    LENGTH.has(name) || LENGTH_WORDS.mark(name)
}

pub(crate) fn is_workload(name: &str) -> bool {
    [READS, WRITES, STORAGE].iter().any(|names| names.has(name))
}

/// Whether `name` is that of a number that sites have, and so not that of a site.
pub(crate) fn is_site_fact(name: &str) -> bool {
    is_workload(name)
        || [LONGITUDE, LATITUDE, OTHER_FACTS]
            .iter()
            .any(|names| names.has(name))
}

pub(crate) fn is_summary(name: &str) -> bool {
    SUMMARY.has(name.trim_matches(['(', ')']))
}

/// `name` in lower case, with only its letters and digits.
pub(crate) fn folded(name: &str) -> String {
    let kept = name.chars().filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

impl Synonyms {
    /// How well `name` fits: 0 for the canonical name, more for later synonyms; `None` if not at all.
    pub fn rank(&self, name: &str) -> Option<usize> {
        // Nearly every cell that is asked about fails on its first character, which spares folding it.
        let first = name
            .bytes()
            .next()
            .filter(u8::is_ascii_alphanumeric)
            .map(|it| it.to_ascii_lowercase());
        if name.len() > 64
            || first.is_some_and(|first| {
                self.names
                    .iter()
                    .all(|it| it.as_bytes().first() != Some(&first))
            })
        {
            return None;
        }
        // A remark in brackets, as in "Latency (one way)", is no part of the name.
        let name = folded(name.split(['(', '[']).next().unwrap_or(name));
        let mut ranked = self.names.iter().enumerate();
        ranked.find_map(|(index, known)| match name.strip_prefix(known)? {
            "" => Some(2 * index),
            _ if known.is_empty() => None,
            suffix => self.suffixes.contains(&suffix).then_some(2 * index + 1),
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.rank(name).is_some()
    }

    /// The position of the best fit among `names`.
    pub fn best<S: AsRef<str>>(&self, names: impl IntoIterator<Item = S>) -> Option<usize> {
        let ranked = (names.into_iter().enumerate())
            .filter_map(|(index, name)| Some((self.rank(name.as_ref())?, index)));
        ranked.min().map(|(_, index)| index)
    }
}
