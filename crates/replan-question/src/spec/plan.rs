//! A [`Spec`] as a TOML file.

use std::fmt;
use std::path::Path;

use replan::wording::{is_unprintable, printable};
use toml::de::{DeTable, DeValue};

use super::value::Value;
use super::{Group, Key, Spec};
use crate::QuestionError;

/// The format of the plans that this release writes, and the newest that it reads.
const VERSION: u64 = 1;

impl Spec {
    /// Reads the plan at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, QuestionError> {
        let path = path.as_ref();
        let unreadable = |cause| QuestionError::Plan(path.into(), None, cause);
        let bytes =
            std::fs::read(path).map_err(|why| unreadable(format!("cannot be read: {why}")))?;
        let text =
            String::from_utf8(bytes).map_err(|_| unreadable("a plan must be UTF-8".into()))?;
        Self::from_plan(&text, path)
    }

    /// Reads the `text` of a plan that is kept at `path`, where its own paths start.
    pub fn from_plan(text: &str, path: impl AsRef<Path>) -> Result<Self, QuestionError> {
        let path = path.as_ref();
        let error = |at: Option<usize>, cause: &str| {
            let line = at.map(|at| 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count());
            QuestionError::Plan(path.into(), line, printable(cause).into_owned())
        };
        let table = DeTable::parse(text).map_err(|why| {
            error(
                why.span().map(|it| it.start),
                &format!("it is not TOML: {}", why.message()),
            )
        })?;
        let mut entries = Vec::from_iter(table.get_ref());
        // A newer plan's version explains its other keys.
        entries.sort_by_key(|(name, _)| (name.get_ref() != "version", name.span().start));
        let mut spec = Self::default();
        for (name, value) in entries {
            let added = spec.add_entry(name.get_ref(), value.get_ref());
            added.map_err(|cause| error(Some(name.span().start), &cause))?;
        }
        spec.leave(path.parent().unwrap_or(path));
        Ok(spec)
    }

    fn add_entry(&mut self, name: &str, value: &DeValue<'_>) -> Result<(), String> {
        if name == "version" {
            return match value.as_integer().and_then(|it| it.as_str().parse().ok()) {
                Some(1..=VERSION) => Ok(()),
                Some(0) | None => Err(format!(
                    "version: it must be a whole number, such as {VERSION}"
                )),
                Some(newer) => Err(format!(
                    "the plan has version {newer}, but this release reads only up to {VERSION}"
                )),
            };
        }
        let key = Key::named(name).ok_or_else(|| unknown(name))?;
        let added = from_toml(value).and_then(|value| self.add_value(key, &value));
        added.map_err(|cause| format!("{name}: {cause}"))
    }

    /// The text of a plan to be kept at `path`. It holds the question, and not where the answer goes.
    pub fn to_plan(&self, path: impl AsRef<Path>) -> Result<String, QuestionError> {
        let (mut spec, path) = (self.clone(), path.as_ref());
        spec.enter(path.parent().unwrap_or(path));
        let mut text = format!("version = {VERSION}\n");
        for (key, value) in spec.values().filter(|it| it.0.group != Group::Output) {
            let value = value.map_err(|cause| QuestionError::Value(key.name, cause))?;
            text += &format!("{} = {value}\n", key.in_plan());
        }
        Ok(text)
    }
}

/// Says that no option is called `name`, and which is nearest.
pub(crate) fn unknown(name: &str) -> String {
    let likeness =
        |key: &&Key| (1e6 * strsim::jaro_winkler(key.in_plan(), &name.to_lowercase())) as u32;
    let nearest = Key::all()
        .iter()
        .max_by_key(likeness)
        .map_or("", Key::in_plan);
    format!("no key is called {name:?}; the nearest is {nearest:?}")
}

/// Numbers keep the digits that they were written with.
fn from_toml(value: &DeValue<'_>) -> Result<Value, String> {
    Ok(match value {
        DeValue::Boolean(is_on) => Value::Switch(*is_on),
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Float(number) => Value::Text(number.as_str().to_owned()),
        DeValue::Integer(number) => match i128::from_str_radix(number.as_str(), number.radix()) {
            Ok(number) => Value::Text(number.to_string()),
            Err(_) => return Err("the number is too large".into()),
        },
        DeValue::Datetime(_) => return Err("it takes no date; put a text in quotes".into()),
        DeValue::Array(values) => Value::List(
            values
                .iter()
                .map(|it| from_toml(it.get_ref()))
                .collect::<Result<_, _>>()?,
        ),
        DeValue::Table(table) => {
            let entries = table
                .iter()
                .map(|(name, value)| Ok((name.get_ref().to_string(), from_toml(value.get_ref())?)));
            Value::Table(entries.collect::<Result<_, String>>()?)
        }
    })
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if is_unprintable(c) => quoted += &format!("\\U{:08X}", u32::from(c)),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// As TOML, on one line.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = |(name, value): (&String, _)| match !name.is_empty()
            && name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
        {
            true => format!("{name} = {value}"),
            false => format!("{} = {value}", quoted(name)),
        };
        match self {
            Self::Switch(is_on) => is_on.fmt(f),
            Self::Whole(number) => number.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::List(values) => write!(
                f,
                "[{}]",
                Vec::from_iter(values.iter().map(Self::to_string)).join(", ")
            ),
            Self::Table(table) => write!(
                f,
                "{{ {} }}",
                Vec::from_iter(table.iter().map(entry)).join(", ")
            ),
        }
    }
}
