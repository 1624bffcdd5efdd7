//! What every engine offers: a map X ↦ E[TᵀXT] in each arithmetic, together with what that map costs.

use std::sync::Arc;

use super::cost::Cost;
use super::{Bracketed, Budget, Halt, Plan, Work};
use crate::arith::ExactMatrix;
use crate::arith::floats::FloatMatrix;

type Map<'a, X, Y> = Box<dyn FnMut(&X, &Budget) -> Result<Y, Halt> + Send + 'a>;

/// The cost of one use of a map, and the map. To make an offer is cheap: what a map needs, it sets up in its first use.
pub type Offer<X, Y = X> = (Cost, Map<'static, X, Y>);

pub fn offer<X, Y>(cost: Cost, map: impl FnMut(&X, &Budget) -> Result<Y, Halt> + Send + 'static) -> Offer<X, Y> {
    (cost, Box::new(map))
}

/// One way to find E[TᵀXT] for a symmetric X.
pub trait Averager {
    /// What a refusal calls the work, and the number of steps past which it is refused whatever the time limit.
    fn work(&self, exact: bool) -> (Work, usize);

    /// For this many epochs, on an X with numbers of this many bits.
    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix>;

    /// One epoch, on balanced matrices: SXS for X.
    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix>;

    /// One epoch within a proved error, where that can be had.
    fn enclosed(self: Arc<Self>) -> Option<Offer<ExactMatrix, Bracketed>> {
        None
    }
}

/// An engine for the mean over all permutations that serves every X.
pub trait GeneralAverager: Averager {
    /// `E[T]`, exactly.
    fn mean_epoch(self: Arc<Self>) -> Offer<(), ExactMatrix>;
}

/// An offer under the name of its work. Each use of it is charged to a budget.
pub struct Charged<'a, X, Y = X> {
    pub cost: Cost,
    pub work: Work,
    map: Map<'a, X, Y>,
}

pub type FloatOperator<'a> = Charged<'a, FloatMatrix>;

impl<'a, X: 'a, Y: 'a> Charged<'a, X, Y> {
    pub fn new(cost: Cost, work: Work, map: impl FnMut(&X, &Budget) -> Result<Y, Halt> + Send + 'a) -> Self {
        Self { cost, work, map: Box::new(map) }
    }

    pub fn apply(&mut self, x: &X, budget: &Budget) -> Result<Y, Halt> {
        Plan::new(self.cost, self.work, |budget| (self.map)(x, budget)).run(budget)
    }

    /// Refuses this many uses if they would not fit.
    pub fn foresee(&self, uses: usize, budget: &Budget) -> Result<(), Halt> {
        budget.foresee(self.cost.repeated(uses as f64), self.work)
    }

    /// A single use.
    pub fn on(mut self, x: &'a X) -> Plan<'a, Y> {
        Plan::new(self.cost, self.work, move |budget| (self.map)(x, budget))
    }

    /// This map between two others. The caller adds what those cost.
    pub fn between(mut self, before: impl Fn(&X) -> X + Send + 'a, after: impl Fn(&Y) -> Y + Send + 'a) -> Self {
        Self::new(self.cost, self.work, move |x, budget| Ok(after(&(self.map)(&before(x), budget)?)))
    }
}

/// X after so many epochs, each of which counts as progress.
pub fn repeat<X: Clone>(x: &X, times: usize, budget: &Budget, map: impl Fn(&X) -> Result<X, Halt>) -> Result<X, Halt> {
    budget.progress.add_steps(times as u64);
    (0..times).try_fold(x.clone(), |x, _| {
        budget.check_cancelled()?;
        budget.progress.step();
        map(&x)
    })
}

/// The bits of X at the start of the middle epoch, where each adds `growth`.
pub fn bits_midway(bits: f64, growth: f64, epochs: usize) -> f64 {
    bits + growth * epochs.saturating_sub(1) as f64 / 2.0
}
