//! `cargo xtask browser`: makes reports, uses each in Chromium as a reader would, and compares what
//! it shows with the JSON of the same run. Pages and screenshots are left in `target/browser`.

mod chromium;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use self::chromium::Chromium;
use crate::shell;

/// A name and the arguments that make its report.
const CASES: [(&str, &str); 13] = [
    ("abilene", "solve fixtures/backbone/abilene-reads.json"),
    ("tatanld", "solve fixtures/backbone/tatanld-reads.json"),
    (
        "europe",
        "solve fixtures/continent/europe-nosc-reads.json --engine heuristic",
    ),
    (
        "geant",
        "solve fixtures/backbone/geant-reads.json --current 0,5",
    ),
    (
        "sweep",
        "sweep fixtures/examples/links.csv --sites fixtures/examples/sites.csv --max-distance 2000 --current London,Madrid",
    ),
    (
        "no-coordinates",
        "solve mesh.csv --reads 20 --writes 0.2 --storage 900",
    ),
    (
        "direct",
        "cost mesh.csv --writes 1 --write-policy direct --replicas 3,50",
    ),
    (
        "huge",
        "cost huge.csv --writes 0.01 --storage 50 --replicas 0,7,30,99,200,480,777,1500,4000,9000,50000",
    ),
    (
        "huge-solved",
        "solve huge.csv --writes 0.001 --storage 400 --time-limit none",
    ),
    (
        "long-sweep",
        "sweep fixtures/backbone/tatanld-reads.json --engine heuristic",
    ),
    ("names", "sweep names.json --storage 2 --writes 0.1"),
    (
        "rules",
        "sweep fixtures/examples/prices.csv --sites fixtures/examples/regions.csv --routing none --length price --write-policy primary --survive provider --capacity 7000 --current alto-us --add-cost 150",
    ),
    ("single", "solve single.json"),
];
const MOST_BYTES: u64 = 400_000;
const HOSTILE: [&str; 4] = [
    "</script><script>console.error('ran')</script>",
    "<img src=x onerror=console.error('ran')>",
    "<!-- \"'&amp; @@data@@",
    "=SUM(A1)",
];

/// Drive the HTML report in headless Chromium
#[derive(clap::Args)]
pub struct Browser {
    /// Test this binary, and build none
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Only the cases whose name holds this text
    #[arg(long, default_value = "")]
    only: String,
}

impl Browser {
    pub fn run(&self) -> Result<()> {
        let binary = match &self.binary {
            Some(binary) => binary.canonicalize()?,
            None => {
                shell::run(&mut shell::cargo("build --package replan-cli"))?;
                shell::target().join("debug/replan")
            }
        };
        let folder = shell::empty_folder(shell::target().join("browser"))?;
        write_networks(&folder)?;
        let cases: Vec<_> = CASES
            .iter()
            .filter(|case| case.0.contains(&self.only))
            .collect();
        ensure!(!cases.is_empty(), "no case is selected");
        let mut browser = Chromium::start()?;
        for (name, arguments) in &cases {
            let page = folder.join(format!("{name}.html"));
            let mut command = Command::new(&binary);
            command.args(arguments.split(' ').map(
                |argument| match argument.starts_with("fixtures/") {
                    true => shell::root().join(argument),
                    false => argument.into(),
                },
            ));
            command
                .current_dir(&folder)
                .args(["--quiet", "--json", "--report"])
                .arg(&page);
            let answer = serde_json::from_str(&shell::capture(&mut command)?)?;
            check(&mut browser, &page, &answer).with_context(|| page.display().to_string())?;
            println!("{name}: {} bytes", page.metadata()?.len());
        }
        // The watch on the console must be able to fail.
        browser.evaluate("console.error('expected')")?;
        ensure!(
            browser.complaints()?.len() == 1,
            "a console error went unseen"
        );
        println!(
            "browser: {} reports, no console error; screenshots in {}",
            cases.len(),
            folder.display()
        );
        Ok(())
    }
}

fn write_networks(folder: &Path) -> Result<()> {
    let scatter = |site: u64, range: u64| (site.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33) % range;
    let (mut mesh, mut huge) = (
        String::from("from,to,length\n"),
        String::from("from,to,length\n"),
    );
    for site in 1..100_000 {
        writeln!(
            huge,
            "{},{site},{}",
            scatter(site, site),
            1 + scatter(site, 9)
        )?;
    }
    for site in 1..70 {
        writeln!(
            mesh,
            "{},{site},{}",
            site - 1 - scatter(site, site.min(5)),
            3 + scatter(site, 9)
        )?;
        if site % 4 == 0 {
            writeln!(mesh, "{},{site},12", (site + 9) % 70)?;
        }
    }
    let nodes = HOSTILE.map(|name| json!({ "id": name }));
    let edges = [1, 2, 3]
        .map(|at| json!({ "source": HOSTILE[at - 1], "target": HOSTILE[at], "length": at }));
    for (name, text) in [
        ("mesh.csv", mesh),
        ("huge.csv", huge),
        (
            "names.json",
            json!({ "nodes": nodes, "edges": edges }).to_string(),
        ),
        (
            "single.json",
            json!({ "nodes": [{ "id": "only" }], "edges": [] }).to_string(),
        ),
    ] {
        fs::write(folder.join(name), text)?;
    }
    Ok(())
}

fn expect(browser: &mut Chromium, expression: &str, wanted: impl Into<Value>) -> Result<()> {
    let (found, wanted) = (browser.evaluate(expression)?, wanted.into());
    ensure!(found == wanted, "{expression} is {found}, not {wanted}");
    Ok(())
}

fn check(browser: &mut Chromium, page: &Path, answer: &Value) -> Result<()> {
    ensure!(page.metadata()?.len() < MOST_BYTES, "the page is too large");
    browser.resize(1360, 1000)?;
    browser.open(page)?;
    ensure!(
        browser.complaints()? == [""; 0],
        "the page complains as it opens"
    );
    browser.screenshot(&page.with_extension("png"))?;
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
            let cheapest = "Number(all('.bar').find(bar => bar.textContent.includes('cheapest')).dataset.count)";
            expect(browser, cheapest, answer["cheapest"].clone())?;
            for placement in placements.iter().step_by(placements.len().div_ceil(8)) {
                browser.click(&format!(".bar[data-count='{}']", placement["count"]))?;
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
    browser.resize(400, 800)?;
    expect(
        browser,
        "document.documentElement.scrollWidth <= innerWidth",
        true,
    )?;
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
    let has_tree = placement["write_tree"] != json!([]);
    expect(
        browser,
        "all('#map .tree')[0].getTotalLength() > 0",
        has_tree,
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
