//! Which rules a replica set breaks.

use std::collections::BTreeSet;

use super::Oracle;
use crate::case::{Policy, Rule, Set};

/// A kind of broken rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Broken {
    Count,
    CountAmong,
    Added,
    Required,
    Forbidden,
    Candidates,
    Distance,
    Failover,
    Majority,
    Primary,
    Coverage,
    Commit,
}

impl Oracle<'_> {
    /// Capacities are not among these: a set that is short of them has no price.
    pub fn broken(&self, replicas: &[usize]) -> BTreeSet<Broken> {
        let (case, count) = (self.case, replicas.len());
        let held = |set| {
            replicas
                .iter()
                .filter(|&&at| case.sites[at].is(set))
                .count()
        };
        let required = case.sites.iter().filter(|site| site.is(Set::Required));
        let is_far = |client| {
            self.nearest(client, replicas)
                .is_none_or(|it| !self.is_near(it))
        };
        let mut all = vec![
            (
                Broken::Count,
                count < case.min || case.max.is_some_and(|max| count > max),
            ),
            (Broken::Required, held(Set::Required) < required.count()),
            (Broken::Forbidden, held(Set::Forbidden) > 0),
            (
                Broken::Candidates,
                held(Set::Client) + held(Set::Unlisted) > 0,
            ),
            (Broken::Distance, self.clients.iter().copied().any(is_far)),
            (Broken::Primary, held(Set::Follower) == count),
        ];
        let per_value = |attribute: usize| {
            let values = case
                .sites
                .iter()
                .filter_map(move |site| site.values[attribute]);
            values.map(move |value| {
                let has_it = |&&at: &&usize| case.sites[at].values[attribute] == Some(value);
                replicas.iter().filter(has_it).count()
            })
        };
        for rule in &case.rules {
            all.push(match *rule {
                Rule::MinPer(at, low) => (Broken::CountAmong, per_value(at).any(|it| it < low)),
                Rule::MaxPer(at, high) => (Broken::CountAmong, per_value(at).any(|it| it > high)),
                Rule::MinIn(set, low) => (Broken::CountAmong, held(set) < low),
                Rule::MaxIn(set, high) => (Broken::CountAmong, held(set) > high),
                Rule::MaxAdded(most) => (Broken::Added, count - held(Set::Current) > most),
                Rule::Survive(attribute, within) => {
                    let worst = self.worst_failover(replicas, attribute);
                    let is_stranded = worst.is_none_or(|it| within.is_some_and(|limit| it > limit));
                    (Broken::Failover, is_stranded)
                }
                Rule::Cover(within, far) => (
                    Broken::Coverage,
                    self.far_reads(replicas, within) > far.into(),
                ),
                // Where none may lead, any is tried.
                Rule::MaxCommit(_) if held(Set::Follower) == count => (
                    Broken::Commit,
                    !replicas.iter().any(|&it| self.commits(it, replicas)),
                ),
                Rule::MaxCommit(_) => (
                    Broken::Commit,
                    !self.leaders(replicas).any(|it| self.commits(it, replicas)),
                ),
                Rule::Capacity => continue,
            });
            if let Rule::Survive(attribute, _) = *rule
                && (case.policy == Policy::Quorum || case.max_commit().is_some())
            {
                let is_fatal = |left: Vec<usize>| 2 * left.len() <= count;
                all.push((
                    Broken::Majority,
                    self.survivors(replicas, attribute).any(is_fatal),
                ));
            }
        }
        all.iter()
            .filter(|rule| rule.1)
            .map(|rule| rule.0)
            .collect()
    }

    /// The farthest that one failure leaves a client from a replica; `None` if it leaves it none.
    pub fn worst_failover(&self, replicas: &[usize], attribute: Option<usize>) -> Option<u64> {
        let mut worst = 0;
        for left in self.survivors(replicas, attribute) {
            for &client in &self.clients {
                worst = worst.max(self.nearest(client, &left)?);
            }
        }
        Some(worst)
    }

    /// For each replica, those that are left when it fails with all that share its value.
    fn survivors(
        &self,
        replicas: &[usize],
        attribute: Option<usize>,
    ) -> impl Iterator<Item = Vec<usize>> {
        let value = move |site: usize| self.case.sites[site].values[attribute?];
        replicas.iter().map(move |&lost| {
            let stays = |&site: &usize| {
                site != lost && value(site).is_none_or(|it| value(lost) != Some(it))
            };
            replicas.iter().copied().filter(stays).collect()
        })
    }

    fn nearest(&self, client: usize, replicas: &[usize]) -> Option<u64> {
        let distances = replicas
            .iter()
            .filter_map(|&replica| self.distance(client, replica));
        distances.min()
    }
}
