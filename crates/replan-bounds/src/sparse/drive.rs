//! The local search and the lower bound side by side.
//!
//! They work in turns of counted steps and exchange placements between turns, so the result
//! depends on neither the number of threads nor their speed.

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Instance, ReplicaSet, Role, Stop};

use super::bound::{Bound, Layout};
use super::first::first_replicas;
use super::quick_bound;
use super::renumber::Renumbered;
use super::search::Search;
use super::short_tree::ShortTree;
use super::tuning::{
    LONGEST_TURN, SEARCH_BYTES_PER_LINK, SEARCH_BYTES_PER_SITE, SHORTEST_TURN, TURN_PER_SITE,
};

/// What is known about an instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bracket {
    /// The cheapest allowed placement that was found.
    pub best: Option<ReplicaSet>,
    /// No allowed placement costs less.
    pub lower_bound: Cost,
    /// Why the two do not meet; `None` proves that `best` is optimal, or that no placement exists.
    pub stopped: Option<Stop>,
}

/// Improves a placement and a lower bound until they meet, neither gains any more
/// ([`Stop::HeuristicOnly`]), the budget ends, or `watch` fails.
///
/// `start` must be allowed and priced rightly. `watch` is told the best cost and the bound
/// several times a second. Memory is linear in the network, plus at most about 1 GB.
pub fn bracket(
    instance: &Instance,
    start: Option<ReplicaSet>,
    budget: &Budget,
    watch: impl FnMut(Option<Cost>, Cost) -> Result<(), Stop>,
) -> Bracket {
    bracket_with(instance, start, budget, false, watch)
}

/// As [`bracket`], but if it `persists` it goes on when neither gains any more.
pub fn bracket_with(
    instance: &Instance,
    start: Option<ReplicaSet>,
    budget: &Budget,
    persists: bool,
    mut watch: impl FnMut(Option<Cost>, Cost) -> Result<(), Stop>,
) -> Bracket {
    let mut known = Bracket {
        best: start,
        lower_bound: quick_bound(instance),
        stopped: None,
    };
    known.stopped = narrow(instance, &mut known, budget, persists, &mut watch).err();
    if known.is_closed() {
        known.stopped = None;
    }
    known
}

impl Bracket {
    fn is_closed(&self) -> bool {
        (self.best.as_ref()).is_some_and(|best| best.cost <= self.lower_bound)
    }
}

fn narrow(
    instance: &Instance,
    known: &mut Bracket,
    budget: &Budget,
    persists: bool,
    watch: &mut dyn FnMut(Option<Cost>, Cost) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let start = match &known.best {
        Some(best) => best.replicas.clone(),
        None => {
            let Some(replicas) = first_replicas(instance, budget) else {
                return Ok(());
            };
            known.best = instance.evaluate(replicas.clone());
            replicas
        }
    };
    let bytes = search_bytes(instance);
    budget.check()?;
    budget.check_memory(bytes)?;
    let local = Renumbered::new(instance);
    budget.check()?;
    if let Some(best) = &mut known.best {
        best.replicas = local.forward(&best.replicas);
    }
    let (start, budget) = (local.forward(&start), budget.less_memory(bytes));
    let end = take_turns(&local.instance, start, known, &budget, persists, watch);
    if let Some(best) = &mut known.best {
        best.replicas = local.back(&best.replicas);
    }
    end
}

fn search_bytes(instance: &Instance) -> usize {
    SEARCH_BYTES_PER_SITE * instance.site_count()
        + SEARCH_BYTES_PER_LINK * instance.graph().link_count()
}

fn take_turns(
    instance: &Instance,
    start: Vec<SiteId>,
    known: &mut Bracket,
    budget: &Budget,
    persists: bool,
    watch: &mut dyn FnMut(Option<Cost>, Cost) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let layout = Layout::new(instance.graph());
    let mut search = Search::new(instance, start, known.best.clone(), budget);
    // Testing it takes a second search.
    let has_room = budget.check_memory(2 * search_bytes(instance)).is_ok();
    let short_tree = has_room.then(|| ShortTree::of(instance)).flatten();
    let priced = |best: &ReplicaSet, relaxed: Option<&ShortTree>| {
        relaxed.map_or_else(|| best.clone(), |it| it.price(best))
    };
    // The bound, and the relaxation that it is a bound on, if any.
    let (mut bound, mut relaxed): (Option<Bound>, Option<&ShortTree>) = (None, None);
    let mut end = Stop::HeuristicOnly;
    let turn = (TURN_PER_SITE * instance.site_count() as u64).clamp(SHORTEST_TURN, LONGEST_TURN);
    while !known.is_closed() {
        budget.check()?;
        watch(known.best.as_ref().map(|best| best.cost), known.lower_bound)?;
        if let Some(best) = &known.best
            && (bound.is_none() && end == Stop::HeuristicOnly && search.has_settled())
        {
            if let Some(short) = &short_tree
                && short.suits(instance, best, turn, budget)?
            {
                relaxed = Some(short);
            }
            let bounded = relaxed.map_or(instance, |it| &it.instance);
            match Bound::new(bounded, &layout, &priced(best, relaxed), budget) {
                Ok(started) => bound = Some(started),
                Err(stop) => end = stop,
            }
        }
        let target = known.best.as_ref().map(|best| priced(best, relaxed));
        let may_rise = |bound: &&mut Bound| {
            !bound.is_finished() && target.as_ref().is_some_and(|it| bound.value < it.cost)
        };
        let rising = bound.as_mut().filter(may_rise);
        if search.is_finished() && rising.is_none() {
            if !persists || end != Stop::HeuristicOnly {
                return Err(end);
            }
            search.resume();
            bound.iter_mut().for_each(Bound::resume);
            continue;
        }
        let raise = || match rising.zip(target.as_ref()) {
            Some((bound, best)) => bound.advance(best, turn),
            None => Ok(()),
        };
        let (searched, raised) = rayon::join(|| search.advance(turn), raise);
        let bound_so_far = bound.as_ref().map_or(0, |bound| bound.value);
        known.lower_bound = known
            .lower_bound
            .max(bound_so_far - relaxed.map_or(0, |it| it.refund));
        known.best.clone_from(&search.best);
        searched.and(raised)?;
        if let Some(bound) = &bound {
            let open_sites = bound.open_sites();
            let required = |v: &&SiteId| instance.role[v.index()] == Role::Required;
            let held = open_sites.iter().filter(required).count();
            if !open_sites.is_empty() && held == instance.sites_with(Role::Required).count() {
                search.suggest(open_sites, bound.is_finished());
            }
        }
    }
    Ok(())
}
