//! Which columns hold coordinates, and the ways that people write them.

use replan_model::CoordinateSystem::{self, Degrees, Plane};

use crate::synonyms::{LATITUDE, LONGITUDE, Synonyms, X, Y, folded};
use crate::words::words;

pub(crate) type Point = [f64; 2];

/// Where the coordinates are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axes {
    /// The columns of x and of y, which are one if a cell holds a whole position.
    pub columns: [usize; 2],
    /// Whether such a cell has the latitude first.
    pub is_reversed: bool,
    /// What the names say that the numbers mean.
    pub system: Option<CoordinateSystem>,
    /// Whether the names only suggest it.
    pub is_guess: bool,
    /// Whether other columns, or the other order, would fit as well.
    pub has_rival: bool,
}

impl Axes {
    /// The coordinates among the columns called `names`: the first pair that is `given`, or else those
    /// that look it. `sample` gives a column's first value. Only a table's columns go by unusual names.
    pub fn find<'s>(
        names: &[impl AsRef<str>],
        sample: &dyn Fn(usize) -> &'s str,
        given: &[[String; 2]],
        is_table: bool,
    ) -> Option<Self> {
        let names = Vec::from_iter(names.iter().take(1000).map(AsRef::as_ref));
        let at = |name: &str| names.iter().position(|it| it.eq_ignore_ascii_case(name));
        let alike = |name: &str| {
            at(name).or_else(|| names.iter().position(|it| folded(it) == folded(name)))
        };
        let both = |[x, y]: [&Synonyms; 2]| Some([x.best(&names)?, y.best(&names)?]);
        let of = |columns: [usize; 2]| {
            let has = |axis: usize, test: &dyn Fn(&str) -> bool| {
                test(names[columns[axis]]) || words(names[columns[axis]]).iter().any(|it| test(it))
            };
            let is_planar = has(0, &|word| ["easting", "graphics"].contains(&word));
            let system = match has(0, &|it| LONGITUDE.has(it)) && has(1, &|it| LATITUDE.has(it)) {
                true => Some(Degrees),
                false => is_planar.then_some(Plane),
            };
            Self {
                columns,
                is_reversed: false,
                system,
                is_guess: false,
                has_rival: false,
            }
        };
        let is_position = |&column: &usize| {
            let cell = sample(column);
            !is_table || (cell.contains([' ', ',', ';']) && position(cell).is_some())
        };
        let usual = (given.iter().find_map(|[x, y]| Some([alike(x)?, alike(y)?])))
            .or_else(|| both([&LONGITUDE, &LATITUDE]))
            .or_else(|| {
                at("pos")
                    .or(at("coordinates").filter(|_| !is_table))
                    .filter(is_position)
                    .map(|it| [it; 2])
            })
            .or_else(|| Some([at("x")?, at("y")?]))
            .or_else(|| both([&X, &Y]).filter(|_| is_table))
            .or_else(|| Some([at("graphics.x")?, at("graphics.y")?]));
        if usual.is_some() || !is_table {
            return usual.map(of);
        }
        if let [first, others @ ..] = &qualified_pairs(&names)[..] {
            return Some(Self {
                is_guess: true,
                has_rival: !others.is_empty(),
                ..of(*first)
            });
        }
        (0..names.len()).filter(is_position).find_map(|column| {
            let (name, cell) = (folded(names[column]), sample(column));
            let order = name.find("lat").zip(name.find("lon").or(name.find("lng")));
            let found = of([column; 2]);
            match order {
                _ if cell.starts_with(char::is_alphabetic) => Some(found),
                Some((lat, lon)) => Some(Self {
                    is_reversed: lat < lon,
                    system: Some(Degrees),
                    ..found
                }),
                None if name == "coordinates" => Some(Self {
                    has_rival: !cell.starts_with('['),
                    ..found
                }),
                // Maps show a place as "48.85, 2.35".
                None => (cell.contains(',') && cell.matches('.').count() == 2).then_some(Self {
                    is_reversed: true,
                    has_rival: true,
                    ..found
                }),
            }
        })
    }

    pub fn is_one_column(&self) -> bool {
        self.columns[0] == self.columns[1]
    }
}

/// The pairs of names that differ only in a word for an axis, as `store_lon` and `store_lat` do.
pub(crate) fn qualified_pairs(names: &[&str]) -> Vec<[usize; 2]> {
    // The header of a matrix is long, and its names are mostly single words.
    let split = Vec::from_iter(names.iter().take(200).map(|name| words(name)));
    if split
        .iter()
        .zip(names)
        .all(|(words, name)| words.len() < 2 && !name.ends_with(['0', '1', '2']))
    {
        return Vec::new();
    }
    let mut pairs = Vec::new();
    for [x, y] in [[&LONGITUDE, &LATITUDE], [&X, &Y]] {
        // The rest of a name, with the digits of `lat1` and `lat2`.
        let rest = |column: usize, axis: &Synonyms| {
            let mut words = split[column].clone();
            words.remove(words.iter().position(|word| axis.has(word))?);
            Some((
                words,
                names[column].replace(|c: char| !c.is_ascii_digit(), ""),
            ))
        };
        for (first, key) in (0..split.len()).filter_map(|at| Some((at, rest(at, x)?))) {
            let second = (0..split.len()).find(|&at| rest(at, y).as_ref() == Some(&key));
            pairs.extend(second.map(|second| [first, second]));
        }
    }
    pairs
}

/// Degrees with a hemisphere or with minutes and seconds: `3.7W`, `N 48.85`, `48°51'24"N`.
pub(crate) fn angle(text: &str) -> Option<f64> {
    let is_hemisphere = |c: char| "NSEWnsew".contains(c);
    let bare = text.trim().trim_matches(is_hemisphere).trim();
    let is_negative = text.contains(['S', 'W', 's', 'w']) || bare.starts_with(['-', '−']);
    let parts = (bare.trim_start_matches(['-', '−', '+']))
        .split(|c: char| c.is_whitespace() || "°º'′’\"″”:".contains(c))
        .filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts
        .map(|part| part.replace(',', ".").parse().ok())
        .collect::<Option<_>>()?;
    let is_marked = bare != text.trim() || bare.contains(['°', 'º']);
    let is_sound =
        (1..=3).contains(&parts.len()) && parts[1..].iter().all(|x| (0.0..=60.0).contains(x));
    let degrees = parts
        .iter()
        .rev()
        .fold(0.0, |rest, part| part + rest / 60.0);
    (is_marked && is_sound && degrees <= 360.0).then_some(if is_negative {
        -degrees
    } else {
        degrees
    })
}

/// A position in one cell: `[x, y]`, `(x, y)`, DOT's `x,y!`, or WKT's point or polygon. A third number
/// is a height.
pub(crate) fn position(text: &str) -> Option<Point> {
    let point = |text: &str| {
        let is_mark = |c: char| c.is_ascii_whitespace() || "[](),;!\"".contains(c);
        let mut parts = text.split(is_mark).filter(|part| !part.is_empty());
        let mut next = || {
            let part = parts.next()?;
            part.parse()
                .ok()
                .or_else(|| angle(part))
                .filter(|x: &f64| x.abs() <= 1e100)
        };
        Some([next()?, next()?])
    };
    let Some((kind, rest)) = text
        .split_once('(')
        .filter(|_| text.starts_with(char::is_alphabetic))
    else {
        return point(text);
    };
    // PostGIS puts `SRID=4326;` first.
    let kind = kind
        .rsplit(';')
        .next()?
        .split_whitespace()
        .next()?
        .to_lowercase();
    if kind == "point" || (kind == "multipoint" && !rest.contains(',')) {
        return point(rest);
    }
    let ring = |ring: &str| {
        ring.split(',')
            .filter(|it| !it.trim().is_empty())
            .map(point)
            .collect()
    };
    let polygon = |rings: &str| {
        rings
            .split(')')
            .filter(|it| it.contains('('))
            .map(ring)
            .collect()
    };
    let polygons: Option<Vec<_>> = rest.split("))").map(polygon).collect();
    centroid(&polygons.filter(|_| kind.ends_with("polygon"))?)
}

/// The centre of area of some polygons, each of which is its outline and then its holes.
pub(crate) fn centroid(polygons: &[Vec<Vec<Point>>]) -> Option<Point> {
    // Measured from a corner, large coordinates do not cancel.
    let origin = *polygons.iter().flatten().flatten().next()?;
    let mut total = [0.0; 3];
    for (index, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
        let corners = || ring.iter().map(|[x, y]| [x - origin[0], y - origin[1]]);
        let mut own = [0.0; 3];
        for ([ax, ay], [bx, by]) in corners().zip(corners().cycle().skip(1)) {
            let area = ax * by - bx * ay;
            own = [
                own[0] + area * (ax + bx),
                own[1] + area * (ay + by),
                own[2] + area,
            ];
        }
        let sign = own[2].signum() * if index == 0 { 1.0 } else { -1.0 };
        total = [0, 1, 2].map(|at| total[at] + sign * own[at]);
    }
    let centre = [0, 1].map(|axis| origin[axis] + total[axis] / (3.0 * total[2]));
    Some(if centre.iter().all(|x| x.is_finite()) {
        centre
    } else {
        origin
    })
}
