//! `batch` and `pack`, and the views of what they place.

use std::error::Error;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::time::Instant;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use replan::{Options, Progress, SolveError, Stage};
use replan_formats::{Entry, Loaded, Objects, ObjectsFormat, Source, is_zip};
use replan_question::batch::{Batch, Style, Totals};
use replan_question::pack::{GAP, Packed};
use replan_question::{Purpose, QuestionError};
use replan_report::json::write_line;

use crate::asked::{Asked, SEARCH};
use crate::errors::{InputError, bad_input, no_placement, spell};
use crate::keywords::Keywords;
use crate::progress::Watcher;
use crate::worker::{self, Interrupt, guarded};

/// What reading and placing objects can fail with.
type Failure = Box<dyn Error + Send + Sync>;

/// A row of [`Placed::services`].
type Service<'a> = (usize, &'a str, &'a str, f64, f64);

enum Found {
    /// With the objects' lines.
    Alone(Box<Totals>, Vec<u8>),
    Packed(Box<Packed>),
}

/// A catalogue with what was found.
#[pyclass(frozen, module = "replan._native")]
pub struct Placed {
    found: Found,
    assumptions: Vec<String>,
    warnings: Vec<String>,
}

/// A catalogue's network, and its objects as they are read.
struct Opened {
    asked: Asked,
    loaded: Loaded,
    batch: Batch,
    objects: Objects,
}

#[pyfunction]
pub fn batch(keywords: Bound<'_, PyDict>) -> PyResult<(Placed, Interrupt)> {
    place(
        keywords,
        "batch",
        &["objective"],
        |mut opened, options, _| {
            let (mut totals, mut lines) = (Totals::new(opened.loaded.network.clone()), Vec::new());
            let mut each = options.clone();
            each.progress = None;
            let ran = (opened.batch).place_all(
                entries(&mut opened.objects),
                Style::Json,
                &each,
                |record| {
                    totals.add(&record.tally);
                    lines.extend(record.line);
                    if let Some(tell) = &options.progress {
                        tell(&Progress::new(
                            Stage::Branching,
                            Some(totals.cost().total),
                            totals.lower_bound(),
                        ));
                    }
                    Ok(())
                },
            );
            // After an interrupt, the objects so far are the result.
            if let Err(error) = ran
                && !error.is::<SolveError>()
            {
                return Err(raised(error));
            }
            let mut warnings = opened.batch.warnings(&totals);
            warnings.extend(totals.failure().map(|(_, reason)| reason));
            let notes = opened.batch.notes();
            Ok(opened.placed(Found::Alone(totals.into(), lines), notes, warnings))
        },
    )
}

#[pyfunction]
pub fn pack(keywords: Bound<'_, PyDict>) -> PyResult<(Placed, Interrupt)> {
    place(
        keywords,
        "pack",
        &["space", "max_moved"],
        |mut opened, mut options, started| {
            let [words, moved, gap] =
                ["space", "max_moved", "gap"].map(|name| opened.asked.words(name));
            if words.is_empty() && moved.is_empty() {
                return Err(PyTypeError::new_err("pack() needs `space`"));
            }
            let mut space = opened.batch.space(&words).map_err(bad_input)?;
            let number = |word: &String| {
                word.parse()
                    .map_err(|why| QuestionError::Value("max_moved", format!("it {why}")))
            };
            space.max_moved = moved.first().map(number).transpose().map_err(bad_input)?;
            if gap.is_empty() {
                options.gap = GAP;
            }
            let gathered = (opened
                .batch
                .clone()
                .gather(entries(&mut opened.objects), &options))
            .map_err(raised)?;
            options.time_limit = options
                .time_limit
                .map(|it| it.saturating_sub(started.elapsed()));
            let packed = gathered.pack(&space, &options).map_err(no_placement)?;
            let warnings = packed.warnings();
            Ok(opened.placed(Found::Packed(packed.into()), Vec::new(), warnings))
        },
    )
}

/// Runs `find` on the catalogue that `keywords` name. The `function` also takes the options called `own`.
fn place(
    keywords: Bound<'_, PyDict>,
    function: &str,
    own: &[&str],
    find: impl FnOnce(Opened, Options, Instant) -> PyResult<Placed> + Send + 'static,
) -> PyResult<(Placed, Interrupt)> {
    let (py, started, keywords) = (keywords.py(), Instant::now(), Keywords(keywords));
    let mut asked = Asked::new(
        &keywords,
        SEARCH,
        &[&["objects", "objects_format"], own].concat(),
    )?;
    let text: Option<(String, String)> = keywords.take("objects_table")?;
    let mut options = asked.options();
    let watcher = Watcher::new(keywords.take("progress")?, &mut options);
    keywords.finish(function)?;
    if text.is_none() && asked.words("objects").is_empty() {
        return Err(PyTypeError::new_err(format!(
            "{function}() needs `objects`"
        )));
    }
    worker::run_watched(py, options.threads, &|| watcher.tell(), move |interrupt| {
        let attributes = asked.words("space");
        asked.settings.reading.other_attributes.extend(attributes);
        let loaded = asked.load()?;
        options.decomposition =
            (asked.settings.load_decomposition(&loaded.network)).map_err(bad_input)?;
        let (name, objects) = open(&asked, &loaded, text)?;
        let batch =
            Batch::new(&loaded, &asked.settings.request, &name, &options).map_err(bad_input)?;
        find(
            Opened {
                asked,
                loaded,
                batch,
                objects,
            },
            options.with_interrupt(interrupt),
            started,
        )
    })
}

/// The objects in `text` if there is one, and else in their file, with what messages call them.
fn open(
    asked: &Asked,
    loaded: &Loaded,
    text: Option<(String, String)>,
) -> PyResult<(String, Objects)> {
    let (network, reading) = (&loaded.network, &asked.settings.reading);
    let format = match asked.words("objects_format").concat().as_str() {
        "" => None,
        "jsonl" => Some(ObjectsFormat::JsonLines),
        "table" | "csv" => Some(ObjectsFormat::Table),
        _ => {
            return Err(bad_input(QuestionError::Value(
                "objects_format",
                "it is \"jsonl\" or \"table\"".into(),
            )));
        }
    };
    if let Some((name, text)) = text {
        let objects = Objects::new(&name, Cursor::new(text), network, format, reading);
        return Ok((name, objects.map_err(bad_input)?));
    }
    let name = asked.words("objects").concat();
    let unreadable = |why: io::Error| InputError::new_err(format!("{name}: cannot be read: {why}"));
    let (mut file, mut start) = (File::open(&name).map_err(unreadable)?, Vec::new());
    (file.by_ref().take(4).read_to_end(&mut start)).map_err(unreadable)?;
    let (is_workbook, reader) = (is_zip(&start), Cursor::new(start).chain(file));
    let objects = match is_workbook {
        true => Source::from_reader(&name, reader)
            .and_then(|it| Objects::from_workbook(&it, network, reading)),
        false => Objects::new(&name, reader, network, format, reading),
    };
    Ok((name, objects.map_err(bad_input)?))
}

fn entries(objects: &mut Objects) -> impl Iterator<Item = Result<Entry, Failure>> + Send {
    objects.map(|entry| entry.map_err(|error| error.describe(spell).into()))
}

fn raised(failure: Failure) -> PyErr {
    (failure.downcast()).map_or_else(
        |other| InputError::new_err(other.to_string()),
        |it| no_placement(*it),
    )
}

impl Opened {
    fn placed(mut self, found: Found, notes: Vec<String>, of_answer: Vec<String>) -> Placed {
        let request = &self.asked.settings.request;
        let mut assumptions = [
            request.assumptions(&self.loaded, Purpose::Batch),
            request.asides(&self.loaded),
            notes,
        ]
        .concat();
        let mut warnings = request.doubts(&self.loaded, Purpose::Batch);
        for assumption in self.objects.take_assumptions() {
            assumptions.push(assumption.describe(spell));
            warnings.extend(assumption.is_warning.then(|| assumption.describe(spell)));
        }
        let reading = &self.asked.settings.reading;
        if reading.reads != Default::default() || reading.writes != Default::default() {
            warnings.push("`reads` and `writes` are not used: each object has its own".into());
        }
        warnings.extend(of_answer);
        Placed {
            found,
            assumptions,
            warnings,
        }
    }
}

impl Placed {
    fn view(
        &self,
        py: Python<'_>,
        write: impl FnOnce(&Found, &mut Vec<u8>) -> io::Result<()> + Send,
    ) -> PyResult<String> {
        let mut text = Vec::new();
        py.detach(|| guarded(|| Ok(write(&self.found, &mut text)?)))?;
        Ok(String::from_utf8(text)?)
    }
}

#[pymethods]
impl Placed {
    fn lines(&self, py: Python<'_>) -> PyResult<String> {
        self.view(py, |found, out| match found {
            Found::Alone(_, lines) => io::Write::write_all(out, lines),
            Found::Packed(packed) => packed.write_lines(out, Style::Json),
        })
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        self.view(py, |found, out| match found {
            Found::Alone(totals, _) => write_line(out, totals),
            Found::Packed(packed) => write_line(out, &packed.report()),
        })
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        self.view(py, |found, out| match found {
            Found::Alone(totals, _) => {
                io::Write::write_all(out, totals.describe("", "`details`").as_bytes())
            }
            Found::Packed(packed) => packed.report().write_text(out),
        })
    }

    /// Empty unless the objects were packed.
    fn html(&self, py: Python<'_>, title: &str) -> PyResult<String> {
        self.view(py, |found, out| match found {
            Found::Alone(..) => Ok(()),
            Found::Packed(packed) => {
                (packed.report().with_assumptions(&self.assumptions)).write_html(out, title)
            }
        })
    }

    /// An object's number, a site that uses it, its replica, their distance, and the load that this replica
    /// takes of the site's. There are none unless the objects were packed.
    fn services(&self, py: Python<'_>) -> PyResult<Vec<Service<'_>>> {
        let (Found::Packed(packed), mut rows) = (&self.found, Vec::new()) else {
            return Ok(Vec::new());
        };
        let names = packed.network().names();
        py.detach(|| {
            for object in 0..packed.packing().len() {
                let (problem, placement) = packed.priced(object)?;
                for (site, replica, distance, share) in
                    placement.services().filter(|it| problem.has_demand(it.0))
                {
                    let load = share.unwrap_or_else(|| problem.load(site));
                    rows.push((
                        object,
                        names.id(site),
                        names.id(replica),
                        distance.to_f64(),
                        load.to_f64(),
                    ));
                }
            }
            Ok(rows)
        })
    }

    fn assumptions(&self) -> Vec<String> {
        self.assumptions.clone()
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
