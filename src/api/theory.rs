//! A paper's bounds on contraction factors.

use crate::arith::rational::to_float;
use crate::arith::{Enclosure, integer};
use crate::model::Order;
use crate::rate::Rate;

#[derive(Default)]
pub struct Theory {
    pub bounds: Vec<TheoryBound>,
    /// Lines for the end of the text.
    pub legend: Vec<String>,
}

/// Those that are not met, or are undecided, have the reason.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Hypotheses {
    #[error("hold")]
    Met,
    #[error("not met: {0}")]
    Unmet(String),
    #[error("undecided: {0}")]
    Undecided(String),
    /// It is a benchmark.
    #[error("none; not a bound")]
    None,
}

impl Hypotheses {
    /// Its name in JSON, and the reason where there is one.
    pub fn status(&self) -> (&'static str, Option<&str>) {
        match self {
            Self::Met => ("hold", None),
            Self::Unmet(reason) => ("not-met", Some(reason)),
            Self::Undecided(reason) => ("undecided", Some(reason)),
            Self::None => ("none", None),
        }
    }
}

#[derive(Clone, Debug)]
pub struct TheoryBound {
    pub order: Order,
    /// A stable name for JSON.
    pub id: &'static str,
    pub name: &'static str,
    pub value: Enclosure,
    pub hypotheses: Hypotheses,
    /// Whether only floats say so of its hypotheses.
    pub is_estimated: bool,
}

impl TheoryBound {
    /// Whether the factor is at most the bound: proved where it is certified, and else as floats have it.
    pub fn is_met_by(&self, rate: &Rate) -> Option<bool> {
        match &rate.enclosure {
            Some(factor) if factor.upper <= self.value.lower => Some(true),
            Some(factor) => (factor.lower > self.value.upper).then_some(false),
            None => {
                let room = self.value.to_float() - rate.value;
                (room.abs() > 10.0 * rate.uncertainty()).then_some(room > 0.0)
            }
        }
    }

    pub fn decrease(&self) -> f64 {
        to_float(&(integer(1) - self.value.middle()))
    }

    /// The exact decrease over the bound's.
    pub fn ratio(&self, rate: &Rate) -> Option<f64> {
        Some(rate.decrease()? / self.decrease()).filter(|ratio| ratio.is_finite())
    }
}
