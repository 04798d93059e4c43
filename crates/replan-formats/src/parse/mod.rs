//! One reader for each format. A reader only parses: the rules are applied in `resolve`.

mod edge_list;
mod json;
mod node_link;
pub(crate) mod sites;

use crate::assumption::Notes;
use crate::draft::Draft;
use crate::text::Text;
use crate::{Error, ErrorKind, Format};

pub(crate) fn detect(text: Text<'_>, _: &mut Notes) -> Result<Format, Error> {
    Ok(match text.body.trim_start().starts_with(['{', '[']) {
        true => Format::NodeLink,
        false => Format::EdgeList,
    })
}

pub(crate) fn parse<'a>(
    format: Format,
    text: Text<'a>,
    notes: &mut Notes,
) -> Result<Draft<'a>, Error> {
    match format {
        Format::NodeLink => node_link::read(text, notes),
        Format::EdgeList => edge_list::read(text, notes),
        _ => Err(Error::new(
            ErrorKind::Syntax,
            text.name,
            "this format cannot be read",
        )),
    }
}
