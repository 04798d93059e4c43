//! Second readings of a table of costs that only its numbers suggest.

use replan_model::Decimal;

use super::Sites;
use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::parts::{Costs, Links};
use crate::wording::quoted;
use crate::words::{DEMAND_WORDS, PRICE_WORDS};
use crate::{AssumptionKind, Format};

/// Routes are tried among this many sites, which takes the cube of it.
const SAMPLED_SITES: usize = 120;

/// A table of places seldom has more columns of numbers than this.
const NARROW: usize = 8;

/// A table as it was read.
pub(super) struct Table<'t> {
    pub draft: &'t Draft<'t>,
    pub format: Format,
    pub costs: Costs,
    /// The name of the lengths, and their values for the links of the draft.
    pub lengths: (&'t str, &'t [Decimal]),
    pub merged: &'t Links,
    pub sites: Sites<'t>,
}

impl Table<'_> {
    pub fn note(&self, notes: &mut Notes) {
        match (self.format, self.draft.shape) {
            (Format::Rectangle, Shape::Rectangle { clients }) => {
                self.note_margins(clients, notes);
                self.note_unlike_columns(clients, notes);
            }
            (Format::EdgeList | Format::Matrix, _) => {
                if let Some(sign) = self.sign_of_two_sides() {
                    let message = format!(
                        "{} is read as one set of sites, but {sign}; if it is clients by candidates, give `format` rectangle",
                        self.sites.file
                    );
                    notes
                        .guess(
                            AssumptionKind::Format,
                            message,
                            &[("format", self.format.name())],
                        )
                        .warn();
                } else if self.costs == Costs::Routes && self.sites.options.routing.is_none() {
                    self.note_undercut(notes);
                }
                if self.costs == Costs::Pairs {
                    self.note_direction(notes);
                }
            }
            _ => {}
        }
    }

    /// A rectangle's column called `Orders` is hardly a candidate, nor its row `Rent` a client.
    fn note_margins(&self, clients: usize, notes: &mut Notes) {
        let names = self.sites.names;
        let candidates = self
            .sites
            .all()
            .skip(clients)
            .take(1000)
            .map(|site| (site, &DEMAND_WORDS, "candidate", "`reads`"));
        let last = self
            .sites
            .all()
            .take(clients)
            .skip(clients.saturating_sub(1000));
        let mut all =
            candidates.chain(last.map(|site| (site, &PRICE_WORDS, "client", "`storage`")));
        if let Some((site, _, side, option)) = all.find(|it| it.1.mark(names.id(it.0))) {
            let name = quoted(names.id(site));
            let message =
                format!("{name} is read as a {side}; if it is no site, give {option} {name}");
            notes
                .guess(AssumptionKind::Layout, message, &[("format", "rectangle")])
                .warn();
        }
    }

    /// Costs at different candidates are much alike. Coordinates and populations, under names that are not
    /// known or under none, are not.
    fn note_unlike_columns(&self, clients: usize, notes: &mut Notes) {
        let count = self.sites.names.len() - clients;
        if clients < 3 || count > NARROW {
            return;
        }
        let mut ranges = vec![[f64::INFINITY, 0.0]; count];
        for (link, length) in self.draft.links.iter().zip(self.lengths.1) {
            let [low, high] = &mut ranges[link.to.index() - clients];
            (*low, *high) = (low.min(length.to_f64()), high.max(length.to_f64()));
        }
        ranges.retain(|[low, high]| low < high);
        if ranges
            .iter()
            .any(|a| ranges.iter().any(|b| 1.5 * a[1] < b[0]))
        {
            let message = format!(
                "the columns of {} are read as candidates, but are unlike each other; if they are \
                 coordinates give `xy` or `format` points, and otherwise `format` rectangle",
                self.sites.file
            );
            notes
                .guess(AssumptionKind::Format, message, &[("format", "rectangle")])
                .warn();
        }
    }

    /// What suggests that the first ends and the second are different things.
    fn sign_of_two_sides(&self) -> Option<&'static str> {
        let (links, lengths) = (&self.draft.links, self.lengths.1);
        let mut sides = vec![[false; 2]; self.sites.names.len()];
        for link in links {
            (sides[link.from.index()][0], sides[link.to.index()][1]) = (true, true);
        }
        let count = |side| sides.iter().filter(|&&it| it == side).count();
        let shared = count([true, true]);
        let [rows, columns] = [[true, false], [false, true]].map(|side| shared + count(side));
        let apart = links.iter().filter(|link| link.from != link.to).count();
        let is_full = apart + shared == rows * columns && rows.min(columns) > 1;
        if !is_full || lengths.iter().all(|it| *it == lengths[0]) {
            return None;
        } else if shared < rows.max(columns) {
            let sign = "it pairs each of some sites with each of some others";
            return (shared == 0 || shared == rows.min(columns)).then_some(sign);
        }
        // Without routes a square means much the same either way.
        let (mut own, mut nearest) = (vec![Decimal::ZERO; sides.len()], vec![None; sides.len()]);
        for (link, &length) in links
            .iter()
            .zip(lengths)
            .filter(|_| self.costs == Costs::Routes)
        {
            let row = link.from.index();
            match link.from == link.to {
                true => own[row] = length,
                false => nearest[row] = Some(length.min(nearest[row].unwrap_or(length))),
            }
        }
        let far = own
            .iter()
            .zip(nearest)
            .filter(|&(own, nearest)| nearest.is_some_and(|it| *own > it));
        // One large number all along the diagonal only says that it is not to be used.
        (3 * far.count() > rows && own.iter().any(|it| *it != own[0]))
            .then_some("sites are farther from themselves than from others")
    }

    /// A full table whose cells routes undercut is likely one of prices, which nobody relays.
    fn note_undercut(&self, notes: &mut Notes) {
        let (count, links) = (self.sites.kept().count(), &self.merged.list);
        let is_priced = PRICE_WORDS.mark(self.lengths.0);
        let is_full = 20 * links.len() >= 9 * count * count.saturating_sub(1);
        let is_table =
            self.format == Format::Matrix || count > 5 || self.draft.links.len() >= 2 * links.len();
        if !(is_priced || (is_full && is_table)) {
            return;
        }
        let size = count.min(SAMPLED_SITES);
        let sampled = || {
            links
                .iter()
                .filter(|link| link.0.max(link.1).index() < size)
        };
        let mut cells = vec![vec![f64::INFINITY; size]; size];
        for (a, b, length) in sampled() {
            (cells[a.index()][b.index()], cells[b.index()][a.index()]) =
                (length.to_f64(), length.to_f64());
        }
        let share = |&(a, b, length): &(replan_graph::SiteId, replan_graph::SiteId, Decimal)| {
            let routes = cells[a.index()]
                .iter()
                .zip(&cells[b.index()])
                .map(|(there, on)| there + on);
            (
                routes.fold(f64::INFINITY, f64::min) / length.to_f64(),
                [a, b],
            )
        };
        let least = sampled()
            .map(share)
            .filter(|it| it.0 < 0.99)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((share, ends)) = least else { return };
        let kept = Vec::from_iter(self.sites.kept().take(size));
        let [a, b] = ends.map(|end| self.sites.name(kept[end.index()]));
        let message = format!(
            "a route through a third site undercuts the cost of {a}–{b} by {:.0}%, and is taken; \
             if these are final costs, give `routing` none",
            100.0 * (1.0 - share)
        );
        // Rounding explains a little, and three sites are as likely three links.
        let is_doubtful = is_priced || share < if count > 3 { 0.95 } else { 0.7 };
        notes
            .guess(
                AssumptionKind::Directed,
                message,
                &[("routing", "shortest")],
            )
            .warn_if(is_doubtful);
    }

    /// Says which way round a table is read, if its two directions differ.
    fn note_direction(&self, notes: &mut Notes) {
        let is_reverse = |pair: &[(_, _, _)]| (pair[0].0, pair[0].1) == (pair[1].1, pair[1].0);
        if !self.merged.list.windows(2).any(is_reverse) {
            return;
        }
        let rows = match self.format {
            Format::EdgeList => "a pair's first end is the replica and its second",
            _ if self.draft.may_be_turned => {
                "JSON's outer key, which to pandas is a column, is the replica and the inner"
            }
            _ => "a row is the replica and a column",
        };
        let message =
            format!("the two directions differ: {rows} the reader; `transpose` swaps them");
        if !self.sites.options.transpose {
            let guess = self.draft.may_be_turned.then_some(("format", "matrix"));
            notes
                .guess(AssumptionKind::Directed, message, guess.as_slice())
                .warn_if(guess.is_some());
        }
    }
}
