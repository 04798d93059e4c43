//! Prices three placements on a path of three sites.

use replan_graph::SiteId;
use replan_model::{Constraints, Network, Problem, Workload};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [oslo, bern, cork] = [0, 1, 2].map(SiteId::new);
    let names = ["oslo", "bern", "cork"].into_iter().collect();
    let links = vec![(oslo, bern, "14.6".parse()?), (bern, cork, "12.7".parse()?)];
    let network = Network::new(names, links)?;
    let workload = Workload::uniform(3, 10.into(), "0.5".parse()?, 90.into());
    let problem = Problem::new(&network, &workload, &Constraints::default())?;

    for replicas in [&[bern][..], &[oslo, cork], &[oslo, bern, cork]] {
        let names: Vec<_> = replicas.iter().map(|&x| network.names().id(x)).collect();
        println!("{names:?}: {:?}", problem.price(replicas)?.cost);
    }
    Ok(())
}
