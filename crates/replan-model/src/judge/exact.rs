//! A routed network's links in integers wide enough that no sum of them is rounded.

use num_bigint::BigUint;
use replan_graph::{Graph, SiteId};

use crate::network::Layout;
use crate::{Decimal, Network};

/// A whole number of some unit.
pub(crate) trait Count: Clone + Ord + Default {
    fn of(value: Decimal, exponent: i32) -> Self;
    fn plus(&self, other: &Self) -> Self;
    /// Rounded up, so that it is within a limit just if the exact value is.
    fn value(&self, exponent: i32) -> Decimal;
}

impl Count for u128 {
    fn of(value: Decimal, exponent: i32) -> Self {
        value.floor_units(exponent)
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn value(&self, exponent: i32) -> Decimal {
        Decimal::from_units(*self, exponent)
    }
}

impl Count for BigUint {
    fn of(value: Decimal, exponent: i32) -> Self {
        Self::from(value.mantissa()) * Self::from(10u8).pow(value.exponent().abs_diff(exponent))
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn value(&self, mut exponent: i32) -> Decimal {
        let mut count = self.clone();
        loop {
            match u128::try_from(&count) {
                Ok(count) => return Decimal::from_units(count, exponent),
                Err(_) => (count, exponent) = ((count + 999_999u32) / 1_000_000u32, exponent + 6),
            }
        }
    }
}

/// Links whose lengths add up exactly.
pub(super) trait Links {
    /// Ordered by length, and then by latency.
    type Distance: Clone + Ord + Default;

    fn site_count(&self) -> usize;
    fn link_count(&self) -> usize;
    fn arcs(&self, site: SiteId) -> impl Iterator<Item = (SiteId, Self::Distance)>;
    fn add(a: &Self::Distance, b: &Self::Distance) -> Self::Distance;
    fn length(&self, distance: &Self::Distance) -> Decimal;
    /// The latency if there is one, and else the length.
    fn measure(&self, distance: &Self::Distance) -> Decimal;
}

/// The network's own graph, where that is exact, with the exponent of its unit.
pub(super) struct Plain<'a>(pub &'a Graph, pub i32);

impl Links for Plain<'_> {
    type Distance = i64;

    fn site_count(&self) -> usize {
        self.0.site_count()
    }

    fn link_count(&self) -> usize {
        self.0.link_count()
    }

    fn arcs(&self, site: SiteId) -> impl Iterator<Item = (SiteId, i64)> {
        self.0.arcs(site)
    }

    fn add(a: &i64, b: &i64) -> i64 {
        a + b
    }

    fn length(&self, &distance: &i64) -> Decimal {
        Decimal::from_units(distance as u128, self.1)
    }

    fn measure(&self, distance: &i64) -> Decimal {
        self.length(distance)
    }
}

/// Lengths and latencies in units of their finest digits.
#[derive(Debug)]
pub(crate) struct Wide<N> {
    /// Each site's neighbours, with the position of the link.
    arcs: Vec<(SiteId, u32)>,
    starts: Vec<usize>,
    links: Vec<[N; 2]>,
    length_exponent: i32,
    latency_exponent: Option<i32>,
}

impl<N: Count> Wide<N> {
    fn new(network: &Network, length_exponent: i32, latency_exponent: Option<i32>) -> Self {
        let mut arcs = Vec::with_capacity(2 * network.links().len());
        let mut links = Vec::with_capacity(network.links().len());
        for (at, &(a, b, length)) in network.links().iter().enumerate() {
            let latency = network.latencies().zip(latency_exponent);
            let latency = latency.map_or_else(N::default, |(all, unit)| N::of(all[at], unit));
            links.push([N::of(length, length_exponent), latency]);
            arcs.extend([(a, b, at as u32), (b, a, at as u32)]);
        }
        arcs.sort_unstable();
        let start = |site: usize| arcs.partition_point(|arc| arc.0.index() < site);
        Self {
            starts: (0..=network.site_count()).map(start).collect(),
            arcs: arcs.iter().map(|&(_, head, link)| (head, link)).collect(),
            links,
            length_exponent,
            latency_exponent,
        }
    }
}

impl<N: Count> Links for &Wide<N> {
    type Distance = [N; 2];

    fn site_count(&self) -> usize {
        self.starts.len() - 1
    }

    fn link_count(&self) -> usize {
        self.links.len()
    }

    fn arcs(&self, site: SiteId) -> impl Iterator<Item = (SiteId, [N; 2])> {
        let arcs = &self.arcs[self.starts[site.index()]..self.starts[site.index() + 1]];
        (arcs.iter()).map(|&(head, link)| (head, self.links[link as usize].clone()))
    }

    fn add(a: &[N; 2], b: &[N; 2]) -> [N; 2] {
        [a[0].plus(&b[0]), a[1].plus(&b[1])]
    }

    fn length(&self, distance: &[N; 2]) -> Decimal {
        distance[0].value(self.length_exponent)
    }

    fn measure(&self, distance: &[N; 2]) -> Decimal {
        match self.latency_exponent {
            Some(exponent) => distance[1].value(exponent),
            None => self.length(distance),
        }
    }
}

/// The narrowest form that holds a network's links exactly.
#[derive(Debug)]
pub(crate) enum Routes {
    Plain,
    Wide(Wide<u128>),
    Widest(Wide<BigUint>),
}

impl Routes {
    pub(super) fn of(network: &Network) -> &Self {
        network.routes.get_or_init(|| {
            let is_exact = matches!(network.layout(), Layout::Routed(routed) if routed.is_exact());
            if is_exact && network.latencies().is_none() {
                return Self::Plain;
            }
            let (length, fits) = unit(network.links().iter().map(|link| link.2));
            let latency = network.latencies().map(|all| unit(all.iter().copied()));
            let exponent = latency.map(|latency| latency.0);
            match fits && latency.is_none_or(|latency| latency.1) {
                true => Self::Wide(Wide::new(network, length, exponent)),
                false => Self::Widest(Wide::new(network, length, exponent)),
            }
        })
    }
}

/// The exponent in whose unit all `values` are whole, and whether a few times their sum fits `u128`.
fn unit(values: impl Iterator<Item = Decimal>) -> (i32, bool) {
    let column = crate::units::Column::of(values);
    let exponent = column.finest.unwrap_or(0);
    (exponent, column.sum.log10() - f64::from(exponent) < 37.0)
}

/// `with_links!(network, links => expression)` evaluates the expression on the network's exact links.
macro_rules! with_links {
    ($network:expr, $links:ident => $call:expr) => {{
        use $crate::judge::exact::{Plain, Routes};
        match Routes::of($network) {
            Routes::Plain => {
                let $links = Plain($network.graph(), $network.finest_exponent());
                $call
            }
            Routes::Wide($links) => $call,
            Routes::Widest($links) => $call,
        }
    }};
}
pub(super) use with_links;
