//! The reports that are tested, and the networks that are made up for them.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use serde_json::json;

const WRITE_TREE: &str = "drawn('.route') && key.includes('Write tree')";
const AREAS: &str = "all('#map .area').length === all('#map .replica').length && drawn('.outline')";
const ONLY_SERVICE: &str = "drawn('.service') && !drawn('.link')";
const NO_WRITES: &str = "!drawn('.route') && !key.includes('Write')";
/// The made-up tables are measured on a grid of 8 by 6, whose places name the sites.
const TO_SCALE: &str =
    "Math.abs(apart('0-0', '7-5') / apart('0-0', '0-5') - Math.hypot(7, 5) / 5) < 0.2";

/// A name, the arguments that make its report, and what must be true of the page as it opens.
pub const CASES: [(&str, &str, &[&str]); 19] = [
    (
        "pack",
        "pack fixtures/examples/links.csv fixtures/examples/videos.jsonl --sites fixtures/examples/disks.csv --space disk --gap 1",
        &[
            "all('#map .disk').length === 14 && all('#replicas tbody tr').length === 14 && drawn('.link')",
            "text('#findings').includes('More space pays most at Warsaw') && text('#findings').includes('This saves')",
        ],
    ),
    (
        "abilene",
        "solve fixtures/backbone/abilene-reads.json --unit <km>",
        &[
            WRITE_TREE,
            "drawn('.link') && !drawn('.area')",
            "/mean .* <km>, worst .* <km> at/.test(text('#distances'))",
        ],
    ),
    (
        "tatanld",
        "solve fixtures/backbone/tatanld-reads.json",
        &[WRITE_TREE],
    ),
    (
        "europe",
        "solve fixtures/continent/europe-nosc-reads.json --engine heuristic",
        &[WRITE_TREE, AREAS],
    ),
    (
        "eurasia",
        "solve fixtures/continent/eurasia-nosc-reads.json --engine heuristic --max 20",
        &[AREAS, "all('#map')[0].clientWidth > 1200"],
    ),
    (
        "geant",
        "solve fixtures/backbone/geant-reads.json --current 0,5",
        &["text('#moves').includes('today')"],
    ),
    (
        "sweep",
        "sweep fixtures/examples/links.csv --sites fixtures/examples/sites.csv --max-distance 2000 --current London,Madrid",
        &[WRITE_TREE, "all('.saved').length === 0"],
    ),
    (
        "free-sweep",
        "sweep mesh.csv",
        &[
            NO_WRITES,
            "text('#remark').includes('One more replica would save')",
            "all('#chart .saved').length === all('#chart .bar').length - 1",
            "!text('#chart').includes('↑')",
        ],
    ),
    (
        "no-coordinates",
        "solve mesh.csv --reads 20 --writes 0.2 --storage 900",
        &[WRITE_TREE],
    ),
    (
        "matrix",
        "solve pings.csv --exactly 4 --writes 0.01",
        &[
            ONLY_SERVICE,
            WRITE_TREE,
            TO_SCALE,
            "text('#distances').includes(' ms')",
        ],
    ),
    (
        "rectangle",
        "solve rectangle.csv --exactly 3 --reads 123456789",
        &[ONLY_SERVICE, NO_WRITES, TO_SCALE],
    ),
    (
        "direct",
        "cost mesh.csv --writes 1 --write-policy direct --replicas 3,50",
        &[NO_WRITES],
    ),
    (
        "primary",
        "solve fixtures/rules/geant.json --write-policy primary --min-per provider 1",
        &[
            "drawn('.route') && all('#map .primary').length === 1",
            "text('#rules').includes('provider=')",
        ],
    ),
    (
        "huge",
        "cost huge.csv --writes 0.01 --storage 50 --replicas 0,7,30,99,200,480,777,1500,4000,9000,50000",
        &[AREAS],
    ),
    (
        "huge-solved",
        "solve huge.csv --writes 0.001 --storage 400 --time-limit none",
        &[AREAS],
    ),
    (
        "long-sweep",
        "sweep fixtures/backbone/tatanld-reads.json --engine heuristic",
        &["text('#chart-key').includes('not proven')"],
    ),
    (
        "names",
        "sweep names.json --storage 2 --writes 0.1",
        &["text('#replicas').includes('<')"],
    ),
    (
        "rules",
        "sweep fixtures/examples/prices.csv --sites fixtures/examples/regions.csv --routing none --length price --write-policy primary --survive provider --capacity 7000 --current alto-us --add-cost 150",
        &[ONLY_SERVICE, "drawn('.route') && drawn('.share')"],
    ),
    ("single", "solve single.json", &[NO_WRITES]),
];
const HOSTILE: [&str; 4] = [
    "</script><script>console.error('ran')</script>",
    "<img src=x onerror=console.error('ran')>",
    "<!-- \"'&amp; @@data@@",
    "=SUM(A1)_and_a_name_that_is_far_wider_than_the_screen_of_any_telephone",
];

/// Distances on the grid, as a list of all pairs and as a table of clients by candidates.
fn grid_tables() -> Result<[String; 2]> {
    let places: Vec<[i32; 2]> = (0..48).map(|at| [at % 8, at / 8]).collect();
    let candidates = [[1, 1], [6, 0], [3, 3], [1, 4], [6, 4]];
    let apart = |[x, y]: [i32; 2], [u, v]: [i32; 2]| 10.0 * f64::from(x - u).hypot((y - v).into());
    let name = |[x, y]: [i32; 2]| format!("{x}-{y}");
    let mut pings = String::from("from,to,rtt_ms\n");
    let stores = candidates.map(|at| format!("store {}", name(at)));
    let mut rectangle = format!("client,{}\n", stores.join(","));
    for (at, &from) in places.iter().enumerate() {
        for &to in &places[..at] {
            writeln!(pings, "{},{},{:.1}", name(from), name(to), apart(from, to))?;
        }
        let cells = candidates.map(|to| format!("{:.1}", apart(from, to)));
        writeln!(rectangle, "{},{}", name(from), cells.join(","))?;
    }
    Ok([pings, rectangle])
}

pub fn write_networks(folder: &Path) -> Result<()> {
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
    let [pings, rectangle] = grid_tables()?;
    for (name, text) in [
        ("pings.csv", pings),
        ("rectangle.csv", rectangle),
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
