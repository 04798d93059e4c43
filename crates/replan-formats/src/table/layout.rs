//! Telling a table's delimiter, its header and where its data starts.

use std::borrow::Cow;

use super::number::duration;
use super::{Delimiter, Row, Rows, is_amount, is_number};
use crate::synonyms::Synonyms;
use crate::text::Text;

/// How many rows the layout is told from.
pub(super) const SAMPLE_ROWS: usize = 60;
/// Very wide rows end the sample sooner.
const SAMPLE_CELLS: usize = 1 << 18;

/// The columns that name things in one kind of table, such as the two ends of a link. Without a
/// header they come first, and numbers follow them.
pub(crate) type Keys<'k> = &'k [&'k Synonyms];

/// The first rows of a table, split by the delimiter that fits them best.
pub(crate) struct Sample<'a> {
    pub delimiter: Delimiter,
    pub rows: Vec<Row<'a>>,
    /// The rows after these, unless the table has no more.
    rest: Option<Rows<'a>>,
}

/// Where the header and the data are.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// The header's cells; empty if there is none.
    pub header: Vec<String>,
    /// Whether the header names the keys. Otherwise they are taken to come first.
    pub keys_named: bool,
    /// The column of each key.
    pub keys: Vec<usize>,
    /// The index in the sample of the header, or else of the first row of data.
    pub first_row: usize,
}

impl<'a> Sample<'a> {
    pub fn new(text: Text<'a>, keys: Keys<'_>) -> Self {
        // Excel names the delimiter on a first line of its own.
        let hint = text.body.trim_start_matches('"').strip_prefix("sep=");
        let hinted =
            |delimiter: &Delimiter| delimiter.byte() == hint.and_then(|h| h.bytes().next());
        if let Some(delimiter) = hint.and(Delimiter::ALL.into_iter().find(hinted)) {
            let at = text.body.find(['\n', '\r']).unwrap_or(text.body.len());
            return Self::split(Rows {
                text,
                delimiter,
                at,
            });
        }
        let split = |delimiter| {
            Self::split(Rows {
                text,
                delimiter,
                at: 0,
            })
        };
        let score = |&delimiter: &Delimiter| split(delimiter).score(keys);
        // A delimiter that is not in the text splits nothing, and need not be tried.
        let occurs = |delimiter: &Delimiter| {
            let head = &text.body.as_bytes()[..text.body.len().min(1 << 20)];
            (delimiter.byte()).is_none_or(|byte| memchr::memchr(byte, head).is_some())
        };
        let best = Delimiter::ALL
            .into_iter()
            .filter(occurs)
            .rev()
            .max_by_key(score);
        split(best.unwrap_or(Delimiter::Comma))
    }

    fn split(mut rows: Rows<'a>) -> Self {
        let (mut sample, mut row, mut cells) = (Vec::<Row<'a>>::new(), Row::default(), 0);
        let is_whole = loop {
            if sample.len() == SAMPLE_ROWS || cells > SAMPLE_CELLS {
                break false;
            }
            if !matches!(rows.next(&mut row), Ok(true)) {
                break true;
            }
            // Of a block of comments only the last line can be a header.
            sample.pop_if(|last| last.commented && row.commented);
            cells += if row.commented { 0 } else { row.cells.len() };
            sample.push(std::mem::take(&mut row));
        };
        Self {
            delimiter: rows.delimiter,
            rows: sample,
            rest: Some(rows).filter(|_| !is_whole),
        }
    }

    /// The rows that follow the sample.
    pub fn rest(&self) -> Option<Rows<'a>> {
        self.rest.clone()
    }

    /// Higher for rows that look more like a table: of one width, with numbers after the keys.
    fn score(&self, keys: Keys<'_>) -> usize {
        let header = self.named_header(keys);
        let first = header.as_ref().map_or(0, |(index, _)| *index);
        let rows = || self.rows[first..].iter().filter(|row| !row.commented);
        let with_width = |width| rows().filter(|row| row.cells.len() == width).count();
        let usual = match header {
            Some(_) => Some(self.rows[first].cells.len()),
            None => (rows().map(|row| row.cells.len())).max_by_key(|&width| with_width(width)),
        };
        // A column that most rows leave empty makes them no less even.
        let is_even = rows().zip(rows().skip(1)).all(|(a, b)| a.width == b.width);
        let merit = |row: &Row<'_>| {
            let has_number = (row.cells.iter().skip(keys.len()).take(8))
                .any(|cell| is_amount(cell) || duration(cell).is_some());
            // WKT is full of blanks and numbers, which are not the table's.
            let is_wkt = |cell: &Cow<'_, str>| {
                cell.ends_with(')')
                    && ["POINT", "POLYGON", "LINESTRING", "MULTI"]
                        .iter()
                        .any(|it| cell.starts_with(it))
            };
            1 + 2 * usize::from(has_number || row.cells.iter().any(is_wkt))
                + usize::from(is_even || Some(row.cells.len()) == usual)
        };
        let merits: usize = rows().filter(|row| row.cells.len() > 1).map(merit).sum();
        let splits_header = header.is_some() && usual > Some(1);
        merits + usize::from(splits_header) * 4 * SAMPLE_ROWS
    }

    /// The row that names every key, and the keys' columns.
    pub fn named_header(&self, keys: Keys<'_>) -> Option<(usize, Vec<usize>)> {
        let named = |(index, row): (usize, &Row<'_>)| {
            let columns = keys.iter().map(|key| key.best(row.cells.iter().take(1000)));
            let columns: Vec<_> = columns.collect::<Option<_>>()?;
            let numbers = row.cells.iter().filter(|cell| is_number(cell)).count();
            // Sites can be called `source` or `u`, too.
            let is_data = numbers > 0 && numbers + keys.len() == row.cells.len();
            (!is_data).then_some((index, columns))
        };
        // A title such as "Links from Oslo to Bern" has the words too, but the header is the last
        // such row before the data.
        let mut headers = self.rows.iter().enumerate().filter_map(named);
        let mut found = headers.next()?;
        let has_number = |row: &Row<'_>| row.cells.iter().any(|cell| is_number(cell));
        for later in headers {
            let between = &self.rows[found.0 + 1..later.0];
            if between.len() > 2 || between.iter().any(has_number) {
                break;
            }
            if between.is_empty() || self.rows[later.0].cells != self.rows[found.0].cells {
                found = later;
            }
        }
        // A word in the data is no header: a table's worth of numbers does not stand above one.
        let width = self.rows[found.0].cells.len();
        let is_data =
            |row: &&Row<'_>| !row.commented && row.cells.len() == width && has_number(row);
        let data_above = self.rows[..found.0].iter().filter(is_data).count();
        let below = self.rows.get(found.0 + 1);
        let is_prose = self.delimiter.byte().is_none()
            && below.is_some_and(|row| row.cells.len() < width)
            && (self.rows[found.0 + 1..].iter()).all(|row| row.cells.len() < width);
        (data_above < 3 && !is_prose).then_some(found)
    }

    /// How many columns at the left are empty in every row.
    pub fn indent(&self) -> usize {
        let empty = |row: &Row<'_>| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        let wide = self
            .rows
            .iter()
            .filter(|row| !row.commented && row.cells.len() > 1);
        wide.map(empty).min().unwrap_or(0)
    }

    pub fn layout(&self, keys: Keys<'_>) -> Layout {
        let header = |index: usize| self.rows[index].cells.iter().map(Cow::to_string).collect();
        if let Some((first_row, keys)) = self.named_header(keys) {
            let (header, keys_named) = (header(first_row), true);
            return Layout {
                header,
                keys_named,
                keys,
                first_row,
            };
        }
        let indent = self.indent();
        let values = indent + keys.len();
        let is_wide = |row: &Row<'_>| !row.commented && row.cells.len() >= values.max(indent + 2);
        let has_number = |row: &Row<'_>| row.cells.iter().skip(values).any(|cell| is_number(cell));
        let first_wide = self.rows.iter().position(is_wide).unwrap_or(0);
        let mut first_row = first_wide;
        let mut has_header = false;
        if let Some(data) = self
            .rows
            .iter()
            .position(|row| is_wide(row) && has_number(row))
        {
            let above = self.rows[..data].iter().rposition(is_wide);
            let width = self.rows[data].cells.len();
            // A row of words as wide as the data heads it. One with a site's name is data itself.
            let is_site = |cell: &str| {
                let mut below = self.rows[data..].iter();
                below.any(|row| (indent..values).any(|column| row.cell(column) == cell))
            };
            let is_data = |row: &Row<'_>| {
                row.cells.len() <= width && (indent..values).any(|column| is_site(row.cell(column)))
            };
            if !self.rows[..data]
                .iter()
                .any(|row| is_wide(row) && is_data(row))
            {
                match above.filter(|&above| self.rows[above].cells.len() == width) {
                    Some(above) => (first_row, has_header) = (above, true),
                    None if self.delimiter.byte().is_none() => first_row = data,
                    None => {}
                }
            }
        }
        Layout {
            header: if has_header {
                header(first_row)
            } else {
                Vec::new()
            },
            keys_named: false,
            keys: (indent..values).collect(),
            first_row,
        }
    }
}
