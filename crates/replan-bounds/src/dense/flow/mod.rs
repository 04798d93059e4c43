//! Potentials for instances with writes, from a first-order method on the flow relaxation.
//!
//! Each client draws a unit of flow from the root to the hosts that serve it, and a feed is bought
//! to the extent of the largest flow on it. That linear program is as strong as the one with a cut for
//! every client and set of hosts, but needs no separation, and its data are dense rows with one lane
//! for each client. It is solved by primal-dual hybrid gradient steps (Chambolle and Pock) with
//! reflection and Halpern's pull toward the last restart. Only a core of the feeds carries flow; the
//! exact values choose the core anew at each restart.

mod arcs;
mod layout;
mod shares;
mod step;

use replan_graph::SiteId;

use super::domain::{Dense, Domain};
use super::lanes::Lanes;
use super::potentials::Potentials;

/// A number with its value at the last restart.
#[derive(Clone, Copy, Debug, Default)]
struct Pulled<T> {
    now: T,
    start: T,
}

impl<T: Copy> Pulled<T> {
    fn at(value: T) -> Self {
        Self {
            now: value,
            start: value,
        }
    }
}

/// A feed of the core, between two rows.
#[derive(Clone, Debug)]
struct Arc {
    tail: usize,
    head: usize,
    cost: f32,
    /// The extent to which it is bought.
    bought: Pulled<f32>,
    /// Where the last step left `bought` before reflection; the next search starts there.
    level: f32,
    /// Empty until the arc first carries flow.
    flow: Vec<Pulled<Lanes>>,
}

/// One host's labels for one block of clients.
#[derive(Clone, Debug)]
struct LabelBlock {
    /// In units of each client's weight; prohibitive where the label is gone.
    cost: Lanes,
    share: Pulled<Lanes>,
}

/// A host's row.
#[derive(Clone, Debug)]
struct Row {
    site: SiteId,
    /// The positions of its label blocks.
    labels: std::ops::Range<usize>,
    /// The potentials' step length, which falls with the number of arcs at the host.
    step: f32,
    /// Its cost as the root, if it may be that.
    root_cost: Option<f32>,
    root: Pulled<f32>,
    /// The sum of its potentials, in costs.
    total: f32,
}

/// The state of the method. Between runs, every number is at its restart value.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub potentials: Potentials,
    anchor: SiteId,
    rows: Vec<Row>,
    arcs: Vec<Arc>,
    labels: Vec<LabelBlock>,
    /// For each label block, its position within the row.
    label_block: Vec<u32>,
    /// Each client's threshold in the projection of its shares.
    threshold: Vec<Lanes>,
    /// The prices that hold the number of replicas up to `min` and down to `max`.
    count_prices: [Pulled<f32>; 2],
    /// The fewest and the most replicas, where they are limited.
    counts: [Option<f32>; 2],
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
        dense: Dense,
        domain: &Domain,
        stop: impl Fn() -> bool,
    ) -> (usize, usize) {
        self.fit_rows(dense, domain);
        if !self.guide.is_empty() {
            let guide = std::mem::take(&mut self.guide);
            self.follow(dense, self.anchor, &guide);
        }
        self.choose_core(dense, domain);
        // Short rounds at first let the core and the domain follow the potentials.
        let steps = (crate::knob(14, 20.0) + crate::knob(15, 0.15) * self.age as f32)
            .min(crate::knob(16, 400.0)) as usize;
        let moved = self.run(steps, stop);
        self.age += steps;
        // Whichever side moved further is short of its goal, so its steps grow.
        let ratio = (moved.dual / moved.primal).sqrt();
        if ratio.is_finite() {
            self.reweigh(
                (ratio * crate::knob(18, 1.0))
                    .clamp(0.1, 10.0)
                    .powf(crate::knob(17, 0.3)),
            );
        }
        (steps, steps * self.work())
    }

    /// Prepares for a domain that is about to be split.
    pub fn refresh(&mut self, dense: Dense, domain: &Domain) {
        self.fit_rows(dense, domain);
        self.age = 0;
        self.reweigh(self.gain.recip().max(1.0));
    }

    /// The vector operations of one step.
    fn work(&self) -> usize {
        self.arcs.iter().map(|arc| arc.flow.len()).sum::<usize>()
            + self.potentials.rows.len()
            + self.labels.len()
    }
}
