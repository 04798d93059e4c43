//! The options that messages name, and giving them a front end's own names.
//!
//! A message has an option between backticks, as a caller of this crate writes it.

/// The options whose name in a message is the one that front ends are given.
const PLAIN: &[&str] = &[
    "clients",
    "id",
    "repeats",
    "transpose",
    "xy",
    "coordinates",
    "decimal_mark",
    "directions",
    "encoding",
    "ends",
    "exactly",
    "format",
    "largest_component",
    "latency",
    "max",
    "min",
    "missing_length",
    "parallel",
    "reads",
    "round",
    "routing",
    "sites",
    "storage",
    "writes",
    "zeros",
];

fn option(written: &str) -> Option<&str> {
    match written {
        "lengths" => Some("length"),
        "Lengths::Hops" => Some("hops"),
        "Source::with_sheet" => Some("sheet"),
        _ => PLAIN.contains(&written).then_some(written),
    }
}

/// `message` with each option as `spell` writes it. Users' text, which is in quotes, stays as it is.
pub(crate) fn respelled(message: &str, spell: impl Fn(&str) -> String) -> String {
    let (mut spelled, mut rest) = (String::new(), message);
    while let Some(at) = rest.find(['`', '"']) {
        spelled += &rest[..at];
        let (mark, after) = rest[at..].split_at(1);
        let named = after.split_once('`').filter(|_| mark == "`");
        rest = match named.and_then(|(written, beyond)| Some((option(written)?, beyond))) {
            Some((name, beyond)) => {
                spelled += &spell(name);
                beyond
            }
            None => {
                let kept = if mark == "`" { 0 } else { quoted_length(after) };
                spelled.extend([mark, &after[..kept]]);
                &after[kept..]
            }
        };
    }
    spelled + rest
}

/// The bytes up to and with the quote that closes `text`; 0 if none does.
fn quoted_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    text.bytes().position(closes).map_or(0, |at| at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_options_outside_quotes_are_spelled() {
        for (message, spelled) in [
            ("give `Lengths::Hops` or `lengths`", "give HOPS or LENGTH"),
            (
                r#""a\"`ends`\\" is no `ends`"#,
                r#""a\"`ends`\\" is no ENDS"#,
            ),
            (
                "run `git lfs pull`, or give `format`",
                "run `git lfs pull`, or give FORMAT",
            ),
            (
                "a lone \" and ``` before `zeros`",
                "a lone \" and ``` before ZEROS",
            ),
        ] {
            assert_eq!(respelled(message, str::to_uppercase), spelled);
        }
    }
}
