//! The Lagrangian subproblem: for given radii, which sites to open and how to join them.

use std::cmp::Reverse;

use replan_graph::SiteId;
use replan_model::{Instance, Meter, Role, Stop};

use super::balls::{Balls, Payment, Presence};
use super::layout::{Layout, Unit};
use super::prizes::PrizeTree;
use super::subtree::good_subtree;
use crate::sparse::tuning::GAINFUL_SITES;

pub(super) struct Subproblem<'a> {
    instance: &'a Instance,
    layout: &'a Layout<'a>,
    tree: Option<PrizeTree<'a>>,
    /// What the clients pay toward a replica at each site, less its price.
    gains: Vec<i64>,
    /// The replicas of a good solution, which need not keep the limits on the reach and the count.
    pub replicas: Vec<SiteId>,
    /// That solution, for each item of the [`Layout`]; it gives the subgradient.
    pub presence: Vec<Presence>,
}

impl<'a> Subproblem<'a> {
    pub fn new(instance: &'a Instance, layout: &'a Layout<'a>) -> Self {
        Self {
            instance,
            layout,
            tree: (instance.tree_rate > 0).then(|| PrizeTree::new(layout)),
            gains: vec![0; instance.site_count()],
            replicas: Vec::new(),
            presence: vec![[0; 2]; layout.item_count()],
        }
    }

    /// A lower bound, in units, on what any placement costs less what the clients pay toward it.
    /// With a write tree, the limits on the count are dualised with the multiplier `multiplier`, which
    /// may be raised.
    pub fn solve(
        &mut self,
        shares: &[Balls],
        unit: Unit,
        multiplier: &mut i64,
        meter: &mut Meter,
    ) -> Result<i128, Stop> {
        self.collect(shares, unit);
        meter.tick(self.presence.len() / 8)?;
        self.presence.fill([0; 2]);
        self.replicas.clear();
        let bound = match self.tree {
            Some(_) => {
                *multiplier = (*multiplier).max(self.least_multiplier().min(unit.ceiling));
                self.solve_with_tree(unit, *multiplier, meter)?
            }
            None => self.solve_without_tree(),
        };
        for &site in &self.replicas {
            self.presence[self.layout.site_item(site)][1] = 1;
            for (_, arc) in self.layout.arcs_into(site) {
                self.presence[arc][1] = 1;
            }
        }
        Ok(bound)
    }

    fn collect(&mut self, shares: &[Balls], unit: Unit) {
        let (instance, layout) = (self.instance, self.layout);
        let paid = |item: usize| {
            let payments = shares.iter().map(|share| share.payments[item]);
            payments.fold(Payment::default(), |sum, one| Payment {
                tree: sum.tree + one.tree,
                storage: sum.storage + one.storage,
            })
        };
        for site in layout.graph.sites() {
            let (at, payment) = (site.index(), paid(layout.site_item(site)));
            self.gains[at] = payment.storage - unit.of(instance.price[at], 1);
            if let Some(tree) = &mut self.tree {
                tree.prizes[at] = payment.tree;
            }
        }
        let Some(tree) = &mut self.tree else { return };
        for (link, &length) in layout.lengths.iter().enumerate() {
            let mut cost = unit.of(instance.tree_rate, length) + paid(layout.link_item(link)).tree;
            for arc in [2 * link, 2 * link + 1] {
                let (head, payment) = (layout.heads[arc].index(), paid(arc));
                cost += payment.tree;
                tree.prizes[head] += payment.tree;
                self.gains[head] += payment.storage;
            }
            tree.link_costs[link] = cost;
        }
    }

    /// Neighbouring sites gain nearly alike, so a multiplier that is a little too low would open
    /// hundreds of them. This one leaves a gain at [`GAINFUL_SITES`] times `max` sites.
    fn least_multiplier(&self) -> i64 {
        let rank = self.instance.max.saturating_mul(GAINFUL_SITES);
        if rank >= self.gains.len() {
            return i64::MIN;
        }
        let free = self.instance.sites_with(Role::Free);
        let mut gains: Vec<i64> = free
            .map(|site| self.gains[site.index()])
            .filter(|&gain| gain > 0)
            .collect();
        match rank < gains.len() {
            true => {
                *gains
                    .select_nth_unstable_by_key(rank, |&gain| Reverse(gain))
                    .1
            }
            false => i64::MIN,
        }
    }

    fn solve_without_tree(&mut self) -> i128 {
        let (instance, gains) = (self.instance, &self.gains);
        self.replicas.extend(instance.sites_with(Role::Required));
        let required = self.replicas.len();
        let mut free: Vec<SiteId> = instance.sites_with(Role::Free).collect();
        let gainful = free.iter().filter(|site| gains[site.index()] > 0).count();
        let count = (required + gainful).max(instance.min).min(instance.max);
        let taken = count.saturating_sub(required);
        if taken < free.len() {
            free.select_nth_unstable_by_key(taken, |&site| (Reverse(gains[site.index()]), site));
            free.truncate(taken);
        }
        self.replicas.extend(free);
        let gained = self.replicas.iter().map(|site| gains[site.index()]);
        -gained.map(i128::from).sum::<i128>()
    }

    fn solve_with_tree(
        &mut self,
        unit: Unit,
        multiplier: i64,
        meter: &mut Meter,
    ) -> Result<i128, Stop> {
        let (instance, layout) = (self.instance, self.layout);
        let tree = self.tree.as_mut().expect("there are writes");
        let limit = if multiplier > 0 {
            instance.max
        } else {
            instance.min
        };
        let mut bound = -i128::from(multiplier) * limit.min(instance.site_count()) as i128;
        for (at, prize) in tree.prizes.iter_mut().enumerate() {
            let gain = self.gains[at] - multiplier;
            match instance.role[at] {
                Role::Free => *prize += gain.max(0),
                Role::Forbidden => {}
                // A prize too large to miss forces the site into the tree; the bound pays it back.
                Role::Required => {
                    *prize += unit.ceiling;
                    bound += i128::from(unit.ceiling - gain);
                }
            }
        }
        bound += i128::from(tree.bound(meter)?);
        for (site, arc) in good_subtree(tree, layout, meter)? {
            self.presence[layout.site_item(site)][0] = 1;
            for (_, arc) in layout.arcs_into(site) {
                self.presence[arc][0] += 1;
            }
            if let Some(arc) = arc {
                for item in [arc, arc ^ 1, layout.link_item(arc / 2)] {
                    self.presence[item][0] -= 1;
                }
            }
            let role = instance.role[site.index()];
            if role == Role::Required
                || (role == Role::Free && self.gains[site.index()] > multiplier)
            {
                self.replicas.push(site);
            }
        }
        Ok(bound)
    }
}
