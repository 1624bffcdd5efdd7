//! Claim text as written: its tree, and the places in it.

mod expression;
mod lexer;
mod script;
mod standalone;
mod statement;

pub use script::{Script, Text};
pub use standalone::Standalone;

use std::sync::Arc;

use num_traits::{Signed, Zero};

use crate::arith::Rational;

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(Rational),
    Name(String),
    /// The first argument called, or indexed, with the rest.
    Apply,
    /// `a:b`, or `:` with no arguments.
    Range,
    Expectation,
    Extreme {
        greatest: bool,
    },
    /// Blocks row by row, with the number in each row.
    Literal(Vec<usize>),
    Negate,
    Transpose,
    Binary(Binary),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub form: ExprKind,
    pub args: Vec<Expr>,
    pub span: Span,
    depth: usize,
}

impl Expr {
    pub fn sum(left: Self, right: Self) -> Self {
        Self { form: ExprKind::Binary(Binary::Add), span: left.span, depth: left.depth + 1, args: vec![left, right] }
    }

    pub fn whole(value: i64, span: Span) -> Self {
        Self { form: ExprKind::Number(crate::arith::integer(value)), args: Vec::new(), span, depth: 1 }
    }

    pub fn name(&self) -> Option<&str> {
        match &self.form {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    AtMost,
    Below,
    AtLeast,
    Above,
}

/// Expressions joined by comparisons, one fewer than they.
#[derive(Clone, Debug)]
pub struct ComparisonChain {
    pub members: Vec<Expr>,
    pub comparisons: Vec<Comparison>,
}

impl ComparisonChain {
    /// The c of `rho <= c` or `rho < c` for a positive number or fraction c, and whether that is strict.
    fn bound_on_rho(&self) -> Option<(&Expr, bool)> {
        let is_zero = |expr: &Expr| matches!(&expr.form, ExprKind::Number(value) if value.is_zero());
        let (smaller, greater, comparison) = match (self.members.as_slice(), self.comparisons.as_slice()) {
            ([left, right], &[comparison @ (Comparison::AtMost | Comparison::Below)]) => (left, right, comparison),
            ([left, right], &[comparison @ (Comparison::AtLeast | Comparison::Above)]) => (right, left, comparison),
            // No rho is negative.
            ([zero, left, right], &[Comparison::AtMost, comparison @ (Comparison::AtMost | Comparison::Below)])
                if is_zero(zero) =>
            {
                (left, right, comparison)
            }
            _ => return None,
        };
        let is_positive = |expr: &Expr| matches!(&expr.form, ExprKind::Number(value) if value.is_positive());
        let is_fraction =
            matches!(greater.form, ExprKind::Binary(Binary::Divide)) && greater.args.iter().all(is_positive);
        let is_bound = smaller.name() == Some("rho") && (is_positive(greater) || is_fraction);
        is_bound.then_some((greater, matches!(comparison, Comparison::Below | Comparison::Above)))
    }

    pub fn span(&self) -> Span {
        self.members[0].span.to(self.members[self.members.len() - 1].span)
    }
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Expr>,
    pub body: Expr,
}

/// An expression outside a claim, with the number of definitions that come before it.
#[derive(Clone, Debug)]
pub struct Placed {
    pub expr: Expr,
    pub visible: usize,
}

/// `param NAME = default in (lower, upper)`.
#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    pub span: Span,
    pub default: Option<Expr>,
    /// Each end, and whether it is included.
    pub range: Option<[(Expr, bool); 2]>,
    pub visible: usize,
}

/// `iteration NAME = step for k = first..last then closing`.
#[derive(Clone, Debug)]
pub struct IterationStatement {
    pub name: String,
    pub span: Span,
    pub step: Expr,
    /// `None` for an iteration of one step.
    pub over: Option<Loop>,
    pub closing: Option<Expr>,
    pub visible: usize,
}

#[derive(Clone, Debug)]
pub struct Hypothesis {
    /// How messages name it, such as "(1.14)".
    pub label: Option<String>,
    pub chains: Vec<ComparisonChain>,
}

/// `for variable = first..last`, or `for variable = first..` in a claim.
#[derive(Clone, Debug)]
pub struct Loop {
    pub variable: Expr,
    pub first: Expr,
    /// Where the range is endless, this is the first again.
    pub last: Expr,
    pub is_endless: bool,
    pub span: Span,
}

/// Says that a claim is false to the letter, so that its failure is no news.
#[derive(Clone, Debug)]
pub struct Erratum {
    pub note: String,
    /// Whether it is a matter of reading, and no error of its authors.
    pub is_remark: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Claim {
    pub id: String,
    /// The relations, without the clauses.
    pub span: Span,
    pub chains: Vec<ComparisonChain>,
    pub hypotheses: Vec<Hypothesis>,
    pub loops: Vec<Loop>,
    pub budget: Option<Expr>,
    /// Whether rho must be below its budget, as in `… and rho < 1`.
    pub is_budget_strict: bool,
    /// Earlier claims that a proof may rest on.
    pub premises: Vec<Arc<Claim>>,
    pub citation: Option<String>,
    pub title: Option<String>,
    pub erratum: Option<Erratum>,
    /// The n and the parameters at which an erratum shows.
    pub exposed_at: Vec<(String, Rational)>,
    /// How many definitions come before it.
    pub visible: usize,
}

impl Claim {
    /// A bound on rho that stands beside other comparisons is the budget, unless a clause gives that.
    fn take_budget_from_comparisons(&mut self) {
        let place = self.chains.iter().position(|chain| chain.bound_on_rho().is_some());
        if let Some(place) = place.filter(|_| self.budget.is_none() && self.chains.len() > 1) {
            let chain = self.chains.remove(place);
            let (bound, is_strict) = chain.bound_on_rho().expect("it was found so");
            (self.budget, self.is_budget_strict) = (Some(bound.clone()), is_strict);
        }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let chains = self.hypotheses.iter().flat_map(|hypothesis| &hypothesis.chains).chain(&self.chains);
        chains.flat_map(|chain| &chain.members).chain(&self.budget)
    }

    /// `lemma-3.3` names everything under `lemma-3.3/`.
    pub fn is_named(&self, name: &str) -> bool {
        self.id.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}
