//! A network, a workload and constraints, checked and ready to be priced and solved.

use std::sync::Arc;

use replan_graph::{Graph, GraphError, Length, SiteId};

use crate::{
    Constraints, Cost, Decimal, DecimalError, Instance, Network, Rows, Scaled, Workload,
    WritePolicy,
};

/// Why inputs do not make a [`Problem`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// The links do not make a graph.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// The network is empty.
    #[error("the network has no sites")]
    NoSites,
    /// A list of the workload, given first, has the second number of values for the third of sites.
    #[error("the workload has {1} values of {0} for {2} sites")]
    WrongLength(&'static str, usize, usize),
    /// Another list, given first, has the second number of values where it needs the third.
    #[error("there are {1} values of {0}, but {2} are needed")]
    WrongCount(&'static str, usize, usize),
    /// A number of this kind is absurdly large or small.
    #[error("a {0} is outside the range from 1e-100 to 1e100")]
    OutOfRange(&'static str),
    /// Numbers of this kind differ too much in size to be decided exactly.
    #[error("the {0} span more digits than exact arithmetic can hold")]
    TooManyDigits(&'static str),
    /// Two sites have this id.
    #[error("two sites are called {0:?}; ids must differ")]
    RepeatedId(String),
    /// The length of the link between the sites with these ids is wrong in this way.
    #[error("the length of the link {0:?}–{1:?} {2}")]
    BadLength(String, String, DecimalError),
    /// The point with this id has no place.
    #[error("site {0:?} has no coordinates")]
    NoCoordinates(String),
    /// A constraint names a site that does not exist.
    #[error("the limits name site number {}, which is not in the network", .0.index())]
    UnknownSite(SiteId),
    /// The fewest replicas allowed are more than the most.
    #[error("at least {0} replicas are asked for, but at most {1}")]
    MinAboveMax(usize, usize),
    /// The site with this id is both required and forbidden.
    #[error("site {0:?} is both required and forbidden")]
    RequiredAndForbidden(String),
    /// A rule uses the first attribute, but the sites have only the others.
    #[error("no site has the attribute {0:?}; they have {1:?}")]
    UnknownAttribute(String, Vec<String>),
    /// The candidate with this id has no value for this attribute, which a rule uses.
    #[error("site {0:?} may hold a replica, but has no value for the attribute {1:?}")]
    MissingValue(String, String),
    /// A quorum has no largest size.
    #[error("writes through a quorum need a limit on the number of replicas")]
    QuorumWithoutMax,
    /// A rule restricts the primary, but the write policy has none.
    #[error("only writes through a primary or a quorum have a primary")]
    NoPrimary,
    /// A coverage asks for more than all reads.
    #[error("no more than all of the reads can be near")]
    CoverAboveAll,
    /// There are writes for the replicas to pass on, but no lengths between candidates.
    #[error(
        "a table of clients by candidates has no costs between candidates, so its writes must be direct"
    )]
    NeedsDirectWrites,
}

/// One placement question.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Network,
    constraints: Constraints,
    policy: WritePolicy,
    scaled: Arc<Scaled>,
    /// The workload as given, unless `scaled` holds all of it exactly.
    given: Option<Arc<Workload>>,
}

impl Problem {
    /// Checks the inputs and scales them. Whether any placement is allowed is left to the solver.
    pub fn new(
        network: &Network,
        workload: &Workload,
        constraints: &Constraints,
    ) -> Result<Self, ProblemError> {
        Self::unconstrained(network, workload)?.with_constraints(constraints)
    }

    pub(crate) fn unconstrained(
        network: &Network,
        workload: &Workload,
    ) -> Result<Self, ProblemError> {
        check_workload(network, workload)?;
        let scaled = Scaled::new(network, workload)?;
        let is_whole = scaled.is_exact() && workload.migration.is_empty();
        Ok(Self {
            network: network.clone(),
            constraints: Constraints::default(),
            policy: workload.policy,
            scaled: Arc::new(scaled),
            given: (!is_whole).then(|| Arc::new(workload.clone())),
        })
    }

    /// The same network and workload under other constraints, sharing their data.
    pub fn with_constraints(&self, constraints: &Constraints) -> Result<Self, ProblemError> {
        let problem = self.relaxed_to(constraints.tidied(&self.network)?);
        problem.validate_rules()?;
        Ok(problem)
    }

    /// The same problem under some of its own rules, which need not make a question that a user could
    /// ask. A site without a value for an attribute is then in no group.
    pub fn relaxed_to(&self, mut constraints: Constraints) -> Self {
        constraints.min = constraints.min.max(1);
        Self {
            network: self.network.clone(),
            constraints,
            policy: self.policy,
            scaled: Arc::clone(&self.scaled),
            given: self.given.clone(),
        }
    }

    /// The earlier name of [`with_constraints`](Self::with_constraints).
    #[deprecated(note = "use `with_constraints`")]
    pub fn with_limits(&self, limits: &Constraints) -> Result<Self, ProblemError> {
        self.with_constraints(limits)
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The constraints, with `min` at least 1 and the lists sorted.
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The earlier name of [`constraints`](Self::constraints).
    #[deprecated(note = "use `constraints`")]
    pub fn limits(&self) -> &Constraints {
        self.constraints()
    }

    /// How writes travel.
    pub fn policy(&self) -> WritePolicy {
        self.policy
    }

    /// The reads of `site`.
    pub fn reads(&self, site: SiteId) -> Decimal {
        match &self.given {
            Some(given) => given.reads[site.index()],
            None => self.scaled.demand_value(self.scaled.reads[site.index()]),
        }
    }

    /// The writes of `site`.
    pub fn writes(&self, site: SiteId) -> Decimal {
        match &self.given {
            Some(given) => given.writes[site.index()],
            None => self.scaled.demand_value(self.scaled.writes[site.index()]),
        }
    }

    /// The storage price of `site`.
    pub fn storage(&self, site: SiteId) -> Decimal {
        match &self.given {
            Some(given) => given.storage[site.index()],
            None => self.scaled.cost_value(self.scaled.price[site.index()]),
        }
    }

    /// The one-off price of bringing a replica to `site`.
    pub fn migration(&self, site: SiteId) -> Decimal {
        let given = self.given.as_ref();
        (given.and_then(|given| given.migration.get(site.index()).copied())).unwrap_or_default()
    }

    /// Whether the workload has one-off prices for new replicas.
    pub fn charges_migration(&self) -> bool {
        (self.given.as_ref()).is_some_and(|given| !given.migration.is_empty())
    }

    /// What `site` asks of its replicas' capacity: its reads, and under the tree policy its writes.
    pub fn load(&self, site: SiteId) -> Decimal {
        let requests = self.reads(site) + self.writes_to_own_replica(site);
        (self.network.request_sizes()).map_or(requests, |sizes| requests * sizes[site.index()])
    }

    /// The writes of `site` that enter at the replica that serves it.
    pub(crate) fn writes_to_own_replica(&self, site: SiteId) -> Decimal {
        match self.policy {
            WritePolicy::Tree => self.writes(site),
            _ => Decimal::ZERO,
        }
    }

    /// Whether a rule can make a site split its demand among replicas.
    pub fn may_split(&self) -> bool {
        // Where the cheapest replica is the nearest, no other can bring a read nearer.
        let may_be_nearer =
            self.network.latencies().is_some() || !self.network.reach_is_transitive();
        self.constraints.capacity().is_some()
            || (may_be_nearer && self.constraints.coverage().is_some_and(|it| it.binds()))
    }

    /// Whether `site` reads or writes.
    pub fn has_demand(&self, site: SiteId) -> bool {
        self.scaled.has_demand(site)
    }

    /// The sites that read or write, in ascending order.
    pub fn clients(&self) -> impl Iterator<Item = SiteId> + '_ {
        self.network.sites().filter(|&site| self.has_demand(site))
    }

    /// If the inputs have too many digits for every cost to be exact: how far a placement priced at
    /// `total` can be from its true cost.
    pub fn rounding_error(&self, total: Decimal) -> Option<f64> {
        /// What one step of arithmetic on a [`Decimal`] can lose, with room for a few a site.
        const LOST_AT_A_SITE: f64 = 1e-17;
        let may_divide = self.may_split() && total.mantissa() > 10u64.pow(14);
        let lost = LOST_AT_A_SITE * self.network.site_count() as f64 * total.to_f64();
        (may_divide || !self.scaled.is_exact()).then_some(lost)
    }

    /// The network in this problem's integer unit of length. It has no links unless traffic is routed.
    pub fn graph(&self) -> &Graph {
        (self
            .scaled
            .lengths
            .metric()
            .unwrap_or(self.network.metric()))
        .graph()
    }

    /// An integer length of [`graph`](Self::graph) in the unit of the input.
    pub fn length_value(&self, length: Length) -> Decimal {
        self.scaled.length_value(length)
    }

    /// The problem's numbers as integers.
    pub fn scaled(&self) -> &Arc<Scaled> {
        &self.scaled
    }

    /// An integer cost in the unit of the input.
    pub fn cost_value(&self, cost: Cost) -> Decimal {
        self.scaled.cost_value(cost)
    }

    /// A routed problem under the tree policy as an instance on the whole network, which the caller
    /// must still make connected. Of `rows` it has only the roles and the count.
    pub fn instance(&self, scaled: &Scaled, rows: &Rows) -> Instance {
        let metric = scaled.lengths.metric().unwrap_or(self.network.metric());
        let mut instance = Instance::new(Arc::clone(metric));
        let requests = scaled.reads.iter().zip(&scaled.writes);
        instance.demand = requests.map(|(reads, writes)| reads + writes).collect();
        instance.price.clone_from(&scaled.price);
        instance.tree_rate = scaled.writes.iter().sum();
        instance.role.clone_from(&rows.role);
        (instance.min, instance.max) = (rows.min, rows.max);
        let in_length = self.network.latencies().is_none();
        if let Some(limit) = self.constraints.max_distance.filter(|_| in_length) {
            let reach = scaled.reach(limit);
            (self.clients()).for_each(|site| instance.reach[site.index()] = reach);
        }
        instance
    }
}

fn check_workload(network: &Network, workload: &Workload) -> Result<(), ProblemError> {
    let n = network.site_count();
    if n == 0 {
        return Err(ProblemError::NoSites);
    }
    let lists = [
        ("reads", &workload.reads),
        ("writes", &workload.writes),
        ("storage", &workload.storage),
    ];
    let migration = (!workload.migration.is_empty()).then_some(("migration", &workload.migration));
    for (name, list) in lists.into_iter().chain(migration) {
        if list.len() != n {
            return Err(ProblemError::WrongLength(name, list.len(), n));
        }
        if !list.iter().all(|value| value.is_in_range()) {
            return Err(ProblemError::OutOfRange("workload value"));
        }
    }
    let is_rectangle = |candidates: &[SiteId]| {
        let holds = |site| candidates.binary_search(&site).is_ok();
        let joins_two = |&(a, b, _): &_| a != b && holds(a) && holds(b);
        !network.links().is_empty() && !network.links().iter().any(joins_two)
    };
    let passes_writes_on = workload.policy != WritePolicy::Direct
        && workload.writes.iter().any(|writes| !writes.is_zero());
    match passes_writes_on && !network.is_routed() && network.candidates().is_some_and(is_rectangle)
    {
        true => Err(ProblemError::NeedsDirectWrites),
        false => Ok(()),
    }
}
