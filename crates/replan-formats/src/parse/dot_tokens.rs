//! The tokens of Graphviz's DOT language.

use std::borrow::Cow;

use crate::Error;
use crate::text::{Text, starts_with_hard_space};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    /// A name, a numeral, or the content of a quoted or an HTML string.
    Id(Cow<'a, str>),
    /// A keyword, in lower case.
    Keyword(&'static str),
    /// `--` or, if directed, `->`.
    Edge {
        directed: bool,
    },
    Mark(u8),
    End,
}

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];

/// Tokens with one of lookahead.
pub(crate) struct Tokens<'a> {
    pub text: Text<'a>,
    pub current: Token<'a>,
    /// Where the current token starts.
    pub at: usize,
    /// Where it ends.
    end: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: Text<'a>) -> Result<Self, Error> {
        let mut tokens = Self {
            text,
            current: Token::End,
            at: 0,
            end: 0,
        };
        tokens.advance()?;
        Ok(tokens)
    }

    /// Moves on, and returns the token that was current.
    pub fn advance(&mut self) -> Result<Token<'a>, Error> {
        self.skip_blanks()?;
        self.at = self.end;
        let next = self.scan()?;
        Ok(std::mem::replace(&mut self.current, next))
    }

    /// Moves on if `token` is current.
    pub fn accept(&mut self, token: &Token<'_>) -> Result<bool, Error> {
        let found = self.current == *token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn accept_mark(&mut self, mark: u8) -> Result<bool, Error> {
        self.accept(&Token::Mark(mark))
    }

    pub fn accept_id(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        let Token::Id(id) = &mut self.current else {
            return Ok(None);
        };
        let id = std::mem::take(id);
        self.advance()?;
        Ok(Some(id))
    }

    pub fn expect_id(&mut self, wanted: &str) -> Result<Cow<'a, str>, Error> {
        self.accept_id()?.ok_or_else(|| self.expected(wanted))
    }

    pub fn expected(&self, wanted: &str) -> Error {
        self.text.expected(self.at, wanted)
    }

    fn rest(&self) -> &'a str {
        &self.text.body[self.end..]
    }

    fn skip_blanks(&mut self) -> Result<(), Error> {
        loop {
            let rest = self.rest();
            self.end += match rest.as_bytes() {
                [byte, ..] if byte.is_ascii_whitespace() => 1,
                bytes if starts_with_hard_space(bytes) => 2,
                [b'#', ..] | [b'/', b'/', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                [b'/', b'*', ..] => {
                    4 + rest[2..]
                        .find("*/")
                        .ok_or_else(|| self.unclosed("comment"))?
                }
                _ => return Ok(()),
            };
        }
    }

    fn unclosed(&self, what: &str) -> Error {
        self.text
            .syntax(self.end, format!("a {what} opens here and is not closed"))
    }

    fn scan(&mut self) -> Result<Token<'a>, Error> {
        let rest = self.rest();
        let (token, length) = match rest.as_bytes() {
            [] => (Token::End, 0),
            [b'-', second @ (b'-' | b'>'), ..] => (
                Token::Edge {
                    directed: *second == b'>',
                },
                2,
            ),
            [
                mark @ (b'{' | b'}' | b'[' | b']' | b';' | b',' | b':' | b'='),
                ..,
            ] => (Token::Mark(*mark), 1),
            [b'"', ..] => return self.strings().map(Token::Id),
            [b'<', ..] => {
                let mut depth = 0usize;
                let closes = |byte| {
                    depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
                    depth == 0
                };
                let close = rest
                    .bytes()
                    .position(closes)
                    .ok_or_else(|| self.unclosed("label"))?;
                (Token::Id(rest[1..close].into()), close + 1)
            }
            bytes => {
                let word = &rest[..word_length(bytes)];
                // Graphviz reads `leaf-01` as two nodes, which nobody means either.
                let is_cut =
                    matches!(bytes[word.len()..], [b'-', next, ..] if next.is_ascii_alphanumeric());
                if word.is_empty() || is_cut {
                    return Err(self.expected("a name; put quotes around one with punctuation"));
                }
                let keyword = KEYWORDS
                    .into_iter()
                    .find(|keyword| keyword.eq_ignore_ascii_case(word));
                (
                    keyword.map_or(Token::Id(word.into()), Token::Keyword),
                    word.len(),
                )
            }
        };
        self.end += length;
        Ok(token)
    }

    /// A quoted string, and those that `+` joins to it.
    fn strings(&mut self) -> Result<Cow<'a, str>, Error> {
        let mut joined = Cow::Borrowed("");
        loop {
            self.string(&mut joined)?;
            self.skip_blanks()?;
            if !self.rest().starts_with('+') {
                return Ok(joined);
            }
            self.end += 1;
            self.skip_blanks()?;
            if !self.rest().starts_with('"') {
                return Err(self.text.expected(self.end, "a quoted string after \"+\""));
            }
        }
    }

    /// Appends a quoted string. A backslash escapes only a quote or a line end.
    fn string(&mut self, joined: &mut Cow<'a, str>) -> Result<(), Error> {
        let mut rest = &self.rest()[1..];
        loop {
            let stop = rest
                .find(['"', '\\'])
                .ok_or_else(|| self.unclosed("string"))?;
            let (kept, skipped) = match rest.as_bytes()[stop..] {
                [b'"', ..] => {
                    *joined += &rest[..stop];
                    self.end = self.text.body.len() - rest.len() + stop + 1;
                    return Ok(());
                }
                [_, b'"', ..] => ("\"", 2),
                [_, b'\r', b'\n', ..] => ("", 3),
                [_, b'\n', ..] => ("", 2),
                [_, b'\\', ..] => ("\\\\", 2),
                _ => ("\\", 1),
            };
            *joined += &rest[..stop];
            *joined += kept;
            rest = &rest[stop + skipped..];
        }
    }
}

/// The length of a name or a numeral. Graphviz would split `10.0.0.1` or `5ms` in two with a
/// warning, which nobody means, so they stay whole.
fn word_length(bytes: &[u8]) -> usize {
    let sign = usize::from(matches!(bytes, [b'-', b'0'..=b'9' | b'.', ..]));
    let is_numeral = matches!(bytes.get(sign), Some(b'0'..=b'9' | b'.'));
    let is_part = |at: &usize| match bytes[*at..] {
        [b'-' | b'+', b'0'..=b'9', ..] => is_numeral && matches!(bytes[*at - 1], b'e' | b'E'),
        ref rest if starts_with_hard_space(rest) => false,
        [byte, ..] => byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | 0x80..),
        [] => false,
    };
    sign + (sign..bytes.len()).take_while(is_part).count()
}
