//! Prices and broken rules on tables, points and capacities, worked out from the definitions.

use replan_graph::{Names, SiteId};
use replan_model::{
    Attribute, Constraints, CoordinateSystem, Coordinates, Decimal, Failure, Network,
    PointDistance, PriceError, Problem, Rule, SiteSet, Workload, WritePolicy,
};

fn sites(list: &[usize]) -> Vec<SiteId> {
    list.iter().copied().map(SiteId::new).collect()
}

fn set(list: &[usize]) -> SiteSet {
    sites(list).into()
}

fn numbers(list: &[u64]) -> Vec<Decimal> {
    list.iter().map(|&value| value.into()).collect()
}

fn links(list: &[(usize, usize, &str)]) -> Vec<(SiteId, SiteId, Decimal)> {
    let link = |&(a, b, x): &(_, _, &str)| (SiteId::new(a), SiteId::new(b), x.parse().unwrap());
    list.iter().map(link).collect()
}

/// Every site reads 1 and writes `writes`.
fn problem(network: &Network, writes: u64, policy: WritePolicy, rules: &[Rule]) -> Problem {
    let mut workload = Workload::uniform(network.site_count(), 1.into(), writes.into(), 0.into());
    workload.policy = policy;
    let constraints: Constraints = rules.iter().cloned().collect();
    Problem::new(network, &workload, &constraints.with(Rule::Max(9))).unwrap()
}

/// The path 0, 1, 2, 3 with links of length 1, 2 and 4, and its halves as regions.
fn path() -> Network {
    let links = links(&[(0, 1, "1"), (1, 2, "2"), (2, 3, "4")]);
    let regions = Attribute::new("region", ["west", "west", "east", "east"].map(Some));
    (Network::new(Names::numbered(4), links).unwrap()).with_attribute(regions)
}

#[test]
fn a_table_keeps_its_directions_and_relays_nothing() {
    let cells = [
        (0, 1, "1"),
        (1, 0, "4"),
        (1, 2, "1"),
        (0, 2, "10"),
        (2, 2, "3"),
    ];
    let table = Network::unrouted(Names::numbered(3), links(&cells)).unwrap();
    let cases: [(_, &[usize], _, _); _] = [
        (WritePolicy::Tree, &[0], "25", "0"),
        (WritePolicy::Tree, &[0, 1], "2", "7.5"),
        (WritePolicy::Direct, &[0, 2], "4", "28"),
        (WritePolicy::Primary, &[0, 1], "1", "14"),
        (WritePolicy::Quorum, &[0, 1, 2], "1", "5"),
    ];
    for (policy, replicas, access, update) in cases {
        let cost = problem(&table, 1, policy, &[])
            .price(&sites(replicas))
            .unwrap()
            .cost;
        let found = [cost.access, cost.update].map(|part| part.to_string());
        assert_eq!(found, [access, update], "{policy:?} {replicas:?}");
    }
}

#[test]
fn a_missing_pair_cannot_be_used() {
    let table = Network::unrouted(Names::numbered(3), links(&[(0, 1, "1"), (1, 2, "1")])).unwrap();
    let error = |replicas| {
        problem(&table, 1, WritePolicy::Tree, &[])
            .price(&sites(replicas))
            .err()
    };
    assert_eq!(error(&[0]), Some(PriceError::NoPair("2".into())));
    assert_eq!(
        error(&[0, 2]),
        Some(PriceError::NoWritePair("0".into(), "2".into()))
    );
    assert_eq!(error(&[0, 1, 2]), None);
}

#[test]
fn points_are_rounded_as_asked() {
    for (distance, length) in [
        (PointDistance::Down, "3"),
        (PointDistance::Nearest, "4"),
        (PointDistance::Up, "4"),
        (PointDistance::TsplibAtt, "2"),
        (PointDistance::Unrounded, "3.605551275464"),
    ] {
        let places = Coordinates::new(
            CoordinateSystem::Plane,
            vec![Some([0.0, 0.0]), Some([2.0, 3.0])],
        );
        let points = Network::from_points(Names::numbered(2), places, distance).unwrap();
        let placement = problem(&points, 0, WritePolicy::Tree, &[]).price(&sites(&[0]));
        assert_eq!(placement.unwrap().cost.total.to_string(), length);
    }
}

#[test]
fn each_rule_says_how_it_is_broken() {
    let region = || Failure::Domain("region".into());
    let cases: [(_, &[usize], &[usize], _); _] = [
        (
            Rule::Candidates(set(&[0, 1])),
            &[1],
            &[2],
            "it uses site \"2\", which is no candidate",
        ),
        (
            Rule::MinPer("region".into(), 1),
            &[0, 3],
            &[0, 1],
            "it has 0 replicas in region=east, and at least 1 is needed",
        ),
        (
            Rule::MaxPer("region".into(), 1),
            &[0, 3],
            &[0, 1],
            "it has 2 replicas in region=west, and the most allowed is 1",
        ),
        (
            Rule::MinIn(set(&[1, 2]), 2),
            &[1, 2],
            &[1, 3],
            "it has 1 replica in 1,2, and at least 2 are needed",
        ),
        (
            Rule::MaxAdded(set(&[0]), 1),
            &[0, 1],
            &[1, 2],
            "it adds 2 replicas, and the most allowed is 1",
        ),
        (
            Rule::Survive(region(), None),
            &[1, 2],
            &[0, 1],
            "if region=west fails, site \"0\" reaches no replica",
        ),
        (
            Rule::Survive(Failure::Site, Some(6.into())),
            &[1, 2],
            &[0, 2],
            "if 2 fails, site \"3\" is 7 from a replica, and the limit is 6",
        ),
        (
            Rule::Primary(set(&[3])),
            &[0, 3],
            &[0],
            "it has no replica in 3 to be the primary",
        ),
    ];
    for (rule, keeps, breaks, fault) in cases {
        let problem = problem(&path(), 1, WritePolicy::Primary, &[rule]);
        assert_eq!(faults(&problem, keeps), [""; 0]);
        assert_eq!(faults(&problem, breaks), [fault]);
    }
    let quorum = problem(
        &path(),
        1,
        WritePolicy::Quorum,
        &[Rule::Survive(region(), None)],
    );
    assert_eq!(
        faults(&quorum, &[0, 1, 2]),
        ["if region=west fails, no majority remains"]
    );
}

fn faults(problem: &Problem, replicas: &[usize]) -> Vec<String> {
    let broken = problem.check(&problem.price(&sites(replicas)).unwrap());
    let names = problem.network().names();
    broken.iter().map(|it| it.describe(names)).collect()
}

#[test]
fn a_limit_is_decided_on_every_digit() {
    let links = links(&[(0, 1, "0.3333333333333333"), (1, 2, "1e-30"), (2, 3, "0")]);
    let network = Network::new(Names::numbered(4), links).unwrap();
    for (limit, broken) in [("0.3333333333333333", 1), ("0.3333333333333333001", 0)] {
        let rule = Rule::MaxDistance(limit.parse().unwrap());
        let problem = problem(&network, 0, WritePolicy::Tree, &[rule]);
        assert_eq!(faults(&problem, &[0]).len(), broken, "{limit}");
    }
}

/// With whole loads and capacities some cheapest flow is whole, so every unit can be tried everywhere.
#[test]
fn shares_cost_the_least_of_all_ways_to_place_each_unit() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let (mut split, mut short) = (0, 0);
    for _ in 0..500 {
        let cost: [[u64; 3]; 3] = [[(); 3]; 3].map(|row| row.map(|()| rng.u64(..9)));
        let [reads, room] = [3, 5].map(|most| [(); 3].map(|()| rng.u64(..most)));
        let cell = |at: usize| {
            (
                SiteId::new(at / 3),
                SiteId::new(at % 3),
                cost[at / 3][at % 3].into(),
            )
        };
        let table = Network::unrouted(Names::numbered(3), (0..9).map(cell).collect()).unwrap();
        let workload = Workload::new(numbers(&reads), numbers(&[0; 3]), numbers(&[0; 3]));
        let constraints = Constraints::default().with(Rule::Capacity(numbers(&room)));
        let priced =
            (Problem::new(&table, &workload, &constraints).unwrap()).price(&sites(&[0, 1, 2]));

        let units: Vec<usize> = (0..3)
            .flat_map(|site| vec![site; reads[site] as usize])
            .collect();
        let total = |mut choice: usize| {
            let (mut left, mut total) = (room, 0);
            for &site in &units {
                left[choice % 3] = left[choice % 3].checked_sub(1)?;
                (total, choice) = (total + cost[choice % 3][site], choice / 3);
            }
            Some(Decimal::from(total))
        };
        let least = (0..3usize.pow(units.len() as u32)).filter_map(total).min();
        assert_eq!(priced.as_ref().ok().map(|it| it.cost.total), least);
        split += usize::from(priced.as_ref().is_ok_and(|it| !it.shares.is_empty()));
        if let Err(PriceError::OverCapacity(shortfall)) = priced {
            short += 1;
            assert_eq!(
                shortfall.amount,
                (units.len() as u64 - room.iter().sum::<u64>()).into()
            );
        }
    }
    assert!(split > 30 && short > 30, "{split} {short}");
}
