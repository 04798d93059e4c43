//! Whether a coordinate reference system is in degrees or on a plane.

use replan_model::CoordinateSystem::{self, Degrees, Plane};

/// What a system's name, EPSG code, WKT or PROJ string says; `None` if that does not tell.
pub(crate) fn system(crs: &str) -> Option<CoordinateSystem> {
    let crs = crs.to_lowercase();
    let has = |marks: &[&str]| marks.iter().any(|mark| crs.contains(mark));
    // The WKT of a projection holds that of its degrees, so projections are told first.
    if has(&["projcs", "projcrs", "plane"]) {
        return Some(Plane);
    } else if has(&[
        "geogcs", "geogcrs", "longlat", "latlong", "crs84", "crs83", "crs27",
    ]) {
        return Some(Degrees);
    } else if has(&["+proj="]) {
        return Some(Plane);
    }
    let mut numbers = crs.rsplit(|c: char| !c.is_ascii_digit());
    match numbers.find(|number| number.len() > 3)?.parse().ok()? {
        4120..=4326 | 4600..=4646 | 4657..=4765 => Some(Degrees),
        3824 | 4490 | 4937 | 4979 | 6318 | 6668 | 7844 => Some(Degrees),
        2000..=3800 | 3857 | 20_000..=33_000 | 102_000..=103_999 | 900_913 => Some(Plane),
        _ => None,
    }
}
