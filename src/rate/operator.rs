//! The operator N that a certificate is about, and the exact test of a proposed one.

use std::sync::Mutex;

use num_traits::Signed;

use super::propose::Proposal;
use crate::arith::decimal::{Round, to_places};
use crate::arith::rational::{from_float, power_of_two, to_float};
use crate::arith::semidefinite::{Sign, sign};
use crate::arith::{ExactMatrix, Rational};
use crate::engine::bracketed::Bracketed;
use crate::engine::cost::Cost;
use crate::engine::{Budget, Engine, Halt, Work};
use crate::model::{Order, Schedule};
use crate::sync::lock;

/// Floats cannot place s nearer to ρ than this, for a ρ of at most 1.
const LEAST_GAP: f64 = 2e-15;
/// The share of an enclosure's width that goes to each side of the estimate.
const GAP_SHARE: f64 = 0.4;
/// One end is mirrored from the other where an enclosure takes this long and the matrices are small, with an α below 2²⁴.
const DEAR_SECONDS: f64 = 0.02;
const LARGEST_MIRRORED: usize = 30;
const MIRROR_BITS: i64 = 24;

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
    /// The last X whose image was enclosed, with that image.
    last_enclosed: Mutex<Option<(ExactMatrix, Bracketed)>>,
}

/// Where s lies, as proved by some X.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Above,
    AtOrBelow,
}

/// A decimal within a hundredth of the gap.
fn short(near: f64, gap: f64) -> Rational {
    to_places(&from_float(near), 2 - gap.log10().floor() as i64, Round::Nearest)
}

impl<'a> Operator<'a> {
    pub fn new(engine: &'a Engine, order: Order, mut schedule: Schedule) -> Self {
        let per_epoch = schedule.applications_per_epoch(&engine.iteration);
        if let Schedule::Drawn { draws, .. } = &mut schedule {
            *draws /= per_epoch;
        }
        Self { engine, order, schedule, per_epoch, last_enclosed: Mutex::default() }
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

    fn enclosed(&self, x: &ExactMatrix, budget: &Budget) -> Option<Bracketed> {
        self.cost_of_enclosure(x.bits() as f64)?;
        self.engine.enclosed(self.order, &self.schedule, x)?.run(budget).ok()
    }

    /// Whether sX − N(X) ≻ 0, where this enclosure of N(X) can tell.
    fn has_definite_residual_by(
        &self,
        image: &Bracketed,
        s: &Rational,
        x: &ExactMatrix,
        budget: &Budget,
    ) -> Option<bool> {
        let residual = &x.scaled(s) - &image.middle;
        let error = self.engine.iteration.norm.matrix().scaled(&image.error);
        if sign(&(&residual - &error), budget).is_definite() {
            return Some(true);
        }
        matches!(sign(&(&residual + &error), budget), Sign::Indefinite(_)).then_some(false)
    }

    /// The lower end from the X of the upper one, as αW − X. N is linear, so that takes only the image of W, which
    /// the worst case of one epoch needs anyway. It serves where the slowest mode stands well apart from the others.
    fn mirrored(&self, above: &ExactMatrix, s: Rational, budget: &Budget) -> Option<ProvedEnd> {
        let (_, of_above) = lock(&self.last_enclosed).take().filter(|(x, _)| x == above)?;
        let is_small = matches!(self.schedule, Schedule::Reshuffled) && self.engine.n() <= LARGEST_MIRRORED;
        let is_dear = is_small && self.cost_of_enclosure(64.0)?.0.seconds > DEAR_SECONDS;
        let norm = self.engine.iteration.norm.matrix();
        let of_norm = (is_dear && s.is_positive()).then(|| self.enclosed(norm, budget))??;
        (0..MIRROR_BITS).map(power_of_two).find_map(|alpha| {
            let x = &norm.scaled(&alpha) - above;
            let image = Bracketed {
                middle: &of_norm.middle.scaled(&alpha) - &of_above.middle,
                error: &of_norm.error * alpha + &of_above.error,
            };
            let is_proof = self.has_definite_residual_by(&image, &s, &x, budget)?
                && matches!(sign(&x, budget), Sign::Indefinite(_));
            is_proof.then(|| (s.clone(), x))
        })
    }

    /// Whether sX − N(X) ≻ 0 is proved.
    fn has_definite_residual(&self, s: &Rational, x: &ExactMatrix, budget: &Budget) -> Result<bool, Halt> {
        if let Some(image) = self.enclosed(x, budget) {
            let answer = self.has_definite_residual_by(&image, s, x, budget);
            *lock(&self.last_enclosed) = Some((x.clone(), image));
            if let Some(answer) = answer {
                return Ok(answer);
            }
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
        let gap = self.gap(digits, proposal.estimate);
        let below = match self.mirrored(&above.1, short(proposal.estimate - gap, gap), budget) {
            None => self.side_from(proposal, digits, Position::AtOrBelow, budget)?,
            mirrored => mirrored,
        };
        Ok(Some(ProvedEnds { above, below }))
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
            let s = short(near, gap);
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
