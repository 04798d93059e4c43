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
        return Decoded::new(
            workbook::transcribe(&source, options, notes)?,
            options,
            notes,
        );
    }
    let decoded = Decoded::new(source, options, notes)?;
    let may_be_table = role == Role::Table
        || matches!(
            options.format,
            None | Some(Format::EdgeList | Format::Matrix | Format::Rectangle | Format::Points)
        );
    let text = decoded.text();
    let frame = may_be_table.then(|| json_table::read(text, role, options, notes));
    let Some(mut frame) = frame.transpose()?.flatten() else {
        if role == Role::Table && json_table::is_json(text) {
            let message = "this JSON is no table; it needs a record, a row or a key for each site";
            return Err(Error::new(ErrorKind::Syntax, text.name, message));
        }
        return Ok(decoded);
    };
    let mut beside = std::mem::take(&mut frame.beside);
    for (key, _) in beside.extract_if(.., |(_, values)| role == Role::Table || values.is_empty()) {
        notes.pass_over(text.name, "key", &key);
    }
    let mut table = Decoded::new(frame.into_source(text, options)?, options, notes)?;
    table.beside = beside;
    Ok(table)
}
