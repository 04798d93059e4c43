//! The report as one page that needs no network.
//!
//! The page is a fixed frame and script, and one JSON object. Nothing else is interpolated but the
//! title, and the script sets only text, so users' names cannot become markup.

mod data;
mod layout;
mod map;
mod pack;
mod rules;
mod series;
mod sketch;

use std::io::{self, Write};

use crate::{Report, json, printable};

const FRAME: &str = include_str!("../../assets/page.html");
const STYLE: &str = include_str!("../../assets/page.css");
const LAND: &str = include_str!("../../assets/land.txt");
/// What every page with a map has.
const MAP_SCRIPTS: [&str; 6] = [
    include_str!("../../assets/dom.js"),
    include_str!("../../assets/marks.js"),
    include_str!("../../assets/geography.js"),
    include_str!("../../assets/areas.js"),
    include_str!("../../assets/labels.js"),
    include_str!("../../assets/map.js"),
];
const SCRIPTS: [&str; 5] = [
    include_str!("../../assets/chart.js"),
    include_str!("../../assets/frontier.js"),
    include_str!("../../assets/panels.js"),
    include_str!("../../assets/replicas.js"),
    include_str!("../../assets/main.js"),
];

impl Report<'_> {
    /// Writes a self-contained page with a map, headed by `title`. A network of more than 2,000
    /// sites is summarised, so the page stays small.
    pub fn write_html(&self, out: impl Write, title: &str) -> io::Result<()> {
        let page = data::Page::new(self, title);
        write_page(out, &SCRIPTS, title, &page, page.is_geographic())
    }
}

/// Fills in the frame. The page's own `scripts` follow those of the map.
fn write_page(
    mut out: impl Write,
    scripts: &[&str],
    title: &str,
    data: &impl serde::Serialize,
    has_land: bool,
) -> io::Result<()> {
    let title = printable(title).replace('&', "&amp;").replace('<', "&lt;");
    // Splitting at the markers once means that no inserted text is searched for others.
    for (at, piece) in FRAME.split("@@").enumerate() {
        match piece {
            _ if at % 2 == 0 => out.write_all(piece.as_bytes())?,
            "title" => out.write_all(title.as_bytes())?,
            "style" => out.write_all(STYLE.as_bytes())?,
            "data" => json::write_line(&mut out, data)?,
            "land" if has_land => out.write_all(LAND.as_bytes())?,
            "script" => (MAP_SCRIPTS.iter().chain(scripts))
                .try_for_each(|script| out.write_all(script.as_bytes()))?,
            _ => {}
        }
    }
    Ok(())
}
