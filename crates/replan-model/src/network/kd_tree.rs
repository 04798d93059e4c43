//! A k-d tree, with which engines find the points near a place.

use replan_graph::SiteId;

/// Scanning this many points takes about as long as deciding whether to.
const LEAF: usize = 24;

pub(super) type Place = [f64; 3];

/// Node 1 has all points, and node `i` shares its own between `2i` and `2i + 1`.
#[derive(Debug)]
pub(super) struct KdTree {
    points: Vec<(SiteId, Place)>,
    /// By node: the least and the greatest of each coordinate.
    boxes: Vec<[Place; 2]>,
}

pub(super) fn square(a: Place, b: Place) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum()
}

impl KdTree {
    pub fn new(mut points: Vec<(SiteId, Place)>) -> Self {
        fn build(node: usize, points: &mut [(SiteId, Place)], boxes: &mut [[Place; 2]]) {
            let [low, high] = &mut boxes[node];
            for (_, place) in &*points {
                *low = [0, 1, 2].map(|axis| low[axis].min(place[axis]));
                *high = [0, 1, 2].map(|axis| high[axis].max(place[axis]));
            }
            if points.len() > LEAF {
                let width = |axis: &usize| high[*axis] - low[*axis];
                let axis = (0..3)
                    .max_by(|a, b| width(a).total_cmp(&width(b)))
                    .unwrap_or(0);
                let half = points.len() / 2;
                points.select_nth_unstable_by(half, |a, b| a.1[axis].total_cmp(&b.1[axis]));
                let (first, second) = points.split_at_mut(half);
                build(2 * node, first, boxes);
                build(2 * node + 1, second, boxes);
            }
        }
        let nodes = 2 * points.len().div_ceil(LEAF).next_power_of_two();
        let mut boxes = vec![[[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]]; nodes];
        build(1, &mut points, &mut boxes);
        Self { points, boxes }
    }

    /// By node: the greatest `value` of its points.
    pub fn maxima(&self, value: impl Fn(SiteId) -> i64) -> Vec<i64> {
        let (mut maxima, mut open) = (vec![-1; self.boxes.len()], vec![(1, &self.points[..])]);
        while let Some((node, points)) = open.pop() {
            let (first, second) = points.split_at(points.len() / 2);
            match points.len() > LEAF {
                true => open.extend([(2 * node, first), (2 * node + 1, second)]),
                false => maxima[node] = points.iter().map(|it| value(it.0)).max().unwrap_or(-1),
            }
        }
        (2..maxima.len())
            .rev()
            .for_each(|at| maxima[at / 2] = maxima[at / 2].max(maxima[at]));
        maxima
    }

    /// Visits the points of each leaf that lies within the `reach` of all its nodes from `place`,
    /// the nearer half first. `visit` also gets the square of the distance.
    #[inline]
    pub fn search(
        &self,
        place: Place,
        reach: impl Fn(usize) -> f64,
        mut visit: impl FnMut(SiteId, f64),
    ) {
        let to_box = |node: usize| {
            let [low, high] = self.boxes[node];
            square(
                place,
                [0, 1, 2].map(|axis| place[axis].max(low[axis]).min(high[axis])),
            )
        };
        let mut open = vec![(0.0, 1, &self.points[..])];
        while let Some((away, node, points)) = open.pop() {
            let reach = reach(node);
            if reach < 0.0 || away > reach * reach {
                continue;
            }
            if points.len() <= LEAF {
                points
                    .iter()
                    .for_each(|&(site, other)| visit(site, square(place, other)));
                continue;
            }
            let (first, second) = points.split_at(points.len() / 2);
            let [a, b] =
                [(2 * node, first), (2 * node + 1, second)].map(|it| (to_box(it.0), it.0, it.1));
            open.extend(if a.0 < b.0 { [b, a] } else { [a, b] });
        }
    }
}
