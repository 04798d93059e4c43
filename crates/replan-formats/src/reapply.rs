//! Applying options to a network that was read earlier and stored.

use replan_model::{Coordinates, Decimal, Network};

use crate::assumption::Notes;
use crate::resolve::workload::{self, Resolved};
use crate::resolve::{Selection, Sites};
use crate::text::Decoded;
use crate::{
    AssumptionKind, Error, ErrorKind, Format, Lengths, Loaded, Origin, ReadOptions, Source, parse,
};

/// Gives `stored`, which came from `file`, the workload that `sites` and `options` would have given
/// the original. Options that need the original's attributes are refused.
pub(crate) fn reapply(
    stored: Loaded,
    file: &str,
    sites: Option<Source>,
    options: &ReadOptions,
) -> Result<Loaded, Error> {
    check_applicable(&stored, file, options)?;
    let Loaded {
        network,
        workload,
        replica_count,
        assumptions,
        mut description,
        decomposition,
        own,
    } = stored;
    let mut notes = Notes(assumptions);
    let names = network.names();
    let selection = match options.largest_component {
        true => Selection::largest_component(network.graph(), names, &mut notes),
        false => Selection::default(),
    };
    let decoded = sites
        .map(|sites| Decoded::new(sites.unpacked()?, options, &mut notes))
        .transpose()?;
    let table = (decoded.as_ref())
        .map(|table| parse::sites::read(table.text(), names, |_| None, &mut notes));
    let table = table.transpose()?;
    let layers: Vec<_> = table.iter().collect();
    description
        .site_attributes
        .extend(layers.iter().flat_map(|layer| layer.describe()));

    // The workload's assumptions are made afresh.
    use AssumptionKind::{Reads, Storage, Writes};
    notes
        .0
        .retain(|note| !matches!(note.kind, Reads | Writes | Storage));
    let [own_reads, own_writes, own_storage] = own;
    let earlier = [
        (workload.reads, own_reads, description.reads),
        (workload.writes, own_writes, description.writes),
        (workload.storage, own_storage, description.storage),
    ];
    let earlier = earlier.map(|(values, own, origin)| Resolved {
        values,
        own,
        origin,
    });
    let sites = Sites {
        file,
        names,
        selection: &selection,
        layers: &layers,
        options,
    };
    let (mut new_workload, own, origins) =
        workload::combine(workload::resolve(sites, Some(earlier), &mut notes)?);
    [description.reads, description.writes, description.storage] = origins;
    new_workload.policy = options.write_policy.unwrap_or(workload.policy);

    let hops = options.lengths == Lengths::Hops;
    if hops {
        description.lengths = Origin::Hops;
        notes.0.retain(|note| {
            !matches!(
                note.kind,
                AssumptionKind::Lengths | AssumptionKind::Coordinates
            )
        });
    }
    let keeps_all = new_workload.reads.len() == network.site_count();
    let network = match hops || !keeps_all {
        true => rebuild(&network, &selection, hops)
            .map_err(|error| Error::new(ErrorKind::Limit, file, error))?,
        false => network,
    };
    Ok(Loaded {
        network,
        workload: new_workload,
        replica_count,
        assumptions: notes.0,
        description,
        decomposition: decomposition.filter(|_| keeps_all),
        own,
    })
}

fn check_applicable(stored: &Loaded, file: &str, options: &ReadOptions) -> Result<(), Error> {
    let same_lengths = match (&options.lengths, &stored.description.lengths) {
        (Lengths::Auto | Lengths::Hops, _) => true,
        (Lengths::Attribute(wanted), Origin::Attribute { name, .. }) => {
            wanted.eq_ignore_ascii_case(name)
        }
        (Lengths::Coordinates, origin) => {
            matches!(origin, Origin::GreatCircles | Origin::StraightLines)
        }
        _ => false,
    };
    let system = stored
        .network
        .coordinates()
        .map(|coordinates| coordinates.system);
    let settled = [
        (
            "--format",
            options
                .format
                .is_some_and(|format| format != Format::Prepared),
        ),
        ("--length", !same_lengths),
        ("--missing-length", options.missing_length.is_some()),
        (
            "--coordinates",
            options.coordinates.is_some() && options.coordinates != system,
        ),
        ("--parallel", options.parallel.is_some()),
        ("--directions", options.directions.is_some()),
    ];
    match settled.iter().find(|(_, given)| *given) {
        None => Ok(()),
        Some((flag, _)) => {
            let message = format!(
                "{flag} cannot change a prepared network; give it to `replan prepare` with the original"
            );
            Err(Error::new(ErrorKind::Value, file, message))
        }
    }
}

fn rebuild(
    network: &Network,
    selection: &Selection,
    hops: bool,
) -> Result<Network, replan_model::ProblemError> {
    let links = network.links().iter().filter_map(|&(a, b, length)| {
        let length = if hops { Decimal::ONE } else { length };
        Some((selection.renumber(a)?, selection.renumber(b)?, length))
    });
    let rebuilt = Network::new(
        selection.filter_names(network.names().clone()),
        links.collect(),
    )?;
    Ok(match network.coordinates() {
        Some(all) => rebuilt.with_coordinates(Coordinates::new(
            all.system,
            selection.filter(all.points.clone()),
        )),
        None => rebuilt,
    })
}
