//! Inequalities for all large n: between numbers, and between combinations of I and J.

use super::large_n::Eventually;
use super::sum::Sum;
use super::term::Term;
use super::translate::Translator;
use super::{Calculus, Outside};
use crate::arith::in_n::InN;
use crate::arith::integer;
use crate::language::tree::{Checked, Link};
use crate::model::Domain;
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};
use crate::prove::eval::{Evaluated, Stop};
use crate::prove::region::{Condition, is_nonnegative};

/// right − left, where that is a number.
pub fn slack(translator: &mut Translator, link: &Link) -> Option<Sum> {
    let (left, right) = (translator.sum(&link.left).ok()?, translator.sum(&link.right).ok()?);
    translator.calculus.minus(&right, &left).ok().filter(Sum::is_number)
}

/// How far each parameter is inside each end of its range, and whether that must be more than nothing.
pub fn range_slacks(translator: &Translator) -> Evaluated<Vec<(Sum, bool)>> {
    let (calculus, mut slacks) = (translator.calculus, Vec::new());
    for (place, parameter) in translator.reading.instance.parameters.iter().enumerate() {
        let Domain::Interval(interval) = &parameter.domain else { continue };
        for (end, sign) in interval.ends() {
            let Some(at) = &end.formula.in_n else { continue };
            let excess = calculus.minus(&translator.parameter(place)?, &calculus.number(at)?.into())?;
            slacks.push((if sign > 0 { excess } else { excess.negated() }, !end.is_included));
        }
    }
    Ok(slacks)
}

/// A number times its denominators, which are positive for all large n; `None` where it has weights or bounds.
fn polynomial(calculus: &Calculus, number: &Sum) -> Evaluated<Option<Poly>> {
    if number.terms.keys().any(|term| *term != Term { monomial: term.monomial.clone(), ..Term::default() }) {
        return Ok(None);
    }
    let mut multiple = InN::whole(1);
    for coefficient in number.terms.values() {
        multiple = multiple.times(&InN::polynomial(coefficient.times(&multiple).denominator().clone()));
    }
    calculus.reciprocal(&multiple)?;
    let mut terms = Vec::new();
    for (term, coefficient) in &number.terms {
        let whole = coefficient.times(&multiple);
        let powers = (0..).zip(whole.numerator().coefficients());
        terms.extend(
            powers
                .map(|(power, factor)| (term.monomial.times(&Monomial::new([(Symbol::Size, power)])), factor.clone())),
        );
    }
    Ok(Some(Poly::from_terms(terms)))
}

/// Whether a difference is semidefinite, or definite.
pub fn sign(
    translator: &mut Translator,
    difference: &Sum,
    strict: bool,
    checked: &Checked,
    from: i64,
    over_region: bool,
) -> Evaluated<Eventually> {
    let calculus = translator.calculus;
    let mut eigenvalues = vec![difference.clone()];
    if !difference.is_number() {
        let (identity, ones) = (calculus.identity()?, calculus.ones([true; 2])?);
        let (a, b) = (calculus.multiple_of(difference, &identity), calculus.multiple_of(difference, &ones));
        if !calculus.is_zero(
            &calculus
                .minus(difference, &calculus.plus(&calculus.times(&a, &identity)?, &calculus.times(&b, &ones)?)?)?,
        )? {
            return Ok(Eventually::outside(Outside::MatrixInequality));
        }
        eigenvalues = vec![calculus.plus(&a, &calculus.times(&calculus.n().into(), &b)?)?, a];
    }
    for value in &eigenvalues {
        let found = match value.in_n() {
            Some(number) if number.is_zero() && !strict => Eventually::Holds,
            Some(number) if number.is_zero() => Eventually::Fails,
            Some(number) => {
                calculus.valid_from(number.settled_from().ok_or(Stop::TooLong)?);
                if number.is_positive() { Eventually::Holds } else { Eventually::Fails }
            }
            None if is_proved_over_region(translator, value, strict, checked, from)? => Eventually::Holds,
            None => Eventually::outside(if over_region { Outside::Unproved } else { Outside::UnprovedWithoutRegion }),
        };
        if !matches!(found, Eventually::Holds) {
            return Ok(found);
        }
    }
    Ok(Eventually::Holds)
}

/// For all parameters that meet the hypotheses, and every real n that is large enough.
fn is_proved_over_region(
    translator: &mut Translator,
    number: &Sum,
    strict: bool,
    checked: &Checked,
    from: i64,
) -> Evaluated<bool> {
    let calculus = translator.calculus;
    let Some(goal) = polynomial(calculus, number)? else { return Ok(false) };
    let mut conditions = Vec::new();
    // To leave out a hypothesis is only to prove more.
    for (link, _) in &checked.hypotheses {
        let Some(slack) = slack(translator, link) else { continue };
        conditions
            .extend(polynomial(calculus, &slack)?.into_iter().flat_map(|slack| Condition::of(slack, link.relation)));
    }
    // Outside its range a parameter gives no problem, and so no counterexample.
    for (slack, is_strict) in range_slacks(translator)? {
        conditions.extend(polynomial(calculus, &slack)?.map(|poly| Condition { poly, is_strict }));
    }
    conditions.push(Condition::bound(Symbol::Size, &integer(from.max(calculus.least_n.get())), 1, false));
    is_nonnegative(goal, strict, conditions, calculus.meter)
}
