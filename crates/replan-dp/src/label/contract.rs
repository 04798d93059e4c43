//! From narrowed lists to the small graph that the tables are built on.
//!
//! A site's label is the first open replica in its list, so sites with equal lists always have equal
//! labels and become one node. The graph needs only two kinds of link. For each label of a node, the
//! next hop of the node's site nearest to that replica lies in a nearer node; these links make sure
//! that a label names an open replica, and keep cells connected. The bridges of `usable_links` put
//! two labels in one bag wherever the write tree may join their replicas.
//! Without a write tree, a certain replica needs neither.

use std::hash::{Hash, Hasher};

use replan_graph::{Graph, SiteId};
use replan_model::{Halt, Meter};
use rustc_hash::FxHashMap;

use super::lists::{Listed, Lists};
use super::program::{Choice, Label, Program, Replica, label_cost};
use super::propagate::within;
use super::rules::Rule;

/// A list, equal to another if they have the same live replicas in the same order.
struct SameLabels<'a>(&'a [Listed]);

impl SameLabels<'_> {
    fn replicas(&self) -> impl Iterator<Item = SiteId> {
        self.0.iter().filter(|it| it.alive).map(Listed::replica)
    }
}

impl Hash for SameLabels<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.replicas().for_each(|replica| replica.hash(state));
    }
}

impl PartialEq for SameLabels<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.replicas().eq(other.replicas())
    }
}

impl Eq for SameLabels<'_> {}

/// Each site's node, numbered in the order of their first sites.
fn nodes_of_sites(lists: &Lists) -> Vec<SiteId> {
    let sites = lists.instance.graph().sites();
    if !lists.rules.has(Rule::Merging) {
        return sites.collect();
    }
    let mut nodes = FxHashMap::with_capacity_and_hasher(sites.len(), Default::default());
    let node_of = |site| {
        let fresh = SiteId::new(nodes.len());
        *nodes.entry(SameLabels(lists.of(site))).or_insert(fresh)
    };
    sites.map(node_of).collect()
}

pub(super) fn contract<'a>(
    lists: &Lists<'a>,
    bridges: &[[SiteId; 2]],
    meter: &mut Meter,
) -> Result<(Program<'a>, Graph), Halt> {
    let (instance, node_of) = (lists.instance, nodes_of_sites(lists));
    let mut program = Program {
        instance,
        distances: lists.distances,
        rules: lists.rules,
        replicas: Vec::new(),
        first: vec![0],
        labels: Vec::new(),
        beside: Vec::new(),
        links: Some(lists.links.clone()),
    };
    let mut number = vec![0; instance.site_count()];
    for site in instance
        .graph()
        .sites()
        .filter(|&site| lists.may_open(site))
    {
        number[site.index()] = program.replicas.len() as u32;
        program.replicas.push(Replica {
            site,
            home: node_of[site.index()],
            certain: lists.must_open(site),
        });
    }
    if program.replicas.len() > Choice::MAX.into() {
        return Err(Halt::TooLarge);
    }

    // For each label of each node, the same label at the site nearest to its replica.
    let mut nearest: Vec<&Listed> = Vec::new();
    for site in instance.graph().sites() {
        let node = node_of[site.index()].index();
        if node + 1 == program.first.len() {
            nearest.extend(lists.alive(site));
            program.labels.extend(lists.alive(site).map(|listed| Label {
                replica: number[listed.replica().index()],
                cost: 0,
                reduced_cost: 0,
            }));
            program.first.push(program.labels.len());
        }
        for (at, listed) in (program.first[node]..).zip(lists.alive(site)) {
            let label = &mut program.labels[at];
            label.cost += label_cost(instance, site, listed.replica(), listed.rank.0);
            label.reduced_cost = (label.reduced_cost + listed.reduced_cost).min(lists.slack + 1);
            if listed.rank < nearest[at].rank {
                nearest[at] = listed;
            }
        }
    }
    program.beside = choices_beside(lists, &program, &node_of, meter)?;

    let needed = |listed: &&&Listed| program.has_tree() || !lists.must_open(listed.replica());
    let hops = nearest
        .iter()
        .filter(needed)
        .map(|it| [it.site, it.next_hop]);
    let nodes = |ends: [SiteId; 2]| ends.map(|end| node_of[end.index()].index()).into();
    let pairs = hops.chain(bridges.iter().copied()).map(nodes);
    let graph = Graph::unweighted(program.first.len() - 1, pairs).map_err(|_| Halt::TooLarge)?;
    Ok((program, graph))
}

/// A node can have a label beside a replica if none of its sites prefers that replica.
fn choices_beside(
    lists: &Lists,
    program: &Program,
    node_of: &[SiteId],
    meter: &mut Meter,
) -> Result<Vec<Choice>, Halt> {
    let (node_count, replica_count) = (program.first.len() - 1, program.replicas.len());
    meter.hold(node_count * replica_count * size_of::<Choice>())?;
    let mut beside = vec![Choice::MAX; node_count * replica_count];
    let last = |site| lists.alive(site).next_back().map_or(0, |it| it.rank.0);
    let farthest: Vec<_> = lists.instance.graph().sites().map(last).collect();
    for (number, replica) in program.replicas.iter().enumerate() {
        let mut steps = farthest.len() / 4;
        for site in within(lists.distances.row(replica.site), &farthest) {
            let rank = lists.distances.rank(site, replica.site);
            let as_good = lists.alive(site).take_while(|it| it.rank <= rank).count();
            let held = &mut beside[node_of[site.index()].index() * replica_count + number];
            *held = (as_good as Choice).min(*held);
            steps += lists.of(site).len();
        }
        meter.spend_steps(steps)?;
    }
    Ok(beside)
}
