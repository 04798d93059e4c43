//! Prints what a network file holds: `cargo run --example describe -- FILE [SITES]`.

use replan_formats::{Error, ReadOptions, Source};

const SAMPLE: &str = "from,to,km\noslo,bern,1450\nbern,cork,1270\n";

fn main() -> Result<(), Error> {
    let mut sources = std::env::args().skip(1).map(Source::open);
    let network = sources.next().transpose()?;
    let network = network.unwrap_or_else(|| Source::from_bytes("sample.csv", SAMPLE));
    let sites = sources.next().transpose()?;
    let loaded = replan_formats::read(network, sites, &ReadOptions::default())?;
    println!(
        "{}: {} sites, {} links, lengths from {}",
        loaded.description.format,
        loaded.network.site_count(),
        loaded.network.links().len(),
        loaded.description.lengths
    );
    for assumption in &loaded.assumptions {
        println!("assumed: {assumption}");
    }
    Ok(())
}
