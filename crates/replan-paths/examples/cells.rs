//! Sends each site of a ring to the nearest of three servers, and joins the servers in a tree.

use replan_paths::{Graph, GraphError, SiteId, nearest_sources};

fn main() -> Result<(), GraphError> {
    let ring = Graph::unweighted(9, (0..9).map(|site| (site, (site + 1) % 9)))?;
    let cells = nearest_sources(&ring, &[0, 2, 5].map(SiteId::new));
    for site in ring.sites() {
        let route: Vec<usize> = cells.path(site).map(SiteId::index).collect();
        println!("route {route:?} has length {}", cells.distance(site));
    }
    for bridge in cells.spanning_forest(&ring) {
        let [a, b] = bridge.sources.map(SiteId::index);
        println!("servers {a} and {b} are joined at length {}", bridge.length);
    }
    Ok(())
}
