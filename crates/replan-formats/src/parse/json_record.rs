//! The object of one node or one link: the keys that identify it, and its attributes.

use std::borrow::Cow;

use super::json::Json;
use crate::Error;
use crate::draft::Attributes;

/// Keys whose object holds more attributes of the same node or link.
const WRAPPERS: [&str; 5] = ["data", "attributes", "properties", "metadata", "position"];
/// What identifies a node that has no `id`, best first.
const OTHER_IDS: [&str; 5] = ["key", "node", "site", "name", "label"];
/// The names of a link's two ends, best pair first.
const ENDS: [[&[&str]; 2]; 3] = [
    [&["source"], &["target"]],
    [&["from"], &["to"]],
    [&["src"], &["dst", "dest", "destination"]],
];

/// Inlined, the lengths are constants, and most keys fail on those alone.
#[inline(always)]
pub(super) fn is_any(key: &str, names: &[&str]) -> bool {
    (names.iter())
        .any(|&name| key.len() == name.len() && (key == name || key.eq_ignore_ascii_case(name)))
}

/// Whether `key` holds the nodes or the links of a network.
pub(super) fn is_list(key: &str) -> bool {
    is_any(key, &["nodes", "vertices", "sites", "edges", "links"])
}

/// An id, as a node or a link gives it.
pub(super) struct Id<'a> {
    pub text: Cow<'a, str>,
    pub is_number: bool,
}

impl<'a> Id<'a> {
    /// NetworkX writes a tuple as an array, whose blanks depend on the indentation.
    #[inline(always)]
    pub fn read(json: &mut Json<'a>) -> Result<Self, Error> {
        let first = json.peek();
        let text = match first {
            b'[' => json.value()?.split_whitespace().collect::<String>().into(),
            _ => json.value()?,
        };
        let is_number = first.is_ascii_digit();
        Ok(Self { text, is_number })
    }
}

/// A key that may hold an id. Of several the lowest rank does, and the others are attributes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    tier: u8,
    name: u8,
    has_capitals: bool,
}

impl Rank {
    fn new(tier: u8, name: usize, key: &str) -> Self {
        let (name, has_capitals) = (name as u8, key.bytes().any(|x| x.is_ascii_uppercase()));
        Self {
            tier,
            name,
            has_capitals,
        }
    }
}

struct Claim<'a> {
    rank: Rank,
    key: Cow<'a, str>,
    id: Id<'a>,
    at: usize,
}

/// Shows `visit` each key of an object and of its wrappers, with the wrapper's name. It must read the value.
#[inline]
pub(super) fn members<'a>(
    json: &mut Json<'a>,
    mut visit: impl FnMut(Cow<'a, str>, Option<&str>, &mut Json<'a>) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut outer = json.object()?;
    while let Some(key) = json.key(&mut outer)? {
        if json.peek() == b'{' && is_any(&key, &WRAPPERS) {
            let mut inner = json.object()?;
            while let Some(inner_key) = json.key(&mut inner)? {
                visit(inner_key, Some(&key), json)?;
            }
        } else {
            visit(key, None, json)?;
        }
    }
    Ok(())
}

/// Reads the claim of `key`, and keeps the better of it and `best` there. Returns the rank that
/// lost, whose value is now an attribute.
#[inline]
fn contest<'a>(
    best: &mut Option<Claim<'a>>,
    (rank, key): (Rank, Cow<'a, str>),
    json: &mut Json<'a>,
    (attributes, row): (&mut Attributes<'a>, usize),
) -> Result<Option<Rank>, Error> {
    let (at, id) = (json.at, Id::read(json)?);
    let mut claim = Claim { rank, key, id, at };
    let Some(held) = best else {
        *best = Some(claim);
        return Ok(None);
    };
    if claim.rank < held.rank {
        std::mem::swap(held, &mut claim);
    }
    attributes.set(&claim.key, row, &claim.id.text, claim.at)?;
    Ok(Some(claim.rank))
}

/// Reads a node's object into `row` of `attributes`, and returns its id.
pub(super) fn node<'a>(
    json: &mut Json<'a>,
    attributes: &mut Attributes<'a>,
    row: usize,
) -> Result<Option<Id<'a>>, Error> {
    node_with(json, attributes, row, |_, _| false)
}

/// As [`node`], passing over the members that `is_own` picks for the caller.
pub(super) fn node_with<'a>(
    json: &mut Json<'a>,
    attributes: &mut Attributes<'a>,
    row: usize,
    mut is_own: impl FnMut(&str, &mut Json<'a>) -> bool,
) -> Result<Option<Id<'a>>, Error> {
    let (mut best, mut other): (_, Option<(usize, Id<'a>)>) = (None, None);
    let mut has_own_key = false;
    members(json, |key, wrapper, json| {
        if is_own(&key, json) {
            return json.value().map(drop);
        }
        if is_any(&key, &["id"]) {
            let tier = wrapper.map_or(0, |name| if name == "data" { 1 } else { 2 });
            let claim = (Rank::new(tier, 0, &key), key);
            return contest(&mut best, claim, json, (attributes, row)).map(drop);
        }
        if let Some(rank) = OTHER_IDS.iter().position(|name| is_any(&key, &[name]))
            && other.as_ref().is_none_or(|(best, _)| rank < *best)
        {
            has_own_key = rank == 0 && wrapper.is_none();
            other = Some((rank, Id::read(&mut json.clone())?));
        }
        let at = json.at;
        attributes.set(&key, row, &json.value()?, at)
    })?;
    // Graphology's links name a node by its `key`, whatever its attributes are called.
    if let Some(inner) = best.take_if(|best| has_own_key && best.rank.tier == 2) {
        attributes.set(&inner.key, row, &inner.id.text, inner.at)?;
    }
    Ok(best.map(|best| best.id).or(other.map(|(_, id)| id)))
}

/// Which end of a link `key` names, and the place of its pair among [`ENDS`].
#[inline(always)]
pub(super) fn end_named(key: &str) -> Option<(usize, usize)> {
    let in_pair = |pair: usize| Some(((0..2).find(|&end| is_any(key, ENDS[pair][end]))?, pair));
    in_pair(0).or_else(|| in_pair(1)).or_else(|| in_pair(2))
}

/// Reads a link's object into `row` of `attributes`, and returns its ends.
pub(super) fn link<'a>(
    json: &mut Json<'a>,
    attributes: &mut Attributes<'a>,
    row: usize,
) -> Result<[Option<Id<'a>>; 2], Error> {
    let (start, mut ends) = (json.at, [None::<Claim<'a>>, None]);
    let (mut has_rivals, mut is_tied) = (false, false);
    members(json, |key, wrapper, json| {
        let at = json.at;
        let Some((end, pair)) = end_named(&key) else {
            return attributes.set(&key, row, &json.value()?, at);
        };
        let claim = (Rank::new(wrapper.is_some().into(), pair, &key), key);
        if let Some(lost) = contest(&mut ends[end], claim, json, (attributes, row))? {
            has_rivals = true;
            is_tied |= ends[end].as_ref().is_some_and(|won| won.rank == lost);
        }
        Ok(())
    })?;
    // Among rivals only a pair decides: beside "from" and "to", "source" may be where the data is from.
    let pair = |end: usize| ends[end].as_ref().map(|claim| claim.rank.name);
    if is_tied || (has_rivals && pair(0) != pair(1)) {
        return Err(json
            .text
            .invalid(start, "this link names one of its ends twice"));
    }
    Ok(ends.map(|end| end.map(|claim| claim.id)))
}

/// Reads a link written `[source, target]`, then perhaps its length or an object of attributes,
/// which a multigraph's key may come before.
pub(super) fn tuple<'a>(
    json: &mut Json<'a>,
    attributes: &mut Attributes<'a>,
    row: usize,
) -> Result<[Option<Id<'a>>; 2], Error> {
    let (mut items, mut ends) = (json.array()?, [None, None]);
    for end in &mut ends {
        if !json.more(&mut items)? {
            return Ok(ends);
        }
        *end = Some(Id::read(json)?);
    }
    let mut more = json.more(&mut items)?;
    if more && json.peek() != b'{' {
        let (at, value) = (json.at, json.value()?);
        more = json.more(&mut items)?;
        attributes.set(if more { "key" } else { "length" }, row, &value, at)?;
    }
    if more && json.peek() == b'{' {
        all_attributes(json, attributes, row)?;
        more = json.more(&mut items)?;
    }
    match more {
        true => Err(json
            .text
            .expected(json.at, "a link of source, target and length")),
        false => Ok(ends),
    }
}

/// Reads an object that holds nothing but attributes.
pub(super) fn all_attributes<'a>(
    json: &mut Json<'a>,
    attributes: &mut Attributes<'a>,
    row: usize,
) -> Result<(), Error> {
    members(json, |key, _, json| {
        let at = json.at;
        attributes.set(&key, row, &json.value()?, at)
    })
}
