//! The text in which a case is kept as a fixture.

use std::error::Error;
use std::fmt;
use std::str::FromStr;

use super::case::{ATTRIBUTES, Case, Costs, Link, Policy, Rounding, Rule, Set, Site};

const SETS: [(&str, Set); 8] = [
    ("required", Set::Required),
    ("forbidden", Set::Forbidden),
    ("client", Set::Client),
    ("unlisted", Set::Unlisted),
    ("current", Set::Current),
    ("follower", Set::Follower),
    ("a", Set::A),
    ("b", Set::B),
];
const COSTS: [(&str, Costs); 6] = [
    ("routed", Costs::Routed),
    ("table", Costs::Table),
    ("points", Costs::Points(Rounding::Fine)),
    ("points-down", Costs::Points(Rounding::Down)),
    ("points-nearest", Costs::Points(Rounding::Nearest)),
    ("points-up", Costs::Points(Rounding::Up)),
];
const POLICIES: [(&str, Policy); 4] = [
    ("tree", Policy::Tree),
    ("direct", Policy::Direct),
    ("primary", Policy::Primary),
    ("quorum", Policy::Quorum),
];

fn word<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
    let found = words.iter().find(|word| word.1 == value);
    found.expect("every value has a word").0
}

fn meaning<T: Copy>(words: &[(&str, T)], word: &str) -> Result<T, String> {
    let found = words.iter().find(|known| known.0 == word);
    found.map(|known| known.1).ok_or_else(|| unknown(word))
}

fn attribute(name: &str) -> Result<usize, String> {
    (ATTRIBUTES.iter().position(|&known| known == name)).ok_or_else(|| unknown(name))
}

fn unknown(text: &str) -> String {
    format!("{text:?} is not part of a case")
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [length_unit, request_unit] = self.units;
        writeln!(f, "seed {}\nunits {length_unit} {request_unit}", self.seed)?;
        writeln!(f, "costs {}", word(&COSTS, self.costs))?;
        writeln!(f, "policy {}", word(&POLICIES, self.policy))?;
        if self.has_latency {
            writeln!(f, "latency")?;
        }
        writeln!(f, "min {}", self.min)?;
        if let Some(max) = self.max {
            writeln!(f, "max {max}")?;
        }
        if let Some(distance) = self.max_distance {
            writeln!(f, "max-distance {distance}")?;
        }
        (self.rules.iter()).try_for_each(|rule| writeln!(f, "{rule}"))?;
        (self.sites.iter()).try_for_each(|site| writeln!(f, "{site}"))?;
        self.links.iter().try_for_each(|link| {
            write!(f, "link {} {} {}", link.ends[0], link.ends[1], link.length)?;
            match link.latency {
                0 => writeln!(f),
                latency => writeln!(f, " {latency}"),
            }
        })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::MinPer(at, count) => write!(f, "min-per {} {count}", ATTRIBUTES[at]),
            Self::MaxPer(at, count) => write!(f, "max-per {} {count}", ATTRIBUTES[at]),
            Self::MinIn(set, count) => write!(f, "min-in {} {count}", word(&SETS, set)),
            Self::MaxIn(set, count) => write!(f, "max-in {} {count}", word(&SETS, set)),
            Self::Survive(at, within) => {
                write!(f, "survive {}", at.map_or("site", |at| ATTRIBUTES[at]))?;
                within.map_or(Ok(()), |within| write!(f, " {within}"))
            }
            Self::MaxAdded(count) => write!(f, "max-added {count}"),
            Self::Cover(within, far) => write!(f, "cover {within} {far}"),
            Self::MaxCommit(limit) => write!(f, "max-commit {limit}"),
            Self::Capacity => write!(f, "capacity"),
        }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "site {} {} {}", self.reads, self.writes, self.storage)?;
        let positive = |value: u64| (value > 0).then_some(value);
        let numbers = [
            ("add-cost", positive(self.add_cost)),
            ("capacity", positive(self.capacity)),
            ("size", self.size),
            ("x", positive(self.place[0])),
            ("y", positive(self.place[1])),
        ];
        for (name, value) in numbers
            .into_iter()
            .chain(ATTRIBUTES.into_iter().zip(self.values))
        {
            value.map_or(Ok(()), |value| write!(f, " {name}={value}"))?;
        }
        (SETS.iter().filter(|set| self.is(set.1))).try_for_each(|set| write!(f, " {}", set.0))
    }
}

impl FromStr for Case {
    type Err = String;

    /// Reads what `Display` writes. A `#` starts a line of comment.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut case = Self::default();
        for (number, line) in (1..).zip(text.lines()) {
            let words: Vec<&str> = line.split_whitespace().collect();
            (case.read(&words)).map_err(|error| format!("line {number}: {error}"))?;
        }
        case.problem().map_err(|error| error.to_string())?;
        Ok(case)
    }
}

impl Case {
    fn read(&mut self, words: &[&str]) -> Result<(), Box<dyn Error>> {
        match *words {
            [] | ["#", ..] => {}
            ["seed", seed] => self.seed = seed.parse()?,
            ["units", length, request] => self.units = [length.parse()?, request.parse()?],
            ["costs", costs] => self.costs = meaning(&COSTS, costs)?,
            ["policy", policy] => self.policy = meaning(&POLICIES, policy)?,
            ["latency"] => self.has_latency = true,
            ["min", min] => self.min = min.parse()?,
            ["max", max] => self.max = Some(max.parse()?),
            ["max-distance", distance] => self.max_distance = Some(distance.parse()?),
            ["site", reads, writes, storage, ref more @ ..] => {
                let mut site = Site {
                    reads: reads.parse()?,
                    writes: writes.parse()?,
                    storage: storage.parse()?,
                    ..Site::default()
                };
                more.iter().try_for_each(|word| site.read(word))?;
                self.sites.push(site);
            }
            ["link", a, b, length, ref latency @ ..] if latency.len() < 2 => {
                self.links.push(Link {
                    ends: [a.parse()?, b.parse()?],
                    length: length.parse()?,
                    latency: latency.first().map_or(Ok(0), |it| it.parse())?,
                })
            }
            _ => self.rules.push(read_rule(words)?),
        }
        Ok(())
    }
}

fn read_rule(words: &[&str]) -> Result<Rule, Box<dyn Error>> {
    Ok(match *words {
        ["min-per", name, count] => Rule::MinPer(attribute(name)?, count.parse()?),
        ["max-per", name, count] => Rule::MaxPer(attribute(name)?, count.parse()?),
        ["min-in", set, count] => Rule::MinIn(meaning(&SETS, set)?, count.parse()?),
        ["max-in", set, count] => Rule::MaxIn(meaning(&SETS, set)?, count.parse()?),
        ["survive", name, ref within @ ..] if within.len() < 2 => Rule::Survive(
            (name != "site").then(|| attribute(name)).transpose()?,
            within.first().map(|it| it.parse()).transpose()?,
        ),
        ["max-added", count] => Rule::MaxAdded(count.parse()?),
        ["cover", within, far] => Rule::Cover(within.parse()?, far.parse()?),
        ["max-commit", limit] => Rule::MaxCommit(limit.parse()?),
        ["capacity"] => Rule::Capacity,
        _ => return Err(unknown(&words.join(" ")).into()),
    })
}

impl Site {
    fn read(&mut self, word: &str) -> Result<(), Box<dyn Error>> {
        let Some((name, value)) = word.split_once('=') else {
            self.put(meaning(&SETS, word)?, true);
            return Ok(());
        };
        let value = value.parse()?;
        match name {
            "add-cost" => self.add_cost = value,
            "capacity" => self.capacity = value,
            "size" => self.size = Some(value),
            "x" => self.place[0] = value,
            "y" => self.place[1] = value,
            _ => self.values[attribute(name)?] = Some(value),
        }
        Ok(())
    }
}
