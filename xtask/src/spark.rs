//! Runs the Spark job on a local master, and holds it to a plain batch run.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::{empty_folder, pip_install, root, run, target};

/// The job, from the top of the workspace.
pub const JOB: &str = "crates/replan-cli/spark/replan_spark.py";
const PYSPARK: &str = "pyspark==4.0.1";
const OBJECTS: usize = 600;
const FLAGS: [&str; 2] = ["--min", "3"];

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

    let mut job = submit(&tools, &folder, binary, &["results"]);
    let job = job.args(FLAGS).output()?;
    let log = String::from_utf8_lossy(&job.stderr);
    ensure!(job.status.success(), "Spark: {}\n{log}", job.status);
    let parts = parts(&folder.join("results"))?;
    ensure!(
        parts.len() > 1 && parts.concat() == expected,
        "the results in {} differ from those of a plain run",
        folder.display()
    );

    let mut job = submit(&tools, &folder, binary, &["strict", "--strict"]);
    let status = job.args(FLAGS).output()?.status;
    ensure!(status == plain.status, "Spark with --strict: {status}");

    // replan gives a bad flag the status of a bad object, which the job must tell apart.
    let mut job = submit(&tools, &folder, binary, &["refused"]);
    let job = job.args(["--require", "Atlantis"]).output()?;
    let log = String::from_utf8_lossy(&job.stderr);
    let refused = log.contains("no site is called") && !folder.join("refused/_SUCCESS").exists();
    ensure!(refused, "a bad flag did not fail the job:\n{log}");

    let parts = parts.len();
    println!("ok: {OBJECTS} objects in {parts} partitions equal a plain batch run, byte for byte");
    Ok(())
}

fn submit(tools: &Path, folder: &Path, binary: &Path, own: &[&str]) -> Command {
    let mut command = Command::new(tools.join("spark-submit"));
    command.current_dir(folder).args(["--master", "local[2]"]);
    for setting in [
        "spark.driver.host=127.0.0.1",
        "spark.driver.bindAddress=127.0.0.1",
        "spark.ui.enabled=false",
    ] {
        command.args(["--conf", setting]);
    }
    command.env("SPARK_LOCAL_IP", "127.0.0.1");
    command.env("SPARK_LOCAL_HOSTNAME", "localhost");
    command.env("PYSPARK_PYTHON", tools.join("python"));
    command.env("PYSPARK_DRIVER_PYTHON", tools.join("python"));
    command.arg(root().join(JOB)).arg(binary);
    command
        .args(["network.replan", "objects.jsonl"])
        .args(own)
        .arg("--");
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
