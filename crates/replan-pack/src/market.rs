//! Finding the prices, by column generation within a trust region.
//!
//! A *pass* places every object at the prices, and keeps its cheapest set and those near it as columns.
//! The prices then move to where these columns give the highest bound, but no farther than the columns
//! have lately told the truth. There are only as many prices as sites, so a sample finds them roughly first.

use rayon::prelude::*;
use replan_model::Budget;

use crate::PackError;
use crate::alone::{Choice, Effort, Floor, Placer};
use crate::pool::{Column, Pool};
use crate::prices::{MOST_DIGITS, Prices};
use crate::smooth::{Buyer, Point, Region, dot};
use crate::space::{Bars, Resources};

/// The neighbours that a pass adds to a pool at most, and the columns that a pool keeps.
const WIDTH: (usize, usize) = (10, 24);
/// Likewise where memory is short, or there are more than [`MANY`] objects.
const NARROW: (usize, usize) = (4, 8);
const MANY: usize = 50_000;
/// Objects keep their solvers between passes if they number at most this, times the sites.
const KEPT_MULTIPLIERS: usize = 1 << 20;

#[derive(Clone)]
pub(crate) struct Market<'a> {
    placer: &'a Placer<'a>,
    resources: &'a Resources,
    pub buyers: Vec<Buyer>,
    limits: Vec<f64>,
    /// Whether objects keep off what they are too large for. Its prices then prove nothing.
    is_strict: bool,
    width: (usize, usize),
    /// The best prices so far, and what each buyer is known to cost at them.
    pub prices: Prices,
    pub floors: Vec<Floor>,
    /// The bound that they give if no object has a cheaper set than its columns.
    pub value: f64,
    /// Prices at which the shares of the columns about fit.
    pub balanced: Vec<f64>,
    /// A usual price, for as long as there are no others to go by.
    scale: f64,
    /// How far a price may move in one round.
    radius: f64,
    pub temperature: f64,
    /// About how far `value` is below the best that any prices give.
    pub doubt: f64,
}

impl<'a> Market<'a> {
    /// A market of no buyers, in which prices are expected to be near `scale`.
    pub fn new(placer: &'a Placer<'a>, resources: &'a Resources, scale: f64) -> Self {
        let limits = resources.limits();
        Self {
            placer,
            resources,
            buyers: Vec::new(),
            prices: Prices::zero(limits.len()),
            balanced: vec![0.0; limits.len()],
            limits,
            is_strict: false,
            width: WIDTH,
            floors: Vec::new(),
            value: 0.0,
            scale,
            radius: scale,
            temperature: scale / 10.0,
            doubt: f64::INFINITY,
        }
    }

    /// Goes on with about `count` objects, which are drawn by their sizes and weighted to stand for all.
    pub fn open(
        &mut self,
        count: usize,
        is_narrow: bool,
        budget: &Budget,
    ) -> Result<(), PackError> {
        let sizes = self.resources.sizes.iter().map(|&size| size as f64);
        let is_all = count >= sizes.len();
        let stride = sizes.clone().sum::<f64>() / count as f64;
        let mut rng = fastrand::Rng::with_seed(count as u64);
        self.buyers.clear();
        for (object, size) in sizes.enumerate() {
            let chance = if is_all {
                1.0
            } else {
                (size / stride).min(1.0)
            };
            if rng.f64() < chance {
                let (weight, pool) = (1.0 / chance, Pool::default());
                self.buyers.push(Buyer {
                    object,
                    size,
                    weight,
                    pool,
                    solver: Default::default(),
                });
            }
        }
        let mass: f64 = self.buyers.iter().map(|it| it.weight * it.size).sum();
        if !is_all {
            let correction = stride * count as f64 / mass;
            self.buyers
                .iter_mut()
                .for_each(|it| it.weight *= correction);
        }
        self.width = if is_narrow || self.buyers.len() > MANY {
            NARROW
        } else {
            WIDTH
        };
        if !self.prices.are_zero() {
            // The last sample was off by about this much.
            self.radius = self.radius.max(0.1 * self.usual_price());
        }
        self.restart(budget)
    }

    /// The same market with each object kept off what it is too large for, and the limits cut to what sizes
    /// can fill; `None` if that changes nothing. It steers a placement better.
    pub fn strict(&self, budget: &Budget) -> Result<Option<Self>, PackError> {
        let (resources, mut shares) = (self.resources, Vec::new());
        let limits: Vec<_> = resources.usable.iter().map(|&it| it as f64).collect();
        let allows = |bars: &Bars, it: &Column<'_>| bars.allow(it.replicas, it.added as usize);
        let least = resources.usable[..resources.moved()]
            .iter()
            .copied()
            .min()
            .unwrap_or(0);
        let least = least.min(resources.usable[resources.moved()] / resources.moved() as i128);
        let mut large = self
            .buyers
            .iter()
            .filter(|it| resources.sizes[it.object] > least);
        let is_too_large = large.any(|buyer| {
            buyer.share(&self.balanced, self.temperature, &mut shares);
            let bars = resources.bars(buyer.object);
            shares.iter().any(|it| !allows(&bars, &it.0))
        });
        let unfilled = dot(&self.balanced, &self.limits) - dot(&self.balanced, &limits);
        let is_rounded =
            (self.limits.iter().zip(&limits)).any(|(given, usable)| given - usable > 1e-5 * given);
        if !is_too_large && !is_rounded && unfilled <= 1e-5 * self.value {
            return Ok(None);
        }
        let mut strict = self.clone();
        for buyer in &mut strict.buyers {
            let bars = resources.bars(buyer.object);
            let kept = buyer.pool.columns().filter(|it| allows(&bars, it));
            buyer.pool = Pool::new(kept, buyer.size, &self.balanced, self.width.1);
        }
        (strict.is_strict, strict.limits) = (true, limits);
        strict.radius = self.radius.max(0.05 * self.usual_price());
        strict.temperature = strict.radius / 10.0;
        strict.restart(budget)?;
        Ok(Some(strict))
    }

    fn restart(&mut self, budget: &Budget) -> Result<(), PackError> {
        (self.doubt, self.floors) = (f64::INFINITY, Vec::new());
        self.floors = self.pass(&self.prices.clone(), budget)?;
        self.balanced = self.floats();
        self.value = self.value_at(&self.balanced);
        Ok(())
    }

    pub fn floats(&self) -> Vec<f64> {
        self.prices.floats(self.resources.exponent)
    }

    /// The mean price of the space, or what it is expected to be.
    pub fn usual_price(&self) -> f64 {
        let priced = self
            .balanced
            .iter()
            .zip(&self.limits)
            .filter(|it| *it.0 > 0.0);
        let (paid, space) = priced.fold((0.0, 0.0), |sum, (price, limit)| {
            (sum.0 + price * limit, sum.1 + limit)
        });
        if paid > 0.0 { paid / space } else { self.scale }
    }

    fn value_at(&self, prices: &[f64]) -> f64 {
        Point::new(&self.buyers, &self.limits, prices.to_vec(), 0.0).value
    }

    pub fn bytes(&self) -> usize {
        let each = size_of::<Buyer>() + 2 * size_of::<Floor>();
        self.buyers.iter().map(|it| each + it.pool.bytes()).sum()
    }

    /// Moves the prices once, and makes a pass at them unless they are within `tolerance` of the best
    /// already, as a share of the bound. Returns whether they are.
    pub fn round(&mut self, tolerance: f64, budget: &Budget) -> Result<bool, PackError> {
        let (centre, enough) = (self.floats(), tolerance * self.value.abs());
        let (point, is_at_edge) = self.climb(&centre, enough, budget);
        let unmet = point.excess.iter().zip(&point.prices);
        let usual = self.usual_price();
        let unmet = unmet.map(|(excess, &price)| (excess * price.max(usual)).max(-excess * price));
        let top = point.value + point.blur + unmet.sum::<f64>();
        self.balanced = point.prices;
        self.doubt = top - self.value;
        if self.doubt <= enough {
            return Ok(true);
        }

        let prices = self.shortest(&self.balanced, point.value - 0.01 * enough);
        let floors = self.pass(&prices, budget)?;
        let value = self.value_at(&prices.floats(self.resources.exponent));
        // The new columns may show that the old prices were worse than they seemed. They cannot show
        // them better, though a full pool may have dropped the column that was cheapest there.
        self.value = self.value.min(self.value_at(&centre));
        let (gain, hoped) = (value - self.value, point.value - self.value);
        if gain > 0.0 {
            (self.prices, self.floors, self.value) = (prices, floors, value);
        }
        if is_at_edge && gain >= 0.5 * hoped {
            self.radius *= 2.0;
            self.temperature *= 2.0;
        } else if !is_at_edge || gain < 0.2 * hoped {
            self.radius *= 0.5;
        }
        self.doubt = top - self.value;
        tracing::debug!(
            self.value,
            self.doubt,
            self.radius,
            self.temperature,
            is_at_edge,
            buyers = self.buyers.len()
        );
        Ok(self.doubt <= enough)
    }

    /// The top of the trust region, and whether that holds it back. The temperature falls until it blurs
    /// little beside what there is to gain.
    fn climb(&mut self, centre: &[f64], enough: f64, budget: &Budget) -> (Point, bool) {
        let range = |(price, limit): (&f64, &Option<_>)| match limit {
            Some(_) => ((price - self.radius).max(0.0), price + self.radius),
            None => (0.0, 0.0),
        };
        let region = Region {
            buyers: &self.buyers,
            limits: &self.limits,
            ranges: centre
                .iter()
                .zip(&self.resources.given)
                .map(range)
                .collect(),
        };
        let excess = 0.1 * enough / self.usual_price();
        let climb =
            |from, temperature| region.climb(from, temperature, excess, || budget.check().is_err());
        let mut temperature = self.temperature.min(self.radius / 4.0);
        let mut point = climb(centre.to_vec(), temperature);
        for _ in 0..4 {
            if point.blur <= (0.3 * enough).max(0.5 * (point.value - self.value)) {
                break;
            }
            temperature /= 3.0;
            point = climb(point.prices, temperature);
        }
        let mut both = point.prices.iter().zip(&region.ranges);
        let is_at_edge =
            both.any(|(&price, &(low, high))| price > 0.0 && (price <= low || price >= high));
        self.temperature = temperature;
        (point, is_at_edge)
    }

    /// `prices` with as few digits as keep their bound at `value`. Short prices keep the solver exact, and
    /// the best ones of a small catalogue are often short.
    fn shortest(&self, prices: &[f64], value: f64) -> Prices {
        let unit = self.resources.exponent;
        let first = if self.buyers.len() > MANY { 5 } else { 1 };
        let mut shorter = (first..MOST_DIGITS).map(|digits| Prices::rounded(prices, unit, digits));
        (shorter.find(|it| self.value_at(&it.floats(unit)) >= value))
            .unwrap_or_else(|| Prices::rounded(prices, unit, MOST_DIGITS))
    }

    fn pass(&mut self, prices: &Prices, budget: &Budget) -> Result<Vec<Floor>, PackError> {
        let proves = self.buyers.len() == self.resources.sizes.len();
        let effort = if proves {
            Effort::Careful
        } else {
            Effort::Quick
        };
        let mut floors = vec![Floor::default(); self.buyers.len()];
        self.place(prices, effort, &mut floors, budget)
            .map(|()| floors)
    }

    /// Proves what each object costs at the best prices. If it is stopped, the floors are still true.
    pub fn sharpen(&mut self, budget: &Budget) -> Result<(), PackError> {
        let mut floors = std::mem::take(&mut self.floors);
        let placed = self.place(&self.prices.clone(), Effort::Exact, &mut floors, budget);
        let value = self.value.min(self.value_at(&self.floats()));
        (self.floors, self.doubt, self.value) = (floors, self.doubt + self.value - value, value);
        placed
    }

    /// Places each buyer whose floor is not met.
    fn place(
        &mut self,
        prices: &Prices,
        effort: Effort,
        floors: &mut [Floor],
        budget: &Budget,
    ) -> Result<(), PackError> {
        let floats = prices.floats(self.resources.exponent);
        let keeps_solvers =
            self.width == WIDTH && self.buyers.len() * floats.len() <= KEPT_MULTIPLIERS;
        let place = |(buyer, floor): (&mut Buyer, &mut Floor)| {
            let (object, size) = (buyer.object, buyer.size);
            let bars = if self.is_strict {
                self.resources.bars(object)
            } else {
                Bars::default()
            };
            let alone = self.placer.alone(object, prices, bars);
            alone.solver.set(std::mem::take(&mut buyer.solver));
            let start = buyer.pool.cheapest(size, &floats).map(|it| it.1.replicas);
            let item = &self.placer.catalogue.items[object];
            let (best, found) = (alone.best(start.unwrap_or(item.current()), effort, budget)?)
                .ok_or_else(|| PackError::InfeasibleObject(object, String::new()))?;
            if keeps_solvers {
                buyer.solver = alone.solver.take();
            }
            if found.bound >= floor.bound {
                *floor = found;
            }
            let near = alone.near(
                &best.replicas,
                &best.replicas,
                2.0 * self.radius * size,
                self.width.0,
            );
            let new = [&best].into_iter().chain(&near).map(|it: &Choice| Column {
                replicas: &it.replicas,
                added: item.added(&it.replicas) as u32,
                cost: it.cost,
            });
            buyer.pool = Pool::new(new.chain(buyer.pool.columns()), size, &floats, self.width.1);
            Ok(())
        };
        let open = (self.buyers.par_iter_mut().zip(floors))
            .with_max_len(64)
            .filter(|it| !it.1.is_met);
        open.map(place).find_first(Result::is_err).unwrap_or(Ok(()))
    }
}
