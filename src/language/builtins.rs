//! The names of the language: what each depends on, and the shapes it takes and gives.

use std::ops::BitOr;

use super::tree::{SCALAR, Shape};
use crate::arith::poly::Vector;
use crate::model::Order;

/// What an expression depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Uses(u16);

impl Uses {
    pub const NOTHING: Self = Self(0);
    /// A permutation that no `E[…]` has averaged out.
    pub const PERMUTATION: Self = Self(1);
    /// δ by name.
    pub const DELTA: Self = Self(1 << 1);
    /// ε by name.
    pub const EPS: Self = Self(1 << 2);
    /// d by name.
    pub const D: Self = Self(1 << 3);
    /// The matrix A.
    pub const HESSIAN: Self = Self(1 << 4);
    /// Something that divides by entries of A.
    pub const STEPS: Self = Self(1 << 5);
    /// `M`, `Abar` or `rate`.
    pub const ENGINE: Self = Self(1 << 6);
    pub const V: Self = Self(1 << 7);
    pub const X: Self = Self(1 << 8);
    pub const R: Self = Self(1 << 9);
    pub const RHO: Self = Self(1 << 10);

    pub const FAMILY: Self = Self(Self::DELTA.0 | Self::EPS.0 | Self::D.0);
    pub const PROBLEM: Self = Self(Self::FAMILY.0 | Self::HESSIAN.0);
    pub const EVERY_VECTOR: Self = Self(Self::V.0 | Self::X.0);
    /// Whatever a claim quantifies over.
    pub const UNKNOWNS: Self = Self(Self::EVERY_VECTOR.0 | Self::R.0 | Self::RHO.0);

    pub fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    pub fn without(self, these: Self) -> Self {
        Self(self.0 & !these.0)
    }
}

impl BitOr for Uses {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    N,
    Epochs,
    Pi,
    Delta,
    Eps,
    Dav,
    Dav2,
    Rho,
    One,
    Vector(Vector),
    I,
    J,
    D,
    A,
    F,
    E,
    Lbar,
    P,
    C,
    T,
    Rate(Order),
}

pub const ATOMS: [(&str, Atom); 23] = [
    ("n", Atom::N),
    ("epochs", Atom::Epochs),
    ("pi", Atom::Pi),
    ("delta", Atom::Delta),
    ("eps", Atom::Eps),
    ("dav", Atom::Dav),
    ("dav2", Atom::Dav2),
    ("rho", Atom::Rho),
    ("one", Atom::One),
    ("d", Atom::Vector(Vector::D)),
    ("v", Atom::Vector(Vector::V)),
    ("x", Atom::Vector(Vector::X)),
    ("r1", Atom::Vector(Vector::R)),
    ("I", Atom::I),
    ("J", Atom::J),
    ("D", Atom::D),
    ("A", Atom::A),
    ("F", Atom::F),
    ("E", Atom::E),
    ("Lbar", Atom::Lbar),
    ("P", Atom::P),
    ("C", Atom::C),
    ("T", Atom::T),
];

impl Atom {
    pub fn shape(self, n: usize) -> Shape {
        match self {
            Self::N
            | Self::Epochs
            | Self::Pi
            | Self::Delta
            | Self::Eps
            | Self::Dav
            | Self::Dav2
            | Self::Rho
            | Self::Rate(_) => SCALAR,
            Self::One | Self::Vector(_) => (n, 1),
            _ => (n, n),
        }
    }

    pub fn uses(self) -> Uses {
        match self {
            Self::Delta | Self::Lbar => Uses::DELTA,
            Self::Eps => Uses::EPS,
            Self::Dav | Self::Dav2 | Self::D | Self::Vector(Vector::D) => Uses::D,
            Self::Rho => Uses::RHO,
            Self::Vector(Vector::V) => Uses::V,
            Self::Vector(Vector::X) => Uses::X,
            Self::Vector(Vector::R) => Uses::R,
            Self::A => Uses::HESSIAN,
            Self::P => Uses::PERMUTATION,
            Self::C | Self::T => Uses::PERMUTATION | Uses::HESSIAN | Uses::STEPS,
            Self::Rate(_) => Uses::HESSIAN | Uses::STEPS | Uses::ENGINE,
            _ => Uses::NOTHING,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Unit,
    Step,
    Pi,
    M,
    Abar,
    Inv,
    Diag,
    Tril,
    Trace,
    Min,
    Max,
    Abs,
    Sqrt,
    Log,
    Norm,
    LambdaMin,
    LambdaMax,
}

pub const FUNCTIONS: [(&str, Function); 17] = [
    ("e", Function::Unit),
    ("G", Function::Step),
    ("pi", Function::Pi),
    ("M", Function::M),
    ("Abar", Function::Abar),
    ("inv", Function::Inv),
    ("diag", Function::Diag),
    ("tril", Function::Tril),
    ("trace", Function::Trace),
    ("min", Function::Min),
    ("max", Function::Max),
    ("abs", Function::Abs),
    ("sqrt", Function::Sqrt),
    ("log", Function::Log),
    ("norm", Function::Norm),
    ("lambda_min", Function::LambdaMin),
    ("lambda_max", Function::LambdaMax),
];

/// Calls whose arguments are not all expressions.
pub const SPECIAL_FORMS: [&str; 4] = ["sum", "prod", "rate", "O"];

/// Built-in names that a definition may take over. Every name added to the language in future
/// belongs here, so that no stored claim file breaks.
const YIELDING: [&str; 4] = ["epochs", "r1", "abs", "log"];

pub fn all_names<'a>() -> impl Iterator<Item = &'a str> {
    ATOMS.iter().map(|(name, _)| *name).chain(FUNCTIONS.iter().map(|(name, _)| *name)).chain(SPECIAL_FORMS)
}

pub fn is_reserved(name: &str) -> bool {
    all_names().any(|builtin| builtin == name) && !YIELDING.contains(&name)
}

impl Function {
    pub fn uses(self) -> Uses {
        match self {
            Self::Step => Uses::HESSIAN | Uses::STEPS,
            Self::M | Self::Abar => Uses::HESSIAN | Uses::STEPS | Uses::ENGINE,
            Self::Pi => Uses::PERMUTATION,
            _ => Uses::NOTHING,
        }
    }

    /// The shape of the result, or what the function takes instead of these arguments.
    pub fn shape(self, args: &[Shape], n: usize) -> Result<Shape, String> {
        let square = |shape: Shape| shape.0 == shape.1;
        match (self, args) {
            (Self::Unit, [SCALAR]) => Ok((n, 1)),
            (Self::Step | Self::Abar, [SCALAR]) => Ok((n, n)),
            (Self::Pi | Self::Abs | Self::Sqrt | Self::Log, [SCALAR]) | (Self::Norm, [_]) => Ok(SCALAR),
            (Self::Unit | Self::Step | Self::Abar | Self::Pi | Self::Abs | Self::Sqrt | Self::Log, _) => {
                Err("one number".into())
            }
            (Self::M, &[shape]) if shape == (n, n) => Ok(shape),
            (Self::M, _) => Err(format!("one {n}×{n} matrix")),
            (Self::Inv | Self::Tril, &[shape]) if square(shape) => Ok(shape),
            (Self::Trace | Self::LambdaMin | Self::LambdaMax, &[shape]) if square(shape) => Ok(SCALAR),
            (Self::Inv | Self::Tril | Self::Trace | Self::LambdaMin | Self::LambdaMax, _) => {
                Err("one square matrix".into())
            }
            (Self::Diag, &[(length, 1) | (1, length)]) if length <= crate::limits::DENSE_N => Ok((length, length)),
            (Self::Diag, &[shape]) if square(shape) => Ok((shape.0, 1)),
            (Self::Diag, _) => Err("one vector or square matrix".into()),
            (Self::Min | Self::Max, &[(_, 1) | (1, _)]) => Ok(SCALAR),
            (Self::Min | Self::Max, _) if args.iter().all(|&shape| shape == SCALAR) => Ok(SCALAR),
            (Self::Min | Self::Max, _) => Err("numbers, or one vector".into()),
            (Self::Norm, _) => Err("one argument".into()),
        }
    }
}

/// Names from other languages and from the paper, with ours.
const SYNONYMS: [(&str, &str); 18] = [
    ("eig", "lambda_max"),
    ("epsilon", "eps"),
    ("ones", "one"),
    ("eye", "I"),
    ("Id", "I"),
    ("tr", "trace"),
    ("Tr", "trace"),
    ("inverse", "inv"),
    ("ln", "log"),
    ("eigmin", "lambda_min"),
    ("eigmax", "lambda_max"),
    ("lmin", "lambda_min"),
    ("lmax", "lambda_max"),
    ("sigma", "pi"),
    ("product", "prod"),
    ("e1", "e(1)"),
    ("e2", "e(2)"),
    ("en", "e(n)"),
];

/// The known name that was probably meant.
pub fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if let Some((_, ours)) = SYNONYMS.iter().find(|(theirs, _)| *theirs == name) {
        return Some(ours);
    }
    let lower: String = name.chars().take(40).collect::<String>().to_lowercase();
    let distance =
        |candidate: &str| strsim::osa_distance(&lower, &candidate.chars().take(40).collect::<String>().to_lowercase());
    known
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance < name.len().div_ceil(2).clamp(1, 3))
        .min()
        .map(|(_, name)| name)
}
