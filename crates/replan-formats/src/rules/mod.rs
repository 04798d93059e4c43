//! From the values of options to rules, for the command's flags and a catalogue's objects alike.

mod error;
mod given;
mod option;
mod value;

use replan_graph::SiteId;
use replan_model::{Constraints, Decimal, Network, SiteSet, Workload};

pub use self::error::RuleError;
use self::given::Given;
pub use self::option::{RuleOption, RuleValues};
use self::value::Value;
use crate::SiteFinder;

/// Rules as a user states them, with their sites and attributes found in one network.
///
/// ```
/// use replan_formats::{ReadOptions, RuleOption, RuleOptions, SiteFinder, Source};
///
/// let links = Source::from_bytes("links.csv", "oslo,bern,2\nbern,cork,3\n");
/// let mut loaded = replan_formats::read(links, None, &ReadOptions::default())?;
/// let (mut options, mut constraints) = (RuleOptions::default(), Default::default());
/// let finder = SiteFinder::new(&loaded.network);
/// options.add(RuleOption::MaxIn, &["oslo,bern", "1"], &finder)?;
/// options.add(RuleOption::FailoverDistance, &["4.5"], &finder)?;
/// options.apply(&loaded.network, &mut loaded.workload, &mut constraints)?;
/// assert_eq!(constraints.rules.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RuleOptions(Vec<Stated>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Stated {
    option: RuleOption,
    value: Value,
    checksum: u32,
}

impl RuleOptions {
    /// Adds one use of `option`. With no `words` it has no effect, but to lift a default.
    ///
    /// Lists of sites add up, and `X` may be given once as an attribute and once as the number for
    /// sites that lack it. `SITES` may be several words, each a list.
    pub fn add(
        &mut self,
        option: RuleOption,
        words: &[&str],
        finder: &SiteFinder,
    ) -> Result<(), RuleError> {
        (self.add_words(option, words, finder)).map_err(|cause| RuleError::Value(option, cause))
    }

    /// As [`add`](Self::add), for a caller that names the option itself in an error.
    pub(crate) fn add_words(
        &mut self,
        option: RuleOption,
        words: &[&str],
        finder: &SiteFinder,
    ) -> Result<(), String> {
        let value = Value::read(option.values(), words, finder)?;
        if self.values(option).any(|held| *held == value) {
            return Ok(());
        }
        let is_single = matches!(
            value,
            Value::Count(_) | Value::Number(_) | Value::Column(..)
        );
        let is_alike = |held| std::mem::discriminant(held) == std::mem::discriminant(&value);
        if is_single && self.values(option).any(is_alike) {
            return Err("it is given twice, with different values".into());
        }
        let checksum = value.checksum(finder.network());
        let at = self.0.partition_point(|held| held.option <= option);
        let stated = Stated {
            option,
            value,
            checksum,
        };
        self.0.insert(at, stated);
        Ok(())
    }

    /// Takes over those options of `defaults` that are `wanted` and not stated here.
    pub(crate) fn fill(&mut self, defaults: &Self, wanted: impl Fn(RuleOption) -> bool) {
        let lacks = |it: &&Stated| wanted(it.option) && !self.is_stated(it.option);
        let added: Vec<Stated> = defaults.0.iter().filter(lacks).cloned().collect();
        self.0.extend(added);
        self.0.sort_by_key(|stated| stated.option);
    }

    /// Whether both state `option` alike.
    pub(crate) fn agrees(&self, other: &Self, option: RuleOption) -> bool {
        self.values(option).eq(other.values(option))
    }

    /// Today's replicas, in ascending order; none if they are not given.
    pub fn current(&self) -> Vec<SiteId> {
        self.sites(RuleOption::Current).unwrap_or_default().sites
    }

    /// Adds the rules to `constraints`, and the price of new replicas to `workload`.
    pub fn apply(
        &self,
        network: &Network,
        workload: &mut Workload,
        constraints: &mut Constraints,
    ) -> Result<(), RuleError> {
        let given = |option| Given {
            option,
            all: self,
            network,
            policy: workload.policy,
            forbidden: &constraints.forbidden,
        };
        for &option in RuleOption::ALL
            .iter()
            .filter(|&&option| self.is_set(option))
        {
            constraints.rules.extend(option.rules()(&given(option))?);
        }
        if self.is_set(RuleOption::AddCost) {
            let current = self.current();
            let prices = given(RuleOption::AddCost).amounts(&current)?;
            *workload = workload.clone().with_add_cost(prices, &current);
        }
        Ok(())
    }

    /// Each site's number under an option of the caller's that takes `X`, where each of `words` is one use. A site
    /// without one gets 0 if these rules or `forbidden` keep replicas off it, and is otherwise an error.
    pub fn amounts(
        &self,
        words: &[impl AsRef<str>],
        network: &Network,
        forbidden: &[SiteId],
    ) -> Result<Vec<Decimal>, String> {
        // It is read as a capacity would be.
        let (option, mut all, finder) =
            (RuleOption::Capacity, self.clone(), SiteFinder::new(network));
        all.0.retain(|held| held.option != option);
        (words.iter()).try_for_each(|word| all.add_words(option, &[word.as_ref()], &finder))?;
        let given = Given {
            option,
            all: &all,
            network,
            policy: Default::default(),
            forbidden,
        };
        given.amounts(&[]).map_err(|error| match error {
            RuleError::Value(_, cause) => cause,
            other => other.to_string(),
        })
    }

    /// A checksum of what the options ask for, which is the same in every release; `None` if there
    /// are none.
    pub fn checksum(&self) -> Option<u32> {
        let mut hasher = crc32fast::Hasher::new();
        for stated in &self.0 {
            hasher.update(stated.option.name().as_bytes());
            hasher.update(&stated.checksum.to_le_bytes());
        }
        (!self.0.is_empty()).then(|| hasher.finalize())
    }

    fn values(&self, option: RuleOption) -> impl Iterator<Item = &Value> {
        let of_option = self.0.iter().filter(move |held| held.option == option);
        of_option.map(|held| &held.value)
    }

    fn is_set(&self, option: RuleOption) -> bool {
        self.values(option).any(|value| *value != Value::Lifted)
    }

    /// Whether it is given at all, if only to lift a default.
    pub(crate) fn is_stated(&self, option: RuleOption) -> bool {
        self.values(option).next().is_some()
    }

    /// The union of the lists that `option` has.
    fn sites(&self, option: RuleOption) -> Option<SiteSet> {
        let sets = self.values(option).filter_map(|value| match value {
            Value::Sites(set) => Some(set.clone()),
            _ => None,
        });
        let mut all = sets.reduce(|mut all, set| {
            all.sites.extend(set.sites);
            all.name = (all.name.zip(set.name)).map(|(first, second)| first + "," + &second);
            all
        })?;
        all.sites.sort_unstable();
        all.sites.dedup();
        Some(all)
    }

    fn number(&self, option: RuleOption) -> Option<Decimal> {
        self.values(option).find_map(|value| match *value {
            Value::Number(number) => Some(number),
            _ => None,
        })
    }
}
