//! Formats whose header declares sites 1 to n and m links: PACE, DIMACS, Matrix Market and OR-Library
//! pmed.

use std::fmt::Write;

use replan_graph::SiteId;

use crate::draft::Draft;
use crate::limits::FREE_DECLARED_SITES;
use crate::text::Text;
use crate::wording::{counted, quoted};
use crate::{Error, ErrorKind};

/// A line's first words; the rest are empty. No line here has more than four.
struct Line<'a> {
    at: usize,
    words: [&'a str; 5],
}

/// The lines that are not blank.
fn lines(text: Text<'_>) -> impl Iterator<Item = Line<'_>> {
    text.body.split(['\n', '\r']).filter_map(move |line| {
        let mut all = line.split_whitespace();
        let words = [(); 5].map(|()| all.next().unwrap_or_default());
        let at = text.offset_of(line)?;
        (!words[0].is_empty()).then_some(Line { at, words })
    })
}

fn gr_lines(text: Text<'_>) -> impl Iterator<Item = Line<'_>> {
    lines(text).filter(|line| !line.words[0].starts_with(['c', '#', '%']))
}

/// A whole number, saturating, so that an absurd count is still told as one.
fn whole(word: &str) -> Option<usize> {
    let is_digits = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| word.parse().unwrap_or(usize::MAX))
}

pub(crate) fn recognises_gr(text: Text<'_>) -> bool {
    gr_lines(text).next().is_some_and(|line| match line.words {
        ["p", "tw" | "sp" | "edge" | "col", n, m, _] => !n.is_empty() && !m.is_empty(),
        ["p", kind, n, m, ""] => {
            kind.len() <= 5 && whole(kind).is_none() && whole(n).and(whole(m)).is_some()
        }
        _ => false,
    })
}

pub(crate) fn is_decomposition(text: Text<'_>) -> bool {
    let first = gr_lines(text).next();
    first.is_some_and(|line| matches!(line.words, ["s", "td", _, _, n] if whole(n).is_some()))
}

pub(crate) fn is_matrix_market(text: Text<'_>) -> bool {
    text.body.trim_start().starts_with("%%MatrixMarket")
}

/// A square matrix as its entries, each of which is a link.
fn read_matrix_market(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let banner = lines(text).next().map_or([""; 5], |line| line.words);
    let mut lines = gr_lines(text);
    let (at, n, m) = match lines.next() {
        Some(Line { at, words: [n, columns, m, "", _] }) if n == columns && banner[2] == "coordinate" => (at, n, m),
        _ => return Err(text.syntax(0, "of Matrix Market, only a square matrix in coordinate form is read; save this one as CSV")),
    };
    let (mut draft, declared) = declare(text, at, n, m)?;
    for Line {
        at,
        words: [from, to, length, ..],
    } in lines
    {
        add(&mut draft, at, [from, to], length, banner[4] == "general")?;
    }
    check_count(draft, declared, at, "")
}

pub(crate) fn read_gr(text: Text<'_>) -> Result<Draft<'_>, Error> {
    if is_matrix_market(text) {
        return read_matrix_market(text);
    }
    let mut lines = gr_lines(text);
    let (at, kind, n, m) = match lines.next() {
        Some(Line {
            at,
            words: ["p", kind, n, m, ""],
        }) => (at, kind, n, m),
        other => {
            return Err(text.expected(
                other.map_or(0, |line| line.at),
                "\"p tw N M\" or \"p sp N M\"",
            ));
        }
    };
    let (mut draft, declared) = declare(text, at, n, m)?;
    for line in lines {
        match line.words {
            ["a", from, to, length, ""] if !length.is_empty() => {
                add(&mut draft, line.at, [from, to], length, true)?
            }
            _ if kind == "sp" => return Err(text.expected(line.at, "\"a FROM TO LENGTH\"")),
            ["e", from, to, length, ""] | [from, to, length, "", _] => {
                add(&mut draft, line.at, [from, to], length, false)?
            }
            _ => return Err(text.expected(line.at, "the two ends of a link")),
        }
    }
    // DIMACS colouring files differ on whether m counts both directions.
    match matches!(kind, "edge" | "col") && declared == 2 * draft.links.len() {
        true => Ok(draft),
        false => check_count(draft, declared, at, ""),
    }
}

/// Whether the text is `n m p` and then links between sites up to n. An edge list of numbers has
/// that shape too, so the first line must also fail as a link, or count the others exactly.
pub(crate) fn recognises_pmed(text: Text<'_>) -> bool {
    let mut lines = lines(text);
    let Some([Some(n), Some(m), Some(p), ..]) = (lines.next())
        .filter(|line| line.words[3].is_empty())
        .map(|line| line.words.map(whole))
    else {
        return false;
    };
    let is_site = |word| whole(word).is_some_and(|site| (1..=n).contains(&site));
    let (mut count, mut odd, mut largest) = (0, 0, 0);
    for Line { words, .. } in lines {
        count += 1;
        odd += usize::from(!(is_site(words[0]) && is_site(words[1]) && !words[2].is_empty()));
        largest = largest.max(whole(words[0]).max(whole(words[1])).unwrap_or(0));
        // One odd line is a fault in a pmed file, and is better reported as such.
        if odd > 1 {
            return false;
        }
    }
    let is_plausible = (1..=n).contains(&p) && 2 * odd < count;
    is_plausible && (count == m || (m > n + 1 && m > largest && n <= 2 * largest))
}

pub(crate) fn read_pmed(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let mut lines = lines(text);
    let first = lines.next().unwrap_or(Line {
        at: 0,
        words: [""; 5],
    });
    let count = whole(first.words[2]).filter(|&p| p > 0 && first.words[3].is_empty());
    let count =
        count.ok_or_else(|| text.expected(first.at, "the numbers of sites, links and medians"))?;
    let (mut draft, declared) = declare(text, first.at, first.words[0], first.words[1])?;
    draft.replica_count = Some(count);
    for line in lines {
        match line.words {
            [from, to, length, "", _] if !length.is_empty() => {
                add(&mut draft, line.at, [from, to], length, false)?
            }
            _ => return Err(text.expected(line.at, "two sites and a length")),
        }
    }
    check_count(
        draft,
        declared,
        first.at,
        "; if this is a plain list of links, give `format` edge-list",
    )
}

/// A draft with sites 1 to `n`, and the number of links to expect.
fn declare<'a>(text: Text<'a>, at: usize, n: &str, m: &str) -> Result<(Draft<'a>, usize), Error> {
    let (Some(sites), Some(links)) = (whole(n), whole(m)) else {
        return Err(text.expected(at, "whole numbers of sites and links"));
    };
    let bytes = text.body.len();
    if sites > bytes + FREE_DECLARED_SITES || links > bytes + FREE_DECLARED_SITES {
        let message = format!(
            "the header declares {} sites and {} links, past the limit of {FREE_DECLARED_SITES} \
             more than the file has bytes; is the file cut short?",
            quoted(n),
            quoted(m)
        );
        return Err(text.error(ErrorKind::Limit, at, message));
    }
    let (mut draft, mut id) = (Draft::new(text), String::new());
    for number in 1..=sites {
        id.clear();
        let _ = write!(id, "{number}");
        draft.site(&id);
    }
    Ok((draft, links))
}

fn add(
    draft: &mut Draft<'_>,
    at: usize,
    ends: [&str; 2],
    length: &str,
    directed: bool,
) -> Result<(), Error> {
    let count = draft.ids.len();
    let site = |word| match whole(word).filter(|site| (1..=count).contains(site)) {
        Some(site) => Ok(SiteId::new(site - 1)),
        None => {
            let message = format!(
                "{} is not a site: the header declares 1 to {count}",
                quoted(word)
            );
            Err(draft.text.invalid(at, message))
        }
    };
    let (from, to) = (site(ends[0])?, site(ends[1])?);
    let row = draft.link(from, to, directed, at);
    draft.link_attributes.set("length", row, length, at)
}

fn check_count<'a>(
    draft: Draft<'a>,
    declared: usize,
    at: usize,
    advice: &str,
) -> Result<Draft<'a>, Error> {
    if draft.links.len() == declared {
        return Ok(draft);
    }
    let message = format!(
        "the header declares {}, but the file has {}; it is cut short, or the header is wrong{advice}",
        counted(declared, "link"),
        draft.links.len()
    );
    Err(draft.text.invalid(at, message))
}
