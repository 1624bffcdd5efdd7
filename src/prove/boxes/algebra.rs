//! Changes of variable in several polynomials at once, which multiply them all by one factor.

use num_traits::Signed;

use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};
use crate::sync::in_parallel;

/// A term with many variables costs this many plain ones.
const WEIGHT_OF_TERM: f64 = 2.0;

pub fn longest(polys: &[Poly]) -> f64 {
    polys.iter().map(Poly::bits).max().unwrap_or(0) as f64
}

pub fn degree_in(polys: &[Poly], symbol: Symbol) -> u32 {
    polys.iter().flat_map(|poly| poly.exponents(symbol)).max().unwrap_or(0)
}

pub fn product(a: &Poly, b: &Poly, meter: &Meter) -> Evaluated<Poly> {
    meter.charge_terms((a.terms().len() * b.terms().len()) as f64, (a.bits() + b.bits()) as f64)?;
    Ok(a.times(b))
}

/// Puts a quotient in place of a symbol, and multiplies by a power of its denominator, which may have to be even.
pub fn substitute(
    polys: &mut [Poly],
    symbol: Symbol,
    [numerator, denominator]: [&Poly; 2],
    is_even: bool,
    meter: &Meter,
) -> Evaluated<()> {
    let degree = degree_in(polys, symbol).next_multiple_of(if is_even { 2 } else { 1 }) as usize;
    if degree == 0 {
        return Ok(());
    }
    let powers = |base: &Poly| {
        let mut powers = vec![Poly::constant(1)];
        for k in 0..degree {
            powers.push(product(&powers[k], base, meter)?);
        }
        Evaluated::Ok(powers)
    };
    let (above, below) = (powers(numerator)?, powers(denominator)?);
    let images: Vec<Poly> =
        above.iter().zip(below.iter().rev()).map(|(a, b)| product(a, b, meter)).collect::<Evaluated<_>>()?;
    let terms: usize = polys
        .iter()
        .flat_map(|poly| poly.exponents(symbol))
        .map(|exponent| images[exponent as usize].terms().len())
        .sum();
    meter.charge_terms(terms as f64, longest(polys) + longest(&images))?;
    meter.charge(terms as f64 * WEIGHT_OF_TERM * 1e-7)?;
    in_parallel(polys.iter_mut(), |poly| {
        let mut terms = Vec::new();
        for (monomial, coefficient) in poly.terms() {
            let (power, rest) = monomial.split(|other| other == symbol);
            let image = images[power.degree() as usize].terms();
            terms.extend(image.iter().map(|(factor, share)| (rest.times(factor), coefficient * share)));
        }
        *poly = Poly::from_terms(terms);
    });
    Ok(())
}

/// Positive multiples of the quotients by g, where that divides them all, and is a·x + r for a number a.
pub fn quotients(polys: &[Poly], g: &Poly, meter: &Meter) -> Evaluated<Option<Vec<Poly>>> {
    let is_linear = |&x: &Symbol| degree_in(std::slice::from_ref(g), x) == 1 && g.coefficient(x, 1).degree() == 0;
    let Some(x) = g.variables().find(is_linear) else { return Ok(None) };
    let (a, degree) = (g.coefficient(x, 1).terms()[0].1.clone(), degree_in(polys, x));
    let mut quotients = Vec::new();
    for poly in polys {
        let (mut rest, mut quotient) = (poly.scaled(&a.abs().pow(degree)), Poly::default());
        for exponent in (1..=degree).rev() {
            let leading = rest.terms().iter().filter(|(monomial, _)| monomial.exponent(x) == exponent);
            let part =
                Poly::from_terms(leading.map(|(monomial, coefficient)| (monomial.clone(), coefficient / &a)).collect())
                    .lowered(x, 1);
            (rest, quotient) = (rest.minus(&product(&part, g, meter)?), quotient.plus(&part));
        }
        if !rest.is_zero() {
            return Ok(None);
        }
        quotients.push(quotient);
    }
    Ok(Some(quotients).filter(|_| degree > 0))
}
