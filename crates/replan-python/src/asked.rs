//! All that makes a question, in a form that can leave the GIL.

use std::path::PathBuf;

use pyo3::prelude::*;
use replan::Options;
use replan_formats::{Loaded, Topology};
use replan_question::{Group, Purpose, Question, QuestionError, Settings, Spec};

use crate::errors::{InputError, bad_input, spell};
use crate::input::Input;
use crate::keywords::Keywords;

/// The command's default.
const BYTES: usize = 1700 << 20;

/// The options of a network with its workload and its rules.
pub const PROBLEM: &[Group] = &[Group::Network, Group::File, Group::Input, Group::Constraint];
/// Those and the options of a search.
pub const SEARCH: &[Group] = &[
    Group::Network,
    Group::File,
    Group::Input,
    Group::Constraint,
    Group::Limit,
    Group::Search,
];

/// The options that can be tables in memory, with their place in the settings.
const TABLES: [(&str, Place); 4] = [
    ("network", |it| &mut it.network),
    ("sites", |it| &mut it.sites),
    ("clients", |it| &mut it.clients),
    ("latency", |it| &mut it.latency),
];
type Place = fn(&mut Settings) -> &mut Option<replan_question::Input>;

pub struct Asked {
    pub spec: Spec,
    pub settings: Settings,
    tables: Vec<(Place, Input)>,
    /// The options whose values are in memory, which no plan can hold.
    in_memory: Vec<&'static str>,
    plan: Option<PathBuf>,
    save_plan: Option<PathBuf>,
}

impl Asked {
    /// Takes the keywords of `groups`, and those called `others`.
    pub fn new(keywords: &Keywords<'_>, groups: &[Group], others: &[&str]) -> PyResult<Self> {
        let plan: Option<PathBuf> = keywords.take("plan")?;
        let mut spec = keywords.spec(plan.as_deref(), groups, others)?;
        let (mut tables, mut in_memory) = (Vec::new(), Vec::new());
        for (name, place) in TABLES {
            if let Some(table) = keywords.take(&format!("{name}_table"))? {
                spec.remove(name);
                tables.push((place, table));
                in_memory.push(name);
            }
        }
        let mut settings = spec.settings().map_err(bad_input)?;
        let reading = &mut settings.reading;
        let amounts = [
            ("reads", &mut reading.reads),
            ("writes", &mut reading.writes),
            ("storage", &mut reading.storage),
        ];
        for (name, amount) in amounts {
            amount.values = keywords.values(name)?;
            in_memory.extend(amount.values.as_ref().map(|_| name));
        }
        // Masks, capacities and the like are attributes of the candidates, which their options then name.
        for name in keywords
            .take::<Vec<String>>("own_attributes")?
            .unwrap_or_default()
        {
            (reading.attributes).extend(keywords.values(&name)?.map(|values| (name, values)));
        }
        settings.request.spell = Some(spell);
        settings.search.memory_limit.get_or_insert(BYTES);
        let save_plan = keywords.take("save_plan")?;
        Ok(Self {
            spec,
            settings,
            tables,
            in_memory,
            plan,
            save_plan,
        })
    }

    /// The words of an option that a function reads for itself.
    pub fn words(&self, name: &str) -> Vec<String> {
        let words = self.spec.uses(name).iter().flatten();
        words
            .map(|word| word.to_string_lossy().into_owned())
            .collect()
    }

    /// All but the decomposition.
    pub fn options(&self) -> Options {
        self.settings.search.clone()
    }

    /// The settings with the tables that are in memory.
    fn sources(&mut self) -> Result<Settings, QuestionError> {
        let mut settings = self.settings.clone();
        for (place, table) in self.tables.drain(..) {
            *place(&mut settings) = Some(replan_question::Input::Source(table.open()?));
        }
        Ok(settings)
    }

    pub fn load(&mut self) -> PyResult<Loaded> {
        let mut loaded = self.sources().and_then(Settings::load).map_err(bad_input)?;
        self.save(|spec| match self.in_memory.is_empty() {
            true => spec.settle(&loaded),
            false => spec.decide(&loaded.assumptions),
        })?;
        loaded.network =
            (self.words("unit").iter()).fold(loaded.network, |it, unit| it.with_unit(unit));
        Ok(loaded)
    }

    pub fn load_topology(&mut self) -> PyResult<Topology> {
        let topology = self
            .sources()
            .and_then(Settings::load_topology)
            .map_err(bad_input)?;
        self.save(|spec| spec.decide(&topology.assumptions))?;
        Ok(topology)
    }

    pub fn question(&mut self, purpose: Purpose) -> PyResult<Question> {
        let mut question =
            Question::new(self.load()?, &self.settings.request, purpose).map_err(bad_input)?;
        if self.save_plan.is_some() && !self.in_memory.is_empty() {
            let names = Vec::from_iter(self.in_memory.iter().map(|name| spell(name))).join(", ");
            (question.assumptions).push(format!(
                "the saved plan lacks what was given from memory: {names}"
            ));
        }
        Ok(question)
    }

    fn save(&self, decide: impl FnOnce(&mut Spec) -> Result<(), QuestionError>) -> PyResult<()> {
        let Some(path) = &self.save_plan else {
            return Ok(());
        };
        let cannot = |why: &dyn std::fmt::Display| {
            InputError::new_err(format!("cannot write {}: {why}", path.display()))
        };
        let mut inputs = self
            .spec
            .paths()
            .into_iter()
            .map(|it| it.1)
            .chain(self.plan.clone());
        if let Ok(real) = path.canonicalize()
            && inputs.any(|input| input.canonicalize().is_ok_and(|it| it == real))
        {
            return Err(cannot(&"it is an input"));
        }
        if let Some((name, _)) = self.settings.reading.attributes.first() {
            return Err(cannot(&format_args!(
                "no plan can hold the {name}; make it a column of `sites`"
            )));
        }
        let mut spec = self.spec.clone();
        let text = decide(&mut spec)
            .and_then(|()| spec.to_plan(path))
            .map_err(bad_input)?;
        std::fs::write(path, text).map_err(|why| cannot(&why))
    }
}
