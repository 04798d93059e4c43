//! The lists as local search takes them.

use std::cell::OnceCell;

use replan_graph::Length;
use replan_model::{Budget, Cost, Role};

use super::lists::Lists;
use super::{Facility, tuning};
use crate::local_search::{Costs, OUTSIDE, Search, TwoCheapest};
use crate::model::{Model, NEVER, RowCounts};

struct Columns<'a> {
    model: &'a Model,
    lists: &'a Lists,
    /// By candidate that may move or hold load: the clients that list it, with their costs.
    columns: Vec<Vec<(u32, Cost)>>,
    /// By candidate, once it has been a replica: its links to the others.
    links: Vec<OnceCell<Vec<Length>>>,
}

impl Costs for Columns<'_> {
    fn client_count(&self) -> usize {
        self.lists.clients.len()
    }

    fn price(&self, candidate: usize) -> Cost {
        self.lists.prices[candidate]
    }

    fn tree_rate(&self) -> Cost {
        self.model.tree_rate
    }

    fn link(&self, from: usize, to: usize) -> Length {
        let sites = &self.lists.sites;
        // A link that is missing is dear enough to be avoided, and small enough to be added up.
        self.links[to].get_or_init(|| self.model.lengths.links(sites[to], sites))[from]
            .min(NEVER / sites.len() as Cost)
    }

    #[inline]
    fn each_client(&self, candidate: usize, mut visit: impl FnMut(usize, Cost)) {
        (self.columns[candidate].iter()).for_each(|&(client, cost)| visit(client as usize, cost));
    }

    fn two_cheapest(&self, at: usize, open: &[bool], _: &[usize]) -> TwoCheapest {
        let listed = self.lists.list(&self.lists.clients[at]);
        let mut choices = listed.filter(|it| open[it.0]).map(|it| (it.1, it.0));
        [(); 2].map(|()| {
            choices
                .next()
                .unwrap_or_else(|| (self.client(at).1, OUTSIDE))
        })
    }

    fn client(&self, at: usize) -> (i64, Cost) {
        let client = &self.lists.clients[at];
        // Past a truncated list, the truth is dearer than its end.
        (
            client.load,
            client.outside
                + if client.is_truncated {
                    client.outside / 4
                } else {
                    0
                },
        )
    }

    fn room(&self, candidate: usize) -> Option<i64> {
        self.lists.room.get(candidate).copied()
    }
}

impl Facility<'_> {
    /// The free candidates that are worth a try from the `open` ones: those, then the ones of most gain.
    pub(super) fn worth_a_move(&self, open: &[bool]) -> Vec<usize> {
        let (mut free, gains) = (Vec::from_iter(self.with_role(Role::Free)), self.gains());
        free.sort_by(|&a, &b| open[b].cmp(&open[a]).then(gains[b].total_cmp(&gains[a])));
        // Only the right candidates can mend a broken row or hold the load, whatever their gain.
        if self.volume.is_none() && self.allows(open) && self.lists.cost(open, NEVER).is_some() {
            let [for_each, more] = tuning::SHORTLISTED;
            free.truncate(for_each * free.iter().filter(|&&at| open[at]).count() + more);
        }
        free
    }

    /// Improves the `open` candidates by moves among the `free` ones, which include those that are open.
    pub(super) fn local_search(&self, open: &[bool], free: &[usize], budget: &Budget) -> Vec<bool> {
        let (lists, mut is_listed) = (&*self.lists, vec![self.volume.is_some(); open.len()]);
        let mut columns = Columns {
            model: self.setup.model,
            lists,
            columns: vec![Vec::new(); open.len()],
            links: vec![
                OnceCell::new();
                if self.setup.model.tree_rate > 0 {
                    open.len()
                } else {
                    0
                }
            ],
        };
        free.iter().for_each(|&at| is_listed[at] = true);
        for (at, client) in (0..).zip(&lists.clients) {
            for (candidate, cost) in lists.list(client).filter(|entry| is_listed[entry.0]) {
                columns.columns[candidate].push((at, cost));
            }
        }
        let others = (self.rows[1..].iter()).map(|row| (row.terms(), [row.low, row.high]));
        let rules = (
            &self.role[..],
            [self.rows[0].low, self.rows[0].high],
            RowCounts::new(open.len(), others),
        );
        let mut search = Search::new(
            &columns,
            rules,
            (0..open.len()).filter(|&at| open[at]),
            budget,
        );
        match self.volume {
            None => _ = search.run(free),
            // A set that fits must not be traded for one that would be cheaper if it did.
            Some(_) if self.allows(open) => search.run_with_capacities(free),
            Some(_) => search
                .run(free)
                .map_or((), |_| search.run_with_capacities(free)),
        }
        search.open
    }
}
