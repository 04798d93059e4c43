//! GEXF, as Gephi and NetworkX write it. Nested nodes are flattened.

use hashbrown::HashMap;
use replan_graph::SiteId;

use super::xml::{Element, Xml};
use super::xml_defaults::{self, Fallback};
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::text::Text;
use crate::wording::counted;
use crate::{AssumptionKind, Error};

/// Whom the elements inside an open one describe.
#[derive(Clone, Copy)]
enum Scope {
    Graph,
    Node(usize),
    Edge(usize),
}

struct Reader<'a> {
    xml: Xml<'a>,
    draft: Draft<'a>,
    /// Each attribute's title, by whether it is for edges and by its id.
    titles: HashMap<(bool, String), String>,
    defaults: Vec<Fallback>,
    directed: bool,
    /// The nodes that hold others.
    groups: Vec<SiteId>,
    /// The ids that nodes give as their parents, which may come later in the file.
    parents: Vec<String>,
    /// How many edges give a weight.
    weighted: usize,
}

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let mut reader = Reader {
        xml: Xml::new(text),
        draft: Draft::new(text),
        titles: HashMap::new(),
        defaults: Vec::new(),
        directed: false,
        groups: Vec::new(),
        parents: Vec::new(),
        weighted: 0,
    };
    reader.xml.root("gexf")?;
    let mut open = vec![Scope::Graph];
    while let Some(&scope) = open.last() {
        match reader.xml.child()? {
            Some(element) => open.extend(reader.enter(&element, scope, notes)?),
            None => drop(open.pop()),
        }
    }
    reader.xml.finish()?;
    reader.finish(notes)
}

impl<'a> Reader<'a> {
    /// Takes in a start tag, and returns the scope inside it unless that has been read too.
    fn enter(
        &mut self,
        element: &Element<'a>,
        scope: Scope,
        notes: &mut Notes,
    ) -> Result<Option<Scope>, Error> {
        match (element.name(), scope) {
            ("graph", _) => {
                let [kind, mode] = element.named(["defaultedgetype", "mode"])?;
                self.directed = kind.as_deref() == Some("directed");
                if mode.as_deref() == Some("dynamic") {
                    let message =
                        "the graph changes with time; every node and edge that it ever has counts";
                    notes.add(AssumptionKind::Layout, message);
                }
            }
            ("attributes", _) => return self.declarations(element).map(|()| None),
            ("node", _) => return self.node(element, scope).map(Some),
            ("edge", _) => return self.edge(element).map(Some),
            ("attvalue", _) => self.value(element, scope)?,
            ("parent", Scope::Node(_)) => self.parents.push(element.required("for")?.into_owned()),
            ("position", Scope::Node(row)) => {
                let [x, y] = element.named(["x", "y"])?.map(Option::unwrap_or_default);
                (self.draft.site_attributes).set("graphics.x", row, &x, element.at)?;
                (self.draft.site_attributes).set("graphics.y", row, &y, element.at)?;
            }
            (
                "nodes" | "edges" | "attvalues" | "parents" | "meta" | "creator" | "description"
                | "keywords",
                _,
            ) => {}
            (other, _) => self.draft.pass_over("key", other),
        }
        Ok(Some(scope))
    }

    fn declarations(&mut self, list: &Element<'a>) -> Result<(), Error> {
        let domain = list.required("class")?;
        while let Some(attribute) = self.xml.child()? {
            let (id, [title]) = (attribute.required("id")?, attribute.named(["title"])?);
            let name = title.unwrap_or_else(|| id.clone()).into_owned();
            while let Some(child) = self.xml.child()? {
                let value = self.xml.content()?;
                if child.name() == "default" && !value.is_empty() {
                    self.defaults.push(Fallback {
                        name: name.clone(),
                        domain: domain.to_string(),
                        value: value.into_owned(),
                        at: child.at,
                    });
                }
            }
            let earlier = (self.titles).insert((domain == "edge", id.to_string()), name.clone());
            if earlier.is_some_and(|earlier| earlier != name) {
                let message = "two attributes have this id; ids must differ";
                return Err(self.draft.text.syntax(attribute.at, message));
            }
        }
        Ok(())
    }

    fn node(&mut self, element: &Element<'a>, scope: Scope) -> Result<Scope, Error> {
        let site = self.draft.declare(&element.required("id")?, element.at)?;
        let [label, parent] = element.named(["label", "pid"])?;
        self.parents.extend(parent.map(|id| id.into_owned()));
        if let Scope::Node(outer) = scope {
            self.groups.push(SiteId::new(outer));
        }
        let label = label.unwrap_or_default();
        (self.draft.site_attributes).set("label", site.index(), &label, element.at)?;
        Ok(Scope::Node(site.index()))
    }

    fn edge(&mut self, element: &Element<'a>) -> Result<Scope, Error> {
        let from = self.draft.site(&element.required("source")?);
        let to = self.draft.site(&element.required("target")?);
        let [kind, weight, label] = element.named(["type", "weight", "label"])?;
        let directed = kind.map_or(self.directed, |kind| kind == "directed");
        let row = self.draft.link(from, to, directed, element.at);
        self.weighted += usize::from(weight.is_some());
        for (name, value) in [("weight", weight), ("label", label)] {
            let value = value.unwrap_or_default();
            (self.draft.link_attributes).set(name, row, value.trim(), element.at)?;
        }
        Ok(Scope::Edge(row))
    }

    fn value(&mut self, element: &Element<'a>, scope: Scope) -> Result<(), Error> {
        let (attributes, row) = match scope {
            Scope::Node(row) => (&mut self.draft.site_attributes, row),
            Scope::Edge(row) => (&mut self.draft.link_attributes, row),
            Scope::Graph => return Ok(()),
        };
        // The first version of the format says `id` for `for`.
        let [key, id, value] = element.named(["for", "id", "value"])?;
        let key = key.or(id).unwrap_or_default().into_owned();
        let key = (matches!(scope, Scope::Edge(_)), key);
        let name = self.titles.get(&key).unwrap_or(&key.1);
        attributes.set(name, row, value.unwrap_or_default().trim(), element.at)
    }

    fn finish(mut self, notes: &mut Notes) -> Result<Draft<'a>, Error> {
        let mut draft = self.draft;
        draft.check_declared()?;
        (self.groups).extend(self.parents.iter().filter_map(|id| draft.ids.get(id)));
        draft.remove_groups(&self.groups, notes);
        // Gephi leaves out a weight of 1.
        if (1..draft.links.len()).contains(&self.weighted) {
            let edges = counted(draft.links.len() - self.weighted, "edge");
            let message = format!("no weight on {edges}, which GEXF takes as 1");
            notes.add(AssumptionKind::Lengths, message);
            let [name, domain, value] = ["weight", "edge", "1"].map(str::to_owned);
            self.defaults.push(Fallback {
                name,
                domain,
                value,
                at: 0,
            });
        }
        xml_defaults::apply(&self.defaults, &mut draft)?;
        draft.fallback_length = Some("label");
        Ok(draft)
    }
}
