//! How well two columns that no header names fit as the ends of links.

use super::pairing::Pairing;
use super::reading::Fit;
use crate::synonyms::{READS, ROW, WRITES, is_length};
use crate::table::cell::are_placeholders;
use crate::table::{Profile, Row};

pub(super) const MEASUREMENTS: &str = "measurements would be the sites' names";
const SCATTERED: &str = "hardly any two links would meet";

/// Two columns, how well they fit as ends, and what speaks against them.
pub(super) type Judged = ([usize; 2], Fit, Option<&'static str>);

/// The columns of a table whose header, if it has one, does not name both ends.
pub(super) struct Columns<'s> {
    pub profiles: Vec<Profile>,
    pub header: &'s [String],
    pub rows: &'s [&'s Row<'s>],
    /// The first column that is not empty.
    pub first: usize,
    pub is_whole: bool,
}

impl Columns<'_> {
    pub fn title(&self, column: usize) -> Option<&str> {
        self.header.get(column).map(String::as_str)
    }

    /// Whether the column holds the links' own numbers or ids.
    pub fn numbers_rows(&self, column: usize) -> bool {
        self.profiles[column].is_distinct && self.title(column).is_some_and(|name| ROW.has(name))
    }

    /// Whether two titles and the next are such as `DC1`, `DC2` and `DC3`, which no ends have.
    fn are_of_a_series(&self, [a, b]: [usize; 2]) -> bool {
        let titles = [a, b, b + 1].map(|column| self.title(column).unwrap_or_default());
        let stem = |title: &str| Vec::from_iter(title.chars().rev().skip(1));
        let is_next =
            |a: &str, b: &str| a.bytes().last().map(|x| x.wrapping_add(1)) == b.bytes().last();
        !are_placeholders(titles)
            && titles.windows(2).all(|pair| {
                !pair[0].is_empty() && stem(pair[0]) == stem(pair[1]) && is_next(pair[0], pair[1])
            })
    }

    /// `is_expected` is for columns that are where ends usually are.
    pub fn judge_pair(&self, ends: [usize; 2], pairing: &Pairing, is_expected: bool) -> Judged {
        let [a, b] = ends.map(|column| &self.profiles[column]);
        let is_mixed = a.is_numeric() != b.is_numeric() && pairing.shared == 0;
        let is_connected = pairing.components == 1;
        // The first rows of a long list need not meet.
        let is_scattered = self.is_whole && pairing.is_scattered() && !pairing.is_numbered;
        let is_measured = [a, b]
            .iter()
            .any(|end| end.is_numeric() && end.has_fractions);
        let looks_like_ids = is_connected && !is_mixed && self.values(ends).count() <= 1;
        let fit = if is_measured && !looks_like_ids {
            return (ends, Fit::Implausible, Some(MEASUREMENTS));
        } else if is_scattered || (is_mixed && pairing.links == 2 && !is_connected) {
            return (ends, Fit::Implausible, Some(SCATTERED));
        } else if a.is_numeric() && b.is_numeric() {
            self.fit_of_numbers(ends, pairing, is_expected)
        } else if pairing.shared > 0 {
            Fit::Evident
        } else if self.has_traffic() && !self.has_length() {
            return (
                ends,
                Fit::Implausible,
                Some("it holds reads or writes, which links have not"),
            );
        } else if is_mixed {
            self.fit_of_names_and_numbers(ends, pairing)
        } else {
            Fit::Likely
        };
        (ends, fit, (fit == Fit::Implausible).then_some(MEASUREMENTS))
    }

    /// The columns of numbers beside `ends`.
    fn values(&self, ends: [usize; 2]) -> impl Iterator<Item = &Profile> {
        let others = (self.first..self.profiles.len())
            .filter(move |column| !ends.contains(column) && !self.numbers_rows(*column));
        (others.map(|column| &self.profiles[column])).filter(|profile| profile.is_numeric())
    }

    fn has_traffic(&self) -> bool {
        (self.header.iter()).any(|name| READS.has(name) || WRITES.has(name))
    }

    pub fn has_length(&self) -> bool {
        self.header.iter().any(|name| is_length(name))
    }

    /// A name beside a number is as often a site and its first value as a link.
    fn fit_of_names_and_numbers(&self, ends: [usize; 2], pairing: &Pairing) -> Fit {
        let [a, b] = ends.map(|column| &self.profiles[column]);
        let worded = self
            .profiles
            .iter()
            .filter(|profile| profile.words > 0)
            .count();
        let is_hub = pairing.components == 1 && self.values(ends).count() <= 1;
        // After a column that names each row, they are a site's value and a remark.
        let names = &self.profiles[self.first];
        let follows_names = ends[0] > self.first && names.is_distinct && names.words > 0;
        if (a.counts && worded > 1) || (follows_names && self.values(ends).count() == 0) {
            Fit::Implausible
        } else if is_hub || self.has_length() || !(a.is_distinct || b.is_distinct) {
            Fit::Likely
        } else if self.values(ends).count() > 0 && (a.is_distinct && !a.is_numeric()) {
            Fit::Implausible
        } else {
            Fit::Possible
        }
    }

    /// Whole numbers are ids if they make a sound graph, and the other columns are not just like them.
    fn fit_of_numbers(&self, ends: [usize; 2], pairing: &Pairing, is_expected: bool) -> Fit {
        let mean = (self.profiles[ends[0]].mean + self.profiles[ends[1]].mean) / 2.0;
        let is_alike = |other: &Profile| {
            !other.has_fractions && other.mean <= 3.0 * mean && mean <= 3.0 * other.mean
        };
        let (values, all_alike) = (self.values(ends).count(), self.values(ends).all(is_alike));
        let is_tight = pairing.is_numbered || pairing.components == 1;
        let holds_together = pairing.is_numbered || pairing.is_compact() || !self.is_whole;
        let is_sound = pairing.is_simple && is_tight;
        let is_plain = ends == [self.first, self.first + 1];
        let is_credible = is_expected || (is_sound && (pairing.shared > 0 || pairing.is_numbered));
        let is_loose = pairing.links >= 5 && 2 * pairing.components > pairing.links;
        let is_decisive = if !is_plain {
            is_sound && !all_alike && !self.are_of_a_series(ends)
        } else if values <= 1 {
            holds_together || !is_loose
        } else {
            (pairing.is_simple && pairing.is_numbered) || (!all_alike && holds_together)
        };
        let could_be = match is_plain {
            true => is_sound || values <= 1 || !all_alike || (values == 2 && holds_together),
            false => is_sound && !(all_alike && self.are_of_a_series(ends)),
        };
        match is_credible {
            true if is_decisive || self.has_length() => Fit::Likely,
            true if could_be => Fit::Possible,
            _ => Fit::Implausible,
        }
    }
}
