//! Choosing the order in which the nodes of a contracted shortlist are forgotten.
//!
//! Greedy orders of one graph often differ threefold in the work that they lead to, so more of them
//! are tried the larger the tables are predicted to be.

use replan_graph::{Graph, SiteId};
use replan_model::{Cost, Halt, Meter, Stop};
use replan_treewidth::{Greedy, TreeDecomposition};

use super::program::{Label, Program};
use super::tuning::{INDEPENDENCE, MOST_TRIES, WORK_PER_TRY};

pub(super) fn choose(
    program: &Program,
    graph: &Graph,
    slack: Cost,
    meter: &mut Meter,
) -> Result<Vec<SiteId>, Halt> {
    let partitions = if program.has_tree() { 1.0 } else { 0.0 };
    let weight = |node| INDEPENDENCE * (likely_labels(program.labels(node), slack) + partitions);
    let weights: Vec<f64> = graph.sites().map(weight).collect();
    let one_try = 2 * (graph.site_count() + graph.link_count());
    let affordable = meter.left() as f64;
    let budget = meter.budget_left();
    let stop = || budget.check().is_err();
    let mut decompose = |greedy: Greedy| -> Result<(f64, TreeDecomposition), Halt> {
        meter.spend(one_try, || 0)?;
        let greedy = greedy.max_memory(budget.memory.unwrap_or(usize::MAX));
        let Some(found) = greedy.stop_when(&stop).run(graph) else {
            return Err(budget.check().err().unwrap_or(Stop::MemoryLimit).into());
        };
        Ok((found.table_size(&weights), found))
    };

    let mut best = decompose(Greedy::min_table(&weights))?;
    let mut tries = 0;
    while f64::from(tries + 1)
        <= (best.0.min(affordable) / (WORK_PER_TRY * one_try as f64)).min(MOST_TRIES)
    {
        // Weights that are a little off lead the same rule to a different order.
        let skew = |(node, weight): (u64, &f64)| {
            let noise = (node + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15u64.wrapping_pow(tries)) >> 56;
            weight * (0.75 + noise as f64 / 512.0)
        };
        let skewed: Vec<f64> = (0..).zip(&weights).map(skew).collect();
        let other = decompose(match tries {
            0 => Greedy::min_fill(),
            _ => Greedy::min_table(&skewed),
        })?;
        if other.0 < best.0 {
            best = other;
        }
        tries += 1;
    }
    Ok(best.1.elimination_order())
}

/// About the base-2 logarithm of the number of labels, where one that uses much of the slack counts
/// for little: few rows can afford it.
fn likely_labels(labels: &[Label], slack: Cost) -> f64 {
    let share = |label: &Label| {
        let left = 1.0 - label.reduced_cost as f64 / (slack + 1) as f64;
        (left * left) * (left * left)
    };
    labels.iter().map(share).sum::<f64>().max(1.0).log2()
}
