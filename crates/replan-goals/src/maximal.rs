//! A problem relaxed to maximal covering, as a placement problem of its own.
//!
//! A client pays nothing to a candidate that is near it, and 1 a read to one further site that stands
//! for all that is far. The least cost is then the fewest far reads. It keeps the rules that count
//! replicas and the limit on distance, so no placement of the problem has fewer.
//!
//! Where the pairs are too many it keeps a sample of the sites, which gives replicas but no bound.

use std::collections::BTreeMap;

use replan::{
    Constraints, Decimal, Names, Network, Options, Problem, Rule, SiteId, SolveError, Stop,
    Workload,
};
use replan_model::{Budget, Role, Rows};

use crate::ask;

/// What a pair of a client and a candidate takes, here and in the search.
const BYTES_PER_PAIR: usize = 160;
/// The pairs that can be listed and searched in a second, and the most without a time limit.
const PAIRS_A_SECOND: f64 = 100_000.0;
const MOST_PAIRS: f64 = 6e6;
/// So many pairs take a moment, and are kept whatever the time limit.
const FEW_PAIRS: f64 = 100_000.0;
/// A sample keeps at least one candidate in so many.
const MOST_CANDIDATE_STRIDE: f64 = 2.0;
/// The clients from whom the number of pairs is estimated.
const PROBES: usize = 32;

pub(crate) struct Maximal {
    is_sample: bool,
    problem: Problem,
    /// The site for all that is far, which follows the problem's own.
    far: SiteId,
}

/// The best replicas that were found, their far reads, and a bound on those.
pub(crate) struct Best {
    pub replicas: Vec<SiteId>,
    /// `None` if they were found for a sample.
    pub far_reads: Option<Decimal>,
    pub bound: Decimal,
}

impl Maximal {
    /// `None` if it does not fit the budget.
    pub fn new(problem: &Problem, rows: &Rows, within: Decimal, budget: &Budget) -> Option<Self> {
        let (network, far) = (problem.network(), SiteId::new(rows.role.len()));
        let [client_stride, stride] = Self::strides(problem, within, budget);
        let mut rng = fastrand::Rng::with_seed(0);
        let is_kept = Vec::from_iter(rows.role.iter().map(|&role| match role {
            Role::Free => rng.usize(..stride) == 0,
            role => role == Role::Required,
        }));
        let mut pairs = 0;
        let mut ball = |site, limit| {
            let mut sites = network.within(site, Some(limit));
            sites.retain(|site| is_kept[site.index()]);
            pairs += sites.len();
            (budget
                .check()
                .and(budget.check_memory(pairs * BYTES_PER_PAIR))
                .ok())
            .map(|()| sites)
        };
        // Clients with the same near candidates are one.
        let (mut clients, mut rules) = (BTreeMap::<_, Decimal>::new(), Self::rules(rows, far));
        for site in problem
            .clients()
            .filter(|_| rng.usize(..client_stride) == 0)
        {
            let reads = clients.entry(ball(site, within)?).or_default();
            *reads = *reads + problem.reads(site);
            if let Some(limit) = problem.constraints().max_distance {
                rules.push(Rule::MinIn(ball(site, limit)?.into(), 1));
            }
        }
        let count = far.index() + 1 + clients.len();
        let mut workload = Workload::uniform(count, Decimal::ZERO, Decimal::ZERO, Decimal::ZERO);
        let mut links = Vec::new();
        for (client, (near, reads)) in (far.index() + 1..).map(SiteId::new).zip(clients) {
            workload.reads[client.index()] = reads;
            links.extend(near.into_iter().map(|site| (client, site, Decimal::ZERO)));
            links.push((client, far, Decimal::ONE));
        }
        let mut names = Names::default();
        (0..count).for_each(|site| _ = names.push(&site.to_string(), None));
        let candidates = network.sites().filter(|site| is_kept[site.index()]);
        let table = Network::unrouted(names, links)
            .ok()?
            .with_candidates(candidates.chain([far]).collect());
        let problem = Problem::new(&table.ok()?, &workload, &Constraints::from_iter(rules)).ok()?;
        Some(Self {
            problem,
            far,
            is_sample: client_stride > 1,
        })
    }

    /// Of how many clients, and of how many candidates, one is kept.
    fn strides(problem: &Problem, within: Decimal, budget: &Budget) -> [usize; 2] {
        let count = problem.clients().count();
        let probes = problem.clients().step_by(count.div_ceil(PROBES).max(1));
        let radius = problem
            .constraints()
            .max_distance
            .map_or(within, |it| it.max(within));
        let sizes =
            Vec::from_iter(probes.map(|site| problem.network().within(site, Some(radius)).len()));
        let pairs = (count * sizes.iter().sum::<usize>()) as f64 / sizes.len().max(1) as f64;
        let in_time = budget.time_left().map_or(MOST_PAIRS, |left| {
            (left.as_secs_f64() * PAIRS_A_SECOND).max(FEW_PAIRS)
        });
        let in_memory = budget
            .memory
            .map_or(MOST_PAIRS, |bytes| (bytes / BYTES_PER_PAIR / 2) as f64);
        let excess = (pairs / in_time.min(in_memory).clamp(1.0, MOST_PAIRS)).max(1.0);
        // A client's near sites are all found before any is dropped, so mostly clients must go.
        let of_candidates = excess.sqrt().floor().min(MOST_CANDIDATE_STRIDE);
        [
            (excess / of_candidates).ceil() as usize,
            of_candidates as usize,
        ]
    }

    fn rules(rows: &Rows, far: SiteId) -> Vec<Rule> {
        let required = Vec::from_iter(rows.sites_with(Role::Required).chain([far]));
        let mut rules = vec![
            Rule::Require(required.into()),
            Rule::Min(rows.min + 1),
            Rule::Max(rows.max + 1),
        ];
        for row in rows.others.iter().filter(|row| row.against.is_empty()) {
            rules.push(Rule::MinIn(row.sites.clone().into(), row.low));
            rules.push(Rule::MaxIn(row.sites.clone().into(), row.high));
        }
        rules
    }

    /// The fewest far reads with at most `size` replicas, or `None` if no such replicas keep the rules.
    pub fn solve(
        &self,
        size: usize,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Best>, SolveError> {
        let constraints = self.problem.constraints().clone().with(Rule::Max(size + 1));
        let mut own = ask::within(&Options::default(), budget, &[]);
        (own.threads, own.interrupt) = (options.threads, options.interrupt.clone());
        let solution = ask::cheapest(&self.problem.relaxed_to(constraints), own)?;
        if self.is_sample {
            let mut replicas = solution
                .ok_or(SolveError::Stopped(Stop::HeuristicOnly))?
                .placement
                .replicas;
            replicas.retain(|&site| site != self.far);
            return Ok(Some(Best {
                replicas,
                far_reads: None,
                bound: Decimal::ZERO,
            }));
        }
        Ok(solution.map(|mut solution| {
            solution.placement.replicas.retain(|&site| site != self.far);
            let error = solution
                .rounding_error
                .and_then(|it| Decimal::from_f64(it).ok());
            Best {
                far_reads: Some(solution.placement.cost.total),
                bound: solution
                    .lower_bound
                    .saturating_sub(error.filter(|_| !solution.is_optimal()).unwrap_or_default()),
                replicas: solution.placement.replicas,
            }
        }))
    }
}
