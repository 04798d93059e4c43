//! Converts a petgraph graph, and looks its sites up by name.

use petgraph::graph::UnGraph;
use replan_graph::{Graph, Names};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut map = UnGraph::<&str, i64>::new_undirected();
    let [oslo, bern, cork] = ["oslo", "bern", "cork"].map(|name| map.add_node(name));
    map.extend_with_edges([(oslo, bern, 1460), (bern, cork, 1270)]);

    let graph = Graph::from_petgraph(&map, |edge| *edge.weight())?;
    let names: Names = map.node_weights().collect();
    for (site, length) in graph.arcs(names.find("bern")?) {
        println!("bern to {}: {length}", names.id(site));
    }
    if let Err(error) = names.find("olso") {
        println!("{error}");
    }
    Ok(())
}
