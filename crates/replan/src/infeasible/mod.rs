//! Why no placement exists, with names and numbers.

mod conflict;
mod simple;

use replan_graph::{Names, SiteId};
use replan_model::{Decimal, Failure, Problem, Rule, Shortfall, Violation};

pub(crate) use self::conflict::{counts_out, find_conflict};
pub(crate) use self::simple::without_search;

/// Why no placement exists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Infeasibility {
    /// There are writes, and this many components need a replica, such as those of these two sites.
    WritesCrossComponents(usize, [SiteId; 2]),
    /// Only this many sites may hold a replica, which is below the least count. With `true`, others
    /// are out of the writers' reach.
    TooFewCandidates(usize, bool),
    /// This many sites are required and that many other components have demand, which together is
    /// above the greatest count.
    TooManyNeeded(usize, usize),
    /// This site has demand, and can use none of the sites that may hold a replica.
    Unservable(SiteId),
    /// The first site is this far from the second, the nearest that may hold a replica, which is
    /// beyond the distance limit.
    TooFar(SiteId, SiteId, Decimal),
    /// Some of the rules cannot be kept together.
    Conflict(Box<Conflict>),
}

/// Rules that no placement keeps together, with what is known about the nearest that does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// Some of the problem's own rules. None can be left out, unless the time ran out first.
    pub rules: Vec<Rule>,
    /// The fewest replicas that keep the others, if one of the rules is the greatest count.
    pub fewest_replicas: Option<usize>,
    /// The most that do, if one is the least count.
    pub most_replicas: Option<usize>,
    /// The least distance limit that goes with the others, if one of the rules is that limit.
    pub least_distance: Option<Decimal>,
    /// What is broken even with a replica at every site that may hold one.
    pub even_with_all: Option<Violation>,
    /// The demand without room: under the most capacity that the others allow if `true` goes with
    /// it, and else under their cheapest placement.
    pub shortfall: Option<(Shortfall, bool)>,
}

fn name(names: &Names, site: SiteId) -> String {
    match names.label(site).filter(|&label| label != names.id(site)) {
        Some(label) => format!("{:?} ({label:?})", names.id(site)),
        None => format!("{:?}", names.id(site)),
    }
}

impl Infeasibility {
    /// The reason in words. `spell` turns an option's name, such as `max_distance`, into the one
    /// that the reader knows it by.
    pub fn describe(&self, problem: &Problem, spell: impl Fn(&str) -> String) -> String {
        let (constraints, names) = (problem.constraints(), problem.network().names());
        let max = format!(
            "{} is {}",
            spell("max"),
            constraints.max.unwrap_or(names.len())
        );
        match *self {
            Self::WritesCrossComponents(count, [first, second]) => format!(
                "writes must reach every replica, but sites with demand or a required replica lie in \
                 {count} components (such as {} and {}); {} keeps one",
                name(names, first),
                name(names, second),
                spell("largest_component"),
            ),
            Self::TooFewCandidates(count, is_confined) => format!(
                "{} is {}, but the sites that may hold a replica{} number {count}",
                if constraints.min > 1 {
                    spell("min")
                } else {
                    "the fewest replicas allowed".into()
                },
                constraints.min,
                if is_confined {
                    " in the writers' component"
                } else {
                    ""
                },
            ),
            Self::TooManyNeeded(required, 0) => format!("{required} sites are required, but {max}"),
            Self::TooManyNeeded(0, others) => format!("{others} components have demand, but {max}"),
            Self::TooManyNeeded(required, others) => format!(
                "required sites ({required}) and other components with demand ({others}) each need a replica, but {max}"
            ),
            Self::Unservable(site) if problem.network().is_routed() => format!(
                "site {} has demand, but every site in its component is forbidden",
                name(names, site)
            ),
            Self::Unservable(site) => format!(
                "site {} has demand, but no cost is given between it and any site that may hold a replica",
                name(names, site)
            ),
            Self::TooFar(site, nearest, distance) => format!(
                "site {} is {distance} from the nearest site that may hold a replica, {}, but {} is {}",
                name(names, site),
                name(names, nearest),
                spell("max_distance"),
                constraints.max_distance.unwrap_or_default(),
            ),
            Self::Conflict(ref conflict) => conflict.describe(names, &spell),
        }
    }
}

impl Conflict {
    fn describe(&self, names: &Names, spell: &dyn Fn(&str) -> String) -> String {
        let describe = |rule: &Rule| match rule {
            Rule::Survive(Failure::Site, Some(limit))
                if spell("survive") == spell("failover_distance") =>
            {
                format!("{} {limit}", spell("failover_distance"))
            }
            _ => rule.describe(names, spell),
        };
        let mut rules: Vec<String> = self.rules.iter().map(describe).collect();
        // One option may stand for both limits on the count.
        rules.dedup();
        let mut clauses = vec![match (&self.rules[..], &rules[..]) {
            ([Rule::Max(max), Rule::MaxDistance(_)], [_, distance]) => format!(
                "{} is {max}, and no placement that small brings every site with demand within {distance}",
                spell("max")
            ),
            (_, []) => "no set of replicas can serve every site and receive every write".into(),
            (_, [rule]) => format!("no placement keeps {rule}"),
            (_, [first, second]) => format!("no placement keeps both {first} and {second}"),
            (_, [others @ .., last]) => {
                format!("no placement keeps all of {} and {last}", others.join(", "))
            }
        }];
        let replicas = |count: usize| replan_graph::wording::counted(count, "replica");
        clauses.extend(match (self.most_replicas, self.fewest_replicas) {
            // A majority that survives can rule out one count between two that do.
            (Some(below), Some(above)) => Some(format!(
                "the nearest counts that would do are {below} and {above}"
            )),
            (None, Some(fewest)) => Some(format!("it takes at least {}", replicas(fewest))),
            (Some(most), None) => Some(format!("the rest allow at most {}", replicas(most))),
            (None, None) => None,
        });
        clauses.extend(
            self.least_distance
                .map(|it| format!("the least distance that would do is {it}")),
        );
        let with_all = |it: &Violation| {
            format!(
                "even with a replica wherever one may be, {}",
                it.describe(names)
            )
        };
        clauses.extend(self.even_with_all.iter().map(with_all));
        clauses.extend(
            self.shortfall
                .iter()
                .map(|(shortfall, is_least)| match is_least {
                    true => format!("at best, {shortfall}"),
                    false => format!("in the cheapest placement without capacities, {shortfall}"),
                }),
        );
        clauses.join("; ")
    }
}
