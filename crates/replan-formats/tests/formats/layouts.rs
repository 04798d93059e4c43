//! Random networks, written in every layout of a table, come back the same or are refused.

use std::collections::BTreeMap;

use fastrand::Rng;
use replan_formats::{ErrorKind, Format, Loaded};

use crate::common::file;

const CITIES: [&str; 14] = [
    "oslo", "bern", "cork", "doha", "riga", "nuuk", "lima", "pune", "baku", "kiel", "graz", "suva",
    "apia", "male",
];

/// A connected network. A length is text, and empty where there is no link.
struct Drawn {
    names: Vec<String>,
    lengths: Vec<Vec<String>>,
    links: Vec<(usize, usize)>,
}

type Rows = Vec<Vec<String>>;

fn row<T: ToString>(cells: impl IntoIterator<Item = T>) -> Vec<String> {
    cells.into_iter().map(|cell| cell.to_string()).collect()
}

impl Drawn {
    fn new(rng: &mut Rng, is_complete: bool) -> Self {
        let count = rng.usize(4..=CITIES.len());
        let mut names = match rng.u8(..4) {
            0 => row(0..count),
            1 => row(1..=count),
            _ => row(CITIES),
        };
        if names[0] == CITIES[0] {
            rng.shuffle(&mut names);
            names.truncate(count);
        }
        let has_fractions = rng.bool();
        let (mut lengths, mut links) = (vec![vec![String::new(); count]; count], Vec::new());
        let parents: Vec<_> = (0..count).map(|site| rng.usize(..site.max(1))).collect();
        for (a, b) in (1..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            if a == parents[b] || is_complete || rng.u8(..5) == 0 {
                let fraction = if has_fractions { ".25" } else { "" };
                lengths[a][b] = format!("{}{fraction}", rng.u32(20..400));
                lengths[b][a] = lengths[a][b].clone();
                links.push(if rng.bool() { (a, b) } else { (b, a) });
            }
        }
        rng.shuffle(&mut links);
        Self {
            names,
            lengths,
            links,
        }
    }

    fn has_words(&self) -> bool {
        self.names[0].parse::<u8>().is_err()
    }

    /// One of the ways to list links; `None` if nobody could tell it from another network.
    fn as_links(&self, layout: usize) -> Option<Rows> {
        let (header, shape): (&[&str], &str) = [
            (&["source", "target", "length"][..], "abw"),
            (&[], "abw"),
            (&["von", "nach", "km"], "abw"),
            (&["km", "to", "from"], "wba"),
            (&["", "city1", "city2", "km"], "iabw"),
            (&["LINK", "A", "B", "avg_rtt"], "iabw"),
            (&["id", "here", "there", "travel_time"], "iabw"),
            (&["name", "a", "b", "cost"], "Labw"),
            (&["", "level_0", "level_1", "0"], "iabw"),
            (
                &["device_a", "port_a", "device_b", "port_b", "length"],
                "apbpw",
            ),
            (&["distance", "name", "DestinationName"], "wab"),
            (&["", "Var1", "Var2", "value"], "1abw"),
            (&["0", "1", "2"], "abw"),
            (&[], "1abw"),
            (&[], "abwt"),
        ][layout];
        if header.first() == Some(&"0") && !self.has_words() {
            return None;
        }
        let link = |(index, &(a, b)): (usize, &(usize, usize))| {
            row(shape.chars().map(|part| match part {
                'a' => self.names[a].clone(),
                'b' => self.names[b].clone(),
                'w' => self.lengths[a][b].clone(),
                'i' => index.to_string(),
                '1' => (index + 1).to_string(),
                'L' => format!("L{index}"),
                'p' => format!("eth{}", (a + index) % 3),
                _ => (1_700_000_000 + 60 * index).to_string(),
            }))
        };
        let header = [row(header)]
            .into_iter()
            .filter(|header| !header.is_empty());
        Some(
            header
                .chain(self.links.iter().enumerate().map(link))
                .collect(),
        )
    }

    /// One of the ways to write a matrix, with `gap` for no link.
    fn as_matrix(&self, layout: usize, gap: &str) -> Rows {
        let count = self.names.len();
        let numbers = |a: usize| {
            row((0..count).map(|b| match &*self.lengths[a][b] {
                "" if a == b => "0".to_owned(),
                "" => gap.to_owned(),
                length if layout == 3 => format!("{:.18e}", length.parse::<f64>().unwrap()),
                length => length.to_owned(),
            }))
        };
        let names = self.names.clone();
        let header = match layout {
            0 | 5 | 12 => [row([""]), names].concat(),
            1 => [row(["from/to"]), names].concat(),
            2 | 11 => names,
            6 => row(0..count),
            7 => [row([""]), row((1..=count).map(|at| format!("V{at}")))].concat(),
            8 => [row(["", "From"]), names].concat(),
            9 => [row([""]), names, row(["Latitude", "Longitude"])].concat(),
            10 => [row(["source"]), names, row(["All"])].concat(),
            _ => Vec::new(),
        };
        let line = |a: usize| {
            let name = row([&self.names[a]]);
            match layout {
                2 | 3 | 6 => numbers(a),
                5 => [row([a]), numbers(a)].concat(),
                8 => [row([a]), name, numbers(a)].concat(),
                9 => [name, numbers(a), row([a as f64 + 0.5, 7.25])].concat(),
                10 => [name, numbers(a), row([41.5])].concat(),
                12 | 13 => [name, numbers(a)[..=a].to_vec()].concat(),
                _ => [name, numbers(a)].concat(),
            }
        };
        let margin = (layout == 10).then(|| [row(["All"]), row(vec![41.5; count + 1])].concat());
        let header = [header].into_iter().filter(|header| !header.is_empty());
        header.chain((0..count).map(line)).chain(margin).collect()
    }

    /// Whether `loaded` is this network. A matrix may have lost the names, but keeps their order.
    fn is(&self, loaded: &Loaded, by_position: bool) -> bool {
        let position = |site: replan_graph::SiteId| match by_position {
            true => Some(site.index()),
            false => self
                .names
                .iter()
                .position(|name| name == loaded.network.names().id(site)),
        };
        let is_drawn = |&(a, b, length): &(_, _, replan_model::Decimal)| {
            (position(a).zip(position(b)))
                .is_some_and(|(a, b)| self.lengths[a][b] == length.to_string())
        };
        loaded.network.site_count() == self.names.len()
            && loaded.network.links().len() == self.links.len()
            && loaded.network.links().iter().all(is_drawn)
    }
}

#[test]
fn every_layout_gives_the_network_back_or_a_refusal() {
    let (mut refusals, mut wrong) = (BTreeMap::new(), BTreeMap::new());
    const ROUNDS: u64 = 200;
    for seed in 0..ROUNDS {
        let mut rng = Rng::with_seed(seed);
        let delimiter = [",", ";", "\t"][rng.usize(..3)];
        let gap = ["", "NA", "inf", "-1", "nan", "-"][rng.usize(..6)];
        // A row that ends in empty cells does not show its length.
        let drawn = Drawn::new(&mut rng, seed % 3 == 0 || gap.is_empty());
        let lists =
            (0..15).filter_map(|layout| Some((Format::EdgeList, layout, drawn.as_links(layout)?)));
        let matrices = (0..14).map(|layout| (Format::Matrix, layout, drawn.as_matrix(layout, gap)));
        for (format, layout, rows) in lists.chain(matrices) {
            // Rows that count from 0 under columns that count from 1 are other sites to anyone.
            if (format, layout, &*drawn.names[0]) == (Format::Matrix, 5, "1") {
                continue;
            }
            let text: String = rows.iter().map(|row| row.join(delimiter) + "\n").collect();
            match file(&text).read() {
                Ok(loaded) if drawn.is(&loaded, format == Format::Matrix) => {}
                Err(error)
                    if error.kind() == ErrorKind::Ambiguous && !error.options().is_empty() =>
                {
                    *refusals.entry((format.name(), layout)).or_insert(0) += 1;
                }
                other => {
                    let found = other.map(|loaded| loaded.assumptions);
                    (wrong.entry((format.name(), layout)))
                        .or_insert(format!("seed {seed}:\n{text}{found:?}"));
                }
            }
        }
    }
    assert!(
        wrong.is_empty(),
        "{}",
        Vec::from_iter(wrong.into_values()).join("\n\n")
    );
    // To refuse everything would be safe too, and of no use. Only the two layouts that put row
    // numbers before sites that may be numbers too are often in doubt.
    refusals.retain(|layout, _| !matches!(layout, ("edge-list", 6 | 13)));
    let refused: u64 = refusals.values().sum();
    assert!(refused < ROUNDS / 10, "{refusals:?}");
}

#[test]
fn a_random_rectangle_is_never_read_as_anything_else() {
    let (mut read, mut wrong) = (0, Vec::new());
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let candidates = rng.usize(4..9);
        let (clients, fraction) = (candidates + rng.usize(2..20), ["", ".5"][rng.usize(..2)]);
        let (has_header, has_labels) = (rng.bool(), rng.bool());
        let corner = row(["client"].iter().filter(|_| has_labels));
        let header = [corner, row((0..candidates).map(|at| format!("depot{at}")))].concat();
        let line = |client| {
            let label = row([format!("shop{client}")].iter().filter(|_| has_labels));
            [
                label,
                row((0..candidates).map(|_| format!("{}{fraction}", rng.u32(2..200)))),
            ]
            .concat()
        };
        let rows = [header]
            .into_iter()
            .filter(|_| has_header)
            .chain((0..clients).map(line));
        let text: String = rows.map(|row| row.join(",") + "\n").collect();
        let size = |x: &Loaded| {
            (
                x.network.site_count(),
                x.network.candidates().map(<[_]>::len),
            )
        };
        match file(&text).read() {
            Ok(loaded) if size(&loaded) == (clients + candidates, Some(candidates)) => read += 1,
            Err(error) if error.kind() == ErrorKind::Ambiguous => {}
            _ => wrong.push(text),
        }
    }
    assert!(wrong.is_empty(), "{} such as\n{}", wrong.len(), wrong[0]);
    assert!(read > 570, "{read}");
}
