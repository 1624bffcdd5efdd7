//! Quotients in an inequality. Each becomes a symbol or a weight, and its denominator is cleared later.

use super::Calculus;
use super::bounds::Site;
use super::kinds::{IndexKind, Readings};
use super::sum::Sum;
use super::term::{Term, Weight};
use super::translate::Translator;
use crate::arith::in_n::InN;
use crate::prove::eval::defined::Ratio;
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};
use crate::prove::eval::{Evaluated, Stop};

/// The site of which a weight's definition is written.
pub const ANY_SITE: u16 = 0;

/// A weight is followed by its values at d = 0 and at d = 1.
#[derive(Clone, Default)]
pub struct Quotients(pub Vec<Ratio>);

impl Quotients {
    fn add(&mut self, definitions: &[Ratio]) -> Evaluated<u8> {
        let known = self.0.windows(definitions.len()).position(|known| known == definitions);
        let place = known.unwrap_or(self.0.len());
        if known.is_none() {
            self.0.extend_from_slice(definitions);
        }
        u8::try_from(place + 2).map(|_| place as u8).map_err(|_| Stop::TooLong)
    }

    /// The symbol for a weight's value where d is 0, or 1.
    pub fn at_end(weight: u8, end: u8) -> Symbol {
        Symbol::Defined(u16::from(weight + 1 + end))
    }
}

/// With every entry of a vector at 0, or at 1.
fn at_end(poly: &Poly, end: u8) -> Poly {
    let is_entry = |symbol: Symbol| matches!(symbol, Symbol::Element(..));
    let parts = poly.by_factors(is_entry).into_iter().filter(|(factor, _)| end == 1 || factor.is_one());
    parts.fold(Poly::default(), |sum, (_, part)| sum.plus(&part))
}

impl Calculus<'_> {
    pub fn symbol(&self, symbol: Symbol) -> Sum {
        let mut sum = Sum::zero([false; 2]);
        sum.add(Term { monomial: Monomial::of(symbol), ..Term::default() }, &InN::whole(1));
        sum
    }

    /// A polynomial in n that clears the denominators of some numbers, and is positive for all large n.
    pub fn common_denominator<'a>(&self, numbers: impl Iterator<Item = &'a InN>) -> Evaluated<InN> {
        let mut multiple = InN::whole(1);
        for number in numbers {
            multiple = multiple.times(&InN::polynomial(number.times(&multiple).denominator().clone()));
        }
        self.reciprocal(&multiple)?;
        Ok(multiple)
    }

    /// Numbers or diagonal matrices as polynomials in the parameters, n and one entry of d, all times one
    /// factor that is positive for all large n. `None` where one of them is anything else.
    pub fn polynomials<const N: usize>(&self, sums: [&Sum; N]) -> Evaluated<Option<[Poly; N]>> {
        let multiple = self.common_denominator(sums.iter().flat_map(|sum| sum.terms.values()))?;
        let identity = self.identity()?;
        let mut polys = [(); N].map(|()| Poly::default());
        for (sum, poly) in sums.iter().zip(&mut polys) {
            for (term, number) in &sum.terms {
                let bare = Term { monomial: Monomial::default(), weights: Vec::new(), ..term.clone() };
                if bare != Term::default() && !identity.terms.contains_key(&bare) {
                    return Ok(None);
                }
                let mut monomial = term.monomial.clone();
                for &(weight, [site, _]) in &term.weights {
                    let (Weight::Parameter(place), true) = (weight, term.ends[0] == Some(site)) else {
                        return Ok(None);
                    };
                    monomial = monomial.times(&Monomial::of(Symbol::Element(place, ANY_SITE)));
                }
                *poly = poly.plus(&in_size(&monomial, &number.times(&multiple)));
            }
        }
        Ok(Some(polys))
    }
}

/// A monomial times a polynomial in n.
pub fn in_size(monomial: &Monomial, polynomial: &InN) -> Poly {
    let powers = (0..).zip(polynomial.numerator().coefficients());
    let term =
        |(power, factor): (u32, &_)| (monomial.times(&Monomial::new([(Symbol::Size, power)])), Clone::clone(factor));
    Poly::from_terms(powers.map(term).collect())
}

impl Translator<'_> {
    fn definition(&self, [above, below]: [&Sum; 2]) -> Evaluated<Option<Ratio>> {
        let Some([numerator, denominator]) = self.calculus.polynomials([above, below])? else { return Ok(None) };
        let is_unknown = |symbol: Symbol| matches!(symbol, Symbol::Rho | Symbol::Norm(_));
        let is_plain = !numerator.variables().chain(denominator.variables()).any(is_unknown);
        Ok((is_plain && !denominator.is_zero()).then_some(Ratio { numerator, denominator }))
    }

    /// 1/x for a number that depends on the parameters, on n, and perhaps on one entry of d.
    pub(super) fn defined_inverse(&mut self, x: &Sum) -> Evaluated<Option<Sum>> {
        let calculus = self.calculus;
        let one = InN::whole(1).into();
        let Some(site) = x.terms.keys().flat_map(Term::sites).next() else {
            let root = calculus.symbol(Symbol::Root);
            if x.terms == root.terms {
                return calculus.times(&InN::n().reciprocal().expect("n is not zero").into(), &root).map(Some);
            }
            let Some(definition) = self.definition([&one, x])?.filter(|_| x.is_number()) else { return Ok(None) };
            return Ok(Some(calculus.symbol(Symbol::Defined(self.quotients.add(&[definition])?.into()))));
        };
        // The same function of every entry, as a diagonal matrix.
        let (unit, mut diagonal) = (calculus.unit(site, IndexKind::Label)?, Sum::zero([true; 2]));
        let identity = calculus.identity()?;
        for ((term, number), plain) in x.terms.iter().zip(identity.terms.keys().cycle()) {
            let weights = term.weights.iter().map(|&(weight, _)| (weight, [Site::summed(0); 2])).collect();
            diagonal.add(Term { monomial: term.monomial.clone(), weights, ..plain.clone() }, number);
        }
        let entry = |matrix: &Sum| calculus.product(&[&unit.transposed(), matrix, &unit]);
        if !x.is_number() || site.is_summed() || !calculus.is_zero(&calculus.minus(&entry(&diagonal)?, x)?)? {
            return Ok(None);
        }
        let Some((_, inverse)) = self.defined_weight([&one, &diagonal])? else { return Ok(None) };
        Ok(Some(entry(&inverse)?.read_as(x.readings)))
    }

    /// The quotient of two diagonal matrices, with its place among the definitions.
    pub(super) fn defined_weight(&mut self, parts: [&Sum; 2]) -> Evaluated<Option<(u8, Sum)>> {
        let Some(weight) = self.definition(parts)? else { return Ok(None) };
        let at = |end: u8| Ratio {
            numerator: at_end(&weight.numerator, end),
            denominator: at_end(&weight.denominator, end),
        };
        let (place, calculus) = (self.quotients.add(&[weight.clone(), at(0), at(1)])?, self.calculus);
        if weight == at(0) {
            let number = calculus.symbol(Quotients::at_end(place, 0));
            return Ok(Some((place, calculus.times(&number, &calculus.identity()?)?)));
        }

        Ok(Some((place, calculus.atom([Some(Site::summed(0)); 2], Some(Weight::Defined(place)), Readings::LABELS)?)))
    }
}
