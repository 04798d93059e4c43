//! Places replicas on an access tree of 100,000 sites, with and without a limit on their number.

use std::sync::Arc;

use replan_dp::Envelope;
use replan_graph::{Graph, Link, SiteId};
use replan_model::{Budget, Instance, Metric};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sites = 100_000;
    let uplink = |site: usize| {
        Link::new(
            SiteId::new(site / 4),
            SiteId::new(site),
            1 + site as i64 % 17,
        )
    };
    let tree = Graph::new(sites, (1..sites).map(uplink))?;
    let mut instance = Instance::new(Arc::new(Metric::new(tree)));
    instance.demand.fill(10);
    instance.price.fill(5000);
    instance.tree_rate = 1000;

    for max in [sites, 10] {
        instance.max = max;
        let best = Envelope::new(&instance)?.solve(&Budget::default())?;
        let best = best.ok_or("no placement keeps the limits")?;
        println!(
            "at most {max}: {} replicas cost {}",
            best.replicas.len(),
            best.cost
        );
    }
    Ok(())
}
