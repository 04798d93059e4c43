//! The input flags, and reading what they name.

use std::path::{Path, PathBuf};

use anyhow::Result;
use replan_formats::{Loaded, ReadOptions, Topology};
use replan_question::{Group, Purpose, Question, QuestionError, Request, Sheets};

use crate::context::Context;
use crate::flags::keys::flags_of;
use crate::flags::plan::Stated;

/// The network and its workload.
pub struct InputArgs {
    pub network: PathBuf,
    stated: &'static Stated,
}

flags_of!(
    InputArgs,
    "Input",
    [Group::Network, Group::Input, Group::File],
    InputArgs::new
);

/// A network of which only the links matter.
pub struct FileArgs(pub InputArgs);

flags_of!(FileArgs, "Input", [Group::Network, Group::File], |stated| {
    FileArgs(InputArgs::new(stated))
});

impl FileArgs {
    pub fn load(&self) -> Result<Topology> {
        let (stated, _span) = (self.0.stated, tracing::info_span!("reading").entered());
        let topology = stated.settings.clone().load_topology()?;
        stated.save(|spec| spec.decide(&topology.assumptions))?;
        Ok(topology)
    }
}

impl InputArgs {
    fn new(stated: &'static Stated) -> Self {
        let network = stated
            .spec
            .uses("network")
            .concat()
            .pop()
            .unwrap_or_default()
            .into();
        Self { network, stated }
    }

    /// Every file that is read for the question, its plan included.
    pub fn paths(&self) -> Vec<&Path> {
        let mut paths = self.stated.settings.paths();
        paths.extend(self.stated.plan.as_deref());
        paths
    }

    pub fn options(&self) -> Result<ReadOptions> {
        Ok(self.stated.settings.reading.clone())
    }

    /// Reads the input, and prints nothing. Other flags have a use for `other_attributes`.
    pub fn load(&self, other_attributes: Vec<String>) -> Result<Loaded> {
        self.load_with(other_attributes, &mut self.sheets(), Sheets::finish)
    }

    pub fn sheets(&self) -> Sheets {
        Sheets::new(&self.stated.settings.sheets)
    }

    /// As [`load`](Self::load), with `check` to judge the `sheets` that are left for other files.
    pub fn load_with(
        &self,
        other_attributes: Vec<String>,
        sheets: &mut Sheets,
        check: fn(&Sheets) -> Result<(), QuestionError>,
    ) -> Result<Loaded> {
        let _span = tracing::info_span!("reading").entered();
        let mut settings = self.stated.settings.clone();
        settings.reading.other_attributes.extend(other_attributes);
        let loaded = settings.load_with(sheets, check)?;
        self.stated.save(|spec| spec.settle(&loaded))?;
        Ok(loaded)
    }

    /// Reads the input, prints what is assumed, and puts `request` to it.
    pub fn ask(&self, context: &Context, request: &Request, purpose: Purpose) -> Result<Question> {
        let loaded = self.load(request.attributes())?;
        // An assumption may be why the request fails, so these come first.
        context.tell_assumptions(request, &loaded, purpose);
        Ok(Question::new(loaded, request, purpose)?)
    }
}
