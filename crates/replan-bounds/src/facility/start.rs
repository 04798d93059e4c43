//! The root: its lists, and first multipliers that are about the right size.

use std::sync::Arc;

use replan_model::{Budget, Cost, Stop};

use super::lister::{Extent, Lister};
use super::lists::{Client, Lists, Row};
use super::volume::Volume;
use super::{Cutting, Dual, Facility, Multipliers, tuning};
use crate::model::NEVER;
use crate::relaxation::History;
use crate::{Model, Setup};

/// What the root starts from.
#[derive(Clone, Copy, Default)]
pub enum Warm<'a> {
    /// Nothing.
    #[default]
    Cold,
    /// The multipliers of a similar model, by site.
    Multipliers(&'a [f64]),
    /// The lists and multipliers of a model with the same clients and at least these candidates.
    Dual(&'a Dual),
}

impl<'a> Facility<'a> {
    /// Relaxes the whole model, leaving out its write tree.
    pub fn new(setup: Setup<'a>, warm: Warm, budget: &Budget) -> Result<Self, Stop> {
        let model = setup.model;
        let (mut lists, lambdas) = match warm {
            Warm::Cold => first_lists(model, None, budget)?,
            Warm::Multipliers(lambdas) => first_lists(model, Some(lambdas), budget)?,
            Warm::Dual(dual) => dual.start(),
        };
        lists.prices = lists
            .sites
            .iter()
            .map(|site| model.price[site.index()])
            .collect();
        let role: Vec<_> = lists
            .sites
            .iter()
            .map(|site| model.rows.role[site.index()])
            .collect();
        let rows = rows(model, &lists);
        let mut root = Self {
            setup,
            multipliers: Multipliers {
                lambdas,
                on_rows: vec![0.0; rows.len()],
            },
            fractions: vec![0.0; role.len()],
            scores: vec![0.0; role.len()],
            cuts: Vec::new(),
            cutting: Cutting::NotYet,
            sharers: 1,
            estimate: 0.0,
            volume: (!lists.room.is_empty()).then(|| Box::new(Volume::default())),
            lists: Arc::new(lists),
            role,
            rows,
            bound: 0,
            is_whole: true,
            depth: 0,
            steps: 0,
            suggested_at: 0,
            history: History::default(),
        };
        root.balance_count();
        root.audit("the first lists");
        Ok(root)
    }
}

/// Lists that are about as long as the multipliers will need, and each client's first λ.
fn first_lists(
    model: &Model,
    lambdas: Option<&[f64]>,
    budget: &Budget,
) -> Result<(Lists, Vec<f64>), Stop> {
    let _span = tracing::debug_span!("lists").entered();
    let empty = unlisted(model);
    let role = vec![replan_model::Role::Free; empty.sites.len()];
    let (lister, guess) = (Lister::new(model, &empty, &role), Guess::new(model, &empty));
    let lambda = |client: &Client| lambdas.and_then(|it| it.get(client.site.index()).copied());
    let pairs = empty.sites.len().saturating_mul(empty.clients.len());
    let length = match lister.is_by_candidate {
        true if lambdas.is_some() || pairs <= tuning::ENTRIES[0] => usize::MAX,
        _ => guess.length(&lister, &empty),
    };
    let extent = |at: usize| match lambda(&empty.clients[at]).filter(|_| lister.is_by_candidate) {
        Some(lambda) => Extent::Below(((tuning::LIST_REACH * lambda) as Cost).min(NEVER - 1) + 1),
        None if length == usize::MAX => Extent::Below(NEVER),
        None => Extent::Entries(length),
    };
    let lists = lister.relist(&empty, |at| Some(extent(at)), budget)?;
    let first = |it: &Client| {
        let guess = || guess.lambda(&lists.costs[it.list.clone()]);
        lambda(it).unwrap_or_else(guess).min(it.outside as f64)
    };
    let lambdas = lists.clients.iter().map(first).collect();
    Ok((lists, lambdas))
}

/// The model's candidates and clients, with empty lists.
fn unlisted(model: &Model) -> Lists {
    let sites: Vec<_> = model.candidates().collect();
    let matters = |&site: &_| {
        model.rate(site) > 0
            || model.load(site) > 0
            || model.restricts(site)
            || (model.surcharge.is_some() && model.is_client[site.index()])
    };
    let client = |site| Client {
        site,
        list: 0..0,
        outside: 0,
        is_truncated: true,
        load: model.load(site),
    };
    let mut clients: Vec<Client> = model.sites().filter(matters).map(client).collect();
    // Sweeps in the order of the input would push every error to one side of the map.
    fastrand::Rng::with_seed(0).shuffle(&mut clients);
    let room =
        |it: &Arc<crate::Capacities>| sites.iter().map(|site| it.room[site.index()]).collect();
    Lists {
        prices: sites.iter().map(|site| model.price[site.index()]).collect(),
        room: model.capacities.as_ref().map_or_else(Vec::new, room),
        sites,
        clients,
        ..Lists::default()
    }
}

fn rows(model: &Model, lists: &Lists) -> Vec<Row> {
    let all = (0..lists.sites.len()).map(|at| (at, true));
    let count = Row::new(all, model.rows.min, model.rows.max);
    let others = model.rows.others.iter().map(|row| {
        let number = |(site, sign)| Some((lists.sites.binary_search(&site).ok()?, sign));
        // The negative terms of the other sites hold.
        let held = row
            .terms()
            .filter(|&it| !it.1 && number(it).is_none())
            .count();
        let (low, high) = match row.high.checked_sub(held) {
            Some(high) => (row.low.saturating_sub(held), high),
            None => (row.size(), 0),
        };
        Row::new(row.terms().filter_map(number), low, high)
    });
    std::iter::once(count).chain(others).collect()
}

/// A first λ as if all clients were alike: the one that would pay for a typical candidate (Mettu and
/// Plaxton's radius), but that reaches as many candidates as the count leaves for each replica.
struct Guess {
    /// What one client's contributions must add up to.
    share: f64,
    fewest: usize,
    most: usize,
}

impl Guess {
    fn new(model: &Model, lists: &Lists) -> Self {
        let (mut prices, candidates) = (lists.prices.clone(), lists.sites.len());
        prices.sort_unstable();
        let price = prices.get(candidates / 4).copied().unwrap_or(0);
        Self {
            share: price as f64 * candidates as f64 / lists.clients.len().max(1) as f64,
            fewest: candidates / model.rows.max.max(1) * 2 / 3,
            most: if model.rows.min > 1 {
                candidates / model.rows.min
            } else {
                candidates
            },
        }
    }

    /// How long the first lists must be, by a sample of the clients; `usize::MAX` for whole ones.
    fn length(&self, lister: &Lister, empty: &Lists) -> usize {
        let sample = (empty.clients.iter().take(tuning::SAMPLED_CLIENTS)).map(|client| {
            let (_, list) = lister.list(client, Extent::Below(NEVER), &mut 0);
            let costs: Vec<Cost> = list.iter().map(|entry| entry.0).collect();
            let lambda = self.lambda(&costs);
            costs.partition_point(|&cost| (cost as f64) < lambda)
        });
        let mut reached: Vec<usize> = sample.collect();
        reached.sort_unstable();
        let typical = reached.get(reached.len() / 2).copied().unwrap_or(0);
        let length = tuning::LIST_MARGIN * typical + tuning::SHORTEST_LIST;
        // Under capacities a truncated list makes every placement slow to price.
        let is_small = empty.sites.len() <= if empty.room.is_empty() { 2 } else { 16 } * length;
        if is_small { usize::MAX } else { length }
    }

    fn lambda(&self, costs: &[Cost]) -> f64 {
        let cost = |at: usize| {
            costs
                .get(at)
                .or(costs.last())
                .map_or(0.0, |&cost| cost as f64)
        };
        let (mut sum, mut lambda) = (self.share, 0.0);
        for at in 0..costs.len() {
            sum += cost(at);
            lambda = sum / (at + 1) as f64;
            if lambda <= cost(at + 1) {
                break;
            }
        }
        let most = if self.most < costs.len() {
            cost(self.most)
        } else {
            f64::MAX
        };
        lambda.min(most).max(cost(self.fewest))
    }
}
