//! `.gr` files: `p tw VERTICES EDGES`, then one edge a line.

use std::io::{self, Write};

use replan_graph::{Graph, Names};

use super::lines::lines;
use super::numbering::Numbering;
use crate::{Error, ErrorKind, Source};

/// Vertices without edges take memory but no room in the file, so their number needs a limit.
const MAX_VERTICES_BEYOND_BYTES: usize = 1 << 24;
const HEADER: &str = "\"p tw VERTICES EDGES\"";

/// Reads a `.gr` file strictly. Vertex `v` becomes site `v - 1`; loops and repeated edges count
/// toward the declared number and are then dropped.
pub fn read_graph(source: Source) -> Result<Graph, Error> {
    let source = source.unpacked()?;
    let mut lines = lines(&source).filter(|line| !line.rest.starts_with(b"c"));
    let Some(mut header) = lines.next() else {
        let message = format!("the file is empty: it has no line {HEADER}");
        return Err(Error::new(ErrorKind::Syntax, &source.name, message));
    };
    if !(header.take("p") && header.take("tw")) {
        return Err(header.error(format!("a PACE graph must begin with {HEADER}")));
    }
    let vertices = header.count("the number of vertices")?;
    let edges = header.count("the number of edges")?;
    header.end()?;
    if vertices > MAX_VERTICES_BEYOND_BYTES + source.bytes.len() {
        let message = format!(
            "{vertices} vertices are past the limit of {MAX_VERTICES_BEYOND_BYTES} \
             plus one for each byte of the file"
        );
        return Err(Error::new(ErrorKind::Limit, &source.name, message).on_line(header.number));
    }
    let mut pairs = Vec::new();
    for mut line in lines {
        if line.rest.is_empty() {
            return Err(line.blank_error());
        } else if line.take("p") {
            return Err(line.error("there is a second \"p\" line"));
        }
        pairs.push(line.pair("a vertex", vertices)?);
    }
    if pairs.len() != edges {
        let found = pairs.len();
        return Err(header.error(format!(
            "the number of edges is given as {edges}, but is {found}"
        )));
    }
    Graph::unweighted(vertices, pairs)
        .map_err(|why| Error::new(ErrorKind::Limit, &source.name, why))
}

/// Writes a `.gr` file, with the vertices numbered as by [`write_decomposition`](super::write_decomposition).
pub fn write_graph(mut out: impl Write, graph: &Graph, names: &Names) -> io::Result<()> {
    let numbering = Numbering::new(names);
    numbering.write_comments(&mut out)?;
    writeln!(out, "p tw {} {}", graph.site_count(), graph.link_count())?;
    for link in graph.links() {
        writeln!(
            out,
            "{} {}",
            numbering.number(link.a),
            numbering.number(link.b)
        )?;
    }
    Ok(())
}
