//! A spanning tree of the replicas, mended near each move, with undo.
//!
//! A move rebuilds only a *window*: a connected piece of the tree around the change. The result
//! still spans the replicas, and no link is shorter than the distance between its ends, so its
//! length is never below that of the minimum spanning tree.

use replan_graph::{Length, Link, SiteId};

const OUTSIDE: u32 = u32::MAX;

pub(super) struct WriteTree {
    links: Vec<Vec<(SiteId, Length)>>,
    /// Links that were put in (true) or taken out, oldest first.
    journal: Vec<(Link, bool)>,
    window: Vec<SiteId>,
    /// Each site's position in `window`.
    slot: Vec<u32>,
    /// Links that may join the window, each with whether it is new to the tree.
    offers: Vec<(Link, bool)>,
    /// Union-find over the window's positions.
    leader: Vec<u32>,
}

impl WriteTree {
    pub fn new(site_count: usize) -> Self {
        Self {
            links: vec![Vec::new(); site_count],
            journal: Vec::new(),
            window: Vec::new(),
            slot: vec![OUTSIDE; site_count],
            offers: Vec::new(),
            leader: Vec::new(),
        }
    }

    pub fn clear(&mut self, replicas: &[SiteId]) {
        for site in replicas {
            self.links[site.index()].clear();
        }
        self.journal.clear();
    }

    pub fn links(&self, replica: SiteId) -> &[(SiteId, Length)] {
        &self.links[replica.index()]
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self) {
        while let Some((link, was_put_in)) = self.journal.pop() {
            self.edit(link, !was_put_in);
        }
    }

    /// Opens a window on `core`, which must be connected in the tree, on its neighbours, on further
    /// replicas up to `size`, and on `added`. Returns the number of tree links looked at.
    pub fn open(&mut self, core: &[SiteId], added: &[SiteId], size: usize) -> usize {
        core.iter().for_each(|&site| self.admit(site));
        let (mut at, mut work) = (0, 0);
        while at < core.len() || (at < self.window.len() && self.window.len() < size) {
            let a = self.window[at];
            for index in 0..self.links[a.index()].len() {
                if at >= core.len() && self.window.len() >= size {
                    break;
                }
                let (b, length) = self.links[a.index()][index];
                if self.slot[b.index()] == OUTSIDE {
                    self.admit(b);
                }
                if self.slot[b.index()] as usize > at {
                    self.offers.push((Link::new(a, b, length), false));
                }
                work += 1;
            }
            at += 1;
        }
        added.iter().for_each(|&site| self.admit(site));
        work
    }

    /// Offers a link, which counts only if both its ends are in the window.
    #[inline]
    pub fn offer(&mut self, link: Link) {
        if self.slot[link.a.index()] != OUTSIDE && self.slot[link.b.index()] != OUTSIDE {
            self.offers.push((link, true));
        }
    }

    /// Spans the window less its first `dropped` sites by Kruskal's algorithm, and closes it.
    /// Returns the change in length, or `None` if the window fell apart and must be undone.
    pub fn close(&mut self, dropped: usize) -> Option<Length> {
        let mut offers = std::mem::take(&mut self.offers);
        offers.sort_unstable_by_key(|&(link, is_new)| (link.length, is_new));
        self.leader.clear();
        self.leader.extend(0..self.window.len() as u32);
        let (mut change, mut pieces) = (0, self.window.len() - dropped);
        let start = self.journal.len();
        for (link, is_new) in offers.drain(..) {
            let ends = [link.a, link.b].map(|end| self.slot[end.index()]);
            let is_kept = ends.iter().all(|&end| end as usize >= dropped) && self.unite(ends);
            pieces -= usize::from(is_kept);
            if is_kept == is_new {
                self.journal.push((link, is_new));
                change += if is_new { link.length } else { -link.length };
            }
        }
        for at in start..self.journal.len() {
            let (link, put_in) = self.journal[at];
            self.edit(link, put_in);
        }
        for site in self.window.drain(..) {
            self.slot[site.index()] = OUTSIDE;
        }
        self.offers = offers;
        (pieces == 1).then_some(change)
    }

    fn admit(&mut self, site: SiteId) {
        self.slot[site.index()] = self.window.len() as u32;
        self.window.push(site);
    }

    fn unite(&mut self, ends: [u32; 2]) -> bool {
        let [a, b] = ends.map(|mut at| {
            while self.leader[at as usize] != at {
                self.leader[at as usize] = self.leader[self.leader[at as usize] as usize];
                at = self.leader[at as usize];
            }
            at
        });
        self.leader[a.max(b) as usize] = a.min(b);
        a != b
    }

    fn edit(&mut self, link: Link, put_in: bool) {
        for (from, to) in [(link.a, link.b), (link.b, link.a)] {
            let links = &mut self.links[from.index()];
            if put_in {
                links.push((to, link.length));
            } else if let Some(at) = links.iter().rposition(|&held| held == (to, link.length)) {
                links.swap_remove(at);
            }
        }
    }
}
