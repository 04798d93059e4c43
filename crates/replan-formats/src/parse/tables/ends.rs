//! A table as links: which two columns are their ends, and how well that fits.

use super::columns::{Columns, Judged, MEASUREMENTS};
use super::pairing::Pairing;
use super::reading::{ENDS, Fit, Plan, Reading};
use crate::synonyms::{folded, is_length, is_site_fact};
use crate::table::{Layout, Profile, Survey, is_number};
use crate::wording::{listed, quoted};
use crate::words::PORT_WORDS;
use crate::{Error, ErrorKind, ReadOption};

/// Ends that no header names are looked for in this many columns.
const SEARCHED: usize = 10;

/// The readings as links, with the first two columns first.
pub(super) fn readings(
    survey: &Survey<'_>,
    given: Option<&[String; 2]>,
) -> Result<Vec<Reading>, Error> {
    let layout = survey.layout(ENDS);
    if let Some(names) = given {
        let layout = as_given(survey, layout, names)?;
        return Ok(vec![Reading::new(Plan::Links(layout), Fit::Stated)]);
    }
    if layout.keys_named {
        return Ok(vec![Reading::new(Plan::Links(layout), Fit::Stated)]);
    }
    let rows = survey.data(&layout);
    let first = survey.sample.indent();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let columns = Columns {
        profiles: (0..width.clamp(first + 2, first + SEARCHED))
            .map(|column| Profile::of(&rows, column))
            .collect(),
        header: &layout.header,
        rows: &rows,
        first,
        is_whole: survey.is_whole,
    };
    let reading = |(ends, fit, doubt): Judged| {
        let keys = ends.to_vec();
        let plan = Plan::Links(Layout {
            keys,
            ..layout.clone()
        });
        Reading { plan, fit, doubt }
    };
    Ok(columns.judge().into_iter().map(reading).collect())
}

/// Finds the columns that `ends` names.
fn as_given(survey: &Survey<'_>, layout: Layout, names: &[String; 2]) -> Result<Layout, Error> {
    let find = |header: &[String], name: &String| {
        let alike = || {
            header
                .iter()
                .position(|cell| !cell.is_empty() && folded(cell) == folded(name))
        };
        header.iter().position(|cell| cell == name).or_else(alike)
    };
    let position = |name: &str| {
        let number = name.strip_prefix("column").unwrap_or(name);
        number.parse::<usize>().ok()?.checked_sub(1)
    };
    let width = survey.sample.rows.iter().map(|row| row.cells.len()).max();
    let keys = |header: &[String]| {
        let in_table = |column: &usize| Some(*column) < width;
        let column = |name| find(header, name).or_else(|| position(name).filter(in_table));
        Some(vec![column(&names[0])?, column(&names[1])?]).filter(|keys| keys[0] != keys[1])
    };
    let found = survey.headed(&[ENDS], |header, _| keys(header));
    found.map(|(layout, keys)| Layout { keys, ..layout }).ok_or_else(|| {
        let present = layout.header.iter().map(|name| quoted(name));
        let message = format!(
            "`ends` needs two different columns, by name or by position from 1, but was given {} \
             and {}; the columns' names are: {}",
            quoted(&names[0]),
            quoted(&names[1]),
            listed(present, layout.header.len(), 30)
        );
        Error::new(ErrorKind::Value, survey.text.name, message).about(ReadOption::Ends)
    })
}

impl Columns<'_> {
    fn may_be_end(&self, column: usize) -> bool {
        let profile = &self.profiles[column];
        let is_value = |name| is_length(name) || is_site_fact(name);
        2 * profile.filled > self.rows.len()
            && !self.numbers_rows(column)
            && !(profile.is_numeric() && self.title(column).is_some_and(is_value))
    }

    fn judge(&self) -> Vec<Judged> {
        let usual = [self.first, self.first + 1];
        let mut eligible: Vec<_> = (self.first..self.profiles.len())
            .filter(|&column| self.may_be_end(column))
            .collect();
        let is_port = |&column: &usize| self.title(column).is_some_and(|x| PORT_WORDS.mark(x));
        if eligible.iter().filter(|column| !is_port(column)).count() >= 2 {
            eligible.retain(|column| !is_port(column));
        }
        let [a, b, ..] = eligible[..] else {
            // Rows that are too short are the reader's to report, with their line.
            return match self.header.is_empty() || self.rows.is_empty() {
                true => vec![(usual, Fit::Possible, None)],
                false => vec![(usual, Fit::Implausible, Some(MEASUREMENTS))],
            };
        };
        let leading = Pairing::of(self.rows, [a, b]);
        let mut judged = vec![self.judge_pair([a, b], &leading, true)];
        let is_settled = judged[0].1 >= Fit::Likely && leading.shared > 0;
        // A first column that never repeats may be the links' own ids.
        let may_be_ids = self.profiles[a].counts || (self.profiles[a].is_distinct && !is_settled);
        if let Some(&c) = eligible
            .get(2)
            .filter(|_| may_be_ids && self.rows.len() > 1)
        {
            let next = Pairing::of(self.rows, [b, c]);
            let is_numeric = self.profiles[c].is_numeric();
            let is_last = c + 1 == self.profiles.len();
            let is_alike = self.profiles[b].is_numeric() == is_numeric;
            if is_alike && !(is_numeric && is_last) && (next.is_simple || next.shared > 0) {
                judged.push(self.judge_pair([b, c], &next, !is_numeric));
            }
        }
        if is_settled {
            return self.twins_first(judged);
        }
        // Any two columns of words that share many of them.
        eligible.retain(|&column| !self.profiles[column].is_numeric());
        for (index, &a) in eligible.iter().enumerate() {
            for &b in &eligible[index + 1..] {
                let pairing = Pairing::of(self.rows, [a, b]);
                let is_new = judged.iter().all(|known| known.0 != [a, b]);
                let are_twins = self.are_twins([a, b]);
                let are_alone = eligible.len() == 2
                    && judged[0].1 < Fit::Likely
                    && (b == a + 1 || self.has_length());
                if is_new && (10 * pairing.shared > pairing.sites || are_twins || are_alone) {
                    judged.push(self.judge_pair([a, b], &pairing, true));
                }
            }
        }
        self.twins_first(judged)
    }

    /// Whether two titles differ only as `city1` and `city2`, or `A` and `B`, do.
    fn are_twins(&self, ends: [usize; 2]) -> bool {
        let [Some(a), Some(b)] = ends.map(|column| self.title(column).map(folded)) else {
            return false;
        };
        let differing: Vec<_> = a.chars().zip(b.chars()).filter(|(a, b)| a != b).collect();
        a.len() == b.len()
            && !is_number(&a)
            && matches!(
                differing[..],
                [('0', '1') | ('1', '2') | ('a', 'b' | 'z') | ('i', 'j')]
            )
    }

    /// Of pairs that fit equally well, keeps the only one whose titles are twins.
    fn twins_first(&self, mut judged: Vec<Judged>) -> Vec<Judged> {
        let best = judged.iter().map(|pair| pair.1).max();
        judged.retain(|pair| Some(pair.1) == best);
        if judged.iter().filter(|pair| self.are_twins(pair.0)).count() == 1 {
            judged.retain(|pair| self.are_twins(pair.0));
        }
        judged
    }
}
