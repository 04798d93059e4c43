//! The page of a packed catalogue: each site's fill and price on the map.

use std::io::{self, Write};

use replan::{Decimal, SiteId};
use serde::Serialize;

use super::data::{Figure, Name, about, name_in, notes};
use super::sketch::{Positions, Sketch};
use super::write_page;
use crate::pack::{PackReport, fill};
use crate::printable;

const SCRIPTS: [&str; 1] = [include_str!("../../assets/pack.js")];
/// The sites that the table lists; on a summarised map each of the first hundred leads a group.
const MOST_ROWS: usize = 2000;
const MOST_LANDMARKS: usize = 100;

#[derive(Serialize)]
struct Page {
    about: String,
    headline: String,
    /// How near the optimum it is, unless it is there.
    proof: Option<String>,
    gap: String,
    parts: Vec<(&'static str, Figure)>,
    total: Figure,
    findings: Vec<String>,
    positions: Positions,
    summary: bool,
    dots: Vec<Dot>,
    links: Vec<[u32; 2]>,
    /// The dearest first.
    rows: Vec<Row>,
    rows_left_out: usize,
    assumptions: Vec<String>,
    notes: Vec<String>,
}

/// A site, or the sums over a group of them with its highest price.
#[derive(Serialize)]
struct Dot {
    name: Name,
    point: [f64; 2],
    sites: usize,
    replicas: u64,
    size: f64,
    /// `None` if any site has no limit.
    space: Option<f64>,
    price: f64,
}

#[derive(Serialize)]
struct Row {
    name: Name,
    dot: u32,
    replicas: u64,
    size: Figure,
    space: Option<Figure>,
    fill: Option<f64>,
    price: Figure,
}

impl PackReport<'_> {
    /// Writes a self-contained page with each site's fill and price on a map, headed by `title`.
    pub fn write_html(&self, out: impl Write, title: &str) -> io::Result<()> {
        let (network, packing, dearest) = (self.network, self.packing, self.dearest());
        let landmarks = dearest.iter().take(MOST_LANDMARKS).map(|it| it.0);
        let sketch = Sketch::new(network, landmarks.collect());
        let dot = |(&leader, &point): (&SiteId, _)| Dot {
            name: name_in(network.names(), leader),
            point,
            sites: 0,
            replicas: 0,
            size: 0.0,
            space: Some(0.0),
            price: 0.0,
        };
        let mut dots: Vec<_> = sketch.leaders.iter().zip(&sketch.points).map(dot).collect();
        for (usage, &dot) in packing.sites.iter().zip(&sketch.dot_of) {
            let dot = &mut dots[dot as usize];
            dot.sites += 1;
            dot.replicas += usage.replicas;
            dot.size += usage.size.to_f64();
            dot.space = dot
                .space
                .zip(usage.limit.map(Decimal::to_f64))
                .map(|(a, b)| a + b);
            dot.price = dot.price.max(usage.price.to_f64());
        }
        let rows = dearest.iter().take(MOST_ROWS).map(|&(site, usage)| Row {
            name: name_in(network.names(), site),
            dot: sketch.dot_of[site.index()],
            replicas: usage.replicas,
            size: usage.size.into(),
            space: usage.limit.map(Into::into),
            fill: fill(usage),
            price: usage.price.into(),
        });
        let page = Page {
            about: format!("{} · {}", printable(title), about(network)),
            headline: self.headline(),
            proof: self.proof(),
            gap: crate::figures::percent(packing.gap()),
            parts: (self.parts().into_iter().map(|it| (it.0, it.1.into()))).collect(),
            total: packing.cost.total.into(),
            findings: self.findings(),
            positions: sketch.positions,
            summary: sketch.is_summary(),
            dots,
            rows: rows.collect(),
            rows_left_out: dearest.len().saturating_sub(MOST_ROWS),
            assumptions: (self.assumptions.iter().map(|it| printable(it).into())).collect(),
            notes: notes(&sketch, "with its highest price"),
            links: sketch.links,
        };
        write_page(
            out,
            &SCRIPTS,
            title,
            &page,
            page.positions == Positions::Degrees,
        )
    }
}
