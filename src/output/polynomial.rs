//! Polynomials as text of the claim language.

use itertools::Itertools;
use nalgebra::DMatrix;
use num_traits::{One, Signed, Zero};

use crate::arith::Rational;
use crate::model::Instance;
use crate::prove::eval::symbol::{Monomial, PolyMatrix, Symbol};

/// A sum of terms, each a coefficient and the text of what it multiplies, which is empty for 1.
pub fn sum(terms: impl IntoIterator<Item = (Rational, String)>) -> String {
    let mut text = String::new();
    for (coefficient, factors) in terms.into_iter().filter(|(coefficient, _)| !coefficient.is_zero()) {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        let size = coefficient.abs();
        text += &match factors.as_str() {
            "" => size.to_string(),
            _ if size.is_one() => factors,
            _ => format!("{size}*{factors}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

pub fn power(base: &str, exponent: u32) -> String {
    if exponent == 1 { base.into() } else { format!("{base}^{exponent}") }
}

pub fn monomial(monomial: &Monomial, instance: &Instance) -> String {
    let parameter = |place: u8| &instance.parameters[usize::from(place)].name;
    let name = |symbol: Symbol| match symbol {
        Symbol::Small(place) | Symbol::Parameter(place) => parameter(place).clone(),
        Symbol::Rho => "rho".into(),
        Symbol::Element(place, entry) => format!("{}({})", parameter(place), entry + 1),
        Symbol::Entry(vector, entry) => format!("{}({})", vector.name(), entry + 1),
        Symbol::Norm(vector) => format!("norm({})", vector.name()),
        Symbol::Size => "n".into(),
        Symbol::Root => "sqrt(n)".into(),
        _ => {
            unreachable!("a value with one is enclosed, or undecided")
        }
    };
    monomial.powers().iter().map(|&(symbol, exponent)| power(&name(symbol), exponent)).join("*")
}

pub fn entries(matrix: &PolyMatrix, instance: &Instance) -> DMatrix<String> {
    let parts = matrix.coefficients().into_iter().sorted_by_key(|(found, _)| (found.order(), found.degree()));
    let parts = parts.map(|(found, coefficients)| (monomial(&found, instance), coefficients)).collect_vec();
    let (rows, columns) = matrix.shape();
    DMatrix::from_fn(rows, columns, |i, j| {
        sum(parts.iter().map(|(factors, coefficients)| (coefficients.entry(i, j), factors.clone())))
    })
}

pub fn literal(entries: &DMatrix<String>) -> String {
    let rows = entries.row_iter().map(|row| row.iter().join(", ")).join("; ");
    if entries.len() == 1 { rows } else { format!("[{rows}]") }
}
