//! Tables that come in another form than delimited text: workbooks, and JSON as pandas writes it.
//!
//! Each is written out as the text that a spreadsheet would save, so that there is one way to
//! understand a table. A row of the table is a line of that text.

mod data_frame;
mod json_table;
mod points;
mod sheet;
pub(crate) mod workbook;

use crate::assumption::Notes;
use crate::source::Role;
use crate::text::Decoded;
use crate::{Error, ErrorKind, Format, ReadOptions, Source};

/// The text of a source that is unpacked.
pub(crate) fn decode(
    source: Source,
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Decoded, Error> {
    if role == Role::Table && source.array.is_some() {
        let message = "this is a matrix, where a table with a header is needed";
        return Err(Error::new(ErrorKind::Value, &source.name, message));
    }
    if workbook::is_zip(&source.bytes) {
        return Decoded::new(workbook::transcribe(&source, options)?, options, notes);
    }
    let decoded = Decoded::new(source, options, notes)?;
    let may_be_table = role == Role::Table
        || matches!(
            options.format,
            None | Some(Format::EdgeList | Format::Matrix | Format::Rectangle | Format::Points)
        );
    match may_be_table.then(|| json_table::transcribe(decoded.text(), role, options)) {
        Some(Ok(Some(table))) => Decoded::new(table, options, notes),
        Some(Err(error)) => Err(error),
        _ => Ok(decoded),
    }
}
