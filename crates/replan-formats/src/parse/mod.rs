//! One reader for each format. A reader only parses: the rules are applied in `resolve`.

mod allowance;
mod array;
mod cells;
mod detect;
mod dot;
mod dot_settings;
mod dot_tokens;
mod foreign;
mod geojson;
mod geojson_features;
mod gexf;
mod gml;
mod graphml;
mod json;
mod json_neighbours;
mod json_record;
pub(crate) mod lookalikes;
mod matrix;
mod node_link;
mod numbered;
mod orientation;
mod osrm;
mod pajek;
mod sndlib;
mod tables;
pub(crate) mod transcribe;
mod tsplib;
mod warehouse;
mod xml;
mod xml_defaults;

use self::detect::detect;
pub(crate) use self::tables::sites;
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::text::{Decoded, Text};
use crate::{Error, ErrorKind, Format, ReadOptions};

/// Reads a file in the format that `options` state, or else in the one that it shows.
pub(crate) fn parse<'a>(
    decoded: &'a Decoded,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Draft<'a>), Error> {
    let (format, mut draft) = read(decoded, options, notes)?;
    let format = orientation::settle(format, &mut draft, &decoded.beside, options, notes)?;
    for (kind, name) in std::mem::take(&mut draft.passed_over) {
        notes.pass_over(draft.text.name, kind, &name);
    }
    Ok((format, draft))
}

/// Reads a table that can only be one of places.
pub(crate) fn places<'a>(
    text: Text<'a>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Draft<'a>, Error> {
    let start = notes.list.len();
    let (_, draft) = tables::read(text, Some(Format::Points), options, notes)?;
    // `format` is the network's, and says nothing of this table.
    for note in &mut notes.list[start..] {
        note.guesses.retain(|guess| guess.option != "format");
    }
    Ok(draft)
}

fn read<'a>(
    decoded: &'a Decoded,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Draft<'a>), Error> {
    let text = decoded.text();
    if let Some(array) = &decoded.array {
        return array.read(text, options, notes);
    }
    let format = match options.format {
        Some(Format::OrLib) if warehouse::header(text).is_none() => Format::Pmed,
        Some(format) => format,
        None if options.ends.is_some() && !geojson_features::recognises(text) => Format::EdgeList,
        None => detect(text, notes)?,
    };
    let draft = match format {
        Format::NodeLink => node_link::read(text, notes),
        Format::GeoJson => geojson::read(text, options, notes),
        Format::Matrix | Format::Rectangle if osrm::recognises(text) => {
            return osrm::read(text, options, notes);
        }
        Format::Matrix | Format::Rectangle if matrix::is_json(text) => {
            return matrix::read(text, options, notes);
        }
        Format::EdgeList | Format::Matrix | Format::Rectangle | Format::Points => {
            return tables::read(text, options.format, options, notes);
        }
        Format::GraphMl => graphml::read(text, notes),
        Format::Gml => gml::read(text, notes),
        Format::Gexf => gexf::read(text, notes),
        Format::Pajek => pajek::read(text, notes),
        Format::Dot => dot::read(text),
        Format::Sndlib => sndlib::read(text),
        Format::Gr => numbered::read_gr(text),
        Format::Pmed => numbered::read_pmed(text),
        Format::OrLib => warehouse::read(text),
        Format::Tsplib => tsplib::read(text),
        Format::Prepared => Err(Error::new(
            ErrorKind::Syntax,
            text.name,
            "this is not a prepared network",
        )),
    };
    Ok((format, draft?))
}
