//! `a == b` and `a == b + O(eps^k)`: the difference must vanish as a polynomial.

use std::ops::ControlFlow;

use itertools::{Itertools, iproduct};
use num_traits::Zero;

use super::cases::{Cases, add_vectors, sample_points};
use super::{Answer, Partial};
use crate::arith::poly::{Symbol, Vector};
use crate::arith::poly_matrix::PolyMatrix;
use crate::arith::{Enclosure, Rational, fraction, integer};
use crate::language::builtins::Uses;
use crate::language::tree::{Checked, Link, Relation, SCALAR};
use crate::model::random_d;
use crate::prove::eval::value::Value;
use crate::prove::eval::{Assignment, Case, Evaluated, Evaluator, Mode, Point, Stop};
use crate::prove::outcome::{Datum, Scope, Witness};
use crate::prove::reason::Reason;

pub fn judge(link: &Link, cases: &Cases, instance: &Evaluator, claim: &Checked) -> Evaluated<Partial> {
    let is_general = !link.uses().any(Uses::PROBLEM);
    let at_instance = || {
        Ok(Partial::new(
            at_instance(link, cases, instance)?,
            if is_general { Scope::AllParameters } else { Scope::Instance },
        ))
    };
    let Some(parameters) = instance.session.problem.parameters() else { return at_instance() };
    // Hypotheses and ranges were evaluated for this instance only, so no witness may leave it.
    let fixed = claim.hypothesis_uses() | claim.range_uses();
    if let Relation::Series(order) = link.relation {
        let unset = Mode { delta: true, eps: true, d: !fixed.any(Uses::D | Uses::HESSIAN), cutoff: Some(order) };
        let equations = claim.hypotheses.iter().filter(|(link, _)| link.relation == Relation::Equal);
        let ties = equations.fold(claim.range_uses(), |uses, (link, _)| uses | link.uses());
        let mut found = symbolically(link, cases, instance, unset)?;
        if matches!(found.answer, Answer::Fails(_)) && ties.any(Uses::DELTA | Uses::EPS | Uses::HESSIAN) {
            found.answer = Answer::Undecided(Reason::SeriesOutsideHypotheses);
        }
        return Ok(found);
    }
    if is_general || link.uses().any(Uses::STEPS) {
        return at_instance();
    }
    let (chosen, is_free) = (&parameters.chosen, !fixed.any(Uses::PROBLEM));
    let unset = Mode {
        delta: is_free && chosen.delta.is_none(),
        eps: is_free && chosen.eps.is_none(),
        d: is_free && chosen.d.is_none(),
        cutoff: None,
    };
    match symbolically(link, cases, instance, unset) {
        Err(Stop::NotPolynomial(_)) => at_instance(),
        // Too large to expand, it may still be plainly false.
        Ok(found) if matches!(found.answer, Answer::Undecided(_)) => {
            Ok(at_instance().ok().filter(|plain| matches!(plain.answer, Answer::Fails(_))).unwrap_or(found))
        }
        result => result,
    }
}

/// For all parameters if that can be proved, and otherwise for those that are symbols in `unset`.
fn symbolically(link: &Link, cases: &Cases, instance: &Evaluator, unset: Mode) -> Evaluated<Partial> {
    let in_mode =
        |mode: Mode, refute: bool| compare_all(link, cases, &instance.with(mode, instance.point.clone()), refute);
    let everything = Mode { delta: true, eps: true, d: true, ..unset };
    if unset == everything {
        return Ok(Partial::new(in_mode(everything, true)?, Scope::AllParameters));
    }
    if matches!(in_mode(everything, false), Ok(Answer::Holds)) {
        return Ok(Partial::new(Answer::Holds, Scope::AllParameters));
    }
    let answer = in_mode(unset, true)?;
    let symbols = [(unset.delta, "δ"), (unset.eps, "ε"), (unset.d, "d")];
    let free = symbols.into_iter().filter(|(is_free, _)| *is_free).map(|(_, name)| name.to_string()).collect_vec();
    let is_wider = matches!(answer, Answer::Holds) && !free.is_empty() && unset.cutoff.is_none();
    Ok(Partial { remark: is_wider.then(|| Reason::ProvedForEvery(free)), ..Partial::new(answer, Scope::Instance) })
}

pub fn at_instance(link: &Link, cases: &Cases, instance: &Evaluator) -> Evaluated<Answer> {
    compare_all(link, cases, instance, true)
}

fn compare_all(link: &Link, cases: &Cases, evaluator: &Evaluator, refute: bool) -> Evaluated<Answer> {
    let mut answer = Answer::Holds;
    let test = |case: &Case, _: &Answer| match compare(link, cases, case, evaluator, refute) {
        Err(Stop::NotPolynomial(span)) if evaluator.mode == Mode::INSTANCE => {
            let points = sample_points(evaluator.n(), link.uses(), &evaluator.point);
            let mut answers = points
                .into_iter()
                .map(|point| compare(link, cases, case, &evaluator.with(Mode::INSTANCE, point), true));
            answers.find(|answer| matches!(answer, Ok(Answer::Fails(_)))).unwrap_or(Err(Stop::NotPolynomial(span)))
        }
        result => result,
    };
    let absorb = |so_far: &mut Answer, _: &Case, next: Answer| {
        so_far.merge(next);
        let is_settled = matches!(so_far, Answer::Fails(_)) || !(refute || matches!(so_far, Answer::Holds));
        if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    if let Some(reason) = cases.visit(evaluator, link, &mut answer, test, absorb)? {
        answer.merge(Answer::Undecided(reason));
    }
    Ok(answer)
}

fn compare(link: &Link, cases: &Cases, case: &Case, evaluator: &Evaluator, refute: bool) -> Evaluated<Answer> {
    let sides = evaluator.values([&link.left, &link.right], case)?;
    if evaluator.mode.cutoff.is_none()
        && let Some([left, right]) = evaluator.squared_norms([&sides[0], &sides[1]])?
        && left.plus(-1, &right, evaluator.meter)?.is_zero()
    {
        return Ok(Answer::Holds);
    }
    let mut difference = sides[0].plus(-1, &sides[1], evaluator.meter)?;
    if let Some(cutoff) = evaluator.mode.cutoff {
        difference = difference.poly().filtered(|monomial| monomial.order() < cutoff).into();
    }
    if difference.is_zero() {
        return Ok(Answer::Holds);
    }
    let difference = difference.poly();
    if refute
        && let Some(witness) = refutation(link, [&sides[0], &sides[1]], &difference, cases.describe(case), evaluator)?
    {
        return Ok(Answer::Fails(witness));
    }
    if refute && evaluator.mode.d && vanishes_for_legal_d(&difference, evaluator)? {
        return Ok(Answer::Holds);
    }
    Ok(Answer::Undecided(Reason::EqualAsFarAsKnown))
}

/// Looks for legal values of the symbols at which the sides differ: first the run's own.
fn refutation(
    link: &Link,
    sides: [&Value; 2],
    difference: &PolyMatrix,
    mut witness: Witness,
    evaluator: &Evaluator,
) -> Evaluated<Option<Witness>> {
    let (n, mode) = (evaluator.n(), evaluator.mode);
    let points = sample_points(n, link.uses(), &evaluator.point);
    for trial in 0..if mode == Mode::INSTANCE { points.len() } else { 48 } {
        let point: &Point = &points[trial % points.len()];
        let (delta, eps, d) = match evaluator.session.problem.parameters() {
            Some(own) if trial < points.len().min(6) => (own.delta.clone(), own.eps.clone(), own.d.clone()),
            _ => (
                fraction(1, trial + 1),
                fraction(trial % 7 + 1, 2 * trial + 3),
                random_d(n, trial as u32 + 1, trial as u64),
            ),
        };
        let assignment: Assignment = &|symbol| match symbol {
            Symbol::Delta | Symbol::Eps if mode.cutoff.is_some() => None,
            Symbol::Delta => Some(Enclosure::point(delta.clone())),
            Symbol::Eps => Some(Enclosure::point(eps.clone())),
            Symbol::Entry(Vector::D, k) => Some(Enclosure::point(d[usize::from(k)].clone())),
            _ => point.value_of(symbol),
        };
        let (rows, columns) = difference.shape();
        for (i, j) in iproduct!(0..rows, 0..columns) {
            let entry = &difference.entries[(i, j)];
            evaluator.meter.charge(entry.terms().len() as f64 * 2e-6)?;
            let terms = evaluator.substitute(entry, &difference.denominator, assignment);
            let is_settled = |symbol: Symbol| matches!(symbol, Symbol::Delta | Symbol::Eps);
            let differing = terms.into_iter().filter(|(term, value)| {
                !value.contains_zero() && term.powers().iter().all(|power| is_settled(power.0))
            });
            let Some((term, gap)) = differing.min_by_key(|(term, _)| term.order()) else { continue };

            let uses = |flag: Uses| link.uses().any(flag | Uses::HESSIAN);
            for (name, value, shown) in
                [("delta", &delta, mode.delta && uses(Uses::DELTA)), ("eps", &eps, mode.eps && uses(Uses::EPS))]
            {
                if shown && mode.cutoff.is_none() {
                    witness.add_number(name, value);
                }
            }
            if mode.d && uses(Uses::D) {
                witness.add("d", Datum::Vector(d.clone()));
            }
            add_vectors(&mut witness, point);
            if mode.cutoff.is_some() {
                witness.add("term", Datum::Text(if term.is_one() { "constant".into() } else { term.to_string() }));
            }
            if (rows, columns) != SCALAR {
                witness.add("entry", Datum::Indices(if columns == 1 { vec![i + 1] } else { vec![i + 1, j + 1] }));
            }
            for (name, side) in [("claimed", sides[1]), ("computed", sides[0])] {
                let side = side.entry(i, j).poly().into_owned();
                let value = evaluator.substitute(&side.entries[0], &side.denominator, assignment).remove(&term);
                witness.add(name, Datum::Number(value.unwrap_or_else(|| Enclosure::point(Rational::zero()))));
            }
            witness.add("difference", Datum::Number(gap));
            return Ok(Some(witness));
        }
    }
    Ok(None)
}

/// (1.13) allows only a d with an entry 0 and an entry 1, and a polynomial can vanish on just those.
fn vanishes_for_legal_d(difference: &PolyMatrix, evaluator: &Evaluator) -> Evaluated<bool> {
    for (zero, one) in (0..evaluator.n() as u16).permutations(2).map(|pair| (pair[0], pair[1])) {
        evaluator.meter.charge(difference.term_count() as f64 * 2e-6)?;
        let face: Assignment = &|symbol| match symbol {
            Symbol::Entry(Vector::D, k) if k == zero || k == one => Some(Enclosure::point(integer(k == one))),
            _ => None,
        };
        let vanishes = |entry| {
            evaluator
                .substitute(entry, &difference.denominator, face)
                .values()
                .all(|value| value.exact().is_some_and(Zero::is_zero))
        };
        if !difference.entries.iter().all(vanishes) {
            return Ok(false);
        }
    }
    Ok(true)
}
