//! SNDlib networks, in the native text form and in XML.

use std::borrow::Cow;

use replan_graph::SiteId;
use replan_model::{CoordinateSystem, Decimal};

use super::xml::{Element, Xml};
use crate::Error;
use crate::draft::Draft;
use crate::text::Text;
use crate::wording::quoted;

/// The numbers after a link's ends in the text form, in order.
const LINK_FIELDS: [&str; 4] = ["capacity", "capacity_cost", "routing_cost", "setup_cost"];

pub(crate) fn recognises(text: Text<'_>) -> bool {
    let mut words = Words {
        text,
        at: 0,
        start: 0,
    };
    text.body.trim_start().starts_with("?SNDlib")
        || (matches!(words.next(), "META" | "NODES") && words.next() == "(")
}

pub(crate) fn read(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let mut network = Builder {
        draft: Draft::new(text),
        demand: Vec::new(),
    };
    match text.body.trim_start().starts_with('<') {
        true => network.xml(&mut Xml::new(text))?,
        false => network.native(&mut Words {
            text,
            at: 0,
            start: 0,
        })?,
    }
    let Builder {
        mut draft,
        mut demand,
    } = network;
    draft.check_declared()?;
    if !demand.is_empty() {
        demand.resize(draft.ids.len(), Decimal::ZERO);
        for (site, sum) in demand.iter().enumerate() {
            draft
                .site_attributes
                .set("outgoing_demand", site, &sum.to_string(), 0)?;
        }
    }
    Ok(draft)
}

struct Builder<'a> {
    draft: Draft<'a>,
    /// The sum of the demands that each site is the source of.
    demand: Vec<Decimal>,
}

impl<'a> Builder<'a> {
    fn add_link(&mut self, [source, target]: [&str; 2], at: usize) -> usize {
        let (from, to) = (self.draft.site(source), self.draft.site(target));
        self.draft.link(from, to, false, at)
    }

    fn add_demand(&mut self, ends: [&str; 2], value: &str, at: usize) -> Result<(), Error> {
        let text = self.draft.text;
        let find = |id| -> Result<SiteId, Error> {
            let ids = &self.draft.ids;
            let found = ids.get(id).map_or_else(|| ids.names.find(id), Ok);
            found.map_err(|error| text.invalid(at, format!("in a demand, {error}")))
        };
        let (source, _) = (find(ends[0])?.index(), find(ends[1])?);
        let value: Decimal = (value.parse()).map_err(|why| {
            text.invalid(
                at,
                format!("the demand {} {why}; correct it", quoted(value)),
            )
        })?;
        self.demand.resize(self.draft.ids.len(), Decimal::ZERO);
        self.demand[source] = self.demand[source] + value;
        Ok(())
    }

    fn native(&mut self, words: &mut Words<'a>) -> Result<(), Error> {
        loop {
            let section = words.next();
            if section.is_empty() {
                return Ok(());
            }
            words.expect("(")?;
            if !matches!(section, "NODES" | "LINKS" | "DEMANDS") {
                self.draft.pass_over("section", section);
                words.skip_group()?;
                continue;
            }
            while !words.accept(")") {
                let id = words.word("an id or \")\"")?;
                let at = words.start;
                match section {
                    "NODES" => self.native_node(words, id, at)?,
                    "LINKS" => self.native_link(words, at)?,
                    _ => {
                        let ends = words.pair()?;
                        words.word("a routing unit")?;
                        self.add_demand(ends, words.word("a demand's value")?, at)?;
                        words.word("a path length")?;
                    }
                }
            }
        }
    }

    fn native_node(&mut self, words: &mut Words<'a>, id: &str, at: usize) -> Result<(), Error> {
        let row = self.draft.declare(id, at)?.index();
        if words.accept("(") && !words.accept(")") {
            for axis in ["x", "y"] {
                self.draft
                    .site_attributes
                    .set(axis, row, words.word("a coordinate")?, at)?;
            }
            words.expect(")")?;
        }
        Ok(())
    }

    fn native_link(&mut self, words: &mut Words<'a>, at: usize) -> Result<(), Error> {
        let row = self.add_link(words.pair()?, at);
        for field in LINK_FIELDS {
            self.draft
                .link_attributes
                .set(field, row, words.word(field)?, at)?;
        }
        words.expect("(")?;
        words.skip_group()
    }

    fn xml(&mut self, xml: &mut Xml<'a>) -> Result<(), Error> {
        xml.root("network")?;
        while xml.depth > 0 {
            let Some(element) = xml.child()? else {
                continue;
            };
            match element.name() {
                "networkStructure" | "links" | "demands" => {}
                "nodes" => {
                    let [kind] = element.named(["coordinatesType"])?;
                    self.draft.coordinates = kind.map(|kind| match &*kind {
                        "geographical" => CoordinateSystem::Degrees,
                        _ => CoordinateSystem::Plane,
                    });
                }
                "node" => {
                    let row = self
                        .draft
                        .declare(&element.required("id")?, element.at)?
                        .index();
                    for (axis, value) in ["x", "y"].into_iter().zip(fields(xml, ["x", "y"])?) {
                        self.draft
                            .site_attributes
                            .set(axis, row, &value, element.at)?;
                    }
                }
                "link" => self.xml_link(xml, &element)?,
                "demand" => {
                    let [source, target, value] = fields(xml, ["source", "target", "demandValue"])?;
                    self.add_demand([&source, &target], &value, element.at)?;
                }
                other => {
                    self.draft.pass_over("section", other);
                    xml.content()?;
                }
            }
        }
        xml.finish()
    }

    fn xml_link(&mut self, xml: &mut Xml<'a>, element: &Element<'a>) -> Result<(), Error> {
        let names = [
            "source",
            "target",
            "capacity",
            "cost",
            "routingCost",
            "setupCost",
        ];
        let [source, target, numbers @ ..] = fields(xml, names)?;
        let row = self.add_link([&source, &target], element.at);
        for (field, value) in LINK_FIELDS.into_iter().zip(numbers) {
            // The text form writes 0 where the XML leaves an element out.
            let value = if value.is_empty() { "0" } else { &value };
            self.draft
                .link_attributes
                .set(field, row, value, element.at)?;
        }
        Ok(())
    }
}

/// Leaves the open element, and returns the text of these elements below it; empty if absent.
fn fields<'a, const N: usize>(
    xml: &mut Xml<'a>,
    names: [&str; N],
) -> Result<[Cow<'a, str>; N], Error> {
    let mut values = [const { Cow::Borrowed("") }; N];
    xml.content_with(|xml, element| {
        match names.iter().position(|&name| name == element.name()) {
            Some(index) => values[index] = xml.content()?,
            None if element.name() == "additionalModules" => drop(xml.content()?),
            None => {}
        }
        Ok(())
    })?;
    Ok(values)
}

/// The words and parentheses of the text form.
#[derive(Clone)]
struct Words<'a> {
    text: Text<'a>,
    at: usize,
    /// Where the last word started.
    start: usize,
}

impl<'a> Words<'a> {
    /// The next word; empty at the end.
    fn next(&mut self) -> &'a str {
        let mut rest = self.text.body[self.at..].trim_start();
        while rest.starts_with(['#', '?']) {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        let length = match rest.find(|c: char| c.is_whitespace() || matches!(c, '(' | ')' | '#')) {
            Some(length) => length.max(1),
            None => rest.len(),
        };
        self.start = self.text.body.len() - rest.len();
        self.at = self.start + length;
        &rest[..length]
    }

    fn accept(&mut self, word: &str) -> bool {
        let found = self.clone().next() == word;
        found && !self.next().is_empty()
    }

    fn expect(&mut self, word: &str) -> Result<(), Error> {
        match self.next() == word {
            true => Ok(()),
            false => Err(self.text.expected(self.start, &quoted(word))),
        }
    }

    /// A word that is not a parenthesis.
    fn word(&mut self, wanted: &str) -> Result<&'a str, Error> {
        match self.next() {
            "" | "(" | ")" => Err(self.text.expected(self.start, wanted)),
            word => Ok(word),
        }
    }

    fn pair(&mut self) -> Result<[&'a str; 2], Error> {
        self.expect("(")?;
        let ends = [self.word("a source")?, self.word("a target")?];
        self.expect(")").map(|()| ends)
    }

    /// Moves past the parenthesis that closes the open one.
    fn skip_group(&mut self) -> Result<(), Error> {
        let mut depth = 1;
        while depth > 0 {
            match self.next() {
                "" => return Err(self.text.expected(self.start, "\")\"")),
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            self.text.check_depth(self.start, depth)?;
        }
        Ok(())
    }
}
