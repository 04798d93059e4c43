//! The cells of a distance matrix, however it is written. Each cell is a directed link.

use replan_graph::{Graph, Link, SiteId};
use replan_model::Decimal;

use super::lookalikes;
use crate::assumption::Notes;
use crate::draft::{Draft, DraftLink, Shape};
use crate::table::cell::{Kind, is_negative, is_zero};
use crate::table::value;
use crate::text::Text;
use crate::wording::{Touched, counted, quoted};
use crate::{AssumptionKind, Error, ReadOptions, Routing, Zeros};

pub(crate) struct Matrix<'a> {
    pub draft: Draft<'a>,
    /// The cells off the diagonal that are 0, whose meaning only the whole matrix shows.
    zeros: Vec<DraftLink>,
    /// The cells that say in some word or number that there is no link, and the first such.
    gaps: Touched,
    first_gap: String,
}

impl<'a> Matrix<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self {
            draft: Draft::new(text),
            zeros: Vec::new(),
            gaps: Touched::default(),
            first_gap: String::new(),
        }
    }

    pub fn cell(&mut self, from: SiteId, to: SiteId, text: &str, at: usize) -> Result<(), Error> {
        let kind = Kind::of(text);
        if kind == Kind::Missing || (is_negative(text) && value(text) == Some(-1.0)) {
            // An empty cell or a dash needs no note.
            if from != to && text.len() > 1 && text.is_ascii() {
                if self.gaps.count == 0 {
                    self.first_gap = quoted(text);
                }
                self.gaps.add(|| pair_name(&self.draft, from, to));
            }
        } else if from == to && (kind == Kind::Word || is_zero(text)) {
        } else if is_zero(text) {
            self.zero(from, to, at);
        } else {
            let row = self.draft.link(from, to, true, at);
            self.draft.link_attributes.set("length", row, text, at)?;
        }
        Ok(())
    }

    /// As [`cell`](Self::cell), for a matrix that has no text.
    pub fn number(&mut self, from: SiteId, to: SiteId, length: Decimal) {
        let lengths = self.draft.lengths.get_or_insert_default();
        if !length.is_zero() {
            lengths.push(length);
            self.draft.link(from, to, true, 0);
        } else if from != to {
            self.zero(from, to, 0);
        }
    }

    fn zero(&mut self, from: SiteId, to: SiteId, at: usize) {
        let (at, directed) = (at as u32, true);
        self.zeros.push(DraftLink {
            from,
            to,
            at,
            directed,
        });
    }

    /// The site of a row or a column that has no name.
    pub fn numbered(&mut self, index: usize) -> SiteId {
        self.draft.site(&(index + 1).to_string())
    }

    /// Whether each of several `rows` has a cell for each of several other sites, and no more.
    pub fn is_rectangle(&self, rows: &[SiteId]) -> bool {
        let mut is_row = vec![false; self.draft.ids.len()];
        rows.iter().for_each(|row| is_row[row.index()] = true);
        let columns = is_row.len() - rows.len();
        let mut cells = self.draft.links.iter().chain(&self.zeros);
        rows.len().min(columns) > 1
            && cells.clone().count() == rows.len() * columns
            && cells.all(|cell| !is_row[cell.to.index()])
    }

    fn note_rectangle(&self, clients: usize, notes: &mut Notes) {
        let names = &self.draft.ids.names;
        let [rows, columns] =
            [(0..clients, "client"), (clients..names.len(), "candidate")].map(|(range, noun)| {
                let mut sites = Touched::default();
                range.for_each(|site| sites.add(|| quoted(names.id(SiteId::new(site)))));
                sites.describe(noun).unwrap_or_else(|| counted(0, noun))
            });
        let file = self.draft.text.name;
        let message = format!(
            "{file} is read as a rectangle of {rows} by {columns}; `format` or `routing` changes that"
        );
        notes.guess(AssumptionKind::Format, message, &[("format", "rectangle")]);
    }

    /// Settles what the zeros mean.
    pub fn finish(mut self, options: &ReadOptions, notes: &mut Notes) -> Result<Draft<'a>, Error> {
        if let Shape::Rectangle { clients } = self.draft.shape {
            self.note_rectangle(clients, notes);
        }
        if let Some(gaps) = self.gaps.describe("cell") {
            let message = format!("{} and the like, in {gaps}, is no link", self.first_gap);
            notes.add(AssumptionKind::Lengths, message);
        }
        let meaning = options
            .zeros
            .unwrap_or_else(|| self.meaning_of_zeros(options));
        let mut zeros = Touched::default();
        for zero in &self.zeros {
            zeros.add(|| pair_name(&self.draft, zero.from, zero.to));
        }
        if let Some(zeros) = zeros.describe("cell").filter(|_| options.zeros.is_none()) {
            let message = match meaning {
                Zeros::Length => {
                    format!("0 in {zeros} is a link of length 0; `zeros` no-link changes that")
                }
                Zeros::NoLink => format!("0 in {zeros} is no link; `zeros` length changes that"),
            };
            notes.guess(
                AssumptionKind::Lengths,
                message,
                &[(
                    "zeros",
                    if meaning == Zeros::Length {
                        "length"
                    } else {
                        "no-link"
                    },
                )],
            );
        }
        if let (Zeros::Length, Some(lengths)) = (meaning, &mut self.draft.lengths) {
            self.draft.links.append(&mut self.zeros);
            lengths.resize(self.draft.links.len(), Decimal::ZERO);
        } else if meaning == Zeros::Length && !self.zeros.is_empty() {
            let column = self.draft.link_attributes.column("length", 0)?;
            let value = self.draft.link_attributes.keep("0", 0);
            for zero in self.zeros {
                self.draft
                    .link_attributes
                    .put(column, self.draft.links.len(), value);
                self.draft.links.push(zero);
            }
        }
        lookalikes::note(&self.draft.ids.names, notes);
        Ok(self.draft)
    }

    fn meaning_of_zeros(&self, options: &ReadOptions) -> Zeros {
        let is_square = self.draft.shape == Shape::Links && !self.zeros.is_empty();
        // Where nothing is relayed, a free pair changes no other.
        let is_routed = options.routing != Some(Routing::None);
        match is_square && (self.fills_one_triangle() || (is_routed && self.collapses_distances()))
        {
            true => Zeros::NoLink,
            false => Zeros::Length,
        }
    }

    fn fills_one_triangle(&self) -> bool {
        let sites = self.draft.ids.len();
        let upper = self.zeros.iter().filter(|zero| zero.from < zero.to).count();
        let [upper, lower] =
            [upper, self.zeros.len() - upper].map(|count| 2 * count == sites * (sites - 1));
        upper != lower
    }

    /// Whether routes of length 0 would join the ends of more than half of the other cells.
    fn collapses_distances(&self) -> bool {
        let free = self
            .zeros
            .iter()
            .map(|zero| Link::new(zero.from, zero.to, 1));
        Graph::new(self.draft.ids.len(), free).is_ok_and(|free| {
            let joined = free.components();
            let positive = || self.draft.links.iter().filter(|link| link.from != link.to);
            let collapsed = positive().filter(|link| joined.of(link.from) == joined.of(link.to));
            2 * collapsed.count() > positive().count()
        })
    }
}

fn pair_name(draft: &Draft<'_>, from: SiteId, to: SiteId) -> String {
    let id = |site| quoted(draft.ids.names.id(site));
    format!("{}–{}", id(from), id(to))
}
