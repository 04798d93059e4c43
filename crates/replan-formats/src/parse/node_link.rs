//! Node-link JSON, as NetworkX, D3, Cytoscape, Graphology and NetJSON write it.

use std::borrow::Cow;

use replan_graph::SiteId;

use super::json::Json;
use crate::assumption::Notes;
use crate::draft::{Attributes, Draft};
use crate::text::Text;
use crate::{AssumptionKind, Error};

/// Keys whose object holds more attributes of the same node or link.
const WRAPPERS: [&str; 5] = ["data", "attributes", "properties", "metadata", "position"];
/// What identifies a node that has no `id`, best first.
const OTHER_IDS: [&str; 5] = ["key", "node", "site", "name", "label"];

/// Inlined, the lengths are constants, and most keys fail on those alone.
#[inline(always)]
fn is_any(key: &str, names: &[&str]) -> bool {
    (names.iter())
        .any(|&name| key.len() == name.len() && (key == name || key.eq_ignore_ascii_case(name)))
}

/// Whether `key` holds the nodes or the links of a network.
pub(crate) fn is_list(key: &str) -> bool {
    is_any(key, &["nodes", "vertices", "sites", "edges", "links"])
}

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let mut reader = Reader {
        json: Json::new(text),
        draft: Draft::new(text),
        has_nodes: false,
        has_links: false,
        directed: false,
        ids_are_words: true,
        used_positions: false,
    };
    match reader.json.peek() {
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
    Ok(draft)
}

struct Reader<'a> {
    json: Json<'a>,
    draft: Draft<'a>,
    has_nodes: bool,
    has_links: bool,
    directed: bool,
    /// Whether no id could be mistaken for a position in the list of nodes.
    ids_are_words: bool,
    used_positions: bool,
}

impl<'a> Reader<'a> {
    fn network(&mut self, is_outermost: bool) -> Result<(), Error> {
        let mut members = self.json.object()?;
        let mut early_links = Vec::new();
        while let Some(key) = self.json.key(&mut members)? {
            let first = self.json.peek();
            if is_any(&key, &["edges", "links"]) && first == b'[' {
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
                let value = self.json.value()?;
                self.directed |=
                    key.eq_ignore_ascii_case("directed") && is_any(&value, &["true", "1"]);
                self.directed |= key == "type" && value == "directed";
            }
        }
        // Sites are numbered in the order of the nodes, wherever the links stand.
        let end = self.json.at;
        for at in early_links {
            self.json.at = at;
            self.links()?;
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

    fn node(&mut self, mut id: Option<Cow<'a, str>>) -> Result<(), Error> {
        let (at, row) = (self.json.at, self.draft.ids.len());
        let mut other_id: Option<(usize, Cow<'a, str>)> = None;
        if self.json.peek() == b'{' {
            let attributes = &mut self.draft.site_attributes;
            record(&mut self.json, attributes, row, true, &mut |key, json| {
                if id.is_none() && is_any(key, &["id"]) {
                    id = Some(identifier(json)?);
                    return Ok(true);
                }
                if id.is_none()
                    && let Some(rank) = OTHER_IDS.iter().position(|name| is_any(key, &[name]))
                    && other_id.as_ref().is_none_or(|(best, _)| rank < *best)
                {
                    other_id = Some((rank, identifier(&mut json.clone())?));
                }
                Ok(false)
            })?;
        } else {
            let value = identifier(&mut self.json)?;
            id.get_or_insert(value);
        }
        let id = id.or(other_id.map(|(_, id)| id));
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
            let (at, row) = (self.json.at, self.draft.links.len());
            let mut ends = [None, None];
            let mut read_end = |end: usize, json: &mut Json<'a>| {
                let is_number = json.peek().is_ascii_digit();
                let id = identifier(json)?;
                if ends[end].replace((id, is_number)).is_some() {
                    return Err(json
                        .text
                        .invalid(at, "this link names one of its ends twice"));
                }
                Ok(true)
            };
            let attributes = &mut self.draft.link_attributes;
            if self.json.peek() == b'[' {
                tuple(&mut self.json, attributes, row, &mut read_end)?;
            } else {
                record(
                    &mut self.json,
                    attributes,
                    row,
                    true,
                    &mut |key, json| match key {
                        _ if is_any(key, &["source", "from", "src"]) => read_end(0, json),
                        _ if is_any(key, &["target", "to", "dst", "dest", "destination"]) => {
                            read_end(1, json)
                        }
                        _ => Ok(false),
                    },
                )?;
            }
            let [Some(from), Some(to)] = ends.map(|end| end.filter(|end| !end.0.is_empty())) else {
                return Err(self
                    .json
                    .text
                    .invalid(at, "a link needs a \"source\" and a \"target\""));
            };
            let (from, to) = (self.end(&from.0, from.1), self.end(&to.0, to.1));
            self.draft.link(from, to, false, at);
        }
        Ok(())
    }

    fn end(&mut self, id: &str, is_number: bool) -> SiteId {
        if is_number
            && self.has_nodes
            && self.ids_are_words
            && let Some(position) = id.parse().ok().filter(|&at| at < self.draft.ids.len())
        {
            self.used_positions = true;
            return SiteId::new(position);
        }
        self.draft.site(id)
    }
}

/// An id. NetworkX writes a tuple as an array, whose blanks depend on the indentation.
#[inline]
fn identifier<'a>(json: &mut Json<'a>) -> Result<Cow<'a, str>, Error> {
    match json.peek() {
        b'[' => Ok(json.value()?.split_whitespace().collect::<String>().into()),
        _ => json.value(),
    }
}

/// Reads an object into `row` of `attributes`, but for the values that `claim` reads itself.
fn record<'a>(
    json: &mut Json<'a>,
    attributes: &mut Attributes<'a>,
    row: usize,
    is_outermost: bool,
    claim: &mut impl FnMut(&str, &mut Json<'a>) -> Result<bool, Error>,
) -> Result<(), Error> {
    let mut members = json.object()?;
    while let Some(key) = json.key(&mut members)? {
        let at = json.at;
        if is_outermost && json.peek() == b'{' && is_any(&key, &WRAPPERS) {
            record(json, attributes, row, false, claim)?;
        } else if !claim(&key, json)? {
            attributes.set(&key, row, &json.value()?, at)?;
        }
    }
    Ok(())
}

/// Reads a link written `[source, target]`, then perhaps its length or an object of attributes.
fn tuple<'a>(
    json: &mut Json<'a>,
    attributes: &mut Attributes<'a>,
    row: usize,
    read_end: &mut impl FnMut(usize, &mut Json<'a>) -> Result<bool, Error>,
) -> Result<(), Error> {
    let mut members = json.array()?;
    let mut position = 0;
    while json.more(&mut members)? {
        let at = json.at;
        match (position, json.peek()) {
            (0 | 1, _) => drop(read_end(position, json)?),
            (2, b'{') => record(json, attributes, row, false, &mut |_, _| Ok(false))?,
            (2, _) => attributes.set("length", row, &json.value()?, at)?,
            _ => {
                return Err(json
                    .text
                    .expected(at, "a link of source, target and length"));
            }
        }
        position += 1;
    }
    Ok(())
}
