//! From a file to a network: decode, tell the format, parse, then apply the rules.

use crate::assumption::Notes;
use crate::draft::Shape;
use crate::parse::transcribe::decode;
use crate::resolve;
use crate::selection::Selection;
use crate::source::Role;
use crate::{Error, ErrorKind, Loaded, ReadOptions, Source, Topology, parse, prepared};

/// Reads a network with its lengths and its workload. `sites` is a table of
/// `site,reads,writes,storage`, whose values replace those in the network's file.
///
/// Time and memory are linear in the size of the files, but for one sort of the links. No thread is
/// started.
pub fn read(
    network: Source,
    sites: Option<Source>,
    options: &ReadOptions,
) -> Result<Loaded, Error> {
    let mut loaded = load(network, sites, options)?;
    if let Some(unit) = crate::unit::of_distances(&loaded).map(str::to_owned) {
        loaded.network = loaded.network.with_unit(&unit);
    }
    Ok(loaded)
}

fn load(network: Source, sites: Option<Source>, options: &ReadOptions) -> Result<Loaded, Error> {
    let mut notes = Notes::default();
    let network = network.unpacked()?;
    if prepared::is_prepared(&network) {
        return prepared::read(&network, sites, options);
    }
    let file = network.name.clone();
    // The text and the draft are gone by the time that the network takes its own memory.
    let mut resolved = {
        let decoded = decode(network, Role::Network, options, &mut notes)?;
        let (format, draft) = parse::parse(&decoded, options, &mut notes)?;
        if draft.ids.len() == 0 {
            return Err(Error::new(
                ErrorKind::Value,
                &file,
                "the file holds no sites",
            ));
        }
        let mut as_table =
            |source: Source| decode(source.unpacked()?, Role::Table, options, &mut notes);
        let table = sites.map(&mut as_table).transpose()?;
        let clients = options.clients.clone().map(as_table).transpose()?;
        let clients =
            (clients.as_ref()).map(|clients| parse::places(clients.text(), options, &mut notes));
        let clients = clients.transpose()?;
        resolve::apply_rules(format, draft, clients, table.as_ref(), options, &mut notes)?
    };
    let assumptions;
    (assumptions, resolved.description.parts) = notes.close(options);
    let network = resolved.parts.build();
    Ok(Loaded {
        network: network.map_err(|error| Error::new(ErrorKind::Limit, &file, error))?,
        workload: resolved.workload,
        replica_count: resolved.replica_count,
        assumptions,
        description: resolved.description,
        decomposition: None,
        own: resolved.own,
    })
}

/// Reads only the sites and which are linked. Lengths and workloads are not looked at, so they may
/// be missing or wrong, and the graph may be empty.
pub fn read_topology(network: Source, options: &ReadOptions) -> Result<Topology, Error> {
    let network = network.unpacked()?;
    if prepared::is_prepared(&network) {
        return prepared::read_topology(&network, options);
    }
    let mut notes = Notes::default();
    let decoded = decode(network, Role::Network, options, &mut notes)?;
    let (format, draft) = parse::parse(&decoded, options, &mut notes)?;
    if draft.shape == Shape::Points {
        return Err(Error::new(
            ErrorKind::Value,
            draft.text.name,
            resolve::POINTS_ARE_NO_GRAPH,
        ));
    }
    let mut graph = draft.graph_of(draft.ids.len())?;
    let mut names = draft.labelled_names(None).unwrap_or(draft.ids.names);
    if options.largest_component {
        let selection = Selection::largest_component(&graph, &names, &mut notes);
        graph = graph.induced(&selection.filter(graph.sites().collect()));
        names = selection.filter_names(names);
    }
    Ok(Topology {
        names,
        graph,
        format,
        assumptions: notes.close(options).0,
    })
}
