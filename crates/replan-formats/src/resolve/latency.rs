//! A second measure of the links, from a table of its own.

use hashbrown::HashMap;
use replan_graph::{Names, SiteId};
use replan_model::Decimal;

use super::merge::Merge;
use super::{Sites, account, length_column, lengths};
use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::lookup::{Spellings, exactly};
use crate::parse::transcribe::decode;
use crate::parts::{Costs, Links};
use crate::selection::Selection;
use crate::source::Role;
use crate::synonyms::LATENCY;
use crate::wording::{Touched, site_name};
use crate::{Directions, Error, ErrorKind, Format, Origin, ReadOption, ReadOptions, Source, parse};

/// The latency from one site to another, for each pair that a table gives.
pub(crate) struct LatencyTable {
    names: Names,
    pairs: Vec<(SiteId, SiteId, Decimal)>,
    pub origin: Origin,
    file: String,
    /// How many of the first sites are a rectangle's clients.
    clients: usize,
}

impl LatencyTable {
    /// Reads `source` in any format that has links. If the network's two sides `are_apart` and share
    /// names, so do the table's.
    pub fn read(
        source: &Source,
        given: &ReadOptions,
        are_apart: bool,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let mut own = Notes::default();
        let table = Self::read_alone(source, given, are_apart, &mut own)?;
        // No option decides the rest for this file alone.
        for note in &mut own.list {
            note.guesses
                .retain(|it| matches!(it.option, "encoding" | "decimal_mark" | "zeros"));
            note.is_warning &= !note.guesses.is_empty();
        }
        notes.append(own);
        Ok(table)
    }

    fn read_alone(
        source: &Source,
        given: &ReadOptions,
        are_apart: bool,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        // The options that describe the network's own file say nothing about this one.
        let options = ReadOptions {
            encoding: given.encoding.clone(),
            decimal_mark: given.decimal_mark,
            zeros: given.zeros,
            routing: given.routing,
            transpose: given.transpose,
            parallel: given.parallel,
            format: are_apart.then_some(Format::Rectangle),
            ..ReadOptions::default()
        };
        let decoded = decode(source.clone().unpacked()?, Role::Network, &options, notes)?;
        let (format, draft) = parse::parse(&decoded, &options, notes)?;
        let column = match draft
            .link_attributes
            .choose(&LATENCY, "a table that has only one")?
        {
            None => length_column::choose(&draft, &options.lengths, None, &mut Notes::default())?,
            named => named,
        };
        let file = draft.text.name;
        let sites = Sites {
            file,
            names: &draft.ids.names,
            selection: &Selection::default(),
            layers: &[],
            is_candidate: None,
            options: &options,
        };
        let (values, origin) = match column {
            Some(column) => lengths::from_attribute(&draft, sites, column, notes)?,
            None => lengths::from_memory(&draft).ok_or_else(|| {
                let message =
                    "this holds no latencies; `latency` takes links with a number, or a matrix";
                Error::new(ErrorKind::Value, file, message).about(ReadOption::Latency)
            })?,
        };
        let merge = Merge {
            format,
            costs: Costs::Pairs,
            lengths: &values,
            latencies: None,
        };
        let pairs = merge.links(&draft, sites, notes).list;
        account::enter(&draft.link_attributes, "link attribute", notes);
        let clients = match draft.shape {
            Shape::Rectangle { clients } => clients,
            _ => 0,
        };
        let (names, file) = (draft.ids.names, file.to_owned());
        Ok(Self {
            names,
            pairs,
            origin,
            file,
            clients,
        })
    }

    /// The table's pairs between sites of `names`. It may know of more sites than those.
    fn pairs_among(&self, names: &Names) -> impl Iterator<Item = (SiteId, SiteId, Decimal)> {
        let spellings = Spellings::default();
        let find = |name| exactly(names, name).or_else(|| spellings.get(names, name));
        let sites: Vec<_> = (0..self.names.len())
            .map(SiteId::new)
            .map(|own| {
                let found = find(self.names.id(own))?;
                // Of namesakes the earlier is the client, here as there.
                let is_client = own.index() < self.clients;
                Some(names.namesake(found).filter(|_| is_client).unwrap_or(found))
            })
            .collect();
        (self.pairs.iter())
            .filter_map(move |&(a, b, x)| Some((sites[a.index()]?, sites[b.index()]?, x)))
    }

    /// Links the points that have a latency, since only those can serve each other.
    pub fn link_points(&self, draft: &mut Draft<'_>, names: &Names) {
        for (from, to, _) in self.pairs_among(names) {
            draft.link(from, to, true, 0);
        }
    }

    /// Gives each of `links`, which are between `names`, its latency.
    pub fn apply(
        &self,
        links: &mut Links,
        names: &Names,
        costs: Costs,
        options: &ReadOptions,
    ) -> Result<(), Error> {
        let known: HashMap<_, _> = self
            .pairs_among(names)
            .map(|(a, b, x)| ((a, b), x))
            .collect();
        if costs == Costs::Pairs {
            add_ways_with_own_latency(&mut links.list, &known, names.len());
        }
        let (mut latencies, mut lacking) = (Vec::new(), Touched::default());
        for &(a, b, _) in &links.list {
            latencies.push(match (known.get(&(a, b)), known.get(&(b, a))) {
                (Some(&there), Some(&back)) if costs == Costs::Routes => options
                    .directions
                    .unwrap_or(Directions::Mean)
                    .combine(there, back),
                (Some(&only), _) | (_, Some(&only)) => only,
                (None, None) if a == b => Decimal::ZERO,
                (None, None) => {
                    lacking.add(|| format!("{}–{}", site_name(names, a), site_name(names, b)));
                    Decimal::ZERO
                }
            });
        }
        if let Some(lacking) = lacking.describe("pair") {
            let message = format!("no latency for {lacking}; the table needs the network's names");
            return Err(
                Error::new(ErrorKind::Value, &self.file, message).about(ReadOption::Latency)
            );
        }
        links.latencies = Some(latencies);
        Ok(())
    }
}

/// Spells out the ways back and the loops whose cost goes without saying, but whose latency does not.
fn add_ways_with_own_latency(
    links: &mut Vec<(SiteId, SiteId, Decimal)>,
    latencies: &HashMap<(SiteId, SiteId), Decimal>,
    sites: usize,
) {
    let given: hashbrown::HashSet<_> = links.iter().map(|&(a, b, _)| (a, b)).collect();
    let loops = (0..sites)
        .map(SiteId::new)
        .map(|site| (site, site, Decimal::ZERO));
    let implied = (links.iter().map(|&(a, b, length)| (b, a, length))).chain(loops);
    let needed = |&(a, b, _): &_| !given.contains(&(a, b)) && latencies.contains_key(&(a, b));
    let more: Vec<_> = implied.filter(needed).collect();
    links.extend(more);
}
