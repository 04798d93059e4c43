//! Finding the sites' coordinates, and what they mean.

use replan_model::{CoordinateSystem, Coordinates, DecimalError};

use super::Sites;
use crate::assumption::Notes;
use crate::draft::{Attributes, ColumnId, Reading};
use crate::synonyms::{LATITUDE, LONGITUDE, X, Y};
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Error, ErrorKind, Origin};

type Points = Vec<Option<[f64; 2]>>;

/// The coordinates of every site in the file, if any has some. `declared` is what the file says
/// of its `x` and `y`.
pub(crate) fn find(
    sites: Sites<'_>,
    declared: Option<CoordinateSystem>,
    notes: &mut Notes,
) -> Result<Option<Coordinates>, Error> {
    for layer in sites.layers.iter().rev() {
        if let Some((points, meant)) = in_layer(sites, layer, declared, notes)? {
            let found = settled(sites, layer.text.name, points, meant)?;
            if sites.kept().any(|site| found.points[site].is_some()) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

/// As [`find`], for points: each needs coordinates, which any layer may give.
pub(crate) fn of_points(
    sites: Sites<'_>,
    declared: Option<CoordinateSystem>,
    notes: &mut Notes,
) -> Result<Coordinates, Error> {
    let (mut points, mut meant) = (vec![None; sites.names.len()], None);
    let (mut moved, mut lacking, mut file) = (Touched::default(), Touched::default(), sites.file);
    for layer in sites.layers {
        let Some((given, system)) = in_layer(sites, layer, declared, notes)? else {
            continue;
        };
        file = layer.text.name;
        if meant
            .zip(system)
            .is_some_and(|(earlier, later)| earlier != later)
        {
            let message =
                "these coordinates are degrees, but the points are on a plane; use one kind";
            return Err(Error::new(ErrorKind::Value, file, message));
        }
        meant = meant.or(system);
        for (site, point) in given.into_iter().enumerate() {
            if point
                .is_some_and(|point| points[site].replace(point).is_some_and(|old| old != point))
            {
                moved.add(|| sites.name(site));
            }
        }
    }
    for site in sites.kept().filter(|&site| points[site].is_none()) {
        lacking.add(|| sites.name(site));
    }
    if let Some(lacking) = lacking.describe("point") {
        let message = format!("no coordinates for {lacking}; add them, or remove the points");
        return Err(Error::new(ErrorKind::Value, file, message));
    }
    if let Some(moved) = moved.describe("point") {
        let message =
            format!("{file} moves {moved}; a further client needs a name that no point has");
        notes.add(AssumptionKind::Coordinates, message);
    }
    let found = settled(sites, file, points, meant)?;
    if meant.or(sites.options.coordinates).is_none() {
        let (origin, other) = (
            Origin::measured_in(found.system),
            other_system(found.system),
        );
        let message = format!("distances are {origin}; `coordinates` {other} changes that");
        notes.guess(
            AssumptionKind::Coordinates,
            message,
            &[("coordinates", system_name(found.system))],
        );
    }
    Ok(found)
}

/// The value of `coordinates` that is `system`.
pub(super) fn system_name(system: CoordinateSystem) -> &'static str {
    match system {
        CoordinateSystem::Degrees => "degrees",
        _ => "plane",
    }
}

/// The value of `coordinates` that is not `system`.
pub(super) fn other_system(system: CoordinateSystem) -> &'static str {
    match system {
        CoordinateSystem::Degrees => "plane",
        _ => "degrees",
    }
}

/// The coordinates that one layer holds, and what their names say that they mean.
fn in_layer(
    sites: Sites<'_>,
    layer: &Attributes<'_>,
    declared: Option<CoordinateSystem>,
    notes: &mut Notes,
) -> Result<Option<(Points, Option<CoordinateSystem>)>, Error> {
    let best = |synonyms| layer.candidates(synonyms).first().map(|found| found.1);
    let named = |name: &str| (layer.in_use()).find(|&c| layer.name(c).eq_ignore_ascii_case(name));
    // Only a table's columns go by other names, such as `easting`.
    let axis = |name, synonyms| named(name).or_else(|| layer.delimiter.and(best(synonyms)));
    let (axes, meant) = if let (Some(x), Some(y)) = (best(&LONGITUDE), best(&LATITUDE)) {
        ([x, y], Some(CoordinateSystem::Degrees))
    } else if let Some(column) = named("pos").or_else(|| named("coordinates")) {
        let points = pairs(sites, layer, column)?;
        let fits = beyond_degrees(&points).is_none();
        return Ok(Some((
            points,
            declared.or(fits.then_some(CoordinateSystem::Degrees)),
        )));
    } else if let (Some(x), Some(y)) = (axis("x", &X), axis("y", &Y)) {
        ([x, y], declared)
    } else if let (Some(x), Some(y)) = (named("graphics.x"), named("graphics.y")) {
        ([x, y], Some(CoordinateSystem::Plane))
    } else {
        return Ok(None);
    };
    Ok(Some((columns(sites, layer, axes, notes)?, meant)))
}

/// `points` with their meaning, unless they are said to be degrees and are not.
fn settled(
    sites: Sites<'_>,
    file: &str,
    points: Points,
    meant: Option<CoordinateSystem>,
) -> Result<Coordinates, Error> {
    let system = (sites.options.coordinates.or(meant)).unwrap_or_else(|| guess(&points));
    if let (CoordinateSystem::Degrees, Some((site, [x, y]))) = (system, beyond_degrees(&points)) {
        let message = format!(
            "{} is at longitude {x}, latitude {y}, which is not on the globe; \
             correct it, or give `coordinates` plane",
            sites.name(site)
        );
        return Err(Error::new(ErrorKind::Value, file, message));
    }
    Ok(Coordinates::new(system, points))
}

fn beyond_degrees(points: &Points) -> Option<(usize, [f64; 2])> {
    let mut present =
        (points.iter().enumerate()).filter_map(|(site, point)| Some((site, (*point)?)));
    present.find(|(_, [x, y])| !(-180.0..=360.0).contains(x) || y.abs() > 90.0)
}

/// Real places are not all at whole degrees, but the points of a drawing often are.
fn guess(points: &Points) -> CoordinateSystem {
    let has_fraction = points.iter().flatten().flatten().any(|x| x.fract() != 0.0);
    match has_fraction && beyond_degrees(points).is_none() {
        true => CoordinateSystem::Degrees,
        false => CoordinateSystem::Plane,
    }
}

fn coordinate(text: &str) -> Result<f64, DecimalError> {
    match text.parse::<f64>() {
        Ok(value) if value.abs() <= 1e100 => Ok(value),
        Ok(value) if value.is_finite() => Err(DecimalError::OutOfRange),
        Ok(_) => Err(DecimalError::NotFinite),
        Err(_) => Err(DecimalError::Malformed),
    }
}

fn columns(
    sites: Sites<'_>,
    layer: &Attributes<'_>,
    [x, y]: [ColumnId; 2],
    notes: &mut Notes,
) -> Result<Points, Error> {
    let mut read = |column| {
        let reading = Reading {
            column,
            rows: sites.names.len(),
            options: sites.options,
            parse: |text| coordinate(text).map(Some),
            describe: &|site| sites.name(site),
        };
        layer.numbers(&reading, notes)
    };
    let pairs = read(x)?.into_iter().zip(read(y)?);
    Ok(pairs.map(|(x, y)| Some([x?, y?])).collect())
}

/// Points written `[x, y]`, `(x, y)` or, in DOT, `x,y!`. A third number is a height.
fn pairs(sites: Sites<'_>, layer: &Attributes<'_>, column: ColumnId) -> Result<Points, Error> {
    let mut points = vec![None; sites.names.len()];
    for cell in layer.cells(column) {
        let is_mark = |c: char| {
            c.is_ascii_whitespace() || matches!(c, '[' | ']' | '(' | ')' | ',' | '!' | '"')
        };
        let mut parts = cell.text.split(is_mark).filter(|part| !part.is_empty());
        points[cell.row] = match [parts.next(), parts.next()] {
            [None, _] | [Some("null"), Some("null")] => None,
            [Some(x), y] => {
                let point = coordinate(x).and_then(|x| Ok([x, coordinate(y.unwrap_or(""))?]));
                Some(point.map_err(|_| {
                    let message = format!(
                        "{} of {}: {} is not two finite numbers; correct it, or give `Lengths::Hops`",
                        quoted(layer.name(column)),
                        sites.name(cell.row),
                        quoted(cell.text)
                    );
                    layer.text.invalid(cell.at, message)
                })?)
            }
        };
    }
    Ok(points)
}
