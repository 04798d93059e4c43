//! The sites table: one row of attributes a site.

use std::borrow::Cow;

use replan_graph::{NameError, Names, SiteId};

use super::places;
use crate::assumption::Notes;
use crate::draft::{Attributes, Columns, Ids};
use crate::lookup::{Spellings, exactly};
use crate::synonyms::{SITE, is_site_fact, is_summary};
use crate::table::{Keys, Layout, Row, Survey, Table, is_number, note_summary};
use crate::text::Text;
use crate::wording::{Touched, counted, listed, quoted};
use crate::{AssumptionKind, Error, ErrorKind, ReadOptions, Repeats};

const KEYS: Keys<'_> = &[&SITE];
/// The columns after the site in a table with no header.
const USUAL_ORDER: [&str; 3] = ["reads", "writes", "storage"];
/// The sites' names are looked for in this many columns, and this many rows.
const SEARCHED: (usize, usize) = (30, 1000);
/// How many unknown names a message lists.
const LISTED: usize = 20;

/// The sites that the table is about.
pub(crate) struct Known<'k> {
    pub names: &'k Names,
    /// A quick look-up.
    pub by_id: &'k dyn Fn(&str) -> Option<SiteId>,
    /// Whether rows with coordinates may add sites, as they may to points.
    pub takes_places: bool,
    /// Whether a client and a candidate may have one name.
    pub has_namesakes: bool,
}

/// Reads the table into attributes whose rows are the known sites, and then those that it adds.
/// Their names come with it.
pub(crate) fn read<'a>(
    text: Text<'a>,
    known: &Known<'_>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Attributes<'a>, Vec<String>), Error> {
    let (names, spellings) = (known.names, Spellings::default());
    let exact = |name: &str| (known.by_id)(name).or_else(|| exactly(names, name));
    let survey = Survey::new(text, KEYS);
    let places = known
        .takes_places
        .then(|| places::with_coordinates(&survey, options))
        .flatten();
    let adds_sites = places.is_some();
    let find = |name: &str| exact(name).or_else(|| spellings.get(names, name));
    let given = || survey.headed(&[KEYS], |header, _| places::given_id(header, options));
    let layout = match places {
        Some((points, _)) => {
            points.note_id(text, notes);
            points.layout
        }
        None => match given() {
            Some((layout, key)) => Layout {
                keys: vec![key],
                ..layout
            },
            None => layout(&survey, find, options.repeats.is_some(), notes),
        },
    };
    let (sample, key) = (survey.into_sample(), layout.keys.first().copied());
    let mut columns = Columns::new(&layout, 0);
    if let (Some(key), []) = (key, &layout.header[..]) {
        columns.name_from(key + 1, &USUAL_ORDER);
    }
    let mut table = Table::new(text, &sample, layout, notes);
    let mut attributes = Attributes::new(text);
    attributes.delimiter = Some(sample.delimiter);
    let (mut row, mut listed_at, mut rows) = (
        Row::default(),
        vec![None; names.len()],
        vec![0; names.len()],
    );
    let (mut respelled, mut unknown, mut added) = (Touched::default(), Vec::new(), Ids::default());
    while table.next(&mut row)? {
        let name = key.map_or_else(
            || format!("r{}", added.len() + 1).into(),
            |key| Cow::from(row.cell(key)),
        );
        let first_cell = row.cells.iter().find(|cell| !cell.is_empty());
        let mut titles = [Some(&name), first_cell].into_iter().flatten();
        let site = if let Some(site) = exact(&name) {
            site.index()
        } else if let Some(site) = spellings.get(names, &name) {
            respelled.add(|| format!("{} as {}", quoted(&name), quoted(names.id(site))));
            site.index()
        } else if let Some(summary) = titles.find(|cell| is_summary(cell)) {
            note_summary(text, summary, notes);
            continue;
        } else if name.is_empty() {
            return Err(text.invalid(row.at, "this row names no site; complete or remove it"));
        } else if adds_sites && !names.contains(&name) {
            let site = added.get(&name).unwrap_or_else(|| added.add(&name));
            listed_at.resize(names.len() + added.len(), None);
            rows.resize(listed_at.len(), 0);
            names.len() + site.index()
        } else {
            unknown.push((name.to_string(), row.at));
            continue;
        };
        if let Some(first) = listed_at[site]
            .replace(row.at as u32)
            .filter(|_| options.repeats.is_none())
        {
            let (name, line) = (quoted(&name), text.line(first as usize));
            let message = format!(
                "{name} is the site that already has a row on line {line}; keep one row a site or \
                 give `repeats` sum, mean or max, and mind that an id wins over another site's label"
            );
            return Err(text.invalid(row.at, message));
        }
        let is_shared = known.has_namesakes && site < names.len();
        let namesake = is_shared
            .then(|| names.namesake(SiteId::new(site)))
            .flatten();
        for site in [site].into_iter().chain(namesake.map(SiteId::index)) {
            rows[site] += 1;
            columns.store(&row, site, &mut attributes)?;
        }
    }
    if !unknown.is_empty() {
        return Err(unknown_names(text, names, &unknown));
    }
    table.finish(notes);
    let is_log = options.repeats == Some(Repeats::Sum) && rows.iter().any(|&count| count > 0);
    attributes.repeats = options.repeats.map(|rule| (rule, rows));
    if attributes.in_use().next().is_none() && !is_log {
        let message = "no values were found; `sites` takes a table of site,reads,writes,storage";
        return Err(Error::new(ErrorKind::Value, text.name, message));
    }
    if let Some(which) = respelled.describe("name") {
        let message = format!(
            "{}: read {which}, the only sites that they can mean",
            text.name
        );
        notes.add(AssumptionKind::Layout, message);
    }
    let added: Vec<_> = (0..added.len())
        .map(|at| added.names.id(SiteId::new(at)).to_owned())
        .collect();
    if !added.is_empty() {
        let (file, clients) = (text.name, counted(added.len(), "client"));
        let message =
            format!("{file} adds {clients} to the points; only the points can hold a replica");
        notes.add(AssumptionKind::Layout, message);
    }
    Ok((attributes, added))
}

/// The table's layout, whose key is the column in which most of the sites are found.
fn layout(
    survey: &Survey<'_>,
    find: impl Fn(&str) -> Option<SiteId>,
    may_repeat: bool,
    notes: &mut Notes,
) -> Layout {
    let mut layout = survey.layout(KEYS);
    let (usual, mut rows) = (layout.keys[0], survey.data(&layout));
    rows.truncate(SEARCHED.1);
    let found = |column| {
        let mut sites: Vec<_> = rows
            .iter()
            .filter_map(|row| find(row.cell(column)))
            .collect();
        sites.sort_unstable();
        sites.dedup_by(|a, b| a == b && !may_repeat);
        sites.len()
    };
    // Small numbers are often ids by chance, so only a column that is called a name may hold them.
    let may_name = |&column: &usize| {
        let title = layout.header.get(column).map_or("", String::as_str);
        let has_words = rows.iter().any(|row| !is_number(row.cell(column)));
        !is_site_fact(title) && (SITE.has(title) || has_words)
    };
    let is_short = found(usual) < rows.len();
    let others = (0..SEARCHED.0)
        .rev()
        .filter(|column| is_short && may_name(column));
    let better = others.max_by_key(|&column| found(column));
    let better = better.filter(|&column| found(column) > found(usual).max(rows.len() / 2));
    let seen = match (better, layout.header.is_empty()) {
        (Some(column), _) => {
            layout.keys = vec![column];
            let title = layout.header.get(column).filter(|title| !title.is_empty());
            let title = title.map_or_else(|| (column + 1).to_string(), |title| quoted(title));
            format!("has the network's names in its column {title}, so that names the sites")
        }
        (None, _) if layout.keys_named => return layout,
        (None, false) => "has no column called site, so its first column names the sites".into(),
        (None, true) => "has no header, so its columns are site, reads, writes and storage".into(),
    };
    notes.add(
        AssumptionKind::Layout,
        format!("{} {seen}", survey.text.name),
    );
    layout
}

/// One error for all the rows whose names are not those of one site each.
fn unknown_names(text: Text<'_>, names: &Names, rows: &[(String, usize)]) -> Error {
    let cause = |name: &str| names.find(name).err();
    let describe = |(name, at): &(String, usize)| {
        let hint = match cause(name) {
            Some(NameError::Unknown { nearest, .. }) if !nearest.is_empty() => {
                format!("nearest: {}", quoted(&nearest[0]))
            }
            _ => "the label of several sites; use an id".to_owned(),
        };
        format!("{} (line {}; {hint})", quoted(name), text.line(*at))
    };
    let message = match (rows, cause(&rows[0].0)) {
        ([_], Some(cause)) => cause.to_string(),
        _ => format!(
            "{} name no site of the network: {}",
            counted(rows.len(), "row"),
            listed(rows.iter().map(describe), rows.len(), LISTED)
        ),
    };
    text.invalid(rows[0].1, message)
}
