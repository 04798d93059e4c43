//! GeoJSON whose lines are links and whose points are sites.
//!
//! Lines name their ends in their properties, or else meet where their ends have the same coordinates.

use std::borrow::Cow;

use hashbrown::HashMap;
use replan_graph::SiteId;
use replan_model::CoordinateSystem;

use super::geojson_features::{Collection, Feature, Geometry, Point};
use super::json::{Member, find};
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::synonyms::{LATITUDE, LONGITUDE, SOURCE, TARGET};
use crate::text::Text;
use crate::wording::{counted, quoted};
use crate::{AssumptionKind, Error, ReadOption, ReadOptions, policy};

struct Reader<'a> {
    draft: Draft<'a>,
    /// The first site at each place, by the bits of its coordinates.
    by_place: HashMap<[u64; 2], SiteId>,
    /// The sites by what else their points are called; `None` if several are called so.
    aliases: HashMap<Cow<'a, str>, Option<SiteId>>,
}

pub(super) fn read<'a>(
    text: Text<'a>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Draft<'a>, Error> {
    let collection = Collection::read(text)?;
    let mut reader = Reader {
        draft: Draft::new(text),
        by_place: HashMap::new(),
        aliases: HashMap::new(),
    };
    let usable = (collection.features.iter()).filter(|x| !matches!(x.geometry, Geometry::Other));
    let (sites, lines): (Vec<_>, Vec<_>) = usable.partition(|feature| feature.is_site());
    if let others @ 1.. = collection.features.len() - sites.len() - lines.len() {
        let message = format!(
            "left out {} of another kind than points and lines",
            counted(others, "feature")
        );
        notes.add(AssumptionKind::Layout, message);
    }
    sites.iter().try_for_each(|site| reader.site(site))?;
    let ends = match (&options.ends, lines.first()) {
        (Some(given), _) => Some(given.clone()),
        (None, Some(first)) => usual_ends(&first.properties()?, notes),
        (None, None) => None,
    };
    lines
        .iter()
        .try_for_each(|line| reader.link(line, ends.as_ref()))?;
    match ends {
        Some(_) if !sites.is_empty() => reader.draft.check_declared()?,
        Some(_) => {}
        None => reader.note_meetings(notes),
    }
    let mut draft = reader.draft;
    draft.coordinates = Some(match collection.is_projected {
        true => CoordinateSystem::Plane,
        false => CoordinateSystem::Degrees,
    });
    if let Some(mut given) = find(&collection.members, policy::KEY) {
        let at = given.at;
        draft.write_policy = Some(policy::parse(text, &given.value()?, at)?);
    }
    Ok(draft)
}

/// The two properties whose names say that they hold a link's ends.
fn usual_ends(properties: &[Member<'_>], notes: &mut Notes) -> Option<[String; 2]> {
    let keys = || properties.iter().map(|member| &member.key);
    let ends =
        [SOURCE.best(keys())?, TARGET.best(keys())?].map(|at| properties[at].key.to_string());
    if ends != ["source", "target"] {
        let [from, to] = [quoted(&ends[0]), quoted(&ends[1])];
        let message = format!("the lines' ends are their {from} and {to}; `ends` changes that");
        notes.add(AssumptionKind::Layout, message);
    }
    Some(ends)
}

impl<'a> Reader<'a> {
    fn site(&mut self, feature: &Feature<'a>) -> Result<(), Error> {
        let unnamed = || feature.point().map(|point| place_name(point).into());
        let name = feature.name()?.or_else(unnamed).unwrap_or_default();
        let site = self.draft.declare(&name, feature.at)?;
        let mut aliases: Vec<_> = feature.id.iter().cloned().collect();
        for Member { key, mut value, .. } in feature.properties()? {
            let (at, value) = (value.at, value.value()?);
            // The geometry says where it is, and in the same system as the lines.
            if LONGITUDE.rank(&key).or(LATITUDE.rank(&key)).is_none() {
                (self.draft.site_attributes).set(&key, site.index(), &value, at)?;
            }
            if key.eq_ignore_ascii_case("name") || key.eq_ignore_ascii_case("label") {
                aliases.push(value);
            }
        }
        for alias in aliases {
            let only = self.aliases.entry(alias).or_insert(Some(site));
            *only = only.filter(|&only| only == site);
        }
        (feature.point()).map_or(Ok(()), |point| self.place(site, point, feature.at))
    }

    fn place(&mut self, site: SiteId, point: Point, at: usize) -> Result<(), Error> {
        self.by_place.entry(point.map(f64::to_bits)).or_insert(site);
        (self.draft.site_attributes).set("pos", site.index(), &format!("{point:?}"), at)
    }

    /// The site at one end of a line, by its `name` or else by its `point`.
    fn end(
        &mut self,
        name: Option<&str>,
        point: Option<Point>,
        at: usize,
    ) -> Result<SiteId, Error> {
        let known = match (name, point) {
            (Some(name), _) => (self.draft.ids.get(name)).or_else(|| *self.aliases.get(name)?),
            (None, Some(point)) => self.by_place.get(&point.map(f64::to_bits)).copied(),
            (None, None) => {
                return Err(self
                    .draft
                    .text
                    .invalid(at, "this link has no line and no named ends"));
            }
        };
        if let Some(known) = known {
            return Ok(known);
        }
        let name = name.map(str::to_owned).or(point.map(place_name));
        let site = self.draft.site(&name.unwrap_or_default());
        point.map_or(Ok(()), |point| self.place(site, point, at))?;
        Ok(site)
    }

    fn link(&mut self, feature: &Feature<'a>, ends: Option<&[String; 2]>) -> Result<(), Error> {
        let (text, at, row) = (self.draft.text, feature.at, self.draft.links.len());
        let mut names = [None, None];
        for Member { key, mut value, .. } in feature.properties()? {
            let (at, value) = (value.at, value.value()?);
            match ends.and_then(|ends| ends.iter().position(|end| *end == key)) {
                Some(end) => names[end] = Some(value).filter(|name| !name.is_empty()),
                None => self.draft.link_attributes.set(&key, row, &value, at)?,
            }
        }
        if let Some(end) =
            ends.and_then(|ends| Some(&ends[names.iter().position(Option::is_none)?]))
        {
            let message = format!(
                "this line has no {}, which names one of its ends",
                quoted(end)
            );
            return Err(text.invalid(at, message).about(ReadOption::Ends));
        }
        let course = match &feature.geometry {
            Geometry::Lines(parts) => joined(parts).ok_or_else(|| {
                text.invalid(
                    at,
                    "the parts of this line do not follow each other; make each a feature",
                )
            })?,
            _ => Vec::new(),
        };
        let from = self.end(names[0].as_deref(), course.first().copied(), at)?;
        let to = self.end(names[1].as_deref(), course.last().copied(), at)?;
        self.draft.link(from, to, false, at);
        self.draft.courses.push(course);
        Ok(())
    }

    fn note_meetings(&self, notes: &mut Notes) {
        let passes_site = |course: &&Vec<Point>| {
            let mut inner = course
                .iter()
                .filter(|&x| Some(x) != course.first() && Some(x) != course.last());
            inner.any(|point| self.by_place.contains_key(&point.map(f64::to_bits)))
        };
        let mut message =
            "the lines name no ends, so they meet where their ends have the same coordinates"
                .to_owned();
        if let passing @ 1.. = self.draft.courses.iter().filter(passes_site).count() {
            let lines = counted(passing, "line");
            message += &format!(
                "; a site in the middle of {lines} is not joined to it unless the line is split there"
            );
        }
        notes.add(AssumptionKind::Layout, message);
    }
}

fn place_name([x, y]: Point) -> String {
    format!("{x} {y}")
}

/// The parts as one line, if each starts where the last one ends, or across the 180th meridian from it.
fn joined(parts: &[Vec<Point>]) -> Option<Vec<Point>> {
    let follows = |pair: &[Vec<Point>]| {
        let ([x, y], next) = (pair[0][pair[0].len() - 1], pair[1][0]);
        next == [x, y] || (x.abs() == 180.0 && next == [-x, y])
    };
    parts.windows(2).all(follows).then(|| parts.concat())
}
