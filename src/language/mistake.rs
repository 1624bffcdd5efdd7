//! What can be wrong with a claim's text, or be worth a warning. Users' text in here is shortened already.

use super::syntax::{Binary, Span};
use super::tree::Shape;
use crate::arith::number::BadNumber;
use crate::arith::{Enclosure, Rational};
use crate::error::{Cause, Error};
use crate::model::parameter::Interval;

#[derive(Clone, Debug)]
pub enum Mistake {
    // Tokens.
    UnclosedBracket,
    UnopenedBracket,
    UnclosedQuotation,
    Stray(char),
    Number(BadNumber),
    PastLimit(Limit),

    // Grammar.
    Expected(Wanted, Option<Hint>),
    AmbiguousSign,
    ClaimWithoutColon,
    Repeated(Declared),
    UnknownHypothesis(String),
    UnknownPremise(String),
    ParamWithoutValueOrRange,

    // Names.
    Unknown {
        name: String,
        meant: Option<String>,
        family: Option<&'static str>,
    },
    UnknownIteration(String),
    IterationAsValue(String),
    NeedsArguments {
        name: String,
        meant: Option<String>,
    },
    UsedBeforeDefined(String),
    Reserved(String),
    NotAVariable,
    UnsetParam(String),
    OutsideRange {
        name: String,
        value: Rational,
        range: Box<Interval>,
    },
    EmptyInterval,

    // Shapes.
    Mismatch(Binary, Shape, Shape),
    CannotCompare(Shape, Shape),
    NotComparable(Shape),
    NotANumber(Role, Shape),
    Arguments {
        name: String,
        takes: Takes,
        given: Vec<Shape>,
    },
    ArgumentCount {
        name: String,
        takes: usize,
        given: usize,
    },
    NotSquare(Role, Shape),
    WrongSize {
        role: Role,
        shape: Shape,
        size: usize,
    },
    RowWidth {
        width: usize,
        first: usize,
    },
    BlockHeight {
        height: usize,
        first: usize,
    },
    Indices(Shape, usize),
    MisplacedRange,
    MisplacedRemainder,
    BadRemainder,
    CaretTranspose,
    RoundExpectation,
    NoPermutedEpoch,

    // What may stand where.
    DependsOn(Role, Dependence),
    NotConstant(Role),
    RhoOutsideInequality,
    SecondR,

    // Values.
    NotWhole {
        role: Role,
        least: i64,
        most: i64,
        value: Box<Enclosure>,
    },
    BadExponent(Box<Enclosure>),
    BadBudget(Box<Enclosure>),
    SliceLength,
    DivisionByZero,
    Singular,
    NegativeRoot(Box<Enclosure>),
    NonPositiveLog(Box<Enclosure>),
    /// With the entry that differs from its mirror image, counted from one.
    Asymmetric(Role, usize, usize),
    NotRational(Role),
    /// A `problem` or an `iteration` whose value is refused.
    Refused(Error),

    // Warnings.
    OneCandidate(&'static str),
    /// Rows side by side in one pair of brackets, with the literal that stacks them.
    NestedRows(String),
    DoubleStar,
    EmptyFold {
        is_product: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Limit {
    Nesting,
    Depth,
    Size,
    Power,
    Range,
    Shape,
    Length,
    Parameters,
    Exponential,
}

#[derive(Clone, Copy, Debug)]
pub enum Wanted {
    Token(&'static str),
    Name,
    ClaimName,
    Quotation,
    Value,
    Comparison,
    EndOfStatement,
    Interval,
}

/// What the writer probably meant.
#[derive(Clone, Copy, Debug)]
pub enum Hint {
    Indent,
    DoubleEquals,
    RoundBrackets,
    Separators,
    Star,
}

#[derive(Clone, Copy, Debug)]
pub enum Declared {
    Name,
    Parameter,
    Hypothesis,
    Claim,
    Problem,
}

/// The part that an expression plays.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    Index,
    Exponent,
    Base,
    Epoch,
    RangeEnd,
    Size,
    Budget,
    Hypothesis,
    Value,
    Param,
    Problem,
    Step,
    ClosingStep,
    Factor,
    Eigenvalues,
    SmallerSide,
    GreaterSide,
}

#[derive(Clone, Copy, Debug)]
pub enum Dependence {
    Unknowns,
    Permutation,
    Remainder,
    OwnSteps,
    Problem,
}

#[derive(Clone, Copy, Debug)]
pub enum Takes {
    Number,
    SquareMatrix,
    VectorOrSquareMatrix,
    NumbersOrVector,
    OneArgument,
    TwoMatrices,
    MatrixOfSize(usize),
    Sizes,
    Order,
    Iteration,
    Fold,
}

/// A mistake at its place in the source.
#[derive(Clone, Debug)]
pub struct LocatedMistake {
    pub span: Span,
    pub mistake: Box<Mistake>,
}

pub fn fault<T>(span: Span, mistake: Mistake) -> Result<T, LocatedMistake> {
    Err(LocatedMistake { span, mistake: Box::new(mistake) })
}

/// A mistake with all that is needed to show it.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The end of the line before the span, the span within the line, and the start of the line from the span on.
    pub before: String,
    pub marked: String,
    pub rest: String,
    pub mistake: Box<Mistake>,
}

impl Diagnostic {
    pub fn is_at(&self, other: &Self) -> bool {
        (&self.file, self.line, self.column) == (&other.file, other.line, other.column)
    }
}

/// What is wrong with a text as a whole.
#[derive(Debug)]
pub enum BadText {
    TooLong(String),
    NoClaim(String),
    /// One or more.
    Mistakes(Vec<Diagnostic>),
}

impl Cause for BadText {
    fn is_no_problem(&self) -> bool {
        let Self::Mistakes(all) = self else { return false };
        all.iter().all(|diagnostic| match &*diagnostic.mistake {
            Mistake::OutsideRange { .. } | Mistake::EmptyInterval => true,
            Mistake::Refused(error) => error.is_no_problem(),
            _ => false,
        })
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        BadText::Mistakes(vec![diagnostic]).into()
    }
}
