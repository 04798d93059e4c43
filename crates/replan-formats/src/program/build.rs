//! The variables and constraints that stand for a problem. Sites are named by their positions.

use replan_graph::SiteId;
use replan_model::{Budget, Constraints, Decimal, Failure, Problem, Role, Rule, Way, WritePolicy};

use super::linear::Domain::{Binary, Real};
use super::linear::Sense::{AtLeast, AtMost, Equal};
use super::linear::{Linear, Signed, Term, each};

/// A site's id is part of its variable's name up to this length.
const LONGEST_ID: usize = 40;

/// No program of `problem` has more variables, and its rules list no more sites for each domain.
pub fn most_variables(problem: &Problem) -> usize {
    let network = problem.network();
    let (sites, clients) = (network.site_count(), problem.clients().count());
    let candidates = network
        .sites()
        .filter(|&site| problem.is_candidate(site))
        .count();
    let is_table = !network.is_routed() && network.point_distance().is_none();
    let pairs = |a: usize, b: usize| match is_table {
        true => a.saturating_mul(b).min(2 * network.links().len() + sites),
        false => a.saturating_mul(b),
    };
    let has_failover =
        (problem.constraints().rules.iter()).any(|rule| matches!(rule, Rule::Survive(_, Some(_))));
    let has_writes = problem
        .clients()
        .any(|site| !problem.writes(site).is_zero());
    let among = match problem.policy() {
        WritePolicy::Tree if has_writes => 2 * pairs(candidates, candidates),
        policy if policy.has_primary() && (has_writes || problem.needs_majority()) => {
            candidates * candidates
        }
        _ => 0,
    };
    sites + 3 * candidates + pairs(clients, if has_failover { sites } else { candidates }) + among
}

/// A site that may hold a replica.
struct Candidate {
    /// Its position, which is that of its variable too.
    site: usize,
    /// What it costs that all writes are sent to it, if they can be.
    sent: Option<Decimal>,
    /// By candidate, the way from there to here; empty unless writes or a primary need them.
    ways: Vec<Option<Way>>,
}

struct Builder<'a> {
    problem: &'a Problem,
    linear: Linear,
    candidates: Vec<Candidate>,
    writes: Decimal,
    /// The most replicas.
    most: i64,
}

pub fn program(problem: &Problem) -> Linear {
    let sites = problem.network().site_count();
    let mut builder = Builder {
        problem,
        linear: Linear::default(),
        candidates: Vec::new(),
        writes: problem.clients().map(|site| problem.writes(site)).sum(),
        most: problem.constraints().max.unwrap_or(sites).min(sites) as i64,
    };
    builder.replicas();
    builder.rules();
    builder.access();
    match problem.policy() {
        WritePolicy::Direct => builder.direct_writes(),
        WritePolicy::Tree if !builder.writes.is_zero() => builder.write_tree(),
        policy if policy.has_primary() && builder.joins_replicas() => builder.primary(),
        _ => {}
    }
    builder.linear
}

/// `x_ID` if every format and solver takes that, and else `xPOSITION_` with what they take of the id.
fn variable_name(position: usize, id: &str) -> String {
    let safe = |it: char| if it.is_ascii_alphanumeric() { it } else { '_' };
    match String::from_iter(id.chars().take(LONGEST_ID).map(safe)) {
        same if same == id => format!("x_{id}"),
        other => format!("x{position}_{other}"),
    }
}

fn positions(sites: &[SiteId]) -> impl Iterator<Item = usize> + '_ {
    sites.iter().map(|site| site.index())
}

impl Builder<'_> {
    fn joins_replicas(&self) -> bool {
        let is_forwarded = !self.writes.is_zero() && self.problem.policy() != WritePolicy::Direct;
        is_forwarded || self.problem.constraints().max_commit().is_some()
    }

    fn sites(&self) -> Vec<usize> {
        self.candidates
            .iter()
            .map(|candidate| candidate.site)
            .collect()
    }

    fn replicas(&mut self) {
        let (problem, linear) = (self.problem, &mut self.linear);
        let (network, constraints) = (problem.network(), problem.constraints());
        linear
            .comments
            .push("Written by replan. These variables are 1 where a site holds a replica.".into());
        linear.comments.push(
            "Each has its site's id, and the position by which other names refer to it.".into(),
        );
        for site in network.sites() {
            let id = network.names().id(site);
            let name = variable_name(site.index(), id);
            let quoted = serde_json::Value::from(id)
                .to_string()
                .replace(char::is_control, " ");
            linear
                .comments
                .push(format!("{name} {quoted} {}", site.index()));
            linear.variable(
                name,
                Binary,
                problem.storage(site) + problem.migration(site),
            );
        }
        let all = || each(1, 0..network.site_count());
        linear.require(
            "fewest",
            all(),
            AtLeast,
            Decimal::from(constraints.min as u64),
        );
        if constraints.max.is_some() {
            linear.require("most", all(), AtMost, self.most);
        }
        let barred = Vec::from_iter(network.sites().filter(|&site| !problem.is_candidate(site)));
        if !barred.is_empty() {
            linear.require("barred", each(1, positions(&barred)), AtMost, 0);
        }
        for site in positions(&constraints.required) {
            linear.require(format!("required_{site}"), each(1, [site]), AtLeast, 1);
        }
    }

    /// The rows of each rule on the replicas alone, as the search gets them.
    fn rules(&mut self) {
        let (problem, linear) = (self.problem, &mut self.linear);
        let network = problem.network();
        let all = || each(1, 0..network.site_count());
        for (rule, number) in problem.constraints().rules.iter().zip(1..) {
            let words = rule.describe(network.names(), str::to_owned);
            linear.comments.push(format!(
                "rule{number}: {}",
                words.replace(char::is_control, " ")
            ));
            let mut count = 0;
            let mut add = |terms: Vec<Term>, sense, limit: i64| {
                count += 1;
                linear.require(format!("rule{number}_{count}"), terms, sense, limit);
            };
            let rows = problem
                .relaxed_to(Constraints::default().with(rule.clone()))
                .rows(&Budget::default());
            if rows.is_contradictory {
                add(Vec::new(), AtLeast, 1);
            }
            if rows.min > 1 {
                add(all().collect(), AtLeast, rows.min as i64);
            }
            if rows.max < network.site_count() {
                add(all().collect(), AtMost, rows.max as i64);
            }
            for site in rows.sites_with(Role::Required) {
                add(each(1, [site.index()]).collect(), AtLeast, 1);
            }
            let barred = Vec::from_iter(
                rows.sites_with(Role::Forbidden)
                    .filter(|&it| problem.is_candidate(it)),
            );
            if !barred.is_empty() {
                add(each(1, positions(&barred)).collect(), AtMost, 0);
            }
            for row in &rows.others {
                let terms = || {
                    each(1, positions(&row.sites))
                        .chain(each(-1, positions(&row.against)))
                        .collect()
                };
                if row.low > 0 {
                    add(terms(), AtLeast, row.low as i64 - row.against.len() as i64);
                }
                if row.high < row.size() {
                    add(terms(), AtMost, row.high as i64 - row.against.len() as i64);
                }
            }
            if let (Rule::Survive(failure, _), true) = (rule, problem.needs_majority()) {
                add(all().collect(), AtLeast, 3);
                let attribute = match failure {
                    Failure::Domain(name) => network.attribute(name),
                    _ => None,
                };
                for domain in attribute
                    .into_iter()
                    .flat_map(|it| it.groups(network.sites()))
                {
                    let weight = |site: SiteId| {
                        Signed::from(if domain.binary_search(&site).is_ok() {
                            -1
                        } else {
                            1
                        })
                    };
                    add(
                        network
                            .sites()
                            .map(|site| (weight(site), site.index()))
                            .collect(),
                        AtLeast,
                        1,
                    );
                }
            }
        }
    }

    /// `y_C_R` is the share of the demand of client C that the replica at R serves.
    fn access(&mut self) {
        let (problem, joins_replicas) = (self.problem, self.joins_replicas());
        let (network, constraints, linear) =
            (problem.network(), problem.constraints(), &mut self.linear);
        let candidates = Vec::from_iter(network.sites().filter(|&site| problem.is_candidate(site)));
        let clients = Vec::from_iter(problem.clients());
        let whole_load: Decimal = clients.iter().map(|&client| problem.load(client)).sum();
        let (mut shares, mut far) = (vec![Vec::new(); clients.len()], Vec::new());
        for &replica in &candidates {
            let (ways, site) = (network.ways_to(replica), replica.index());
            let (mut loads, mut sent) = (Vec::new(), Some(Decimal::ZERO));
            for (&client, shares) in clients.iter().zip(&mut shares) {
                let (way, reads, writes) = (
                    ways[client.index()],
                    problem.reads(client),
                    problem.writes(client),
                );
                if !writes.is_zero() {
                    sent = sent.zip(way).map(|(sum, way)| sum + writes * way.write);
                }
                let Some(way) =
                    way.filter(|way| constraints.max_distance.is_none_or(|it| way.distance <= it))
                else {
                    continue;
                };
                let own_writes = if problem.policy() == WritePolicy::Tree {
                    writes
                } else {
                    Decimal::ZERO
                };
                let pair = format!("{}_{site}", client.index());
                let share = linear.variable(
                    format!("y_{pair}"),
                    Real,
                    reads * way.read + own_writes * way.write,
                );
                linear.within(format!("open_{pair}"), share, site);
                shares.push(share);
                loads.push((problem.load(client).into(), share));
                if constraints
                    .coverage()
                    .is_some_and(|it| way.distance > it.within)
                {
                    far.push((reads.into(), share));
                }
            }
            if let Some(room) = constraints
                .capacity()
                .map(|it| it[site])
                .filter(|&it| it < whole_load)
            {
                loads.push((Signed::from(room).negated(), site));
                linear.require(format!("capacity_{site}"), loads, AtMost, 0);
            }
            let others = candidates.iter().take_while(|_| joins_replicas);
            let ways = others.map(|other| ways[other.index()]).collect();
            self.candidates.push(Candidate { site, sent, ways });
        }
        for (client, shares) in positions(&clients).zip(shares) {
            linear.require(format!("serve_{client}"), each(1, shares), Equal, 1);
        }
        if let Some(most) = problem.most_far_reads() {
            linear.require("cover", far, AtMost, most);
        }
    }

    fn direct_writes(&mut self) {
        for &Candidate { site, sent, .. } in &self.candidates {
            match sent {
                Some(sent) => {
                    self.linear.variables[site].cost = self.linear.variables[site].cost + sent
                }
                None => {
                    self.linear
                        .require(format!("unreached_{site}"), each(1, [site]), AtMost, 0)
                }
            }
        }
    }

    /// `z_A_B` makes A the parent of B in the tree, whose root `r` is the first replica. The root
    /// sends a unit to each other replica by the flows `f_A_B`, which keeps the tree in one piece.
    fn write_tree(&mut self) {
        let (sites, linear, zero) = (self.sites(), &mut self.linear, Decimal::ZERO);
        let roots = Vec::from_iter(
            sites
                .iter()
                .map(|site| linear.variable(format!("r_{site}"), Binary, zero)),
        );
        linear.require("root", each(1, roots.clone()), Equal, 1);
        let (mut parents, mut balances) =
            (vec![Vec::new(); sites.len()], vec![Vec::new(); sites.len()]);
        for (b, candidate) in self.candidates.iter().enumerate() {
            for (a, way) in candidate.ways[..b]
                .iter()
                .enumerate()
                .filter_map(|(a, way)| Some((a, (*way)?)))
            {
                let cost = self.writes * (way.read + way.write) * Decimal::new(5, -1);
                let links = [(a, b), (b, a)].map(|(from, to)| {
                    let pair = format!("{}_{}", sites[from], sites[to]);
                    let link = linear.variable(format!("z_{pair}"), Binary, cost);
                    let flow = linear.variable(format!("f_{pair}"), Real, zero);
                    linear.require(
                        format!("carry_{pair}"),
                        each(1, [flow]).chain(each(1 - self.most, [link])),
                        AtMost,
                        0,
                    );
                    parents[to].push(link);
                    balances[to].extend(each(1, [flow]));
                    balances[from].extend(each(-1, [flow]));
                    link
                });
                for (end, other) in [(sites[a], sites[b]), (sites[b], sites[a])] {
                    linear.require(
                        format!("end_{end}_{other}"),
                        each(1, links).chain(each(-1, [end])),
                        AtMost,
                        0,
                    );
                }
            }
        }
        for (at, (mut parents, balance)) in parents.into_iter().zip(balances).enumerate() {
            let (site, own) = (sites[at], || each(-1, [sites[at]]));
            parents.push(roots[at]);
            linear.require(
                format!("parent_{site}"),
                each(1, parents).chain(own()),
                Equal,
                0,
            );
            let balance = balance.into_iter().chain(each(self.most, [roots[at]]));
            linear.require(format!("reach_{site}"), balance.chain(own()), AtLeast, 0);
            let later = roots[at + 1..].iter().copied();
            linear.require(
                format!("first_{site}"),
                each(1, later.chain([site])),
                AtMost,
                1,
            );
        }
    }

    /// `p_P` makes P the primary.
    fn primary(&mut self) {
        let (sites, constraints) = (self.sites(), self.problem.constraints());
        // Each candidate that can lead: its position among the candidates, and its variable.
        let mut leaders = Vec::new();
        for (at, &Candidate { site, sent, .. }) in self.candidates.iter().enumerate() {
            let Some(sent) = sent.filter(|_| constraints.may_lead(SiteId::new(site))) else {
                continue;
            };
            let leads = self.linear.variable(format!("p_{site}"), Binary, sent);
            self.linear.within(format!("lead_{site}"), leads, site);
            leaders.push((at, leads));
            if let Some(limit) = constraints.max_commit() {
                let vote = |other: &Candidate| {
                    let is_near = other.site == site
                        || other.ways[at].is_some_and(|way| way.distance <= limit);
                    (Signed::from(if is_near { 1 } else { -1 }), other.site)
                };
                // The near ones outnumber the far by at least 1 if it leads, and always by minus the most.
                let votes = self
                    .candidates
                    .iter()
                    .map(vote)
                    .chain(each(-1 - self.most, [leads]));
                self.linear
                    .require(format!("commit_{site}"), votes, AtLeast, -self.most);
            }
        }
        self.linear
            .require("primary", each(1, leaders.iter().map(|it| it.1)), Equal, 1);
        if !self.writes.is_zero() {
            self.forwarding(&sites, &leaders);
        }
    }

    /// `u_P_R` has the primary P send to R: to every replica, or under a quorum to the members `m_R` of
    /// a majority, for the farthest of which it has to `wait`.
    fn forwarding(&mut self, sites: &[usize], leaders: &[(usize, usize)]) {
        let (linear, zero) = (&mut self.linear, Decimal::ZERO);
        let is_quorum = self.problem.policy().waits_for_majority();
        let wait = is_quorum.then(|| linear.variable("wait".into(), Real, self.writes));
        let mut members = Vec::new();
        for Candidate { site, ways, .. } in &self.candidates {
            let mut sends = Vec::new();
            for &(at, leads) in leaders {
                let length = if sites[at] == *site {
                    Some(zero)
                } else {
                    ways[at].map(|way| way.write)
                };
                if let Some(length) = length {
                    let (pair, cost) = (
                        format!("{}_{site}", sites[at]),
                        if is_quorum {
                            zero
                        } else {
                            self.writes * length
                        },
                    );
                    let send = linear.variable(format!("u_{pair}"), Real, cost);
                    linear.within(format!("from_{pair}"), send, leads);
                    sends.push((Signed::from(length), send));
                }
            }
            let mut receives = *site;
            if let Some(wait) = wait {
                receives = linear.variable(format!("m_{site}"), Binary, zero);
                linear.within(format!("member_{site}"), receives, *site);
                linear.require(
                    format!("wait_{site}"),
                    sends.iter().copied().chain(each(-1, [wait])),
                    AtMost,
                    0,
                );
                members.push(receives);
            }
            let sends = each(1, sends.into_iter().map(|send| send.1));
            linear.require(
                format!("send_{site}"),
                sends.chain(each(-1, [receives])),
                Equal,
                0,
            );
        }
        if is_quorum {
            linear.require(
                "majority",
                each(2, members).chain(each(-1, sites.iter().copied())),
                AtLeast,
                1,
            );
        }
    }
}
