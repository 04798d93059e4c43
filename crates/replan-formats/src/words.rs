//! Telling what a column holds from the words in a name that is not a usual one.

/// Words that mark a longer name, such as `avg_rtt`, as one kind of thing.
pub(crate) struct Words {
    any: &'static [&'static str],
    but_not: &'static [&'static str],
}

pub(crate) const LENGTH_WORDS: Words = Words {
    any: &[
        "length",
        "weight",
        "distance",
        "dist",
        "latency",
        "cost",
        "delay",
        "rtt",
        "ping",
        "km",
        "miles",
        "meters",
        "metres",
        "kilometers",
        "kilometres",
        "ms",
        "time",
        "duration",
        "traveltime",
        "minutes",
        "seconds",
        "hours",
    ],
    but_not: &[
        "std",
        "stddev",
        "stdev",
        "sd",
        "mdev",
        "var",
        "variance",
        "jitter",
        "loss",
        "count",
        "samples",
        "id",
        "rank",
        "reverse",
        "start",
        "end",
        "stamp",
        "created",
        "updated",
        "date",
        "unix",
        "epoch",
        "up",
        "down",
        "departure",
        "arrival",
        "queue",
        "prefix",
    ],
};
pub(crate) const TRAFFIC_WORDS: Words = Words {
    any: &[
        "traffic",
        "reads",
        "demand",
        "requests",
        "queries",
        "hits",
        "qps",
        "rps",
        "downloads",
    ],
    but_not: &[
        "write", "writes", "cost", "price", "capacity", "limit", "id",
    ],
};
/// Numbers that sites have, and that are plainly not their traffic.
pub(crate) const NOT_TRAFFIC_WORDS: Words = Words {
    any: &[
        "cost",
        "price",
        "rent",
        "fee",
        "capacity",
        "limit",
        "write",
        "writes",
        "id",
        "zone",
        "rack",
        "region",
        "tier",
        "group",
        "domain",
        "provider",
        "asn",
        "zip",
        "year",
        "candidate",
        "elevation",
        "altitude",
        "lat",
        "latitude",
        "lon",
        "longitude",
        "x",
        "y",
    ],
    but_not: &[],
};
/// What stands over a column of names.
pub(crate) const NAME_WORDS: Words = Words {
    any: &[
        "name", "id", "code", "zip", "zipcode", "postcode", "geoid", "fips", "tract", "asn",
        "client", "customer", "origin", "source", "from",
    ],
    but_not: &[],
};
pub(crate) const PORT_WORDS: Words = Words {
    any: &["port", "interface", "iface", "intf", "if", "ifname", "slot"],
    but_not: &[],
};

impl Words {
    pub fn mark(&self, name: &str) -> bool {
        let words = words(name);
        let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
        has(self.any) && !has(self.but_not)
    }
}

/// The words of `avgRtt`, `avg_rtt` or `Avg. RTT (95%)`, in lower case.
pub(crate) fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in name.chars().take(64) {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.extend(c.to_lowercase());
    }
    let words = spaced.split(|c: char| !c.is_alphabetic());
    (words.filter(|word| !word.is_empty()).map(str::to_owned)).collect()
}
