//! What a sweep says of its counts, in the words that its views share.

use replan::{Decimal, Sweep};

use crate::Report;
use crate::figures::{Change, counted, rounded};

impl Report<'_> {
    fn cost_at(&self, count: usize) -> Option<Decimal> {
        let counts = &self.sweep?.counts;
        let at = counts.get(count.checked_sub(counts[0].count)?)?;
        Some(at.result.as_ref().ok()?.0.placement.cost.total)
    }

    /// What `count` replicas save on one fewer, as a number and as it is shown.
    pub(crate) fn saving_at(&self, count: usize) -> Option<(f64, String)> {
        let saving = Change::between(self.cost_at(count)?, self.cost_at(count - 1)?);
        Some((saving.signed(), saving.to_string().replace('+', "")))
    }

    /// What sets the report's own count apart from the others.
    pub(crate) fn mark_of_chosen(&self) -> &'static str {
        match self.sweep.and_then(|sweep| sweep.next_saving) {
            Some(_) => "levels off",
            None => "cheapest",
        }
    }

    /// If the sweep ended because further replicas save little, two sentences that say so.
    pub(crate) fn levelling_off(&self) -> Option<[String; 2]> {
        let sweep = self.sweep?;
        let first = sweep.counts.iter().find(|at| at.result.is_ok())?.count;
        Some([
            "Without storage prices the cost keeps falling, so the sweep ends where it levels off."
                .into(),
            format!(
                "One more replica would save {}, under {}% of the cost of {}. Set a maximum to go further.",
                rounded(sweep.next_saving?),
                Sweep::LITTLE_PERCENT,
                counted(first, "replica"),
            ),
        ])
    }

    /// If a sweep left counts open that might be cheaper than its cheapest, a sentence that says so.
    pub(crate) fn open_counts(&self) -> Option<String> {
        let sweep = self.sweep.filter(|sweep| sweep.next_saving.is_none())?;
        let (bound, best) = (sweep.lower_bound, self.plan.placement.cost.total);
        (bound < best).then(|| format!("Another count might cost as little as {}.", rounded(bound)))
    }
}
