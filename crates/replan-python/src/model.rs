//! `model`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use replan_formats::{Program, ProgramError, ProgramFormat};
use replan_question::Purpose;

use crate::asked::{Asked, PROBLEM};
use crate::errors::InputError;
use crate::keywords::Keywords;
use crate::worker::{self, Interrupt};

/// Writes the program to `output`, and returns each site's id with the name of its variable.
#[pyfunction]
pub fn model(
    keywords: Bound<'_, PyDict>,
    output: PathBuf,
) -> PyResult<(Vec<(String, String)>, Interrupt)> {
    let (py, keywords) = (keywords.py(), Keywords(keywords));
    let refused = |error: ProgramError| InputError::new_err(error.to_string());
    let format = ProgramFormat::of_path(&output).map_err(refused)?;
    let mut asked = Asked::new(&keywords, PROBLEM, &[])?;
    keywords.finish("model")?;
    worker::run(py, None, move |_| {
        let problem = asked.question(Purpose::Solve)?.problem;
        let program = Program::new(&problem).map_err(refused)?;
        let written = File::create(&output)
            .map(BufWriter::new)
            .and_then(|mut out| {
                program.write(&mut out, format)?;
                out.flush()
            });
        written.map_err(|why| {
            InputError::new_err(format!("cannot write {}: {why}", output.display()))
        })?;
        let network = problem.network();
        let names = |site| {
            (
                network.names().id(site).into(),
                program.variable_of(site).into(),
            )
        };
        Ok(network.sites().map(names).collect())
    })
}
