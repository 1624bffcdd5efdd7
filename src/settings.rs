//! What a caller can choose about a computation.

use std::fmt;
use std::sync::Arc;

use num_traits::Signed;

use crate::arith::{Rational, integer};
use crate::error::{Result, bail};
use crate::limits;

/// How the average over all orders is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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

/// The order in which coordinates are visited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Order {
    /// A fresh random permutation each epoch
    Rpcd,
    /// Independent uniform draws
    Rcd,
    /// Always 1, 2, …, n
    Ccd,
    /// Independent draws with probability proportional to the diagonal of A
    RcdWeighted,
}

impl Order {
    /// The three orders that the paper compares.
    pub(crate) const MAIN: [Self; 3] = [Self::Rpcd, Self::Rcd, Self::Ccd];
    pub(crate) const ALL: [Self; 4] = [Self::Rpcd, Self::Rcd, Self::Ccd, Self::RcdWeighted];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Rpcd => "RPCD",
            Self::Rcd => "RCD",
            Self::Ccd => "CCD",
            Self::RcdWeighted => "weighted RCD",
        }
    }
}

macro_rules! display_as_option_value {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(clap::ValueEnum::to_possible_value(self).expect("no value is skipped").get_name())
            }
        }
    )*};
}
display_as_option_value!(Method, Order);

/// Receives news of long work. The library itself never prints.
pub trait Progress: Send + Sync {
    /// A new stage begins.
    fn stage(&self, _name: &str) {}
    /// The current stage has this many more steps to do.
    fn add_steps(&self, _steps: u64) {}
    /// One step is done.
    fn step(&self) {}
    /// The work is over, or something is about to be printed.
    fn clear(&self) {}
}

impl Progress for () {}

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

    pub(crate) fn validate(&self) -> Result<()> {
        if self.rho.is_negative() {
            bail!("--rho must not be negative, but is {}", self.rho);
        }
        if let Some(rho_bar) = self.rho_bar.as_ref().filter(|rho_bar| rho_bar.is_negative()) {
            bail!("--rho-bar must not be negative, but is {rho_bar}");
        }
        if !(1..=limits::EPOCHS).contains(&self.epochs) {
            bail!("--epochs must be from 1 to the limit of {}, but is {}", limits::EPOCHS, self.epochs);
        }
        if !(1..=limits::RATE_DIGITS).contains(&self.digits) {
            bail!("--digits must be from 1 to the limit of {}, but is {}", limits::RATE_DIGITS, self.digits);
        }
        if self.time_limit.is_some_and(|seconds| !(seconds > 0.0 && seconds.is_finite())) {
            bail!("--time-limit must be a positive number of seconds");
        }
        Ok(())
    }
}
