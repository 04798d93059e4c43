//! Convex polygons with rational corners, cut by lines in exact arithmetic.

/// The points `(u, v)` with `slope[0]·u + slope[1]·v + constant ≤ 0`. No term is above 2^62 in size.
#[derive(Clone, Copy, Debug)]
pub(super) struct HalfPlane {
    pub slope: [i64; 2],
    pub constant: i64,
}

/// A corner, and the side that leaves it.
#[derive(Clone, Copy, Debug)]
struct Corner {
    /// The point is `(exact[0], exact[1]) / exact[2]`, and `exact[2]` is positive.
    exact: [i128; 3],
    rounded: [f64; 2],
    side: HalfPlane,
}

#[inline]
fn times(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

#[inline]
fn to_float(x: i128) -> f64 {
    // The general conversion is a slow library call.
    i64::try_from(x).map_or_else(|_| wide_to_float(x), |x| x as f64)
}

#[inline(never)]
fn wide_to_float(x: i128) -> f64 {
    x as f64
}

impl Corner {
    /// Where two lines that are not parallel meet.
    #[inline]
    fn new(a: &HalfPlane, b: &HalfPlane, side: HalfPlane) -> Self {
        let exact = [
            times(a.slope[1], b.constant) - times(b.slope[1], a.constant),
            times(b.slope[0], a.constant) - times(a.slope[0], b.constant),
            times(a.slope[0], b.slope[1]) - times(b.slope[0], a.slope[1]),
        ];
        let exact = if exact[2] < 0 {
            exact.map(|x| -x)
        } else {
            exact
        };
        let [u, v, scale] = exact.map(to_float);
        Self {
            exact,
            rounded: [u / scale, v / scale],
            side,
        }
    }

    #[inline]
    fn is_in(&self, half: &HalfPlane) -> bool {
        let terms = [
            half.slope[0] as f64 * self.rounded[0],
            half.slope[1] as f64 * self.rounded[1],
            half.constant as f64,
        ];
        // Each term is within six roundings of its true value, so this margin settles the sign.
        let (sum, size) = (
            terms.iter().sum::<f64>(),
            terms.iter().map(|x| x.abs()).sum::<f64>(),
        );
        if sum.abs() > size * (16.0 * f64::EPSILON) {
            return sum < 0.0;
        }
        // The exact sum needs 190 bits: add it up in two limbs.
        let (mut high, mut low) = (0, 0);
        for (factor, x) in [half.slope[0], half.slope[1], half.constant]
            .into_iter()
            .zip(self.exact)
        {
            high += i128::from(factor) * (x >> 62);
            low += times(factor, (x & ((1 << 62) - 1)) as i64);
        }
        (high + (low >> 62), low & ((1 << 62) - 1)) <= (0, 0)
    }
}

/// A convex polygon, which may have shrunk to a segment, a point or nothing.
#[derive(Default)]
pub(super) struct Polygon {
    corners: Vec<Corner>,
    spare: Vec<Corner>,
}

impl Polygon {
    /// Becomes the rectangle from `low` to `high`.
    pub fn reset(&mut self, low: [i64; 2], high: [i64; 2]) {
        let corner = |u: i64, v: i64, slope, constant| Corner {
            exact: [u.into(), v.into(), 1],
            rounded: [u as f64, v as f64],
            side: HalfPlane { slope, constant },
        };
        self.corners.clear();
        self.corners.extend([
            corner(low[0], low[1], [0, -1], low[1]),
            corner(high[0], low[1], [1, 0], -high[0]),
            corner(high[0], high[1], [0, 1], -high[1]),
            corner(low[0], high[1], [-1, 0], low[0]),
        ]);
    }

    /// Roughly, the corner nearest the origin; `None` if nothing is left.
    pub fn low_corner(&self) -> Option<[f64; 2]> {
        let points = self.corners.iter().map(|corner| corner.rounded);
        points.reduce(|a, b| if b[0] + b[1] < a[0] + a[1] { b } else { a })
    }

    /// Keeps the part in `half`, and says whether any was lost.
    pub fn cut(&mut self, half: HalfPlane) -> bool {
        let Some(mut previous) = self.corners.last() else {
            return false;
        };
        let (mut was_in, mut lost) = (previous.is_in(&half), false);
        self.spare.clear();
        for corner in &self.corners {
            let is_in = corner.is_in(&half);
            if is_in != was_in {
                let side = if is_in { previous.side } else { half };
                self.spare.push(Corner::new(&previous.side, &half, side));
            }
            if is_in {
                self.spare.push(*corner);
            }
            lost |= !is_in;
            (previous, was_in) = (corner, is_in);
        }
        std::mem::swap(&mut self.corners, &mut self.spare);
        lost
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_is_placed_exactly_where_floats_cannot_tell() {
        let big = (1 << 61) - 1;
        for (shift, survives) in [(0, true), (1, false)] {
            // u ≥ 1 - 1/big and v ≥ 1/big, so u + v ≤ 1 holds at one point alone.
            let mut polygon = Polygon::default();
            polygon.reset([0, 0], [big, big]);
            polygon.cut(HalfPlane {
                slope: [-big, 0],
                constant: big - 1,
            });
            polygon.cut(HalfPlane {
                slope: [0, -big],
                constant: 1,
            });
            polygon.cut(HalfPlane {
                slope: [big, big],
                constant: shift - big,
            });
            assert_eq!(polygon.low_corner().is_some(), survives);
        }
    }
}
