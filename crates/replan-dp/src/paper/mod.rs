//! The dynamic program of Kalpakis and Dasgupta in its own shape, to be read beside the paper
//! (*Data Replication on Networks with Bounded Treewidth*, UMBC TR CS-01-03, 2001).
//!
//! At a node p of a nice decomposition, σ̂ assigns a replica to each site of the bag X_p, and those
//! replicas are the *terminals*. The part of the write tree below p is a forest, which induces a
//! partition Π of the terminals. By Lemma 5 the best tree with that forest weighs MSF(Π) + MST(Π).
//! The *full set* FS(p) has the least cost χ for each σ̂, Π and number of replicas (equation 6).
//!
//! Nothing is pruned. It departs from the printed recurrences where a comment says "Corrected";
//! `docs/label-dp.md` has the reasons.

mod full_set;
#[cfg(test)]
mod tests;

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Halt, Instance, Meter, ReplicaSet, Role, Stop};
use replan_partition::Partition;
use replan_paths::DistanceMatrix;
use replan_treewidth::{NiceDecomposition, NiceNode, TreeDecomposition};

use self::full_set::{Characteristic, FullSet};
use crate::numbers::distances;
use crate::trace::{Trace, Traces};

/// [`crate::solve`] with [`crate::Algorithm::Paper`], for arguments that are known to be valid.
pub fn solve_paper(
    instance: &Instance,
    decomposition: &TreeDecomposition,
    budget: &Budget,
) -> Result<Option<ReplicaSet>, Stop> {
    let mut meter = Meter::new(budget);
    Halt::settle(distances(instance, &mut meter).and_then(|distances| {
        let mut paper = Paper {
            instance,
            distances,
            traces: Traces::new(),
            meter,
        };
        paper.solve(&decomposition.nice())
    }))
}

struct Paper<'a> {
    instance: &'a Instance,
    distances: &'a DistanceMatrix,
    traces: Traces,
    meter: Meter<'a>,
}

impl Paper<'_> {
    /// Figure 1, with the traceback of Theorem 1. Corrected: children come before their parents.
    fn solve(&mut self, nice: &NiceDecomposition) -> Result<ReplicaSet, Halt> {
        let mut sets: Vec<FullSet> = Vec::new();
        for (p, &node) in nice.nodes().iter().enumerate() {
            let mut take = |child: usize| std::mem::take(&mut sets[child]);
            let set = match node {
                NiceNode::Leaf => self.leaf()?,
                NiceNode::Introduce { site, child } => {
                    self.introduce(take(child), nice.bag(child), site)?
                }
                NiceNode::Forget { site, child } => {
                    self.forget(take(child), nice.bag(child), site)?
                }
                NiceNode::Join { left, right } => {
                    self.join(take(left), take(right), nice.bag(p))?
                }
            };
            sets.push(set);
        }
        let root = sets.pop().unwrap_or_default();
        let allowed = root
            .iter()
            .filter(|(_, it)| it.interior >= self.instance.min);
        let (_, best) = (allowed.min_by_key(|(_, it)| it.cost)).ok_or(Halt::Infeasible)?;
        Ok(ReplicaSet {
            cost: best.cost as Cost,
            replicas: self.traces.sites(best.trace),
        })
    }

    /// Lemmas 9 and 13, figure 5. Leaves have empty bags here, so the paper's leaf is this and then
    /// the introduction of its one site.
    fn leaf(&mut self) -> Result<FullSet, Halt> {
        let nothing = Characteristic {
            partition: Partition::discrete([]),
            interior: 0,
            cost: 0,
            trace: Trace::EMPTY,
        };
        let mut set = FullSet::default();
        self.add(&mut set, &[], nothing)?;
        Ok(set)
    }

    /// Lemmas 6 and 10, figure 2: `x` joins `bag`, and is served by a terminal or by a new replica.
    fn introduce(&mut self, child: FullSet, bag: &[SiteId], x: SiteId) -> Result<FullSet, Halt> {
        let (mut set, at) = (FullSet::default(), bag.partition_point(|&site| site < x));
        for (sigma, characteristics) in child.by_assignment() {
            self.meter.spend_steps(self.instance.site_count())?;
            for v in self.instance.graph().sites() {
                if !self.may_serve(v, x) || !self.is_canonical(bag, sigma, x, v) {
                    continue;
                }
                let extended = [&sigma[..at], &[v], &sigma[at..]].concat();
                for q in characteristics {
                    // Equation 7. Corrected: access is weighed by reads and writes.
                    let mut p = q.clone();
                    p.cost += self.access(x, v);
                    if !sigma.contains(&v) {
                        // Equation 8: the new terminal is a block of its own.
                        p.partition = q.partition.closure(&Partition::discrete([v]));
                        p.cost += self.storage(v) + self.mst(&p.partition) - self.mst(&q.partition);
                    }
                    self.add(&mut set, &extended, p)?;
                }
            }
        }
        self.meter.release(child.bytes());
        Ok(set)
    }

    /// Lemmas 7 and 11, figure 3: `x` leaves `bag`. If its replica stops being a terminal, that
    /// replica's edges to the other terminals are chosen now, and unite some blocks.
    fn forget(&mut self, child: FullSet, bag: &[SiteId], x: SiteId) -> Result<FullSet, Halt> {
        let (mut set, at) = (FullSet::default(), bag.partition_point(|&site| site < x));
        for (sigma, q) in child.iter() {
            let (v, rest) = (sigma[at], [&sigma[..at], &sigma[at + 1..]].concat());
            // Corrected: a replica stays a terminal while it serves any site of the bag.
            if rest.contains(&v) {
                self.add(&mut set, &rest, q.clone())?;
                continue;
            }
            let (own, others): (Vec<_>, Vec<_>) =
                (q.partition.blocks().into_iter()).partition(|block| block.contains(&v));
            let subsets = 1u64.checked_shl(others.len() as u32).ok_or(Halt::TooWide)?;
            // Corrected: a tree that loses its last terminal could never join the others.
            let is_stranded = own[0].len() == 1 && !rest.is_empty();
            for subset in u64::from(is_stranded)..subsets {
                let chosen = (others.iter().enumerate()).filter(|(at, _)| subset >> at & 1 == 1);
                let nearest = |block: &Vec<SiteId>| {
                    (block.iter().copied()).min_by_key(|end| self.distance(&v, end))
                };
                // The lemma's MST(Π) for the united blocks. All its edges end at v, so it is the
                // minimum spanning forest of one block with v as the only interior vertex. With no
                // block chosen there is no such forest, and no edge.
                let ends = Partition::whole(chosen.filter_map(|(_, block)| nearest(block)));
                let forest = ends.minimum_spanning_forest([v], |a, b| self.distance(a, b));
                let (edges, weight) = forest.map_or((Vec::new(), 0), |it| (it.edges, it.weight));
                let united = q
                    .partition
                    .closure(&Partition::induced(sigma.to_vec(), edges));
                let partition = united.restrict(|&terminal| terminal != v);
                // Equation 13.
                let update = self.mst(&partition) - self.mst(&q.partition) + self.update(weight);
                let p = Characteristic {
                    partition,
                    interior: q.interior + 1,
                    cost: q.cost + update,
                    trace: self.traces.union(q.trace, Trace::of(v)),
                };
                self.add(&mut set, &rest, p)?;
            }
        }
        self.meter.release(child.bytes());
        Ok(set)
    }

    /// Lemmas 8 and 12, figure 4: two subtrees that agree on `bag`. Their forests share only the
    /// terminals, so the partition is the closure Π_q ⊗ Π_r.
    fn join(&mut self, left: FullSet, right: FullSet, bag: &[SiteId]) -> Result<FullSet, Halt> {
        let mut set = FullSet::default();
        for (sigma, q) in left.iter() {
            // Equations 17 and 20: both sides have paid for the bag and for the terminals.
            let access = bag.iter().zip(sigma).map(|(&x, &v)| self.access(x, v));
            let storage = q.partition.elements().iter().map(|&v| self.storage(v));
            let twice: i128 = access.chain(storage).sum();
            self.meter.spend(1, || 0)?;
            for r in right.with_assignment(sigma) {
                let partition = q.partition.closure(&r.partition);
                // Equation 19. Corrected: equations 16 and 21 add MST(Π_r).
                let update = self.mst(&partition) - self.mst(&q.partition) - self.mst(&r.partition);
                let p = Characteristic {
                    partition,
                    interior: q.interior + r.interior,
                    cost: q.cost + r.cost + update - twice,
                    trace: self.traces.union(q.trace, r.trace),
                };
                self.add(&mut set, sigma, p)?;
            }
        }
        self.meter.release(left.bytes() + right.bytes());
        Ok(set)
    }

    /// Adds `p` to `set`, unless it has too many replicas.
    fn add(
        &mut self,
        set: &mut FullSet,
        sigma: &[SiteId],
        mut p: Characteristic,
    ) -> Result<(), Halt> {
        self.meter.spend(1, || self.traces.bytes())?;
        if self.traces.is_exhausted() {
            return Err(Halt::TooLarge);
        }
        if p.replica_count() > self.instance.max {
            return Ok(());
        }
        // With no upper limit, all counts from the lower one up have the same extensions.
        if self.instance.max >= self.instance.site_count() {
            p.interior = p.interior.min(self.instance.min);
        }
        self.meter.hold(set.insert(sigma, p))
    }

    /// Whether the roles and the reach of `x` let a replica at `v` serve it.
    fn may_serve(&self, v: SiteId, x: SiteId) -> bool {
        let Instance { role, reach, .. } = self.instance;
        role[v.index()] != Role::Forbidden
            && (role[x.index()] != Role::Required || v == x)
            && self.distances.distance(x, v) <= reach[x.index()]
    }

    /// Whether `x` prefers `v` to each terminal, and each site of `bag` its own replica to `v`.
    ///
    /// Corrected: preference is by one tie rule. That makes an assignment canonical (Lemma 1) and
    /// the sites of each replica connected, so a replica that has left is never introduced again.
    fn is_canonical(&self, bag: &[SiteId], sigma: &[SiteId], x: SiteId, v: SiteId) -> bool {
        let prefers = |site, a, b| self.distances.rank(site, a) <= self.distances.rank(site, b);
        (bag.iter().zip(sigma)).all(|(&y, &u)| prefers(x, v, u) && prefers(y, u, v))
    }

    fn distance(&self, a: &SiteId, b: &SiteId) -> i128 {
        self.distances.distance(*a, *b).into()
    }

    /// A term of equation 1.
    fn access(&self, x: SiteId, v: SiteId) -> i128 {
        i128::from(self.instance.demand[x.index()]) * self.distance(&x, &v)
    }

    /// Equation 2, for edges of this total length.
    fn update(&self, length: i128) -> i128 {
        i128::from(self.instance.tree_rate) * length
    }

    /// A term of equation 3.
    fn storage(&self, v: SiteId) -> i128 {
        self.instance.price[v.index()].into()
    }

    /// W·MST(Π).
    fn mst(&self, partition: &Partition<SiteId>) -> i128 {
        let tree = partition.minimum_spanning_tree(|a, b| self.distance(a, b));
        self.update(tree.weight)
    }
}
