//! GeoJSON's points as a table of places.

use std::borrow::Cow;

use super::data_frame::DataFrame;
use crate::Error;
use crate::parse::geojson_features;
use crate::parse::json::Member;
use crate::source::Role;
use crate::text::Text;

/// A row of properties and coordinates for each point; `None` for a network with lines.
pub(super) fn read(text: Text<'_>, role: Role) -> Result<Option<DataFrame<'_>>, Error> {
    if role == Role::Network && text.body.contains("LineString\"") {
        return Ok(None);
    }
    let collection = geojson_features::Collection::read(text)?;
    let axes = match collection.is_projected {
        true => ["x", "y"],
        false => ["longitude", "latitude"],
    };
    let mut frame = DataFrame::default();
    let id = frame.columns.position("site".into());
    for feature in collection
        .features
        .iter()
        .filter(|feature| feature.is_site())
    {
        let row = frame.rows.len;
        frame.rows.len += 1;
        let name = feature
            .name()?
            .unwrap_or_else(|| (row + 1).to_string().into());
        frame.put(row, id, name, false);
        for Member { key, mut value, .. } in feature.properties()? {
            if !key.eq_ignore_ascii_case("site") && !axes.contains(&&*key.to_lowercase()) {
                let column = frame.columns.position(key);
                frame.read_cell(row, column, &mut value)?;
            }
        }
        for (axis, value) in axes.into_iter().zip(feature.point().into_iter().flatten()) {
            let column = frame.columns.position(axis.into());
            frame.put(row, column, Cow::Owned(value.to_string()), true);
        }
    }
    Ok(Some(frame))
}
