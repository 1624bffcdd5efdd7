//! What a caller can choose about a computation.

use std::fmt;
use std::sync::Arc;

use num_traits::Signed;

use crate::arith::{Rational, integer};
use crate::error::Cause;
use crate::limits;

/// How the average over all orders is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest engine that applies
    #[default]
    Auto,
    /// All n! permutations, one by one
    Enumerate,
    /// A recursion over the 2ⁿ subsets, for any matrix
    Subsets,
    /// Polynomial time, for the paper's families
    Structured,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Enumerate => "enumerate",
            Self::Subsets => "subsets",
            Self::Structured => "structured",
        }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub(crate) enum BadSetting {
    #[error("--rho must not be negative, but is {0}")]
    NegativeRho(Rational),
    #[error("--rho-bar must not be negative, but is {0}")]
    NegativeRhoBar(Rational),
    #[error("--epochs must be from 1 to the limit of {}, but is {}", limits::EPOCHS, .0)]
    Epochs(usize),
    #[error("--digits must be from 1 to the limit of {}, but is {}", limits::RATE_DIGITS, .0)]
    Digits(u32),
    #[error("--time-limit must be a positive number of seconds")]
    TimeLimit,
    /// The structured engine is asked for where it does not apply.
    #[error("--method structured needs the exact line search on a positive diagonal plus a matrix of rank one, such as the paper's families; use --method subsets")]
    NoStructure,
}

impl Cause for BadSetting {}

/// Receives news of long work. The library itself never prints.
pub trait Progress: Send + Sync {
    /// A new stage begins.
    fn stage(&self, _name: &str) {}
    /// The current stage has this many more steps to do.
    fn add_steps(&self, _steps: u64) {}
    /// One step is done.
    fn step(&self) {}
    /// One result of several is known.
    fn found(&self, _result: &dyn fmt::Display) {}
    /// There is a warning or a note.
    fn message(&self, _message: &str) {}
    /// The work is over, or something is about to be printed.
    fn clear(&self) {}
    /// Whether to give up. Once true, it must stay true: work that sees it leaves garbage behind.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Progress for () {}

/// For a part of some work whose progress is counted as a whole: it passes on only a cancellation.
pub(crate) struct Quiet(Arc<dyn Progress>);

impl Quiet {
    pub fn of(progress: &Arc<dyn Progress>) -> Arc<dyn Progress> {
        Arc::new(Self(progress.clone()))
    }
}

impl Progress for Quiet {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// For one point of a sweep: each stage and each result says which point that is.
pub(crate) struct AtPoint {
    pub whole: Arc<dyn Progress>,
    pub place: String,
}

impl Progress for AtPoint {
    fn stage(&self, name: &str) {
        self.whole.stage(&format!("{}: {name}", self.place));
    }

    fn add_steps(&self, steps: u64) {
        self.whole.add_steps(steps);
    }

    fn step(&self) {
        self.whole.step();
    }

    fn found(&self, result: &dyn fmt::Display) {
        self.whole.found(&format_args!("{}: {result}", self.place));
    }

    fn is_cancelled(&self) -> bool {
        self.whole.is_cancelled()
    }
}

/// Counts the fall of a residual as progress, for an iteration whose length is not known.
pub(crate) struct Gauge<'a> {
    progress: &'a dyn Progress,
    goal: f64,
    greatest: f64,
    done: u64,
}

impl<'a> Gauge<'a> {
    pub const STEPS: u64 = 20;

    pub fn new(progress: &'a dyn Progress, goal: f64) -> Self {
        progress.add_steps(Self::STEPS);
        Self { progress, goal, greatest: goal, done: 0 }
    }

    pub fn show(&mut self, residual: f64) {
        self.greatest = self.greatest.max(residual);
        let share = (self.greatest / residual).ln() / (self.greatest / self.goal).ln();
        self.advance((share * Self::STEPS as f64) as u64);
    }

    fn advance(&mut self, to: u64) {
        while self.done < to.min(Self::STEPS) {
            self.progress.step();
            self.done += 1;
        }
    }
}

impl Drop for Gauge<'_> {
    fn drop(&mut self) {
        self.advance(Self::STEPS);
    }
}

/// Options for every computation. Start from [`Settings::default`] and set fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The engine.
    pub method: Method,
    /// The budget for a constant `rho`. The default of 10 is ours; the paper gives no number.
    pub rho: Rational,
    /// The ρ̄ of the four-term recurrence; measured from Theorem 3.6 when `None`.
    pub rho_bar: Option<Rational>,
    /// The T of claims about epochs 1…T.
    pub epochs: usize,
    /// Contraction factors are enclosed to a width of 10^−digits.
    pub digits: u32,
    /// Estimated seconds above which one piece of work is not started. `None` means 60 for a claim
    /// and 600 for anything else.
    pub time_limit: Option<f64>,
    /// Whether each range of a claim that ends at `epochs` is endless instead.
    pub(crate) every_epoch: bool,
    pub(crate) progress: Arc<dyn Progress>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            rho: integer(10),
            rho_bar: None,
            epochs: 20,
            digits: 9,
            time_limit: None,
            every_epoch: false,
            progress: Arc::new(()),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("method", &self.method)
            .field("rho", &self.rho)
            .field("epochs", &self.epochs)
            .finish_non_exhaustive()
    }
}

impl Settings {
    pub(crate) fn seconds_per_claim(&self) -> f64 {
        self.time_limit.unwrap_or(60.0)
    }

    pub(crate) fn seconds_per_job(&self) -> f64 {
        self.time_limit.unwrap_or(600.0)
    }

    pub(crate) fn validate(&self) -> Result<(), BadSetting> {
        if self.rho.is_negative() {
            return Err(BadSetting::NegativeRho(self.rho.clone()));
        }
        if let Some(rho_bar) = self.rho_bar.clone().filter(Signed::is_negative) {
            return Err(BadSetting::NegativeRhoBar(rho_bar));
        }
        if !(1..=limits::EPOCHS).contains(&self.epochs) {
            return Err(BadSetting::Epochs(self.epochs));
        }
        if !(1..=limits::RATE_DIGITS).contains(&self.digits) {
            return Err(BadSetting::Digits(self.digits));
        }
        if self.time_limit.is_some_and(|seconds| !(seconds > 0.0 && seconds.is_finite())) {
            return Err(BadSetting::TimeLimit);
        }
        Ok(())
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
