//! The lengths between all sites, rounded down to integers.

use rayon::prelude::*;
use replan::{Decimal, Network, SiteId};

/// With more sites the lengths take too much memory, and each object goes to the solver.
const MOST_SITES: usize = 2048;
/// No length has more digits.
const DIGITS: i32 = 9;
/// Stands for a pair that cannot exchange data.
pub const APART: i32 = i32::MAX;

pub struct Distances {
    sites: usize,
    /// By client and then replica: the lengths of a read and of a write.
    lengths: [Vec<i32>; 2],
    /// Likewise: the rank in `measures` of the distance that limits apply to.
    ranks: Vec<u32>,
    measures: Vec<Decimal>,
    /// A unit of length is ten to this power.
    pub exponent: i32,
    pub longest: i64,
    pub is_exact: bool,
    pub is_directed: bool,
    /// Whether no detour is shorter than the direct way, before rounding.
    pub is_metric: bool,
}

impl Distances {
    /// The most memory that they take while they are computed; `None` if the network is too large.
    pub fn bytes(network: &Network) -> Option<usize> {
        let sites = network.site_count();
        (sites <= MOST_SITES).then_some(64 * sites * sites)
    }

    pub fn new(network: &Network) -> Self {
        let sites = network.site_count();
        let ways = |site| {
            let ways = network.ways_to(SiteId::new(site)).into_iter();
            Vec::from_iter(ways.map(|way| way.map(|way| [way.read, way.write, way.distance])))
        };
        let by_replica: Vec<_> = (0..sites).into_par_iter().map(ways).collect();
        let all = || by_replica.iter().flatten().flatten();
        let lengths = || all().flat_map(|way| [way[0], way[1]]);
        let longest = lengths().max().unwrap_or_default();
        let finest = (lengths().filter(|it| !it.is_zero()).map(Decimal::exponent)).min();
        let digits = longest.mantissa().checked_ilog10().map_or(0, |it| it + 1);
        let coarsest = longest.exponent() + digits as i32 - DIGITS;
        let exponent = finest.map_or(0, |finest| finest.max(coarsest));
        let mut measures: Vec<_> = all().map(|way| way[2]).collect();
        measures.par_sort_unstable();
        measures.dedup();
        measures.shrink_to_fit();
        let pairs = || (0..sites * sites).map(|at| by_replica[at % sites][at / sites]);
        let units = |length: Decimal| length.floor_units(exponent) as i32;
        let rank = |way: [Decimal; 3]| measures.partition_point(|&it| it < way[2]) as u32;
        Self {
            sites,
            lengths: [0, 1].map(|at| {
                Vec::from_iter(pairs().map(|way| way.map_or(APART, |way| units(way[at]))))
            }),
            ranks: pairs().map(|way| way.map_or(u32::MAX, rank)).collect(),
            exponent,
            longest: units(longest).into(),
            is_exact: finest.is_none_or(|finest| finest == exponent),
            is_directed: all().any(|way| way[0] != way[1]),
            is_metric: network.is_routed(),
            measures,
        }
    }

    fn row<'a, T>(&self, all: &'a [T], site: SiteId) -> &'a [T] {
        &all[site.index() * self.sites..][..self.sites]
    }

    /// By site: the length from there to `site`.
    pub fn to(&self, site: SiteId) -> &[i32] {
        self.row(&self.lengths[0], site)
    }

    /// By site: the length from `site` to there.
    pub fn from(&self, site: SiteId) -> &[i32] {
        self.row(&self.lengths[1], site)
    }

    /// By site: a rank that is below [`reach`](Self::reach) just if `client` may use a replica there.
    pub fn ranks(&self, client: SiteId) -> &[u32] {
        self.row(&self.ranks, client)
    }

    pub fn reach(&self, limit: Option<Decimal>) -> u32 {
        let within = |limit| self.measures.partition_point(|&it| it <= limit) as u32;
        limit.map_or(u32::MAX, within)
    }
}
