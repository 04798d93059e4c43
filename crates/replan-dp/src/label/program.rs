//! What the tables are filled from: nodes, their labels, and which labels can stand together.
//!
//! A node is a site, or several that always share their label. Its labels are in the order in which
//! it prefers them, by (distance, hops, replica). The only constraint between nodes is that each
//! prefers its own replica to the other's. Then every label names an open replica: if a site's
//! next hop toward its replica had another label, one of the two would prefer the other's, so every
//! site on the way has the same label, and the last is the replica itself.

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Halt, Instance, Meter, Role};
use replan_paths::DistanceMatrix;
use rustc_hash::FxHashMap;

use super::rules::Rules;
use crate::numbers::distances;

/// A position in one node's list of labels.
pub(super) type Choice = u16;

/// The reduced cost of each listed link, under [`link_key`].
pub(super) type ListedLinks = FxHashMap<[SiteId; 2], Cost>;

pub(super) fn link_key(a: SiteId, b: SiteId) -> [SiteId; 2] {
    [a.min(b), a.max(b)]
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    /// An index into [`Program::replicas`].
    pub replica: u32,
    /// The access of the node's sites, and the price if the replica is one of them.
    pub cost: Cost,
    pub reduced_cost: Cost,
}

/// A site that may hold a replica.
#[derive(Clone, Copy, Debug)]
pub(super) struct Replica {
    pub site: SiteId,
    /// The node that holds the site.
    pub home: SiteId,
    /// Its home has no other label, so it is in every solution, and is neither counted nor traced.
    pub certain: bool,
}

impl Replica {
    /// Whether `node` opens it by taking its label, which is then the node's first.
    #[inline]
    pub fn is_undecided_at(&self, node: SiteId) -> bool {
        self.home == node && !self.certain
    }
}

pub(super) struct Program<'a> {
    pub instance: &'a Instance,
    pub distances: &'a DistanceMatrix,
    pub rules: Rules,
    pub replicas: Vec<Replica>,
    /// Node `v` has the labels `labels[first[v]..first[v + 1]]`.
    pub first: Vec<usize>,
    pub labels: Vec<Label>,
    /// For each node and then each replica, see [`Self::choices_beside`].
    pub beside: Vec<Choice>,
    /// `None` lists every link, with no reduced cost.
    pub links: Option<ListedLinks>,
}

impl<'a> Program<'a> {
    /// One node for each site, with every label that the roles and its reach allow.
    pub fn of_every_label(
        instance: &'a Instance,
        rules: Rules,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let graph = instance.graph();
        let role = |site: SiteId| instance.role[site.index()];
        let allowed = graph.sites().filter(|&site| role(site) != Role::Forbidden);
        let replicas: Vec<Replica> = allowed
            .map(|site| Replica {
                site,
                home: site,
                certain: role(site) == Role::Required,
            })
            .collect();
        if replicas.len() > Choice::MAX.into() {
            return Err(Halt::TooLarge);
        }
        let pairs = graph.site_count().saturating_mul(replicas.len());
        meter.hold(pairs.saturating_mul(size_of::<Label>() + size_of::<Choice>()))?;
        let distances = distances(instance, meter)?;

        let (mut first, mut labels) = (vec![0], Vec::with_capacity(pairs));
        let (mut beside, mut ranked) = (vec![0; pairs], Vec::new());
        for site in graph.sites() {
            meter.spend(replicas.len(), || 0)?;
            let ranks = replicas
                .iter()
                .map(|other| distances.rank(site, other.site));
            ranked.clear();
            ranked.extend(ranks.zip(0..));
            ranked.sort_unstable();
            for &((distance, _, other), replica) in &ranked {
                let in_reach = distance <= instance.reach[site.index()];
                if other == site || (in_reach && role(site) != Role::Required) {
                    labels.push(Label {
                        replica,
                        cost: label_cost(instance, site, other, distance),
                        reduced_cost: 0,
                    });
                }
                beside[site.index() * replicas.len() + replica as usize] =
                    (labels.len() - first[site.index()]) as Choice;
            }
            first.push(labels.len());
        }
        Ok(Self {
            instance,
            distances,
            rules,
            replicas,
            first,
            labels,
            beside,
            links: None,
        })
    }

    /// Whether the write tree costs anything, so that entries need partitions.
    #[inline]
    pub fn has_tree(&self) -> bool {
        self.instance.tree_rate > 0
    }

    #[inline]
    pub fn labels(&self, node: SiteId) -> &[Label] {
        &self.labels[self.first[node.index()]..self.first[node.index() + 1]]
    }

    #[inline]
    pub fn label(&self, node: SiteId, choice: Choice) -> &Label {
        &self.labels[self.first[node.index()] + usize::from(choice)]
    }

    /// How many of its first labels `node` can have while `replica` is open.
    #[inline]
    pub fn choices_beside(&self, node: SiteId, replica: u32) -> Choice {
        self.beside[node.index() * self.replicas.len() + replica as usize]
    }

    #[inline]
    pub fn distance(&self, a: u32, b: u32) -> Length {
        let [a, b] = [a, b].map(|replica| self.replicas[replica as usize].site);
        self.distances.distance(a, b)
    }

    /// The reduced cost of the link between two replicas, if it is listed.
    #[inline]
    pub fn link_reduced_cost(&self, a: u32, b: u32) -> Option<Cost> {
        let [a, b] = [a, b].map(|replica| self.replicas[replica as usize].site);
        match &self.links {
            Some(links) => links.get(&link_key(a, b)).copied(),
            None => Some(0),
        }
    }
}

/// What `site` pays for being served by `replica`, which is `distance` away.
pub(super) fn label_cost(
    instance: &Instance,
    site: SiteId,
    replica: SiteId,
    distance: Length,
) -> Cost {
    match site == replica {
        true => instance.price[site.index()],
        false => instance.demand[site.index()] * distance,
    }
}
