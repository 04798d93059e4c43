//! Objects from a table with one row for each site of each object.

use std::collections::VecDeque;

use super::fields::{Field, number, rules, site, site_list};
use super::input::Input;
use super::seen::Seen;
use super::{Entry, Object};
use crate::SiteFinder;
use crate::lookup::composed;
use crate::synonyms::{OBJECT, SITE};
use crate::table::{Delimiter, Evidence, Keys, Numbers, Row, Rows, Sample, is_number, note_title};
use crate::text::Text;
use crate::wording::quoted;
use crate::{Error, ErrorKind, RuleOption, RuleOptions};

const KEYS: Keys<'_> = &[&OBJECT, &SITE];
/// The columns after the keys in a table with no header.
const USUAL_ORDER: [&str; 3] = ["reads", "writes", "size"];
/// The lines that one quoted cell may run over.
const MAX_LINES_IN_A_ROW: usize = 20;

struct Column {
    position: usize,
    name: String,
    field: Field,
    numbers: Numbers,
    /// What the first rows show of the decimal mark.
    evidence: Evidence,
    /// The last rule in this column, by its text. Many rows repeat it, and it may list every site.
    last_rule: (String, RuleOptions),
}

impl Column {
    fn rule(
        &mut self,
        option: RuleOption,
        text: &str,
        finder: &SiteFinder,
    ) -> Result<&RuleOptions, String> {
        use RuleOption::{AddCost, Capacity, FailoverDistance};
        if self.last_rule.0 != text {
            let mut plain = text.into();
            if matches!(option, AddCost | Capacity | FailoverDistance) && is_number(text) {
                let number = self.numbers.plain(text, || self.evidence);
                plain = number.map_err(|why| format!("{} {why}", quoted(text)))?;
            }
            self.last_rule = (text.to_owned(), rules(option, &[&plain], finder)?);
        }
        Ok(&self.last_rule.1)
    }
}

/// A row of data and its line.
type Cells = (u64, Vec<String>);

pub(super) struct Table {
    delimiter: Delimiter,
    header: Vec<String>,
    /// The columns of the object and of the site.
    keys: [usize; 2],
    columns: Vec<Column>,
    width: usize,
    /// The lines that the layout was told from and that are yet to be read.
    ahead: VecDeque<(u64, String)>,
    /// The first row of the next object.
    following: Option<Cells>,
    seen: Seen,
}

impl Table {
    /// Tells the layout from `first`, the numbered lines that the table starts with.
    pub fn new(first: Vec<(u64, String)>, input: &mut Input) -> Result<Self, Error> {
        let body: String = first.iter().flat_map(|(_, line)| [line, "\n"]).collect();
        let name = input.lines.file.clone();
        let text = Text {
            name: &name,
            body: &body,
        };
        let sample = Sample::new(text, KEYS);
        let layout = sample.layout(KEYS);
        let keys = [layout.keys[0], layout.keys[1]];
        let mut titles: Vec<&str> = layout.header.iter().map(String::as_str).collect();
        if titles.is_empty() {
            titles.resize(keys[1] + 1, "");
            titles.extend(USUAL_ORDER);
        }
        let refuse = |cause: &str| {
            let message = format!(
                "{cause}; objects are JSON Lines, or a table of object,site,reads,writes \
                 with an optional size"
            );
            Error::new(ErrorKind::Syntax, &name, message)
        };
        keys.iter()
            .for_each(|&key| titles.get_mut(key).into_iter().for_each(|x| *x = ""));
        let fields = Field::of_all(&titles).map_err(|[a, b]| {
            refuse(&format!(
                "the columns {} and {} mean the same",
                quoted(a),
                quoted(b)
            ))
        })?;
        let data = layout.first_row + usize::from(!layout.header.is_empty());
        let data = sample.rows.get(data..).unwrap_or_default();
        let is_demand = |field| matches!(field, Some(Field::Reads | Field::Writes));
        let holds_demand = |&key: &usize| {
            let top = sample.rows.get(layout.first_row);
            is_demand(top.and_then(|row| Some(Field::named(row.cell(key))?.0)))
        };
        let is_table = data.iter().any(|row| is_number(row.cell(keys[1] + 1)));
        if keys[0] == keys[1] || keys.iter().any(holds_demand) {
            return Err(refuse(
                "there is no column for the object, or none for the site",
            ));
        } else if !fields.iter().copied().any(is_demand) || (layout.header.is_empty() && !is_table)
        {
            return Err(refuse("there is no column of reads or of writes"));
        }

        note_title(text, &sample.rows[..layout.first_row], &mut input.notes);
        if !layout.keys_named {
            input.note(match layout.header.is_empty() {
                true => "with no header, the columns are object, site, reads, writes and size",
                false => "the first two columns are taken as the object and the site",
            });
        }
        // Names are left out, since a file called `1.5` says nothing of the numbers.
        let values = (0..titles.len()).filter(|position| !keys.contains(position));
        let of_table = Evidence::of(values.flat_map(|at| data.iter().map(move |row| row.cell(at))));
        let mut columns = Vec::new();
        for (position, (title, field)) in titles.iter().zip(fields).enumerate() {
            match field.filter(|&field| field != Field::Name) {
                Some(field) => columns.push(Column {
                    position,
                    name: (*title).to_owned(),
                    field,
                    numbers: Numbers::new(Some(sample.delimiter), input.options.decimal_mark),
                    evidence: match Evidence::of(data.iter().map(|row| row.cell(position))) {
                        Evidence::None => of_table,
                        own => own,
                    },
                    last_rule: Default::default(),
                }),
                None if !title.is_empty() => input.ignore(title),
                None => {}
            }
        }
        // The header is passed over later, like one that is repeated.
        let above = text.line(sample.rows[layout.first_row].at) as usize - 1;
        Ok(Self {
            delimiter: sample.delimiter,
            width: titles.len(),
            header: layout.header.clone(),
            keys,
            columns,
            ahead: first.into_iter().skip(above).collect(),
            following: None,
            seen: Seen::default(),
        })
    }

    /// The object whose rows come next.
    pub fn next(&mut self, input: &mut Input, finder: &SiteFinder) -> Result<Option<Entry>, Error> {
        let Some(first) = self.next_row(input)? else {
            for column in &self.columns {
                let place = || format!("{}, column {}", input.lines.file, quoted(&column.name));
                column.numbers.report(place, &mut input.notes);
            }
            return Ok(None);
        };
        let (line, name) = (first.0, cell(&first.1, self.keys[0]).to_owned());
        self.check_new(&name, line, input)?;
        let (mut object, mut row, mut repeated) = (Ok(Object::default()), Some(first), false);
        // A row without a name may belong to this object, which then gets no answer.
        let spelled = composed(&name).into_owned();
        let belongs =
            |(_, cells): &mut Cells, key| ["", &spelled].contains(&&*composed(cell(cells, key)));
        while let Some((line, cells)) = row.take_if(|row| belongs(row, self.keys[0])) {
            if let Ok(so_far) = &mut object {
                if so_far
                    .demand
                    .iter()
                    .any(|given| given.len() > 2 * finder.names().len())
                {
                    repeated |= so_far.add_up_demand().is_some();
                }
                if let Err(cause) = self.add_row(so_far, &cells, finder) {
                    object = Err(input.invalid(line, cause));
                }
            }
            row = self.next_row(input)?;
        }
        self.following = row;
        if repeated | object.as_mut().is_ok_and(|x| x.add_up_demand().is_some()) {
            input.note("rows for the same object and site are added up");
        }
        let name = Some(name).filter(|name| !name.is_empty());
        Ok(Some(Entry { name, line, object }))
    }

    fn check_new(&mut self, name: &str, line: u64, input: &Input) -> Result<(), Error> {
        let is_new = self.seen.insert(&composed(name)).map_err(|error| {
            let message = format!("cannot keep the objects' names in a temporary file: {error}");
            Error::new(ErrorKind::Io, &input.lines.file, message)
        })?;
        is_new.then_some(()).ok_or_else(|| {
            let message = format!(
                "the rows of object {} are not together, so its earlier rows are only part of it; \
                 sort the table by object",
                quoted(name)
            );
            input.invalid(line, message)
        })
    }

    fn add_row(
        &mut self,
        object: &mut Object,
        cells: &[String],
        finder: &SiteFinder,
    ) -> Result<(), String> {
        let [name, site_name] = self.keys.map(|key| cell(cells, key));
        if name.is_empty() || site_name.is_empty() {
            return Err("this row names no object or no site; complete or remove it".into());
        }
        // Where commas part both cells and digits, a surplus cell shifts the others.
        if cells.len() > self.width
            && (self.delimiter == Delimiter::Comma || is_number(&cells[self.width]))
        {
            return Err(format!(
                "this row has {} cells for {} columns; quote what holds the delimiter",
                cells.len(),
                self.width
            ));
        }
        let site = site(site_name, finder)?;
        for column in &mut self.columns {
            let (text, field) = (cell(cells, column.position), column.field);
            let mut value = || match column.numbers.plain(text, || column.evidence) {
                Ok(plain) => number(&plain),
                Err(why) => Err(format!("{} {why}", quoted(text))),
            };
            let stored = match field {
                _ if text.is_empty() => Ok(()),
                Field::Reads | Field::Writes => {
                    value().map(|x| object.demand_mut(field).push((site, x)))
                }
                Field::Require | Field::Forbid => {
                    site_list(text, finder).and_then(|x| object.set_sites(field, x))
                }
                Field::WritePolicy => object.set_policy(text),
                Field::Rule(option) => {
                    (column.rule(option, text, finder)).and_then(|x| object.set_rules(option, x))
                }
                _ => value().and_then(|x| object.set_number(field, x)),
            };
            stored.map_err(|why| format!("{}: {why}", column.name))?;
        }
        Ok(())
    }

    fn next_line(&mut self, input: &mut Input) -> Result<Option<(u64, String)>, Error> {
        match self.ahead.pop_front() {
            Some(line) => Ok(Some(line)),
            None => (input.lines.next()?.map(|line| input.decode(line, true))).transpose(),
        }
    }

    fn next_row(&mut self, input: &mut Input) -> Result<Option<Cells>, Error> {
        if let Some(row) = self.following.take() {
            return Ok(Some(row));
        }
        while let Some((line, mut body)) = self.next_line(input)? {
            let mut lines_left = MAX_LINES_IN_A_ROW;
            let (cells, commented) = loop {
                let (text, delimiter) = (
                    Text {
                        name: "",
                        body: &body,
                    },
                    self.delimiter,
                );
                let (mut rows, mut row) = (
                    Rows {
                        text,
                        delimiter,
                        at: 0,
                    },
                    Row::default(),
                );
                let Err(open_quote) = rows.next(&mut row) else {
                    let cells: Vec<String> = row.cells.into_iter().map(Into::into).collect();
                    break (cells, row.commented);
                };
                lines_left -= 1;
                match self.next_line(input)? {
                    Some(_) if lines_left == 0 => {
                        let cause = format!(
                            "a quote opens here and is not closed within the limit of {MAX_LINES_IN_A_ROW} lines"
                        );
                        return Err(input.invalid(line, cause));
                    }
                    Some((_, more)) => body.extend(["\n", &more]),
                    None => return Err(input.invalid(line, open_quote.message())),
                }
            };
            if commented && cells.len() > 2 && cells.iter().any(|cell| is_number(cell)) {
                input.note("lines that start with # or % are skipped; quote a name that does");
            }
            if !commented && !cells.is_empty() && cells != self.header {
                return Ok(Some((line, cells)));
            }
        }
        Ok(None)
    }
}

fn cell(cells: &[String], column: usize) -> &str {
    cells.get(column).map_or("", String::as_str)
}
