//! The names of the language, and the shapes that its functions take and give.

use super::mistake::Takes;
use super::tree::{SCALAR, Shape};
use super::uses::Uses;

/// The vectors that a claim quantifies over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Vector {
    V,
    X,
    /// The r₁ of "there is an r with ‖r‖ ≤ 1".
    R,
}

impl Vector {
    pub fn name(self) -> &'static str {
        match self {
            Self::V => "v",
            Self::X => "x",
            Self::R => "r1",
        }
    }

    pub fn uses(self) -> Uses {
        match self {
            Self::V => Uses::V,
            Self::X => Uses::X,
            Self::R => Uses::R,
        }
    }
}

/// Names without arguments that mean the same for every problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    N,
    /// The number of steps.
    Count,
    Epochs,
    Pi,
    Rho,
    One,
    Vector(Vector),
    I,
    J,
    F,
    E,
    P,
}

pub const ATOMS: [(&str, Atom); 14] = [
    ("n", Atom::N),
    ("N", Atom::Count),
    ("epochs", Atom::Epochs),
    ("pi", Atom::Pi),
    ("rho", Atom::Rho),
    ("one", Atom::One),
    ("v", Atom::Vector(Vector::V)),
    ("x", Atom::Vector(Vector::X)),
    ("r1", Atom::Vector(Vector::R)),
    ("I", Atom::I),
    ("J", Atom::J),
    ("F", Atom::F),
    ("E", Atom::E),
    ("P", Atom::P),
];

impl Atom {
    /// `count` is the number of steps, which is what a permutation permutes.
    pub fn shape(self, n: usize, count: usize) -> Shape {
        match self {
            Self::N | Self::Count | Self::Epochs | Self::Pi | Self::Rho => SCALAR,
            Self::One | Self::Vector(_) => (n, 1),
            Self::I | Self::J | Self::F | Self::E => (n, n),
            Self::P => (count, count),
        }
    }

    pub fn uses(self) -> Uses {
        match self {
            Self::Rho => Uses::RHO,
            Self::Epochs => Uses::EPOCHS,
            Self::Vector(vector) => vector.uses(),
            Self::P => Uses::PERMUTATION,
            _ => Uses::NOTHING,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Unit,
    Pi,
    Inv,
    Diag,
    Tril,
    Triu,
    Trace,
    Det,
    Kron,
    Min,
    Max,
    Abs,
    Sqrt,
    Log,
    Exp,
    Norm,
    LambdaMin,
    LambdaMax,
    SpectralRadius,
}

pub const FUNCTIONS: [(&str, Function); 19] = [
    ("e", Function::Unit),
    ("pi", Function::Pi),
    ("inv", Function::Inv),
    ("diag", Function::Diag),
    ("tril", Function::Tril),
    ("triu", Function::Triu),
    ("trace", Function::Trace),
    ("det", Function::Det),
    ("kron", Function::Kron),
    ("min", Function::Min),
    ("max", Function::Max),
    ("abs", Function::Abs),
    ("sqrt", Function::Sqrt),
    ("log", Function::Log),
    ("exp", Function::Exp),
    ("norm", Function::Norm),
    ("lambda_min", Function::LambdaMin),
    ("lambda_max", Function::LambdaMax),
    ("specrad", Function::SpectralRadius),
];

/// Names that depend on the problem or on an iteration, and calls whose arguments are not all expressions.
const SPECIAL: [&str; 15] =
    ["A", "C", "T", "G", "M", "Abar", "mean_epoch", "limit", "rate", "sum", "prod", "O", "eye", "zeros", "ones"];

/// The names that no definition may take. Every other gives way to one, so that a name which is added
/// to the language breaks no stored file.
pub const RESERVED: [&str; 32] = [
    "n",
    "pi",
    "rho",
    "one",
    "v",
    "x",
    "I",
    "J",
    "A",
    "F",
    "E",
    "P",
    "C",
    "T",
    "e",
    "G",
    "M",
    "Abar",
    "inv",
    "diag",
    "tril",
    "trace",
    "min",
    "max",
    "sqrt",
    "norm",
    "lambda_min",
    "lambda_max",
    "sum",
    "prod",
    "rate",
    "O",
];

pub fn all_names<'a>() -> impl Iterator<Item = &'a str> {
    ATOMS.iter().map(|(name, _)| *name).chain(FUNCTIONS.iter().map(|(name, _)| *name)).chain(SPECIAL)
}

impl Function {
    pub fn uses(self) -> Uses {
        if self == Self::Pi { Uses::PERMUTATION } else { Uses::NOTHING }
    }

    /// The shape of the result, or what the function takes instead of these arguments.
    pub fn shape(self, args: &[Shape], n: usize) -> Result<Shape, Takes> {
        let number = (args == [SCALAR]).then_some(SCALAR).ok_or(Takes::Number);
        let square = match *args {
            [(rows, columns)] if rows == columns => Ok((rows, rows)),
            _ => Err(Takes::SquareMatrix),
        };
        match (self, args) {
            (Self::Unit, _) => number.map(|_| (n, 1)),
            (Self::Pi | Self::Abs | Self::Sqrt | Self::Log | Self::Exp, _) => number,
            (Self::Inv | Self::Tril | Self::Triu, _) => square,
            (Self::Trace | Self::Det | Self::LambdaMin | Self::LambdaMax | Self::SpectralRadius, _) => {
                square.map(|_| SCALAR)
            }
            (Self::Kron, &[left, right]) => Ok((left.0 * right.0, left.1 * right.1)),
            (Self::Kron, _) => Err(Takes::TwoMatrices),
            (Self::Diag, &[(length, 1) | (1, length)]) => Ok((length, length)),
            (Self::Diag, _) => square.map(|(rows, _)| (rows, 1)).or(Err(Takes::VectorOrSquareMatrix)),
            (Self::Min | Self::Max, &[(_, 1) | (1, _)]) => Ok(SCALAR),
            (Self::Min | Self::Max, _) if args.iter().all(|&shape| shape == SCALAR) => Ok(SCALAR),
            (Self::Min | Self::Max, _) => Err(Takes::NumbersOrVector),
            (Self::Norm, [_]) => Ok(SCALAR),
            (Self::Norm, _) => Err(Takes::OneArgument),
        }
    }
}

/// Names from other languages and from papers, with ours.
const SYNONYMS: [(&str, &str); 19] = [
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
    ("spectral_radius", "specrad"),
    ("determinant", "det"),
    ("e1", "e(1)"),
    ("e2", "e(2)"),
    ("en", "e(n)"),
];

/// The known name that was probably meant.
pub fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if let Some((_, ours)) = SYNONYMS.iter().find(|(theirs, _)| *theirs == name) {
        return Some(ours);
    }
    let start = |text: &str| text.chars().take(40).collect::<String>().to_lowercase();
    let (wanted, near_enough) = (start(name), name.len().div_ceil(2).clamp(1, 3));
    let distances = known.map(|candidate| (strsim::osa_distance(&wanted, &start(candidate)), candidate));
    distances.filter(|&(distance, _)| distance < near_enough).min().map(|(_, name)| name)
}
