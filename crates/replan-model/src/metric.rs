//! A graph with its distance matrix, computed at most once and shared between problems.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use replan_graph::{Components, Graph};
use replan_paths::{DistanceMatrix, all_pairs_until};

use crate::{Budget, Stop};

/// A graph and, once something has needed them, its distances.
#[derive(Debug)]
pub struct Metric {
    graph: Graph,
    distances: OnceLock<DistanceMatrix>,
    components: OnceLock<(Components, Duration)>,
}

impl Metric {
    /// Wraps `graph` without computing anything.
    pub fn new(graph: Graph) -> Self {
        Self {
            graph,
            distances: OnceLock::new(),
            components: OnceLock::new(),
        }
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The components, found on the first call, and how long that pass over the graph took.
    pub fn components(&self) -> &(Components, Duration) {
        self.components.get_or_init(|| {
            let started = Instant::now();
            (self.graph.components(), started.elapsed())
        })
    }

    /// The distance matrix, computed on the first call if the budget allows.
    pub fn distances(&self, budget: &Budget) -> Result<&DistanceMatrix, Stop> {
        if let Some(known) = self.distances.get() {
            return Ok(known);
        }
        budget.check_memory(DistanceMatrix::bytes_for(self.graph.site_count()))?;
        // Computed outside the lock: a rayon worker may steal a job that asks for the same matrix.
        match all_pairs_until(&self.graph, || budget.check().is_err()) {
            Some(matrix) => Ok(self.distances.get_or_init(|| matrix)),
            None => Err(budget.check().err().unwrap_or(Stop::Interrupted)),
        }
    }

    /// The distance matrix if it is already there.
    pub fn known_distances(&self) -> Option<&DistanceMatrix> {
        self.distances.get()
    }

    /// Adopts stored rows; returns false, and adopts nothing, if they are not this graph's.
    pub fn adopt_distances(&self, distances: Vec<i64>, hops: Vec<u32>) -> bool {
        let matrix = DistanceMatrix::from_rows(&self.graph, distances, hops);
        matrix
            .map(|matrix| self.distances.get_or_init(|| matrix))
            .is_some()
    }
}
