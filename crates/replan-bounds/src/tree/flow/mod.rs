//! Potentials for instances with writes, from a first-order method on the flow relaxation.
//!
//! Each client draws a unit of flow from the root to the candidates that serve it, and an arc is bought
//! to the extent of the largest flow on it. That linear program is as strong as the one with a cut for
//! every client and set of candidates, but needs no separation, and its data are rows with one lane
//! for each client. It is solved by primal-dual hybrid gradient steps (Chambolle and Pock) with
//! reflection and Halpern's pull toward the last restart. Only a core of the arcs carries flow; the
//! exact values choose the core anew at each restart.
//!
//! The *reflection* of a variable is its extrapolation by a step: twice its new value less its old one.
//! The dual variables respond to that, and not to the new value itself.

mod arcs;
mod guess;
mod layout;
mod mix;
mod multipliers;
mod refine;
mod round;
mod shares;
mod start;
mod step;
mod tiles;

use replan_graph::SiteId;
use replan_model::Cost;

use self::mix::Pulled;
use self::multipliers::Side;
use self::shares::Shares;
use super::domain::Domain;
use super::lanes::Lanes;
use super::potentials::Potentials;
use super::scale::Scale;
use super::values::Values;
use super::{Dense, tuning};

/// An arc of the core, between two slots.
#[derive(Clone, Debug)]
struct Arc {
    tail: usize,
    head: usize,
    cost: f32,
    /// The extent to which it is bought.
    bought: Pulled<f32>,
    /// Where the last step left `bought` before reflection; the next search starts there.
    level: f32,
    /// The reflection of the last step.
    reflected: f32,
    /// Where its offsets start in [`Flow::offsets`].
    offsets: usize,
    /// One for each tile of the head; empty until the arc first carries flow.
    flow: Vec<Pulled<Lanes>>,
}

/// A candidate that is left. It has the row of potentials at its own position.
#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    site: SiteId,
    /// Whether its potentials are still a guess from its neighbours'.
    is_new: bool,
    /// The potentials' step length, which falls with the number of arcs at the candidate.
    step: f32,
    /// Its cost as the root, if it may be that.
    root_cost: Option<f32>,
    root: Pulled<f32>,
    /// The sum of its potentials, in costs.
    total: f32,
    /// What the multipliers add to the cost of making it a replica, and pay it for serving itself.
    charge: f32,
    reward: f32,
    /// How many lower and upper sides of its rows have a multiplier.
    sides: [f32; 2],
    /// How many of its arcs and its root are in use.
    live: f32,
    /// The reflected extents to which it is bought and serves itself.
    bought: f32,
    own: f32,
    /// Its capacity, the multiplier on that, and the reflected load that it serves.
    room: f32,
    congestion: Pulled<f32>,
    served: f32,
    /// How far a unit of that multiplier moves its excess load in a step; zero without capacities.
    inertia: f32,
}

/// The state of the method. Between rounds, every number is at its restart value.
#[derive(Clone, Debug)]
pub(in crate::tree) struct Flow {
    pub potentials: Potentials,
    anchor: SiteId,
    /// Some root is always paid for, so root costs leave this out and keep their precision.
    cheapest_price: Cost,
    slots: Vec<Slot>,
    /// In the order of their heads.
    arcs: Vec<Arc>,
    /// For each arc and each tile of its head, where the same block is in the row of its tail.
    offsets: Vec<u16>,
    shares: Shares,
    sides: Vec<Side>,
    /// Each client's load; empty without capacities.
    loads: Vec<Lanes>,
    /// The placement whose flows are the first iterate; empty once the method has started.
    guide: Vec<SiteId>,
    /// The steps taken since the start or the last split.
    age: usize,
    /// The weights as a multiple of the first ones.
    gain: f32,
}

impl Flow {
    /// Runs one round on what is left of `domain`. Returns its steps and its vector operations.
    pub fn advance(
        &mut self,
        dense: &Dense,
        domain: &Domain,
        stop: impl Fn() -> bool + Sync,
    ) -> (usize, usize) {
        self.fit_slots(dense, domain);
        if !self.guide.is_empty() {
            self.follow_guide(dense);
            self.reweigh(self.pace().first_gain);
        }
        self.choose_core(dense, domain);
        let steps = tuning::FIRST_ROUND + self.age / tuning::STEPS_PER_GROWTH;
        let steps = steps.min(tuning::LONGEST_ROUND);
        let moved = self.run(dense, steps, stop);
        self.age += steps;
        // Whichever side moved further is short of its goal, so its steps grow.
        let ratio = (moved.dual / moved.primal).sqrt();
        if ratio.is_finite() {
            self.reweigh(
                (ratio * self.pace().balance)
                    .clamp(0.1, 10.0)
                    .powf(tuning::GAIN_DAMPING),
            );
        }
        (steps, steps * self.work())
    }

    fn pace(&self) -> &'static tuning::Pace {
        match self.potentials.clients.are_grouped {
            true => &tuning::GROUPED,
            false => &tuning::FULL_ROWS,
        }
    }

    /// The share of the clients' total weight that resists a change in an arc's level.
    fn stiffness(&self) -> f32 {
        match self.sides.iter().any(|side| side.is_upper) {
            true => self.pace().capped_stiffness,
            false => tuning::STIFFNESS,
        }
    }

    /// Prepares for a domain that is about to be split.
    pub fn refresh(&mut self, dense: &Dense, domain: &Domain) {
        self.fit_slots(dense, domain);
        self.age = 0;
        self.reweigh(self.gain.recip().max(1.0));
    }

    /// Multiplies the weights by `factor`, which makes the potentials move faster and the flows slower.
    fn reweigh(&mut self, factor: f32) {
        let pace = self.pace();
        let ceiling = pace.most_gain * (pace.hot_steps / self.age as f32).min(1.0);
        let factor = (self.gain * factor).min(ceiling).max(pace.least_gain) / self.gain;
        self.gain *= factor;
        for block in &mut self.potentials.weights {
            block.0 = block.0.map(|weight| weight * factor);
        }
        for block in (self.potentials.tiles.iter_mut()).chain(self.shares.weighted()) {
            block.0 = block.0.map(|units| units * factor.recip());
        }
    }

    /// The potentials and multipliers in exact values.
    pub fn values<'a>(&'a self, dense: &'a Dense<'a>, scale: Scale) -> Values<'a> {
        let rows = self.slots.iter().map(|slot| slot.site);
        let charges = self.charges(dense, scale);
        Values::new(dense, &self.potentials, rows, self.anchor, charges, scale)
    }

    /// The extent to which each candidate is a replica in the relaxation.
    pub fn fractions(&self) -> Vec<(SiteId, f32)> {
        let mut fractions: Vec<_> =
            (self.slots.iter().map(|slot| (slot.site, slot.root.now))).collect();
        self.arcs
            .iter()
            .for_each(|arc| fractions[arc.head].1 += arc.level);
        fractions
    }

    pub fn bytes(&self) -> usize {
        let flows: usize = self.arcs.iter().map(|arc| 2 * arc.flow.len()).sum();
        size_of::<Lanes>() * (flows + self.potentials.tiles.len() + 3 * self.shares.block_count())
    }

    /// The vector operations of one step.
    fn work(&self) -> usize {
        self.arcs.iter().map(|arc| arc.flow.len()).sum::<usize>()
            + self.potentials.tiles.len()
            + self.shares.block_count() / 4
            + self.shares.awake_count(0..self.slots.len())
    }
}
