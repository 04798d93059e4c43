//! The networks of ordinary questions: sites in clusters, with links, prices or just their places.

use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;
use clap::ValueEnum;
use fastrand::Rng;
use replan::{
    Attribute, Constraints, CoordinateSystem, Coordinates, Decimal, Names, Network, PointDistance,
    Problem, SiteId, Workload,
};

use crate::generate::normal;

const CLUSTERS: usize = 8;
pub const ZONES: usize = 6;
pub const PROVIDERS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Shape {
    /// The shortest tree, and some short links more
    Backbone,
    /// About three short links for each site
    Mesh,
    /// Each site joins one or two earlier ones, and prefers the oldest
    Hubs,
    /// Links of length 1
    Grid,
    /// Straight lines on a plane
    Points,
    /// A price and a latency for each pair, and no routing
    Prices,
}

impl Shape {
    /// The flags with which such a file is read.
    pub fn reading_flags(self) -> &'static str {
        match self {
            Self::Points => "--coordinates plane",
            Self::Prices => "--routing none --length price --latency rtt",
            _ => "",
        }
    }
}

/// A drawn network, with the attributes `zone` and `provider`.
pub struct Drawn {
    pub shape: Shape,
    pub network: Network,
    pub places: Vec<[f64; 2]>,
    /// Sites that are spread over the network, and take the providers in turn.
    pub planted: Vec<SiteId>,
}

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// `value` to so many decimals.
pub fn fixed(value: f64, decimals: i16) -> Decimal {
    Decimal::new(
        (value * 10f64.powi(decimals.into())).round() as u64,
        -decimals,
    )
}

/// The position of the one of `centres` that is nearest to `place`.
fn nearest(centres: &[[f64; 2]], place: [f64; 2]) -> usize {
    let order =
        |a: &usize, b: &usize| apart(centres[*a], place).total_cmp(&apart(centres[*b], place));
    (0..centres.len()).min_by(order).unwrap_or(0)
}

/// The sites nearest to the means of up to `count` clusters, by Lloyd's method.
fn spread_out(rng: &mut Rng, places: &[[f64; 2]], count: usize) -> Vec<SiteId> {
    let sample = rng.choose_multiple(places.iter().copied(), 5000);
    let mut centres = rng.choose_multiple(sample.iter().copied(), count);
    for _ in 0..10 {
        let mut sums = vec![[0.0; 3]; count];
        for &[x, y] in &sample {
            let sum = &mut sums[nearest(&centres, [x, y])];
            *sum = [sum[0] + x, sum[1] + y, sum[2] + 1.0];
        }
        for (centre, [x, y, size]) in centres.iter_mut().zip(sums).filter(|it| it.1[2] > 0.0) {
            *centre = [x / size, y / size];
        }
    }
    let sites = centres
        .iter()
        .map(|&centre| SiteId::new(nearest(places, centre)));
    BTreeSet::from_iter(sites).into_iter().collect()
}

impl Drawn {
    pub fn new(rng: &mut Rng, shape: Shape, sites: usize, replicas: usize) -> Result<Self> {
        let (side, towns) = (
            sites.isqrt(),
            [(); CLUSTERS].map(|()| [3000.0 * rng.f64(), 3000.0 * rng.f64()]),
        );
        let place = |site: usize| match shape {
            Shape::Grid => [(site / side) as f64, (site % side) as f64],
            _ => towns[rng.usize(..CLUSTERS)]
                .map(|at| (100.0 * (at + 350.0 * normal(rng))).round() / 100.0),
        };
        let places: Vec<[f64; 2]> = (0..sites).map(place).collect();
        let planted = spread_out(rng, &places, replicas);
        let capitals = rng.choose_multiple(places.iter().copied(), ZONES);
        let zones: Vec<usize> = places
            .iter()
            .map(|&place| nearest(&capitals, place))
            .collect();
        let mut providers: Vec<usize> = (0..sites).map(|_| rng.usize(..PROVIDERS)).collect();
        (planted.iter().zip(0..)).for_each(|(site, at)| providers[site.index()] = at % PROVIDERS);

        let names = || Names::numbered(sites);
        let plane = Coordinates::new(
            CoordinateSystem::Plane,
            places.iter().copied().map(Some).collect(),
        );
        let points = Network::from_points(names(), plane, PointDistance::Unrounded)?;
        let between = |[a, b]: [SiteId; 2]| apart(places[a.index()], places[b.index()]);
        let network = match shape {
            Shape::Points => points,
            Shape::Prices => {
                let egress: Vec<f64> = (0..sites)
                    .map(|_| [1.0, 1.0, 1.5, 2.0][rng.usize(..4)])
                    .collect();
                let pairs = || {
                    (0..sites * sites)
                        .map(|at| [at / sites, at % sites])
                        .filter(|[a, b]| a != b)
                };
                let link = |[a, b]: [usize; 2]| {
                    let base = if providers[a] == providers[b] {
                        0.02
                    } else {
                        0.09
                    };
                    let price = base * egress[a] * if zones[a] == zones[b] { 1.0 } else { 1.5 };
                    (SiteId::new(a), SiteId::new(b), fixed(price, 4))
                };
                let latency =
                    |ends: [usize; 2]| fixed(1.0 + between(ends.map(SiteId::new)) / 15.0, 1);
                Network::unrouted(names(), pairs().map(link).collect())?
                    .with_latencies(pairs().map(latency).collect())?
            }
            _ => {
                let more = f64::from(shape != Shape::Grid);
                let link = |ends: [SiteId; 2]| (ends[0], ends[1], fixed(between(ends) + more, 1));
                Network::new(
                    names(),
                    links(rng, shape, &points)?.into_iter().map(link).collect(),
                )?
            }
        };
        let attribute = |name: &str, values: &[usize]| {
            Attribute::new(
                name,
                values
                    .iter()
                    .map(|value| Some(format!("{}{value}", &name[..1]))),
            )
        };
        let network = network
            .with_attribute(attribute("zone", &zones))
            .with_attribute(attribute("provider", &providers));
        Ok(Self {
            shape,
            network,
            places,
            planted,
        })
    }

    /// Writes points as CSV and the rest as node-link JSON, with these further `columns` for the sites.
    pub fn write(&self, out: &mut impl Write, columns: &[(&str, &[Decimal])]) -> Result<()> {
        let network = &self.network;
        let fields = |site: SiteId| {
            let words = network.attributes().map(move |it| {
                (
                    it.name(),
                    format!("\"{}\"", it.value(site).unwrap_or_default()),
                )
            });
            words.chain(
                columns
                    .iter()
                    .map(move |(name, values)| (*name, values[site.index()].to_string())),
            )
        };
        if self.shape == Shape::Points {
            let header = fields(SiteId::new(0)).map(|field| field.0);
            writeln!(out, "name,x,y,{}", Vec::from_iter(header).join(","))?;
            for (site, [x, y]) in network.sites().zip(&self.places) {
                let values = Vec::from_iter(fields(site).map(|field| field.1)).join(",");
                writeln!(out, "{},{x},{y},{values}", site.index())?;
            }
            return Ok(out.flush()?);
        }
        let comma = |at: usize| if at == 0 { "" } else { "," };
        write!(out, r#"{{"directed":{},"nodes":["#, !network.is_routed())?;
        for site in network.sites() {
            write!(out, r#"{}{{"id":{}"#, comma(site.index()), site.index())?;
            fields(site).try_for_each(|(name, value)| write!(out, r#","{name}":{value}"#))?;
            write!(out, "}}")?;
        }
        write!(out, r#"],"edges":["#)?;
        for (at, (a, b, length)) in network.links().iter().enumerate() {
            write!(
                out,
                r#"{}{{"source":{},"target":{},"#,
                comma(at),
                a.index(),
                b.index()
            )?;
            match network.latencies() {
                Some(latencies) => write!(out, r#""price":{length},"rtt":{}}}"#, latencies[at])?,
                None => write!(out, r#""length":{length}}}"#)?,
            }
        }
        writeln!(out, "]}}")?;
        Ok(out.flush()?)
    }
}

/// The links of a connected network on `points`.
fn links(rng: &mut Rng, shape: Shape, points: &Network) -> Result<BTreeSet<[SiteId; 2]>> {
    let (all, count) = (Vec::from_iter(points.sites()), points.site_count());
    let mut links = Vec::new();
    match shape {
        Shape::Grid => {
            let side = count.isqrt();
            links.extend((side..count).map(|site| [all[site - side], all[site]]));
            links.extend(
                (0..count)
                    .filter(|site| site % side > 0)
                    .map(|site| [all[site - 1], all[site]]),
            );
        }
        Shape::Hubs => {
            for site in 1..count {
                for _ in 0..rng.usize(1..=2) {
                    links.push([all[(site as f64 * rng.f64().powi(2)) as usize], all[site]]);
                }
            }
        }
        _ => {
            // With a replica everywhere, the write tree is the shortest tree of all the points.
            let writing = Workload::uniform(count, Decimal::ZERO, Decimal::ONE, Decimal::ZERO);
            let tree = Problem::new(points, &writing, &Constraints::default())?
                .price(&all)?
                .write_tree;
            links.extend(tree.iter().map(|link| link.replicas));
            // Each site links to the nearest of a random eighth of them, which is a few sites away.
            let (rounds, share) = if shape == Shape::Mesh {
                (3, 0.9)
            } else {
                (1, 0.4)
            };
            for _ in 0..rounds {
                let some: Vec<SiteId> = all.iter().copied().filter(|_| rng.u8(..8) == 0).collect();
                let near = all
                    .iter()
                    .zip(points.two_nearest(&some, &Vec::from_iter(0..count)));
                let near = near.filter_map(|(&site, near)| Some([site, near[0]?.0]));
                links.extend(near.filter(|[a, b]| a != b && rng.f64() < share));
            }
        }
    }
    Ok(links
        .into_iter()
        .map(|[a, b]| [a.min(b), a.max(b)])
        .collect())
}
