//! What was assumed, in the order in which a reader should see it.

use replan_formats::{Assumption, AssumptionKind, Loaded, Origin};

use crate::{Purpose, Request};

/// Lower for what is likelier to change the answer unseen.
fn rank(kind: AssumptionKind) -> u8 {
    use AssumptionKind::*;
    match kind {
        Coordinates | Components => 0,
        Encoding | SelfLoops | Unused => 2,
        _ => 1,
    }
}

/// `a`, `a and b`, or `a, b and c`.
fn joined(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// A catalogue has its own demand, and the file's count of replicas has a line of its own.
fn applies(kind: AssumptionKind, purpose: Purpose) -> bool {
    match kind {
        AssumptionKind::Reads | AssumptionKind::Writes => purpose != Purpose::Batch,
        _ => kind != AssumptionKind::ReplicaCount,
    }
}

impl Request {
    /// Those of the [`assumptions`](Self::assumptions) that deserve a warning: the answer may be to
    /// another question than the user's.
    pub fn doubts(&self, loaded: &Loaded, purpose: Purpose) -> Vec<String> {
        let is_doubt = |it: &&Assumption| it.is_warning && applies(it.kind, purpose);
        let doubts = loaded.assumptions.iter().filter(is_doubt);
        doubts.map(|it| it.describe(self.speller())).collect()
    }

    /// The lines that list the other parts of the input that nothing was taken from. They are no part
    /// of an answer, which is the same whatever else its files hold.
    pub fn asides(&self, loaded: &Loaded) -> Vec<String> {
        let asides = loaded.assumptions.iter().filter(|it| it.is_aside);
        asides.map(|it| it.describe(self.speller())).collect()
    }

    /// What is assumed when it is put to `loaded`, a line each. What may change the answer comes
    /// first, and the workload's defaults share the last line.
    pub fn assumptions(&self, loaded: &Loaded, purpose: Purpose) -> Vec<String> {
        use AssumptionKind::{Reads, Storage, Writes};
        let (spell, from) = (self.speller(), &loaded.description);
        let applies = |kind| applies(kind, purpose);
        let origins = [
            (Reads, &from.reads),
            (Writes, &from.writes),
            (Storage, &from.storage),
        ];
        let defaults = origins
            .into_iter()
            .filter_map(|(kind, origin)| match *origin {
                Origin::Default(value) if applies(kind) => Some((kind, value)),
                _ => None,
            });
        let defaults: Vec<_> = defaults.collect();
        let is_merged = |kind| defaults.len() > 1 && defaults.iter().any(|it| it.0 == kind);
        let mut own: Vec<_> = loaded.assumptions.iter().collect();
        own.retain(|it| applies(it.kind) && !is_merged(it.kind) && !it.is_warning && !it.is_aside);
        own.sort_by_key(|it| {
            (
                defaults.iter().any(|default| default.0 == it.kind),
                rank(it.kind),
            )
        });

        let mut lines = self.doubts(loaded, purpose);
        lines.extend(self.count_of_file(loaded, purpose).map(|count| {
            let [min, max, exactly] = ["min", "max", "exactly"].map(spell);
            let taken = if purpose == Purpose::Sweep {
                &max
            } else {
                &exactly
            };
            format!(
                "the file asks for {count} replicas, taken as {taken} {count}; \
                 {min}, {max} or {exactly} changes that"
            )
        }));
        lines.extend(own.iter().map(|it| it.describe(spell)));
        if defaults.len() > 1 {
            let whom = loaded.network.candidates().map_or("site", |_| "client");
            let value = |&(kind, value): &_| match kind {
                Reads => format!("reads are {value} at every {whom}"),
                Writes => format!("writes are {value}"),
                _ => format!("storage prices are {value}"),
            };
            let values = Vec::from_iter(defaults.iter().map(value));
            let options = Vec::from_iter(defaults.iter().map(|it| spell(it.0.name())));
            lines.push(format!(
                "by default {}; {} change that",
                joined(&values),
                joined(&options)
            ));
        }
        lines
    }
}
