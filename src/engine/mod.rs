//! The epoch operators of an iteration, and the choice of engine. Each engine is an `Averager`.

mod averager;
pub mod ball_mean;
pub mod bracketed;
mod budget;
pub mod cost;
mod enclosed;
pub mod enumerate;
pub mod expect;
mod groups;
pub mod independent;
pub mod krylov;
mod lifted;
pub mod memory;
mod modular;
pub mod numeric;
mod reach;
mod sequence;
mod simd;
pub mod simulate;
mod structured;
mod subsets;
#[cfg(test)]
pub(crate) mod tests;
pub mod unproved;

use std::sync::{Arc, OnceLock};

pub use averager::FloatOperator;
use averager::{Averager, Charged, GeneralAverager, Offer, bits_midway, offer, repeat};
use bracketed::Bracketed;
pub use budget::{Budget, Halt, Plan};
use cost::Cost;
use enumerate::Enumeration;
use groups::Groups;
use independent::Draws;
use lifted::Lifted;
pub use reach::{OutOfReach, Work};
use sequence::{FixedSequence, KeptSequence};
use structured::Structured;
use subsets::Subsets;

use crate::arith::{ExactMatrix, effort};
use crate::limits;
use crate::model::{Iteration, Order, Schedule, Unscaled};
use crate::settings::{BadSetting, Method};

/// Up to this n, subsets are at least as fast as the structured engine.
const SUBSETS_WIN_N: usize = 8;

/// Up to this many, groups are faster than the structured engine.
const GROUPS_WIN_COUNT: usize = 2;

type InReach<T> = Result<T, OutOfReach>;
type ExactOperator = Charged<'static, ExactMatrix>;

/// The operators of one iteration.
#[derive(Clone)]
pub struct Engine {
    pub iteration: Arc<Iteration>,
    requested: Method,
    /// Where the structured engine applies.
    structure: Option<Arc<Structured>>,
    /// Set by `knowing`. In floats it is assumed of every X; exact and enclosed results look at their own.
    groups: Option<Arc<Groups>>,
    /// For a quotient, where the whole space has a faster engine.
    lifted: Option<Arc<Lifted>>,
    /// The enclosure of M(W), which both a factor and the worst case of one epoch need.
    image_of_norm: Arc<OnceLock<Bracketed>>,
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
        let structure = Structured::of(iteration).map(Arc::new);
        Self {
            iteration: iteration.clone(),
            requested,
            structure,
            groups: None,
            lifted: None,
            image_of_norm: Arc::default(),
        }
    }

    /// The engine for matrices that have the symmetry which X shares with A.
    pub fn knowing(&self, x: &ExactMatrix) -> Self {
        if let Some(lifted) = &self.lifted {
            return Self { lifted: Some(Arc::new(lifted.knowing(x))), ..self.clone() };
        }
        let pays = |groups: &Groups| match self.structure {
            Some(_) => groups.count() <= GROUPS_WIN_COUNT,
            None => groups.cost().seconds < subsets::cost(&self.iteration).seconds / 2.0,
        };
        let groups = self.may_take_groups().then(|| Groups::of(&self.iteration, x)).flatten().filter(pays);
        Self { groups: groups.map(Arc::new), ..self.clone() }
    }

    fn may_take_groups(&self) -> bool {
        self.requested == Method::Auto && (SUBSETS_WIN_N + 1..=limits::DENSE_N).contains(&self.n())
    }

    /// The iteration in other scales, where that has groups that make RPCD quicker.
    pub fn unscaled(&self) -> Option<&Unscaled> {
        let unscaled = self.may_take_groups().then(|| self.iteration.unscaled())??;
        let [before, after] = [&self.iteration, &unscaled.iteration].map(|iteration| {
            let groups = self.for_another(iteration).knowing(iteration.objective.matrix()).groups;
            groups.map_or(usize::MAX, |groups| groups.count())
        });
        (after < before).then_some(unscaled)
    }

    /// The engine that a factor needs: for the iteration modulo its null space, and for the images of its norm.
    /// Those have every symmetry that the steps have, and they grow at the rate of the factor.
    pub fn for_factors(&self) -> Self {
        let whole = self.knowing(self.iteration.norm.matrix());
        let Some(quotient) = self.iteration.quotient() else { return whole };
        // Enumeration stays the ground truth, which needs nothing of the whole space.
        let is_lifted = self.iteration.is_on_coordinates() && self.requested != Method::Enumerate;
        Self { lifted: is_lifted.then(|| Arc::new(Lifted { whole })), ..self.for_another(&quotient.iteration) }
    }

    /// The engine for matrices of no symmetry.
    pub fn without_groups(&self) -> Self {
        let lifted = self.lifted.as_ref().map(|lifted| Arc::new(Lifted { whole: lifted.whole.without_groups() }));
        Self { groups: None, lifted, ..self.clone() }
    }

    /// A matrix, made to have the symmetry that the engine knows.
    pub fn symmetrised(&self, x: ExactMatrix) -> ExactMatrix {
        match (&self.lifted, &self.groups) {
            (Some(lifted), _) => lifted.symmetrised(&x),
            (None, Some(groups)) => groups.exactly_averaged(&x),
            (None, None) => x,
        }
    }

    /// The engine for another iteration, with the same wishes.
    pub fn for_another(&self, iteration: &Arc<Iteration>) -> Self {
        Self::with_fallback(iteration, self.requested)
    }

    /// The number of rows of a step.
    pub fn n(&self) -> usize {
        self.iteration.size()
    }

    /// The engine that computes RPCD's operator on a matrix without groups.
    pub fn method(&self) -> Method {
        match self.requested {
            Method::Auto if self.structure.is_some() && self.n() > SUBSETS_WIN_N => Method::Structured,
            Method::Structured if self.structure.is_some() => Method::Structured,
            Method::Enumerate => Method::Enumerate,
            Method::Auto | Method::Subsets | Method::Structured => Method::Subsets,
        }
    }

    fn general_averager(&self) -> Arc<dyn GeneralAverager> {
        let iteration = self.iteration.clone();
        match (self.method(), &self.structure) {
            (Method::Enumerate, _) => Arc::new(Enumeration { iteration }),
            (Method::Structured, Some(structured)) => structured.clone(),
            _ => Arc::new(Subsets { iteration, has_faster: self.structure.is_some() && self.n() > SUBSETS_WIN_N }),
        }
    }

    fn averager(&self, order: Order, schedule: &Schedule) -> Arc<dyn Averager> {
        let iteration = self.iteration.clone();
        match schedule.clone() {
            Schedule::Reshuffled => match (&self.lifted, &self.groups) {
                (Some(lifted), _) => lifted.clone(),
                (None, Some(groups)) => groups.clone(),
                (None, None) => self.general_averager(),
            },
            Schedule::Drawn { probabilities, draws } => Arc::new(Draws { iteration, order, probabilities, draws }),
            Schedule::Fixed(sequence) => Arc::new(FixedSequence { iteration, order, sequence }),
            Schedule::ShuffledOnce => Arc::new(KeptSequence { iteration }),
        }
    }

    /// Names the work, and refuses sizes at which an engine stops whatever the time limit.
    fn admit(&self, averager: &dyn Averager, exact: bool) -> InReach<Work> {
        let (work, limit) = averager.work(exact);
        if self.iteration.count() > limit {
            return Err(OutOfReach::Size { work, limit });
        }
        if exact && self.n() > limits::DENSE_N {
            return Err(OutOfReach::ExactSize);
        }
        Ok(work)
    }

    /// Bits that one epoch adds to an exact matrix.
    pub fn bits_per_epoch(&self, schedule: &Schedule) -> f64 {
        match schedule {
            Schedule::Drawn { draws, .. } => independent::bits_of_draws(&self.iteration, *draws),
            _ => modular::bits_of_steps(&self.iteration, schedule.steps_per_epoch(&self.iteration)),
        }
    }

    /// This many exact epochs, for a matrix with numbers of this many bits.
    fn exactly(&self, order: Order, schedule: &Schedule, bits: f64, epochs: usize) -> InReach<ExactOperator> {
        let averager = self.averager(order, schedule);
        let work = self.admit(&*averager, true)?;
        let final_bits = bits + self.bits_per_epoch(schedule) * epochs as f64;
        if final_bits > limits::NUMBER_BITS as f64 {
            return Err(OutOfReach::Bits { epochs, bits: final_bits });
        }
        let (cost, mut map) = averager.exact(bits, epochs);
        let is_fixed = move |x: &ExactMatrix| epochs == 0 || x.is_zero();
        Ok(Charged::new(cost, work, move |x, budget| if is_fixed(x) { Ok(x.clone()) } else { map(x, budget) }))
    }

    /// What one epoch would cost on such a matrix.
    pub fn cost_of_exact(&self, order: Order, schedule: &Schedule, bits: f64) -> InReach<(Cost, Work)> {
        self.exactly(order, schedule, bits, 1).map(|map| (map.cost, map.work))
    }

    /// What M, applied some times, would cost on a matrix with numbers of this many bits.
    pub fn cost_of_mean(&self, bits: f64, epochs: usize) -> InReach<(Cost, Work)> {
        self.exactly(Order::Rpcd, &Schedule::Reshuffled, bits, epochs).map(|map| (map.cost, map.work))
    }

    /// E[TᵀXT] for a symmetric X, where T is this many epochs of an order.
    pub fn exact<'a>(&self, order: Order, x: &'a ExactMatrix, epochs: usize) -> InReach<Plan<'a, ExactMatrix>> {
        assert!(x.asymmetry().is_none(), "callers check symmetry");
        Ok(self.knowing(x).exactly(order, &order.schedule(&self.iteration), x.bits() as f64, epochs)?.on(x))
    }

    /// One epoch, of a schedule that is a part of the order's.
    pub fn exact_on<'a>(&self, order: Order, part: &Schedule, x: &'a ExactMatrix) -> InReach<Plan<'a, ExactMatrix>> {
        assert!(x.asymmetry().is_none(), "callers check symmetry");
        Ok(self.knowing(x).exactly(order, part, x.bits() as f64, 1)?.on(x))
    }

    /// `E[T]` over all permutations.
    pub fn mean_epoch(&self) -> InReach<Plan<'static, ExactMatrix>> {
        let averager = self.general_averager();
        let work = self.admit(&*averager, true)?;
        let (cost, map) = averager.mean_epoch();
        Ok(Charged::new(cost, work, map).on(&()))
    }

    /// `None` where no enclosure can be had.
    pub fn cost_of_enclosure(&self, order: Order, schedule: &Schedule) -> Option<(Cost, Work)> {
        let averager = self.averager(order, schedule);
        let work = self.admit(&*averager, false).ok()?;
        Some((averager.enclosed()?.0, work))
    }

    /// E[TᵀXT] for a symmetric X and one epoch, within a proved error.
    pub fn enclosed<'a>(&self, order: Order, schedule: &Schedule, x: &'a ExactMatrix) -> Option<Plan<'a, Bracketed>> {
        assert!(x.asymmetry().is_none(), "callers check symmetry");
        let averager = self.knowing(x).averager(order, schedule);
        let work = self.admit(&*averager, false).ok()?;
        let (cost, mut map) = averager.enclosed()?;
        let is_of_norm = matches!(schedule, Schedule::Reshuffled) && x == self.iteration.norm.matrix();
        let kept = if is_of_norm { self.image_of_norm.clone() } else { Arc::default() };
        let map = move |x: &ExactMatrix, budget: &Budget| {
            let image = kept.get().cloned().map_or_else(|| map(x, budget), Ok)?;
            Ok(kept.get_or_init(|| image).clone())
        };
        Some(Charged::new(cost.and(Cost::seconds(effort::pass(self.n(), x.bits() as f64))), work, map).on(x))
    }

    /// One epoch on balanced matrices. For one order kept throughout, the cost is that of all such orders.
    pub fn in_floats(&self, order: Order, schedule: &Schedule) -> InReach<FloatOperator<'static>> {
        let averager = self.averager(order, schedule);
        let work = self.admit(&*averager, false)?;
        let (cost, map) = averager.in_floats();
        Ok(Charged::new(cost, work, map))
    }
}
