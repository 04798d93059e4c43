//! The size of a largest independent set of a grid, by dynamic programming over the nice form.

use std::collections::BTreeMap;

use replan_treewidth::{Graph, NiceNode, Options, SiteId, exact};

/// For each independent subset of a bag, the most forgotten sites that can join it.
type Table = BTreeMap<Vec<SiteId>, usize>;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (rows, columns) = (5, 21);
    let count = rows * columns;
    let across = (0..count).filter(|v| v % columns > 0).map(|v| (v - 1, v));
    let grid = Graph::unweighted(
        count,
        across.chain((columns..count).map(|v| (v - columns, v))),
    )?;

    let found = exact(&grid, &Options::default());
    let mut tables: Vec<Table> = Vec::new();
    for &node in found.decomposition.nice().nodes() {
        let table = match node {
            NiceNode::Leaf => Table::from([(Vec::new(), 0)]),
            NiceNode::Introduce { site, child } => {
                let mut table = tables[child].clone();
                for (chosen, &size) in &tables[child] {
                    if chosen
                        .iter()
                        .all(|&other| grid.length(site, other).is_none())
                    {
                        let mut chosen = [chosen, &[site][..]].concat();
                        chosen.sort();
                        table.insert(chosen, size);
                    }
                }
                table
            }
            NiceNode::Forget { site, child } => {
                let mut table = Table::new();
                for (chosen, &size) in &tables[child] {
                    let rest = chosen.iter().copied().filter(|&other| other != site);
                    let best = table.entry(rest.collect()).or_default();
                    *best = (*best).max(size + usize::from(chosen.contains(&site)));
                }
                table
            }
            NiceNode::Join { left, right } => {
                let both = |(chosen, size): (&Vec<_>, &usize)| {
                    (chosen.clone(), size + tables[right][chosen])
                };
                tables[left].iter().map(both).collect()
            }
        };
        tables.push(table);
    }
    let largest = tables[tables.len() - 1][&Vec::new()];
    println!(
        "treewidth {}, largest independent set {largest}",
        found.width()
    );
    Ok(())
}
