//! The lines along which the small parameters of a series can go to zero within a claim's hypotheses.
//!
//! Series that differ refute a claim only if they differ along one: where δ = ε is assumed, δ − ε is
//! O(ε²), and where δ ≥ 1/200 is, `O(…)` says nothing.

use std::collections::BTreeMap;

use num_traits::{Signed, Zero};

use crate::arith::{Enclosure, Rational, integer};
use crate::language::tree::{Checked, Link, Relation, Remainder, SCALAR};
use crate::prove::eval::symbol::Monomial;
use crate::prove::eval::{Case, Evaluated, Evaluator, Mode, Stop};

/// The parameters are s times a direction, for s falling to 0. It has an entry for every parameter.
type Direction = Vec<Rational>;

pub struct Approaches(Vec<Direction>);

impl Approaches {
    pub fn within_hypotheses(claim: &Checked, remainder: Remainder, instance: &Evaluator) -> Evaluated<Self> {
        if claim.range_uses().parameters.meets(remainder.small) {
            return Ok(Self(Vec::new()));
        }
        // The line through the instance, and those beside it.
        let own: Direction =
            instance.instance().parameters.iter().map(|parameter| parameter.value[0].clone()).collect();
        let mut directions = vec![own.clone()];
        for place in remainder.small.places() {
            let mut halved = own.clone();
            halved[place] /= integer(2);
            directions.push(halved);
        }
        let evaluator = instance.in_mode(Mode { symbolic: remainder.small, series: None });
        for (link, _) in claim.hypotheses.iter().filter(|(link, _)| link.uses().parameters.meets(remainder.small)) {
            match slack(link, &evaluator) {
                Ok(entries) => directions.retain(|direction| is_met_near_zero(link, &entries, direction)),
                Err(Stop::NotPolynomial(_)) => directions.clear(),
                Err(stop) => return Err(stop),
            }
        }
        Ok(Self(directions))
    }

    /// Whether a polynomial in the small parameters is not zero along one of the lines.
    pub fn see(&self, terms: &BTreeMap<Monomial, Enclosure>) -> bool {
        self.0.iter().any(|direction| along(terms, direction).values().any(|value| !value.contains_zero()))
    }
}

/// The terms of each entry of right − left.
fn slack(link: &Link, evaluator: &Evaluator) -> Evaluated<Vec<BTreeMap<Monomial, Enclosure>>> {
    let difference = evaluator.slack(link, &Case::default())?;
    evaluator.meter.charge_enclosing(&difference)?;
    let matrix = difference.poly();
    Ok(matrix.entries.iter().map(|entry| evaluator.substitute(entry, &matrix.denominator, &|_| None)).collect())
}

fn is_met_near_zero(link: &Link, entries: &[BTreeMap<Monomial, Enclosure>], direction: &Direction) -> bool {
    let leading = |terms| along(terms, direction).into_values().find(|value| !value.exact().is_some_and(Zero::is_zero));
    match (link.relation, entries.iter().find_map(leading)) {
        (relation, None) => relation != Relation::AtMost { strict: true },
        (Relation::AtMost { .. }, Some(leading)) => link.left.shape == SCALAR && leading.lower.is_positive(),
        (Relation::Equal | Relation::Series(_), Some(_)) => false,
    }
}

/// The coefficient of each power of s.
fn along(terms: &BTreeMap<Monomial, Enclosure>, direction: &Direction) -> BTreeMap<u64, Enclosure> {
    let mut by_power: BTreeMap<u64, Enclosure> = BTreeMap::new();
    for (monomial, coefficient) in terms {
        let mut term = coefficient.clone();
        for &(symbol, exponent) in monomial.powers() {
            let (place, _) = symbol.of_parameter().expect("only the small parameters are left");
            term = &term * &Enclosure::point(direction[place].clone()).pow(exponent);
        }
        by_power.entry(monomial.degree()).and_modify(|sum| *sum = &*sum + &term).or_insert(term);
    }
    by_power
}
