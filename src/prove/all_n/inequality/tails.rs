//! What a tail can take away from a slack.

use super::sites::{FreeSums, Product, Y};
use super::space::SiteSpace;
use crate::arith::decimal::{Round, to_places};
use crate::arith::{Rational, fraction, integer};
use crate::prove::all_n::links::Tail;
use crate::prove::all_n::quotients::{ANY_SITE, Quotients, in_size};
use crate::prove::all_n::term::Weight;
use crate::prove::boxes::cover::Cover;
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::{Poly, Symbol};

/// A bound on a tail is a whole polynomial over this.
pub const TAIL_SCALE: u32 = 1000;

impl SiteSpace<'_> {
    /// A number below 1 that bounds q, where q is proved to rise with d from a value that is not negative.
    fn greatest_q(&self, place: u8) -> Evaluated<Option<Rational>> {
        let [least, greatest] = [0, 1].map(|end| Poly::variable(Quotients::at_end(place, end)));
        let q = Poly::variable(Symbol::AtSite(place, ANY_SITE));
        for slack in [q.minus(&least), greatest.minus(&q), least] {
            if !self.is_nonnegative(slack, false)? {
                return Ok(None);
            }
        }
        let below_rho = Cover::new(self.goal_of_number(Poly::variable(Symbol::Rho).minus(&greatest), false)?);
        Ok(self.least_rho(&below_rho, &fraction(9, 10))?.map(|most| most.max(fraction(1, 1000))))
    }

    /// `TAIL_SCALE` times a bound on |multiple|·τ.
    pub fn tail_bound(&self, tail: &Tail, multiple: &Poly) -> Evaluated<Option<Poly>> {
        let Some(most) = self.greatest_q(tail.q)? else { return Ok(None) };
        let factor = to_places(&(tail.factor(&most) * integer(TAIL_SCALE)), 0, Round::Up).to_integer();
        let terms = tail.size.terms.iter().map(|(term, number)| in_size(&term.monomial, number));
        let size = terms.fold(Poly::default(), |sum, term| sum.plus(&term));
        let mut absolute = Poly::default();
        for (unknowns, part) in multiple.by_factors(|symbol| matches!(symbol, Symbol::Rho | Symbol::Norm(_))) {
            let sign = match self.is_nonnegative(part.scaled(&(-1).into()), false)? {
                true => -1,
                false if self.is_nonnegative(part.clone(), false)? => 1,
                false => return Ok(None),
            };
            absolute = absolute.plus(&part.times(&Poly::term(unknowns, sign.into())));
        }
        Ok(Some(absolute.times(&size).scaled(&factor)))
    }

    /// A quadratic form without its tails, and a form that they cannot exceed, both times one positive number.
    /// `None` where a tail is more than scaled and added, or cannot be bounded.
    pub fn split_off_tails(&self, form: &FreeSums, tails: &[Tail]) -> Evaluated<Option<[FreeSums; 2]>> {
        let (mut kept, mut lost) = (FreeSums::default(), FreeSums::default());
        for (product, coefficient) in &form.0 {
            let place_of = |weight: &Weight| if let Weight::TailRow(place) = *weight { Some(place) } else { None };
            let Some(place) = product.factors().flatten().find_map(place_of) else {
                kept.add(product.clone(), &coefficient.scaled(&TAIL_SCALE.into()));
                continue;
            };
            let (tail, mut rest) = (&tails[usize::from(place)], Product::clone(product));
            rest.others
                .retain(|factor| *factor != [Y, Weight::TailRow(place)] && *factor != [Y, Weight::TailColumn(place)]);
            // What else multiplies it must not be negative, as no entry of d is.
            let is_plain = rest.others.len() + 2 == product.others.len()
                && rest.factors().flatten().all(|weight| matches!(weight, Weight::Parameter(_)));
            let Some(bound) = self.tail_bound(tail, coefficient)?.filter(|_| is_plain && tail.is_of_mean) else {
                return Ok(None);
            };
            lost.add(rest.with(vec![Y, Y]), &bound);
            lost.add(rest.with(vec![Y]).with(vec![Y]), &bound);
        }
        Ok(Some([kept, lost]))
    }
}
