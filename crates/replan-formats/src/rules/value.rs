//! One value of an option, looked up in a network.

use replan_graph::SiteId;
use replan_model::{Attribute, Decimal, Failure, Network, SiteSet};

use super::RuleValues;
use crate::finder::find_attribute;
use crate::wording::quoted;
use crate::{Amount, SiteFinder};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// The option is stated as having no value, which lifts a default.
    Lifted,
    /// An attribute's name, and a count.
    Per(String, usize),
    Among(SiteSet, usize),
    Sites(SiteSet),
    Failure(Failure),
    Count(usize),
    Number(Decimal),
    /// The numbers that the attribute of this name has, by site.
    Column(String, Vec<Option<Decimal>>),
}

impl Value {
    pub fn read(kind: RuleValues, words: &[&str], finder: &SiteFinder) -> Result<Self, String> {
        let network = finder.network();
        let name = |text| attribute(text, network).map(|it| it.name().to_owned());
        let only = || match words {
            [word] => Ok(*word),
            _ => Err("it takes one value"),
        };
        if words.is_empty() {
            return Ok(Self::Lifted);
        }
        Ok(match kind {
            RuleValues::Sites => Self::Sites(sites(words, finder)?),
            RuleValues::PerValue => match words {
                [key, k] => Self::Per(name(key)?, count(k)?),
                _ => return Err("it takes an attribute and a count".into()),
            },
            RuleValues::Among => match words {
                [lists @ .., k] if !lists.is_empty() => {
                    Self::Among(sites(lists, finder)?, count(k)?)
                }
                _ => return Err("it takes sites and a count".into()),
            },
            RuleValues::Failure if only()?.eq_ignore_ascii_case("site") => {
                Self::Failure(Failure::Site)
            }
            RuleValues::Failure => {
                let name =
                    name(only()?).map_err(|why| format!("{why}; \"site\" is any one site"))?;
                Self::Failure(Failure::Domain(name))
            }
            RuleValues::Count => Self::Count(count(only()?)?),
            RuleValues::Distance => Self::Number(number(only()?)?),
            RuleValues::Percent => match number(only()?.trim_end().trim_end_matches('%'))? {
                percent if percent > 100.into() => return Err(format!("{percent} is above 100")),
                percent => Self::Number(percent),
            },
            RuleValues::Amount => amount(only()?, network)?,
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
            Self::Per(name, k) => serde_json::to_vec(&(groups(name), k)),
            Self::Among(set, k) => serde_json::to_vec(&(of_set(set), k)),
            Self::Sites(set) => serde_json::to_vec(&of_set(set)),
            Self::Failure(Failure::Domain(name)) => serde_json::to_vec(&groups(name)),
            Self::Failure(other) => serde_json::to_vec(&other.to_string()),
            Self::Count(count) => serde_json::to_vec(count),
            Self::Number(number) => serde_json::to_vec(&exact(number)),
            Self::Column(_, numbers) => serde_json::to_vec(&Vec::from_iter(
                numbers.iter().map(|x| x.as_ref().map(exact)),
            )),
            Self::Lifted => Ok(Vec::new()),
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
