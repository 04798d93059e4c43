//! The cost model and exhaustive search, written from the definition. It uses nothing of replan.

use super::case::Case;

/// The most sites that exhaustive search takes.
pub const EXHAUSTIVE_UP_TO: usize = 12;

const APART: u64 = u64::MAX;

pub struct Oracle<'a> {
    case: &'a Case,
    distance: Vec<Vec<u64>>,
    writes: u128,
}

impl<'a> Oracle<'a> {
    pub fn new(case: &'a Case) -> Self {
        let n = case.sites.len();
        let mut distance = vec![vec![APART; n]; n];
        let loops = (0..n).map(|site| (site, site, 0));
        for (a, b, length) in loops.chain(case.links.iter().copied()) {
            distance[a][b] = length.min(distance[a][b]);
            distance[b][a] = distance[a][b];
        }
        for via in 0..n {
            let onward = distance[via].clone();
            for row in &mut distance {
                let first = row[via];
                for (known, second) in row.iter_mut().zip(&onward) {
                    *known = first.saturating_add(*second).min(*known);
                }
            }
        }
        let writes = case.sites.iter().map(|site| u128::from(site.writes)).sum();
        Self {
            case,
            distance,
            writes,
        }
    }

    /// The cost of the ascending `replicas`, or `None` if they break a limit or cannot work.
    pub fn price(&self, replicas: &[usize]) -> Option<u128> {
        let case = self.case;
        if !(case.min.max(1)..=case.max.unwrap_or(usize::MAX)).contains(&replicas.len()) {
            return None;
        }
        let trip = |length: u64| (length != APART).then_some(u128::from(length));
        let (mut total, mut pending) = (0, replicas.iter().peekable());
        for (index, (site, row)) in case.sites.iter().zip(&self.distance).enumerate() {
            match pending.next_if_eq(&&index) {
                Some(_) if site.forbidden => return None,
                Some(_) => total += u128::from(site.storage),
                None if site.required => return None,
                None => {}
            }
            if site.reads == 0 && site.writes == 0 {
                continue;
            }
            let nearest = replicas.iter().map(|&replica| row[replica]).min()?;
            if case.max_distance.is_some_and(|limit| nearest > limit) {
                return None;
            }
            total += u128::from(site.reads) * trip(nearest)?;
            if site.writes > 0 {
                let travelled = match case.direct {
                    true => replicas.iter().map(|&replica| trip(row[replica])).sum(),
                    false => trip(nearest),
                };
                total += u128::from(site.writes) * travelled?;
            }
        }
        if pending.next().is_some() {
            return None;
        }
        if self.writes > 0 && !case.direct {
            total += self.writes * self.spanning_tree(replicas)?;
        }
        Some(total)
    }

    /// Prim's algorithm.
    fn spanning_tree(&self, replicas: &[usize]) -> Option<u128> {
        let mut outside: Vec<(u64, usize)> = replicas[1..].iter().map(|&it| (APART, it)).collect();
        let (mut newest, mut total) = (replicas[0], 0);
        while !outside.is_empty() {
            for (length, site) in &mut outside {
                *length = self.distance[newest][*site].min(*length);
            }
            let (length, site) =
                outside.swap_remove((0..outside.len()).min_by_key(|&at| outside[at].0)?);
            (newest, total) = (
                site,
                total + u128::from((length != APART).then_some(length)?),
            );
        }
        Some(total)
    }

    /// The least price of all sets, if any has one.
    pub fn optimum(&self) -> Option<u128> {
        let (n, mut replicas) = (self.case.sites.len(), Vec::new());
        let price = |set: u32| {
            replicas.clear();
            replicas.extend((0..n).filter(|site| set >> site & 1 == 1));
            self.price(&replicas)
        };
        (1..1 << n).filter_map(price).min()
    }
}
