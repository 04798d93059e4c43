//! The lower envelope of planes over two numbers that the rest of the network will choose.
//!
//! An entry is needed only if, at some point that the outside can choose, it is strictly cheaper than
//! every rival. Its region starts as those points, and is cut down by whichever rival is cheapest at
//! one of its corners, until it is empty or the corner holds. Floats only pick the rival: a wrong pick
//! keeps an entry too many, and each cut is exact.

use replan_model::{Cost, Halt};

use super::context::{Context, value};
use super::polygon::{HalfPlane, Polygon};

/// An entry's cost as a function of the outside's choice `(u, v)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    pub cost: Cost,
    pub slope: [i64; 2],
    /// An optimal solution that uses the entry has `low ≤ (u, v) ≤ high`.
    pub low: [i64; 2],
    pub high: [i64; 2],
    /// What the entry asks of the distance limits at each end, and the most that a replacement may
    /// ask: `f` can replace `e` only if `f.strain ≤ e.tolerance`.
    pub strain: [i64; 2],
    pub tolerance: [i64; 2],
    pub count: u32,
    /// Its position in the table.
    pub entry: u32,
}

/// Buffers that are reused from table to table.
#[derive(Default)]
pub(super) struct Sieve {
    /// The candidates of the next call.
    pub planes: Vec<Plane>,
    kept: Vec<Plane>,
    /// The cost and the slopes of `kept`.
    rounded: Vec<[f64; 3]>,
    region: Polygon,
}

impl Sieve {
    /// Marks in `needed` the entries of the planes that are best somewhere within `cuts`.
    pub fn sift(
        &mut self,
        cuts: &[HalfPlane],
        needed: &mut [bool],
        cx: &mut Context,
    ) -> Result<(), Halt> {
        let mut planes = std::mem::take(&mut self.planes);
        // Good entries first, so that few are kept only to be dropped again.
        planes.sort_by_cached_key(|plane| {
            let at_low = value(plane.cost, plane.slope[0], plane.low[0]);
            (at_low + value(0, plane.slope[1], plane.low[1]), plane.slope)
        });
        let base = planes.first().map_or(0, |plane| plane.cost);
        let bytes = 3 * size_of_val(&planes[..]);
        self.kept.clear();
        self.rounded.clear();
        for plane in planes.drain(..) {
            if self.is_best_somewhere(&plane, base, cuts, bytes, cx)? {
                self.kept.push(plane);
                self.rounded
                    .push([plane.cost - base, plane.slope[0], plane.slope[1]].map(|x| x as f64));
            }
        }
        self.planes = planes;
        // The last has met all its rivals already.
        for at in (0..self.kept.len().saturating_sub(1)).rev() {
            let (plane, rounded) = (self.kept.swap_remove(at), self.rounded.swap_remove(at));
            if self.is_best_somewhere(&plane, base, cuts, bytes, cx)? {
                self.kept.push(plane);
                self.rounded.push(rounded);
            }
        }
        (self.kept.iter()).for_each(|plane| needed[plane.entry as usize] = true);
        Ok(())
    }

    fn is_best_somewhere(
        &mut self,
        plane: &Plane,
        base: Cost,
        cuts: &[HalfPlane],
        bytes: usize,
        cx: &mut Context,
    ) -> Result<bool, Halt> {
        self.region.reset(plane.low, plane.high);
        for &cut in cuts {
            self.region.cut(cut);
        }
        // A rival of the same count must be beaten, by one unit since all numbers are whole. One of
        // another count only shows that the entry is more than the slack above the best.
        let slack = cx.pricing.slack.unwrap_or(0);
        let lead = |rival: &Plane| {
            if rival.count == plane.count {
                -1
            } else {
                slack
            }
        };
        let is_plain = !cx.has_reach && cx.pricing.slack.is_none();
        while let Some([u, v]) = self.region.low_corner() {
            cx.spend(4 + self.kept.len() / 8, bytes)?;
            let at_corner = |&[cost, p, q]: &[f64; 3]| cost + p * u + q * v;
            let own =
                at_corner(&[plane.cost - base, plane.slope[0], plane.slope[1]].map(|x| x as f64));
            let (mut least, mut best) = (own - 0.5, None);
            for (rival, rounded) in self.kept.iter().zip(&self.rounded) {
                let mut bar = at_corner(rounded) - 1.0;
                if bar < least {
                    if !is_plain {
                        bar += (lead(rival) + 1) as f64;
                        if bar >= least || (0..2).any(|i| rival.strain[i] > plane.tolerance[i]) {
                            continue;
                        }
                    }
                    (least, best) = (bar, Some(rival));
                }
            }
            let wins = best.map(|rival| HalfPlane {
                slope: [0, 1].map(|i| plane.slope[i] - rival.slope[i]),
                constant: plane.cost - rival.cost - lead(rival),
            });
            if !wins.is_some_and(|wins| self.region.cut(wins)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
