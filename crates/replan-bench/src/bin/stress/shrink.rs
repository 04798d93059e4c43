//! Shrinking a failing case to one that a person can work through.

use super::case::{Case, Costs, Link, Policy, Site};
use super::oracle::Oracle;

/// A case that still `fails`, and that no single simplification keeps failing.
pub fn shrink(mut case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    loop {
        let (before, mut index) = (case.clone(), 0);
        // After a success the same index names the next simplification of that kind.
        let mut edits = simplifications(&case);
        while let Some(edit) = edits.get(index) {
            let mut simpler = case.clone();
            edit(&mut simpler);
            let is_valid = |case: &Case| case.problem().is_ok() && Oracle::new(case).is_some();
            match simpler != case && is_valid(&simpler) && fails(&simpler) {
                true => (edits, case) = (simplifications(&simpler), simpler),
                false => index += 1,
            }
        }
        if case == before {
            return case;
        }
    }
}

type Edit = Box<dyn Fn(&mut Case)>;

fn edit(change: impl Fn(&mut Case) + 'static) -> Edit {
    Box::new(change)
}

fn simplifications(case: &Case) -> Vec<Edit> {
    let (sites, links) = (0..case.sites.len(), 0..case.links.len());
    let mut edits = vec![
        edit(|case| case.units = [0, 0]),
        edit(|case| case.policy = Policy::Tree),
        edit(|case| case.costs = Costs::Routed),
        edit(|case| case.has_latency = false),
        edit(|case| case.max_distance = None),
        edit(|case| case.max = None),
        edit(|case| case.min = case.min.saturating_sub(1).max(1)),
    ];
    edits.extend((0..case.rules.len()).map(|rule| edit(move |case| _ = case.rules.remove(rule))));
    edits.extend((sites.clone()).map(|site| edit(move |case| remove_site(case, site))));
    for link in links.clone() {
        edits.push(edit(move |case| contract(case, link)));
        edits.push(edit(move |case| _ = case.links.remove(link)));
    }
    for site in sites.clone() {
        edits.push(edit(move |case| case.sites[site].size = None));
        edits.push(edit(move |case| case.sites[site].values = [None; 2]));
        for set in 0..case.sites[site].sets.len() {
            edits.push(edit(move |case| case.sites[site].sets[set] = false));
        }
    }
    let lower: [fn(u64) -> u64; 3] = [
        |_| 0,
        |x| x / 2,
        |x| if x < 20 { x.saturating_sub(1) } else { x },
    ];
    for lower in lower {
        for at in links.clone() {
            let fields: [fn(&mut Link) -> &mut u64; _] =
                [|it| &mut it.length, |it| &mut it.latency];
            edits.extend(
                fields.map(|field| lowering(move |case| field(&mut case.links[at]), lower)),
            );
        }
        for at in sites.clone() {
            let fields: [fn(&mut Site) -> &mut u64; _] = [
                |it| &mut it.reads,
                |it| &mut it.writes,
                |it| &mut it.add_cost,
                |it| &mut it.capacity,
                |it| &mut it.place[0],
                |it| &mut it.place[1],
            ];
            edits.extend(
                fields.map(|field| lowering(move |case| field(&mut case.sites[at]), lower)),
            );
            edits.push(edit(move |case| {
                let price = &mut case.sites[at].storage;
                // Half of a huge price would have too many digits.
                *price = if *price >> 60 == 0 {
                    lower(*price as u64).into()
                } else {
                    *price / 10
                };
            }));
        }
    }
    edits
}

fn lowering(field: impl Fn(&mut Case) -> &mut u64 + 'static, lower: fn(u64) -> u64) -> Edit {
    edit(move |case| *field(case) = lower(*field(case)))
}

fn remove_site(case: &mut Case, site: usize) {
    case.sites.remove(site);
    case.links.retain(|link| !link.ends.contains(&site));
    for end in case.links.iter_mut().flat_map(|link| &mut link.ends) {
        *end -= usize::from(*end > site);
    }
}

/// Moves the links of one end to the other, and removes it.
fn contract(case: &mut Case, link: usize) {
    let [kept, gone] = case.links.remove(link).ends;
    for end in case.links.iter_mut().flat_map(|link| &mut link.ends) {
        *end = if *end == gone { kept } else { *end };
    }
    remove_site(case, gone);
}
