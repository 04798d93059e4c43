//! A solver that carries its work from one problem to the next.

use replan_bounds::Model;
use replan_model::{Decimal, Problem};

use crate::search::{Job, Memory, Outcome, Search};
use crate::{Decision, Options, Solution, SolveError, plan, solve};

/// Solves a series of related problems, such as one network under changing prices or limits.
///
/// Each search starts from the last one's placement and, while the demand stays the same, from its
/// clients' multipliers. With a write tree it starts from the flows of that placement instead. Every
/// answer is as true as that of [`solve`](crate::solve); only a tie may fall otherwise.
///
/// ```
/// use replan::{Constraints, Graph, Network, Options, Problem, Solver, Workload};
///
/// let path = Network::from_graph(&Graph::unweighted(9, (1..9).map(|site| (site - 1, site)))?)?;
/// let (mut solver, mut counts) = (Solver::new(Options::default()), Vec::new());
/// for price in [3, 30] {
///     let workload = Workload::uniform(9, 1.into(), 0.into(), price.into());
///     let solution = solver.solve(&Problem::new(&path, &workload, &Constraints::default())?)?;
///     counts.push(solution.placement.cost.total);
/// }
/// assert_eq!(counts, [15.into(), 50.into()]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Solver {
    /// The options of the next search. Each search leaves its placement in [`Options::start`].
    pub options: Options,
    /// The reads and writes that the multipliers are for.
    demand: Vec<[Decimal; 2]>,
}

impl Solver {
    /// A solver that knows nothing yet.
    pub fn new(mut options: Options) -> Self {
        options.memory = None;
        Self {
            options,
            demand: Vec::new(),
        }
    }

    /// As [`solve`](crate::solve).
    pub fn solve(&mut self, problem: &Problem) -> Result<Solution, SolveError> {
        self.turn_to(problem);
        solve::solve(problem, &self.options)
            .inspect(|it| self.options.start.clone_from(&it.placement.replicas))
    }

    /// As [`decide`](crate::decide).
    pub fn decide(&mut self, problem: &Problem) -> Result<Decision, SolveError> {
        self.turn_to(problem);
        let decision = solve::decide(problem, &self.options)?;
        if let Decision::Placed(solution) = &decision {
            self.options.start.clone_from(&solution.placement.replicas);
        }
        Ok(decision)
    }

    fn turn_to(&mut self, problem: &Problem) {
        let demand =
            || (problem.network().sites()).map(|site| [problem.reads(site), problem.writes(site)]);
        if !demand().eq(self.demand.iter().copied()) {
            (self.demand, self.options.memory) = (demand().collect(), None);
        }
        self.options.memory.get_or_insert_with(Memory::default);
    }

    /// Searches the integer `model` itself, which can have what no problem can, such as signed rows.
    /// Of the options it takes the limits, the gap, the start and the techniques. No judge checks the answer.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use replan::{Graph, Model, Options, SiteId, Solver};
    /// use replan_model::{Metric, Rows};
    ///
    /// let path = Arc::new(Metric::new(Graph::unweighted(3, [(0, 1), (1, 2)])?));
    /// let mut model = Model::new(path.into(), Rows::new(3));
    /// (model.is_client, model.reads, model.price) = (vec![true; 3], vec![1; 3], vec![5; 3]);
    /// // The middle may hold a replica only if the left does too.
    /// model.rows.add_signed(vec![SiteId::new(0)], vec![SiteId::new(1)], 0, 1);
    /// let outcome = Solver::new(Options::default()).solve_model(&model)?;
    /// assert_eq!((outcome.bound, outcome.stopped), (8, None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the model has a [fault](Model::fault).
    pub fn solve_model(&mut self, model: &Model) -> Result<Outcome, SolveError> {
        if let Some(fault) = model.fault() {
            return Err(SolveError::InvalidOptions(format!("in the model, {fault}")));
        }
        let options = &mut self.options;
        let search = Search::new(options.budget(), options.techniques, options.gap, None);
        let search = search.remembering(options.memory.get_or_insert_with(Memory::default));
        let start = &Vec::from_iter(model.sites().filter(|it| options.start.contains(it)));
        let outcome = plan::solve(
            &Job {
                start,
                ..Job::of_engine(model, crate::Engine::Auto)
            },
            &search,
        )?;
        outcome
            .best
            .iter()
            .for_each(|best| options.start.clone_from(&best.replicas));
        Ok(outcome)
    }
}
