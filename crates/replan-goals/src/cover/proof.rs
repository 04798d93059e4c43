//! Branch and cut: it finds a cover of at most a given size, or proves that there is none.
//!
//! For any multipliers y ≥ 0 on rows that every cover keeps, a cover x has
//! Σx ≥ y·b + Σⱼ (1 − y·Aⱼ) xⱼ. The simplex proposes y, and that sum is taken in integers, with each free
//! xⱼ at whichever of 0 and 1 makes it least. A node is cut off only if it exceeds the size, and a
//! column is barred only if it would with that column at 1.

use super::matrix::Matrix;
use super::reduce::reduce;
use super::simplex::{End, Simplex};
use super::{Answer, Column, Row, cuts};

/// The multipliers' unit is one over this.
const SCALE: i64 = 1 << 24;
/// The pivots between two looks at the work that is left.
const PIVOTS: usize = 200;
/// The rounds of that many after which a node is branched on unsolved.
const MOST_ROUNDS: usize = 200;
const CUTS_A_ROUND: usize = 50;
/// Cutting ends once so many rounds have closed less than this share of the gap.
const STALLED_ROUNDS: usize = 8;
const LEAST_PROGRESS: f64 = 0.05;
/// The columns that are tried before a branch, and the pivots on each side of each.
const TRIALS: usize = 6;
const TRIAL_PIVOTS: usize = 25;

#[derive(Clone)]
struct Node {
    simplex: Simplex,
    taken: Vec<usize>,
    rounds: usize,
}

impl Node {
    fn decide(&mut self, matrix: &Matrix, column: usize, is_taken: bool) {
        if is_taken {
            self.simplex.take(matrix, column);
            self.taken.push(column);
        }
        self.simplex.is_barred[column] = true;
        self.rounds = 0;
    }
}

pub(crate) struct Proof {
    matrix: Matrix,
    /// The rows that are no cuts, which come first.
    row_count: usize,
    names: Vec<Column>,
    size: usize,
    open: Vec<Node>,
    /// The root's objective after each round of cuts, while those go on.
    cutting: Option<Vec<f64>>,
    /// By column, and for barring and taking it: the sum of the gains for each unit of change, and their number.
    gains: Vec<[(f64, f64); 2]>,
    rng: fastrand::Rng,
    /// What the open nodes may hold.
    bytes: usize,
}

impl Proof {
    pub fn new(rows: Vec<Row>, column_count: usize, size: usize, bytes: usize) -> Self {
        let (rows, names) = reduce(rows, column_count);
        let matrix = Matrix::new(&rows, names.len());
        let root = Node {
            simplex: Simplex::new(&matrix),
            taken: Vec::new(),
            rounds: 0,
        };
        Self {
            row_count: rows.len(),
            gains: vec![[(0.0, 0.0); 2]; names.len()],
            open: vec![root],
            cutting: Some(Vec::new()),
            rng: fastrand::Rng::with_seed(0),
            bytes,
            matrix,
            names,
            size,
        }
    }

    /// Goes on for about so much `work`. It leaves some if it runs out of memory.
    pub fn search(&mut self, work: &mut i64) -> Answer {
        while let Some(mut node) = self.open.pop() {
            let held = self.open.iter().map(|it| it.simplex.bytes()).sum::<usize>();
            if *work <= 0 || held + 5 * node.simplex.bytes() > self.bytes {
                self.open.push(node);
                return Answer::Unknown;
            }
            let end = node.simplex.solve(&self.matrix, self.limit(), PIVOTS, work);
            node.rounds += 1;
            if self.is_cut_off(&mut node) {
                continue;
            }
            if let Some(cover) = self.rounded(&node) {
                return Answer::Cover(cover);
            }
            if (end == End::Unfinished && node.rounds < MOST_ROUNDS)
                || self.add_cuts(&mut node, work)
            {
                self.open.push(node);
            } else {
                self.branch(node, work);
            }
        }
        Answer::None
    }

    /// An objective above this is above the size in integers too.
    fn limit(&self) -> f64 {
        self.size as f64 + 1e-3
    }

    /// Whether no cover of the size extends `node`. If one may, it bars the columns that are in none.
    fn is_cut_off(&self, node: &mut Node) -> bool {
        let Node { simplex, taken, .. } = node;
        let mut reduced = vec![SCALE; self.names.len()];
        let mut bound = 0;
        for &row in &simplex.tight {
            let multiplier = (simplex.dual(row).clamp(0.0, 1.0) * SCALE as f64) as i64;
            bound += multiplier * i64::from(self.matrix.demand[row]);
            for &(column, times) in &self.matrix.rows[row] {
                reduced[column as usize] -= multiplier * i64::from(times);
            }
        }
        let free = reduced.iter().zip(&simplex.is_barred).filter(|it| !it.1);
        bound += free.map(|it| *it.0.min(&0)).sum::<i64>()
            + taken.iter().map(|&it| reduced[it]).sum::<i64>();
        let spare = self.size as i64 * SCALE - bound;
        (simplex.is_barred.iter_mut().zip(reduced))
            .for_each(|(is_barred, cost)| *is_barred |= cost > spare);
        // Only a row that the relaxed solution leaves short can have lost its last column.
        let is_hopeless = |row: usize| {
            let terms = self.matrix.rows[row]
                .iter()
                .map(|&(column, times)| (column as usize, times));
            terms.clone().all(|it| simplex.is_barred[it.0])
                && terms
                    .filter(|it| taken.contains(&it.0))
                    .map(|it| it.1)
                    .sum::<u32>()
                    < self.matrix.demand[row]
        };
        spare < 0 || taken.len() > self.size || (0..self.matrix.rows.len()).any(is_hopeless)
    }

    /// The taken columns and those above a half, if they are a cover of the size.
    fn rounded(&self, node: &Node) -> Option<Vec<Column>> {
        let is_large = |&it: &usize| node.simplex.value[it] > 0.5 && !node.simplex.is_barred[it];
        let cover = Vec::from_iter(
            node.simplex
                .basic
                .iter()
                .copied()
                .filter(is_large)
                .chain(node.taken.clone()),
        );
        let mut is_covered = vec![false; self.matrix.rows.len()];
        for &(row, _) in cover
            .iter()
            .flat_map(|&column| &self.matrix.columns[column])
        {
            is_covered[row as usize] = true;
        }
        (cover.len() <= self.size && !is_covered[..self.row_count].contains(&false))
            .then(|| cover.iter().map(|&column| self.names[column]).collect())
    }

    /// One round of cuts at the root, while they raise its bound. Those that have gone slack are dropped.
    fn add_cuts(&mut self, root: &mut Node, work: &mut i64) -> bool {
        let Some(mut history) = self.cutting.take() else {
            return false;
        };
        let simplex = &mut root.simplex;
        let mut is_kept =
            Vec::from_iter((0..self.matrix.rows.len()).map(|row| row < self.row_count));
        simplex.tight.iter().for_each(|&row| is_kept[row] = true);
        self.matrix.retain_rows(&is_kept);
        simplex.retain_rows(&is_kept);
        history.push(simplex.objective);
        let earlier = history.iter().rev().nth(STALLED_ROUNDS);
        if earlier.is_some_and(|it| {
            simplex.objective - it < LEAST_PROGRESS * (self.limit() - simplex.objective)
        }) {
            return false;
        }
        *work -= (self.matrix.rows.len() * simplex.tight.len() * 10) as i64;
        for (terms, demand) in cuts::separate(&self.matrix, simplex, CUTS_A_ROUND, &mut self.rng) {
            self.matrix.add(terms, demand);
        }
        simplex.take_new_rows(&self.matrix);
        (self.cutting, root.rounds) = (Some(history), 0);
        true
    }

    /// Branches on the fractional column that promises the most gain on both sides. A few pivots
    /// measure that for the columns whose earlier gains were the best.
    fn branch(&mut self, node: Node, work: &mut i64) {
        let simplex = &node.simplex;
        let changes = |column: usize| [simplex.value[column], 1.0 - simplex.value[column]];
        let score = |[down, up]: [f64; 2]| down.max(1e-4) * up.max(1e-4);
        let expected = |gains: &[[(f64, f64); 2]], column: usize| {
            score([0, 1].map(|side| {
                let (sum, count) = gains[column][side];
                changes(column)[side] * if count > 0.0 { sum / count } else { 1.0 }
            }))
        };
        let is_fractional =
            |&it: &usize| !simplex.is_barred[it] && changes(it).iter().all(|&it| it > 1e-4);
        let mut offers = Vec::from_iter(simplex.basic.iter().copied().filter(is_fractional));
        offers.sort_by(|&a, &b| expected(&self.gains, b).total_cmp(&expected(&self.gains, a)));
        let children = |column| {
            [false, true].map(|is_taken| {
                let mut child = node.clone();
                child.decide(&self.matrix, column, is_taken);
                child
            })
        };
        let mut best: Option<(f64, [Node; 2])> = None;
        for &column in offers.iter().take(TRIALS) {
            let (mut pair, limit) = (children(column), self.limit());
            let gains = [0, 1].map(|side| {
                pair[side]
                    .simplex
                    .solve(&self.matrix, limit, TRIAL_PIVOTS, work);
                let gain = pair[side].simplex.objective - simplex.objective;
                let (sum, count) = &mut self.gains[column][side];
                (*sum, *count) = (*sum + gain / changes(column)[side], *count + 1.0);
                gain
            });
            let is_decisive = pair.iter().any(|it| it.simplex.objective > limit);
            if is_decisive || best.as_ref().is_none_or(|it| score(gains) > it.0) {
                best = Some((score(gains), pair));
            }
            if is_decisive {
                break;
            }
        }
        // Floats may have left no fractional column. With none free either, the node is no cover.
        let any_free = || simplex.is_barred.iter().position(|&it| !it).map(children);
        self.open
            .extend(best.map(|it| it.1).or_else(any_free).into_iter().flatten());
    }
}
