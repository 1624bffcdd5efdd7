//! `a == b` and `a == b + O(eps^k)`: the difference must vanish as a polynomial.

use std::ops::ControlFlow;

use itertools::Itertools;
use num_traits::Zero;

use super::approach::Approaches;
use super::cases::{Cases, sample_points};
use super::difference::refutation;
use super::{Answer, Partial};
use crate::arith::{Enclosure, integer};
use crate::language::tree::{Checked, Link, Relation, Remainder};
use crate::language::uses::{ParameterSet, Uses};
use crate::model::Domain;
use crate::prove::all_n;
use crate::prove::covers::sizing;
use crate::prove::eval::symbol::{PolyMatrix, Symbol};
use crate::prove::eval::{Assignment, Case, Evaluated, Evaluator, Mode, Stop};
use crate::prove::reason::Reason;

/// From this n, the calculus for every n is quicker than polynomials in n symbols.
const LARGE_N: usize = 24;

/// One equation of a claim.
pub struct Equation<'a> {
    pub link: &'a Link,
    pub cases: &'a Cases<'a>,
    /// The evaluator at the instance.
    instance: &'a Evaluator<'a>,
    /// Set where a series may be refuted only along these.
    pub approaches: Option<Approaches>,
}

impl<'a> Equation<'a> {
    pub fn new(link: &'a Link, cases: &'a Cases<'a>, instance: &'a Evaluator<'a>) -> Self {
        Self { link, cases, instance, approaches: None }
    }

    pub fn judge(self, claim: &Checked) -> Evaluated<Partial> {
        let (uses, parameters) = (self.link.uses(), &self.instance.instance().parameters);
        // Hypotheses, ranges and shapes were found for this instance only, so no witness may leave it.
        let held = claim.hypothesis_uses() | claim.range_uses();
        let everything = uses.parameters.filter(|place| !claim.pinned.has(place));
        if let Relation::Series(remainder) = self.link.relation {
            return self.judge_series(remainder, everything, held, claim);
        }
        let has_many_symbols = uses.any(Uses::EVERY_VECTOR) && self.instance.n() >= LARGE_N;
        if (everything.is_empty() && !has_many_symbols) || uses.any(Uses::STEPS) {
            return self.plainly();
        }
        let free = everything.filter(|place| parameters[place].is_free() && !held.depends_on_instance());
        match self.symbolically(everything, free, None, claim) {
            Err(Stop::NotPolynomial(_)) => self.plainly(),
            // Too large to expand, it may still be plainly false.
            Ok(found) if matches!(found.answer, Answer::Undecided(_)) => {
                Ok(self.plainly().ok().filter(|plain| matches!(plain.answer, Answer::Fails(_))).unwrap_or(found))
            }
            result => result,
        }
    }

    fn judge_series(
        mut self,
        remainder: Remainder,
        everything: ParameterSet,
        held: Uses,
        claim: &Checked,
    ) -> Evaluated<Partial> {
        // A shape, a range or n itself would keep the given value, while the sides took it to 0.
        if remainder.small.meets(claim.range_uses().parameters | sizing(self.instance.instance())) {
            return Err(Stop::NotPolynomial(self.link.span));
        }
        if held.parameters.meets(remainder.small) {
            self.approaches = Some(Approaches::within_hypotheses(claim, remainder, self.instance)?);
        }
        let parameters = &self.instance.instance().parameters;
        let unheld = everything.filter(|place| !held.parameters.has(place));
        // A series is about every value of a vector, even of one that was set.
        let vectors = unheld.filter(|place| parameters[place].is_vector()) | remainder.small;
        let free = unheld.filter(|place| parameters[place].is_free()) | vectors;
        match self.symbolically(everything | remainder.small, free, Some(remainder), claim) {
            Err(Stop::NotPolynomial(_)) if free != vectors => {
                self.symbolically(everything | remainder.small, vectors, Some(remainder), claim)
            }
            result => result,
        }
    }

    fn plainly(&self) -> Evaluated<Partial> {
        Ok(Partial::new(self.at_instance()?, self.link.uses()))
    }

    pub fn at_instance(&self) -> Evaluated<Answer> {
        self.compare_all(self.instance, true)
    }

    /// For every parameter if that can be proved, and otherwise for those that are free.
    fn symbolically(
        &self,
        everything: ParameterSet,
        free: ParameterSet,
        series: Option<Remainder>,
        claim: &Checked,
    ) -> Evaluated<Partial> {
        let in_mode = |symbolic: ParameterSet, refute: bool| {
            self.compare_all(&self.instance.in_mode(Mode { symbolic, series }), refute)
        };
        let holds_for_large_n = self.instance.n() >= LARGE_N
            && claim.pinned.is_empty()
            && all_n::proves_equation(self.link, series, self.instance)?;
        let holds_everywhere =
            holds_for_large_n || (free != everything && matches!(in_mode(everything, false), Ok(Answer::Holds)));
        let (answer, covered) =
            if holds_everywhere { (Answer::Holds, everything) } else { (in_mode(free, true)?, free) };
        let held = if covered.is_empty() { self.link.uses() } else { self.link.uses().apart_from(covered) };
        if !held.depends_on_instance() {
            return Ok(Partial::new(answer, held));
        }
        let names = covered.places().map(|place| self.instance.instance().parameters[place].name.clone()).collect_vec();
        let is_wider = matches!(answer, Answer::Holds) && !names.is_empty() && series.is_none();
        Ok(Partial { remark: is_wider.then_some(Reason::ProvedForEvery(names)), ..Partial::new(answer, held) })
    }

    fn compare_all(&self, evaluator: &Evaluator, refute: bool) -> Evaluated<Answer> {
        let test = |case: &Case, _: &Answer| match self.compare(case, evaluator, refute) {
            // Particular vectors can still refute it.
            Err(Stop::NotPolynomial(span)) if evaluator.mode == Mode::INSTANCE => {
                let points = sample_points(evaluator.n(), self.link.uses(), &evaluator.point);
                let mut answers =
                    points.into_iter().map(|point| self.compare(case, &evaluator.with(Mode::INSTANCE, point), true));
                answers.find(|answer| matches!(answer, Ok(Answer::Fails(_)))).unwrap_or(Err(Stop::NotPolynomial(span)))
            }
            result => result,
        };
        let absorb = |so_far: &mut Answer, _: &Case, next: Answer| {
            so_far.merge(next);
            let is_settled = matches!(so_far, Answer::Fails(_)) || !(refute || matches!(so_far, Answer::Holds));
            if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut answer = Answer::Holds;
        if let Some(reason) = self.cases.visit(evaluator, self.link, &mut answer, test, absorb)? {
            answer.merge(Answer::Undecided(reason));
        }
        Ok(answer)
    }

    fn compare(&self, case: &Case, evaluator: &Evaluator, refute: bool) -> Evaluated<Answer> {
        let sides = evaluator.values([&self.link.left, &self.link.right], case)?;
        if evaluator.mode.series.is_none()
            && let Some([left, right]) = evaluator.squared_norms([&sides[0], &sides[1]])?
            && left.plus(-1, &right, evaluator.meter)?.is_zero()
        {
            return Ok(Answer::Holds);
        }
        let mut difference = sides[0].plus(-1, &sides[1], evaluator.meter)?;
        if let Some(cutoff) = evaluator.mode.cutoff() {
            difference = difference.poly().filtered(|monomial| monomial.order() < cutoff).into();
        }
        if difference.is_zero() {
            return Ok(Answer::Holds);
        }
        let difference = difference.poly();
        if refute && let Some(witness) = refutation(self, [&sides[0], &sides[1]], &difference, case, evaluator)? {
            return Ok(Answer::Fails(Box::new(witness)));
        }
        if refute && vanishes_for_legal_vectors(&difference, evaluator)? {
            return Ok(Answer::Holds);
        }
        match vanishes_as_a_tie(&difference, evaluator)? {
            Ok(true) => Ok(Answer::Holds),
            _ if self.approaches.is_some() => Ok(Answer::Undecided(Reason::SeriesOutsideHypotheses)),
            Ok(false) | Err(Reason::Overlap) => Ok(Answer::Undecided(Reason::EqualAsFarAsKnown)),
            Err(reason) => Ok(Answer::Undecided(reason)),
        }
    }
}

/// Whether all that multiplies the unknowns and the parameters is zero, though it is written in enclosed numbers.
fn vanishes_as_a_tie(difference: &PolyMatrix, evaluator: &Evaluator) -> Evaluated<Result<bool, Reason>> {
    for entry in &difference.entries {
        for number in entry.by_factors(|symbol| evaluator.irrationals.range(symbol).is_none()).into_values() {
            match evaluator.settled(&number.into())? {
                Ok(range) if range.contains_zero() => {}
                other => return Ok(other.map(|_| false)),
            }
        }
    }
    Ok(Ok(true))
}

/// A spanning vector has an entry 0 and an entry 1, and a polynomial can vanish on just those.
fn vanishes_for_legal_vectors(difference: &PolyMatrix, evaluator: &Evaluator) -> Evaluated<bool> {
    let is_spanning = |place: &usize| matches!(evaluator.instance().parameters[*place].domain, Domain::Spanning);
    let Some(vector) = evaluator.mode.symbolic.places().find(is_spanning) else { return Ok(false) };
    for pair in (0..evaluator.n()).permutations(2) {
        evaluator.meter.charge(difference.term_count() as f64 * 2e-6)?;
        let face: Assignment = &|symbol: Symbol| {
            let (_, entry) = symbol.of_parameter().filter(|(place, entry)| *place == vector && pair.contains(entry))?;
            Some(Enclosure::point(integer(entry == pair[1])))
        };
        let vanishes = |entry| {
            let terms = evaluator.substitute(entry, &difference.denominator, face);
            terms.values().all(|value| value.exact().is_some_and(Zero::is_zero))
        };
        if !difference.entries.iter().all(vanishes) {
            return Ok(false);
        }
    }
    Ok(true)
}
