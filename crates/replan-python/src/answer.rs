//! `solve`, `sweep` and `cost`, and the views of what they find.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use replan::{Options, Placement, RuleCost, Solution, Sweep};

use replan_question::{Purpose, Question};
use replan_report::Report;

use crate::asked::{Asked, PROBLEM, SEARCH};
use crate::errors::{InfeasibleError, bad_input, with_conflict};
use crate::keywords::Keywords;
use crate::progress::Watcher;
use crate::worker::{self, Interrupt, guarded};

enum Found {
    Solved(Solution, Option<Vec<RuleCost>>),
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
    let asked = Asked::new(&keywords, SEARCH, &["unit", "explain"])?;
    let explains = asked.words("explain") == ["true"];
    search(
        asked,
        keywords,
        ("solve", Purpose::Solve),
        move |question, options| match explains {
            true => {
                (question.explain(options)).map(|(best, costs)| Found::Solved(best, Some(costs)))
            }
            false => question
                .solve(options)
                .map(|best| Found::Solved(best, None)),
        },
    )
}

#[pyfunction]
pub fn sweep(keywords: Bound<'_, PyDict>) -> PyResult<(Answer, Interrupt)> {
    let keywords = Keywords(keywords);
    let asked = Asked::new(&keywords, SEARCH, &["unit"])?;
    search(
        asked,
        keywords,
        ("sweep", Purpose::Sweep),
        |question, options| question.sweep(options).map(Found::Swept),
    )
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
            Found::Solved(best, _) => &best.placement,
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
            Found::Solved(best, None) => Report::of_solution(problem, best),
            Found::Solved(best, Some(costs)) => {
                Report::of_solution(problem, best).with_rule_costs(costs, str::to_owned)
            }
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
            Found::Solved(best, _) => self.question.warnings(&best.placement),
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

    /// The answer of a sweep for one count, if that has a placement.
    fn at_count(&self, count: usize) -> Option<Self> {
        let Found::Swept(sweep) = &self.found else {
            return None;
        };
        let (best, _) = sweep
            .counts
            .iter()
            .find(|it| it.count == count)?
            .result
            .as_ref()
            .ok()?;
        let (question, found) = (
            Arc::clone(&self.question),
            Found::Solved(best.clone(), None),
        );
        Some(Self { question, found })
    }
}
