//! A text or an array, on its way to a reader.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use replan_formats::{Format, Source};
use replan_question::QuestionError;

/// A copy of a buffer of doubles, row by row. Python code may change the original at any time.
#[derive(FromPyObject)]
pub struct Floats(#[pyo3(from_py_with = copy_of)] pub Vec<f64>);

fn copy_of(buffer: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    match buffer.len()? {
        // An empty buffer need not be aligned.
        0 => Ok(Vec::new()),
        _ => PyBuffer::get(buffer)?.to_vec(buffer.py()),
    }
}

/// Each begins with the name that messages call it by.
#[derive(FromPyObject)]
pub enum Input {
    Text(String, String),
    Matrix(String, Vec<String>, Vec<String>, Floats),
}

impl Input {
    pub fn open(self) -> Result<Source, QuestionError> {
        Ok(match self {
            Self::Text(name, text) => Source::from_bytes(name, text),
            Self::Matrix(name, rows, columns, cells) => {
                Source::from_matrix(name, rows, columns, &cells.0)?
            }
        })
    }
}

#[pyfunction]
pub fn format_of_header(names: Vec<String>) -> Option<&'static str> {
    Format::of_header(&names).map(Format::name)
}
