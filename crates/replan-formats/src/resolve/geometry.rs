//! Distances between coordinates, and places for the sites that have none.

use replan_graph::{Graph, SiteId};
use replan_model::{CoordinateSystem, Coordinates, Decimal, PointDistance};

/// The mean radius of the Earth.
const RADIUS_KM: f64 = 6371.0088;
/// Great circles are rounded to a millimetre.
const KM_EXPONENT: i16 = -6;
/// Straight lines are rounded to this many digits of the drawing's extent.
const PLANE_DIGITS: i16 = 9;
/// The arcs that all sweeps together may visit. Small networks settle well within this; for a large
/// one it keeps the time linear.
const SWEEP_WORK: usize = 20_000_000;
const MIN_SWEEPS: usize = 10;
/// Sites have settled when none moves by this share of the unit of length.
const SETTLED: f64 = 1e-4;

/// A point on the unit sphere, or on the plane `z = 0`. Means of these need no care at the date line.
type Vector = [f64; 3];

pub(crate) struct Geometry {
    on_sphere: bool,
    /// Lengths are whole units of this power of ten.
    exponent: i16,
    rounding: PointDistance,
    places: Vec<Option<Vector>>,
}

fn norm([x, y, z]: Vector) -> f64 {
    (x * x + y * y + z * z).sqrt()
}

fn distance(a: Vector, b: Vector) -> f64 {
    norm([0, 1, 2].map(|axis| a[axis] - b[axis]))
}

fn vector([x, y]: [f64; 2], on_sphere: bool) -> Vector {
    if !on_sphere {
        return [x, y, 0.0];
    }
    let (longitude, latitude) = (x.to_radians(), y.to_radians());
    let ring = latitude.cos();
    [
        ring * longitude.cos(),
        ring * longitude.sin(),
        latitude.sin(),
    ]
}

impl Geometry {
    pub fn new(coordinates: &Coordinates, rounding: PointDistance) -> Self {
        let on_sphere = coordinates.system == CoordinateSystem::Degrees;
        let extent = |axis: usize| {
            let values = || coordinates.points.iter().flatten().map(|point| point[axis]);
            let (low, high) = (
                values().fold(f64::MAX, f64::min),
                values().fold(f64::MIN, f64::max),
            );
            // Far from the origin, a finer unit would only measure the rounding of `f64`.
            (high - low).max(1e-5 * high.abs())
        };
        let exponent = match on_sphere {
            true => KM_EXPONENT,
            false => extent(0).max(extent(1)).max(1e-80).log10().ceil() as i16 - PLANE_DIGITS,
        };
        let places = (coordinates.points.iter())
            .map(|point| point.map(|point| vector(point, on_sphere)))
            .collect();
        Self {
            on_sphere,
            exponent,
            rounding,
            places,
        }
    }

    pub fn is_placed(&self, site: SiteId) -> bool {
        self.places[site.index()].is_some()
    }

    /// Puts each site that has no place at the mean of its neighbours, and returns those sites.
    /// Every step reads only the step before, so the order of the sites does not matter.
    pub fn place_among_neighbours(&mut self, graph: &Graph) -> Vec<SiteId> {
        let mut frontier: Vec<_> = graph.sites().filter(|&site| self.is_placed(site)).collect();
        let mut moved = Vec::new();
        while !frontier.is_empty() {
            let beside = frontier.iter().flat_map(|&site| graph.neighbours(site));
            frontier = beside
                .copied()
                .filter(|&site| !self.is_placed(site))
                .collect();
            frontier.sort_unstable();
            frontier.dedup();
            self.move_to_means(graph, &frontier);
            moved.extend(&frontier);
        }
        let arcs: usize = moved.iter().map(|&site| graph.neighbours(site).len()).sum();
        let unit = 10f64.powi(self.exponent.into()) / if self.on_sphere { RADIUS_KM } else { 1.0 };
        // Far from the origin, rounding alone can keep sites moving, so few sites get few sweeps.
        let sweeps = (SWEEP_WORK / arcs.max(1)).min(100 * arcs);
        for _ in 0..sweeps.max(MIN_SWEEPS) {
            if self.move_to_means(graph, &moved) < SETTLED * unit {
                break;
            }
        }
        moved.sort_unstable();
        moved
    }

    /// Returns the farthest that a site moved.
    fn move_to_means(&mut self, graph: &Graph, sites: &[SiteId]) -> f64 {
        let means: Vec<_> = sites
            .iter()
            .map(|&site| self.mean(graph.neighbours(site)))
            .collect();
        let mut farthest = 0.0;
        for (site, mean) in sites.iter().zip(means) {
            let before = std::mem::replace(&mut self.places[site.index()], mean);
            if let (Some(before), Some(mean)) = (before, mean) {
                farthest = distance(before, mean).max(farthest);
            }
        }
        farthest
    }

    fn mean(&self, sites: &[SiteId]) -> Option<Vector> {
        let mut places = sites.iter().filter_map(|site| self.places[site.index()]);
        let first = places.next()?;
        let add = |(sum, count): (Vector, f64), place: Vector| {
            ([0, 1, 2].map(|axis| sum[axis] + place[axis]), count + 1.0)
        };
        let (sum, count) = places.fold((first, 1.0), add);
        let divisor = if self.on_sphere { norm(sum) } else { count };
        // Opposite points of the globe have no mean.
        Some(if divisor < 1e-9 {
            first
        } else {
            sum.map(|x| x / divisor)
        })
    }

    pub fn length(&self, a: SiteId, b: SiteId) -> Option<Decimal> {
        let (a, b) = (self.places[a.index()]?, self.places[b.index()]?);
        Some(self.rounded(self.between(a, b)))
    }

    /// The length of a line through these points.
    pub fn length_along(&self, course: &[[f64; 2]]) -> Decimal {
        let place = |point| vector(point, self.on_sphere);
        let steps = course
            .windows(2)
            .map(|step| self.between(place(step[0]), place(step[1])));
        self.rounded(steps.sum())
    }

    fn between(&self, a: Vector, b: Vector) -> f64 {
        if !self.on_sphere {
            return distance(a, b);
        }
        let across = norm([0, 1, 2].map(|axis| a[axis] + b[axis]));
        2.0 * distance(a, b).atan2(across) * RADIUS_KM
    }

    fn rounded(&self, length: f64) -> Decimal {
        let whole = match self.rounding {
            PointDistance::Down => Some(length.floor()),
            PointDistance::Nearest => Some((length + 0.5).floor()),
            PointDistance::Up => Some(length.ceil()),
            _ => None,
        };
        if let Some(whole) = whole.and_then(|whole| Decimal::from_f64(whole).ok()) {
            return whole;
        }
        let units = (length * 10f64.powi(-i32::from(self.exponent))).round();
        // A line may stray so far from its ends that the unit is too fine for it.
        let excess = (units.max(1.0).log10() as i16 - 17).max(0);
        Decimal::new(
            (units / 10f64.powi(excess.into())) as u64,
            self.exponent + excess,
        )
    }
}
