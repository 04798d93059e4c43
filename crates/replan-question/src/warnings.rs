//! Answers that are right, but probably not what was wanted.

use replan::wording::{counted, printable};
use replan::{Network, Placement, Problem, SiteId, Sweep, WritePolicy};

use crate::{Objective, Question};

/// The Topology Zoo's marks on nodes that are no place for a replica: the attribute, its values, and
/// what they mean.
const MARKS: [(&str, [&str; 2], &str); 2] = [
    ("internal", ["0", "false"], "external"),
    ("hyperedge", ["1", "true"], "a junction"),
];

impl Question {
    /// Why the `placement` that a search found may not be what was wanted, a line each.
    pub fn warnings(&self, placement: &Placement) -> Vec<String> {
        let mut lines = Vec::new();
        if self.objective != Objective::Count && are_replicas_free(&self.problem, placement) {
            let [storage, writes, max] = ["storage", "writes", "max"].map(self.spell);
            lines.push(format!(
                "with no writes and no storage price a replica is free, so every site gets one; \
                 set {storage}, {writes} or {max}"
            ));
        }
        lines.extend(on_quorum_with_latency(
            self.problem.network(),
            self.problem.policy(),
            self.spell,
        ));
        let required = &self.problem.constraints().required;
        let mut chosen = placement.replicas.clone();
        chosen.retain(|site| required.binary_search(site).is_err());
        lines.extend(on_marked_sites(self.problem.network(), &chosen, self.spell));
        lines
    }

    /// The [`warnings`](Self::warnings) on a sweep's cheapest placement, and on counts that it left out.
    pub fn sweep_warnings(&self, sweep: &Sweep) -> Vec<String> {
        let mut lines = self.warnings(&sweep.cheapest().0.placement);
        if let [first, .., last] | [first @ last] = &sweep.counts[..]
            && (first.count..=last.count) != sweep.wanted
        {
            let [memory, min, max] = ["memory_limit", "min", "max"].map(self.spell);
            lines.push(format!(
                "the answers for counts {} to {} would not fit in memory, so only {} to {} are swept; \
                 see {memory}, {min} and {max}",
                sweep.wanted.start(),
                sweep.wanted.end(),
                first.count,
                last.count,
            ));
        }
        lines
    }
}

/// A quorum's cost is a wait in length, so beside a latency it is neither the bill nor the wait.
pub(crate) fn on_quorum_with_latency(
    network: &Network,
    policy: WritePolicy,
    spell: fn(&str) -> String,
) -> Option<String> {
    (policy.waits_for_majority() && network.latencies().is_some()).then(|| {
        let [latency, policy, commit] = ["latency", "write_policy", "max_commit"].map(spell);
        format!(
            "a quorum prices the wait for a majority in length, so with {latency} its cost is neither the bill \
             nor the wait; {policy} primary with {commit} gives the bill under a limit on the wait"
        )
    })
}

fn are_replicas_free(problem: &Problem, placement: &Placement) -> bool {
    let constraints = problem.constraints();
    let is_free = |site| {
        let prices = [
            problem.writes(site),
            problem.storage(site),
            problem.migration(site),
        ];
        prices.iter().all(|it| it.is_zero())
    };
    placement.cost.total.is_zero()
        && placement.replicas.len() > constraints.min
        && constraints.max.is_none()
        && !constraints.rules.iter().any(|rule| rule.binds())
        && problem.network().sites().all(is_free)
}

/// A warning if the file marks some of `replicas`. Its advice covers every mark that the file has,
/// since a replica that may not stay would as soon move to another.
pub(crate) fn on_marked_sites(
    network: &Network,
    replicas: &[SiteId],
    spell: fn(&str) -> String,
) -> Option<String> {
    let (mut marked, mut meanings, mut exclusions) = (Vec::new(), Vec::new(), Vec::new());
    for (name, values, meaning) in MARKS {
        let Some(attribute) = network
            .attributes()
            .find(|it| it.name().eq_ignore_ascii_case(name))
        else {
            continue;
        };
        let is_mark = |value: &str| values.iter().any(|it| it.eq_ignore_ascii_case(value));
        let used = attribute.values().filter(|value| is_mark(value));
        exclusions.extend(used.map(|value| format!("{}={value}", attribute.name())));
        let before = marked.len();
        marked.extend(
            replicas
                .iter()
                .filter(|&&site| attribute.value(site).is_some_and(is_mark)),
        );
        meanings.extend((marked.len() > before).then_some(meaning));
    }
    marked.sort_unstable();
    marked.dedup();
    let (&first, names) = (marked.first()?, network.names());
    let name = match names.label(first) {
        Some(label) => format!("{label:?} [{}]", printable(names.id(first))),
        None => format!("{:?}", names.id(first)),
    };
    let holders = match marked.len() - 1 {
        0 => format!("{name} holds a replica, but the file marks it"),
        more => format!(
            "{name} and {} hold replicas, but the file marks each",
            counted(more, "other site")
        ),
    };
    Some(format!(
        "{holders} as {}; {} {} excludes such sites",
        meanings.join(" or "),
        spell("forbid"),
        exclusions.join(",")
    ))
}
