//! Symbols that stand for polynomials in the parameters, or for their reciprocals. With them a value
//! that is rational in the parameters is still a polynomial. Others stand for eigenvalues of such values.

use std::sync::{Arc, Mutex};

use super::symbol::{Poly, Symbol};
use super::value::Value;
use super::{Evaluated, Evaluator, Stop};
use crate::language::syntax::Span;
use crate::language::tree::{Iterand, SCALAR};
use crate::model::Order;
use crate::sync::lock;

/// A quotient of polynomials in the parameters and in earlier symbols of this kind.
#[derive(Clone, Debug, PartialEq)]
pub struct Ratio {
    pub numerator: Poly,
    pub denominator: Poly,
}

/// A number that varies with the parameters, and is not rational in them.
#[derive(Clone)]
pub enum Spectral {
    /// It is an eigenvalue of one of these symmetric matrices.
    EigenvalueOf(Vec<Value>),
    Rate(Arc<Iterand>, Order, Span),
}

#[derive(Default)]
pub struct DefinedSymbols {
    /// Each with the place in the text that led to it.
    quotients: Mutex<Vec<(Ratio, Span)>>,
    spectral: Mutex<Vec<Spectral>>,
}

const MOST_DEFINITIONS: usize = 2000;

impl DefinedSymbols {
    fn symbol(&self, definition: Ratio, span: Span) -> Evaluated<Value> {
        let mut table = lock(&self.quotients);
        let known = table.iter().position(|(known, _)| *known == definition);
        if known.is_none() && table.len() == MOST_DEFINITIONS {
            return Err(Stop::NotPolynomial(span));
        }
        let place = known.unwrap_or(table.len());
        table.extend(known.is_none().then_some((definition, span)));
        Ok(Symbol::Defined(place as u16).into())
    }
}

impl Evaluator<'_> {
    /// What the symbols `Defined` stand for so far.
    pub fn quotients(&self) -> Vec<(Ratio, Span)> {
        self.definitions.as_ref().map(|definitions| lock(&definitions.quotients).clone()).unwrap_or_default()
    }

    /// What a symbol `Spectral` stands for.
    pub fn spectral(&self, place: u16) -> Spectral {
        lock(&self.definitions.as_ref().expect("it made the symbol").spectral)[usize::from(place)].clone()
    }

    /// Whether some symbol stands for something that has parameters in it.
    pub(super) fn has_definitions(&self) -> bool {
        self.definitions.as_ref().is_some_and(|all| !lock(&all.quotients).is_empty() || !lock(&all.spectral).is_empty())
    }

    pub(super) fn spectral_symbol(&self, number: Spectral, span: Span) -> Evaluated<Value> {
        let mut table = lock(&self.definitions.as_ref().ok_or(Stop::NotPolynomial(span))?.spectral);
        if table.len() == MOST_DEFINITIONS {
            return Err(Stop::NotPolynomial(span));
        }
        table.push(number);
        Ok(Symbol::Spectral(table.len() as u16 - 1).into())
    }

    /// Whether a value has parameters in it and no unknowns, so that a symbol can stand for its eigenvalues.
    pub(super) fn varies_over_region(&self, value: &Value) -> bool {
        let is_unknown = |symbol: &Symbol| match symbol {
            Symbol::Irrational(_) => self.irrationals.range(*symbol).is_none(),
            _ => symbol.is_of_vector() || *symbol == Symbol::Rho,
        };
        let symbols = if self.definitions.is_some() { value.symbols() } else { Vec::new() };
        !symbols.iter().any(is_unknown) && symbols.iter().any(|symbol| !matches!(symbol, Symbol::Irrational(_)))
    }

    /// A number as a quotient, where it is free of the unknowns of a claim.
    fn as_definition(&self, number: &Value) -> Option<Ratio> {
        let is_known = |symbol: &Symbol| {
            matches!(symbol, Symbol::Defined(_) | Symbol::LeastEigenvalue)
                || symbol.of_parameter().is_some()
                || self.irrationals.range(*symbol).is_some()
        };
        let poly = number.poly().into_owned().reduced();
        number
            .symbols()
            .iter()
            .all(is_known)
            .then(|| Ratio { numerator: poly.entries[0].clone(), denominator: Poly::constant(poly.denominator) })
    }

    /// The inverse of a value with symbols, where this evaluator makes definitions. Whoever uses it must
    /// prove that no denominator is zero.
    pub(super) fn defined_inverse(&self, value: &Value, span: Span) -> Evaluated<Value> {
        let definitions = self.definitions.as_ref().ok_or(Stop::NotPolynomial(span))?;
        if value.shape() != SCALAR {
            let (adjugate, determinant) = self.adjugate_and_determinant(value)?;
            return self.times(&self.inverse(&determinant, span)?, &adjugate);
        }
        let Ratio { numerator, denominator } = self.as_definition(value).ok_or(Stop::NotPolynomial(span))?;
        definitions.symbol(Ratio { numerator: denominator, denominator: numerator }, span)
    }

    /// A row with one symbol for each entry that has several terms, so that long products of rows stay short.
    pub(super) fn abbreviated(&self, row: Value, span: Span) -> Evaluated<Value> {
        let Some(definitions) = self.definitions.as_ref().filter(|_| row.shape().0 == 1) else { return Ok(row) };
        let mut entries = Vec::new();
        for entry in (0..row.shape().1).map(|j| row.entry(0, j)) {
            let definition = self.as_definition(&entry).filter(|definition| definition.numerator.terms().len() > 1);
            entries.push(definition.map_or(Ok(entry), |definition| definitions.symbol(definition, span))?);
        }
        self.assemble(row.shape(), &(0..entries.len()).map(|j| (0, j)).collect::<Vec<_>>(), &entries)
    }
}
