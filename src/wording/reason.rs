//! Why a claim is undecided or does not apply.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;

use crate::prove::reason::{Assumed, EnginesDisagree, Operation, Reason};
use crate::rate::Shortfall;

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let text = match self {
            Self::OutOfReach(reason) => return reason.fmt(f),
            Self::Undefined(diagnostic) => {
                return write!(f, "undefined here, at `{}`: {}", diagnostic.marked, diagnostic.mistake);
            }
            Self::TooLong => "the numbers of a proof would be past the limit on length",
            Self::NotPolynomial(text) => {
                return write!(
                    f,
                    "`{text}` is inverted, or passed to a function, while it holds unknowns or enclosed numbers; clearing denominators and roots would decide it"
                );
            }
            Self::TooManyEnclosedNumbers => {
                "the claim needs more than 65535 enclosed numbers; a smaller n would decide it"
            }
            Self::Loose(Operation::Division) => "a divisor is enclosed too loosely to be told from zero",
            Self::Loose(Operation::Logarithm) => "the argument of `log` is enclosed too loosely to be told from zero",
            Self::Loose(Operation::Root) => {
                "a number under a square root is enclosed too loosely to show that it is not negative"
            }
            Self::NoCertificate => return Shortfall::NoCertificate.fmt(f),
            Self::SeveralPowersOfRho => {
                "rho appears in more than one power; with a single power, or a number in its place, the claim can be decided"
            }
            Self::FormOfR => "r1 can be decided only as a number times (one*r1' + r1*one')",
            Self::Overlap => {
                "the two sides are too close for their enclosures to separate; a margin, or more --digits for a rate, would decide it"
            }
            Self::EqualAsFarAsKnown => {
                "the two sides agree as far as their enclosures can tell, which does not prove them equal; `<=` with a margin can be decided"
            }
            Self::GapForEveryVector => {
                "for every v, the best proof and the worst v found leave a gap, and the claim lies in it; a larger, positive definite right side would decide it"
            }
            Self::NoTestForTheForm => {
                "no test here decides this form for every vector, and none of 24 vectors refutes it; a number that is quadratic in v and x, or a matrix linear in v against norm(v) times a matrix, can be decided"
            }
            Self::HarderWithGreaterRho => {
                "a greater rho makes part of the claim harder, and no one value was found to serve all of it; a number in its place would decide it"
            }
            Self::Unconfirmed => "a counterexample was proposed, but its enclosures are too loose to confirm it",
            Self::SeriesOutsideHypotheses => {
                "the series differ, but O(…) takes its parameters as independent and small, and they were not seen to differ within the hypotheses; write the claim out with the tie put in"
            }
            Self::UndecidedHypothesis(assumed, reason) => {
                return write!(f, "its hypothesis {assumed} is undecided: {reason}");
            }
            Self::Needs(assumed) => return write!(f, "needs {assumed}"),
            Self::EndlessRange => "its first cases hold, which proves nothing of an endless range",
            Self::EmptyRange => "its `for` range is empty",
            Self::ProvedForEvery(names) => {
                return write!(f, "proved for every {}", names.iter().map(|name| super::symbol(name)).join(", "));
            }
            Self::LeastRhoIsNotEnough => {
                "the constant is the least rho, but a greater one makes this harder; for the greatest c with c*a <= b, check a <= rho*b and take 1/rho"
            }
            Self::Other(cause) | Self::Setting(cause) => return Display::fmt(cause, f),
        };
        f.write_str(text)
    }
}

impl Display for Assumed {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&self.text)?;
        self.label.iter().try_for_each(|label| write!(f, ", from {label}"))
    }
}

impl Display for EnginesDisagree {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str("the fast engine and enumeration disagree. This is a bug: please report it with this command")
    }
}
