//! From an expression to its sum. The expression was resolved at one n, so nothing is taken from it
//! that could be otherwise at another: of a shape, only whether it is 1.

use std::collections::HashMap;

use num_traits::ToPrimitive;

use super::bounds::Site;
use super::indices::Local;
use super::kinds::{IndexKind, LABELS, Readings};
use super::links::Tail;
use super::quotients::Quotients;
use super::sum::Sum;
use super::term::{Term, Weight};
use super::{Calculus, Outside};
use crate::arith::Rational;
use crate::arith::in_n::InN;
use crate::language::builtins::{Atom, Function, Vector};
use crate::language::syntax::Binary;
use crate::language::tree::{Iterand, Node, NodeId, Op, Quantity};
use crate::language::uses::{ParameterSet, Uses};
use crate::limits;
use crate::model::Instance;
use crate::model::Order;
use crate::model::parameter::Formula;
use crate::prove::eval::symbol::{Monomial, Symbol};
use crate::prove::eval::{Evaluated, Stop};
use crate::prove::reason::Reason;
use crate::settings::Settings;

/// What the names of an expression are taken to be.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    /// Those that keep their value. The others are symbols.
    pub fixed: ParameterSet,
    /// Those in which there is a series.
    pub small: ParameterSet,
    /// A is any symmetric matrix.
    pub is_general: bool,
    /// Whether quotients, roots, rho, r1 and the tail of an epoch are allowed, which only an inequality can do with.
    pub is_inequality: bool,
}

pub struct Translator<'a> {
    pub calculus: &'a Calculus<'a>,
    pub reading: Reading<'a>,
    pub quotients: Quotients,
    pub tails: Vec<Tail>,
    pub(super) locals: Vec<(usize, Local)>,
    memo: HashMap<NodeId, Sum>,
}

pub fn outside<T>(node: &Node) -> Evaluated<T> {
    Err(Stop::NotPolynomial(node.span))
}

pub fn mixed_kinds<T>() -> Evaluated<T> {
    Err(Stop::Unable(Reason::other(Outside::MixedKinds)))
}

impl<'a> Translator<'a> {
    pub fn new(calculus: &'a Calculus<'a>, reading: Reading<'a>) -> Self {
        let (quotients, tails, locals, memo) = Default::default();
        Self { calculus, reading, quotients, tails, locals, memo }
    }

    pub fn sum(&mut self, node: &Node) -> Evaluated<Sum> {
        if let Some(known) = self.memo.get(&node.id) {
            self.calculus.meter.charge(known.terms.len() as f64 * 5e-7)?;
            return Ok(known.clone());
        }
        self.calculus.meter.charge(1e-6)?;
        let sum = self.operate(node)?;
        // Within a range that is empty, anything at all is found to be zero.
        if node.named && self.locals.is_empty() {
            self.memo.insert(node.id, sum.clone());
        }
        Ok(sum)
    }

    fn operate(&mut self, node: &Node) -> Evaluated<Sum> {
        let (calculus, shape) = (self.calculus, [node.shape.0 > 1, node.shape.1 > 1]);
        match &node.op {
            Op::Number(_) | Op::Eye if node.uses.any(Uses::SIZED) => outside(node),
            Op::Number(number) => calculus.times(&InN::from(number).into(), &calculus.ones(shape)?),
            Op::Eye => match shape {
                [true, true] => calculus.identity(),
                [false, false] => Ok(InN::whole(1).into()),
                _ => outside(node),
            },
            Op::Atom(atom) => self.atom(*atom, node),
            Op::Parameter(place) => self.parameter(*place),
            Op::Problem if self.reading.is_general => {
                calculus.atom([0, 1].map(|k| Some(Site::summed(k))), Some(Weight::Entry), Readings::LABELS)
            }
            Op::Problem if !node.args.is_empty() => self.sum(&node.args[0]),
            Op::Local(variable) => {
                self.local(*variable).constant().map_or_else(|| outside(node), |value| Ok(InN::whole(value).into()))
            }
            Op::Iterated(quantity, iterand) => self.iterated(*quantity, iterand, node),
            Op::Negate => Ok(self.sum(&node.args[0])?.negated()),
            Op::Transpose => Ok(self.sum(&node.args[0])?.transposed()),
            Op::Binary(Binary::Add) => calculus.plus(&self.sum(&node.args[0])?, &self.sum(&node.args[1])?),
            Op::Binary(Binary::Subtract) => calculus.minus(&self.sum(&node.args[0])?, &self.sum(&node.args[1])?),
            Op::Binary(Binary::Multiply) => calculus.times(&self.sum(&node.args[0])?, &self.sum(&node.args[1])?),
            Op::Binary(Binary::Divide) => {
                // Where both parts are out of reach, the numerator is the one to name.
                let (inverse, numerator) = (self.inverse(&node.args[1], node), self.sum(&node.args[0])?);
                calculus.times(&inverse?, &numerator)
            }
            Op::Binary(Binary::Power) => self.power(node),
            Op::Expectation => {
                let body = self.sum(&node.args[0])?;
                match body.readings.each().next() {
                    _ if !node.args[0].uses.any(Uses::PERMUTATION) => Ok(body),
                    // What was cut off an epoch depends on the order.
                    _ if body.has_tail() => outside(node),
                    Some(reading) => calculus.mean(&body, reading),
                    None => mixed_kinds(),
                }
            }
            Op::Part => self.entry(node),
            Op::Fold { variable, product } => self.fold(node, *variable, *product),
            Op::Call(function) => self.call(*function, node),
            Op::Given(number) => number.exact().map_or_else(|| outside(node), |number| Ok(InN::from(number).into())),
            Op::Problem | Op::Loaded(_) | Op::Blocks(_) | Op::Extreme { .. } => outside(node),
        }
    }

    fn atom(&self, atom: Atom, node: &Node) -> Evaluated<Sum> {
        let calculus = self.calculus;
        match atom {
            Atom::N | Atom::Count => Ok(calculus.n().into()),
            Atom::Epochs => Ok(InN::whole(self.reading.settings.epochs as i64).into()),
            Atom::Pi => outside(node),
            Atom::Vector(Vector::R) | Atom::Rho if !self.reading.is_inequality => outside(node),
            Atom::Rho => Ok(calculus.symbol(Symbol::Rho)),
            Atom::Vector(vector) => self.weighted(Weight::Unknown(vector)),
            Atom::One => calculus.ones([true, false]),
            Atom::I => calculus.identity(),
            Atom::J => calculus.ones([true; 2]),
            Atom::F => calculus.shift(1),
            Atom::E => calculus.below(),
            Atom::P => Ok(calculus.identity()?.read_as(Readings::only(IndexKind::Label, IndexKind::Position))),
        }
    }

    fn weighted(&self, weight: Weight) -> Evaluated<Sum> {
        self.calculus.atom([Some(Site::summed(0)), None], Some(weight), Readings::of_column(IndexKind::Label))
    }

    pub(super) fn parameter(&self, place: usize) -> Evaluated<Sum> {
        let parameter = &self.reading.instance.parameters[place];
        let symbol = match place as u8 {
            id if parameter.is_vector() => return self.weighted(Weight::Parameter(id)),
            id if self.reading.small.has(place) => Symbol::Small(id),
            id => match parameter.formula.in_n.as_ref().filter(|_| self.reading.fixed.has(place)) {
                Some(value) => return Ok(self.calculus.number(value)?.into()),
                None => Symbol::Parameter(id),
            },
        };
        let mut sum = Sum::zero([false; 2]);
        let term = Term { monomial: Monomial::of(symbol), ..Term::default() };
        self.calculus.add_term(&mut sum, &term, &InN::whole(1))?;
        Ok(sum)
    }

    /// `whole` is what takes the inverse. That is blamed where there is none, since the part itself is fine.
    fn inverse(&mut self, node: &Node, whole: &Node) -> Evaluated<Sum> {
        let x = self.sum(node)?;
        match self.calculus.inverse(&x)? {
            None if self.reading.is_inequality => self.defined_inverse(&x)?,
            inverse => inverse,
        }
        .map_or_else(|| outside(whole), Ok)
    }

    /// A whole number that is the same at every n.
    pub(super) fn whole(&mut self, node: &Node) -> Evaluated<i64> {
        let value = self.exact_number(node)?.constant().filter(Rational::is_integer).and_then(|value| value.to_i64());
        value.filter(|value| value.unsigned_abs() <= limits::RANGE as u64).map_or_else(|| outside(node), Ok)
    }

    /// A number in n alone, of which nothing is cut off.
    pub(super) fn exact_number(&mut self, node: &Node) -> Evaluated<InN> {
        let sum = self.sum(node)?;
        let is_exact = !node.uses.parameters.meets(self.reading.small) && !sum.readings.is_empty();
        sum.in_n().filter(|_| is_exact).map_or_else(|| outside(node), Ok)
    }

    fn power(&mut self, node: &Node) -> Evaluated<Sum> {
        let (base, twice) = (&node.args[0], self.exact_number(&node.args[1])?.scaled(2).constant());
        if let Some(twice) = twice.filter(Rational::is_integer).and_then(|twice| twice.to_i8()).filter(|k| k % 2 != 0) {
            let (n, root) = (self.calculus.n(), self.root(base)?);
            let factor = if twice > 0 { n } else { n.reciprocal().expect("n is not zero") };
            let whole = (0..twice.div_euclid(2).unsigned_abs()).fold(InN::whole(1), |power, _| power.times(&factor));
            return self.calculus.times(&whole.into(), &root);
        }
        let exponent = self.whole(&node.args[1])?;
        let (factor, count) = match base.op {
            _ if exponent.unsigned_abs() > limits::POWER.into() => return outside(node),
            Op::Call(Function::Norm) if exponent > 0 && exponent % 2 == 0 && base.args[0].shape.1 == 1 => {
                let column = self.sum(&base.args[0])?;
                (self.calculus.times(&column.transposed(), &column)?, exponent / 2)
            }
            _ if exponent.is_negative() => (self.inverse(base, node)?, -exponent),
            _ => (self.sum(base)?, exponent),
        };
        let start = if factor.is_number() { InN::whole(1).into() } else { self.calculus.identity()? };
        (0..count).try_fold(start, |power, _| self.calculus.times(&power, &factor))
    }

    /// The square root of n, and of nothing else.
    fn root(&mut self, node: &Node) -> Evaluated<Sum> {
        let is_size = self.reading.is_inequality && self.exact_number(node)? == InN::n();
        if is_size { Ok(self.calculus.symbol(Symbol::Root)) } else { outside(node) }
    }

    fn call(&mut self, function: Function, node: &Node) -> Evaluated<Sum> {
        let (calculus, arg) = (self.calculus, &*node.args[0]);
        match function {
            Function::Unit => return self.unit(arg),
            Function::Inv => return self.inverse(arg, node),
            Function::Sqrt => return self.root(arg),
            Function::Norm if self.reading.is_inequality && matches!(arg.op, Op::Atom(Atom::Vector(Vector::V))) => {
                return Ok(calculus.symbol(Symbol::Norm(Vector::V)));
            }
            Function::Diag | Function::Trace | Function::Tril | Function::Triu | Function::Norm => {}
            _ => return outside(node),
        }
        let x = self.sum(arg)?;
        let on_diagonal = |x: &Sum| calculus.entries_with(x, |row, column| row.equals(column).into());
        let diagonal = |x: &Sum| {
            let column = Sum::zero([true, false]).read_as(x.readings.of_diagonal());
            calculus.mapped(&on_diagonal(x)?, column, |term| Term { ends: [term.ends[0], None], ..term })
        };
        match (function, x.shape) {
            (Function::Norm, _) => self.norm_of_partial_isometry(&x, node),
            (_, [false, false]) => Ok(x),
            (Function::Diag, [true, true]) => diagonal(&x),
            (Function::Diag, [is_column, _]) => calculus.diagonal_matrix(&if is_column { x } else { x.transposed() }),
            (Function::Trace, _) => calculus.times(&calculus.ones([false, true])?, &diagonal(&x)?),
            _ => {
                let x = if function == Function::Tril { x } else { x.transposed() };
                let lower = calculus.plus(
                    &calculus.entries_with(&x, |row, column| vec![row.at_least(column.plus(1))])?,
                    &on_diagonal(&x)?,
                )?;
                let lower = lower.read_as(x.readings.and(Readings::POSITIONS));
                Ok(if function == Function::Tril { lower } else { lower.transposed() })
            }
        }
    }

    /// The norm is 1 where XᵀX is a projection, and is not zero.
    fn norm_of_partial_isometry(&self, x: &Sum, node: &Node) -> Evaluated<Sum> {
        let calculus = self.calculus;
        let gram = calculus.times(&x.transposed(), x)?;
        let is_plain = node.locals.is_empty()
            && self.locals.is_empty()
            && node.uses.parameters.is_empty()
            && !node.uses.any(Uses::UNKNOWNS | Uses::HESSIAN)
            && !gram.readings.is_empty();
        if is_plain
            && calculus.is_zero(&calculus.minus(&calculus.times(&gram, &gram)?, &gram)?)?
            && let Some(rank) = calculus.nonzero_part(&gram)?
        {
            calculus.reciprocal(&rank)?;
            return Ok(InN::whole(1).into());
        }
        outside(node)
    }

    fn iterated(&mut self, quantity: Quantity, iterand: &Iterand, node: &Node) -> Evaluated<Sum> {
        let calculus = self.calculus;
        let instance = self.reading.instance;
        let is_line_search = iterand.written.is_none()
            && instance.iteration.rule.is_exact_line_search()
            && instance.relaxation.as_ref().is_none_or(Formula::is_constant);
        if !is_line_search {
            return outside(node);
        }
        let a = self.sum(&iterand.problem)?;
        let found = match quantity {
            Quantity::Step if self.reading.is_inequality => {
                let unit = self.unit(&node.args[0])?;
                self.step(&a, &unit)?
            }
            Quantity::Epoch => self.epoch(&a)?,
            Quantity::PermutedEpoch => self.epoch(&a)?.map(|epoch| epoch.read_as(Readings::POSITIONS)),
            Quantity::MeanEpoch(Order::Rpcd) => {
                calculus.epoch(&a)?.map(|epoch| calculus.mean(&epoch, LABELS)).transpose()?
            }
            Quantity::Mean(Order::Rpcd) if !node.args[0].uses.any(Uses::PERMUTATION) => {
                let x = self.sum(&node.args[0])?;
                self.after_epoch(&a, &x)?
            }
            Quantity::Abar(Order::Rpcd) => {
                let epochs = self.whole(&node.args[0])?;
                let mut x = Some(a.clone()).filter(|_| (0..=limits::EPOCHS as i64).contains(&epochs));
                for _ in 0..epochs {
                    x = x.map(|x| self.after_epoch(&a, &x)).transpose()?.flatten();
                }
                x
            }
            _ => None,
        };
        found.map_or_else(|| outside(node), Ok)
    }

    /// T: exactly or as a series where that is possible, and otherwise with a tail.
    fn epoch(&mut self, a: &Sum) -> Evaluated<Option<Sum>> {
        match self.calculus.epoch(a)? {
            None if self.reading.is_inequality => self.cut_epoch(a),
            epoch => Ok(epoch),
        }
    }

    /// M(X), likewise.
    fn after_epoch(&mut self, a: &Sum, x: &Sum) -> Evaluated<Option<Sum>> {
        let calculus = self.calculus;
        if !x.readings.has(IndexKind::Label, IndexKind::Label) {
            return mixed_kinds();
        }
        match calculus.epoch(a)? {
            Some(epoch) => calculus.mean(&calculus.product(&[&epoch.transposed(), x, &epoch])?, LABELS).map(Some),
            None if self.reading.is_inequality => self.cut_mean(a, x),
            None => Ok(None),
        }
    }
}
