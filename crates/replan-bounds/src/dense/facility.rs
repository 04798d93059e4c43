//! Multipliers for instances without writes, which need no tree: facility location and k-median.
//!
//! Each client bids `u(v)` and offers each host what is left after its access cost. As potentials
//! these offers make a label cost `max(access, bid)` and a replica its price less the offers, so any
//! bids give a bound. They are improved by deflected subgradient steps (Barahona and Anbil's volume
//! algorithm), whose running mean of the chosen hosts also estimates the relaxation's optimum.

use replan_graph::SiteId;
use replan_model::Cost;

use super::domain::{Dense, Domain};
use super::scale::Scale;

/// The steps between two exact evaluations.
pub(crate) const ROUND: usize = 30;
const FIRST_STRIDE: f64 = 0.1;

#[derive(Clone, Debug)]
pub(crate) struct Facility {
    /// By site: the best bids so far.
    bids: Vec<f64>,
    /// By site: how far its bid moves for a unit of subgradient; zero for a site that needs no replica.
    weights: Vec<f64>,
    /// By site: running means of the subgradient, and of being chosen as a replica.
    direction: Vec<f64>,
    openness: Vec<f64>,
    /// The share of the distance to the cutoff that a step aims at.
    stride: f64,
}

/// The labels that bids up to `caps` can reach, host by host.
struct Window {
    caps: Vec<f64>,
    labels: Vec<(u32, f64)>,
    ends: Vec<usize>,
    prices: Vec<f64>,
    required: Vec<usize>,
    free: Vec<usize>,
}

impl Facility {
    /// Starts from bids that share each of `replicas`' price, plus `surcharge`, among its clients.
    pub fn new(dense: Dense, replicas: &[SiteId], surcharge: f64) -> Self {
        let Dense {
            instance,
            distances,
        } = dense;
        let n = instance.site_count();
        let clients = || {
            instance
                .graph()
                .sites()
                .filter(|&site| dense.is_client(site))
        };
        let mean = clients()
            .map(|site| instance.demand[site.index()] as f64)
            .sum::<f64>()
            / clients().count().max(1) as f64;
        let (mut bids, mut weights, mut cell_weight) = (vec![0.0; n], vec![0.0; n], vec![0.0; n]);
        let nearest = |site| {
            replicas
                .iter()
                .copied()
                .min_by_key(|&replica| distances.distance(site, replica))
        };
        let served: Vec<_> = clients()
            .map(|site| (site, nearest(site).unwrap_or(site)))
            .collect();
        for &(site, replica) in &served {
            weights[site.index()] = 0.3 + instance.demand[site.index()] as f64 / mean.max(1e-9);
            cell_weight[replica.index()] += weights[site.index()];
        }
        for &(site, replica) in &served {
            let access = instance.demand[site.index()] * distances.distance(site, replica);
            let price = (instance.price[replica.index()] as f64 + surcharge).max(0.0);
            bids[site.index()] =
                access as f64 + price * weights[site.index()] / cell_weight[replica.index()];
        }
        Self {
            bids,
            weights,
            direction: vec![0.0; n],
            openness: vec![0.0; n],
            stride: FIRST_STRIDE,
        }
    }

    /// Lets the steps grow again after the domain has changed under them.
    pub fn refresh(&mut self) {
        self.stride = self.stride.max(FIRST_STRIDE);
    }

    pub fn openness(&self, domain: &Domain) -> Vec<(SiteId, f32)> {
        domain
            .hosts
            .iter()
            .map(|host| (host.site, self.openness[host.site.index()] as f32))
            .collect()
    }

    /// Takes a round of steps toward `cutoff`. Returns the number of labels that they looked at.
    pub fn run(
        &mut self,
        dense: Dense,
        domain: &Domain,
        cutoff: Cost,
        stop: impl Fn() -> bool,
    ) -> usize {
        let mut window = self.window(dense, domain, cutoff);
        let (mut trial, mut slope) = (self.bids.clone(), vec![0.0; self.bids.len()]);
        let (mut gains, mut chosen) = (vec![0.0; domain.hosts.len()], Vec::new());
        let (mut best, mut failures) = (f64::MIN, 0);
        let fresh = self.direction.iter().all(|&slope| slope == 0.0);
        for step in 0..ROUND {
            let bound = window.choose(dense, &trial, &mut gains, &mut chosen);
            for (slope, &weight) in slope.iter_mut().zip(&self.weights) {
                *slope = f64::from(weight > 0.0);
            }
            for &(site, cost) in chosen.iter().flat_map(|&host| window.labels_of(host)) {
                slope[site as usize] -= f64::from(cost < trial[site as usize]);
            }
            let (mut along, mut old, mut new) = (0.0, 0.0, 0.0);
            for ((slope, &mean), (&weight, &bid)) in slope
                .iter_mut()
                .zip(&self.direction)
                .zip(self.weights.iter().zip(&trial))
            {
                *slope = if bid > 0.0 { *slope } else { slope.max(0.0) };
                (along, old, new) = (
                    along + weight * *slope * mean,
                    old + weight * mean * mean,
                    new + weight * *slope * *slope,
                );
            }
            // The mix that makes the new direction shortest, within limits.
            let shortest = (old - along) / (old + new - 2.0 * along).max(1e-12);
            let mix = if fresh && step == 0 {
                1.0
            } else {
                shortest.clamp(0.04, 0.2)
            };
            let mut norm = 0.0;
            for ((mean, &slope), &weight) in
                self.direction.iter_mut().zip(&slope).zip(&self.weights)
            {
                *mean += mix * (slope - *mean);
                norm += weight * *mean * *mean;
            }
            self.openness.iter_mut().for_each(|mean| *mean *= 1.0 - mix);
            chosen
                .iter()
                .for_each(|&host| self.openness[domain.hosts[host].site.index()] += mix);
            if bound > best {
                self.bids.clone_from(&trial);
                if step > 0 && along >= 0.0 {
                    self.stride = (self.stride * 1.2).min(2.0);
                }
                (best, failures) = (bound, 0);
            } else {
                failures += 1;
                if failures % 6 == 0 {
                    self.stride = (self.stride * 0.66).max(1e-9);
                }
            }
            if best > cutoff as f64 - 0.99 || norm < 1e-12 || (step % 16 == 15 && stop()) {
                return (step + 1) * window.labels.len();
            }
            let length = self.stride * (cutoff as f64 - best) / norm;
            for (at, trial) in trial.iter_mut().enumerate() {
                *trial = (self.bids[at] + length * self.weights[at] * self.direction[at])
                    .min(window.caps[at])
                    .max(0.0);
            }
        }
        ROUND * window.labels.len()
    }

    fn window(&self, dense: Dense, domain: &Domain, cutoff: Cost) -> Window {
        let Dense {
            instance,
            distances,
        } = dense;
        let typical = cutoff as f64 / self.weights.iter().sum::<f64>().max(1.0);
        let cap = |(&bid, &weight): (&f64, &f64)| {
            if weight > 0.0 {
                bid + 0.3 * bid.max(typical * weight)
            } else {
                0.0
            }
        };
        let caps: Vec<f64> = self.bids.iter().zip(&self.weights).map(cap).collect();
        let (mut labels, mut ends) = (Vec::new(), vec![0]);
        for host in &domain.hosts {
            let row = distances.row(host.site);
            let costs = host
                .labels
                .iter()
                .map(|label| label.site.index())
                .map(|at| (at as u32, (instance.demand[at] * row[at]) as f64));
            labels.extend(costs.filter(|&(site, cost)| cost < caps[site as usize]));
            ends.push(labels.len());
        }
        let prices = domain
            .hosts
            .iter()
            .map(|host| instance.price[host.site.index()] as f64)
            .collect();
        let (required, free) =
            (0..domain.hosts.len()).partition(|&at| domain.required[domain.hosts[at].site.index()]);
        Window {
            caps,
            labels,
            ends,
            prices,
            required,
            free,
        }
    }

    /// Sets the value of every label, exactly. A host's own label stands for being a replica.
    pub fn assign_values(&self, dense: Dense, domain: &mut Domain, scale: Scale) {
        /// No sum of offers may pass this.
        const MOST: f64 = (1u64 << 59) as f64;
        let Dense {
            instance,
            distances,
        } = dense;
        let factor = scale.factor().min(MOST / self.bids.iter().sum::<f64>());
        let bids: Vec<Cost> = self.bids.iter().map(|bid| (bid * factor) as Cost).collect();
        for host in &mut domain.hosts {
            let (row, mut offers) = (distances.row(host.site), 0);
            for label in &mut host.labels[1..] {
                let at = label.site.index();
                let access = scale.up(instance.demand[at] * row[at]);
                label.value = access.max(bids[at]);
                offers += label.value - access;
            }
            host.labels[0].value = scale.up(instance.price[host.site.index()]) - offers;
        }
    }
}

impl Window {
    fn labels_of(&self, host: usize) -> &[(u32, f64)] {
        &self.labels[self.ends[host]..self.ends[host + 1]]
    }

    /// Chooses the hosts that gain most from `bids`, within the counts. Returns the bound.
    fn choose(
        &mut self,
        dense: Dense,
        bids: &[f64],
        gains: &mut [f64],
        chosen: &mut Vec<usize>,
    ) -> f64 {
        for (host, gain) in gains.iter_mut().enumerate() {
            let offer = |&(site, cost): &(u32, f64)| (bids[site as usize] - cost).max(0.0);
            let (fours, rest) = self.labels_of(host).as_chunks::<4>();
            let offers = fours
                .iter()
                .map(|[a, b, c, d]| (offer(a) + offer(b)) + (offer(c) + offer(d)));
            *gain = offers.chain(rest.iter().map(offer)).sum::<f64>() - self.prices[host];
        }
        let wanted =
            self.required.len() + self.free.iter().filter(|&&host| gains[host] > 0.0).count();
        let count = wanted
            .min(dense.instance.max)
            .max(dense.instance.min)
            .saturating_sub(self.required.len());
        if count < self.free.len() {
            self.free
                .select_nth_unstable_by(count, |&a, &b| gains[b].total_cmp(&gains[a]));
        }
        chosen.clone_from(&self.required);
        chosen.extend(self.free.iter().take(count));
        bids.iter().sum::<f64>() - chosen.iter().map(|&host| gains[host]).sum::<f64>()
    }
}
