//! Finding the sites' coordinates, and what they mean.

use replan_model::{CoordinateSystem, Coordinates, DecimalError};

use super::Sites;
use crate::assumption::Notes;
use crate::axes::{Axes, angle, position};
use crate::draft::{Attributes, ColumnId, Reading};
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Error, ErrorKind, Origin};

type Points = Vec<Option<[f64; 2]>>;

/// The coordinates of every site in the file, if any has some. `declared` is what the file says
/// of its `x` and `y`. Unless lengths are measured between them, they only serve a drawing, and
/// nothing about them is a guess that matters.
pub(crate) fn find(
    sites: Sites<'_>,
    declared: Option<CoordinateSystem>,
    is_measured: bool,
    notes: &mut Notes,
) -> Result<Option<Coordinates>, Error> {
    for layer in sites.layers.iter().rev() {
        let mut own = Notes::default();
        if let Some((points, meant)) = in_layer(sites, layer, declared, &mut own)? {
            let found = settled(sites, layer.text.name, points, meant, &mut own)?;
            if sites.kept().any(|site| found.points[site].is_some()) {
                own.list.retain(|note| {
                    is_measured || note.kind == AssumptionKind::Numbers && note.guesses.is_empty()
                });
                notes.append(own);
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
    let (mut points, mut meant) = (vec![None; sites.names.len()], Meant::Unsaid);
    let (mut moved, mut lacking, mut file) = (Touched::default(), Touched::default(), sites.file);
    for layer in sites.layers {
        let Some((given, system)) = in_layer(sites, layer, declared, notes)? else {
            continue;
        };
        file = layer.text.name;
        if matches!((meant, system), (Meant::Said(earlier), Meant::Said(later)) if earlier != later)
        {
            let message = "of these coordinates and the points', some are degrees and some on a plane; use one kind";
            return Err(Error::new(ErrorKind::Value, file, message));
        }
        if !matches!(meant, Meant::Said(_)) {
            meant = system;
        }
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
    settled(sites, file, points, meant, notes)
}

/// The value of `coordinates` that is not `system`.
pub(super) fn other_system(system: CoordinateSystem) -> &'static str {
    match system {
        CoordinateSystem::Degrees => "plane",
        _ => "degrees",
    }
}

/// What a file tells of the meaning of its coordinates.
#[derive(Clone, Copy)]
enum Meant {
    Said(CoordinateSystem),
    /// `pos` is longitude and latitude wherever it can be.
    LikelyDegrees,
    Unsaid,
}

/// The coordinates that one layer holds, and what their names say that they mean.
fn in_layer(
    sites: Sites<'_>,
    layer: &Attributes<'_>,
    declared: Option<CoordinateSystem>,
    notes: &mut Notes,
) -> Result<Option<(Points, Meant)>, Error> {
    let all = Vec::from_iter(layer.in_use());
    let names = Vec::from_iter(all.iter().map(|&column| layer.name(column)));
    let sample = |at: usize| layer.cells(all[at]).next().map_or("", |cell| cell.text);
    let Some(axes) = Axes::find(
        &names,
        &sample,
        &sites.options.xy,
        layer.delimiter.is_some(),
    ) else {
        return Ok(None);
    };
    let (file, [x, y]) = (layer.text.name, axes.columns.map(|at| names[at]));
    let is_angle = axes.columns.iter().any(|&at| angle(sample(at)).is_some());
    let said = axes
        .system
        .or(is_angle.then_some(CoordinateSystem::Degrees))
        .or(declared);
    if !axes.is_one_column() {
        if axes.is_guess {
            let message = format!(
                "{file}: the coordinates are {} and {}; `xy` changes that",
                quoted(x),
                quoted(y)
            );
            let guess = [("xy", &*format!("{x},{y}"))];
            notes
                .guess(AssumptionKind::Coordinates, message, &guess)
                .warn_if(axes.has_rival);
        }
        let points = columns(sites, layer, axes.columns.map(|at| all[at]), notes)?;
        return Ok(Some((points, said.map_or(Meant::Unsaid, Meant::Said))));
    }
    let mut points = positions(sites, layer, all[axes.columns[0]])?;
    if axes.is_reversed {
        points
            .iter_mut()
            .flatten()
            .for_each(|point| point.reverse());
    }
    if axes.has_rival {
        let (first, other) = if axes.is_reversed {
            ("latitude", "lon_lat")
        } else {
            ("longitude", "lat_lon")
        };
        let message = format!(
            "{file}: {} is read with the {first} first; if it is not, call it {other}",
            quoted(x)
        );
        notes.add(AssumptionKind::Coordinates, message).warn();
    }
    Ok(Some((
        points,
        said.map_or(Meant::LikelyDegrees, Meant::Said),
    )))
}

/// `points` with their meaning, unless they are said to be degrees and are not.
fn settled(
    sites: Sites<'_>,
    file: &str,
    points: Points,
    meant: Meant,
    notes: &mut Notes,
) -> Result<Coordinates, Error> {
    use CoordinateSystem::{Degrees, Plane};
    let (beyond, values) = (beyond_degrees(&points), || {
        points.iter().flatten().flatten()
    });
    let system = match (sites.options.coordinates, meant) {
        (Some(system), _) | (_, Meant::Said(system)) => system,
        _ if beyond.is_some() => Plane,
        _ => {
            // Real places are not all at whole degrees, but the points of a drawing often are.
            let is_likely = matches!(meant, Meant::LikelyDegrees);
            let system = if is_likely || values().any(|x| x.fract() != 0.0) {
                Degrees
            } else {
                Plane
            };
            let (origin, other) = (Origin::measured_in(system), other_system(system));
            let word = if system == Degrees {
                "degrees"
            } else {
                "plane"
            };
            let message = format!(
                "the coordinates could be degrees or a plane, and distances are {origin}; `coordinates` {other} changes that"
            );
            // A layout from NetworkX lies around the origin.
            let is_doubtful = system == Degrees && (!is_likely || values().all(|x| x.abs() <= 1.0));
            (notes.guess(
                AssumptionKind::Coordinates,
                message,
                &[("coordinates", word)],
            ))
            .warn_if(is_doubtful);
            system
        }
    };
    if let (Degrees, Some((site, [x, y]))) = (system, beyond) {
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

fn coordinate(text: &str) -> Result<f64, DecimalError> {
    match text.parse::<f64>() {
        Ok(value) if value.abs() <= 1e100 => Ok(value),
        Ok(value) if value.is_finite() => Err(DecimalError::OutOfRange),
        Ok(_) => Err(DecimalError::NotFinite),
        Err(_) => angle(text).ok_or(DecimalError::Malformed),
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
            used_as: "coordinates",
            // A hemisphere is no unit to drop.
            is_as_written: layer.cells(column).any(|cell| {
                cell.text.contains(['N', 'S', 'E', 'W', '°', 'n', 's', 'w'])
                    && angle(cell.text).is_some()
            }),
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

/// The points of a column whose cells each hold both coordinates.
fn positions(sites: Sites<'_>, layer: &Attributes<'_>, column: ColumnId) -> Result<Points, Error> {
    layer.mark(column, "coordinates");
    let mut points = vec![None; sites.names.len()];
    for cell in layer.cells(column) {
        points[cell.row] = position(cell.text);
        let is_empty = || {
            !cell
                .text
                .replace("null", "")
                .contains(char::is_alphanumeric)
        };
        if points[cell.row].is_none() && !is_empty() {
            let message = format!(
                "{} of {}: {} is not two finite numbers; correct it, or give `Lengths::Hops`",
                quoted(layer.name(column)),
                sites.name(cell.row),
                quoted(cell.text)
            );
            return Err(layer.text.invalid(cell.at, message));
        }
    }
    Ok(points)
}
