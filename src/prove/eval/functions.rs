//! The built-in functions.

use super::defined::Spectral;
use super::ties::Recipe;
use crate::language::uses::Uses;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::irrational::Identity;
use super::symbol::Symbol;
use super::value::Value;
use super::{Env, Evaluated, Evaluator, Stop, undefined};
use crate::arith::effort::{gcd, multiplication};
use crate::arith::radical::{split_root, whole_root};
use crate::arith::rational::size;
use crate::arith::{Enclosure, ExactMatrix, Rational, fraction, integer, transcendental};
use crate::language::builtins::{Atom, Function, Vector};
use crate::language::mistake::{Limit, Mistake};
use crate::language::tree::{Node, Op, SCALAR};
use crate::limits;
use crate::prove::reason::{Operation, Reason};

/// For the series behind `log` and `exp`.
const SERIES_SECONDS: f64 = 5e-3;

impl Evaluator<'_> {
    pub(super) fn call(&self, function: Function, node: &Node, env: &Env) -> Evaluated<Value> {
        let (n, arg) = (self.n(), &*node.args[0]);
        if let Some(symbol) = self.eigenvalue_over_region(function, arg, env)? {
            return Ok(symbol);
        }
        match function {
            Function::Unit => Ok(ExactMatrix::unit(n, self.position(arg, env, n)?).into()),
            Function::Pi => Ok(integer(env.case.permutation()[self.position(arg, env, self.count())?] + 1).into()),
            Function::Inv => self.inverse_of(arg, env),
            Function::Tril => Ok(self.eval(arg, env)?.rearranged(node.shape, |i, j| (i >= j).then_some((i, j)))),
            Function::Triu => Ok(self.eval(arg, env)?.rearranged(node.shape, |i, j| (i <= j).then_some((i, j)))),
            Function::Diag => Ok(self.eval(arg, env)?.rearranged(node.shape, |i, j| match arg.shape {
                (_, 1) => (i == j).then_some((i, 0)),
                (1, _) => (i == j).then_some((0, i)),
                _ => Some((i, i)),
            })),
            Function::Trace => self.trace(&*self.eval(arg, env)?),
            Function::Det => self.determinant(&*self.eval(arg, env)?),
            Function::Kron => self.kronecker(&*self.eval(arg, env)?, &*self.eval(&node.args[1], env)?),
            Function::Min | Function::Max => {
                let mut candidates = Vec::new();
                for arg in &node.args {
                    let value = self.eval(arg, env)?;
                    candidates
                        .extend(itertools::iproduct!(0..arg.shape.0, 0..arg.shape.1).map(|(i, j)| value.entry(i, j)));
                }
                self.extreme(candidates, function == Function::Max, node)
            }
            Function::Abs => self.absolute(arg, env),
            Function::Sqrt => self.square_root(arg, env),
            Function::Log => self.logarithm(arg, env),
            Function::Exp => self.exponential(arg, env),
            Function::Norm => self.norm(arg, env),
            Function::LambdaMin | Function::LambdaMax => {
                self.extreme_eigenvalue(arg, function == Function::LambdaMax, env)
            }
            Function::SpectralRadius => self.spectral_radius(arg, env),
        }
    }

    fn logarithm(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        let value = self.number(arg, env)?;
        self.charge_series(&value)?;
        match transcendental::log(&value) {
            Some(log) => self.irrationals.number(log, None, Recipe::Unknown),
            None if value.upper.is_positive() => Err(Stop::Unable(Reason::Loose(Operation::Logarithm))),
            None => undefined(arg.span, Mistake::NonPositiveLog(Box::new(value))),
        }
    }

    fn exponential(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        let value = self.number(arg, env)?;
        self.charge_series(&value)?;
        if value.abs().upper > integer(limits::POWER) {
            return undefined(arg.span, Mistake::PastLimit(Limit::Exponential));
        }
        self.irrationals.number(transcendental::exp(&value), None, Recipe::Unknown)
    }

    fn charge_series(&self, value: &Enclosure) -> Evaluated<()> {
        let bits = size(&value.lower).max(size(&value.upper)) as f64;
        self.meter.charge(SERIES_SECONDS + 400.0 * gcd(bits, bits))
    }

    /// The greatest or least of some numbers: that very number where the enclosures single it out.
    pub(super) fn extreme(&self, candidates: Vec<Value>, greatest: bool, node: &Node) -> Evaluated<Value> {
        if self.is_cut_off(node) {
            return Err(Stop::NotPolynomial(node.span));
        }
        if candidates.iter().any(|candidate| self.varies_over_region(candidate)) && !node.uses.any(Uses::UNKNOWNS) {
            return self.spectral_symbol(Spectral::EigenvalueOf(candidates), node.span);
        }
        let signed = |value: &Value| {
            let range = self.enclosed(value)?.ok_or(Stop::NotPolynomial(node.span))?.entry(0, 0);
            self.meter.charge_reductions(4.0, value.bits())?;
            Ok(if greatest { range } else { -&range })
        };
        let ranges: Vec<Enclosure> = candidates.iter().map(signed).collect::<Evaluated<_>>()?;
        let best = (0..ranges.len()).max_by_key(|&place| &ranges[place].lower).expect("at least one argument");
        if ranges.iter().enumerate().all(|(place, range)| place == best || range.upper <= ranges[best].lower) {
            return Ok(candidates[best].clone());
        }
        let hull = ranges.iter().fold(ranges[best].clone(), |hull, range| hull.max(range));
        let near = candidates.into_iter().zip(&ranges).filter(|(_, range)| range.upper >= hull.lower);
        let recipe = Recipe::Extreme { candidates: near.map(|(value, _)| Recipe::Number(value)).collect(), greatest };
        self.irrationals.number(if greatest { hull } else { -&hull }, None, recipe)
    }

    fn absolute(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        let value = self.eval(arg, env)?;
        if self.is_cut_off(arg) {
            return Err(Stop::NotPolynomial(arg.span));
        }
        if self.enclosed(&value)?.is_none() {
            return self.norm_of(&value, arg);
        }
        self.extreme(vec![self.negated(&value)?, value.as_ref().clone()], true, arg)
    }

    pub(super) fn square_root(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        let (range, square) = self.constant(arg, env)?;
        let value = range.entry(0, 0);
        if value.upper.is_negative() {
            return undefined(arg.span, Mistake::NegativeRoot(Box::new(value)));
        }
        if value.lower.is_negative() {
            return Err(Stop::Unable(Reason::Loose(Operation::Root)));
        }
        self.root_of(&value, Recipe::Number(square.as_ref().clone()))
    }

    fn root_of(&self, square: &Enclosure, recipe: Recipe) -> Evaluated<Value> {
        let bits = size(&square.upper) as f64 + 400.0;
        self.meter.charge(200.0 * multiplication(bits, bits) + 8.0 * gcd(bits, bits))?;
        let Some(square) = square.exact().filter(|square| square.is_positive()) else {
            return self.irrationals.number(square.root(2), None, Recipe::SquareRoot(recipe.into()));
        };
        // Taking out a small prime costs a pass over the number, at worst once for each of its bits.
        self.meter.charge((600.0 + bits) * 4.0 * multiplication(bits, 64.0))?;
        let (outside, radicands) = split_root(square);
        let mut root = Value::from(outside);
        for radicand in radicands {
            root = self.times(&root, &self.whole_root(radicand)?)?;
        }
        Ok(root)
    }

    /// The root of a whole number, as a multiple of one that the claim has already where that can be.
    fn whole_root(&self, radicand: BigInt) -> Evaluated<Value> {
        let root = |radicand: BigInt| {
            let square = integer(radicand);
            let recipe = Recipe::SquareRoot(Recipe::Number(square.clone().into()).into());
            self.irrationals.number(Enclosure::point(square.clone()).root(2), Some(Identity::Root(square)), recipe)
        };
        for known in self.irrationals.radicands() {
            let product = &known * &radicand;
            self.meter.charge(20.0 * multiplication(product.bits() as f64, product.bits() as f64))?;
            // √a = √(ab)/b · √b.
            if let Some(whole) = whole_root(&product) {
                return self.times(&fraction(whole, known.clone()).into(), &root(known)?);
            }
        }
        root(radicand)
    }

    /// The 2-norm.
    fn norm(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        if let Op::Atom(Atom::Vector(vector @ (Vector::V | Vector::X))) = arg.op
            && (self.point.vector(vector).is_none() || self.keeps_norm)
        {
            return Ok(Symbol::Norm(vector).into());
        }
        if self.is_cut_off(arg) {
            return Err(Stop::NotPolynomial(arg.span));
        }
        self.norm_of(&*self.eval(arg, env)?, arg)
    }

    fn norm_of(&self, value: &Value, arg: &Node) -> Evaluated<Value> {
        let gram = if arg.shape.0 < arg.shape.1 {
            self.times(value, &value.transpose())?
        } else {
            self.times(&value.transpose(), value)?
        };
        match self.enclosed(&gram)? {
            Some(enclosed) => {
                let square = self.eigenvalue(&enclosed, true)?.max(&Enclosure::point(Rational::zero()));
                self.root_of(&square, Recipe::eigenvalue(&gram, true))
            }
            None if gram.shape() == SCALAR && !self.mode.varies(arg.uses) => self.irrationals.norm(gram),
            None => Err(Stop::NotPolynomial(arg.span)),
        }
    }
}
