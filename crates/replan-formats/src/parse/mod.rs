//! One reader for each format. A reader only parses: the rules are applied in `resolve`.

mod detect;
mod dot;
mod dot_settings;
mod dot_tokens;
mod edge_list;
mod foreign;
mod gexf;
mod gml;
mod graphml;
mod json;
mod json_neighbours;
mod json_record;
mod lookalikes;
mod matrix;
mod matrix_shape;
mod matrix_table;
mod node_link;
mod numbered;
mod pajek;
pub(crate) mod sites;
mod sndlib;
mod xml;
mod xml_defaults;

pub(crate) use self::detect::detect;
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::text::Text;
use crate::{Error, ErrorKind, Format};

pub(crate) fn parse<'a>(
    format: Format,
    text: Text<'a>,
    notes: &mut Notes,
) -> Result<Draft<'a>, Error> {
    match format {
        Format::NodeLink => node_link::read(text, notes),
        Format::EdgeList => edge_list::read(text, notes),
        Format::Matrix => matrix::read(text, notes),
        Format::GraphMl => graphml::read(text, notes),
        Format::Gml => gml::read(text, notes),
        Format::Gexf => gexf::read(text, notes),
        Format::Pajek => pajek::read(text, notes),
        Format::Dot => dot::read(text),
        Format::Sndlib => sndlib::read(text),
        Format::Gr => numbered::read_gr(text),
        Format::Pmed => numbered::read_pmed(text),
        Format::Prepared => Err(Error::new(
            ErrorKind::Syntax,
            text.name,
            "this is not a prepared network",
        )),
    }
}
