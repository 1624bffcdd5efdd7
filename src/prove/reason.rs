//! Why a claim is undecided or does not apply, and remarks on a verdict.

use std::sync::Arc;

use crate::engine::OutOfReach;
use crate::error::Cause;
use crate::language::mistake::Diagnostic;
use crate::rate::Shortfall;
use crate::words::symbol;

#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Reason {
    #[error("{0}")]
    OutOfReach(OutOfReach),
    /// The claim has no value here, though it has at another n.
    #[error("undefined here, at `{}`: {}", .0.marked, .0.mistake)]
    Undefined(Box<Diagnostic>),
    /// The numbers of the proof would be past the limit on length.
    #[error("the numbers of a proof would be past the limit on length")]
    TooLong,
    /// With the text of what holds unknowns.
    #[error("`{0}` is inverted, or passed to a function, while it holds unknowns or enclosed numbers; clearing denominators and roots would decide it")]
    NotPolynomial(String),
    #[error("the claim needs more than 65535 enclosed numbers; a smaller n would decide it")]
    TooManyEnclosedNumbers,
    /// An enclosure is too wide to show that the operation is defined.
    #[error("{0}")]
    Loose(Operation),
    #[error("{}", Shortfall::NoCertificate)]
    NoCertificate,
    #[error("the images of this matrix span more dimensions than the limit of {}", crate::limits::LIMIT_DEGREE)]
    LimitDegree,
    #[error("a `limit`, and the factor of shuffle_once, need steps that are rational numbers: with no root in them, and no parameter that varies")]
    NeedsRationalSteps,
    #[error("rho appears in more than one power; with a single power, or a number in its place, the claim can be decided")]
    SeveralPowersOfRho,
    #[error("r1 can be decided only as a number times (one*r1' + r1*one')")]
    FormOfR,
    #[error("the two sides are too close for their enclosures to separate; a margin, or more --digits for a rate, would decide it")]
    Overlap,
    #[error("the two sides agree as far as their enclosures can tell, which does not prove them equal; `<=` with a margin can be decided")]
    EqualAsFarAsKnown,
    #[error("the two sides are too close for their enclosures to separate, and a tie is decided only among numbers of degree at most {} whose degrees multiply to at most {}; a margin would decide it", crate::limits::ROOT_DEGREE, crate::limits::TIE_DEGREE)]
    TieDegree,
    #[error("for every v, the best proof and the worst v found leave a gap, and the claim lies in it; a larger, positive definite right side would decide it")]
    GapForEveryVector,
    #[error("no test here decides this form for every vector, and none of 24 vectors refutes it; a number that is quadratic in v and x, or a matrix linear in v against norm(v) times a matrix, can be decided")]
    NoTestForTheForm,
    #[error("a greater rho makes part of the claim harder, and no one value was found to serve all of it; a number in its place would decide it")]
    HarderWithGreaterRho,
    #[error("the least rho that serves is the bound itself, and is not below it")]
    RhoIsTheBound,
    #[error("it holds with rho at its bound, but no smaller rho was proved to serve")]
    RhoNearTheBound,
    #[error("a counterexample was proposed, but its enclosures are too loose to confirm it")]
    Unconfirmed,
    /// Two series differ, but not along any line to the origin that is known to meet the hypotheses.
    #[error("the series differ, but O(…) takes its parameters as independent and small, and they were not seen to differ within the hypotheses; write the claim out with the tie put in")]
    SeriesOutsideHypotheses,
    #[error("its hypothesis {0} is undecided: {1}")]
    UndecidedHypothesis(Assumed, Box<Reason>),

    #[error("needs {0}")]
    Needs(Assumed),
    /// The claim is about another kind of problem or step, whatever n and the parameters are.
    #[error("{0}")]
    Setting(Arc<dyn Cause>),
    #[error("its `for` range is empty")]
    EmptyRange,
    /// Only its first values were tried.
    #[error("its first cases hold, which proves nothing of an endless range")]
    EndlessRange,

    /// The names of the parameters that an identity is proved for, where others are fixed.
    #[error("proved for every {}", .0.iter().map(|name| symbol(name)).collect::<Vec<_>>().join(", "))]
    ProvedForEvery(Vec<String>),
    #[error("the constant is the least rho, but a greater one makes this harder; for the greatest c with c*a <= b, check a <= rho*b and take 1/rho")]
    LeastRhoIsNotEnough,

    /// From a layer that builds on this one.
    #[error("{0}")]
    Other(Arc<dyn Cause>),
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Operation {
    #[error("a divisor is enclosed too loosely to be told from zero")]
    Division,
    #[error("the argument of `log` is enclosed too loosely to be told from zero")]
    Logarithm,
    #[error("a number under a square root is enclosed too loosely to show that it is not negative")]
    Root,
}

/// One comparison of a hypothesis.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{text}{}", label.as_ref().map(|label| format!(", from {label}")).unwrap_or_default())]
pub struct Assumed {
    pub text: String,
    pub label: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("the fast engine and enumeration disagree. This is a bug: please report it with this command")]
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
