//! A problem relaxed to maximal covering, as a placement problem of its own.
//!
//! A client pays nothing to a candidate that is near it, and 1 a read to one further site that stands
//! for all that is far. The least cost is then the fewest far reads. It keeps the rules that count
//! replicas and the limit on distance, so no placement of the problem has fewer.

use std::collections::BTreeMap;

use replan::{
    Constraints, Decimal, Names, Network, Options, Problem, Rule, SiteId, SolveError, Workload,
};
use replan_model::{Budget, Role, Rows};

use crate::ask;

/// What a pair of a client and a candidate takes, here and in the search.
const BYTES_PER_PAIR: usize = 160;

pub(crate) struct Maximal {
    problem: Problem,
    /// The site for all that is far, which follows the problem's own.
    far: SiteId,
}

/// The best replicas that were found, their far reads, and a bound on those.
pub(crate) struct Best {
    pub replicas: Vec<SiteId>,
    pub far_reads: Decimal,
    pub bound: Decimal,
}

impl Maximal {
    /// `None` if it does not fit the budget.
    pub fn new(problem: &Problem, rows: &Rows, within: Decimal, budget: &Budget) -> Option<Self> {
        let (network, far) = (problem.network(), SiteId::new(rows.role.len()));
        let mut pairs = 0;
        let mut ball = |site, limit| {
            let mut sites = network.within(site, Some(limit));
            sites.retain(|site| rows.role[site.index()] != Role::Forbidden);
            pairs += sites.len();
            (budget
                .check()
                .and(budget.check_memory(pairs * BYTES_PER_PAIR))
                .ok())
            .map(|()| sites)
        };
        // Clients with the same near candidates are one.
        let (mut clients, mut rules) = (BTreeMap::<_, Decimal>::new(), Self::rules(rows, far));
        for site in problem.clients() {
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
        let candidates = network
            .sites()
            .filter(|site| rows.role[site.index()] != Role::Forbidden);
        let table = Network::unrouted(names, links)
            .ok()?
            .with_candidates(candidates.chain([far]).collect());
        let problem = Problem::new(&table.ok()?, &workload, &Constraints::from_iter(rules)).ok()?;
        Some(Self { problem, far })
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
        Ok(solution.map(|mut solution| {
            solution.placement.replicas.retain(|&site| site != self.far);
            let error = solution
                .rounding_error
                .and_then(|it| Decimal::from_f64(it).ok());
            Best {
                far_reads: solution.placement.cost.total,
                bound: solution
                    .lower_bound
                    .saturating_sub(error.filter(|_| !solution.is_optimal()).unwrap_or_default()),
                replicas: solution.placement.replicas,
            }
        }))
    }
}
