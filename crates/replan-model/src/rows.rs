//! Constraints as engines know them: so many replicas in a set of sites.

use replan_graph::SiteId;

use crate::Role;

/// From `low` to `high` of its terms hold. A term of `sites` holds if there is a replica, and one of
/// `against` if there is none, so those have the weight −1 in [`Rows::add_signed`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// In ascending order.
    pub sites: Vec<SiteId>,
    /// Other sites, in ascending order.
    pub against: Vec<SiteId>,
    /// The fewest terms that hold.
    pub low: usize,
    /// The most; no more than the number of terms.
    pub high: usize,
}

impl Row {
    /// Each site, and whether its term holds with a replica there.
    pub fn terms(&self) -> impl Iterator<Item = (SiteId, bool)> + Clone + '_ {
        let against = self.against.iter().map(|&site| (site, false));
        self.sites.iter().map(|&site| (site, true)).chain(against)
    }

    /// The number of terms.
    pub fn size(&self) -> usize {
        self.sites.len() + self.against.len()
    }

    /// The terms that hold for the ascending `replicas`.
    pub fn held(&self, replicas: &[SiteId]) -> usize {
        let common = |sites: &[SiteId]| {
            let [few, many] = match sites.len() < replicas.len() {
                true => [sites, replicas],
                false => [replicas, sites],
            };
            few.iter()
                .filter(|it| many.binary_search(it).is_ok())
                .count()
        };
        common(&self.sites) + self.against.len() - common(&self.against)
    }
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
        self.push(Row {
            sites,
            low,
            high,
            against: Vec::new(),
        });
    }

    /// Asks that the replicas among `sites`, less those among `against`, number from `low` to `high`.
    /// Both lists ascend, and no site is in both.
    pub fn add_signed(&mut self, sites: Vec<SiteId>, against: Vec<SiteId>, low: i64, high: i64) {
        let terms = |limit: i64| usize::try_from(limit.saturating_add(against.len() as i64));
        match (terms(low).unwrap_or(0), terms(high)) {
            (low, Ok(high)) => self.push(Row {
                sites,
                against,
                low,
                high,
            }),
            _ => self.is_contradictory = true,
        }
    }

    fn push(&mut self, mut row: Row) {
        row.high = row.high.min(row.size());
        if row.low > 0 || row.high < row.size() {
            self.others.push(row);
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
        let keeps = |row: &Row| (row.low..=row.high).contains(&row.held(replicas));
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
    fn restate(&mut self, mut row: Row, free: usize) {
        let role = |site: &SiteId| self.role[site.index()];
        let holds = |(site, sign): &(SiteId, bool)| role(site) == Role::making(true, *sign);
        let held = row.terms().filter(holds).count();
        row.sites.retain(|site| role(site) == Role::Free);
        row.against.retain(|site| role(site) == Role::Free);
        let (low, left) = (row.low.saturating_sub(held), row.high.saturating_sub(held));
        if held > row.high || low > left.min(row.size()) {
            self.is_contradictory = true;
        } else if left == 0 || low == row.size() {
            (row.terms()).for_each(|(site, sign)| self.decide(site, Role::making(left > 0, sign)));
        } else if row.sites.len() == free && row.against.is_empty() {
            let required = self.sites_with(Role::Required).count();
            self.count(low + required, left + required);
        } else {
            // No set holds more replicas than the network does.
            let high = if left < self.max + row.against.len() {
                left
            } else {
                usize::MAX
            };
            self.push(Row { low, high, ..row });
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
        let is_implied = row.high == row.size()
            && (row.sites.iter()).any(|site| starting_at[site.index()].iter().any(implies));
        if !is_implied {
            if let Some(first) = row
                .sites
                .first()
                .filter(|_| row.low > 0 && row.against.is_empty())
            {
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
                let (set, signs) = (rng.u32(..1 << SITES), rng.u32(..) * rng.u32(..2));
                let (low, high) = (rng.i64(-1..3), high as i64);
                let [sites, against] = [set & !signs, set & signs].map(members);
                let mut alone = Rows::new(SITES);
                alone.add_signed(sites.clone(), against.clone(), low, high);
                let probe = rng.u32(1..1 << SITES);
                let count = |set: u32| i64::from((set & probe).count_ones());
                let sum = count(set & !signs) - count(set & signs);
                assert_eq!(alone.allow(&members(probe)), (low..=high).contains(&sum));
                rows.add_signed(sites, against, low, high);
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
