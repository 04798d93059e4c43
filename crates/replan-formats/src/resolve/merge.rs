//! One link for each pair of sites, from loops, parallel links and two directions. Where nothing is
//! relayed, the two directions and the loops stay.

use replan_graph::SiteId;
use replan_model::Decimal;

use super::Sites;
use crate::assumption::Notes;
use crate::draft::{Draft, mean};
use crate::parts::{Costs, Links};
use crate::wording::Touched;
use crate::{AssumptionKind, Directions, Format, Parallel};

/// A link with all that merging needs, so that nothing is looked up at random once links are sorted.
struct Sorted {
    low: SiteId,
    high: SiteId,
    row: u32,
    ascends: bool,
    directed: bool,
    length: Decimal,
}

/// A link's length and its latency, which settles a tie.
type Measures = (Decimal, Decimal);

/// The links of a file with their values, one for each row.
pub(crate) struct Merge<'m> {
    pub format: Format,
    pub costs: Costs,
    pub lengths: &'m [Decimal],
    pub latencies: Option<&'m [Decimal]>,
}

impl Merge<'_> {
    /// The links that are kept, in the new numbering and in ascending order of their pairs.
    pub fn links(&self, draft: &Draft<'_>, sites: Sites<'_>, notes: &mut Notes) -> Links {
        let is_routed = self.costs == Costs::Routes;
        let sorted = self.sorted(draft, sites, notes);
        let pairs = || sorted.chunk_by(|x, y| (x.low, x.high) == (y.low, y.high));
        let options = sites.options;

        // An edge list cannot say that it is directed, but shows it by listing every link both ways.
        let both_ways = |pair: &[Sorted]| pair.iter().any(|link| link.ascends != pair[0].ascends);
        let all_directed = self.format == Format::EdgeList
            && (!is_routed || options.directions.is_some() || pairs().all(both_ways));
        let usual = match self.format {
            Format::Pmed => Parallel::Last,
            _ => Parallel::Shortest,
        };
        let mut merger = Merger {
            parallel: options.parallel.unwrap_or(usual),
            directions: (options.directions).or(is_routed.then_some(Directions::Mean)),
            repeated: Touched::default(),
            unequal: 0,
            ways: Default::default(),
            differing: Touched::default(),
            any_directed: false,
        };
        let mut merged = Links {
            list: Vec::with_capacity(sorted.len()),
            latencies: self.latencies.map(|_| Vec::new()),
        };
        for pair in pairs() {
            let (low, high) = (pair[0].low, pair[0].high);
            let arcs = pair.iter().map(|link| {
                let latency = self
                    .latencies
                    .map_or(Decimal::ZERO, |all| all[link.row as usize]);
                let direction = (all_directed || link.directed).then_some(link.ascends);
                ((link.length, latency), direction)
            });
            let ways = merger.ways(arcs, || sites.link_name(low, high));
            for ((from, to), way) in [(low, high), (high, low)].into_iter().zip(ways) {
                let ends = sites
                    .selection
                    .renumber(from)
                    .zip(sites.selection.renumber(to));
                if let Some(((from, to), (length, latency))) = ends.zip(way) {
                    merged.list.push((from, to, length));
                    merged
                        .latencies
                        .iter_mut()
                        .for_each(|all| all.push(latency));
                }
            }
        }
        merger.report(self.format, is_routed, merged.list.len(), notes);
        merged
    }

    fn sorted(&self, draft: &Draft<'_>, sites: Sites<'_>, notes: &mut Notes) -> Vec<Sorted> {
        let mut sorted = Vec::with_capacity(draft.links.len());
        let mut loops = Touched::default();
        for (row, (link, &length)) in draft.links.iter().zip(self.lengths).enumerate() {
            match sites.selection.keeps(link.from) {
                true if link.from == link.to && self.costs == Costs::Routes => {
                    loops.add(|| sites.name(link.from.index()));
                }
                true => sorted.push(Sorted {
                    low: link.from.min(link.to),
                    high: link.from.max(link.to),
                    row: row as u32,
                    ascends: link.from < link.to,
                    directed: link.directed,
                    length,
                }),
                false => {}
            }
        }
        if let Some(loops) = loops.describe("self-loop") {
            notes.add(AssumptionKind::SelfLoops, format!("dropped {loops}"));
        }
        let ends = |link: &Sorted| (link.low.index() as u64) << 32 | link.high.index() as u64;
        sorted.sort_unstable_by_key(|link| (ends(link), link.row));
        sorted
    }
}

impl Directions {
    pub(crate) fn combine(self, there: Decimal, back: Decimal) -> Decimal {
        match self {
            Self::Mean if there != back => (there + back) * Decimal::new(5, -1),
            Self::Mean | Self::Shortest => there.min(back),
            Self::Longest => there.max(back),
        }
    }
}

impl Parallel {
    /// What counts of the `links` between two sites.
    fn of(self, links: &[Measures]) -> Option<Measures> {
        let typical = |measure: fn(&Measures) -> Decimal| {
            let mut all = Vec::from_iter(links.iter().map(measure));
            all.sort_unstable();
            let counted = match self {
                Self::Median => &all[(all.len() - 1) / 2..=all.len() / 2],
                _ => &all[..],
            };
            match counted {
                [first, .., last] if first != last => {
                    mean(counted.iter().copied().sum(), counted.len() as u64)
                }
                _ => counted.first().copied(),
            }
        };
        match self {
            Self::Shortest => links.iter().min().copied(),
            Self::Longest => links.iter().max().copied(),
            Self::Last => links.last().copied(),
            Self::Mean | Self::Median => links
                .first()
                .and_then(|_| typical(|it| it.0).zip(typical(|it| it.1))),
        }
    }
}

struct Merger {
    parallel: Parallel,
    /// `None` keeps the two directions apart.
    directions: Option<Directions>,
    repeated: Touched,
    /// How many of those have links that differ.
    unequal: usize,
    /// Scratch space for the links of one pair, by direction.
    ways: [Vec<Measures>; 2],
    differing: Touched,
    any_directed: bool,
}

impl Merger {
    /// The measures of a pair's links, each of which may hold for one direction only: from the lower
    /// site to the higher, and back if that is to be listed too.
    fn ways(
        &mut self,
        arcs: impl Iterator<Item = (Measures, Option<bool>)>,
        name: impl Fn() -> String,
    ) -> [Option<Measures>; 2] {
        self.ways.iter_mut().for_each(Vec::clear);
        for (measures, direction) in arcs {
            self.any_directed |= direction.is_some();
            for (way, ascends) in self.ways.iter_mut().zip([true, false]) {
                way.extend((direction != Some(!ascends)).then_some(measures));
            }
        }
        if self.ways.iter().any(|way| way.len() > 1) {
            self.repeated.add(&name);
            self.unequal += usize::from(
                self.ways
                    .iter()
                    .any(|way| way.iter().any(|it| *it != way[0])),
            );
        }
        let each_way = self.ways.each_ref().map(|way| self.parallel.of(way));
        match (each_way, self.directions) {
            ([Some(there), Some(back)], Some(rule)) if there != back => {
                self.differing.add(&name);
                [
                    Some((rule.combine(there.0, back.0), rule.combine(there.1, back.1))),
                    None,
                ]
            }
            ([there, back], None) if there != back => [there, back],
            ([there, back], _) => [there.or(back), None],
        }
    }

    fn report(&self, format: Format, is_routed: bool, links: usize, notes: &mut Notes) {
        if let Some(pairs) = self.repeated.describe("pair") {
            let which = match self.parallel {
                Parallel::Shortest => "shortest",
                Parallel::Longest => "longest",
                Parallel::Last => "last",
                Parallel::Mean => "mean",
                Parallel::Median => "median",
            };
            let message =
                format!("parallel links join {pairs}: the {which} counts; `parallel` changes that");
            let guess = (self.unequal > 0 && format != Format::Pmed).then_some(("parallel", which));
            // Where most pairs of a table repeat, the rows are measurements rather than links.
            let is_series = matches!(format, Format::EdgeList | Format::Rectangle)
                && 2 * self.unequal > links.max(2);
            notes
                .guess(AssumptionKind::ParallelLinks, message, guess.as_slice())
                .warn_if(is_series);
        }
        let (which, word) = match self.directions.filter(|_| self.any_directed) {
            None => return,
            Some(Directions::Mean) => ("mean", "mean"),
            Some(Directions::Shortest) => ("shorter", "shortest"),
            Some(Directions::Longest) => ("longer", "longest"),
        };
        let taken = match format {
            Format::Matrix | Format::Rectangle if is_routed => {
                "the matrix is a set of undirected links, so a route through a third site may be \
                 shorter, unless `routing` is none"
            }
            _ => "directed links are taken as undirected",
        };
        let Some(links) = self.differing.describe("link") else {
            notes.add(AssumptionKind::Directed, taken);
            return;
        };
        let message = format!(
            "{taken}; the two directions of {links} differ: the {which} counts; `directions` changes that"
        );
        notes.guess(AssumptionKind::Directed, message, &[("directions", word)]);
    }
}
