//! The prices that give the highest bound on the columns at hand.
//!
//! That bound, Σ min (cost + size × prices) − prices × limits, is concave and has many corners. With each
//! minimum softened at a *temperature* it is smooth, and Newton's method finds its top. Each object is then
//! shared among its columns, and the slope for a resource is what those shares use beyond its limit.

use rayon::prelude::*;

use crate::alone::KeptSolver;
use crate::pool::{Column, Pool};

/// Sums are taken over so many objects at a time, whatever the number of threads.
const CHUNK: usize = 512;
/// A column that is so many temperatures dearer than the cheapest has no share.
const CUTOFF: f64 = 12.0;
const MOST_STEPS: usize = 40;
const MOST_CONJUGATE_STEPS: usize = 60;

/// An object that takes part in setting the prices.
#[derive(Clone)]
pub(crate) struct Buyer {
    pub object: usize,
    pub size: f64,
    /// How many objects it stands for.
    pub weight: f64,
    pub pool: Pool,
    pub solver: KeptSolver,
}

impl Buyer {
    /// Sets `shares` to the columns that have one, each with it and with how much dearer it is than the
    /// cheapest, which comes first. Returns the least value and the softened one.
    pub fn share<'a>(
        &'a self,
        prices: &[f64],
        temperature: f64,
        shares: &mut Vec<(Column<'a>, f64, f64)>,
    ) -> (f64, f64) {
        shares.clear();
        shares.extend(
            self.pool
                .columns()
                .map(|it| (it, 1.0, it.value(self.size, prices))),
        );
        let Some(best) = (0..shares.len()).min_by(|&a, &b| shares[a].2.total_cmp(&shares[b].2))
        else {
            return (0.0, 0.0);
        };
        shares.swap(0, best);
        let (least, heat) = (shares[0].2, temperature * self.size);
        shares.iter_mut().for_each(|it| it.2 -= least);
        let mut is_first = true;
        shares.retain(|it| std::mem::take(&mut is_first) || it.2 < CUTOFF * heat);
        if shares.len() == 1 {
            return (least, least);
        }
        (shares[1..].iter_mut()).for_each(|it| it.1 = (-it.2 / heat).exp());
        let sum: f64 = shares.iter().map(|it| it.1).sum();
        shares.iter_mut().for_each(|it| it.1 /= sum);
        (least, least - heat * sum.ln())
    }
}

/// The second derivatives, as the objects that are shared.
#[derive(Default)]
struct Curvature {
    /// Each one's weight times its size, and its number of `shares`.
    objects: Vec<(f64, usize)>,
    /// Each share but that of the cheapest column, and its number of `changes` from that column.
    shares: Vec<(f64, usize)>,
    changes: Vec<(u32, f32)>,
}

impl Curvature {
    /// Adds to `sum` the covariance of what the columns use, times `vector`.
    fn apply(&self, vector: &[f64], sum: &mut [f64]) {
        let (mut shares, mut changes, mut dots) = (&self.shares[..], &self.changes[..], Vec::new());
        for &(mass, count) in &self.objects {
            dots.clear();
            for &(share, count) in shares.split_off(..count).unwrap_or_default() {
                let own = changes.split_off(..count).unwrap_or_default();
                let dot: f64 = own
                    .iter()
                    .map(|it| vector[it.0 as usize] * f64::from(it.1))
                    .sum();
                dots.push((share, dot, own));
            }
            let mean: f64 = dots.iter().map(|it| it.0 * it.1).sum();
            for &(share, dot, own) in &dots {
                let factor = mass * share * (dot - mean);
                own.iter()
                    .for_each(|it| sum[it.0 as usize] += factor * f64::from(it.1));
            }
        }
    }
}

/// The bound at some prices.
#[derive(Default)]
pub(crate) struct Point {
    pub prices: Vec<f64>,
    /// As it is, and softened.
    pub value: f64,
    soft: f64,
    /// What the shares cost beyond each object's cheapest column.
    pub blur: f64,
    /// By resource: what the shares use beyond its limit.
    pub excess: Vec<f64>,
    /// By resource: about the variance of its use.
    variance: Vec<f64>,
    curvature: Vec<Curvature>,
}

impl Point {
    pub fn new(buyers: &[Buyer], limits: &[f64], prices: Vec<f64>, temperature: f64) -> Self {
        let part = |buyers: &[Buyer]| Self::part(buyers, &prices, temperature);
        let parts: Vec<_> = buyers
            .par_chunks(CHUNK.max(limits.len()))
            .map(part)
            .collect();
        let refund = dot(&prices, limits);
        let mut sum = Self {
            value: -refund,
            soft: -refund,
            excess: limits.iter().map(|limit| -limit).collect(),
            variance: vec![0.0; limits.len()],
            prices,
            ..Self::default()
        };
        for part in parts {
            sum.value += part.value;
            sum.soft += part.soft;
            sum.blur += part.blur;
            add(&mut sum.excess, 1.0, &part.excess);
            add(&mut sum.variance, 1.0, &part.variance);
            sum.curvature.extend(part.curvature);
        }
        sum
    }

    fn part(buyers: &[Buyer], prices: &[f64], temperature: f64) -> Self {
        let (mut sum, mut curvature, mut shares) =
            (Self::default(), Curvature::default(), Vec::new());
        (sum.excess, sum.variance) = (vec![0.0; prices.len()], vec![0.0; prices.len()]);
        for buyer in buyers {
            let (least, soft) = buyer.share(prices, temperature, &mut shares);
            sum.value += buyer.weight * least;
            sum.soft += buyer.weight * soft;
            let ([(best, ..), others @ ..], mass) = (&shares[..], buyer.weight * buyer.size) else {
                continue;
            };
            best.add_to(&mut sum.excess, mass);
            for &(column, share, dearer) in others {
                let start = curvature.changes.len();
                column.changes_from(best, prices.len() - 1, &mut curvature.changes);
                for &(resource, times) in &curvature.changes[start..] {
                    sum.excess[resource as usize] += mass * share * f64::from(times);
                    sum.variance[resource as usize] += mass * share * f64::from(times * times);
                }
                curvature
                    .shares
                    .push((share, curvature.changes.len() - start));
                sum.blur += buyer.weight * share * dearer;
            }
            curvature
                .objects
                .extend((!others.is_empty()).then_some((mass, others.len())));
        }
        sum.curvature.push(curvature);
        sum
    }

    /// Newton's step for the resources with a `slope`, damped so that no price moves much more than `reach`.
    /// It is found by conjugate gradients, which need no matrix.
    fn step(&self, slope: &[f64], temperature: f64, reach: f64) -> Vec<f64> {
        let mean = slope.iter().map(|it| it.abs()).sum::<f64>() / slope.len() as f64;
        let damping: Vec<_> = slope
            .iter()
            .map(|it| (it.abs() + 0.1 * mean) / reach)
            .collect();
        let all = || 0..slope.len();
        let scaled = |residual: &[f64]| -> Vec<f64> {
            let diagonal = |at: usize| self.variance[at] / temperature + damping[at];
            let free = |at: usize| if slope[at] == 0.0 { 0.0 } else { residual[at] };
            all().map(|at| free(at) / diagonal(at)).collect()
        };
        let (mut step, mut residual) = (vec![0.0; slope.len()], slope.to_vec());
        let mut direction = scaled(&residual);
        let first = dot(&residual, &direction);
        let mut size = first;
        for _ in 0..MOST_CONJUGATE_STEPS {
            let mut image: Vec<_> = all().map(|at| damping[at] * direction[at]).collect();
            let part = |curvature: &Curvature| {
                let mut sum = vec![0.0; slope.len()];
                curvature.apply(&direction, &mut sum);
                sum
            };
            let parts = self.curvature.par_iter().with_min_len(16).map(part);
            for part in parts.collect::<Vec<_>>() {
                add(&mut image, 1.0 / temperature, &part);
            }
            let length = size / dot(&direction, &image);
            if !length.is_finite() {
                break;
            }
            add(&mut step, length, &direction);
            add(&mut residual, -length, &image);
            let mut next = scaled(&residual);
            let before = std::mem::replace(&mut size, dot(&residual, &next));
            if size <= 1e-4 * first {
                break;
            }
            add(&mut next, size / before, &direction);
            direction = next;
        }
        step
    }
}

/// Where the top is looked for.
pub(crate) struct Region<'a> {
    pub buyers: &'a [Buyer],
    pub limits: &'a [f64],
    /// By resource: its least and its highest price.
    pub ranges: Vec<(f64, f64)>,
}

impl Region<'_> {
    /// Climbs from `prices` until the excess that a price could still mend is at most `enough` in all.
    pub fn climb(
        &self,
        prices: Vec<f64>,
        temperature: f64,
        enough: f64,
        is_stopped: impl Fn() -> bool,
    ) -> Point {
        let at = |prices| Point::new(self.buyers, self.limits, prices, temperature);
        let (mut point, mut reach) = (at(prices), 8.0 * temperature);
        for _ in 0..MOST_STEPS {
            let each = point.excess.iter().zip(&point.prices).zip(&self.ranges);
            let slope = each.map(|((&excess, &price), &(low, high))| {
                let is_held = if excess > 0.0 {
                    price >= high
                } else {
                    price <= low
                };
                if is_held { 0.0 } else { excess }
            });
            let slope: Vec<_> = slope.collect();
            if slope.iter().map(|it| it.abs()).sum::<f64>() <= enough || is_stopped() {
                break;
            }
            let mut prices = point.step(&slope, temperature, reach);
            for ((new, old), &(low, high)) in prices.iter_mut().zip(&point.prices).zip(&self.ranges)
            {
                *new = (*new + old).max(low).min(high);
            }
            let hoped = dot(&prices, &slope) - dot(&point.prices, &slope);
            let next = at(prices);
            let gain = next.soft - point.soft;
            reach *= match gain / hoped.abs() {
                0.4.. => 2.5,
                0.1.. => 1.0,
                _ => 0.25,
            };
            if gain > 0.0 {
                point = next;
            } else if reach < 0.01 * temperature {
                break;
            }
        }
        point
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut()
        .zip(other)
        .for_each(|(sum, other)| *sum += factor * other);
}
