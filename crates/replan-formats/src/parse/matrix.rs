//! Distance matrices as nested JSON.

use replan_graph::SiteId;

use super::cells::Matrix;
use super::json::Json;
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::table::cell::is_zero;
use crate::text::Text;
use crate::{AssumptionKind, Error, Format, ReadOptions};

/// Whether the text is a square array of arrays whose diagonal is 0 or `null`.
pub(crate) fn recognises_arrays(text: Text<'_>) -> bool {
    let check = |json: &mut Json<'_>| -> Result<bool, Error> {
        let (mut rows, mut count, mut width) = (json.array()?, 0, None);
        while json.more(&mut rows)? {
            let (mut cells, mut column) = (json.array()?, 0);
            while json.more(&mut cells)? {
                let cell = json.value()?;
                if column == count && !cell.is_empty() && !is_zero(&cell) {
                    return Ok(false);
                }
                column += 1;
            }
            if *width.get_or_insert(column) != column {
                return Ok(false);
            }
            count += 1;
        }
        Ok(width == Some(count))
    };
    check(&mut Json::new(text)).unwrap_or(false)
}

pub(crate) fn is_json(text: Text<'_>) -> bool {
    let mut json = Json::new(text);
    // R prints a matrix under the headings `[,1]`, `[,2]` and so on.
    matches!(json.peek(), b'{' | b'[') && !text.body[json.at..].starts_with("[,")
}

pub(crate) fn read<'a>(
    text: Text<'a>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Draft<'a>), Error> {
    let (mut matrix, mut json) = (Matrix::new(text), Json::new(text));
    if json.peek() != b'{' {
        matrix.arrays(json, notes)?;
        return Ok((Format::Matrix, matrix.finish(options, notes)?));
    }
    let rows = matrix.objects(json)?;
    if !matrix.is_rectangle(&rows) {
        return Ok((Format::Matrix, matrix.finish(options, notes)?));
    }
    let format = Some(Format::Rectangle);
    Ok((
        Format::Rectangle,
        matrix.finish(
            &ReadOptions {
                format,
                zeros: options.zeros,
                ..ReadOptions::default()
            },
            notes,
        )?,
    ))
}

impl<'a> Matrix<'a> {
    fn arrays(&mut self, mut json: Json<'a>, notes: &mut Notes) -> Result<(), Error> {
        let message = format!(
            "{} is read as a matrix whose sites are numbered from 1; `format` changes that",
            self.draft.text.name
        );
        notes.guess(AssumptionKind::Format, message, &[("format", "matrix")]);
        let (mut rows, mut row) = (json.array()?, 0);
        while json.more(&mut rows)? {
            let (from, mut cells, mut column) = (self.numbered(row), json.array()?, 0);
            while json.more(&mut cells)? {
                let (to, at) = (self.numbered(column), json.at);
                self.cell(from, to, &json.value()?, at)?;
                column += 1;
            }
            row += 1;
        }
        json.finish()
    }

    /// Reads `{from: {to: length}}`, which may be the one such member of an outer object.
    /// Returns the sites that have a row.
    fn objects(&mut self, mut json: Json<'a>) -> Result<Vec<SiteId>, Error> {
        let text = json.text;
        let (start, mut deeper, mut others) = (json.at, Vec::new(), Vec::new());
        let mut members = json.object()?;
        while let Some(key) = json.key(&mut members)? {
            match json.nesting() == *b"{{" {
                true => deeper.push(json.at),
                false => others.push(key),
            }
            json.value()?;
        }
        json.finish()?;
        json.at = start;
        self.draft.may_be_turned = deeper.is_empty();
        if let [only] = deeper[..] {
            json.at = only;
            others
                .iter()
                .for_each(|key| self.draft.pass_over("key", key));
        }
        let (mut rows, mut sites) = (json.object()?, Vec::new());
        while let Some(from) = json.key(&mut rows)? {
            if json.peek() != b'{' {
                let wanted = "\"nodes\" and \"edges\", or a matrix as {from: {to: length}}";
                return Err(text.expected(json.at, wanted));
            }
            let from = self.draft.declare(&from, json.at)?;
            sites.push(from);
            let mut cells = json.object()?;
            while let Some(to) = json.key(&mut cells)? {
                let at = json.at;
                if to.is_empty() {
                    return Err(text.invalid(at, "a site's name is empty; give it one"));
                }
                let to = self.draft.site(&to);
                match json.peek() {
                    b'{' if json.nesting() == *b"{{" && has_numbered_keys(json.clone()) => {
                        for mut parallel in json.members()? {
                            self.attributes(&mut parallel.value, from, to)?;
                        }
                    }
                    b'{' => self.attributes(&mut json, from, to)?,
                    _ => self.cell(from, to, &json.value()?, at)?,
                }
            }
        }
        Ok(sites)
    }

    /// A cell that is an object of attributes, as in NetworkX's dict of dicts.
    fn attributes(&mut self, json: &mut Json<'a>, from: SiteId, to: SiteId) -> Result<(), Error> {
        let row = self.draft.link(from, to, true, json.at);
        let mut members = json.object()?;
        while let Some(name) = json.key(&mut members)? {
            let at = json.at;
            self.draft
                .link_attributes
                .set(&name, row, &json.value()?, at)?;
        }
        Ok(())
    }
}

/// Whether the next object is keyed as NetworkX keys a multigraph's parallel links.
fn has_numbered_keys(mut json: Json<'_>) -> bool {
    (json.members()).is_ok_and(|all| all.iter().all(|member| member.key.parse::<u64>().is_ok()))
}
