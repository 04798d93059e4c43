//! What it costs to send data between the sites: over routes, by pairs as given, or between points.

use replan_model::{Coordinates, Decimal, PointDistance};

use super::merge::Merge;
use super::{Sites, coordinates, doubts, length_column, lengths};
use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::parts::{Costs, Links};
use crate::{
    AssumptionKind, Error, ErrorKind, Format, Latency, Lengths, Origin, ReadOption, ReadOptions,
    Round, Routing,
};

/// The costs of a network, in the numbering of the sites that are kept.
pub(crate) struct Measured {
    pub links: Links,
    /// These are of all the sites in the file.
    pub coordinates: Option<Coordinates>,
    pub lengths: Origin,
    pub latencies: Option<Origin>,
}

/// Which kind of costs the file and the options come to. A rectangle that is routed is only links.
pub(crate) fn kind(draft: &mut Draft<'_>, options: &ReadOptions) -> Result<Costs, Error> {
    let refuse = |option, flag: &str| {
        let message = format!("points have no links, so {flag} cannot apply to them");
        Err(Error::new(ErrorKind::Value, draft.text.name, message).about(option))
    };
    if let Some(round) = options.round {
        draft.rounding = match round {
            Round::Down => PointDistance::Down,
            Round::Nearest => PointDistance::Nearest,
        };
    }
    Ok(match (draft.shape, options.routing) {
        (Shape::Points, Some(Routing::Shortest)) => {
            return refuse(ReadOption::Routing, "`routing` shortest");
        }
        (Shape::Points, _) => match (&options.lengths, &options.latency) {
            (Lengths::Hops, _) => return refuse(ReadOption::Lengths, "`Lengths::Hops`"),
            (Lengths::Attribute(_), _) => return refuse(ReadOption::Lengths, "`lengths`"),
            (_, Some(Latency::Attribute(_))) => {
                return refuse(ReadOption::Latency, "`latency` ATTRIBUTE");
            }
            (_, None) => Costs::Points(draft.rounding),
            _ if matches!(
                draft.rounding,
                PointDistance::TsplibAtt | PointDistance::TsplibGeo
            ) =>
            {
                return refuse(ReadOption::Latency, "`latency` without `round`");
            }
            _ => Costs::Pairs,
        },
        (Shape::Links, None) | (_, Some(Routing::Shortest)) => {
            draft.shape = Shape::Links;
            Costs::Routes
        }
        _ => Costs::Pairs,
    })
}

pub(crate) fn measure(
    draft: &Draft<'_>,
    (format, costs): (Format, Costs),
    sites: Sites<'_>,
    notes: &mut Notes,
) -> Result<Measured, Error> {
    match costs {
        Costs::Points(_) => between_points(draft, sites, notes),
        _ => of_links(draft, (format, costs), sites, notes),
    }
}

fn between_points(
    draft: &Draft<'_>,
    sites: Sites<'_>,
    notes: &mut Notes,
) -> Result<Measured, Error> {
    let coordinates = coordinates::of_points(sites, draft.coordinates, notes)?;
    Ok(Measured {
        links: Links::default(),
        lengths: Origin::measured_in(coordinates.system),
        coordinates: Some(coordinates),
        latencies: None,
    })
}

fn of_links(
    draft: &Draft<'_>,
    (format, costs): (Format, Costs),
    sites: Sites<'_>,
    notes: &mut Notes,
) -> Result<Measured, Error> {
    let options = sites.options;
    let latency = match &options.latency {
        Some(Latency::Attribute(name)) => {
            Some(length_column::named(draft, name, ReadOption::Latency)?)
        }
        None => draft
            .latency
            .as_ref()
            .and_then(|name| draft.link_attributes.find(name)),
        _ => None,
    };
    let column = length_column::choose(draft, &options.lengths, latency, notes)?;
    let given = lengths::from_memory(draft).filter(|_| options.lengths == Lengths::Auto);
    let has_numbers = column.is_some() || given.is_some();
    let is_measured = !has_numbers && options.lengths != Lengths::Hops && !draft.links.is_empty();
    let found = match draft.shape {
        Shape::Points => coordinates::of_points(sites, draft.coordinates, notes).map(Some),
        _ => coordinates::find(sites, draft.coordinates, is_measured, notes),
    };
    let coordinates = match found {
        // Coordinates that give no length only serve a drawing, which can do without them.
        Err(error) if has_numbers || options.lengths == Lengths::Hops => {
            let message = format!("coordinates are not used: {error}");
            notes.add(AssumptionKind::Coordinates, message);
            None
        }
        found => found?,
    };
    let (mut lengths, origin) = match (column, given) {
        (Some(column), _) => lengths::from_attribute(draft, sites, column, notes)?,
        (None, Some(given)) => given,
        (None, None) => lengths::without_attribute(draft, sites, coordinates.as_ref(), notes)?,
    };
    if !has_numbers {
        // Only a number in the file makes a site pay to reach itself.
        let loops = draft
            .links
            .iter()
            .zip(&mut lengths)
            .filter(|(link, _)| link.from == link.to);
        loops.for_each(|(_, length)| *length = Decimal::ZERO);
    }
    if options.round.is_some() && !matches!(origin, Origin::GreatCircles | Origin::StraightLines) {
        let message = "`round` is not used: the lengths are not computed from coordinates";
        notes.add(AssumptionKind::Lengths, message);
    }
    let latencies = latency.map(|column| lengths::latencies(draft, sites, column, notes));
    let (latencies, latency_origin) = latencies.transpose()?.unzip();
    let merge = Merge {
        format,
        costs,
        lengths: &lengths,
        latencies: latencies.as_deref(),
    };
    let links = merge.links(draft, sites, notes);
    if let Origin::Attribute { name, .. } = &origin {
        let (lengths, merged) = ((name.as_str(), &lengths[..]), &links);
        doubts::Table {
            draft,
            format,
            costs,
            lengths,
            merged,
            sites,
        }
        .note(notes);
    }
    Ok(Measured {
        links,
        coordinates,
        lengths: origin,
        latencies: latency_origin,
    })
}
