//! One problem in plain integers.

use replan::{
    Attribute, Constraints, CoordinateSystem, Coordinates, Decimal, Failure, Names, Network,
    PointDistance, Problem, ProblemError, SiteId, Workload, WritePolicy,
};

/// The attributes that sites have values for.
pub const ATTRIBUTES: [&str; 2] = ["region", "provider"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Site {
    pub reads: u64,
    pub writes: u64,
    /// It has at most 19 digits before its zeros.
    pub storage: u128,
    pub add_cost: u64,
    pub capacity: u64,
    /// What one request takes of a capacity, if not 1.
    pub size: Option<u64>,
    pub place: [u64; 2],
    /// Its value of each of the [`ATTRIBUTES`].
    pub values: [Option<u64>; 2],
    /// Whether it is in each [`Set`].
    pub sets: [bool; 8],
}

/// The sets of sites that a case names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Set {
    Required,
    Forbidden,
    /// The network does not let it hold a replica, as with a row of a rectangle.
    Client,
    /// It is not among the candidates that a rule lists.
    Unlisted,
    Current,
    /// It may not be the primary.
    Follower,
    /// These two are for counts among sites.
    A,
    B,
}

impl Site {
    pub fn is(&self, set: Set) -> bool {
        self.sets[set as usize]
    }

    pub fn put(&mut self, set: Set, is_in: bool) {
        self.sets[set as usize] = is_in;
    }

    pub fn is_candidate(&self) -> bool {
        !(self.is(Set::Forbidden) || self.is(Set::Client) || self.is(Set::Unlisted))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link {
    pub ends: [usize; 2],
    pub length: u64,
    pub latency: u64,
}

/// What the lengths come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Costs {
    #[default]
    Routed,
    Table,
    /// On a plane. Lengths are in the unit that the rounding gives.
    Points(Rounding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// To 13 digits of the points' extent.
    Fine,
    Down,
    Nearest,
    Up,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    #[default]
    Tree,
    Direct,
    Primary,
    Quorum,
}

/// The rules that the sets do not state by themselves. Attributes are positions in [`ATTRIBUTES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    MinPer(usize, usize),
    MaxPer(usize, usize),
    MinIn(Set, usize),
    MaxIn(Set, usize),
    /// The loss of one value of an attribute, or else of one site; and the failover distance.
    Survive(Option<usize>, Option<u64>),
    MaxAdded(usize),
    Capacity,
    /// The distance that counts as near, and the reads that may be farther.
    Cover(u64, u64),
    MaxCommit(u64),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Case {
    /// It decides which options the runs get.
    pub seed: u64,
    pub sites: Vec<Site>,
    /// Loops and parallel links are allowed.
    pub links: Vec<Link>,
    pub costs: Costs,
    pub has_latency: bool,
    /// The powers of ten that lengths and requests are counted in. Prices are in their product.
    pub units: [i16; 2],
    pub policy: Policy,
    pub min: usize,
    pub max: Option<usize>,
    pub max_distance: Option<u64>,
    pub rules: Vec<Rule>,
}

impl Case {
    pub fn length_unit(&self) -> i16 {
        match self.costs {
            Costs::Points(Rounding::Fine) => -13,
            Costs::Points(_) => 0,
            _ => self.units[0],
        }
    }

    /// The unit of the limits. A latency has another than the lengths, so that a mix-up shows.
    pub fn distance_unit(&self) -> i16 {
        self.length_unit() + i16::from(self.has_latency)
    }

    pub fn cost_unit(&self) -> i16 {
        self.length_unit() + self.units[1]
    }

    pub fn has_capacities(&self) -> bool {
        self.rules.contains(&Rule::Capacity)
    }

    /// Whether it is the paper's model, with at most a count, roles and a distance limit added.
    pub fn suits_every_engine(&self) -> bool {
        self.costs == Costs::Routed
            && !self.has_latency
            && matches!(self.policy, Policy::Tree | Policy::Direct)
            && self.rules.is_empty()
            && !self.has_any(Set::Unlisted)
            && !self.has_any(Set::Client)
    }

    /// The distance that counts as near, and the reads that may be farther.
    pub fn coverage(&self) -> Option<(u64, u64)> {
        self.rules.iter().find_map(|rule| match *rule {
            Rule::Cover(within, far) => Some((within, far)),
            _ => None,
        })
    }

    pub fn max_commit(&self) -> Option<u64> {
        self.rules.iter().find_map(|rule| match *rule {
            Rule::MaxCommit(limit) => Some(limit),
            _ => None,
        })
    }

    pub fn may_split(&self) -> bool {
        self.has_capacities() || self.coverage().is_some()
    }

    pub fn has_any(&self, set: Set) -> bool {
        self.sites.iter().any(|site| site.is(set))
    }

    pub fn problem(&self) -> Result<Problem, ProblemError> {
        let mut workload = Workload::new(
            self.column(|site| site.reads.into(), self.units[1]),
            self.column(|site| site.writes.into(), self.units[1]),
            self.column(|site| site.storage, self.cost_unit()),
        );
        workload.policy = match self.policy {
            Policy::Tree => WritePolicy::Tree,
            Policy::Direct => WritePolicy::Direct,
            Policy::Primary => WritePolicy::Primary,
            Policy::Quorum => WritePolicy::Quorum,
        };
        if self.sites.iter().any(|site| site.add_cost > 0) {
            let prices = self.column(|site| site.add_cost.into(), self.cost_unit());
            workload = workload.with_add_cost(prices, &self.those(Set::Current, true));
        }
        Problem::new(&self.network()?, &workload, &self.constraints())
    }

    fn column(&self, value: fn(&Site) -> u128, unit: i16) -> Vec<Decimal> {
        let decimal = |site| Decimal::from_units(value(site), unit.into());
        self.sites.iter().map(decimal).collect()
    }

    fn those(&self, set: Set, are_in: bool) -> Vec<SiteId> {
        let sites = (0..self.sites.len()).filter(|&at| self.sites[at].is(set) == are_in);
        sites.map(SiteId::new).collect()
    }

    fn network(&self) -> Result<Network, ProblemError> {
        let names = Names::numbered(self.sites.len());
        let link = |link: &Link| {
            let [a, b] = link.ends.map(SiteId::new);
            (a, b, Decimal::new(link.length, self.length_unit()))
        };
        let links = self.links.iter().map(link).collect();
        let mut network = match self.costs {
            Costs::Routed => Network::new(names, links)?,
            Costs::Table => Network::unrouted(names, links)?,
            Costs::Points(rounding) => {
                let place = |site: &Site| Some(site.place.map(|x| x as f64));
                let places = self.sites.iter().map(place).collect();
                let distance = match rounding {
                    Rounding::Fine => PointDistance::Unrounded,
                    Rounding::Down => PointDistance::Down,
                    Rounding::Nearest => PointDistance::Nearest,
                    Rounding::Up => PointDistance::Up,
                };
                let coordinates = Coordinates::new(CoordinateSystem::Plane, places);
                Network::from_points(names, coordinates, distance)?
            }
        };
        if self.has_latency {
            let latency = |link: &Link| Decimal::new(link.latency, self.distance_unit());
            network = network.with_latencies(self.links.iter().map(latency).collect())?;
        }
        if self.has_any(Set::Client) {
            network = network.with_candidates(self.those(Set::Client, false))?;
        }
        if self.sites.iter().any(|site| site.size.is_some()) {
            let sizes = self.column(|site| site.size.unwrap_or(1).into(), 0);
            network = network.with_request_sizes(sizes)?;
        }
        for (at, name) in ATTRIBUTES.into_iter().enumerate() {
            let value = |site: &Site| site.values[at].map(|value| value.to_string());
            network = network.with_attribute(Attribute::new(name, self.sites.iter().map(value)));
        }
        Ok(network)
    }

    fn constraints(&self) -> Constraints {
        let distance = |limit: Option<u64>| limit.map(|x| Decimal::new(x, self.distance_unit()));
        let set = |set| self.those(set, true).into();
        let rule = |rule: &Rule| match *rule {
            Rule::MinPer(at, count) => replan::Rule::MinPer(ATTRIBUTES[at].into(), count),
            Rule::MaxPer(at, count) => replan::Rule::MaxPer(ATTRIBUTES[at].into(), count),
            Rule::MinIn(among, count) => replan::Rule::MinIn(set(among), count),
            Rule::MaxIn(among, count) => replan::Rule::MaxIn(set(among), count),
            Rule::Survive(attribute, within) => {
                replan::Rule::Survive(failure(attribute), distance(within))
            }
            Rule::MaxAdded(count) => replan::Rule::MaxAdded(set(Set::Current), count),
            Rule::Cover(within, far) => {
                let all: u128 = self.sites.iter().map(|site| u128::from(site.reads)).sum();
                let [near, all] = [all.saturating_sub(far.into()), all]
                    .map(|it| Decimal::from_units(it, self.units[1].into()));
                replan::Rule::Cover(replan::Coverage::of(
                    Decimal::new(within, self.distance_unit()),
                    near,
                    all,
                ))
            }
            Rule::MaxCommit(limit) => {
                replan::Rule::MaxCommit(Decimal::new(limit, self.distance_unit()))
            }
            Rule::Capacity => {
                replan::Rule::Capacity(self.column(|it| it.capacity.into(), self.units[1]))
            }
        };
        let mut constraints: Constraints = self.rules.iter().map(rule).collect();
        (constraints.min, constraints.max) = (self.min, self.max);
        constraints.required = self.those(Set::Required, true);
        constraints.forbidden = self.those(Set::Forbidden, true);
        constraints.max_distance = distance(self.max_distance);
        let all_but = |set| self.has_any(set).then(|| self.those(set, false).into());
        (constraints.rules).extend(all_but(Set::Unlisted).map(replan::Rule::Candidates));
        (constraints.rules).extend(all_but(Set::Follower).map(replan::Rule::Primary));
        constraints
    }
}

pub fn failure(attribute: Option<usize>) -> Failure {
    attribute.map_or(Failure::Site, |at| Failure::Domain(ATTRIBUTES[at].into()))
}
