//! Runs the Spark job on this machine, and holds it to a plain run of `batch` and of `pack`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::shell::{empty_folder, pip_install, root, run, target};

/// The job, from the top of the workspace.
pub const JOB: &str = "crates/replan-cli/spark/replan_spark.py";
const PYSPARK: &str = "pyspark==4.0.1";
const OBJECTS: usize = 600;
const FLAGS: [&str; 2] = ["--min", "3"];
const LOCAL: &str = "local[2]";
/// Two executors, each a process of its own with one core.
const CLUSTER: &str = "local-cluster[2,1,1024]";
const VIDEOS: usize = 24_000;
/// The space of each of 50 sites, which is about twice the videos in all, and the size that may be moved.
const LIMITS: [&str; 4] = ["--space", "19500", "--max-moved", "400000"];

pub fn check(binary: &Path) -> Result<()> {
    let tools = pip_install(&target().join("spark/venv"), [PYSPARK])?;
    let folder = empty_folder(target().join("spark/run"))?;
    fs::write(folder.join("objects.jsonl"), catalogue())?;
    let replan = |arguments: &str| {
        let mut command = Command::new(binary);
        command.current_dir(&folder).args(arguments.split(' '));
        command
    };
    let network = root().join("fixtures/backbone/germany50-reads.json");
    run(replan("prepare --output network.replan").arg(network))?;
    let mut plain = replan("batch network.replan objects.jsonl --json");
    let plain = plain.args(FLAGS).output()?;
    let expected = String::from_utf8(plain.stdout)?;
    ensure!(
        expected.lines().count() == OBJECTS,
        "the plain run failed: {}",
        String::from_utf8_lossy(&plain.stderr)
    );

    let mut job = submit(
        &tools,
        &folder,
        binary,
        LOCAL,
        &["objects.jsonl", "results"],
    );
    let job = job.args(FLAGS).output()?;
    let log = String::from_utf8_lossy(&job.stderr);
    ensure!(job.status.success(), "Spark: {}\n{log}", job.status);
    let parts = parts(&folder.join("results"))?;
    ensure!(
        parts.len() > 1 && parts.concat() == expected,
        "the results in {} differ from those of a plain run",
        folder.display()
    );

    let mut job = submit(
        &tools,
        &folder,
        binary,
        LOCAL,
        &["objects.jsonl", "strict", "--strict"],
    );
    let status = job.args(FLAGS).output()?.status;
    ensure!(status == plain.status, "Spark with --strict: {status}");

    // replan gives a bad flag the status of a bad object, which the job must tell apart.
    let mut job = submit(
        &tools,
        &folder,
        binary,
        LOCAL,
        &["objects.jsonl", "refused"],
    );
    let job = job.args(["--require", "Atlantis"]).output()?;
    let log = String::from_utf8_lossy(&job.stderr);
    let refused = log.contains("no site is called") && !folder.join("refused/_SUCCESS").exists();
    ensure!(refused, "a bad flag did not fail the job:\n{log}");

    let parts = parts.len();
    println!("ok: {OBJECTS} objects in {parts} partitions equal a plain batch run, byte for byte");
    check_packing(&tools, &folder, binary)
}

fn check_packing(tools: &Path, folder: &Path, binary: &Path) -> Result<()> {
    let videos = videos();
    let text: String = videos.iter().map(|it| format!("{it}\n")).collect();
    fs::write(folder.join("videos.jsonl"), &text)?;
    let mut plain = Command::new(binary);
    plain
        .current_dir(folder)
        .args(["pack", "network.replan", "videos.jsonl", "--quiet"]);
    run(plain
        .args(["--output", "plain.jsonl", "--time-limit", "none"])
        .args(LIMITS))?;
    let plain = cost_if_it_fits(&videos, &fs::read_to_string(folder.join("plain.jsonl"))?)?;

    let own = [
        "videos.jsonl",
        "packed",
        "--partitions",
        "4",
        "--sample",
        "6000",
    ];
    let job = submit(tools, folder, binary, CLUSTER, &own)
        .args(LIMITS)
        .output()?;
    let log = String::from_utf8([&job.stdout[..], &job.stderr].concat())?;
    ensure!(job.status.success(), "Spark: {}\n{log}", job.status);
    let cost = cost_if_it_fits(&videos, &parts(&folder.join("packed"))?.concat())?;
    let totals = String::from_utf8(job.stdout)?;
    let totals: Value = serde_json::from_str(totals.lines().last().unwrap_or_default())?;
    let bound = totals["lower_bound"]
        .as_f64()
        .context("the job gave no bound")?;
    let (above, gap) = (100.0 * (cost / plain - 1.0), 100.0 * (1.0 - bound / cost));
    ensure!(
        above <= 0.2,
        "Spark's cost is {above:.3}% above that of a single run"
    );
    ensure!(
        totals["cost"].as_f64() == Some(cost) && bound <= plain,
        "wrong totals: {totals}"
    );

    fs::write(
        folder.join("bad.jsonl"),
        text + "\n{\"object\": \"last\", \"size\": -1}\n",
    )?;
    let own = ["bad.jsonl", "unpacked", "--sample", "500"];
    let job = submit(tools, folder, binary, LOCAL, &own)
        .args(LIMITS)
        .output()?;
    // spark-submit passes the job's standard error on to its own standard output.
    let log = String::from_utf8([job.stdout, job.stderr].concat())?;
    let is_refused =
        job.status.code() == Some(2) && log.contains(&format!("line {}, ", VIDEOS + 2));
    ensure!(
        is_refused && !folder.join("unpacked").exists(),
        "a bad object did not fail the job:\n{log}"
    );
    println!(
        "ok: {VIDEOS} objects packed by two executors fit, {above:.3}% above a single run, with a gap of {gap:.3}%"
    );
    Ok(())
}

/// The sum of the costs in `results`, which must place `videos` in their order and within the limits.
fn cost_if_it_fits(videos: &[Value], results: &str) -> Result<f64> {
    ensure!(
        results.lines().count() == videos.len(),
        "some objects have no line"
    );
    let (mut cost, mut stored, mut moved) = (0.0, BTreeMap::<String, f64>::new(), 0.0);
    for (video, line) in videos.iter().zip(results.lines()) {
        let (result, size): (Value, _) = (
            serde_json::from_str(line)?,
            video["size"].as_f64().unwrap_or(1.0),
        );
        ensure!(result["object"] == video["object"], "out of order: {line}");
        cost += result["cost"]["total"].as_f64().context("no cost")?;
        for site in result["replicas"].as_array().context("no replicas")? {
            *stored.entry(site.to_string()).or_default() += size;
            moved += if *site == video["current"][0] {
                0.0
            } else {
                size
            };
        }
    }
    let (fullest, [space, most]) = (
        stored.into_values().fold(0.0, f64::max),
        [1, 3].map(|at| LIMITS[at].parse()),
    );
    ensure!(
        fullest <= space? && moved <= most?,
        "{fullest} is at one site, and {moved} moved"
    );
    Ok(cost)
}

/// The most popular come first, so that partitions in the catalogue's order would be unlike.
fn videos() -> Vec<Value> {
    let mut rng = fastrand::Rng::with_seed(1);
    let video = |rank: usize| {
        let (size, views) = (rng.usize(1..40), (VIDEOS as f64 / rank as f64).powf(0.8));
        let traffic = Value::from((views * size as f64).round() * 2000.0);
        let reads = (0..8).map(|_| {
            (
                rng.usize(..50).min(rng.usize(..50)).to_string(),
                traffic.clone(),
            )
        });
        let (reads, current) = (Value::from_iter(reads), [rng.usize(..50).to_string()]);
        serde_json::json!({"object": format!("v{rank}"), "size": size, "reads": reads, "current": current})
    };
    (1..=VIDEOS).map(video).collect()
}

fn submit(tools: &Path, folder: &Path, binary: &Path, master: &str, own: &[&str]) -> Command {
    let mut command = Command::new(tools.join("spark-submit"));
    command.current_dir(folder).args(["--master", master]);
    for setting in [
        "spark.driver.host=127.0.0.1",
        "spark.driver.bindAddress=127.0.0.1",
        "spark.ui.enabled=false",
    ] {
        command.args(["--conf", setting]);
    }
    // The workers of a local cluster look for Spark's jars there.
    let home = Command::new(tools.join("python"))
        .args(["-c", "import pyspark; print(end=pyspark.__path__[0])"])
        .output();
    command.envs(home.map(|it| {
        (
            "SPARK_HOME",
            String::from_utf8_lossy(&it.stdout).into_owned(),
        )
    }));
    command.env("SPARK_SCALA_VERSION", "2.13");
    command.env("SPARK_LOCAL_IP", "127.0.0.1");
    command.env("SPARK_LOCAL_HOSTNAME", "localhost");
    command.env("PYSPARK_PYTHON", tools.join("python"));
    command.env("PYSPARK_DRIVER_PYTHON", tools.join("python"));
    command.arg(root().join(JOB)).arg(binary);
    command.arg("network.replan").args(own).arg("--");
    command
}

/// The text of each partition's results, in order.
fn parts(results: &Path) -> Result<Vec<String>> {
    let paths = (0..).map(|part| results.join(format!("part-{part:05}")));
    let texts = paths.take_while(|x| x.exists()).map(fs::read_to_string);
    Ok(texts.collect::<Result<_, _>>()?)
}

/// Objects of every outcome, with blank lines between some of them.
fn catalogue() -> String {
    let object = |at: usize| {
        let demand = |count: usize, most: usize| {
            let site = |k| format!("\"{}\":{}", (at + 7 * k) % 50, 1 + (at + 13) * k * k % most);
            (1..=count).map(site).collect::<Vec<_>>().join(",")
        };
        let (reads, writes) = (demand(15, 900), demand(3, 9));
        let extra = match at % 97 {
            10 => r#","max_distance":1,"max":3"#,
            20 => r#","require":["Atlantis"]"#,
            30 => ",oops",
            _ => r#","size":0.5"#,
        };
        let end = if at.is_multiple_of(41) {
            "\r\n\n"
        } else {
            "\n"
        };
        format!(r#"{{"object":"é{at}","reads":{{{reads}}},"writes":{{{writes}}}{extra}}}{end}"#)
    };
    (0..OBJECTS).map(object).collect()
}
