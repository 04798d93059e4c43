//! Checksums of everything that decides a run's results, for `--resume` to compare.
//!
//! Limits on time, memory and threads are left out: they may be why the first run ended.

use replan::{Decimal, Engine, Network, Options, SiteId, WritePolicy};
use replan_formats::{DecimalMark, Description, Origin, ReadOptions, RuleOption};
use replan_question::batch::Batch;
use replan_question::{Group, Key};
use serde::{Deserialize, Serialize};

use crate::flags::plan::{Stated, stated};

const VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
pub struct Fingerprint {
    version: u32,
    network: u32,
    prices: u32,
    limits: u32,
    search: u32,
    reading: u32,
    /// The rules and policies that the first release lacked, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rules: Option<u32>,
    /// The sites' attributes, which objects may refer to. The first release has none.
    #[serde(default)]
    attributes: Option<u32>,
    /// The words of the options that no other field follows from, if any are given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    others: Option<u32>,
    /// The file's size and checksum; `None` for a pipe, whose objects are checked one by one.
    objects: Option<(u64, u32)>,
}

/// Values are hashed as JSON, which is the same in every release and on every machine.
fn checksum<T: Serialize>(values: impl IntoIterator<Item = T>) -> u32 {
    let (mut hasher, mut text) = (crc32fast::Hasher::new(), Vec::new());
    for value in values {
        text.clear();
        serde_json::to_writer(&mut text, &[value]).expect("memory takes any plain value");
        hasher.update(&text);
    }
    hasher.finalize()
}

fn exact(value: &Decimal) -> (u64, i32) {
    (value.mantissa(), value.exponent())
}

/// The checksum of what a network has beyond links with lengths to route over, if anything.
fn of_costs(network: &Network) -> Option<u32> {
    let numbers = |all: Option<&[Decimal]>| all.map(|all| checksum(all.iter().map(exact)));
    let candidates = (network.candidates()).map(|sites| checksum(sites.iter().map(|x| x.index())));
    let points = (network.point_distance().zip(network.coordinates())).map(|(distance, placed)| {
        checksum([(format!("{distance:?} {:?}", placed.system), &placed.points)])
    });
    let parts = [
        numbers(network.latencies()),
        numbers(network.request_sizes()),
        candidates,
        points,
    ];
    (!network.is_routed() || parts != [None; 4]).then(|| checksum([(network.is_routed(), parts)]))
}

/// The network's own reads and writes play no part, so their columns may change.
fn of_attributes(network: &Network, description: &Description) -> u32 {
    let is_demand = |column: &str| {
        let origins = [&description.reads, &description.writes];
        (origins.iter()).any(|it| matches!(it, Origin::Attribute { name, .. } if name == column))
    };
    let attributes = network.attributes().filter(|it| !is_demand(it.name()));
    checksum(attributes.map(|it| {
        (
            it.name(),
            checksum(network.sites().map(|site| it.value(site))),
        )
    }))
}

/// Whether another field follows from what the option does, or it has no bearing on the results.
fn is_covered(key: &Key) -> bool {
    let is_one_of = |names: &str| names.split(' ').any(|name| name == key.name);
    match key.group {
        Group::Network | Group::File | Group::Input | Group::Limit | Group::Output => true,
        Group::Constraint => {
            RuleOption::ALL
                .iter()
                .any(|option| option.name() == key.name)
                || is_one_of("min max exactly require forbid max_distance")
        }
        Group::Search => is_one_of("engine gap decomposition"),
        Group::Objective | Group::Solve | Group::Sweep => false,
        Group::Task => is_one_of("objects objects_format"),
    }
}

fn of_other_options(stated: &Stated) -> Option<u32> {
    let keys = stated
        .spec
        .keys()
        .filter(|key| stated.is_used(key) && !is_covered(key));
    let words = |key: &Key| {
        let words = stated.spec.uses(key.name).iter().flatten();
        (key.name, checksum(words.map(|word| word.to_string_lossy())))
    };
    let words = Vec::from_iter(keys.map(words));
    (!words.is_empty()).then(|| checksum(words))
}

impl Fingerprint {
    pub fn new(
        batch: &Batch,
        options: &Options,
        reading: &ReadOptions,
        description: &Description,
        objects: Option<(u64, u32)>,
    ) -> Self {
        let (network, limits) = (batch.prepared.network(), &batch.limits);
        let names = network.names();
        let sites = network
            .graph()
            .sites()
            .map(|x| (names.id(x), names.label(x)));
        let links = network
            .links()
            .iter()
            .map(|(a, b, length)| (a.index(), b.index(), exact(length)));
        let mut leading = WritePolicy::ALL.iter().filter(|it| it.has_primary());
        let rules = (
            batch.rules.checksum(),
            leading.position(|&it| it == batch.workload.policy),
        );
        let is_direct = batch.workload.policy == WritePolicy::Direct;
        let listed = |sites: &[SiteId]| checksum(sites.iter().map(|site| site.index()));
        let roles = (listed(&limits.required), listed(&limits.forbidden));
        let engines = [
            Engine::Auto,
            Engine::Dp,
            Engine::Envelope,
            Engine::Heuristic,
            Engine::Paper,
        ];
        let engine = engines.iter().position(|&x| x == options.engine);
        let has_comma = reading.decimal_mark.map(|x| x == DecimalMark::Comma);
        Self {
            version: VERSION,
            network: checksum(
                [checksum(sites), checksum(links)]
                    .into_iter()
                    .chain(of_costs(network)),
            ),
            prices: checksum([(
                checksum(batch.workload.storage.iter().map(exact)),
                is_direct,
            )]),
            limits: checksum([(
                limits.min.max(1),
                limits.max,
                roles,
                limits.max_distance.as_ref().map(exact),
            )]),
            search: checksum([(engine, options.gap.to_bits())]),
            reading: checksum([(&reading.encoding, has_comma)]),
            rules: (rules != (None, None)).then(|| checksum([rules])),
            attributes: Some(of_attributes(network, description)),
            others: of_other_options(stated()),
            objects,
        }
    }

    /// Whether the objects came through a pipe.
    pub fn is_of_a_pipe(&self) -> bool {
        self.objects.is_none()
    }

    /// What differs from `earlier`, as a clause.
    pub fn difference(&self, earlier: &Self) -> Option<&'static str> {
        let was_a_file = !earlier.is_of_a_pipe();
        let differences = [
            (
                self.version != earlier.version,
                "it was begun by a newer release",
            ),
            (self.network != earlier.network, "the network has changed"),
            (
                self.prices != earlier.prices,
                "the storage prices or the write policy have changed",
            ),
            (self.limits != earlier.limits, "the limits have changed"),
            (
                self.rules != earlier.rules,
                "the rules or the write policy have changed",
            ),
            (
                self.search != earlier.search,
                "--engine or --gap has changed",
            ),
            (self.others != earlier.others, "the options have changed"),
            (
                self.reading != earlier.reading,
                "--encoding or --decimal-mark has changed",
            ),
            (
                earlier.attributes.is_some() && self.attributes != earlier.attributes,
                "the sites' attributes have changed",
            ),
            (
                was_a_file && self.is_of_a_pipe(),
                "the objects have changed from a file to a pipe",
            ),
            (
                was_a_file && self.objects != earlier.objects,
                "the objects have changed",
            ),
        ];
        differences.iter().find(|x| x.0).map(|x| x.1)
    }
}
