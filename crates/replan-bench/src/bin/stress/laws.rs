//! A slice of the stress run, its saved disagreements, and the laws that tie one optimum to another.

use std::sync::Arc;

use fastrand::Rng;
use replan::{Decimal, Engine, Options, SiteId, SolveError, TreeDecomposition};

use crate::case::{Costs, Rule, Set};
use crate::{Case, Tally, check, draw, shrink};

fn assert_agreement(case: &Case, tally: &mut Tally) {
    if let Err(fault) = check(case, tally) {
        let small = shrink(case.clone(), |it| check(it, &mut Tally::default()).is_err());
        panic!("seed {}: {fault}\nIt shrinks to:\n{small}", case.seed);
    }
}

#[test]
fn every_engine_agrees_with_exhaustive_search() {
    let mut tally = Tally::default();
    (0..6000).for_each(|seed| assert_agreement(&draw(seed), &mut tally));
    let share = |count: u64| 100 * count / tally.cases;
    assert!(tally.exhaustive < tally.cases, "{tally:?}");
    assert!(tally.catalogues.iter().all(|&it| it > 0), "{tally:?}");
    assert!((5..45).contains(&share(tally.infeasible)), "{tally:?}");
    assert!(
        share(tally.rounded) >= 2 && share(tally.disconnected) >= 5,
        "{tally:?}"
    );
    assert!(
        share(tally.stopped) >= 1 && tally.runs > tally.cases,
        "{tally:?}"
    );
    let kinds = [
        tally.tables,
        tally.points,
        tally.with_rules,
        tally.with_primary,
        tally.with_capacities,
        tally.with_levels,
        tally.goals,
    ];
    assert!(kinds.iter().all(|&count| share(count) >= 8), "{tally:?}");
    assert!(
        share(tally.allowed) >= 100 && share(tally.split) >= 10,
        "{tally:?}"
    );
}

#[test]
fn saved_cases_agree() {
    let mut tally = Tally::default();
    for file in std::fs::read_dir("disagreements").unwrap() {
        let path = file.unwrap().path();
        let case: Case = std::fs::read_to_string(&path).unwrap().parse().unwrap();
        assert_eq!(check(&case, &mut tally), Ok(()), "{}", path.display());
    }
    assert!(tally.cases > 0);
}

#[test]
fn a_disagreement_shrinks_and_survives_as_text() {
    let fails = |case: &Case| {
        case.links
            .iter()
            .any(|link| link.ends[0] != link.ends[1] && link.length >= 3)
    };
    for case in (0..100).map(draw).filter(fails) {
        assert_eq!(case.to_string().parse(), Ok(case.clone()));
        let small = shrink(case, fails);
        assert_eq!(
            (small.sites.len(), small.links.len(), small.links[0].length),
            (2, 1, 3)
        );
    }
    let error = "seed 1\nlink 1".parse::<Case>().unwrap_err();
    assert_eq!(error, "line 2: \"link 1\" is not part of a case");
}

/// The proven optimum, or `None` if no placement is allowed.
fn optimum(case: &Case, options: &Options) -> Option<Decimal> {
    match replan::solve(&case.problem().unwrap(), options) {
        Err(SolveError::Infeasible(_)) => None,
        result => {
            let solution = result.unwrap();
            assert!(solution.is_optimal(), "seed {}", case.seed);
            Some(solution.placement.cost.total)
        }
    }
}

fn is_exact(case: &Case) -> bool {
    case.problem()
        .unwrap()
        .rounding_error(Decimal::ONE)
        .is_none()
}

/// Calls `law` with many small cases and some too large for exhaustive search, each with its optimum.
fn for_each_case(law: impl Fn(&mut Rng, Case, Option<Decimal>)) {
    let larger = (1000..16_000)
        .map(draw)
        .filter(|case| (13..=40).contains(&case.sites.len()) && case.suits_every_engine());
    for case in (0..900).map(draw).chain(larger).filter(is_exact) {
        let before = optimum(&case, &Options::default());
        // Split demand can cost what is no finite decimal.
        if before.is_none_or(|cost| case.problem().unwrap().rounding_error(cost).is_none()) {
            law(&mut Rng::with_seed(case.seed), case, before);
        }
    }
}

#[test]
fn renaming_the_sites_keeps_the_optimum() {
    for_each_case(|rng, case, before| {
        let mut names: Vec<usize> = (0..case.sites.len()).collect();
        rng.shuffle(&mut names);
        let mut renamed = case.clone();
        (names.iter().zip(&case.sites)).for_each(|(&name, &site)| renamed.sites[name] = site);
        for link in &mut renamed.links {
            link.ends = link.ends.map(|end| names[end]);
            if case.costs == Costs::Routed {
                link.ends.reverse();
            }
        }
        rng.shuffle(&mut renamed.links);
        assert_eq!(
            optimum(&renamed, &Options::default()),
            before,
            "seed {}",
            case.seed
        );
    });
}

#[test]
fn scaling_lengths_and_prices_scales_the_optimum() {
    for_each_case(|rng, mut case, before| {
        let (factor, shift) = (rng.u64(2..=7), rng.i16(-5..=5));
        for link in &mut case.links {
            (link.length, link.latency) = (link.length * factor, link.latency * factor);
        }
        for site in &mut case.sites {
            site.storage *= u128::from(factor);
            site.add_cost *= factor;
        }
        for rule in &mut case.rules {
            if let Rule::Survive(_, Some(limit)) | Rule::Cover(limit, _) | Rule::MaxCommit(limit) =
                rule
            {
                *limit *= factor;
            }
        }
        case.max_distance = case.max_distance.map(|limit| limit * factor);
        case.units[0] += shift;
        if is_exact(&case) && !matches!(case.costs, Costs::Points(_)) {
            let scaled = before.map(|cost| cost * Decimal::new(factor, shift));
            assert_eq!(
                optimum(&case, &Options::default()),
                scaled,
                "seed {}",
                case.seed
            );
        }
    });
}

#[test]
fn another_decomposition_keeps_the_optimum() {
    for_each_case(|rng, case, before| {
        let problem = case.problem().unwrap();
        let mut order: Vec<SiteId> = problem.graph().sites().collect();
        rng.shuffle(&mut order);
        let decomposition = TreeDecomposition::from_elimination_order(problem.graph(), &order);
        let mut options = Options::default();
        if case.suits_every_engine() && (case.sites.len() <= 12 || decomposition.width() <= 3) {
            options.engine = Engine::Dp;
        }
        options.decomposition = Some(Arc::new(decomposition));
        assert_eq!(optimum(&case, &options), before, "seed {}", case.seed);
    });
}

#[test]
fn the_optimum_is_the_better_of_forbidding_and_requiring_a_site() {
    for_each_case(|rng, case, before| {
        let at = rng.usize(..case.sites.len());
        if case.sites[at].is(Set::Required) || case.sites[at].is(Set::Forbidden) {
            return;
        }
        let [forbidden, required] = [false, true].map(|required| {
            let mut case = case.clone();
            case.sites[at].put(Set::Required, required);
            case.sites[at].put(Set::Forbidden, !required);
            optimum(&case, &Options::default())
        });
        // So forbidding a site never lowers it.
        assert_eq!(
            forbidden.into_iter().chain(required).min(),
            before,
            "seed {}",
            case.seed
        );
    });
}
