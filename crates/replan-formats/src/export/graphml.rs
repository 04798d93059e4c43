//! The network with its workload and placement, as GraphML.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use replan_model::{CoordinateSystem, Placement, Problem};

use super::view::{id, links, settings, shares_as_json, sites};

use crate::wording::is_unprintable;

/// Writes the network so that it reads back as the same problem. Each node also has `replica`,
/// `served_by` and `replica_distance`, each edge `write_tree`, and the graph `total_cost`. A primary
/// adds `primary`, and capacities `replica_load`, `replica_capacity` and `shares`.
pub fn write_graphml(
    mut out: impl Write,
    problem: &Problem,
    placement: &Placement,
) -> io::Result<()> {
    let (out, names) = (&mut out, problem.network().names());
    let axes: &[&str] = match problem.network().coordinates().map(|at| at.system) {
        Some(CoordinateSystem::Degrees) => &["longitude", "latitude"],
        Some(_) => &["x", "y"],
        None => &[],
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#
    )?;
    let (network, settings) = (problem.network(), settings(problem));
    let has_capacities = problem.constraints().capacity().is_some();
    let keys_if = |wanted: bool, keys: &'static [&'static str]| if wanted { keys } else { &[] };
    for (owner, kind, keys) in [
        ("graph", "double", &["total_cost"][..]),
        (
            "graph",
            "string",
            &Vec::from_iter(settings.iter().map(|it| it.0).chain(["crs"])),
        ),
        (
            "node",
            "boolean",
            keys_if(network.candidates().is_some(), &["candidate"]),
        ),
        (
            "node",
            "double",
            keys_if(network.request_sizes().is_some(), &["request_size"]),
        ),
        (
            "edge",
            "double",
            keys_if(network.latencies().is_some(), &["latency"]),
        ),
        ("node", "string", &["label", "served_by"]),
        ("node", "boolean", &["replica"]),
        (
            "node",
            "double",
            &["reads", "writes", "storage", "replica_distance"],
        ),
        ("node", "double", axes),
        (
            "node",
            "boolean",
            keys_if(placement.primary.is_some(), &["primary"]),
        ),
        (
            "node",
            "double",
            keys_if(has_capacities, &["replica_load", "replica_capacity"]),
        ),
        ("node", "string", keys_if(problem.may_split(), &["shares"])),
        ("edge", "double", &["length"]),
        ("edge", "boolean", &["write_tree"]),
    ] {
        for key in keys {
            writeln!(
                out,
                r#"<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>"#
            )?;
        }
    }
    // In a table the two directions stay apart.
    let edges = if problem.network().is_routed() {
        "undirected"
    } else {
        "directed"
    };
    write!(out, r#"<graph edgedefault="{edges}">"#)?;
    data(out, "total_cost", placement.cost.total)?;
    settings
        .iter()
        .try_for_each(|(key, value)| data(out, key, value))?;
    if axes == ["x", "y"] {
        // Without this, a small drawing would be taken for degrees.
        data(out, "crs", "plane")?;
    }
    for site in sites(problem, placement) {
        write!(out, "\n<node id=\"{}\">", Escaped(&site.id))?;
        if let Some(label) = site.label {
            data(out, "label", Escaped(label))?;
        }
        for (axis, value) in axes.iter().zip(site.point.into_iter().flatten()) {
            data(out, axis, value)?;
        }
        data(out, "reads", site.reads)?;
        data(out, "writes", site.writes)?;
        data(out, "storage", site.storage)?;
        site.is_candidate
            .map_or(Ok(()), |it| data(out, "candidate", it))?;
        site.request_size
            .map_or(Ok(()), |it| data(out, "request_size", it))?;
        data(out, "replica", site.holds_replica)?;
        if let Some((replica, distance)) = site.server {
            data(out, "served_by", Escaped(names.id(replica)))?;
            data(out, "replica_distance", distance)?;
        }
        if let Some(is_primary) = site.is_primary {
            data(out, "primary", is_primary)?;
        }
        if let Some([load, capacity]) = site.usage {
            data(out, "replica_load", load)?;
            data(out, "replica_capacity", capacity)?;
        }
        if let Some(shares) = shares_as_json(&site.shares) {
            data(out, "shares", Escaped(&shares))?;
        }
        write!(out, "</node>")?;
    }
    for (ends, length, latency, in_tree) in links(problem, placement) {
        let ends = ends.map(|end| id(problem, end));
        let [source, target] = ends.each_ref().map(|end| Escaped(end));
        write!(out, "\n<edge source=\"{source}\" target=\"{target}\">")?;
        data(out, "length", length)?;
        latency.map_or(Ok(()), |it| data(out, "latency", it))?;
        data(out, "write_tree", in_tree)?;
        write!(out, "</edge>")?;
    }
    writeln!(out, "\n</graph>\n</graphml>")
}

fn data(out: &mut impl Write, key: &str, value: impl Display) -> io::Result<()> {
    write!(out, r#"<data key="{key}">{value}</data>"#)
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\t' | '\n' | '\r' => write!(f, "&#{};", u32::from(c)),
            // XML has no way to hold these, not even as references.
            ..' ' | '\u{fffe}' | '\u{ffff}' => write!(f, "{}", c.escape_default()),
            _ if is_unprintable(c) => write!(f, "&#{};", u32::from(c)),
            _ => f.write_char(c),
        })
    }
}
