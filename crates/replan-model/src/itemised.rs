//! A problem with each term of its cost worked out beforehand.
//!
//! Engines multiply a rate by a length, so the two share the digits of one integer. In the *itemised*
//! problem every rate is 1, and a length is the whole cost of one client at one replica, or of all
//! writes between two. Each then has all the digits, and can be lowered to a ceiling by itself.
//!
//! The sites keep their numbers and rules, but lose their demand to a new site each. One more new site
//! makes the only write. Distances become latencies, so every placement keeps the same rules at the same cost.

use replan_graph::{Names, SiteId};

use crate::{Attribute, Budget, Decimal, Network, Problem, Rule, Workload, WritePolicy};

/// The pairs that it may have, unless the problem itself has half as many.
const MOST_PAIRS: usize = 1_000_000;
/// What a pair takes here and in the network.
const BYTES_PER_PAIR: usize = 100;

impl Problem {
    /// The itemised problem, unless it is too large or `budget` ends. Some placement must cost `known`.
    /// A problem with a coverage has none, since that rule weighs the sites by their reads.
    pub fn itemised(&self, known: Decimal, budget: &Budget) -> Option<Self> {
        if self.most_far_reads().is_some() {
            return None;
        }
        let (network, sites) = (self.network(), self.network().site_count());
        let candidates: Vec<SiteId> = network
            .sites()
            .filter(|&it| self.is_candidate(it))
            .collect();
        let (clients, writers) = (Vec::from_iter(self.clients()), self.writers());
        let has_writes = !writers.total.is_zero();
        let are_linked = self.policy() != WritePolicy::Direct
            && (has_writes || self.policy() != WritePolicy::Tree);
        let pairs = candidates.len() * (clients.len() + candidates.len() * usize::from(are_linked));
        if pairs > MOST_PAIRS.max(2 * network.links().len()) {
            return None;
        }
        budget.check_memory(pairs * BYTES_PER_PAIR).ok()?;

        let writer = SiteId::new(sites + clients.len());
        let (mut links, mut latencies) = (Vec::new(), Vec::new());
        let mut link = |from, to, cost, distance| {
            links.push((from, to, cost));
            latencies.push(distance);
        };
        for &replica in &candidates {
            budget.check().ok()?;
            let way_of = network.way_finder(replica);
            for (at, &client) in clients.iter().enumerate() {
                if let Some(way) = way_of(client) {
                    let cost = self.reads(client) * way.read
                        + self.writes_to_own_replica(client) * way.write;
                    link(SiteId::new(sites + at), replica, cost, way.distance);
                }
            }
            for &other in candidates
                .iter()
                .filter(|&&other| are_linked && other != replica)
            {
                if let Some(way) = way_of(other) {
                    link(other, replica, writers.total * way.write, way.distance);
                }
            }
            let sent = match self.policy() {
                WritePolicy::Tree => Decimal::ZERO,
                // The writer must reach every replica, or it would break rules that no real site does.
                _ => {
                    (self.sent_to(replica, &writers, &way_of)).unwrap_or(known * Decimal::new(1, 3))
                }
            };
            link(writer, replica, sent, Decimal::ZERO);
        }

        let count = writer.index() + 1;
        let by_site = |old: &dyn Fn(SiteId) -> Decimal, new: &dyn Fn(SiteId) -> Decimal, last| {
            let (old, new) = (network.sites().map(old), clients.iter().copied().map(new));
            old.chain(new).chain([last]).collect::<Vec<_>>()
        };
        let (zero, none) = (Decimal::ZERO, &|_| Decimal::ZERO);
        let mut table = Network::unrouted(Names::numbered(count), links).ok()?;
        table = table.with_latencies(latencies).ok()?;
        table = table
            .with_request_sizes(by_site(none, &|site| self.load(site), zero))
            .ok()?;
        for attribute in network.attributes() {
            let values = network.sites().map(|site| attribute.value(site));
            let values = values.chain(std::iter::repeat(None)).take(count);
            table = table.with_attribute(Attribute::new(attribute.name(), values));
        }
        let mut workload = Workload::new(
            by_site(none, &|_| Decimal::ONE, zero),
            by_site(none, none, u64::from(has_writes).into()),
            by_site(
                &|site| self.storage(site) + self.migration(site),
                none,
                zero,
            ),
        );
        workload.policy = self.policy();
        let mut constraints = self.constraints().clone();
        for rule in &mut constraints.rules {
            if let Rule::Capacity(capacity) = rule {
                capacity.resize(count, zero);
            }
        }
        let others = (0..count).map(SiteId::new);
        constraints.forbidden = others
            .filter(|site| candidates.binary_search(site).is_err())
            .collect();
        Some(
            Self::unconstrained(&table, &workload)
                .ok()?
                .relaxed_to(constraints),
        )
    }
}
