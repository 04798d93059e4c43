//! `.td` files: `s td BAGS LARGEST VERTICES`, then `b BAG VERTEX…` lines, then the tree's edges.

use std::io::{self, Write};

use replan_graph::{Graph, Names, SiteId};
use replan_treewidth::TreeDecomposition;

use super::lines::{Line, lines};
use super::numbering::{Numbering, site_comment};
use crate::wording::quoted;
use crate::{Error, ErrorKind, Source};

const HEADER: &str = "\"s td BAGS LARGEST VERTICES\"";

/// A file that agrees with its own header. Vertices and bags are numbered from 0.
struct Parsed {
    vertices: usize,
    /// Where each bag is in `members`.
    bags: Vec<std::ops::Range<usize>>,
    members: Vec<u32>,
    edges: Vec<(usize, usize)>,
}

fn parse<'a>(source: &Source, lines: impl Iterator<Item = Line<'a>>) -> Result<Parsed, Error> {
    let mut lines = lines.filter(|line| !line.rest.starts_with(b"c"));
    let Some(mut header) = lines.next() else {
        let message = format!("the file is empty: it has no line {HEADER}");
        return Err(Error::new(ErrorKind::Syntax, &source.name, message));
    };
    if !(header.take("s") && header.take("td")) {
        return Err(header.error(format!("a PACE decomposition must begin with {HEADER}")));
    }
    let bag_count = header.count("the number of bags")?;
    let largest = header.count("the size of the largest bag")?;
    let vertices = header.count("the number of vertices")?;
    header.end()?;
    if bag_count > source.bytes.len() / 3 || vertices > source.bytes.len() {
        return Err(header.error(format!(
            "the file is too short for {bag_count} bags and {vertices} vertices"
        )));
    }

    let mut bags = vec![None; bag_count];
    let (mut members, mut edges, mut bag) = (Vec::new(), Vec::new(), Vec::new());
    for mut line in lines {
        if line.rest.is_empty() {
            return Err(line.blank_error());
        } else if line.take("s") {
            return Err(line.error("there is a second \"s\" line"));
        } else if !line.take("b") {
            edges.push(line.pair("a bag's number", bag_count)?);
            continue;
        } else if !edges.is_empty() {
            return Err(line.error("all bags must come before the edges of the tree"));
        }
        let index = line.index("a bag's number", bag_count)?;
        while !line.rest.is_empty() {
            bag.push(line.index("a vertex", vertices)? as u32);
        }
        bag.sort_unstable();
        bag.dedup();
        if bags[index]
            .replace(members.len()..members.len() + bag.len())
            .is_some()
        {
            return Err(line.error(format!("bag {} appears twice", index + 1)));
        }
        members.append(&mut bag);
    }
    if let Some(index) = bags.iter().position(Option::is_none) {
        let missing = index + 1;
        return Err(header.error(format!(
            "the number of bags is given as {bag_count}, but bag {missing} is missing"
        )));
    }
    let bags: Vec<_> = bags.into_iter().flatten().collect();
    let found = bags.iter().map(|bag| bag.len()).max().unwrap_or(0);
    if found != largest {
        return Err(header.error(format!(
            "the size of the largest bag is given as {largest}, but is {found}"
        )));
    }
    Ok(Parsed {
        vertices,
        bags,
        members,
        edges,
    })
}

impl Parsed {
    /// The validated decomposition in which vertex `v` is `sites[v]`.
    fn of(
        self,
        graph: &Graph,
        sites: &[SiteId],
        name: impl Fn(SiteId) -> String,
        file: &str,
    ) -> Result<TreeDecomposition, Error> {
        let bags = self
            .bags
            .into_iter()
            .map(|bag| self.members[bag].iter().map(|&v| sites[v as usize]));
        TreeDecomposition::new(bags, self.edges)
            .and_then(|found| found.validate(graph).map(|()| found))
            .map_err(|why| Error::new(ErrorKind::Value, file, why.describe(name, 1)))
    }

    fn check_vertex_count(&self, graph: &Graph, file: &str) -> Result<(), Error> {
        let (declared, actual) = (self.vertices, graph.site_count());
        if declared == actual {
            return Ok(());
        }
        let message =
            format!("the decomposition is for {declared} vertices, but the graph has {actual}");
        Err(Error::new(ErrorKind::Value, file, message))
    }

    /// Adds a vertex in a bag of its own.
    fn add_lone_vertex(&mut self) {
        if !self.bags.is_empty() {
            self.edges.push((0, self.bags.len()));
        }
        self.bags.push(self.members.len()..self.members.len() + 1);
        self.members.push(self.vertices as u32);
        self.vertices += 1;
    }
}

/// Reads a `.td` file strictly, and checks that it decomposes `graph`. Vertex `v` is site `v - 1`.
pub fn read_decomposition(source: Source, graph: &Graph) -> Result<TreeDecomposition, Error> {
    let source = source.unpacked()?;
    let parsed = parse(&source, lines(&source))?;
    parsed.check_vertex_count(graph, &source.name)?;
    let sites: Vec<SiteId> = graph.sites().collect();
    parsed.of(
        graph,
        &sites,
        |site| (site.index() + 1).to_string(),
        &source.name,
    )
}

/// Reads a `.td` file for a network with these `names`, and checks that it decomposes `graph`.
///
/// Blank lines are allowed. Comments of the form `c site 3 "oslo"` say which site each vertex is,
/// and a site without links may then be left out. Without them, vertices are numbered as by
/// [`write_decomposition`].
pub fn read_network_decomposition(
    source: Source,
    graph: &Graph,
    names: &Names,
) -> Result<TreeDecomposition, Error> {
    let source = source.unpacked()?;
    let mut parsed = parse(&source, lines(&source).filter(|line| !line.rest.is_empty()))?;
    let sites = match named_sites(&source, parsed.vertices, names)? {
        Some(mut sites) => {
            let mut named = vec![false; graph.site_count()];
            sites.iter().for_each(|site| named[site.index()] = true);
            for site in graph
                .sites()
                .filter(|&v| !named[v.index()] && graph.neighbours(v).is_empty())
            {
                sites.push(site);
                parsed.add_lone_vertex();
            }
            sites
        }
        None => {
            parsed.check_vertex_count(graph, &source.name)?;
            Numbering::new(names).sites()
        }
    };
    parsed.of(graph, &sites, |site| quoted(names.id(site)), &source.name)
}

/// The site of each vertex, if the file has comments that name them.
fn named_sites(
    source: &Source,
    vertices: usize,
    names: &Names,
) -> Result<Option<Vec<SiteId>>, Error> {
    let mut sites = Vec::new();
    for mut line in lines(source) {
        let Some((number, id)) = site_comment(&mut line) else {
            continue;
        };
        let site = names
            .find(&id)
            .map_err(|why| Error::new(ErrorKind::Value, &source.name, why).on_line(line.number))?;
        if number != sites.len() + 1 {
            return Err(line.error(format!(
                "the site of vertex {} should be named next",
                sites.len() + 1
            )));
        }
        sites.push(site);
    }
    if !sites.is_empty() && sites.len() != vertices {
        let message = format!(
            "the comments name {} sites for {vertices} vertices",
            sites.len()
        );
        return Err(Error::new(ErrorKind::Value, &source.name, message));
    }
    Ok(Some(sites).filter(|sites| !sites.is_empty()))
}

/// Writes a `.td` file for the network with these `names`.
///
/// If the ids are the numbers from 1 in some order, they are the vertices. Otherwise sites are
/// numbered by position, and a comment `c site 3 "oslo"` gives the id of each.
pub fn write_decomposition(
    mut out: impl Write,
    decomposition: &TreeDecomposition,
    names: &Names,
) -> io::Result<()> {
    let numbering = Numbering::new(names);
    numbering.write_comments(&mut out)?;
    let largest = decomposition.bags().map(<[_]>::len).max().unwrap_or(0);
    writeln!(
        out,
        "s td {} {largest} {}",
        decomposition.bag_count(),
        names.len()
    )?;
    for (index, bag) in decomposition.bags().enumerate() {
        write!(out, "b {}", index + 1)?;
        for &site in bag {
            write!(out, " {}", numbering.number(site))?;
        }
        writeln!(out)?;
    }
    for (a, b) in decomposition.edges() {
        writeln!(out, "{} {}", a + 1, b + 1)?;
    }
    Ok(())
}
