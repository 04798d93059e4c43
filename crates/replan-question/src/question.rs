//! A request on one network, and the ways to answer it.

use std::path::Path;
use std::sync::Arc;

use replan::{
    Options, Placement, PriceError, Problem, Rule, RuleCost, SiteId, Solution, SolveError, Sweep,
    TreeDecomposition,
};
use replan_formats::{Loaded, ReadOptions, SiteFinder, Source};
use replan_report::{Current, Report};

use crate::{Extras, Objective, Purpose, QuestionError, Request};

/// What was asked, looked up and checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// The network, the workload and the rules.
    pub problem: Problem,
    /// Today's placement, if the request has one.
    pub current: Option<Current>,
    /// What was assumed, a line each.
    pub assumptions: Vec<String>,
    /// Those of the assumptions that deserve a warning.
    pub doubts: Vec<String>,
    /// The other parts of the input that nothing was taken from, a line for each file.
    pub asides: Vec<String>,
    /// What a prepared file holds.
    decomposition: Option<Arc<TreeDecomposition>>,
    pub(crate) objective: Objective,
    pub(crate) spell: fn(&str) -> String,
    given_as: Vec<(&'static str, &'static str)>,
}

impl Question {
    /// Reads a `network` in any format and perhaps a table of its `sites`, to be solved. For other
    /// ways to read them, give [`new`](Self::new) what [`replan_formats::read`] returns.
    pub fn open<P: AsRef<Path>>(
        network: P,
        sites: Option<P>,
        request: &Request,
    ) -> Result<Self, QuestionError> {
        let mut options = ReadOptions::default();
        options.other_attributes = request.attributes();
        let (network, sites) = (Source::open(network)?, sites.map(Source::open).transpose()?);
        Self::new(
            replan_formats::read(network, sites, &options)?,
            request,
            Purpose::Solve,
        )
    }

    /// Puts `request` to a network that has been read.
    pub fn new(
        mut loaded: Loaded,
        request: &Request,
        purpose: Purpose,
    ) -> Result<Self, QuestionError> {
        let (mut limits, rules) = request.look_up(&loaded, purpose)?;
        if purpose == Purpose::Price && loaded.workload.policy.waits_for_majority() {
            // Only a search needs a largest size.
            limits
                .max
                .get_or_insert(loaded.network.site_count().max(limits.min));
        }
        rules.apply(&loaded.network, &mut loaded.workload, &mut limits)?;
        let problem = Problem::new(&loaded.network, &loaded.workload, &limits)?;
        let today = rules.current();
        Ok(Self {
            current: (!today.is_empty()).then(|| Current::new(&problem, &today)),
            problem,
            assumptions: request.assumptions(&loaded, purpose),
            doubts: request.doubts(&loaded, purpose),
            asides: request.asides(&loaded),
            decomposition: loaded.decomposition.map(Arc::new),
            objective: request.objective,
            spell: request.speller(),
            given_as: request.given_as(),
        })
    }

    /// The solution of [`answer`](Self::answer).
    pub fn solve(&self, options: &Options) -> Result<Solution, SolveError> {
        Ok(self.answer(Extras::default(), options)?.solution)
    }

    /// As [`solve`](Self::solve), and then [`replan::explain`] in the time that is left.
    pub fn explain(&self, options: &Options) -> Result<(Solution, Vec<RuleCost>), SolveError> {
        let answer = self.answer(
            Extras {
                explain: true,
                top: None,
            },
            options,
        )?;
        Ok((answer.solution, answer.rule_costs.unwrap_or_default()))
    }

    /// As [`replan::sweep`].
    pub fn sweep(&self, options: &Options) -> Result<Sweep, SolveError> {
        replan::sweep(&self.problem, &self.completed(options))
    }

    /// The replicas that `lists` name, each once. One that they name twice adds to the assumptions,
    /// since another may have been meant.
    pub fn replicas(&mut self, lists: &[String]) -> Result<Vec<SiteId>, QuestionError> {
        let network = self.problem.network();
        let (finder, mut sites) = (SiteFinder::new(network), Vec::new());
        for list in lists {
            sites.extend(
                finder
                    .find(list)
                    .map_err(|cause| QuestionError::Sites("replicas", cause))?,
            );
        }
        sites.sort_unstable();
        if let Some(twice) = sites.windows(2).find(|pair| pair[0] == pair[1]) {
            let (option, id) = ((self.spell)("replicas"), network.names().id(twice[0]));
            (self.assumptions).push(format!(
                "{option} names {id:?} more than once; a site holds one replica"
            ));
        }
        sites.dedup();
        Ok(sites)
    }

    /// As [`Problem::price`], but replicas that cannot take the load are priced as if they could, so
    /// that a report can say which are overloaded. That adds to the assumptions.
    pub fn price(&mut self, replicas: &[SiteId]) -> Result<Placement, PriceError> {
        let shortfall = match self.problem.price(replicas) {
            Err(PriceError::OverCapacity(shortfall)) => shortfall,
            priced => return priced,
        };
        (self.assumptions).push(format!("{shortfall}, so the price ignores the capacities"));
        let mut others = self.problem.constraints().clone();
        (others.rules).retain(|rule| !matches!(rule, Rule::Capacity(_)));
        self.problem.relaxed_to(others).price(replicas)
    }

    /// The report on `solution`, as text, JSON or a page.
    pub fn report<'a>(&'a self, solution: &'a Solution) -> Report<'a> {
        self.annotate(Report::of_solution(&self.problem, solution))
    }

    /// Adds the assumptions and today's placement to a report on this problem.
    pub fn annotate<'a>(&'a self, report: Report<'a>) -> Report<'a> {
        let report = report.with_assumptions(&self.assumptions);
        self.current.iter().fold(report, Report::with_current)
    }

    pub(crate) fn today(&self) -> Option<&Placement> {
        self.current.as_ref()?.allowed()
    }

    /// `options`, with what the question knows that spares the search some work.
    pub(crate) fn completed(&self, options: &Options) -> Options {
        let mut options = options.clone();
        options.spell.get_or_insert(self.spell);
        options.given_as.extend(&self.given_as);
        if let Some(today) = self.today().filter(|_| options.start.is_empty()) {
            options.start.clone_from(&today.replicas);
        }
        if let Some(stored) = &self.decomposition {
            options.reuse(stored, stored.width());
        }
        options
    }
}
