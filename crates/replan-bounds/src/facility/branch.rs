//! Choosing what to branch on.
//!
//! On a large map the fractional candidates form many islands, most of which are mere ties. Branching
//! there gains nothing. So where cuts pay, which is a sign of islands, a few candidates are tried both
//! ways first. What they gained is remembered, since it changes little when another island is split.

use petgraph::unionfind::UnionFind;
use replan_model::{Budget, Cost, Role, Stop};

use super::{Facility, tuning};
use crate::Split;
use crate::relaxation::History;

impl Facility<'_> {
    /// Splits on a free candidate: first with it, then without.
    pub(super) fn branch(
        mut self,
        upper_bound: Cost,
        budget: &Budget,
    ) -> Result<Split<Self>, Stop> {
        // The volume algorithm's fractions are means that lag behind, so they are taken a little higher.
        let middle = if self.volume.is_some() { 0.6 } else { 0.5 };
        let doubt = |&at: &usize| (self.fractions[at] - middle).abs();
        let Some(plain) = self
            .with_role(Role::Free)
            .min_by(|a, b| doubt(a).total_cmp(&doubt(b)))
        else {
            return Ok(Split::Leaf(self.placement(&self.required(), upper_bound)));
        };
        let trials = match self.depth {
            _ if self.cutting != super::Cutting::On => 0,
            0 => tuning::TRIALS_AT_THE_ROOT,
            _ => tuning::TRIALS,
        };
        (self.depth, self.steps, self.history) = (self.depth + 1, 0, History::default());
        let mut best = None::<(f32, [Self; 2])>;
        for candidate in self.worth_trying(trials) {
            let (mut children, mut score) = (self.children(candidate), 1.0);
            let gap = upper_bound as f64 - self.estimate;
            for child in &mut children {
                for _ in 0..tuning::TRIAL_ROUNDS {
                    child.take_sweeps(upper_bound, budget)?;
                }
                score *= (child.estimate - self.estimate).min(gap).max(0.01 * gap) as f32;
                child.steps = 0;
            }
            self.scores[candidate] = score;
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, children));
            }
        }
        let mut children = best.map_or_else(|| self.children(plain), |best| best.1);
        children
            .iter_mut()
            .for_each(|child| child.scores.clone_from(&self.scores));
        if children[1].estimate < children[0].estimate {
            children.reverse();
        }
        Ok(Split::Children(children.into()))
    }

    fn children(&self, candidate: usize) -> [Self; 2] {
        [Role::Required, Role::Forbidden].map(|role| {
            let mut child = self.clone();
            child.role[candidate] = role;
            child
        })
    }

    /// The best two candidates by their earlier trials, and untried ones from the largest islands.
    fn worth_trying(&self, count: usize) -> Vec<usize> {
        if count == 0 {
            return Vec::new();
        }
        let (mut tried, mut untried) = (Vec::new(), Vec::new());
        let mut in_cuts = vec![false; self.role.len()];
        for cut in self.cuts.iter().filter(|cut| cut.multiplier > 0.0) {
            (cut.cycle.candidates.iter()).for_each(|&(at, _)| in_cuts[at as usize] = true);
        }
        for mut island in self.islands() {
            let spread = |at: usize| self.fraction(at) * (1.0 - self.fraction(at));
            let weight = |at: usize| spread(at) * if in_cuts[at] { 2.0 } else { 1.0 };
            island.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
            let size: f64 = island.iter().map(|&at| weight(at)).sum();
            let (known, unknown): (Vec<usize>, _) =
                island.iter().partition(|&&at| self.scores[at] > 0.0);
            tried.extend(
                known
                    .into_iter()
                    .map(|at| (f64::from(self.scores[at]) * spread(at), at)),
            );
            untried.extend(
                (1..)
                    .zip(unknown)
                    .map(|(rank, at)| (size * weight(at) / f64::from(rank), at)),
            );
        }
        tried.sort_by(|a, b| b.0.total_cmp(&a.0));
        untried.sort_by(|a, b| b.0.total_cmp(&a.0));
        (tried
            .iter()
            .take(tuning::REPEATED_TRIALS)
            .chain(&untried)
            .take(count)
            .map(|it| it.1))
        .collect()
    }

    /// The fractional candidates, in groups that share no client.
    pub(super) fn islands(&self) -> Vec<Vec<usize>> {
        let is_fractional =
            |at: usize| (tuning::FRACTIONAL..1.0 - tuning::FRACTIONAL).contains(&self.fraction(at));
        let mut islands = UnionFind::<usize>::new(self.role.len());
        for client in &self.lists.clients {
            let (mut served, mut first) = (0.0, None);
            for (candidate, _) in self.lists.list(client) {
                if is_fractional(candidate) {
                    islands.union(candidate, *first.get_or_insert(candidate));
                }
                served += self.fraction(candidate);
                if served > 1.0 - tuning::FRACTIONAL {
                    break;
                }
            }
        }
        let members = (0..self.role.len()).filter(|&at| is_fractional(at));
        let mut members: Vec<_> = members.map(|at| (islands.find_mut(at), at)).collect();
        members.sort_unstable();
        (members
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| same.iter().map(|it| it.1).collect()))
        .collect()
    }
}
