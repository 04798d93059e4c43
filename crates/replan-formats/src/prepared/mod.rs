//! The binary form of a network that `replan prepare` writes.

mod container;
#[cfg(test)]
mod tests;
mod v1;
mod v1_1;

use std::borrow::Cow;

use replan_treewidth::TreeDecomposition;

pub(crate) use self::container::MAGIC;
use self::v1::Content;
use self::v1_1::Addition;
use crate::parts::unweighted;
use crate::reapply::reapply;
use crate::resolve::POINTS_ARE_NO_GRAPH;
use crate::{
    AssumptionKind, Attribute, Error, ErrorKind, Format, Loaded, Origin, ReadOptions, Source,
    Topology,
};

/// The bytes of a prepared file, which [`read`](crate::read) opens without parsing or guessing.
///
/// It holds the names, costs, attributes, coordinates and workload, the `decomposition`, and the distances if
/// the network has computed them and is small enough. Equal inputs give equal bytes.
pub fn to_prepared(loaded: &Loaded, decomposition: Option<&TreeDecomposition>) -> Vec<u8> {
    container::pack(&(Content::of(loaded, decomposition), Addition::of(loaded)))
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
        .and_then(|(minor, payload)| match minor {
            0 => Ok((container::decode(payload)?, Addition::default())),
            _ => container::decode(payload),
        })
        .and_then(|(content, addition)| {
            checked(content, &addition, &source.name).map_err(container::corrupt)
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

fn checked(
    content: Content<'_>,
    addition: &Addition<'_>,
    file: &str,
) -> Result<Loaded, Cow<'static, str>> {
    let mut parts = content.parts(addition.candidate_marks())?;
    addition.complete(&mut parts)?;
    let network = parts.build().map_err(|error| error.to_string())?;
    let mut loaded = content.into_loaded(network, file)?;
    loaded.workload.policy = addition.policy()?.unwrap_or(loaded.workload.policy);
    let description = &mut loaded.description;
    description.latencies = (addition.latencies.as_ref().map(|x| x.0.origin(file))).transpose()?;
    if !addition.attributes.is_empty() {
        let described = addition.attributes.iter().map(|(name, values)| Attribute {
            name: (*name).to_owned(),
            count: values.iter().filter(|value| !value.is_empty()).count(),
        });
        description.site_attributes = described.collect();
    }
    Ok(loaded)
}

pub(crate) fn read_topology(source: &Source, options: &ReadOptions) -> Result<Topology, Error> {
    let Loaded {
        network,
        mut assumptions,
        ..
    } = read(source, None, options)?;
    assumptions.retain(|assumption| assumption.kind == AssumptionKind::Components);
    if network.point_distance().is_some() {
        return Err(Error::new(
            ErrorKind::Value,
            &source.name,
            POINTS_ARE_NO_GRAPH,
        ));
    }
    Ok(Topology {
        graph: unweighted(&network),
        names: network.names().clone(),
        format: Format::Prepared,
        assumptions,
    })
}
