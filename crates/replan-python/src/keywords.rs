//! From keywords to a [`Spec`]. Sites are ids by now, and each option is the words of its uses.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::Path;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use replan::Decimal;
use replan_formats::SiteValues;
use replan_question::{Group, Key, Spec};

use crate::errors::{InputError, bad_input, spell};
use crate::input::Floats;

/// Each option's name and the shape of its value, by which Python converts it.
#[pyfunction]
pub fn shapes() -> Vec<(String, String)> {
    let names = |key: &'static Key| [key.in_plan()].into_iter().chain(key.alias);
    let shape = |key: &'static Key| {
        names(key).map(move |name| (name.replace('-', "_"), format!("{:?}", key.shape)))
    };
    Key::all().iter().flat_map(shape).collect()
}

/// The keywords that nothing has taken yet.
pub struct Keywords<'py>(pub Bound<'py, PyDict>);

fn invalid(name: &str, cause: impl Display) -> PyErr {
    InputError::new_err(format!("{}: {cause}", spell(name)))
}

impl<'py> Keywords<'py> {
    /// `None` if it is absent, or is Python's `None`.
    pub fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)? else {
            return Ok(None);
        };
        self.0.del_item(name)?;
        value.extract().map_err(|error: T::Error| {
            let error: PyErr = error.into();
            PyTypeError::new_err(format!("{}: {}", spell(name), error.value(value.py())))
        })
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.take(name)?.unwrap_or_default())
    }

    /// Refuses a keyword that is left.
    pub fn finish(self, function: &str) -> PyResult<()> {
        self.0.keys().iter().next().map_or(Ok(()), |name| {
            let message = format!("{function}() got an unexpected keyword argument '{name}'");
            Err(PyTypeError::new_err(message))
        })
    }

    pub fn count(&self, name: &str, least: usize) -> PyResult<Option<usize>> {
        let check = |count: i64| {
            let allowed = usize::try_from(count).ok().filter(|&count| count >= least);
            allowed.ok_or_else(|| invalid(name, format!("it must be at least {least}")))
        };
        self.take(name)?.map(check).transpose()
    }

    /// The options of `groups` and those called `others`, in place of the plan's.
    pub fn spec(&self, plan: Option<&Path>, groups: &[Group], others: &[&str]) -> PyResult<Spec> {
        let plan = plan.map(Spec::open).transpose();
        let (mut spec, mut own) = (
            plan.map_err(bad_input)?.unwrap_or_default(),
            Spec::default(),
        );
        let is_taken = |key: &&Key| groups.contains(&key.group) || others.contains(&key.name);
        for key in Key::all().iter().filter(is_taken) {
            for name in [key.name].into_iter().chain(key.alias) {
                let uses: Option<Vec<Vec<OsString>>> = self.take(&name.replace('-', "_"))?;
                // An empty value lifts the plan's.
                uses.iter().for_each(|_| spec.remove(key.name));
                (uses.into_iter().flatten())
                    .try_for_each(|words| own.add(key.name, words))
                    .map_err(bad_input)?;
            }
        }
        spec.replace(own);
        Ok(spec)
    }

    /// The sites' own values of the option `name`, which Python gives by id or in order.
    pub fn values(&self, name: &str) -> PyResult<Option<SiteValues>> {
        let given = self.take::<(Option<Vec<String>>, Floats)>(&format!("{name}_values"))?;
        let Some((ids, Floats(floats))) = given else {
            return Ok(None);
        };
        let exact = |(at, value): (usize, f64)| {
            let site = || ids.iter().find_map(|ids| ids.get(at));
            let place = || site().map_or(format!("position {at}"), |id| format!("site {id:?}"));
            let exact = (!value.is_nan())
                .then(|| Decimal::from_f64(value))
                .transpose();
            exact.map_err(|why| invalid(name, format!("{value:?}, at {}, {why}", place())))
        };
        let values: Vec<_> = floats
            .into_iter()
            .enumerate()
            .map(exact)
            .collect::<PyResult<_>>()?;
        Ok(Some(match ids {
            Some(ids) => SiteValues::Named(
                ids.into_iter()
                    .zip(values)
                    .filter_map(|(id, value)| Some((id, value?)))
                    .collect(),
            ),
            None => SiteValues::Listed(values),
        }))
    }
}
