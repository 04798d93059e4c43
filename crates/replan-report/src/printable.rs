//! Users' text made safe to show.

use std::borrow::Cow;

/// Whether a terminal would act on `c`, or let it reorder or break the text around it.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with control characters, line breaks and direction overrides written as escapes.
///
/// ```
/// assert_eq!(replan_report::printable("Malmö\x1b[2J"), r"Malmö\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match is_unsafe(c) {
            true => safe.extend(c.escape_default()),
            false => safe.push(c),
        }
    }
    safe.into()
}
