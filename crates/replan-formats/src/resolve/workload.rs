//! Each site's reads, writes and storage price.

use replan_model::{Decimal, Workload};

use super::{Sites, account, given};
use crate::assumption::Notes;
use crate::axes::Axes;
use crate::draft::{Attributes, ColumnId};
use crate::synonyms::{READS, STORAGE, Synonyms, WRITES, folded, is_workload};
use crate::table::is_amount;
use crate::wording::{Touched, quoted};
use crate::words::{DEMAND_WORDS, NOT_TRAFFIC_WORDS, TIME_WORDS, TRAFFIC_WORDS};
use crate::{Amount, AssumptionKind, Error, ErrorKind, Origin, ReadOptions, Repeats};

struct Quantity {
    name: &'static str,
    option: &'static str,
    synonyms: &'static Synonyms,
    kind: AssumptionKind,
    /// The value when no site has one.
    default: Decimal,
    /// The value of a site that has none while others do; `None` makes that an error.
    missing: Option<Decimal>,
    /// Whether a site needs a value. Others have 0 unless they have their own.
    concerns: fn(&Sites<'_>, usize) -> bool,
}

const QUANTITIES: [Quantity; 3] = [
    Quantity {
        name: "reads",
        option: "`reads`",
        synonyms: &READS,
        kind: AssumptionKind::Reads,
        default: Decimal::ONE,
        missing: Some(Decimal::ZERO),
        concerns: |sites, site| sites.is_client(site),
    },
    Quantity {
        name: "writes",
        option: "`writes`",
        synonyms: &WRITES,
        kind: AssumptionKind::Writes,
        default: Decimal::ZERO,
        missing: Some(Decimal::ZERO),
        concerns: |sites, site| sites.is_client(site),
    },
    Quantity {
        name: "storage price",
        option: "`storage`",
        synonyms: &STORAGE,
        kind: AssumptionKind::Storage,
        default: Decimal::ZERO,
        missing: None,
        concerns: |sites, site| sites.is_candidate(site),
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

/// The column of a table that holds the reads under no usual name: the one that is called some kind
/// of traffic or, in a table of sites that says nothing else, its only column of numbers.
fn lone_traffic(
    table: &Attributes<'_>,
    is_of_sites: bool,
    options: &ReadOptions,
) -> Option<ColumnId> {
    table.delimiter?;
    let is_time = |column| table.repeats.is_some() && TIME_WORDS.mark(table.name(column));
    // Coordinates may be being read just now, so their marks cannot be relied on.
    let all = Vec::from_iter(table.in_use());
    let names = Vec::from_iter(all.iter().map(|&column| table.name(column)));
    let axes =
        Axes::find(&names, &|_| "", &options.xy, true).map(|it| it.columns.map(|at| all[at]));
    let is_free = |&column: &ColumnId| {
        let name = table.name(column);
        let is_taken =
            is_workload(name) || options.names(name) || axes.is_some_and(|it| it.contains(&column));
        !is_taken
            && !account::is_id(table, column)
            && !is_time(column)
            && table.holds_quantities(column)
    };
    let free: Vec<_> = table.in_use().filter(is_free).collect();
    let mut traffic = (free.iter()).filter(|&&column| TRAFFIC_WORDS.mark(table.name(column)));
    let is_alone = |column| {
        let mut others = table
            .in_use()
            .filter(|&other| other != column && !is_time(other));
        !NOT_TRAFFIC_WORDS.mark(table.name(column))
            && table.cells(column).take(1).all(|cell| is_amount(cell.text))
            && others.all(|other| table.numeric_count(other) == 0 || account::is_id(table, other))
    };
    match (traffic.next(), traffic.next(), &free[..]) {
        (Some(&only), None, _) => Some(only),
        (None, _, &[only]) if is_of_sites && is_alone(only) => Some(only),
        _ => None,
    }
}

impl Quantity {
    fn resolve(
        &self,
        sites: Sites<'_>,
        amount: &Amount,
        earlier: Option<Resolved>,
        notes: &mut Notes,
    ) -> Result<Resolved, Error> {
        if let Some(values) = &amount.values {
            let values = given::by_site(values, sites, self.concerns).map_err(|cause| {
                Error::new(
                    ErrorKind::Value,
                    sites.file,
                    format!("{}: {cause}", self.option),
                )
            })?;
            let (name, file) = (self.kind.name().to_owned(), "the options".to_owned());
            let origin = Origin::Attribute { name, file };
            return self.complete(sites, amount, values, origin, amount.number, notes);
        }
        let still_wanted = |earlier: &Resolved| match (&amount.attribute, &earlier.origin) {
            (Some(wanted), Origin::Attribute { name, .. }) => folded(wanted) == folded(name),
            (wanted, _) => wanted.is_none(),
        };
        let earlier = earlier.filter(still_wanted);
        let mut columns = match self.columns(sites, amount) {
            Err(_) if earlier.is_some() && amount.attribute.is_some() => Vec::new(),
            found => found?,
        };
        let was_default = (earlier.as_ref()).is_none_or(|x| matches!(x.origin, Origin::Default(_)));
        let is_open = columns.is_empty() && *amount == Amount::default() && was_default;
        if is_open && self.kind == AssumptionKind::Reads {
            let lone = |(at, &layer)| Some((layer, lone_traffic(layer, at > 0, sites.options)?));
            columns.extend(sites.layers.iter().enumerate().rev().find_map(lone));
        }
        let is_guess = is_open && !columns.is_empty();
        if is_open
            && !is_guess
            && let Some((values, origin)) = self.counted_rows(sites)
        {
            let message =
                "no column holds reads, so each row of a site is one read; `reads` changes that";
            let has_amounts = sites.layers.last().is_some_and(|log| {
                account::spare(log)
                    .any(|it| !TIME_WORDS.mark(log.name(it)) && !is_workload(log.name(it)))
            });
            notes.add(self.kind, message).warn_if(has_amounts);
            return self.complete(sites, amount, values, origin, None, notes);
        }
        let mut fill = amount.number;
        let (mut values, mut origin) = (Vec::new(), None);
        if let Some(earlier) = earlier {
            let was_filled = |&site: &usize| !earlier.own[site] && (self.concerns)(&sites, site);
            if let (None, Some(site)) = (fill, (0..earlier.own.len()).find(was_filled)) {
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
            let below = std::mem::replace(
                &mut values,
                sites.amounts(layer, column, self.kind.name(), notes)?,
            );
            for (value, below) in values.iter_mut().zip(below) {
                *value = value.or(below);
            }
            let (name, file) = (layer.name(column).to_owned(), layer.text.name.to_owned());
            origin = Some(Origin::Attribute { name, file });
        }
        if let Some(origin @ Origin::Attribute { name, .. }) = &origin
            && amount.attribute.is_none()
            && self.synonyms.rank(name) != Some(0)
        {
            // The option would take a name such as `2024` for a number.
            let guess =
                (is_guess && name.parse::<Decimal>().is_err()).then_some(("reads", name.as_str()));
            let message = format!(
                "{} taken from {origin}; {} changes that",
                self.name, self.option
            );
            let is_doubtful = is_guess && !TRAFFIC_WORDS.mark(name) && !DEMAND_WORDS.mark(name);
            notes
                .guess(self.kind, message, guess.as_slice())
                .warn_if(is_doubtful);
        }
        match origin {
            Some(origin) => self.complete(sites, amount, values, origin, fill, notes),
            None => Ok(self.uniform(sites, fill, notes)),
        }
    }

    /// In a log that has no column of reads, each row is one.
    fn counted_rows(&self, sites: Sites<'_>) -> Option<(Vec<Option<Decimal>>, Origin)> {
        let log = sites
            .layers
            .last()
            .filter(|_| self.kind == AssumptionKind::Reads)?;
        let Some((Repeats::Sum, rows)) = &log.repeats else {
            return None;
        };
        let (name, file) = ("the number of rows".to_owned(), log.text.name.to_owned());
        let values = rows.iter().map(|&count| Some(u64::from(count).into()));
        Some((values.collect(), Origin::Attribute { name, file }))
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
                None => layer.choose(self.synonyms, self.option)?,
            };
            columns.extend(column.map(|column| (layer, column)));
        }
        if let (Some(name), []) = (&amount.attribute, &columns[..]) {
            let present = sites.layers.iter().map(|layer| layer.present());
            let present: Vec<_> = present.filter(|names| names != "none").collect();
            let message = format!(
                "{} {} is not a number, and no site has that attribute; the sites' attributes are: {}",
                self.option,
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
            option,
            default,
            ..
        } = self;
        if number.is_none() {
            let is_partial = !default.is_zero() && !sites.kept().all(|site| sites.is_client(site));
            let whom = if is_partial { "client" } else { "site" };
            let message =
                format!("no {name} given: {default} at every {whom}; {option} changes that");
            notes.add(self.kind, message);
        }
        let fill = number.unwrap_or(*default);
        let values: Vec<_> = sites
            .kept()
            .map(|site| self.filled(sites, site, fill))
            .collect();
        Resolved {
            own: vec![false; values.len()],
            values,
            origin: number.map_or(Origin::Default(*default), Origin::Given),
        }
    }

    fn filled(&self, sites: Sites<'_>, site: usize, fill: Decimal) -> Decimal {
        if (self.concerns)(&sites, site) {
            fill
        } else {
            Decimal::ZERO
        }
    }

    /// Fills in the sites that have no value while others do.
    fn complete(
        &self,
        sites: Sites<'_>,
        amount: &Amount,
        mut values: Vec<Option<Decimal>>,
        origin: Origin,
        number: Option<Decimal>,
        notes: &mut Notes,
    ) -> Result<Resolved, Error> {
        let Self { name, option, .. } = self;
        let mut lacking = Touched::default();
        for site in sites
            .kept()
            .filter(|&site| values[site].is_none() && (self.concerns)(&sites, site))
        {
            lacking.add(|| sites.name(site));
        }
        let file = match &origin {
            Origin::Attribute { file, .. } => file,
            _ => sites.file,
        };
        // A row for a name that both sides have gives each of the two what concerns it.
        let others = || sites.kept().filter(|&site| !(self.concerns)(&sites, site));
        others()
            .filter(|&site| sites.namesake(site).is_some())
            .for_each(|site| values[site] = None);
        // Candidates may well be the only ones to write.
        if number.is_none()
            && self.kind != AssumptionKind::Writes
            && lacking.count + others().count() == sites.kept().count()
            && others().any(|site| values[site].is_some())
        {
            let [has, lacks] = match self.missing {
                Some(_) => ["candidates", "client"],
                None => ["clients", "candidate"],
            };
            let cure = if sites.options.clients.is_some() {
                "swap the network and `clients`"
            } else {
                "`transpose` swaps the two sides"
            };
            let message = format!(
                "{origin} gives the {name} of {has}, but of no {lacks}; {cure}, or give {option} NUMBER for the {lacks}s"
            );
            return Err(Error::new(ErrorKind::Value, file, message));
        }
        match (lacking.describe("site"), number, self.missing) {
            (Some(lacking), None, None) => {
                let message = format!(
                    "no {name} for {lacking}, though other sites have one; \
                     add it, or give {option} NUMBER for the sites without"
                );
                return Err(Error::new(ErrorKind::Value, file, message));
            }
            (Some(lacking), None, Some(value)) => {
                let message =
                    format!("no {name} for {lacking}: taken as {value}; {option} changes that");
                notes.add(self.kind, message);
            }
            (None, Some(number), _) if amount.number.is_some() => {
                let message =
                    format!("{option} {number} is not used: every site has its own {origin}");
                notes.add(self.kind, message);
            }
            _ => {}
        }
        let own = sites.kept().map(|site| values[site].is_some()).collect();
        let fill = number.or(self.missing).unwrap_or_default();
        let value = |site: usize| values[site].unwrap_or_else(|| self.filled(sites, site, fill));
        let values = sites.kept().map(value).collect();
        Ok(Resolved {
            values,
            own,
            origin,
        })
    }
}
