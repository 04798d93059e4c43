//! Writing a placement for other programs. Every writer streams, and keeps site names as text.

mod assignment;
mod geojson;
mod graphml;
mod view;

pub use self::assignment::write_assignment;
pub use self::geojson::write_geojson;
pub use self::graphml::write_graphml;
