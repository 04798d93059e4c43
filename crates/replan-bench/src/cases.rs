//! The problems that are measured.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

/// The bound that says that no placement exists. JSON has no infinity.
pub const NO_PLACEMENT: f64 = f64::MAX;
/// Published optima have three decimals, and the peers compute in floating point.
const QUESTION_MARGIN: [f64; 2] = [0.002, 1e-9];

/// The top of the checkout.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[derive(Clone)]
enum Input {
    File(PathBuf),
    /// What this program prints when given these blank-separated arguments.
    Generated(String),
}

#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    /// The network, and for a batch the objects.
    inputs: Vec<Input>,
    pub min: Option<usize>,
    pub max: Option<usize>,
    /// For a question, its whole command line instead of the above.
    arguments: Vec<String>,
    /// The cost of a known placement, or [`NO_PLACEMENT`], and whether it is proven optimal.
    pub known: Option<(f64, bool)>,
    /// Whether the value of its objective stands in for the cost.
    pub measures_value: bool,
    /// How far two right answers may differ.
    pub margin: f64,
    /// The time of the best exact code in the literature.
    pub published_seconds: Option<f64>,
    /// The curve of a growth plot that the case lies on, and where.
    pub point: Option<(String, usize)>,
}

impl Case {
    fn file(path: PathBuf) -> Self {
        Self {
            name: (path.file_stem().unwrap_or_default().to_string_lossy()).into(),
            inputs: vec![Input::File(path)],
            ..Self::default()
        }
    }

    /// A network from `replan-bench generate RECIPE`.
    pub fn generated(recipe: &str) -> Self {
        Self {
            name: recipe.into(),
            inputs: vec![Input::Generated(format!("generate {recipe}"))],
            ..Self::default()
        }
    }

    /// A network from `replan-bench COMMAND`, with these `flags`.
    pub fn drawn(command: &str, description: &str, flags: &str) -> Self {
        let arguments: Vec<String> = flags.split_whitespace().map(Into::into).collect();
        let short = |word: &String| {
            if word.len() > 24 {
                "…".into()
            } else {
                word.clone()
            }
        };
        Self {
            name: format!(
                "{description} {}",
                Vec::from_iter(arguments.iter().map(short)).join(" ")
            ),
            inputs: vec![Input::Generated(command.into())],
            arguments,
            ..Self::default()
        }
    }

    /// A file under fixtures/, with no limits.
    pub fn fixture(path: &str) -> Self {
        Self::file(root().join("fixtures").join(path))
    }

    /// The same network with a catalogue of `count` objects.
    pub fn with_objects(mut self, count: usize) -> Self {
        self.name += &format!(", {count} objects");
        (self.inputs).push(Input::Generated(format!("objects {count}")));
        self
    }

    pub fn with_counts(mut self, min: Option<usize>, max: Option<usize>) -> Self {
        (self.min, self.max) = (min, max);
        self.name = [vec![self.name.clone()], self.arguments()]
            .concat()
            .join(" ");
        self
    }

    pub fn at(mut self, curve: &str, x: usize) -> Self {
        self.point = Some((curve.into(), x));
        self
    }

    /// What follows the input files on a command line.
    pub fn arguments(&self) -> Vec<String> {
        let flags = [("--min", self.min), ("--max", self.max)].into_iter();
        let given = flags.filter_map(|(flag, count)| Some([flag.into(), count?.to_string()]));
        (self.arguments.iter().cloned().chain(given.flatten())).collect()
    }

    /// The input files. A child makes those that are generated, because a child's peak memory starts
    /// from its parent's, so this process has to stay small.
    pub fn files(&self, scratch: &Path) -> Result<Vec<PathBuf>> {
        let file = |(input, name): (&Input, &str)| match input {
            Input::File(path) => Ok(path.clone()),
            Input::Generated(arguments) => {
                let (path, mut child) =
                    (scratch.join(name), Command::new(std::env::current_exe()?));
                child
                    .args(arguments.split(' '))
                    .stdout(File::create(&path)?);
                ensure!(child.status()?.success(), "cannot {arguments}");
                Ok(path)
            }
        };
        // Points are a table, and all else is JSON.
        let names = ["network", "objects.jsonl"];
        self.inputs.iter().zip(names).map(file).collect()
    }
}

/// Reads a table with a header, and makes a case of each line that `parse` takes.
fn listed(path: &Path, parse: impl Fn(&str) -> Result<Option<Case>>) -> Result<Vec<Case>> {
    let name = path.display();
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {name}"))?;
    let lines = text.lines().zip(1..).skip(1);
    (lines.filter(|(line, _)| !line.trim().is_empty()))
        .map(|(line, number)| parse(line).with_context(|| format!("{name}, line {number}")))
        .filter_map(Result::transpose)
        .collect()
}

/// The cases of one tier of fixtures/cases.tsv.
pub fn tier(wanted: &str) -> Result<Vec<Case>> {
    listed(&root().join("fixtures/cases.tsv"), |line| {
        let [tier, file, least, most, cost, proof] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            bail!("expected six columns");
        };
        let case = Case {
            min: Some(least.parse()?).filter(|&least| least > 1),
            max: (!most.is_empty()).then(|| most.parse()).transpose()?,
            known: Some((cost.parse()?, proof != "none")),
            ..Case::fixture(file)
        };
        Ok((tier == wanted).then_some(case))
    })
}

/// OR-Library's p-median problems with their published optima.
pub fn pmed(folder: &Path) -> Result<Vec<Case>> {
    listed(&folder.join("pmedopt.txt"), |line| {
        let [name, cost] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            bail!("expected a name and a cost");
        };
        let path = folder.join(format!("{name}.txt"));
        ensure!(path.is_file(), "{} is missing", path.display());
        Ok(Some(Case {
            known: Some((cost.parse()?, true)),
            ..Case::file(path)
        }))
    })
}

/// The cases of one suite of fixtures/questions.tsv. Without `data`, those that need it are left out.
pub fn questions(wanted: &str, data: &[PathBuf]) -> Result<Vec<Case>> {
    let cases = listed(&root().join("fixtures/questions.tsv"), |line| {
        let [suite, words, cost, proof, seconds] = line.split('\t').collect::<Vec<_>>()[..] else {
            bail!("expected five columns");
        };
        if suite != wanted || (data.is_empty() && words.contains("DATA/")) {
            return Ok(None);
        }
        let number = |text: &str| (!text.is_empty()).then(|| text.parse::<f64>()).transpose();
        let (known, [absolute, relative]) = (number(cost).ok().flatten(), QUESTION_MARGIN);
        let cost = if cost == "infeasible" {
            Some(NO_PLACEMENT)
        } else {
            number(cost)?
        };
        Ok(Some(Case {
            name: words.replace("DATA/", ""),
            arguments: words
                .split(' ')
                .map(|word| located(word, data))
                .collect::<Result<_>>()?,
            known: cost.map(|cost| (cost, proof != "none")),
            margin: absolute + relative * known.unwrap_or(0.0),
            published_seconds: number(seconds)?,
            measures_value: suite == "center",
            ..Case::default()
        }))
    })?;
    ensure!(!cases.is_empty(), "{wanted} needs --data FOLDER");
    Ok(cases)
}

/// A word of a command line, with the whole path if it names a file.
fn located(word: &str, data: &[PathBuf]) -> Result<String> {
    let path = match word.strip_prefix("DATA/").zip(data.first()) {
        Some((rest, first)) => (data.iter().map(|folder| folder.join(rest)))
            .find(|path| path.is_file())
            .unwrap_or_else(|| first.join(rest)),
        None if word.contains('/') => root().join("fixtures").join(word),
        None => return Ok(word.into()),
    };
    ensure!(path.is_file(), "{} is missing", path.display());
    Ok(path.display().to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn questions_need_a_folder_only_for_other_peoples_files() {
        for suite in ["rules", "policies", "capacity", "levels"] {
            assert!(questions(suite, &[]).unwrap().len() > 10, "{suite}");
        }
        let error = |data: &[PathBuf]| format!("{:#}", questions("median", data).err().unwrap());
        assert_eq!(error(&[]), "median needs --data FOLDER");
        assert!(error(&["absent".into()]).ends_with("rl1304.tsp is missing"));
    }
}
