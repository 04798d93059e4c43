//! A shortlist in the form in which it is narrowed: each site's labels in its order of preference.

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Halt, Instance, ListedLabel, Meter, Role, Shortlist};
use replan_paths::DistanceMatrix;

use super::program::{ListedLinks, link_key};
use super::rules::{Rule, Rules};
use crate::numbers::distances;

/// With no more slack than this, four reduced costs can be added without overflow.
const MAX_SLACK: Cost = 1 << 60;

/// The order of preference: distance, hops, replica.
pub(super) type Rank = (Length, u32, SiteId);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Listed {
    pub site: SiteId,
    pub rank: Rank,
    pub reduced_cost: Cost,
    /// At most the reduced cost of this label at every site from here to the replica.
    pub path_reduced_cost: Cost,
    /// The next site toward the replica; the site itself if it is the replica.
    pub next_hop: SiteId,
    /// The same label at that site, if it is listed there.
    pub parent: Option<u32>,
    pub alive: bool,
}

impl Listed {
    pub fn replica(&self) -> SiteId {
        self.rank.2
    }
}

pub(super) struct Lists<'a> {
    pub instance: &'a Instance,
    pub distances: &'a DistanceMatrix,
    pub rules: Rules,
    /// Site `v` has the labels `labels[first[v]..first[v + 1]]`.
    first: Vec<usize>,
    pub labels: Vec<Listed>,
    pub links: ListedLinks,
    pub slack: Cost,
}

impl<'a> Lists<'a> {
    pub fn new(
        instance: &'a Instance,
        shortlist: &Shortlist,
        rules: Rules,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let listed = shortlist.labels.len() + shortlist.links.len();
        meter.spend(listed, || 0)?;
        meter.hold(2 * listed * size_of::<Listed>())?;
        let prunes = rules.has(Rule::ReducedCost) && shortlist.slack <= MAX_SLACK;
        let counted = |reduced_cost: Cost| if prunes { reduced_cost } else { 0 };
        let slack = counted(shortlist.slack);
        let links = (shortlist.links.iter())
            .filter(|link| instance.tree_rate > 0 && counted(link.reduced_cost) <= slack)
            .map(|link| {
                (
                    link_key(link.replicas[0], link.replicas[1]),
                    counted(link.reduced_cost),
                )
            });
        let mut lists = Self {
            instance,
            distances: distances(instance, meter)?,
            rules,
            first: vec![0; instance.site_count() + 1],
            labels: Vec::with_capacity(shortlist.labels.len()),
            links: links.collect(),
            slack,
        };
        for label in &shortlist.labels {
            if counted(label.reduced_cost) <= slack && lists.allows(label) {
                lists.first[label.site.index() + 1] += 1;
                lists.labels.push(Listed {
                    site: label.site,
                    rank: lists.distances.rank(label.site, label.replica),
                    reduced_cost: counted(label.reduced_cost),
                    alive: true,
                    ..Listed::default()
                });
            }
        }
        (1..lists.first.len()).for_each(|site| lists.first[site] += lists.first[site - 1]);
        lists.labels.sort_unstable_by_key(|it| (it.site, it.rank));
        lists.find_parents(meter)?;
        Ok(lists)
    }

    fn allows(&self, &ListedLabel { site, replica, .. }: &ListedLabel) -> bool {
        let instance = self.instance;
        instance.role[replica.index()] != Role::Forbidden
            && (instance.role[site.index()] != Role::Required || site == replica)
            && self.distances.distance(site, replica) <= instance.reach[site.index()]
    }

    fn find_parents(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let graph = self.instance.graph();
        for index in 0..self.labels.len() {
            let (site, replica) = (self.labels[index].site, self.labels[index].replica());
            meter.spend_steps(graph.neighbours(site).len())?;
            let next = self
                .distances
                .next_hop(graph, site, replica)
                .unwrap_or(site);
            let rank = self.distances.rank(next, replica);
            let found = self.of(next).binary_search_by_key(&rank, |it| it.rank);
            let parent = found.ok().map(|at| (self.first[next.index()] + at) as u32);
            (self.labels[index].next_hop, self.labels[index].parent) = (next, parent);
        }
        Ok(())
    }

    /// The labels of `site`, dead ones included.
    #[inline]
    pub fn of(&self, site: SiteId) -> &[Listed] {
        &self.labels[self.first[site.index()]..self.first[site.index() + 1]]
    }

    #[inline]
    pub fn of_mut(&mut self, site: SiteId) -> &mut [Listed] {
        &mut self.labels[self.first[site.index()]..self.first[site.index() + 1]]
    }

    #[inline]
    pub fn alive(&self, site: SiteId) -> impl DoubleEndedIterator<Item = &Listed> + Clone {
        self.of(site).iter().filter(|label| label.alive)
    }

    /// Whether `site` may hold a replica. Its own label is the one that it prefers most.
    #[inline]
    pub fn may_open(&self, site: SiteId) -> bool {
        (self.of(site).first()).is_some_and(|label| label.alive && label.replica() == site)
    }

    /// Whether `site` has its own label and no other.
    #[inline]
    pub fn must_open(&self, site: SiteId) -> bool {
        self.may_open(site) && self.alive(site).nth(1).is_none()
    }
}
