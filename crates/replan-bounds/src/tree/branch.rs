//! What a subproblem with a write tree branches on.
//!
//! Closing one candidate gains little if its neighbour is nearly as good. So in a metric the question
//! is whether a site's replica is among its nearest candidates: if not they all close, and if so the
//! site loses its other assignments.

use replan_graph::SiteId;

use super::domain::Domain;
use super::{Dense, tuning};

impl Domain {
    /// The candidates nearest to `site` that are still short of a whole replica together, by
    /// their `fractions`. It is `None` unless both answers would rule something out.
    pub fn ball(
        &self,
        dense: &Dense,
        site: SiteId,
        fractions: &[(SiteId, f32)],
    ) -> Option<Vec<SiteId>> {
        if !dense.is_metric() || !dense.is_client(site) {
            return None;
        }
        let ranked = fractions.iter().map(|it| (dense.rank(site, it.0), it.1));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_unstable_by_key(|it| it.0);
        let (mut held, mut last) = (0.0, 0);
        let next = ranked
            .iter()
            .position(|&((distance, _, other), fraction)| {
                held += fraction;
                let is_full = held > tuning::BALL_FRACTION || self.required[other.index()];
                if !is_full && fraction > tuning::LIKELY {
                    last = distance;
                }
                is_full
            })?;
        let radius = last.midpoint(ranked[next].0.0);
        let inside = ranked[..next].iter().filter(|it| it.0.0 <= radius);
        let mut ball: Vec<SiteId> = inside.map(|it| it.0.2).collect();
        ball.sort_unstable();
        let outside = (self.candidates.iter()).filter(|it| ball.binary_search(&it.site).is_err());
        let mut assignments = outside.flat_map(|it| &it.assignments);
        (ball.len() > 1 && assignments.any(|it| it.site == site)).then_some(ball)
    }

    /// Lets only the candidates of the ascending `ball`, which has `site` itself, serve `site`.
    pub fn confine(&mut self, site: SiteId, ball: &[SiteId]) {
        let mut scratch = vec![None; self.is_candidate.len()];
        for candidate in &mut self.candidates {
            if ball.binary_search(&candidate.site).is_err() {
                candidate.retain_assignments(&mut scratch, |it| it.site != site);
            }
        }
    }
}
