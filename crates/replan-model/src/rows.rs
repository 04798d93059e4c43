//! Constraints as engines know them: so many replicas in a set of sites.

use replan_graph::SiteId;

use crate::Role;

/// From `low` to `high` of `sites` hold a replica.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// In ascending order.
    pub sites: Vec<SiteId>,
    /// The fewest replicas.
    pub low: usize,
    /// The most; no more than the number of sites.
    pub high: usize,
}

/// A set of rows. Those on one site are kept as its role, and those on all sites as the count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rows {
    /// Where replicas must and must not be.
    pub role: Vec<Role>,
    /// The fewest replicas; at least 1.
    pub min: usize,
    /// The most replicas; no more than the number of sites.
    pub max: usize,
    /// Every other row.
    pub others: Vec<Row>,
    /// Set once two rows are seen to conflict.
    pub is_contradictory: bool,
}

impl Rows {
    /// Allows any replicas on `site_count` sites.
    pub fn new(site_count: usize) -> Self {
        Self {
            role: vec![Role::Free; site_count],
            min: 1,
            max: site_count,
            others: Vec::new(),
            is_contradictory: false,
        }
    }

    /// Narrows the number of replicas.
    pub fn count(&mut self, low: usize, high: usize) {
        (self.min, self.max) = (self.min.max(low), self.max.min(high));
        self.is_contradictory |= self.min > self.max;
    }

    /// Requires or forbids `site`.
    pub fn decide(&mut self, site: SiteId, role: Role) {
        let held = &mut self.role[site.index()];
        match *held {
            Role::Free => *held = role,
            _ => self.is_contradictory |= *held != role,
        }
    }

    /// Forbids every site but the ascending `sites`.
    pub fn confine(&mut self, sites: &[SiteId]) {
        let mut kept = sites.iter().peekable();
        for site in (0..self.role.len()).map(SiteId::new) {
            if kept.next_if_eq(&&site).is_none() {
                self.decide(site, Role::Forbidden);
            }
        }
    }

    /// Asks for `low` to `high` replicas among the ascending `sites`.
    pub fn add(&mut self, sites: Vec<SiteId>, low: usize, high: usize) {
        let high = high.min(sites.len());
        if low > 0 || high < sites.len() {
            self.others.push(Row { sites, low, high });
        }
    }

    /// The sites that have `role`, in ascending order.
    pub fn sites_with(&self, role: Role) -> impl Iterator<Item = SiteId> + '_ {
        let sites = (0..self.role.len()).map(SiteId::new);
        sites.filter(move |site| self.role[site.index()] == role)
    }

    /// Whether the ascending `replicas` keep every row.
    pub fn allow(&self, replicas: &[SiteId]) -> bool {
        let holds = |site: &SiteId| replicas.binary_search(site).is_ok();
        let keeps = |row: &Row| {
            (row.low..=row.high).contains(&row.sites.iter().filter(|site| holds(site)).count())
        };
        !self.is_contradictory
            && (self.min..=self.max).contains(&replicas.len())
            && replicas
                .iter()
                .all(|site| self.role[site.index()] != Role::Forbidden)
            && self.sites_with(Role::Required).all(|site| holds(&site))
            && self.others.iter().all(keeps)
    }

    /// Turns what it can of the other rows into roles and the count, and drops those that follow
    /// from the rest. Afterwards they hold only free sites.
    pub fn simplify(&mut self) {
        let mut free = usize::MAX;
        while !self.others.is_empty() && !self.is_contradictory {
            let now = self.sites_with(Role::Free).count();
            if std::mem::replace(&mut free, now) == now {
                break;
            }
            for row in std::mem::take(&mut self.others) {
                self.restate(row, free);
            }
        }
        self.others = undominated(std::mem::take(&mut self.others), self.role.len());
    }

    /// Adds `row` on its free sites. The whole network had `free` of those when this round began.
    fn restate(
        &mut self,
        Row {
            mut sites,
            low,
            high,
        }: Row,
        free: usize,
    ) {
        let role = |site: &SiteId| self.role[site.index()];
        let held = sites
            .iter()
            .filter(|site| role(site) == Role::Required)
            .count();
        sites.retain(|site| role(site) == Role::Free);
        let (low, left) = (low.saturating_sub(held), high.saturating_sub(held));
        if held > high || low > left.min(sites.len()) {
            self.is_contradictory = true;
        } else if left == 0 || low == sites.len() {
            let role = if left == 0 {
                Role::Forbidden
            } else {
                Role::Required
            };
            sites.iter().for_each(|&site| self.decide(site, role));
        } else if sites.len() == free {
            let required = self.sites_with(Role::Required).count();
            self.count(low + required, left + required);
        } else {
            // No set holds more replicas than the network does.
            let left = if left < self.max { left } else { usize::MAX };
            self.add(sites, low, left);
        }
    }
}

/// Drops repeats, and each row that only asks for replicas which a row on some of its sites demands.
pub(crate) fn undominated(mut rows: Vec<Row>, site_count: usize) -> Vec<Row> {
    if rows.len() < 2 {
        return rows;
    }
    rows.sort_by(|a, b| {
        let key = |row: &Row| (row.sites.len(), usize::MAX - row.low);
        key(a).cmp(&key(b)).then_with(|| a.cmp(b))
    });
    rows.dedup();
    let (mut kept, mut marks) = (Vec::<Row>::new(), vec![usize::MAX; site_count]);
    // The rows kept so far that ask for replicas, by their first site.
    let mut starting_at = vec![Vec::new(); site_count];
    for (mark, row) in rows.into_iter().enumerate() {
        row.sites.iter().for_each(|site| marks[site.index()] = mark);
        let implies = |&other: &usize| {
            let is_inside = |site: &SiteId| marks[site.index()] == mark;
            kept[other].low >= row.low && kept[other].sites.iter().rev().all(is_inside)
        };
        let is_implied = row.high == row.sites.len()
            && (row.sites.iter()).any(|site| starting_at[site.index()].iter().any(implies));
        if !is_implied {
            if let Some(first) = row.sites.first().filter(|_| row.low > 0) {
                starting_at[first.index()].push(kept.len());
            }
            kept.push(row);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simplifying_allows_the_same_sets() {
        const SITES: usize = 6;
        let members = |set: u32| -> Vec<SiteId> {
            (0..SITES)
                .filter(|at| set >> at & 1 == 1)
                .map(SiteId::new)
                .collect()
        };
        let (mut dropped, mut contradictory) = (0, 0);
        for seed in 0..4000 {
            let (mut rng, mut rows) = (fastrand::Rng::with_seed(seed), Rows::new(SITES));
            rows.count(rng.usize(..3), rng.usize(2..8));
            for _ in 0..rng.usize(..6) {
                let high = [rng.usize(..4), SITES, SITES][rng.usize(..3)];
                rows.add(members(rng.u32(..1 << SITES)), rng.usize(..3), high);
            }
            let mut simple = rows.clone();
            simple.simplify();
            dropped += rows.others.len() - simple.others.len();
            contradictory += usize::from(simple.is_contradictory);
            for replicas in (0..1 << SITES).map(members) {
                assert_eq!(
                    simple.allow(&replicas),
                    rows.allow(&replicas),
                    "seed {seed}"
                );
            }
        }
        assert!(dropped > 1000 && (200..3000).contains(&contradictory));
    }
}
