//! `replan._native`, the Rust half of the Python package.
//!
//! It only converts: `python/replan/` turns a caller's objects into names, text and buffers, and
//! every decision is made in `replan-formats` and `replan-question`.
#![cfg(feature = "extension")]

mod answer;
mod asked;
mod catalogue;
mod decompose;
mod errors;
mod input;
mod keywords;
mod model;
mod progress;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::{Answer, cost, solve, sweep};
    #[pymodule_export]
    use crate::catalogue::{Placed, batch, pack};
    #[pymodule_export]
    use crate::decompose::decompose;
    #[pymodule_export]
    use crate::input::format_of_header;
    #[pymodule_export]
    use crate::keywords::shapes;
    #[pymodule_export]
    use crate::model::model;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
