//! One undirected link for each pair of sites, from loops, parallel links and two directions.

use replan_graph::SiteId;
use replan_model::Decimal;

use super::Sites;
use crate::assumption::Notes;
use crate::draft::DraftLink;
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

/// The links that are kept, in the new numbering and in ascending order.
pub(crate) fn merge(
    format: Format,
    links: &[DraftLink],
    lengths: &[Decimal],
    sites: Sites<'_>,
    notes: &mut Notes,
) -> Vec<(SiteId, SiteId, Decimal)> {
    let mut sorted = Vec::with_capacity(links.len());
    let mut loops = Touched::default();
    for (row, (link, &length)) in links.iter().zip(lengths).enumerate() {
        match sites.selection.keeps(link.from) {
            true if link.from == link.to => loops.add(|| sites.name(link.from.index())),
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
    let ends = |link: &Sorted| (link.low.index() as u64) << 32 | link.high.index() as u64;
    sorted.sort_unstable_by_key(|link| (ends(link), link.row));
    let pairs = || sorted.chunk_by(|x, y| ends(x) == ends(y));

    // An edge list cannot say that it is directed, but shows it by listing every link both ways.
    let both_ways = |pair: &[Sorted]| pair.iter().any(|link| link.ascends != pair[0].ascends);
    let all_directed = format == Format::EdgeList
        && (sites.options.directions.is_some() || pairs().all(both_ways));
    let usual = if format == Format::Pmed {
        Parallel::Last
    } else {
        Parallel::Shortest
    };
    let mut merger = Merger {
        parallel: sites.options.parallel.unwrap_or(usual),
        directions: sites.options.directions.unwrap_or(Directions::Mean),
        repeated: Touched::default(),
        differing: Touched::default(),
        any_directed: false,
    };
    let mut merged = Vec::with_capacity(sorted.len());
    for pair in pairs() {
        let (a, b) = (pair[0].low, pair[0].high);
        let direction = |link: &Sorted| (all_directed || link.directed).then_some(link.ascends);
        let arcs = pair.iter().map(|link| (link.length, direction(link)));
        let length = merger.length(arcs, || sites.link_name(a, b));
        let ends = sites.selection.renumber(a).zip(sites.selection.renumber(b));
        merged.extend(ends.map(|(a, b)| (a, b, length)));
    }
    if let Some(loops) = loops.describe("self-loop") {
        notes.add(AssumptionKind::SelfLoops, format!("dropped {loops}"));
    }
    merger.report(format, notes);
    merged
}

struct Merger {
    parallel: Parallel,
    directions: Directions,
    repeated: Touched,
    differing: Touched,
    any_directed: bool,
}

impl Merger {
    /// The one length of a pair's links, each of which may hold for one direction only.
    fn length(
        &mut self,
        arcs: impl Iterator<Item = (Decimal, Option<bool>)>,
        name: impl Fn() -> String,
    ) -> Decimal {
        let mut each_way: [Option<Decimal>; 2] = [None, None];
        let mut repeats = false;
        for (length, direction) in arcs {
            self.any_directed |= direction.is_some();
            for way in [false, true]
                .into_iter()
                .filter(|&way| direction != Some(!way))
            {
                let slot = &mut each_way[usize::from(way)];
                repeats |= slot.is_some();
                *slot = Some(match (*slot, self.parallel) {
                    (Some(earlier), Parallel::Shortest) => earlier.min(length),
                    (Some(earlier), Parallel::Longest) => earlier.max(length),
                    _ => length,
                });
            }
        }
        if repeats {
            self.repeated.add(&name);
        }
        match each_way {
            [Some(there), Some(back)] if there != back => {
                self.differing.add(&name);
                match self.directions {
                    Directions::Mean => (there + back) * Decimal::new(5, -1),
                    Directions::Shortest => there.min(back),
                    Directions::Longest => there.max(back),
                }
            }
            [there, back] => there.or(back).unwrap_or_default(),
        }
    }

    fn report(&self, format: Format, notes: &mut Notes) {
        if let Some(pairs) = self.repeated.describe("pair") {
            let which = match self.parallel {
                Parallel::Shortest => "shortest",
                Parallel::Longest => "longest",
                Parallel::Last => "last",
            };
            let message =
                format!("parallel links join {pairs}: the {which} counts; --parallel changes that");
            notes.add(AssumptionKind::ParallelLinks, message);
        }
        if !self.any_directed {
            return;
        }
        let taken = match format {
            Format::Matrix => {
                "the matrix is a set of undirected links, so a route through a third site may be shorter"
            }
            _ => "directed links are taken as undirected",
        };
        let which = match self.directions {
            Directions::Mean => "mean",
            Directions::Shortest => "shorter",
            Directions::Longest => "longer",
        };
        let message = match self.differing.describe("link") {
            Some(links) => format!(
                "{taken}; the two directions of {links} differ: the {which} counts; --directions changes that"
            ),
            None => taken.to_owned(),
        };
        notes.add(AssumptionKind::Directed, message);
    }
}
