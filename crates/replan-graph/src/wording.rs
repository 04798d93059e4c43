//! Users' text and counts, as every crate's messages show them.

use std::borrow::Cow;

/// Whether a terminal would act on `c` or let it reorder the text around it, or XML could not hold it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// `text` with control characters, line breaks and direction overrides written as escapes.
///
/// ```
/// assert_eq!(replan_graph::wording::printable("Malmö\x1b[2J"), r"Malmö\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match is_unprintable(c) {
            true => safe.extend(c.escape_default()),
            false => safe.push(c),
        }
    }
    safe.into()
}

/// A plain decimal `number` with its thousands marked.
pub fn grouped(number: impl ToString) -> String {
    let mut text = number.to_string();
    let mut end = text.find('.').unwrap_or(text.len());
    while end > 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

/// A count with its noun.
///
/// ```
/// use replan_graph::wording::counted;
///
/// assert_eq!([counted(1, "site"), counted(1200, "site")], ["1 site", "1,200 sites"]);
/// ```
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(count))
}
