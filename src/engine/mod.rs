//! The epoch operators of an iteration, exact and in floats, and the choice of engine.

pub mod ball_mean;
pub mod bracketed;
mod budget;
pub mod cost;
mod enclosed;
pub mod enumerate;
pub mod expect;
mod float_epoch;
mod groups;
pub mod independent;
mod mean_epoch;
pub mod memory;
mod modular;
pub mod numeric;
mod simd;
pub mod simulate;
mod structured;
mod subsets;
#[cfg(test)]
pub(crate) mod tests;
pub mod unproved;

use std::sync::Arc;

pub use budget::{Budget, Halt, OutOfReach, Plan, Work};
use cost::{Cost, orders};
pub use enclosed::Extent;
pub use float_epoch::FloatOperator;
use groups::Groups;
use independent::ExactStep;

use crate::arith::ExactMatrix;
use crate::arith::effort::multiplication;
use crate::arith::floats::FloatMatrix;
use crate::limits;
use crate::model::{Iteration, Order, Schedule};
use crate::settings::{BadSetting, Method};

/// Up to this n, subsets are at least as fast as the structured engine.
const SUBSETS_WIN_N: usize = 8;

/// Up to this many, groups are faster than the structured engine.
const GROUPS_WIN_COUNT: usize = 2;

/// The operators of one iteration.
#[derive(Clone)]
pub struct Engine {
    pub iteration: Arc<Iteration>,
    requested: Method,
    /// Where the structured engine applies.
    structure: Option<Arc<structured::Tables>>,
    /// Set by `knowing`. In floats it is assumed of every X; exact and enclosed results look at their own.
    groups: Option<Arc<Groups>>,
}

/// The engine that takes the mean over all permutations.
#[derive(Clone, Copy)]
enum Mean<'a> {
    Enumerate,
    Subsets,
    Groups(&'a Groups),
    Structured(&'a structured::Tables),
}

impl Engine {
    pub fn new(iteration: &Arc<Iteration>, method: Method) -> Result<Self, BadSetting> {
        let engine = Self::with_fallback(iteration, method);
        if method == Method::Structured && engine.structure.is_none() {
            Err(BadSetting::NoStructure)
        } else {
            Ok(engine)
        }
    }

    /// Where the structured engine is named and does not apply, subsets take its place.
    pub fn with_fallback(iteration: &Arc<Iteration>, requested: Method) -> Self {
        let a = &iteration.objective;
        let parts = a.rank_one.as_ref().filter(|_| iteration.is_plain());
        let structure = parts.map(|parts| structured::Tables::new(structured::Factors::new(a, parts)).into());
        Self { iteration: iteration.clone(), requested, structure, groups: None }
    }

    /// The engine for matrices that have the symmetry which X shares with A.
    pub fn knowing(&self, x: &ExactMatrix) -> Self {
        let pays = |groups: &Groups| match self.structure {
            Some(_) => groups.count() <= GROUPS_WIN_COUNT,
            None => groups.cost().seconds < subsets::cost(&self.iteration).seconds / 2.0,
        };
        let may_choose = self.requested == Method::Auto && (SUBSETS_WIN_N + 1..=limits::DENSE_N).contains(&self.n());
        let groups = may_choose.then(|| Groups::of(&self.iteration, x)).flatten().filter(pays);
        Self { groups: groups.map(Arc::new), ..self.clone() }
    }

    /// The engine for matrices of no symmetry.
    pub fn without_groups(&self) -> Self {
        Self { groups: None, ..self.clone() }
    }

    /// A matrix in floats, made to have the symmetry that the engine knows.
    pub fn symmetrised(&self, x: &FloatMatrix) -> FloatMatrix {
        self.groups.as_ref().map_or_else(|| x.clone(), |groups| groups.averaged(x))
    }

    /// The engine for another iteration, with the same wishes.
    pub fn for_another(&self, iteration: &Arc<Iteration>) -> Self {
        Self::with_fallback(iteration, self.requested)
    }

    /// The number of rows of a step.
    pub fn n(&self) -> usize {
        self.iteration.size()
    }

    fn mean(&self) -> Mean<'_> {
        if let Some(groups) = &self.groups {
            return Mean::Groups(groups);
        }
        match (self.requested, &self.structure) {
            (Method::Enumerate, _) => Mean::Enumerate,
            (Method::Structured, Some(tables)) => Mean::Structured(tables),
            (Method::Auto, Some(tables)) if self.n() > SUBSETS_WIN_N => Mean::Structured(tables),
            (Method::Auto | Method::Subsets | Method::Structured, _) => Mean::Subsets,
        }
    }

    /// The engine that computes RPCD's operator.
    pub fn method(&self) -> Method {
        match self.mean() {
            Mean::Enumerate => Method::Enumerate,
            Mean::Subsets | Mean::Groups(_) => Method::Subsets,
            Mean::Structured(_) => Method::Structured,
        }
    }

    /// Names the work, and refuses sizes at which an engine stops whatever the time limit.
    fn work(&self, order: Order, schedule: &Schedule, exact: bool) -> Result<Work, OutOfReach> {
        let steps = self.iteration.count();
        let mean = |has_faster| Work::Mean { method: self.method(), steps, exact, has_faster };
        let (work, limit) = match schedule {
            Schedule::Reshuffled => match self.mean() {
                Mean::Enumerate => (mean(true), limits::ENUMERATED_N),
                Mean::Subsets => (mean(self.structure.is_some() && steps > SUBSETS_WIN_N), subsets::MAX_STEPS),
                Mean::Groups(groups) => (Work::Groups { count: groups.count(), n: steps }, limits::DENSE_N),
                Mean::Structured(_) if exact => (mean(false), structured::MAX_EXACT_N),
                Mean::Structured(_) => (mean(false), limits::FAMILY_N),
            },
            Schedule::ShuffledOnce => (Work::EveryOrder(steps), limits::ENUMERATED_N),
            Schedule::Drawn(_) | Schedule::Fixed(_) => (Work::Epochs { order, n: self.n(), exact }, usize::MAX),
        };
        if steps > limit {
            return Err(OutOfReach::Size { work, limit });
        }
        if exact && self.n() > limits::DENSE_N {
            return Err(OutOfReach::ExactSize);
        }
        Ok(work)
    }

    /// Bits that one epoch adds to an exact matrix.
    pub fn bits_per_epoch(&self, schedule: &Schedule) -> f64 {
        let (iteration, count) = (&self.iteration, self.iteration.count());
        let once_each = modular::bits_per_epoch(iteration);
        match schedule {
            Schedule::Reshuffled | Schedule::ShuffledOnce => once_each,
            Schedule::Fixed(sequence) => once_each * sequence.len() as f64 / count as f64,
            Schedule::Drawn(_) => {
                count as f64 * independent::exact_step_growth(iteration) + modular::closing_bits(iteration)
            }
        }
    }

    fn exact_cost(&self, schedule: &Schedule, bits: f64, epochs: usize) -> Cost {
        let iteration = &self.iteration;
        let (n, t, growth) = (self.n() as f64, epochs as f64, self.bits_per_epoch(schedule));
        let midway = bits + growth * (t - 1.0).max(0.0) / 2.0;
        let congruence = n.powi(3) * multiplication(midway + growth / 2.0, growth / 2.0);
        let product = n
            * n
            * iteration.steps.terms() as f64
            * multiplication(growth / 2.0, growth / 2.0 / iteration.count() as f64);
        let fixed = Cost::new(t * congruence + product / 2.0, 6.0 * n * n * (8.0 + (midway + growth) / 8.0));
        match (schedule, self.mean()) {
            (Schedule::Reshuffled, Mean::Enumerate) => enumerate::cost(iteration, midway).repeated(t),
            (Schedule::Reshuffled, mean) => modular::cost(iteration, mean, bits, epochs),
            (Schedule::Fixed(_), _) => fixed,
            (Schedule::ShuffledOnce, _) => fixed.repeated(orders(iteration.count())),
            (Schedule::Drawn(_), _) => {
                let steps =
                    independent::exact_step_cost(iteration, midway + growth / 2.0).repeated(iteration.count() as f64);
                let closing = if iteration.closing.is_some() { n.powi(3) * multiplication(midway, 64.0) } else { 0.0 };
                steps.and(Cost::seconds(closing)).repeated(t)
            }
        }
    }

    /// What `exact` would cost on a matrix with numbers of this many bits.
    pub fn cost_of_exact(
        &self,
        order: Order,
        schedule: &Schedule,
        bits: f64,
        epochs: usize,
    ) -> Result<(Cost, Work), OutOfReach> {
        let work = self.work(order, schedule, true)?;
        let final_bits = bits + self.bits_per_epoch(schedule) * epochs as f64;
        if final_bits > limits::NUMBER_BITS as f64 {
            return Err(OutOfReach::Bits { epochs, bits: final_bits });
        }
        Ok((self.exact_cost(schedule, bits, epochs), work))
    }

    /// The same for M applied some times.
    pub fn cost_of_mean(&self, bits: f64, epochs: usize) -> Result<(Cost, Work), OutOfReach> {
        self.cost_of_exact(Order::Rpcd, &Schedule::Reshuffled, bits, epochs)
    }

    /// E[TᵀXT] for a symmetric X, where T is this many epochs of an order.
    pub fn exact<'a>(
        &'a self,
        order: Order,
        x: &'a ExactMatrix,
        epochs: usize,
    ) -> Result<Plan<'a, ExactMatrix>, OutOfReach> {
        self.exact_on(order, order.schedule(&self.iteration), x, epochs)
    }

    /// The same for a schedule that is a part of the order's.
    pub fn exact_on<'a>(
        &'a self,
        order: Order,
        schedule: Schedule,
        x: &'a ExactMatrix,
        epochs: usize,
    ) -> Result<Plan<'a, ExactMatrix>, OutOfReach> {
        assert!(x.asymmetry().is_none(), "callers check symmetry");
        let engine = self.knowing(x);
        let (cost, work) = engine.cost_of_exact(order, &schedule, x.bits() as f64, epochs)?;
        Ok(Plan::new(cost, work, move |budget| engine.apply(&schedule, x, epochs, budget)))
    }

    fn apply(&self, schedule: &Schedule, x: &ExactMatrix, epochs: usize, budget: &Budget) -> Result<ExactMatrix, Halt> {
        let iteration = &self.iteration;
        let repeat = |epoch: &dyn Fn(&ExactMatrix) -> Result<ExactMatrix, Halt>| {
            budget.progress.add_steps(epochs as u64);
            (0..epochs).try_fold(x.clone(), |x, _| {
                budget.check_cancelled()?;
                budget.progress.step();
                epoch(&x)
            })
        };
        match (schedule, self.mean()) {
            _ if epochs == 0 || x.is_zero() => Ok(x.clone()),
            (Schedule::Reshuffled, Mean::Enumerate) => {
                repeat(&|x| enumerate::mean(iteration, budget, |t| x.congruent(&t)))
            }
            (Schedule::Reshuffled, mean) => modular::expectation(iteration, mean, x, epochs, budget),
            (Schedule::ShuffledOnce, _) => {
                enumerate::mean(iteration, budget, |t| (0..epochs).fold(x.clone(), |x, _| x.congruent(&t)))
            }
            (Schedule::Fixed(sequence), _) => {
                let t = iteration.epoch(sequence).reduced();
                repeat(&|x| Ok(x.congruent(&t)))
            }
            (Schedule::Drawn(probabilities), _) => {
                let step = ExactStep::new(iteration, probabilities);
                // The last step of an epoch is the first to act on X.
                let closed = |x: &ExactMatrix| {
                    iteration.closing.as_ref().map_or_else(|| x.clone(), |closing| x.congruent(closing))
                };
                repeat(&|x| {
                    (0..iteration.count()).try_fold(closed(x), |x, _| budget.check_cancelled().map(|()| step.apply(&x)))
                })
            }
        }
    }
}
