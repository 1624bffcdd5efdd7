//! One epoch of each order in floats. All of them act on balanced matrices: SXS for X.

use super::cost::Cost;
use super::independent::{FloatStep, float_step_cost};
use super::numeric::Numeric;
use super::subsets::{self, Workspace};
use super::{Budget, Engine, Halt, Mean, Work, enumerate, structured};
use crate::arith::floats::{FloatMatrix, symmetrised};
use crate::arith::ring::Floats;
use crate::model::{Order, Schedule};

type Apply<'a> = Box<dyn FnMut(&FloatMatrix, &Budget) -> Result<FloatMatrix, Halt> + Send + 'a>;

/// A linear map on symmetric matrices, each use of which is charged to a budget.
pub struct FloatOperator<'a> {
    pub cost: Cost,
    work: Work,
    apply: Apply<'a>,
}

impl<'a> FloatOperator<'a> {
    pub fn new(
        cost: Cost,
        work: Work,
        apply: impl FnMut(&FloatMatrix, &Budget) -> Result<FloatMatrix, Halt> + Send + 'a,
    ) -> Self {
        Self { cost, work, apply: Box::new(apply) }
    }

    pub fn apply(&mut self, x: &FloatMatrix, budget: &Budget) -> Result<FloatMatrix, Halt> {
        budget.charge(self.cost, self.work)?;
        let image = (self.apply)(x, budget)?;
        budget.check_cancelled()?;
        Ok(image)
    }

    /// This map between two others, which together take `seconds`.
    pub fn between(
        mut self,
        before: impl Fn(&FloatMatrix) -> FloatMatrix + Send + 'a,
        after: impl Fn(&FloatMatrix) -> FloatMatrix + Send + 'a,
        seconds: f64,
    ) -> Self {
        Self::new(self.cost.and(Cost::seconds(seconds)), self.work, move |x, budget| {
            Ok(after(&(self.apply)(&before(x), budget)?))
        })
    }
}

impl Engine {
    /// The cost of one epoch in floats. For one order kept throughout, it is that of all such orders.
    pub fn cost_in_floats(&self, order: Order, schedule: &Schedule) -> Result<(Cost, Work), Halt> {
        let (work, iteration) = (self.work(order, schedule, false)?, &self.iteration);
        let n = self.n() as f64;
        let congruence = Cost::new(1e-6 + n.powi(3) * 1.2e-10, 120.0 * n * n);
        let closing = if iteration.closing.is_some() { congruence } else { Cost::default() };
        let cost = match (schedule, self.mean()) {
            (Schedule::Reshuffled, Mean::Structured(tables)) => tables.factors.float_cost(),
            (Schedule::Reshuffled, Mean::Groups(groups)) => groups.cost(),
            (Schedule::Reshuffled, Mean::Enumerate) => enumerate::cost(iteration, 64.0),
            (Schedule::Reshuffled, Mean::Subsets) => subsets::cost(iteration).and(closing),
            (Schedule::Fixed(_), _) => congruence,
            (Schedule::ShuffledOnce, _) => congruence.repeated(super::cost::orders(iteration.count())),
            (Schedule::Drawn(_), _) => float_step_cost(iteration).repeated(iteration.count() as f64).and(closing),
        };
        Ok((cost, work))
    }

    /// The operator of one epoch, if the budget has room to apply it this many times.
    pub fn in_floats(
        &self,
        order: Order,
        schedule: &Schedule,
        applications: usize,
        budget: &Budget,
    ) -> Result<FloatOperator<'_>, Halt> {
        let (iteration, balance) = (&self.iteration, self.iteration.norm.balance());
        // In a single epoch, one order that is kept is as random as a fresh one.
        let schedule = if matches!(schedule, Schedule::ShuffledOnce) { &Schedule::Reshuffled } else { schedule };
        let (cost, work) = self.cost_in_floats(order, schedule)?;
        budget.foresee(cost.repeated(applications as f64), work)?;
        let apply: Apply = match (schedule, self.mean()) {
            (Schedule::Reshuffled | Schedule::ShuffledOnce, Mean::Structured(tables)) => {
                let mut scratch = Vec::new();
                let table = structured::Integrator::in_floats(&tables.factors, &balance, &mut scratch);
                Box::new(move |x, _| Ok(table.apply(x, &mut scratch)))
            }
            (Schedule::Reshuffled | Schedule::ShuffledOnce, Mean::Groups(groups)) => {
                let rows = groups.balanced_rows(&balance);
                Box::new(move |x, budget| Ok(groups.apply(Floats, &rows, &groups.averaged(x), &*budget.progress).0))
            }
            (Schedule::Reshuffled | Schedule::ShuffledOnce, Mean::Enumerate) => Box::new(move |x, budget| {
                let x = balance.restore(x);
                Ok(balance.floats(&enumerate::mean(iteration, budget, |t| x.congruent(&t))?))
            }),
            (Schedule::Reshuffled | Schedule::ShuffledOnce, Mean::Subsets) => {
                let (steps, mut workspace) =
                    (Numeric::balanced(iteration), Workspace::new(iteration.size(), iteration.count(), work)?);
                Box::new(move |x, budget| Ok(workspace.apply(Floats, &steps, x, &*budget.progress)))
            }
            (Schedule::Fixed(sequence), _) => {
                budget.charge(Cost::seconds((self.n() * self.n() * sequence.len()) as f64 * 2e-10), work)?;
                let t = Numeric::balanced(iteration).epoch(sequence);
                Box::new(move |x, _| Ok(symmetrised(&(t.transpose() * x * &t))))
            }
            (Schedule::Drawn(probabilities), _) => {
                let step = FloatStep::balanced(iteration, probabilities);
                Box::new(move |x, _| Ok(step.epoch(x)))
            }
        };
        Ok(FloatOperator { cost, work, apply })
    }
}
