//! One value of an option, looked up in a network.

use replan_graph::SiteId;
use replan_model::{Attribute, Decimal, Failure, Network, Rule, SiteSet};

use super::RuleOption;
use crate::finder::find_attribute;
use crate::wording::quoted;
use crate::{Amount, SiteFinder};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// The option is stated as having no value, which lifts a default.
    Lifted,
    Rule(Rule),
    Sites(SiteSet),
    Failure(Failure),
    Count(usize),
    Number(Decimal),
    /// The numbers that the attribute of this name has, by site.
    Column(String, Vec<Option<Decimal>>),
}

impl Value {
    pub fn read(option: RuleOption, words: &[&str], finder: &SiteFinder) -> Result<Self, String> {
        use RuleOption::*;
        let network = finder.network();
        let name = |text| attribute(text, network).map(|it| it.name().to_owned());
        Ok(match (option, words) {
            (_, []) => Self::Lifted,
            (Candidates | Current | Primary, lists) => Self::Sites(sites(lists, finder)?),
            (MinPer, [key, k]) => Self::Rule(Rule::MinPer(name(key)?, count(k)?)),
            (MaxPer, [key, k]) => Self::Rule(Rule::MaxPer(name(key)?, count(k)?)),
            (MinIn, [lists @ .., k]) if !lists.is_empty() => {
                Self::Rule(Rule::MinIn(sites(lists, finder)?, count(k)?))
            }
            (MaxIn, [lists @ .., k]) if !lists.is_empty() => {
                Self::Rule(Rule::MaxIn(sites(lists, finder)?, count(k)?))
            }
            (Survive, [key]) if key.eq_ignore_ascii_case("site") => Self::Failure(Failure::Site),
            (Survive, [key]) => {
                let name = name(key).map_err(|why| format!("{why}; \"site\" is any one site"))?;
                Self::Failure(Failure::Domain(name))
            }
            (FailoverDistance, [text]) => Self::Number(number(text)?),
            (MaxAdded, [text]) => Self::Count(count(text)?),
            (AddCost | Capacity, [text]) => amount(text, network)?,
            (MinPer | MaxPer, _) => return Err("it takes an attribute and a count".into()),
            (MinIn | MaxIn, _) => return Err("it takes sites and a count".into()),
            _ => return Err("it takes one value".into()),
        })
    }

    /// A checksum of what the value means on `network`, which is the same in every release.
    pub fn checksum(&self, network: &Network) -> u32 {
        let of_set = |set: &SiteSet| Vec::from_iter(set.sites.iter().map(|site| site.index()));
        let groups = |name| {
            let groups = network.attribute(name).map(|it| it.groups(network.sites()));
            Vec::from_iter(groups.into_iter().flatten().map(|it| of_set(&it.into())))
        };
        let exact = |x: &Decimal| (x.mantissa(), x.exponent());
        let text = match self {
            Self::Rule(Rule::MinPer(name, k) | Rule::MaxPer(name, k)) => {
                serde_json::to_vec(&(groups(name), k))
            }
            Self::Rule(Rule::MinIn(set, k) | Rule::MaxIn(set, k)) => {
                serde_json::to_vec(&(of_set(set), k))
            }
            Self::Sites(set) => serde_json::to_vec(&of_set(set)),
            Self::Failure(Failure::Domain(name)) => serde_json::to_vec(&groups(name)),
            Self::Failure(_) => serde_json::to_vec("site"),
            Self::Count(count) => serde_json::to_vec(count),
            Self::Number(number) => serde_json::to_vec(&exact(number)),
            Self::Column(_, numbers) => serde_json::to_vec(&Vec::from_iter(
                numbers.iter().map(|x| x.as_ref().map(exact)),
            )),
            Self::Lifted | Self::Rule(_) => Ok(Vec::new()),
        };
        crc32fast::hash(&text.unwrap_or_default())
    }
}

fn sites(lists: &[&str], finder: &SiteFinder) -> Result<SiteSet, String> {
    let sites = finder.find_all(lists).map_err(|error| error.to_string())?;
    // Plain names say no more than the set does, and may be thousands.
    Ok(match lists.iter().any(|list| list.contains(['=', '@'])) {
        true => SiteSet::named(lists.join(","), sites),
        false => sites.into(),
    })
}

fn count(text: &str) -> Result<usize, String> {
    let count = number(text).ok().and_then(|x| x.to_string().parse().ok());
    count.ok_or_else(|| format!("{} is not a number of replicas", quoted(text)))
}

fn number(text: &str) -> Result<Decimal, String> {
    (text.trim().parse()).map_err(|why| format!("{} {why}", quoted(text)))
}

fn attribute<'a>(name: &str, network: &'a Network) -> Result<&'a Attribute, String> {
    find_attribute(network, name).map_err(|error| error.to_string())
}

fn amount(text: &str, network: &Network) -> Result<Value, String> {
    let amount: Amount = (text.parse()).map_err(|why| format!("{} {why}", quoted(text)))?;
    if let Some(number) = amount.number {
        return Ok(Value::Number(number));
    }
    let column = attribute(text, network)?;
    let of_site = |site: SiteId| {
        let place = || (quoted(column.name()), quoted(network.names().id(site)));
        (column.value(site).map(number).transpose()).map_err(|why| {
            let (name, id) = place();
            format!("{name} of site {id}: {why}")
        })
    };
    let numbers = network.sites().map(of_site).collect::<Result<_, _>>()?;
    Ok(Value::Column(column.name().to_owned(), numbers))
}
