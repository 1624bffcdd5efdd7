//! Numbers that are not rational, or not known exactly, carried as symbols.
//!
//! A symbol keeps what an interval would lose: that two occurrences are the same number, and what
//! the square of a root is.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard};

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::symbol::{Monomial, Poly, PolyMatrix, PolyTerm, Symbol};
use super::ties::Recipe;
use super::value::Value;
use super::{Evaluated, Evaluator, Stop};
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational, fraction};
use crate::language::builtins::Vector;
use crate::model::Order;
use crate::prove::reason::Reason;
use crate::sync::lock;

/// A number is recognised again only among this many, since each is compared with them all. Only they keep recipes.
const RECOGNISED: usize = 1024;

/// Which number a symbol is, where that can be said.
#[derive(Clone, Debug, PartialEq)]
pub enum Identity {
    Root(Rational),
    /// With the name of its iteration, unless a rule makes that.
    Rate(Order, Option<String>),
    Pi,
    /// The error of an enclosed M(X), which is unrelated to any other.
    Error,
}

#[derive(Clone)]
struct Irrational {
    /// `None` for the norm of a vector with unknowns in it.
    range: Option<Enclosure>,
    square: Option<Value>,
    identity: Option<Identity>,
    recipe: Recipe,
}

#[derive(Default)]
pub struct Irrationals(Mutex<Vec<Irrational>>);

/// Values for symbols; `None` leaves a symbol as it is.
pub type Assignment<'a> = &'a dyn Fn(Symbol) -> Option<Enclosure>;

impl Irrationals {
    fn table(&self) -> MutexGuard<'_, Vec<Irrational>> {
        lock(&self.0)
    }

    fn enter(&self, entry: Irrational) -> Evaluated<Symbol> {
        let mut table = self.table();
        let is_recognisable = entry.identity.as_ref().is_some_and(|identity| *identity != Identity::Error);
        let known = table.iter().take(RECOGNISED).position(|old| is_recognisable && old.identity == entry.identity);
        let place = known.unwrap_or_else(|| {
            let recipe = if table.len() < RECOGNISED { entry.recipe } else { Recipe::Unknown };
            table.push(Irrational { recipe, ..entry });
            table.len() - 1
        });
        let place = u16::try_from(place).map_err(|_| Stop::Unable(Reason::TooManyEnclosedNumbers))?;
        Ok(Symbol::Irrational(place))
    }

    pub fn number(&self, range: Enclosure, identity: Option<Identity>, recipe: Recipe) -> Evaluated<Value> {
        if let Some(exact) = range.exact() {
            return Ok(exact.clone().into());
        }
        let square = if let Some(Identity::Root(square)) = &identity { Some(square.clone().into()) } else { None };
        self.enter(Irrational { range: Some(range), square, identity, recipe }).map(Value::from)
    }

    /// Some number of at most this size, unrelated to any other.
    pub fn error(&self, size: &Rational) -> Evaluated<Symbol> {
        let range = Some(Enclosure::new(-size, size.clone()));
        self.enter(Irrational { range, square: None, identity: Some(Identity::Error), recipe: Recipe::Unknown })
    }

    fn is_error(&self, symbol: Symbol) -> bool {
        let Symbol::Irrational(place) = symbol else { return false };
        self.table()[usize::from(place)].identity == Some(Identity::Error)
    }

    /// Whether it is the square root of a whole number.
    pub(super) fn is_root(&self, symbol: Symbol) -> bool {
        let Symbol::Irrational(place) = symbol else { return false };
        matches!(self.table()[usize::from(place)].identity, Some(Identity::Root(_)))
    }

    pub(super) fn recipe(&self, symbol: Symbol) -> Recipe {
        let Symbol::Irrational(place) = symbol else { return Recipe::Unknown };
        self.table()[usize::from(place)].recipe.clone()
    }

    /// The value with a new error of the same size in the place of each that it has.
    pub fn with_new_errors(&self, value: &Value) -> Evaluated<Option<Value>> {
        let mut renewed = BTreeMap::new();
        for symbol in value.symbols().into_iter().filter(|&symbol| self.is_error(symbol)) {
            renewed.insert(symbol, self.error(&self.range(symbol).expect("an error has a range").upper)?);
        }
        let (Value::Poly(matrix), false) = (value, renewed.is_empty()) else { return Ok(None) };
        let new_name = |symbol: Symbol| renewed.get(&symbol).copied().unwrap_or(symbol);
        Ok(Some(matrix.changed(|monomial| Some(monomial.renamed(new_name))).into()))
    }

    /// The whole numbers whose roots are symbols.
    pub fn radicands(&self) -> Vec<BigInt> {
        let radicand = |entry: &Irrational| match &entry.identity {
            Some(Identity::Root(square)) => Some(square.numer().clone()),
            _ => None,
        };
        self.table().iter().take(RECOGNISED).filter_map(radicand).collect()
    }

    /// The root of a sum of squares with unknowns in it.
    pub fn norm(&self, square: Value) -> Evaluated<Value> {
        self.enter(Irrational { range: None, square: Some(square), identity: None, recipe: Recipe::Unknown })
            .map(Value::from)
    }

    pub fn range(&self, symbol: Symbol) -> Option<Enclosure> {
        let Symbol::Irrational(place) = symbol else { return None };
        self.table()[usize::from(place)].range.clone()
    }

    fn monomial_range(&self, monomial: &Monomial) -> Option<Enclosure> {
        monomial.powers().iter().try_fold(Enclosure::point(fraction(1, 1)), |product, &(symbol, exponent)| {
            Some(&product * &self.range(symbol)?.pow(exponent))
        })
    }

    /// The value as a matrix linear in enclosed numbers; `None` where it has other symbols.
    pub fn uncertain(&self, value: &Value) -> Option<Uncertain> {
        let matrix = match value {
            Value::Exact(matrix) => return Some(matrix.clone().into()),
            Value::Poly(matrix) => matrix,
        };
        matrix.symbols_used().into_iter().try_for_each(|symbol| self.range(symbol).map(drop))?;
        self.combine(matrix.coefficients(), matrix.shape())
    }

    /// Σ monomial · matrix for distinct monomials; `None` where one is not of enclosed numbers alone.
    pub fn combine(
        &self,
        terms: impl IntoIterator<Item = (Monomial, ExactMatrix)>,
        (rows, columns): (usize, usize),
    ) -> Option<Uncertain> {
        let mut found = Uncertain::from(ExactMatrix::zeros(rows, columns));
        for (monomial, coefficient) in terms {
            if monomial.is_one() {
                found.known = coefficient;
            } else {
                let range = self.monomial_range(&monomial)?;
                let place = |symbol: Symbol| match symbol {
                    Symbol::Irrational(place) => place,
                    _ => unreachable!("no other symbol has a range"),
                };
                found.parts.insert(monomial.renamed(place), (range, coefficient));
            }
        }
        Some(found)
    }
}

impl Evaluator<'_> {
    fn square_of(&self, symbol: Symbol) -> Evaluated<Option<Value>> {
        match symbol {
            Symbol::Irrational(place) => Ok(self.irrationals.table()[usize::from(place)].square.clone()),
            Symbol::Norm(vector) => {
                let entries = self.unknown_vector(vector);
                entries.transpose().times(&entries, None, self.meter).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub fn unknown_vector(&self, vector: Vector) -> Value {
        PolyMatrix::symbols((0..self.n() as u16).map(|k| Symbol::Entry(vector, k))).into()
    }

    /// The squares of two numbers that are products of norms and other factors that cannot be
    /// negative. They compare as the numbers do, and are polynomials.
    pub fn squared_norms(&self, sides: [&Value; 2]) -> Evaluated<Option<[Value; 2]>> {
        let is_norm = |symbol: Symbol| {
            matches!(symbol, Symbol::Norm(_) | Symbol::Irrational(_)) && self.irrationals.range(symbol).is_none()
        };
        let is_factor = |symbol: Symbol| {
            is_norm(symbol)
                || symbol == Symbol::Rho
                || self.irrationals.range(symbol).is_some_and(|range| !range.lower.is_negative())
        };
        let is_product = |side: &&Value| {
            side.shape() == (1, 1)
                && side.poly().term_count() <= 1
                && side.poly().terms().all(|term| term.1.is_positive())
                && side.symbols().into_iter().all(is_factor)
        };
        if !(sides.iter().all(is_product) && sides.iter().flat_map(|side| side.symbols()).any(is_norm)) {
            return Ok(None);
        }
        Ok(Some([self.times(sides[0], sides[0])?, self.times(sides[1], sides[1])?]))
    }

    /// Replaces the square of each root by what it is the root of.
    pub(super) fn reduce_squares(&self, mut value: Value) -> Evaluated<Value> {
        let Value::Poly(matrix) = &value else { return Ok(value) };
        let powers = matrix.terms().flat_map(|(monomial, _)| monomial.powers());
        let squared: std::collections::BTreeSet<Symbol> = powers
            .filter(|(symbol, exponent)| *exponent >= 2 && matches!(symbol, Symbol::Irrational(_) | Symbol::Norm(_)))
            .map(|power| power.0)
            .collect();
        let mut whole_squares = BTreeMap::new();
        for symbol in squared {
            let Some(square) = self.square_of(symbol)? else { continue };
            if let Some(whole) = square.exact().filter(|square| square.denominator().is_one()) {
                whole_squares.insert(symbol, whole.numerators()[0].clone());
                continue;
            }
            let matrix = value.poly();
            self.meter.charge_terms(3.0 * matrix.term_count() as f64, value.bits())?;
            // The value is without_square + symbol²·cofactor.
            let without_square = Value::from(matrix.filtered(|monomial| monomial.exponent(symbol) < 2));
            let cofactor = Value::from(matrix.changed(|monomial| monomial.lowered(symbol, 2)));
            value = without_square.plus(1, &square.times(&cofactor, self.mode.cutoff(), self.meter)?, self.meter)?;
        }
        self.with_whole_squares(value, &whole_squares)
    }

    /// The same for all roots of whole numbers in one pass, since a matrix may have a root for each row.
    fn with_whole_squares(&self, value: Value, squares: &BTreeMap<Symbol, BigInt>) -> Evaluated<Value> {
        let (Value::Poly(matrix), false) = (&value, squares.is_empty()) else { return Ok(value) };
        let longest = squares.values().map(BigInt::bits).max().unwrap_or(0);
        self.meter.charge_terms(3.0 * matrix.term_count() as f64, value.bits() + longest as f64)?;
        let reduce = |(monomial, coefficient): &PolyTerm| {
            let (mut powers, mut coefficient) = (monomial.powers().to_vec(), coefficient.clone());
            for (symbol, exponent) in &mut powers {
                if let Some(square) = squares.get(symbol) {
                    coefficient *= square.pow(*exponent / 2);
                    *exponent %= 2;
                }
            }
            (Monomial::new(powers), coefficient)
        };
        let terms = |i, j| matrix.entries[(i, j)].terms().iter().map(reduce).collect();
        let reduced = PolyMatrix::from_terms(matrix.shape(), matrix.term_count(), matrix.denominator.clone(), terms);
        Ok(Value::from(reduced).tidied())
    }

    /// One entry with values put in for symbols: what multiplies each monomial of the remaining ones.
    pub fn substitute(
        &self,
        entry: &Poly,
        denominator: &BigInt,
        assignment: Assignment,
    ) -> BTreeMap<Monomial, Enclosure> {
        let mut known: BTreeMap<Symbol, Option<Enclosure>> = BTreeMap::new();
        let mut sums: BTreeMap<Monomial, Enclosure> = BTreeMap::new();
        for (monomial, coefficient) in entry.terms() {
            let (mut product, mut rest) = (Enclosure::point(Rational::from_integer(coefficient.clone())), Vec::new());
            for &(symbol, exponent) in monomial.powers() {
                match known.entry(symbol).or_insert_with(|| self.value_of(symbol, assignment)) {
                    Some(value) => product = &product * &value.pow(exponent),
                    None => rest.push((symbol, exponent)),
                }
            }
            sums.entry(Monomial::new(rest)).and_modify(|sum| *sum = &*sum + &product).or_insert(product);
        }
        let scale = Enclosure::point(fraction(1, denominator.clone()));
        sums.into_iter().map(|(monomial, sum)| (monomial, &sum * &scale)).collect()
    }

    /// A number with values put in for all its symbols; `None` where one is left without.
    pub fn number_at(&self, number: &Value, assignment: Assignment) -> Option<Enclosure> {
        let number = number.poly();
        let mut sums = self.substitute(&number.entries[0], &number.denominator, assignment);
        let constant = sums.remove(&Monomial::default()).unwrap_or_else(|| Enclosure::point(fraction(0, 1)));
        sums.is_empty().then_some(constant)
    }

    fn value_of(&self, symbol: Symbol, assignment: Assignment) -> Option<Enclosure> {
        assignment(symbol).or_else(|| self.irrationals.range(symbol)).or_else(|| {
            let square = self.number_at(&self.square_of(symbol).ok()??, assignment)?;
            (!square.upper.is_negative()).then(|| square.root(2))
        })
    }
}
