//! Each site's few best replicas, found without trying every replica on every site.

use std::ops::Range;

use replan_graph::SiteId;

use super::Way;
use super::space::Space;
use crate::network::Layout;
use crate::{Budget, Decimal, Problem, Stop};

/// While the replicas times the sites are no more, a network with latencies is searched from each replica.
const ALL_PAIRS_UP_TO: usize = if cfg!(test) { 20 } else { 1 << 18 };

/// How a site values a replica. The least is its choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Choice {
    pub is_too_far: bool,
    /// Of all of the site's demand.
    pub cost: Decimal,
    pub distance: Decimal,
    is_elsewhere: bool,
    pub replica: SiteId,
}

/// By site, its best choices in order.
#[derive(Clone)]
pub(super) struct Offers {
    /// Each site has a run of slots, of which it fills the first.
    pub slots: Vec<Choice>,
    starts: Vec<usize>,
    filled: Vec<u32>,
    /// By site: whether it has a slot for every replica that it could reach.
    has_all_slots: Vec<bool>,
}

impl Offers {
    /// The slots that `site` has filled.
    pub fn range(&self, site: SiteId) -> Range<usize> {
        let start = self.starts[site.index()];
        start..start + self.filled[site.index()] as usize
    }

    pub fn of(&self, site: SiteId) -> &[Choice] {
        &self.slots[self.range(site)]
    }

    fn slot_count(&self, site: SiteId) -> usize {
        self.starts[site.index() + 1] - self.starts[site.index()]
    }

    /// Whether `site` may reach replicas that are not listed.
    pub fn is_cut_short(&self, site: SiteId) -> bool {
        !self.has_all_slots[site.index()] && self.of(site).len() == self.slot_count(site)
    }

    fn insert(&mut self, site: SiteId, choice: Choice) {
        let (Range { start, end }, room) = (self.range(site), self.slot_count(site));
        if let Err(rank) = self.of(site).binary_search(&choice)
            && rank < room
        {
            let end = (end + 1).min(start + room);
            self.slots
                .copy_within(start + rank..end - 1, start + rank + 1);
            self.slots[start + rank] = choice;
            self.filled[site.index()] = (end - start) as u32;
        }
    }
}

impl Problem {
    /// As many of each site's best among the ascending `replicas` as are `wanted`.
    pub(super) fn offers(
        &self,
        replicas: &[SiteId],
        wanted: &dyn Fn(SiteId) -> usize,
        budget: &Budget,
    ) -> Result<Offers, Stop> {
        let (network, limit) = (self.network(), self.constraints().max_distance);
        let mut offers = self.empty_offers(replicas, wanted, budget)?;
        let most = network
            .sites()
            .map(|site| offers.slot_count(site))
            .max()
            .unwrap_or(0);
        let add = |offers: &mut Offers, site: SiteId, replica: SiteId, way: Way| {
            if offers.slot_count(site) > 0 {
                offers.insert(site, self.choice(site, replica, way));
            }
        };
        let is_small = network.latencies().is_some()
            && replicas.len() * network.site_count() <= ALL_PAIRS_UP_TO;
        // How far the search from each replica goes, if one is needed.
        let radius = match network.layout() {
            Layout::Points(points) => {
                let space = Space::new(points, replicas);
                for site in network.sites().filter(|&site| wanted(site) > 0) {
                    budget.check_at(site.index())?;
                    for (units, replica) in space.several_nearest(site, offers.slot_count(site)) {
                        add(&mut offers, site, replica, Way::straight(points, units));
                    }
                }
                Some(Decimal::ZERO)
            }
            Layout::Routed(_) if replicas.len() > 2 * most && !is_small => {
                let visit = &mut |site, replica, way| add(&mut offers, site, replica, way);
                network.several_nearest(replicas, &SiteId::index, most, budget, visit)?;
                // The cheapest are the nearest by length, but a dearer one may be quick enough.
                let is_slow = |site| offers.of(site).last().is_some_and(|it| it.is_too_far);
                let has_slow = network.latencies().is_some() && self.clients().any(is_slow);
                limit.filter(|_| has_slow).or(Some(Decimal::ZERO))
            }
            _ => None,
        };
        for (step, &replica) in replicas.iter().enumerate() {
            if radius == Some(Decimal::ZERO) && limit != radius {
                // Of replicas in one place, a site takes its own.
                budget.check_at(step)?;
                add(&mut offers, replica, replica, Way::NONE);
                continue;
            }
            budget.check()?;
            network.each_way(replica, radius, &mut |site, way| {
                add(&mut offers, site, replica, way)
            });
        }
        Ok(offers)
    }

    fn empty_offers(
        &self,
        replicas: &[SiteId],
        wanted: &dyn Fn(SiteId) -> usize,
        budget: &Budget,
    ) -> Result<Offers, Stop> {
        let network = self.network();
        let (mut starts, mut has_all_slots) = (vec![0], Vec::new());
        for site in network.sites() {
            let reached = match network.layout() {
                Layout::Pairs(pairs) => replicas.len().min(pairs.of(site).len()),
                _ => replicas.len(),
            };
            starts.push(starts[site.index()] + wanted(site).min(reached));
            has_all_slots.push(wanted(site) >= reached);
        }
        let count = starts[network.site_count()];
        budget.check_memory(count * size_of::<Choice>())?;
        Ok(Offers {
            slots: vec![self.choice(replicas[0], replicas[0], Way::NONE); count],
            starts,
            filled: vec![0; network.site_count()],
            has_all_slots,
        })
    }

    pub(super) fn choice(&self, site: SiteId, replica: SiteId, way: Way) -> Choice {
        let (reads, writes) = (self.reads(site), self.writes_to_own_replica(site));
        Choice {
            is_too_far: (self.constraints().max_distance).is_some_and(|limit| way.distance > limit),
            cost: match way.read == way.write {
                true => (reads + writes) * way.read,
                false => reads * way.read + writes * way.write,
            },
            distance: way.distance,
            is_elsewhere: site != replica,
            replica,
        }
    }
}
