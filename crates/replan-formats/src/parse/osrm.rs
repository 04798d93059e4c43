//! The answer of OSRM's table service: `durations` or `distances` from `sources` to `destinations`.

use std::borrow::Cow;

use replan_graph::SiteId;
use replan_model::CoordinateSystem;

use super::json::{Json, Member, find};
use super::json_record::is_list;
use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::table::cell::is_zero;
use crate::text::Text;
use crate::wording::counted;
use crate::{AssumptionKind, Error, ErrorKind, Format, Lengths, ReadOption, ReadOptions, Routing};

fn is_measure(member: &Member<'_>) -> bool {
    matches!(&*member.key, "durations" | "distances") && member.nesting == *b"[["
}

/// A matrix of that name beside a plain list of names is somebody else's.
pub(super) fn recognises(text: Text<'_>) -> bool {
    let is_foreign = |member: &Member<'_>| {
        is_list(&member.key) || matches!(member.nesting, [b'[', b'"' | b'0'..=b'9'])
    };
    let members = Json::new(text).outline(is_foreign);
    members.is_ok_and(|members| members.is_some_and(|members| members.iter().any(is_measure)))
}

/// A source or a destination, with the name of the street that it was moved to.
#[derive(Default)]
struct Waypoint<'a> {
    name: Cow<'a, str>,
    location: Cow<'a, str>,
}

fn waypoints<'a>(members: &[Member<'a>], key: &str) -> Result<Vec<Waypoint<'a>>, Error> {
    let waypoint = |json: &mut Json<'a>| {
        let members = json.members()?;
        let text = |key| find(&members, key).map_or(Ok("".into()), |mut json| json.value());
        Ok(Waypoint {
            name: text("name")?,
            location: text("location")?,
        })
    };
    find(members, key).map_or(Ok(Vec::new()), |mut list| list.items(waypoint))
}

/// The rows of one measure, whose cells each have their place.
type Rows<'a> = Vec<Vec<(usize, Cow<'a, str>)>>;

pub(super) fn read<'a>(
    text: Text<'a>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Draft<'a>), Error> {
    let mut json = Json::new(text);
    let members = json.members()?;
    json.finish()?;
    let mut measures = Vec::<(&Member<'a>, Rows<'a>)>::new();
    for member in members.iter().filter(|member| is_measure(member)) {
        let row = |json: &mut Json<'a>| json.items(|cell| Ok((cell.at, cell.value()?)));
        measures.push((member, member.value.clone().items(row)?));
    }
    if measures.len() > 1 && options.lengths == Lengths::Auto {
        let message = "the table has \"durations\" and \"distances\"; choose one with `lengths`";
        return Err(Error::new(ErrorKind::Ambiguous, text.name, message).about(ReadOption::Lengths));
    }
    let (first, cells) = &measures[0];
    let (rows, columns) = (cells.len(), cells[0].len());
    let [sources, destinations] = [
        waypoints(&members, "sources")?,
        waypoints(&members, "destinations")?,
    ];
    let fits =
        |cells: &Rows<'_>| cells.len() == rows && cells.iter().all(|row| row.len() == columns);
    if !measures.iter().all(|(_, cells)| fits(cells))
        || ![0, rows].contains(&sources.len())
        || ![0, columns].contains(&destinations.len())
    {
        let (rows, columns) = (counted(rows, "source"), counted(columns, "destination"));
        let message = format!("the table's parts do not all have {rows} and {columns}");
        return Err(text.invalid(first.value.at, message));
    }
    let is_square = options.format != Some(Format::Rectangle)
        && rows == columns
        && (0..rows).all(|at| match (sources.get(at), destinations.get(at)) {
            (Some(source), Some(destination)) => source.location == destination.location,
            _ => is_zero(&cells[at][at].1),
        });

    let mut draft = Draft::new(text);
    draft.coordinates = Some(CoordinateSystem::Degrees);
    draft.fallback_length = Some("durations");
    let is_own =
        |key: &str| ["code", "sources", "destinations", "durations", "distances"].contains(&key);
    members
        .iter()
        .filter(|it| !is_own(&it.key))
        .for_each(|it| draft.pass_over("key", &it.key));
    let (format, first_column) = if is_square {
        add_sites(&mut draft, "", rows, &sources)?;
        (Format::Matrix, 0)
    } else {
        add_sites(&mut draft, "r", rows, &sources)?;
        add_sites(&mut draft, "c", columns, &destinations)?;
        draft.shape = Shape::Rectangle { clients: rows };
        (Format::Rectangle, rows)
    };
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let [from, to] = [row, first_column + column].map(SiteId::new);
        let (at, value) = &cells[row][column];
        // `null` is a pair without a route, but between one set of sites a pair has both ways or none.
        if is_square && value.is_empty() && !cells[column][row].1.is_empty() {
            let advice = "`format` rectangle keeps it closed, with the sources as clients";
            if options.routing == Some(Routing::None) {
                let message = format!(
                    "null says that there is no route from {} to {}, though there is one back; {advice}",
                    row + 1,
                    column + 1
                );
                return Err(text.invalid(*at, message).about(ReadOption::Format));
            }
            let message =
                format!("where a route is null one way, the other way's counts for both; {advice}");
            notes
                .guess(AssumptionKind::Directed, message, &[("format", "matrix")])
                .warn();
        }
        if from != to && !value.is_empty() {
            let link = draft.link(from, to, true, *at);
            for (member, cells) in &measures {
                let (at, value) = &cells[row][column];
                draft.link_attributes.set(&member.key, link, value, *at)?;
            }
        }
    }
    Ok((format, draft))
}

/// Streets' names repeat or are empty, so sites are numbered as in any matrix without names.
fn add_sites(
    draft: &mut Draft<'_>,
    prefix: &str,
    count: usize,
    waypoints: &[Waypoint<'_>],
) -> Result<(), Error> {
    for index in 0..count {
        let row = draft.site(&format!("{prefix}{}", index + 1)).index();
        if let Some(Waypoint { name, location }) = waypoints.get(index) {
            draft.site_attributes.set("name", row, name, 0)?;
            draft.site_attributes.set("pos", row, location, 0)?;
        }
    }
    Ok(())
}
