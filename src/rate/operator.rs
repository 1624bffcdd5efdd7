//! The operator N that a certificate is about, and the exact test of a proposed one.

use num_traits::Signed;

use super::propose::Proposal;
use crate::arith::decimal::{Round, to_places};
use crate::arith::rational::{from_float, to_float};
use crate::arith::semidefinite::{Sign, sign};
use crate::arith::{ExactMatrix, Rational};
use crate::engine::cost::Cost;
use crate::engine::{Budget, Engine, Halt, Work};
use crate::model::{Order, Schedule};

/// Floats cannot place s nearer to ρ than this, for a ρ of at most 1.
const LEAST_GAP: f64 = 2e-15;
/// The share of an enclosure's width that goes to each side of the estimate.
const GAP_SHARE: f64 = 0.4;

/// An s, and an X with sX − N(X) ≻ 0.
pub type ProvedEnd = (Rational, ExactMatrix);

/// The two matrices behind an enclosure of N's spectral radius.
#[derive(Clone, Debug)]
pub struct ProvedEnds {
    /// `None` where the lower end is 0.
    pub below: Option<ProvedEnd>,
    pub above: ProvedEnd,
}

/// An epoch; or one step, where an epoch is just that step again and again.
pub struct Operator<'a> {
    pub engine: &'a Engine,
    pub order: Order,
    pub schedule: Schedule,
    /// How many applications make an epoch.
    pub per_epoch: usize,
}

/// Where s lies, as proved by some X.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Above,
    AtOrBelow,
}

impl<'a> Operator<'a> {
    pub fn new(engine: &'a Engine, order: Order, mut schedule: Schedule) -> Self {
        let per_epoch = schedule.applications_per_epoch(&engine.iteration);
        if let Schedule::Drawn { draws, .. } = &mut schedule {
            *draws /= per_epoch;
        }
        Self { engine, order, schedule, per_epoch }
    }

    /// The probabilities, where this is one step.
    pub fn single_draw(&self) -> Option<&[Rational]> {
        self.schedule.single_draw(&self.engine.iteration)
    }

    pub fn exact_cost(&self, bits: f64) -> Result<(Cost, Work), Halt> {
        Ok(self.engine.cost_of_exact(self.order, &self.schedule, bits)?)
    }

    /// `None` where there is no enclosure, or where it saves nothing.
    fn cost_of_enclosure(&self, bits: f64) -> Option<(Cost, Work)> {
        let exact = self.exact_cost(bits).ok().map(|(cost, _)| cost);
        self.engine.cost_of_enclosure(self.order, &self.schedule).filter(|(cost, _)| cost.pays_against(exact))
    }

    pub fn foresee_tests(&self, count: usize, budget: &Budget) -> Result<(), Halt> {
        let of_all = |(cost, work): (Cost, Work)| (cost.repeated(count as f64), work);
        budget.foresee_either(self.cost_of_enclosure(64.0).map(of_all), self.exact_cost(64.0).map(of_all))
    }

    /// Whether sX − N(X) ≻ 0, where an enclosure of N(X) can tell.
    fn has_definite_residual_by_enclosure(&self, s: &Rational, x: &ExactMatrix, budget: &Budget) -> Option<bool> {
        self.cost_of_enclosure(x.bits() as f64)?;
        let image = self.engine.enclosed(self.order, &self.schedule, x)?.run(budget).ok()?;
        let residual = &x.scaled(s) - &image.middle;
        let error = self.engine.iteration.norm.matrix().scaled(&image.error);
        if sign(&(&residual - &error), budget).is_definite() {
            return Some(true);
        }
        matches!(sign(&(&residual + &error), budget), Sign::Indefinite(_)).then_some(false)
    }

    /// Whether sX − N(X) ≻ 0 is proved.
    fn has_definite_residual(&self, s: &Rational, x: &ExactMatrix, budget: &Budget) -> Result<bool, Halt> {
        if let Some(answer) = self.has_definite_residual_by_enclosure(s, x, budget) {
            return Ok(answer);
        }
        match self.apply(x, budget) {
            Ok(image) => Ok(sign(&(&x.scaled(s) - &image), budget).is_definite()),
            // An enclosure may still prove an s that is further out.
            Err(Halt::OutOfReach(_)) if self.foresee_tests(1, budget).is_ok() => Ok(false),
            Err(halt) => Err(halt),
        }
    }

    pub fn apply(&self, x: &ExactMatrix, budget: &Budget) -> Result<ExactMatrix, Halt> {
        self.engine.exact_on(self.order, &self.schedule, x)?.run(budget)
    }

    /// Only the mean over all permutations has the symmetry of the steps, whatever their weights and sequence.
    fn symmetrised(&self, x: ExactMatrix) -> ExactMatrix {
        if matches!(self.schedule, Schedule::Reshuffled) { self.engine.symmetrised(x) } else { x }
    }

    /// How far s may lie from a radius of this size, for the factor of an epoch to have these digits.
    pub fn gap(&self, digits: u32, radius: f64) -> f64 {
        let size = radius.max(1.0);
        let slope = self.per_epoch as f64 * size.powi(self.per_epoch as i32 - 1);
        (GAP_SHARE * 0.1f64.powi(digits as i32) / slope).max(LEAST_GAP * size)
    }

    /// What X proves about s, if anything. Where only one answer is wanted, the other is not looked for.
    pub fn test(
        &self,
        s: &Rational,
        x: &ExactMatrix,
        wanted: Option<Position>,
        budget: &Budget,
    ) -> Result<Option<Position>, Halt> {
        let position = match sign(x, budget) {
            Sign::Definite => Some(Position::Above),
            Sign::Indefinite(_) => Some(Position::AtOrBelow),
            Sign::Singular(_) | Sign::Unknown => None,
        };
        let is_wanted = position.is_some() && s.is_positive() && (wanted.is_none() || wanted == position);
        let is_proved = is_wanted && self.has_definite_residual(s, x, budget)?;
        budget.check_no_denial()?;
        Ok(position.filter(|_| is_proved))
    }

    /// Tests what floats propose on each side of their estimate.
    pub fn bounds_from(&self, proposal: &Proposal, digits: u32, budget: &Budget) -> Result<Option<ProvedEnds>, Halt> {
        let Some(above) = self.side_from(proposal, digits, Position::Above, budget)? else { return Ok(None) };
        Ok(Some(ProvedEnds { above, below: self.side_from(proposal, digits, Position::AtOrBelow, budget)? }))
    }

    /// A gap that floats cannot resolve is widened until they can.
    fn side_from(
        &self,
        proposal: &Proposal,
        digits: u32,
        position: Position,
        budget: &Budget,
    ) -> Result<Option<ProvedEnd>, Halt> {
        let (estimate, balance) = (proposal.estimate, self.engine.iteration.norm.balance());
        let mut gap = self.gap(digits, estimate);
        while gap < 0.5 * estimate.max(1.0) {
            let near = if position == Position::Above { estimate + gap } else { estimate - gap };
            let s = to_places(&from_float(near), 2 - gap.log10().floor() as i64, Round::Nearest);
            if !s.is_positive() {
                break;
            }
            let x = self.symmetrised(balance.restore(&(proposal.solve)(to_float(&s), budget)?));
            if self.test(&s, &x, Some(position), budget)?.is_some() {
                return Ok(Some((s, x)));
            }
            gap *= 10.0;
        }
        Ok(None)
    }
}
