//! Why a claim is undecided or does not apply, and remarks on a verdict.

use std::sync::Arc;

use crate::engine::OutOfReach;
use crate::error::Cause;
use crate::language::mistake::Diagnostic;

#[derive(Clone, Debug)]
pub enum Reason {
    OutOfReach(OutOfReach),
    /// The claim has no value here, though it has at another n.
    Undefined(Box<Diagnostic>),
    /// The numbers of the proof would be past the limit on length.
    TooLong,
    /// With the text of what holds unknowns.
    NotPolynomial(String),
    TooManyEnclosedNumbers,
    /// An enclosure is too wide to show that the operation is defined.
    Loose(Operation),
    NoCertificate,
    SeveralPowersOfRho,
    FormOfR,
    Overlap,
    EqualAsFarAsKnown,
    GapForEveryVector,
    NoTestForTheForm,
    HarderWithGreaterRho,
    Unconfirmed,
    /// Two series differ, but not along any line to the origin that is known to meet the hypotheses.
    SeriesOutsideHypotheses,
    UndecidedHypothesis(Assumed, Box<Reason>),

    Needs(Assumed),
    /// The claim is about another kind of problem or step, whatever n and the parameters are.
    Setting(Arc<dyn Cause>),
    EmptyRange,
    /// Only its first values were tried.
    EndlessRange,

    /// The names of the parameters that an identity is proved for, where others are fixed.
    ProvedForEvery(Vec<String>),
    LeastRhoIsNotEnough,

    /// From a layer that builds on this one.
    Other(Arc<dyn Cause>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Division,
    Logarithm,
    Root,
}

/// One comparison of a hypothesis.
#[derive(Clone, Debug)]
pub struct Assumed {
    pub text: String,
    pub label: Option<String>,
}

#[derive(Debug)]
pub struct EnginesDisagree;

impl Cause for EnginesDisagree {}
impl Cause for Reason {}

impl Reason {
    pub fn other(cause: impl Cause) -> Self {
        Self::Other(Arc::new(cause))
    }

    pub fn is_about_the_setting(&self) -> bool {
        matches!(self, Self::Setting(_))
    }

    /// Whether a limit on work is the cause, and not something about this one problem.
    pub fn is_a_limit(&self) -> bool {
        match self {
            Self::OutOfReach(reason) => *reason != OutOfReach::SingularToFloats,
            Self::UndecidedHypothesis(_, reason) => reason.is_a_limit(),
            _ => false,
        }
    }
}
