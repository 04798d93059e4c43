//! Multipliers that outlive their search, to bound and to start problems that differ only in prices and rows.

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Role, Stop};

use super::Facility;
use super::exact::{ceiling, value};
use super::lists::Lists;
use crate::model::NEVER;
use crate::{Model, Relaxation, Setup};

/// The rounds that it takes. They bring the bound within about a percent of its best.
const ROUNDS: usize = 8;

/// Good multipliers for a model without a write tree.
pub struct Dual {
    lists: Lists,
    /// By client.
    lambdas: Vec<f64>,
    /// By site: what the λ and the rows pay a replica there, as a value.
    earnings: Vec<i128>,
    constant: i128,
}

impl Dual {
    /// Finds multipliers for `model`.
    pub fn new(model: &Model, budget: &Budget) -> Result<Self, Stop> {
        let mut root = Facility::new(Setup::plain(model), super::Warm::Cold, budget)?;
        for _ in 0..ROUNDS {
            root.advance(model.dearest(), budget)?;
        }
        let (_, reduced, constant) = root.reduced_costs(1);
        let mut earnings = vec![0; model.site_count()];
        for (site, reduced) in root.lists.sites.iter().zip(reduced) {
            earnings[site.index()] = value(model.price[site.index()]) - reduced;
        }
        Ok(Self {
            lists: std::sync::Arc::unwrap_or_clone(root.lists),
            lambdas: root.multipliers.lambdas,
            earnings,
            constant,
        })
    }

    pub(super) fn start(&self) -> (Lists, Vec<f64>) {
        (self.lists.clone(), self.lambdas.clone())
    }

    /// A lower bound on `model`, which must allow no more than the model that these multipliers are
    /// for, and may have other prices. At least `fewest` of its replicas are among the sites that
    /// `is_inside` accepts. It is above any cost if no placement can be so.
    pub fn bound(&self, model: &Model, fewest: usize, is_inside: impl Fn(SiteId) -> bool) -> Cost {
        let reduced = |site: SiteId| value(model.price[site.index()]) - self.earnings[site.index()];
        let (mut sum, mut count, mut lacking) = (self.constant, 0, fewest);
        for site in model.rows.sites_with(Role::Required) {
            (sum, count) = (sum + reduced(site), count + 1);
            lacking = lacking.saturating_sub(is_inside(site).into());
        }
        let mut free: Vec<_> = model
            .rows
            .sites_with(Role::Free)
            .map(|it| (reduced(it), it))
            .collect();
        free.sort_unstable();
        // The cheapest inside come first, since any placement could trade others inside for them.
        free.retain(|&(reduced, site)| {
            let is_taken = lacking > 0 && is_inside(site);
            if is_taken {
                (sum, count, lacking) = (sum + reduced, count + 1, lacking - 1);
            }
            !is_taken
        });
        for (reduced, _) in free {
            if count < model.rows.min || (count < model.rows.max && reduced < 0) {
                (sum, count) = (sum + reduced, count + 1);
            }
        }
        let is_allowed = lacking == 0 && (model.rows.min..=model.rows.max).contains(&count);
        if is_allowed {
            ceiling(sum).max(0)
        } else {
            NEVER
        }
    }
}
