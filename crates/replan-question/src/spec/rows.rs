//! The kinds of row in the list of options.

use std::path::PathBuf;

use replan_formats::{Amount, Format, RuleOption, RuleValues};

use super::key::{Group, Key, Shape};
use super::{Settings, parse};
use crate::Choice;

/// An option's name, and what the help calls its values.
type Names = (&'static str, &'static str);
type Help = &'static str;

impl Group {
    /// One word at a time, which `parse` reads.
    pub(super) fn parsed<T: 'static>(
        self,
        names: Names,
        shape: Shape,
        help: Help,
        parse: fn(&str) -> Result<T, String>,
        set: fn(&mut Settings, T),
    ) -> Key {
        Key::new(self, names, shape, help, move |to, words| {
            parse(&words.text()?).map(|value| set(to, value))
        })
    }

    pub(super) fn word(self, names: Names, help: Help, set: fn(&mut Settings, String)) -> Key {
        self.parsed(names, Shape::Word, help, parse::word, set)
    }

    pub(super) fn path(self, names: Names, help: Help, set: fn(&mut Settings, PathBuf)) -> Key {
        Key::new(self, names, Shape::Path, help, move |to, words| {
            words.path().map(|path| set(to, path))
        })
    }

    pub(super) fn switch(self, name: &'static str, help: Help, set: fn(&mut Settings)) -> Key {
        Key::new(self, (name, ""), Shape::Switch, help, move |to, words| {
            if parse::switch(&words.text()?)? {
                set(to);
            }
            Ok(())
        })
    }

    pub(super) fn choice<T: Choice>(
        self,
        names: Names,
        help: Help,
        set: fn(&mut Settings, T),
    ) -> Key {
        let words = || T::WORDS.iter().map(|it| it.0);
        let mut key = Key::new(self, names, Shape::Word, help, move |to, given| {
            let word = given.text()?;
            T::named(&word)
                .map(|value| set(to, value))
                .ok_or_else(|| none_of(&word, words()))
        });
        key.choices = words().map(|word| (word, &[][..])).collect();
        key
    }

    pub(super) fn format(self, names: Names, help: Help, set: fn(&mut Settings, Format)) -> Key {
        let parse = |word: &str| {
            Format::from_name(word)
                .ok_or_else(|| none_of(word, Format::ALL.iter().map(|it| it.name())))
        };
        let mut key = self.parsed(names, Shape::Word, help, parse, set);
        key.choices = Format::ALL
            .iter()
            .map(|it| (it.name(), it.aliases()))
            .collect();
        key
    }

    /// Two words, or one with a comma in it.
    pub(super) fn columns(
        self,
        names: Names,
        help: Help,
        set: fn(&mut Settings, [String; 2]),
    ) -> Key {
        Key::new(self, names, Shape::Columns, help, move |to, words| {
            let mut columns = words.texts()?;
            if let [both] = &columns[..] {
                columns = both.split(',').map(|it| it.trim().to_owned()).collect();
            }
            let columns = columns.try_into().map(|columns| set(to, columns));
            columns.map_err(|_| "it takes two columns, with a comma between them".into())
        })
    }

    pub(super) fn amount(
        self,
        name: &'static str,
        help: Help,
        of: fn(&mut Settings) -> &mut Amount,
    ) -> Key {
        Key::new(self, (name, "X"), Shape::Amount, help, move |to, words| {
            let given: Amount = words.text()?.parse().map_err(|why| format!("it {why}"))?;
            let held = of(to);
            let was_given = match given.number {
                Some(number) => held.number.replace(number).is_some(),
                None => std::mem::replace(&mut held.attribute, given.attribute).is_some(),
            };
            match was_given {
                true => Err("it takes at most one attribute and one number".into()),
                false => Ok(()),
            }
        })
    }

    pub(super) fn sites(
        self,
        name: &'static str,
        help: Help,
        of: fn(&mut Settings) -> &mut Vec<String>,
    ) -> Key {
        Key::new(
            self,
            (name, "SITES"),
            Shape::Sites,
            help,
            move |to, words| words.texts().map(|lists| of(to).extend(lists)),
        )
    }

    /// An option that its command reads from the [`Spec`](super::Spec).
    pub(super) fn own(self, name: &'static str, shape: Shape) -> Key {
        Key::new(self, (name, ""), shape, "", move |_, words| match shape {
            Shape::Switch => parse::switch(&words.text()?).map(drop),
            _ => Ok(()),
        })
    }
}

/// A rule's values are checked where they are looked up in the network.
pub(super) fn rule(option: RuleOption) -> Key {
    let (shape, value_names) = match option.values() {
        RuleValues::Sites => (Shape::Sites, "SITES"),
        RuleValues::PerValue => (Shape::PerValue, "ATTRIBUTE K"),
        RuleValues::Among => (Shape::Among, "SITES K"),
        RuleValues::Failure => (Shape::Words, "site|ATTRIBUTE"),
        RuleValues::Count => (Shape::Count, "N"),
        RuleValues::Distance => (Shape::Number, "D"),
        RuleValues::Percent => (Shape::Number, "PERCENT"),
        RuleValues::Amount => (Shape::Amount, "X"),
    };
    let names = (option.name(), value_names);
    Key::new(
        Group::Constraint,
        names,
        shape,
        option.help(),
        move |to, words| {
            words
                .texts()
                .map(|texts| to.request.rules.push((option, texts)))
        },
    )
}

fn none_of<'a>(word: &str, words: impl Iterator<Item = &'a str>) -> String {
    format!("{word:?} is none of {}", Vec::from_iter(words).join(", "))
}
