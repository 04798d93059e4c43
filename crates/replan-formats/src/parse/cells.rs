//! The cells of a distance matrix, however it is written. Each cell is a directed link.

use hashbrown::HashSet;
use replan_graph::{Graph, Link, SiteId};
use replan_model::Decimal;

use super::lookalikes;
use crate::assumption::Notes;
use crate::draft::{Draft, DraftLink, Shape};
use crate::table::cell::{Kind, is_negative, is_zero};
use crate::table::value;
use crate::text::Text;
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Error, Format, ReadOptions, Routing, Zeros};

/// How many gaps are checked for a number the other way.
const WATCHED_GAPS: usize = 10_000;

pub(crate) struct Matrix<'a> {
    pub draft: Draft<'a>,
    /// The cells off the diagonal that are 0, whose meaning only the whole matrix shows.
    zeros: Vec<DraftLink>,
    /// Those on the diagonal, which only count if its two sides turn out to be different sites.
    own_zeros: Vec<DraftLink>,
    /// The cells that say in some word or number that there is no link, and the first such.
    gaps: Touched,
    first_gap: String,
    /// Their pairs, but for those that are a gap the other way too.
    stated_gaps: HashSet<(SiteId, SiteId)>,
}

impl<'a> Matrix<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self {
            draft: Draft::new(text),
            zeros: Vec::new(),
            own_zeros: Vec::new(),
            stated_gaps: HashSet::new(),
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
                if self.draft.shape == Shape::Links
                    && self.stated_gaps.len() < WATCHED_GAPS
                    && !self.stated_gaps.remove(&(to, from))
                {
                    self.stated_gaps.insert((from, to));
                }
            }
        } else if from == to && kind == Kind::Word {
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
        } else {
            self.zero(from, to, 0);
        }
    }

    fn zero(&mut self, from: SiteId, to: SiteId, at: usize) {
        let (at, directed) = (at as u32, true);
        let zeros = if from == to {
            &mut self.own_zeros
        } else {
            &mut self.zeros
        };
        zeros.push(DraftLink {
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

    /// Settles what the zeros mean.
    pub fn finish(mut self, options: &ReadOptions, notes: &mut Notes) -> Result<Draft<'a>, Error> {
        if options.format == Some(Format::Rectangle) {
            self.zeros.append(&mut self.own_zeros);
        }
        self.note_one_way_gaps(options, notes);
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
            let (word, is, other) = match meaning {
                Zeros::Length => ("length", "a link of length 0", "no-link"),
                Zeros::NoLink => ("no-link", "no link", "length"),
            };
            let message = format!("0 in {zeros} is {is}; `zeros` {other} changes that");
            // A few places may coincide, but so many zeros are more likely an adjacency matrix.
            let is_doubtful = meaning == Zeros::Length
                && self.is_routed(options)
                && self.zeros.len() > 2
                && 2 * self.zeros.len() > self.draft.links.len();
            // In a rectangle, a client is often at a candidate.
            let guess = self.is_square(options).then_some(("zeros", word));
            notes
                .guess(AssumptionKind::Lengths, message, guess.as_slice())
                .warn_if(is_doubtful);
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

    fn is_square(&self, options: &ReadOptions) -> bool {
        self.draft.shape == Shape::Links && options.format != Some(Format::Rectangle)
    }

    fn is_routed(&self, options: &ReadOptions) -> bool {
        self.is_square(options) && options.routing != Some(Routing::None)
    }

    /// A gap one way takes the number of the other way, which suits a triangle but not a closed road.
    fn note_one_way_gaps(&self, options: &ReadOptions, notes: &mut Notes) {
        let links = self
            .draft
            .links
            .iter()
            .filter(|_| !self.stated_gaps.is_empty());
        let (mut one_way, mut ways) = (Touched::default(), [false; 2]);
        for link in links.filter(|link| self.stated_gaps.contains(&(link.to, link.from))) {
            one_way.add(|| pair_name(&self.draft, link.to, link.from));
        }
        for link in self
            .draft
            .links
            .iter()
            .filter(|link| one_way.count > 0 && link.from != link.to)
        {
            ways[usize::from(link.from < link.to)] = true;
        }
        if let Some(cells) = one_way
            .describe("gap")
            .filter(|_| ways == [true; 2] && self.is_square(options))
        {
            let message = format!(
                "the number of the other direction fills {cells}; `format` rectangle keeps them closed"
            );
            (notes.guess(AssumptionKind::Directed, message, &[("format", "matrix")]))
                .warn_if(!self.is_routed(options));
        }
    }

    fn meaning_of_zeros(&self, options: &ReadOptions) -> Zeros {
        let has_zeros = self.is_square(options) && !self.zeros.is_empty();
        // Where nothing is relayed, a free pair changes no other.
        match has_zeros
            && (self.fills_one_triangle()
                || (self.is_routed(options) && self.collapses_distances()))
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
