//! Reading a matrix or a rectangle, once it is known where its names and numbers are.

use replan_graph::SiteId;

use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::parse::cells::Matrix;
use crate::synonyms::{is_site_fact, is_summary};
use crate::table::{Row, Rows, Sample, note_summary, note_title};
use crate::text::Text;
use crate::wording::counted;
use crate::{Error, Format, ReadOptions};

/// What a row or a column stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Site(String),
    /// An attribute of the sites that it crosses, such as their latitude.
    Attribute(String),
    Skipped,
}

impl Role {
    pub fn site(&self) -> Option<&str> {
        match self {
            Self::Site(name) => Some(name),
            _ => None,
        }
    }
}

pub(super) struct Grid {
    /// A matrix or a rectangle.
    pub format: Format,
    /// The rows of the sample that are above the table.
    pub title_rows: usize,
    /// Where the first row of numbers starts.
    pub at: usize,
    /// The column of the rows' names, if they have any.
    pub label: Option<usize>,
    /// The titles of the columns before that, which are attributes.
    pub before: Vec<String>,
    /// The column of each row's first number.
    pub from: usize,
    /// The rows that were surveyed. Any after them are clients.
    pub rows: Vec<Role>,
    pub columns: Vec<Role>,
    /// Whether a short row lacks its first cells rather than its last.
    pub ends_right: bool,
    /// What was assumed.
    pub notes: Notes,
    /// What is wrong with the table, if it is read this way.
    pub fault: Option<Error>,
}

impl Grid {
    pub fn read<'a>(
        mut self,
        text: Text<'a>,
        sample: &Sample<'a>,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Draft<'a>, Error> {
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        note_title(text, &sample.rows[..self.title_rows], notes);
        notes.append(std::mem::take(&mut self.notes));
        let (delimiter, at) = (sample.delimiter, self.at);
        let rows = Rows {
            text,
            delimiter,
            at,
        };
        let mut matrix = Matrix::new(text);
        matrix.draft.link_attributes.delimiter = Some(delimiter);
        matrix.draft.site_attributes.delimiter = Some(delimiter);
        if self.format == Format::Rectangle {
            self.declare_clients(rows.clone(), &mut matrix.draft, options, notes)?;
        }
        let draft = &mut matrix.draft;
        // The columns are declared among themselves, since a client may have a candidate's name.
        let mut own = Draft::new(text);
        let mut add = |name: &str| match self.format {
            Format::Rectangle => own.declare(name, at).map(|_| draft.candidate(name)),
            _ => draft.declare(name, at),
        };
        let declare = |role: &Role| role.site().map(&mut add).transpose();
        let columns: Vec<_> = self.columns.iter().map(declare).collect::<Result<_, _>>()?;
        self.read_cells(rows, &columns, &mut matrix)?;
        matrix.finish(options, notes)
    }

    /// Makes the rows the first sites.
    fn declare_clients(
        &mut self,
        mut rows: Rows<'_>,
        draft: &mut Draft<'_>,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let (mut row, mut index) = (Row::default(), 0);
        while next_row(&mut rows, &mut row)? {
            if index == self.rows.len() {
                self.rows
                    .push(match self.label.map(|label| row.cell(label)) {
                        Some(name) if is_summary(name) => {
                            note_summary(rows.text, name, notes);
                            Role::Skipped
                        }
                        Some(name) if is_site_fact(name) || options.names(name) => {
                            Role::Attribute(name.to_owned())
                        }
                        Some(name) => Role::Site(name.to_owned()),
                        None => Role::Site(format!("r{}", index + 1)),
                    });
            }
            if let Some(name) = self.rows[index].site().filter(|name| !name.is_empty()) {
                draft.declare(name, row.at)?;
            }
            index += 1;
        }
        let clients = draft.ids.len();
        draft.shape = Shape::Rectangle { clients };
        Ok(())
    }

    fn read_cells<'a>(
        &self,
        mut rows: Rows<'a>,
        columns: &[Option<SiteId>],
        matrix: &mut Matrix<'a>,
    ) -> Result<(), Error> {
        let (text, mut row, mut roles) = (rows.text, Row::default(), self.rows.iter());
        let mut has_row = Vec::new();
        while next_row(&mut rows, &mut row)? {
            let cells = row.cells.get(self.from..).unwrap_or_default();
            let misfit = || {
                let most = counted(columns.len(), "number");
                let message =
                    format!("each row of a matrix needs a site of its own and at most {most}");
                text.syntax(row.at, message)
            };
            let role = roles.next().filter(|role| role.site() != Some(""));
            let (role, spare) =
                (role.zip(columns.len().checked_sub(cells.len()))).ok_or_else(misfit)?;
            let from = role.site().map(|name| matrix.draft.site(name));
            has_row.resize(matrix.draft.ids.len(), false);
            if from.is_some_and(|from| std::mem::replace(&mut has_row[from.index()], true)) {
                return Err(misfit());
            }
            for (column, title) in self.before.iter().enumerate().filter(|it| !it.1.is_empty()) {
                if let Some(site) = from {
                    (matrix.draft.site_attributes).set(
                        title,
                        site.index(),
                        row.cell(column),
                        row.at,
                    )?;
                }
            }
            let first = if self.ends_right { spare } else { 0 };
            for (column, value) in (first..).zip(cells) {
                match ((role, from), (&self.columns[column], columns[column])) {
                    ((_, Some(from)), (_, Some(to))) => matrix.cell(from, to, value, row.at)?,
                    ((_, Some(site)), (Role::Attribute(name), _))
                    | ((Role::Attribute(name), _), (_, Some(site))) => {
                        (matrix.draft.site_attributes).set(name, site.index(), value, row.at)?;
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

fn next_row<'a>(rows: &mut Rows<'a>, row: &mut Row<'a>) -> Result<bool, Error> {
    while rows.next(row)? {
        if !row.commented {
            return Ok(true);
        }
    }
    Ok(false)
}
