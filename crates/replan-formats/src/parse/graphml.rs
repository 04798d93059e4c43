//! GraphML. Nested graphs are flattened, and ports are ignored.

use hashbrown::HashMap;
use replan_graph::SiteId;

use super::xml::{Element, Xml};
use super::xml_defaults::{self, Fallback};
use crate::assumption::Notes;
use crate::draft::{Attributes, Draft};
use crate::text::Text;
use crate::{AssumptionKind, Error};

/// An element that is open.
#[derive(Clone, Copy)]
enum Scope {
    Root,
    Graph,
    Node(usize),
    Edge(usize),
}

struct Reader<'a> {
    xml: Xml<'a>,
    draft: Draft<'a>,
    /// The attribute's name for each key's id.
    keys: HashMap<String, String>,
    defaults: Vec<Fallback>,
    /// The nodes that hold a graph.
    groups: Vec<SiteId>,
}

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let mut reader = Reader {
        xml: Xml::new(text),
        draft: Draft::new(text),
        keys: HashMap::new(),
        defaults: Vec::new(),
        groups: Vec::new(),
    };
    reader.xml.root("graphml")?;
    let (mut open, mut graphs) = (vec![(Scope::Root, false)], 0);
    while let Some(&(scope, directed)) = open.last() {
        let Some(element) = reader.xml.child()? else {
            open.pop();
            continue;
        };
        match (scope, element.name()) {
            (Scope::Root, "key") => reader.key(&element)?,
            (_, "graph") => {
                graphs += usize::from(matches!(scope, Scope::Root));
                if let Scope::Node(row) = scope {
                    reader.groups.push(SiteId::new(row));
                }
                let [default] = element.named(["edgedefault"])?;
                open.push((
                    Scope::Graph,
                    default.map_or(directed, |default| default == "directed"),
                ));
            }
            (_, "node") => open.push((reader.node(&element)?, directed)),
            (_, "edge") => open.push((reader.edge(&element, directed)?, directed)),
            (_, "data") => reader.data(&element, scope)?,
            (_, "hyperedge") => {
                let message = "a hyperedge has no length between two sites; write it as edges";
                return Err(text.invalid(element.at, message));
            }
            _ => drop(reader.xml.content()?),
        }
    }
    reader.xml.finish()?;
    reader.draft.check_declared()?;
    reader.draft.remove_groups(&reader.groups, notes);
    xml_defaults::apply(&reader.defaults, &mut reader.draft)?;
    reader.draft.fallback_length = Some("label");
    if graphs > 1 {
        notes.add(
            AssumptionKind::Layout,
            format!("the file's {graphs} graphs are read as one network"),
        );
    }
    Ok(reader.draft)
}

impl<'a> Reader<'a> {
    fn key(&mut self, element: &Element<'a>) -> Result<(), Error> {
        let id = element.required("id")?;
        let [name, domain] = element.named(["attr.name", "for"])?;
        let name = name.unwrap_or_else(|| id.clone());
        while let Some(child) = self.xml.child()? {
            let value = self.xml.content()?;
            if child.name() == "default" && !value.is_empty() {
                self.defaults.push(Fallback {
                    name: name.to_string(),
                    domain: domain.as_deref().unwrap_or("all").to_owned(),
                    value: value.into_owned(),
                    at: child.at,
                });
            }
        }
        // Some writers use one id for a node's key and an edge's, which is harmless under one name.
        match self.keys.insert(id.to_string(), name.to_string()) {
            Some(earlier) if earlier != name => Err(element_error(
                &self.draft,
                element,
                "two keys have this id; ids must differ",
            )),
            _ => Ok(()),
        }
    }

    fn node(&mut self, element: &Element<'a>) -> Result<Scope, Error> {
        let row = self
            .draft
            .declare(&element.required("id")?, element.at)?
            .index();
        inline_attributes(element, row, &mut self.draft.site_attributes)?;
        Ok(Scope::Node(row))
    }

    fn edge(&mut self, element: &Element<'a>, by_default: bool) -> Result<Scope, Error> {
        let [Some(source), Some(target), directed] =
            element.named(["source", "target", "directed"])?
        else {
            return Err(element_error(
                &self.draft,
                element,
                "<edge> needs a source and a target",
            ));
        };
        let directed = directed.map_or(by_default, |directed| matches!(&*directed, "true" | "1"));
        let (from, to) = (self.draft.site(&source), self.draft.site(&target));
        let row = self.draft.link(from, to, directed, element.at);
        inline_attributes(element, row, &mut self.draft.link_attributes)?;
        Ok(Scope::Edge(row))
    }

    fn data(&mut self, element: &Element<'a>, scope: Scope) -> Result<(), Error> {
        let key = element.required("key")?;
        let name = self.keys.get(&*key).map_or(&*key, String::as_str);
        let (attributes, row) = match scope {
            Scope::Node(row) => (&mut self.draft.site_attributes, row),
            Scope::Edge(row) => (&mut self.draft.link_attributes, row),
            Scope::Root | Scope::Graph => {
                let value = self.xml.content()?;
                return self.draft.setting(name, &value, element.at);
            }
        };
        let value = self
            .xml
            .content_with(|xml, inner| drawing(xml, inner, row, attributes))?;
        attributes.set(name, row, &value, element.at)
    }
}

fn element_error(draft: &Draft<'_>, element: &Element<'_>, message: &str) -> Error {
    draft.text.syntax(element.at, message)
}

/// Keeps what a hand-written tag adds to the standard, as in `<edge weight="3" …>`.
fn inline_attributes(
    element: &Element<'_>,
    row: usize,
    attributes: &mut Attributes<'_>,
) -> Result<(), Error> {
    const STANDARD: [&str; 6] = [
        "id",
        "source",
        "target",
        "directed",
        "sourceport",
        "targetport",
    ];
    for attribute in element.attributes() {
        let (name, value) = attribute?;
        if !STANDARD.contains(&name) {
            attributes.set(name, row, value.trim(), element.at)?;
        }
    }
    Ok(())
}

/// Keeps what yEd draws. A group has a drawing for being open and one for being closed, of which
/// one is active.
fn drawing<'a>(
    xml: &mut Xml<'a>,
    element: &Element<'a>,
    row: usize,
    attributes: &mut Attributes<'a>,
) -> Result<(), Error> {
    if element.name() != "Realizers" {
        return label_or_centre(xml, element, row, attributes);
    }
    let [active] = element.named(["active"])?;
    let (active, mut index) = (active.and_then(|x| x.parse().ok()).unwrap_or(0usize), 0);
    while xml.child()?.is_some() {
        xml.content_with(|xml, inner| match index == active {
            true => label_or_centre(xml, inner, row, attributes),
            false => Ok(()),
        })?;
        index += 1;
    }
    Ok(())
}

fn label_or_centre<'a>(
    xml: &mut Xml<'a>,
    element: &Element<'a>,
    row: usize,
    attributes: &mut Attributes<'a>,
) -> Result<(), Error> {
    match element.name() {
        "NodeLabel" | "EdgeLabel" => attributes.set("label", row, &xml.content()?, element.at),
        "Geometry" => {
            let [x, y, width, height] =
                (element.named(["x", "y", "width", "height"])?).map(Option::unwrap_or_default);
            for (name, corner, size) in [("graphics.x", x, width), ("graphics.y", y, height)] {
                // What is no number is refused if it is ever used.
                let centre = match (corner.parse::<f64>(), size.parse::<f64>()) {
                    (Ok(corner), Ok(size)) => (corner + size / 2.0).to_string().into(),
                    _ => corner,
                };
                attributes.set(name, row, &centre, element.at)?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}
