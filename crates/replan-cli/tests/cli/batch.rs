//! `replan batch`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};

use crate::harness::{Folder, Run, root};

pub const GERMANY: &str = "fixtures/backbone/germany50-reads.json";
const EUROPE: &str = "fixtures/examples/links.csv --sites fixtures/examples/sites.csv";

/// `count` lines of objects on the sites `0` to `49`.
pub fn catalogue(count: usize) -> String {
    let object = |at: usize| {
        let demand = |step: usize, sites: usize, most: usize| -> Map<_, _> {
            let site = |k: usize| ((at * 11 + k * step) % 50).to_string();
            (0..sites)
                .map(|k| (site(k), json!(1 + (at + 5) * (k + 3) * 37 % most)))
                .collect()
        };
        let (size, reads, writes) = (
            [1.0, 0.25, 2.5][at % 3],
            demand(3, 12, 900),
            demand(17, at % 4, 9),
        );
        json!({"object": format!("o{at}"), "size": size, "reads": reads, "writes": writes})
    };
    (0..count).map(|at| format!("{}\n", object(at))).collect()
}

fn lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn statuses(run: &Run) -> Vec<Value> {
    lines(&run.stdout)
        .iter()
        .map(|x| x["status"].clone())
        .collect()
}

#[test]
fn each_result_is_that_of_solve() {
    let objects = catalogue(6);
    let folder = Folder::with(&[("objects", &objects)]);
    let network = std::fs::read_to_string(root().join(GERMANY)).unwrap();
    let network: Value = serde_json::from_str(&network).unwrap();
    for flags in ["--min 3", "--write-policy direct --max 4 --forbid Berlin"] {
        let run = folder
            .run(&format!("batch {GERMANY} objects --json {flags}"))
            .succeeds();
        assert_eq!(run.stdout.lines().count(), 6);
        for (object, result) in lines(&objects).into_iter().zip(lines(&run.stdout)) {
            let mut table = String::from("site,reads,writes,storage\n");
            for node in network["nodes"].as_array().unwrap() {
                let id = node["id"].to_string();
                let [reads, writes] =
                    ["reads", "writes"].map(|x| object[x][&id].as_u64().unwrap_or(0));
                let price = node["storage"].as_f64().unwrap() * object["size"].as_f64().unwrap();
                table += &format!("{id},{reads},{writes},{price}\n");
            }
            std::fs::write(folder.path("sites.csv"), table).unwrap();
            let alone = folder.run(&format!("solve {GERMANY} --sites sites.csv --json {flags}"));
            let alone = alone.succeeds().json();
            for field in [
                "status",
                "cost",
                "lower_bound",
                "replicas",
                "write_tree",
                "width",
            ] {
                assert_eq!(result[field], alone[field], "{field} with {flags}");
            }
            assert_eq!(
                (&result["object"], result.get("assignment")),
                (&object["object"], None)
            );
        }
    }
}

#[test]
fn threads_and_the_objects_format_change_nothing() {
    let folder = Folder::with(&[("objects", &catalogue(40))]);
    let with = |threads| {
        folder.run(&format!(
            "batch {GERMANY} objects --json --threads {threads}"
        ))
    };
    assert_eq!(with(1).succeeds().stdout, with(4).succeeds().stdout);
    let from = |file| {
        folder.run(&format!(
            "batch {EUROPE} fixtures/examples/objects.{file} --json"
        ))
    };
    assert_eq!(
        from("jsonl").succeeds().stdout,
        from("csv").succeeds().stdout
    );
}

#[test]
fn totals_add_up_the_objects() {
    let objects = "object,site,reads,writes,size\nx,a,10,0,0.5\nx,c,10,0,\ny,c,1,1,2\ny,b,1,0,2\n";
    let folder = Folder::with(&[
        ("links.csv", "from,to,length\na,b,2\nb,c,3\n"),
        ("objects", objects),
    ]);
    let run = folder.run("batch links.csv objects --storage 7 --summary totals.json");
    let run = run.ends(0, &["Objects: 2, of which 2 proven", "Cost: 24 "]);
    assert!(run.stdout.contains("a, c") && !run.stderr.contains("--reads"));
    let totals = &lines(&folder.read("totals.json"))[0];
    assert_eq!(
        totals["cost"],
        json!({"total": 24, "access": 3, "update": 0, "storage": 21})
    );
    let stored = |replicas, size: Value| json!({"replicas": replicas, "size": size});
    let sites =
        json!({"a": stored(1, json!(0.5)), "b": stored(0, json!(0)), "c": stored(2, json!(2.5))});
    assert_eq!((&totals["proven"], &totals["sites"]), (&json!(2), &sites));
}

#[test]
fn the_run_goes_on_past_objects_without_a_placement() {
    let infeasible = "{\"object\": \"many\", \"min\": 99}\n{\"object\": \"fine\\u001b[2J\"}\n";
    let bad =
        format!("{{\"object\": \"typo\", \"reads\": {{\"Pariss\": 1}}}}\n{{oops\n{infeasible}");
    let folder = Folder::with(&[("infeasible", infeasible), ("bad", &bad)]);
    let run = folder.run(&format!("batch {EUROPE} infeasible --json -q"));
    let run = run.ends(1, &["1 of 2 objects infeasible", "line 1"]);
    assert_eq!(statuses(&run), ["infeasible", "optimal"]);
    let run = folder.run(&format!("batch {EUROPE} bad --json"));
    let run = run.ends(
        2,
        &["bad, line 1, object \"typo\"", "\"Paris\"", "bad, line 2"],
    );
    assert_eq!(statuses(&run), ["error", "error", "infeasible", "optimal"]);
    assert!(run.stdout.lines().nth(1).unwrap().ends_with(",\"line\":2}"));
    let text = folder.run(&format!("batch {EUROPE} bad")).stdout;
    assert!(text.lines().count() == 5 && !text.contains('\x1b'));
}

#[test]
fn a_table_that_is_not_grouped_gets_no_partial_answer() {
    let table = "object,site,reads\nx,Paris,1\ny,Paris,1\nx,Milan,1\n";
    let folder = Folder::with(&[("objects.csv", table), ("out", "earlier results")]);
    let run = folder.run(&format!("batch {EUROPE} objects.csv --json"));
    assert_eq!(run.ends(2, &["line 4", "sort the table"]).stdout, "");
    folder
        .run(&format!("batch {EUROPE} objects.csv --output out"))
        .ends(2, &[]);
    assert_eq!(folder.read("out"), "earlier results");
    folder
        .run(&format!("batch {EUROPE} out --output out"))
        .ends(2, &["over the input"]);
}

#[test]
fn each_answer_comes_before_the_next_object_is_sent_and_has_its_own_time() {
    let folder = Folder::with(&[]);
    let mut command = folder.command(&format!("batch {EUROPE} - --json -q --time-limit 1"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    // The first answer shows that the process has started, so the last comes after a whole limit.
    let (mut first_answer, mut is_last) = (None, false);
    for name in (0..).map(|number| format!("o{number}")) {
        if is_last {
            break;
        }
        is_last = first_answer.is_some_and(|at: Instant| at.elapsed() > Duration::from_secs(1));
        let object = json!({"object": name, "reads": {"Paris": 9000, "Warsaw": 7000}});
        writeln!(child.stdin.as_ref().unwrap(), "{object}").unwrap();
        let answer = &lines(&answers.next().unwrap().unwrap())[0];
        assert_eq!([&answer["object"], &answer["status"]], [&name, "optimal"]);
        first_answer.get_or_insert_with(Instant::now);
    }
    assert!(child.wait().unwrap().success());
}
