//! What a person sees while a batch runs.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use replan_question::batch::{Tally, Totals, Verdict};

use super::catalogue::{Catalogue, Position};
use crate::context::Context;
use crate::progress::ProgressLine;
use crate::stderr::write_above;

/// How often progress is shown on a terminal, and in a log.
const ON_TERMINAL: Duration = Duration::from_millis(100);
const IN_LOG: Duration = Duration::from_secs(10);
/// Past this many, objects without a placement are only counted.
const MAX_WARNINGS: usize = 10;

pub struct Watch {
    context: Context,
    line: Option<ProgressLine>,
    /// Whether results go to the screen that the line is on.
    shares_screen: bool,
    position: Position,
    started: Instant,
    shown: Instant,
    /// The objects that an earlier run did.
    resumed: u64,
    warnings: usize,
}

impl Watch {
    pub fn new(
        context: &Context,
        line: Option<ProgressLine>,
        catalogue: &Catalogue,
        totals: &Totals,
    ) -> Self {
        line.iter().for_each(|line| line.show("placing".into()));
        Self {
            context: *context,
            shares_screen: line.is_some() && io::stdout().is_terminal(),
            line,
            position: catalogue.position(),
            started: Instant::now(),
            shown: Instant::now(),
            resumed: totals.objects(),
            warnings: 0,
        }
    }

    /// Writes a result to standard output at once, for whoever waits for it.
    pub fn print(&self, line: &[u8]) -> Result<()> {
        if self.shares_screen {
            write_above("");
        }
        (io::stdout().write_all(line)).context("cannot write to standard output")
    }

    /// Takes note of an object that `totals` already counts.
    pub fn update(&mut self, tally: &Tally, totals: &Totals) {
        if let Some(trouble) = tally
            .trouble
            .as_ref()
            .filter(|_| self.warnings < MAX_WARNINGS)
        {
            self.warnings += 1;
            self.context.warn(trouble);
        }
        if self.shown.elapsed() < self.line.as_ref().map_or(IN_LOG, |_| ON_TERMINAL) {
            return;
        }
        self.shown = Instant::now();
        let share = self.position.percent().map(|x| format!(" ({x}%)"));
        let text = format!(
            "{} objects{}, {} proven, {:.0} a second",
            totals.objects(),
            share.unwrap_or_default(),
            totals.count(Verdict::Optimal),
            self.rate(totals)
        );
        match &self.line {
            Some(line) => line.show(text),
            None => self.context.note(text),
        }
    }

    fn rate(&self, totals: &Totals) -> f64 {
        (totals.objects() - self.resumed) as f64 / self.started.elapsed().as_secs_f64()
    }

    /// Removes the progress line, and returns the speed for the totals if the run was long enough
    /// to have one.
    pub fn finish(self, totals: &Totals) -> String {
        match self.started.elapsed().as_secs_f64() {
            ..1.0 => String::new(),
            seconds => format!(" ({seconds:.1} s, {:.0} a second)", self.rate(totals)),
        }
    }
}
