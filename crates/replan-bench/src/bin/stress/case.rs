//! One problem in plain integers, and the text in which it is kept as a fixture.

use std::fmt;
use std::str::FromStr;

use replan::{Decimal, Limits, Names, Network, Problem, SiteId, Workload, WritePolicy};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Site {
    pub reads: u64,
    pub writes: u64,
    pub storage: u64,
    pub required: bool,
    pub forbidden: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Case {
    /// It decides which options the runs get.
    pub seed: u64,
    pub sites: Vec<Site>,
    /// Loops and parallel links are allowed.
    pub links: Vec<(usize, usize, u64)>,
    /// The powers of ten that lengths and requests are counted in. Prices are in their product.
    pub units: [i16; 2],
    pub direct: bool,
    pub min: usize,
    pub max: Option<usize>,
    pub max_distance: Option<u64>,
}

impl Case {
    pub fn cost_unit(&self) -> i16 {
        self.units[0] + self.units[1]
    }

    pub fn problem(&self) -> Result<Problem, replan::ProblemError> {
        let [length_unit, request_unit] = self.units;
        let link = |&(a, b, x)| (SiteId::new(a), SiteId::new(b), Decimal::new(x, length_unit));
        let names = Names::numbered(self.sites.len());
        let network = Network::new(names, self.links.iter().map(link).collect())?;

        let column = |value: fn(&Site) -> u64, unit| {
            (self
                .sites
                .iter()
                .map(|site| Decimal::new(value(site), unit)))
            .collect()
        };
        let mut workload = Workload::new(
            column(|site| site.reads, request_unit),
            column(|site| site.writes, request_unit),
            column(|site| site.storage, self.cost_unit()),
        );
        if self.direct {
            workload.policy = WritePolicy::Direct;
        }

        let those = |test: fn(&Site) -> bool| {
            let sites = (0..self.sites.len()).filter(|&at| test(&self.sites[at]));
            sites.map(SiteId::new).collect()
        };
        let mut limits = Limits::default();
        (limits.min, limits.max) = (self.min, self.max);
        limits.required = those(|site| site.required);
        limits.forbidden = those(|site| site.forbidden);
        limits.max_distance = self.max_distance.map(|x| Decimal::new(x, length_unit));
        Problem::new(&network, &workload, &limits)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [length_unit, request_unit] = self.units;
        writeln!(f, "seed {}\nunits {length_unit} {request_unit}", self.seed)?;
        writeln!(f, "min {}", self.min)?;
        if let Some(max) = self.max {
            writeln!(f, "max {max}")?;
        }
        if let Some(distance) = self.max_distance {
            writeln!(f, "max-distance {distance}")?;
        }
        if self.direct {
            writeln!(f, "direct")?;
        }
        for site in &self.sites {
            let role = match (site.required, site.forbidden) {
                (true, _) => "required",
                (_, true) => "forbidden",
                _ => "free",
            };
            writeln!(
                f,
                "site {} {} {} {role}",
                site.reads, site.writes, site.storage
            )?;
        }
        (self.links.iter()).try_for_each(|(a, b, length)| writeln!(f, "link {a} {b} {length}"))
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
    fn read(&mut self, words: &[&str]) -> Result<(), Box<dyn std::error::Error>> {
        match *words {
            [] | ["#", ..] => {}
            ["seed", seed] => self.seed = seed.parse()?,
            ["units", length, request] => self.units = [length.parse()?, request.parse()?],
            ["min", min] => self.min = min.parse()?,
            ["max", max] => self.max = Some(max.parse()?),
            ["max-distance", distance] => self.max_distance = Some(distance.parse()?),
            ["direct"] => self.direct = true,
            [
                "site",
                reads,
                writes,
                storage,
                role @ ("free" | "required" | "forbidden"),
            ] => {
                self.sites.push(Site {
                    reads: reads.parse()?,
                    writes: writes.parse()?,
                    storage: storage.parse()?,
                    required: role == "required",
                    forbidden: role == "forbidden",
                });
            }
            ["link", a, b, length] => self.links.push((a.parse()?, b.parse()?, length.parse()?)),
            _ => return Err(format!("{:?} is not part of a case", words.join(" ")).into()),
        }
        Ok(())
    }
}
