//! Whether a page can be read: on a desk and on a telephone, light and dark.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::json;

use super::chromium::Chromium;

/// An expression for the page's text that is cut or faint.
const FAULTS: &str = include_str!("legibility.js");
/// The last is how the other checks find the page.
const VIEWS: [(&str, [u32; 2], &str); 3] = [
    ("narrow.png", [390, 844], "light"),
    ("dark.png", [1360, 1000], "dark"),
    ("png", [1360, 1000], "light"),
];

/// Checks each view, and saves a picture of it beside the `page`.
pub fn check(browser: &mut Chromium, page: &Path) -> Result<()> {
    for (extension, [width, height], scheme) in VIEWS {
        browser.resize(width, height)?;
        browser.prefer_scheme(scheme)?;
        browser.evaluate("null")?;
        browser.screenshot(&page.with_extension(extension))?;
        let toggle = "all('details').forEach(details => details.open = !details.open)";
        browser.evaluate(toggle)?;
        let is_dark = "parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128";
        ensure!(
            browser.evaluate(is_dark)? == (scheme == "dark"),
            "the page does not follow a {scheme} system"
        );
        let faults = browser.evaluate(&format!("({FAULTS})"))?;
        ensure!(faults == json!([]), "at {width} px, {scheme}: {faults}");
        browser.evaluate(toggle)?;
    }
    // The check must be able to fail.
    let spoil =
        "all('h1')[0].style = 'width: 9px; overflow: hidden; white-space: nowrap; color: #eee'";
    browser.evaluate(spoil)?;
    let found = browser.evaluate(&format!("({FAULTS}).length"))?;
    ensure!(found == 2, "a cut and faint headline went unseen");
    browser.evaluate("all('h1')[0].style = ''").map(drop)
}
