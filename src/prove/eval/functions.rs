//! The built-in functions.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::opaque::Identity;
use super::value::Value;
use super::{Env, Evaluated, Evaluator, Stop, invalid};
use crate::arith::effort::multiplication;
use crate::arith::pencil::least_eigenvalue;
use crate::arith::poly::{Symbol, Vector};
use crate::arith::radical::{split_root, whole_root};
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational, fraction, integer, transcendental};
use crate::language::builtins::{Atom, Function};
use crate::language::tree::{Node, Op, SCALAR};
use crate::prove::reason::{Operation, Reason};

impl Evaluator<'_> {
    pub(super) fn call(&self, function: Function, node: &Node, env: &Env) -> Evaluated<Value> {
        let (n, arg) = (self.n(), &*node.args[0]);
        match function {
            Function::Unit => Ok(ExactMatrix::unit(n, self.position(arg, env, n)?).into()),
            Function::Step => self.step_matrix(self.position(arg, env, n)?, node.span),
            Function::Pi => {
                Ok(integer(env.case.pi.as_ref().expect("a case for each permutation")[self.position(arg, env, n)?] + 1)
                    .into())
            }
            Function::M => self.epoch_operator(arg, env),
            Function::Abar => {
                self.abar(self.whole(arg, env, "an epoch", 0..=crate::limits::EPOCHS as i64)? as usize, node.span)
            }
            Function::Inv => self.inverse_of(arg, env),
            Function::Tril => Ok(self.eval(arg, env)?.rearranged(node.shape, |i, j| (i >= j).then_some((i, j)))),
            Function::Diag => Ok(self.eval(arg, env)?.rearranged(node.shape, |i, j| match arg.shape {
                (_, 1) => (i == j).then_some((i, 0)),
                (1, _) => (i == j).then_some((0, i)),
                _ => Some((i, i)),
            })),
            Function::Trace => {
                let diagonal = self.eval(arg, env)?.rearranged((1, arg.shape.0), |_, j| Some((j, j)));
                self.times(&diagonal, &ExactMatrix::ones(arg.shape.0, 1).into())
            }
            Function::Min | Function::Max => {
                let mut candidates = Vec::new();
                for arg in &node.args {
                    let (_, value) = self.constant_and_value(arg, env)?;
                    candidates
                        .extend(itertools::iproduct!(0..arg.shape.0, 0..arg.shape.1).map(|(i, j)| value.entry(i, j)));
                }
                self.extreme(candidates, function == Function::Max)
            }
            Function::Abs => self.absolute(arg, env),
            Function::Sqrt => self.square_root(arg, env),
            Function::Log => {
                let value = self.constant(arg, env)?.entry(0, 0);
                self.meter.charge(5e-3)?;
                match transcendental::log(&value) {
                    Some(log) => self.opaques.number(log, None),
                    None if value.upper.is_positive() => Err(Stop::Unable(Reason::Loose(Operation::Logarithm))),
                    None => invalid(arg.span, format!("`log` needs a positive number, but this is {value}")),
                }
            }
            Function::Norm => self.norm(arg, env),
            Function::LambdaMin | Function::LambdaMax => {
                let (matrix, value) = self.constant_and_value(arg, env)?;
                if let Some((i, j)) = value.asymmetry() {
                    return invalid(
                        arg.span,
                        format!(
                            "eigenvalues are for symmetric matrices, but entries ({0}, {1}) and ({1}, {0}) of this one differ",
                            i + 1,
                            j + 1
                        ),
                    );
                }
                self.opaques.number(self.eigenvalue(&matrix, function == Function::LambdaMax)?, None)
            }
        }
    }

    /// The greatest or least of some numbers: that very number where the enclosures single it out.
    fn extreme(&self, candidates: Vec<Value>, greatest: bool) -> Evaluated<Value> {
        let signed = |value: &Value| {
            let range = self.opaques.uncertain(value).expect("checked to be constant").entry(0, 0);
            if greatest { range } else { -&range }
        };
        let ranges: Vec<Enclosure> = candidates.iter().map(signed).collect();
        let best = (0..ranges.len()).max_by_key(|&place| &ranges[place].lower).expect("at least one argument");
        if ranges.iter().enumerate().all(|(place, range)| place == best || range.upper <= ranges[best].lower) {
            return Ok(candidates[best].clone());
        }
        let hull = ranges.iter().fold(ranges[best].clone(), |hull, range| hull.max(range));
        self.opaques.number(if greatest { hull } else { -&hull }, None)
    }

    fn absolute(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        let value = self.eval(arg, env)?;
        if self.is_cut_off(arg) {
            return Err(Stop::NotPolynomial(arg.span));
        }
        if self.opaques.uncertain(&value).is_none() {
            return self.norm_of(&value, arg);
        }
        self.extreme(vec![self.negated(&value)?, value.as_ref().clone()], true)
    }

    pub(super) fn square_root(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        let value = self.constant(arg, env)?.entry(0, 0);
        if value.upper.is_negative() {
            return invalid(arg.span, format!("the square root of {value} is not real"));
        }
        if value.lower.is_negative() {
            return Err(Stop::Unable(Reason::Loose(Operation::Root)));
        }
        self.root_of(&value)
    }

    fn root_of(&self, square: &Enclosure) -> Evaluated<Value> {
        let bits = crate::arith::rational::size(&square.upper) as f64 + 400.0;
        self.meter.charge(200.0 * multiplication(bits, bits))?;
        let Some(square) = square.exact().filter(|square| square.is_positive()) else {
            return self.opaques.number(square.root(2), None);
        };
        // Taking out a small prime costs a pass over the number, at worst once for each of its bits.
        self.meter.charge((1e3 + bits) * multiplication(bits, 64.0))?;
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
            self.opaques.number(Enclosure::point(square.clone()).root(2), Some(Identity::Root(square)))
        };
        for known in self.opaques.radicands() {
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
            && self.point.vector(vector).is_none()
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
        let has_parameters = gram
            .symbols()
            .iter()
            .any(|symbol| matches!(symbol, Symbol::Delta | Symbol::Eps | Symbol::Entry(Vector::D, _)));
        match self.opaques.uncertain(&gram) {
            Some(gram) => self.root_of(&self.eigenvalue(&gram, true)?.max(&Enclosure::point(Rational::zero()))),
            None if gram.shape() == SCALAR && !has_parameters => self.opaques.norm(gram),
            None => Err(Stop::NotPolynomial(arg.span)),
        }
    }

    fn eigenvalue(&self, matrix: &Uncertain, greatest: bool) -> Evaluated<Enclosure> {
        if matrix.rows() == 1 {
            return Ok(matrix.entry(0, 0));
        }
        let middle = matrix.middle();
        let time = &self.meter.budget;
        let at_middle = if greatest { -&least_eigenvalue(&-&middle, time) } else { least_eigenvalue(&middle, time) };
        time.check_no_denial()?;
        let radius = matrix.radius();
        Ok(&at_middle + &Enclosure::new(-&radius, radius))
    }
}
