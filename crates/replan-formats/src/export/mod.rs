//! Writing a placement for other programs. Every writer streams, and keeps site names as text.

mod assignment;
mod geojson;
mod graphml;
mod view;

pub use self::assignment::{READERS_HEADING, write_assignment, write_readers};
pub use self::geojson::write_geojson;
pub use self::graphml::write_graphml;
