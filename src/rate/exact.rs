//! A factor as the root of a polynomial.
//!
//! For a definite W the traces of NᵗW are not negative, and grow at the rate of N's spectral radius. By Pringsheim's
//! theorem that radius is then itself a root of the least polynomial p with p(N)W = 0, and so its greatest real one.

use itertools::Itertools;
use num_traits::Pow;

use super::operator::Operator;
use super::{Rate, reduced};
use crate::arith::annihilator::least_polynomial;
use crate::arith::rational::{simplest_between, to_float};
use crate::arith::real_root::RealRoot;
use crate::arith::univariate::Univariate;
use crate::arith::{ExactMatrix, Rational};
use crate::engine::cost::{Cost, orders};
use crate::engine::{Budget, Engine, Halt, Work};
use crate::limits;
use crate::model::{Order, Schedule};

/// The degree and the seconds that a table spends on a factor: on any, and on one that looks like a fraction.
const IN_PASSING: (usize, f64) = (6, 0.004);
const FOR_A_FRACTION: (usize, f64) = (limits::ROOT_DEGREE, 1.0);

/// The factor is this power of the root.
#[derive(Clone, Debug)]
pub struct ExactFactor {
    pub root: RealRoot,
    pub power: usize,
}

impl ExactFactor {
    /// `None` past the degree.
    pub fn find(engine: &Engine, order: Order, most_degree: usize, budget: &Budget) -> Result<Option<Self>, Halt> {
        let engine = &reduced(engine, order, budget)?.0;
        let (schedule, count) = (order.schedule(&engine.iteration), engine.iteration.count());
        let power = schedule.applications_per_epoch(&engine.iteration);
        let schedules = match schedule {
            Schedule::ShuffledOnce => {
                budget.foresee(Cost::seconds(1e-4 * orders(count)), Work::EveryOrder(count))?;
                (0..count).permutations(count).map(Schedule::Fixed).collect()
            }
            only => vec![only],
        };
        // The worst of several sequences has the greatest root of all their polynomials.
        let mut product = Univariate::new(vec![1.into()]);
        for schedule in schedules {
            let operator = Operator::new(engine, order, schedule);
            let apply = |x: &ExactMatrix| operator.apply(x, budget).map(ExactMatrix::reduced);
            let found =
                least_polynomial(engine.iteration.norm.matrix().clone(), apply, Clone::clone, most_degree, budget)?;
            budget.check_no_denial()?;
            let Some((polynomial, _)) = found else { return Ok(None) };
            if product.divided(&polynomial).is_none() {
                product = product.times(&polynomial);
            }
            if product.degree() > most_degree {
                return Ok(None);
            }
        }
        let root = RealRoot::greatest(&product, budget);
        budget.check_no_denial()?;
        Ok(root.map(|root| Self { root, power }))
    }

    /// For a proved factor, where that takes little time.
    pub fn of(rate: &Rate, engine: &Engine, beside: &Budget) -> Option<Self> {
        let looks_rational = rate.proofs.iter().any(|proof| {
            let upper = &proof.bounds.above.0;
            let lower = proof.bounds.below.as_ref().map(|(s, _)| s.clone()).unwrap_or_default();
            to_float(&((upper - &lower) * simplest_between(&lower, upper).denom().pow(2u32))) < 1e-2
        });
        let (degree, seconds) = if looks_rational { FOR_A_FRACTION } else { IN_PASSING };
        rate.enclosure.as_ref()?;
        Self::find(engine, rate.order, degree, &Budget::new(seconds, &crate::settings::Quiet::of(&beside.progress)))
            .ok()?
    }

    pub fn rational(&self) -> Option<Rational> {
        match self.root.polynomial.coefficients() {
            [constant, slope] => Some(Pow::pow(Rational::new(-constant, slope.clone()), self.power)),
            // A square root, say, has a rational square.
            [constant, between @ .., leading] if between.iter().all(num_traits::Zero::is_zero) => {
                let degree = between.len() + 1;
                let value = || Pow::pow(Rational::new(-constant, leading.clone()), self.power / degree);
                self.power.is_multiple_of(degree).then(value)
            }
            _ => None,
        }
    }
}
