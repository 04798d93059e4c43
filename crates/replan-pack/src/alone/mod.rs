//! Placing one object alone, when each resource has a price.
//!
//! The solver can answer every such question. Most are so small that a table of their costs answers
//! them much sooner, so it is asked first.

mod distances;
mod local;
mod proof;
mod rules;
mod table;

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use replan::{Constraints, Decimal, Options, Problem, Rule, SiteId, SolveError, Solver, Stop};
use replan_model::Budget;

use self::distances::{APART, Distances};
use self::rules::Rules;
use self::table::Table;
use crate::catalogue::{Field, Item};
use crate::prices::Prices;
use crate::space::Bars;
use crate::{Catalogue, PackError};

/// The rules of so many kinds of object are kept.
const KINDS_KEPT: usize = 256;
/// A table stands for its object while rounding loses at most this share of a set's value.
const PRECISION: f64 = 1e-6;
/// The share of the time that is left which one call of the solver may take.
const SOLVER_SHARE: f64 = 0.25;

/// How hard to look for the cheapest set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Local search, with no bound.
    Quick,
    /// A short search for a proof as well.
    Careful,
    /// Whatever a proof takes.
    Exact,
}

impl Effort {
    /// The nodes of the table's search, which at most take about as long as the solver would.
    fn nodes(self) -> usize {
        match self {
            Self::Quick => 0,
            Self::Careful => 40,
            Self::Exact => 200,
        }
    }
}

/// A set that keeps an object's rules, with what it costs at no price for resources.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choice {
    pub replicas: Box<[SiteId]>,
    pub cost: f64,
}

/// What is known of the least that an object costs at some prices.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Floor {
    pub bound: Decimal,
    /// How far the solver's rounding may have moved the bound.
    pub error: f64,
    /// Whether a set costs just that.
    pub is_met: bool,
}

pub(crate) struct Placer<'a> {
    pub catalogue: &'a Catalogue,
    distances: Option<Distances>,
    is_complete: bool,
    /// By kind: the rules of an object without demand, and with it.
    rules: Vec<[Rules; 2]>,
    /// No two sites are farther apart.
    longest: f64,
    /// For the solver.
    options: Options,
    /// Whether a bound may lose a little to rounding.
    may_round: bool,
}

impl<'a> Placer<'a> {
    /// It has tables only if the distances fit `memory`.
    pub fn new(catalogue: &'a Catalogue, options: &Options, memory: Option<usize>) -> Self {
        let network = catalogue.network();
        let fits = |bytes| memory.is_none_or(|memory| bytes <= memory);
        let distances =
            (Distances::bytes(network).is_some_and(fits)).then(|| Distances::new(network));
        let longest = match &distances {
            Some(known) => (known.longest + 1) as f64 * 10f64.powi(known.exponent),
            None => {
                let from_one = network.ways_to(SiteId::new(0)).into_iter().flatten();
                let radius = from_one.map(|way| way.read.to_f64()).fold(0.0, f64::max);
                4.0 * radius + (network.links().iter().map(|it| it.2.to_f64())).sum::<f64>()
            }
        };
        let reaches_all =
            |known: &Distances| network.sites().all(|it| !known.to(it).contains(&APART));
        let mut each = Options::default().with_engine(options.engine);
        each.memory_limit =
            (options.memory_limit).map(|all| all / 2 / rayon::current_num_threads());
        (each.interrupt, each.spell) = (options.interrupt.clone(), options.spell);
        // No width is reported, so none need be found.
        each.known_width = Some(0);
        let mut placer = Self {
            catalogue,
            is_complete: distances.as_ref().is_some_and(reaches_all),
            distances,
            rules: Vec::new(),
            longest,
            options: each,
            may_round: options.gap > 10.0 * PRECISION,
        };
        if placer.distances.is_some() {
            let kinds = 0..catalogue.kinds.len().min(KINDS_KEPT);
            let both = |kind| [false, true].map(|has_demand| placer.rules_of(kind, has_demand));
            placer.rules = kinds.map(both).collect();
        }
        placer
    }

    fn rules_of(&self, kind: usize, has_demand: bool) -> Rules {
        let (network, kind) = (self.catalogue.network(), &self.catalogue.kinds[kind]);
        match Rules::new(network, kind) {
            rules if has_demand => rules.with_survival(network, kind, self.is_complete),
            rules => rules,
        }
    }

    /// No set of `object` costs as much as this.
    pub fn ceiling(&self, object: usize) -> f64 {
        let (item, sites) = (
            &self.catalogue.items[object],
            self.catalogue.network().site_count(),
        );
        let paths = item.entries.iter().map(|entry| match entry.field {
            Field::Reads => entry.value.to_f64(),
            Field::Writes => entry.value.to_f64() * (sites + 1) as f64,
            Field::Storage | Field::Migration => 0.0,
        });
        let prices = self.catalogue.prices(item).into_iter().flatten();
        1.01 * (paths.sum::<f64>() * self.longest + prices.map(Decimal::to_f64).sum::<f64>())
    }

    pub fn alone<'b>(&'b self, object: usize, prices: &'b Prices, bars: Bars) -> Alone<'b> {
        let item = &self.catalogue.items[object];
        let table = self.distances.as_ref().map(|distances| {
            let has_demand =
                (item.entries.iter()).any(|it| matches!(it.field, Field::Reads | Field::Writes));
            let mut rules = match self.rules.get(item.kind) {
                Some(kept) => Cow::Borrowed(&kept[usize::from(has_demand)]),
                None => Cow::Owned(self.rules_of(item.kind, has_demand)),
            };
            if !bars.sites.is_empty() || bars.most_added.is_some() {
                rules = Cow::Owned(rules.into_owned().barring(&bars, item));
            }
            Table::new(self.catalogue, distances, rules, item, prices)
        });
        Alone {
            placer: self,
            object,
            item,
            prices,
            bars,
            table,
            problem: OnceCell::new(),
            solver: Cell::default(),
        }
    }

    /// Why `object` has no placement under `bars`, in the solver's words, if it has none.
    pub fn refusal(
        &self,
        object: usize,
        bars: Bars,
        budget: &Budget,
    ) -> Result<Option<String>, PackError> {
        let prices = Prices::zero(self.catalogue.network().site_count() + 1);
        match self.alone(object, &prices, bars).solve(&[], false, budget) {
            Err(PackError::InfeasibleObject(_, reason)) => Ok(Some(reason)),
            other => other.map(|_| None),
        }
    }
}

/// The solver of an object that needed one, with the multipliers of its last prices. A copy starts afresh.
#[derive(Default)]
pub(crate) struct KeptSolver(Option<Box<Solver>>);

impl Clone for KeptSolver {
    fn clone(&self) -> Self {
        Self(None)
    }
}

/// One object at some prices, kept off what is barred.
pub(crate) struct Alone<'a> {
    placer: &'a Placer<'a>,
    object: usize,
    item: &'a Item,
    prices: &'a Prices,
    bars: Bars,
    table: Option<Table<'a>>,
    /// At no price for resources, for the judge.
    problem: OnceCell<Option<Problem>>,
    /// A caller may lend it the one that placed the object last, and take it back.
    pub solver: Cell<KeptSolver>,
}

impl Alone<'_> {
    /// The cheapest set that `effort` finds from `start`; `None` if there is none at all.
    pub fn best(
        &self,
        start: &[SiteId],
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<(Choice, Floor)>, PackError> {
        budget.check()?;
        let mut found = None;
        if let Some(table) = &self.table {
            let mut best = table.descend(start);
            let bound = match best.1 < table.far {
                true if effort == Effort::Quick => 0,
                true => table.prove(&mut best, effort.nodes()),
                false => table.prove(&mut best, Effort::Careful.nodes()),
            };
            if bound >= table.far {
                return Ok(None);
            }
            found = self.confirm(best.0, best.1);
            let own = |it: &Choice| table.own_cost(&it.replicas, best.1);
            if let Some(choice) =
                found.take_if(|it| it.cost <= own(it) + PRECISION * best.1 as f64 * table.unit())
            {
                // With nothing priced the bound can meet the cost, so it should lose nothing.
                let may_round = self.placer.may_round && !self.prices.are_zero();
                let is_exact = table.error == 0.0 && table.rules.are_whole;
                let floor = Floor {
                    bound: table.exact(bound),
                    error: 0.0,
                    is_met: bound == best.1 && (is_exact || may_round),
                };
                if floor.is_met || effort != Effort::Exact {
                    return Ok(Some((choice, floor)));
                }
                found = Some(choice);
            }
        }
        match self.solve(
            found.as_ref().map_or(start, |it| &it.replicas),
            true,
            budget,
        ) {
            Err(PackError::InfeasibleObject(..)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Up to `most` sets that are a step from `replicas`, and at the prices at most `radius` dearer than `than`.
    pub fn near(
        &self,
        replicas: &[SiteId],
        than: &[SiteId],
        radius: f64,
        most: usize,
    ) -> Vec<Choice> {
        let Some(table) = &self.table else {
            return Vec::new();
        };
        let limit = table
            .value(than)
            .saturating_add((radius / table.unit() + 1.0) as i64);
        let near = table
            .neighbours(replicas, limit.min(table.far), most)
            .into_iter();
        near.filter_map(|(value, set)| self.confirm(set, value))
            .collect()
    }

    /// The ascending `replicas` with their cost, if they are allowed.
    pub fn choice(&self, replicas: &[SiteId]) -> Option<Choice> {
        match &self.table {
            Some(table) => self.confirm(replicas.to_vec(), table.value(replicas)),
            None => self.judged(replicas),
        }
    }

    /// A set that has `value` in the table. The judge is asked unless the table tells all.
    fn confirm(&self, replicas: Vec<SiteId>, value: i64) -> Option<Choice> {
        let table = self.table.as_ref().filter(|table| value < table.far)?;
        if !table.rules.are_whole || table.error > PRECISION * value as f64 {
            return self.judged(&replicas);
        }
        Some(Choice {
            cost: table.own_cost(&replicas, value),
            replicas: replicas.into(),
        })
    }

    fn judged(&self, replicas: &[SiteId]) -> Option<Choice> {
        let problem = || self.placer.catalogue.problem(self.object).ok();
        let problem = self.problem.get_or_init(problem).as_ref()?;
        let placement = problem.price(replicas).ok()?;
        let is_allowed = self.bars.allow(replicas, self.item.added(replicas));
        (is_allowed && problem.check(&placement).is_empty()).then(|| Choice {
            replicas: replicas.into(),
            cost: placement.cost.total.to_f64(),
        })
    }

    /// The object's rules with the bars among them.
    fn constraints(&self) -> Result<Constraints, PackError> {
        let catalogue = self.placer.catalogue;
        let mut constraints = catalogue.kinds[self.item.kind].constraints.clone();
        let is_barred = |site: &&SiteId| self.bars.sites.binary_search(site).is_ok();
        if let Some(&site) = constraints.required.iter().find(is_barred) {
            let reason = format!(
                "site {:?} is required",
                catalogue.network().names().id(site)
            );
            return Err(PackError::InfeasibleObject(self.object, reason));
        }
        constraints.forbidden.extend(&self.bars.sites);
        let added = |most| Rule::MaxAdded(self.item.current().to_vec().into(), most);
        constraints.rules.extend(self.bars.most_added.map(added));
        Ok(constraints)
    }

    /// Asks the solver. Unless it `is_terse`, it takes time over the reason why there is no set.
    fn solve(
        &self,
        start: &[SiteId],
        is_terse: bool,
        budget: &Budget,
    ) -> Result<(Choice, Floor), PackError> {
        let (catalogue, object) = (self.placer.catalogue, self.object);
        let mut workload = catalogue.workload(object);
        let moved = self.prices.of(workload.storage.len());
        for (site, price) in catalogue.network().sites().zip(&mut workload.storage) {
            let moved = if self.item.is_new(site) {
                moved
            } else {
                Decimal::ZERO
            };
            *price = *price + (self.prices.of(site.index()) + moved) * self.item.size;
        }
        let problem = Problem::new(catalogue.network(), &workload, &self.constraints()?)
            .map_err(|error| PackError::BadObject(object, error.to_string()))?;
        let fresh = || Box::new(Solver::new(self.placer.options.clone()));
        let mut solver = self.solver.take().0.unwrap_or_else(fresh);
        let options = &mut solver.options;
        options.time_limit = budget.time_left().map(|left| left.mul_f64(SOLVER_SHARE));
        (options.start, options.is_terse) = (start.to_vec(), is_terse);
        let solution = solver.solve(&problem).map_err(|error| match error {
            SolveError::Infeasible(reason) => PackError::InfeasibleObject(object, reason),
            SolveError::Stopped(stop) => PackError::Stopped(stop),
            SolveError::Internal(fault) => PackError::Internal(fault),
            other => PackError::BadObject(object, other.to_string()),
        })?;
        self.solver.set(KeptSolver(Some(solver)));
        if solution.stopped == Some(Stop::Interrupted) {
            return Err(Stop::Interrupted.into());
        }
        let (cost, replicas) = (solution.placement.cost, &solution.placement.replicas);
        let storage = catalogue
            .prices(self.item)
            .into_iter()
            .next()
            .unwrap_or_default();
        let storage: Decimal = replicas.iter().map(|site| storage[site.index()]).sum();
        let choice = Choice {
            replicas: replicas[..].into(),
            cost: (cost.access + cost.update + cost.migration + storage).to_f64(),
        };
        let floor = Floor {
            bound: solution.lower_bound,
            error: solution.rounding_error.unwrap_or(0.0),
            is_met: solution.is_optimal(),
        };
        Ok((choice, floor))
    }
}
