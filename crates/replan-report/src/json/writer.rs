//! Exact numbers, and strings that are safe wherever the JSON ends up.

use std::io::{self, Write};

use replan::Decimal;
use replan::wording::is_unprintable;
use serde::ser::{Error, Serialize, Serializer};
use serde_json::value::RawValue;

/// A decimal that `serde_json` writes as a number with every digit.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub Decimal);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let power = u32::try_from(self.0.exponent()).ok();
        match power.and_then(|power| self.0.mantissa().checked_mul(10u64.checked_pow(power)?)) {
            Some(whole) => serializer.serialize_u64(whole),
            None => (RawValue::from_string(self.0.to_string()).map_err(S::Error::custom)?)
                .serialize(serializer),
        }
    }
}

/// Writes `value` as one line of JSON. Beyond what JSON demands, it escapes `<` and whatever a
/// terminal would act on, so the line can be printed or put into a page as it is.
pub fn write_line(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Inert))?;
    out.write_all(b"\n")
}

struct Inert;

impl serde_json::ser::Formatter for Inert {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte < 0x7f && byte != b'<') {
            return out.write_all(text.as_bytes());
        }
        text.chars()
            .try_for_each(|c| match c == '<' || is_unprintable(c) {
                true => write!(out, "\\u{:04x}", u32::from(c)),
                false => out.write_all(c.encode_utf8(&mut [0; 4]).as_bytes()),
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(value: impl Serialize) -> String {
        let mut out = Vec::new();
        write_line(&mut out, &value).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn numbers_keep_every_digit() {
        for text in [
            "0",
            "1200",
            "0.3",
            "123456789012.3456789",
            "70000000000000000000000",
        ] {
            assert_eq!(line(Number(text.parse().unwrap())).trim_end(), text);
        }
    }

    #[test]
    fn strings_are_inert_and_read_back() {
        let text = "</script>\x1b\u{9b}\u{202e}\"é";
        let written = line(text);
        assert_eq!(written, "\"\\u003c/script>\\u001b\\u009b\\u202e\\\"é\"\n");
        assert_eq!(serde_json::from_str::<String>(&written).unwrap(), text);
    }
}
