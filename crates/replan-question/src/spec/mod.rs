//! A question as the options that a user gives, whether as flags, in a plan or as keywords.

mod key;
mod keys;
mod parse;
mod paths;
mod plan;
mod rows;
mod settings;
mod value;

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};

use replan_formats::{Assumption, Loaded};

use self::key::Words;
pub use self::key::{Group, Key, Shape};
pub(crate) use self::plan::unknown;
pub use self::settings::{Input, Settings};
use crate::{Purpose, Question, QuestionError, Sheets};

/// The words of each use of one option.
type Uses = Vec<Vec<OsString>>;

/// Options with their values, as a user states them. [`Key::all`] lists those there are.
///
/// Through serde it is a map with a plan's keys and values.
///
/// ```
/// use replan_question::{Purpose, Spec};
///
/// let plan = "network = 'links.csv'\nsites = 'sites.csv'\nmax = 3";
/// let mut spec = Spec::from_plan(plan, "data/plan.toml")?;
/// spec.replace(Spec::default().with("exactly", ["1"])?);
/// let solution = spec.question(Purpose::Solve)?.solve(&spec.settings()?.search)?;
/// assert_eq!(solution.placement.replicas.len(), 1);
/// assert!(spec.to_plan("data/copy.toml")?.contains("network = \"links.csv\""));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spec(BTreeMap<&'static str, Uses>);

impl Spec {
    /// Adds one use of the option `name`, with the words that follow its flag. A switch takes `true`
    /// or `false`.
    pub fn add(
        &mut self,
        name: &str,
        words: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> Result<(), QuestionError> {
        let key = Key::named(name).ok_or_else(|| QuestionError::UnknownOption(name.to_owned()))?;
        let words = words.into_iter().map(|word| word.as_ref().to_owned());
        (self.add_use(key, words.collect())).map_err(|cause| QuestionError::Value(key.name, cause))
    }

    /// As [`add`](Self::add), for a chain of calls.
    pub fn with(
        mut self,
        name: &str,
        words: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> Result<Self, QuestionError> {
        self.add(name, words).map(|()| self)
    }

    fn add_use(&mut self, key: &'static Key, words: Vec<OsString>) -> Result<(), String> {
        key.check(&words)?;
        if !key.shape.repeats() && self.0.contains_key(key.name) {
            return Err("it is given twice".into());
        }
        self.0.entry(key.name).or_default().push(words);
        Ok(())
    }

    /// Takes the option `name` out.
    pub fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// The words of each use of the option `name`.
    pub fn uses(&self, name: &str) -> &[Vec<OsString>] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// Each option that is given, in the order of [`Key::all`]. A switch that is off does not count.
    pub fn keys(&self) -> impl Iterator<Item = &'static Key> {
        let is_off = |key: &Key| key.shape == Shape::Switch && self.uses(key.name) == [["false"]];
        (Key::all().iter()).filter(move |key| self.0.contains_key(key.name) && !is_off(key))
    }

    /// Puts each option of `other` in place of its own, and of any that cannot be given with it.
    pub fn replace(&mut self, other: Self) {
        for key in other.keys() {
            let rivals = Key::all().iter().filter(|it| it.is_rival_of(key));
            rivals.for_each(|rival| self.remove(rival.name));
        }
        self.0.extend(other.0);
    }

    /// Adds the options under which the guesses among `assumptions` are none. It fails if one option
    /// would need two values.
    pub fn decide(&mut self, assumptions: &[Assumption]) -> Result<(), QuestionError> {
        let mut decided = BTreeMap::new();
        for guess in assumptions.iter().flat_map(|it| &it.guesses) {
            let (name, value) = (guess.option, &guess.value);
            match decided.get(name) {
                // Each table takes its own from a list of columns.
                Some(&other) if other != value && !matches!(name, "id" | "xy") => {
                    let cause = format!(
                        "the input was read as both {other:?} and {value:?}, and a plan holds only one"
                    );
                    return Err(QuestionError::Value(name, cause));
                }

                _ if self
                    .uses(name)
                    .iter()
                    .any(|words| *words == [value.as_str()]) => {}
                _ => {
                    self.0
                        .retain(|&held, uses| held != name || uses != &[["false"]]);
                    self.add(name, [value])?;
                    decided.insert(name, value);
                }
            }
        }
        Ok(())
    }

    /// As [`decide`](Self::decide) for the guesses that gave `loaded`. An option applies to every
    /// file, so files that can be read again are, and it fails unless they come out the same.
    pub fn settle(&mut self, loaded: &Loaded) -> Result<(), QuestionError> {
        let mut guesses = loaded.assumptions.clone();
        loop {
            let before = self.clone();
            self.decide(&guesses)?;
            let settings = self.settings()?;
            let Some(added) = self
                .keys()
                .find(|key| self.uses(key.name) != before.uses(key.name))
            else {
                return Ok(());
            };
            if settings.network.is_none() || !settings.paths().iter().all(|path| path.is_file()) {
                return Ok(());
            }
            let mut sheets = Sheets::new(&settings.sheets);
            let again = settings.load_with(&mut sheets, |_| Ok(()));
            let numbers = |it: &Loaded| (it.network.links().to_vec(), it.workload.clone());
            let cause = match again {
                Ok(again) if numbers(&again) == numbers(loaded) => {
                    guesses = again.assumptions;
                    continue;
                }
                Ok(_) => "the numbers come out differently".to_owned(),
                Err(error) => error.to_string(),
            };
            let cause = format!("no plan can hold the guesses, since with them as keys {cause}");
            return Err(QuestionError::Value(added.name, cause));
        }
    }

    /// The options in the libraries' types.
    pub fn settings(&self) -> Result<Settings, QuestionError> {
        let mut settings = Settings::default();
        for key in self.keys() {
            if self.keys().any(|other| key.excludes.contains(&other.name)) {
                return Err(QuestionError::Excluded(key.name, key.excludes));
            }
            for words in self.uses(key.name) {
                (key.set)(&mut settings, Words(words))
                    .map_err(|cause| QuestionError::Value(key.name, cause))?;
            }
        }
        let (pairs, []) = settings.axes.as_chunks() else {
            let cause = "it takes two columns, with a comma between them";
            return Err(QuestionError::Value("xy", cause.into()));
        };
        settings.reading.xy = pairs.to_vec();
        Ok(settings)
    }

    /// Reads the files that it names, and puts its constraints to them.
    pub fn question(&self, purpose: Purpose) -> Result<Question, QuestionError> {
        let settings = self.settings()?;
        let request = settings.request.clone();
        Question::new(settings.load()?, &request, purpose)
    }
}
