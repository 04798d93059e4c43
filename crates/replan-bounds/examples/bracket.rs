//! Bounds the cheapest placement on a grid from above and from below.

use std::sync::Arc;
use std::time::{Duration, Instant};

use replan_bounds::sparse::bracket;
use replan_graph::Graph;
use replan_model::{Budget, Instance, Metric};

const SIDE: usize = 30;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cells = (0..SIDE).flat_map(|a| (1..SIDE).map(move |b| (a, b)));
    let links = cells.flat_map(|(a, b)| {
        [
            (a * SIDE + b - 1, a * SIDE + b),
            ((b - 1) * SIDE + a, b * SIDE + a),
        ]
    });
    let mut instance = Instance::new(Arc::new(Metric::new(Graph::unweighted(
        SIDE * SIDE,
        links,
    )?)));
    instance.demand.fill(10);
    instance.price.fill(2000);
    instance.tree_rate = 20;

    let mut budget = Budget::default();
    budget.deadline = Some(Instant::now() + Duration::from_secs(2));
    let found = bracket(&instance, None, &budget, |_, _| Ok(()));
    let best = found.best.ok_or("no placement was found")?;
    println!("{} replicas cost {}", best.replicas.len(), best.cost);
    println!("no placement costs less than {}", found.lower_bound);
    Ok(())
}
