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
        "mins",
        "secs",
        "msec",
        "usec",
        "millis",
        "milliseconds",
        "microseconds",
        "nanoseconds",
        "feet",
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
        "z",
    ],
    but_not: &[],
};
/// What may be the reads, though only the user can say.
pub(crate) const DEMAND_WORDS: Words = Words {
    any: &[
        "traffic",
        "read",
        "reads",
        "demand",
        "demands",
        "requests",
        "queries",
        "hits",
        "qps",
        "rps",
        "population",
        "pop",
        "users",
        "customers",
        "orders",
        "load",
        "weight",
        "weights",
        "volume",
        "visits",
        "households",
    ],
    but_not: TRAFFIC_WORDS.but_not,
};
pub(crate) const WRITE_WORDS: Words = Words {
    any: &["write", "writes", "updates", "puts", "uploads", "wps"],
    but_not: &["cost", "price", "latency", "limit"],
};
pub(crate) const PRICE_WORDS: Words = Words {
    any: &[
        "price", "prices", "rent", "fee", "tariff", "fare", "egress", "usd", "eur", "storage",
        "capex", "opex",
    ],
    but_not: &["id", "capacity", "limit"],
};
/// What links have beside a length.
pub(crate) const NOT_LENGTH_WORDS: Words = Words {
    any: &[
        "id",
        "osmid",
        "key",
        "label",
        "note",
        "name",
        "type",
        "speed",
        "maxspeed",
        "bandwidth",
        "bw",
        "capacity",
        "gbps",
        "mbps",
        "port",
        "vlan",
        "lanes",
        "voltage",
        "width",
        "penwidth",
        "color",
        "fontsize",
        "loss",
        "lat",
        "lon",
        "x",
        "y",
    ],
    but_not: &[],
};
/// When a row of a log was written.
pub(crate) const TIME_WORDS: Words = Words {
    any: &[
        "time",
        "timestamp",
        "ts",
        "date",
        "year",
        "month",
        "week",
        "day",
        "hour",
        "minute",
    ],
    but_not: &["per", "travel"],
};
/// One figure for several measurements.
pub(crate) const TYPICAL_WORDS: Words = Words {
    any: &["avg", "average", "mean", "median"],
    but_not: LENGTH_WORDS.but_not,
};
/// The two sides of a list of pairs.
pub(crate) const SIDE_WORDS: [Words; 2] = [
    Words {
        any: &["client", "customer", "consumer"],
        but_not: NOT_A_SIDE,
    },
    Words {
        any: &["facility", "warehouse", "plant", "depot", "candidate"],
        but_not: NOT_A_SIDE,
    },
];
const NOT_A_SIDE: &[&str] = &[
    "cost", "price", "demand", "capacity", "lat", "lon", "x", "y", "to",
];
/// What stands over a column of names.
pub(crate) const NAME_WORDS: Words = Words {
    any: &[
        "name", "id", "code", "no", "nr", "zip", "zipcode", "postcode", "geoid", "fips", "tract",
        "asn", "client", "customer", "origin", "source", "from",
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
