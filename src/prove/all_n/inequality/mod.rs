//! Inequalities for all large n, over the parameters that meet a claim's hypotheses.
//! docs/methods/sites.md gives the method.

mod attempt;
mod banded;
mod charts;
mod every_vector;
mod leads;
mod sites;
mod slack;
mod space;
mod tails;
#[cfg(test)]
mod tests;
mod weights;

use attempt::Attempt;
use itertools::Itertools;
pub use leads::Lead;
use slack::Slack;
use space::SiteSpace;
pub use space::Sizes;

use super::applicable::{range_slacks, slack_of_number};
use super::large_n::{Eventually, difference_of};
use super::sum::Sum;
use super::translate::{Translator, mixed_kinds};
use super::{Outside, Strategy};
use crate::arith::Rational;
use crate::arith::in_n::InN;
use crate::language::syntax::Binary;
use crate::language::tree::{Checked, Link, Op, Relation};
use crate::language::uses::Uses;
use crate::prove::boxes::Condition;
use crate::prove::eval::symbol::Symbol;
use crate::prove::eval::{Evaluated, Stop};
use crate::prove::reason::Reason;

/// Where a proof from the first size is not found, or an epoch has a tail, it starts at the first of these that
/// serves. Each smaller n is decided alone, which over a region is in reach only below the first.
const LATER_STARTS: [i64; 3] = [7, 12, 24];

pub struct Inequality<'a, 'b> {
    pub translator: &'a mut Translator<'b>,
    pub link: &'a Link,
    pub checked: &'a Checked,
    pub strategy: Strategy,
}

impl Inequality<'_, '_> {
    fn is_strict(&self) -> bool {
        self.link.relation == Relation::AtMost { strict: true }
    }

    /// The claim's budget. One that is no plain number takes the place of rho.
    fn budget(&mut self) -> Evaluated<Sum> {
        match &self.checked.budget {
            Some(node) => self.translator.sum(node),
            None => Ok(InN::from(&self.translator.reading.settings.rho).into()),
        }
    }

    /// X and Y, where the link is XᵀX ⪯ Y and X holds an epoch.
    fn gram(&mut self) -> Evaluated<Option<[Sum; 2]>> {
        let Link { left, right, .. } = self.link;
        let is_product = matches!(left.op, Op::Binary(Binary::Multiply)) && matches!(left.args[0].op, Op::Transpose);
        if !is_product || !left.args[1].uses.any(Uses::PERMUTATION) || !left.args[1].uses.any(Uses::STEPS) {
            return Ok(None);
        }
        let (turned, x) = (self.translator.sum(&left.args[0])?, self.translator.sum(&left.args[1])?);
        if turned.transposed().terms != x.terms || turned.shape != [true; 2] {
            return Ok(None);
        }
        let y = self.translator.sum(right)?;
        let readings = turned.readings.times(x.readings).and(y.readings);
        if readings.each().any(|(row, column)| row == column) { Ok(Some([x, y])) } else { mixed_kinds() }
    }

    pub fn decide(mut self) -> Evaluated<Eventually> {
        let calculus = self.translator.calculus;
        let budget = if self.link.uses().any(Uses::RHO) { self.budget()? } else { InN::default().into() };
        let most = budget.in_n().and_then(|budget| budget.constant());
        if most.is_none() && self.by_signs_in_n(&budget)? != Some(true) {
            return Ok(Eventually::outside(Outside::Unproved));
        }
        let with_rho = |sum: Sum| if most.is_some() { Ok(sum) } else { calculus.with_rho(&sum, &budget) };
        let (rho, mut by_signs) = (most.clone().unwrap_or_default(), None);
        let slack = if let Some([x, y]) = self.gram()? {
            require_one_power_of_rho(&[&x, &y])?;
            calculus.slack_of_gram(with_rho(x)?, &with_rho(y)?, &rho, self.strategy.sizes.first())?
        } else {
            let difference = difference_of(self.link, self.translator)?;
            if !self.has_symmetric_side()? {
                return Ok(Eventually::outside(Outside::MatrixInequality));
            }
            by_signs = self.by_signs_in_n(&calculus.with_rho(&difference, &budget)?)?;
            let difference = with_rho(difference)?;
            match by_signs {
                Some(false) => return Ok(Eventually::Fails),
                Some(true) if !difference.has_symbol(Symbol::Rho) => {
                    return Ok(Eventually::Holds(most.map(|_| Rational::default())));
                }
                _ => require_one_power_of_rho(&[&difference])?,
            }
            // At x = 0 no form is positive.
            let is_never_strict = difference.is_number() && self.link.uses().any(Uses::EVERY_VECTOR);
            calculus.slack(&difference)?.filter(|_| !(self.is_strict() && is_never_strict))
        };
        let Some(slack) = slack else { return Ok(Eventually::outside(Outside::MatrixInequality)) };
        Ok(match self.search_for_proof(&slack, &rho)? {
            Ok(least) => Eventually::Holds(most.map(|_| least)),
            Err(_) if by_signs.is_some() => Eventually::Holds(most),
            Err(unknown) => unknown,
        })
    }

    /// The difference is tested later, so the cheaper side is enough.
    fn has_symmetric_side(&mut self) -> Evaluated<bool> {
        let (calculus, Link { left, right, .. }) = (self.translator.calculus, self.link);
        let side = self.translator.sum(if left.uses.any(Uses::STEPS) { right } else { left })?;
        Ok(side.is_number() || calculus.is_zero(&calculus.minus(&side, &side.transposed())?)?)
    }

    /// Whether it holds for all large n, where its eigenvalues depend on n alone.
    fn by_signs_in_n(&self, difference: &Sum) -> Evaluated<Option<bool>> {
        let calculus = self.translator.calculus;
        // A quotient that has cancelled must still have a value.
        let eigenvalues = calculus.eigenvalues(difference)?.filter(|_| self.translator.quotients.0.is_empty());
        let Some(numbers) = eigenvalues.and_then(|all| all.iter().map(Sum::in_n).collect::<Option<Vec<_>>>()) else {
            return Ok(None);
        };
        for number in &numbers {
            if !number.is_zero() {
                calculus.valid_from(number.settled_from().ok_or(Stop::TooLong)?);
            }
            if !(number.is_positive() || (number.is_zero() && !self.is_strict())) {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }

    /// The hypotheses and the ranges, as far as they are polynomials. To leave one out is only to prove more.
    fn conditions(&self) -> Evaluated<Vec<Condition>> {
        let (calculus, mut conditions) = (self.translator.calculus, Vec::new());
        for (link, _) in &self.checked.hypotheses {
            let mut translator = Translator::new(calculus, self.translator.reading);
            let slack = slack_of_number(&mut translator, link)
                .filter(|slack| slack.terms.keys().all(|term| term.weights.is_empty()));
            if let Some(mut polys) = slack.map(|slack| calculus.polynomials([&slack])).transpose()?.flatten() {
                space::clear(&mut polys, &translator.quotients.0, true, calculus.meter)?;
                conditions.extend(polys.into_iter().flat_map(|poly| Condition::of(poly, link.relation)));
            }
        }
        // Outside its range a parameter gives no problem, and so no counterexample.
        for (slack, is_strict) in range_slacks(self.translator)? {
            conditions.extend(calculus.polynomials([&slack])?.map(|[poly]| Condition { poly, is_strict }));
        }
        Ok(conditions)
    }

    fn starts(&self) -> Vec<Sizes> {
        let Sizes::From(from) = self.strategy.sizes else { return vec![self.strategy.sizes] };
        let first = from.max(self.translator.calculus.least_n.get());
        let later = LATER_STARTS.into_iter().take(if self.strategy.over_region { 1 } else { usize::MAX });
        let at_once = self.translator.tails.is_empty().then_some(first);
        at_once.into_iter().chain(later.map(|start| start.max(first))).dedup().map(Sizes::From).collect()
    }

    fn search_for_proof(&self, slack: &Slack, most: &Rational) -> Evaluated<Result<Rational, Eventually>> {
        let Translator { calculus, tails, quotients, .. } = &*self.translator;
        let layouts = charts::layouts(self.conditions()?, slack, !tails.is_empty());
        let (mut why, mut leads) = (Outside::Denominator, Vec::new());
        'layouts: for (sizes, pieces) in self.starts().into_iter().cartesian_product(&layouts) {
            let mut greatest = Rational::default();
            for piece in pieces {
                let Some(space) = SiteSpace::new(piece.clone(), sizes, &quotients.0, calculus.meter)? else {
                    continue 'layouts;
                };
                let is_strict = self.is_strict();
                let mut attempt = Attempt { space: &space, calculus, tails, is_strict, most, corners: Vec::new() };
                let Some(least) = attempt.prove(slack)? else {
                    why = if self.strategy.over_region { Outside::Unproved } else { Outside::UnprovedWithoutRegion };
                    if pieces.len() == 1 {
                        leads = leads::leads(&attempt.corners, &space)?;
                    }
                    continue 'layouts;
                };
                greatest = greatest.max(least);
            }
            calculus.valid_from(sizes.first());
            return Ok(Ok(greatest));
        }
        Ok(Err(Eventually::Unknown(Reason::other(why), leads)))
    }
}

/// A goal is affine in one power of rho.
fn require_one_power_of_rho(sums: &[&Sum]) -> Evaluated<()> {
    let powers = |sum: &Sum| sum.terms.keys().map(|term| term.monomial.exponent(Symbol::Rho)).unique().collect_vec();
    let is_plain = match sums {
        [difference] => powers(difference).into_iter().filter(|&power| power > 0).count() <= 1,
        [x, y] => !x.has_symbol(Symbol::Rho) && matches!(powers(y)[..], [] | [0..=2]),
        _ => false,
    };
    if is_plain { Ok(()) } else { Err(Stop::Unable(Reason::SeveralPowersOfRho)) }
}
