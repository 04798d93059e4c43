//! Pajek's `.net`: numbered vertices, then links as rows, as lists or as a matrix.

use hashbrown::HashSet;
use replan_graph::SiteId;

use crate::assumption::Notes;
use crate::draft::{Attributes, Draft};
use crate::limits::FREE_DECLARED_SITES;
use crate::lookup::composed;
use crate::text::Text;
use crate::wording::{counted, quoted};
use crate::{AssumptionKind, Error, ErrorKind};

/// A line that is neither blank nor a comment.
struct Line<'a> {
    at: usize,
    words: Vec<&'a str>,
}

fn lines(text: Text<'_>) -> impl Iterator<Item = Line<'_>> {
    let all = text.body.split(['\n', '\r']).map(str::trim);
    let kept = all.filter(|line| !line.is_empty() && !line.starts_with(['%', '#']));
    kept.map(move |line| Line {
        at: text.offset_of(line).unwrap_or(0),
        words: words(line),
    })
}

/// Splits at blanks outside double quotes.
fn words(mut rest: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while !rest.is_empty() {
        let split = match rest.strip_prefix('"') {
            Some(inside) => inside.split_once('"'),
            None => rest.split_once(char::is_whitespace),
        };
        let (word, after) = split.unwrap_or((rest, ""));
        words.push(word);
        rest = after.trim_start();
    }
    words
}

impl Line<'_> {
    /// The keyword in lower case, if the line starts a section.
    fn section(&self) -> Option<String> {
        Some(self.words[0].strip_prefix('*')?.to_lowercase())
    }
}

pub(crate) fn recognises(text: Text<'_>) -> bool {
    let first = text.body.trim_start().starts_with(['*', '%', '#']);
    let first = first.then(|| lines(text).next()?.section()).flatten();
    matches!(
        first.as_deref(),
        Some("vertices" | "network" | "description")
    )
}

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let mut lines = lines(text).peekable();
    lines.next_if(|line| line.section().as_deref() == Some("network"));
    if lines
        .next_if(|line| line.section().as_deref() == Some("description"))
        .is_some()
    {
        notes.pass_over(text.name, "section", "*Description");
    }
    let header = lines.next_if(|line| line.section().as_deref() == Some("vertices"));
    let header = header.ok_or_else(|| {
        text.expected(
            lines.peek().map_or(text.body.len(), |x| x.at),
            "Pajek's \"*Vertices\"",
        )
    })?;
    let mut reader = Reader::new(text, &header)?;
    reader.vertices(std::iter::from_fn(|| {
        lines.next_if(|x| x.section().is_none())
    }))?;
    while let Some(header) = lines.next() {
        let section = header.section().unwrap_or_default();
        let directed = section.starts_with("arcs");
        let mut rows = std::iter::from_fn(|| lines.next_if(|x| x.section().is_none()));
        match &*section {
            "edges" | "arcs" => rows.try_for_each(|row| reader.link(&row, directed))?,
            "edgeslist" | "arcslist" => rows.try_for_each(|row| reader.list(&row, directed))?,
            "matrix" => reader.matrix(header.at, rows)?,
            // A project file goes on with values for the vertices, each under a count of its own.
            "partition" | "vector" | "permutation" | "cluster" => {
                notes.pass_over(text.name, "section", &header.words.join(" "));
                lines.next_if(|line| line.section().as_deref() == Some("vertices"));
                while lines.next_if(|line| line.section().is_none()).is_some() {}
            }
            "network" | "vertices" => {
                return Err(
                    text.invalid(header.at, "a second network starts here; keep one a file")
                );
            }
            _ => {
                return Err(
                    text.expected(header.at, "*Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix")
                );
            }
        }
    }
    reader.finish(notes)
}

struct Reader<'a> {
    draft: Draft<'a>,
    count: usize,
    /// In a network of two kinds of vertices, how many are of the first.
    first_kind: Option<usize>,
    /// The links that give no weight.
    unweighted: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn new(text: Text<'a>, header: &Line<'a>) -> Result<Self, Error> {
        let number = |at: usize| header.words.get(at)?.parse::<usize>().ok();
        let count =
            number(1).ok_or_else(|| text.expected(header.at, "\"*Vertices\" and their number"))?;
        if count > text.body.len() + FREE_DECLARED_SITES {
            let message = format!(
                "the header declares {count} vertices, past the limit of {FREE_DECLARED_SITES} \
                 more than the file has bytes; is the file cut short?"
            );
            return Err(text.error(ErrorKind::Limit, header.at, message));
        }
        Ok(Self {
            draft: Draft::new(text),
            count,
            first_kind: number(2).filter(|first| (1..count).contains(first)),
            unweighted: Vec::new(),
        })
    }

    fn vertex(&self, line: &Line<'a>, word: &str) -> Result<SiteId, Error> {
        let number = word
            .parse()
            .ok()
            .filter(|number| (1..=self.count).contains(number));
        number.map(|number| SiteId::new(number - 1)).ok_or_else(|| {
            let message = format!(
                "{} is no vertex: they are numbered from 1 to {}",
                quoted(word),
                self.count
            );
            self.draft.text.invalid(line.at, message)
        })
    }

    /// Reads rows of `number label x y`. The numbers only tie the file together, so the labels are
    /// the ids if every vertex has its own.
    fn vertices(&mut self, lines: impl Iterator<Item = Line<'a>>) -> Result<(), Error> {
        let mut labels = vec![None; self.count];
        let mut points = Vec::new();
        for line in lines {
            let row = self.vertex(&line, line.words[0])?.index();
            if labels[row]
                .replace(line.words.get(1).copied().unwrap_or(""))
                .is_some()
            {
                return Err(self
                    .draft
                    .text
                    .invalid(line.at, "this vertex already has a line"));
            }
            let rest = line.words.get(2..).unwrap_or_default();
            let numbers = rest
                .iter()
                .take_while(|word| word.parse::<f64>().is_ok())
                .count();
            if numbers >= 2 {
                points.push((row, [rest[0], rest[1]], line.at));
            }
            // A shape, which has no value, may come before the pairs.
            let pairs = &rest[numbers + (rest.len() - numbers) % 2..];
            store(pairs, row, line.at, &mut self.draft.site_attributes)?;
        }
        let given = labels.iter().flatten().filter(|label| !label.is_empty());
        let are_ids = given
            .map(|label| composed(label))
            .collect::<HashSet<_>>()
            .len()
            == self.count;
        for (row, label) in labels.iter().map(|label| label.unwrap_or("")).enumerate() {
            if are_ids {
                self.draft.site(label);
            } else {
                self.draft.site(&(row + 1).to_string());
                self.draft.site_attributes.set("label", row, label, 0)?;
            }
        }
        // NetworkX puts every vertex at the origin if it knows no better.
        if points.iter().any(|point| point.1 != points[0].1) {
            for (row, [x, y], at) in points {
                store(
                    &["graphics.x", x, "graphics.y", y],
                    row,
                    at,
                    &mut self.draft.site_attributes,
                )?;
            }
        }
        Ok(())
    }

    /// Reads `from to weight`, which may follow the number of a relation and a colon.
    fn link(&mut self, line: &Line<'a>, directed: bool) -> Result<(), Error> {
        let [from, to, rest @ ..] = &line.words[usize::from(line.words[0].ends_with(':'))..] else {
            return Err(self
                .draft
                .text
                .expected(line.at, "the numbers of two vertices"));
        };
        let (from, to) = (self.vertex(line, from)?, self.vertex(line, to)?);
        let row = self.draft.link(from, to, directed, line.at);
        let is_weight = |word: &str| {
            word.parse::<f64>().is_ok() || (rest.len() % 2 == 1 && !word.starts_with('['))
        };
        let pairs = match rest {
            [weight, pairs @ ..] if is_weight(weight) => {
                self.draft
                    .link_attributes
                    .set("weight", row, weight, line.at)?;
                pairs
            }
            _ => {
                self.unweighted.push(row);
                rest
            }
        };
        store(pairs, row, line.at, &mut self.draft.link_attributes)
    }

    /// Reads a vertex and its neighbours.
    fn list(&mut self, line: &Line<'a>, directed: bool) -> Result<(), Error> {
        let from = self.vertex(line, line.words[0])?;
        for word in &line.words[1..] {
            let to = self.vertex(line, word)?;
            self.unweighted
                .push(self.draft.link(from, to, directed, line.at));
        }
        Ok(())
    }

    /// Reads cells in which 0 is no link. A long row may run over several lines.
    fn matrix(&mut self, start: usize, lines: impl Iterator<Item = Line<'a>>) -> Result<(), Error> {
        let (rows, first_column) = (
            self.first_kind.unwrap_or(self.count),
            self.first_kind.unwrap_or(0),
        );
        let (columns, mut cells) = (self.count - first_column, 0usize);
        for Line { at, words } in lines {
            for word in words {
                if cells < rows.saturating_mul(columns) && word.parse() != Ok(0.0) {
                    let [from, to] =
                        [cells / columns, first_column + cells % columns].map(SiteId::new);
                    let row = self.draft.link(from, to, true, at);
                    self.draft.link_attributes.set("weight", row, word, at)?;
                }
                cells += 1;
            }
        }
        if cells != rows.saturating_mul(columns) {
            let message = format!(
                "this matrix has {}, not {rows} by {columns}",
                counted(cells, "cell")
            );
            return Err(self.draft.text.invalid(start, message));
        }
        Ok(())
    }

    fn finish(mut self, notes: &mut Notes) -> Result<Draft<'a>, Error> {
        if (1..self.draft.links.len()).contains(&self.unweighted.len()) {
            let links = counted(self.unweighted.len(), "link");
            notes.add(
                AssumptionKind::Lengths,
                format!("no weight on {links}, which Pajek takes as 1"),
            );
            for row in self.unweighted {
                self.draft.link_attributes.set("weight", row, "1", 0)?;
            }
        }
        Ok(self.draft)
    }
}

/// Keeps words that are a name and its value by turns.
fn store(
    pairs: &[&str],
    row: usize,
    at: usize,
    attributes: &mut Attributes<'_>,
) -> Result<(), Error> {
    (pairs.chunks_exact(2)).try_for_each(|pair| attributes.set(pair[0], row, pair[1], at))
}
