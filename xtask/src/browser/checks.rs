//! What a page must show and do, given the JSON of the same run.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::chromium::Chromium;
use super::legibility;

const MOST_BYTES: u64 = 400_000;
/// The words in which a case says what its page shows.
const VOCABULARY: &str = "
    const text = (selector) => all(selector)[0].textContent;
    const key = text('#map-key');
    const drawn = (kind) => all('#map ' + kind).some((path) => path.getAttribute('d'));
    const point = (name) => JSON.parse(text('#data')).dots.find((dot) => dot.name[0] === name).point;
    const apart = (a, b) => Math.hypot(...point(a).map((x, axis) => x - point(b)[axis]));";

fn expect(browser: &mut Chromium, expression: &str, wanted: impl Into<Value>) -> Result<()> {
    let (found, wanted) = (browser.evaluate(expression)?, wanted.into());
    ensure!(found == wanted, "{expression} is {found}, not {wanted}");
    Ok(())
}

pub fn check(browser: &mut Chromium, page: &Path, answer: &Value, shows: &[&str]) -> Result<()> {
    ensure!(page.metadata()?.len() < MOST_BYTES, "the page is too large");
    browser.resize(1360, 1000)?;
    browser.open(page)?;
    ensure!(
        browser.complaints()? == [""; 0],
        "the page complains as it opens"
    );
    legibility::check(browser, page)?;
    for claim in shows {
        expect(
            browser,
            &format!("(() => {{ {VOCABULARY} return {claim}; }})()"),
            true,
        )?;
    }
    if answer["object"].is_string() {
        // The page of a catalogue has no one placement to compare with.
        return check_zoom(browser).and_then(|()| expect_silence(browser));
    }
    let assumptions = "all('#assumptions li').map(item => item.textContent)";
    for assumption in answer["assumptions"].as_array().context("no assumptions")? {
        expect(
            browser,
            &format!("{assumptions}.includes({assumption})"),
            true,
        )?;
    }
    expect(browser, "all('script, img').length", 3)?;
    match answer["placements"].as_array() {
        None => check_placement(browser, answer)?,
        Some(placements) => {
            let cheapest = "Number(all('#chart .bar').find(bar => /cheapest|levels off/.test(bar.textContent)).dataset.count)";
            expect(browser, cheapest, answer["cheapest"].clone())?;
            let placed = placements.iter().filter(|it| !it["cost"].is_null()).count();
            let points = "all('#distance-chart .curve').map(curve => curve.getAttribute('d').split(',').length - 1)";
            expect(browser, points, [placed; 2])?;
            let some = placements.iter().step_by(placements.len().div_ceil(8));
            for (placement, chart) in some.zip(["#chart", "#distance-chart"].iter().cycle()) {
                browser.click(&format!(
                    "{chart} .bar[data-count='{}']",
                    placement["count"]
                ))?;
                match placement["cost"].is_null() {
                    true => expect(
                        browser,
                        "all('#no-map')[0].innerText",
                        placement["reason"].clone(),
                    )?,
                    false => check_placement(browser, placement)?,
                }
            }
        }
    }
    check_zoom(browser)?;
    check_sorting(browser)?;
    expect_silence(browser)
}

fn expect_silence(browser: &mut Chromium) -> Result<()> {
    let complaints = browser.complaints()?;
    ensure!(complaints.is_empty(), "{}", complaints.join("\n"));
    Ok(())
}

fn check_placement(browser: &mut Chromium, placement: &Value) -> Result<()> {
    let replicas = placement["per_replica"].as_array().context("no replicas")?;
    let sites = placement["assignment"]
        .as_object()
        .context("no assignment")?
        .len();
    let names: Vec<_> = (replicas.iter())
        .filter_map(|at| at["label"].as_str().or(at["site"].as_str()))
        .collect();
    let listed = "all('#replicas bdi').map(name => name.textContent)";
    expect(
        browser,
        &format!("{listed}.every(name => {}.includes(name))", json!(names)),
        true,
    )?;
    let rows = if sites > 2000 {
        names.len().min(100)
    } else {
        names.len()
    };
    expect(browser, &format!("{listed}.length"), rows)?;
    let total = "Number(all('#headline')[0].textContent.split(' ').at(-1).replaceAll(',', ''))";
    expect(
        browser,
        &format!("Math.abs({total} - {}) < 0.01", placement["cost"]["total"]),
        true,
    )?;
    expect(
        browser,
        "all('#status')[0].textContent.includes('Proven')",
        placement["status"] == "optimal",
    )?;
    let spreads = placement["write_tree"] != json!([]) || !placement["primary"].is_null();
    let writes = replicas.iter().any(|replica| replica["writes"] != 0);
    expect(
        browser,
        "all('#map .route')[0].getTotalLength() > 0",
        spreads && writes && replicas.len() > 1,
    )?;
    let worst = "[all('#map .worst').length, all('#distances bdi').length]";
    expect(
        browser,
        worst,
        [u8::from(placement["read_distance"]["worst"] != 0); 2],
    )?;
    match sites {
        ..=2000 => expect(
            browser,
            "['.replica', '.dot'].map(kind => all('#map ' + kind).length)",
            [replicas.len(), sites - replicas.len()],
        )?,
        _ => expect(browser, "all('#map .dot').length < 1000", true)?,
    }
    let whole = "all('#replicas-card .scroll').every(box => box.scrollWidth <= box.clientWidth)";
    expect(browser, whole, true)?;
    // The busiest replica is drawn last, on top.
    browser.point_at("#map .replica:last-child")?;
    let named =
        "all('#tip')[0].innerText.includes('Replica at ' + all('#replicas bdi')[0].textContent)";
    expect(browser, &format!("!all('#tip')[0].hidden && {named}"), true)?;
    browser.point_at("#headline")?;
    expect(browser, "all('#tip')[0].hidden", true)
}

fn check_zoom(browser: &mut Chromium) -> Result<()> {
    let view = "(({ a, e }) => [a, e])(all('#map > g')[0].transform.baseVal.consolidate().matrix)";
    let look = |browser: &mut Chromium| {
        Ok::<[f64; 2], anyhow::Error>(serde_json::from_value(browser.evaluate(view)?)?)
    };
    let fitted = look(browser)?;
    browser.click("#zoom-in")?;
    let closer = look(browser)?;
    let [x, y] = browser.point_at("#map")?;
    browser.wheel([x, y], -200.0)?;
    let closest = look(browser)?;
    ensure!(
        fitted[0] < closer[0] && closer[0] < closest[0],
        "the map does not zoom"
    );
    browser.drag([x, y], [x + 50.0, y])?;
    ensure!(
        (look(browser)?[1] - closest[1] - 50.0).abs() < 1.0,
        "the map does not pan"
    );
    browser.click("#zoom-fit")?;
    ensure!(look(browser)? == fitted, "the map does not fit again");
    Ok(())
}

fn check_sorting(browser: &mut Chromium) -> Result<()> {
    let column = "all('#replicas td:nth-child(2)').map(cell => Number(cell.textContent.replaceAll(',', '')))";
    for order in [">=", "<="] {
        browser.click("#replicas th:nth-child(2) button")?;
        expect(
            browser,
            &format!("{column}.every((x, at, xs) => at === 0 || xs[at - 1] {order} x)"),
            true,
        )?;
    }
    Ok(())
}
