//! A packed catalogue as a whole: its totals, and each site's fill and price.

use std::cmp::Reverse;
use std::io::{self, Write};

use replan::{Costs, Decimal, Network, SiteId, Stop};
use replan_pack::{Packing, Usage};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::figures::{Change, counted, percent, rounded, shows_in};
use crate::json::{CostFields, Map, Number};
use crate::printable;
use crate::text::table::{Table, shortened};

/// The sites that the text lists.
const LISTED_SITES: usize = 60;

/// What the objects that have current replicas cost with those, and as they are packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Today {
    /// The objects that are compared.
    pub objects: usize,
    /// Their cost today.
    pub before: Decimal,
    /// Their cost as they are packed.
    pub after: Decimal,
    /// Those of them whose current replicas break one of their rules.
    pub faulty: usize,
    /// The sites that hold more today than they have space for.
    pub overfull: usize,
}

/// Text, JSON and HTML views of a [`Packing`] as a whole. It serialises as its summary, for `serde_json`.
#[derive(Clone, Copy, Debug)]
pub struct PackReport<'a> {
    pub(crate) network: &'a Network,
    pub(crate) packing: &'a Packing,
    today: Option<Today>,
    pub(crate) assumptions: &'a [String],
}

impl<'a> PackReport<'a> {
    /// The report on a catalogue that was packed on `network`.
    pub fn new(network: &'a Network, packing: &'a Packing) -> Self {
        Self {
            network,
            packing,
            today: None,
            assumptions: &[],
        }
    }

    /// Compares with today, if any object has replicas today.
    pub fn with_today(mut self, today: Today) -> Self {
        self.today = (today.objects > 0).then_some(today);
        self
    }

    /// Lists these sentences on the page.
    pub fn with_assumptions(mut self, assumptions: &'a [String]) -> Self {
        self.assumptions = assumptions;
        self
    }

    /// The sites that hold anything or have a price: the dearest first, and then the fullest.
    pub(crate) fn dearest(&self) -> Vec<(SiteId, &'a Usage)> {
        let mut sites: Vec<_> = self.network.sites().zip(&self.packing.sites).collect();
        sites.retain(|(_, it)| it.replicas > 0 || !it.price.is_zero());
        sites.sort_by_key(|(_, it)| Reverse((it.price, it.size)));
        sites
    }

    pub(crate) fn headline(&self) -> String {
        let (objects, cost) = (counted(self.packing.len(), "object"), self.packing.cost);
        format!("{objects} at a cost of {}", rounded(cost.total))
    }

    /// The parts of the cost that there are.
    pub(crate) fn parts(&self) -> Vec<(&'static str, Decimal)> {
        let Costs {
            access,
            update,
            storage,
            migration,
            ..
        } = self.packing.cost;
        let mut parts = vec![("access", access), ("update", update), ("storage", storage)];
        parts.extend((!migration.is_zero()).then_some(("migration", migration)));
        parts
    }

    /// How near the optimum it is, unless it is proven to be there.
    pub(crate) fn proof(&self) -> Option<String> {
        let (gap, bound) = (
            percent(self.packing.gap()),
            rounded(self.packing.lower_bound),
        );
        let stop = match self.packing.stopped? {
            Stop::HeuristicOnly => "the search stalled".into(),
            stop => stop.to_string(),
        };
        Some(format!(
            "Within {gap} of the optimum: no placement that fits costs less than {bound} ({stop})."
        ))
    }

    /// Sentences on the change from today, on what is moved, and on rounding.
    pub(crate) fn findings(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(today) = self.today {
            let change = Change::between(today.before, today.after);
            let mut amount = rounded(change.size);
            if !today.before.is_zero() {
                amount += &format!(
                    " ({})",
                    percent(change.size.to_f64() / today.before.to_f64())
                );
            }
            let mut placement = "today's placement".to_owned();
            if today.objects < self.packing.len() {
                placement += &format!(" of the {} with one", counted(today.objects, "object"));
            }
            lines.push(match (change.size.is_zero(), change.falls) {
                (true, _) => format!("This costs the same as {placement}."),
                (_, true) => format!("This saves {amount} on {placement}."),
                (_, false) => format!("This costs {amount} more than {placement}."),
            });
            if today.overfull > 0 {
                lines.push(format!(
                    "Today's placement overfills {}.",
                    counted(today.overfull, "site")
                ));
            }
            if today.faulty > 0 {
                lines.push(format!(
                    "Today's placement breaks the rules of {}.",
                    counted(today.faulty, "object")
                ));
            }
        }
        let Usage {
            replicas,
            size,
            limit,
            price,
            ..
        } = self.packing.moved;
        if self.today.is_some() || limit.is_some() {
            let mut line = format!(
                "To copy: {}, of size {}",
                counted(replicas as usize, "replica"),
                rounded(size)
            );
            if let Some(limit) = limit {
                line += &format!(
                    " where {} is allowed; one more unit would save {}",
                    rounded(limit),
                    rounded(price)
                );
            }
            lines.push(line + ".");
        }
        let error =
            (self.packing.rounding_error).filter(|&it| shows_in(it, self.packing.cost.total));
        lines.extend(
            error.map(|it| {
                format!("Inputs were rounded, which moves the cost by at most {it:.1e}.")
            }),
        );
        lines
    }

    /// Writes the totals and the dearest sites, for a person.
    pub fn write_text(&self, mut out: impl Write) -> io::Result<()> {
        let status = if self.packing.is_optimal() {
            "Optimal"
        } else {
            "Packed"
        };
        let parts = self.parts().into_iter();
        let parts: Vec<_> = parts
            .map(|(name, cost)| format!("{name} {}", rounded(cost)))
            .collect();
        writeln!(out, "{status}: {} ({})", self.headline(), parts.join(", "))?;
        (self.proof().iter().chain(&self.findings()))
            .try_for_each(|line| writeln!(out, "{line}"))?;
        let (sites, names) = (self.dearest(), self.network.names());
        if sites.is_empty() {
            return Ok(());
        }
        let heading = ["Site", "Replicas", "Stored size", "Space", "Full", "Price"];
        let mut table = Table::new("<>>>>>", &heading);
        for &(site, usage) in sites.iter().take(LISTED_SITES) {
            let label = names.label(site).filter(|it| names.get(it) == Some(site));
            table.push([
                shortened(&printable(label.unwrap_or(names.id(site)))),
                rounded(usage.replicas.into()),
                rounded(usage.size),
                usage.limit.map(rounded).unwrap_or_default(),
                fill(usage)
                    .map(|it| format!("{:.0}%", (100.0 * it).floor()))
                    .unwrap_or_default(),
                rounded(usage.price),
            ]);
        }
        table.write(&mut out, ["", ""])?;
        match sites.len().saturating_sub(LISTED_SITES) {
            0 => Ok(()),
            more => writeln!(out, "and {more} more, which the summary lists"),
        }
    }
}

/// The share of its limit that is used.
pub(crate) fn fill(usage: &Usage) -> Option<f64> {
    let share = |limit: Decimal| {
        if limit == usage.size {
            1.0
        } else {
            usage.size.to_f64() / limit.to_f64()
        }
    };
    usage.limit.map(share)
}

/// The fields of a limit, which is called `name`.
fn fields(usage: &Usage, name: &'static str) -> impl Serialize + use<> {
    let values = [
        ("replicas", Some(usage.replicas.into())),
        ("size", Some(usage.size)),
        (name, usage.limit),
        ("price", Some(usage.price)),
    ];
    Map(values.map(|(key, value)| (key, value.map(Number))))
}

impl Serialize for PackReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (packing, mut map) = (self.packing, serializer.serialize_map(None)?);
        let status = if packing.is_optimal() {
            "optimal"
        } else {
            "feasible"
        };
        map.serialize_entry("status", status)?;
        if let Some(stop) = packing.stopped {
            map.serialize_entry("stopped", &format_args!("{stop}"))?;
        }
        map.serialize_entry("gap", &packing.gap())?;
        map.serialize_entry("objects", &packing.len())?;
        let count = |name| if name == status { packing.len() } else { 0 };
        map.serialize_entry("proven", &count("optimal"))?;
        let statuses = ["optimal", "feasible", "infeasible", "unknown", "error"];
        map.serialize_entry("statuses", &Map(statuses.map(|name| (name, count(name)))))?;
        map.serialize_entry("cost", &CostFields::from(packing.cost))?;
        map.serialize_entry("lower_bound", &Number(packing.lower_bound))?;
        if let Some(error) = packing.rounding_error {
            map.serialize_entry("rounding_error", &error)?;
        }
        if let Some(today) = self.today {
            let values = [
                ("objects", (today.objects as u64).into()),
                ("cost", today.before),
                ("packed_cost", today.after),
                ("faulty", (today.faulty as u64).into()),
                ("overfull_sites", (today.overfull as u64).into()),
            ];
            map.serialize_entry(
                "current",
                &Map(values.map(|(key, value)| (key, Number(value)))),
            )?;
        }
        if self.today.is_some() || packing.moved.limit.is_some() {
            map.serialize_entry("moved", &fields(&packing.moved, "limit"))?;
        }
        let sites = (0..).map(SiteId::new).zip(&packing.sites);
        let sites =
            sites.map(|(site, usage)| (self.network.names().id(site), fields(usage, "space")));
        map.serialize_entry("sites", &Map(sites))?;
        map.end()
    }
}
