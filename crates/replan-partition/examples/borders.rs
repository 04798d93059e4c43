//! Two regions each know how their own links connect the border towns. What is left to build?

use replan_partition::Partition;

fn main() {
    let towns = [("Basel", 0), ("Bern", 70), ("Geneva", 200), ("Lyon", 310)];
    let border = towns.map(|(name, _)| name);
    let north = Partition::induced(border, [("Basel", "Olten"), ("Olten", "Bern")]);
    let south = Partition::induced(border, [("Geneva", "Lyon")]);
    let together = north.closure(&south);
    println!("north: {north}\nsouth: {south}\ntogether: {together}");

    let place = |name: &str| {
        towns
            .iter()
            .find(|town| town.0 == name)
            .map_or(0u32, |town| town.1)
    };
    let missing = together.minimum_spanning_tree(|a, b| place(a).abs_diff(place(b)));
    println!("to build: {:?}, {} km", missing.edges, missing.weight);
}
