//! Prints the cheapest placement of at most three replicas on the network in a file.

use replan_question::{Options, Question, Request};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut paths = std::env::args().skip(1);
    let network = paths.next().ok_or("usage: ask NETWORK [SITES]")?;
    let question = Question::open(network, paths.next(), &Request::default().with_max(3))?;
    let best = question.solve(&Options::default())?;
    Ok(question
        .report(&best)
        .write_text(std::io::stdout(), false)?)
}
