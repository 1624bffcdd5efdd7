//! Evaluates checked expressions exactly, with unknowns as symbols.

pub mod affine;
mod algebra;
mod atoms;
mod average;
mod costs;
pub mod defined;
mod factor;
mod functions;
mod irrational;
mod limit;
pub mod meter;
mod numbers;
pub mod orders;
mod parts;
mod quotient;
mod spectra;
mod steps;
pub mod symbol;
pub mod symmetry;
#[cfg(test)]
mod tests;
mod ties;
pub mod value;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

pub use irrational::{Assignment, Irrationals};
use meter::Meter;
use symbol::Symbol;
use value::Value;

use super::reason::Reason;
use super::session::{Averages, Session};
use super::workbench::{Precision, SparedWork, Workbench};
use crate::arith::poly::Cutoff;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer};
use crate::engine::{Halt, OutOfReach};
use crate::error::Error;
use crate::language::builtins::Vector;
use crate::language::mistake::{Limit, LocatedMistake, Mistake, fault};
use crate::language::syntax::{Binary, Span};
use crate::language::tree::{Link, Node, NodeId, Op, Remainder};
use crate::language::uses::{ParameterSet, Uses};
use crate::model::Instance;
use crate::sync::lock;

/// Why an evaluation has no value.
#[derive(Clone, Debug)]
pub enum Stop {
    /// There is none: a division by zero, say.
    Undefined(LocatedMistake),
    /// A symbol is used in a way that is not polynomial.
    NotPolynomial(Span),
    /// A number would be past the limit on length; becomes `Undefined` once its place is known.
    TooLong,
    /// There may be one, which is out of reach.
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

pub fn undefined<T>(span: Span, mistake: Mistake) -> Evaluated<T> {
    fault(span, mistake).map_err(Stop::Undefined)
}

/// Which parameters are symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    pub symbolic: ParameterSet,
    /// Those of them in which values are cut-off series.
    pub series: Option<Remainder>,
}

impl Mode {
    pub const INSTANCE: Self = Self { symbolic: ParameterSet::NONE, series: None };

    pub fn cutoff(self) -> Cutoff {
        self.series.map(|remainder| remainder.order)
    }

    /// Whether something depends on a parameter that is a symbol.
    pub fn varies(self, uses: Uses) -> bool {
        uses.parameters.meets(self.symbolic)
    }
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
        }
    }

    pub fn with(mut self, vector: Vector, value: ExactMatrix) -> Self {
        match vector {
            Vector::V => self.v = Some(value),
            Vector::X => self.x = Some(value),
            Vector::R => self.r = Some(value),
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
    memo: &'a RefCell<HashMap<NodeId, Arc<Value>>>,
}

pub struct Evaluator<'a> {
    pub session: &'a Session,
    pub bench: &'a Workbench<'a>,
    pub meter: &'a Meter,
    pub mode: Mode,
    pub point: Point,
    /// Anything but the default is sound only under the conditions of `instance::precision`.
    precision: Precision,
    /// Where set, `norm(v)` stays a symbol even though v has a value.
    keeps_norm: bool,
    pub irrationals: Irrationals,
    known_numbers: ties::KnownNumbers,
    /// Where set, parameters may be divided by.
    definitions: Option<defined::DefinedSymbols>,
    /// Where set, a vector parameter that is a symbol has the first entry 0 and the last entry 1.
    is_on_face: bool,
    /// The values that are the same in every case.
    memo: Mutex<HashMap<NodeId, Arc<Value>>>,
    /// By an iteration's name; `None` where its steps are not rational.
    engines: Mutex<HashMap<String, Option<Arc<Averages>>>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(bench: &'a Workbench<'a>) -> Self {
        Self {
            session: bench.session,
            bench,
            meter: &bench.meter,
            mode: Mode::INSTANCE,
            point: Point::default(),
            precision: Precision::default(),
            keeps_norm: false,
            irrationals: Irrationals::default(),
            known_numbers: ties::KnownNumbers::default(),
            definitions: None,
            is_on_face: false,

            memo: Mutex::default(),
            engines: Mutex::default(),
        }
    }

    /// A fresh evaluator on the same meter.
    pub fn with(&self, mode: Mode, point: Point) -> Self {
        Self { mode, point, precision: self.precision.clone(), ..Self::new(self.bench) }
    }

    pub fn in_mode(&self, mode: Mode) -> Self {
        self.with(mode, self.point.clone())
    }

    /// The free parameters are symbols, and may be divided by.
    pub fn over_region(&self, free: ParameterSet, is_on_face: bool) -> Self {
        let in_symbols = self.with(Mode { symbolic: free, series: None }, Point::default());
        Self { definitions: Some(defined::DefinedSymbols::default()), is_on_face, ..in_symbols }
    }

    pub(super) fn at_precision(&self, precision: Precision) -> Self {
        Self { precision, ..self.with(self.mode, self.point.clone()) }
    }

    /// Set where enclosures may be used.
    pub fn enclosing(&self) -> Option<&SparedWork> {
        self.precision.enclosing.as_deref()
    }

    /// For Σ v_k B_k + ‖v‖·V, it gives ‖v‖·V.
    pub fn without_entries_of_v(&self) -> Self {
        let point = self.point.clone().with(Vector::V, ExactMatrix::zeros(self.n(), 1));
        Self { keeps_norm: true, ..self.with(self.mode, point) }
    }

    pub fn instance(&self) -> &'a Instance {
        &self.session.instance
    }

    pub fn n(&self) -> usize {
        self.instance().n()
    }

    /// The number of things that P permutes.
    pub fn count(&self) -> usize {
        self.instance().iteration.count()
    }

    pub fn value(&self, node: &Node, case: &Case) -> Evaluated<Arc<Value>> {
        self.eval(node, &Env { case, memo: &RefCell::default() })
    }

    /// Two values that share what they can.
    pub fn values(&self, [first, second]: [&Node; 2], case: &Case) -> Evaluated<[Arc<Value>; 2]> {
        let env = Env { case, memo: &RefCell::default() };
        Ok([self.eval(first, &env)?, self.eval(second, &env)?])
    }

    /// right − left.
    pub fn slack(&self, link: &Link, case: &Case) -> Evaluated<Value> {
        let [left, right] = self.values([&link.left, &link.right], case)?;
        right.plus(-1, &left, self.meter)
    }

    fn eval(&self, node: &Node, env: &Env) -> Evaluated<Arc<Value>> {
        let in_loop = env.case.pi.is_some() || !env.case.locals.is_empty();
        if node.is_closed() && (node.named || in_loop) {
            if let Some(known) = lock(&self.memo).get(&node.id) {
                return Ok(known.clone());
            }
            let value = self.compute(node, &Env { case: &Case::default(), memo: &RefCell::default() })?;
            self.meter.keep(value.bytes())?;
            return Ok(lock(&self.memo).entry(node.id).or_insert(value).clone());
        }
        if !(node.named && node.locals.is_empty()) {
            return self.compute(node, env);
        }
        if let Some(known) = env.memo.borrow().get(&node.id) {
            return Ok(known.clone());
        }
        let value = self.compute(node, env)?;
        env.memo.borrow_mut().insert(node.id, value.clone());
        Ok(value)
    }

    fn compute(&self, node: &Node, env: &Env) -> Evaluated<Arc<Value>> {
        match self.operate(node, env) {
            Err(Stop::TooLong) => undefined(node.span, Mistake::PastLimit(Limit::Length)),
            result => result.map(Arc::new),
        }
    }

    fn operate(&self, node: &Node, env: &Env) -> Evaluated<Value> {
        let (arg, (rows, columns)) = (|place: usize| self.eval(&node.args[place], env), node.shape);
        self.meter.charge((rows * columns) as f64 * 1e-8)?;
        match &node.op {
            Op::Number(number) => {
                let numerators = nalgebra::DMatrix::from_element(rows, columns, number.numer().clone());
                Ok(ExactMatrix::new(numerators, number.denom().clone()).into())
            }
            Op::Eye => Ok(ExactMatrix::from_integers(rows, columns, |i, j| i == j).into()),
            Op::Given(range) => self.irrationals.number(range.clone(), None, ties::Recipe::Unknown),
            Op::Loaded(matrix) => Ok(matrix.as_ref().clone().into()),
            Op::Local(variable) => {
                let (_, value) =
                    env.case.locals.iter().rfind(|(local, _)| local == variable).expect("resolved in scope");
                Ok(integer(*value).into())
            }
            Op::Atom(atom) => self.atom(*atom, env.case),
            Op::Parameter(place) => Ok(self.parameter(*place)),
            Op::Problem if !self.mode.varies(node.uses) => Ok(self.instance().problem.hessian.matrix().clone().into()),
            Op::Problem if node.args.is_empty() => Err(Stop::NotPolynomial(node.span)),
            Op::Problem => arg(0).map(Arc::unwrap_or_clone),
            Op::Iterated(quantity, iterand) => self.iterated(*quantity, iterand, node, env),
            Op::Negate => self.negated(&*arg(0)?),
            Op::Transpose => Ok(arg(0)?.transpose()),
            Op::Binary(Binary::Add) => arg(0)?.plus(1, &*arg(1)?, self.meter),
            Op::Binary(Binary::Subtract) => arg(0)?.plus(-1, &*arg(1)?, self.meter),
            Op::Binary(Binary::Multiply) => self.times(&*arg(0)?, &*arg(1)?),
            Op::Binary(Binary::Divide) => self.quotient([&node.args[0], &node.args[1]], env),
            Op::Binary(Binary::Power) => self.raise(&node.args[0], &node.args[1], env),
            Op::Part => self.part(node, env),
            Op::Blocks(corners) => {
                let blocks: Vec<_> = (0..node.args.len()).map(arg).collect::<Evaluated<_>>()?;
                self.assemble(node.shape, corners, &blocks)
            }
            Op::Expectation => self.expectation(&node.args[0], env),
            Op::Extreme { greatest } => self.over_permutations(&node.args[0], *greatest, env),
            Op::Call(function) => self.call(*function, node, env),
            Op::Fold { variable, product } => self.fold(node, *variable, *product, env),
        }
    }
}
