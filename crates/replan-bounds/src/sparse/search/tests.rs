use fastrand::Rng;
use replan_model::testing::random_instance;
use replan_model::{Budget, Role};
use replan_paths::nearest_sources;

use super::{Meter, Mover, State};
use crate::sparse::first::first_replicas;

#[test]
fn moves_keep_distances_exact_and_never_understate_the_cost() {
    let budget = Budget::default();
    let (mut made, mut exact) = (0, 0);
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(2..60), rng.usize(..40));
        let instance = random_instance(&mut rng, sites, extra_links);
        let Some(start) = first_replicas(&instance, &Budget::default()) else {
            continue;
        };
        let mut unlimited = instance.clone();
        (unlimited.min, unlimited.max) = (1, sites);
        unlimited.reach.fill(replan_paths::UNREACHABLE);
        let (mut state, mut mover) = (State::new(&instance), Mover::new(sites));
        let mut meter = Meter::new(&budget);
        state.load(&start, &mut meter).unwrap();
        assert_eq!(Some(state.candidate()), unlimited.evaluate(start));
        for _ in 0..100 {
            match mover.make(&mut state, &mut meter).unwrap() && rng.bool() {
                true => state.commit(),
                false => state.undo(),
            }
            let cells = nearest_sources(instance.graph(), &state.replicas);
            let mut uncovered = 0;
            for site in instance.graph().sites() {
                let (route, role) = (state.cells.route(site), instance.role[site.index()]);
                assert_eq!(route.distance, cells.distance(site), "seed {seed}");
                assert!(state.holds(route.replica), "seed {seed}");
                assert!(role == Role::Free || state.holds(site) == (role == Role::Required));
                uncovered += usize::from(route.distance > instance.reach[site.index()]);
            }
            assert_eq!(state.score.uncovered, uncovered, "seed {seed}");
            let cost = unlimited.evaluate(state.replicas.clone()).unwrap().cost;
            assert!(state.score.cost >= cost, "seed {seed}");
            made += 1;
            exact += usize::from(state.score.cost == cost);
        }
    }
    assert!(exact * 10 > made * 6, "{exact} of {made}");
}
