//! Looks up names and checks shapes, before anything is computed.
//!
//! A definition sees the names that were defined before it. Only the permutation is not its own:
//! `let K = P'*D*P` means the P of the place where K is used.

mod calls;
mod constants;
mod habits;
mod iterations;
mod names;
mod relations;
mod shapes;

use std::collections::HashMap;
use std::sync::Arc;

pub use names::family_script;

use super::mistake::{Dependence, Limit, LocatedMistake, Mistake, Role, Takes, fault};
use super::syntax::{Binary, Expr, ExprKind, Script, Span};
use super::tree::{Iterand, Node, Op, SCALAR};
use super::uses::{ParameterSet, Uses};
use crate::arith::Enclosure;
use crate::limits;
use crate::model::Instance;

type Resolved<T = Arc<Node>> = Result<T, LocatedMistake>;

/// A call with other arguments than its function takes, whatever their shapes are.
fn miscalled<T>(call: &Expr, name: &str, takes: Takes) -> Resolved<T> {
    fault(call.span, Mistake::Arguments { name: name.into(), takes, given: Vec::new() })
}

/// What a caller puts in place of names in the text.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub numbers: Vec<(&'static str, Enclosure)>,
    /// Read the second definition wherever the first is named.
    pub alias: Option<(&'static str, &'static str)>,
    /// A `param` needs no value, since its whole range is covered.
    pub ranges_vary: bool,
}

/// The parameters and variables in force, and which definitions can be seen.
#[derive(Clone)]
struct Names<'a> {
    bound: Vec<(&'a str, Arc<Node>)>,
    /// How many of the definitions.
    visible: usize,
    /// Set within the text of the problem's family, to the place in the script that led there.
    from_family: Option<Span>,
}

impl Names<'_> {
    fn top(visible: usize) -> Self {
        Self { bound: Vec::new(), visible, from_family: None }
    }

    /// The place in the script that a message about an expression points at.
    fn place(&self, expr: &Expr) -> Span {
        self.from_family.unwrap_or(expr.span)
    }
}

/// It serves one claim, so that nothing carries over to the next.
pub struct Resolver<'a> {
    script: &'a Script,
    family: Option<&'a Script>,
    instance: &'a Instance,
    overrides: &'a Overrides,
    /// By name, and whether it is the script's own.
    shared: HashMap<(&'a str, bool), Arc<Node>>,
    /// By name; `None` for the instance's own steps.
    iterands: HashMap<Option<&'a str>, Arc<Iterand>>,
    /// The statements that are being resolved, and so cannot be used yet.
    is_in_problem: bool,
    open_iterations: Vec<&'a str>,
    pinned: ParameterSet,
    warnings: Vec<LocatedMistake>,
    /// Is shown every node, also those that only decide a size.
    observer: Option<&'a (dyn Fn(&Node) + Sync)>,
    steps: usize,
    recursion: usize,
}

impl<'a> Resolver<'a> {
    pub fn new(script: &'a Script, instance: &'a Instance, overrides: &'a Overrides) -> Self {
        Self {
            script,
            family: instance.problem.family().map(|member| family_script(member.text)),
            instance,
            overrides,
            shared: HashMap::new(),
            iterands: HashMap::new(),
            is_in_problem: false,
            open_iterations: Vec::new(),
            pinned: ParameterSet::NONE,
            warnings: Vec::new(),
            observer: None,
            steps: 0,
            recursion: 0,
        }
    }

    pub fn observed_by(self, observer: &'a (dyn Fn(&Node) + Sync)) -> Self {
        Self { observer: Some(observer), ..self }
    }

    pub fn warnings(&self) -> &[LocatedMistake] {
        &self.warnings
    }

    fn n(&self) -> usize {
        self.instance.n()
    }

    /// The parameters that some shape has depended on so far.
    pub fn pinned(&self) -> ParameterSet {
        self.pinned
    }

    fn warn(&mut self, span: Span, mistake: Mistake) {
        if self.warnings.iter().all(|known| known.span != span) {
            self.warnings.push(LocatedMistake { span, mistake: Box::new(mistake) });
        }
    }

    /// An index, an exponent or the like.
    fn number(&mut self, expr: &'a Expr, names: &Names<'a>, role: Role) -> Resolved {
        let node = self.expression(expr, names)?;
        if node.shape != SCALAR {
            return fault(expr.span, Mistake::NotANumber(role, node.shape));
        }
        if node.uses.any(Uses::UNKNOWNS) {
            return fault(expr.span, Mistake::DependsOn(role, Dependence::Unknowns));
        }
        Ok(node)
    }

    fn bind(&mut self, variable: &'a Expr, names: &mut Names<'a>) -> Resolved<usize> {
        self.steps += 1;
        names.bound.push((self.free_name(variable)?, Node::leaf(Op::Local(self.steps), SCALAR, variable.span)));
        Ok(self.steps)
    }

    fn expression(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved {
        self.steps += 1;
        self.recursion += 1;
        let past = |limit| fault(names.place(expr), Mistake::PastLimit(limit));
        if self.steps > limits::EXPRESSION_SIZE || self.recursion > limits::EXPRESSION_DEPTH {
            return past(Limit::Size);
        }
        let node = self.dispatch(expr, names)?;
        // The text of a family is not the user's.
        if let Some(mistake) = names.from_family.is_none().then(|| habits::of_numpy(self.script, expr, &node)).flatten()
        {
            self.warn(expr.span, mistake);
        }
        if let Some(observe) = self.observer {
            observe(&node);
        }
        self.recursion -= 1;
        if node.size > limits::EXPRESSION_SIZE || node.depth > limits::EXPRESSION_DEPTH {
            return past(Limit::Size);
        }
        if node.shape.0.max(node.shape.1) > limits::DENSE_N.max(self.n()) { past(Limit::Shape) } else { Ok(node) }
    }

    fn dispatch(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved {
        let (op, args) = match &expr.form {
            ExprKind::Name(name) => return self.name(name, names.place(expr), names),
            ExprKind::Apply => return self.apply(expr, names),
            ExprKind::Range => return fault(expr.span, Mistake::MisplacedRange),
            ExprKind::Literal(row_lengths) => return shapes::blocks(expr, row_lengths, self.each(&expr.args, names)?),
            ExprKind::Number(value) => (Op::Number(value.clone()), Vec::new()),
            ExprKind::Binary(Binary::Power) if expr.args[1].name() == Some("T") => {
                return fault(expr.args[1].span, Mistake::CaretTranspose);
            }
            ExprKind::Binary(Binary::Power) => {
                let base = self.expression(&expr.args[0], names)?;
                (Op::Binary(Binary::Power), vec![base, self.number(&expr.args[1], names, Role::Exponent)?])
            }
            ExprKind::Binary(operator) => (Op::Binary(*operator), self.each(&expr.args, names)?),
            ExprKind::Negate => (Op::Negate, self.each(&expr.args, names)?),
            ExprKind::Transpose => (Op::Transpose, self.each(&expr.args, names)?),
            &ExprKind::Extreme { greatest } => {
                (Op::Extreme { greatest }, vec![self.number(&expr.args[0], names, Role::Extreme)?])
            }
            ExprKind::Expectation => (Op::Expectation, self.each(&expr.args, names)?),
        };
        let shape = shapes::shape_of(expr, &args)?;
        Ok(Arc::new(Node::new(op, args, shape, names.place(expr))))
    }

    fn each(&mut self, exprs: &'a [Expr], names: &Names<'a>) -> Resolved<Vec<Arc<Node>>> {
        exprs.iter().map(|expr| self.expression(expr, names)).collect()
    }
}
