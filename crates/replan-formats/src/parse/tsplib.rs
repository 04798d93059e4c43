//! TSPLIB: points with a rule for their distances, or the distances themselves.

use replan_graph::SiteId;
use replan_model::{CoordinateSystem, PointDistance};

use crate::Error;
use crate::draft::{Draft, Shape};
use crate::text::Text;
use crate::wording::{counted, quoted};

const KEYWORDS: [&str; 5] = ["NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE"];
/// The data starts within this many lines.
const HEADER_LINES: usize = 100;

fn lines<'a>(text: Text<'a>) -> impl Iterator<Item = (usize, &'a str)> {
    let lines = text.body.split(['\n', '\r']).map(str::trim);
    (lines.filter(|line| !line.is_empty()))
        .filter_map(move |line| Some((text.offset_of(line)?, line)))
}

/// The keyword and the value of a line such as `DIMENSION : 52`.
fn entry(line: &str) -> (&str, &str) {
    let (keyword, value) = line.split_once([':', ' ', '\t']).unwrap_or((line, ""));
    (keyword, value.trim_start_matches([':', ' ', '\t']))
}

pub(crate) fn recognises(text: Text<'_>) -> bool {
    let mut keywords = lines(text)
        .take(HEADER_LINES)
        .map(|(_, line)| entry(line).0);
    keywords
        .next()
        .is_some_and(|first| KEYWORDS.contains(&first))
        && keywords.any(|keyword| {
            matches!(
                keyword,
                "NODE_COORD_SECTION" | "EDGE_WEIGHT_SECTION" | "EDGE_DATA_SECTION"
            )
        })
}

/// The values of the header, each with its place.
#[derive(Default)]
struct Header<'a> {
    dimension: (usize, &'a str),
    kind: (usize, &'a str),
    layout: (usize, &'a str),
    /// How the links are listed, in a graph that is not complete.
    links: (usize, &'a str),
}

pub(crate) fn read(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let (mut draft, mut header) = (Draft::new(text), Header::default());
    let (mut section, mut weights, mut ends) = ("", Vec::new(), Vec::new());
    for (at, line) in lines(text) {
        match (entry(line), section) {
            (("EOF", _), _) => break,
            (("DIMENSION", value), _) => header.dimension = (at, value),
            (("EDGE_WEIGHT_TYPE", value), _) => header.kind = (at, value),
            (("EDGE_WEIGHT_FORMAT", value), _) => header.layout = (at, value),
            (("EDGE_DATA_FORMAT", value), _) => header.links = (at, value),
            ((keyword, _), _) if keyword.ends_with("_SECTION") => section = keyword,
            ((keyword, _), "") if !KEYWORDS.contains(&keyword) => draft.pass_over("key", keyword),
            (_, "EDGE_DATA_SECTION") => ends.extend(line.split_whitespace()),
            (_, "NODE_COORD_SECTION") if header.kind.1 != "EXPLICIT" => {
                add_point(&mut draft, &header, at, line)?;
            }
            (_, "EDGE_WEIGHT_SECTION") => weights.extend(line.split_whitespace()),
            ((id, demand), "DEMAND_SECTION") => {
                let site = draft.site(id);
                (draft.site_attributes).set("demand", site.index(), demand, at)?;
            }
            (_, "") => {}
            _ => draft.pass_over("section", section),
        }
    }
    let (at, dimension) = header.dimension;
    let count = dimension
        .parse()
        .ok()
        .filter(|&count| count <= text.body.len());
    let count =
        count.ok_or_else(|| text.expected(at, "a DIMENSION that is the number of nodes"))?;
    if !ends.is_empty() {
        add_links(&mut draft, &header, count, &ends)?;
    } else if header.kind.1 == "EXPLICIT" {
        add_weights(&mut draft, &header, count, &weights)?;
    } else {
        (draft.shape, (draft.coordinates, draft.rounding)) =
            (Shape::Points, geometry(text, &header)?);
    }
    if draft.ids.len() != count {
        let message = format!(
            "DIMENSION is {count}, but the file has {}; it is cut short, or the header is wrong",
            counted(draft.ids.len(), "node")
        );
        return Err(text.invalid(at, message));
    }
    Ok(draft)
}

fn geometry(
    text: Text<'_>,
    header: &Header<'_>,
) -> Result<(Option<CoordinateSystem>, PointDistance), Error> {
    let plane = Some(CoordinateSystem::Plane);
    Ok(match header.kind {
        (_, "EUC_2D") => (plane, PointDistance::Nearest),
        (_, "CEIL_2D") => (plane, PointDistance::Up),
        (_, "ATT") => (plane, PointDistance::TsplibAtt),
        (_, "GEO") => (Some(CoordinateSystem::Degrees), PointDistance::TsplibGeo),
        (at, other) => {
            let message = format!(
                "EDGE_WEIGHT_TYPE {} is not EUC_2D, CEIL_2D, ATT, GEO or EXPLICIT",
                quoted(other)
            );
            return Err(text.invalid(at, message));
        }
    })
}

fn add_point(
    draft: &mut Draft<'_>,
    header: &Header<'_>,
    at: usize,
    line: &str,
) -> Result<(), Error> {
    let text = draft.text;
    let (system, _) = geometry(text, header)?;
    let mut words = line.split_whitespace();
    let [Some(id), Some(x), Some(y), None] = [(); 4].map(|()| words.next()) else {
        return Err(text.expected(at, "a node's number and its two coordinates"));
    };
    let site = draft.declare(id, at)?.index();
    if system == Some(CoordinateSystem::Plane) {
        draft.site_attributes.set("x", site, x, at)?;
        return draft.site_attributes.set("y", site, y, at);
    }
    for (name, written) in [("latitude", x), ("longitude", y)] {
        // 38.24 is 38 degrees and 24 minutes.
        let degrees = written
            .parse::<f64>()
            .map(|x| x.trunc() + 5.0 * x.fract() / 3.0);
        let degrees = degrees.map_err(|_| text.expected(at, "coordinates that are numbers"))?;
        draft
            .site_attributes
            .set(name, site, &degrees.to_string(), at)?;
    }
    Ok(())
}

/// The links of a graph that is not complete, as pairs or as lists that each end with -1.
fn add_links(
    draft: &mut Draft<'_>,
    header: &Header<'_>,
    count: usize,
    ends: &[&str],
) -> Result<(), Error> {
    let text = draft.text;
    match header.kind {
        (_, "") => (1..=count).for_each(|id| _ = draft.site(&id.to_string())),
        (_, "EUC_2D" | "CEIL_2D") => (draft.coordinates, draft.rounding) = geometry(text, header)?,
        (at, _) => {
            return Err(text.invalid(
                at,
                "an EDGE_DATA_SECTION is read only with EUC_2D, CEIL_2D or no weights",
            ));
        }
    }
    let lists = ends
        .split(|&word| word == "-1")
        .filter(|list| !list.is_empty());
    let size = if header.links.1 == "ADJ_LIST" {
        usize::MAX
    } else {
        2
    };
    for list in lists.flat_map(|list| list.chunks(size)) {
        let at = text.offset_of(list[0]).unwrap_or(0);
        let site = |id: &&str| draft.ids.get(id).filter(|_| list.len() > 1 || size > 2);
        let sites: Option<Vec<_>> = list.iter().map(site).collect();
        let sites = sites.ok_or_else(|| text.expected(at, "the nodes at a link's ends"))?;
        sites[1..]
            .iter()
            .for_each(|&to| _ = draft.link(sites[0], to, false, at));
    }
    Ok(())
}

fn add_weights(
    draft: &mut Draft<'_>,
    header: &Header<'_>,
    count: usize,
    weights: &[&str],
) -> Result<(), Error> {
    let (text, (at, layout)) = (draft.text, header.layout);
    // The columns of one triangle are the rows of the other.
    let columns: fn(usize, usize) -> std::ops::Range<usize> = match layout {
        "FULL_MATRIX" => |_, count| 0..count,
        "UPPER_ROW" | "LOWER_COL" => |row, count| row + 1..count,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, count| row..count,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        _ => return Err(text.expected(at, "an EDGE_WEIGHT_FORMAT such as FULL_MATRIX")),
    };
    let needed: usize = (0..count).map(|row| columns(row, count).len()).sum();
    if needed != weights.len() {
        let (needed, found) = (counted(needed, "weight"), weights.len());
        let message = format!("{layout} of {count} nodes has {needed}, but the file has {found}");
        return Err(text.invalid(at, message));
    }
    draft.shape = Shape::Pairs;
    let sites: Vec<SiteId> = (1..=count).map(|id| draft.site(&id.to_string())).collect();
    let cells = (0..count).flat_map(|row| columns(row, count).map(move |column| (row, column)));
    // The diagonal holds a large number, which keeps a tour from staying where it is.
    for ((row, column), weight) in cells
        .zip(weights)
        .filter(|((row, column), _)| row != column)
    {
        let at = text.offset_of(weight).unwrap_or(at);
        let link = draft.link(sites[row], sites[column], true, at);
        draft.link_attributes.set("length", link, weight, at)?;
    }
    Ok(())
}
