//! From a file to a network: decode, tell the format, parse, then apply the rules.

use replan_graph::{Graph, Link, Names, SiteId};
use replan_model::{Coordinates, Decimal, Network};

use crate::assumption::Notes;
use crate::draft::Draft;
use crate::resolve::{Selection, Sites, coordinates, lengths, merge, workload};
use crate::text::Decoded;
use crate::{
    AssumptionKind, Description, Error, ErrorKind, Format, Lengths, Loaded, ReadOptions, Source,
    Topology, parse, prepared,
};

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
    let mut notes = Notes::default();
    let network = network.unpacked()?;
    if prepared::is_prepared(&network) {
        return prepared::read(&network, sites, options);
    }
    let file = network.name.clone();
    // The text and the draft are gone by the time that the network takes its own memory.
    let parts = {
        let decoded = Decoded::new(network, options, &mut notes)?;
        let (format, draft) = parse(&decoded, options, &mut notes)?;
        if draft.ids.len() == 0 {
            return Err(Error::new(
                ErrorKind::Value,
                &file,
                "the file holds no sites",
            ));
        }
        let table = sites.map(|sites| Decoded::new(sites.unpacked()?, options, &mut notes));
        apply_rules(
            format,
            draft,
            table.transpose()?.as_ref(),
            options,
            &mut notes,
        )?
    };
    let mut network =
        Network::new(parts.names, parts.links).map_err(|error| refused(&file, error))?;
    if let Some(coordinates) = parts.coordinates {
        network = network.with_coordinates(coordinates);
    }
    Ok(Loaded {
        network,
        workload: parts.workload,
        replica_count: parts.replica_count,
        assumptions: notes.0,
        description: parts.description,
        decomposition: None,
        own: parts.own,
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
    let decoded = Decoded::new(network, options, &mut notes)?;
    let (format, draft) = parse(&decoded, options, &mut notes)?;
    let mut graph = unweighted(&draft)?;
    let mut names = draft.labelled_names().unwrap_or(draft.ids.names);
    if options.largest_component {
        let selection = Selection::largest_component(&graph, &names, &mut notes);
        graph = graph.induced(&selection.filter(graph.sites().collect()));
        names = selection.filter_names(names);
    }
    Ok(Topology {
        names,
        graph,
        format,
        assumptions: notes.0,
    })
}

fn refused(file: &str, error: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Limit, file, error)
}

fn parse<'a>(
    decoded: &'a Decoded,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Draft<'a>), Error> {
    let format = match options.format {
        Some(format) => format,
        None => parse::detect(decoded.text(), notes)?,
    };
    Ok((format, parse::parse(format, decoded.text(), notes)?))
}

fn unweighted(draft: &Draft<'_>) -> Result<Graph, Error> {
    let links = draft
        .links
        .iter()
        .map(|link| Link::new(link.from, link.to, 1));
    Graph::new(draft.ids.len(), links).map_err(|error| refused(draft.text.name, error))
}

/// A [`Loaded`] whose network is yet to be built.
struct Parts {
    names: Names,
    links: Vec<(SiteId, SiteId, Decimal)>,
    coordinates: Option<Coordinates>,
    workload: replan_model::Workload,
    own: [Vec<bool>; 3],
    replica_count: Option<usize>,
    description: Description,
}

fn apply_rules(
    format: Format,
    draft: Draft<'_>,
    table: Option<&Decoded>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Parts, Error> {
    let labelled = draft.labelled_names();
    let names = labelled.as_ref().unwrap_or(&draft.ids.names);
    let table =
        table.map(|table| parse::sites::read(table.text(), names, |id| draft.ids.get(id), notes));
    let table = table.transpose()?;
    let layers: Vec<_> = [&draft.site_attributes].into_iter().chain(&table).collect();

    let column = lengths::column(&draft, &options.lengths, notes)?;
    let needs_graph = options.largest_component || column.is_none();
    let graph = needs_graph.then(|| unweighted(&draft)).transpose()?;
    let selection = match graph.as_ref().filter(|_| options.largest_component) {
        Some(graph) => Selection::largest_component(graph, names, notes),
        None => Selection::default(),
    };
    let sites = Sites {
        file: draft.text.name,
        names,
        selection: &selection,
        layers: &layers,
        options,
    };
    let coordinates = match coordinates::find(sites, draft.coordinates, notes) {
        // Coordinates that give no length only serve a drawing, which can do without them.
        Err(error) if column.is_some() || options.lengths == Lengths::Hops => {
            notes.add(
                AssumptionKind::Coordinates,
                format!("coordinates are not used: {error}"),
            );
            None
        }
        found => found?,
    };
    let (lengths, length_origin) = match (column, &graph) {
        (Some(column), _) => lengths::from_attribute(&draft, sites, column, notes)?,
        (None, Some(graph)) => {
            lengths::without_attribute(&draft, sites, graph, coordinates.as_ref(), notes)?
        }
        (None, None) => unreachable!("the graph is built when there is no column"),
    };
    let links = merge::merge(format, &draft.links, &lengths, sites, notes);
    drop((lengths, graph));
    let (mut workload, own, [reads, writes, storage]) =
        workload::combine(workload::resolve(sites, None, notes)?);
    workload.policy = options
        .write_policy
        .or(draft.write_policy)
        .unwrap_or_default();
    if let Some(count) = draft.replica_count {
        let message =
            format!("the file gives --exactly {count}; --min, --max or --exactly changes that");
        notes.add(AssumptionKind::ReplicaCount, message);
    }
    let description = Description {
        format,
        sites_in_file: names.len(),
        links_in_file: draft.links.len(),
        site_attributes: layers.iter().flat_map(|layer| layer.describe()).collect(),
        link_attributes: draft.link_attributes.describe().collect(),
        lengths: length_origin,
        reads,
        writes,
        storage,
    };
    Ok(Parts {
        names: selection.filter_names(labelled.unwrap_or(draft.ids.names)),
        links,
        coordinates: coordinates
            .map(|all| Coordinates::new(all.system, selection.filter(all.points))),
        workload,
        own,
        replica_count: draft.replica_count,
        description,
    })
}
