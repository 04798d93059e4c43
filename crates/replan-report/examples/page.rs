//! Sweeps a ring of 24 sites, and writes the summary to standard error and the page to standard output.

use std::io;

use replan::{Constraints, Graph, Network, Options, Problem, SiteId, Workload};
use replan_report::{Current, Report};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ring = Graph::unweighted(24, (0..24).map(|site| (site, (site + 1) % 24)))?;
    let workload = Workload::uniform(24, 50.into(), 1.into(), 300.into());
    let problem = Problem::new(
        &Network::from_graph(&ring)?,
        &workload,
        &Constraints::default(),
    )?;
    let sweep = replan::sweep(&problem, &Options::default())?;
    let today = Current::new(&problem, &[SiteId::new(0)]);
    let report = Report::of_sweep(&problem, &sweep).with_current(&today);
    report.write_text(io::stderr(), false)?;
    report.write_html(io::BufWriter::new(io::stdout()), "A ring")?;
    Ok(())
}
