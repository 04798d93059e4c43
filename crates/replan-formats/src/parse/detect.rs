//! Telling a file's format by its content, and then by its extension.

use super::json::Json;
use super::xml::Xml;
use super::{
    dot, foreign, geojson_features, gml, json_neighbours, json_record, matrix, numbered, pajek,
    sndlib, tables, tsplib, warehouse,
};
use crate::assumption::Notes;
use crate::text::Text;
use crate::wording::quoted;
use crate::{AssumptionKind, Error, ErrorKind, Format};

/// Any table is told as an edge list here. Which kind it is, `tables` weighs.
pub(crate) fn detect(text: Text<'_>, notes: &mut Notes) -> Result<Format, Error> {
    let refuse = |message| Err(Error::new(ErrorKind::Syntax, text.name, message));
    foreign::refuse(text)?;
    let start = text.body.trim_start();
    let mut json = Json::new(text);
    let first = json.peek();
    json.at += 1;
    match first {
        _ if start.is_empty() => refuse("the file is empty"),
        b'{' if geojson_features::recognises(text) => Ok(Format::GeoJson),
        b'{' if json_neighbours::recognises(text) => Ok(Format::NodeLink),
        b'{' => Ok(json_object(text)),
        b'[' if !matrix::is_json(text) => Ok(Format::EdgeList),
        b'[' if matrix::recognises_arrays(text) => Ok(Format::Matrix),
        b'[' if matches!(json.peek(), b'{' | b'[' | b']') => Ok(Format::NodeLink),
        b'<' => xml(text),
        _ if is_fenced_markup(start) => {
            refuse("this is inside a Markdown fence; remove the ``` lines")
        }
        _ if numbered::is_matrix_market(text) => Ok(Format::Gr),
        _ if sndlib::recognises(text) => Ok(Format::Sndlib),
        _ if tsplib::recognises(text) => Ok(Format::Tsplib),
        _ if warehouse::recognises(text) => Ok(Format::OrLib),
        _ if pajek::recognises(text) => Ok(Format::Pajek),
        _ if dot::recognises(text) => Ok(Format::Dot),
        _ if gml::recognises(text) => Ok(Format::Gml),
        _ if numbered::recognises_gr(text) => Ok(Format::Gr),
        _ if numbered::is_decomposition(text) => {
            refuse("this is a tree decomposition, not a network")
        }
        _ if start.starts_with("version https://git-lfs") => {
            refuse("this is a Git LFS pointer; fetch the file with `git lfs pull`")
        }
        _ if numbered::recognises_pmed(text) => {
            let message = "the first line is read as pmed's numbers of sites, links and medians; \
                           `format` edge-list changes that";
            if !text.name.contains("pmed") {
                notes.guess(AssumptionKind::Format, message, &[("format", "pmed")]);
            }
            Ok(Format::Pmed)
        }
        _ => Ok(by_extension(text.name)
            .filter(|_| !tables::is_plain(text))
            .unwrap_or(Format::EdgeList)),
    }
}

/// Tables are read inside a fence, but JSON or XML there would pass for a table with no rows.
fn is_fenced_markup(start: &str) -> bool {
    let inside = start
        .strip_prefix("```")
        .and_then(|rest| rest.split_once('\n'));
    inside.is_some_and(|(_, inside)| inside.trim_start().starts_with(['{', '[', '<']))
}

/// Node-link as soon as a list shows, so that a large file is not scanned twice.
fn json_object(text: Text<'_>) -> Format {
    let scan = |json: &mut Json<'_>| -> Result<Format, Error> {
        let (mut members, mut format) = (json.object()?, Format::Matrix);
        while let Some(key) = json.key(&mut members)? {
            if json_record::is_list(&key) && (json.peek() == b'[' || key == "nodes") {
                return Ok(Format::NodeLink);
            }
            if matches!(&*key, "graph" | "elements" | "directed") {
                format = Format::NodeLink;
            }
            json.value()?;
        }
        Ok(format)
    };
    // Either reader reports broken JSON.
    scan(&mut Json::new(text)).unwrap_or(Format::NodeLink)
}

fn xml(text: Text<'_>) -> Result<Format, Error> {
    let root = Xml::new(text).child()?;
    match root.as_ref().map(|root| root.name()) {
        Some("graphml") | None => Ok(Format::GraphMl),
        Some("gexf") => Ok(Format::Gexf),
        Some("network") => Ok(Format::Sndlib),
        Some(other) => {
            let message = format!(
                "XML that starts with {} is not GraphML, GEXF or SNDlib",
                quoted(other)
            );
            Err(text.syntax(root.map_or(0, |root| root.at), message))
        }
    }
}

fn by_extension(name: &str) -> Option<Format> {
    let name = name.to_lowercase();
    match name
        .strip_suffix(".gz")
        .unwrap_or(&name)
        .rsplit_once('.')?
        .1
    {
        "json" => Some(Format::NodeLink),
        "graphml" | "xml" => Some(Format::GraphMl),
        "gml" => Some(Format::Gml),
        "dot" | "gv" => Some(Format::Dot),
        "gr" => Some(Format::Gr),
        _ => None,
    }
}
