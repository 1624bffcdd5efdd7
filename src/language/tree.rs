//! A claim with its names looked up and its shapes checked, for one dimension n.

use std::sync::Arc;

use super::builtins::{Atom, Function, Uses};
use super::syntax::{Binary, Span};
use crate::arith::{Enclosure, Rational};

pub type Shape = (usize, usize);
pub const SCALAR: Shape = (1, 1);

#[derive(Clone, Debug)]
pub enum Op {
    Number(Rational),
    /// A number supplied from outside the text.
    Given(Enclosure),
    Atom(Atom),
    /// The variable of a `sum`, `prod` or `for`.
    Local(usize),
    Negate,
    Transpose,
    Binary(Binary),
    /// An entry of the first argument.
    Index,
    Literal,
    Expectation,
    Call(Function),
    /// Arguments: first, last, body.
    Fold {
        variable: usize,
        product: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub args: Vec<Arc<Node>>,
    pub shape: Shape,
    pub span: Span,
    pub uses: Uses,
    /// The variables that are bound outside it.
    pub locals: Vec<usize>,
    /// Whether it has a name, and so may be needed more than once.
    pub named: bool,
    pub size: usize,
    pub depth: usize,
}

impl Node {
    pub fn new(op: Op, args: Vec<Arc<Node>>, shape: Shape, span: Span) -> Self {
        let mut uses = args.iter().fold(Uses::NOTHING, |uses, arg| uses | arg.uses);
        let mut locals: Vec<usize> = args.iter().flat_map(|arg| arg.locals.iter().copied()).collect();
        match op {
            Op::Atom(atom) => uses = atom.uses(),
            Op::Call(function) => uses = uses | function.uses(),
            Op::Expectation => uses = uses.without(Uses::PERMUTATION),
            Op::Local(variable) => locals.push(variable),
            Op::Fold { variable, .. } => locals.retain(|&local| local != variable),
            _ => {}
        }
        locals.sort_unstable();
        locals.dedup();
        let size = 1 + args.iter().map(|arg| arg.size).sum::<usize>();
        let depth = 1 + args.iter().map(|arg| arg.depth).max().unwrap_or(0);
        Self { op, args, shape, span, uses, locals, named: false, size, depth }
    }

    /// Whether it has one value throughout a claim.
    pub fn is_closed(&self) -> bool {
        self.locals.is_empty() && !self.uses.any(Uses::PERMUTATION)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    /// Equal in all terms below this degree in (δ, ε).
    Series(u32),
    /// left ⪯ right.
    AtMost {
        strict: bool,
    },
}

/// One comparison out of a chain.
#[derive(Clone, Debug)]
pub struct Link {
    pub left: Arc<Node>,
    pub right: Arc<Node>,
    pub relation: Relation,
    /// Whether the left side is what the claim is about, and the right side what it says of it.
    pub subject_is_left: bool,
    pub span: Span,
}

impl Link {
    pub fn uses(&self) -> Uses {
        self.left.uses | self.right.uses
    }
}

#[derive(Clone, Debug)]
pub struct Range {
    pub name: String,
    pub variable: usize,
    pub first: Arc<Node>,
    pub last: Arc<Node>,
}

#[derive(Clone, Debug)]
pub struct Checked {
    pub links: Vec<Link>,
    /// Each with the label of its hypothesis, if that has one.
    pub hypotheses: Vec<(Link, Option<String>)>,
    pub ranges: Vec<Range>,
    pub budget: Option<Arc<Node>>,
}

impl Checked {
    pub fn uses(&self) -> Uses {
        let budget = self.budget.iter().map(|budget| budget.uses);
        self.links.iter().map(Link::uses).chain(budget).fold(self.hypothesis_uses() | self.range_uses(), |a, b| a | b)
    }

    pub fn range_uses(&self) -> Uses {
        self.ranges.iter().fold(Uses::NOTHING, |uses, range| uses | range.first.uses | range.last.uses)
    }

    pub fn hypothesis_uses(&self) -> Uses {
        self.hypotheses.iter().fold(Uses::NOTHING, |uses, (link, _)| uses | link.uses())
    }
}

pub fn describe_shape(shape: Shape) -> String {
    match shape {
        SCALAR => "a number".into(),
        (rows, 1) => format!("a {rows}×1 vector"),
        (rows, columns) => format!("a {rows}×{columns} matrix"),
    }
}
