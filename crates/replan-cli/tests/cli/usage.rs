//! Help, completions, the manual, and bad usage.

use std::fs;

use crate::harness::{Folder, PATH, root};

/// The commands that `replan --help` lists.
fn commands() -> Vec<String> {
    let help = Folder::with(&[]).run("--help").succeeds().stdout;
    let listed = help.split("Commands:\n").nth(1).unwrap().lines();
    let names = listed
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "));
    let names = names.map(|line| line.split_whitespace().next().unwrap().to_owned());
    names.filter(|name| name != "help").collect()
}

#[test]
fn a_bad_value_names_its_flag() {
    for flag in [
        "--max 0",
        "--gap 101",
        "--time-limit -1",
        "--memory-limit 5",
        "--threads 0",
    ] {
        let run = Folder::with(&[PATH]).run(&format!("solve links.csv {flag}"));
        run.ends(2, &flag.split(' ').collect::<Vec<_>>());
    }
}

#[test]
fn contradictions_and_unknown_names_are_bad_usage() {
    for (flags, words) in [
        ("--min 3 --max 2", ["--min 3", "--max 2"]),
        ("--exactly 2 --max 2", ["--exactly", "--max"]),
        ("--require oslo --forbid oslo", ["oslo", "--forbid"]),
        (
            "--require oslo,cork --exactly 1",
            ["--require", "--exactly"],
        ),
        ("--current olso", ["--current", "\"oslo\""]),
        ("--export plan.txt", ["plan.txt", ".graphml"]),
        ("--export plan.geojson", ["plan.geojson", "latitudes"]),
        ("-q -v", ["--quiet", "--verbose"]),
    ] {
        for command in ["solve", "sweep"] {
            let run = Folder::with(&[PATH]).run(&format!("{command} links.csv --json {flags}"));
            assert_eq!(run.ends(2, &words).stdout, "");
        }
    }
}

#[test]
fn every_command_has_examples_completions_and_a_manual_page() {
    let folder = Folder::with(&[]);
    folder.run("man --output man1").succeeds();
    let manual = folder.run("man").succeeds().stdout;
    assert_eq!(manual, folder.read("man1/replan.1"));
    let shells =
        ["bash", "zsh", "fish"].map(|shell| folder.run(&format!("completions {shell}")).succeeds());
    let reference = fs::read_to_string(root().join("docs/cli.md")).unwrap();
    assert!(commands().len() >= 5);
    for command in commands() {
        let help = folder.run(&format!("{command} --help")).succeeds().stdout;
        let examples = help.split("Examples:").nth(1).unwrap_or_default();
        assert!(examples.contains(&format!("replan {command}")), "{help}");
        assert!(
            folder
                .read(&format!("man1/replan-{command}.1"))
                .contains("EXAMPLES")
        );
        assert!(shells.iter().all(|script| script.stdout.contains(&command)));
        assert!(
            reference.contains(&format!("`replan {command}")),
            "docs/cli.md lacks {command}"
        );
    }
}

#[test]
fn the_examples_in_the_help_run() {
    let example = |name| fs::read_to_string(root().join("fixtures/examples").join(name)).unwrap();
    let folder = Folder::with(&[
        ("links.csv", &example("links.csv")),
        ("sites.csv", &example("sites.csv")),
    ]);
    for command in ["", "solve", "cost", "sweep"] {
        let help = folder.run(&format!("{command} --help")).succeeds().stdout;
        let examples: Vec<_> = help
            .lines()
            .filter_map(|line| line.strip_prefix("  replan "))
            .collect();
        assert!(examples.len() >= 2, "{help}");
        for arguments in examples {
            folder.run(arguments).succeeds();
        }
    }
}
