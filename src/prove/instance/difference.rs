//! Looks for legal values of the symbols at which two sides differ: first the run's own.

use itertools::iproduct;
use num_traits::Zero;

use super::approach::Approaches;
use super::cases::{add_vectors, sample_points};
use super::equality::Equation;
use crate::arith::effort::{gcd, multiplication};
use crate::arith::rational::size;
use crate::arith::{Enclosure, Rational, fraction};
use crate::language::tree::SCALAR;
use crate::prove::eval::symbol::{Monomial, PolyMatrix, Symbol};
use crate::prove::eval::value::Value;
use crate::prove::eval::{Assignment, Case, Evaluated, Evaluator, Mode};
use crate::prove::witness::{Sides, Witness};

const TRIALS: usize = 48;
/// Values of v and x that are tried at the run's own parameters.
const OWN_TRIALS: usize = 6;

pub fn refutation(
    equation: &Equation,
    sides: [&Value; 2],
    difference: &PolyMatrix,
    case: &Case,
    evaluator: &Evaluator,
) -> Evaluated<Option<Witness>> {
    let (mode, parameters) = (evaluator.mode, &evaluator.instance().parameters);
    let points = sample_points(evaluator.n(), equation.link.uses(), &evaluator.point);

    for trial in 0..if mode == Mode::INSTANCE { points.len() } else { TRIALS } {
        let point = &points[trial % points.len()];
        let is_own = trial < points.len().min(OWN_TRIALS);
        let values: Vec<Vec<Rational>> = parameters
            .iter()
            .enumerate()
            .map(|(place, parameter)| if is_own { parameter.value.clone() } else { parameter.sample(place, trial) })
            .collect();
        let assignment: Assignment = &|symbol| match symbol.of_parameter() {
            _ if matches!(symbol, Symbol::Small(_)) => None,
            Some((place, entry)) => Some(Enclosure::point(values[place][entry].clone())),
            None => point.value_of(symbol),
        };
        let bits =
            (difference.bits() + difference.degree() * values.iter().flatten().map(size).fold(8, u64::max)) as f64;
        let per_term = 2e-6 + 3.0 * multiplication(bits, bits) + 2.0 * gcd(bits, bits);

        let (rows, columns) = difference.shape();
        for (i, j) in iproduct!(0..rows, 0..columns) {
            let entry = &difference.entries[(i, j)];
            evaluator.meter.charge(entry.terms().len() as f64 * per_term)?;
            let mut terms = evaluator.substitute(entry, &difference.denominator, assignment);
            // Enclosed numbers may differ by less than their enclosures show.
            if let Some(gap) = terms
                .get_mut(&Monomial::default())
                .filter(|gap| trial == 0 && gap.contains_zero() && gap.exact().is_none())
                && entry.variables().all(|symbol| evaluator.irrationals.range(symbol).is_some())
                && let Ok(settled) = evaluator.settled(
                    &evaluator.times(&fraction(1, difference.denominator.clone()).into(), &entry.clone().into())?,
                )?
            {
                *gap = settled;
            }
            let is_settled = |term: &Monomial| u64::from(term.order()) == term.degree();
            let shows_difference = |lines: &Approaches| terms.keys().all(is_settled) && lines.see(&terms);
            if !equation.approaches.as_ref().is_none_or(shows_difference) {
                continue;
            }
            let differing = terms.into_iter().filter(|(term, value)| !value.contains_zero() && is_settled(term));
            let Some((term, gap)) = differing.min_by_key(|(term, _)| term.order()) else { continue };

            let mut witness = equation.cases.describe(case);
            let is_small = |place: usize| mode.series.is_some_and(|remainder| remainder.small.has(place));
            for place in mode.symbolic.places().filter(|&place| !is_small(place)) {
                witness.parameters.push((parameters[place].name.clone(), values[place].clone()));
            }
            add_vectors(&mut witness, point);
            let power = |&(symbol, exponent): &(Symbol, u32)| {
                Some((parameters[symbol.of_parameter()?.0].name.clone(), exponent))
            };
            witness.term = mode.series.map(|_| term.powers().iter().filter_map(power).collect());
            if (rows, columns) != SCALAR {
                witness.entry = if columns == 1 { vec![i + 1] } else { vec![i + 1, j + 1] };
            }
            let [computed, claimed] = sides.map(|side| {
                let side = side.entry(i, j).poly().into_owned();
                let value = evaluator.substitute(&side.entries[0], &side.denominator, assignment).remove(&term);
                value.unwrap_or_else(|| Enclosure::point(Rational::zero()))
            });
            witness.sides = Some(Box::new(Sides { bound: None, claimed, computed, difference: gap }));
            return Ok(Some(witness));
        }
    }
    Ok(None)
}
