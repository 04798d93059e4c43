//! Runs the commands that README.md and docs/ show.
//!
//! In a fenced block tagged `sh` or `console`, each command that calls `replan`, `cat` or `head`
//! runs in a copy of `fixtures/` that lasts for the page. It must exit with 0, or as a trailing
//! `# exit N` says. In a `console` block commands begin with `$ `, and the lines below one must
//! appear in its output in that order; a line of `…` only marks an omission.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::harness::{Folder, Run, root};

/// Other ways to call the binary from a checkout.
const ALIASES: [&str; 4] = [
    "cargo run --release -p replan-cli -- ",
    "cargo run --release -- ",
    "./target/release/replan ",
    "target/release/replan ",
];

#[derive(Debug, PartialEq)]
struct Shown {
    command: String,
    output: Vec<String>,
}

fn shown_in(page: &str) -> Vec<Shown> {
    let (mut shown, mut block) = (Vec::<Shown>::new(), None);
    for line in page.replace("\\\n", " ").lines().map(str::trim) {
        let command = match (line.strip_prefix("```"), block) {
            (Some(tag), _) => {
                block = if block.is_none() {
                    Some(tag == "console").filter(|&console| console || tag == "sh")
                } else {
                    None
                };
                continue;
            }
            (None, None) => continue,
            (None, Some(false)) => Some(line),
            (None, Some(true)) => line.strip_prefix("$ "),
        };
        match (command, shown.last_mut()) {
            (Some(command), _) => shown.push(Shown {
                command: (ALIASES.iter()).fold(command.to_owned(), |text, alias| {
                    text.replace(alias, "replan ")
                }),
                output: Vec::new(),
            }),
            (None, Some(last)) if !["", "…"].contains(&line) => last.output.push(line.into()),
            (None, _) => {}
        }
    }
    let ours = |step: &str| {
        matches!(
            step.split_whitespace().next(),
            Some("replan" | "cat" | "head")
        )
    };
    shown.retain(|shown| shown.command.split(['|', '&', ';']).any(ours));
    shown
}

fn check(shown: &Shown, folder: &Folder) -> Result<(), String> {
    let binaries = Path::new(env!("CARGO_BIN_EXE_replan")).parent().unwrap();
    let mut shell = Command::new("bash");
    shell.args([
        "-o",
        "pipefail",
        "-c",
        &format!("exec 2>&1; PATH=\"$0:$PATH\"; {}", shown.command),
    ]);
    let run = Run::from(
        shell
            .arg(binaries)
            .current_dir(folder.path(""))
            .stdin(Stdio::null())
            .output()
            .unwrap(),
    );
    let status = shown
        .command
        .rsplit_once("# exit ")
        .map_or(0, |(_, status)| status.parse().unwrap());
    let mut printed = run.stdout.lines().map(str::trim);
    let missing = (shown.output.iter()).find(|&wanted| !printed.any(|line| line == wanted));
    match missing {
        _ if run.status != Some(status) => {
            Err(format!("ended with {:?}:\n{}", run.status, run.stdout))
        }
        Some(line) => Err(format!("did not print {line:?}:\n{}", run.stdout)),
        None => Ok(()),
    }
}

#[test]
fn every_command_in_the_docs_does_what_is_shown() {
    let pages = ["", "docs"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(root().join(folder)).unwrap());
    let pages = (pages.map(|entry| entry.unwrap().path()))
        .filter(|path| path.extension() == Some("md".as_ref()));
    let (mut count, mut failures) = (0, Vec::new());
    for page in pages {
        let folder = Folder::with(&[]);
        let copied = Command::new("cp")
            .arg("-R")
            .arg(root().join("fixtures"))
            .arg(folder.path(""))
            .status();
        assert!(copied.unwrap().success());
        for shown in shown_in(&fs::read_to_string(&page).unwrap()) {
            count += 1;
            if let Err(why) = check(&shown, &folder) {
                failures.push(format!("{}: `{}` {why}", page.display(), shown.command));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(count >= 10, "only {count} commands were found");
}

#[test]
fn a_wrong_command_or_output_is_noticed() {
    let page = "```text\nreplan skipped\n```\n```sh\ncargo test\nreplan solve \\\n absent.csv\nreplan nonsense # exit 2\n```\n\
        ```console\n$ cargo run --release -- --version\nnot the version\n```";
    let passes: Vec<_> = (shown_in(page).iter())
        .map(|shown| check(shown, &Folder::with(&[])).is_ok())
        .collect();
    assert_eq!(passes, [false, true, false]);
}
