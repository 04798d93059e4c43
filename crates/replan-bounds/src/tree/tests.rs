use fastrand::Rng;
use replan_graph::{Graph, SiteId};
use replan_model::testing::{random_instance, random_points};
use replan_model::{Budget, Instance, Metric, Role};

use super::choices::Choices;
use super::domain::Domain;
use super::{Dense, TreeNode};
use crate::local_search::WriteTree;
use crate::{Model, Relaxation, Setup, Techniques};

/// The searches of a partial domain stop early; listing every choice shows whether they may.
#[test]
fn a_partial_domain_holds_every_cheapest_choice() {
    let (budget, mut compared) = (Budget::default(), 0);
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(5..90), rng.usize(..30));
        let mut model = Model::from(&random_instance(&mut rng, sites, extra_links));
        model.tree_rate = model.tree_rate.max(1);
        if seed % 4 == 0 {
            model.lengths = random_points(&mut rng, sites);
        }
        let dense = Dense::new(&model, &budget).unwrap();
        let candidates: Vec<SiteId> = model.candidates().collect();
        let Some(guide) = dense.local_search(&[], &candidates, &budget, &mut 0) else {
            continue;
        };
        let mut techniques = Techniques::ALL;
        techniques.full_rows = false;
        let setup = Setup {
            model: &model,
            techniques,
            witness: None,
        };
        let upper_bound = model.dearest() + 1;
        let mut node = TreeNode::new(&dense, setup, &guide.replicas, upper_bound, &budget).unwrap();
        for _ in 0..4 {
            node.flow.advance(&dense, &node.domain, || false);
            node.assign_values(true, &budget).unwrap();
            let sample: Vec<SiteId> = node.domain.sites().collect();
            let mut full = Domain::new(&dense, &sample, node.domain.anchor, &budget).unwrap();
            let values = node.flow.values(&dense, node.scale);
            values.assign(&mut full, &budget).unwrap();
            let [listed, all] = [&node.domain, &full].map(Choices::of);
            assert_eq!(listed.as_child, all.as_child, "seed {seed}");
            let may_move = model.rows.role[full.anchor.index()] != Role::Required;
            for at in (0..sites).filter(|&at| model.rows.role[at] != Role::Required) {
                assert!(listed.served[at] <= all.served[at], "seed {seed}");
                assert!(
                    !may_move || listed.as_root[at] <= all.as_root[at],
                    "seed {seed}"
                );
            }
            compared += 1;
            if !node.samples.is_empty() {
                node.force_stage(upper_bound, &budget).unwrap();
            }
        }
        assert!(node.bound() <= guide.cost, "seed {seed}");
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn a_swap_changes_the_write_tree_as_spanning_it_anew_does() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(3..30), rng.usize(..20));
        let mut model = Model::from(&random_instance(&mut rng, sites, extra_links));
        model.tree_rate = 1;
        let dense = Dense::new(&model, &Budget::default()).unwrap();
        let spanned = |replicas: &[usize]| {
            let mut tree = WriteTree::default();
            tree.span(&dense, replicas);
            tree
        };
        let mut replicas: Vec<usize> = (0..sites).collect();
        rng.shuffle(&mut replicas);
        let outsider = replicas.pop();
        replicas.truncate(rng.usize(2..sites));
        let mut tree = spanned(&replicas);
        for dropped in 0..replicas.len() {
            for added in [None, outsider] {
                let mut after = replicas.clone();
                after.remove(dropped);
                after.extend(added);
                let change = tree.change(&dense, &replicas, added, Some(dropped));
                let expected = spanned(&after).length() - tree.length();
                assert_eq!(change, expected, "seed {seed}");
            }
        }
    }
}

/// Every site would like a replica, so without a multiplier on each row the bound is near zero.
#[test]
fn the_first_bound_already_charges_for_rows() {
    let (budget, path) = (Budget::default(), (1..36).map(|site| (site - 1, site)));
    let metric = Metric::new(Graph::unweighted(36, path).unwrap());
    let mut model = Model::from(&Instance::new(metric.into()));
    (model.reads, model.is_client, model.tree_rate) = (vec![100; 36], vec![true; 36], 1);
    for region in Vec::from_iter(model.sites()).chunks(9) {
        model.rows.add(region.to_vec(), 0, 1);
    }
    let optimum = model
        .evaluate([4, 13, 22, 31].map(SiteId::new).into())
        .unwrap();
    let setup = Setup {
        model: &model,
        techniques: Techniques::ALL,
        witness: None,
    };
    let (dense, upper_bound) = (Dense::new(&model, &budget).unwrap(), optimum.cost + 1);
    let mut root = TreeNode::new(&dense, setup, &optimum.replicas, upper_bound, &budget).unwrap();
    assert!(root.tighten(upper_bound));
    let bound = root.bound();
    assert!(
        (optimum.cost * 9 / 10..=optimum.cost).contains(&bound),
        "{bound}"
    );
}
