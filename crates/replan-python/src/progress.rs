//! Telling a Python function how a search goes. The search only leaves its latest state here, and the
//! caller's thread passes that on, so no thread of the search waits for the GIL.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use replan::{Options, Progress};

pub struct Watcher<'py> {
    function: Option<Bound<'py, PyAny>>,
    latest: Arc<Mutex<Option<Progress>>>,
}

impl<'py> Watcher<'py> {
    pub fn new(function: Option<Bound<'py, PyAny>>, options: &mut Options) -> Self {
        let latest = Arc::<Mutex<Option<Progress>>>::default();
        if function.is_some() {
            let slot = Arc::clone(&latest);
            options.progress = Some(Arc::new(move |progress| {
                *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(*progress);
            }));
        }
        Self { function, latest }
    }

    /// Calls the function with the stage, the cost and the bound, if there is news.
    pub fn tell(&self) -> PyResult<()> {
        let news = self
            .latest
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        if let Some((function, it)) = self.function.as_ref().zip(news) {
            let cost = it.best_cost.map(|cost| cost.to_f64());
            function.call1((
                it.stage.to_string(),
                cost,
                it.lower_bound.to_f64(),
                it.count,
            ))?;
        }
        Ok(())
    }
}
