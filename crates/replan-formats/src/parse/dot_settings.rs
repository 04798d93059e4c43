//! DOT's lists of attributes, and the defaults that scopes make of them.

use super::allowance::Allowance;
use super::dot_tokens::Tokens;
use crate::Error;
use crate::draft::{Attributes, ColumnId, Value};

/// One `name = value`. An empty value takes back a default or an earlier value.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub column: ColumnId,
    value: Value,
    bytes: usize,
}

/// What new nodes and new edges start with.
#[derive(Clone, Default)]
pub(super) struct Defaults {
    pub node: Vec<Setting>,
    pub edge: Vec<Setting>,
}

impl Defaults {
    /// These defaults, as a subgraph with its `own` sees them.
    pub fn under(
        &self,
        own: &Self,
        allowance: &mut Allowance<'_>,
        at: usize,
    ) -> Result<Self, Error> {
        allowance.spend(self.node.len() + self.edge.len(), size_of::<Setting>(), at)?;
        let mut all = self.clone();
        overlay(&mut all.node, &own.node, allowance, at)?;
        overlay(&mut all.edge, &own.edge, allowance, at)?;
        Ok(all)
    }
}

/// Adds `new` to `list`, in place of what that says of the same attributes.
pub(super) fn overlay(
    list: &mut Vec<Setting>,
    new: &[Setting],
    allowance: &mut Allowance<'_>,
    at: usize,
) -> Result<(), Error> {
    for setting in new {
        allowance.spend(list.len() + 1, 1, at)?;
        list.retain(|earlier| earlier.column != setting.column);
        list.push(*setting);
    }
    Ok(())
}

/// Reads any number of `[name = value, …]`.
pub(super) fn settings<'a>(
    tokens: &mut Tokens<'a>,
    attributes: &mut Attributes<'a>,
) -> Result<Vec<Setting>, Error> {
    let mut settings = Vec::new();
    while tokens.accept_mark(b'[')? {
        while !tokens.accept_mark(b']')? {
            let at = tokens.at;
            let column = attributes.column(&tokens.expect_id("an attribute or \"]\"")?, at)?;
            let value = match tokens.accept_mark(b'=')? {
                true => tokens.expect_id("a value")?,
                false => "true".into(),
            };
            let kept = match &*value {
                // `\N` stands for the node's own name.
                "" | "\\N" => Value::EMPTY,
                text => attributes.keep(text, at),
            };
            settings.push(Setting {
                column,
                value: kept,
                bytes: value.len(),
            });
            if !tokens.accept_mark(b',')? {
                tokens.accept_mark(b';')?;
            }
        }
    }
    Ok(settings)
}

/// What it takes from the allowance to apply `settings` once.
pub(super) fn weight(settings: &[Setting]) -> usize {
    let each = |setting: &Setting| Allowance::ITEM_BYTES + setting.bytes;
    settings.iter().map(each).sum()
}

pub(super) fn apply(settings: &[Setting], row: usize, attributes: &mut Attributes<'_>) {
    for setting in settings {
        attributes.put(setting.column, row, setting.value);
    }
}
