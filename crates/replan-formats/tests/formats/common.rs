//! Reading a text, and showing the result in a form that is easy to compare.

use std::io::Write;

use replan_formats::{AssumptionKind, Error, Loaded, ReadOptions, Source};

/// A file with no telling extension, so that its content must decide.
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

    #[track_caller]
    pub fn load(&self) -> Loaded {
        self.read()
            .unwrap_or_else(|error| panic!("{error} in {}", self.shown()))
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
