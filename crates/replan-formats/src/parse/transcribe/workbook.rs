//! Excel's `.xlsx` workbooks.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::sheet::Sheet;
use crate::assumption::Notes;
use crate::limits::{MAX_BYTES, MAX_GZIP_RATIO};
use crate::parse::xml::{Element, Xml};
use crate::source::{GZIP_MAGIC, most_unpacked};
use crate::text::Text;
use crate::wording::{Touched, listed, quoted};
use crate::{AssumptionKind, Error, ErrorKind, ReadOption, ReadOptions, Source};

/// The part that every workbook has.
const MAIN_PART: &str = "xl/workbook.xml";

/// Whether a file that starts with `bytes` is a zip archive, as a workbook is.
pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The names of a workbook's sheets, hidden ones too; none if `source` is no workbook.
pub fn sheet_names(source: &Source) -> Result<Vec<String>, Error> {
    let unpacked = (source.bytes.starts_with(&GZIP_MAGIC)).then(|| source.clone().unpacked());
    let unpacked = unpacked.transpose()?;
    let source = unpacked.as_ref().unwrap_or(source);
    match is_zip(&source.bytes) {
        true => Ok(Workbook::open(source)?.sheets(false)),
        false => Ok(Vec::new()),
    }
}

/// The sheet that `source` names, or else its only one, as text.
pub(crate) fn transcribe(
    source: &Source,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Source, Error> {
    let mut workbook = Workbook::open(source)?;
    let name = workbook.choose()?;
    let mut sheet = Sheet::new(
        format!("{} [{name}]", source.name),
        source.bytes.len(),
        options,
    );
    workbook.read(&name, &mut sheet)?;
    // A sheet that the user has chosen says what the others are to this reading.
    for other in workbook
        .sheets(false)
        .iter()
        .filter(|&it| source.sheet.is_none() && *it != name)
    {
        if !workbook.is_empty(other) {
            notes.pass_over(&source.name, "sheet", other);
        }
    }
    for hidden in hidden_lines(source, &name).into_iter().flatten().flatten() {
        let message = format!(
            "{}: what the sheet hides or filters out still counts: {hidden}; delete what should not",
            sheet.name()
        );
        notes.add(AssumptionKind::Layout, message).warn();
    }
    sheet.into_source()
}

struct Workbook<'a> {
    source: &'a Source,
    xlsx: Xlsx<Cursor<&'a [u8]>>,
    /// Whether its writer left the formulas for Excel to compute.
    wants_computing: bool,
}

fn damaged(file: &str, cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().take(160).collect();
    let message =
        format!("the workbook is damaged or cut short ({cause}); save it again, or as CSV");
    Error::new(ErrorKind::Syntax, file, message)
}

impl<'a> Workbook<'a> {
    fn open(source: &'a Source) -> Result<Self, Error> {
        let (file, bytes) = (&source.name, Cursor::new(&source.bytes[..]));
        let mut archive = ZipArchive::new(bytes.clone()).map_err(|error| damaged(file, error))?;
        if archive.index_for_name(MAIN_PART).is_none() {
            let message = match archive
                .file_names()
                .any(|name| name.is_ok_and(|it| it.to_lowercase().ends_with(".shp")))
            {
                true => "this is a zipped shapefile; save the layer as GeoJSON",
                false => {
                    "this is a zip archive but no .xlsx workbook; unpack it, or save the sheet as .xlsx or CSV"
                }
            };
            return Err(Error::new(ErrorKind::Syntax, file, message));
        }
        check_size(source, &mut archive)?;
        let mut main = Vec::new();
        let part = archive.by_name(MAIN_PART).map_err(io::Error::from);
        (part.and_then(|mut part| part.read_to_end(&mut main)))
            .map_err(|error| damaged(file, error))?;
        Ok(Self {
            source,
            xlsx: Xlsx::new(bytes).map_err(|error| damaged(file, error))?,
            wants_computing: memchr::memmem::find(&main, b"fullCalcOnLoad=\"1\"").is_some(),
        })
    }

    fn sheets(&self, only_visible: bool) -> Vec<String> {
        let all = self.xlsx.sheets_metadata().iter();
        all.filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .filter(|sheet| !only_visible || sheet.visible == SheetVisible::Visible)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    fn choose(&mut self) -> Result<String, Error> {
        let mut sheets = self.sheets(self.source.sheet.is_none());
        let (kind, fault) = match &self.source.sheet {
            Some(wanted) => match sheets
                .iter()
                .find(|x| x.to_lowercase() == wanted.to_lowercase())
            {
                Some(found) => return Ok(found.clone()),
                None => (
                    ErrorKind::Value,
                    format!("no sheet is called {}", quoted(wanted)),
                ),
            },
            None => {
                sheets.retain(|name| !self.is_empty(name));
                match &sheets[..] {
                    [] => {
                        return Err(Error::new(
                            ErrorKind::Value,
                            &self.source.name,
                            "the workbook is empty",
                        ));
                    }
                    [only] => return Ok(only.clone()),
                    _ => (ErrorKind::Ambiguous, "several sheets hold cells".to_owned()),
                }
            }
        };
        let names = listed(sheets.iter().map(|name| quoted(name)), sheets.len(), 20);
        let message = format!("{fault}; choose one of {names} with `Source::with_sheet`");
        Err(Error::new(kind, &self.source.name, message).about(ReadOption::Sheet))
    }

    /// A damaged sheet is not empty.
    fn is_empty(&mut self, name: &str) -> bool {
        self.xlsx
            .worksheet_cells_reader(name)
            .is_ok_and(|mut cells| {
                loop {
                    match cells.next_cell() {
                        Ok(Some(cell)) if *cell.get_value() == DataRef::Empty => {}
                        next => return matches!(next, Ok(None)),
                    }
                }
            })
    }

    fn read(&mut self, name: &str, sheet: &mut Sheet) -> Result<(), Error> {
        let failed = |error| damaged(&self.source.name, error);
        let mut cells = self.xlsx.worksheet_cells_reader(name).map_err(failed)?;
        // Programs that write formulas without computing them save nothing, or 0, as the result.

        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(failed)? {
            let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
            let is_left = cell.value == DataRef::Empty
                || (self.wants_computing && cell.value == DataRef::Float(0.0));
            if cell.formula.is_some() && is_left {
                return Err(uncomputed(sheet, (row, column)));
            }
            put(sheet, row, column, &cell.value)?;
        }
        drop(cells);

        // pandas merges the cells of an index that repeats.
        for merged in self.xlsx.merge_cells_by_sheet_name(name).map_err(failed)? {
            let (row, column) = merged.start;
            sheet.fill_down((row as usize, column as usize), merged.end.0 as usize)?;
        }
        Ok(())
    }
}

/// The hidden rows and the hidden columns of a sheet, for a message. calamine does not tell them.
fn hidden_lines(source: &Source, sheet: &str) -> Option<[Option<String>; 2]> {
    let mut archive = ZipArchive::new(Cursor::new(&source.bytes[..])).ok()?;
    // For each `tag` in `part` whose `key` passes `test`, the value of `wanted`.
    let mut find =
        |part: &str, tag: &str, (key, test): (&str, &dyn Fn(&str) -> bool), wanted: &str| {
            let mut body = String::new();
            archive.by_name(part).ok()?.read_to_string(&mut body).ok()?;
            let mut found = Vec::new();
            if body.contains(key) {
                let mut xml = Xml::new(Text {
                    name: "",
                    body: &body,
                });
                xml.child().ok()??;
                let value = |element: &Element<'_>, key: &str| {
                    let mut all = element.attributes().flatten();
                    all.find(|it| it.0.rsplit(':').next() == Some(key))
                        .map(|it| it.1.into_owned())
                };
                let mut visit = |_: &mut Xml<'_>, element: &Element<'_>| {
                    if element.name() == tag && value(element, key).is_some_and(|it| test(&it)) {
                        found.push(value(element, wanted).unwrap_or_default());
                    }
                    Ok(())
                };
                xml.content_with(|xml, element| visit(xml, element)).ok()?;
            }
            Some(found)
        };
    let id = find(MAIN_PART, "sheet", ("name", &|name| name == sheet), "id")?.pop()?;
    let path = find(
        "xl/_rels/workbook.xml.rels",
        "Relationship",
        ("Id", &|it| it == id),
        "Target",
    )?
    .pop()?;
    let path = path
        .strip_prefix('/')
        .map_or_else(|| format!("xl/{path}"), str::to_owned);
    Some(
        [("row", "r", "row"), ("col", "min", "column")].map(|(tag, number, noun)| {
            let mut hidden = Touched::default();
            let found = find(
                &path,
                tag,
                ("hidden", &|it| it == "1" || it == "true"),
                number,
            )?;
            found.into_iter().for_each(|number| hidden.add(|| number));
            hidden.describe(noun)
        }),
    )
}

/// Unpacks every part to nowhere, since the sizes that an archive declares may be false.
fn check_size(source: &Source, archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<(), Error> {
    let mut left = most_unpacked(source.bytes.len() as u64).min(MAX_BYTES as u64);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(io::Error::from);
        let size = part.and_then(|part| io::copy(&mut part.take(left + 1), &mut io::sink()));
        let size = size.map_err(|error| damaged(&source.name, error))?;
        left = left.checked_sub(size).ok_or_else(|| {
            let message = format!(
                "the workbook expands past the limit of {MAX_GZIP_RATIO} times its size, or 2 GiB; \
                 save the sheet as CSV"
            );
            Error::new(ErrorKind::Limit, &source.name, message)
        })?;
    }
    Ok(())
}

fn uncomputed(sheet: &Sheet, (row, column): (usize, usize)) -> Error {
    let message =
        "this formula has never been computed; open the workbook in a spreadsheet and save it";
    let error = Error::new(ErrorKind::Value, sheet.name(), message);
    error.on_line(row as u64 + 1).in_column(column as u64 + 1)
}

fn put(sheet: &mut Sheet, row: usize, column: usize, value: &DataRef<'_>) -> Result<(), Error> {
    let shown = match value {
        DataRef::Empty => return Ok(()),
        DataRef::Float(number) => return sheet.number(row, column, &number.to_string()),
        DataRef::SharedString(text) => return sheet.text(row, column, text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::Int(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::Error(error) => error.to_string(),
        // As a number it would be a count of days, which is not what its author sees.
        DataRef::DateTime(moment)
            if (1.0..3e6).contains(&moment.as_f64()) && moment.is_datetime() =>
        {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
        DataRef::DateTime(span) => {
            let seconds = (span.as_f64() * 86_400.0).round() as i64;
            format!(
                "{}:{:02}:{:02}",
                seconds / 3600,
                seconds / 60 % 60,
                seconds % 60
            )
        }
    };
    sheet.text(row, column, &shown)
}
