//! The Graph Modelling Language: keys with numbers, strings or bracketed lists.

use std::borrow::Cow;

use crate::Error;
use crate::assumption::Notes;
use crate::draft::{Attributes, Draft};
use crate::table::without_numpy;
use crate::text::{Text, starts_with_hard_space};

/// The names of the characters from U+00A0 on, which is how GML spells ISO 8859-1.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg \
    macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 \
    iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute \
    Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml \
    Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml \
    igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute \
    ucirc uuml yacute thorn yuml";

/// A key and its value, which is `None` for a list that has just opened.
struct Pair<'a> {
    key: &'a str,
    value: Option<Cow<'a, str>>,
    at: usize,
}

struct Scanner<'a> {
    text: Text<'a>,
    at: usize,
    depth: usize,
}

/// Whether the text starts as GML does: a few keys with values, then `graph [`.
pub(crate) fn recognises(text: Text<'_>) -> bool {
    let mut scanner = Scanner {
        text,
        at: 0,
        depth: 0,
    };
    let pairs = std::iter::from_fn(|| scanner.pair().ok().flatten());
    let first_list = pairs.take(20).find(|pair| pair.value.is_none());
    first_list.is_some_and(|pair| pair.key.eq_ignore_ascii_case("graph"))
}

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let mut scanner = Scanner {
        text,
        at: 0,
        depth: 0,
    };
    let mut draft = None;
    while let Some(pair) = scanner.pair()? {
        match (pair.key.eq_ignore_ascii_case("graph"), pair.value) {
            (true, None) if draft.is_some() => {
                return Err(text.invalid(pair.at, "a second graph starts here; keep one a file"));
            }
            (true, None) => draft = Some(graph(&mut scanner, notes)?),
            (false, None) => scanner.skip_list()?,
            _ => {}
        }
    }
    draft.ok_or_else(|| text.expected(0, "GML's \"graph [\""))
}

fn graph<'a>(scanner: &mut Scanner<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let text = scanner.text;
    let mut draft = Draft::new(text);
    let (mut directed, mut record, mut groups) = (false, Vec::new(), Vec::new());
    while let Some(Pair { key, value, at }) = scanner.pair()? {
        let is = |name: &str| key.eq_ignore_ascii_case(name);
        match value {
            Some(value) if is("directed") => directed |= value == "1",
            Some(_) if is("multigraph") => {}
            Some(value) => draft.setting(key, &value, at)?,
            None if is("node") => {
                scanner.record(&mut record, &mut draft)?;
                let id = take(text, &mut record, "id")?;
                let id = id.map_or_else(|| take(text, &mut record, "label"), |id| Ok(Some(id)))?;
                let site = draft.declare(&id.unwrap_or_default(), at)?;
                // This is how yEd marks a box around other nodes.
                let marks = |x: &Pair<'_>| x.key == "isGroup" && x.value.as_deref() == Some("1");
                groups.extend(record.iter().any(marks).then_some(site));
                store(&record, site.index(), &mut draft.site_attributes)?;
            }
            None if is("edge") => {
                scanner.record(&mut record, &mut draft)?;
                let ends = (
                    take(text, &mut record, "source")?,
                    take(text, &mut record, "target")?,
                );
                let (Some(source), Some(target)) = ends else {
                    return Err(text.syntax(at, "an edge needs a source and a target"));
                };
                let (from, to) = (draft.site(&source), draft.site(&target));
                store(
                    &record,
                    draft.link(from, to, false, at),
                    &mut draft.link_attributes,
                )?;
            }
            None => {
                draft.pass_over("key", key);
                scanner.skip_list()?
            }
        }
    }
    for link in &mut draft.links {
        link.directed = directed;
    }
    draft.check_declared()?;
    draft.remove_groups(&groups, notes);
    draft.fallback_length = Some("label");
    Ok(draft)
}

/// Takes the value of `key` out of a record. In another letter case it is an attribute, unless the
/// record has nothing better.
fn take<'a>(
    text: Text<'_>,
    record: &mut [Pair<'a>],
    key: &str,
) -> Result<Option<Cow<'a, str>>, Error> {
    let has_exact = record.iter().any(|pair| pair.key == key);
    let mut pairs = record.iter_mut().filter(|pair| match has_exact {
        true => pair.key == key,
        false => pair.key.eq_ignore_ascii_case(key),
    });
    match (pairs.next(), pairs.next()) {
        (_, Some(second)) => Err(text.syntax(second.at, format!("a second {key:?}; remove one"))),
        (first, None) => Ok(first.and_then(|pair| pair.value.take())),
    }
}

fn store(record: &[Pair<'_>], row: usize, attributes: &mut Attributes<'_>) -> Result<(), Error> {
    // NetworkX writes a point as its key twice.
    for pairs in record.chunk_by(|a, b| a.key == "pos" && b.key == "pos") {
        let mut values = pairs.iter().filter_map(|pair| pair.value.as_deref());
        let value = match pairs {
            [_] => values.next().map(Cow::Borrowed),
            _ => Some(values.collect::<Vec<_>>().join(" ").into()),
        };
        if let Some(value) = value {
            attributes.set(pairs[0].key, row, &value, pairs[0].at)?;
        }
    }
    Ok(())
}

impl<'a> Scanner<'a> {
    /// Reads the rest of a node or an edge. Of the lists in it, only a drawn position is kept.
    fn record(&mut self, record: &mut Vec<Pair<'a>>, draft: &mut Draft<'_>) -> Result<(), Error> {
        record.clear();
        while let Some(pair) = self.pair()? {
            match pair {
                Pair { value: Some(_), .. } => record.push(pair),
                Pair {
                    key: "graphics", ..
                } => {
                    while let Some(inner) = self.pair()? {
                        match inner {
                            Pair { value: None, .. } => self.skip_list()?,
                            Pair { key: "x", .. } => record.push(Pair {
                                key: "graphics.x",
                                ..inner
                            }),
                            Pair { key: "y", .. } => record.push(Pair {
                                key: "graphics.y",
                                ..inner
                            }),
                            _ => {}
                        }
                    }
                }
                // This is a missing bracket far more often than a node within a node.
                Pair {
                    key: "node" | "edge",
                    at,
                    ..
                } => return Err(self.text.expected(at, "\"]\"")),
                Pair { key, .. } => {
                    draft.pass_over("key", key);
                    self.skip_list()?
                }
            }
        }
        Ok(())
    }

    fn skip_list(&mut self) -> Result<(), Error> {
        let depth = self.depth;
        while self.depth >= depth {
            self.pair()?;
        }
        Ok(())
    }

    /// The next pair of the open list; `None`, and leaves the list, at its end.
    fn pair(&mut self) -> Result<Option<Pair<'a>>, Error> {
        let first = self.peek();
        let at = self.at;
        match first {
            None if self.depth == 0 => return Ok(None),
            Some(b']') if self.depth > 0 => {
                (self.at, self.depth) = (at + 1, self.depth - 1);
                return Ok(None);
            }
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80..) => {}
            _ => return Err(self.text.expected(at, "a key or \"]\"")),
        }
        let key = self.word();
        let value = match self.peek() {
            None | Some(b']') => return Err(self.text.expected(self.at, "a value after the key")),
            Some(b'[') => {
                (self.at, self.depth) = (self.at + 1, self.depth + 1);
                self.text.check_depth(at, self.depth)?;
                None
            }
            Some(b'"') => {
                let inside = self.text.body[self.at + 1..].split_once('"');
                let (inside, _) = inside.ok_or_else(|| {
                    self.text
                        .syntax(at, "a string opens here and is not closed")
                })?;
                self.at += inside.len() + 2;
                Some(unescape(inside))
            }
            Some(_) => Some(without_numpy(self.word()).into()),
        };
        Ok(Some(Pair { key, value, at }))
    }

    /// The first byte after blanks and comments.
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.body.as_bytes();
        loop {
            match *bytes.get(self.at)? {
                b'#' => {
                    self.at += bytes[self.at..]
                        .iter()
                        .take_while(|b| !b"\r\n".contains(b))
                        .count()
                }
                byte if byte.is_ascii_whitespace() => self.at += 1,
                _ if starts_with_hard_space(&bytes[self.at..]) => self.at += 2,
                byte => return Some(byte),
            }
        }
    }

    fn word(&mut self) -> &'a str {
        let rest = &self.text.body[self.at..];
        let ends = |c: char| c.is_ascii_whitespace() || matches!(c, '[' | ']' | '"' | '\u{a0}');
        let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }
}

/// Replaces character references. An `&` that starts none stays, as real files have those too.
fn unescape(text: &str) -> Cow<'_, str> {
    let mut parts = text.split('&');
    let mut plain = Cow::Borrowed(parts.next().unwrap_or_default());
    for part in parts {
        let found = part
            .split_once(';')
            .and_then(|(name, rest)| Some((character(name)?, rest)));
        let (first, rest) = found.unwrap_or(('&', part));
        plain.to_mut().push(first);
        plain.to_mut().push_str(rest);
    }
    plain
}

fn character(name: &str) -> Option<char> {
    let code = match name {
        "amp" => '&'.into(),
        "lt" => '<'.into(),
        "gt" => '>'.into(),
        "quot" => '"'.into(),
        "apos" => '\''.into(),
        _ if name.starts_with("#x") => u32::from_str_radix(&name[2..], 16).ok()?,
        _ if name.starts_with('#') => name[1..].parse().ok()?,
        _ => 0xa0 + LATIN_1.split(' ').position(|known| known == name)? as u32,
    };
    char::from_u32(code)
}
