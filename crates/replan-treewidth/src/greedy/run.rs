//! The elimination loop with incremental scores.
//!
//! A vertex of degree d whose neighbours share t edges has fill d(d-1)/2 - t. A new edge adds one
//! to t at each common neighbour of its ends, and their number to t at the ends.

use replan_graph::{Graph, SiteId};

use super::adjacency::{Adjacency, Lists, Matrix, suits_matrix};
use super::queue::Queue;
use super::{Elimination, Greedy, Rule};
use crate::decomposition::NONE;

/// Elementary steps between two questions to the stop callback.
const STEPS_PER_CHECK: usize = 1 << 13;
/// Weights are counted in this fraction of a bit.
const WEIGHT_UNIT: f64 = 64.0;

#[derive(Clone, Copy, Default)]
struct Score {
    /// Edges among the neighbours.
    triangles: u64,
    /// The sum of the neighbours' weights.
    load: u64,
    weight: u16,
    tie: u16,
    /// Its key is out of date.
    touched: bool,
    eliminated: bool,
}

struct Run<'a> {
    greedy: &'a Greedy<'a>,
    result: Elimination,
    steps: usize,
    strangers: Vec<u32>,
}

/// How the loop ended on one form of the graph.
enum End {
    Finished,
    GaveUp,
    /// These vertices are left, and fit a matrix.
    Outgrown(Vec<u32>),
}

impl Greedy<'_> {
    pub(crate) fn eliminate(&self, graph: &Graph) -> Elimination {
        let mut run = Run {
            greedy: self,
            result: Elimination {
                order: Vec::with_capacity(graph.site_count()),
                width: 0,
                finished: false,
                work: 0,
            },
            steps: 0,
            strangers: Vec::new(),
        };
        let finished = matches!(run.on_graph(graph), End::Finished);
        let rest = graph.site_count() - run.result.order.len();
        Elimination {
            width: run.result.width.max(rest.saturating_sub(1)),
            finished,
            ..run.result
        }
    }
}

impl Run<'_> {
    fn on_graph(&mut self, graph: &Graph) -> End {
        // A graph of width w has at most w edges for each vertex.
        if graph.link_count() > self.greedy.max_width.saturating_mul(graph.site_count()) {
            return End::GaveUp;
        }
        let sites: Vec<SiteId> = graph.sites().collect();
        if suits_matrix(sites.len(), graph.link_count()) {
            let ends = |link: replan_graph::Link| (link.a.index() as u32, link.b.index() as u32);
            let mut matrix = Matrix::new(sites.len(), graph.links().map(ends));
            return self.on(&mut matrix, &sites);
        }
        let mut lists = Lists::new(graph);
        let left = match self.on(&mut lists, &sites) {
            End::Outgrown(left) => left,
            end => return end,
        };
        let mut row = vec![NONE; sites.len()];
        (0..).zip(&left).for_each(|(at, &v)| row[v as usize] = at);
        let edges = left.iter().flat_map(|&v| {
            let (row, later) = (&row, lists.live(v).filter(move |&u| u > v));
            later.map(move |u| (row[v as usize], row[u as usize]))
        });
        let mut matrix = Matrix::new(left.len(), edges);
        drop(lists);
        let sites: Vec<SiteId> = left.iter().map(|&v| sites[v as usize]).collect();
        self.on(&mut matrix, &sites)
    }

    /// Counts steps, and now and then looks at the limits.
    fn must_stop(&mut self, steps: usize, graph: &impl Adjacency) -> bool {
        self.steps += steps;
        self.result.work += steps as u64;
        if self.steps < STEPS_PER_CHECK {
            return false;
        }
        self.steps = 0;
        graph.bytes() > self.greedy.memory || self.greedy.stop.is_some_and(|stop| stop())
    }

    fn counts_fill(&self) -> bool {
        !matches!(self.greedy.rule, Rule::Degree)
    }

    fn key(&self, score: &Score, degree: usize) -> Option<u64> {
        if degree > self.greedy.max_width {
            return None;
        }
        let degree = degree as u64;
        let fill = degree * degree.saturating_sub(1) / 2 - score.triangles;
        let (first, second) = match self.greedy.rule {
            Rule::Degree => (degree, 0),
            Rule::Fill => (fill, degree),
            Rule::Table(_) if fill == 0 => (0, degree),
            Rule::Table(_) => (score.load + 1, fill),
        };
        Some(first.min(u64::from(u32::MAX - 1)) << 32 | second.min(0xffff) << 16 | score.tie as u64)
    }

    fn first_scores(&mut self, graph: &impl Adjacency, sites: &[SiteId]) -> Option<Vec<Score>> {
        let mut scores = vec![Score::default(); sites.len()];
        if let Some(seed) = self.greedy.seed {
            let mut random = fastrand::Rng::with_seed(seed);
            scores.iter_mut().for_each(|s| s.tie = random.u16(..));
        }
        if let Rule::Table(weights) = self.greedy.rule {
            for (score, site) in scores.iter_mut().zip(sites) {
                // Even a site with one state takes room in a bag.
                score.weight = ((weights[site.index()] * WEIGHT_UNIT) as u16).max(1);
            }
        }
        if self.counts_fill() {
            let mut around = Vec::new();
            for v in 0..sites.len() as u32 {
                graph.neighbours(v, &mut around);
                for &u in around.iter().filter(|&&u| u < v) {
                    let shared = graph.common_count(u, v) as u64;
                    for (end, other) in [(u, v), (v, u)] {
                        scores[end as usize].triangles += shared;
                        scores[end as usize].load += u64::from(scores[other as usize].weight);
                    }
                }
                if self.must_stop(8 * around.len(), graph) {
                    return None;
                }
            }
            // Each triangle was seen from both of a vertex's edges in it.
            scores.iter_mut().for_each(|score| score.triangles /= 2);
        }
        Some(scores)
    }

    /// Eliminates vertices of `graph`, whose vertex `v` is `sites[v]`.
    fn on(&mut self, graph: &mut impl Adjacency, sites: &[SiteId]) -> End {
        let Some(mut scores) = self.first_scores(graph, sites) else {
            return End::GaveUp;
        };
        let mut queue = Queue::new(sites.len());
        for (v, score) in (0..).zip(&scores) {
            queue.set(v, self.key(score, graph.degree(v)));
        }
        let (mut around, mut touched) = (Vec::new(), Vec::new());
        for left in (1..=sites.len()).rev() {
            if graph.outgrown(left) {
                let all = 0..sites.len() as u32;
                return End::Outgrown(all.filter(|&v| !scores[v as usize].eliminated).collect());
            }
            let Some(v) = queue.pop() else {
                return End::GaveUp;
            };
            graph.neighbours(v, &mut around);
            if around.len() + 1 == left {
                // Its bag holds all that is left.
                let rest = around.iter().chain([&v]).map(|&u| sites[u as usize]);
                self.result.order.extend(rest);
                self.result.width = self.result.width.max(around.len());
                break;
            }
            // Marked so that they are not listed twice; `v` is never listed.
            for &u in around.iter().chain([&v]) {
                scores[u as usize].touched = true;
            }
            touched.clone_from(&around);
            if !self.make_clique(graph, v, &around, &mut scores, &mut touched) {
                return End::GaveUp;
            }
            graph.remove(v, &around);
            scores[v as usize].eliminated = true;
            if self.counts_fill() {
                let weight = u64::from(scores[v as usize].weight);
                for &u in &around {
                    scores[u as usize].triangles -= around.len() as u64 - 1;
                    scores[u as usize].load -= weight;
                }
            }
            for &u in &touched {
                scores[u as usize].touched = false;
                queue.set(u, self.key(&scores[u as usize], graph.degree(u)));
            }
            self.result.order.push(sites[v as usize]);
            self.result.width = self.result.width.max(around.len());
        }
        End::Finished
    }

    /// Links `members`, the neighbours of `v`, to each other. False if a limit was met.
    fn make_clique(
        &mut self,
        graph: &mut impl Adjacency,
        v: u32,
        members: &[u32],
        scores: &mut [Score],
        touched: &mut Vec<u32>,
    ) -> bool {
        for (at, &a) in members.iter().enumerate() {
            let mut strangers = std::mem::take(&mut self.strangers);
            let mut steps = 8 + graph.strangers(v, a, &members[..at], &mut strangers);
            for &b in &strangers {
                steps += 4;
                if self.counts_fill() {
                    let mut shared = 0;
                    graph.common(a, b, |c| {
                        let score = &mut scores[c as usize];
                        score.triangles += 1;
                        shared += 1;
                        if !std::mem::replace(&mut score.touched, true) {
                            touched.push(c);
                        }
                    });
                    for (end, other) in [(a, b), (b, a)] {
                        scores[end as usize].triangles += shared;
                        scores[end as usize].load += u64::from(scores[other as usize].weight);
                    }
                    steps += shared as usize;
                }
                graph.link(a, b);
            }
            self.strangers = strangers;
            if self.must_stop(steps, graph) {
                return false;
            }
        }
        true
    }
}
