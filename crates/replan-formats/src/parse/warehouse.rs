//! OR-Library's warehouse files: the numbers of candidates and of clients, each candidate's
//! capacity and price, then each client's demand and what all of it costs at every candidate.
//!
//! UflLib's simple form has a line `FILE: name`, the two numbers and 0, and then each candidate's
//! number, its price and its cost for every client.

use replan_graph::SiteId;

use crate::Error;
use crate::draft::{Draft, Shape};
use crate::text::Text;
use crate::wording::counted;

fn filled_lines<'a>(text: Text<'a>) -> impl Iterator<Item = &'a str> {
    (text.body.split(['\n', '\r'])).filter(|line| !line.trim().is_empty())
}

fn is_simple(text: Text<'_>) -> bool {
    text.body.trim_start().starts_with("FILE:")
}

/// The numbers of candidates and of clients, if the file starts with those.
pub(crate) fn header(text: Text<'_>) -> Option<[usize; 2]> {
    let line = filled_lines(text).nth(is_simple(text).into())?;
    let mut words = line.split_whitespace();
    let mut count = || {
        words
            .next()?
            .parse()
            .ok()
            .filter(|&count: &usize| count > 0)
    };
    let counts = [count()?, count()?];
    (words.next() == is_simple(text).then_some("0")).then_some(counts)
}

/// The words of a whole file, header included.
fn expected_words([candidates, clients]: [usize; 2]) -> Option<usize> {
    let costs = candidates.checked_add(1)?.checked_mul(clients)?;
    costs
        .checked_add(candidates.checked_mul(2)?)?
        .checked_add(2)
}

/// An edge list can start the same way, but has no line that is not a pair just where the
/// candidates end.
pub(crate) fn recognises(text: Text<'_>) -> bool {
    let Some(counts @ [candidates, _]) = header(text) else {
        return false;
    };
    if is_simple(text) {
        return true;
    }
    let is_value = |word: &str| word == "capacity" || word.parse::<f64>().is_ok();
    let width = |line: &str| line.split_whitespace().count();
    let mut lines = filled_lines(text).skip(1);
    let is_candidate = |line: &str| width(line) == 2 && line.split_whitespace().all(is_value);
    let listed = lines
        .by_ref()
        .take(candidates)
        .take_while(|line| is_candidate(line));
    if listed.count() < candidates {
        return false;
    }
    // A lone demand is no link, so a file that is cut short is still told, and then refused.
    match lines.next().map(width) {
        None | Some(2) => false,
        Some(1) => true,
        Some(_) => expected_words(counts) == Some(text.body.split_whitespace().count()),
    }
}

pub(crate) fn read(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let counts =
        header(text).ok_or_else(|| text.expected(0, "the numbers of candidates and clients"))?;
    let ([candidates, clients], is_simple) = (counts, is_simple(text));
    let lines = filled_lines(text).skip(1 + usize::from(is_simple));
    let mut words = lines.flat_map(str::split_whitespace);
    let found = filled_lines(text)
        .skip(1 + usize::from(is_simple))
        .flat_map(str::split_whitespace)
        .count();
    let expected = match is_simple {
        true => candidates.checked_mul(clients.saturating_add(2)),
        false => expected_words(counts).map(|all| all - 2),
    };
    if expected != Some(found) {
        let message = format!(
            "the header declares {} and {}, which the {found} numbers after it do not fit; \
             it is cut short, or the header is wrong",
            counted(candidates, "candidate"),
            counted(clients, "client"),
        );
        return Err(text.invalid(0, message));
    }
    let mut draft = Draft::new(text);
    draft.shape = Shape::Rectangle { clients };

    let mut sites =
        |prefix, count| Vec::from_iter((1..=count).map(|at| draft.site(&format!("{prefix}{at}"))));
    let (clients, candidates) = (sites("r", clients), sites("c", candidates));

    let mut next = || {
        let word = words.next().unwrap_or_default();
        (word, text.offset_of(word).unwrap_or_default())
    };
    if is_simple {
        return read_simple(draft, [&clients, &candidates], next);
    }
    draft.request_size = Some("demand".into());
    for candidate in &candidates {
        for name in ["capacity", "storage"] {
            // The largest files leave the capacity to the user, and have that word in its place.
            let (word, at) = next();
            if word != name {
                (draft.site_attributes).set(
                    name,
                    candidate.index(),
                    word.trim_end_matches('.'),
                    at,
                )?;
            }
        }
    }
    for &client in &clients {
        let (demand, at) = next();
        draft
            .site_attributes
            .set("demand", client.index(), demand.trim_end_matches('.'), at)?;
        // A cell prices the whole demand, so that is one request.
        draft
            .site_attributes
            .set("reads", client.index(), "1", at)?;
        for &candidate in &candidates {
            let (cost, at) = next();
            let link = draft.link(client, candidate, true, at);
            draft.link_attributes.set("length", link, cost, at)?;
        }
    }
    Ok(draft)
}

fn read_simple<'a>(
    mut draft: Draft<'a>,
    [clients, candidates]: [&[SiteId]; 2],
    mut next: impl FnMut() -> (&'a str, usize),
) -> Result<Draft<'a>, Error> {
    for (number, &candidate) in (1usize..).zip(candidates) {
        let (word, at) = next();
        if word.parse() != Ok(number) {
            return Err(draft.text.expected(at, &format!("candidate {number}")));
        }
        let (price, at) = next();
        draft
            .site_attributes
            .set("storage", candidate.index(), price, at)?;
        for &client in clients {
            let (cost, at) = next();
            let link = draft.link(client, candidate, true, at);
            draft.link_attributes.set("length", link, cost, at)?;
        }
    }
    Ok(draft)
}
