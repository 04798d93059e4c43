//! NetworkX's JSON forms that list each node's neighbours: `adjacency_data`, `tree_data` and
//! `to_dict_of_lists`.

use std::borrow::Cow;
use std::collections::VecDeque;

use hashbrown::HashSet;
use replan_graph::SiteId;

use super::allowance::Allowance;
use super::json::Json;
use super::json_record::is_list;
use super::json_record::{self as record, Id};
use crate::draft::{Attributes, Draft};
use crate::text::Text;
use crate::{Error, ErrorKind};

/// The forms that are a whole file.
#[derive(Clone, Copy)]
enum Form {
    Tree,
    Lists,
}

pub(super) fn recognises(text: Text<'_>) -> bool {
    matches!(form(text), Ok(Some(_)))
}

/// `None` if the text is in neither form.
pub(super) fn read(text: Text<'_>) -> Option<Result<Draft<'_>, Error>> {
    Some(match form(text).ok()?? {
        Form::Tree => tree(text),
        Form::Lists => lists(text),
    })
}

fn form(text: Text<'_>) -> Result<Option<Form>, Error> {
    let mut json = Json::new(text);
    let (mut members, mut keys, mut all_lists) = (json.object()?, HashSet::new(), true);
    let (mut named, mut has_children) = (HashSet::new(), false);
    while let Some(key) = json.key(&mut members)? {
        let is_array = json.peek() == b'[';
        if is_list(&key) || key == "elements" || (key == "graph" && !is_array) {
            return Ok(None);
        }
        has_children |= key == "children" && is_array;
        all_lists &= is_array;
        if all_lists {
            let (mut items, mut own) = (json.array()?, HashSet::new());
            while json.more(&mut items)? {
                // A list that repeats an item is a row of numbers, or a column of a table.
                all_lists &= json.peek() != b'{';
                all_lists &= own.insert(json.value()?);
            }
            named.extend(own);
            keys.insert(key);
        } else {
            json.value()?;
        }
    }
    // A leaf may be without a list of its own, but numbers that are no site's are lengths.
    let is_site = |item: &Cow<'_, str>| keys.contains(item) || item.parse::<f64>().is_err();
    let are_neighbours = all_lists && !named.is_disjoint(&keys) && named.iter().all(is_site);
    Ok(are_neighbours
        .then_some(Form::Lists)
        .or(has_children.then_some(Form::Tree)))
}

/// Links that may be listed from both ends, and are then one.
#[derive(Default)]
struct Listed(HashSet<(SiteId, SiteId)>);

impl Listed {
    fn is_new(&mut self, from: SiteId, to: SiteId) -> bool {
        if self.0.contains(&(to, from)) {
            return false;
        }
        self.0.insert((from, to));
        true
    }
}

/// Reads a list of neighbours for each of the nodes in `draft`.
pub(super) fn adjacency<'a>(
    json: &mut Json<'a>,
    draft: &mut Draft<'a>,
    directed: bool,
) -> Result<(), Error> {
    let (text, start, count) = (json.text, json.at, draft.ids.len());
    let unequal = || text.invalid(start, "\"adjacency\" needs one list for each of the nodes");
    let (mut lists, mut listed) = (json.array()?, Listed::default());
    for from in (0..count).map(SiteId::new) {
        if !json.more(&mut lists)? {
            return Err(unequal());
        }
        let mut neighbours = json.array()?;
        while json.more(&mut neighbours)? {
            let (at, mut again) = (json.at, json.clone());
            let id = record::node(json, &mut Attributes::new(text), 0)?;
            let id = id.ok_or_else(|| text.invalid(at, "this neighbour has no \"id\""))?;
            let to = draft.site(&id.text);
            if directed || listed.is_new(from, to) {
                let row = draft.link(from, to, false, at);
                record::node(&mut again, &mut draft.link_attributes, row)?;
            }
        }
    }
    match json.more(&mut lists)? {
        true => Err(unequal()),
        false => Ok(()),
    }
}

/// Reads `{site: [neighbour, …]}`.
fn lists(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let (mut json, mut draft, mut listed) = (Json::new(text), Draft::new(text), Listed::default());
    let mut members = json.object()?;
    while let Some(id) = json.key(&mut members)? {
        let (from, mut neighbours) = (draft.declare(&id, json.at)?, json.array()?);
        while json.more(&mut neighbours)? {
            let (at, id) = (json.at, Id::read(&mut json)?);
            if id.text.is_empty() {
                return Err(text.invalid(at, "a site's name is empty; give it one"));
            }
            let to = draft.site(&id.text);
            if listed.is_new(from, to) {
                draft.link(from, to, false, at);
            }
        }
    }
    json.finish().map(|()| draft)
}

/// Reads a node whose `children` are nodes of the same kind.
fn tree(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let (mut json, mut draft) = (Json::new(text), Draft::new(text));
    json.value().and_then(|_| json.finish())?;
    // A node's id may follow its children, so each is scanned once for every node above it.
    let mut allowance = Allowance::new(text);
    let mut waiting = VecDeque::from([(None, 0)]);
    while let Some((parent, at)) = waiting.pop_front() {
        json.at = at;
        let (row, mut children) = (draft.ids.len(), None);
        let id = record::node_with(&mut json, &mut draft.site_attributes, row, |key, json| {
            let is_it = key == "children" && json.peek() == b'[';
            children = children.or(is_it.then_some(json.at));
            is_it
        })?;
        allowance.spend(json.at - at, 1, at).map_err(|_| {
            let message =
                "this tree is nested too deeply for its size; write it as nodes and edges";
            text.error(ErrorKind::Limit, at, message)
        })?;
        let site = draft.declare(&id.map(|id| id.text).unwrap_or_default(), at)?;
        if let Some(parent) = parent {
            draft.link(parent, site, false, at);
        }
        let Some(children) = children else { continue };
        json.at = children;
        let mut members = json.array()?;
        while json.more(&mut members)? {
            waiting.push_back((Some(site), json.at));
            json.value()?;
        }
    }
    Ok(draft)
}
