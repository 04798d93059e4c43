//! Taking out what changes nothing: a replica that saves nothing, and a move that saves nothing.

use rayon::prelude::*;
use replan_model::Budget;

use crate::alone::Choice;
use crate::fit::Layout;
use crate::prices::Prices;
use crate::space::Bars;

impl Layout<'_> {
    /// A layout that fits still does, and costs no more. What `budget` has no time for stays as it is.
    pub fn tidy(&mut self, budget: &Budget) {
        let (placer, free) = (self.placer, Prices::zero(self.room.len()));
        let tidied = |(object, choice): (usize, &Choice)| {
            let current = placer.catalogue.items[object].current();
            let is_plain = choice.replicas.len() == 1 && current.is_empty();
            if is_plain || *choice.replicas == *current || budget.check().is_err() {
                return None;
            }
            let alone = placer.alone(object, &free, Bars::default());
            // Costs that were rounded at other prices do not compare.
            let (mut lean, mut at) = (alone.choice(&choice.replicas)?, 0);
            while at < lean.replicas.len() && budget.check().is_ok() {
                let rest = [&lean.replicas[..at], &lean.replicas[at + 1..]].concat();
                match alone.choice(&rest).filter(|it| it.cost <= lean.cost) {
                    Some(fewer) => (lean, at) = (fewer, 0),
                    None => at += 1,
                }
            }
            let today = alone.choice(current).filter(|it| it.cost <= lean.cost);
            (today.is_some() || lean.replicas != choice.replicas).then_some((object, lean, today))
        };
        let changes: Vec<_> = (self.choices.par_iter().enumerate())
            .filter_map(tidied)
            .collect();
        for (object, lean, _) in &changes {
            self.set(*object, lean.clone());
        }
        // One object's return may make room for another's.
        let mut waiting: Vec<_> = changes
            .into_iter()
            .filter_map(|it| Some((it.0, it.2?)))
            .collect();
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, waiting.len()) > waiting.len() && budget.check().is_ok()
        {
            waiting.retain(|(object, today)| {
                let before = self.set(*object, today.clone());
                let is_full = today.replicas.iter().any(|it| self.room[it.index()] < 0);
                is_full && self.set(*object, before) == *today
            });
        }
    }
}
