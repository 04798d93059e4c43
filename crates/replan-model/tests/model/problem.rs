use std::time::Instant;

use replan_graph::{Names, SiteId};
use replan_model::{
    Budget, Constraints, Decimal, Network, PriceError, Problem, ProblemError, Stop, Workload,
};

const SITES: [SiteId; 4] = [
    SiteId::new(0),
    SiteId::new(1),
    SiteId::new(2),
    SiteId::new(3),
];

fn path() -> Network {
    let [a, b, c, _] = SITES;
    let links = vec![(a, b, Decimal::new(25, -1)), (b, c, 3.into())];
    Network::new(Names::numbered(3), links).unwrap()
}

fn problem(change: impl FnOnce(&mut Workload, &mut Constraints)) -> Result<Problem, ProblemError> {
    let mut workload = Workload::uniform(3, 1.into(), 1.into(), 1.into());
    let mut limits = Constraints::default();
    change(&mut workload, &mut limits);
    Problem::new(&path(), &workload, &limits)
}

#[test]
fn bad_inputs_are_refused_with_their_cause() {
    use ProblemError::*;
    let [a, .., outside] = SITES;
    let both = problem(|_, x| (x.required, x.forbidden) = (vec![a], vec![a]));
    for (result, error) in [
        (
            problem(|x, _| x.writes.clear()),
            WrongLength("writes", 0, 3),
        ),
        (
            problem(|x, _| x.reads[0] = Decimal::new(1, 101)),
            OutOfRange("workload value"),
        ),
        (problem(|_, x| x.max = Some(0)), MinAboveMax(1, 0)),
        (
            problem(|_, x| x.forbidden.push(outside)),
            UnknownSite(outside),
        ),
        (both, RequiredAndForbidden("0".into())),
    ] {
        assert_eq!(result.unwrap_err(), error);
    }
    let problem = problem(|_, _| ()).unwrap();
    assert_eq!(problem.price(&[]), Err(PriceError::NoReplicas));
    assert_eq!(
        problem.price(&[outside]),
        Err(PriceError::UnknownSite(outside))
    );
}

#[test]
fn a_distance_limit_is_inclusive_and_spares_idle_sites() {
    let allows_the_middle = |limit: &str, last_is_idle: bool| {
        let problem = problem(|workload, limits| {
            limits.max_distance = limit.parse().ok();
            workload.reads[2] = Decimal::ZERO;
            workload.writes[2] = u64::from(!last_is_idle).into();
        });
        let problem = problem.unwrap();
        problem
            .check(&problem.price(&[SITES[1]]).unwrap())
            .is_empty()
    };
    assert!(allows_the_middle("3", false) && allows_the_middle("1e100", false));
    assert!(!allows_the_middle("2.999", false));
    assert!(allows_the_middle("2.5", true));
    assert!(!allows_the_middle("2.49", true));
}

#[test]
fn distances_keep_to_a_budget_and_are_shared_by_clones() {
    let network = path();
    let (mut late, mut small) = (Budget::default(), Budget::default());
    late.deadline = Some(Instant::now());
    small.memory = Some(10);
    assert_eq!(network.metric().distances(&late), Err(Stop::TimeLimit));
    assert_eq!(network.metric().distances(&small), Err(Stop::MemoryLimit));
    network
        .clone()
        .metric()
        .distances(&Budget::default())
        .unwrap();
    assert!(network.metric().distances(&late).is_ok());
}
