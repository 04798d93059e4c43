//! Where sites are.

/// What coordinates mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum CoordinateSystem {
    /// Longitude and latitude.
    Degrees,
    /// x and y on a plane.
    Plane,
}

/// Where sites are. Only on a network of points do they enter a cost.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Coordinates {
    /// What the points mean.
    pub system: CoordinateSystem,
    /// Longitude and latitude, or x and y, for each site that has them.
    pub points: Vec<Option<[f64; 2]>>,
}

impl Coordinates {
    /// Coordinates with one entry a site.
    pub fn new(system: CoordinateSystem, points: Vec<Option<[f64; 2]>>) -> Self {
        Self { system, points }
    }
}
