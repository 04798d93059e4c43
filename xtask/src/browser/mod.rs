//! `cargo xtask browser`: makes reports, uses each in Chromium as a reader would, and compares what
//! it shows with the JSON of the same run. Pages and screenshots are left in `target/browser`.

mod cases;
mod checks;
mod chromium;
mod legibility;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::cases::{CASES, write_networks};
use self::checks::check;
use self::chromium::Chromium;
use crate::shell;

/// Drive the HTML report in headless Chromium
#[derive(clap::Args)]
pub struct Browser {
    /// Test this binary, and build none
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Only the cases whose name holds this text
    #[arg(long, default_value = "")]
    only: String,
}

impl Browser {
    pub fn run(&self) -> Result<()> {
        let binary = match &self.binary {
            Some(binary) => binary.canonicalize()?,
            None => {
                shell::run(&mut shell::cargo("build --package replan-cli"))?;
                shell::target().join("debug/replan")
            }
        };
        let folder = shell::empty_folder(shell::target().join("browser"))?;
        write_networks(&folder)?;
        let cases: Vec<_> = CASES
            .iter()
            .filter(|case| case.0.contains(&self.only))
            .collect();
        ensure!(!cases.is_empty(), "no case is selected");
        let mut browser = Chromium::start()?;
        for (name, arguments, shows) in &cases {
            let page = folder.join(format!("{name}.html"));
            let mut command = Command::new(&binary);
            command.args(arguments.split(' ').map(
                |argument| match argument.starts_with("fixtures/") {
                    true => shell::root().join(argument),
                    false => argument.into(),
                },
            ));
            command
                .current_dir(&folder)
                .args(["--quiet", "--json", "--report"])
                .arg(&page);
            // `pack` prints a line for each object.
            let printed = shell::capture(&mut command)?;
            let answer = serde_json::from_str(printed.lines().next().unwrap_or_default())?;
            check(&mut browser, &page, &answer, shows)
                .with_context(|| page.display().to_string())?;
            println!("{name}: {} bytes", page.metadata()?.len());
        }
        // The watch on the console must be able to fail.
        browser.evaluate("console.error('expected')")?;
        ensure!(
            browser.complaints()?.len() == 1,
            "a console error went unseen"
        );
        println!(
            "browser: {} reports, no console error; screenshots in {}",
            cases.len(),
            folder.display()
        );
        Ok(())
    }
}
