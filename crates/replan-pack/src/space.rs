//! What the objects share.
//!
//! A *resource* is a site's space or, last of all, the size that may be moved. Sizes are counted in
//! whole *units*, so that what fits is decided exactly.

use replan::{Decimal, SiteId};

use crate::{Catalogue, PackError};

/// The limits that all objects of a catalogue share.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Space {
    /// By site: the most that the sizes of its objects add up to; `None` for no limit.
    pub sites: Vec<Option<Decimal>>,
    /// The most that the sizes of all replicas add up to that are not among their object's current ones.
    pub max_moved: Option<Decimal>,
}

impl Space {
    /// So much space at each site, in their order.
    pub fn new(sites: impl IntoIterator<Item: Into<Option<Decimal>>>) -> Self {
        Self {
            sites: sites.into_iter().map(Into::into).collect(),
            max_moved: None,
        }
    }

    /// The same space at each of `site_count` sites.
    pub fn uniform(site_count: usize, space: Decimal) -> Self {
        Self::new(vec![space; site_count])
    }

    /// Sets [`max_moved`](Self::max_moved).
    pub fn with_max_moved(mut self, size: Decimal) -> Self {
        self.max_moved = Some(size);
        self
    }
}

/// The sizes and the limits in units.
pub(crate) struct Resources {
    /// A unit is ten to this power.
    pub exponent: i32,
    /// By object.
    pub sizes: Vec<i128>,
    /// By resource: its limit as given, unless it has none that could be reached.
    pub given: Vec<Option<Decimal>>,
    /// By resource: how much of that the sizes can fill, as all are multiples of one number.
    pub usable: Vec<i128>,
}

impl Resources {
    pub fn new(catalogue: &Catalogue, space: &Space) -> Result<Self, PackError> {
        let (sites, given) = (catalogue.network().site_count(), space.sites.len());
        if given != sites {
            let fault = format!("there are {given} values of space for {sites} sites");
            return Err(PackError::Invalid(fault));
        }
        let sizes = || catalogue.items.iter().map(|item| item.size);
        let exponents = sizes()
            .filter(|size| !size.is_zero())
            .map(Decimal::exponent);
        let exponent = exponents.min().unwrap_or(0);
        let units = |size: Decimal| size.floor_units(exponent).min(i128::MAX as u128) as i128;
        let sizes: Vec<i128> = sizes().map(units).collect();
        let total = sizes.iter().copied().fold(0, i128::saturating_add);
        let Some(most_moved) = total.checked_mul(sites as i128).filter(|it| it >> 120 == 0) else {
            let fault = "the sizes span more digits than exact arithmetic can hold";
            return Err(PackError::Invalid(fault.into()));
        };
        let step = sizes.iter().copied().fold(0, common_divisor).max(1);
        let limits = space.sites.iter().map(|&limit| (limit, total));
        let (given, usable) = (limits.chain([(space.max_moved, most_moved)]))
            .map(|(limit, most)| {
                let limit = limit.filter(|&limit| units(limit) < most);
                (limit, limit.map_or(most, |it| units(it) / step * step))
            })
            .unzip();
        Ok(Self {
            exponent,
            sizes,
            given,
            usable,
        })
    }

    /// The number of the resource that is the size moved, which is also the number of sites.
    pub fn moved(&self) -> usize {
        self.usable.len() - 1
    }

    pub fn value(&self, units: i128) -> Decimal {
        Decimal::from_units(units as u128, self.exponent)
    }

    /// The limits as given, in units.
    pub fn limits(&self) -> Vec<f64> {
        let unit = 10f64.powi(self.exponent);
        let both = self.given.iter().zip(&self.usable);
        both.map(|(given, &most)| given.map_or(most as f64, |it| it.to_f64() / unit))
            .collect()
    }

    /// What `object` has no room for even when it is alone.
    pub fn bars(&self, object: usize) -> Bars {
        Bars::new(self.sizes[object], &self.usable)
    }
}

fn common_divisor(mut a: i128, mut b: i128) -> i128 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}

/// What there is no room for, of one object. The default bars nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bars {
    /// In ascending order.
    pub sites: Vec<SiteId>,
    /// The most replicas that may be new.
    pub most_added: Option<usize>,
}

impl Bars {
    /// For an object of `size`, where each resource has so much `room`.
    pub fn new(size: i128, room: &[i128]) -> Self {
        let (sites, moved) = (&room[..room.len() - 1], room[room.len() - 1]);
        if size == 0 {
            return Self::default();
        }
        let full = (0..sites.len()).filter(|&site| sites[site] < size);
        let binds = moved < size * sites.len() as i128;
        Self {
            sites: full.map(SiteId::new).collect(),
            most_added: binds.then(|| (moved.max(0) / size) as usize),
        }
    }

    pub fn allow(&self, replicas: &[SiteId], added: usize) -> bool {
        self.most_added.is_none_or(|most| added <= most)
            && (replicas.iter()).all(|site| self.sites.binary_search(site).is_err())
    }
}
