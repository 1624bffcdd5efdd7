//! The epoch operators of the three orders, exact and in floats, and the choice of engine.

pub mod cost;
pub mod enumerate;
pub mod expect;
mod float_epoch;
pub mod independent;
pub mod memory;
mod modular;
pub mod rounded;
mod simd;
pub mod simulate;
mod structured;
mod subsets;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use cost::{Cost, multiplication};
pub use float_epoch::{FloatEpoch, cyclic_matrix};
use independent::ExactStep;

use crate::arith::ExactMatrix;
use crate::error::{Result, bail};
use crate::limits;
use crate::model::{Hessian, Problem};
use crate::settings::{Method, Order, Progress, Settings};

/// Up to this n, subsets are at least as fast as the structured engine.
const SUBSETS_WIN_N: usize = 8;

/// The operators of one problem.
pub struct Engine {
    pub hessian: Arc<Hessian>,
    pub progress: Arc<dyn Progress>,
    requested: Method,
    plans: Option<modular::Plans>,
}

impl Engine {
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        settings.validate()?;
        let hessian = problem.hessian.clone();
        let plans =
            hessian.rank_one.as_ref().map(|parts| modular::Plans::new(structured::Factors::new(&hessian, parts)));
        if settings.method == Method::Structured && plans.is_none() {
            bail!(
                "--method structured needs one of the paper's families (1.11)–(1.13); use --method subsets with --matrix"
            );
        }
        Ok(Self { hessian, progress: settings.progress.clone(), requested: settings.method, plans })
    }

    pub fn n(&self) -> usize {
        self.hessian.n()
    }

    /// The engine that computes RPCD's operator.
    pub fn method(&self) -> Method {
        match self.requested {
            Method::Auto if self.plans.is_none() || self.n() <= SUBSETS_WIN_N => Method::Subsets,
            Method::Auto => Method::Structured,
            requested => requested,
        }
    }

    fn structured_plans(&self) -> Option<&modular::Plans> {
        self.plans.as_ref().filter(|_| self.method() == Method::Structured)
    }

    /// Bits that one epoch of RPCD adds to an exact matrix.
    pub fn bits_per_epoch(&self) -> f64 {
        modular::bits_per_epoch(&self.hessian)
    }

    /// The cost of `exact` on a matrix with numbers of `bits` bits, and the bits of the result.
    pub fn exact_cost(&self, order: Order, bits: f64, epochs: usize) -> (Cost, f64) {
        let (n, t) = (self.n() as f64, epochs as f64);
        let growth = match order {
            Order::Rpcd | Order::Ccd => self.bits_per_epoch(),
            Order::Rcd | Order::RcdWeighted => n * independent::exact_step_growth(&self.hessian),
        };
        let midway = bits + growth * (t - 1.0).max(0.0) / 2.0;
        let cost = match (order, self.method()) {
            (Order::Rpcd, Method::Enumerate) => enumerate::cost(&self.hessian, midway).repeated(t),
            (Order::Rpcd, _) => modular::cost(&self.hessian, self.structured_plans(), bits, epochs),
            (Order::Ccd, _) => Cost {
                seconds: t * n.powi(3) * multiplication(midway + growth / 2.0, growth / 2.0),
                bytes: n * n * midway,
            },
            _ => independent::exact_step_cost(&self.hessian, midway + growth / 2.0).repeated(n * t),
        };
        (cost, bits + growth * t)
    }

    /// Refuses exact work that cannot fit, and otherwise returns its cost.
    pub fn admit_exact(&self, order: Order, bits: f64, epochs: usize, seconds: f64) -> Result<Cost> {
        self.require_size(order, true)?;
        if self.n() > limits::DENSE_N {
            bail!("exact results stop at the limit of n = {}; use --float", limits::DENSE_N);
        }
        let (cost, final_bits) = self.exact_cost(order, bits, epochs);
        if final_bits > limits::NUMBER_BITS as f64 {
            bail!(
                "{epochs} exact epochs give numbers of {final_bits:.0} bits, past the limit of {}; use fewer, or --float",
                limits::NUMBER_BITS
            );
        }
        cost.admit(&self.describe(order), seconds, &self.way_out(order, true))?;
        Ok(cost)
    }

    /// Refuses this many epochs in floats where they cannot fit, and otherwise returns their cost.
    pub fn admit_float(&self, order: Order, epochs: usize, seconds: f64) -> Result<Cost> {
        self.require_size(order, false)?;
        let n = self.n() as f64;
        let epoch = match (order, self.structured_plans()) {
            (Order::Rpcd, Some(plans)) => plans.factors.float_cost(),
            (Order::Rpcd, None) if self.method() == Method::Enumerate => enumerate::cost(&self.hessian, 64.0),
            (Order::Rpcd, None) => subsets::cost(self.n()),
            (Order::Ccd, _) => Cost::seconds(1e-6 + n.powi(3) * 1.2e-10),
            _ => independent::float_step_cost(&self.hessian).repeated(n),
        };
        let cost = epoch.repeated(epochs as f64);
        cost.admit(&self.describe(order), seconds, &self.way_out(order, false))?;
        Ok(cost)
    }

    /// Sizes at which an engine stops, whatever the time limit.
    fn require_size(&self, order: Order, exact: bool) -> Result<()> {
        let limit = match self.method() {
            Method::Enumerate => limits::ENUMERATED_N,
            Method::Structured if exact => structured::MAX_EXACT_N,
            Method::Structured => limits::FAMILY_N,
            _ => subsets::MAX_N,
        };
        if order == Order::Rpcd && self.n() > limit {
            bail!(
                "{} is past that engine's limit of n = {limit}; {}",
                self.describe(order),
                self.way_out(order, exact)
            );
        }
        Ok(())
    }

    fn describe(&self, order: Order) -> String {
        let n = self.n();
        match (order, self.method()) {
            (Order::Rpcd, Method::Enumerate) => format!("--method enumerate, over all {n}! permutations at n = {n},"),
            (Order::Rpcd, Method::Subsets) => format!("the recursion over all 2^{n} subsets at n = {n}"),
            (Order::Rpcd, _) => format!("the structured engine at n = {n}"),
            _ => format!("{} at n = {n}", order.title()),
        }
    }

    fn way_out(&self, order: Order, exact: bool) -> String {
        match (order, self.method()) {
            (Order::Rpcd, Method::Enumerate | Method::Subsets) if self.plans.is_some() => {
                "use --method auto, which picks the structured engine".into()
            }
            (Order::Rpcd, Method::Enumerate) => "use --method subsets".into(),
            (Order::Rpcd, Method::Subsets) if !exact || self.n() > 22 => {
                "a general matrix reaches about n = 22, and `verify simulate` samples a larger one".into()
            }
            _ if exact => "use a smaller n or fewer epochs (`expect` and `rates` go further with --float)".into(),
            _ => "use a smaller n or fewer epochs".into(),
        }
    }

    /// The epoch operator applied `epochs` times to a symmetric X. Call `admit_exact` first.
    pub fn exact(&self, order: Order, x: &ExactMatrix, epochs: usize) -> Result<ExactMatrix> {
        assert!(x.asymmetry().is_none(), "callers check symmetry");
        let a = self.hessian.matrix();
        let repeat = |times: usize, step: &dyn Fn(&ExactMatrix) -> ExactMatrix| {
            self.progress.add_steps(times as u64);
            (0..times).inspect(|_| self.progress.step()).fold(x.clone(), |x, _| step(&x))
        };
        Ok(match (order, self.method()) {
            _ if epochs == 0 || x.is_zero() => x.clone(),
            (Order::Rpcd, Method::Enumerate) => repeat(epochs, &|x| enumerate::expectation(a, x, &*self.progress)),
            (Order::Rpcd, _) => {
                modular::expectation(&self.hessian, self.structured_plans(), x, epochs, &*self.progress)?
            }
            (Order::Ccd, _) => {
                let c = enumerate::c_matrix(a, &(0..self.n()).collect::<Vec<_>>()).reduced();
                repeat(epochs, &|x| x.congruent(&c))
            }
            _ => {
                let step = ExactStep::new(&self.hessian, order);
                repeat(epochs * self.n(), &|x| step.apply(x))
            }
        })
    }
}
