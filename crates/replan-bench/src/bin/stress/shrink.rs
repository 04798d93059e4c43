//! Shrinking a failing case to one that a person can work through.

use super::case::{Case, Site};

/// A case that still `fails`, and that no single simplification keeps failing.
pub fn shrink(mut case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    loop {
        let (before, mut index) = (case.clone(), 0);
        // After a success the same index names the next simplification of that kind.
        let mut edits = simplifications(&case);
        while let Some(edit) = edits.get(index) {
            let mut simpler = case.clone();
            edit(&mut simpler);
            match simpler != case && simpler.problem().is_ok() && fails(&simpler) {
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
        edit(|case| case.direct = false),
        edit(|case| case.max_distance = None),
        edit(|case| case.max = None),
        edit(|case| case.min = case.min.saturating_sub(1).max(1)),
    ];
    edits.extend(
        sites
            .clone()
            .map(|site| edit(move |case| remove_site(case, site))),
    );
    for link in links.clone() {
        edits.push(edit(move |case| contract(case, link)));
        edits.push(edit(move |case| _ = case.links.remove(link)));
    }
    let lower: [fn(u64) -> u64; 3] = [
        |_| 0,
        |x| x / 2,
        |x| if x < 20 { x.saturating_sub(1) } else { x },
    ];
    let fields: [fn(&mut Site) -> &mut u64; 3] = [
        |it| &mut it.reads,
        |it| &mut it.writes,
        |it| &mut it.storage,
    ];
    for site in sites.clone() {
        edits.push(edit(move |case| {
            (case.sites[site].required, case.sites[site].forbidden) = (false, false);
        }));
    }
    for lower in lower {
        for link in links.clone() {
            edits.push(edit(move |case| {
                case.links[link].2 = lower(case.links[link].2)
            }));
        }
        for (site, field) in sites
            .clone()
            .flat_map(|site| fields.map(|field| (site, field)))
        {
            edits.push(edit(move |case| {
                let value = field(&mut case.sites[site]);
                *value = lower(*value);
            }));
        }
    }
    edits
}

fn remove_site(case: &mut Case, site: usize) {
    case.sites.remove(site);
    case.links.retain(|&(a, b, _)| a != site && b != site);
    for end in case.links.iter_mut().flat_map(|(a, b, _)| [a, b]) {
        *end -= usize::from(*end > site);
    }
}

/// Moves the links of one end to the other, and removes it.
fn contract(case: &mut Case, link: usize) {
    let (kept, gone, _) = case.links.remove(link);
    for end in case.links.iter_mut().flat_map(|(a, b, _)| [a, b]) {
        *end = if *end == gone { kept } else { *end };
    }
    remove_site(case, gone);
}
