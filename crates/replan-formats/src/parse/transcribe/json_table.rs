//! Telling which JSON is a table, and which way round.
//!
//! pandas writes six orientations and JSON Lines. Some share their nesting with a network's own
//! forms, such as `{from: {to: length}}`, and those are left to their readers.

use super::data_frame::{Axis, DataFrame};
use super::points;
use crate::assumption::Notes;
use crate::axes::Axes;
use crate::parse::json::{Json, Member};
use crate::parse::{geojson_features, json_neighbours, json_record, matrix, osrm};
use crate::source::Role;
use crate::synonyms::{
    LATITUDE, LENGTH, LONGITUDE, READS, SITE, SOURCE, STORAGE, Synonyms, TARGET, WRITES, X, Y,
};
use crate::table::cell::Kind;
use crate::text::Text;
use crate::{Error, Format, ReadOptions};

/// The table that `text` holds; `None` if it is no JSON, or is for another reader.
pub(super) fn read<'a>(
    text: Text<'a>,
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<DataFrame<'a>>, Error> {
    let mut json = Json::new(text);
    match json.nesting() {
        [b'[', b'{']
            if role == Role::Table
                || options.format == Some(Format::Rectangle)
                || is_plain_record(&json, options) =>
        {
            whole(json).map(Some)
        }
        [b'[', b'[']
            if role == Role::Table
                || options.format == Some(Format::Rectangle)
                || is_other_matrix(&json) =>
        {
            whole(json).map(Some)
        }
        // A table's first cell may start with a brace too.
        [b'{', 0] => Ok(None),
        [b'{', _] if geojson_features::recognises(text) => points::read(text, role, notes),
        [b'{', _] if role == Role::Table => object(json, role, options),
        [b'{', _] if osrm::recognises(text) || json_neighbours::recognises(text) => Ok(None),
        [b'{', _] => object(json, role, options),
        _ => Ok(None),
    }
}

/// Whether all of `text` is one object or array.
pub(super) fn is_json(text: Text<'_>) -> bool {
    let mut json = Json::new(text);
    matches!(json.peek(), b'{' | b'[') && json.value().and_then(|_| json.finish()).is_ok()
}

fn whole(mut json: Json<'_>) -> Result<DataFrame<'_>, Error> {
    let frame = DataFrame::read(&mut json)?;
    json.finish().map(|()| frame)
}

/// Whether an array's first object is neither a link of node-link JSON nor an element of Cytoscape.
fn is_plain_record(array: &Json<'_>, options: &ReadOptions) -> bool {
    let (mut json, mut ends, mut is_wrapped) = (array.clone(), [false; 2], false);
    let read = json.array().and_then(|_| {
        json_record::members(&mut json, |key, wrapper, json| {
            is_wrapped |= wrapper.is_some();
            if let Some((end, _)) = json_record::end_named(&key) {
                ends[end] = true;
            }
            json.value().map(drop)
        })
    });
    read.is_ok() && !is_wrapped && (ends != [true; 2] || options.ends.is_some())
}

/// Whether an array's first row is no link, in a matrix that the reader of square ones leaves.
fn is_other_matrix(array: &Json<'_>) -> bool {
    let mut json = array.clone();
    let kind = |json: &mut Json<'_>| Ok((json.peek(), json.value()?).0);
    let first = json
        .array()
        .and_then(|_| json.items(kind))
        .unwrap_or_default();
    let are_cells = first
        .iter()
        .all(|kind| matches!(kind, b'0'..=b'9' | b'-' | b'n' | b'N' | b'I'));
    are_cells && first.len() > 3 && !matrix::recognises_arrays(array.text)
}

fn object<'a>(
    mut json: Json<'a>,
    role: Role,
    options: &ReadOptions,
) -> Result<Option<DataFrame<'a>>, Error> {
    let start = json.clone();
    let is_network = |member: &Member<'_>| {
        let is_links =
            json_record::is_any(&member.key, &["edges", "links", "elements", "adjacency"]);
        let is_nodes = json_record::is_any(&member.key, &["nodes", "vertices", "sites", "graph"]);
        let [first, second] = member.nesting;
        role == Role::Network
            && matches!(first, b'[' | b'{')
            && (is_links || (is_nodes && (first == b'{' || second == b'{')))
    };
    let Some(members) = json.outline(is_network)? else {
        return Ok(None);
    };
    if json.peek() == b'{' {
        let (mut lines, mut frame) = (start, DataFrame::default());
        while lines.peek() != 0 {
            frame.push_row(&mut lines)?;
        }
        return Ok(Some(frame));
    }
    let all = |test: fn([u8; 2]) -> bool| members.iter().all(|member| test(member.nesting));
    let is_flat = all(|[first, _]| !matches!(first, b'[' | b'{'));
    let has_deep_objects = !all(|nesting| nesting != *b"{{");
    let mut lists = members
        .iter()
        .filter(|member| matches!(member.nesting, [b'[', b'[' | b'{']));
    let mut frame = match (lists.next(), lists.next()) {
        _ if has_deep_objects => return Ok(None),
        (Some(rows), None)
            if role == Role::Table || is_named_as_table(&rows.key) || are_places(rows, options) =>
        {
            json.finish()?;
            return beside_names(rows, &members).map(Some);
        }
        (Some(_), _) => return Ok(None),
        // A pandas Series.
        _ if is_flat && role == Role::Table => return whole(start).map(Some),
        _ if all(|[first, _]| first == b'[') && members.len() > 1 => whole(start)?,
        _ if all(|[first, _]| first == b'{') && may_be_table(&members, role)? => whole(start)?,
        _ => return Ok(None),
    };
    if has_columns_outside(&frame) {
        frame.transpose();
    }
    Ok((role == Role::Table
        || frame.rows.names.is_empty()
        || holds_links_or_places(&frame, options))
    .then_some(frame))
}

/// Whether a list's first record has coordinates, whatever the list is called.
fn are_places(list: &Member<'_>, options: &ReadOptions) -> bool {
    let (mut json, mut first) = (list.value.clone(), DataFrame::default());
    json.array().and_then(|_| first.push_row(&mut json)).is_ok()
        && Axes::find(&first.columns.names, &|_| "", &options.xy, true).is_some()
}

/// Under any other name, a list beside a network's nodes is more likely its links, misspelt.
fn is_named_as_table(key: &str) -> bool {
    let usual = [
        "data",
        "values",
        "records",
        "table",
        "durations",
        "times",
        "latencies",
        "costs",
    ];
    json_record::is_any(key, &usual)
        || key.to_lowercase().contains("matrix")
        || LENGTH.rank(key).is_some()
}

/// Rows in one member, with their names and their columns' in others.
fn beside_names<'a>(rows: &Member<'a>, members: &[Member<'a>]) -> Result<DataFrame<'a>, Error> {
    let mut frame = DataFrame::read(&mut rows.value.clone())?;
    for member in members
        .iter()
        .filter(|it| it.value.at != rows.value.at && it.key != "schema")
    {
        let values = member
            .value
            .clone()
            .items(|json| Ok(json.value()?.into_owned()));
        frame
            .beside
            .push((member.key.to_string(), values.unwrap_or_default()));
    }
    if let Some(first) = frame.columns.names.first_mut() {
        // This is what the orientation `table` calls an index that has no name.
        if first == "index" {
            *first = "".into();
        }
        return Ok(frame);
    }
    let list = |keys: &[&str]| {
        let is_it = |key: &str, member: &Member<'_>| {
            member.nesting[0] == b'['
                && member.value.at != rows.value.at
                && member.key.eq_ignore_ascii_case(key)
        };
        keys.iter()
            .find_map(|key| members.iter().find(|member| is_it(key, member)))
    };
    let both = list(&[
        "ids",
        "names",
        "labels",
        "sites",
        "nodes",
        "vertices",
        "locations",
        "cities",
        "regions",
    ]);
    let row_names = list(&[
        "index",
        "rows",
        "sources",
        "origins",
        "clients",
        "customers",
    ]);
    let column_names = list(&[
        "columns",
        "destinations",
        "targets",
        "candidates",
        "facilities",
    ]);
    for (axis, names) in [
        (&mut frame.rows, row_names),
        (&mut frame.columns, column_names),
    ] {
        if let Some(names) = names.or(both) {
            axis.name_all(names.value.clone())?;
            frame.beside.retain(|(key, _)| *key != names.key);
        }
    }
    // Beside lists for its rows or columns, a narrow block of numbers is no list of links.
    let has_lists = frame
        .beside
        .iter()
        .any(|(_, list)| [frame.rows.len, frame.columns.len].contains(&list.len()));
    let is_bare = frame.rows.names.is_empty() && frame.columns.names.is_empty();
    if is_bare
        && has_lists
        && frame.rows.len != frame.columns.len
        && frame.cells.iter().all(|cell| cell.2.is_number)
    {
        for (axis, letter) in [(&mut frame.rows, 'r'), (&mut frame.columns, 'c')] {
            axis.names = (1..=axis.len)
                .map(|at| format!("{letter}{at}").into())
                .collect();
        }
    }
    Ok(frame)
}

/// A quick look at the first inner object, which spares most matrices from being read twice.
fn may_be_table(members: &[Member<'_>], role: Role) -> Result<bool, Error> {
    let Some(first) = members.first() else {
        return Ok(false);
    };
    let inner = first.value.clone().members()?;
    let is_outer = |key: &str| members.iter().any(|member| member.key == key);
    let has_text = inner.iter().any(|member| member.nesting[0] == b'"');
    Ok(
        role == Role::Table
            || has_text
            || !inner.iter().take(3).any(|member| is_outer(&member.key)),
    )
}

fn is_numbered(axis: &Axis<'_>) -> bool {
    (axis.names.iter()).all(|name| name.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether the keys of the outer object, which were read as rows, are the columns.
fn has_columns_outside(frame: &DataFrame<'_>) -> bool {
    let known = [
        &SOURCE, &TARGET, &LENGTH, &SITE, &READS, &WRITES, &STORAGE, &LONGITUDE, &LATITUDE, &X, &Y,
    ];
    // Columns have usual names, or any names, where rows have numbers; and they are fewer.
    let likeness = |axis: &Axis<'_>| {
        let has = |synonyms: &&&Synonyms| synonyms.best(axis.names.iter().take(100)).is_some();
        let usual = known.iter().filter(has).count();
        (!is_numbered(axis), usual, std::cmp::Reverse(axis.len))
    };
    frame.columns.names.is_empty() || likeness(&frame.rows) >= likeness(&frame.columns)
}

/// Whether nested objects are something else than a matrix, whose cells are all lengths.
fn holds_links_or_places(frame: &DataFrame<'_>, options: &ReadOptions) -> bool {
    let has = |synonyms: &Synonyms| synonyms.best(&frame.columns.names).is_some();
    let mut words = vec![0; frame.columns.len];
    for (_, column, value) in &frame.cells {
        let is_word = Kind::of(&value.text) == Kind::Word && !value.text.starts_with(['{', '[']);
        words[*column] += usize::from(is_word);
    }
    let are_ends_named = has(&SOURCE) && has(&TARGET) && is_numbered(&frame.rows);
    let are_apart = !frame.columns.names.iter().any(|name| frame.rows.has(name));
    words.contains(&frame.rows.len)
        || (are_apart
            && (are_ends_named
                || Axes::find(&frame.columns.names, &|_| "", &options.xy, true).is_some()))
}
