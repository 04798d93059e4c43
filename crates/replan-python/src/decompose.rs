//! `decompose`.

use std::time::Instant;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use replan::SiteId;
use replan_question::Group;
use replan_treewidth::{NiceDecomposition, NiceNode, Options};

use crate::asked::Asked;
use crate::errors::{InternalError, LimitError, spell};
use crate::keywords::Keywords;
use crate::worker::{self, Interrupt};

/// Sites are positions in `ids`.
#[derive(IntoPyObject)]
pub struct Decomposition {
    ids: Vec<String>,
    width: usize,
    lower_bound: usize,
    stopped: Option<String>,
    bags: Vec<Vec<usize>>,
    edges: Vec<(usize, usize)>,
    nodes: Option<Vec<Node>>,
    assumptions: Vec<String>,
    /// Those of them that deserve a warning.
    doubts: Vec<String>,
}

/// A kind, its site and its children.
type Node = (&'static str, Option<usize>, Vec<usize>);

fn node(node: &NiceNode) -> Node {
    match *node {
        NiceNode::Leaf => ("leaf", None, Vec::new()),
        NiceNode::Introduce { site, child } => ("introduce", Some(site.index()), vec![child]),
        NiceNode::Forget { site, child } => ("forget", Some(site.index()), vec![child]),
        NiceNode::Join { left, right } => ("join", None, vec![left, right]),
    }
}

#[pyfunction]
pub fn decompose(keywords: Bound<'_, PyDict>) -> PyResult<(Decomposition, Interrupt)> {
    let (py, keywords) = (keywords.py(), Keywords(keywords));
    let mut asked = Asked::new(&keywords, &[Group::Network, Group::File, Group::Limit], &[])?;
    let limits = asked.options();
    let (is_heuristic, is_nice) = (keywords.flag("heuristic")?, keywords.flag("nice")?);
    let mut options = Options::default();
    options.deadline = limits
        .time_limit
        .and_then(|limit| Instant::now().checked_add(limit));
    options.memory = limits.memory_limit;
    options.seed = keywords.count("seed", 0)?.unwrap_or(0) as u64;
    keywords.finish("decompose")?;
    worker::run(py, limits.threads, move |interrupt| {
        options.interrupt = Some(interrupt);
        let network = asked.load_topology()?;
        let found = match is_heuristic {
            true => replan_treewidth::heuristic(&network.graph, &options),
            false => replan_treewidth::exact(&network.graph, &options),
        };
        let width = found.width();
        if is_nice && Some(found.decomposition.nice_bytes()) > options.memory {
            return Err(LimitError::new_err(format!(
                "the nice form at width {width} would pass the memory limit; raise `memory_limit` or drop `nice`"
            )));
        }
        let nice = is_nice.then(|| found.decomposition.nice());
        let shown = nice
            .as_ref()
            .map_or(&found.decomposition, NiceDecomposition::decomposition);
        let unfit =
            |fault| InternalError::new_err(format!("the decomposition failed its check: {fault}"));
        shown.validate(&network.graph).map_err(unfit)?;
        let positions = |bag: &[SiteId]| bag.iter().map(|site| site.index()).collect();
        Ok(Decomposition {
            ids: network
                .graph
                .sites()
                .map(|site| network.names.id(site).to_owned())
                .collect(),
            width,
            lower_bound: found.lower_bound,
            stopped: found.stopped.map(|stop| stop.to_string()),
            bags: shown.bags().map(positions).collect(),
            edges: shown.edges().to_vec(),
            nodes: nice
                .as_ref()
                .map(|nice| nice.nodes().iter().map(node).collect()),
            doubts: (network.assumptions.iter().filter(|it| it.is_warning))
                .map(|it| it.describe(spell))
                .collect(),
            assumptions: network
                .assumptions
                .iter()
                .map(|it| it.describe(spell))
                .collect(),
        })
    })
}
