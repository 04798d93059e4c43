//! A catalogue whose objects share space: from its file to its results.
//!
//! ```
//! use replan_formats::{Objects, ReadOptions, Source};
//! use replan_question::batch::{Batch, Style};
//! use replan_question::{Options, Request};
//!
//! type Error = Box<dyn std::error::Error + Send + Sync>;
//! let (reading, options) = (ReadOptions::default(), Options::default().with_gap(0.001));
//! let loaded = replan_formats::read(Source::open("data/links.csv")?, None, &reading)?;
//! let lines = r#"{"object": "logo", "reads": {"Oslo": 9}}
//!                {"object": "icon", "reads": {"Oslo": 2}}"#;
//! let objects = Objects::new("objects", lines.as_bytes(), &loaded.network, None, &reading)?;
//! let batch = Batch::new(&loaded, &Request::default(), "objects", &options)?;
//! let space = batch.space(&["1"])?;
//! let gathered = batch.gather(objects.map(|entry| entry.map_err(Error::from)), &options)?;
//! let packed = gathered.pack(&space, &options)?;
//! assert_ne!(packed.packing().replicas(0), packed.packing().replicas(1));
//! packed.write_lines(std::io::stdout(), Style::Json)?;
//! # Ok::<(), Error>(())
//! ```

mod packed;

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use replan::{Options, SolveError, Stop};
use replan_formats::Entry;
use replan_pack::{Catalogue, PackError};
#[doc(no_inline)]
pub use replan_pack::{Packing, Space};

pub use self::packed::Packed;
use crate::QuestionError;
use crate::batch::{Batch, line_at_fault, place};

/// The gap of a catalogue that is given none, as a fraction.
pub const GAP: f64 = 0.001;

/// A whole catalogue in memory.
#[derive(Clone, Debug)]
pub struct Gathered {
    batch: Batch,
    catalogue: Catalogue,
    /// Each object's name and line.
    labels: Vec<(Option<Box<str>>, u64)>,
    /// About how long a pass takes that prices every object.
    pass: Duration,
}

impl Batch {
    /// The space that `words` give each site: an attribute of the sites, a number, or one of each. Without any
    /// words there is no limit.
    pub fn space(&self, words: &[impl AsRef<str>]) -> Result<Space, QuestionError> {
        let network = self.prepared.network();
        if words.is_empty() {
            return Ok(Space::new(vec![None; network.site_count()]));
        }
        let amounts = self.rules.amounts(words, network, &self.limits.forbidden);
        Ok(Space::new(
            amounts.map_err(|cause| QuestionError::Value("space", cause))?,
        ))
    }

    /// Reads all of `entries`, on the threads of `options`. The first bad object ends it, as
    /// [`SolveError::InvalidOptions`] with its line, and so does an interrupt.
    pub fn gather<E: From<SolveError> + Send>(
        mut self,
        entries: impl Iterator<Item = Result<Entry, E>> + Send,
        options: &Options,
    ) -> Result<Gathered, E> {
        self.spell = options.spell.unwrap_or(self.spell);
        let (mut catalogue, mut labels) = (Catalogue::new(self.prepared.clone()), Vec::new());
        let (started, bytes) = (Instant::now(), 64 * catalogue.network().site_count());
        let read = |entry: Entry| {
            if (options.interrupt.as_ref()).is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(SolveError::Stopped(Stop::Interrupted));
            }
            let place = place(&self.file, line_at_fault(&entry), entry.name.as_deref());
            let bad = |why| SolveError::InvalidOptions(format!("{place}: {why}"));
            let object = (entry.object).map_err(|error| bad(error.describe_cause(self.spell)))?;
            let (size, current) = (object.size(), object.current(&self.rules));
            let problem =
                (self.problem(&object.per_unit())).map_err(|why| bad(why.describe(self.spell)))?;
            Ok((
                problem,
                size,
                current,
                (entry.name.map(Into::into), entry.line),
            ))
        };
        let work =
            |entry: Result<Entry, E>, _: &Options| (entry.and_then(|it| Ok(read(it)?)), bytes);
        self.prepared
            .side_by_side(entries, options, work, |object| {
                let (problem, size, current, label) = object?;
                labels.push(label);
                let pushed = catalogue.push(&problem, size, current.as_deref());
                pushed.map_err(|error| E::from(SolveError::Internal(error.to_string())))
            })?;
        // A pipe may have kept the reading waiting.
        let most = Duration::from_micros(2)
            .mul_f64((catalogue.len() * catalogue.network().site_count()) as f64);
        Ok(Gathered {
            batch: self,
            pass: (2 * started.elapsed()).min(most),
            catalogue,
            labels,
        })
    }
}

impl Gathered {
    /// The objects.
    pub fn catalogue(&self) -> &Catalogue {
        &self.catalogue
    }

    /// About how long [`Packed::write_assignment`] will take, which a time limit does not allow for.
    pub fn time_for_assignment(&self) -> Duration {
        self.pass
    }

    fn has_current(&self) -> bool {
        (0..self.catalogue.len()).any(|object| self.catalogue.current(object).is_some())
    }

    /// As [`replan_pack::pack`], with an object's line and name in what is said of it.
    pub fn pack(self, space: &Space, options: &Options) -> Result<Packed, SolveError> {
        let mut options = options.clone();
        options.spell.get_or_insert(self.batch.spell);
        if self.has_current() {
            options.time_limit = options.time_limit.map(|it| it.saturating_sub(self.pass));
        }
        let packing = replan_pack::pack(&self.catalogue, space, &options);
        let packing = packing.map_err(|error| self.explained(error))?;
        Packed::new(self, packing, options.threads)
    }

    fn explained(&self, error: PackError) -> SolveError {
        let at = |object: usize, reason| {
            let (name, line) = &self.labels[object];
            format!(
                "{}: {reason}",
                place(&self.batch.file, *line, name.as_deref())
            )
        };
        match error {
            PackError::BadObject(object, reason) => SolveError::InvalidOptions(at(object, reason)),
            PackError::InfeasibleObject(object, reason) => {
                SolveError::Infeasible(at(object, reason))
            }
            PackError::Infeasible(shortage) => SolveError::Infeasible(shortage.to_string()),
            PackError::Stopped(stop) => SolveError::Stopped(stop),
            PackError::Internal(fault) => SolveError::Internal(fault),
            other => SolveError::InvalidOptions(other.to_string()),
        }
    }
}
