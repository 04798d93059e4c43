//! The features of a GeoJSON collection (RFC 7946), before they mean anything.

use std::borrow::Cow;

use replan_model::CoordinateSystem;

use super::json::{Json, Member, find};
use super::json_record;
use super::json_record::is_list;
use crate::assumption::Notes;
use crate::axes::{Point, centroid};
use crate::draft::Attributes;
use crate::text::Text;
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Error, crs};

pub(super) enum Geometry {
    None,
    Point(Point),
    /// Parts of two points or more.
    Lines(Vec<Vec<Point>>),
    /// The centre of an area.
    Area(Point),
    /// Several things at once, by the name of their type.
    Other(String),
}

pub(super) struct Feature<'a> {
    pub at: usize,
    pub id: Option<Cow<'a, str>>,
    pub geometry: Geometry,
    properties: Option<Json<'a>>,
}

pub(super) struct Collection<'a> {
    pub members: Vec<Member<'a>>,
    pub features: Vec<Feature<'a>>,
    /// Degrees, unless a `crs`, which older writers add, says otherwise or is not known.
    pub system: Option<CoordinateSystem>,
}

pub(super) fn recognises(text: Text<'_>) -> bool {
    let scan = |json: &mut Json<'_>| -> Result<bool, Error> {
        let mut members = json.object()?;
        while let Some(key) = json.key(&mut members)?.filter(|key| !is_list(key)) {
            if json.value()? == "FeatureCollection" && key == "type" {
                return Ok(true);
            }
        }
        Ok(false)
    };
    scan(&mut Json::new(text)).unwrap_or(false)
}

impl<'a> Collection<'a> {
    pub fn read(text: Text<'a>) -> Result<Self, Error> {
        let mut json = Json::new(text);
        let members = json.members()?;
        json.finish()?;
        let features = find(&members, "features");
        let mut features =
            features.ok_or_else(|| text.invalid(0, "there is no \"features\" list; add one"))?;
        let crs = find(&members, "crs")
            .map(|mut crs| crs.value())
            .transpose()?;
        let system = crs.map_or(Some(CoordinateSystem::Degrees), |crs| crs::system(&crs));
        Ok(Self {
            features: features.items(Feature::read)?,
            system,
            members,
        })
    }

    /// The keys of the whole collection that GeoJSON itself does not need.
    pub fn own_members(&self) -> impl Iterator<Item = &Member<'a>> {
        (self.members.iter()).filter(|it| !["type", "features", "crs", "bbox"].contains(&&*it.key))
    }

    /// Drops the features that are not `wanted`, with a warning.
    pub fn keep(
        &mut self,
        text: Text<'_>,
        wanted: impl Fn(&Feature<'a>) -> bool,
        notes: &mut Notes,
    ) {
        let mut dropped = Touched::default();
        for feature in self.features.extract_if(.., |feature| !wanted(feature)) {
            let kind = match &feature.geometry {
                Geometry::Area(_) => "Polygon",
                Geometry::Other(kind) => kind,
                _ => "LineString",
            };
            let name = feature
                .name()
                .ok()
                .flatten()
                .map(|name| format!(" {}", quoted(&name)));
            dropped.add(|| {
                format!(
                    "{kind}{} on line {}",
                    name.unwrap_or_default(),
                    text.line(feature.at)
                )
            });
        }
        if let Some(dropped) = dropped.describe("feature") {
            let message = format!(
                "{}: left out {dropped}; make a point of each place that is to count",
                text.name
            );
            notes.add(AssumptionKind::Layout, message).warn();
        }
    }
}

impl<'a> Feature<'a> {
    fn read(json: &mut Json<'a>) -> Result<Self, Error> {
        let (at, members) = (json.at, json.members()?);
        Ok(Self {
            at,
            id: find(&members, "id").map(|mut id| id.value()).transpose()?,
            geometry: find(&members, "geometry").map_or(Ok(Geometry::None), geometry)?,
            properties: find(&members, "properties"),
        })
    }

    pub fn properties(&self) -> Result<Vec<Member<'a>>, Error> {
        (self.properties.clone()).map_or(Ok(Vec::new()), |mut json| json.members())
    }

    pub fn point(&self) -> Option<Point> {
        match self.geometry {
            Geometry::Point(point) => Some(point),
            _ => None,
        }
    }

    /// Whether it is a point, or has no place and names no link's end.
    pub fn is_site(&self) -> bool {
        let names_end = |member: &Member<'_>| json_record::end_named(&member.key).is_some();
        match self.geometry {
            Geometry::None => self
                .properties()
                .is_ok_and(|all| !all.iter().any(names_end)),
            _ => self.point().is_some(),
        }
    }

    /// What a site is called. Its properties come first, as GeoPandas makes `id` the row's number.
    pub fn name(&self) -> Result<Option<Cow<'a, str>>, Error> {
        Ok(self.own_name()?.or_else(|| self.id.clone()))
    }

    pub fn own_name(&self) -> Result<Option<Cow<'a, str>>, Error> {
        let own = match self.properties.clone() {
            Some(mut json) => {
                let mut unused = Attributes::new(json.text);
                json_record::node(&mut json, &mut unused, 0)?
            }
            None => None,
        };
        Ok(own.map(|id| id.text).filter(|id| !id.is_empty()))
    }
}

fn geometry(mut json: Json<'_>) -> Result<Geometry, Error> {
    let members = json.members()?;
    let kind = find(&members, "type")
        .map(|mut kind| kind.value())
        .transpose()?;
    let (Some(kind), Some(mut coordinates)) = (kind, find(&members, "coordinates")) else {
        return Ok(Geometry::Other("GeometryCollection".into()));
    };
    let rings = |json: &mut Json<'_>| json.items(|ring| ring.items(point));
    Ok(match &*kind {
        _ if coordinates.nesting() == [b'[', 0] => Geometry::None,
        "Point" => Geometry::Point(point(&mut coordinates)?),
        "LineString" => Geometry::Lines(vec![line(&mut coordinates)?]),
        "MultiLineString" => Geometry::Lines(coordinates.items(line)?),
        "Polygon" => centroid(&[rings(&mut coordinates)?]).map_or(Geometry::None, Geometry::Area),
        "MultiPolygon" => {
            centroid(&coordinates.items(rings)?).map_or(Geometry::None, Geometry::Area)
        }
        "MultiPoint" => match coordinates.items(point)?[..] {
            [only] => Geometry::Point(only),
            _ => Geometry::Other(kind.into_owned()),
        },
        _ => Geometry::Other(kind.into_owned()),
    })
}

fn line(json: &mut Json<'_>) -> Result<Vec<Point>, Error> {
    let (at, points) = (json.at, json.items(point)?);
    match points.len() {
        0 | 1 => Err(json.text.invalid(at, "a line needs two points or more")),
        _ => Ok(points),
    }
}

/// A third number is a height.
fn point(json: &mut Json<'_>) -> Result<Point, Error> {
    let number = |json: &mut Json<'_>| {
        Ok(json
            .value()?
            .parse()
            .ok()
            .filter(|x: &f64| x.abs() <= 1e100))
    };
    let at = json.at;
    match json.items(number)?[..] {
        // Adding 0 makes one number of 0 and -0.
        [Some(x), Some(y), ..] => Ok([x + 0.0, y + 0.0]),
        _ => Err(json.text.expected(at, "a position of two finite numbers")),
    }
}
