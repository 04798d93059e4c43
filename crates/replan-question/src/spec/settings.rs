//! A [`Spec`](super::Spec) in the libraries' types, and reading the files that it names.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use replan::{Network, Options, TreeDecomposition};
use replan_formats::{Assumption, Latency, Loaded, ReadOptions, Source, Topology, pace};

use crate::{Extras, Over, QuestionError, Request, Sheets};

/// The time limit unless one is given.
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// Where a network or a table comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file; `-` is standard input.
    Path(PathBuf),
    /// Memory.
    Source(Source),
}

impl Input {
    fn open(self, sheets: &mut Sheets) -> Result<Source, replan_formats::Error> {
        match self {
            Self::Path(path) => sheets.open(&path),
            Self::Source(source) => Ok(source),
        }
    }
}

/// What the options of a [`Spec`](super::Spec) come to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The network.
    pub network: Option<Input>,
    /// A table of its sites.
    pub sites: Option<Input>,
    /// A table of places that only read and write.
    pub clients: Option<Input>,
    /// A table of its latencies.
    pub latency: Option<Input>,
    /// The sheets to read in workbooks.
    pub sheets: Vec<String>,
    /// How to read all that.
    pub reading: ReadOptions,
    /// Whether a guess about the input is an error.
    pub is_strict: bool,
    /// Which placements are allowed.
    pub request: Request,
    /// How to search. The time limit is 60 seconds by default.
    pub search: Options,
    /// What `solve` adds to its answer.
    pub extras: Extras,
    /// What `sweep` varies.
    pub over: Over,
    /// The file of a tree decomposition.
    pub decomposition: Option<PathBuf>,
    /// The columns of coordinates, which are yet to be paired.
    pub(super) axes: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            network: None,
            sites: None,
            clients: None,
            latency: None,
            sheets: Vec::new(),
            reading: ReadOptions::default(),
            is_strict: false,
            request: Request::default(),
            search: Options::default().with_time_limit(TIME_LIMIT),
            extras: Extras::default(),
            over: Over::default(),
            decomposition: None,
            axes: Vec::new(),
        }
    }
}

/// Whether `path` is something to read, and not just a word.
pub(super) fn is_file(path: &Path) -> bool {
    path == "-" || (path.exists() && !path.is_dir())
}

impl Settings {
    pub(super) fn set_latency(&mut self, name: String) {
        match is_file(name.as_ref()) {
            true => self.latency = Some(Input::Path(name.into())),
            false => self.reading.latency = Some(Latency::Attribute(name)),
        }
    }

    /// Every file that [`load`](Self::load) opens.
    pub fn paths(&self) -> Vec<&Path> {
        let inputs = [&self.network, &self.sites, &self.clients, &self.latency]
            .into_iter()
            .flatten();
        let paths = inputs.filter_map(|input| match input {
            Input::Path(path) => Some(path.as_path()),
            Input::Source(_) => None,
        });
        paths.collect()
    }

    /// Reads the network and its workload.
    pub fn load(self) -> Result<Loaded, QuestionError> {
        let mut sheets = Sheets::new(&self.sheets);
        self.load_with(&mut sheets, Sheets::finish)
    }

    /// As [`load`](Self::load), with `check` to judge the `sheets` that are left for other files.
    pub fn load_with(
        mut self,
        sheets: &mut Sheets,
        check: fn(&Sheets) -> Result<(), QuestionError>,
    ) -> Result<Loaded, QuestionError> {
        if self.paths().iter().filter(|&&path| path == "-").count() > 1 {
            return Err(QuestionError::SharedInput);
        }
        let mut open =
            |input: &mut Option<Input>| input.take().map(|it| it.open(sheets)).transpose();
        let network = open(&mut self.network)?.ok_or(QuestionError::NoNetwork)?;
        let sites = open(&mut self.sites)?;
        self.reading.clients = open(&mut self.clients)?;
        if let Some(table) = open(&mut self.latency)? {
            self.reading.latency = Some(Latency::Table(table));
        }
        check(sheets)?;
        (self.reading.other_attributes).extend(self.request.attributes());
        let loaded = replan_formats::read(network, sites, &self.reading)?;
        self.refuse_guesses(&loaded.assumptions)?;
        Ok(loaded)
    }

    /// Reads only who is linked to whom.
    pub fn load_topology(mut self) -> Result<Topology, QuestionError> {
        let mut sheets = Sheets::new(&self.sheets);
        let network = self.network.take().ok_or(QuestionError::NoNetwork)?;
        let source = network.open(&mut sheets)?;
        sheets.finish()?;
        let topology = replan_formats::read_topology(source, &self.reading)?;
        self.refuse_guesses(&topology.assumptions)?;
        Ok(topology)
    }

    /// Reads the [`decomposition`](Self::decomposition), which must be one of `network`.
    pub fn load_decomposition(
        &self,
        network: &Network,
    ) -> Result<Option<Arc<TreeDecomposition>>, QuestionError> {
        let Some(path) = &self.decomposition else {
            return Ok(None);
        };
        let (graph, names) = (network.graph(), network.names());
        Ok(Some(
            pace::read_network_decomposition(Source::open(path)?, graph, names)?.into(),
        ))
    }

    /// If the settings are strict, fails on those of `assumptions` that an option could have decided.
    pub fn refuse_guesses(&self, assumptions: &[Assumption]) -> Result<(), QuestionError> {
        let mut open = assumptions.to_vec();
        open.retain(|assumption| !assumption.guesses.is_empty());
        match self.is_strict && !open.is_empty() {
            true => Err(QuestionError::Guessed(open)),
            false => Ok(()),
        }
    }
}
