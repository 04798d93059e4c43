//! The network with its placement, as GeoJSON (RFC 7946).

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use replan_model::{CoordinateSystem, Placement, Problem};

use super::{links, point, sites};
use crate::wording::is_unprintable;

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
    let id = |site| Quoted(problem.network().names().id(site));
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    for (at, site) in sites(problem, placement).enumerate() {
        let geometry =
            (site.point).map(|point| format!(r#"{{"type":"Point","coordinates":{point:?}}}"#));
        write!(
            out,
            "{}\n{{\"type\":\"Feature\",\"geometry\":{},\"properties\":{{\"kind\":\"site\",\"id\":{},\
             \"label\":{},\"reads\":{},\"writes\":{},\"storage\":{},\"replica\":{},\"served_by\":{},\
             \"replica_distance\":{}}}}}",
            if at == 0 { "" } else { "," },
            OrNull(geometry),
            Quoted(site.id),
            OrNull(site.label.map(Quoted)),
            site.reads,
            site.writes,
            site.storage,
            site.holds_replica,
            OrNull(site.server.map(|(replica, _)| id(replica))),
            OrNull(site.server.map(|(_, distance)| distance)),
        )?;
    }
    for ([a, b], length, in_tree) in links(problem, placement) {
        let ends = point(problem, a).zip(point(problem, b));
        write!(
            out,
            ",\n{{\"type\":\"Feature\",\"geometry\":{},\"properties\":{{\"kind\":\"link\",\"source\":{},\
             \"target\":{},\"length\":{length},\"write_tree\":{in_tree}}}}}",
            OrNull(ends.map(|(from, to)| line(from, to))),
            id(a),
            id(b),
        )?;
    }
    writeln!(out, "\n]}}")
}

/// The short way round, cut in two where it crosses the 180th meridian.
fn line(from: [f64; 2], to: [f64; 2]) -> String {
    let eastward = to[0] - from[0];
    if !(180.0..360.0).contains(&eastward.abs()) {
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

struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            match matches!(c, '"' | '\\') || is_unprintable(c) {
                true => write!(f, "\\u{:04x}", u32::from(c))?,
                false => f.write_char(c)?,
            }
        }
        f.write_char('"')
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
}
