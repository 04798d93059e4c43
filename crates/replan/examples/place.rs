//! Places one object on four sites, with at least two replicas.

use replan::{Constraints, Decimal, Names, Network, Options, Problem, Workload};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut names = Names::default();
    let [oslo, bern, cork, rome] = ["oslo", "bern", "cork", "rome"].map(|id| names.push(id, None));
    let links = [
        (oslo, bern, 15),
        (bern, cork, 13),
        (cork, oslo, 14),
        (bern, rome, 7),
    ];
    let network = Network::new(names, links.map(|(a, b, x)| (a, b, x.into())).into())?;

    let each = |values: [u64; 4]| values.map(Decimal::from).into();
    let workload = Workload::new(each([90, 5, 10, 60]), each([1, 4, 0, 0]), each([400; 4]));
    let mut constraints = Constraints::default();
    constraints.min = 2;

    let solution = replan::solve(
        &Problem::new(&network, &workload, &constraints)?,
        &Options::default(),
    )?;
    for &site in &solution.placement.replicas {
        println!("a replica at {}", network.names().id(site));
    }
    let (cost, bound) = (solution.placement.cost.total, solution.lower_bound);
    println!("it costs {cost}, and no placement costs less than {bound}");
    Ok(())
}
