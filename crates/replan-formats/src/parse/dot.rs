//! Graphviz's DOT language. Open subgraphs are on an explicit stack, and ports are ignored.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;
use replan_graph::SiteId;
use replan_model::CoordinateSystem;

use super::allowance::Allowance;
use super::dot_settings::{Defaults, apply, overlay, settings, weight};
use super::dot_tokens::{Token, Tokens};
use crate::Error;
use crate::draft::{Attributes, Draft};
use crate::text::Text;

/// One side of an edge: some ranges of the log of mentioned nodes.
type Operand = Vec<Range<usize>>;

/// What a subgraph keeps from one opening to the next.
#[derive(Default)]
struct Subgraph {
    members: Operand,
    /// The defaults that it sets itself.
    defaults: Defaults,
}

/// The graph or a subgraph, while it is open.
#[derive(Default)]
struct Scope {
    /// Its place among the subgraphs, where the graph is the first.
    index: usize,
    /// Where the nodes of this opening start in the log.
    start: usize,
    /// Its own defaults, over those of the scopes around it.
    defaults: Defaults,
    /// The operands so far of the edge statement being read, each with the operator after it.
    chain: Vec<(Operand, bool, usize)>,
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    draft: Draft<'a>,
    allowance: Allowance<'a>,
    scope: Scope,
    outer: Vec<Scope>,
    /// Every mention of a node, so that a subgraph's nodes are a range of it.
    log: Vec<SiteId>,
    subgraphs: Vec<Subgraph>,
    /// A name that is used again within one parent reopens its subgraph.
    by_name: HashMap<(usize, Cow<'a, str>), usize>,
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
        subgraphs: vec![Subgraph::default()],
        by_name: HashMap::new(),
        strict,
    };
    while reader.step()? {}
    reader.tokens.accept_mark(b';')?;
    if reader.tokens.current != Token::End {
        return Err(reader.tokens.expected("one graph and nothing after it"));
    }
    let mut draft = reader.draft;
    draft.site_attributes.keep_last(draft.ids.len());
    draft.link_attributes.keep_last(draft.links.len());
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
                let members = &mut self.subgraphs[closed.index].members;
                members.push(closed.start..self.log.len());
                let mut operand = Operand::new();
                if !self.scope.chain.is_empty() || matches!(self.tokens.current, Token::Edge { .. })
                {
                    self.allowance
                        .spend(members.len(), Allowance::ITEM_BYTES, at)?;
                    operand.clone_from(members);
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
        let new = self.subgraphs.len();
        let index = name.map_or(new, |name| {
            *self.by_name.entry((self.scope.index, name)).or_insert(new)
        });
        if index == new {
            self.subgraphs.push(Subgraph::default());
        }
        let (outer, own) = (&self.scope.defaults, &self.subgraphs[index].defaults);
        let inner = Scope {
            index,
            start: self.log.len(),
            defaults: outer.under(own, &mut self.allowance, at)?,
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
        let own = &mut self.subgraphs[self.scope.index].defaults;
        let current = &mut self.scope.defaults;
        let (attributes, lists) = match kind {
            "node" => (
                &mut self.draft.site_attributes,
                [&mut own.node, &mut current.node],
            ),
            "edge" => (
                &mut self.draft.link_attributes,
                [&mut own.edge, &mut current.edge],
            ),
            _ => {
                let mut keys = Attributes::new(self.draft.text);
                let given = settings(&mut self.tokens, &mut keys)?;
                given
                    .iter()
                    .for_each(|it| self.draft.pass_over("key", keys.name(it.column)));
                return Ok(());
            }
        };
        let new = settings(&mut self.tokens, attributes)?;
        (lists.into_iter()).try_for_each(|list| overlay(list, &new, &mut self.allowance, at))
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
                self.draft.pass_over("key", &id);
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
                let defaults = &self.scope.defaults.node;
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
        let mut inherited = self.scope.defaults.edge.clone();
        self.allowance
            .spend(inherited.len(), own.len() + 1, self.tokens.at)?;
        inherited.retain(|default| own.iter().all(|setting| setting.column != default.column));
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
