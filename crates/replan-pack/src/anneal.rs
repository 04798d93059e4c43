//! Filling the space exactly, by simulated annealing with ejection chains.
//!
//! A placement that fits costs the bound, plus what its sets are dearer than the cheapest at the prices,
//! plus the price of all room that it leaves. So the search keeps to sets that are cheap at the prices, and
//! pays a penalty for each unit by which a resource is missed either way. The penalty starts low, so that
//! large objects can move, and rises until only exchanges of like sizes are left.

use std::ops::Range;

use replan::SiteId;
use replan_model::Budget;
use rustc_hash::FxHashMap;

use crate::alone::Choice;
use crate::fit::Layout;
use crate::market::Market;
use crate::pool::Column;
use crate::prices::{MOST_DIGITS, Prices};

/// The stages of one run, each with its own temperature and penalties. A quarter more follow if nothing has fitted.
const STAGES: usize = 100;
/// The last temperature, as a share of the first.
const COOLING: f64 = 0.3;
/// The first penalty is so many temperatures for an object of the median size, and the last so many usual prices.
const PENALTY: f64 = 1.5;
/// A stage multiplies the penalty for overdrawing a resource by the first if it is overdrawn, and else by the second.
const PRESSURE: (f64, f64) = (1.1, 0.9);
/// Steps lead to sets that are at most so many first temperatures dearer than an object's cheapest.
const RADIUS: f64 = 30.0;
/// The most steps from a set to its neighbours, and to the columns of its object's pool.
const STEPS: (usize, usize) = (20, 6);
/// The most steps of a chain, and the movers that are looked at for each but the first.
const CHAIN: usize = 3;
const EJECTED: usize = 40;
/// A chain is followed while its sets are at most so many temperatures dearer than could be taken.
const CREDIT: f64 = 2.0;
/// About what a state takes with its steps.
const STATE_BYTES: usize = 300;

/// A set that an object has had, or is a step from.
struct State {
    choice: Choice,
    added: u32,
    /// At the prices.
    value: f64,
    /// Its steps, the cheapest first, once the object has had it.
    steps: Option<Range<u32>>,
}

#[derive(Clone)]
struct Step {
    /// The change in value.
    dearer: f64,
    to: u32,
    changes: Range<u32>,
    /// A bit for each resource that it frees, by its number modulo 64.
    frees: u64,
}

/// An object that may move.
struct Mover {
    object: usize,
    size: f64,
    state: u32,
    steps: Range<u32>,
}

pub(crate) struct Annealer<'a, 'b> {
    market: &'b Market<'a>,
    layout: &'b Layout<'a>,
    prices: Prices,
    floats: Vec<f64>,
    /// The first temperature, and the first penalty for a unit.
    heat: f64,
    weight: f64,
    movers: Vec<Mover>,
    states: Vec<State>,
    known: FxHashMap<(usize, Box<[SiteId]>), u32>,
    steps: Vec<Step>,
    changes: Vec<(u32, f32)>,
    /// By resource: what is left, the penalties for a unit that is left and for one that is overdrawn, and the
    /// movers that use it.
    room: Vec<f64>,
    penalties: Vec<[f64; 2]>,
    users: Vec<Vec<u32>>,
    cost: f64,
    rng: fastrand::Rng,
}

impl<'a, 'b> Annealer<'a, 'b> {
    /// Moves `objects`, of which there must be some. The first temperature is the share `heat` of what the space
    /// of one is worth.
    pub fn new(
        market: &'b Market<'a>,
        layout: &'b Layout<'a>,
        objects: &[usize],
        heat: f64,
        seed: u64,
    ) -> Self {
        let mut sizes: Vec<_> = objects.iter().map(|&it| market.buyers[it].size).collect();
        let median = *sizes
            .select_nth_unstable_by(objects.len() / 2, f64::total_cmp)
            .1;
        let unit = layout.resources.exponent;
        let prices = Prices::rounded(&market.balanced, unit, MOST_DIGITS - 2);
        let mut annealer = Self {
            market,
            layout,
            floats: prices.floats(unit),
            prices,
            heat: heat * market.usual_price() * median,
            weight: PENALTY * heat * market.usual_price(),
            movers: Vec::new(),
            states: Vec::new(),
            known: FxHashMap::default(),
            steps: Vec::new(),
            changes: Vec::new(),
            room: layout.room.iter().map(|&room| room as f64).collect(),
            penalties: vec![[0.0; 2]; layout.room.len()],
            users: vec![Vec::new(); layout.room.len()],
            cost: layout.cost(),
            rng: fastrand::Rng::with_seed(seed),
        };
        for (mover, &object) in objects.iter().enumerate() {
            let state = annealer.state(object, layout.choices[object].clone());
            let (size, steps) = (market.buyers[object].size, 0..0);
            annealer.movers.push(Mover {
                object,
                size,
                state,
                steps,
            });
            annealer.enter(mover, state);
            annealer.enlist(mover, true);
        }
        annealer
    }

    fn state(&mut self, object: usize, choice: Choice) -> u32 {
        let next = self.states.len() as u32;
        *self
            .known
            .entry((object, choice.replicas.clone()))
            .or_insert_with(|| {
                let added =
                    self.layout.placer.catalogue.items[object].added(&choice.replicas) as u32;
                let mut state = State {
                    choice,
                    added,
                    value: 0.0,
                    steps: None,
                };
                state.value = state
                    .column()
                    .value(self.market.buyers[object].size, &self.floats);
                self.states.push(state);
                next
            })
    }

    /// Puts `mover` in `state`, and finds the steps from there if it is the first time.
    fn enter(&mut self, mover: usize, state: u32) {
        let (object, from) = (self.movers[mover].object, state as usize);
        if self.states[from].steps.is_none() {
            let (buyer, bars) = (
                &self.market.buyers[object],
                self.layout.resources.bars(object),
            );
            let alone = self.layout.placer.alone(object, &self.prices, bars);
            let (least, best) = buyer
                .pool
                .cheapest(buyer.size, &self.floats)
                .expect("a pass leaves a column");
            let radius = RADIUS * self.heat;
            let mut near = alone.near(
                &self.states[from].choice.replicas,
                best.replicas,
                radius,
                STEPS.0,
            );
            let is_cheap = |it: &Column<'_>| it.value(buyer.size, &self.floats) <= least + radius;
            near.extend(
                buyer
                    .pool
                    .columns()
                    .filter(is_cheap)
                    .take(STEPS.1)
                    .map(Column::to_choice),
            );
            let mut targets: Vec<_> = near.into_iter().map(|it| self.state(object, it)).collect();
            let value = |&state: &u32| self.states[state as usize].value;
            targets.sort_by(|a, b| value(a).total_cmp(&value(b)).then(a.cmp(b)));
            targets.dedup();
            let first = self.steps.len() as u32;
            for to in targets.into_iter().filter(|&to| to != state) {
                let (start, [old, new]) = (
                    self.changes.len(),
                    [from, to as usize].map(|it| &self.states[it]),
                );
                (new.column()).changes_from(&old.column(), self.room.len() - 1, &mut self.changes);
                let freed = self.changes[start..].iter().filter(|it| it.1 < 0.0);
                self.steps.push(Step {
                    dearer: new.value - old.value,
                    to,
                    changes: start as u32..self.changes.len() as u32,
                    frees: freed.fold(0, |bits, it| bits | 1 << (it.0 % 64)),
                });
            }
            self.states[from].steps = Some(first..self.steps.len() as u32);
        }
        self.movers[mover].state = state;
        self.movers[mover].steps = self.states[from].steps.clone().unwrap_or_default();
    }

    /// Adds `mover` to the users of what it uses, or takes it off.
    fn enlist(&mut self, mover: usize, is_added: bool) {
        let state = &self.states[self.movers[mover].state as usize];
        let moved = (state.added > 0).then_some(self.room.len() - 1);
        for resource in state
            .choice
            .replicas
            .iter()
            .map(|it| it.index())
            .chain(moved)
        {
            let users = &mut self.users[resource];
            match is_added {
                true => users.push(mover as u32),
                false => {
                    _ = users
                        .iter()
                        .position(|&it| it == mover as u32)
                        .map(|at| users.swap_remove(at))
                }
            }
        }
    }

    fn changes(&self, step: &Step) -> &[(u32, f32)] {
        &self.changes[step.changes.start as usize..step.changes.end as usize]
    }

    fn penalty(&self, resource: usize, room: f64) -> f64 {
        let [left, overdrawn] = self.penalties[resource];
        (left * room).max(-overdrawn * room)
    }

    /// What `step` adds to the value and the penalties.
    fn rise(&self, step: &Step, size: f64) -> f64 {
        let each = self.changes(step).iter().map(|&(resource, times)| {
            let (resource, room) = (resource as usize, self.room[resource as usize]);
            self.penalty(resource, room - f64::from(times) * size) - self.penalty(resource, room)
        });
        step.dearer + each.sum::<f64>()
    }

    fn shift(&mut self, step: usize, size: f64) {
        let changes = &self.steps[step].changes;
        for &(resource, times) in &self.changes[changes.start as usize..changes.end as usize] {
            self.room[resource as usize] -= f64::from(times) * size;
        }
    }

    /// The best step by which a mover that is not in `chain` frees what the last of it overdrew most, if that
    /// leaves the chain's steps dearer by less than `spare`.
    fn ejection(&mut self, chain: &[(usize, usize)], spare: f64) -> Option<(f64, usize, usize)> {
        let taken = self
            .changes(&self.steps[chain.last()?.1])
            .iter()
            .filter(|it| it.1 > 0.0);
        let taken = taken
            .map(|it| it.0 as usize)
            .filter(|&it| self.room[it] < 0.0);
        let resource = taken.min_by(|&a, &b| self.room[a].total_cmp(&self.room[b]))?;
        let users = &self.users[resource];
        let (before, after) = users.split_at(self.rng.usize(..=users.len()));
        let mut best = None::<(f64, usize, usize)>;
        for mover in after
            .iter()
            .chain(before)
            .take(EJECTED)
            .map(|&it| it as usize)
        {
            let Mover {
                size, ref steps, ..
            } = self.movers[mover];
            let missed = self.penalty(resource, self.room[resource] + size);
            if missed >= spare || chain.iter().any(|it| it.0 == mover) {
                continue;
            }
            for at in steps.start as usize..steps.end as usize {
                let step = &self.steps[at];
                if step.dearer + missed >= spare {
                    break;
                }
                if step.frees >> (resource % 64) & 1 == 1 {
                    let rise = self.rise(step, size);
                    if best.is_none_or(|best| rise < best.0) {
                        best = Some((rise, mover, at));
                    }
                }
            }
        }
        best
    }

    /// Tries a random step, and then steps that make room for it. Takes them if they rise by less than `allowed`.
    fn attempt(&mut self, allowed: f64, credit: f64, chain: &mut Vec<(usize, usize)>) -> bool {
        let mover = self.rng.usize(..self.movers.len());
        let Mover {
            size, ref steps, ..
        } = self.movers[mover];
        if steps.is_empty() {
            return false;
        }
        let step = steps.start as usize + (self.rng.f64().powi(2) * steps.len() as f64) as usize;
        let (mut next, mut rise, mut spare) = (
            Some((self.rise(&self.steps[step], size), mover, step)),
            0.0,
            allowed + credit,
        );
        chain.clear();
        while let Some((more, mover, step)) = next {
            chain.push((mover, step));
            self.shift(step, self.movers[mover].size);
            (rise, spare) = (rise + more, spare - self.steps[step].dearer);
            if rise < allowed {
                chain
                    .iter()
                    .for_each(|&(mover, step)| self.take(mover, step));
                return true;
            }
            next = (chain.len() < CHAIN && spare > 0.0)
                .then(|| self.ejection(chain, spare))
                .flatten();
        }
        (chain.iter()).for_each(|&(mover, step)| self.shift(step, -self.movers[mover].size));
        false
    }

    fn take(&mut self, mover: usize, step: usize) {
        let (from, to) = (self.movers[mover].state, self.steps[step].to);
        self.cost += self.states[to as usize].choice.cost - self.states[from as usize].choice.cost;
        self.enlist(mover, false);
        self.enter(mover, to);
        self.enlist(mover, true);
    }

    /// Makes about so many `attempts`, or fewer once a placement that fits costs at most `goal`. Returns the
    /// cheapest that fitted, or else the last.
    pub fn run(mut self, attempts: usize, goal: f64, budget: &Budget) -> Layout<'a> {
        let states = |it: &Self| Vec::from_iter(it.movers.iter().map(|it| it.state));
        let (mut best, mut chain) = (None::<(f64, Vec<u32>)>, Vec::new());
        let growth = PENALTY * self.market.usual_price() / self.weight;
        let mut pressures = vec![1.0; self.room.len()];
        'stages: for stage in 0..STAGES + STAGES / 4 {
            let progress = stage as f64 / STAGES as f64;
            let temperature = self.heat * COOLING.powf(progress);
            let weight = self.weight * growth.powf(progress);
            for (at, pressure) in pressures.iter_mut().enumerate() {
                *pressure *= match self.room[at] < 0.0 {
                    true if stage > STAGES => 2.0,
                    true => PRESSURE.0,
                    false => PRESSURE.1,
                };
                *pressure = f64::max(*pressure, 1.0);
                self.penalties[at] = [weight.min(self.floats[at]), weight * *pressure];
            }
            for attempt in 0..attempts.div_ceil(STAGES) {
                if attempt % 64 == 0 && budget.check().is_err() {
                    break 'stages;
                }
                let allowed = -temperature * self.rng.f64().max(1e-9).ln();
                if self.attempt(allowed, CREDIT * temperature, &mut chain)
                    && best.as_ref().is_none_or(|best| self.cost < best.0)
                    && self.room.iter().all(|&room| room >= 0.0)
                {
                    best = Some((self.cost, states(&self)));
                }
            }
            let is_enough = |best: &(f64, _)| best.0 <= goal || stage >= STAGES;
            if best.as_ref().is_some_and(is_enough)
                || budget
                    .check_memory(self.states.len() * STATE_BYTES)
                    .is_err()
            {
                break;
            }
        }
        let mut layout = self.layout.clone();
        for (mover, state) in
            (self.movers.iter()).zip(best.map_or_else(|| states(&self), |it| it.1))
        {
            layout.set(mover.object, self.states[state as usize].choice.clone());
        }
        layout
    }
}

impl State {
    fn column(&self) -> Column<'_> {
        Column {
            replicas: &self.choice.replicas,
            added: self.added,
            cost: self.choice.cost,
        }
    }
}
