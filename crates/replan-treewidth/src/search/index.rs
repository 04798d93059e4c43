//! Finds the fronts that a block can join, 256 at a time.
//!
//! Fronts are shelved by how many vertices their separators may still gain, and stored transposed:
//! a page has, for each vertex, one bit for each of its fronts. A query then reads a few rows of a
//! page instead of each front, and skips whole pages by the unions of their fronts.

use crate::bits::Set;

const PAGE: usize = 256;
type Row = Set<{ PAGE / 64 }>;

/// The border of some solved blocks that all touch one vertex, and the side still to be solved.
#[derive(Clone, Copy)]
pub(super) struct Front<const W: usize> {
    pub separator: Set<W>,
    /// The full component of the separator that the search grows into.
    pub open: Set<W>,
    /// The vertices of the separator that all its blocks touch.
    pub pivots: Set<W>,
}

/// For one vertex, the fronts of a page that have it in each of their sets.
#[derive(Clone, Copy)]
struct Rows {
    separator: Row,
    /// Set where a front differs from the page's first.
    open: Row,
    pivots: Row,
}

struct Page<const W: usize> {
    union: Front<W>,
    rows: Vec<Rows>,
    fronts: Vec<Front<W>>,
}

/// Where a front is stored.
#[derive(Clone, Copy)]
pub(super) struct Place {
    room: u16,
    slot: u8,
    page: u32,
}

pub(super) struct Index<const W: usize> {
    /// `shelves[r]` has the fronts whose separators are `r` vertices short of a full bag.
    shelves: Vec<Vec<Page<W>>>,
    vertices: usize,
    pages: usize,
}

impl<const W: usize> Index<W> {
    pub fn new(vertices: usize, bag_size: usize) -> Self {
        Self {
            shelves: (0..=bag_size).map(|_| Vec::new()).collect(),
            vertices,
            pages: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.pages * (self.vertices * size_of::<Rows>() + PAGE * size_of::<Front<W>>())
    }

    pub fn get(&self, place: Place) -> &Front<W> {
        &self.shelves[place.room as usize][place.page as usize].fronts[place.slot as usize]
    }

    /// Stores a front that has no pivots yet.
    pub fn insert(&mut self, separator: Set<W>, open: Set<W>) -> Place {
        let pivots = Set::EMPTY;
        let front = Front {
            separator,
            open,
            pivots,
        };
        let room = self.shelves.len() - 1 - separator.len();
        let shelf = &mut self.shelves[room];
        if shelf.last().is_none_or(|page| page.fronts.len() == PAGE) {
            let empty = Rows {
                separator: Row::EMPTY,
                open: Row::EMPTY,
                pivots: Row::EMPTY,
            };
            shelf.push(Page {
                union: front,
                rows: vec![empty; self.vertices],
                fronts: Vec::with_capacity(PAGE),
            });
            self.pages += 1;
        }
        let last = shelf.len() - 1;
        let page = &mut shelf[last];
        let slot = page.fronts.len();
        page.fronts.push(front);
        page.union.separator = page.union.separator | separator;
        page.union.open = page.union.open | open;
        separator.each(|v| page.rows[v].separator.insert(slot));
        // Open sides are large and alike, so their differences are quicker to record.
        let first = page.fronts[0].open;
        ((first - open) | (open - first)).each(|v| page.rows[v].open.insert(slot));
        Place {
            room: room as u16,
            slot: slot as u8,
            page: last as u32,
        }
    }

    pub fn add_pivots(&mut self, place: Place, pivots: Set<W>) {
        let page = &mut self.shelves[place.room as usize][place.page as usize];
        let front = &mut page.fronts[place.slot as usize];
        front.pivots = front.pivots | pivots;
        page.union.pivots = page.union.pivots | pivots;
        pivots.each(|v| page.rows[v].pivots.insert(place.slot as usize));
    }

    /// Visits each front that has `inside` on its open side, a pivot in `border`, and room for
    /// `border` in its separator. `probes` are some vertices of `inside` that rule out most others.
    /// Returns the work done.
    pub fn matches(
        &self,
        inside: &Set<W>,
        border: &Set<W>,
        probes: &[usize],
        mut visit: impl FnMut(&Front<W>),
    ) -> usize {
        let members: Vec<usize> = border.iter().collect();
        let mut lacking = vec![Row::EMPTY; self.shelves.len()];
        let mut read = 0;
        for (room, shelf) in self.shelves.iter().enumerate() {
            read += shelf.len();
            'pages: for page in shelf {
                if !inside.is_subset(&page.union.open) || (*border & page.union.pivots).is_empty() {
                    continue;
                }
                let Some(room) = room.checked_sub((*border - page.union.separator).len()) else {
                    continue;
                };
                read += 16;
                let mut alive = Row::FULL;
                for &v in probes {
                    alive = match page.fronts[0].open.contains(v) {
                        true => alive - page.rows[v].open,
                        false => alive & page.rows[v].open,
                    };
                    if alive.is_empty() {
                        continue 'pages;
                    }
                }
                // `lacking[j]` has the fronts that lack more than `j` of the members seen so far.
                let lacking = &mut lacking[..=room];
                lacking.fill(Row::EMPTY);
                let mut pivoted = Row::EMPTY;
                for &v in members
                    .iter()
                    .filter(|&&v| page.union.separator.contains(v))
                {
                    let rows = &page.rows[v];
                    let mut fewer = Row::FULL;
                    for more in lacking.iter_mut() {
                        (*more, fewer) = (*more | (fewer - rows.separator), *more);
                    }
                    if alive.is_subset(&lacking[room]) {
                        continue 'pages;
                    }
                    pivoted = pivoted | rows.pivots;
                }
                ((alive & pivoted) - lacking[room]).each(|slot| {
                    if inside.is_subset(&page.fronts[slot].open) {
                        visit(&page.fronts[slot]);
                    }
                });
            }
        }
        read
    }
}
