//! Chooses the floating-point method that proposes a certificate. All of them work where the norm W
//! is the identity.

use super::operator::Operator;
use super::{arnoldi, davidson, lanczos, stein};
use crate::arith::floats::{FloatMatrix, sandwich, symmetrised, whitening};
use crate::arith::rational::to_float;
use crate::arith::{ExactMatrix, effort};
use crate::engine::cost::Cost;
use crate::engine::independent::FloatStep;
use crate::engine::numeric::Numeric;
use crate::engine::{Budget, FloatOperator, Halt, OutOfReach, Work};
use crate::model::steps::Left;
use crate::model::{Iteration, Schedule};
use crate::settings::Method;

/// Beyond this size of W^(−½), floats lose the ninth digit of a mean over permutations. It is then
/// applied exactly, where one application takes at most this long.
const ILL_CONDITIONED: f64 = 1e3;
const EXACT_STEP_SECONDS: f64 = 0.2;
/// A rate is not begun without time for this many applications.
pub const FEWEST_APPLICATIONS: usize = 20;
/// The share of the time that is left which the iteration may take; the rest is for the proof.
const ITERATION_SHARE: f64 = 0.7;
/// The norm of the error in sX − N(X) = I at which the left side is surely definite.
pub const SMALL_RESIDUAL: f64 = 0.02;

type Solver = Box<dyn Fn(f64, &Budget) -> Result<FloatMatrix, Halt>>;

pub struct Proposal {
    /// The spectral radius of N.
    pub estimate: f64,
    pub is_settled: bool,
    /// For an s, an X with sX − N(X) ≈ W.
    pub solve: Solver,
}

impl Proposal {
    /// With solutions for the balanced norm, in place of those for the identity.
    pub fn unwhitened(self, whitening: Whitening) -> Self {
        let solve = move |s, budget: &_| Ok(sandwich(&whitening.root, &(self.solve)(s, budget)?));
        Self { solve: Box::new(solve), ..self }
    }
}

/// The balanced norm is root·rootᵀ, and `white` is the inverse of `root`.
pub struct Whitening {
    pub root: FloatMatrix,
    pub white: FloatMatrix,
}

impl Whitening {
    pub fn of(iteration: &Iteration) -> Result<Self, OutOfReach> {
        let norm = iteration.norm.balance().floats(iteration.norm.matrix());
        let white = whitening(&norm).ok_or(OutOfReach::SingularToFloats)?;
        Ok(Self { root: norm.cholesky().ok_or(OutOfReach::SingularToFloats)?.l(), white })
    }
}

/// When a Krylov method stops.
pub struct Stopping<'a> {
    /// The distance from the estimate at which a solution is wanted; `None` where only the estimate is.
    pub gap: Option<&'a dyn Fn(f64) -> f64>,
    pub most_steps: usize,
}

impl Stopping<'_> {
    pub fn gap_at(&self, estimate: f64) -> f64 {
        let for_estimate = (1e-4 * (1.0 - estimate).abs()).clamp(1e-14, 1e-7) * estimate.max(1.0);
        self.gap.map_or(for_estimate, |gap| gap(estimate))
    }
}

/// Its solutions are balanced matrices.
pub fn proposal(operator: &Operator, digits: Option<u32>, budget: &Budget) -> Result<Proposal, Halt> {
    let (iteration, n, work) = (&operator.engine.iteration, operator.engine.n(), Work::Factor(operator.order));
    if operator.single_draw().is_none() {
        operator.engine.in_floats(operator.order, &operator.schedule)?.foresee(FEWEST_APPLICATIONS, budget)?;
    }
    budget.charge(Cost::new(effort::eigenvectors(n), 200.0 * (n * n) as f64), work)?;
    let whitening = Whitening::of(iteration)?;
    let found = if let Schedule::Fixed(sequence) = &operator.schedule {
        budget.charge(Cost::seconds(stein::seconds(n)), work)?;
        let epoch = Numeric::balanced(iteration).epoch(sequence);
        stein::propose(&whitening.white * epoch.transpose() * &whitening.root, work)?
    } else {
        of_random_order(operator, &whitening, digits, budget)?
    };
    Ok(found.unwhitened(whitening))
}

fn of_random_order(
    operator: &Operator,
    whitening: &Whitening,
    digits: Option<u32>,
    budget: &Budget,
) -> Result<Proposal, Halt> {
    let (iteration, mut whitened) = (&operator.engine.iteration, whitened(operator, whitening)?);
    whitened.foresee(FEWEST_APPLICATIONS, budget)?;
    let (seconds, gap) = (whitened.cost.seconds, digits.map(|digits| move |estimate| operator.gap(digits, estimate)));
    let stopping = || Stopping {
        gap: gap.as_ref().map(|gap| gap as _),
        most_steps: (ITERATION_SHARE * (budget.limit() - budget.spent()) / seconds) as usize,
    };
    if !iteration.is_self_adjoint() {
        return arnoldi::propose(iteration.size(), whitened, &stopping(), budget);
    }
    if matches!(whitened.work, Work::Mean { method: Method::Subsets, .. })
        && davidson::cost(iteration).seconds < davidson::APPLICATIONS_SAVED * seconds
        && let Some(found) = davidson::propose(iteration, whitening, &mut whitened, &stopping(), budget)?
    {
        return Ok(found);
    }
    lanczos::propose(iteration.size(), whitened, &stopping(), budget)
}

/// The operator of a random order, moved to where the norm is the identity.
pub fn whitened<'a>(operator: &'a Operator, whitening: &Whitening) -> Result<FloatOperator<'a>, Halt> {
    let (engine, work) = (operator.engine, Work::Factor(operator.order));
    let (n, terms) = (engine.n() as f64, engine.iteration.steps.terms() as f64);
    let products = 1e-6 + 2.5e-10 * n * n * n.max(terms);
    if let Some(probabilities) = operator.single_draw() {
        let step = FloatStep::new(whitened_steps(&engine.iteration, whitening), probabilities);
        return Ok(FloatOperator::new(Cost::seconds(0.6 * products), work, move |y, _| Ok(step.apply(y))));
    }
    if whitening.white.amax() > ILL_CONDITIONED
        && let Ok((cost, _)) = operator.exact_cost(200.0)
        && cost.seconds <= EXACT_STEP_SECONDS
    {
        let exponents = engine.iteration.norm.balance().exponents;
        let root = ExactMatrix::from_floats(&whitening.root.transpose(), 80).shifted(|_, j| -exponents[j]);
        let white = ExactMatrix::from_floats(&whitening.white.transpose(), 80).shifted(|i, _| exponents[i]);

        return Ok(FloatOperator::new(cost.and(Cost::seconds(products)), work, move |y, budget| {
            let x = ExactMatrix::from_floats(&symmetrised(y), 56).congruent(&root);
            // The operator's own cost has paid for this.
            let paid = Budget::new(f64::INFINITY, &budget.progress);
            Ok(operator.apply(&x, &paid)?.congruent(&white).to_floats())
        }));
    }
    let (root, white) = (whitening.root.clone(), whitening.white.clone());
    let mut balanced = engine.in_floats(operator.order, &operator.schedule)?;
    balanced.cost.seconds += products;
    Ok(balanced.between(move |y| symmetrised(&sandwich(&root, y)), move |x| symmetrised(&sandwich(&white, x))))
}

/// A relaxed projection is then I − ωQQᵀ for an orthonormal Q, which loses no digits however
/// ill-conditioned the norm is.
pub fn whitened_steps(iteration: &Iteration, whitening: &Whitening) -> Numeric {
    let steps = Numeric::balanced(iteration);
    let mut left = whitening.root.transpose() * steps.left_columns();
    let Some(omega) = &iteration.relaxation else {
        return Numeric { left: Left::Columns(left), right: &whitening.white * &steps.right, ..steps };
    };
    let mut right = left.clone();
    for span in &steps.spans {
        let basis = left.columns_range(span.clone()).clone_owned().qr().q();
        // A step that does nothing has a term of zero.
        let factor = if steps.right.column(span.start).amax() == 0.0 { 0.0 } else { to_float(omega) };
        right.columns_range_mut(span.clone()).copy_from(&(&basis * factor));
        left.columns_range_mut(span.clone()).copy_from(&basis);
    }
    Numeric { left: Left::Columns(left), right, ..steps }
}
