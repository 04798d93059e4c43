//! An option's uses as one value of a plan or of serde, and back.

use std::collections::BTreeMap;
use std::ffi::OsString;

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::key::Words;
use super::{Key, Shape, Spec, Uses};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Value {
    Switch(bool),
    Whole(i64),
    Real(f64),
    Text(String),
    List(Vec<Value>),
    Table(BTreeMap<String, Value>),
}

impl Value {
    /// A number if it reads back as the same word, so that no digit is lost.
    fn number(word: String) -> Self {
        let whole = word.parse().ok().filter(|it: &i64| it.to_string() == word);
        let real =
            (word.parse().ok()).filter(|it: &f64| it.fract().abs() > 0.0 && it.to_string() == word);
        (whole.map(Self::Whole).or(real.map(Self::Real))).unwrap_or(Self::Text(word))
    }

    fn one_or_list(values: impl IntoIterator<Item = Self>) -> Self {
        match <[Self; 1]>::try_from(Vec::from_iter(values)) {
            Ok([only]) => only,
            Err(values) => Self::List(values),
        }
    }

    pub fn of(shape: Shape, uses: &Uses) -> Result<Self, String> {
        let uses: Vec<_> = uses
            .iter()
            .map(|it| Words(it).texts())
            .collect::<Result<_, _>>()?;
        let words = uses.iter().flatten().cloned();
        Ok(match shape {
            Shape::Switch => Self::Switch(uses == [["true"]]),
            Shape::Count | Shape::Number | Shape::Real | Shape::Amount => {
                Self::one_or_list(words.map(Self::number))
            }
            Shape::Word | Shape::Columns | Shape::Path | Shape::PathOrWord => {
                Self::one_or_list(words.map(Self::Text))
            }
            Shape::Words | Shape::Sites | Shape::Paths => {
                Self::List(words.map(Self::Text).collect())
            }
            Shape::PerValue | Shape::Among => Self::of_pairs(uses),
        })
    }

    /// A table, unless that would lose a pair or their order.
    fn of_pairs(uses: Vec<Vec<String>>) -> Self {
        let pairs = uses.into_iter().filter_map(|mut words| {
            let count = Self::number(words.pop()?);
            Some((words, count))
        });
        let pairs = Vec::from_iter(pairs);
        if pairs.iter().all(|it| it.0.len() == 1) && pairs.is_sorted_by(|a, b| a.0 < b.0) {
            return Self::Table(
                pairs
                    .into_iter()
                    .map(|(words, count)| (words.concat(), count))
                    .collect(),
            );
        }
        let pair = |(words, count): (Vec<String>, _)| {
            Self::List(vec![
                Self::one_or_list(words.into_iter().map(Self::Text)),
                count,
            ])
        };
        Self::List(pairs.into_iter().map(pair).collect())
    }

    fn word(&self) -> Result<OsString, String> {
        match self {
            Self::Whole(number) => Ok(number.to_string().into()),
            Self::Real(number) => Ok(number.to_string().into()),
            Self::Text(text) => Ok(text.into()),
            Self::Switch(_) => Err("it takes a text or a number, not true or false".into()),
            Self::List(_) | Self::Table(_) => {
                Err("it takes a text or a number, not a list or a table".into())
            }
        }
    }

    /// One word, or a list of them.
    fn words(&self) -> Result<Vec<OsString>, String> {
        match self {
            Self::List(values) => values.iter().map(Self::word).collect(),
            one => Ok(vec![one.word()?]),
        }
    }

    fn pair(&self) -> Result<Vec<OsString>, String> {
        match self {
            Self::List(pair) if pair.len() == 2 => {
                Ok([pair[0].words()?, vec![pair[1].word()?]].concat())
            }
            _ => Err(r#"it takes counts, as in { region = 1 } or [["region", 1]]"#.into()),
        }
    }

    pub fn uses(&self, shape: Shape) -> Result<Uses, String> {
        match (shape, self) {
            (Shape::Switch, Self::Switch(is_on)) => Ok(vec![vec![is_on.to_string().into()]]),
            (Shape::Switch, _) => Err("it is true or false".into()),
            (Shape::Columns, _) => Ok(vec![self.words()?]),
            (_, Self::Table(counts)) if shape.takes_count() => counts
                .iter()
                .map(|(what, count)| Ok(vec![what.into(), count.word()?]))
                .collect(),
            (_, Self::List(pairs))
                if shape.takes_count() && pairs.iter().all(|it| matches!(it, Self::List(_))) =>
            {
                pairs.iter().map(Self::pair).collect()
            }
            _ if shape.takes_count() => Ok(vec![self.pair()?]),
            // No sites are a value too: today's replicas may be none.
            (Shape::Sites, Self::List(lists)) if lists.is_empty() => Ok(vec![Vec::new()]),
            _ if shape.repeats() => Ok(self.words()?.into_iter().map(|word| vec![word]).collect()),
            _ => Ok(vec![vec![self.word()?]]),
        }
    }
}

impl Spec {
    pub(super) fn add_value(&mut self, key: &'static Key, value: &Value) -> Result<(), String> {
        (value.uses(key.shape)?.into_iter()).try_for_each(|words| self.add_use(key, words))
    }

    /// Each option with its value, in the order of the list.
    pub(super) fn values(&self) -> impl Iterator<Item = (&'static Key, Result<Value, String>)> {
        (Key::all().iter())
            .filter_map(|key| Some((key, Value::of(key.shape, self.0.get(key.name)?))))
    }
}

impl Serialize for Spec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entry = |(key, value): (&'static Key, Result<_, _>)| match value {
            Ok(value) => Ok((key.in_plan(), value)),
            Err(cause) => Err(S::Error::custom(format_args!("{}: {cause}", key.in_plan()))),
        };
        serializer.collect_map(self.values().map(entry).collect::<Result<Vec<_>, _>>()?)
    }
}

impl<'de> Deserialize<'de> for Spec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut spec = Self::default();
        for (name, value) in BTreeMap::<String, Value>::deserialize(deserializer)? {
            let key =
                Key::named(&name).ok_or_else(|| D::Error::custom(super::plan::unknown(&name)))?;
            (spec.add_value(key, &value))
                .map_err(|cause| D::Error::custom(format_args!("{name}: {cause}")))?;
        }
        Ok(spec)
    }
}
