//! Why options make no rules.

use std::fmt;

use super::RuleOption;

/// Why [`RuleOptions`](super::RuleOptions) make no rules.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleError {
    /// This option's value is wrong, for this reason.
    Value(RuleOption, String),
    /// The primary is restricted, but the write policy has none.
    NeedsPrimary,
    /// This option needs today's replicas, which are not given.
    NeedsCurrent(RuleOption),
    /// This option needs the one of this name, with such a value.
    Needs(RuleOption, &'static str, &'static str),
}

impl RuleError {
    /// The message. `spell` turns an option's name into the one that the reader knows it by.
    pub fn describe(&self, spell: impl Fn(&str) -> String) -> String {
        match self {
            Self::Value(option, cause) => format!("{}: {cause}", spell(option.name())),
            Self::NeedsPrimary => {
                let [option, policy] = ["primary", "write_policy"].map(spell);
                format!("{option} needs {policy} primary or quorum")
            }
            Self::Needs(option, other, value) => {
                format!("{} needs {} {value}", spell(option.name()), spell(other))
            }
            Self::NeedsCurrent(option) => {
                let [option, current] = [option.name(), "current"].map(spell);
                format!("{option} needs today's replicas: give {current}")
            }
        }
    }
}

impl fmt::Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(|name| format!("`{name}`")))
    }
}

impl std::error::Error for RuleError {}
