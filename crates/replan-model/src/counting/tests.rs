use fastrand::Rng;

use super::*;

fn sites_where(count: usize, is_in: impl Fn(usize) -> bool) -> Vec<SiteId> {
    (0..count)
        .filter(|&at| is_in(at))
        .map(SiteId::new)
        .collect()
}

#[test]
fn a_set_is_found_just_if_exhaustive_search_finds_one() {
    const SITES: usize = 8;
    let members = |set: u32| sites_where(SITES, |at| set >> at & 1 == 1);
    let sets: Vec<_> = (0..1 << SITES).map(members).collect();
    let mut infeasible = 0;
    for seed in 0..3000 {
        let (mut rng, mut rows) = (Rng::with_seed(seed), Rows::new(SITES));
        rows.count(rng.usize(..5), rng.usize(4..10));
        for role in [Role::Required, Role::Forbidden]
            .into_iter()
            .take(rng.usize(..3))
        {
            rows.decide(SiteId::new(rng.usize(..SITES)), role);
        }
        for _ in 0..rng.usize(..8) {
            let low = rng.usize(..3);
            let (set, high) = (rng.u32(..1 << SITES), low + rng.usize(..3));
            let against = members(rng.u32(..1 << SITES) & if seed % 3 == 0 { !set } else { 0 });
            rows.add_signed(members(set), against, low as i64, high as i64);
        }
        let mut preference = members(rng.u32(..1 << SITES));
        rng.shuffle(&mut preference);
        match rows.keeping_set(&preference, rng.usize(..5), &Budget::default()) {
            Counted::Kept(set) => assert!(rows.allow(&set), "seed {seed}"),
            Counted::Infeasible => {
                infeasible += 1;
                assert!(!sets.iter().any(|set| rows.allow(set)), "seed {seed}");
            }
            Counted::GaveUp => panic!("seed {seed}"),
        }
    }
    assert!((500..2500).contains(&infeasible), "{infeasible}");
}

/// Twice a count is never odd, which the relaxation cannot see; nor can it see that weights of
/// opposite signs leave no whole solution.
#[test]
fn signed_and_large_weights_agree_with_exhaustive_search() {
    let mut infeasible = 0;
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let draw = |_| {
            let terms = (0..4).map(|class| (class, rng.i64(-4..=4)));
            let terms = terms.filter(|term| term.1 != 0).collect();
            let low = rng.i64(-5..6);
            let high = low + rng.i64(0..4);
            Constraint { terms, low, high }
        };
        let program = Program {
            sizes: vec![3; 4],
            constraints: (0..1 + seed % 3).map(draw).collect(),
        };
        let keeps = |counts: &[i64]| {
            program.constraints.iter().all(|it| {
                let sum: i64 = it.terms.iter().map(|term| counts[term.0] * term.1).sum();
                (it.low..=it.high).contains(&sum)
            })
        };
        match simplex::solve(&program, &[0, 1, 2, 3], &Budget::default()) {
            Ok(Some(counts)) => {
                assert!(keeps(&counts) && counts.iter().all(|it| (0..=3).contains(it)));
            }
            Ok(None) => {
                infeasible += 1;
                let counts = |all: i64| [0, 2, 4, 6].map(|shift| all >> shift & 3);
                assert!(!(0..256).any(|all| keeps(&counts(all))), "seed {seed}");
            }
            Err(_) => panic!("seed {seed}"),
        }
    }
    assert!((300..2700).contains(&infeasible), "{infeasible}");
}

#[test]
fn crossing_attributes_with_many_values_are_settled_to_the_last_replica() {
    const SITES: usize = 30_000;
    for (racks, providers) in [(6_usize, 3), (50, 7), (3000, 10)] {
        let mut rng = Rng::with_seed(1);
        let mut rows = Rows::new(SITES);
        for (values, most) in [(racks, 1), (providers, racks.div_ceil(providers))] {
            let mut groups = vec![Vec::new(); values];
            for site in 0..SITES {
                let value = if site < values {
                    site
                } else {
                    rng.usize(..values)
                };
                groups[value].push(SiteId::new(site));
            }
            groups
                .into_iter()
                .for_each(|group| rows.add(group, 0, most));
        }
        rows.count(racks, SITES);
        let Counted::Kept(set) = rows.keeping_set(&[], 0, &Budget::default()) else {
            panic!("{racks} racks");
        };
        assert_eq!(set.len(), racks);
        rows.count(racks + 1, SITES);
        let one_more = rows.keeping_set(&[], 0, &Budget::default());
        assert_eq!(one_more, Counted::Infeasible, "{racks} racks");
    }
}

#[test]
fn the_preferred_sites_are_taken_as_far_as_the_rows_allow() {
    let mut rows = Rows::new(10);
    rows.add(sites_where(10, |at| at >= 7), 0, 1);
    rows.add(sites_where(10, |at| at < 3), 1, 3);
    let preference = sites_where(10, |_| true).into_iter().rev();
    let found = rows.keeping_set(&Vec::from_iter(preference), 3, &Budget::default());
    assert_eq!(found, Counted::Kept([2, 6, 9].map(SiteId::new).into()));
}
