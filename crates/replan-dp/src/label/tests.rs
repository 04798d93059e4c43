//! The label DP against exhaustive search, with each rule alone and with the others.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use replan_graph::Graph;
use replan_model::testing::{all_placements, exhaustive, random_instance, random_workload};
use replan_model::{Cost, ListedLabel, ListedLink, Role};
use replan_paths::{all_pairs, nearest_sources};

use super::blocks::WideBlocks;
use super::rules::Rule;
use super::run::Run;
use super::*;

const RULE_COUNT: u32 = Rule::CountWindow as u32 + 1;

/// No rule, all, each alone, and each alone with the reduced cost that gives some of them their force.
fn rule_sets() -> impl Iterator<Item = Rules> {
    let alone =
        (0..RULE_COUNT).flat_map(|rule| [1 << rule, 1 << rule | 1 << Rule::ReducedCost as u32]);
    [0, u32::MAX].into_iter().chain(alone).map(Rules)
}

fn draw(seed: u64) -> (Rng, Instance) {
    let mut rng = Rng::with_seed(seed);
    let sites = rng.usize(1..=10);
    let extra_links = rng.usize(..=sites);
    let instance = random_instance(&mut rng, sites, extra_links);
    (rng, instance)
}

/// The cost of a result, which must be that of its replicas.
fn checked_cost(instance: &Instance, result: Result<ReplicaSet, Halt>) -> Option<Cost> {
    if result == Err(Halt::Infeasible) {
        return None;
    }
    let best = result.unwrap();
    assert_eq!(instance.evaluate(best.replicas.clone()), Some(best.clone()));
    Some(best.cost)
}

#[test]
fn alone_it_equals_exhaustive_search() {
    let budget = Budget::default();
    for seed in 0..3000 {
        let (mut rng, instance) = draw(seed);
        let optimum = exhaustive(&instance).map(|best| best.cost);
        let mut order = replan_treewidth::min_fill(instance.graph()).elimination_order();
        if rng.bool() {
            rng.shuffle(&mut order);
        }
        let in_tables = (Rule::ShortLinks as u32..RULE_COUNT).map(|rule| 1 << rule);
        for rules in [0, u32::MAX].into_iter().chain(in_tables).map(Rules) {
            let found = alone(&instance, &order, rules, &mut Meter::new(&budget));
            assert_eq!(
                checked_cost(&instance, found),
                optimum,
                "seed {seed}, {rules:?}"
            );
        }

        let mut meter = Meter::new(&budget);
        let program = Program::of_every_label(&instance, Rules::ALL, &mut meter).unwrap();
        let walk = Walk::new(instance.graph(), &order, &budget).unwrap();
        let wide = Run::<WideBlocks>::new(&program, &walk, 0, &mut meter).and_then(Run::solve);
        assert_eq!(checked_cost(&instance, wide), optimum, "seed {seed}, wide");
    }
}

/// A shortlist for the incumbent `optimum + 1`, with random reduced costs and no more slack than the
/// promise needs. It is found by trying every optimal set with every cheapest assignment and tree.
fn random_shortlist(rng: &mut Rng, instance: &Instance, optima: &[ReplicaSet]) -> Shortlist {
    let (graph, distances) = (instance.graph(), all_pairs(instance.graph()));
    let (n, largest) = (graph.site_count(), [0, 1, 5, 100][rng.usize(..4)]);
    let mut reduced_costs = || -> Vec<Cost> {
        (0..n * n)
            .map(|_| rng.i64(-largest..=largest).max(0))
            .collect()
    };
    let (label_reduced_cost, link_reduced_cost) = (reduced_costs(), reduced_costs());
    let label =
        |site: SiteId, replica: SiteId| label_reduced_cost[site.index() * n + replica.index()];
    let link = |a: SiteId, b: SiteId| link_reduced_cost[a.min(b).index() * n + a.max(b).index()];

    let greatest_reduced_cost = |set: &ReplicaSet| -> Cost {
        let cells = nearest_sources(graph, &set.replicas);
        let labels = graph.sites().map(|site| {
            let demand = instance.demand[site.index()];
            let as_cheap = |&&it: &&SiteId| {
                demand * (distances.distance(site, it) - cells.distance(site)) == 0
            };
            let choices = set.replicas.iter().filter(as_cheap);
            choices.map(|&replica| label(site, replica)).max().unwrap()
        });
        // Prim's algorithm, taking the greatest reduced cost among the shortest links.
        let (mut inside, mut outside) = (set.replicas[..1].to_vec(), set.replicas[1..].to_vec());
        let mut tree = 0;
        while instance.tree_rate > 0 && !outside.is_empty() {
            let pairs = inside
                .iter()
                .flat_map(|&a| outside.iter().map(move |&b| (a, b)));
            let (a, b) = pairs
                .min_by_key(|&(a, b)| (distances.distance(a, b), -link(a, b)))
                .unwrap();
            tree += link(a, b);
            outside.retain(|&site| site != b);
            inside.push(b);
        }
        labels.sum::<Cost>() + tree
    };
    let mut shortlist = Shortlist {
        slack: optima.iter().map(greatest_reduced_cost).max().unwrap(),
        ..Shortlist::default()
    };

    let promised = &optima[rng.usize(..optima.len())].replicas;
    let cells = nearest_sources(graph, promised);
    let tree = cells.spanning_forest(graph);
    let in_some_tree = |a: SiteId, b: SiteId| {
        let mut trees = petgraph::unionfind::UnionFind::<usize>::new(n);
        for shorter in tree
            .iter()
            .filter(|it| it.length < distances.distance(a, b))
        {
            trees.union(shorter.sources[0].index(), shorter.sources[1].index());
        }
        promised.contains(&a) && promised.contains(&b) && !trees.equiv(a.index(), b.index())
    };
    let [sites, labels, links] = [(); 3].map(|()| [0.3, 0.6, 0.9, 1.0][rng.usize(..4)]);
    let mut open: Vec<SiteId> = graph.sites().collect();
    open.retain(|site| promised.contains(site) || rng.f64() < sites);
    for &replica in &open {
        for site in graph.sites() {
            if site == replica || cells.source(site) == Some(replica) || rng.f64() < labels {
                let reduced_cost = label(site, replica);
                shortlist.labels.push(ListedLabel {
                    site,
                    replica,
                    reduced_cost,
                });
            }
        }
        for &other in open.iter().filter(|&&other| other < replica) {
            if in_some_tree(replica, other) || rng.f64() < links {
                let (replicas, reduced_cost) = ([replica, other], link(replica, other));
                shortlist.links.push(ListedLink {
                    replicas,
                    reduced_cost,
                });
            }
        }
    }
    rng.shuffle(&mut shortlist.labels);
    shortlist
}

#[test]
fn on_a_shortlist_it_finds_the_promised_optimum() {
    let budget = Budget::default();
    let mut work = [0; 2];
    for seed in 0..3000 {
        let (mut rng, instance) = draw(seed);
        let mut optima: Vec<ReplicaSet> = all_placements(&instance).collect();
        let Some(optimum) = optima.iter().map(|set| set.cost).min() else {
            let found = solve_shortlist(
                &instance,
                &everything(&instance),
                &mut { u64::MAX },
                &budget,
            );
            assert_eq!(found, Ok(Verdict::NothingCheaper), "seed {seed}");
            continue;
        };
        optima.retain(|set| set.cost == optimum);
        let shortlist = random_shortlist(&mut rng, &instance, &optima);
        for (index, rules) in rule_sets().chain([Rules(rng.u32(..))]).enumerate() {
            let mut meter = Meter::new(&budget);
            let found = shortlisted(&instance, &shortlist, rules, &mut meter);
            assert_eq!(
                checked_cost(&instance, found),
                Some(optimum),
                "seed {seed}, {rules:?}"
            );
            if let Some(total) = work.get_mut(index) {
                *total += meter.spent();
            }
        }
    }
    assert!(work[1] < work[0], "the rules save no work: {work:?}");
}

/// Every label and link, with no reduced cost.
fn everything(instance: &Instance) -> Shortlist {
    let mut shortlist = Shortlist::default();
    for site in instance.graph().sites() {
        for replica in instance.graph().sites() {
            let (replicas, reduced_cost) = ([site, replica], 0);
            shortlist.labels.push(ListedLabel {
                site,
                replica,
                reduced_cost,
            });
            if site < replica {
                shortlist.links.push(ListedLink {
                    replicas,
                    reduced_cost,
                });
            }
        }
    }
    shortlist
}

fn ring_of_rings() -> Instance {
    let pairs = (0..30).flat_map(|v| [(v, (v + 1) % 30), (v, (v + 3) % 30)]);
    let mut instance = random_workload(
        &mut Rng::with_seed(1),
        Graph::unweighted(30, pairs).unwrap(),
    );
    instance.tree_rate = 3;
    instance
}

#[test]
fn limits_end_a_run() {
    let instance = ring_of_rings();
    let (mut work, mut budget) = (10_000, Budget::default());
    let verdict = solve_shortlist(&instance, &everything(&instance), &mut work, &budget);
    assert_eq!((verdict, work), (Ok(Verdict::TooLarge), 0));

    let decomposition = replan_treewidth::min_fill(instance.graph());
    budget.memory = Some(1 << 18);
    assert_eq!(
        solve_labels(&instance, &decomposition, &budget),
        Err(Stop::MemoryLimit)
    );
    budget.interrupt = Some(Arc::new(AtomicBool::new(true)));
    assert_eq!(
        solve_labels(&instance, &decomposition, &budget),
        Err(Stop::Interrupted)
    );
}

#[test]
fn a_bag_may_hold_more_replicas_than_one_word() {
    let mut rng = Rng::with_seed(2);
    let pairs = (0..24).flat_map(|a| (0..a).map(move |b| [a, b].map(SiteId::new)));
    let links = pairs.map(|[a, b]| replan_graph::Link::new(a, b, rng.i64(1000..2000)));
    let graph = Graph::new(24, links).unwrap();
    let mut instance = random_workload(&mut rng, graph);
    instance.tree_rate = 1;
    instance.role[1..].fill(Role::Required);
    let sets = [0, 1].map(|from| instance.evaluate(instance.graph().sites().skip(from).collect()));
    let best = sets.into_iter().flatten().min_by_key(|set| set.cost);
    let decomposition = replan_treewidth::min_fill(instance.graph());
    assert_eq!(
        solve_labels(&instance, &decomposition, &Budget::default()),
        Ok(best)
    );
}
