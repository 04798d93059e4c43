//! The known optima of `fixtures/cases.tsv` that take milliseconds.

use std::path::Path;

use replan::{Constraints, Options, Problem, Solution};
use replan_formats::Source;

/// The cases of `tier` that `is_wanted` by their file's name, each with its name and known cost.
fn cases(tier: &str, is_wanted: fn(&str) -> bool) -> Vec<(String, Problem, String)> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let table = std::fs::read_to_string(fixtures.join("cases.tsv")).unwrap();
    let mut cases = Vec::new();
    for line in table.lines().filter(|line| line.starts_with(tier)) {
        let [_, file, least, most, cost, _] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        if !is_wanted(file) {
            continue;
        }
        let source = Source::open(fixtures.join(file)).unwrap();
        let loaded = replan_formats::read(source, None, &Default::default()).unwrap();
        let mut constraints = Constraints::default();
        (constraints.min, constraints.max) = (least.parse().unwrap(), most.parse().ok());
        let problem = Problem::new(&loaded.network, &loaded.workload, &constraints).unwrap();
        cases.push((file.into(), problem, cost.into()));
    }
    cases
}

fn prove((file, problem, cost): &(String, Problem, String), options: &Options) -> Solution {
    let solution = replan::solve(problem, options).unwrap();
    assert!(solution.is_optimal(), "{file}");
    assert_eq!(solution.placement.cost.total.to_string(), *cost, "{file}");
    solution
}

#[test]
fn every_backbone_case_is_proven_at_its_known_cost() {
    let cases = cases("backbone", |_| true);
    assert_eq!(cases.len(), 60);
    cases
        .iter()
        .for_each(|case| drop(prove(case, &Options::default())));
}

/// With a witness the search panics at the first step that loses it.
#[test]
fn no_step_loses_the_optimum_of_a_real_network() {
    let is_middling = |file: &str| {
        let names = [
            "germany50",
            "tatanld",
            "north-america-storage",
            "africa-storage",
        ];
        names.iter().any(|name| file.contains(name))
    };
    let cases = [
        cases("backbone", is_middling),
        cases("continent", is_middling),
    ];
    assert!(cases.iter().all(|tier| tier.len() >= 2));
    for case in cases.iter().flatten() {
        let mut options = Options::default();
        options.witness = prove(case, &options).placement.replicas;
        for full_rows in [true, false] {
            options.techniques.full_rows = full_rows;
            prove(case, &options);
        }
    }
}
