//! The integer model that every step of a search works on.

mod evaluate;
mod rows;
mod transport;

use std::sync::Arc;

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Instance, Lengths, MAX_COST, Role, Rows};
use replan_paths::UNREACHABLE;

pub(crate) use self::rows::{RowCounts, propagate_row};
pub(crate) use self::transport::Transport;

/// The cost of what is not allowed. It can be added to any real cost.
pub const NEVER: Cost = i64::MAX / 2;

/// What replicas can serve. A client's demand may be split, and each part pays its share of the cost.
#[derive(Clone, Debug)]
pub struct Capacities {
    /// By site: how much of a capacity it takes.
    pub load: Vec<i64>,
    /// By site: how much a replica there can serve; no more than the total load.
    pub room: Vec<i64>,
}

/// What a client pays on top where its replica is not near. It is the price of a row over
/// assignments, such as a least share of the reads that is served from nearby.
#[derive(Clone, Debug)]
pub struct Surcharge {
    /// By site: the replicas that are near, in ascending order.
    pub near: Arc<[Vec<SiteId>]>,
    /// By site: what it pays at any other.
    pub cost: Vec<Cost>,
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
    /// Whether it needs a replica. Every site that reads or writes does.
    pub is_client: Vec<bool>,
    /// How long the way to its replica may be; [`UNREACHABLE`] for no limit.
    pub reach: Vec<Length>,
    /// The only replicas that each client may use, in ascending order, where its reach cannot tell.
    pub allowed: Option<Arc<[Vec<SiteId>]>>,
    /// What a client may pay instead of being served; [`NEVER`] if it must be, as one with load must.
    pub unserved: Option<Arc<[Cost]>>,
    /// What clients pay on top at replicas that are not near.
    pub surcharge: Option<Surcharge>,
    /// What a replica costs.
    pub price: Vec<Cost>,
    /// What a unit of length of the write tree costs. A link is the mean of its two directions.
    pub tree_rate: Cost,
    /// Which replica sets are allowed.
    pub rows: Rows,
    /// What replicas can serve, if that is limited.
    pub capacities: Option<Arc<Capacities>>,
    is_complete: bool,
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
        let n = lengths.site_count();
        Self {
            is_complete: lengths.is_complete(),
            lengths,
            reads: vec![0; n],
            writes: vec![0; n],
            is_client: vec![false; n],
            reach: vec![UNREACHABLE; n],
            allowed: None,
            unserved: None,
            surcharge: None,
            price: vec![0; n],
            tree_rate: 0,
            rows,
            capacities: None,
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

    pub(crate) fn clients(&self) -> impl Iterator<Item = SiteId> + '_ {
        self.sites().filter(|site| self.is_client[site.index()])
    }

    /// Whether every site can exchange data with every other.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether lengths are those of a metric, and each client takes its nearest replica.
    pub fn takes_nearest(&self) -> bool {
        self.lengths.triangle_slack().is_some()
            && self.allowed.is_none()
            && self.unserved.is_none()
            && self.surcharge.is_none()
            && self.capacities.is_none()
    }

    /// Whether it is the paper's model on a graph, so that [`relaxed_instance`](Self::relaxed_instance)
    /// leaves nothing out.
    pub fn is_instance(&self) -> bool {
        self.lengths.metric().is_some() && self.takes_nearest() && self.rows.others.is_empty()
    }

    /// On a graph, what the steps that follow routes know of the model. No placement costs more there.
    pub fn relaxed_instance(&self) -> Option<Instance> {
        let metric = self.lengths.metric().filter(|_| self.unserved.is_none())?;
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

    /// What `site` pays if no replica serves it.
    pub(crate) fn unserved(&self, site: SiteId) -> Cost {
        (self.unserved.as_ref()).map_or(NEVER, |costs| costs[site.index()])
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
        let is_listed = |lists: &Arc<[Vec<_>]>| lists[at].binary_search(&replica).is_ok();
        if there > self.reach[at] || !self.allowed.as_ref().is_none_or(is_listed) {
            return None;
        }
        let far = self.surcharge.as_ref().filter(|it| !is_listed(&it.near));
        let cost =
            self.reads[at] * back + self.writes[at] * there + far.map_or(0, |it| it.cost[at]);
        Some(match self.load(client) {
            0 => cost,
            load => cost - cost % load,
        })
    }

    /// No allowed placement costs more.
    pub fn dearest(&self) -> Cost {
        self.greatest_sum().min(MAX_COST.into()) as Cost
    }

    fn greatest_sum(&self) -> i128 {
        let longest = i128::from(self.lengths.longest());
        let own = |site: SiteId| {
            let far = self
                .surcharge
                .as_ref()
                .map_or(0, |it| it.cost[site.index()]);
            let unserved = Some(self.unserved(site)).filter(|&it| it < NEVER);
            let [reads, writes, price] =
                [&self.reads, &self.writes, &self.price].map(|it| i128::from(it[site.index()]));
            (reads + writes) * longest + price + i128::from(far.max(unserved.unwrap_or(0))) * 2
        };
        let tree = (i128::from(self.tree_rate) * longest).saturating_mul(self.site_count() as i128);
        self.sites().map(own).fold(tree, i128::saturating_add)
    }

    /// What makes it unfit for a search, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let n = self.lengths.site_count();
        let mut numbers: Vec<&[i64]> = vec![&self.reads, &self.writes, &self.reach, &self.price];
        numbers.extend(self.unserved.as_deref());
        numbers.extend(self.surcharge.iter().map(|it| &it.cost[..]));
        numbers.extend(
            self.capacities
                .iter()
                .flat_map(|it| [&it.load[..], &it.room[..]]),
        );
        let near = || (self.allowed.iter()).chain(self.surcharge.iter().map(|it| &it.near));
        let sizes = (numbers.iter().map(|it| it.len())).chain(near().map(|it| it.len()));
        let in_rows = self
            .rows
            .others
            .iter()
            .flat_map(|it| [&it.sites, &it.against]);
        let is_set =
            |it: &Vec<SiteId>| it.is_sorted_by(|a, b| a < b) && it.iter().all(|it| it.index() < n);
        let total = |list: &[i64]| list.iter().map(|&it| i128::from(it)).sum::<i128>();
        Some(match () {
            _ if sizes
                .chain([self.is_client.len(), self.rows.role.len()])
                .any(|it| it != n) =>
            {
                "a list does not have one entry for each site"
            }
            _ if numbers
                .concat()
                .iter()
                .chain([&self.tree_rate])
                .any(|&it| it < 0) =>
            {
                "a number is negative"
            }
            _ if !near().flat_map(|it| &it[..]).chain(in_rows).all(is_set) => {
                "a list of sites does not ascend, or has a site that does not exist"
            }
            _ if self.greatest_sum() > MAX_COST.into()
                || (self.capacities.iter())
                    .any(|it| total(&it.load).max(total(&it.room)) > MAX_COST.into()) =>
            {
                "a placement's cost or load could overflow"
            }
            _ if self
                .sites()
                .any(|it| self.rate(it) + self.load(it) > 0 && !self.is_client[it.index()]) =>
            {
                "a site with demand is not a client"
            }
            _ if self
                .sites()
                .any(|it| self.load(it) > 0 && self.unserved(it) < NEVER) =>
            {
                "a client with load may go unserved"
            }
            _ if self.is_complete != self.lengths.is_complete() => "the lengths were replaced",
            _ => return None,
        })
    }
}
