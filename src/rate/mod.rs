//! Contraction factors: proposed in floats, certified exactly.
//!
//! Let N be an epoch operator with spectral radius ρ, and let sX − N(X) ≻ 0. Then X ≻ 0 proves
//! ρ < s, and any other X proves ρ ≥ s. docs/certificates.md gives the argument.

mod lanczos;
pub(crate) mod one_epoch;
mod stein;

use num_traits::{Signed, Zero};

use lanczos::Lanczos;
use stein::Stein;

use crate::arith::decimal::{Round, power_of_ten, scientific, to_places};
use crate::arith::floats::{FloatMatrix, whitening};
use crate::arith::rational::{from_float, to_float};
use crate::arith::semidefinite::{Sign, sign};
use crate::arith::{Enclosure, ExactMatrix, Rational, integer};
use crate::engine::Engine;
use crate::engine::independent::{ExactStep, exact_step_cost, probabilities};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::settings::{Order, Settings};

/// Floats cannot place s nearer to ρ than this.
const LEAST_GAP: f64 = 2e-15;
/// Beyond this size of A^(−½), floats lose the ninth digit of RPCD's operator. It is then applied
/// exactly, where one application takes at most this long.
const ILL_CONDITIONED: f64 = 1e3;
const EXACT_STEP_SECONDS: f64 = 0.2;
/// A rate is not begun without time for this many applications.
pub(crate) const FEWEST_LANCZOS_STEPS: usize = 20;
const MOST_LANCZOS_STEPS: usize = 20_000;

/// The asymptotic factor by which E f shrinks in one epoch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rate {
    /// The order it belongs to.
    pub order: Order,
    /// The floating-point estimate.
    pub value: f64,
    /// A proved enclosure, where one was asked for and found.
    pub enclosure: Option<Enclosure>,
    /// Why the result is less than was asked for, if it is.
    pub shortfall: Option<String>,
    pub(crate) proof: Option<Proof>,
}

/// The two matrices behind an enclosure. For RCD they are about one step, not an epoch.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// `None` where the lower end is 0.
    pub below: Option<(Rational, ExactMatrix)>,
    pub above: (Rational, ExactMatrix),
}

/// The contraction factor of an order, enclosed to `settings.digits` where floats can propose it.
///
/// # Errors
///
/// The work is estimated not to fit the time limit or memory, or A is singular to floats.
pub fn rate(problem: &Problem, order: Order, settings: &Settings) -> Result<Rate> {
    problem.require_dense_size()?;
    certify(&Engine::new(problem, settings)?, order, settings.digits, settings.seconds_per_job())
}

impl Rate {
    /// How far the estimate may be from the factor.
    pub(crate) fn uncertainty(&self) -> f64 {
        self.enclosure.as_ref().map_or(1e-14, |enclosure| to_float(&enclosure.width()))
    }

    /// 1 − ρ, where at least its first digit is known.
    pub(crate) fn decrease(&self) -> Option<f64> {
        Some(1.0 - self.value).filter(|&decrease| decrease > 10.0 * self.uncertainty())
    }

    /// Epochs in which E f falls tenfold, where ρ can be told from 0 and from 1.
    pub(crate) fn epochs_per_digit(&self) -> Option<f64> {
        self.decrease().filter(|_| self.value > 10.0 * self.uncertainty()).map(|_| -self.value.log10().recip())
    }
}

enum Proposer {
    SelfAdjoint(Lanczos),
    Cyclic(Stein),
}

impl Proposer {
    fn new(engine: &Engine, order: Order, gap: Option<f64>, seconds: f64) -> Result<Self> {
        let a = engine.balanced_matrix();
        let (root, white) =
            a.clone().cholesky().map(|factor| factor.l()).zip(whitening(&a)).ok_or_else(singular_to_floats)?;
        if order == Order::Ccd {
            return Stein::new(&a, root, &white).map(Self::Cyclic).ok_or_else(singular_to_floats);
        }
        let mut per_step = 1e-6 + 2.5e-10 * (engine.n() as f64).powi(3);
        let exact_step = || engine.admit_exact(order, 200.0, 1, EXACT_STEP_SECONDS).ok();
        let operator = if order == Order::Rpcd
            && white.amax() > ILL_CONDITIONED
            && let Some(cost) = exact_step()
        {
            per_step += cost.seconds;
            lanczos::whitened_exactly(engine, &root, &white)
        } else if order == Order::Rpcd {
            per_step += engine.admit_float(order, FEWEST_LANCZOS_STEPS, seconds)?.seconds / FEWEST_LANCZOS_STEPS as f64;
            lanczos::whitened(engine.float_epoch(order)?, root.clone(), white)
        } else {
            lanczos::mean_projection(&root, probabilities(&engine.hessian, order).iter().map(to_float).collect())
        };
        let most_steps = ((seconds / per_step) as usize).clamp(1, MOST_LANCZOS_STEPS);
        Lanczos::run(root, operator, gap, most_steps).map(Self::SelfAdjoint).ok_or_else(singular_to_floats)
    }

    fn estimate(&self) -> f64 {
        match self {
            Self::SelfAdjoint(lanczos) => lanczos.estimate,
            Self::Cyclic(stein) => stein.estimate,
        }
        .min(1.0)
    }

    fn solve(&self, s: f64) -> FloatMatrix {
        match self {
            Self::SelfAdjoint(lanczos) => lanczos.solve(s),
            Self::Cyclic(stein) => stein.solve(s),
        }
    }
}

pub(crate) fn singular_to_floats() -> Error {
    Error::new("A is too near singular for floating point to propose anything (condition number above about 1e15)")
}

/// How many applications of the certified operator make an epoch.
fn steps_per_epoch(order: Order, n: usize) -> u32 {
    if matches!(order, Order::Rcd | Order::RcdWeighted) { n as u32 } else { 1 }
}

/// The floating-point estimate alone.
pub(crate) fn estimate(engine: &Engine, order: Order, seconds: f64) -> Result<Rate> {
    let proposer = Proposer::new(engine, order, None, seconds)?;
    let stalled = matches!(&proposer, Proposer::SelfAdjoint(lanczos) if !lanczos.converged || lanczos.estimate >= 1.0);
    let shortfall = stalled.then(|| "the iteration did not settle, so the estimate is unreliable".to_string());
    Ok(Rate {
        order,
        value: proposer.estimate().powi(steps_per_epoch(order, engine.n()) as i32),
        enclosure: None,
        shortfall,
        proof: None,
    })
}

pub(crate) fn certify(engine: &Engine, order: Order, digits: u32, seconds: f64) -> Result<Rate> {
    let steps = steps_per_epoch(order, engine.n());
    if steps == 1 {
        engine.admit_exact(order, 64.0, 1, seconds / 2.0)?;
    } else {
        exact_step_cost(&engine.hessian, 64.0).admit(
            "an exact step of RCD",
            seconds / 2.0,
            "`rates --float` estimates the factor",
        )?;
    }
    let step = (steps > 1).then(|| ExactStep::new(&engine.hessian, order));
    let gap = (0.4 * 0.1f64.powi(digits as i32) / f64::from(steps)).max(LEAST_GAP);
    let proposer = Proposer::new(engine, order, Some(gap), seconds)?;
    let (estimate, balance) = (proposer.estimate(), engine.hessian.balance());

    // A gap that floats cannot resolve is widened until they can.
    let prove = |side: f64| -> Result<Option<(Rational, ExactMatrix)>> {
        for gap in std::iter::successors(Some(gap), |gap| Some(gap * 10.0)).take_while(|&gap| gap < 0.5) {
            let s = to_places(&from_float(estimate + side * gap), 2 - gap.log10().floor() as i64, Round::Nearest);
            if !s.is_positive() {
                break;
            }
            let x = balance.restore(&proposer.solve(to_float(&s)));
            let on_its_side = match sign(&x) {
                Sign::Definite => side > 0.0,
                Sign::Indefinite(_) => side < 0.0,
                _ => false,
            };
            if !on_its_side {
                continue;
            }
            let image = step.as_ref().map_or_else(|| engine.exact(order, &x, 1), |step| Ok(step.apply(&x)))?;
            if sign(&(&x.scaled(&s) - &image)).is_definite() {
                return Ok(Some((s, x)));
            }
        }
        Ok(None)
    };
    let value = estimate.powi(steps as i32);
    let Some(above) = prove(1.0)? else {
        let shortfall = Some("floating point could not propose a certificate; A is too ill-conditioned".into());
        return Ok(Rate { order, value, enclosure: None, shortfall, proof: None });
    };
    let below = prove(-1.0)?;
    let per_epoch =
        |s: &Rational, round| to_places(&num_traits::Pow::pow(s, steps), i64::from(digits.min(16)) + 2, round);
    let lower = below.as_ref().map_or_else(Rational::zero, |(s, _)| per_epoch(s, Round::Down));
    // N(A) ⪯ A, so no factor is above 1.
    let enclosure = Enclosure::new(lower, per_epoch(&above.0, Round::Up).min(integer(1)));
    let shortfall = (enclosure.width() > power_of_ten(-i64::from(digits))).then(|| {
        format!(
            "floating point could not deliver {digits} digits; the enclosure is {} wide",
            scientific(&enclosure.width(), 2)
        )
    });
    let is_inside = value < 1.0 && (to_float(&enclosure.lower)..=to_float(&enclosure.upper)).contains(&value);
    let value = if is_inside { value } else { enclosure.to_float() };
    Ok(Rate { order, value, enclosure: Some(enclosure), shortfall, proof: Some(Proof { below, above }) })
}
