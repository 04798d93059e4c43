//! The results of a packed catalogue. Each is worked out from the replicas when it is written, so that
//! only those are held.

use std::io::{self, Write};

use replan::{Decimal, Network, Options, Placement, Problem, SolveError};
use replan_formats::{READERS_HEADING, write_readers};
use replan_pack::Packing;
use replan_report::json::{Outcome, write_line};
use replan_report::{PackReport, Today};

use super::Gathered;
use crate::batch::{Line, Moves, Style, placed_row};

/// A thread takes so many objects at a time.
const CHUNK: usize = 128;

/// A catalogue with a placement that fits.
#[derive(Clone, Debug)]
pub struct Packed {
    gathered: Gathered,
    packing: Packing,
    today: Today,
    threads: Option<usize>,
}

impl Packed {
    pub(super) fn new(
        gathered: Gathered,
        packing: Packing,
        threads: Option<usize>,
    ) -> Result<Self, SolveError> {
        let mut packed = Self {
            gathered,
            packing,
            today: Today::default(),
            threads,
        };
        if packed.gathered.has_current() {
            packed.today =
                (packed.compare()).map_err(|error| SolveError::Internal(error.to_string()))?;
        }
        Ok(packed)
    }

    /// The replicas, the cost, the bound and the prices.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// The network.
    pub fn network(&self) -> &Network {
        self.gathered.catalogue.network()
    }

    /// The views of the whole.
    pub fn report(&self) -> PackReport<'_> {
        PackReport::new(self.network(), &self.packing).with_today(self.today)
    }

    /// Why the placement may not be what was wanted, a line each.
    pub fn warnings(&self) -> Vec<String> {
        let (batch, sites) = (
            &self.gathered.batch,
            self.gathered.catalogue.network().sites(),
        );
        let used = sites
            .zip(&self.packing.sites)
            .filter(|it| it.1.replicas > 0);
        let mut warnings = batch.warnings_on(used.map(|it| it.0));
        if self.packing.moved.limit.is_some()
            && !self.packing.is_empty()
            && !self.gathered.has_current()
        {
            let option = (batch.spell)("max_moved");
            warnings.push(format!(
                "no object has a `current`, so {option} counts every replica"
            ));
        }
        warnings
    }

    /// Writes a line for each object, in their order.
    pub fn write_lines(&self, mut out: impl Write + Send, style: Style) -> io::Result<()> {
        out.write_all(style.heading().as_bytes())?;
        let (catalogue, is_optimal) = (&self.gathered.catalogue, self.packing.is_optimal());
        let names = catalogue.network().names();
        let line = |object: usize, text: &mut Vec<u8>| {
            let ((problem, placement), name) = (
                self.priced(object)?,
                self.gathered.labels[object].0.as_deref(),
            );
            if style == Style::Text {
                return text.write_all(placed_row(name, is_optimal, &placement, names).as_bytes());
            }
            let fields = Line {
                object: name,
                outcome: Outcome::of_part(&problem, &placement, is_optimal),
                moves: (catalogue.current(object))
                    .map(|it| Moves::new(names, it, &placement.replicas)),
                line: None,
            };
            write_line(text, &fields)
        };
        self.each(line, |text: Vec<u8>| out.write_all(&text))
    }

    /// Writes who reads each object from where, as [`write_readers`] does.
    pub fn write_assignment(&self, mut out: impl Write + Send) -> io::Result<()> {
        writeln!(out, "{READERS_HEADING}")?;
        let rows = |object: usize, text: &mut Vec<u8>| {
            let ((problem, placement), name) = (
                self.priced(object)?,
                self.gathered.labels[object].0.as_deref(),
            );
            write_readers(text, name.unwrap_or_default(), &problem, &placement)
        };
        self.each(rows, |text: Vec<u8>| out.write_all(&text))
    }

    /// The problem and the placement of the object with this number.
    pub fn priced(&self, object: usize) -> io::Result<(Problem, Placement)> {
        let problem = self
            .gathered
            .catalogue
            .problem(object)
            .map_err(io::Error::other)?;
        let placement = problem
            .price(self.packing.replicas(object))
            .map_err(io::Error::other)?;
        Ok((problem, placement))
    }

    /// Objects whose current replicas have no price are left out of the comparison.
    fn compare(&self) -> io::Result<Today> {
        let catalogue = &self.gathered.catalogue;
        let compare = |object: usize, compared: &mut Vec<_>| {
            if let Some(current) = catalogue.current(object).filter(|it| !it.is_empty()) {
                let (problem, packed) = self.priced(object)?;
                let before = problem.price(current).ok();
                let costs = |it: Placement| {
                    (
                        it.cost.total,
                        packed.cost.total,
                        !problem.check(&it).is_empty(),
                    )
                };
                compared.extend(before.map(costs));
            }
            Ok(())
        };
        let mut today = Today::default();
        self.each(compare, |compared: Vec<_>| {
            for (before, after, is_faulty) in compared {
                (today.before, today.after) = (today.before + before, today.after + after);
                today.objects += 1;
                today.faulty += usize::from(is_faulty);
            }
            Ok(())
        })?;
        let mut stored = vec![Decimal::ZERO; self.packing.sites.len()];
        for object in 0..catalogue.len() {
            for site in catalogue.current(object).unwrap_or_default() {
                stored[site.index()] = stored[site.index()] + catalogue.size(object);
            }
        }
        let sites = stored.iter().zip(&self.packing.sites);
        today.overfull = sites
            .filter(|(size, it)| it.limit.is_some_and(|limit| **size > limit))
            .count();
        Ok(today)
    }

    /// Has the threads do `work` on every object, and gives `emit` what that adds to a list, in order.
    fn each<T: Send>(
        &self,
        work: impl Fn(usize, &mut Vec<T>) -> io::Result<()> + Sync,
        mut emit: impl FnMut(Vec<T>) -> io::Result<()> + Send,
    ) -> io::Result<()> {
        let (count, mut options) = (self.packing.len(), Options::default());
        options.threads = self.threads;
        let chunk = |first: usize, _: &Options| {
            let mut list = Vec::new();
            let done =
                (first..count.min(first + CHUNK)).try_for_each(|object| work(object, &mut list));
            let bytes = size_of_val(&list[..]);
            (done.map(|()| list), bytes)
        };
        let prepared = &self.gathered.batch.prepared;
        prepared.side_by_side((0..count).step_by(CHUNK), &options, chunk, |list| {
            emit(list?)
        })
    }
}
