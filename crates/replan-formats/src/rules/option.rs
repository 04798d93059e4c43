//! The options that state rules. Flags, a plan's keys, Python's keywords, an object's fields and the
//! checksum of a batch all follow from this list.

use replan_model::{Coverage, Failure, Rule};

use super::RuleError;
use super::given::Given;

/// What one use of a [`RuleOption`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleValues {
    /// `SITES`: lists of sites, as users type them.
    Sites,
    /// `ATTRIBUTE K`: an attribute of the sites, and a count.
    PerValue,
    /// `SITES K`: lists of sites, and a count.
    Among,
    /// `site` or `ATTRIBUTE`: what may fail at once.
    Failure,
    /// `N`: a number of replicas.
    Count,
    /// `D`: a distance.
    Distance,
    /// `PERCENT`: a share, from 0 to 100.
    Percent,
    /// `X`: an attribute of the sites, or a number.
    Amount,
}

/// A row has an option's help, its name, what it takes, and the rules that it stands for.
macro_rules! rule_options {
    ($(#[doc = $help:literal] $option:ident($name:literal, $values:ident) => $rules:expr,)+) => {
        /// An option of [`RuleOptions`](super::RuleOptions).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum RuleOption {
            $(#[doc = $help] $option,)+
        }

        impl RuleOption {
            /// Every option.
            pub const ALL: &[Self] = &[$(Self::$option),+];

            /// Its name in `snake_case`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$option => $name,)+ }
            }

            /// What it does, in a line.
            pub fn help(self) -> &'static str {
                match self { $(Self::$option => $help.trim_start(),)+ }
            }

            /// What one use of it takes.
            pub fn values(self) -> RuleValues {
                match self { $(Self::$option => RuleValues::$values,)+ }
            }

            /// Asked only of an option that has a value.
            pub(super) fn rules(self) -> fn(&Given<'_>) -> Result<Vec<Rule>, RuleError> {
                match self { $(Self::$option => $rules,)+ }
            }
        }
    };
}

// Checksums follow this order, so a new option goes last.
rule_options! {
    /// Only these sites may hold a replica
    Candidates("candidates", Sites) => |it| Ok(vec![Rule::Candidates(it.sites())]),
    /// Keep at least K replicas for each value of an attribute of the sites; may be repeated
    MinPer("min_per", PerValue) => |it| Ok(it.per_value(Rule::MinPer)),
    /// Keep at most K replicas for each value; may be repeated
    MaxPer("max_per", PerValue) => |it| Ok(it.per_value(Rule::MaxPer)),
    /// Keep at least K replicas among these sites; may be repeated
    MinIn("min_in", Among) => |it| Ok(it.among(Rule::MinIn)),
    /// Keep at most K replicas among these sites; may be repeated
    MaxIn("max_in", Among) => |it| Ok(it.among(Rule::MaxIn)),
    /// Still serve all demand if any one site, or all sites with one value, fail; may be repeated
    Survive("survive", Failure) => |it| {
        let within = it.all.number(Self::FailoverDistance);
        Ok(it.failures().map(|failure| Rule::Survive(failure, within)).collect())
    },
    /// How far a site may be from a replica after a failure; alone it implies --survive site
    FailoverDistance("failover_distance", Distance) => |it| {
        let alone = Rule::Survive(Failure::Site, Some(it.number()));
        Ok(Vec::from_iter((!it.all.is_stated(Self::Survive)).then_some(alone)))
    },
    /// Today's replicas, to compare with: the saving, and what to add and remove
    Current("current", Sites) => |_| Ok(Vec::new()),
    /// Keep at most N replicas that are not among --current
    MaxAdded("max_added", Count) => |it| Ok(vec![Rule::MaxAdded(it.current()?.into(), it.count())]),
    /// The one-off price of a replica that is not among --current: an attribute or a number
    AddCost("add_cost", Amount) => |it| it.current().map(|_| Vec::new()),
    /// The most demand that a replica serves: an attribute or a number
    Capacity("capacity", Amount) => |it| Ok(vec![Rule::Capacity(it.amounts(&[])?)]),
    /// The sites that may be the primary, under --write-policy primary or quorum
    Primary("primary", Sites) => |it| match it.policy.has_primary() {
        true => Ok(vec![Rule::Primary(it.sites())]),
        false => Err(RuleError::NeedsPrimary),
    },
    /// The distance that counts as near; the result says how much of the reads is served within it
    Within("within", Distance) => |it| {
        let percent = it.all.number(Self::Cover).unwrap_or_default();
        Ok(vec![Rule::Cover(Coverage::percent(it.number(), percent))])
    },
    /// Serve at least this share of the reads within --within
    Cover("cover", Percent) => |it| match it.all.is_set(Self::Within) {
        true => Ok(Vec::new()),
        false => Err(RuleError::Needs(Self::Cover, "within", "D, the distance that counts as near")),
    },
    /// How far the primary may be from its nearest majority; --survive then keeps a majority too
    MaxCommit("max_commit", Distance) => |it| match it.policy.has_primary() {
        true => Ok(vec![Rule::MaxCommit(it.number())]),
        false => Err(RuleError::Needs(Self::MaxCommit, "write_policy", "primary or quorum")),
    },
}

impl RuleOption {
    /// Whether a count follows each of its values.
    pub fn takes_count(self) -> bool {
        matches!(self.values(), RuleValues::PerValue | RuleValues::Among)
    }
}
