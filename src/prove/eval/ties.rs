//! Decides what enclosures cannot: whether algebraic numbers are equal. Each enclosed number keeps the way in which
//! it was made, and its polynomial is found only when a tie asks for it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use nalgebra::DMatrix;
use num_traits::{Signed, Zero};

use super::symbol::Symbol;
use super::value::Value;
use super::{Evaluated, Evaluator, Stop};
use crate::arith::algebraic::Algebraic;
use crate::arith::annihilator::least_polynomial;
use crate::arith::poly::{Monomial, Poly};
use crate::arith::rational::power_of_two;
use crate::arith::real_root::RealRoot;
use crate::arith::semidefinite::{Sign, sign};
use crate::arith::{Enclosure, ExactMatrix};
use crate::engine::{Budget, Halt};
use crate::language::syntax::Span;
use crate::language::tree::Iterand;
use crate::limits::{ROOT_DEGREE, TIE_DEGREE};
use crate::model::Order;
use crate::prove::reason::Reason;
use crate::rate::ExactFactor;
use crate::sync::lock;

/// How an enclosed number was made.
#[derive(Clone)]
pub enum Recipe {
    /// It is not algebraic, or not known exactly.
    Unknown,
    /// It is made from a matrix that is too large.
    PastLimit,
    /// A polynomial in other enclosed numbers.
    Number(Value),
    SquareRoot(Box<Self>),
    Reciprocal(Box<Self>),
    Extreme {
        candidates: Vec<Self>,
        greatest: bool,
    },
    /// The greatest or the least of a symmetric matrix.
    Eigenvalue(ExactMatrix, bool),
    /// The square of a spectral radius.
    SquaredRadius(ExactMatrix),
    Rate(Arc<Iterand>, Order, Span),
}

/// The symbols that a tie has asked for.
#[derive(Default)]
pub struct KnownNumbers(Mutex<HashMap<Symbol, Result<Algebraic, Reason>>>);

/// Whether the symmetric matrices of this size have no more dimensions than a polynomial may have roots.
fn has_few_dimensions(size: usize) -> bool {
    size * (size + 1) / 2 <= ROOT_DEGREE
}

impl Recipe {
    pub fn eigenvalue(matrix: &Value, greatest: bool) -> Self {
        match matrix.exact() {
            _ if matrix.shape().0 == 1 => Self::Number(matrix.clone()),
            Some(exact) if exact.rows() <= ROOT_DEGREE => Self::Eigenvalue(exact.clone(), greatest),
            Some(_) => Self::PastLimit,
            None => Self::Unknown,
        }
    }

    pub fn spectral_radius(matrix: &ExactMatrix) -> Self {
        if matrix.asymmetry().is_none() {
            let candidates = [matrix.clone(), -matrix].map(|side| Self::eigenvalue(&side.into(), true));
            return Self::Extreme { candidates: candidates.into(), greatest: true };
        }
        let square =
            if has_few_dimensions(matrix.rows()) { Self::SquaredRadius(matrix.clone()) } else { Self::PastLimit };
        Self::SquareRoot(square.into())
    }
}

fn in_time<T>(found: Option<T>, time: &Budget) -> Evaluated<T> {
    time.check_no_denial()?;
    found.ok_or(Stop::Unable(Reason::TieDegree))
}

/// The greatest real root of the polynomial that the identity has under a map.
fn greatest_root(size: usize, map: impl Fn(&ExactMatrix) -> ExactMatrix, time: &Budget) -> Evaluated<Algebraic> {
    let apply = |x: &ExactMatrix| Ok::<_, Halt>(map(x).reduced());
    let found = least_polynomial(ExactMatrix::identity(size), apply, Clone::clone, ROOT_DEGREE, time)?;
    in_time(found.and_then(|(polynomial, _)| RealRoot::greatest(&polynomial, time)).map(Algebraic::Root), time)
}

/// multiple·number^power.
fn monomial_in(number: Algebraic, multiple: i8, power: usize) -> Algebraic {
    Algebraic::polynomial(&Poly::term(Monomial::new([(0, power as u32)]), multiple.into()), 1.into(), vec![number])
}

impl Evaluator<'_> {
    /// Runs something on a budget of its own, so that a tie which is out of reach leaves time for other cases.
    fn with_half_the_time<T>(&self, run: impl FnOnce(&Budget) -> Evaluated<T>) -> Evaluated<Result<T, Reason>> {
        let whole = &self.meter.budget;
        let time = Budget::new((whole.limit() - whole.spent()) / 2.0, &whole.progress);
        let found = run(&time);
        self.meter.charge(time.spent())?;
        match found {
            Err(Stop::Unable(reason)) => Ok(Err(reason)),
            other => other.map(Ok),
        }
    }

    fn algebraic(&self, recipe: &Recipe, time: &Budget) -> Evaluated<Algebraic> {
        Ok(match recipe {
            Recipe::Unknown => return Err(Stop::Unable(Reason::Overlap)),
            Recipe::PastLimit => return Err(Stop::Unable(Reason::TieDegree)),
            Recipe::Number(value) => self.algebraic_number(value, time)?,
            Recipe::SquareRoot(square) => Algebraic::SquareRoot(self.algebraic(square, time)?.into()),
            Recipe::Reciprocal(number) => Algebraic::Reciprocal(self.algebraic(number, time)?.into()),
            Recipe::Extreme { candidates, greatest } => {
                let candidates = candidates.iter().map(|one| self.algebraic(one, time)).try_collect()?;
                Algebraic::Extreme { candidates, greatest: *greatest }
            }
            Recipe::Eigenvalue(matrix, true) => greatest_root(matrix.rows(), |x| matrix * x, time)?,
            Recipe::Eigenvalue(matrix, false) => {
                monomial_in(greatest_root(matrix.rows(), |x| -&(matrix * x), time)?, -1, 1)
            }
            Recipe::SquaredRadius(matrix) => greatest_root(matrix.rows(), |x| x.congruent(matrix), time)?,
            Recipe::Rate(iterand, ..) if !has_few_dimensions(iterand.size) => {
                return Err(Stop::Unable(Reason::TieDegree));
            }
            Recipe::Rate(iterand, order, span) => {
                let found = match self.engine_of(iterand)? {
                    Some(averages) => ExactFactor::find(&averages.engine, *order, ROOT_DEGREE, time)?,
                    None => self.exact_factor_of_irrational_steps(iterand, *order, *span, time)?,
                };
                let ExactFactor { root, power } = in_time(found, time)?;
                monomial_in(Algebraic::Root(root), 1, power)
            }
        })
    }

    fn algebraic_number(&self, value: &Value, time: &Budget) -> Evaluated<Algebraic> {
        let (symbols, number) = (value.symbols(), value.poly());
        let mut numbers = Vec::new();
        for &symbol in &symbols {
            let known = lock(&self.known_numbers.0).get(&symbol).cloned();
            let found = match known.map_or_else(
                || self.algebraic(&self.irrationals.recipe(symbol), time),
                |known| known.map_err(Stop::Unable),
            ) {
                Err(Stop::Unable(reason)) => Err(reason),
                other => Ok(other?),
            };
            lock(&self.known_numbers.0).insert(symbol, found.clone());
            numbers.push(found.map_err(Stop::Unable)?);
        }
        let place = |symbol: Symbol| symbols.binary_search(&symbol).expect("they are in order") as u16;
        let terms = number.terms().map(|(monomial, coefficient)| (monomial.renamed(place), coefficient.clone()));
        Ok(Algebraic::polynomial(&Poly::from_terms(terms.collect()), number.denominator.clone(), numbers))
    }

    fn settled_within(&self, number: &Value, time: &Budget) -> Evaluated<Enclosure> {
        let range = self.enclosed(number)?.ok_or(Stop::Unable(Reason::Overlap))?.entry(0, 0);
        if range.exact().is_some() || !range.contains_zero() {
            return Ok(range);
        }
        in_time(self.algebraic_number(number, time)?.settled(TIE_DEGREE, time), time)
    }

    /// An enclosure of a number that is the point zero or leaves zero out, or why there is none.
    pub fn settled(&self, number: &Value) -> Evaluated<Result<Enclosure, Reason>> {
        self.with_half_the_time(|time| self.settled_within(number, time))
    }

    /// The sign of a symmetric matrix of enclosed numbers. `Singular` has a null vector only for a number.
    pub fn settled_sign(&self, matrix: &Value) -> Evaluated<Result<Sign, Reason>> {
        self.with_half_the_time(|time| {
            let size = matrix.shape().0;
            for symbol in matrix.symbols() {
                self.algebraic_number(&symbol.into(), time)?;
            }
            in_time((size <= ROOT_DEGREE).then_some(()), time)?;
            // No eigenvalue is negative just where none of their elementary symmetric functions is.
            let mut is_singular = false;
            for coefficient in self.characteristic_coefficients(matrix)?.1 {
                let range = self.settled_within(&coefficient, time)?;
                if range.upper.is_negative() {
                    return self.negative_direction(matrix, time).map(Sign::Indefinite);
                }
                is_singular = range.upper.is_zero();
            }
            Ok(if is_singular { Sign::Singular(ExactMatrix::ones(size, 1)) } else { Sign::Definite })
        })
    }

    /// For a matrix that is known to have one.
    fn negative_direction(&self, matrix: &Value, time: &Budget) -> Evaluated<ExactMatrix> {
        let size = matrix.shape().0;
        let places = itertools::iproduct!(0..size, 0..size);
        let entries: Vec<_> = places.map(|(i, j)| self.algebraic_number(&matrix.entry(i, j), time)).try_collect()?;
        for places in (8..24).map(|exponent| 1 << exponent) {
            let near: Option<Vec<_>> = entries.iter().map(|entry| Some(entry.enclosure(places, time)?.lower)).collect();
            time.check_no_denial()?;
            let Some(near) = near else { continue };
            // The shift keeps the errors of rounding from making a direction of their own.
            let rounded = ExactMatrix::from_rationals(&DMatrix::from_vec(size, size, near));
            if let Sign::Indefinite(x) = sign(&rounded.plus_identity(&power_of_two(-(places as i64) / 3)), time) {
                return Ok(x);
            }
        }
        Err(Stop::Unable(Reason::Overlap))
    }
}
