//! The input flags, and reading what they name.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use replan::{CoordinateSystem, Decimal, WritePolicy};
use replan_formats::{
    Amount, DecimalMark, Directions, Format, Latency, Lengths, Loaded, Parallel, ReadOptions,
    Round, Routing, Zeros,
};
use replan_question::{Choice, Purpose, Question, QuestionError, Request, Sheets};

use crate::context::Context;
use crate::flags::values;

/// The network and its workload.
#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// The network, in any format and perhaps gzipped; "-" reads standard input
    #[arg(help_heading = None)]
    pub network: PathBuf,
    /// A table of site,reads,writes,storage
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
    /// The attribute that holds reads, or a number for sites with none of their own [default: 1]
    #[arg(long, value_name = "X", value_parser = amount, allow_negative_numbers = true)]
    reads: Vec<Amount>,
    /// The attribute that holds writes, or a number for sites with none of their own [default: 0]
    #[arg(long, value_name = "X", value_parser = amount, allow_negative_numbers = true)]
    writes: Vec<Amount>,
    /// A replica's price, in units of traffic × length: an attribute, or a number for sites with none [default: 0]
    #[arg(long, value_name = "X", value_parser = amount, allow_negative_numbers = true)]
    storage: Vec<Amount>,
    /// How a write reaches the replicas [default: tree]
    #[arg(long, value_name = "POLICY", ignore_case = true)]
    #[arg(value_parser = choice::<WritePolicy>())]
    write_policy: Option<WritePolicy>,
    /// The links' attribute that holds lengths; "coordinates" measures them instead
    #[arg(long, value_name = "ATTRIBUTE")]
    length: Option<String>,
    /// Give every link length 1
    #[arg(long, conflicts_with_all = ["length", "missing_length"])]
    hops: bool,
    /// Whether data takes the shortest route, or each link is a final cost [default: shortest; none for rectangles and points]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    #[arg(value_parser = choice::<Routing>())]
    routing: Option<Routing>,
    /// A second measure, which limits on distance are then in: the links' attribute, or a table
    #[arg(long, value_name = "ATTRIBUTE|FILE")]
    latency: Option<String>,
    /// Make whole numbers of lengths that are computed from coordinates
    #[arg(long, value_name = "WAY", ignore_case = true, hide_short_help = true)]
    #[arg(value_parser = choice::<Round>())]
    round: Option<Round>,
    /// Whether coordinates are longitude and latitude, or x and y
    #[arg(long, value_name = "KIND", ignore_case = true)]
    #[arg(value_parser = choice::<CoordinateSystem>())]
    coordinates: Option<CoordinateSystem>,
    /// The length of links that lack the length attribute
    #[arg(long, value_name = "NUMBER", value_parser = values::decimal)]
    #[arg(allow_negative_numbers = true, hide_short_help = true)]
    missing_length: Option<Decimal>,
    /// Which of several links between two sites counts [default: shortest; in pmed, last]
    #[arg(long, value_name = "WHICH", ignore_case = true, hide_short_help = true)]
    #[arg(value_parser = choice::<Parallel>())]
    parallel: Option<Parallel>,
    /// The length of a link whose two directions differ [default: mean]
    #[arg(long, value_name = "WHICH", ignore_case = true, hide_short_help = true)]
    #[arg(value_parser = choice::<Directions>())]
    directions: Option<Directions>,
    /// The decimal mark in tables, where a number such as 1,234 leaves it open
    #[arg(long, value_name = "MARK", ignore_case = true, hide_short_help = true)]
    #[arg(value_parser = choice::<DecimalMark>())]
    decimal_mark: Option<DecimalMark>,
    #[command(flatten)]
    file: FileArgs,
}

/// The input flags that apply even where only the links matter.
#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct FileArgs {
    /// Keep only the component with the most sites
    #[arg(long)]
    largest_component: bool,
    /// The network's format, if its content should not decide
    #[arg(long, value_name = "NAME", value_parser = format(), ignore_case = true)]
    format: Option<Format>,
    /// The two columns that hold a link's ends, by name or position, if the header does not say
    #[arg(long, value_name = "A,B", value_parser = ends, hide_short_help = true)]
    ends: Option<[String; 2]>,
    /// What 0 off a matrix's diagonal means [default: a length, unless the zeros look like gaps]
    #[arg(
        long,
        value_name = "MEANING",
        ignore_case = true,
        hide_short_help = true
    )]
    #[arg(value_parser = choice::<Zeros>())]
    zeros: Option<Zeros>,
    /// The sheet to read in an .xlsx workbook; repeat it for several workbooks
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// The encoding of files that are not Unicode, such as windows-1250
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding: Option<String>,
}

impl FileArgs {
    pub fn sheets(&self) -> Sheets {
        Sheets::new(&self.sheet)
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.ends = self.ends.clone();
        options.zeros = self.zeros;
        options.encoding = self.encoding.clone();
        options.largest_component = self.largest_component;
        options
    }
}

impl InputArgs {
    /// Every file that `read` opens.
    pub fn paths(&self) -> Vec<&Path> {
        let all = [&self.network].into_iter().chain(&self.sites);
        all.map(PathBuf::as_path)
            .chain(self.latency_file())
            .collect()
    }

    fn latency_file(&self) -> Option<&Path> {
        let path = Path::new(self.latency.as_ref()?);
        (path == "-" || (path.exists() && !path.is_dir())).then_some(path)
    }

    pub fn options(&self) -> Result<ReadOptions> {
        let mut options = self.file.options();
        options.lengths = match &self.length {
            None if self.hops => Lengths::Hops,
            None => Lengths::Auto,
            Some(name) => Lengths::named(name),
        };
        options.missing_length = self.missing_length;
        options.routing = self.routing;
        options.round = self.round;
        options.coordinates = self.coordinates;
        options.parallel = self.parallel;
        options.directions = self.directions;
        options.decimal_mark = self.decimal_mark;
        options.reads = combined("--reads", &self.reads)?;
        options.writes = combined("--writes", &self.writes)?;
        options.storage = combined("--storage", &self.storage)?;
        options.write_policy = self.write_policy;
        Ok(options)
    }

    /// Reads the input, and prints nothing. Other flags have a use for `other_attributes`.
    pub fn load(&self, other_attributes: Vec<String>) -> Result<Loaded> {
        self.load_with(other_attributes, &mut self.sheets(), Sheets::finish)
    }

    pub fn sheets(&self) -> Sheets {
        self.file.sheets()
    }

    /// As [`load`](Self::load), with `check` to judge the `sheets` that are left for other files.
    pub fn load_with(
        &self,
        other_attributes: Vec<String>,
        sheets: &mut Sheets,
        check: fn(&Sheets) -> Result<(), QuestionError>,
    ) -> Result<Loaded> {
        let mut options = self.options()?;
        options.other_attributes = other_attributes;
        if self.paths().iter().filter(|&&path| path == "-").count() > 1 {
            bail!("only one of NETWORK, --sites and --latency can be standard input");
        }
        let _span = tracing::info_span!("reading").entered();
        let network = sheets.open(&self.network)?;
        let sites = self
            .sites
            .as_ref()
            .map(|path| sheets.open(path))
            .transpose()?;
        options.latency = match self.latency_file() {
            Some(path) => Some(Latency::Table(sheets.open(path)?)),
            None => self.latency.clone().map(Latency::Attribute),
        };
        check(sheets)?;
        Ok(replan_formats::read(network, sites, &options)?)
    }

    /// Reads the input, prints what is assumed, and puts `request` to it.
    pub fn ask(&self, context: &Context, request: &Request, purpose: Purpose) -> Result<Question> {
        let loaded = self.load(request.attributes())?;
        // An assumption may be why the request fails, so these come first.
        context.note_all(&request.assumptions(&loaded, purpose));
        Ok(Question::new(loaded, request, purpose)?)
    }
}

fn amount(text: &str) -> Result<Amount, String> {
    text.parse().map_err(|why| format!("it {why}"))
}

fn ends(text: &str) -> Result<[String; 2], &'static str> {
    let ends = text
        .split_once(',')
        .filter(|(_, second)| !second.contains(','));
    let (first, second) = ends.ok_or("give two columns with a comma between them")?;
    Ok([first, second].map(|name| name.trim().to_owned()))
}

/// The flag may name an attribute once, and a number once.
fn combined(flag: &str, given: &[Amount]) -> Result<Amount> {
    let mut attributes = given.iter().filter_map(|amount| amount.attribute.clone());
    let mut numbers = given.iter().filter_map(|amount| amount.number);
    let mut amount = Amount::default();
    (amount.attribute, amount.number) = (attributes.next(), numbers.next());
    if attributes.next().is_some() || numbers.next().is_some() {
        bail!("{flag} takes at most one attribute and one number");
    }
    Ok(amount)
}

fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::WORDS.iter().map(|choice| choice.0))
        .try_map(|word| T::named(&word).ok_or("it is not known"))
}

fn format() -> impl TypedValueParser<Value = Format> {
    let value = |format: &Format| PossibleValue::new(format.name()).aliases(format.aliases());
    PossibleValuesParser::new(Format::ALL.iter().map(value))
        .try_map(|name| Format::from_name(&name).ok_or("it is not known"))
}
