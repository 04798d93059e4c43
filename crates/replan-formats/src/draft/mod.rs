//! What a file says, before any rule is applied. Every reader fills in a [`Draft`].

mod attributes;
mod columns;
mod groups;
mod ids;
mod settings;
mod sides;
mod values;

use replan_graph::{Graph, Link, Names, SiteId, nearest_names};
use replan_model::{CoordinateSystem, Decimal, PointDistance, WritePolicy};

pub(crate) use self::attributes::{Attributes, Cell, ColumnId, Value};
pub(crate) use self::columns::Columns;
pub(crate) use self::ids::Ids;
pub(crate) use self::values::{Reading, mean};
use crate::synonyms::LABEL;
use crate::text::Text;
use crate::wording::{listed, quoted};
use crate::{Error, ErrorKind};

/// The place of a site that a link has named, but that is not declared yet.
const UNDECLARED: u32 = u32::MAX;

/// A link as the file gives it.
#[derive(Clone, Copy)]
pub(crate) struct DraftLink {
    pub from: SiteId,
    pub to: SiteId,
    pub at: u32,
    pub directed: bool,
}

/// What gives the distances between the sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Links,
    /// Links that the format means as final costs.
    Pairs,
    /// Each link is a cell, from a client to a candidate. The first `clients` sites are the rows.
    Rectangle {
        clients: usize,
    },
    /// There are no links, and every site has coordinates.
    Points,
}

pub(crate) struct Draft<'a> {
    pub text: Text<'a>,
    pub shape: Shape,
    pub ids: Ids,
    /// Where each site was declared.
    declared_at: Vec<u32>,
    pub links: Vec<DraftLink>,
    /// Each link's length, where the numbers came from memory and not as an attribute's text.
    pub lengths: Option<Vec<Decimal>>,
    /// The points that each link runs through, if the file draws that.
    pub courses: Vec<Vec<[f64; 2]>>,
    pub site_attributes: Attributes<'a>,
    pub link_attributes: Attributes<'a>,
    /// What the file says its `x` and `y` mean.
    pub coordinates: Option<CoordinateSystem>,
    /// The attribute that this format keeps lengths in, when none has a usual name.
    pub fallback_length: Option<&'static str>,
    /// The column of a table that holds the lengths by its position, as it has no true name.
    pub unnamed_length: Option<String>,
    /// How the format makes lengths of the distances between coordinates.
    pub rounding: PointDistance,
    /// The attribute that says how much of a capacity one request of a site takes.
    pub request_size: Option<String>,
    /// The number of replicas that the file asks for.
    pub replica_count: Option<usize>,
    /// How the file says that writes travel.
    pub write_policy: Option<WritePolicy>,
    /// The attribute that the file says is its links' second measure.
    pub latency: Option<String>,
    /// The attribute that is `true` at the sites that can hold a replica, unless all can.
    pub candidate_marks: Option<String>,
    /// Whether the rows are JSON's outer keys, which pandas would mean as columns.
    pub may_be_turned: bool,
    /// The parts that the reader has no use for, each as its kind and its name.
    pub passed_over: Vec<(&'static str, String)>,
}

impl<'a> Draft<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self {
            text,
            shape: Shape::Links,
            ids: Ids::default(),
            declared_at: Vec::new(),
            links: Vec::new(),
            lengths: None,
            courses: Vec::new(),
            site_attributes: Attributes::new(text),
            link_attributes: Attributes::new(text),
            coordinates: None,
            fallback_length: None,
            unnamed_length: None,
            rounding: PointDistance::Unrounded,
            request_size: None,
            replica_count: None,
            write_policy: None,
            latency: None,
            candidate_marks: None,
            may_be_turned: false,
            passed_over: Vec::new(),
        }
    }

    /// The site with this id, which is added if it is new.
    #[inline]
    pub fn site(&mut self, id: &str) -> SiteId {
        self.ids.get(id).unwrap_or_else(|| {
            self.declared_at.push(UNDECLARED);
            self.ids.add(id)
        })
    }

    /// As [`site`](Self::site), for formats in which each site is declared exactly once.
    pub fn declare(&mut self, id: &str, at: usize) -> Result<SiteId, Error> {
        if id.is_empty() {
            return Err(self.text.invalid(at, "this node has no id"));
        }
        let site = self.site(id);
        match std::mem::replace(&mut self.declared_at[site.index()], at as u32) {
            UNDECLARED => Ok(site),
            first => {
                let (id, line) = (quoted(id), self.text.line(first as usize));
                let message =
                    format!("the id {id} is already used on line {line}; ids must differ");
                Err(self.text.invalid(at, message))
            }
        }
    }

    /// Adds a rectangle's candidate, after all its clients.
    pub fn candidate(&mut self, id: &str) -> SiteId {
        self.declared_at.push(0);
        self.ids.add_apart(id)
    }

    /// Records a part of the file that nothing is taken from.
    pub fn pass_over(&mut self, kind: &'static str, name: &str) {
        if self.passed_over.last().is_none_or(|last| last.1 != name) {
            self.passed_over.push((kind, name.to_owned()));
        }
    }

    /// Adds a link and returns its row.
    #[inline]
    pub fn link(&mut self, from: SiteId, to: SiteId, directed: bool, at: usize) -> usize {
        let at = at as u32;
        self.links.push(DraftLink {
            from,
            to,
            at,
            directed,
        });
        self.links.len() - 1
    }

    /// Which of so many sites are linked.
    pub fn graph_of(&self, sites: usize) -> Result<Graph, Error> {
        let links = self
            .links
            .iter()
            .map(|link| Link::new(link.from, link.to, 1));
        Graph::new(sites, links)
            .map_err(|error| Error::new(ErrorKind::Limit, self.text.name, error))
    }

    /// Refuses a link to a site that was never declared.
    pub fn check_declared(&self) -> Result<(), Error> {
        let declared = |site: SiteId| self.declared_at[site.index()] != UNDECLARED;
        for link in &self.links {
            let Some(site) = [link.from, link.to].into_iter().find(|&end| !declared(end)) else {
                continue;
            };
            let id = |site| self.ids.names.id(site);
            let known = (0..self.ids.len())
                .map(SiteId::new)
                .filter(|&site| declared(site));
            let nearest = nearest_names(id(site), known.map(id));
            let message = format!(
                "a link ends at {}, but no node has that id; the nearest ids are {}",
                quoted(id(site)),
                listed(nearest.iter().map(|name| quoted(name)), nearest.len(), 5)
            );
            return Err(self.text.invalid(link.at as usize, message));
        }
        Ok(())
    }

    /// The ids with their labels, if the sites have any here or among the attributes of `clients`.
    pub fn labelled_names(&self, clients: Option<&Attributes<'_>>) -> Option<Names> {
        let mut labels = Vec::new();
        for layer in [&self.site_attributes].into_iter().chain(clients) {
            if let Some(&(_, column)) = layer.candidates(&LABEL).first() {
                layer.mark(column, "labels");
                labels.resize(self.ids.len(), None);
                (layer.cells(column)).for_each(|cell| labels[cell.row] = Some(cell.text.trim()));
            }
        }
        labels.first()?;
        let mut names = Names::default();
        for (site, label) in labels.into_iter().enumerate() {
            let id = self.ids.names.id(SiteId::new(site));
            names.push(id, label.filter(|&label| label != id));
        }
        Some(names)
    }
}
