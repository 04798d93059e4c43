//! Graphviz's DOT language. Open subgraphs are on an explicit stack, and ports are ignored.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;
use replan_graph::SiteId;
use replan_model::CoordinateSystem;

use super::dot_tokens::{Token, Tokens};
use crate::Error;
use crate::draft::{Attributes, ColumnId, Draft, Value};
use crate::limits::Allowance;
use crate::text::Text;

/// An attribute's column, and its value with that value's bytes; `None` clears a default.
type Setting = (ColumnId, Option<(Value, usize)>);

/// One side of an edge: some ranges of the log of mentioned nodes.
type Operand = Vec<Range<usize>>;

/// The graph or a subgraph, while it is open.
#[derive(Default)]
struct Scope<'a> {
    name: Option<Cow<'a, str>>,
    /// Where its nodes start in the log.
    start: usize,
    node_defaults: Vec<Setting>,
    edge_defaults: Vec<Setting>,
    /// The operands so far of the edge statement being read, each with the operator after it.
    chain: Vec<(Operand, bool, usize)>,
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    draft: Draft<'a>,
    allowance: Allowance<'a>,
    scope: Scope<'a>,
    outer: Vec<Scope<'a>>,
    /// Every mention of a node, so that a subgraph's nodes are a range of it.
    log: Vec<SiteId>,
    subgraphs: HashMap<Cow<'a, str>, Operand>,
    /// In a strict graph, a repeated edge is the same edge: its row, by its ends.
    strict: Option<HashMap<(SiteId, SiteId), usize>>,
}

/// Reads up to the opening brace, and returns whether the graph is strict.
fn preamble(tokens: &mut Tokens<'_>) -> Result<bool, Error> {
    let strict = tokens.accept(&Token::Keyword("strict"))?;
    if !matches!(tokens.current, Token::Keyword("graph" | "digraph")) {
        return Err(tokens.expected("DOT's \"graph\" or \"digraph\""));
    }
    tokens.advance()?;
    tokens.accept_id()?;
    match tokens.current {
        Token::Mark(b'{') => Ok(strict),
        _ => Err(tokens.expected("\"{\"")),
    }
}

pub(crate) fn recognises(text: Text<'_>) -> bool {
    Tokens::new(text).is_ok_and(|mut tokens| preamble(&mut tokens).is_ok())
}

pub(crate) fn read(text: Text<'_>) -> Result<Draft<'_>, Error> {
    let mut tokens = Tokens::new(text)?;
    let strict = preamble(&mut tokens)?.then(HashMap::new);
    tokens.advance()?;
    let mut reader = Reader {
        tokens,
        draft: Draft::new(text),
        allowance: Allowance::new(text),
        scope: Scope::default(),
        outer: Vec::new(),
        log: Vec::new(),
        subgraphs: HashMap::new(),
        strict,
    };
    while reader.step()? {}
    reader.tokens.accept_mark(b';')?;
    if reader.tokens.current != Token::End {
        return Err(reader.tokens.expected("one graph and nothing after it"));
    }
    let mut draft = reader.draft;
    draft.site_attributes.later_wins = true;
    draft.link_attributes.later_wins = true;
    draft.coordinates = Some(CoordinateSystem::Plane);
    draft.fallback_length = Some("label");
    Ok(draft)
}

impl<'a> Reader<'a> {
    /// Reads a statement, or as much of one as comes before a brace; false after the last brace.
    fn step(&mut self) -> Result<bool, Error> {
        let at = self.tokens.at;
        let starts_statement = self.scope.chain.is_empty();
        match self.tokens.current {
            Token::Id(_) => self.nodes()?,
            Token::Keyword("subgraph") | Token::Mark(b'{') => self.open()?,
            Token::Keyword(kind @ ("graph" | "node" | "edge")) if starts_statement => {
                self.defaults(kind)?
            }
            Token::Mark(b';' | b',') if starts_statement => drop(self.tokens.advance()?),
            Token::Mark(b'}') if starts_statement => {
                self.tokens.advance()?;
                let Some(outer) = self.outer.pop() else {
                    return Ok(false);
                };
                let closed = std::mem::replace(&mut self.scope, outer);
                let own = closed.start..self.log.len();
                let mut operand = vec![own];
                if let Some(name) = closed.name {
                    // A name that is used again reopens its subgraph.
                    let all = self.subgraphs.entry(name).or_default();
                    all.append(&mut operand);
                    if !self.scope.chain.is_empty()
                        || matches!(self.tokens.current, Token::Edge { .. })
                    {
                        self.allowance.spend(all.len(), Allowance::ITEM_BYTES, at)?;
                        operand.clone_from(all);
                    }
                }
                self.after_operand(operand, false)?;
            }
            _ if starts_statement => return Err(self.tokens.expected("a statement or \"}\"")),
            _ => {
                return Err(self
                    .tokens
                    .expected("a node or a subgraph at the edge's end"));
            }
        }
        Ok(true)
    }

    fn open(&mut self) -> Result<(), Error> {
        let at = self.tokens.at;
        let is_keyword = self.tokens.accept(&Token::Keyword("subgraph"))?;
        let name = if is_keyword {
            self.tokens.accept_id()?
        } else {
            None
        };
        if !self.tokens.accept_mark(b'{')? {
            return Err(self.tokens.expected("\"{\""));
        }
        self.tokens.text.check_depth(at, self.outer.len() + 2)?;
        let inherited = self.scope.node_defaults.len() + self.scope.edge_defaults.len();
        self.allowance.spend(inherited, size_of::<Setting>(), at)?;
        let inner = Scope {
            name,
            start: self.log.len(),
            node_defaults: self.scope.node_defaults.clone(),
            edge_defaults: self.scope.edge_defaults.clone(),
            chain: Vec::new(),
        };
        self.outer.push(std::mem::replace(&mut self.scope, inner));
        Ok(())
    }

    fn defaults(&mut self, kind: &str) -> Result<(), Error> {
        let at = self.tokens.at;
        self.tokens.advance()?;
        if self.tokens.current != Token::Mark(b'[') {
            return Err(self
                .tokens
                .expected("\"[\"; put quotes around a node with a keyword's name"));
        }
        let (attributes, defaults) = match kind {
            "node" => (
                &mut self.draft.site_attributes,
                &mut self.scope.node_defaults,
            ),
            "edge" => (
                &mut self.draft.link_attributes,
                &mut self.scope.edge_defaults,
            ),
            _ => {
                return settings(&mut self.tokens, &mut Attributes::new(self.draft.text)).map(drop);
            }
        };
        for setting in settings(&mut self.tokens, attributes)? {
            self.allowance.spend(defaults.len(), 1, at)?;
            defaults.retain(|default| default.0 != setting.0);
            defaults.extend(setting.1.map(|_| setting));
        }
        Ok(())
    }

    /// Reads `a`, `a:port`, `a, b` or the graph attribute `name = value`.
    fn nodes(&mut self) -> Result<(), Error> {
        let start = self.log.len();
        loop {
            let at = self.tokens.at;
            let id = self.tokens.expect_id("a node")?;
            if self.scope.chain.is_empty()
                && start == self.log.len()
                && self.tokens.accept_mark(b'=')?
            {
                return self.tokens.expect_id("a value").map(drop);
            }
            while self.tokens.accept_mark(b':')? {
                self.tokens.expect_id("a port")?;
            }
            if id.is_empty() {
                return Err(self
                    .tokens
                    .text
                    .invalid(at, "a node's name is empty; give it one"));
            }
            let known = self.draft.ids.len();
            let site = self.draft.site(&id);
            if site.index() == known {
                let defaults = &self.scope.node_defaults;
                self.allowance.spend(1, weight(defaults), at)?;
                apply(defaults, known, &mut self.draft.site_attributes);
            }
            self.log.push(site);
            if !(self.tokens.accept_mark(b',')? && matches!(self.tokens.current, Token::Id(_))) {
                let own = start..self.log.len();
                return self.after_operand(vec![own], true);
            }
        }
    }

    /// Continues the statement's chain of edges, or ends the statement.
    fn after_operand(&mut self, operand: Operand, is_nodes: bool) -> Result<(), Error> {
        let at = self.tokens.at;
        if let Token::Edge { directed } = self.tokens.current {
            self.scope.chain.push((operand, directed, at));
            return self.tokens.advance().map(drop);
        }
        if !self.scope.chain.is_empty() {
            return self.edges(&operand);
        }
        let settings = settings(&mut self.tokens, &mut self.draft.site_attributes)?;
        for range in operand.into_iter().filter(|_| is_nodes) {
            self.allowance
                .spend(range.len() - 1, weight(&settings), at)?;
            for site in &self.log[range] {
                apply(&settings, site.index(), &mut self.draft.site_attributes);
            }
        }
        Ok(())
    }

    fn edges(&mut self, last: &Operand) -> Result<(), Error> {
        let chain = std::mem::take(&mut self.scope.chain);
        let own = settings(&mut self.tokens, &mut self.draft.link_attributes)?;
        let mut inherited = self.scope.edge_defaults.clone();
        self.allowance
            .spend(inherited.len(), own.len() + 1, self.tokens.at)?;
        inherited.retain(|default| own.iter().all(|setting| setting.0 != default.0));
        let each = 2 * Allowance::ITEM_BYTES + weight(&own) + weight(&inherited);
        for (index, (operand, directed, at)) in chain.iter().enumerate() {
            let next = chain.get(index + 1).map_or(last, |step| &step.0);
            let (tails, heads) = (self.members(operand, *at)?, self.members(next, *at)?);
            self.allowance
                .spend(tails.len().saturating_mul(heads.len()), each, *at)?;
            for (&from, &to) in tails
                .iter()
                .flat_map(|from| heads.iter().map(move |to| (from, to)))
            {
                let new = self.draft.links.len();
                let ends = if *directed || from < to {
                    (from, to)
                } else {
                    (to, from)
                };
                let row =
                    (self.strict.as_mut()).map_or(new, |rows| *rows.entry(ends).or_insert(new));
                if row == new {
                    self.draft.link(from, to, *directed, *at);
                    apply(&inherited, row, &mut self.draft.link_attributes);
                }
                apply(&own, row, &mut self.draft.link_attributes);
            }
        }
        Ok(())
    }

    fn members(&mut self, operand: &Operand, at: usize) -> Result<Vec<SiteId>, Error> {
        let mut members = Vec::new();
        for range in operand {
            self.allowance.spend(range.len(), size_of::<SiteId>(), at)?;
            members.extend(&self.log[range.clone()]);
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }
}

/// Reads any number of `[name = value, …]`.
fn settings<'a>(
    tokens: &mut Tokens<'a>,
    attributes: &mut Attributes<'a>,
) -> Result<Vec<Setting>, Error> {
    let mut settings = Vec::new();
    while tokens.accept_mark(b'[')? {
        while !tokens.accept_mark(b']')? {
            let at = tokens.at;
            let column = attributes.column(&tokens.expect_id("an attribute or \"]\"")?, at)?;
            let value = match tokens.accept_mark(b'=')? {
                true => tokens.expect_id("a value")?,
                false => "true".into(),
            };
            // `\N` stands for the node's own name.
            let is_set = !matches!(&*value, "" | "\\N");
            settings.push((
                column,
                is_set.then(|| (attributes.keep(&value, at), value.len())),
            ));
            if !tokens.accept_mark(b',')? {
                tokens.accept_mark(b';')?;
            }
        }
    }
    Ok(settings)
}

/// What it takes from the allowance to apply `settings` once.
fn weight(settings: &[Setting]) -> usize {
    let each = |setting: &Setting| Allowance::ITEM_BYTES + setting.1.map_or(0, |(_, bytes)| bytes);
    settings.iter().map(each).sum()
}

fn apply(settings: &[Setting], row: usize, attributes: &mut Attributes<'_>) {
    for &(column, value) in settings {
        if let Some((value, _)) = value {
            attributes.put(column, row, value);
        }
    }
}
