//! A JSON scanner that hands out pieces of the text.
//!
//! `serde_json` refuses the `NaN` and `Infinity` that Python writes, even in an attribute that
//! nobody reads, and gives no place for a value. Only escapes are left to it.

use std::borrow::Cow;

use crate::Error;
use crate::text::Text;

#[derive(Clone)]
pub(crate) struct Json<'a> {
    pub text: Text<'a>,
    pub at: usize,
}

/// The value of the member called `key`, unless that is `null`.
pub(crate) fn find<'a>(members: &[Member<'a>], key: &str) -> Option<Json<'a>> {
    let found = members
        .iter()
        .find(|member| member.key == key && member.nesting[0] != b'n');
    found.map(|member| member.value.clone())
}

/// The state of a walk through one object or array.
pub(crate) struct Members {
    close: u8,
    started: bool,
}

/// A member of an object, whose value is yet to be read.
pub(crate) struct Member<'a> {
    pub key: Cow<'a, str>,
    pub value: Json<'a>,
    /// See [`Json::nesting`].
    pub nesting: [u8; 2],
}

impl<'a> Json<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self { text, at: 0 }
    }

    /// The first byte of the next token, which is then at `self.at`; 0 at the end.
    #[inline(always)]
    pub fn peek(&mut self) -> u8 {
        match self.text.body.as_bytes().get(self.at) {
            Some(&byte) if byte > b' ' && byte != b'/' => byte,
            _ => self.peek_past_blanks(),
        }
    }

    fn peek_past_blanks(&mut self) -> u8 {
        loop {
            match self.text.body.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(b'/') if self.skip_comment() => {}
                byte => return byte.copied().unwrap_or(0),
            }
        }
    }

    /// Hand-edited JSON often has comments.
    #[cold]
    fn skip_comment(&mut self) -> bool {
        let rest = &self.text.body[self.at..];
        let length = match rest.as_bytes() {
            [_, b'/', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            [_, b'*', ..] => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            _ => 0,
        };
        self.at += length;
        length > 0
    }

    #[inline(always)]
    fn pass(&mut self, byte: u8, wanted: &str) -> Result<(), Error> {
        if self.peek() != byte {
            return Err(self.text.expected(self.at, wanted));
        }
        self.at += 1;
        Ok(())
    }

    pub fn finish(&mut self) -> Result<(), Error> {
        match self.peek() {
            0 => Ok(()),
            _ => Err(self
                .text
                .expected(self.at, "one JSON value and nothing after it")),
        }
    }

    #[inline]
    pub fn object(&mut self) -> Result<Members, Error> {
        self.pass(b'{', "a JSON object")?;
        Ok(Members {
            close: b'}',
            started: false,
        })
    }

    #[inline]
    pub fn array(&mut self) -> Result<Members, Error> {
        self.pass(b'[', "a JSON array")?;
        Ok(Members {
            close: b']',
            started: false,
        })
    }

    /// Moves to the next member; false, and past the closing bracket, if there is none.
    #[inline(always)]
    pub fn more(&mut self, members: &mut Members) -> Result<bool, Error> {
        if std::mem::replace(&mut members.started, true) && self.peek() != members.close {
            self.pass(b',', "a comma or a closing bracket")?;
        }
        let closed = self.peek() == members.close;
        self.at += usize::from(closed);
        Ok(!closed)
    }

    /// The next key of an object, leaving the scanner at its value.
    #[inline(always)]
    pub fn key(&mut self, members: &mut Members) -> Result<Option<Cow<'a, str>>, Error> {
        if !self.more(members)? {
            return Ok(None);
        }
        let key = self.string()?;
        self.pass(b':', "a colon")?;
        self.peek();
        Ok(Some(key))
    }

    #[inline(always)]
    fn string(&mut self) -> Result<Cow<'a, str>, Error> {
        self.pass(b'"', "a name in double quotes")?;
        let (body, start) = (self.text.body, self.at);
        let (mut end, mut escaped) = (start, false);
        loop {
            match body.as_bytes().get(end) {
                Some(b'"') => break,
                Some(b'\\') => (escaped, end) = (true, end + 2),
                None | Some(b'\n') => {
                    return Err(self
                        .text
                        .syntax(start, "a string opens here and is not closed"));
                }
                _ => end += 1,
            }
        }
        self.at = end + 1;
        match escaped {
            true => self.unescape(start - 1).map(Cow::Owned),
            false => Ok(body[start..end].into()),
        }
    }

    #[cold]
    fn unescape(&self, start: usize) -> Result<String, Error> {
        serde_json::from_str(&self.text.body[start..self.at]).map_err(|_| {
            self.text
                .expected(start, "a string whose escapes are valid JSON")
        })
    }

    /// A number or a word. Whether a number is well formed is judged if it is ever used.
    #[inline(always)]
    fn literal(&mut self) -> Result<&'a str, Error> {
        let rest = &self.text.body[self.at..];
        let is_part =
            |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'+');
        let word = &rest[..rest.bytes().take_while(is_part).count()];
        if !matches!(word.as_bytes().first(), Some(b'0'..=b'9' | b'-'))
            && !matches!(word, "true" | "false" | "null" | "NaN" | "Infinity")
        {
            return Err(self.text.expected(self.at, "a JSON value"));
        }
        self.at += word.len();
        Ok(word)
    }

    /// The next value as text: a string's content, nothing for `null`, anything else as written.
    #[inline(always)]
    pub fn value(&mut self) -> Result<Cow<'a, str>, Error> {
        match self.peek() {
            b'"' => self.string(),
            b'{' | b'[' => self.container().map(Cow::Borrowed),
            _ => Ok(match self.literal()? {
                "null" => "".into(),
                word => word.into(),
            }),
        }
    }

    /// The first byte of the next value and of the first value in it, which is 0 if there is none.
    pub fn nesting(&mut self) -> [u8; 2] {
        let (outer, mut inner) = (self.peek(), self.clone());
        let has_first = match outer {
            b'[' => inner.array().and_then(|mut items| inner.more(&mut items)),
            b'{' => (inner.object()).and_then(|mut members| Ok(inner.key(&mut members)?.is_some())),
            _ => Ok(false),
        };
        [
            outer,
            if has_first == Ok(true) {
                inner.peek()
            } else {
                0
            },
        ]
    }

    /// Passes over an object, and returns its members; `None` as soon as one makes `stop` true.
    pub fn outline(
        &mut self,
        stop: impl Fn(&Member<'a>) -> bool,
    ) -> Result<Option<Vec<Member<'a>>>, Error> {
        let (mut members, mut found) = (self.object()?, Vec::new());
        while let Some(key) = self.key(&mut members)? {
            let (nesting, value) = (self.nesting(), self.clone());
            let member = Member {
                key,
                value,
                nesting,
            };
            if stop(&member) {
                return Ok(None);
            }
            found.push(member);
            self.value()?;
        }
        Ok(Some(found))
    }

    /// Passes over an object, and returns all its members.
    pub fn members(&mut self) -> Result<Vec<Member<'a>>, Error> {
        self.outline(|_| false).map(Option::unwrap_or_default)
    }

    /// Reads an array, whose items `read` takes one by one.
    pub fn items<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let (mut items, mut found) = (self.array()?, Vec::new());
        while self.more(&mut items)? {
            found.push(read(self)?);
        }
        Ok(found)
    }

    fn container(&mut self) -> Result<&'a str, Error> {
        let start = self.at;
        let mut open = Vec::new();
        loop {
            match self.peek() {
                b'{' => open.push(self.object()?),
                b'[' => open.push(self.array()?),
                _ => drop(self.value()?),
            }
            self.text.check_depth(self.at, open.len())?;
            loop {
                let more = match open.last_mut() {
                    None => return Ok(&self.text.body[start..self.at]),
                    Some(members) if members.close == b'}' => self.key(members)?.is_some(),
                    Some(members) => self.more(members)?,
                };
                if more {
                    break;
                }
                open.pop();
            }
        }
    }
}
