//! Coverage and the commit distance.

use super::Oracle;
use crate::case::Set;

impl Oracle<'_> {
    /// What `client` pays at its cheapest replica that is `within` the distance.
    fn near_offer(&self, client: usize, replicas: &[usize], within: u64) -> Option<u128> {
        let near = replicas
            .iter()
            .filter(|&&it| self.distance(client, it).is_some_and(|it| it <= within));
        near.filter_map(|&replica| self.offer(client, replica))
            .min()
    }

    /// The reads that no replica can serve `within` the distance.
    pub fn far_reads(&self, replicas: &[usize], within: u64) -> u128 {
        let far = self
            .clients
            .iter()
            .filter(|&&it| self.near_offer(it, replicas, within).is_none());
        far.map(|&client| u128::from(self.case.sites[client].reads))
            .sum()
    }

    /// What the coverage adds to the cheapest replicas' cost. All that can be near start so, and the
    /// reads that save most go back first.
    pub(super) fn bringing_near(&self, replicas: &[usize]) -> u128 {
        let Some((within, far)) = self.case.coverage() else {
            return 0;
        };
        let mut spare = u128::from(far).saturating_sub(self.far_reads(replicas, within));
        let mut rates = Vec::from_iter(self.clients.iter().filter_map(|&client| {
            let (reads, offers) = (
                u128::from(self.case.sites[client].reads),
                replicas.iter().filter_map(|&it| self.offer(client, it)),
            );
            Some((
                (self.near_offer(client, replicas, within)? - offers.min()?).checked_div(reads)?,
                reads,
            ))
        }));
        rates.sort_unstable();
        let paid = rates.into_iter().rev().map(|(rate, reads)| {
            let back = reads.min(spare);
            spare -= back;
            rate * (reads - back)
        });
        paid.sum()
    }

    pub(super) fn leaders(&self, replicas: &[usize]) -> impl Iterator<Item = usize> {
        replicas
            .iter()
            .copied()
            .filter(|&at| !self.case.sites[at].is(Set::Follower))
    }

    /// Whether `primary` has a majority within the limit, if there is one.
    pub(super) fn commits(&self, primary: usize, replicas: &[usize]) -> bool {
        self.case.max_commit().is_none_or(|limit| {
            let is_near = |&&other: &&usize| {
                other == primary || self.distance(primary, other).is_some_and(|it| it <= limit)
            };
            2 * replicas.iter().filter(is_near).count() > replicas.len()
        })
    }
}
