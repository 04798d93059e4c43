//! The sets that are one step from another: a replica more, one fewer, or one elsewhere.

use replan::SiteId;

use super::table::Table;

impl Table<'_> {
    /// Takes the best step from `start` while one helps. Returns the last set and its value.
    pub fn descend(&self, start: &[SiteId]) -> (Vec<SiteId>, i64) {
        let mut set = self.rules.required.clone();
        set.extend(start.iter().filter(|it| self.rules.allowed[it.index()]));
        set.sort_unstable();
        set.dedup();
        let mut value = self.value(&set);
        while self.rules.have_roles(&set)
            && let Some(better) = self.neighbours(&set, value, 1).pop()
        {
            (value, set) = better;
        }
        (set, value)
    }

    /// Up to `most` neighbours of `set` whose value is below `limit`, the cheapest first. It may miss one
    /// whose new replica shortens the write tree.
    pub fn neighbours(
        &self,
        set: &[SiteId],
        mut limit: i64,
        most: usize,
    ) -> Vec<(i64, Vec<SiteId>)> {
        let (sites, rules) = (self.price.len(), &*self.rules);
        // By the replica that goes, or last for none, and by the site that comes, or last for none.
        let mut access = vec![0; (set.len() + 1) * (sites + 1)];
        let (losses, kept) = access.split_at_mut(set.len() * (sites + 1));
        for costs in self.clients() {
            let (mut first, mut second, mut nearest) = (self.far, self.far, None);
            for (at, cost) in set.iter().map(|it| costs[it.index()]).enumerate() {
                second = second.min(cost.max(first));
                if cost < first {
                    (first, nearest) = (cost, Some(at));
                }
            }
            (kept.iter_mut().zip(costs)).for_each(|(sum, &cost)| *sum += cost.min(first));
            kept[sites] += first;
            if let Some(at) = nearest {
                let loss = &mut losses[at * (sites + 1)..][..=sites];
                for (sum, &cost) in loss.iter_mut().zip(costs) {
                    *sum += cost.min(second).max(first) - first;
                }
                loss[sites] += second - first;
            }
        }

        let prices: i64 = set.iter().map(|it| self.price[it.index()]).sum();
        let counts: Vec<_> = rules.rows.iter().map(|row| row.count(set)).collect();
        let (mut found, mut rest) = (Vec::<(i64, Vec<SiteId>)>::new(), Vec::new());
        let mut is_outside = rules.allowed.clone();
        set.iter().for_each(|it| is_outside[it.index()] = false);
        for at in 0..=set.len() {
            let gone = set.get(at).map(|it| it.index());
            if (set.get(at)).is_some_and(|it| rules.required.binary_search(it).is_ok()) {
                continue;
            }
            rest.clear();
            rest.extend(set.iter().filter(|it| Some(it.index()) != gone));
            let likely_updates = match self.updates(&rest) {
                updates if updates < self.far && !self.is_quorum() && rest.len() > 1 => {
                    updates / 4 * 3
                }
                _ => self.least_updates(),
            };
            let base = prices - gone.map_or(0, |it| self.price[it]);
            for site in 0..=sites {
                let loss = gone.map_or(0, |_| losses[at * (sites + 1) + site]);
                let mut value = base + kept[site] + loss + self.price.get(site).unwrap_or(&0);
                let is_step = is_outside.get(site).copied().unwrap_or(gone.is_some());
                if value + likely_updates >= limit || !is_step {
                    continue;
                }
                let misses = rules.rows.iter().zip(&counts).map(|(row, count)| {
                    let holds = |site: usize| usize::from(row.members.get(site) == Some(&true));
                    row.miss(count + holds(site) - gone.map_or(0, holds))
                });
                value = value.saturating_add(self.penalty(misses.sum()));
                if value.saturating_add(likely_updates) >= limit {
                    continue;
                }
                let mut next = Vec::with_capacity(rest.len() + 1);
                next.extend_from_slice(&rest);
                if site < sites {
                    next.insert(
                        rest.partition_point(|it| it.index() < site),
                        SiteId::new(site),
                    );
                }
                value = value.saturating_add(self.updates(&next));
                if value < limit {
                    found.insert(found.partition_point(|it| it.0 <= value), (value, next));
                    found.truncate(most);
                    limit = found.get(most - 1).map_or(limit, |last| last.0);
                }
            }
        }
        found
    }
}
