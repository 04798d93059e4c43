//! What `batch` and `pack` share: the flags of a catalogue on a network, and reading them.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use replan_formats::{Loaded, ObjectsFormat};
use replan_question::{Purpose, Sheets};

use super::catalogue::Catalogue;
use crate::context::Context;
use crate::files::check_outputs;
use crate::flags::{ConstraintArgs, SearchArgs};
use crate::input::InputArgs;

#[derive(clap::Args)]
pub struct CatalogueArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// JSON Lines, or a table of object,site,reads,writes,size; "-" reads standard input
    #[arg(help_heading = None)]
    pub objects: PathBuf,
    /// The format of OBJECTS, if their content should not decide
    #[arg(
        long,
        value_name = "NAME",
        hide_short_help = true,
        help_heading = "Input"
    )]
    objects_format: Option<FormatName>,
    #[command(flatten)]
    pub constraints: ConstraintArgs,
    #[command(flatten)]
    pub search: SearchArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// One JSON object on each line
    Jsonl,
    /// One row for each site of each object
    #[value(alias = "csv")]
    Table,
}

impl CatalogueArgs {
    /// Every file that is read.
    pub fn paths(&self) -> Vec<&Path> {
        let mut inputs = self.input.paths();
        inputs.push(&self.objects);
        inputs.extend(self.search.decomposition.as_deref());
        inputs
    }

    /// The command also reads `other`.
    pub fn check_paths<'a>(
        &self,
        outputs: impl Iterator<Item = &'a PathBuf>,
        other: Option<&Path>,
    ) -> Result<()> {
        let inputs = Vec::from_iter(self.paths().into_iter().chain(other));
        let from_stdin = inputs.iter().filter(|&&path| path == "-").count();
        ensure!(from_stdin <= 1, "only one input can be standard input");
        check_outputs(&outputs.map(PathBuf::as_path).collect::<Vec<_>>(), &inputs)
    }

    /// Reads the network, whose own reads and writes play no part, and says what is assumed. Returns that
    /// too, and the sheets that are left. The command has a use for `attributes`.
    pub fn load(
        &self,
        context: &Context,
        mut attributes: Vec<String>,
        output: Option<&Path>,
    ) -> Result<(Loaded, Vec<String>, Sheets)> {
        let (mut sheets, request) = (self.input.sheets(), self.constraints.request());
        attributes.extend(request.attributes());
        let loaded = self.input.load_with(attributes, &mut sheets, |_| Ok(()))?;
        let notes = request.assumptions(&loaded, Purpose::Batch);
        context.tell_assumptions(&request, &loaded, Purpose::Batch);
        let given = self.input.options()?;
        if (given.reads, given.writes) != Default::default() {
            context.warn("--reads and --writes are not used: each object has its own");
        }
        if (output.and_then(Path::extension))
            .is_some_and(|x| x == "csv" || x == "tsv" || x == "txt")
        {
            context.note("--output writes JSON Lines, whatever the file is called");
        }
        Ok((loaded, notes, sheets))
    }

    pub fn open(&self, context: &Context, loaded: &Loaded, sheets: Sheets) -> Result<Catalogue> {
        let format = self.objects_format.map(|name| match name {
            FormatName::Jsonl => ObjectsFormat::JsonLines,
            FormatName::Table => ObjectsFormat::Table,
        });
        let reading = self.input.options()?;
        Catalogue::open(
            context,
            &self.objects,
            format,
            &loaded.network,
            &reading,
            sheets,
        )
    }
}
