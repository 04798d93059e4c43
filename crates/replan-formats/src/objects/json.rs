//! One object from one line of JSON.

use std::borrow::Cow;
use std::fmt;

use replan_graph::SiteId;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{Field, number, rules, site, site_list};
use super::{Input, Object};
use crate::wording::quoted;
use crate::{RuleOption, RuleOptions, SiteFinder};

/// The members of a JSON object as written, so that numbers stay exact and a repeat shows.
struct Members<'a>(Vec<(Key<'a>, &'a RawValue)>);

#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Members<'a> {
    /// The members before the first fault, and that fault.
    fn of(text: &'a str) -> (Self, serde_json::Result<()>) {
        let (mut members, mut parser) =
            (Self(Vec::new()), serde_json::Deserializer::from_str(text));
        let parsed = parser
            .deserialize_map(&mut members)
            .and_then(|()| parser.end());
        (members, parsed)
    }
}

impl<'a> Visitor<'a> for &mut Members<'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object in braces")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(())
    }
}

/// Reads `line`, and sets `name` as soon as that is known.
pub(super) fn read(
    line: &str,
    finder: &SiteFinder,
    name: &mut Option<String>,
    input: &mut Input,
) -> Result<Object, String> {
    let (Members(members), parsed) = Members::of(line);
    let keys: Vec<&str> = members.iter().map(|(key, _)| &*key.0).collect();
    let fields = Field::of_all(&keys);
    let name_at = match &fields {
        Ok(fields) => fields.iter().position(|&field| field == Some(Field::Name)),
        Err(_) => keys.iter().position(|&key| key == "object"),
    };
    *name = name_at.and_then(|at| Some(scalar(members[at].1).ok()?.into_owned()));
    parsed.map_err(|error| explain(&error, line))?;
    let fields = fields.map_err(|[a, b]| format!("{} repeats {}", quoted(b), quoted(a)))?;
    if name.is_none() {
        return Err(r#"the object has no name; give it one, as in "object": "logo.png""#.into());
    }
    let mut object = Object::default();
    for ((key, (_, value)), field) in keys.iter().zip(&members).zip(fields) {
        match field {
            None => input.ignore(key),
            Some(Field::Size) if value.get() == "null" => {
                input.note("a size of null is taken as 1")
            }
            Some(_) if value.get() == "null" => {}
            Some(field) => {
                set(&mut object, field, value, finder, input)
                    .map_err(|why| format!("{key}: {why}"))?;
            }
        }
    }
    match object.add_up_demand() {
        Some(site) => Err(format!(
            "site {} is named twice",
            quoted(finder.names().id(site))
        )),
        None => Ok(object),
    }
}

fn explain(error: &serde_json::Error, line: &str) -> String {
    let (cause, column) = (error.to_string(), error.column());
    let rest = line.get(column.saturating_sub(1)..).unwrap_or_default();
    // Python writes these, though JSON has no such numbers.
    if let Some(word) = ["NaN", "Infinity"].iter().find(|&x| rest.starts_with(x)) {
        return format!("{word} at column {column} is not a finite number");
    }
    let cause = cause.rsplit_once(" at line ").map_or(&*cause, |x| x.0);
    let cause = &cause[..cause.floor_char_boundary(200)];
    format!("the line is not one JSON object: {cause} at column {column}")
}

fn set(
    object: &mut Object,
    field: Field,
    value: &RawValue,
    finder: &SiteFinder,
    input: &mut Input,
) -> Result<(), String> {
    match field {
        Field::Name => Ok(()),
        Field::Reads | Field::Writes => {
            let (Members(members), Ok(())) = Members::of(value.get()) else {
                return Err(unexpected(
                    value,
                    r#"a number for each site, as in {"oslo": 90}"#,
                ));
            };
            for (Key(name), value) in members {
                if value.get() == "null" {
                    input.note("reads and writes of null are taken as 0");
                    continue;
                }
                let amount = scalar(value).and_then(|text| number(&text));
                let amount = amount.map_err(|why| format!("site {}: {why}", quoted(&name)))?;
                object
                    .demand_mut(field)
                    .push((site(&name, finder)?, amount));
            }
            Ok(())
        }
        Field::Require | Field::Forbid => object.set_sites(field, sites(value, finder)?),
        Field::WritePolicy => object.set_policy(&scalar(value)?),
        Field::Rule(option) => object.set_rules(option, &stated(option, value, finder)?),
        _ => object.set_number(field, number(&scalar(value)?)?),
    }
}

/// A rule is one value or a list of them; one with a count is also as `{"region": 1}`.
fn stated(
    option: RuleOption,
    value: &RawValue,
    finder: &SiteFinder,
) -> Result<RuleOptions, String> {
    match Members::of(value.get()) {
        (Members(members), Ok(())) if members.is_empty() => rules(option, &[], finder),
        (Members(members), Ok(())) if option.takes_count() => {
            let mut rules = RuleOptions::default();
            for (Key(what), count) in members {
                rules.add_words(option, &[&what, &scalar(count)?], finder)?;
            }
            Ok(rules)
        }
        _ => {
            let texts = list(value).unwrap_or_else(|| Ok(vec![scalar(value)?]))?;
            rules(
                option,
                &Vec::from_iter(texts.iter().map(|text| &**text)),
                finder,
            )
        }
    }
}

fn sites(value: &RawValue, finder: &SiteFinder) -> Result<Vec<SiteId>, String> {
    match list(value).transpose()? {
        Some(items) => {
            (finder.items(items.iter().map(|item| &**item))).map_err(|error| error.to_string())
        }
        None => site_list(&scalar(value)?, finder),
    }
}

/// The texts in an array; `None` if it is no array.
fn list(value: &RawValue) -> Option<Result<Vec<Cow<'_, str>>, String>> {
    let items: Vec<&RawValue> = serde_json::from_str(value.get()).ok()?;
    Some(items.into_iter().map(scalar).collect())
}

/// The text of a string or of a number.
fn scalar(value: &RawValue) -> Result<Cow<'_, str>, String> {
    let text = value.get();
    match text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
        true => Ok(text.into()),
        false => (serde_json::from_str(text).map(|Key(text)| text))
            .map_err(|_| unexpected(value, "a number or a string")),
    }
}

fn unexpected(value: &RawValue, wanted: &str) -> String {
    format!("expected {wanted}, but found {}", quoted(value.get()))
}
