//! Lower envelopes in one dimension, in exact arithmetic.

use replan_graph::Length;
use replan_model::Cost;

use super::context::value;
use crate::trace::Trace;

/// A solution of a branch whose site is served from outside: at distance `d` it costs `cost + load·d`.
///
/// Segments of one count, in ascending order of `until`, form a function of `d`. A segment keeps the
/// distance limits at every `d` up to `until`, so the next may stand in for one that is dropped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub cost: Cost,
    pub load: Cost,
    pub until: Length,
    pub count: u32,
    pub trace: Trace,
}

/// A solution of a branch that serves its site from `offset` away: with a load `l` from outside it
/// costs `cost + l·offset`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub cost: Cost,
    pub offset: Length,
    pub count: u32,
    pub trace: Trace,
}

impl Segment {
    #[inline]
    fn above(&self, other: &Self, distance: Length) -> i128 {
        value(self.cost - other.cost, self.load - other.load, distance)
    }
}

/// Appends the minimum of two functions to `out`.
pub(super) fn minimum(mut a: &[Segment], mut b: &[Segment], out: &mut Vec<Segment>) {
    let start = out.len();
    let mut push = |segment: &Segment, until| {
        let same = |last: &Segment| (last.cost, last.load) == (segment.cost, segment.load);
        if out[start..].last().is_some_and(same) {
            out.pop();
        }
        out.push(Segment { until, ..*segment });
    };
    let mut from = 0;
    while let ([x, ..], [y, ..]) = (a, b) {
        let until = x.until.min(y.until);
        let (first, last) = (x.above(y, from), x.above(y, until));
        if first <= 0 && last <= 0 {
            push(x, until);
        } else if first >= 0 && last >= 0 {
            push(y, until);
        } else {
            let (steep, flat) = if first < 0 { (x, y) } else { (y, x) };
            push(steep, (flat.cost - steep.cost) / (steep.load - flat.load));
            push(flat, until);
        }
        from = until + 1;
        a = &a[usize::from(x.until == until)..];
        b = &b[usize::from(y.until == until)..];
    }
    a.iter().chain(b).for_each(|rest| push(rest, rest.until));
}

/// Whether `segment`, somewhere from the distance `from` on, comes within `slack` of the function `best`.
pub(super) fn comes_within(
    segment: &Segment,
    mut from: Length,
    best: &[Segment],
    slack: Cost,
) -> bool {
    for rival in &best[best.partition_point(|rival| rival.until < from)..] {
        let until = rival.until.min(segment.until);
        if segment.above(rival, from).min(segment.above(rival, until)) <= slack.into() {
            return true;
        }
        if until == segment.until {
            break;
        }
        from = until + 1;
    }
    false
}

/// The loads that the outside can send to a branch's offers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loads {
    /// This or any more.
    pub floor: Cost,
    /// Or exactly this, which is no more than `floor`.
    pub alone: Cost,
    /// Whether the outside may also limit the offset. The cost is then not concave in it, so an offer
    /// gives way only to a nearer one and never to a chord.
    pub limited: bool,
}

impl Offer {
    #[inline]
    fn at(&self, load: Cost) -> i128 {
        value(self.cost, load, self.offset)
    }

    /// Whether `self`, less `slack`, is below, on or above the chord from `near` to `far`.
    #[inline]
    fn against_chord(&self, slack: Cost, near: &Self, far: &Self) -> std::cmp::Ordering {
        let times = |cost: Cost, length: Length| i128::from(cost) * i128::from(length);
        let rise = times(self.cost - near.cost - slack, far.offset - near.offset);
        rise.cmp(&times(far.cost - near.cost, self.offset - near.offset))
    }
}

/// Appends the offers that are best for some load. They ascend by offset and then by cost.
/// Returns where those end that are best for a load from the floor up.
pub(super) fn best_offers(offers: &[Offer], loads: Loads, out: &mut Vec<Offer>) -> usize {
    let start = out.len();
    let load = if loads.limited {
        loads.alone
    } else {
        loads.floor
    };
    for offer in offers {
        if out[start..]
            .last()
            .is_some_and(|last| last.at(load) <= offer.at(load))
        {
            continue;
        }
        while let [.., near, middle] = &out[start..]
            && !loads.limited
            && middle.against_chord(0, near, offer).is_ge()
        {
            out.pop();
        }
        out.push(*offer);
    }
    let end = out.len();
    if loads.alone < load
        && let Some(best) = offers.iter().min_by_key(|offer| offer.at(loads.alone))
        && best.offset > out[end - 1].offset
    {
        out.push(*best);
    }
    end
}

/// Whether `offer` comes within `slack` of the best for some load. `best` and `end` come from
/// [`best_offers`] on a list that includes it.
pub(super) fn is_near_best(
    offer: &Offer,
    best: &[Offer],
    end: usize,
    loads: Loads,
    slack: Cost,
) -> bool {
    let close = |rival: &Offer, load| offer.at(load) - rival.at(load) <= slack.into();
    let nearer = best[..end].partition_point(|rival| rival.offset <= offer.offset) - 1;
    if loads.limited {
        return close(&best[nearer], loads.alone);
    }
    close(&best[best.len() - 1], loads.alone)
        || match &best[nearer..end] {
            [near, far, ..] => offer.against_chord(slack, near, far).is_le(),
            _ => close(&best[nearer], loads.floor),
        }
}
