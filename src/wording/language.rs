//! Mistakes in the text of a claim.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::model::interval;
use crate::arith::decimal::brief;
use crate::error::printable;
use crate::language::mistake::{BadText, Declared, Dependence, Diagnostic, Hint, Limit, Mistake, Role, Takes, Wanted};
use crate::language::syntax::Binary;
use crate::language::tree::{SCALAR, Shape};
use crate::language::uses::ParameterSet;
use crate::limits;
use crate::model::Order;

impl Display for BadText {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::TooLong(name) => {
                write!(f, "{name} is longer than the limit of {} MiB for claims", limits::CLAIM_FILE_BYTES >> 20)
            }
            Self::NoClaim(name) => {
                write!(f, "{name} has no claim in it; write one such as `claim shift: E[P*F*P'] == (J - I)/n`")
            }
            Self::Mistakes(diagnostics) => f.write_str(&diagnostics.iter().join("\n")),
        }
    }
}

/// The message under its place, with the line quoted and the span underlined.
impl Display for Diagnostic {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Self { file, line, column, before, marked, rest, mistake } = self;
        let underline = " ".repeat(before.width()) + &"^".repeat(marked.width().max(1));
        write!(f, "{file}:{line}:{column}: {mistake}\n  | {before}{rest}\n  | {underline}")
    }
}

impl Display for Mistake {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let or_meant = |meant: &Option<String>| {
            meant.as_ref().map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default()
        };
        let text: String = match self {
            Self::UnclosedBracket => "this bracket is never closed".into(),
            Self::UnopenedBracket => "this bracket closes nothing".into(),
            Self::UnclosedQuotation => "this quotation is not closed on its line".into(),
            Self::Stray(sign) => format!("`{}` has no meaning here{}", printable(*sign), instead_of(*sign)),
            Self::Number(bad) => bad.to_string(),
            Self::PastLimit(limit) => past(*limit),

            Self::Expected(wanted, hint) => format!("expected {}{}", expected(*wanted), hint.map_or("", hinted)),
            Self::AmbiguousSign => {
                "this could start a new entry or continue the last; separate entries by `,` and rows by `;`".into()
            }
            Self::ClaimWithoutColon => "a claim starts with its name and a colon, as in `claim shift: …`".into(),
            Self::Repeated(Declared::Name) => "this name is already defined".into(),
            Self::Repeated(Declared::Parameter) => "this parameter is named twice".into(),
            Self::Repeated(Declared::Hypothesis) => "this hypothesis is already defined".into(),
            Self::Repeated(Declared::Claim) => "this id belongs to an earlier claim".into(),
            Self::Repeated(Declared::Problem) => "there is a `problem` already, and A can be only one matrix".into(),
            Self::UnknownPremise(id) => format!("no claim `{id}` stands above, and a claim can rest only on earlier ones"),
            Self::UnknownHypothesis(name) => format!("no hypothesis `{name}` is defined above"),
            Self::ParamWithoutValueOrRange => {
                "a `param` needs a value, a range, or both, as in `param omega = 3/2 in (0, 2)`".into()
            }

            Self::Unknown { name, meant, family } => super::wright_lee::outside_family(name, *family)
                .unwrap_or_else(|| format!("unknown name `{name}`{}", or_meant(meant))),
            Self::UnknownIteration(name) => format!("`{name}` is not the name of an `iteration`"),
            Self::IterationAsValue(name) => format!(
                "`{name}` is an iteration and no matrix; write `G(k, {name})`, `M(X, {name})` or `rate(rpcd, {name})`"
            ),
            Self::NeedsArguments { name, meant } => {
                format!("`{name}` is a function and needs its arguments, as in `{name}(…)`{}", or_meant(meant))
            }
            Self::UsedBeforeDefined(name) => format!("`{name}` is used before its definition is complete"),
            Self::Reserved(name) => format!("`{name}` is a built-in name; choose another"),
            Self::NotAVariable => "expected the name of a variable".into(),
            Self::UnsetParam(name) => format!(
                "the param `{name}` has no value; give it one with --set {name}=VALUE, or a default, or cover its range with --region"
            ),
            Self::OutsideRange { name, value, range } => {
                format!("{name} = {} is outside its range {}", brief(value), interval(range))
            }
            Self::EmptyInterval => "the lower end of a range must be below its upper end".into(),

            Self::Mismatch(operator, left, right) => mismatch(*operator, *left, *right),
            Self::CannotCompare(left, right) => {
                format!("cannot compare {} with {}{}", shape(*left), shape(*right), identity_hint(*left, *right))
            }
            Self::NotComparable(given) => format!(
                "an inequality compares numbers or symmetric matrices, not {}; `for i = 1..n` compares entries",
                shape(*given)
            ),
            Self::NotANumber(role, given) => format!("{role} must be a number, but this is {}", shape(*given)),
            Self::Arguments { name, takes, given } if given.is_empty() => format!("`{name}` takes {takes}"),
            Self::Arguments { name, takes, given } => format!(
                "`{name}` takes {takes}, but is given {}",
                given.iter().take(5).map(|&given| shape(given)).join(" and ")
            ),
            Self::ArgumentCount { name, takes, given } => {
                format!("`{name}` takes {takes} argument(s), but is given {given}")
            }
            Self::NotSquare(role, given) => {
                format!("{role} must be a square matrix, but this is {}, which is not square", shape(*given))
            }
            Self::WrongSize { role, shape: given, size } => {
                format!("{role} must be a {size}×{size} matrix, but this is {}", shape(*given))
            }
            Self::RowWidth { width, first } => format!("this row has {width} entries, but the first has {first}"),
            Self::BlockHeight { height, first } => {
                format!("this block has {height} rows, but the first of its row has {first}")
            }
            Self::Indices(SCALAR, _) => "a number has no entries; a product needs its `*`".into(),
            Self::Indices(given, count) => {
                format!("{} is given {count} indices; write X(i,j) for an entry, or `*` for a product", shape(*given))
            }
            Self::MisplacedRange => "a range `a:b` picks rows or columns, as in X(1:2, :), and is no value".into(),
            Self::MisplacedRemainder => "`O(eps^k)` can only be the last term on the right of `==`".into(),
            Self::BadRemainder => format!(
                "write `O(eps)` or `O(eps^k)` with k from 1 to the limit of {}; it counts δ and ε together, and any other parameter alone",
                limits::SERIES_ORDER
            ),
            Self::CaretTranspose => "a transpose is written `'`; `T` is the epoch matrix".into(),
            Self::RoundExpectation => "an expectation is written `E[…]`; `E(i,j)` is an entry of the matrix E".into(),
            Self::NoPermutedEpoch => "`C` is P'*T*P, which needs as many steps as coordinates; use `T`".into(),

            Self::DependsOn(Role::Hypothesis, _) => {
                "a hypothesis is about the problem alone, so it cannot use v, x, r1, rho, O(…) or a free permutation"
                    .into()
            }
            Self::DependsOn(role, dependence) => format!("{role} cannot depend on {}", depended_on(*dependence)),
            Self::NotConstant(role) => format!("{role} must be plain arithmetic on numbers and n"),
            Self::RhoOutsideInequality => "`rho` and `r1` belong in an inequality with `<=` or `>=`".into(),
            Self::SecondR => "r1 may appear in only one comparison of a claim".into(),

            Self::NotWhole { role, least, most, value } => {
                format!("{role} must be a whole number from {least} to {most}, but is {value}")
            }
            Self::BadExponent(value) => {
                format!("an exponent must be a whole number, or half of one for a number, but is {value}")
            }
            Self::BadBudget(value) => {
                format!("a budget must be a rational number that is not negative, but is {value}")
            }
            Self::SliceLength => {
                "a range `a:b` must have the same length, of at least one, for all values of the variables in it".into()
            }
            Self::DivisionByZero => "division by zero".into(),
            Self::Singular => "this matrix is singular, so it has no inverse".into(),
            Self::NegativeRoot(value) => format!("the square root of {value} is not real"),
            Self::NonPositiveLog(value) => format!("`log` needs a positive number, but this is {value}"),
            Self::Asymmetric(Role::Eigenvalues, i, j) => format!(
                "these eigenvalues are for symmetric matrices, but entries ({i}, {j}) and ({j}, {i}) of this one differ; `specrad` takes any"
            ),
            Self::Asymmetric(role, i, j) => format!(
                "the semidefinite order is for symmetric matrices, but entries ({i}, {j}) and ({j}, {i}) of {role} differ"
            ),
            Self::NotRational(role) => {
                format!("{role} must have rational entries; write a fraction near the irrational number")
            }
            Self::Refused(error) => error.to_string(),

            Self::OneCandidate(name) => format!(
                "`{name}` of one number is that number; it does not range over permutations, and outside `E[…]` a claim is for every one"
            ),
            Self::NestedRows(stacked) => {
                format!("this puts its parts side by side, in one row; to stack them as NumPy does, write `{stacked}`")
            }
            Self::DoubleStar => {
                "`**` is the matrix power here, though in NumPy it acts on each entry; write `^` if the matrix power is meant"
                    .into()
            }
            Self::EmptyFold { is_product: true } => {
                "this range is empty, so the product is the identity; for factors in reverse, write `n + 1 - k` for `k`"
                    .into()
            }
            Self::EmptyFold { is_product: false } => "this range is empty, so the sum is zero".into(),
        };
        f.write_str(&text)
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

fn instead_of(sign: char) -> &'static str {
    match sign {
        '@' => "; a product is written `*`",
        '.' => "; a transpose is written `'`, and there are no entrywise operators",
        '\\' => "; write `inv(A)*b`",
        '%' => "; a comment starts with `#`",
        '!' | '~' | '≠' => "; the comparisons are `==`, `<=`, `>=`, `<` and `>`",
        '&' => "; relations are joined by `and`",
        '|' | '‖' => "; write `abs(…)` or `norm(…)`",
        _ => "",
    }
}

fn past(limit: Limit) -> String {
    match limit {
        Limit::Nesting => format!("brackets, signs or powers are nested past the limit of {}", limits::NESTING),
        Limit::Depth => {
            format!("the expression is deeper than the limit of {}; `sum` writes a long sum", limits::EXPRESSION_DEPTH)
        }
        Limit::Size => format!(
            "with its definitions written out, this is past the limit of {} operations or {} levels",
            limits::EXPRESSION_SIZE,
            limits::EXPRESSION_DEPTH
        ),
        Limit::Power => format!("this exponent is past the limit of {}", limits::POWER),
        Limit::Range => format!("this has more terms or cases than the limit of {}", limits::RANGE),
        Limit::Shape => format!("this is past the limit of {} rows and columns", limits::DENSE_N),
        Limit::Length => format!(
            "this would be past the limit of {} bits for a number, or {} for a degree",
            limits::NUMBER_BITS,
            limits::DEGREE
        ),
        Limit::Parameters => format!("there are more parameters than the limit of {}", ParameterSet::CAPACITY),
        Limit::Exponential => format!("the argument of `exp` is past the limit of ±{}", limits::POWER),
    }
}

fn expected(wanted: Wanted) -> String {
    match wanted {
        Wanted::Token(token) => return format!("`{token}`"),
        Wanted::Name => "a name",
        Wanted::ClaimName => "a name for the claim",
        Wanted::Quotation => "text in double quotes",
        Wanted::Value => "a number, a name or a bracket",
        Wanted::Comparison => "`==`, `<=` or `>=`",
        Wanted::EndOfStatement => "an operator, a clause or the end of the statement",
        Wanted::Interval => "a range such as (0, 2) or [0, 1]",
    }
    .into()
}

fn hinted(hint: Hint) -> &'static str {
    match hint {
        Hint::Indent => " before the statement ends (a line that continues one is indented)",
        Hint::DoubleEquals => "; equality is written `==`",
        Hint::RoundBrackets => "; an entry is written X(i,j)",
        Hint::Separators => "; entries are separated by `,` and rows by `;`",
        Hint::Star => "; a product needs its `*`",
    }
}

fn depended_on(dependence: Dependence) -> &'static str {
    match dependence {
        Dependence::Unknowns => "v, x, r1 or rho",
        Dependence::Permutation => "the permutation",
        Dependence::Remainder => "O(…)",
        Dependence::OwnSteps => {
            "G, T, M, Abar or rate of the run's own steps; write the step out, or name another iteration"
        }
        Dependence::Problem => "A itself, or on an iteration",
    }
}

impl Display for Role {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Index => "an index",
            Self::Exponent => "an exponent",
            Self::Base => "the base of a power",
            Self::Epoch => "an epoch",
            Self::RangeEnd => "the end of a range",
            Self::Size => "a size",
            Self::Budget => "a budget",
            Self::Hypothesis => "a hypothesis",
            Self::Value => "a value outside `E[…]`",
            Self::Param => "the value or range of a parameter",
            Self::Problem => "the problem",
            Self::Step => "a step",
            Self::ClosingStep => "the step after `then`",
            Self::Factor => "a factor of `prod`",
            Self::Eigenvalues => "the matrix",
            Self::SmallerSide => "the smaller side",
            Self::GreaterSide => "the greater side",
        })
    }
}

impl Display for Takes {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Number => "one number",
            Self::SquareMatrix => "one square matrix",
            Self::VectorOrSquareMatrix => "one vector or square matrix",
            Self::NumbersOrVector => "numbers, or one vector",
            Self::OneArgument => "one argument",
            Self::TwoMatrices => "two matrices",
            Self::MatrixOfSize(size) => return write!(f, "one {size}×{size} matrix"),
            Self::Sizes => "one or two sizes",
            Self::Order => {
                let orders = Order::ALL.iter().map(|order| order.name().replace('-', "_")).join(", ");
                return write!(f, "one of {orders}, and then perhaps an iteration");
            }
            Self::Iteration => "the name of an iteration",
            Self::Fold => "a variable, its first and last value and a term, as in `sum(k, 1, n, d(k))`",
        })
    }
}
