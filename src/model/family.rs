//! The paper's matrices (1.11), (1.12) and (1.13).

use std::sync::Arc;

use num_traits::{One, Signed, Zero};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Hessian, Kind, Problem, RankOne, ones, require_short_entries};
use crate::arith::decimal::brief;
use crate::arith::{Rational, fraction, integer};
use crate::error::{Result, bail};
use crate::limits;

/// Builds δI + (1 − δ)11ᵀ + εD of (1.13), or B_u of (1.12).
///
/// δ and ε default to min(1/100, 1/n), and d to evenly spaced values. A polynomial identity is
/// proved for all values of the parameters that were not set.
#[derive(Clone, Debug)]
pub struct Family {
    pub(crate) n: usize,
    pub(crate) delta: Option<Rational>,
    pub(crate) eps: Option<Rational>,
    pub(crate) d: Option<Vec<Rational>>,
    pub(crate) u: Option<Vec<Rational>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    pub delta: Rational,
    pub eps: Rational,
    pub d: Vec<Rational>,
    /// What the user set, as opposed to the defaults.
    pub chosen: Box<Family>,
}

impl Family {
    /// The family in dimension n.
    pub fn new(n: usize) -> Self {
        Self { n, delta: None, eps: None, d: None, u: None }
    }

    /// Sets δ, in (0, n/(n − 1)).
    #[must_use]
    pub fn delta(self, delta: Rational) -> Self {
        Self { delta: Some(delta), ..self }
    }

    /// Sets ε ≥ 0.
    #[must_use]
    pub fn eps(self, eps: Rational) -> Self {
        Self { eps: Some(eps), ..self }
    }

    /// Sets the diagonal of D, whose least entry is 0 and greatest 1.
    #[must_use]
    pub fn d(self, d: Vec<Rational>) -> Self {
        Self { d: Some(d), ..self }
    }

    /// Chooses B_u = δI + (1 − δ)uuᵀ, which has no ε or d.
    #[must_use]
    pub fn u(self, u: Vec<Rational>) -> Self {
        Self { u: Some(u), ..self }
    }

    /// Checks the parameters.
    ///
    /// # Errors
    ///
    /// A parameter is outside the range that the paper gives it.
    pub fn build(self) -> Result<Problem> {
        let n = self.n;
        if !(2..=limits::FAMILY_N).contains(&n) {
            bail!("--n must be from 2 to the limit of {}, but is {n}", limits::FAMILY_N);
        }
        let default = fraction(1, n.max(100));
        let delta = self.delta.clone().unwrap_or_else(|| default.clone());
        if !delta.is_positive() || delta >= fraction(n, n - 1) {
            bail!(
                "--delta must lie in (0, n/(n−1)) = (0, {}) at n = {n}, but is {}",
                fraction(n, n - 1),
                brief(&delta)
            );
        }
        for (option, list) in [("--d", &self.d), ("--u", &self.u)] {
            if let Some(list) = list.as_ref().filter(|list| list.len() != n) {
                bail!("{option} has {} entries, but n is {n}", list.len());
            }
        }
        if let Some(u) = &self.u {
            if self.eps.is_some() || self.d.is_some() {
                bail!("--u chooses B_u of (1.12), which has no --eps or --d");
            }
            return assemble(
                &delta,
                vec![delta.clone(); n],
                u.clone(),
                Kind::Scaled { delta: delta.clone(), u: u.clone() },
            );
        }
        let eps = self.eps.clone().unwrap_or(default);
        if eps.is_negative() {
            bail!("--eps must not be negative, but is {}", brief(&eps));
        }
        let d = self.d.clone().unwrap_or_else(|| linspace(n));
        if let (Some(least), Some(most)) = (d.iter().min(), d.iter().max())
            && !(least.is_zero() && most.is_one())
        {
            bail!(
                "--d must have least entry 0 and greatest entry 1, as in (1.13), but they are {} and {}",
                brief(least),
                brief(most)
            );
        }
        let lambda = d.iter().map(|d| &delta + &eps * d).collect();
        assemble(
            &delta,
            lambda,
            ones(n),
            Kind::Paper(Parameters { delta: delta.clone(), eps, d, chosen: Box::new(self) }),
        )
    }
}

fn assemble(delta: &Rational, lambda: Vec<Rational>, u: Vec<Rational>, kind: Kind) -> Result<Problem> {
    let c = integer(1) - delta;
    let squares: Vec<Rational> = u.iter().map(|u| &c * u * u).collect();
    require_short_entries(lambda.iter().chain(&squares), u.len() * u.len())?;
    let along_u = delta + squares.iter().sum::<Rational>();
    if !along_u.is_positive() {
        bail!(
            "--u and --delta give a B_u that is not positive definite: its eigenvalue δ + (1 − δ)‖u‖² is {}",
            brief(&along_u)
        );
    }
    let hessian = Hessian::structured(RankOne { lambda, c, u }, along_u.min(delta.clone()));
    Ok(Problem { hessian: Arc::new(hessian), kind })
}

pub(crate) fn linspace(n: usize) -> Vec<Rational> {
    (0..n).map(|i| fraction(i, n - 1)).collect()
}

/// Uniform multiples of 1/steps, with one entry 0 and one entry 1 as (1.13) demands.
pub(crate) fn random_d(n: usize, steps: u32, seed: u64) -> Vec<Rational> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut d: Vec<_> =
        (0..n).map(|i| if i < 2 { integer(i) } else { fraction(rng.random_range(0..=steps), steps) }).collect();
    d.shuffle(&mut rng);
    d
}

impl Parameters {
    pub fn n(&self) -> usize {
        self.d.len()
    }

    /// The inequalities of (1.14) that are not met, with ρ₁ = 1 as in the paper's Appendix C.
    pub fn outside_regime(&self) -> Vec<&'static str> {
        let conditions = [
            ("δ ≤ ε", self.delta <= self.eps),
            ("ε² < δ", &self.eps * &self.eps < self.delta),
            ("nε ≤ 1", integer(self.n()) * &self.eps <= integer(1)),
        ];
        conditions.into_iter().filter(|(_, met)| !met).map(|(name, _)| name).collect()
    }
}
