//! What can be wrong with a claim's text, or be worth a warning. Users' text in here is shortened already.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::hints;
use super::syntax::{Binary, Span};
use super::tree::{SCALAR, Shape};
use super::uses::ParameterSet;
use crate::arith::decimal::brief;
use crate::arith::number::BadNumber;
use crate::arith::{Enclosure, Rational};
use crate::error::{Cause, Error, printable};
use crate::limits;
use crate::model::Order;
use crate::model::describe::interval;
use crate::model::parameter::Interval;

#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Mistake {
    // Tokens.
    #[error("this bracket is never closed")]
    UnclosedBracket,
    #[error("this bracket closes nothing")]
    UnopenedBracket,
    #[error("this quotation is not closed on its line")]
    UnclosedQuotation,
    #[error("`{}` has no meaning here{}", printable(*.0), hints::for_sign(*.0))]
    Stray(char),
    /// The command, and what to do.
    #[error("`\\{0}` is LaTeX, which is not read here; {1}")]
    Latex(String, String),
    #[error("{0}")]
    Number(BadNumber),
    #[error("{0}")]
    PastLimit(Limit),

    // Grammar.
    #[error("expected {}{}", .0, .1.map(|hint| hint.to_string()).unwrap_or_default())]
    Expected(Missing, Option<Hint>),
    #[error("this could start a new entry or continue the last; separate entries by `,` and rows by `;`")]
    AmbiguousSign,
    #[error("a claim starts with its name and a colon, as in `claim shift: …`")]
    ClaimWithoutColon,
    #[error("{0}")]
    Repeated(Declared),
    #[error("no hypothesis `{0}` is defined above")]
    UnknownHypothesis(String),
    #[error("no claim `{0}` stands above, and a claim can rest only on earlier ones")]
    UnknownPremise(String),
    #[error("a `param` needs a value, a range, or both, as in `param omega = 3/2 in (0, 2)`")]
    ParamWithoutValueOrRange,

    // Names.
    #[error("unknown name `{name}`{}", or_meant(meant))]
    Unknown { name: String, meant: Option<String> },
    #[error("unknown name `{0}`; {hint}", hint = hints::NO_SPECTRUM)]
    Spectrum(String),
    #[error("`{name}` has no meaning for {problem}: it belongs to {family}, unless a `param` or a `let` gives it one")]
    OfFamily { name: String, problem: &'static str, family: &'static str },
    #[error("`{0}` is not the name of an `iteration`")]
    UnknownIteration(String),
    #[error("`{0}` is not the name of an `iteration`, nor an order; the orders are {orders}", orders = Order::ALL.map(Order::word).join(", "))]
    UnknownOrder(String),
    #[error("`{0}` is an iteration and no matrix; write `G(k, {0})`, `M(X, {0})` or `rate(rpcd, {0})`")]
    IterationAsValue(String),
    #[error("`{name}` is a function and needs its arguments, as in `{name}(…)`{}", or_meant(meant))]
    NeedsArguments { name: String, meant: Option<String> },
    #[error("`{0}` is used before its definition is complete")]
    UsedBeforeDefined(String),
    #[error("`{0}` is a built-in name; choose another")]
    Reserved(String),
    #[error("expected the name of a variable")]
    NotAVariable,
    #[error("the param `{0}` has no value; give it one with --set {0}=VALUE, or a default, or cover its range with --region")]
    UnsetParam(String),
    #[error("{name} = {} is outside its range {}", brief(value), interval(range))]
    OutsideRange { name: String, value: Rational, range: Box<Interval> },
    #[error("the lower end of a range must be below its upper end")]
    EmptyInterval,

    // Shapes.
    #[error("{}", mismatch(*.0, *.1, *.2))]
    Mismatch(Binary, Shape, Shape),
    #[error("cannot compare {} with {}{}", shape(*.0), shape(*.1), identity_hint(*.0, *.1))]
    CannotCompare(Shape, Shape),
    #[error("an inequality compares numbers or symmetric matrices, not {}; `for i = 1..n` compares entries", shape(*.0))]
    NotComparable(Shape),
    #[error("{} must be a number, but this is {}", .0, shape(*.1))]
    NotANumber(Role, Shape),
    #[error("`{name}` takes {takes}{}", but_is_given(given))]
    Arguments { name: String, takes: Takes, given: Vec<Shape> },
    #[error("`{name}` takes {takes} argument(s), but is given {given}")]
    ArgumentCount { name: String, takes: usize, given: usize },
    #[error("{} must be a square matrix, but this is {}, which is not square", .0, shape(*.1))]
    NotSquare(Role, Shape),
    #[error("{role} must be a {size}×{size} matrix, but this is {}", self::shape(*shape))]
    WrongSize { role: Role, shape: Shape, size: usize },
    #[error("this row has {width} entries, but the first has {first}")]
    RowWidth { width: usize, first: usize },
    #[error("this block has {height} rows, but the first of its row has {first}")]
    BlockHeight { height: usize, first: usize },
    #[error("{} is given {} indices; write X(i,j) for an entry, or `*` for a product", shape(*.0), .1)]
    Indices(Shape, usize),
    #[error("a range `a:b` picks rows or columns, as in X(1:2, :), and is no value")]
    MisplacedRange,
    #[error("a number has no entries; a product needs its `*`")]
    IndexedNumber,
    #[error("`O(eps^k)` can only be the last term on the right of `==`")]
    MisplacedRemainder,
    #[error("write `O(eps)` or `O(eps^k)` with k from 1 to the limit of {}; it counts δ and ε together, and any other parameter alone", limits::SERIES_ORDER)]
    BadRemainder,
    #[error("a transpose is written `'`; `T` is the epoch matrix")]
    CaretTranspose,
    #[error("an expectation is written `E[…]`; `E(i,j)` is an entry of the matrix E")]
    RoundExpectation,
    #[error("`C` is P'*T*P, which needs as many steps as coordinates; use `T`")]
    NoPermutedEpoch,

    // What may stand where.
    #[error("{0} cannot depend on {1}")]
    DependsOn(Role, Dependence),
    #[error("{0} must be plain arithmetic on numbers and n")]
    NotConstant(Role),
    #[error("a hypothesis is about the problem alone, so it cannot use v, x, r1, rho, O(…) or a free permutation")]
    HypothesisNotOfProblem,
    #[error("`rho` and `r1` belong in an inequality with `<=` or `>=`; one plain number may bound rho beside it, as in `M(A) <= rho*A and rho < 1`")]
    RhoOutsideInequality,
    #[error("r1 may appear in only one comparison of a claim")]
    SecondR,

    // Values.
    #[error("{role} must be a whole number from {least} to {most}, but is {value}")]
    NotWhole { role: Role, least: i64, most: i64, value: Box<Enclosure> },
    #[error("an exponent must be a whole number, or half of one for a number, but is {0}")]
    BadExponent(Box<Enclosure>),
    #[error("a budget must be a rational number that is not negative, but is {0}")]
    BadBudget(Box<Enclosure>),
    #[error("a range `a:b` must have the same length, of at least one, for all values of the variables in it")]
    SliceLength,
    #[error("division by zero")]
    DivisionByZero,
    #[error("this matrix is singular, so it has no inverse")]
    Singular,
    #[error("the square root of {0} is not real")]
    NegativeRoot(Box<Enclosure>),
    #[error("`log` needs a positive number, but this is {0}")]
    NonPositiveLog(Box<Enclosure>),
    /// With the size of the factor that keeps it from settling.
    #[error("this limit does not exist: {}", if .0.exact().is_some_and(num_traits::One::is_one) { "a part of the matrix has a factor per epoch whose size is 1, to nine places, and oscillates or grows without bound".into() } else { format!("a part of the matrix grows by a factor in {} per epoch", .0.text(5)) })]
    NoLimit(Box<Enclosure>),
    /// With the entry that differs from its mirror image, counted from one.
    #[error("{}", asymmetric(*.0, *.1, *.2))]
    Asymmetric(Role, usize, usize),
    #[error("{0} must have rational entries; write a fraction near the irrational number")]
    NotRational(Role),
    /// A `problem` or an `iteration` whose value is refused.
    #[error("{0}")]
    Refused(Error),

    // Warnings.
    #[error("`{0}` of one number is that number; write `{0}[…]` to range over all permutations")]
    OneCandidate(&'static str),
    /// Rows side by side in one pair of brackets, with the literal that stacks them.
    #[error("this puts its parts side by side, in one row; to stack them as NumPy does, write `{0}`")]
    NestedRows(String),
    #[error("`**` is the matrix power here, though in NumPy it acts on each entry; write `^` if the matrix power is meant")]
    DoubleStar,
    #[error("this range is empty, so {}", if *is_product { "the product is the identity; for factors in reverse, write `n + 1 - k` for `k`" } else { "the sum is zero" })]
    EmptyFold { is_product: bool },
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Limit {
    #[error("brackets, signs or powers are nested past the limit of {}", limits::NESTING)]
    Nesting,
    #[error("the expression is deeper than the limit of {}; `sum` writes a long sum", limits::EXPRESSION_DEPTH)]
    Depth,
    #[error("with its definitions written out, this is past the limit of {} operations or {} levels", limits::EXPRESSION_SIZE, limits::EXPRESSION_DEPTH)]
    Size,
    #[error("this exponent is past the limit of {}", limits::POWER)]
    Power,
    #[error("this has more terms or cases than the limit of {}", limits::RANGE)]
    Range,
    #[error("this is past the limit of {} rows and columns", limits::DENSE_N)]
    Shape,
    #[error("this would be past the limit of {} bits for a number, or {} for a degree", limits::NUMBER_BITS, limits::DEGREE)]
    Length,
    #[error("there are more parameters than the limit of {}", ParameterSet::CAPACITY)]
    Parameters,
    #[error("the argument of `exp` is past the limit of ±{}", limits::POWER)]
    Exponential,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Missing {
    #[error("`{0}`")]
    Token(&'static str),
    #[error("a name")]
    Name,
    #[error("a name for the claim")]
    ClaimName,
    #[error("text in double quotes")]
    Quotation,
    #[error("a number, a name or a bracket")]
    Value,
    #[error("`==`, `<=` or `>=`")]
    Comparison,
    #[error("an operator, a clause or the end of the statement")]
    EndOfStatement,
    #[error("a range such as (0, 2) or [0, 1]")]
    Interval,
}

/// What the writer probably meant.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Hint {
    #[error(" before the statement ends (a line that continues one is indented)")]
    Indent,
    #[error("; equality is written `==`")]
    DoubleEquals,
    #[error("; an entry is written X(i,j)")]
    RoundBrackets,
    #[error("; entries are separated by `,` and rows by `;`")]
    Separators,
    #[error("; a product needs its `*`")]
    Star,
    #[error("; {0}")]
    OfWord(&'static str),
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Declared {
    #[error("this name is already defined")]
    Name,
    #[error("this parameter is named twice")]
    Parameter,
    #[error("this hypothesis is already defined")]
    Hypothesis,
    #[error("this id belongs to an earlier claim")]
    Claim,
    #[error("there is a `problem` already, and A can be only one matrix")]
    Problem,
}

/// The part that an expression plays.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Role {
    #[error("an index")]
    Index,
    #[error("what `min[…]` or `max[…]` compares")]
    Extreme,
    #[error("an exponent")]
    Exponent,
    #[error("the base of a power")]
    Base,
    #[error("an epoch")]
    Epoch,
    #[error("the end of a range")]
    RangeEnd,
    #[error("a size")]
    Size,
    #[error("a budget")]
    Budget,
    #[error("a hypothesis")]
    Hypothesis,
    #[error("a value outside `E[…]`")]
    Value,
    #[error("the value or range of a parameter")]
    Param,
    #[error("the problem")]
    Problem,
    #[error("a step")]
    Step,
    #[error("the step after `then`")]
    ClosingStep,
    #[error("a factor of `prod`")]
    Factor,
    #[error("the matrix")]
    Eigenvalues,
    #[error("the smaller side")]
    SmallerSide,
    #[error("the greater side")]
    GreaterSide,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Dependence {
    #[error("v, x, r1 or rho")]
    Unknowns,
    #[error("the permutation")]
    Permutation,
    #[error("G, T, M, Abar or rate of the run's own steps; write the step out, or name another iteration")]
    OwnSteps,
    #[error("A itself, or on an iteration")]
    Problem,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Takes {
    #[error("one number")]
    Number,
    #[error("one square matrix")]
    SquareMatrix,
    #[error("one vector or square matrix")]
    VectorOrSquareMatrix,
    #[error("numbers, or one vector")]
    NumbersOrVector,
    #[error("one argument")]
    OneArgument,
    #[error("two matrices")]
    TwoMatrices,
    #[error("one {0}×{0} matrix")]
    MatrixOfSize(usize),
    #[error("one or two sizes")]
    Sizes,
    #[error("one of {}, and then perhaps an iteration", Order::ALL.map(Order::word).join(", "))]
    Order,
    #[error("a variable, its first and last value and a term, as in `sum(k, 1, n, d(k))`")]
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

/// A mistake with all that is needed to show it: under its place, with the line quoted and the span underlined.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{line}:{column}: {mistake}\n  | {before}{rest}\n  | {}{}", " ".repeat(before.width()), "^".repeat(marked.width().max(1)))]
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
#[derive(Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum BadText {
    #[error("{} is longer than the limit of {} MiB for claims", .0, limits::CLAIM_FILE_BYTES >> 20)]
    TooLong(String),
    #[error("{0} has no claim in it; write one such as `claim shift: E[P*F*P'] == (J - I)/n`")]
    NoClaim(String),
    /// One or more.
    #[error("{}", &.0.iter().join("\n"))]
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

pub fn shape(shape: Shape) -> String {
    match shape {
        SCALAR => "a number".into(),
        (rows, 1) => format!("a {rows}×1 vector"),
        (rows, columns) => format!("a {rows}×{columns} matrix"),
    }
}

fn mismatch(operator: Binary, left: Shape, right: Shape) -> String {
    let (verb, joint, hint) = match operator {
        Binary::Add => ("add", "and", identity_hint(left, right)),
        Binary::Subtract => ("take the difference of", "and", identity_hint(left, right)),
        Binary::Multiply => ("multiply", "by", "; is a transpose `'` missing?"),
        Binary::Divide => ("divide", "by", "; write `inv(…)` for an inverse"),
        Binary::Power => ("raise", "to", ""),
    };
    format!("cannot {verb} {} {joint} {}{hint}", shape(left), shape(right))
}

fn identity_hint(a: Shape, b: Shape) -> &'static str {
    if (a == SCALAR || b == SCALAR) && a.0 == a.1 && b.0 == b.1 { "; multiply the number by `I` or `J`" } else { "" }
}

fn or_meant(meant: &Option<String>) -> String {
    meant.as_ref().map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default()
}

fn but_is_given(shapes: &[Shape]) -> String {
    let given = shapes.iter().take(5).map(|&given| shape(given)).join(" and ");
    if shapes.is_empty() { given } else { format!(", but is given {given}") }
}

fn asymmetric(role: Role, i: usize, j: usize) -> String {
    let entries = format!("for symmetric matrices, but entries ({i}, {j}) and ({j}, {i})");
    match role {
        Role::Eigenvalues => format!("these eigenvalues are {entries} of this one differ; `specrad` takes any"),
        _ => format!("the semidefinite order is {entries} of {role} differ"),
    }
}
