//! Node-link JSON, as NetworkX, D3, Cytoscape, Graphology and NetJSON write it.

use std::borrow::Cow;

use hashbrown::HashMap;
use replan_graph::SiteId;

use super::json::Json;
use super::json_neighbours;
use super::json_record::{self as record, Id, is_any, is_list};
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::text::Text;
use crate::{AssumptionKind, Error};

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    if let Some(read) = json_neighbours::read(text) {
        return read;
    }
    let mut reader = Reader {
        json: Json::new(text),
        draft: Draft::new(text),
        has_nodes: false,
        has_links: false,
        has_elements: false,
        directed: false,
        ids_are_words: true,
        used_positions: false,
        by_value: None,
    };
    match reader.json.peek() {
        b'[' if starts_with_element(reader.json.clone()) => reader.elements()?,
        b'[' => reader.links()?,
        _ => reader.network(true)?,
    }
    reader.json.finish()?;
    let mut draft = reader.draft;
    if reader.has_nodes {
        draft.check_declared()?;
    }
    // One lone site needs no links, but a misspelt key must not pass for a network without any.
    if !reader.has_links && (!reader.has_nodes || draft.ids.len() > 1) {
        return Err(text.invalid(0, "there is no \"edges\" or \"links\" list; add one"));
    }
    for link in &mut draft.links {
        link.directed = reader.directed;
    }
    if reader.used_positions {
        let message = "links give their ends as numbers that are no node's id, \
                       so they are positions in the list of nodes, from 0";
        notes.add(AssumptionKind::Layout, message);
    }
    // Cytoscape draws a box around the nodes that name it as their parent.
    if let Some(parents) = (draft.site_attributes.find("parent")).filter(|_| reader.has_elements) {
        draft.site_attributes.mark(parents, "groups");
        let parents = draft.site_attributes.cells(parents);
        let groups: Vec<_> = parents
            .filter_map(|cell| draft.ids.get(cell.text))
            .collect();
        draft.remove_groups(&groups, notes);
    }
    Ok(draft)
}

/// Whether an array's first member is wrapped as Cytoscape's elements are.
fn starts_with_element(mut json: Json<'_>) -> bool {
    let mut is_wrapped = false;
    let read = json.array().and_then(|_| {
        record::members(&mut json, |_, wrapper, json| {
            is_wrapped |= wrapper == Some("data");
            json.value().map(drop)
        })
    });
    read.is_ok() && is_wrapped
}

struct Reader<'a> {
    json: Json<'a>,
    draft: Draft<'a>,
    has_nodes: bool,
    has_links: bool,
    /// Whether this is Cytoscape's form.
    has_elements: bool,
    directed: bool,
    /// Whether no id could be mistaken for a position in the list of nodes.
    ids_are_words: bool,
    used_positions: bool,
    /// The sites by their `value`, once a link has needed that.
    by_value: Option<HashMap<String, SiteId>>,
}

impl<'a> Reader<'a> {
    fn network(&mut self, is_outermost: bool) -> Result<(), Error> {
        let mut members = self.json.object()?;
        let (mut early_links, mut adjacency) = (Vec::new(), None);
        while let Some(key) = self.json.key(&mut members)? {
            let first = self.json.peek();
            self.has_elements |= key == "elements";
            if key == "elements" && first == b'[' {
                self.elements()?;
            } else if key == "adjacency" && first == b'[' {
                adjacency = Some(self.json.at);
                self.json.value()?;
            } else if is_any(&key, &["edges", "links"]) && first == b'[' {
                if self.has_nodes {
                    self.links()?;
                } else {
                    early_links.push(self.json.at);
                    self.json.value()?;
                }
            } else if is_list(&key)
                && matches!(first, b'[' | b'{')
                && !is_any(&key, &["edges", "links"])
            {
                self.nodes()?;
            } else if is_any(&key, &["graph", "elements", "options"])
                && first == b'{'
                && is_outermost
            {
                self.network(false)?;
            } else {
                let (at, is_empty) = (
                    self.json.at,
                    matches!(self.json.nesting(), [b'[' | b'{', 0]),
                );
                let value = self.json.value()?;
                self.directed |=
                    key.eq_ignore_ascii_case("directed") && is_any(&value, &["true", "1"]);
                self.directed |= key == "type" && value == "directed";
                if !is_empty && !is_any(&key, &["directed", "multigraph", "type", "multi"]) {
                    self.draft.setting(&key, &value, at)?;
                }
            }
        }
        // Sites are numbered in the order of the nodes, wherever the links stand.
        let end = self.json.at;
        for at in early_links {
            self.json.at = at;
            self.links()?;
        }
        if let Some(at) = adjacency.filter(|_| !self.has_links) {
            (self.json.at, self.has_links) = (at, true);
            json_neighbours::adjacency(&mut self.json, &mut self.draft, self.directed)?;
        }
        self.json.at = end;
        Ok(())
    }

    fn nodes(&mut self) -> Result<(), Error> {
        self.has_nodes = true;
        if self.json.peek() == b'{' {
            let mut members = self.json.object()?;
            while let Some(id) = self.json.key(&mut members)? {
                self.node(Some(id))?;
            }
        } else {
            let mut members = self.json.array()?;
            while self.json.more(&mut members)? {
                self.node(None)?;
            }
        }
        Ok(())
    }

    fn node(&mut self, key: Option<Cow<'a, str>>) -> Result<(), Error> {
        let (at, row) = (self.json.at, self.draft.ids.len());
        let attributes = &mut self.draft.site_attributes;
        let own = match self.json.peek() {
            b'{' if key.is_some() => {
                record::all_attributes(&mut self.json, attributes, row).map(|()| None)?
            }
            b'{' => record::node(&mut self.json, attributes, row)?,
            _ => Some(Id::read(&mut self.json)?),
        };
        let id = key.or(own.map(|own| own.text));
        let id = id.unwrap_or_else(|| row.to_string().into());
        self.ids_are_words = self.ids_are_words && id.parse::<i128>().is_err();
        match self.draft.declare(&id, at)?.index() == row {
            true => Ok(()),
            false => Err(self.json.text.invalid(at, "put all the nodes in one list")),
        }
    }

    fn links(&mut self) -> Result<(), Error> {
        self.has_links = true;
        let mut members = self.json.array()?;
        while self.json.more(&mut members)? {
            self.link()?;
        }
        Ok(())
    }

    fn link(&mut self) -> Result<(), Error> {
        let (at, row) = (self.json.at, self.draft.links.len());
        let attributes = &mut self.draft.link_attributes;
        let ends = match self.json.peek() {
            b'[' => record::tuple(&mut self.json, attributes, row)?,
            _ => record::link(&mut self.json, attributes, row)?,
        };
        let [Some(from), Some(to)] = ends.map(|end| end.filter(|end| !end.text.is_empty())) else {
            let message = "a link needs a \"source\" and a \"target\"";
            return Err(self.json.text.invalid(at, message));
        };
        let (from, to) = (self.end(&from), self.end(&to));
        self.draft.link(from, to, false, at);
        Ok(())
    }

    /// Reads Cytoscape's one list of nodes and edges, in which an edge may come before its ends.
    fn elements(&mut self) -> Result<(), Error> {
        (self.has_elements, self.has_links) = (true, true);
        let (mut members, mut edges) = (self.json.array()?, Vec::new());
        while self.json.more(&mut members)? {
            let (at, mut group, mut has_end) = (self.json.at, None, false);
            record::members(&mut self.json, |key, wrapper, json| {
                let value = json.value()?;
                has_end |= record::end_named(&key).is_some();
                if key == "group" && wrapper.is_none() {
                    group = Some(value);
                }
                Ok(())
            })?;
            if group.as_deref() == Some("edges") || (has_end && group.as_deref() != Some("nodes")) {
                edges.push(at);
            } else {
                (self.json.at, self.has_nodes) = (at, true);
                self.node(None)?;
            }
        }
        let end = self.json.at;
        for at in edges {
            self.json.at = at;
            self.link()?;
        }
        self.json.at = end;
        Ok(())
    }

    fn end(&mut self, id: &Id<'_>) -> SiteId {
        if id.is_number
            && self.has_nodes
            && self.ids_are_words
            && let Some(position) = id.text.parse().ok().filter(|&at| at < self.draft.ids.len())
        {
            self.used_positions = true;
            return SiteId::new(position);
        }
        // For Cytoscape, NetworkX makes a text of a tuple in the node's id, but not in a link's end.
        if self.has_elements && id.text.starts_with('[') {
            let nodes = &self.draft.site_attributes;
            let by_value = self.by_value.get_or_insert_with(|| {
                let cells = nodes
                    .find("value")
                    .into_iter()
                    .flat_map(|column| nodes.cells(column));
                cells
                    .map(|cell| {
                        (
                            cell.text.split_whitespace().collect(),
                            SiteId::new(cell.row),
                        )
                    })
                    .collect()
            });
            if let Some(&site) = by_value.get(&*id.text) {
                return site;
            }
        }
        self.draft.site(&id.text)
    }
}
