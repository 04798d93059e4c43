//! The rules of an ordinary question: a count, and up to three more.

use std::collections::BTreeSet;

use fastrand::Rng;
use replan::{Decimal, Failure, Rule, SiteId, Workload, WritePolicy};

use super::Setting;
use super::network::{PROVIDERS, fixed};

/// What is asked of a network.
pub struct Asked {
    pub flags: Vec<String>,
    /// The workload and the rules that the flags stand for, unless they conflict.
    pub kept: Option<(Workload, Vec<Rule>)>,
}

fn listed(sites: &BTreeSet<SiteId>) -> String {
    Vec::from_iter(sites.iter().map(|site| site.index().to_string())).join(",")
}

pub fn draw(rng: &mut Rng, setting: &Setting) -> Asked {
    if rng.u8(..12) == 0 {
        return Asked {
            flags: vec![conflict(rng, setting)],
            kept: None,
        };
    }
    let (mut workload, count) = (setting.workload.clone(), setting.drawn.planted.len());
    let has_prices = workload.storage.iter().any(|price| !price.is_zero());
    let choices = match workload.policy {
        WritePolicy::Quorum => 1,
        _ if has_prices && count >= 3 => 4,
        _ => 2,
    };
    let (flag, mut rules) = match rng.u8(..choices) {
        0 => (
            format!("--exactly {count}"),
            vec![Rule::Min(count), Rule::Max(count)],
        ),
        1 => (format!("--max {count}"), vec![Rule::Max(count)]),
        2 => ("--min 3".into(), vec![Rule::Min(3)]),
        _ => Default::default(),
    };
    let mut flags = vec![flag];
    if workload.policy != WritePolicy::Tree {
        flags.push(format!("--write-policy {:?}", workload.policy).to_lowercase());
    }
    let mut kinds = BTreeSet::new();
    for _ in 0..rng.usize(..4) {
        use Kind::*;
        let all = [
            Distance,
            Distance,
            Distance,
            Distance,
            Distance,
            Distance,
            PerZone,
            PerZone,
            Capacity,
            Capacity,
            Capacity,
            Today,
            Today,
            Candidates,
            PerProvider,
            PerProvider,
            Failover,
            Failover,
            Failover,
        ];
        kinds.insert(all[rng.usize(..all.len())]);
    }
    // No majority of four outlives each of three providers.
    let is_spread = count >= PROVIDERS && (count, workload.policy) != (4, WritePolicy::Quorum);
    for kind in kinds
        .into_iter()
        .filter(|&kind| is_spread || kind < Kind::PerProvider)
    {
        let (flag, rule) = kind.draw(rng, setting, &mut workload);
        flags.push(flag);
        rules.extend(rule);
    }
    Asked {
        flags,
        kept: Some((workload, rules)),
    }
}

/// The last two need a replica at every provider.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Distance,
    PerZone,
    Capacity,
    Today,
    Candidates,
    PerProvider,
    Failover,
}

impl Kind {
    /// Its flags, and the rule unless they change the `workload` instead.
    fn draw(
        self,
        rng: &mut Rng,
        setting: &Setting,
        workload: &mut Workload,
    ) -> (String, Option<Rule>) {
        let (network, planted) = (&setting.drawn.network, &setting.drawn.planted);
        let slack = 1.001 + 0.25 * rng.f64();
        // A limit that holds whichever of so many parts of the replicas is lost, or with none lost.
        let limit = |parts: Option<usize>| {
            let clients = (0..network.site_count()).filter(|&site| !workload.reads[site].is_zero());
            let nearest = |(site, lost): (usize, usize)| {
                let left = setting
                    .distances
                    .iter()
                    .zip(0..)
                    .filter(|it| parts.is_none_or(|parts| it.1 % parts != lost));
                left.map(|it| it.0[site]).fold(f64::INFINITY, f64::min)
            };
            let cases =
                clients.flat_map(|site| (0..parts.unwrap_or(1)).map(move |lost| (site, lost)));
            fixed((slack * cases.map(nearest).fold(0.0, f64::max)).ceil(), 0)
        };
        let with_others = |rng: &mut Rng, own: &[SiteId], more: usize| {
            BTreeSet::from_iter(
                own.iter()
                    .copied()
                    .chain(rng.choose_multiple(network.sites(), more)),
            )
        };
        let (flags, rule) = match self {
            Self::Distance => (
                format!("--max-distance {}", limit(None)),
                Rule::MaxDistance(limit(None)),
            ),
            Self::PerZone => {
                let zones = network
                    .attribute("zone")
                    .into_iter()
                    .flat_map(|it| it.groups(planted.iter().copied()));
                let most = zones.map(|zone| zone.len()).max().unwrap_or(0);
                (
                    format!("--max-per zone {most}"),
                    Rule::MaxPer("zone".into(), most),
                )
            }
            Self::Capacity => (
                "--capacity room".into(),
                Rule::Capacity(setting.room.clone()),
            ),
            Self::Today => {
                let today = with_others(rng, planted.get(2..).unwrap_or_default(), 2);
                let (current, today) = (
                    format!("--current {}", listed(&today)),
                    Vec::from_iter(today),
                );
                if rng.bool() {
                    let fee = fixed((setting.worth / 5.0).ceil(), 0);
                    *workload = workload
                        .clone()
                        .with_add_cost(vec![fee; network.site_count()], &today);
                    return (format!("{current} --add-cost {fee}"), None);
                }
                (
                    format!("{current} --max-added 2"),
                    Rule::MaxAdded(today.into(), 2),
                )
            }
            Self::Candidates => {
                let sites = with_others(rng, planted, (network.site_count() / 3).min(300));
                (
                    format!("--candidates {}", listed(&sites)),
                    Rule::Candidates(Vec::from_iter(sites).into()),
                )
            }
            Self::PerProvider => (
                "--min-per provider 1".into(),
                Rule::MinPer("provider".into(), 1),
            ),
            Self::Failover => {
                let (flag, failure, limit) = match rng.u8(..3) {
                    0 => ("", Failure::Site, limit(Some(planted.len()))),
                    _ => (
                        "--survive provider ",
                        Failure::Domain("provider".into()),
                        limit(Some(PROVIDERS)),
                    ),
                };
                (
                    format!("{flag}--failover-distance {limit}"),
                    Rule::Survive(failure, Some(limit)),
                )
            }
        };
        (flags, Some(rule))
    }
}

/// Flags that no placement keeps, as counting shows.
fn conflict(rng: &mut Rng, setting: &Setting) -> String {
    let zones = setting
        .drawn
        .network
        .attribute("zone")
        .map_or(0, |it| it.values().len());
    let reads: Decimal = setting.workload.reads.iter().copied().sum();
    match rng.u8(..4) {
        0 if zones > PROVIDERS => "--min-per zone 1 --max-per provider 1".into(),
        1 if zones > 4 => "--current 1,2 --max-added 2 --min-per zone 1".into(),
        2 => format!(
            "--capacity {} --max-per zone 1",
            (reads.to_f64() / (zones as f64 + 0.5)).floor()
        ),
        _ => format!("--min {} --max-per zone 1", zones + 1),
    }
}
