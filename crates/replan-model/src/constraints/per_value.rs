//! So many replicas for each value of an attribute.

use std::ops::RangeInclusive;

use super::{Kind, SiteSet, Violation};
use crate::{Attribute, Budget, Placement, Problem, ProblemError, Rows};

pub(super) struct PerValue<'a>(pub &'a str, pub RangeInclusive<usize>);

/// Fails unless every candidate has a value for the attribute `name`.
pub(super) fn validate_attribute(problem: &Problem, name: &str) -> Result<(), ProblemError> {
    let network = problem.network();
    let Some(attribute) = network.attribute(name) else {
        let known = network.attributes().map(|known| known.name().to_owned());
        return Err(ProblemError::UnknownAttribute(name.into(), known.collect()));
    };
    let lacks = |&site: &_| attribute.value(site).is_none() && problem.is_candidate(site);
    match network.sites().find(lacks) {
        Some(site) => Err(ProblemError::MissingValue(
            network.names().id(site).into(),
            name.into(),
        )),
        None => Ok(()),
    }
}

/// The sites of each value, named `attribute=value`.
pub(super) fn named_groups(problem: &Problem, attribute: &Attribute) -> Vec<SiteSet> {
    let groups = (attribute.values()).zip(attribute.groups(problem.network().sites()));
    let name = |(value, sites)| SiteSet::named(format!("{}={value}", attribute.name()), sites);
    groups.map(name).collect()
}

impl PerValue<'_> {
    fn groups(&self, problem: &Problem) -> Vec<SiteSet> {
        let attribute = problem.network().attribute(self.0);
        attribute.map_or_else(Vec::new, |attribute| named_groups(problem, attribute))
    }
}

impl Kind for PerValue<'_> {
    fn validate(&self, problem: &Problem) -> Result<(), ProblemError> {
        validate_attribute(problem, self.0)
    }

    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        for group in self.groups(problem) {
            super::subset::Subset(&group, self.1.clone()).check(problem, placement, broken);
        }
    }

    fn rows(&self, problem: &Problem, rows: &mut Rows, _: &Budget) {
        for group in self.groups(problem) {
            rows.add(group.sites, *self.1.start(), *self.1.end());
        }
    }
}
