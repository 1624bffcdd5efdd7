//! The unknowns that a value can hold.

use crate::arith::poly::{self, Indeterminate};
use crate::arith::poly_matrix;
use crate::language::builtins::Vector;

/// A parameter is known by its place in the instance's list, and an entry is counted from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A parameter in which a series is expanded.
    Small(u8),
    /// Any other parameter that is a number.
    Parameter(u8),
    Rho,
    /// An entry of a parameter that is a vector.
    Element(u8, u16),
    Entry(Vector, u16),
    Norm(Vector),
    /// A number that is not a polynomial in the others, such as a root. `Irrationals` knows it.
    Irrational(u16),
    /// One that `Definitions` knows.
    Defined(u16),
    /// n itself, in a proof for every n.
    Size,
    /// The square root of n.
    Root,
    /// A weight that is a quotient, by its place among the definitions, at a site.
    AtSite(u8, u16),
    /// A number that `Spectral` describes, by its place among those.
    Spectral(u16),
    /// That of A, where A is every matrix with a unit diagonal.
    LeastEigenvalue,
    /// Of one of the angles that give such a matrix.
    Cosine(u8),
    Sine(u8),
    HalfTangent(u8),
}

impl Indeterminate for Symbol {
    fn is_small(self) -> bool {
        matches!(self, Self::Small(_))
    }
}

impl Symbol {
    /// Whether it belongs to v, x or r1.
    pub fn is_of_vector(self) -> bool {
        matches!(self, Self::Entry(..) | Self::Norm(_))
    }

    /// The parameter that it belongs to, and which entry of that it is.
    pub fn of_parameter(self) -> Option<(usize, usize)> {
        match self {
            Self::Small(place) | Self::Parameter(place) => Some((place.into(), 0)),
            Self::Element(place, entry) => Some((place.into(), entry.into())),
            _ => None,
        }
    }
}

pub type Monomial = poly::Monomial<Symbol>;
pub type PolyTerm = poly::PolyTerm<Symbol>;
pub type Poly = poly::Poly<Symbol>;
pub type PolyMatrix = poly_matrix::PolyMatrix<Symbol>;
