//! Applying every rule to a draft, in order.

use replan_graph::{Names, SiteId};
use replan_model::{Coordinates, Decimal, Workload};

use super::latency::LatencyTable;
use super::{Sites, account, attributes, costs, workload};
use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::parse::sites::Known;
use crate::parts::Parts;
use crate::selection::Selection;
use crate::text::Decoded;
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Description, Error, ErrorKind, Format, Latency, ReadOptions, parse};

/// With fewer sites, a second thread costs more than it saves.
const PARALLEL_FROM: usize = 20_000;

/// A [`Loaded`](crate::Loaded) whose network is yet to be built.
pub(crate) struct Resolved {
    pub parts: Parts,
    pub workload: Workload,
    pub own: [Vec<bool>; 3],
    pub replica_count: Option<usize>,
    pub description: Description,
}

pub(crate) fn apply_rules(
    format: Format,
    mut draft: Draft<'_>,
    clients: Option<Draft<'_>>,
    table: Option<&Decoded>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Resolved, Error> {
    let costs = costs::kind(&mut draft, options)?;
    if clients.is_some() && draft.shape != Shape::Points {
        let message = "`clients` needs a network of points, which are then the candidates";
        return Err(Error::new(ErrorKind::Value, draft.text.name, message));
    }
    let first_candidate = match draft.shape {
        Shape::Rectangle { clients } => Some(clients),
        _ => clients.as_ref().map(|clients| clients.ids.len()),
    };
    let clients = clients.map(|clients| {
        draft.follow(clients.ids);
        clients.site_attributes
    });
    let (own_sites, links_in_file) = (draft.ids.len(), draft.links.len());
    let labelled = draft.labelled_names(clients.as_ref());
    labelled
        .iter()
        .for_each(|names| note_shadowed_labels(&draft, names, notes));
    let known = Known {
        names: labelled.as_ref().unwrap_or(&draft.ids.names),
        by_id: &|id| draft.ids.get(id),
        takes_places: draft.shape == Shape::Points,
        has_namesakes: first_candidate.is_some(),
    };
    let table = table.map(|table| parse::sites::read(table.text(), &known, options, notes));
    let (table, further_clients) = table.transpose()?.unzip();
    let mut names = labelled.unwrap_or_else(|| std::mem::take(&mut draft.ids.names));
    for client in further_clients.iter().flatten() {
        names.push(client, None);
    }
    let sites_in_file = names.len();
    let first_candidate = first_candidate.or((names.len() > own_sites).then_some(0));
    let is_candidate = marked_candidates(&draft, names.len()).or_else(|| {
        let range = first_candidate?..own_sites;
        Some((0..names.len()).map(|site| range.contains(&site)).collect())
    });

    let latency_table = match &options.latency {
        Some(Latency::Table(source)) => Some({
            let are_apart = is_candidate.is_some()
                && (0..own_sites).any(|site| names.namesake(SiteId::new(site)).is_some());
            LatencyTable::read(source, options, are_apart, notes)?
        }),
        _ => None,
    };
    if let (Shape::Points, Some(latencies)) = (draft.shape, &latency_table) {
        latencies.link_points(&mut draft, &names);
    }
    let selection = match options.largest_component && draft.shape != Shape::Points {
        true => Selection::largest_component(&draft.graph_of(names.len())?, &names, notes),
        false => Selection::default(),
    };
    let layers: Vec<_> = [&draft.site_attributes]
        .into_iter()
        .chain(&clients)
        .chain(&table)
        .collect();
    let sites = Sites {
        file: draft.text.name,
        names: &names,
        selection: &selection,
        layers: &layers,
        is_candidate: is_candidate.as_deref(),
        options,
    };
    let (measured, amounts) = notes.side_by_side(
        names.len() >= PARALLEL_FROM,
        |notes| {
            let measured = costs::measure(&draft, (format, costs), sites, notes)?;
            Ok((measured, attributes::texts(sites, [].iter(), notes)?))
        },
        |notes| workload::resolve(sites, None, notes),
    );
    let (mut measured, attributes) = measured?;
    let (mut workload, own, origins) = workload::combine(amounts?);
    workload.policy = (options.write_policy.or(draft.write_policy)).unwrap_or_default();

    if let Some(count) = draft.replica_count {
        let message =
            format!("the file gives `exactly` {count}; `min`, `max` or `exactly` changes that");
        notes.add(AssumptionKind::ReplicaCount, message);
    }
    let request_sizes = request_sizes(&draft, sites, notes)?;
    account::of_links(&draft, format, &measured.lengths, sites, notes);
    account::of_sites(sites, &origins, notes)?;
    account::note_lookalike_values(attributes.iter(), options, notes);
    let [reads, writes, storage] = origins;
    let names = selection.filter_names(names);
    if let Some(table) = latency_table {
        table.apply(&mut measured.links, &names, costs, options)?;
        measured.latencies = Some(table.origin);
    }
    Ok(Resolved {
        description: Description {
            format,
            sites_in_file,
            links_in_file,
            site_attributes: layers.iter().flat_map(|layer| layer.describe()).collect(),
            link_attributes: draft.link_attributes.describe().collect(),
            parts: Vec::new(),
            lengths: measured.lengths,
            latencies: measured.latencies,
            reads,
            writes,
            storage,
        },
        parts: Parts {
            names,
            costs,
            links: measured.links,
            coordinates: (measured.coordinates)
                .map(|all| Coordinates::new(all.system, selection.filter(all.points))),
            attributes,
            is_candidate: is_candidate.map(|marks| selection.filter(marks)),
            request_sizes,
        },
        workload,
        own,
        replica_count: draft.replica_count,
    })
}

/// An id wins over a label wherever a site is named, which surprises those who see only the labels.
fn note_shadowed_labels(draft: &Draft<'_>, names: &Names, notes: &mut Notes) {
    let mut shadowed = Touched::default();
    let labels = (0..names.len()).filter_map(|site| names.label(SiteId::new(site)));
    for label in labels.filter(|label| draft.ids.get(label).is_some()) {
        shadowed.add(|| quoted(label));
    }
    if let Some(which) = shadowed.describe("name") {
        let message = format!(
            "{which}: one site's label and another's id; wherever a site is named, the id counts"
        );
        notes.add(AssumptionKind::Layout, message);
    }
}

/// Whether each of so many sites can hold a replica, if the file marks those that can.
fn marked_candidates(draft: &Draft<'_>, count: usize) -> Option<Vec<bool>> {
    let (attributes, mut marks) = (&draft.site_attributes, vec![false; count]);
    let column = attributes.find(draft.candidate_marks.as_ref()?)?;
    attributes.mark(column, "candidates");
    (attributes.cells(column))
        .for_each(|cell| marks[cell.row] = cell.text.eq_ignore_ascii_case("true"));
    Some(marks)
}

fn request_sizes(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    notes: &mut Notes,
) -> Result<Option<Vec<Decimal>>, Error> {
    let attributes = &draft.site_attributes;
    let Some(column) = draft
        .request_size
        .as_ref()
        .and_then(|name| attributes.find(name))
    else {
        return Ok(None);
    };
    let sizes = sites.amounts(attributes, column, "request sizes", notes)?;
    let sizes = sizes.into_iter().map(|size| size.unwrap_or(Decimal::ONE));
    Ok(Some(sites.selection.filter(sizes.collect())))
}
