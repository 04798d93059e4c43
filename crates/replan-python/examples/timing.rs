//! Prints the seconds that reading and solving a file takes from Rust, for `timing.py` to compare with.

use std::time::Instant;

use replan_question::{Options, Question, Request};

const RUNS: usize = 500;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: timing NETWORK")?;
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let started = Instant::now();
        Question::open(&path, None, &Request::default())?.solve(&Options::default())?;
        times.push(started.elapsed());
    }
    times.sort();
    println!("{}", times[RUNS / 2].as_secs_f64());
    Ok(())
}
