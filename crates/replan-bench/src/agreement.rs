//! Checking that all who solved a case agree: no bound may be above anyone's cost.

use crate::plan::Plan;
use crate::record::{Record, Row, Status};

/// Costs pass through JSON as floating-point numbers, and those of a batch are added up as such.
const TOLERANCE: f64 = 1e-12;

pub fn faults(plan: &Plan, record: &Record, saved: Option<&Record>) -> Vec<String> {
    let mut faults = Vec::new();
    for (case, _) in &plan.runs {
        let [rows, earlier] = [Some(record), saved].map(|record| {
            let rows = record.iter().flat_map(|record| &record.rows);
            rows.filter(|row| row.case == case.name).collect::<Vec<_>>()
        });
        let found = case_faults(&rows, &earlier, case.known, case.margin).into_iter();
        faults.extend(found.map(|fault| format!("{}, {}: {fault}", plan.name, case.name)));
    }
    faults
}

fn case_faults(
    rows: &[&Row],
    earlier: &[&Row],
    known: Option<(f64, bool)>,
    margin: f64,
) -> Vec<String> {
    let claim = |who: String, row: &Row| (who, row.lower_bound, row.cost.unwrap_or(f64::INFINITY));
    let mut claims: Vec<_> = (rows.iter().map(|row| claim(row.solver.clone(), row))).collect();
    claims.extend((earlier.iter()).map(|row| claim(format!("the saved {}", row.solver), row)));
    claims.extend(known.map(|(cost, is_proven)| {
        (
            "the reference".into(),
            if is_proven { cost } else { 0.0 },
            cost,
        )
    }));
    let mut faults = Vec::new();
    for (prover, bound, _) in &claims {
        for (finder, _, cost) in &claims {
            if *bound > cost * (1.0 + TOLERANCE) + margin {
                faults.push(format!(
                    "{prover} claims at least {bound}, but {finder} has {cost}"
                ));
            }
        }
    }
    for row in rows {
        match &row.status {
            Status::Failed(reason) => faults.push(format!("{} failed: {reason}", row.solver)),
            Status::Proven if row.gap() > TOLERANCE => {
                faults.push(format!("{} claims a proof with a gap left", row.solver));
            }
            _ => {}
        }
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cases::NO_PLACEMENT;

    #[test]
    fn a_bound_above_any_cost_is_a_fault() {
        for (first, second, known, expected) in [
            ([10.0, 10.0], [10.0, 10.0], Some((10.0, true)), 0),
            ([10.0, 10.0], [8.0, 12.0], Some((11.0, false)), 0),
            ([10.0, 10.0], [11.0, 11.0], None, 1),
            ([9.0, 12.0], [7.0, 8.0], None, 1),
            ([9.0, 9.0], [0.0, 20.0], Some((10.0, true)), 1),
            ([11.0, 11.0], [0.0, 20.0], Some((10.0, false)), 1),
        ] {
            let [a, b] = [first, second].map(|claim| Row::sample("case", "solver", 1.0, claim));
            assert_eq!(case_faults(&[&a, &b], &[], known, 0.0).len(), expected);
            assert_eq!(case_faults(&[&a], &[&b], known, 0.0).len(), expected);
        }
    }

    #[test]
    fn a_proof_that_there_is_no_placement_must_be_true() {
        let mut none = Row::sample("case", "solver", 1.0, [NO_PLACEMENT; 2]);
        none.cost = None;
        let some = Row::sample("case", "solver", 1.0, [10.0; 2]);
        let faults = |row, cost| case_faults(&[row], &[], Some((cost, true)), 0.002).len();
        assert_eq!([faults(&none, NO_PLACEMENT), faults(&some, 10.001)], [0, 0]);
        assert_eq!([faults(&none, 10.0), faults(&some, NO_PLACEMENT)], [1, 1]);
    }

    #[test]
    fn failures_and_empty_proofs_are_faults() {
        for status in [Status::Proven, Status::Failed("no such file".into())] {
            let mut row = Row::sample("case", "solver", 1.0, [9.0, 10.0]);
            row.status = status;
            assert_eq!(case_faults(&[&row], &[], None, 0.0).len(), 1);
        }
    }
}
