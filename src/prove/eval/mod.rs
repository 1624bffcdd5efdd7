//! Evaluates checked expressions exactly, with unknowns as symbols.

mod algebra;
mod atoms;
mod average;
mod functions;
pub mod meter;
mod opaque;
pub mod symmetry;
pub mod value;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use num_traits::ToPrimitive;

use meter::Meter;
pub use opaque::{Assignment, Opaques};
use value::Value;

use super::reason::Reason;
use super::session::Session;
use super::workbench::{Rounding, Workbench};
use crate::arith::decimal::brief;
use crate::arith::poly::{Cutoff, Symbol, Vector};
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer};
use crate::engine::{Halt, OutOfReach};
use crate::error::Error;
use crate::language::builtins::Uses;
use crate::language::syntax::{Binary, Fault, Span};
use crate::language::tree::{Node, Op, SCALAR};
use crate::limits;

/// Why an evaluation has no value.
#[derive(Clone, Debug)]
pub enum Stop {
    /// The text is wrong: a division by zero, say.
    Invalid(Fault),
    /// A symbol is used in a way that is not polynomial.
    NotPolynomial(Span),
    /// A number would be past the limit on length; becomes `Invalid` once its place is known.
    TooLong,
    /// Out of reach, with the reason.
    Unable(Reason),
    /// Something is wrong with the run itself.
    Failed(Error),
}

pub type Evaluated<T> = Result<T, Stop>;

impl From<OutOfReach> for Stop {
    fn from(reason: OutOfReach) -> Self {
        Self::Unable(Reason::OutOfReach(reason))
    }
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::OutOfReach(reason) => reason.into(),
            Halt::Cancelled => Self::Failed(halt.into()),
        }
    }
}

pub fn invalid<T>(span: Span, message: impl Into<String>) -> Evaluated<T> {
    Err(Stop::Invalid(Fault { span, message: message.into() }))
}

/// Which parameters are symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    pub delta: bool,
    pub eps: bool,
    pub d: bool,
    pub cutoff: Cutoff,
}

impl Mode {
    pub const INSTANCE: Self = Self { delta: false, eps: false, d: false, cutoff: None };
}

/// Values for the unknowns; those without one are symbols.
#[derive(Clone, Debug, Default)]
pub struct Point {
    pub v: Option<ExactMatrix>,
    pub x: Option<ExactMatrix>,
    pub r: Option<ExactMatrix>,
    pub rho: Option<Rational>,
}

impl Point {
    pub fn vector(&self, vector: Vector) -> Option<&ExactMatrix> {
        match vector {
            Vector::V => self.v.as_ref(),
            Vector::X => self.x.as_ref(),
            Vector::R => self.r.as_ref(),
            Vector::D => None,
        }
    }

    pub fn with(mut self, vector: Vector, value: ExactMatrix) -> Self {
        match vector {
            Vector::V => self.v = Some(value),
            Vector::X => self.x = Some(value),
            Vector::R => self.r = Some(value),
            Vector::D => unreachable!("d belongs to the problem"),
        }
        self
    }

    pub fn value_of(&self, symbol: Symbol) -> Option<Enclosure> {
        match symbol {
            Symbol::Rho => self.rho.clone(),
            Symbol::Entry(vector, k) => self.vector(vector).map(|entries| entries.entry(k.into(), 0)),
            _ => None,
        }
        .map(Enclosure::point)
    }
}

/// The permutation and the values of the variables, at one place in a claim.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub pi: Option<Vec<usize>>,
    pub locals: Vec<(usize, i64)>,
}

/// A case, and the named values computed for its permutation.
struct Env<'a> {
    case: &'a Case,
    memo: &'a RefCell<HashMap<usize, Arc<Value>>>,
}

pub struct Evaluator<'a> {
    pub session: &'a Session,
    pub bench: &'a Workbench<'a>,
    pub meter: &'a Meter,
    pub mode: Mode,
    pub point: Point,
    /// Where set, `Abar(t)` is a rounded matrix on one side of the true one.
    pub rounding: Option<Rounding>,
    pub opaques: Opaques,
    /// Keyed by the address of a node, so the nodes must outlive the evaluator.
    memo: Mutex<HashMap<usize, Arc<Value>>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(bench: &'a Workbench<'a>) -> Self {
        Self {
            session: bench.session,
            bench,
            meter: &bench.meter,
            mode: Mode::INSTANCE,
            point: Point::default(),
            rounding: None,
            opaques: Opaques::default(),
            memo: Mutex::default(),
        }
    }

    /// A fresh evaluator on the same meter.
    pub fn with(&self, mode: Mode, point: Point) -> Self {
        Self { mode, point, rounding: self.rounding, ..Self::new(self.bench) }
    }

    pub fn n(&self) -> usize {
        self.session.problem.n()
    }

    pub fn value(&self, node: &Node, case: &Case) -> Evaluated<Arc<Value>> {
        self.eval(node, &Env { case, memo: &RefCell::default() })
    }

    /// Two values that share what they can.
    pub fn values(&self, [first, second]: [&Node; 2], case: &Case) -> Evaluated<[Arc<Value>; 2]> {
        let env = Env { case, memo: &RefCell::default() };
        Ok([self.eval(first, &env)?, self.eval(second, &env)?])
    }

    /// Encloses an expression that is a number without unknowns.
    pub fn enclosure(&self, node: &Node, case: &Case) -> Evaluated<Enclosure> {
        Ok(self.constant(node, &Env { case, memo: &RefCell::default() })?.entry(0, 0))
    }

    /// The whole numbers from one expression to another.
    pub fn range(&self, first: &Node, last: &Node, case: &Case) -> Evaluated<std::ops::RangeInclusive<i64>> {
        let env = Env { case, memo: &RefCell::default() };
        let bounds = -1_000_000_000..=1_000_000_000;
        let range = self.whole(first, &env, "the start of a range", bounds.clone())?
            ..=self.whole(last, &env, "the end of a range", bounds)?;
        if range.end() - range.start() >= limits::RANGE {
            return invalid(last.span, format!("this range is longer than the limit of {}", limits::RANGE));
        }
        Ok(range)
    }

    fn eval(&self, node: &Node, env: &Env) -> Evaluated<Arc<Value>> {
        let key = std::ptr::from_ref(node) as usize;
        let in_loop = env.case.pi.is_some() || !env.case.locals.is_empty();
        if node.is_closed() && (node.named || in_loop) {
            let memo = || self.memo.lock().expect("no holder panics");
            if let Some(known) = memo().get(&key) {
                return Ok(known.clone());
            }
            let value = self.compute(node, &Env { case: &Case::default(), memo: &RefCell::default() })?;
            self.meter.keep(value.bytes())?;
            return Ok(memo().entry(key).or_insert(value).clone());
        }
        if !(node.named && node.locals.is_empty()) {
            return self.compute(node, env);
        }
        if let Some(known) = env.memo.borrow().get(&key) {
            return Ok(known.clone());
        }
        let value = self.compute(node, env)?;
        env.memo.borrow_mut().insert(key, value.clone());
        Ok(value)
    }

    fn compute(&self, node: &Node, env: &Env) -> Evaluated<Arc<Value>> {
        match self.operate(node, env) {
            Err(Stop::TooLong) => invalid(
                node.span,
                format!(
                    "this would be past the limit of {} bits for a number, or {} for a degree",
                    limits::NUMBER_BITS,
                    limits::DEGREE
                ),
            ),
            result => result.map(Arc::new),
        }
    }

    fn operate(&self, node: &Node, env: &Env) -> Evaluated<Value> {
        let arg = |place: usize| self.eval(&node.args[place], env);
        self.meter.charge((node.shape.0 * node.shape.1) as f64 * 1e-8)?;
        match &node.op {
            Op::Number(_) if node.shape != SCALAR => Ok(ExactMatrix::zeros(node.shape.0, node.shape.1).into()),
            Op::Number(number) => Ok(number.clone().into()),
            Op::Given(range) => self.opaques.number(range.clone(), None),
            Op::Local(variable) => {
                Ok(integer(env.case.locals.iter().rfind(|(local, _)| local == variable).expect("resolved in scope").1)
                    .into())
            }
            Op::Atom(atom) => self.atom(*atom, node.span, env.case),
            Op::Negate => self.negated(&*arg(0)?),
            Op::Transpose => Ok(arg(0)?.transpose()),
            Op::Binary(Binary::Add) => arg(0)?.plus(1, &*arg(1)?, self.meter),
            Op::Binary(Binary::Subtract) => arg(0)?.plus(-1, &*arg(1)?, self.meter),
            Op::Binary(Binary::Multiply) => self.times(&*arg(0)?, &*arg(1)?),
            Op::Binary(Binary::Divide) => self.times(&self.inverse_of(&node.args[1], env)?, &*arg(0)?),
            Op::Binary(Binary::Power) => self.raise(&node.args[0], &node.args[1], env),
            Op::Index => self.index(node, env),
            Op::Literal => {
                let entries: Vec<_> = (0..node.args.len()).map(arg).collect::<Evaluated<_>>()?;
                Ok(Value::assemble(node.shape, &entries.iter().map(Arc::as_ref).collect::<Vec<_>>()))
            }
            Op::Expectation => self.expectation(&node.args[0], env),
            Op::Call(function) => self.call(*function, node, env),
            Op::Fold { variable, product } => self.fold(node, *variable, *product, env),
        }
    }

    /// The argument of something that is not polynomial.
    fn constant(&self, node: &Node, env: &Env) -> Evaluated<Uncertain> {
        Ok(self.constant_and_value(node, env)?.0)
    }

    /// Both forms from one evaluation: a second would double the work at each level of nesting.
    fn constant_and_value(&self, node: &Node, env: &Env) -> Evaluated<(Uncertain, Arc<Value>)> {
        // A cut-off series can look constant when it is not, as ε² does below order 2.
        if self.is_cut_off(node) {
            return Err(Stop::NotPolynomial(node.span));
        }
        let value = self.eval(node, env)?;
        Ok((self.opaques.uncertain(&value).ok_or(Stop::NotPolynomial(node.span))?, value))
    }

    fn is_cut_off(&self, node: &Node) -> bool {
        self.mode.cutoff.is_some() && node.uses.any(Uses::DELTA | Uses::EPS | Uses::HESSIAN)
    }

    fn whole(&self, node: &Node, env: &Env, what: &str, allowed: std::ops::RangeInclusive<i64>) -> Evaluated<i64> {
        let value = self.constant(node, env)?.entry(0, 0);
        let whole = value
            .exact()
            .filter(|value| value.is_integer())
            .and_then(ToPrimitive::to_i64)
            .filter(|value| allowed.contains(value));
        let shown = || value.exact().map_or_else(|| value.to_string(), brief);
        whole.map_or_else(
            || {
                invalid(
                    node.span,
                    format!(
                        "{what} must be a whole number from {} to {}, but is {}",
                        allowed.start(),
                        allowed.end(),
                        shown()
                    ),
                )
            },
            Ok,
        )
    }

    /// An index from 1 to `length`, counted from zero.
    fn position(&self, node: &Node, env: &Env, length: usize) -> Evaluated<usize> {
        Ok(self.whole(node, env, "an index", 1..=length as i64)? as usize - 1)
    }

    fn index(&self, node: &Node, env: &Env) -> Evaluated<Value> {
        let (rows, columns) = node.args[0].shape;
        let (i, j) = match &node.args[1..] {
            [i, j] => (self.position(i, env, rows)?, self.position(j, env, columns)?),
            _ if columns == 1 => (self.position(&node.args[1], env, rows)?, 0),
            _ => (0, self.position(&node.args[1], env, columns)?),
        };
        let entry = self.eval(&node.args[0], env)?.entry(i, j);
        self.meter.charge(crate::arith::effort::gcd(entry.bits(), entry.bits()))?;
        Ok(entry.tidied())
    }

    fn fold(&self, node: &Node, variable: usize, product: bool, env: &Env) -> Evaluated<Value> {
        let (rows, columns) = node.shape;
        let mut total =
            Value::from(if product { ExactMatrix::identity(rows) } else { ExactMatrix::zeros(rows, columns) });
        let mut case = env.case.clone();
        for k in self.range(&node.args[0], &node.args[1], env.case)? {
            case.locals.push((variable, k));
            let term = self.eval(&node.args[2], &Env { case: &case, memo: env.memo })?;
            case.locals.pop();
            total = if product { self.times(&total, &term)? } else { total.plus(1, &term, self.meter)? };
        }
        Ok(total)
    }
}
