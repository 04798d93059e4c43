//! The known optima of `fixtures/cases.tsv` that take milliseconds.

use std::path::Path;

use replan::{Constraints, Options, Problem};
use replan_formats::Source;

#[test]
fn every_backbone_case_is_proven_at_its_known_cost() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let table = std::fs::read_to_string(fixtures.join("cases.tsv")).unwrap();
    let mut solved = 0;
    for line in table.lines().filter(|line| line.starts_with("backbone\t")) {
        let [_, file, least, most, cost, _] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let source = Source::open(fixtures.join(file)).unwrap();
        let loaded = replan_formats::read(source, None, &Default::default()).unwrap();
        let mut constraints = Constraints::default();
        (constraints.min, constraints.max) = (least.parse().unwrap(), most.parse().ok());
        let problem = Problem::new(&loaded.network, &loaded.workload, &constraints).unwrap();
        let solution = replan::solve(&problem, &Options::default()).unwrap();
        assert!(solution.is_optimal(), "{file}");
        assert_eq!(solution.placement.cost.total.to_string(), cost, "{file}");
        solved += 1;
    }
    assert_eq!(solved, 60);
}
