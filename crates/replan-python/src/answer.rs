//! `solve`, `sweep` and `cost`, and the views of what they find.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use replan::{Options, Placement, Problem, Rule, Solution, Sweep};
use replan_question::{Frontier, Group, Over, Purpose, Question};
use replan_report::Report;

use crate::asked::{Asked, PROBLEM, SEARCH};
use crate::errors::{InfeasibleError, bad_input, with_conflict};
use crate::keywords::Keywords;
use crate::progress::Watcher;
use crate::worker::{self, Interrupt, guarded};

enum Found {
    Solved(Box<replan_question::Answer>),
    /// One placement among several, and the problem that priced it.
    One(Box<(Problem, Solution)>),
    Frontier(Frontier),
    Swept(Sweep),
    Priced(Placement),
}

/// A question with what was found.
#[pyclass(frozen, module = "replan._native")]
pub struct Answer {
    question: Arc<Question>,
    found: Found,
}

#[pyfunction]
pub fn solve(keywords: Bound<'_, PyDict>) -> PyResult<(Answer, Interrupt)> {
    let keywords = Keywords(keywords);
    let asked = Asked::new(
        &keywords,
        &[SEARCH, &[Group::Objective, Group::Solve]].concat(),
        &["unit"],
    )?;
    let extras = asked.settings.extras;
    search(
        asked,
        keywords,
        ("solve", Purpose::Solve),
        move |question, options| {
            question
                .answer(extras, options)
                .map(|answer| Found::Solved(answer.into()))
        },
    )
}

#[pyfunction]
pub fn sweep(keywords: Bound<'_, PyDict>) -> PyResult<(Answer, Interrupt)> {
    let keywords = Keywords(keywords);
    let asked = Asked::new(&keywords, &[SEARCH, &[Group::Sweep]].concat(), &["unit"])?;
    match asked.settings.over {
        Over::Count => search(
            asked,
            keywords,
            ("sweep", Purpose::Sweep),
            |question, options| question.sweep(options).map(Found::Swept),
        ),
        Over::Distance => search(
            asked,
            keywords,
            ("sweep", Purpose::Solve),
            |question, options| question.frontier(options).map(Found::Frontier),
        ),
    }
}

#[pyfunction]
pub fn cost(keywords: Bound<'_, PyDict>) -> PyResult<(Answer, Interrupt)> {
    let (py, keywords) = (keywords.py(), Keywords(keywords));
    let mut asked = Asked::new(&keywords, PROBLEM, &["unit", "replicas"])?;
    keywords.finish("cost")?;
    let replicas = asked.words("replicas");
    if replicas.is_empty() {
        return Err(PyTypeError::new_err("cost() needs `replicas`"));
    }
    worker::run(py, None, move |_| {
        let mut question = asked.question(Purpose::Price)?;
        let replicas = question.replicas(&replicas).map_err(bad_input)?;
        let placement = question.price(&replicas);
        let found =
            Found::Priced(placement.map_err(|why| InfeasibleError::new_err(why.to_string()))?);
        Ok(Answer {
            question: question.into(),
            found,
        })
    })
}

fn search(
    mut asked: Asked,
    keywords: Keywords<'_>,
    (function, purpose): (&str, Purpose),
    find: impl FnOnce(&Question, &Options) -> Result<Found, replan::SolveError> + Send + 'static,
) -> PyResult<(Answer, Interrupt)> {
    let (py, started, mut options) = (keywords.0.py(), Instant::now(), asked.options());
    let watcher = Watcher::new(keywords.take("progress")?, &mut options);
    keywords.finish(function)?;
    worker::run_watched(py, options.threads, &|| watcher.tell(), move |interrupt| {
        let question = asked.question(purpose)?;
        let decomposition = asked
            .settings
            .load_decomposition(question.problem.network());
        options.decomposition = decomposition.map_err(bad_input)?;
        options.time_limit = options
            .time_limit
            .map(|limit| limit.saturating_sub(started.elapsed()));
        let (mut options, began) = (options.with_interrupt(interrupt), Instant::now());
        let found = find(&question, &options).map_err(|error| {
            options.time_limit = (options.time_limit).map(|it| it.saturating_sub(began.elapsed()));
            with_conflict(error, &question.problem, &options)
        })?;
        Ok(Answer {
            question: question.into(),
            found,
        })
    })
}

impl Answer {
    /// Of a sweep, the cheapest.
    fn placement(&self) -> &Placement {
        match &self.found {
            Found::Solved(answer) => &answer.solution.placement,
            Found::One(one) => &one.1.placement,
            Found::Frontier(frontier) => &frontier.points[0].solution.placement,
            Found::Swept(sweep) => &sweep.cheapest().0.placement,
            Found::Priced(placement) => placement,
        }
    }

    fn view(
        &self,
        py: Python<'_>,
        write: impl FnOnce(Report<'_>, &mut Vec<u8>) -> io::Result<()> + Send,
    ) -> PyResult<String> {
        let problem = &self.question.problem;
        let report = || match &self.found {
            Found::Solved(answer) => answer.report(&Options::default(), str::to_owned),
            Found::One(one) => Report::of_solution(&one.0, &one.1),
            Found::Frontier(frontier) => Report::of_frontier(problem, frontier),
            Found::Swept(sweep) => Report::of_sweep(problem, sweep),
            Found::Priced(placement) => Report::of_placement(problem, placement),
        };
        let mut text = Vec::new();
        py.detach(|| guarded(|| Ok(write(self.question.annotate(report()), &mut text)?)))?;
        Ok(String::from_utf8(text)?)
    }
}

#[pymethods]
impl Answer {
    fn json(&self, py: Python<'_>) -> PyResult<String> {
        self.view(py, |report, out| report.write_json(out))
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        self.view(py, |report, out| report.write_text(out, false))
    }

    fn html(&self, py: Python<'_>, title: &str) -> PyResult<String> {
        self.view(py, |report, out| report.write_html(out, title))
    }

    /// The lines on the parts of the input that nothing was taken from.
    fn asides(&self) -> Vec<String> {
        self.question.asides.clone()
    }

    fn warnings(&self) -> Vec<String> {
        let of_answer = match &self.found {
            Found::Solved(_) | Found::One(_) | Found::Frontier(_) => {
                self.question.warnings(self.placement())
            }
            Found::Swept(sweep) => self.question.sweep_warnings(sweep),
            Found::Priced(_) => Vec::new(),
        };
        [self.question.doubts.clone(), of_answer].concat()
    }

    /// A site, its replica, their distance, and the load that this replica takes of the site's.
    fn services(&self) -> Vec<(&str, &str, f64, f64)> {
        let (problem, names) = (
            &self.question.problem,
            self.question.problem.network().names(),
        );
        let rows = self
            .placement()
            .services()
            // A name that a client and a candidate share means the client here.
            .filter(|service| problem.network().as_client(service.0) == service.0)
            .map(|(site, replica, distance, share)| {
                let load = share.unwrap_or_else(|| problem.load(site));
                (
                    names.id(site),
                    names.id(replica),
                    distance.to_f64(),
                    load.to_f64(),
                )
            });
        rows.collect()
    }

    /// The placement at this position among those of a sweep or the alternatives, if there is one.
    fn at(&self, position: usize) -> Option<Self> {
        let problem = &self.question.problem;
        let (problem, solution) = match &self.found {
            Found::Swept(sweep) => (
                problem.clone(),
                &sweep.counts.get(position)?.result.as_ref().ok()?.0,
            ),
            Found::Solved(answer) => (
                answer.problem.clone(),
                answer.alternatives.as_ref()?.solutions.get(position)?,
            ),
            Found::Frontier(frontier) => {
                let point = frontier.points.get(position)?;
                let rules = problem
                    .constraints()
                    .clone()
                    .with(Rule::MaxDistance(point.max_distance));
                (problem.relaxed_to(rules), &point.solution)
            }
            Found::One(_) | Found::Priced(_) => return None,
        };
        let (question, found) = (
            Arc::clone(&self.question),
            Found::One((problem, solution.clone()).into()),
        );
        Some(Self { question, found })
    }
}
