//! The form of the problem that branch and bound solves: costs, prices and rows.

mod rows;
mod transport;

use std::sync::Arc;

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Instance, Lengths, MAX_COST, ReplicaSet, Role, Rows};
use replan_paths::{UNREACHABLE, nearest_sources};

pub(crate) use self::rows::{RowCounts, propagate_row};
pub(crate) use self::transport::Transport;

/// The cost of what is not allowed. It can be added to any real cost.
pub(crate) const NEVER: Cost = i64::MAX / 2;

/// What replicas can serve. A client's demand may be split, and each part pays its share of the cost.
#[derive(Clone, Debug)]
pub struct Capacities {
    /// By site: how much of a capacity it takes.
    pub load: Vec<i64>,
    /// By site: how much a replica there can serve; no more than the total load.
    pub room: Vec<i64>,
}

/// Choose replicas that keep the `rows`, at the least sum of their prices, each client's cheapest
/// allowed assignment, and `tree_rate` times the length of their minimum spanning tree.
///
/// All lists are by site. No number is negative, and no placement costs more than [`MAX_COST`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// What it costs to send a unit of data.
    pub lengths: Lengths,
    /// What a site pays for a unit of length from its replica.
    pub reads: Vec<Cost>,
    /// What it pays for a unit of length to its replica.
    pub writes: Vec<Cost>,
    /// Whether it needs a replica.
    pub is_client: Vec<bool>,
    /// How long the way to its replica may be; [`UNREACHABLE`] for no limit.
    pub reach: Vec<Length>,
    /// The only replicas that each client may use, in ascending order, where its reach cannot tell.
    pub allowed: Option<Arc<[Vec<SiteId>]>>,
    /// What a replica costs.
    pub price: Vec<Cost>,
    /// What a unit of length of the write tree costs. A link is the mean of its two directions.
    pub tree_rate: Cost,
    /// Which replica sets are allowed.
    pub rows: Rows,
    /// What replicas can serve, if that is limited.
    pub capacities: Option<Arc<Capacities>>,
    /// Whether every site can exchange data with every other.
    pub is_complete: bool,
}

impl From<&Instance> for Model {
    fn from(instance: &Instance) -> Self {
        let n = instance.site_count();
        let mut model = Self::new(Arc::clone(&instance.metric).into(), Rows::new(n));
        let needs = |at: usize| instance.demand[at] > 0 || instance.reach[at] < UNREACHABLE;
        model.is_client = (0..n).map(needs).collect();
        model.reads.clone_from(&instance.demand);
        model.reach.clone_from(&instance.reach);
        model.price.clone_from(&instance.price);
        model.rows.role.clone_from(&instance.role);
        model.rows.count(instance.min, instance.max);
        model.tree_rate = instance.tree_rate;
        model
    }
}

impl Model {
    /// A model with no clients and no prices; set the fields to give it some.
    pub fn new(lengths: Lengths, rows: Rows) -> Self {
        let n = rows.role.len();
        Self {
            lengths,
            reads: vec![0; n],
            writes: vec![0; n],
            is_client: vec![false; n],
            reach: vec![UNREACHABLE; n],
            allowed: None,
            price: vec![0; n],
            tree_rate: 0,
            rows,
            capacities: None,
            is_complete: true,
        }
    }

    /// The number of sites.
    pub fn site_count(&self) -> usize {
        self.price.len()
    }

    /// Every site, in ascending order.
    pub fn sites(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.site_count()).map(SiteId::new)
    }

    /// The sites that may hold a replica, in ascending order.
    pub fn candidates(&self) -> impl Iterator<Item = SiteId> + '_ {
        (self.sites()).filter(|site| self.rows.role[site.index()] != Role::Forbidden)
    }

    /// Whether each site takes its nearest replica on a connected graph, so that the sites along a
    /// route share their replica.
    pub fn follows_routes(&self) -> bool {
        self.lengths.metric().is_some()
            && self.is_complete
            && self.allowed.is_none()
            && self.capacities.is_none()
    }

    /// The same problem for the engines that need routes and know no other rows, if it is one of theirs.
    pub fn as_instance(&self) -> Option<Instance> {
        let metric = self.lengths.metric()?;
        if !self.follows_routes() || !self.rows.others.is_empty() {
            return None;
        }
        let mut instance = Instance::new(Arc::clone(metric));
        instance.demand = self.sites().map(|site| self.rate(site)).collect();
        instance.price.clone_from(&self.price);
        instance.role.clone_from(&self.rows.role);
        instance.reach.clone_from(&self.reach);
        (instance.min, instance.max) = (self.rows.min, self.rows.max);
        instance.tree_rate = self.tree_rate;
        Some(instance)
    }

    /// What `site` pays for a unit of length that is the same both ways.
    pub(crate) fn rate(&self, site: SiteId) -> Cost {
        self.reads[site.index()] + self.writes[site.index()]
    }

    pub(crate) fn load(&self, site: SiteId) -> i64 {
        (self.capacities.as_ref()).map_or(0, |capacities| capacities.load[site.index()])
    }

    /// Whether some replica sets leave `site` without an allowed assignment.
    pub fn restricts(&self, site: SiteId) -> bool {
        self.is_client[site.index()]
            && (self.reach[site.index()] < UNREACHABLE
                || self.allowed.is_some()
                || !self.is_complete)
    }

    /// What `client` pays at `replica`, given the lengths `there` and `back`, if that is allowed.
    /// Under capacities it is rounded down to a whole cost for each unit of load.
    #[inline(always)]
    pub(crate) fn cost(
        &self,
        client: SiteId,
        replica: SiteId,
        there: Length,
        back: Length,
    ) -> Option<Cost> {
        let at = client.index();
        let is_listed = |allowed: &Arc<[Vec<_>]>| allowed[at].binary_search(&replica).is_ok();
        if there > self.reach[at] || !self.allowed.as_ref().is_none_or(is_listed) {
            return None;
        }
        let cost = self.reads[at] * back + self.writes[at] * there;
        Some(match self.load(client) {
            0 => cost,
            load => cost - cost % load,
        })
    }

    /// No allowed placement costs more.
    pub fn dearest(&self) -> Cost {
        let longest = self.lengths.longest();
        let own = |site: SiteId| {
            i128::from(self.rate(site)) * i128::from(longest) + i128::from(self.price[site.index()])
        };
        let tree = i128::from(self.tree_rate) * i128::from(longest);
        let tree = tree.saturating_mul(self.site_count() as i128);
        (self.sites().map(own).fold(tree, i128::saturating_add)).min(MAX_COST.into()) as Cost
    }

    /// Prices `replicas`; `None` if they break a row or cannot serve every client.
    pub fn evaluate(&self, mut replicas: Vec<SiteId>) -> Option<ReplicaSet> {
        replicas.sort_unstable();
        replicas.dedup();
        if !self.rows.allow(&replicas) {
            return None;
        }
        let (access, tree) = match self.lengths.metric().filter(|_| self.follows_routes()) {
            Some(metric) => {
                let (graph, cells) = (metric.graph(), nearest_sources(metric.graph(), &replicas));
                let trip = |v| self.cost(v, v, cells.distance(v), cells.distance(v));
                let tree = || {
                    cells
                        .spanning_forest(graph)
                        .iter()
                        .map(|it| it.length)
                        .sum()
                };
                let access = self.sites().map(trip).sum::<Option<Cost>>()?;
                (access, if self.tree_rate > 0 { tree() } else { 0 })
            }
            None => (self.access(&replicas)?, self.tree_length(&replicas)?),
        };
        let prices: Cost = replicas.iter().map(|site| self.price[site.index()]).sum();
        let cost = access + self.tree_rate * tree + prices;
        Some(ReplicaSet { cost, replicas })
    }

    /// Calls `visit(client, cost)` for each client that `replica` may serve.
    fn each_served(&self, replica: SiteId, mut visit: impl FnMut(SiteId, Cost)) {
        self.lengths
            .around(replica, UNREACHABLE, |client, back, there| {
                if self.is_client[client.index()]
                    && let Some(cost) = self.cost(client, replica, there, back)
                {
                    visit(client, cost);
                }
            });
    }

    /// By site: what its cheapest allowed assignment to one of `replicas` costs, if it is a client with any.
    pub(crate) fn cheapest_costs(&self, replicas: &[SiteId]) -> Vec<Option<Cost>> {
        let mut least = vec![None; self.site_count()];
        for &replica in replicas {
            self.each_served(replica, |client, cost| {
                let least = &mut least[client.index()];
                *least = Some(cost.min(least.unwrap_or(cost)));
            });
        }
        least
    }

    fn access(&self, replicas: &[SiteId]) -> Option<Cost> {
        let clients = || self.sites().filter(|site| self.is_client[site.index()]);
        let Some(capacities) = &self.capacities else {
            let costs = self.cheapest_costs(replicas);
            return clients().map(|client| costs[client.index()]).sum();
        };
        let mut options = vec![Vec::new(); self.site_count()];
        for (at, &replica) in replicas.iter().enumerate() {
            self.each_served(replica, |v, cost| options[v.index()].push((at, cost)));
        }
        let mut transport = Transport::new(replicas.iter().map(|it| capacities.room[it.index()]));
        for client in clients() {
            transport.add_client(self.load(client), options[client.index()].iter().copied())?;
        }
        transport.solve(NEVER)
    }

    /// Prim's algorithm; `None` if the replicas cannot be joined.
    fn tree_length(&self, replicas: &[SiteId]) -> Option<Length> {
        if self.tree_rate == 0 {
            return Some(0);
        }
        let (mut outside, mut to_tree) = (replicas.to_vec(), vec![UNREACHABLE; self.site_count()]);
        let (mut newest, mut length) = (outside.pop()?, 0);
        while !outside.is_empty() {
            self.lengths
                .around(newest, UNREACHABLE, |other, there, back| {
                    to_tree[other.index()] = there.midpoint(back).min(to_tree[other.index()]);
                });
            let nearest = (0..outside.len()).min_by_key(|&at| to_tree[outside[at].index()])?;
            newest = outside.swap_remove(nearest);
            length += Some(to_tree[newest.index()]).filter(|&link| link < UNREACHABLE)?;
        }
        Some(length)
    }
}
