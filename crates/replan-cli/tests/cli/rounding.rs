//! Numbers that the engines must round: limits and costs still hold for the numbers as given.

use crate::harness::Folder;

const TWO_THIRDS: &str = "0.6666666666666666";

/// The proven cost, or `None` if no placement exists. A site is its name, reads and price.
fn cost(links: &str, sites: &str, flags: &str) -> Option<f64> {
    let table = |header: &str, rows: &str| format!("{header}\n{}\n", rows.replace(' ', "\n"));
    let folder = Folder::with(&[
        ("links.csv", &table("from,to,length", links)),
        ("sites.csv", &table("site,reads,storage", sites)),
    ]);
    let answer = (folder.run(&format!("solve links.csv --sites sites.csv --json {flags}"))).json();
    assert!(matches!(
        answer["status"].as_str(),
        Some("optimal" | "infeasible")
    ));
    answer["cost"]["total"].as_f64()
}

#[track_caller]
fn is_about(cost: Option<f64>, expected: f64) {
    assert!((cost.unwrap() - expected).abs() < 1e-6, "{cost:?}");
}

#[test]
fn a_distance_limit_is_judged_to_the_last_digit() {
    let (link, pair) = (format!("p,q,{TWO_THIRDS}"), "p,30,500 q,30,500");
    is_about(
        cost(&link, pair, &format!("--max-distance {TWO_THIRDS}")),
        520.0,
    );

    let path = format!("{link} q,r,{TWO_THIRDS} r,s,{TWO_THIRDS}");
    let sites = "p,0.3333333333333333,1000 q,0,4000 r,0,4000 s,0,1";
    for flags in ["--max-distance 2", "--max-distance 2 --forbid p,q,r"] {
        is_about(cost(&path, sites, flags), 5.0 / 3.0);
    }

    let thirds = "p,0.3333333333333333,700 q,0.3333333333333333,700";
    is_about(cost("p,q,1.00000001", thirds, "--max-distance 1"), 1400.0);
}

#[test]
fn a_huge_price_hides_neither_a_cost_nor_a_broken_limit() {
    let (ring, sites) = ("p,q,1 q,r,1 r,s,1 s,p,1", "p,3,5 q,1,1 r,1,9 s,0,1e20");
    for flags in ["", "--forbid s"] {
        is_about(cost(ring, sites, flags), 5.0);
    }
    let flags = "--max-distance 1 --max 1 --forbid r";
    assert_eq!(cost("p,q,4 q,r,1", "p,1,5 q,1,5 r,0,1e20", flags), None);
}
