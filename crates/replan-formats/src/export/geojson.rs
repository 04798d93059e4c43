//! The network with its placement, as GeoJSON (RFC 7946).

use std::fmt::{self, Display};
use std::io::{self, Write};

use replan_model::{CoordinateSystem, Placement, Problem};

use super::view::{Quoted, id, links, point, settings, shares_as_json, sites};

/// Writes a feature for each site and each link, told apart by the property `kind`. One that lacks
/// coordinates has no geometry. It fails if the network's coordinates are not degrees.
pub fn write_geojson(
    mut out: impl Write,
    problem: &Problem,
    placement: &Placement,
) -> io::Result<()> {
    if problem.network().coordinates().map(|at| at.system) != Some(CoordinateSystem::Degrees) {
        let reason = "GeoJSON needs longitudes and latitudes";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, reason));
    }
    let id = |site| Quoted(&id(problem, site)).to_string();
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    for (key, value) in settings(problem) {
        write!(out, r#""{key}":"{value}","#)?;
    }
    write!(out, r#""features":["#)?;
    for (at, site) in sites(problem, placement).enumerate() {
        let geometry = (site.point.map(on_globe))
            .map(|point| format!(r#"{{"type":"Point","coordinates":{point:?}}}"#));
        write!(
            out,
            "{}\n{{\"type\":\"Feature\",\"geometry\":{},\"properties\":{{\"kind\":\"site\",\"id\":{},\
             \"label\":{},\"reads\":{},\"writes\":{},\"storage\":{},\"replica\":{},\"served_by\":{},\
             \"replica_distance\":{}",
            if at == 0 { "" } else { "," },
            OrNull(geometry),
            Quoted(&site.id),
            OrNull(site.label.map(Quoted)),
            site.reads,
            site.writes,
            site.storage,
            site.holds_replica,
            OrNull(site.server.map(|(replica, _)| id(replica))),
            OrNull(site.server.map(|(_, distance)| distance)),
        )?;
        site.is_candidate
            .map_or(Ok(()), |it| write!(out, r#","candidate":{it}"#))?;
        site.request_size
            .map_or(Ok(()), |it| write!(out, r#","request_size":{it}"#))?;
        if let Some(is_primary) = site.is_primary {
            write!(out, r#","primary":{is_primary}"#)?;
        }
        if let Some([load, capacity]) = site.usage {
            write!(
                out,
                r#","replica_load":{load},"replica_capacity":{capacity}"#
            )?;
        }
        if let Some(shares) = shares_as_json(&site.shares) {
            write!(out, r#","shares":{shares}"#)?;
        }
        write!(out, "}}}}")?;
    }
    for ([a, b], length, latency, in_tree) in links(problem, placement) {
        let latency = latency
            .map(|it| format!(r#","latency":{it}"#))
            .unwrap_or_default();
        let ends = point(problem, a).zip(point(problem, b));
        write!(
            out,
            ",\n{{\"type\":\"Feature\",\"geometry\":{},\"properties\":{{\"kind\":\"link\",\"source\":{},\
             \"target\":{},\"length\":{length}{latency},\"write_tree\":{in_tree}}}}}",
            OrNull(ends.map(|(from, to)| line(from, to))),
            id(a),
            id(b),
        )?;
    }
    writeln!(out, "\n]}}")
}

/// GeoJSON's longitudes end at 180, while a network's may go on to 360.
fn on_globe([longitude, latitude]: [f64; 2]) -> [f64; 2] {
    match longitude > 180.0 {
        // Rounded, so that 359.9 becomes -0.1 and not -0.10000000000002274.
        true => [((longitude - 360.0) * 1e12).round() / 1e12, latitude],
        false => [longitude, latitude],
    }
}

/// The short way round, cut in two where it crosses the 180th meridian.
fn line(from: [f64; 2], to: [f64; 2]) -> String {
    let (mut from, mut to) = (on_globe(from), on_globe(to));
    // That meridian has two names, and an end on it takes the one on the other end's side.
    if from[0].abs() == 180.0 {
        from[0] = from[0].copysign(to[0]);
    } else if to[0].abs() == 180.0 {
        to[0] = to[0].copysign(from[0]);
    }
    let eastward = to[0] - from[0];
    if eastward.abs() <= 180.0 {
        return format!(r#"{{"type":"LineString","coordinates":[{from:?},{to:?}]}}"#);
    }
    let edge = -180.0 * eastward.signum();
    let latitude = from[1] + (to[1] - from[1]) * (edge - from[0]) / (eastward + 2.0 * edge);
    let parts = [[from, [edge, latitude]], [[-edge, latitude], to]];
    format!(r#"{{"type":"MultiLineString","coordinates":{parts:?}}}"#)
}

struct OrNull<T>(Option<T>);

impl<T: Display> Display for OrNull<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(f),
            None => f.write_str("null"),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_link_across_the_pacific_is_cut() {
        let line = super::line([170.0, 0.0], [-150.0, 40.0]);
        let parts = "[[[170.0, 0.0], [180.0, 10.0]], [[-180.0, 10.0], [-150.0, 40.0]]]";
        assert!(line.contains(parts), "{line}");
    }

    #[test]
    fn either_name_of_a_meridian_gives_the_short_line() {
        for (from, to, expected) in [
            (
                170.0,
                210.0,
                "[[[170.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-150.0, 4.0]]]",
            ),
            (360.0, -1.0, "[[0.0, 0.0],[-1.0, 4.0]]"),
            (180.0, -180.0, "[[-180.0, 0.0],[-180.0, 4.0]]"),
            (170.0, -180.0, "[[170.0, 0.0],[180.0, 4.0]]"),
        ] {
            let line = super::line([from, 0.0], [to, 4.0]);
            assert!(line.contains(expected), "{line}");
        }
    }
}
