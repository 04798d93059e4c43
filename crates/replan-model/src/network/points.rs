//! Sites on a plane or on the globe, whose distances are computed as they are needed.

use std::sync::{Arc, OnceLock};

use replan_graph::{Names, SiteId};

use super::kd_tree::KdTree;
use super::lengths::Source;
use super::{CoordinateSystem, Coordinates, Extent, Lengths, ScaledLengths};
use crate::units::{Rounding, power_of_ten};
use crate::{Decimal, ProblemError};

/// The mean radius of the Earth.
const RADIUS_KM: f64 = 6371.0088;
/// TSPLIB's radius, and its ratio of radians to degrees, on which its distances depend.
const TSPLIB_RADIUS_KM: f64 = 6378.388;
#[expect(clippy::approx_constant, reason = "TSPLIB cuts π short")]
const TSPLIB_RADIAN: f64 = 3.141592 / 180.0;
/// Distances that are not rounded keep this many digits of the longest possible.
const DIGITS: i32 = 13;
/// Past this a double no longer holds every whole number with room to spare.
const LONGEST_WHOLE: f64 = 1e15;

/// How the distance between two points becomes a length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum PointDistance {
    /// As it is, to 13 digits of the points' extent.
    #[default]
    Unrounded,
    /// Rounded down to a whole number.
    Down,
    /// Rounded to the nearest whole number.
    Nearest,
    /// Rounded up to a whole number.
    Up,
    /// TSPLIB's `ATT` on a plane: divided by √10 and rounded up.
    TsplibAtt,
    /// TSPLIB's `GEO` in degrees: the next whole number of kilometres on its own globe.
    TsplibGeo,
}

/// How engines round the lengths between points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unit {
    /// In the points' own units.
    size: i64,
    /// No length above this is rounded to as little as this is.
    limit: i64,
}

impl Unit {
    #[inline]
    fn round(self, length: i64) -> i64 {
        match self.size {
            1 => length,
            size if length > self.limit => {
                (length + size / 2).max(self.limit + size / 2 + size) / size
            }
            size => (length + size / 2) / size,
        }
    }

    /// The same unit with a `limit`, and what that is rounded to.
    pub fn limited(self, limit: i64) -> (Self, i64) {
        (Self { limit, ..self }, Self { limit, ..self }.round(limit))
    }

    pub fn longest(self, points: &Points) -> i64 {
        points.longest() / self.size + 2
    }
}

#[derive(Debug)]
pub(crate) struct Points {
    pub distance: PointDistance,
    pub extent: Extent,
    /// The radius of the sphere; `None` on a plane.
    radius: Option<f64>,
    units_per_length: f64,
    /// x, y and 0, or a vector of length one.
    places: Vec<[f64; 3]>,
    /// By site, a coordinate in units. Two sites are at least as far apart as theirs, less a unit.
    keys: Vec<f64>,
    /// The sites with their places, in the order of their keys.
    order: Vec<(SiteId, [f64; 3])>,
    /// Two places are no farther apart in space than their length in units times this.
    chord_per_unit: f64,
    tree: OnceLock<KdTree>,
}

impl Points {
    pub fn new(
        names: &Names,
        coordinates: &Coordinates,
        distance: PointDistance,
    ) -> Result<Self, ProblemError> {
        let mut points = Vec::with_capacity(names.len());
        for site in (0..names.len()).map(SiteId::new) {
            let point = coordinates.points.get(site.index()).copied().flatten();
            let point = point.filter(|point| point.iter().all(|x| x.abs() <= 1e100));
            points.push(point.ok_or_else(|| ProblemError::NoCoordinates(names.id(site).into()))?);
        }
        let (radius, radian) = match (coordinates.system, distance) {
            (CoordinateSystem::Plane, _) => (None, 0.0),
            (_, PointDistance::TsplibGeo) => (Some(TSPLIB_RADIUS_KM), TSPLIB_RADIAN),
            _ => (Some(RADIUS_KM), 1f64.to_radians()),
        };
        let width = |axis: usize| {
            let values = || points.iter().map(|point| point[axis]);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        let longest = match radius {
            Some(radius) => radius * std::f64::consts::PI,
            None => width(0).max(0.0).hypot(width(1).max(0.0)).max(1e-80),
        };
        let finest = match distance {
            PointDistance::Unrounded => longest.log10().ceil() as i32 - DIGITS,
            _ if longest <= LONGEST_WHOLE => 0,
            _ => return Err(ProblemError::TooManyDigits("rounded distances")),
        };
        let units_per_length = power_of_ten(-finest);
        let place = |&[x, y]: &[f64; 2]| match radius {
            None => [x, y, 0.0],
            Some(_) => {
                let (longitude, latitude) = (x * radian, y * radian);
                let ring = latitude.cos();
                [
                    ring * longitude.cos(),
                    ring * longitude.sin(),
                    latitude.sin(),
                ]
            }
        };
        let places: Vec<[f64; 3]> = points.iter().map(place).collect();
        let shrink = match distance {
            PointDistance::TsplibAtt => 10f64.sqrt(),
            _ => 1.0,
        };
        // An arc is no shorter than its chord. Keys start at the first point to keep their precision.
        let (axis, size) = match radius {
            Some(radius) => (2, radius),
            None => (usize::from(width(1) > width(0)), 1.0),
        };
        let key = |place: &[f64; 3]| (place[axis] - places[0][axis]) * size / shrink;
        let keys: Vec<f64> = (places.iter().map(|at| key(at) * units_per_length)).collect();
        let mut order: Vec<_> = (0..).map(SiteId::new).zip(places.iter().copied()).collect();
        order.sort_by(|a, b| keys[a.0.index()].total_cmp(&keys[b.0.index()]));
        let longest = longest + power_of_ten(finest);
        Ok(Self {
            distance,
            extent: Extent {
                finest,
                longest,
                span: longest * keys.len() as f64 / 2.0,
                typical: longest / (keys.len() as f64).sqrt(),
                is_directed: false,
            },
            radius,
            units_per_length,
            places,
            keys,
            order,
            chord_per_unit: 1.000_001 * shrink / size / units_per_length,
            tree: OnceLock::new(),
        })
    }

    /// The length between `a` and `b` in the finest unit.
    #[inline]
    pub fn units(&self, a: SiteId, b: SiteId) -> i64 {
        let (from, to) = (self.places[a.index()], self.places[b.index()]);
        let [dx, dy, dz] = [0, 1, 2].map(|axis| from[axis] - to[axis]);
        let square = dx * dx + dy * dy;
        let length = match (self.radius, self.distance) {
            (None, PointDistance::TsplibAtt) => (square / 10.0).sqrt(),
            (None, _) => square.sqrt(),
            (Some(radius), _) => {
                let [sx, sy, sz] = [0, 1, 2].map(|axis| from[axis] + to[axis]);
                let across = (sx * sx + sy * sy + sz * sz).sqrt();
                2.0 * radius * (square + dz * dz).sqrt().atan2(across)
            }
        };
        match self.distance {
            PointDistance::Unrounded => (length * self.units_per_length + 0.5) as i64,
            PointDistance::Down => length as i64,
            PointDistance::Nearest => (length + 0.5) as i64,
            PointDistance::Up | PointDistance::TsplibAtt => length.ceil() as i64,
            PointDistance::TsplibGeo => length as i64 + i64::from(a != b),
        }
    }

    pub(super) fn is_plane(&self) -> bool {
        self.radius.is_none()
    }

    /// No two places are farther apart in space if their length is at most `length` times `unit`.
    pub(super) fn chord_in(&self, length: i64, unit: Unit) -> f64 {
        ((length as f64 + 1.0) * unit.size as f64 + 2.0) * self.chord_per_unit
    }

    /// All sites in a k-d tree, which is built on the first call.
    pub(super) fn tree(&self) -> &KdTree {
        let sites = (0..).map(SiteId::new);
        (self.tree).get_or_init(|| KdTree::new(sites.zip(self.places.iter().copied()).collect()))
    }

    /// The length between `a` and `b` in multiples of `unit`.
    #[inline]
    pub(super) fn length_in(&self, unit: Unit, a: SiteId, b: SiteId) -> i64 {
        unit.round(self.units(a, b))
    }

    pub(super) fn count(&self) -> usize {
        self.places.len()
    }

    /// No two sites are more units apart.
    pub fn longest(&self) -> i64 {
        (self.extent.longest * self.units_per_length) as i64 + 1
    }

    pub fn length(&self, units: i64) -> Decimal {
        Decimal::from_units(units as u128, self.extent.finest)
    }

    /// A coordinate of `site`. Two sites are no nearer than theirs differ, less two units.
    pub fn key(&self, site: SiteId) -> f64 {
        self.keys[site.index()]
    }

    /// Where `site` is in space.
    pub fn place(&self, site: SiteId) -> [f64; 3] {
        self.places[site.index()]
    }

    /// Sites that are within `units` of each other are no farther apart in space.
    pub fn chord(&self, units: i64) -> f64 {
        (units as f64 + 2.0) * self.chord_per_unit
    }

    /// Whether two sites in one place are some way apart.
    pub fn parts_twins(&self) -> bool {
        self.distance == PointDistance::TsplibGeo
    }

    /// Some sites, among which are all that lie within `units` of `site`.
    pub fn near(&self, site: SiteId, units: i64) -> impl Iterator<Item = SiteId> + '_ {
        let (centre, reach) = (self.key(site), units as f64 + 2.0);
        let first = (self.order).partition_point(|other| self.key(other.0) < centre - reach);
        let end = (self.order).partition_point(|other| self.key(other.0) <= centre + reach);
        let ([x, y, z], square) = (
            self.places[site.index()],
            (reach * self.chord_per_unit).powi(2),
        );
        let is_near = move |[a, b, c]: [f64; 3]| {
            (a - x).powi(2) + (b - y).powi(2) + (c - z).powi(2) <= square
        };
        (self.order[first..end]
            .iter()
            .filter(move |other| is_near(other.1)))
        .map(|other| other.0)
    }

    pub fn scaled(self: &Arc<Self>, exponent: i32) -> ScaledLengths {
        let unit = 10i64.saturating_pow(exponent.abs_diff(self.extent.finest));
        let rounding = match unit {
            1 => Rounding::default(),
            _ => Rounding {
                absolute: power_of_ten(exponent) / 2.0,
                relative: f64::INFINITY,
            },
        };
        ScaledLengths {
            lengths: Lengths(Source::Points(
                Arc::clone(self),
                Unit {
                    size: unit,
                    limit: i64::MAX,
                },
            )),
            exponent,
            rounding,
        }
    }
}
