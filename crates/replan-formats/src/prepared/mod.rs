//! The binary form of a network that `replan prepare` writes.

mod container;
#[cfg(test)]
mod tests;
mod v1;

use replan_graph::{Graph, Link};
use replan_treewidth::TreeDecomposition;

pub(crate) use self::container::MAGIC;
use crate::reapply::reapply;
use crate::{
    AssumptionKind, Error, ErrorKind, Format, Loaded, Origin, ReadOptions, Source, Topology,
};

/// The bytes of a prepared file, which [`read`](crate::read) opens without parsing or guessing.
///
/// It holds the names, links, coordinates and workload, the `decomposition`, and the distances if
/// the network has computed them and is small enough. Equal inputs give equal bytes.
pub fn to_prepared(loaded: &Loaded, decomposition: Option<&TreeDecomposition>) -> Vec<u8> {
    container::pack(&v1::Content::of(loaded, decomposition))
}

/// Whether `source` is meant to be a prepared file, even one that is cut short or damaged within
/// its magic number.
pub(crate) fn is_prepared(source: &Source) -> bool {
    let bytes = &source.bytes;
    let matching = bytes.iter().zip(MAGIC).filter(|(a, b)| a == b).count();
    let is_cut = !bytes.is_empty() && MAGIC.starts_with(bytes);
    // The version has zero bytes, which no text has.
    let is_binary = bytes.iter().take(12).any(|&byte| byte == 0) || bytes.starts_with(MAGIC);
    is_cut || (matching >= 6 && is_binary)
}

/// Opens a prepared file. `sites` and `options` change it as they would have the original.
pub(crate) fn read(
    source: &Source,
    sites: Option<Source>,
    options: &ReadOptions,
) -> Result<Loaded, Error> {
    let stored = container::payload(&source.bytes)
        .and_then(container::decode::<v1::Content<'_>>)
        .and_then(|content| {
            content
                .into_loaded(&source.name)
                .map_err(container::corrupt)
        })
        .map_err(|message| Error::new(ErrorKind::Syntax, &source.name, message))?;
    let (mut options, from) = (options.clone(), &stored.description);
    for (amount, origin) in [
        (&mut options.reads, &from.reads),
        (&mut options.writes, &from.writes),
        (&mut options.storage, &from.storage),
    ] {
        // To name the attribute that was stored again changes nothing.
        if let (Origin::Attribute { name, .. }, None) = (origin, &sites) {
            amount.attribute.take_if(|x| x.eq_ignore_ascii_case(name));
        }
    }
    reapply(stored, &source.name, sites, &options)
}

pub(crate) fn read_topology(source: &Source, options: &ReadOptions) -> Result<Topology, Error> {
    let Loaded {
        network,
        mut assumptions,
        ..
    } = read(source, None, options)?;
    assumptions.retain(|assumption| assumption.kind == AssumptionKind::Components);
    let links = network.graph().links().map(|x| Link::new(x.a, x.b, 1));
    Ok(Topology {
        graph: Graph::new(network.site_count(), links).expect("these links made a graph before"),
        names: network.names().clone(),
        format: Format::Prepared,
        assumptions,
    })
}
