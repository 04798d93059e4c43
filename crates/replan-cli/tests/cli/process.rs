//! Pipes, signals, terminals and the limits of the process.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::harness::{EXAMPLE, Folder, HARD, PATH, Run, root};

/// Runs a line of shell at the top of the repository, with the binary as `$REPLAN`.
fn in_shell(program: &[&str], line: &str) -> Run {
    let mut command = Command::new(program[0]);
    command
        .args(&program[1..])
        .arg(line)
        .current_dir(root())
        .stdin(Stdio::null());
    command.envs([
        ("REPLAN", env!("CARGO_BIN_EXE_replan")),
        ("TERM", "xterm"),
        ("SHELL", "/bin/sh"),
    ]);
    command.env_remove("NO_COLOR").output().unwrap().into()
}

/// What a terminal receives. `script` comes with util-linux.
fn on_terminal(line: &str) -> String {
    in_shell(&["script", "/dev/null", "-qec"], line)
        .succeeds()
        .stdout
}

#[test]
fn a_closed_pipe_ends_quietly_and_the_files_are_still_written() {
    let folder = Folder::with(&[PATH]);
    for arguments in [
        "solve links.csv -q --report out.html",
        "sweep links.csv -q --json",
        "completions bash",
        "man",
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let run = Run::from(folder.command(arguments).stdout(closed).output().unwrap());
        assert_eq!(run.succeeds().stderr, "");
    }
    assert!(folder.read("out.html").ends_with("</html>\n"));
}

#[test]
fn ctrl_c_gives_the_best_placement_so_far() {
    let folder = Folder::with(&[]);
    let mut command = folder.command(&format!("solve {HARD} --json -v --time-limit 600"));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("local search took")));
    in_shell(&["sh", "-c"], &format!("kill -INT {}", child.id())).succeeds();
    let drain = std::thread::spawn(|| log.count());
    let answer = Run::from(child.wait_with_output().unwrap())
        .succeeds()
        .json();
    assert!(drain.join().unwrap() > 0);
    assert_eq!(
        [&answer["status"], &answer["stopped"]],
        ["feasible", "interrupted"]
    );
}

#[test]
fn the_time_limit_holds_while_the_input_never_ends() {
    let (never_ends, _writer) = std::io::pipe().unwrap();
    let output = Folder::with(&[])
        .command("solve - --time-limit 0.1 --json")
        .stdin(never_ends)
        .output();
    let run = Run::from(output.unwrap()).ends(3, &["--time-limit"]);
    assert_eq!(run.json()["stopped"], "time limit");
}

#[test]
fn a_small_address_space_stops_the_search_and_not_the_process() {
    let line = "ulimit -v 200000; $REPLAN solve fixtures/backbone/germany50-reads.json --engine dp --json --time-limit 600";
    let run = in_shell(&["sh", "-c"], line);
    assert!(matches!(run.status, Some(0 | 3)), "{run:?}");
    assert_eq!(run.json()["stopped"], "memory limit");
}

#[test]
fn progress_goes_to_a_terminal_and_never_to_a_pipe() {
    let slow = "$REPLAN sweep fixtures/continent/europe-nosc-reads.json --time-limit 2";
    let screen = on_terminal(&format!("{slow} >/dev/null"));
    assert!(
        ["best", "bound", "gap"]
            .iter()
            .all(|word| screen.contains(word)),
        "{screen:?}"
    );
    assert!(screen.ends_with("\r\x1b[K"), "{screen:?}");
    let piped = in_shell(&["sh", "-c"], slow).succeeds();
    assert!(
        piped.stderr.is_empty() && !piped.stdout.contains(['\r', '\x1b']),
        "{piped:?}"
    );
}

#[test]
fn colour_honours_no_color() {
    let headline = |screen: String| {
        screen
            .lines()
            .find(|line| line.contains("Optimal"))
            .unwrap()
            .to_owned()
    };
    assert!(headline(on_terminal(&format!("$REPLAN solve {EXAMPLE} -q"))).contains("\x1b["));
    assert!(!on_terminal(&format!("NO_COLOR=1 $REPLAN solve {EXAMPLE} -q")).contains('\x1b'));
}

#[test]
fn verbose_shows_spans_with_their_times() {
    let run = Folder::with(&[]).run(&format!("solve {EXAMPLE} -v --json"));
    assert!(
        run.ends(0, &["reading took", "solve > price took", " ms"])
            .json()
            .is_object()
    );
}
