//! Reading a text, and showing the result in a form that is easy to compare.

use std::io::Write;

use replan_formats::{
    AssumptionKind, DecimalMark, Directions, Error, Format, Guess, Lengths, Loaded, Parallel,
    ReadOptions, Routing, Source, Zeros,
};
use replan_model::CoordinateSystem;

/// A file with no telling extension, so that its content must decide.
#[derive(Clone)]
pub struct File {
    name: &'static str,
    bytes: Vec<u8>,
    sites: Option<Vec<u8>>,
    options: ReadOptions,
}

pub fn file(bytes: impl AsRef<[u8]>) -> File {
    File {
        name: "input",
        bytes: bytes.as_ref().to_vec(),
        sites: None,
        options: ReadOptions::default(),
    }
}

/// An option as the command spells it.
pub fn flag(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn decide(options: &mut ReadOptions, Guess { option, value, .. }: &Guess) {
    let pair = || <[&str; 2]>::from(value.split_once(',').unwrap()).map(str::to_owned);
    match (*option, value.as_str()) {
        ("format", _) => options.format = Format::from_name(value),
        ("encoding", _) => options.encoding = Some(value.clone()),
        ("ends", _) => options.ends = Some(pair()),
        ("xy", _) => options.xy.push(pair()),
        ("id", _) => options.id.push(value.clone()),
        ("length", _) => options.lengths = Lengths::named(value),
        ("hops", "true") => options.lengths = Lengths::Hops,
        ("reads", _) => options.reads = value.parse().unwrap(),
        ("writes", _) => options.writes = value.parse().unwrap(),
        ("storage", _) => options.storage = value.parse().unwrap(),
        ("decimal_mark", "point") => options.decimal_mark = Some(DecimalMark::Point),
        ("decimal_mark", "comma") => options.decimal_mark = Some(DecimalMark::Comma),
        ("zeros", "length") => options.zeros = Some(Zeros::Length),
        ("zeros", "no-link") => options.zeros = Some(Zeros::NoLink),
        ("coordinates", "degrees") => options.coordinates = Some(CoordinateSystem::Degrees),
        ("coordinates", "plane") => options.coordinates = Some(CoordinateSystem::Plane),
        ("routing", "shortest") => options.routing = Some(Routing::Shortest),
        ("parallel", "shortest") => options.parallel = Some(Parallel::Shortest),
        ("directions", "mean") => options.directions = Some(Directions::Mean),
        _ => panic!("no option takes {option} {value}"),
    }
}

impl File {
    pub fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub fn sites(self, table: impl AsRef<[u8]>) -> Self {
        Self {
            sites: Some(table.as_ref().to_vec()),
            ..self
        }
    }

    pub fn with(mut self, change: impl FnOnce(&mut ReadOptions)) -> Self {
        change(&mut self.options);
        self
    }

    pub fn read(&self) -> Result<Loaded, Error> {
        let sites = self
            .sites
            .clone()
            .map(|table| Source::from_bytes("sites", table));
        replan_formats::read(
            Source::from_bytes(self.name, self.bytes.clone()),
            sites,
            &self.options,
        )
    }

    fn shown(&self) -> String {
        format!(
            "{:?}",
            String::from_utf8_lossy(&self.bytes[..self.bytes.len().min(400)])
        )
    }

    /// Every file that a test loads is also read with its guesses as options, which must give the same
    /// and leave no guess.
    #[track_caller]
    pub fn load(&self) -> Loaded {
        let read = |file: &Self| {
            file.read()
                .unwrap_or_else(|error| panic!("{error} in {}", file.shown()))
        };
        let guesses =
            |it: &Loaded| Vec::from_iter(it.assumptions.iter().flat_map(|it| it.guesses.clone()));
        let (loaded, mut decided) = (read(self), self.clone());
        guesses(&loaded)
            .iter()
            .for_each(|guess| decide(&mut decided.options, guess));
        if decided.options != self.options {
            let again = read(&decided);
            let numbers = |it: &Loaded| {
                let ids = Vec::from_iter(
                    it.network
                        .sites()
                        .map(|site| it.network.names().id(site).to_owned()),
                );
                (
                    ids,
                    it.network.links().to_vec(),
                    it.network.coordinates().cloned(),
                    it.workload.clone(),
                )
            };
            assert_eq!(guesses(&again), [], "in {}", self.shown());
            assert_eq!(numbers(&again), numbers(&loaded), "in {}", self.shown());
        }
        loaded
    }

    /// Asserts one warning, which holds all of `words`, or none if there are no words.
    #[track_caller]
    pub fn warns(self, words: &[&str]) -> Self {
        let all = self.load().assumptions;
        let warnings = Vec::from_iter(
            all.iter()
                .filter(|it| it.is_warning)
                .map(|it| it.describe(flag)),
        );
        assert_eq!(
            warnings.len(),
            words.len().min(1),
            "{warnings:#?} in {}",
            self.shown()
        );
        assert!(
            words.iter().all(|word| warnings[0].contains(word)),
            "{words:?} in {warnings:?}"
        );
        self
    }

    /// Asserts the cost of the `replicas`.
    #[track_caller]
    pub fn costs(self, replicas: &str, expected: &str) -> Self {
        let loaded = self.load();
        let replicas = replan_formats::SiteFinder::new(&loaded.network)
            .find(replicas)
            .unwrap();
        let problem =
            replan_model::Problem::new(&loaded.network, &loaded.workload, &Default::default());
        let total = problem.unwrap().price(&replicas).unwrap().cost.total;
        assert_eq!(total.to_string(), expected, "in {}", self.shown());
        self
    }

    /// Asserts the links, as `a-b=1 b-c=2.5`, sorted by name.
    #[track_caller]
    pub fn has(self, expected: &str) -> Self {
        let loaded = self.load();
        let id = |site| loaded.network.names().id(site);
        let links = loaded.network.links().iter();
        let mut links: Vec<_> = links
            .map(|&(a, b, length)| format!("{}-{}={length}", id(a).min(id(b)), id(a).max(id(b))))
            .collect();
        links.sort();
        assert_eq!(links.join(" "), expected, "in {}", self.shown());
        self
    }

    /// Asserts each site's `reads/writes/storage`, in the file's order.
    #[track_caller]
    pub fn has_workload(self, expected: &str) -> Self {
        let workload = self.load().workload;
        let sites = 0..workload.reads.len();
        let values = sites.map(|at| {
            format!(
                "{}/{}/{}",
                workload.reads[at], workload.writes[at], workload.storage[at]
            )
        });
        assert_eq!(
            values.collect::<Vec<_>>().join(" "),
            expected,
            "with {:?}",
            self.sites.as_deref().map(String::from_utf8_lossy)
        );
        self
    }

    /// Asserts that one assumption of `kind` holds all of `words`.
    #[track_caller]
    pub fn assumes(self, kind: AssumptionKind, words: &[&str]) -> Self {
        let all = self.load().assumptions;
        let fits = |message: &str| words.iter().all(|word| message.contains(word));
        assert!(
            all.iter()
                .any(|one| one.kind == kind && fits(&one.describe(flag))),
            "{words:?} in {all:#?}"
        );
        self
    }

    /// Asserts an error whose message holds all of `words`.
    #[track_caller]
    pub fn fails(self, words: &[&str]) -> Error {
        let Err(error) = self.read() else {
            panic!("{} was accepted", self.shown());
        };
        let message = error.describe(flag);
        assert!(
            words.iter().all(|word| message.contains(word)),
            "{words:?} in {message}"
        );
        error
    }
}
