//! From keywords to the libraries' options. Sites are ids by now, and exact numbers are text.

use std::fmt::Display;
use std::time::Duration;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use replan::{Decimal, DecimalError, Options};
use replan_formats::{Amount, Format, Lengths, ReadOptions, RuleOption, SiteValues};
use replan_question::{Choice, Request, Sheets};

use crate::errors::{InputError, spell};
use crate::input::Floats;

/// The command's defaults.
const SECONDS: f64 = 60.0;
const BYTES: usize = 1700 << 20;
const MOST_THREADS: usize = 1024;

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

    fn parsed<T>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> PyResult<Option<T>> {
        let parse =
            |text: String| parse(&text).map_err(|why| invalid(name, format!("{text:?} {why}")));
        self.take(name)?.map(parse).transpose()
    }

    fn decimal(&self, name: &str) -> PyResult<Option<Decimal>> {
        self.parsed(name, |text| {
            text.parse().map_err(|why: DecimalError| why.to_string())
        })
    }

    fn choice<T: Choice>(&self, name: &str) -> PyResult<Option<T>> {
        self.parsed(name, |word| {
            T::named(word).ok_or_else(|| none_of(T::WORDS.iter().map(|it| it.0)))
        })
    }

    pub fn count(&self, name: &str, least: usize) -> PyResult<Option<usize>> {
        let check = |count: i64| {
            let allowed = usize::try_from(count).ok().filter(|&count| count >= least);
            allowed.ok_or_else(|| invalid(name, format!("it must be at least {least}")))
        };
        self.take(name)?.map(check).transpose()
    }

    /// Python gives an attribute, a number, and values by id or in order; each may be `None`.
    fn amount(&self, name: &str) -> PyResult<Amount> {
        type Given = (
            Option<String>,
            Option<String>,
            Option<Vec<String>>,
            Option<Floats>,
        );
        let (attribute, number, ids, floats): Given = self.take(name)?.unwrap_or_default();
        let mut amount = Amount::default();
        amount.attribute = attribute;
        let parse = |text: String| {
            text.parse()
                .map_err(|why| invalid(name, format!("{text} {why}")))
        };
        amount.number = number.map(parse).transpose()?;
        let Some(Floats(floats)) = floats else {
            return Ok(amount);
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
        amount.values = Some(match ids {
            Some(ids) => SiteValues::Named(
                ids.into_iter()
                    .zip(values)
                    .filter_map(|(id, value)| Some((id, value?)))
                    .collect(),
            ),
            None => SiteValues::Listed(values),
        });
        Ok(amount)
    }

    /// The options that apply even where only the links matter.
    pub fn file_options(&self) -> PyResult<(ReadOptions, Sheets)> {
        let mut options = ReadOptions::default();
        let formats = || none_of(Format::ALL.iter().map(|format| format.name()));
        options.format =
            self.parsed("format", |name| Format::from_name(name).ok_or_else(formats))?;
        let ends: Option<Vec<String>> = self.take("ends")?;
        options.ends = ends
            .map(TryInto::try_into)
            .transpose()
            .map_err(|_| invalid("ends", "it takes two columns"))?;
        options.zeros = self.choice("zeros")?;
        options.encoding = self.take("encoding")?;
        options.largest_component = self.flag("largest_component")?;
        let sheets: Vec<String> = self.take("sheet")?.unwrap_or_default();
        Ok((options, Sheets::new(&sheets)))
    }

    /// All but the latency.
    pub fn read_options(&self) -> PyResult<(ReadOptions, Sheets)> {
        let (mut options, sheets) = self.file_options()?;
        options.missing_length = self.decimal("missing_length")?;
        options.lengths = match (self.take::<String>("length")?, self.flag("hops")?) {
            (None, false) => Lengths::Auto,
            (Some(name), false) => Lengths::named(&name),
            (None, true) if options.missing_length.is_none() => Lengths::Hops,
            (_, true) => {
                return Err(invalid(
                    "hops",
                    "it cannot be given with `length` or `missing_length`",
                ));
            }
        };
        options.routing = self.choice("routing")?;
        options.round = self.choice("round")?;
        options.coordinates = self.choice("coordinates")?;
        options.parallel = self.choice("parallel")?;
        options.directions = self.choice("directions")?;
        options.decimal_mark = self.choice("decimal_mark")?;
        options.write_policy = self.choice("write_policy")?;
        options.reads = self.amount("reads")?;
        options.writes = self.amount("writes")?;
        options.storage = self.amount("storage")?;
        Ok((options, sheets))
    }

    pub fn request(&self) -> PyResult<Request> {
        let mut request = Request::default();
        request.spell = Some(spell);
        request.min = self.count("min", 0)?;
        request.max = self.count("max", 1)?;
        request.exactly = self.count("exactly", 1)?;
        request.require = self.take("require")?.unwrap_or_default();
        request.forbid = self.take("forbid")?.unwrap_or_default();
        request.max_distance = match (self.decimal("max_distance")?, self.decimal("max_latency")?) {
            (Some(_), Some(_)) => {
                return Err(invalid(
                    "max_latency",
                    "it is another name for `max_distance`",
                ));
            }
            (distance, latency) => distance.or(latency),
        };
        for &option in RuleOption::ALL {
            let uses: Vec<Vec<String>> = self.take(option.name())?.unwrap_or_default();
            request
                .rules
                .extend(uses.into_iter().map(|values| (option, values)));
        }
        Ok(request)
    }

    /// The limits on time, memory and threads.
    pub fn limits(&self) -> PyResult<Options> {
        let mut options = Options::default();
        let is_given = self.0.contains("time_limit")?;
        options.time_limit = match self.take("time_limit")?.or((!is_given).then_some(SECONDS)) {
            Some(seconds @ 0.0..) => Duration::try_from_secs_f64(seconds).ok(),
            Some(_) => {
                return Err(invalid(
                    "time_limit",
                    "it must be seconds from 0 up, or None",
                ));
            }
            None => None,
        };
        options.memory_limit = Some(self.count("memory_limit", 1_000_000)?.unwrap_or(BYTES));
        options.threads = self.count("threads", 1)?;
        match options.threads > Some(MOST_THREADS) {
            true => Err(invalid(
                "threads",
                format!("it must be at most {MOST_THREADS}"),
            )),
            false => Ok(options),
        }
    }

    /// All but the decomposition.
    pub fn search_options(&self) -> PyResult<Options> {
        let options = self
            .limits()?
            .with_engine(self.choice("engine")?.unwrap_or_default());
        match self.take("gap")?.unwrap_or(0.0) {
            percent @ 0.0..=100.0 => Ok(options.with_gap(percent / 100.0)),
            _ => Err(invalid("gap", "it must be a percentage from 0 to 100")),
        }
    }
}

fn none_of<'a>(words: impl Iterator<Item = &'a str>) -> String {
    format!("is none of {}", Vec::from_iter(words).join(", "))
}
