//! Applying options to a network that was read earlier and stored.

use replan_model::{Decimal, Network, PointDistance};

use crate::assumption::Notes;
use crate::draft::Attributes;
use crate::finder::find_attribute;
use crate::parse::sites::Known;
use crate::parse::transcribe::decode;
use crate::parts::{Parts, candidate_marks, unweighted};
use crate::resolve::workload::{self, Resolved};
use crate::resolve::{Sites, account, attributes};
use crate::selection::Selection;
use crate::source::Role;
use crate::text::Text;
use crate::{
    AssumptionKind, Error, ErrorKind, Format, Latency, Lengths, Loaded, Origin, ReadOptions, Round,
    Routing, Source, parse,
};

/// Gives `stored`, which came from `file`, the workload that `sites` and `options` would have given
/// the original. Options that need the original's links are refused.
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
    let mut notes = Notes::default();
    notes.list = assumptions;
    let names = network.names();
    let selection = match options.largest_component && network.point_distance().is_none() {
        true => Selection::largest_component(&unweighted(&network), names, &mut notes),
        false => Selection::default(),
    };
    let decoded = sites
        .map(|sites| decode(sites.unpacked()?, Role::Table, options, &mut notes))
        .transpose()?;
    let known = Known {
        names,
        by_id: &|_| None,
        takes_places: false,
        has_namesakes: network.candidates().is_some(),
    };
    let table = (decoded.as_ref())
        .map(|table| parse::sites::read(table.text(), &known, options, &mut notes));
    let table = table.transpose()?.map(|(table, _)| table);
    let named = named_attributes(&network, file, options)?;
    let layers: Vec<_> = [&named].into_iter().chain(&table).collect();
    let is_candidate = candidate_marks(&network);
    description
        .site_attributes
        .extend(table.iter().flat_map(Attributes::describe));

    // The workload's assumptions are made afresh.
    use AssumptionKind::{Reads, Storage, Writes};
    notes
        .list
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
        is_candidate: is_candidate.as_deref(),
        options,
    };
    let (mut new_workload, own, origins) =
        workload::combine(workload::resolve(sites, Some(earlier), &mut notes)?);
    account::of_sites(
        Sites {
            layers: &layers[1..],
            ..sites
        },
        &origins,
        &mut notes,
    )?;
    let changed = attributes::texts(sites, network.attributes(), &mut notes)?;
    [description.reads, description.writes, description.storage] = origins;
    new_workload.policy = options.write_policy.unwrap_or(workload.policy);

    let hops = options.lengths == Lengths::Hops;
    if hops {
        description.lengths = Origin::Hops;
        notes.list.retain(|note| {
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
    let network = changed.into_iter().fold(network, Network::with_attribute);
    account::note_lookalike_values(network.attributes(), options, &mut notes);
    let assumptions;
    (assumptions, description.parts) = notes.close(options);
    Ok(Loaded {
        network,
        workload: new_workload,
        replica_count,
        assumptions,
        description,
        decomposition: decomposition.filter(|_| keeps_all),
        own,
    })
}

/// The stored attributes that the options name as reads, writes or storage prices.
fn named_attributes<'f>(
    network: &Network,
    file: &'f str,
    options: &ReadOptions,
) -> Result<Attributes<'f>, Error> {
    let mut layer = Attributes::new(Text {
        name: file,
        body: "",
    });
    let names = [&options.reads, &options.writes, &options.storage].map(|x| x.attribute.as_ref());
    for attribute in names
        .into_iter()
        .flatten()
        .filter_map(|name| find_attribute(network, name).ok())
    {
        for site in network.sites() {
            layer.set(
                attribute.name(),
                site.index(),
                attribute.value(site).unwrap_or_default(),
                0,
            )?;
        }
    }
    Ok(layer)
}

fn check_applicable(stored: &Loaded, file: &str, options: &ReadOptions) -> Result<(), Error> {
    let same_lengths = match (&options.lengths, &stored.description.lengths) {
        (Lengths::Auto, _) => true,
        (Lengths::Hops, _) => stored.network.point_distance().is_none(),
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
    let same_routing =
        (options.routing).is_none_or(|x| (x == Routing::Shortest) == stored.network.is_routed());
    let same_latency = match (&options.latency, &stored.description.latencies) {
        (Some(Latency::Attribute(wanted)), Some(Origin::Attribute { name, .. })) => {
            wanted.eq_ignore_ascii_case(name)
        }
        (wanted, _) => wanted.is_none(),
    };
    let same_rounding = matches!(
        (options.round, stored.network.point_distance()),
        (None, _)
            | (Some(Round::Down), Some(PointDistance::Down))
            | (Some(Round::Nearest), Some(PointDistance::Nearest))
    );
    let settled = [
        ("`routing`", !same_routing),
        ("`latency`", !same_latency),
        ("`round`", !same_rounding),
        (
            "`format`",
            options
                .format
                .is_some_and(|format| format != Format::Prepared),
        ),
        ("`lengths`", !same_lengths),
        ("`missing_length`", options.missing_length.is_some()),
        (
            "`coordinates`",
            options.coordinates.is_some() && options.coordinates != system,
        ),
        ("`ends`", options.ends.is_some()),
        ("`transpose`", options.transpose),
        ("`clients`", options.clients.is_some()),
        ("`zeros`", options.zeros.is_some()),
        ("`parallel`", options.parallel.is_some()),
        ("`directions`", options.directions.is_some()),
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
    let mut parts = Parts::of(network, selection);
    for (from, to, length) in parts.links.list.iter_mut().filter(|_| hops) {
        *length = if from == to {
            Decimal::ZERO
        } else {
            Decimal::ONE
        };
    }
    parts.build()
}
