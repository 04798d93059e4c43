//! A lower bound on `Σ link costs - Σ site prizes` over all subtrees, by Wong's dual ascent.
//!
//! Direct a subtree away from any of its sites. An arc then costs its link less the prize that it
//! enters, and the root's prize is a *credit*. Where arcs into a site would be negative, they are
//! raised and its credit is lowered by one amount, which becomes the site's *penalty*: what a subtree
//! forgoes by missing it. The subtree costs `Σ arcs - credit(root) - Σ penalties of its sites`, and no
//! arc is negative.
//!
//! For a set `U` that holds site `k`, a subtree misses `k`, or enters `U`, or has its root in `U`.
//! So taking an amount (the dual variable of `U`) from `k`'s penalty and from every arc into `U`, and
//! adding it to every credit in `U`, makes no subtree dearer. At any moment the bound is
//! `-(Σ penalties + the largest credit)`. An arc is *saturated* once its reduced cost is zero.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::SiteId;
use replan_model::{Meter, Stop};

use super::layout::Layout;
use crate::sparse::tuning::ASCENT_SCANS;

const FAR: i64 = i64::MAX;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// Its penalty is used up, and no site waits behind it.
    Spent,
    /// It is in the queue.
    Active,
    /// It waits for the given site, from which saturated arcs lead here: the cuts of that site lie
    /// within its own, and smaller cuts are raised first.
    Behind(SiteId),
}

pub(super) struct PrizeTree<'a> {
    layout: &'a Layout<'a>,
    pub link_costs: Vec<i64>,
    pub prizes: Vec<i64>,
    pub(super) reduced: Vec<i64>,
    penalty: Vec<i64>,
    credit: Vec<i64>,
    /// A site with the largest credit; in the end, one that saturated arcs join to the penalties left.
    pub(super) root: SiteId,
    status: Vec<Status>,
    /// A site further up the chain of [`Status::Behind`]; stale once that site is spent.
    shortcut: Vec<SiteId>,
    /// Linked lists of the sites right behind each site.
    first_behind: Vec<u32>,
    next_behind: Vec<u32>,
    /// Active sites by the size of their set.
    queue: BinaryHeap<Reverse<(usize, SiteId)>>,
    distance: Vec<i64>,
    touched: Vec<SiteId>,
    heap: BinaryHeap<Reverse<(i64, SiteId)>>,
    level: Vec<SiteId>,
}

impl<'a> PrizeTree<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let (sites, links) = (layout.graph.site_count(), layout.graph.link_count());
        Self {
            layout,
            link_costs: vec![0; links],
            prizes: vec![0; sites],
            reduced: vec![0; 2 * links],
            penalty: vec![0; sites],
            credit: vec![0; sites],
            root: SiteId::default(),
            status: vec![Status::Spent; sites],
            shortcut: vec![SiteId::default(); sites],
            first_behind: vec![NONE; sites],
            next_behind: vec![NONE; sites],
            queue: BinaryHeap::new(),
            distance: vec![FAR; sites],
            touched: Vec::new(),
            heap: BinaryHeap::new(),
            level: Vec::new(),
        }
    }

    /// The bound for `link_costs` and `prizes`, none of which may be negative.
    pub fn bound(&mut self, meter: &mut Meter) -> Result<i64, Stop> {
        self.reset();
        meter.tick(self.prizes.len() / 4)?;
        let mut allowance = ASCENT_SCANS * (self.prizes.len() + self.reduced.len());
        while let Some(Reverse((size, site))) = self.queue.pop() {
            let is_last = self.queue.is_empty();
            let most = if is_last {
                usize::MAX
            } else {
                size + size / 2 + 1
            };
            let (payer, size) = self.raise(site, most, meter)?;
            allowance = allowance.saturating_sub(size);
            if self.status[payer.index()] == Status::Active && !(is_last && self.queue.is_empty()) {
                self.queue.push(Reverse((size, payer)));
            }
            if allowance == 0 {
                break;
            }
        }
        Ok(-self.penalty.iter().sum::<i64>() - self.credit[self.root.index()])
    }

    fn reset(&mut self) {
        self.queue.clear();
        self.first_behind.fill(NONE);
        self.root = SiteId::default();
        for site in self.layout.graph.sites() {
            let at = site.index();
            let links = (self.layout.arcs_into(site)).map(|(_, arc)| self.link_costs[arc / 2]);
            let credit = links.fold(self.prizes[at], i64::min);
            for (_, arc) in self.layout.arcs_into(site) {
                self.reduced[arc] = self.link_costs[arc / 2] - credit;
            }
            (self.credit[at], self.penalty[at]) = (credit, self.prizes[at] - credit);
            self.status[at] = Status::Spent;
            if self.penalty[at] > 0 {
                self.status[at] = Status::Active;
                self.queue.push(Reverse((0, site)));
            }
            if credit > self.credit[self.root.index()] {
                self.root = site;
            }
        }
    }

    /// Raises the duals of the nested sets that Dijkstra's algorithm finds backward from `payer`,
    /// until no penalty is left, another active site is met or `most` arcs are scanned. Returns the
    /// last payer and that number.
    fn raise(
        &mut self,
        mut payer: SiteId,
        most: usize,
        meter: &mut Meter,
    ) -> Result<(SiteId, usize), Stop> {
        let layout = self.layout;
        let largest_credit = self.credit[self.root.index()];
        let (mut height, mut useful, mut size) = (0, (FAR, payer), 0);
        self.enter(payer, 0);
        while size < most {
            let before = height;
            let next = self.next_site(
                &mut height,
                useful.0.min(before + self.penalty[payer.index()]),
            );
            self.penalty[payer.index()] -= height - before;
            let Some(site) = next else {
                // The set of a site behind the payer holds this whole set, so it can carry on from
                // here. Starting anew would take quadratic time along a path.
                let is_empty = self.penalty[payer.index()] == 0;
                let Some(heir) = is_empty.then(|| self.retire(payer, size)).flatten() else {
                    break;
                };
                payer = heir;
                self.enter(heir, height);
                continue;
            };
            if site != payer && self.status[site.index()] != Status::Spent {
                if self.leader(site) != payer {
                    self.put_behind(payer, site);
                    break;
                }
                // Every later set holds this site too, so its penalty can pay for them.
                self.penalty[payer.index()] += std::mem::take(&mut self.penalty[site.index()]);
            }
            if most == usize::MAX {
                // The last active site gains nothing once its set has the largest credit.
                useful = useful.min((height + largest_credit - self.credit[site.index()], site));
            }
            for (tail, arc) in layout.arcs_into(site) {
                let (offer, held) = (height + self.reduced[arc], self.distance[tail.index()]);
                if offer < held {
                    self.distance[tail.index()] = offer;
                    self.touched.extend((held == FAR).then_some(tail));
                    match offer == height {
                        true => self.level.push(tail),
                        false => self.heap.push(Reverse((offer, tail))),
                    }
                }
            }
            size += 1 + layout.graph.neighbours(site).len();
            meter.tick(1)?;
        }
        self.pay(height);
        if height == useful.0 {
            self.root = useful.1;
        }
        Ok((payer, size))
    }

    fn enter(&mut self, site: SiteId, height: i64) {
        let held = std::mem::replace(&mut self.distance[site.index()], height);
        self.touched.extend((held == FAR).then_some(site));
        self.level.push(site);
    }

    /// The next site to join the set, and the `height` at which it does, unless that is above `highest`.
    fn next_site(&mut self, height: &mut i64, highest: i64) -> Option<SiteId> {
        if let Some(site) = self.level.pop() {
            return Some(site);
        }
        while let Some(&Reverse((distance, site))) = self.heap.peek() {
            if distance > highest {
                break;
            }
            self.heap.pop();
            if distance == self.distance[site.index()] {
                *height = distance;
                return Some(site);
            }
        }
        *height = highest;
        None
    }

    fn pay(&mut self, height: i64) {
        for &site in &self.touched {
            let entered = self.distance[site.index()];
            if entered >= height {
                continue;
            }
            for (tail, arc) in self.layout.arcs_into(site) {
                self.reduced[arc] -= (self.distance[tail.index()].min(height) - entered).max(0);
            }
            self.credit[site.index()] += height - entered;
            if self.credit[site.index()] > self.credit[self.root.index()] {
                self.root = site;
            }
        }
        for site in self.touched.drain(..) {
            self.distance[site.index()] = FAR;
        }
        self.heap.clear();
        self.level.clear();
    }

    fn put_behind(&mut self, site: SiteId, ahead: SiteId) {
        self.status[site.index()] = Status::Behind(ahead);
        self.shortcut[site.index()] = ahead;
        self.next_behind[site.index()] = self.first_behind[ahead.index()];
        self.first_behind[ahead.index()] = site.index() as u32;
    }

    /// The active site at the head of the chain that `site` waits in.
    fn leader(&mut self, site: SiteId) -> SiteId {
        let ahead = |this: &Self, at: SiteId| match this.status[at.index()] {
            Status::Behind(next) => match this.shortcut[at.index()] {
                far if this.status[far.index()] != Status::Spent => Some(far),
                _ => Some(next),
            },
            _ => None,
        };
        let chain = std::iter::successors(Some(site), |&at| ahead(self, at));
        let leader = chain.last().unwrap_or(site);
        let mut at = site;
        while let Some(next) = ahead(self, at) {
            self.shortcut[at.index()] = leader;
            at = next;
        }
        leader
    }

    /// Marks `site` as spent, and wakes the nearest sites behind it that still have a penalty. One of
    /// them is returned instead of queued.
    fn retire(&mut self, site: SiteId, size: usize) -> Option<SiteId> {
        let (mut spent, mut heir) = (vec![site], None);
        while let Some(site) = spent.pop() {
            self.status[site.index()] = Status::Spent;
            let mut at = std::mem::replace(&mut self.first_behind[site.index()], NONE);
            while at != NONE {
                let behind = SiteId::new(at as usize);
                if self.penalty[behind.index()] == 0 {
                    spent.push(behind);
                } else {
                    self.status[behind.index()] = Status::Active;
                    self.queue
                        .extend(heir.replace(behind).map(|other| Reverse((size, other))));
                }
                at = self.next_behind[behind.index()];
            }
        }
        heir
    }
}
