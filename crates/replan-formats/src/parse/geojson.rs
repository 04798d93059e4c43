//! GeoJSON whose lines are links and whose points are sites.
//!
//! Lines name their ends in their properties, or else meet where their ends have the same coordinates.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use replan_graph::SiteId;

use super::geojson_features::{Collection, Feature, Geometry};
use super::json::Member;
use crate::assumption::Notes;
use crate::axes::Point;
use crate::draft::{Draft, Shape};
use crate::synonyms::{LATITUDE, LONGITUDE, SOURCE, TARGET, is_length};
use crate::text::Text;
use crate::wording::{counted, quoted};
use crate::{AssumptionKind, Error, Lengths, ReadOption, ReadOptions};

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
    let mut collection = Collection::read(text)?;
    collection.keep(
        text,
        |it| !matches!(it.geometry, Geometry::Area(_) | Geometry::Other(_)),
        notes,
    );
    let mut reader = Reader {
        draft: Draft::new(text),
        by_place: HashMap::new(),
        aliases: HashMap::new(),
    };
    let (sites, lines): (Vec<_>, Vec<_>) = collection.features.iter().partition(|it| it.is_site());
    sites.iter().try_for_each(|site| reader.site(site))?;
    let ends = match (&options.ends, lines.first()) {
        (Some(given), _) => Some(given.clone()),
        (None, Some(first)) => usual_ends(&first.properties()?, notes),
        (None, None) => None,
    };
    // A line can be cut at a junction only if its length is measured, and not a number for all of it.
    let has_length = |line: &&Feature<'a>| {
        line.properties()
            .is_ok_and(|all| all.iter().any(|it| is_length(&it.key)))
    };
    let is_measured = match options.lengths {
        Lengths::Auto => !lines.iter().any(has_length),
        ref other => *other == Lengths::Coordinates,
    };
    let mut junctions = HashSet::new();
    if ends.is_none() && is_measured {
        let courses = lines.iter().flat_map(|line| course(line, false));
        let tips = courses.flat_map(|it| [it.first().copied(), it.last().copied()]);
        junctions.extend(
            tips.flatten()
                .map(place_key)
                .chain(reader.by_place.keys().copied()),
        );
    }
    lines
        .iter()
        .try_for_each(|line| reader.line(line, ends.as_ref(), &junctions))?;
    match ends {
        Some(_) if !sites.is_empty() => reader.draft.check_declared()?,
        Some(_) => {}
        None => reader.note_meetings(notes),
    }
    let mut draft = reader.draft;
    draft.coordinates = collection.system;
    for member in collection.own_members() {
        draft.setting(&member.key, &member.value.clone().value()?, member.value.at)?;
    }
    let is_directed = draft.shape == Shape::Pairs;
    draft
        .links
        .iter_mut()
        .for_each(|link| link.directed = is_directed);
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
        self.by_place.entry(place_key(point)).or_insert(site);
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
            (None, Some(point)) => self.by_place.get(&place_key(point)).copied(),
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

    /// Adds a link for each stretch of a line between `junctions`.
    fn line(
        &mut self,
        feature: &Feature<'a>,
        ends: Option<&[String; 2]>,
        junctions: &HashSet<[u64; 2]>,
    ) -> Result<(), Error> {
        let gap = "the parts of this line do not follow each other; make each a feature";
        let course = course(feature, ends.is_some())
            .ok_or_else(|| self.draft.text.invalid(feature.at, gap))?;
        let mut start = 0;
        for at in 1..course.len().saturating_sub(1) {
            // A point that is only repeated is no junction.
            if junctions.contains(&place_key(course[at]))
                && course[at] != course[start]
                && Some(&course[at]) != course.last()
            {
                self.link(feature, ends, course[start..=at].to_vec())?;
                start = at;
            }
        }
        self.link(feature, ends, course[start..].to_vec())
    }

    fn link(
        &mut self,
        feature: &Feature<'a>,
        ends: Option<&[String; 2]>,
        course: Vec<Point>,
    ) -> Result<(), Error> {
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
            inner.any(|point| self.by_place.contains_key(&place_key(*point)))
        };
        notes.add(
            AssumptionKind::Layout,
            "the lines name no ends, so they meet where one ends at a point of another",
        );
        if let passing @ 1.. = self.draft.courses.iter().filter(passes_site).count() {
            let message = format!(
                "a site in the middle of {} is not joined to it; split the line there, or give `lengths` coordinates",
                counted(passing, "line")
            );
            notes.add(AssumptionKind::Layout, message).warn();
        }
    }
}

fn place_name([x, y]: Point) -> String {
    format!("{x} {y}")
}

/// The 180th meridian has two names, and is one place.
fn place_key([x, y]: Point) -> [u64; 2] {
    [if x == -180.0 { 180.0 } else { x }, y].map(f64::to_bits)
}

/// The parts of a line as one, if each starts where the last one ends or there `may_be_gaps`.
fn course(line: &Feature<'_>, may_be_gaps: bool) -> Option<Vec<Point>> {
    let Geometry::Lines(parts) = &line.geometry else {
        return Some(Vec::new());
    };
    let follows =
        |pair: &[Vec<Point>]| place_key(pair[0][pair[0].len() - 1]) == place_key(pair[1][0]);
    (may_be_gaps || parts.windows(2).all(follows)).then(|| parts.concat())
}
