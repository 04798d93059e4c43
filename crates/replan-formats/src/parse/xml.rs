//! A walk through XML elements. Nothing is fetched, and no declared entity is expanded.

use std::borrow::Cow;

use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::Error;
use crate::text::Text;
use crate::wording::quoted;

pub(crate) struct Xml<'a> {
    pub text: Text<'a>,
    reader: quick_xml::Reader<&'a [u8]>,
    /// How many elements are open.
    pub depth: usize,
}

/// An element's start tag.
pub(crate) struct Element<'a> {
    text: Text<'a>,
    pub at: usize,
    tag: BytesStart<'a>,
}

enum Step<'a> {
    Open(Element<'a>),
    Close,
    Text(Cow<'a, str>),
}

impl<'a> Xml<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let mut reader = quick_xml::Reader::from_str(text.body);
        reader.config_mut().expand_empty_elements = true;
        Self {
            text,
            reader,
            depth: 0,
        }
    }

    /// Enters the document's element, which must be called `name`.
    pub fn root(&mut self, name: &str) -> Result<(), Error> {
        match self.child()? {
            Some(root) if root.name() == name => Ok(()),
            other => Err(self
                .text
                .expected(other.map_or(0, |root| root.at), &format!("<{name}>"))),
        }
    }

    /// Refuses anything after the document's element.
    pub fn finish(&mut self) -> Result<(), Error> {
        let extra = self.child()?;
        extra.map_or(Ok(()), |extra| {
            Err(self.text.expected(extra.at, "the end of the document"))
        })
    }

    /// Enters the next child of the open element; `None`, and leaves that element, if there is none.
    pub fn child(&mut self) -> Result<Option<Element<'a>>, Error> {
        loop {
            match self.step()? {
                Step::Open(element) => return Ok(Some(element)),
                Step::Close => return Ok(None),
                Step::Text(_) => {}
            }
        }
    }

    /// Leaves the open element, and returns its own text, trimmed.
    pub fn content(&mut self) -> Result<Cow<'a, str>, Error> {
        self.content_with(|_, _| Ok(()))
    }

    /// As [`content`](Self::content), entering each element below and showing it to `visit`.
    pub fn content_with(
        &mut self,
        mut visit: impl FnMut(&mut Self, &Element<'a>) -> Result<(), Error>,
    ) -> Result<Cow<'a, str>, Error> {
        let (depth, mut content) = (self.depth, Cow::Borrowed(""));
        while self.depth >= depth {
            match self.step()? {
                Step::Open(element) => visit(self, &element)?,
                Step::Text(text) if self.depth == depth => content += text,
                _ => {}
            }
        }
        Ok(match content {
            Cow::Borrowed(text) => text.trim().into(),
            Cow::Owned(text) => text.trim().to_owned().into(),
        })
    }

    fn step(&mut self) -> Result<Step<'a>, Error> {
        let text = self.text;
        loop {
            let at = self.reader.buffer_position() as usize;
            let event = self.reader.read_event().map_err(|error| {
                let cause: String = error.to_string().chars().take(160).collect();
                text.syntax(
                    self.reader.error_position() as usize,
                    format!("broken XML: {cause}"),
                )
            })?;
            return Ok(match event {
                Event::Start(tag) => {
                    self.depth += 1;
                    text.check_depth(at, self.depth)?;
                    Step::Open(Element { text, at, tag })
                }
                Event::End(_) => {
                    self.depth -= 1;
                    Step::Close
                }
                Event::Text(content) => Step::Text(content.into_inner()),
                Event::CData(content) => Step::Text(content.into_inner()),
                Event::GeneralRef(name) => Step::Text(
                    unescaped(text, at, &format!("&{};", &*name))?
                        .into_owned()
                        .into(),
                ),
                Event::Eof if self.depth == 0 => Step::Close,
                Event::Eof => return Err(text.expected(at, "a closing tag")),
                _ => continue,
            });
        }
    }
}

fn unescaped<'t>(text: Text<'_>, at: usize, raw: &'t str) -> Result<Cow<'t, str>, Error> {
    unescape(raw).map_err(|error| match error {
        EscapeError::UnrecognizedEntity(_, name) => {
            let name = quoted(&name);
            text.syntax(
                at,
                format!("the entity {name} is not expanded; write its text instead"),
            )
        }
        _ => text.syntax(at, format!("{} has a broken & reference", quoted(raw))),
    })
}

impl Element<'_> {
    /// The name without a namespace prefix.
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub fn attributes(&self) -> impl Iterator<Item = Result<(&str, Cow<'_, str>), Error>> {
        let mut attributes = self.tag.attributes();
        // The check for repeats compares every pair; `named` does it for those that matter.
        attributes.with_checks(false);
        attributes.map(|attribute| {
            let attribute = attribute
                .map_err(|_| self.text.expected(self.at, "attributes as name=\"value\""))?;
            let value = match attribute.value {
                Cow::Borrowed(raw) => unescaped(self.text, self.at, raw)?,
                owned => owned,
            };
            Ok((attribute.key.into_inner(), value))
        })
    }

    /// The values of these attributes.
    pub fn named<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, str>>; N], Error> {
        let mut values = [const { None }; N];
        for attribute in self.attributes() {
            let (name, value) = attribute?;
            if let Some(index) = names.iter().position(|&wanted| wanted == name)
                && values[index].replace(value).is_some()
            {
                return Err(self
                    .text
                    .syntax(self.at, format!("this tag has two {name:?}")));
            }
        }
        Ok(values)
    }

    /// The value of an attribute that must be there.
    pub fn required(&self, name: &str) -> Result<Cow<'_, str>, Error> {
        let [value] = self.named([name])?;
        value.filter(|value| !value.is_empty()).ok_or_else(|| {
            let message = format!("<{}> needs the attribute {name:?}", self.name());
            self.text.syntax(self.at, message)
        })
    }
}
