//! What the summary says of distances, and of a sweep in which replicas are free.

use crate::harness::Folder;

#[test]
fn distances_have_their_unit_and_the_worst_its_site() {
    let folder = Folder::with(&[
        ("plain.csv", "from,to,length\noslo,bern,2\nbern,cork,4\n"),
        (
            "cells.csv",
            "from,to,length,rtt\noslo,bern,2 km,4 ms\nbern,cork,4 km,8 ms\n",
        ),
        ("named.csv", "from,to,rtt_ms\noslo,bern,2\nbern,cork,4\n"),
    ]);
    for (input, distances) in [
        ("plain.csv", "mean 2.667, worst 6"),
        ("plain.csv --unit mi", "mean 2.667 mi, worst 6 mi"),
        ("plain.csv --hops", "mean 1 hop, worst 2 hops"),
        ("named.csv", "mean 2.667 ms, worst 6 ms"),
        ("cells.csv", "mean 2.667 km, worst 6 km"),
        ("cells.csv --latency rtt", "mean 5.333 ms, worst 12 ms"),
        ("named.csv --unit=", "mean 2.667, worst 6"),
        (
            "named.csv --unit \x1bs",
            "mean 2.667 \\u{1b}s, worst 6 \\u{1b}s",
        ),
    ] {
        let run = (folder.run(&format!("cost {input} --replicas oslo"))).succeeds();
        let wanted = format!("Read distance: {distances}.\nWorst read: cork, served by oslo.\n");
        assert!(run.stdout.contains(&wanted), "{run:?}");
    }
}

#[test]
fn a_sweep_without_prices_says_what_each_replica_saves_and_why_it_ends() {
    // Two towns far apart: the second replica saves 1,999 of 2,002, and each further one 1.
    let links = "from,to,length\na,b,1\nb,c,999\nc,d,1\na,e,1\n";
    let folder = Folder::with(&[("links.csv", links)]);
    let run = folder.run("sweep links.csv").succeeds();
    let words: Vec<_> = run.stdout.split_whitespace().collect();
    for wanted in [
        "Replicas Total Saves Access Update",
        "2 3 1,999 3 0 0.6 1 proven <- levels off",
        "Optimal for its count: 2 replicas at a cost of 3, proven.",
        "One more replica would save 1, under 1% of the cost of 1 replica.",
    ] {
        assert!(words.join(" ").contains(wanted), "{wanted}: {run:?}");
    }
    let short = folder.run("sweep links.csv --json").succeeds().json();
    let fields = ["cheapest", "next_saving", "lower_bound"].map(|field| &short[field]);
    assert_eq!(fields, [2, 1, 0]);
    let long = folder
        .run("sweep links.csv --max 4 --json")
        .succeeds()
        .json();
    assert!(long["cheapest"] == 4 && long["next_saving"].is_null());
}
