//! A claim with its names looked up and its shapes checked, for one instance.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::builtins::{Atom, Function};
use super::mistake::LocatedMistake;
use super::syntax::{Binary, Span};
use super::uses::{ParameterSet, Uses};
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::model::Order;

pub type Shape = (usize, usize);
pub const SCALAR: Shape = (1, 1);

#[derive(Clone, Debug)]
pub enum Op {
    /// With a shape, it is in every entry.
    Number(Rational),
    /// The identity of any size.
    Eye,
    /// A number supplied from outside the text.
    Given(Enclosure),
    /// A matrix supplied from outside the text.
    Loaded(Arc<ExactMatrix>),
    Atom(Atom),
    /// By its place in the instance's list.
    Parameter(usize),
    /// The matrix A. Its one argument, if it has one, says how it depends on the parameters.
    Problem,
    Iterated(Quantity, Arc<Iterand>),
    /// The variable of a `sum`, `prod` or `for`.
    Local(usize),
    Negate,
    Transpose,
    Binary(Binary),
    /// Arguments: a matrix, and the first and last of its rows and then of its columns.
    Part,
    /// The row and column at which each argument starts.
    Blocks(Vec<(usize, usize)>),
    Expectation,
    /// `min[…]` or `max[…]`.
    Extreme {
        greatest: bool,
    },
    Call(Function),
    /// Arguments: first, last, body.
    Fold {
        variable: usize,
        product: bool,
    },
}

/// What can be asked of an iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// `G(k)`.
    Step,
    /// `T`.
    Epoch,
    /// `C`, which is PᵀTP.
    PermutedEpoch,
    /// `M(X)`.
    Mean(Order),
    Abar(Order),
    MeanEpoch(Order),
    Limit(Order),
    Rate(Order),
}

/// An iteration, as a claim refers to it.
#[derive(Debug)]
pub struct Iterand {
    pub count: usize,
    pub size: usize,
    /// The matrix A, which is the objective where it has the size of a step.
    pub problem: Arc<Node>,
    /// `None` for the instance's own steps, where a rule makes them from A.
    pub written: Option<WrittenSteps>,
    pub uses: Uses,
}

#[derive(Debug)]
pub struct WrittenSteps {
    pub name: String,
    pub variable: usize,
    /// The value of the variable at the first step.
    pub first: i64,
    pub step: Arc<Node>,
    pub closing: Option<Arc<Node>>,
}

/// Nodes with one id have one value. Later nodes have greater ids, and none is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u64);

static NEXT_ID: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Debug)]
pub struct Node {
    pub id: NodeId,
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

impl Quantity {
    /// The order that it averages over, if it is a mean.
    pub fn order(self) -> Option<Order> {
        match self {
            Self::Step | Self::Epoch | Self::PermutedEpoch => None,
            Self::Mean(order) | Self::Abar(order) | Self::MeanEpoch(order) | Self::Limit(order) | Self::Rate(order) => {
                Some(order)
            }
        }
    }

    fn uses(self, iterand: &Iterand) -> Uses {
        let own = match self {
            Self::Step => Uses::NOTHING,
            Self::Epoch | Self::PermutedEpoch => Uses::PERMUTATION,
            // One starts from the objective, and the other leaves out its null space.
            Self::Abar(_) | Self::Rate(_) => Uses::ENGINE | iterand.problem.uses,
            // The weights come from the diagonal of A.
            _ if self.order() == Some(Order::RcdWeighted) => Uses::ENGINE | iterand.problem.uses,
            Self::Mean(_) | Self::MeanEpoch(_) | Self::Limit(_) => Uses::ENGINE,
        };
        own | iterand.uses | Uses::STEPS
    }
}

impl Node {
    pub fn new(op: Op, args: Vec<Arc<Node>>, shape: Shape, span: Span) -> Self {
        let mut uses = args.iter().fold(Uses::NOTHING, |uses, arg| uses | arg.uses);
        let mut locals: Vec<usize> = args.iter().flat_map(|arg| arg.locals.iter().copied()).collect();
        let mut below: Vec<&Arc<Node>> = args.iter().collect();
        match &op {
            Op::Atom(atom) => uses = atom.uses(),
            Op::Loaded(_) => uses = Uses::DATA,
            Op::Parameter(place) => uses = Uses::of(ParameterSet::one(*place)),
            Op::Problem => uses = uses | Uses::HESSIAN,
            Op::Iterated(quantity, iterand) => {
                uses = uses | quantity.uses(iterand);
                below.extend(iterand.written.iter().flat_map(|written| written.closing.iter().chain([&written.step])));
            }
            Op::Call(function) => uses = uses | function.uses(),
            Op::Expectation | Op::Extreme { .. } => uses = uses.without(Uses::PERMUTATION),
            Op::Local(variable) => locals.push(*variable),
            Op::Fold { variable, .. } => locals.retain(|local| local != variable),
            _ => {}
        }
        locals.sort_unstable();
        locals.dedup();
        let size = 1 + below.iter().map(|arg| arg.size).sum::<usize>();
        let depth = 1 + below.iter().map(|arg| arg.depth).max().unwrap_or(0);
        let id = NodeId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        Self { id, op, args, shape, span, uses, locals, named: false, size, depth }
    }

    pub fn leaf(op: Op, shape: Shape, span: Span) -> Arc<Self> {
        Arc::new(Self::new(op, Vec::new(), shape, span))
    }

    /// Whether it has one value throughout a claim.
    pub fn is_closed(&self) -> bool {
        self.locals.is_empty() && !self.uses.any(Uses::PERMUTATION)
    }

    /// Whether it has a parameter by its name, and not only through A.
    pub fn names_a_parameter(&self) -> bool {
        match self.op {
            Op::Parameter(_) => true,
            Op::Problem => false,
            _ => self.args.iter().any(|arg| arg.names_a_parameter()),
        }
    }

    /// Whether this node or one of its arguments, however deep, passes the test.
    pub fn contains(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.contains(test))
    }
}

/// `O(…)`: all terms of this total degree or more in these parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Remainder {
    pub order: u32,
    pub small: ParameterSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    /// Equal up to a remainder.
    Series(Remainder),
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

    pub fn is_inequality(&self) -> bool {
        matches!(self.relation, Relation::AtMost { .. })
    }
}

#[derive(Clone, Debug)]
pub struct Range {
    pub name: String,
    pub variable: usize,
    pub first: Arc<Node>,
    /// Of an endless range, the last of those first few values that can be tried.
    pub last: Arc<Node>,
    pub is_endless: bool,
}

#[derive(Clone, Debug)]
pub struct Checked {
    pub links: Vec<Link>,
    /// Each with the label of its hypothesis, if that has one.
    pub hypotheses: Vec<(Link, Option<String>)>,
    pub ranges: Vec<Range>,
    pub budget: Option<Arc<Node>>,
    /// Parameters that some shape depends on, and that therefore cannot vary.
    pub pinned: ParameterSet,
    pub warnings: Vec<LocatedMistake>,
}

impl Checked {
    pub fn uses(&self) -> Uses {
        let budget = self.budget.iter().map(|budget| budget.uses);
        self.links.iter().map(Link::uses).chain(budget).fold(self.hypothesis_uses() | self.range_uses(), |a, b| a | b)
    }

    /// Of the ranges of `for`, and of the shapes.
    pub fn range_uses(&self) -> Uses {
        self.ranges.iter().fold(Uses::of(self.pinned), |uses, range| uses | range.first.uses | range.last.uses)
    }

    pub fn is_endless(&self) -> bool {
        self.ranges.iter().any(|range| range.is_endless)
    }

    pub fn hypothesis_uses(&self) -> Uses {
        self.hypotheses.iter().fold(Uses::NOTHING, |uses, (link, _)| uses | link.uses())
    }

    /// Both sides of every comparison, those of the hypotheses too.
    pub fn sides(&self) -> impl Iterator<Item = &Arc<Node>> {
        self.links.iter().chain(self.hypotheses.iter().map(|(link, _)| link)).flat_map(|link| [&link.left, &link.right])
    }

    pub fn names_a_parameter(&self) -> bool {
        self.sides().any(|side| side.names_a_parameter())
    }

    /// Whether the problem or the iteration matters to it at all.
    pub fn is_about_the_instance(&self) -> bool {
        self.uses().depends_on_instance() || self.uses().any(Uses::OWN_STEPS)
    }
}

/// An expression whose value is asked for.
#[derive(Clone, Debug)]
pub struct CheckedExpr {
    pub node: Arc<Node>,
    pub remainder: Option<Remainder>,
    pub pinned: ParameterSet,
    pub warnings: Vec<LocatedMistake>,
}
