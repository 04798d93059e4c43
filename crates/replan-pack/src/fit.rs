//! Placing objects one at a time, each in the room that the others leave.

use std::cell::Cell;
use std::cmp::Reverse;

use replan::SiteId;
use replan_model::Budget;

use crate::PackError;
use crate::alone::{Choice, Effort, Placer};
use crate::prices::Prices;
use crate::space::{Bars, Resources};

/// A set for each object, which need not fit.
#[derive(Clone)]
pub(crate) struct Layout<'a> {
    pub placer: &'a Placer<'a>,
    pub resources: &'a Resources,
    pub choices: Vec<Choice>,
    /// By resource: what is left of it.
    pub room: Vec<i128>,
}

/// How a first placement is looked for. Each takes the largest objects first, with their fewest replicas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// Objects stay where they are if they can, and the others go where they cost least.
    Current,
    /// Objects go where there is most room.
    Even,
}

impl<'a> Layout<'a> {
    /// With no replicas.
    pub fn new(placer: &'a Placer<'a>, resources: &'a Resources) -> Self {
        Self {
            placer,
            resources,
            choices: vec![Choice::default(); resources.sizes.len()],
            room: resources.usable.clone(),
        }
    }

    pub fn cost(&self) -> f64 {
        self.choices.iter().map(|it| it.cost).sum()
    }

    pub fn fits(&self) -> bool {
        self.room.iter().all(|&room| room >= 0)
    }

    pub fn bytes(&self) -> usize {
        let each = |it: &Choice| size_of::<Choice>() + 16 + size_of_val(&*it.replicas);
        self.choices.iter().map(each).sum()
    }

    /// Gives `object` another set, and returns the one that it had.
    pub fn set(&mut self, object: usize, choice: Choice) -> Choice {
        let (item, size) = (
            &self.placer.catalogue.items[object],
            self.resources.sizes[object],
        );
        for (replicas, change) in [
            (&self.choices[object].replicas, size),
            (&choice.replicas, -size),
        ] {
            replicas
                .iter()
                .for_each(|site| self.room[site.index()] += change);
            self.room[self.resources.moved()] += change * item.added(replicas) as i128;
        }
        std::mem::replace(&mut self.choices[object], choice)
    }

    fn bars(&self, object: usize) -> Bars {
        Bars::new(self.resources.sizes[object], &self.room)
    }

    /// Places every object. If one finds no room, gives its number.
    pub fn fill(&mut self, start: Start, budget: &Budget) -> Result<Option<usize>, PackError> {
        let (placer, resources) = (self.placer, self.resources);
        let mut order: Vec<_> = (0..self.choices.len()).collect();
        order.sort_by_key(|&object| Reverse(resources.sizes[object]));
        let free = Prices::zero(self.room.len());
        for &object in order.iter().filter(|_| start == Start::Current) {
            let current = placer.catalogue.items[object].current();
            if !current.is_empty() {
                budget.check()?;
                let kept = placer
                    .alone(object, &free, self.bars(object))
                    .choice(current);
                self.set(object, kept.unwrap_or_default());
            }
        }
        for object in order {
            if self.choices[object].replicas.is_empty() {
                let prices = self.deterrent(object, start);
                let alone = placer.alone(object, &prices, self.bars(object));
                let Some((choice, _)) = alone.best(&[], Effort::Quick, budget)? else {
                    return Ok(Some(object));
                };
                self.set(object, choice);
            }
        }
        Ok(None)
    }

    /// Prices at which a replica of `object` costs more than it could save.
    fn deterrent(&self, object: usize, start: Start) -> Prices {
        let (size, moved) = (self.placer.catalogue.size(object), self.resources.moved());
        let mut prices = Prices::zero(moved + 1);
        if size.is_zero() {
            return prices;
        }
        let most = self.room[..moved].iter().copied().fold(1, i128::max) as f64;
        let count = |&room: &i128| match start {
            Start::Current => 100,
            Start::Even => 200 - (100.0 * room as f64 / most) as i64,
        };
        prices.counts = self.room.iter().map(count).collect();
        prices.counts[moved] = 200 * i64::from(self.resources.given[moved].is_some());
        let ceiling = self.placer.ceiling(object) / size.to_f64();
        let coarser = if start == Start::Current { 2 } else { 0 };
        prices.exponent = if ceiling > 0.0 {
            ceiling.log10().ceil() as i32 - coarser
        } else {
            0
        };
        prices
    }

    /// Gives `object` the cheapest set at `prices` that there is room for, if there is any and it `is_better`.
    fn replace(
        &mut self,
        object: usize,
        prices: &Prices,
        is_better: impl Fn(&Choice, &Choice) -> bool,
        budget: &Budget,
    ) -> Result<(), PackError> {
        let old = self.set(object, Choice::default());
        let alone = self.placer.alone(object, prices, self.bars(object));
        let found = alone.best(&old.replicas, Effort::Quick, budget);
        let new = found.as_ref().ok().and_then(|it| Some(&it.as_ref()?.0));
        self.set(
            object,
            new.filter(|new| is_better(new, &old))
                .cloned()
                .unwrap_or(old),
        );
        found.map(drop)
    }

    /// What `object` would cost more at `prices` in the cheapest set that there is room for.
    fn loss(&mut self, object: usize, prices: &Prices, budget: &Budget) -> Result<f64, PackError> {
        let (catalogue, moved) = (self.placer.catalogue, self.resources.moved());
        let value = |it: &Choice| {
            let held: f64 = it
                .replicas
                .iter()
                .map(|site| prices.of(site.index()).to_f64())
                .sum();
            let added = catalogue.items[object].added(&it.replicas) as f64;
            it.cost + catalogue.size(object).to_f64() * (held + added * prices.of(moved).to_f64())
        };
        let loss = Cell::new(f64::INFINITY);
        let note = |new: &Choice, old: &Choice| {
            loss.set(value(new) - value(old));
            false
        };
        self.replace(object, prices, note, budget)?;
        Ok(loss.get())
    }

    /// Moves objects off each resource that is overdrawn, as far as they find room. Those with most replicas
    /// go first, since they can often just drop one.
    pub fn repair(&mut self, prices: &Prices, budget: &Budget) -> Result<(), PackError> {
        /// After so many objects in a row that find no room, the rest are not tried.
        const PATIENCE: usize = 200;
        let (items, sizes) = (&self.placer.catalogue.items, &self.resources.sizes);
        for resource in 0..self.room.len() {
            if self.room[resource] >= 0 {
                continue;
            }
            let replicas = |object: usize| &self.choices[object].replicas;
            let uses = |&object: &usize| match resource == self.resources.moved() {
                true => items[object].added(replicas(object)) > 0,
                false => replicas(object).contains(&SiteId::new(resource)),
            };
            let mut users: Vec<_> = (0..items.len())
                .filter(|&it| sizes[it] > 0)
                .filter(uses)
                .collect();
            let short = -self.room[resource];
            users.sort_by_key(|&it| (replicas(it).len() == 1, sizes[it].abs_diff(short)));
            // In a large catalogue, size alone could pick an object that loses far more than the next.
            let tried = (users.len() / 64).min(PATIENCE);
            let mut losses = Vec::with_capacity(tried);
            for &object in &users[..tried] {
                losses.push((
                    self.loss(object, prices, budget)? / sizes[object].min(short) as f64,
                    object,
                ));
            }
            losses.sort_by(|a, b| a.0.total_cmp(&b.0));
            users.splice(..tried, losses.iter().map(|it| it.1));
            let mut failures = 0;
            for object in users {
                let before = self.room[resource];
                if before >= 0 || failures == PATIENCE {
                    break;
                }
                self.replace(object, prices, |_, _| true, budget)?;
                failures = if self.room[resource] > before {
                    0
                } else {
                    failures + 1
                };
            }
        }
        Ok(())
    }

    /// Lets each of `objects` use the room that is left, where that is cheaper.
    pub fn top_up(&mut self, objects: &[usize], budget: &Budget) -> Result<(), PackError> {
        let free = Prices::zero(self.room.len());
        let is_cheaper = |new: &Choice, old: &Choice| new.cost < old.cost;
        (objects.iter()).try_for_each(|&object| self.replace(object, &free, is_cheaper, budget))
    }
}
