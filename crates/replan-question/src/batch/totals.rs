//! What a whole catalogue costs, and what each site stores.

use std::fmt::Write;

use replan::{Costs, Decimal, Names, Network, SiteId};
use replan_report::json::{CostFields, Map, Number};
use replan_report::{printable, rounded, shows_in};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::record::{Tally, Verdict, familiar_name};

/// The sites that the text lists.
const LISTED_SITES: usize = 60;
/// The verdicts without a placement, worst first.
const FAILURES: [(Verdict, &str); 3] = [
    (Verdict::Error, "bad"),
    (Verdict::Unknown, "stopped with no placement"),
    (Verdict::Infeasible, "infeasible"),
];

/// The sums over a catalogue's records. It serialises as a map with exact numbers, for `serde_json`.
#[derive(Clone, Debug)]
pub struct Totals {
    network: Network,
    /// By verdict: how many objects have it, and the first one's trouble.
    verdicts: [(u64, Option<String>); 5],
    cost: Costs,
    lower_bound: Decimal,
    rounding_error: f64,
    /// By site: the replicas, and the sum of their sizes.
    stored: Vec<(u64, Decimal)>,
}

impl Totals {
    /// The totals of no objects on `network`.
    pub fn new(network: Network) -> Self {
        Self {
            stored: vec![(0, Decimal::ZERO); network.site_count()],
            network,
            verdicts: Default::default(),
            cost: Costs::default(),
            lower_bound: Decimal::ZERO,
            rounding_error: 0.0,
        }
    }

    /// Counts one more object, which was placed on the same network.
    pub fn add(&mut self, tally: &Tally) {
        let (count, first) = &mut self.verdicts[tally.verdict as usize];
        *count += 1;
        if first.is_none() {
            first.clone_from(&tally.trouble);
        }
        for (sum, part) in [
            (&mut self.cost.total, tally.cost.total),
            (&mut self.cost.access, tally.cost.access),
            (&mut self.cost.update, tally.cost.update),
            (&mut self.cost.storage, tally.cost.storage),
            (&mut self.cost.migration, tally.cost.migration),
            (&mut self.lower_bound, tally.lower_bound),
        ] {
            *sum = *sum + part;
        }
        self.rounding_error += tally.rounding_error;
        for site in &tally.replicas {
            let (replicas, size) = &mut self.stored[site.index()];
            (*replicas, *size) = (*replicas + 1, *size + tally.size);
        }
    }

    /// What all placements cost together.
    pub fn cost(&self) -> Costs {
        self.cost
    }

    /// No placements of the same objects cost less together.
    pub fn lower_bound(&self) -> Decimal {
        self.lower_bound
    }

    /// The names of the sites.
    pub fn names(&self) -> &Names {
        self.network.names()
    }

    /// How many objects have `verdict`.
    pub fn count(&self, verdict: Verdict) -> u64 {
        self.verdicts[verdict as usize].0
    }

    /// How many objects there are.
    pub fn objects(&self) -> u64 {
        self.verdicts.iter().map(|(count, _)| count).sum()
    }

    /// The worst verdict and its reason, unless every object has a placement.
    pub fn failure(&self) -> Option<(Verdict, String)> {
        FAILURES.into_iter().find_map(|(verdict, word)| {
            let ((count, first), all) = (&self.verdicts[verdict as usize], self.objects());
            Some((
                verdict,
                format!(
                    "{count} of {all} objects {word}; the first is {}",
                    first.as_ref()?
                ),
            ))
        })
    }

    /// Lines for a person. `speed` follows the counts, and `in_full` names what lists every site.
    pub fn describe(&self, speed: &str, in_full: &str) -> String {
        let (all, proven) = (self.objects(), self.count(Verdict::Optimal));
        let mut text = format!("Objects: {all}, of which {proven} proven optimal");
        for (verdict, word) in [(Verdict::Feasible, "not proven")]
            .into_iter()
            .chain(FAILURES)
        {
            if let count @ 1.. = self.count(verdict) {
                let _ = write!(text, ", {count} {word}");
            }
        }
        let Costs {
            total,
            access,
            update,
            storage,
            ..
        } = self.cost;
        let [total, access, update, storage] = [total, access, update, storage].map(rounded);
        let migration = match self.cost.migration.is_zero() {
            true => String::new(),
            false => format!(", migration {}", rounded(self.cost.migration)),
        };
        let _ = writeln!(
            text,
            "{speed}\nCost: {total} (access {access}, update {update}, storage {storage}{migration})"
        );
        if self.count(Verdict::Feasible) > 0 {
            let _ = writeln!(text, "Lower bound: {}", rounded(self.lower_bound));
        }
        if shows_in(self.rounding_error, self.cost.total) {
            let _ = writeln!(
                text,
                "Inputs were rounded, which moves the cost by at most {:.1e}",
                self.rounding_error
            );
        }
        text + &self.describe_sites(in_full)
    }

    /// The sites that store most come first.
    fn describe_sites(&self, in_full: &str) -> String {
        let mut used: Vec<_> = self.sites().filter(|(_, stored)| stored.0 > 0).collect();
        used.sort_by_key(|&(_, (replicas, size))| std::cmp::Reverse((size, replicas)));
        let row = |name: &str, replicas: &str, size: &str| {
            format!("{name:<24}  {replicas:>10}  {size:>14}\n")
        };
        let mut text = row("Site", "Replicas", "Stored size");
        for &(site, (replicas, size)) in used.iter().take(LISTED_SITES) {
            let name = printable(familiar_name(self.names(), site));
            text += &row(&name, &replicas.to_string(), &rounded(size));
        }
        match used.len() {
            0 => String::new(),
            1..=LISTED_SITES => text,
            count => {
                text + &format!(
                    "and {} more sites, which {in_full} lists\n",
                    count - LISTED_SITES
                )
            }
        }
    }

    /// Each site with its number of replicas and the sum of their sizes.
    pub fn sites(&self) -> impl Iterator<Item = (SiteId, (u64, Decimal))> + Clone {
        (0..self.stored.len()).map(|at| (SiteId::new(at), self.stored[at]))
    }
}

impl Serialize for Totals {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("objects", &self.objects())?;
        map.serialize_entry("proven", &self.count(Verdict::Optimal))?;
        let statuses = ["optimal", "feasible", "infeasible", "unknown", "error"];
        let counts = self.verdicts.iter().map(|(count, _)| count);
        map.serialize_entry("statuses", &Map(statuses.iter().zip(counts)))?;
        map.serialize_entry("cost", &CostFields::from(self.cost))?;
        map.serialize_entry("lower_bound", &Number(self.lower_bound))?;
        if self.rounding_error > 0.0 {
            map.serialize_entry("rounding_error", &self.rounding_error)?;
        }
        let sites = self.sites().map(|(site, (replicas, size))| {
            let fields = [
                ("replicas", Number(replicas.into())),
                ("size", Number(size)),
            ];
            (self.names().id(site), Map(fields))
        });
        map.serialize_entry("sites", &Map(sites))?;
        map.end()
    }
}
