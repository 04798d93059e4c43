//! The multipliers: kept site by site, and laid out as balls for one grouping of the clients.

use rayon::prelude::*;
use replan_graph::SiteId;
use replan_model::{Cost, Instance, Meter, ReplicaSet, Stop};

use super::balls::{Balls, Explorer, Radii};
use super::groups::{Groups, Member, groups};
use super::layout::{Layout, Unit};
use super::subproblem::Subproblem;
use crate::sparse::cells::Cells;
use crate::sparse::tuning::{
    FIRST_MULTIPLIER, FIRST_RADIUS, LEAST_STRIDE, NEWEST_COUNT_WEIGHT, SHARES, STEEPEST_COUNT,
};

pub(super) struct Relaxation<'a> {
    instance: &'a Instance,
    layout: &'a Layout<'a>,
    pub subproblem: Subproblem<'a>,
    /// Each site's radii as lengths, as of the last [`Self::regroup`].
    radii: Vec<Radii>,
    /// The multiplier on the count, the scale of its steps, and the mean of its subgradients.
    multiplier: f64,
    multiplier_stride: f64,
    multiplier_direction: f64,
    groups: Option<Groups>,
    shares: [Balls; SHARES],
    unit: Unit,
    /// `Σ demand × offset` over all members.
    offsets: i128,
    /// Whether the subproblem has been solved yet, so that there is a subgradient to follow.
    has_subgradient: bool,
}

impl<'a> Relaxation<'a> {
    /// Starts from small radii in the proportions that `best`, with its `cells`, suggests.
    pub fn new(
        instance: &'a Instance,
        layout: &'a Layout<'a>,
        best: &ReplicaSet,
        cells: &Cells,
    ) -> Self {
        let graph = instance.graph();
        let access = |site: SiteId| instance.demand[site.index()] * cells.distance(site);
        let access = graph.sites().map(access).sum::<Cost>() as f64;
        let storage = best.replicas.iter().map(|v| instance.price[v.index()]);
        let storage = storage.sum::<Cost>() as f64;
        let (count, cost) = (best.replicas.len(), best.cost as f64);
        let is_full = count == instance.max && instance.limits_max();
        let count_term = if is_full {
            FIRST_MULTIPLIER * access
        } else {
            0.0
        };
        let share = match instance.tree_rate {
            0 => 1.0,
            _ => ((storage + count_term) / (cost - access + count_term).max(1.0)).min(1.0),
        };
        let demand = instance.demand.iter().sum::<Cost>().max(1) as f64;
        let radii = graph.sites().map(|site| {
            let distance = cells.distance(site) as f64;
            let radius = FIRST_RADIUS * (distance + cost / demand);
            let inner = (1.0 - share) * distance.min(radius);
            [inner, inner + share * (radius - inner), radius]
        });
        Self {
            instance,
            layout,
            subproblem: Subproblem::new(instance, layout),
            radii: radii.collect(),
            multiplier: count_term / count as f64,
            multiplier_stride: cost / count as f64,
            multiplier_direction: 0.0,
            groups: None,
            shares: Default::default(),
            unit: Unit::new(graph, best.cost, 0.0),
            offsets: 0,
            has_subgradient: false,
        }
    }

    pub fn entry_count(&self) -> usize {
        self.shares.iter().map(Balls::entry_count).sum()
    }

    /// The share of the sum of the radii that belongs to clients whose radius has reached the end of
    /// their listed ball.
    pub fn at_limit(&self) -> f64 {
        let sum = |part: fn(&Balls) -> i64| self.shares.iter().map(part).sum::<i64>() as f64;
        sum(|share| share.at_limit) / sum(|share| share.total).max(1.0)
    }

    /// Lists the balls anew, for groups of `size` in the cells of `best`. Returns false, and must be
    /// called again before [`Self::step`], if they take more than `most` entries.
    pub fn regroup(
        &mut self,
        best: &ReplicaSet,
        size: usize,
        most: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        self.remember();
        let (instance, layout) = (self.instance, self.layout);
        let cells = Cells::around(layout.graph, &best.replicas, meter)?;
        let groups = groups(instance, &cells, size);
        meter.tick(instance.site_count())?;
        let all = || (0..groups.len()).map(|group| groups.members(group));
        let offset =
            |m: &Member| i128::from(instance.demand[m.site.index()]) * i128::from(m.offset);
        self.offsets = all().flatten().map(offset).sum();
        let least_stride = LEAST_STRIDE * best.cost as f64 / all().flatten().count().max(1) as f64;
        let widest = all().map(|members| self.merged(members, least_stride));
        let widest = widest.fold(0.0, |widest: f64, (radii, stride)| {
            widest.max(radii[2] + stride)
        });
        let unit = Unit::new(layout.graph, best.cost, widest);
        self.unit = unit;

        let (mut shares, budget) = (std::mem::take(&mut self.shares), meter.budget());
        let fill = |(share, balls): (usize, &mut Balls)| {
            let mut meter = Meter::new(budget);
            let mut explorer = Explorer::new(instance, layout, unit);
            balls.clear();
            for group in groups.len() * share / SHARES..groups.len() * (share + 1) / SHARES {
                let members = groups.members(group);
                let (radii, stride) = self.merged(members, least_stride);
                let scaled = (
                    radii.map(|radius| radius / unit.size()),
                    stride / unit.size(),
                );
                balls.push(members, scaled, &mut explorer, &mut meter)?;
                if balls.entry_count() > most / SHARES {
                    return Ok((false, meter.spent()));
                }
            }
            Ok((true, meter.spent()))
        };
        let filled: Result<Vec<_>, Stop> = shares.par_iter_mut().enumerate().map(fill).collect();
        self.shares = shares;
        let filled = filled?;
        meter.tick(filled.iter().map(|&(_, steps)| steps as usize).sum())?;
        let fits = filled.iter().all(|&(fits, _)| fits);
        self.groups = fits.then_some(groups);
        Ok(fits)
    }

    /// Moves the multipliers by about the share `step` of their size, and returns their bound.
    pub fn step(&mut self, step: f64, meter: &mut Meter) -> Result<Cost, Stop> {
        let step = if self.has_subgradient { step } else { 0.0 };
        self.move_multiplier(step);
        let (presence, budget) = (&self.subproblem.presence, meter.budget());
        let has_tree = self.instance.tree_rate > 0;
        let advance = |balls: &mut Balls| {
            let mut meter = Meter::new(budget);
            balls.step(presence, step, has_tree, &mut meter)?;
            Ok(meter.spent() as usize)
        };
        let steps: Result<usize, Stop> = self.shares.par_iter_mut().map(advance).sum();
        meter.tick(steps?)?;
        let ceiling = self.unit.ceiling;
        let multiplier = ((self.multiplier / self.unit.size()) as i64).clamp(-ceiling, ceiling);
        let mut charged = multiplier;
        let rest = self
            .subproblem
            .solve(&self.shares, self.unit, &mut charged, meter)?;
        if charged > multiplier {
            self.multiplier = charged as f64 * self.unit.size();
        }
        self.has_subgradient = true;
        let paid: i128 = (self.shares.iter().map(|share| i128::from(share.total))).sum();
        let bound = self.unit.cost(paid + rest) - self.offsets;
        Ok(bound.clamp((Cost::MIN / 2).into(), (Cost::MAX / 2).into()) as Cost)
    }

    fn move_multiplier(&mut self, step: f64) {
        let (instance, count) = (self.instance, self.subproblem.replicas.len());
        let limit = match self.multiplier {
            multiplier if multiplier > 0.0 => instance.max,
            multiplier if multiplier < 0.0 => instance.min,
            _ => count.min(instance.max).max(instance.min),
        };
        let slope = ((count as f64 - limit as f64) / limit as f64).min(STEEPEST_COUNT);
        self.multiplier_direction += NEWEST_COUNT_WEIGHT * (slope - self.multiplier_direction);
        let stride = self.multiplier.abs() + LEAST_STRIDE * self.multiplier_stride;
        let multiplier = self.multiplier + step * stride * self.multiplier_direction;
        let is_void =
            multiplier * self.multiplier < 0.0 || (multiplier > 0.0 && !instance.limits_max());
        self.multiplier = if is_void { 0.0 } else { multiplier };
    }

    /// What a unit of a site's radius is worth; idle sites with a reach count as 1.
    fn weight(&self, member: &Member) -> f64 {
        self.instance.demand[member.site.index()].max(1) as f64
    }

    /// A group's radii and stride as costs.
    fn merged(&self, members: &[Member], least_stride: f64) -> (Radii, f64) {
        let (mut radii, mut stride) = ([0.0; 3], 0.0);
        for member in members {
            let (own, weight) = (self.radii[member.site.index()], self.weight(member));
            for (sum, own) in radii.iter_mut().zip(own) {
                *sum += weight * (own + member.offset as f64).max(0.0);
            }
            stride += weight * own[2].max(0.0) + least_stride;
        }
        if self.instance.tree_rate == 0 {
            radii[0] = 0.0;
        }
        (radii, stride)
    }

    /// Hands each group's radii back to its members.
    fn remember(&mut self) {
        let Some(groups) = self.groups.take() else {
            return;
        };
        let clients = self.shares.iter().flat_map(|share| &share.clients);
        for (group, client) in clients.enumerate() {
            let members = groups.members(group);
            let weight: f64 = members.iter().map(|member| self.weight(member)).sum();
            let lengths = client
                .radii
                .map(|radius| radius * self.unit.size() / weight);
            for member in members {
                self.radii[member.site.index()] = lengths.map(|x| x - member.offset as f64);
            }
        }
    }
}
