//! A table of final costs, indexed by site. It holds only the pairs that are given.

use std::sync::Arc;

use replan_graph::SiteId;

use super::lengths::Source;
use super::{Extent, GivenLink, Lengths, ScaledLengths};
use crate::units::{Column, Rounding, coarsest_needed, power_of_ten};

/// Stands for the link from a site to itself where none is given. It is past the end of any list.
const FREE: u32 = u32::MAX;

/// A site that another can exchange data with, and the links that price each direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub other: SiteId,
    pub there: u32,
    pub back: u32,
}

#[derive(Debug)]
pub(crate) struct Pairs {
    pub extent: Extent,
    /// Each site's pairs, in the order of the other site.
    pairs: Vec<Vec<Pair>>,
}

impl Pairs {
    pub fn new(site_count: usize, links: &[GivenLink]) -> Self {
        let alone = |other| Pair {
            other,
            there: FREE,
            back: FREE,
        };
        let mut pairs: Vec<Vec<Pair>> = (0..site_count)
            .map(|site| vec![alone(SiteId::new(site))])
            .collect();
        for (link, &(a, b, _)) in (0..).zip(links) {
            let (mut there, mut back) = (alone(b), alone(a));
            (there.there, back.back) = (link, link);
            pairs[a.index()].push(there);
            pairs[b.index()].push(back);
        }
        let length = |link: u32| links.get(link as usize).map(|link| link.2);
        let shorter = |a: u32, b: u32| match (length(a), length(b)) {
            (Some(first), Some(second)) if first <= second => a,
            (Some(_), None) => a,
            _ => b,
        };
        let mut is_directed = false;
        for row in &mut pairs {
            row.sort_by_key(|pair| pair.other);
            row.dedup_by(|next, kept| {
                let is_repeat = next.other == kept.other;
                if is_repeat {
                    kept.there = shorter(kept.there, next.there);
                    kept.back = shorter(kept.back, next.back);
                }
                is_repeat
            });
            row.shrink_to_fit();
            for pair in row {
                if pair.there == FREE || pair.back == FREE {
                    pair.there = pair.there.min(pair.back);
                    pair.back = pair.there;
                }
                is_directed |= length(pair.there) != length(pair.back);
            }
        }
        let column = Column::of(links.iter().map(|link| link.2));
        let extent = Extent {
            // With room for the extra digit that the mean of two directions takes.
            finest: (column.finest.unwrap_or(0)).max(coarsest_needed(10.0 * column.largest)),
            longest: column.largest,
            span: column.largest * site_count as f64 / 2.0,
            typical: column.mean(),
            is_directed,
        };
        Self { extent, pairs }
    }

    pub fn of(&self, site: SiteId) -> &[Pair] {
        &self.pairs[site.index()]
    }

    pub(super) fn count(&self) -> usize {
        self.pairs.len()
    }

    pub fn is_complete(&self) -> bool {
        self.pairs.iter().all(|row| row.len() == self.pairs.len())
    }

    pub fn scaled(self: &Arc<Self>, links: &[GivenLink], exponent: i32) -> ScaledLengths {
        let mut rounding = Rounding::default();
        let lengths = (links.iter().map(|link| rounding.units(link.2, exponent, 0))).collect();
        // A distance is one link, and not a sum of them.
        rounding.absolute = rounding.absolute.min(power_of_ten(exponent) / 2.0);
        ScaledLengths {
            lengths: Lengths(Source::Pairs(Arc::clone(self), lengths)),
            exponent,
            rounding,
        }
    }
}
