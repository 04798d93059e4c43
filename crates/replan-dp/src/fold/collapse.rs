//! Removing the parts of hanging trees in which no site is free. No placement's cost changes.
//!
//! From the leaves up, such a part is one site with a demand and perhaps a *pendant*: the nearest
//! required site below it.
//!
//! - Without a pendant, its demand passes through its parent.
//! - If no replica above can be nearer than the pendant, the pendant serves it, and becomes the parent's.
//! - If a required site above is nearer, its demand passes through its parent, and so does the
//!   pendant's link of the write tree.
//! - Of two pendants, the farther serves nobody else. Its link of the write tree goes to the replica
//!   that serves their common site, which costs the same as a demand of the tree rate there.

use std::sync::Arc;

use replan_graph::{Graph, Length, Link, SiteId};
use replan_model::{Cost, Instance, Metric, Role};
use replan_paths::UNREACHABLE;

use super::{Forest, Kernel, Purpose};
use crate::numbers::fits_integers;

/// A site with all that has collapsed into it.
#[derive(Clone, Copy)]
struct Lump {
    demand: Cost,
    reach: Length,
    /// The distance to the pendant, and the pendant. A required site is its own.
    pendant: Option<(Length, SiteId)>,
    is_kept: bool,
}

pub(super) fn bytes_for(instance: &Instance) -> usize {
    instance.site_count() * (size_of::<Lump>() + 2 * size_of::<Length>() + 2 * size_of::<SiteId>())
}

/// Lowers each site's `distance` to the least over its tree of a distance plus the way there.
fn spread(links: &[Link], mut distance: Vec<Length>) -> Vec<Length> {
    let upward = links.iter().map(|link| (link.a, link.b, link.length));
    let downward = links.iter().rev().map(|link| (link.b, link.a, link.length));
    for (from, to, length) in upward.chain(downward) {
        distance[to.index()] = distance[to.index()].min(distance[from.index()] + length);
    }
    distance
}

/// The state of a collapse.
struct Lumps {
    lumps: Vec<Lump>,
    rate: Cost,
    /// The access and update costs that no longer depend on the placement.
    constant: Cost,
}

impl Lumps {
    fn pay(&mut self, load: Cost, distance: Length) {
        self.constant = self.constant.saturating_add(load.saturating_mul(distance));
    }

    /// Sends `load` over `distance` to `site`, and on from there.
    fn send(&mut self, load: Cost, distance: Length, site: SiteId) {
        self.pay(load, distance);
        let demand = &mut self.lumps[site.index()].demand;
        *demand = demand.saturating_add(load);
    }

    fn hang(&mut self, pendant: (Length, SiteId), site: SiteId) {
        let held = &mut self.lumps[site.index()].pendant;
        match *held {
            None => *held = Some(pendant),
            Some(other) => {
                if pendant.0 < other.0 {
                    *held = Some(pendant);
                }
                self.send(self.rate, pendant.0.max(other.0), site);
            }
        }
    }

    /// Collapses the site of `link` if it can, given bounds on its parent's distance to a replica.
    fn collapse(&mut self, link: &Link, nearest: Length, farthest: Length) {
        let (lump, length) = (self.lumps[link.a.index()], link.length);
        match lump.pendant {
            _ if lump.is_kept => self.lumps[link.b.index()].is_kept = true,
            Some((distance, pendant)) if distance <= length + nearest => {
                self.pay(lump.demand, distance);
                self.hang((distance + length, pendant), link.b);
            }
            Some((distance, _)) if distance <= length + farthest => {
                self.lumps[link.a.index()].is_kept = true;
                self.lumps[link.b.index()].is_kept = true;
            }
            pendant => {
                self.send(lump.demand, length, link.b);
                if let Some((distance, _)) = pendant {
                    self.send(self.rate, distance + length, link.b);
                }
                if lump.reach < UNREACHABLE {
                    let reach = &mut self.lumps[link.b.index()].reach;
                    *reach = (*reach).min(lump.reach - length);
                }
            }
        }
    }
}

/// The kernel of `instance` under `roles`, which must allow each tree a solution. It has `multiplier`
/// added to each price, and no limit on the count.
pub(super) fn kernel(
    instance: &Instance,
    forest: &Forest,
    roles: Vec<Role>,
    multiplier: Cost,
    purpose: Purpose,
) -> Kernel {
    let graph = instance.graph();
    let nearest_outside = |site| {
        let core_links = graph
            .arcs(site)
            .filter(|(head, _)| forest.in_core[head.index()]);
        core_links
            .map(|(_, length)| length)
            .min()
            .unwrap_or(UNREACHABLE)
    };
    let nearest = graph.sites().map(|site| match roles[site.index()] {
        Role::Forbidden if forest.in_core[site.index()] => nearest_outside(site),
        Role::Forbidden => UNREACHABLE,
        _ => 0,
    });
    let nearest = spread(&forest.links, nearest.collect());
    let farthest = roles.iter().map(|&role| {
        if role == Role::Required {
            0
        } else {
            UNREACHABLE
        }
    });
    let farthest = spread(&forest.links, farthest.collect());

    let lumps = graph.sites().map(|site| Lump {
        demand: instance.demand[site.index()],
        reach: instance.reach[site.index()],
        pendant: (roles[site.index()] == Role::Required).then_some((0, site)),
        is_kept: forest.in_core[site.index()] || roles[site.index()] == Role::Free,
    });
    let mut lumps = Lumps {
        lumps: lumps.collect(),
        rate: instance.tree_rate,
        constant: 0,
    };
    for link in &forest.links {
        lumps.collapse(link, nearest[link.b.index()], farthest[link.b.index()]);
    }

    let mut origin: Vec<SiteId> = graph
        .sites()
        .filter(|site| lumps.lumps[site.index()].is_kept)
        .collect();
    let kept: Vec<Lump> = origin
        .iter()
        .map(|site| lumps.lumps[site.index()])
        .collect();
    let mut links: Vec<Link> = graph.induced(&origin).links().collect();
    for (at, lump) in kept.iter().enumerate() {
        if let Some((distance, pendant)) = lump.pendant.filter(|pendant| pendant.1 != origin[at]) {
            links.push(Link::new(
                SiteId::new(at),
                SiteId::new(origin.len()),
                distance,
            ));
            origin.push(pendant);
        }
    }
    let small = Graph::new(origin.len(), links).expect("its paths are the original's");
    let mut small = Instance::new(Arc::new(Metric::new(small)));
    for (at, lump) in kept.iter().enumerate() {
        if roles[origin[at].index()] != Role::Required {
            (small.demand[at], small.reach[at]) = (lump.demand, lump.reach);
        }
    }
    small.role = origin.iter().map(|site| roles[site.index()]).collect();
    small.tree_rate = instance.tree_rate;

    let price = |site: &SiteId| match roles[site.index()] {
        Role::Forbidden => 0,
        _ => instance.price[site.index()] + multiplier,
    };
    small.price = origin.iter().map(price).collect();
    let (mut settled, mut constant) = (Vec::new(), 0);
    // Many pendants on one site add the tree rate to its demand many times.
    if fits_integers(&small) {
        origin
            .iter()
            .for_each(|site| lumps.lumps[site.index()].is_kept = true);
        let is_settled = |site: &SiteId| {
            roles[site.index()] == Role::Required && !lumps.lumps[site.index()].is_kept
        };
        settled.extend(graph.sites().filter(is_settled));
        constant = lumps.constant + settled.iter().map(price).sum::<Cost>();
    } else {
        origin = graph.sites().collect();
        small = instance.induced(&origin);
        small.price = origin.iter().map(price).collect();
        small.role = roles;
    }
    let counts = [instance.min, instance.max.min(instance.site_count())];
    Kernel {
        instance: small,
        origin,
        settled,
        constant,
        multiplier,
        counts,
        purpose,
    }
}
