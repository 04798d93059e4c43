//! Seeded graphs of known treewidth for tests and benchmarks. All links have length 1, and the
//! sites are shuffled so that their numbers give away no structure.

use fastrand::Rng;

use crate::Graph;

type Pairs = Vec<(usize, usize)>;

fn shuffled(count: usize, pairs: Pairs, random: &mut Rng) -> Graph {
    let mut name: Vec<usize> = (0..count).collect();
    random.shuffle(&mut name);
    let pairs = pairs.into_iter().map(|(a, b)| (name[a], name[b]));
    Graph::unweighted(count, pairs).expect("the pairs name sites below the count")
}

fn clique(count: usize) -> Pairs {
    let below = |b| (0..b).map(move |a| (a, b));
    (0..count).flat_map(below).collect()
}

/// A random recursive tree: width 1 from 2 sites.
pub fn tree(count: usize, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    let pairs = (1..count).map(|v| (random.usize(..v), v)).collect();
    shuffled(count, pairs, &mut random)
}

/// A triangle whose links are subdivided, or doubled by a path of two: width 2 from 3 sites.
pub fn series_parallel(count: usize, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    let mut pairs = clique(count.min(3));
    for v in 3..count {
        let at = random.usize(..pairs.len());
        let (a, b) = pairs[at];
        if random.bool() {
            pairs.swap_remove(at);
        }
        pairs.extend([(a, v), (v, b)]);
    }
    shuffled(count, pairs, &mut random)
}

/// A ring with chords that do not cross: width 2 from 3 sites.
pub fn outerplanar(count: usize, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    let mut pairs: Pairs = (0..count).map(|v| (v, (v + 1) % count)).collect();
    let mut spans = vec![(0, count.saturating_sub(1))];
    while let Some((a, b)) = spans.pop() {
        if b - a >= 2 {
            if random.bool() {
                pairs.push((a, b));
            }
            let middle = random.usize(a + 1..b);
            spans.extend([(a, middle), (middle, b)]);
        }
    }
    shuffled(count, pairs, &mut random)
}

/// A plane tree without sites of degree 2, and a ring through its leaves: width 3 from 4 sites.
pub fn halin(count: usize, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    if count < 4 {
        return shuffled(count, clique(count), &mut random);
    }
    // `next` is the ring. A leaf keeps its place in it when its parent changes.
    let (mut parent, mut next) = (vec![0; 4], vec![0, 2, 3, 1]);
    let mut leaves = vec![1, 2, 3];
    while parent.len() < count {
        let leaf = leaves[random.usize(..leaves.len())];
        if parent.len() + 2 <= count && random.usize(..4) > 0 {
            parent.push(parent[leaf]);
            next.push(0);
            parent[leaf] = parent.len() - 1;
        }
        let sibling = parent.len();
        parent.push(parent[leaf]);
        next.push(next[leaf]);
        next[leaf] = sibling;
        leaves.push(sibling);
    }
    let mut pairs: Pairs = (1..count).map(|v| (parent[v], v)).collect();
    pairs.extend(leaves.iter().map(|&leaf| (leaf, next[leaf])));
    shuffled(count, pairs, &mut random)
}

/// A random `width`-tree that keeps its first clique, one link from each later site and each other
/// link with probability `keep`: connected, and of exactly that width from `width + 1` sites.
pub fn partial_k_tree(count: usize, width: usize, keep: f64, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    let size = width + 1;
    let mut pairs = clique(count.min(size));
    let mut bags: Vec<usize> = (0..size).collect();
    for v in size..count {
        let (from, start) = (size * random.usize(..bags.len() / size), bags.len());
        bags.extend_from_within(from..from + size);
        let bag = &mut bags[start..];
        random.shuffle(bag);
        bag[width] = v;
        for (at, &other) in bag[..width].iter().enumerate() {
            if at == 0 || random.f64() < keep {
                pairs.push((other, v));
            }
        }
    }
    shuffled(count, pairs, &mut random)
}

/// A path that starts with a clique of `width + 1`, and whose other sites at most `width` apart
/// are linked with probability `keep`: exactly that width from `width + 1` sites.
pub fn bandwidth(count: usize, width: usize, keep: f64, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    let mut pairs = clique(count.min(width + 1));
    for v in width + 1..count {
        let gaps = (1..=width).filter(|&gap| gap == 1 || random.f64() < keep);
        pairs.extend(gaps.map(|gap| (v - gap, v)));
    }
    shuffled(count, pairs, &mut random)
}

/// A connected interval graph whose largest clique has `width + 1` sites, given that many.
pub fn interval(count: usize, width: usize, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    let (mut pairs, mut open) = (Vec::new(), Vec::new());
    for v in 0..count {
        while open.len() > width || (v > width && open.len() > 1 && random.usize(..3) == 0) {
            open.swap_remove(random.usize(..open.len()));
        }
        pairs.extend(open.iter().map(|&other| (other, v)));
        open.push(v);
    }
    shuffled(count, pairs, &mut random)
}

/// A grid: its width is the shorter side, from 2 sites.
pub fn grid(rows: usize, columns: usize, seed: u64) -> Graph {
    let count = rows * columns;
    let across = (0..count).filter(|v| v % columns > 0).map(|v| (v - 1, v));
    let pairs = across.chain((columns..count).map(|v| (v - columns, v)));
    shuffled(count, pairs.collect(), &mut Rng::with_seed(seed))
}

/// Each pair of sites linked with probability `density`.
pub fn random(count: usize, density: f64, seed: u64) -> Graph {
    let mut random = Rng::with_seed(seed);
    let mut pairs = clique(count);
    pairs.retain(|_| random.f64() < density);
    shuffled(count, pairs, &mut random)
}
