//! The cost model in its plainest form, on decimals that are never scaled.

use fastrand::Rng;
use replan_graph::{Names, SiteId};
use replan_model::{Decimal, Network, Workload, WritePolicy};

pub struct Case {
    pub network: Network,
    pub workload: Workload,
    pub replicas: Vec<SiteId>,
    distances: Vec<Vec<Option<Decimal>>>,
}

impl Case {
    /// `draw` gives a length for 0, a rate for 1 and a price for 2.
    pub fn new(rng: &mut Rng, draw: impl Fn(&mut Rng, usize) -> Decimal) -> Self {
        let n = rng.usize(1..9);
        let mut pairs: Vec<_> = (1..n).map(|v| (rng.usize(..v), v)).collect();
        pairs.retain(|_| rng.u8(..12) > 0);
        pairs.extend((0..rng.usize(..n)).map(|_| (rng.usize(..n), rng.usize(..n))));
        let mut distances = vec![vec![None; n]; n];
        let mut offer = |a: usize, b: usize, x: Decimal| {
            distances[a][b] = Some(x.min(distances[a][b].unwrap_or(x)));
            distances[b][a] = distances[a][b];
        };
        (0..n).for_each(|v| offer(v, v, Decimal::ZERO));
        let mut links = Vec::new();
        for (a, b) in pairs {
            let length = draw(rng, 0);
            offer(a, b, length);
            links.push((SiteId::new(a), SiteId::new(b), length));
        }
        for (via, a, b) in (0..n * n * n).map(|at| (at / n / n, at / n % n, at % n)) {
            let through = distances[a][via].zip(distances[via][b]).map(|(x, y)| x + y);
            distances[a][b] = distances[a][b].into_iter().chain(through).min();
        }
        let [reads, writes, storage] = [1, 1, 2].map(|kind| {
            let present = rng.u8(..4);
            let value = |_| draw(rng, kind) * u64::from(rng.u8(..3) < present).into();
            (0..n).map(value).collect()
        });
        let mut workload = Workload::new(reads, writes, storage);
        workload.policy = [WritePolicy::Tree, WritePolicy::Direct][rng.usize(..2)];
        let mut replicas: Vec<_> = (0..n).map(SiteId::new).collect();
        rng.shuffle(&mut replicas);
        replicas.truncate(rng.usize(1..=n));
        Self {
            network: Network::new(Names::numbered(n), links).unwrap(),
            workload,
            replicas,
            distances,
        }
    }

    pub fn distance(&self, a: SiteId, b: SiteId) -> Option<Decimal> {
        self.distances[a.index()][b.index()]
    }

    pub fn nearest(&self, site: SiteId, among: &[SiteId]) -> Option<Decimal> {
        among.iter().filter_map(|&x| self.distance(site, x)).min()
    }

    /// Access, update and storage; `None` if some request cannot arrive.
    pub fn costs(&self) -> Option<[Decimal; 3]> {
        let Workload {
            reads,
            writes,
            storage,
            policy,
            ..
        } = &self.workload;
        let travel = |rates: &[Decimal], to: &[SiteId]| -> Option<Decimal> {
            let sites = rates.iter().enumerate().filter(|(_, rate)| !rate.is_zero());
            sites
                .map(|(v, &rate)| Some(rate * self.nearest(SiteId::new(v), to)?))
                .sum()
        };
        let mut access = travel(reads, &self.replicas)?;
        let mut update = Decimal::ZERO;
        let all_writes: Decimal = writes.iter().copied().sum();
        if *policy == WritePolicy::Direct {
            update = self
                .replicas
                .iter()
                .map(|&x| travel(writes, &[x]))
                .sum::<Option<_>>()?;
        } else if !all_writes.is_zero() {
            access = access + travel(writes, &self.replicas)?;
            let mut order = self.replicas.clone();
            for joined in 1..order.len() {
                let offer = |at| Some((self.nearest(order[at], &order[..joined])?, at));
                let (length, at) = (joined..order.len()).filter_map(offer).min()?;
                order.swap(joined, at);
                update = update + all_writes * length;
            }
        }
        let prices = self.replicas.iter().map(|site| storage[site.index()]);
        Some([access, update, prices.sum()])
    }
}
