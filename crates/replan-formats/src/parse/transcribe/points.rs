//! GeoJSON's points and areas as a table of places.

use std::borrow::Cow;

use replan_model::CoordinateSystem;

use super::data_frame::DataFrame;
use crate::assumption::Notes;
use crate::parse::geojson_features::{Collection, Feature, Geometry};
use crate::parse::json::Member;
use crate::source::Role;
use crate::synonyms::{LATITUDE, LONGITUDE};
use crate::table::cell::counts;
use crate::text::Text;
use crate::wording::counted;
use crate::words::NAME_WORDS;
use crate::{AssumptionKind, Error, policy};

/// A row of properties and coordinates for each place; `None` for a network with lines, or an export.
pub(super) fn read<'a>(
    text: Text<'a>,
    role: Role,
    notes: &mut Notes,
) -> Result<Option<DataFrame<'a>>, Error> {
    if role == Role::Network && text.body.contains("LineString\"") {
        return Ok(None);
    }
    let mut collection = Collection::read(text)?;
    if role == Role::Network && collection.own_members().any(|it| it.key == policy::KEY) {
        return Ok(None);
    }
    (collection.own_members()).for_each(|member| notes.pass_over(text.name, "key", &member.key));
    let is_area = |feature: &Feature<'_>| matches!(feature.geometry, Geometry::Area(_));
    collection.keep(text, |feature| feature.is_site() || is_area(feature), notes);
    let features = &collection.features;
    if let areas @ 1.. = features.iter().filter(|it| is_area(it)).count() {
        let message = format!(
            "{}: a polygon is a place at its centroid, which makes {}",
            text.name,
            counted(areas, "place")
        );
        // Among points, an area may be only the outline of the map.
        notes
            .add(AssumptionKind::Coordinates, message)
            .warn_if(areas < features.len());
    }
    let axes = match collection.system {
        Some(CoordinateSystem::Degrees) => ["longitude", "latitude"],
        Some(_) => ["easting", "northing"],
        None => ["x", "y"],
    };
    let mut frame = DataFrame::default();
    let id = has_names(features)?.then(|| frame.columns.position("site".into()));
    for (row, feature) in features.iter().enumerate() {
        frame.rows.len += 1;
        if let Some(id) = id {
            let name = feature
                .name()?
                .unwrap_or_else(|| (row + 1).to_string().into());
            frame.put(row, id, name, false);
        }
        let point = match feature.geometry {
            Geometry::Area(centre) => Some(centre),
            _ => feature.point(),
        };
        for Member { key, mut value, .. } in feature.properties()? {
            // The geometry says where a place is, whatever its properties repeat.
            let is_axis = ["x", "y"]
                .iter()
                .chain(&axes)
                .any(|it| key.eq_ignore_ascii_case(it));
            if is_axis || LONGITUDE.has(&key) || LATITUDE.has(&key) {
                notes.pass_over(text.name, "key", &key);
            } else if id.is_none() || !key.eq_ignore_ascii_case("site") {
                let column = frame.columns.position(key);
                frame.read_cell(row, column, &mut value)?;
            }
        }
        for (axis, value) in axes.into_iter().zip(point.into_iter().flatten()) {
            let column = frame.columns.position(axis.into());
            frame.put(row, column, Cow::Owned(value.to_string()), true);
        }
    }
    Ok(Some(frame))
}

/// Whether the features name themselves. Ids that only count give way to a property such as `store_id`.
fn has_names(features: &[Feature<'_>]) -> Result<bool, Error> {
    let Some(first) = features.first() else {
        return Ok(true);
    };
    let only_count = first.id.is_none()
        || counts(
            features
                .iter()
                .map(|it| it.id.as_deref().unwrap_or_default()),
        );
    let has_other = first
        .properties()?
        .iter()
        .any(|it| NAME_WORDS.mark(&it.key));
    Ok(first.own_name()?.is_some() || !only_count || !has_other)
}
