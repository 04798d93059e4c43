//! What a result says about the rules, in the words that its views share.

use replan::{Decimal, Failover, Failure, Placement, Problem, Rule, RuleCost, SiteId, SiteSet};

use crate::Report;
use crate::figures::{approximate, counted, percent, rounded};
use crate::report::Plan;

/// What each rule costs, and how the reader spells an option's name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Explanation<'a> {
    pub costs: &'a [RuleCost],
    pub spell: fn(&str) -> String,
}

/// Each way in which `placement` breaks the rules, as a clause.
pub(crate) fn faults(problem: &Problem, placement: &Placement) -> Vec<String> {
    let (names, broken) = (problem.network().names(), problem.check(placement));
    broken.iter().map(|it| it.describe(names)).collect()
}

impl Report<'_> {
    /// The broken rules of a placement that was given; `None` for one that was found.
    pub(crate) fn faults(&self, plan: &Plan) -> Option<Vec<String>> {
        (plan.solution.is_none()).then(|| faults(self.problem, plan.placement))
    }

    pub(crate) fn capacity(&self, site: SiteId) -> Option<Decimal> {
        Some(self.problem.constraints().capacity()?[site.index()])
    }

    /// The words that chose `set`, or else its first few sites.
    pub(crate) fn set_name(&self, set: &SiteSet) -> String {
        (set.name.clone()).unwrap_or_else(|| set.describe(self.names()))
    }

    /// The name and the replicas of each set in which a rule counts them.
    pub(crate) fn groups(&self, plan: &Plan) -> Vec<(String, Vec<SiteId>)> {
        let holds = |site: &&SiteId| plan.placement.replicas.binary_search(site).is_ok();
        let group = |set: SiteSet| {
            (
                self.set_name(&set),
                set.sites.iter().filter(holds).copied().collect(),
            )
        };
        self.problem.groups().into_iter().map(group).collect()
    }

    /// The service levels, the primary and the worst failovers, a sentence each.
    pub(crate) fn findings(&self, plan: &Plan) -> Vec<String> {
        let primary = plan.placement.primary.map(|site| {
            let mean = plan.service.mean_write_distance.map(approximate);
            let mean = mean.map(|mean| self.distance(mean));
            let mean = mean.map(|mean| format!(", at a mean write distance of {mean}"));
            format!("Primary: {}{}.", self.name(site), mean.unwrap_or_default())
        });
        let failovers = plan.service.failovers.iter().map(|it| self.failover(&it.1));
        let commit = (self.problem.commit_distance(plan.placement)).filter(|_| plan.count() > 1);
        let commit = commit.map(|it| {
            format!(
                "Commit distance: {}, from the primary to a majority.",
                self.distance(rounded(it))
            )
        });
        (self.levels(plan).into_iter().chain(primary).chain(commit))
            .chain(failovers)
            .chain(plan.left_out())
            .collect()
    }

    fn failover(&self, worst: &Failover) -> String {
        let lost = match (&worst.lost.name, &worst.lost.sites[..]) {
            (None, &[only]) => self.name(only).into_owned(),
            _ => self.set_name(&worst.lost),
        };
        let site = self.name(worst.site);
        match worst.next {
            Some((replica, distance)) => format!(
                "Worst failover: {}, from {site} to {} if {lost} fails.",
                self.distance(rounded(distance)),
                self.name(replica)
            ),
            None => format!("Worst failover: {site} reaches no replica if {lost} fails."),
        }
    }

    /// Each site that is split, with its replicas and their shares, as in `Bern 25.0%, Oslo 75.0%`.
    pub(crate) fn splits(&self, plan: &Plan) -> impl Iterator<Item = (SiteId, String)> {
        plan.placement
            .shares
            .chunk_by(|a, b| a.site == b.site)
            .map(|shares| {
                let all = self.problem.load(shares[0].site).to_f64();
                let parts = shares.iter().map(|share| {
                    format!(
                        "{} {}",
                        self.name(share.replica),
                        percent(share.load.to_f64() / all)
                    )
                });
                (shares[0].site, parts.collect::<Vec<_>>().join(", "))
            })
    }

    /// Each rule as an option, with what it costs.
    pub(crate) fn rule_costs(&self) -> Vec<(String, &RuleCost)> {
        let Some(Explanation { costs, spell }) = self.explanation else {
            return Vec::new();
        };
        (costs
            .iter()
            .map(|cost| (cost.rule.describe(self.names(), spell), cost)))
        .collect()
    }

    /// A rule that has no field of its own in the constraints, as a sentence without its full stop.
    pub(crate) fn sentence(&self, rule: &Rule) -> String {
        let (replicas, name) = (
            |&count: &usize| counted(count, "replica"),
            |set| self.set_name(set),
        );
        match rule {
            Rule::Candidates(set) => format!("Candidates: {}", name(set)),
            Rule::MinPer(key, count) => format!("At least {} in each {key}", replicas(count)),
            Rule::MaxPer(key, count) => format!("At most {} in each {key}", replicas(count)),
            Rule::MinIn(set, count) => format!("At least {} in {}", replicas(count), name(set)),
            Rule::MaxIn(set, count) => format!("At most {} in {}", replicas(count), name(set)),
            Rule::Survive(failure, within) => {
                let lost = match failure {
                    Failure::Domain(key) => key,
                    _ => "site",
                };
                let within =
                    within.map(|limit| format!(" within {}", self.distance(rounded(limit))));
                let within = within.unwrap_or_default();
                format!("All demand reaches a replica{within} if any one {lost} fails")
            }
            Rule::MaxAdded(_, count) => format!("At most {}", counted(*count, "new replica")),
            Rule::Capacity(_) => "No replica serves more than its capacity".into(),
            Rule::Primary(set) => format!("The primary is in {}", name(set)),
            Rule::Cover(it) => {
                let (percent, within) = (
                    rounded(it.least_percent()),
                    self.distance(rounded(it.within)),
                );
                format!("At least {percent}% of the reads are served within {within}")
            }
            Rule::MaxCommit(limit) => format!(
                "A majority is within {} of the primary",
                self.distance(rounded(*limit))
            ),
            _ => rule.describe(self.names(), |option| option.replace('_', " ")),
        }
    }
}

/// The saving without a rule, and whether more is possible.
pub(crate) fn saving(cost: &RuleCost) -> [String; 2] {
    let remark = match cost.is_proven {
        true => String::new(),
        false => format!("not proven; at most {}", rounded(cost.most)),
    };
    [rounded(cost.saving), remark]
}
