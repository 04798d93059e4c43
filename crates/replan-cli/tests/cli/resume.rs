//! `replan batch --resume`.

use std::fs;
use std::io::Write;
use std::process::{Child, Stdio};

use crate::batch::{GERMANY, catalogue};
use crate::harness::{Folder, Run};

fn batch(rest: &str) -> String {
    format!("batch {GERMANY} {rest} --output out --summary totals")
}

/// The results and the totals.
fn outputs(folder: &Folder) -> [String; 2] {
    ["out", "totals"].map(|name| folder.read(name))
}

fn results(folder: &Folder) -> usize {
    let bytes = fs::read(folder.path("out")).unwrap_or_default();
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// Starts a run, feeds it `input` without ending that, and returns once it has `count` results.
fn start(folder: &Folder, arguments: &str, input: &str, count: usize) -> Child {
    let _ = fs::remove_file(folder.path("out"));
    let mut command = folder.command(arguments);
    let mut child = command
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .as_ref()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    while child.try_wait().unwrap().is_none() && results(folder) < count {
        std::thread::yield_now();
    }
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_killed_run_goes_on_to_the_same_files() {
    let folder = Folder::with(&[("objects", &catalogue(300))]);
    // On a busy machine a run may be over before the test gets to kill it.
    let killed_midway = (0..20).any(|_| {
        kill(start(&folder, &batch("objects"), "", 5));
        (5..300).contains(&results(&folder))
    });
    assert!(killed_midway);
    let said = format!("resuming after {} objects", results(&folder));
    folder
        .run(&batch("objects --resume --threads 1"))
        .ends(0, &[&said]);
    let resumed = outputs(&folder);
    folder.run(&batch("objects")).succeeds();
    assert_eq!((results(&folder), resumed), (300, outputs(&folder)));
}

#[test]
fn a_file_cut_anywhere_is_completed_and_earlier_failures_still_count() {
    let folder = Folder::with(&[(
        "objects",
        &format!("{{\"object\": \"é\", \"size\": -1}}\n{}", catalogue(3)),
    )]);
    let resume = || {
        folder
            .run(&batch("objects --resume"))
            .ends(2, &["1 of 4 objects bad", "negative"])
    };
    resume();
    let whole = outputs(&folder);
    let bytes = whole[0].as_bytes();
    let ends = (0..bytes.len()).filter(|&at| bytes[at] == b'\n');
    // Within a character, and before, at and after each line's end.
    for cut in ends.flat_map(|at| [at - 9, at, at + 1]).chain([0, 12]) {
        fs::write(folder.path("out"), &bytes[..cut]).unwrap();
        resume();
        assert_eq!(outputs(&folder), whole, "cut at {cut}");
    }
    fs::write(
        folder.path("out"),
        [&bytes[..200], &[0; 50], b"\n"].concat(),
    )
    .unwrap();
    resume();
    assert_eq!(outputs(&folder), whole);
}

#[test]
fn changed_inputs_are_refused_and_the_results_kept() {
    let objects = catalogue(4);
    let edited = objects.replace("\"o3\"", "\"o9\"");
    let prices = "site,storage\nBerlin,1\n";
    let folder = Folder::with(&[
        ("objects", &objects),
        ("edited", &edited),
        ("prices.csv", prices),
    ]);
    folder.run(&batch("objects")).succeeds();
    let whole = folder.read("out");
    let half = &whole[..whole.len() / 2];
    fs::write(folder.path("out"), half).unwrap();
    for (change, said) in [
        ("edited", "the objects have changed"),
        ("-", "from a file to a pipe"),
        ("objects --hops", "the network has changed"),
        ("objects --sites prices.csv", "prices"),
        ("objects --write-policy direct", "write policy"),
        ("objects --min 2", "the limits have changed"),
        ("objects --forbid Berlin", "the limits have changed"),
        ("objects --gap 5", "--gap"),
    ] {
        folder
            .run(&batch(&format!("{change} --resume")))
            .ends(2, &["cannot resume", said]);
        assert_eq!(folder.read("out"), half);
    }
    let resume = || folder.run(&batch("objects --resume"));
    fs::write(folder.path("out"), whole.split_once('\n').unwrap().1).unwrap();
    resume().ends(2, &["line 1 is not the result of object 1"]);
    fs::remove_file(folder.path("out.resume")).unwrap();
    resume().ends(2, &["out.resume"]);
}

#[test]
fn a_run_on_a_pipe_is_checked_object_by_object() {
    let objects = catalogue(8);
    let edited = objects.replacen("0.25", "0.5", 1);
    let folder = Folder::with(&[("objects", &objects), ("edited", &edited)]);
    let running = start(&folder, &batch("-"), &catalogue(5), 5);
    folder
        .run(&batch("objects --resume"))
        .ends(2, &["another run is writing"]);
    // On Windows a lock on the results themselves would keep every reader out.
    fs::File::open(folder.path("out"))
        .unwrap()
        .try_lock()
        .unwrap();
    kill(running);
    let piped = |file| {
        let mut command = folder.command(&batch("- --resume"));
        Run::from(
            command
                .stdin(fs::File::open(folder.path(file)).unwrap())
                .output()
                .unwrap(),
        )
    };
    piped("edited").ends(2, &["the objects have changed, at line 2"]);
    let five = folder.read("out");
    fs::write(folder.path("out"), &five[..five.len() - 3]).unwrap();
    piped("objects").ends(0, &["after 4 objects"]);
    piped("objects").ends(0, &["after 8 objects"]);
    let resumed = outputs(&folder);
    folder.run(&batch("objects")).succeeds();
    assert_eq!(resumed, outputs(&folder));
}

#[test]
#[cfg(unix)]
fn an_interrupt_records_no_search_that_it_cut_short() {
    let folder = Folder::with(&[]);
    let running = start(&folder, &batch("-"), &catalogue(3), 3);
    let mut interrupt = std::process::Command::new("sh");
    interrupt.args(["-c", &format!("kill -INT {}", running.id())]);
    assert!(interrupt.status().unwrap().success());
    // A signal takes a while to arrive, so objects are offered until the run refuses one.
    let mut input = running.stdin.as_ref().unwrap();
    let _ = (catalogue(5000).lines().skip(3)).try_for_each(|line| writeln!(input, "{line}"));
    let run = Run::from(running.wait_with_output().unwrap());
    run.ends(
        3,
        &[
            &format!("interrupted after {}", results(&folder)),
            "--resume",
        ],
    );
    assert!(
        folder
            .read("out")
            .lines()
            .all(|line| line.contains(r#""status":"optimal""#))
    );
}

/// Each file under `fixtures/resume`, with the flags that a release wrote it with.
const RELEASED: [(&str, &str); 3] = [
    (
        "limits",
        "--min 2 --max 5 --require Paris --forbid Madrid --max-distance 2500 --gap 0.5 --write-policy direct",
    ),
    (
        "rules",
        "--write-policy quorum --max 5 --candidates London,Paris,Vienna,Milan,Madrid --min-per storage 0 \
        --max-per storage 3 --min-in Paris,Vienna 1 --max-in London,Milan 1 --survive site --failover-distance 9000 \
        --current Paris --max-added 4 --add-cost 7 --capacity 1e9 --primary Paris,Vienna --engine heuristic",
    ),
    ("piped", "--min 2"),
];

#[test]
fn the_files_of_released_versions_resume() {
    let fixture = |name: &str| crate::harness::root().join("fixtures").join(name);
    for (name, flags) in RELEASED {
        let [results, state] = ["", ".resume"]
            .map(|end| fs::read_to_string(fixture(&format!("resume/{name}.jsonl{end}"))).unwrap());
        let first = results.split_inclusive('\n').next().unwrap();
        let folder = Folder::with(&[("out", first), ("out.resume", &state)]);
        let objects = if name == "piped" {
            "-"
        } else {
            "fixtures/examples/objects.jsonl"
        };
        let run = |more: &str| {
            let mut command = folder.command(&format!(
                "batch {} {objects} {flags} -o out --resume {more}",
                crate::harness::EXAMPLE
            ));
            command.stdin(fs::File::open(fixture("examples/objects.jsonl")).unwrap());
            crate::harness::Run::from(command.output().unwrap())
        };
        for change in ["--within 5", "--objective count"] {
            run(change).ends(2, &["cannot resume"]);
        }
        run("").ends(0, &["resuming after 1 objects"]);
        assert!(folder.read("out").starts_with(first));
        assert_eq!(folder.read("out").lines().count(), results.lines().count());
    }
}
