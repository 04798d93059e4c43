//! Many objects on one network: a record for each, and their totals.
//!
//! ```
//! use replan_formats::{Objects, ReadOptions, Source};
//! use replan_question::batch::{Batch, Style, Totals};
//! use replan_question::{Options, Request};
//!
//! let (reading, options) = (ReadOptions::default(), Options::default());
//! let loaded = replan_formats::read(Source::open("data/links.csv")?, None, &reading)?;
//! let lines = r#"{"object": "logo", "reads": {"Oslo": 9, "Bern": 2}}"#.as_bytes();
//! let objects = Objects::new("objects", lines, &loaded.network, None, &reading)?;
//! let mut totals = Totals::new(loaded.network.clone());
//! let batch = Batch::new(&loaded, &Request::default().with_max(1), "objects", &options)?;
//! let objects = objects.map(|entry| entry.map_err(Into::into));
//! batch.place_all(objects, Style::Json, &options, |record| {
//!     totals.add(&record.tally);
//!     Ok::<_, Box<dyn std::error::Error + Send + Sync>>(())
//! })?;
//! assert_eq!(totals.cost().total, 2900.into());
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```

mod prices;
mod record;
mod totals;
mod written;

use std::sync::atomic::{AtomicBool, Ordering};

use replan::{
    Constraints, Options, Prepared, Problem, SiteId, Solution, SolveError, Stop, Workload,
};
use replan_formats::{Entry, Loaded, Object, RuleOption, RuleOptions};

pub(crate) use self::record::{Line, Moves, line_at_fault, place, placed_row};
use replan_goals::{Objective, Reached};

pub use self::record::{Record, Style, Tally, Verdict};
pub use self::totals::Totals;
pub use self::written::Written;
use crate::warnings::on_marked_sites;
use crate::{Purpose, QuestionError, Request};

/// An object's problem, its solution, and how far its objective was taken.
type Placed = (Problem, Solution, Option<Reached>);

/// What all objects of a catalogue share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// The network.
    pub prepared: Prepared,
    /// Its prices and its write policy.
    pub workload: Workload,
    /// The count, the required and forbidden sites and the distance limit of an object with none of its own.
    pub limits: Constraints,
    /// Its other rules.
    pub rules: RuleOptions,
    has_capacity: bool,
    objective: Objective,
    prices: Option<prices::Prices>,
    /// What messages call the catalogue.
    pub(crate) file: String,
    pub(crate) spell: fn(&str) -> String,
}

impl Batch {
    /// Prepares a network within the limits of `options`, for the catalogue that is called `file`.
    pub fn new(
        loaded: &Loaded,
        request: &Request,
        file: &str,
        options: &Options,
    ) -> Result<Self, QuestionError> {
        let (limits, rules) = request.look_up(loaded, Purpose::Batch)?;
        let stored = || loaded.decomposition.clone().map(Into::into);
        let prepared = match options.decomposition.clone().or_else(stored) {
            Some(known) => Prepared::with_decomposition(&loaded.network, known, options)
                .map_err(QuestionError::Decomposition)?,
            None => Prepared::new(&loaded.network, options),
        };
        Ok(Self {
            prepared,
            workload: loaded.workload.clone(),
            limits,
            rules,
            has_capacity: (request.rules.iter()).any(|it| it.0 == RuleOption::Capacity),
            objective: request.objective,
            prices: None,
            file: file.to_owned(),
            spell: request.speller(),
        })
    }

    /// Places `entries` side by side, and gives `emit` each one's record in order, until either fails.
    /// An object that is bad or has no placement is a record too.
    ///
    /// The limits are as in [`Prepared::solve_all`]. An interrupt ends it with [`SolveError::Stopped`]
    /// and no record of the searches that it cut short, so that a later run can repeat them. A failure
    /// raises the interrupt flag, since nobody then wants the searches that are under way.
    pub fn place_all<E: From<SolveError> + Send>(
        &self,
        entries: impl Iterator<Item = Result<Entry, E>> + Send,
        style: Style,
        options: &Options,
        mut emit: impl FnMut(Record) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let mut options = options.clone();
        options.spell.get_or_insert(self.spell);
        let interrupt = options.interrupt.get_or_insert_default().clone();
        let interrupted: &AtomicBool = &interrupt;
        let place = |entry: Result<Entry, E>, options: &Options| {
            let record = entry.and_then(|entry| {
                let record = self.record(&entry, &self.solve(&entry, options), style);
                match interrupted.load(Ordering::Relaxed) {
                    true => Err(SolveError::Stopped(Stop::Interrupted).into()),
                    false => Ok(record),
                }
            });
            let bytes = record.as_ref().map_or(0, |record| 2 * record.line.len());
            (record, bytes)
        };
        let stop = |_: &E| interrupted.store(true, Ordering::Relaxed);
        let emit = |record: Result<Record, E>| record.and_then(&mut emit).inspect_err(stop);
        self.prepared.side_by_side(entries, &options, place, emit)
    }

    /// Why the placements in `totals` may not be what was wanted, a line each.
    pub fn warnings(&self, totals: &Totals) -> Vec<String> {
        let used = totals.sites().filter(|(_, stored)| stored.0 > 0);
        self.warnings_on(used.map(|(site, _)| site))
    }

    pub(crate) fn warnings_on(&self, used: impl Iterator<Item = SiteId>) -> Vec<String> {
        let is_chosen = |site: &SiteId| self.limits.required.binary_search(site).is_err();
        let used: Vec<_> = used.filter(is_chosen).collect();
        Vec::from_iter(on_marked_sites(self.prepared.network(), &used, self.spell))
    }

    /// What a reader should know of placing each object alone, a line each.
    pub fn notes(&self) -> Vec<String> {
        let [capacity, space] = ["capacity", "space"].map(self.spell);
        let note = format!(
            "{capacity} limits the demand that a replica serves, for each object alone; \
             space that the objects share is `pack`, with {space}"
        );
        Vec::from_iter(self.has_capacity.then_some(note))
    }

    fn current(&self, entry: &Entry) -> Option<Vec<SiteId>> {
        entry.object.as_ref().ok()?.current(&self.rules)
    }

    fn solve(&self, entry: &Entry, options: &Options) -> Result<Placed, SolveError> {
        let object = entry
            .object
            .as_ref()
            .map_err(|error| error.describe_cause(self.spell));
        let problem =
            object.and_then(|it| self.problem(it).map_err(|why| why.describe(self.spell)));
        let problem = problem.map_err(SolveError::InvalidOptions)?;
        // Today's replicas are then kept on a tie.
        let from_today = self.current(entry).map(|current| {
            let mut options = options.clone();
            options.start = current;
            options
        });
        let options = from_today.as_ref().unwrap_or(options);
        if self.objective == Objective::Cost {
            let solution = self.prepared.solve(&problem, options)?;
            return Ok((problem, solution, None));
        }
        let optimum = replan_goals::optimise(&problem, self.objective, options)?;
        Ok((optimum.problem, optimum.solution, optimum.reached))
    }

    pub(crate) fn problem(&self, object: &Object) -> Result<Problem, QuestionError> {
        let (mut workload, mut limits) =
            (object.workload(&self.workload), object.limits(&self.limits));
        let network = self.prepared.network();
        object.apply_rules(&self.rules, network, &mut workload, &mut limits)?;
        if let Some(prices) = &self.prices {
            let current = object.current(&self.rules).unwrap_or_default();
            prices.charge(&mut workload, object.size(), &current);
        }
        Ok(Problem::new(network, &workload, &limits)?)
    }
}
