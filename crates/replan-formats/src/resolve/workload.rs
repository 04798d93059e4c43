//! Each site's reads, writes and storage price.

use replan_model::{Decimal, Workload};

use super::Sites;
use crate::assumption::Notes;
use crate::draft::{Attributes, ColumnId, Reading};
use crate::synonyms::{READS, STORAGE, Synonyms, WRITES, folded};
use crate::wording::{Touched, quoted};
use crate::{Amount, AssumptionKind, Error, ErrorKind, Origin};

struct Quantity {
    name: &'static str,
    flag: &'static str,
    synonyms: &'static Synonyms,
    kind: AssumptionKind,
    /// The value when no site has one.
    default: Decimal,
    /// The value of a site that has none while others do; `None` makes that an error.
    missing: Option<Decimal>,
}

const QUANTITIES: [Quantity; 3] = [
    Quantity {
        name: "reads",
        flag: "--reads",
        synonyms: &READS,
        kind: AssumptionKind::Reads,
        default: Decimal::ONE,
        missing: Some(Decimal::ZERO),
    },
    Quantity {
        name: "writes",
        flag: "--writes",
        synonyms: &WRITES,
        kind: AssumptionKind::Writes,
        default: Decimal::ZERO,
        missing: Some(Decimal::ZERO),
    },
    Quantity {
        name: "storage price",
        flag: "--storage",
        synonyms: &STORAGE,
        kind: AssumptionKind::Storage,
        default: Decimal::ZERO,
        missing: None,
    },
];

/// One quantity at every site that is kept.
pub(crate) struct Resolved {
    pub values: Vec<Decimal>,
    /// Whether each value is the site's own, rather than filled in.
    pub own: Vec<bool>,
    pub origin: Origin,
}

/// Reads, writes and storage prices as one workload, with which values are own and their origins.
pub(crate) fn combine(resolved: [Resolved; 3]) -> (Workload, [Vec<bool>; 3], [Origin; 3]) {
    let [r, w, s] = resolved;
    let workload = Workload::new(r.values, w.values, s.values);
    (
        workload,
        [r.own, w.own, s.own],
        [r.origin, w.origin, s.origin],
    )
}

/// Reads, writes and storage prices. `earlier` holds what a prepared file had for every site.
pub(crate) fn resolve(
    sites: Sites<'_>,
    earlier: Option<[Resolved; 3]>,
    notes: &mut Notes,
) -> Result<[Resolved; 3], Error> {
    let [reads, writes, storage] = earlier.map_or([None, None, None], |all| all.map(Some));
    let options = sites.options;
    let resolved = [
        QUANTITIES[0].resolve(sites, &options.reads, reads, notes)?,
        QUANTITIES[1].resolve(sites, &options.writes, writes, notes)?,
        QUANTITIES[2].resolve(sites, &options.storage, storage, notes)?,
    ];
    Ok(resolved)
}

impl Quantity {
    fn resolve(
        &self,
        sites: Sites<'_>,
        amount: &Amount,
        earlier: Option<Resolved>,
        notes: &mut Notes,
    ) -> Result<Resolved, Error> {
        let still_wanted = |earlier: &Resolved| match (&amount.attribute, &earlier.origin) {
            (Some(wanted), Origin::Attribute { name, .. }) => folded(wanted) == folded(name),
            (wanted, _) => wanted.is_none(),
        };
        let earlier = earlier.filter(still_wanted);
        let columns = match self.columns(sites, amount) {
            Err(_) if earlier.is_some() && amount.attribute.is_some() => Vec::new(),
            found => found?,
        };
        let mut fill = amount.number;
        let (mut values, mut origin) = (Vec::new(), None);
        if let Some(earlier) = earlier {
            if let (None, Some(site)) = (fill, earlier.own.iter().position(|own| !own)) {
                let filled = earlier.values[site];
                let was_given = match earlier.origin {
                    Origin::Default(_) => false,
                    Origin::Given(_) => true,
                    _ => Some(filled) != self.missing,
                };
                fill = was_given.then_some(filled);
            }
            // The only sites with a value of their own may have been in components that were left out.
            if earlier.own.contains(&true) || matches!(earlier.origin, Origin::Attribute { .. }) {
                let pairs = earlier.values.into_iter().zip(earlier.own);
                values = pairs.map(|(value, own)| own.then_some(value)).collect();
                origin = Some(earlier.origin);
            }
        }
        for (layer, column) in columns {
            let reading = Reading {
                column,
                rows: sites.names.len(),
                options: sites.options,
                parse: |text| text.parse().map(Some),
                describe: &|site| sites.name(site),
            };
            let below = std::mem::replace(&mut values, layer.numbers(&reading, notes)?);
            for (value, below) in values.iter_mut().zip(below) {
                *value = value.or(below);
            }
            let (name, file) = (layer.name(column).to_owned(), layer.text.name.to_owned());
            origin = Some(Origin::Attribute { name, file });
        }
        match origin {
            Some(origin) => self.complete(sites, amount, values, origin, fill, notes),
            None => Ok(self.uniform(sites, fill, notes)),
        }
    }

    /// The column that holds this quantity in each layer that has one.
    fn columns<'a>(
        &self,
        sites: Sites<'a>,
        amount: &Amount,
    ) -> Result<Vec<(&'a Attributes<'a>, ColumnId)>, Error> {
        let mut columns = Vec::new();
        for &layer in sites.layers {
            let column = match &amount.attribute {
                Some(name) => layer
                    .find(name)
                    .filter(|&column| layer.cells(column).len() > 0),
                None => layer.choose(self.synonyms, self.flag)?,
            };
            columns.extend(column.map(|column| (layer, column)));
        }
        if let (Some(name), []) = (&amount.attribute, &columns[..]) {
            let present = sites.layers.iter().map(|layer| layer.present());
            let present: Vec<_> = present.filter(|names| names != "none").collect();
            let message = format!(
                "{} {} is not a number, and no site has that attribute; the sites' attributes are: {}",
                self.flag,
                quoted(name),
                if present.is_empty() {
                    "none".to_owned()
                } else {
                    present.join(", ")
                }
            );
            let file = sites
                .layers
                .last()
                .map_or(sites.file, |layer| layer.text.name);
            return Err(Error::new(ErrorKind::Value, file, message));
        }
        Ok(columns)
    }

    fn uniform(&self, sites: Sites<'_>, number: Option<Decimal>, notes: &mut Notes) -> Resolved {
        let Self {
            name,
            flag,
            default,
            ..
        } = self;
        if number.is_none() {
            let message = format!("no {name} given: {default} at every site; {flag} changes that");
            notes.add(self.kind, message);
        }
        let count = sites.kept().count();
        Resolved {
            values: vec![number.unwrap_or(*default); count],
            own: vec![false; count],
            origin: number.map_or(Origin::Default(*default), Origin::Given),
        }
    }

    /// Fills in the sites that have no value while others do.
    fn complete(
        &self,
        sites: Sites<'_>,
        amount: &Amount,
        values: Vec<Option<Decimal>>,
        origin: Origin,
        number: Option<Decimal>,
        notes: &mut Notes,
    ) -> Result<Resolved, Error> {
        let Self { name, flag, .. } = self;
        let mut lacking = Touched::default();
        for site in sites.kept().filter(|&site| values[site].is_none()) {
            lacking.add(|| sites.name(site));
        }
        let (attribute, file) = match &origin {
            Origin::Attribute { name, file } => (name.as_str(), file.as_str()),
            _ => (*name, sites.file),
        };
        if amount.attribute.is_none() && self.synonyms.rank(attribute) != Some(0) {
            notes.add(
                self.kind,
                format!("{name} taken from {origin}; {flag} changes that"),
            );
        }
        match (lacking.describe("site"), number, self.missing) {
            (Some(lacking), None, None) => {
                let message = format!(
                    "no {name} for {lacking}, though other sites have one; \
                     add it, or give {flag} NUMBER for the sites without"
                );
                return Err(Error::new(ErrorKind::Value, file, message));
            }
            (Some(lacking), None, Some(value)) => {
                let message =
                    format!("no {name} for {lacking}: taken as {value}; {flag} changes that");
                notes.add(self.kind, message);
            }
            (None, Some(number), _) if amount.number.is_some() => {
                let message =
                    format!("{flag} {number} is not used: every site has its own {origin}");
                notes.add(self.kind, message);
            }
            _ => {}
        }
        let values = sites.selection.filter(values);
        let own = values.iter().map(Option::is_some).collect();
        let fill = number.or(self.missing).unwrap_or_default();
        let values = values.iter().map(|value| value.unwrap_or(fill)).collect();
        Ok(Resolved {
            values,
            own,
            origin,
        })
    }
}
