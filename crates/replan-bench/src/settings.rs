//! The flags of a run of the benchmarks.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub struct Settings {
    /// Run only the cases whose name holds this text; may repeat
    #[arg(long, value_name = "TEXT")]
    pub only: Vec<String>,
    /// Leave out the solvers whose name holds this text; may repeat
    #[arg(long, value_name = "TEXT")]
    pub skip: Vec<String>,
    /// Also run replan without each of these steps or techniques
    #[arg(long, value_name = "STEP", value_delimiter = ',', value_parser = replan::Techniques::default().switches().map(|it| it.0))]
    pub without: Vec<String>,
    /// Seconds for each run, instead of the suite's own limit
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    pub time_limit: Option<f64>,
    /// Take the median of this many runs of a case, as far as they fit in half a second
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub repeats: u32,
    /// The folder with OR-Library's pmed1.txt to pmed40.txt and pmedopt.txt
    #[arg(long, value_name = "FOLDER")]
    pub pmed: Option<PathBuf>,
    /// A folder with the files that fixtures/README.md lists; may repeat. Without one their cases are left out
    #[arg(long, value_name = "FOLDER")]
    pub data: Vec<PathBuf>,
    /// The first seed of the suites `mixed` and `awkward`
    #[arg(long, default_value_t = 0)]
    pub seed: u32,
    /// How many cases they draw
    #[arg(long, default_value_t = 200)]
    pub draws: u32,
    /// The fewest and the most sites of the questions that `mixed` draws
    #[arg(long, num_args = 2, value_names = ["FEWEST", "MOST"], default_values_t = [20, 400], value_parser = clap::value_parser!(u32).range(12..=1_000_000))]
    pub sizes: Vec<u32>,
    /// Compare with the results that an earlier run left in this folder
    #[arg(long, value_name = "FOLDER")]
    pub compare: Option<PathBuf>,
    /// Where the Markdown, JSON and SVG go
    #[arg(long, value_name = "FOLDER", default_value = "target/bench")]
    pub output: PathBuf,
    /// The replan command to measure [default: the one beside this program]
    #[arg(long, value_name = "FILE")]
    pub binary: Option<PathBuf>,
    /// A Python with peers/requirements.txt installed, or for spopt peers/requirements-spopt.txt
    #[arg(long, value_name = "FILE", default_value = "python3")]
    pub python: PathBuf,
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|&x: &f64| x > 0.0 && x < 1e9);
    number.ok_or("expected a positive number")
}
