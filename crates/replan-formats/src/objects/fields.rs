//! The fields of an object, which are the same in JSON and in a table.

use replan_graph::SiteId;
use replan_model::Decimal;

use super::Object;
use crate::synonyms::{OBJECT, READS, SIZE, WRITES, folded};
use crate::wording::quoted;
use crate::{RuleOption, RuleOptions, RuleValues, SiteFinder, policy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Name,
    Reads,
    Writes,
    Size,
    Min,
    Max,
    Exactly,
    MaxDistance,
    Require,
    Forbid,
    WritePolicy,
    Rule(RuleOption),
}

/// The fields, for a message.
pub(super) const KNOWN: &str = "object, size, reads, writes, min, max, exactly, require, forbid, max_distance, write_policy \
     and the other rules, such as max_per";

impl Field {
    /// The field that `name` stands for, and how well: 0 if it is the field's own name.
    pub fn named(name: &str) -> Option<(Self, usize)> {
        let own = |name: &str| match name {
            "object" => Some(Self::Name),
            "reads" => Some(Self::Reads),
            "writes" => Some(Self::Writes),
            "size" => Some(Self::Size),
            "min" | "minreplicas" => Some(Self::Min),
            "max" | "maxreplicas" => Some(Self::Max),
            "exactly" => Some(Self::Exactly),
            "maxdistance" | "maxlatency" => Some(Self::MaxDistance),
            "require" | "required" => Some(Self::Require),
            "forbid" | "forbidden" => Some(Self::Forbid),
            "writepolicy" => Some(Self::WritePolicy),
            _ => {
                let is_called =
                    |it: &&RuleOption| it.name().bytes().filter(|&b| b != b'_').eq(name.bytes());
                RuleOption::ALL
                    .iter()
                    .find(is_called)
                    .copied()
                    .map(Self::Rule)
            }
        };
        if let Some(field) = own(name).or_else(|| own(&folded(name))) {
            return Some((field, 0));
        }
        let others = [
            (Self::Name, &OBJECT),
            (Self::Reads, &READS),
            (Self::Writes, &WRITES),
            (Self::Size, &SIZE),
        ];
        (others.into_iter()).find_map(|(field, names)| Some((field, names.rank(name)?)))
    }

    /// The field of each of `names`. Of several names for one field the best is taken; an error
    /// gives two that are as good as each other.
    pub fn of_all<'a>(names: &[&'a str]) -> Result<Vec<Option<Self>>, [&'a str; 2]> {
        let mut best: Vec<(Self, usize, usize)> = Vec::new();
        for (at, name) in names.iter().enumerate() {
            let Some((field, rank)) = Self::named(name) else {
                continue;
            };
            match best.iter_mut().find(|held| held.0 == field) {
                Some(held) if held.1 == rank => return Err([names[held.2], name]),
                Some(held) if held.1 < rank => {}
                Some(held) => *held = (field, rank, at),
                None => best.push((field, rank, at)),
            }
        }
        let mut fields = vec![None; names.len()];
        best.iter()
            .for_each(|&(field, _, at)| fields[at] = Some(field));
        Ok(fields)
    }
}

pub(super) fn number(text: &str) -> Result<Decimal, String> {
    text.parse()
        .map_err(|why| format!("{} {why}", quoted(text)))
}

/// A list of sites, which may be blank to lift a limit that the flags set.
pub(super) fn site_list(text: &str, finder: &SiteFinder) -> Result<Vec<SiteId>, String> {
    match text.trim() {
        "" => Ok(Vec::new()),
        _ => finder.find(text).map_err(|error| error.to_string()),
    }
}

pub(super) fn site(name: &str, finder: &SiteFinder) -> Result<SiteId, String> {
    let site = finder.site(name).map_err(|error| error.to_string())?;
    Ok(finder.network().as_client(site))
}

/// What `texts` state of `option`; with none, they lift it. Where it takes a count, a text is as
/// `region 1`, or several such with semicolons between them.
pub(super) fn rules(
    option: RuleOption,
    texts: &[&str],
    finder: &SiteFinder,
) -> Result<RuleOptions, String> {
    let mut rules = RuleOptions::default();
    let several = option.takes_count() || option.values() == RuleValues::Failure;
    let uses = texts
        .iter()
        .flat_map(|text| text.split(move |c| several && c == ';'));
    for text in uses.map(str::trim).filter(|text| !text.is_empty()) {
        match text.rsplit_once(' ').filter(|_| option.takes_count()) {
            Some((what, count)) => rules.add_words(option, &[what.trim_end(), count], finder)?,
            None => rules.add_words(option, &[text], finder)?,
        }
    }
    if rules == RuleOptions::default() {
        rules.add_words(option, &[], finder)?;
    }
    Ok(rules)
}

const CONTRADICTION: &str = "this contradicts another value of the same object";

/// A table repeats an object's own values on each of its rows, where they must agree.
fn agree<T: PartialEq>(slot: &mut Option<T>, value: T) -> Result<(), String> {
    if slot.as_ref().is_some_and(|held| *held != value) {
        return Err(CONTRADICTION.into());
    }
    *slot = Some(value);
    Ok(())
}

impl Object {
    /// Sets the size or a limit that is a number.
    pub(super) fn set_number(&mut self, field: Field, value: Decimal) -> Result<(), String> {
        let count = |least: usize| {
            let count = value
                .to_string()
                .parse()
                .ok()
                .filter(|&count| count >= least);
            count.ok_or_else(|| format!("{value} is not a number of replicas"))
        };
        match field {
            Field::Min => agree(&mut self.min, count(0)?),
            Field::Max => agree(&mut self.max, count(1)?),
            Field::Exactly => agree(&mut self.min, count(1)?).and(agree(&mut self.max, count(1)?)),
            Field::MaxDistance => agree(&mut self.max_distance, value),
            _ => agree(&mut self.size, value),
        }
    }

    /// Sets the required or the forbidden sites.
    pub(super) fn set_sites(&mut self, field: Field, mut sites: Vec<SiteId>) -> Result<(), String> {
        sites.sort_unstable();
        sites.dedup();
        match field {
            Field::Require => agree(&mut self.required, sites),
            _ => agree(&mut self.forbidden, sites),
        }
    }

    pub(super) fn set_policy(&mut self, name: &str) -> Result<(), String> {
        let policy = policy::named(name.trim()).map_err(|why| format!("it is {why}"))?;
        agree(&mut self.policy, policy)
    }

    /// Takes what `rules` state of `option`.
    pub(super) fn set_rules(
        &mut self,
        option: RuleOption,
        rules: &RuleOptions,
    ) -> Result<(), String> {
        self.rules.fill(rules, |_| true);
        (self.rules.agrees(rules, option).then_some(())).ok_or_else(|| CONTRADICTION.into())
    }

    pub(super) fn demand_mut(&mut self, field: Field) -> &mut Vec<(SiteId, Decimal)> {
        &mut self.demand[usize::from(field == Field::Writes)]
    }

    /// Sorts the demand and adds up the values of each site; returns a site that had several.
    pub(super) fn add_up_demand(&mut self) -> Option<SiteId> {
        let mut repeated = None;
        for given in &mut self.demand {
            given.sort_by_key(|&(site, _)| site);
            given.dedup_by(|later, first| {
                if later.0 == first.0 {
                    (first.1, repeated) = (first.1 + later.1, Some(first.0));
                }
                later.0 == first.0
            });
        }
        repeated
    }
}
