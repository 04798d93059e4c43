//! Prepares a ring once, and places objects that are each read at two sites of it.

use std::error::Error;

use replan::{Constraints, Graph, Network, Options, Prepared, Problem, SolveError, Workload};

const SITES: usize = 12;

fn main() -> Result<(), Box<dyn Error>> {
    let ring = Graph::unweighted(SITES, (0..SITES).map(|site| (site, (site + 1) % SITES)))?;
    let network = Network::from_graph(&ring)?;
    let options = Options::default();
    let prepared = Prepared::new(&network, &options);

    // The problems are made one at a time, so there could be millions.
    let problems = (1..=6).map(|far| {
        let mut workload = Workload::uniform(SITES, 0.into(), 0.into(), 25.into());
        workload.reads[0] = 20.into();
        workload.reads[far] = 10.into();
        workload.writes[0] = 1.into();
        Problem::new(&network, &workload, &Constraints::default())
            .expect("each site has its values")
    });
    prepared.solve_all(problems, &options, |problem, result| {
        let placement = result?.placement;
        let names = problem.network().names();
        let replicas: Vec<_> = placement.replicas.iter().map(|&x| names.id(x)).collect();
        println!("replicas at {replicas:?} cost {}", placement.cost.total);
        Ok::<_, SolveError>(())
    })?;
    Ok(())
}
