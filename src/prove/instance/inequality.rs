//! The inequalities of a claim, with the one least rho that serves all their cases.

use std::ops::ControlFlow;

use num_traits::{Signed, Zero};

use super::cases::{Cases, add_vectors, free_vectors};
use super::single_case::{CaseFinding, Refutation, SingleCase};
use super::{Answer, Options};
use crate::arith::decimal::{Round, to_digits};
use crate::arith::pencil::Least;
use crate::arith::semidefinite::simplest;
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::language::builtins::Vector;
use crate::language::tree::{Link, Relation, SCALAR};
use crate::language::uses::Uses;
use crate::prove::balls::BallScreen;
use crate::prove::eval::symbol::Symbol;
use crate::prove::eval::value::Value;
use crate::prove::eval::{Case, Evaluated, Evaluator, Point, Stop};
use crate::prove::outcome::Constant;
use crate::prove::reason::Reason;
use crate::prove::witness::{ClaimedBound, Sides, Witness};

const CONSTANT_DIGITS: usize = 12;
/// The first cases show whether the claim is monotone in rho, and what the others may cost.
const UNSCREENED_CASES: usize = 2;
/// Above this n, a witness keeps the v that refutes it as it was found.
const SIMPLE_WITNESS_N: usize = 32;

pub struct Judgement {
    pub answer: Answer,
    pub constant: Option<Constant>,
    /// Each r₁ that proves a case.
    pub proofs: Vec<(Case, ExactMatrix)>,
    /// Values of rho and v at which the answer was reached.
    pub point: Point,
    pub margin: Option<f64>,
    /// Whether every rho above the constant serves too.
    pub monotone: bool,
}

/// What the cases so far say of the least rho.
#[derive(Default)]
struct Running {
    lower: Rational,
    upper: Rational,
    impossible: bool,
    /// The link, the case and the values behind the lower end.
    worst: Option<(usize, Case, Refutation)>,
    /// Set once some case has no upper end.
    open: Option<Reason>,
    /// Why some case's upper end is above the budget.
    over_budget: Option<Reason>,
    monotone: bool,
    proofs: Vec<(Case, ExactMatrix)>,
    margin: Option<f64>,
    /// Of the link at hand.
    exact_cases: usize,
    screen: Option<BallScreen>,
}

impl Running {
    /// Takes in what was found for one case of the link at some place.
    fn add(&mut self, found: CaseFinding, (place, case): (usize, &Case), budget: &Rational) {
        let doubt = found.doubt.unwrap_or(Reason::Overlap);
        let Least { lower, upper, impossible, witness } = found.least;
        match &upper {
            Some(upper) if upper > budget => self.over_budget = Some(doubt),
            Some(_) => {}
            None => self.open = Some(doubt),
        }
        self.upper = self.upper.clone().max(upper.unwrap_or_default());
        self.monotone &= found.monotone;
        self.proofs.extend(found.r.map(|r| (case.clone(), r)));
        self.margin = self.margin.into_iter().chain(found.margin).reduce(f64::min);
        if let Some(refutation) = witness.filter(|_| impossible || lower > self.lower) {
            (self.lower, self.impossible) = (lower, impossible);
            self.worst = Some((place, case.clone(), refutation));
        }
    }
}

/// Comparisons that share their cases and their rho.
#[derive(Clone, Copy)]
pub struct Inequalities<'a> {
    pub links: &'a [&'a Link],
    pub cases: &'a Cases<'a>,
    pub budget: &'a Rational,
    pub options: &'a Options,
}

pub fn judge(task: Inequalities, evaluator: &Evaluator) -> Evaluated<Judgement> {
    let Inequalities { links, cases, budget, options } = task;
    let mut all = Running { monotone: true, ..Running::default() };
    for (place, &link) in links.iter().enumerate() {
        (all.exact_cases, all.screen) = (0, None);
        let test = |case: &Case, all: &Running| {
            if let (Some(screen), Some(pi)) = (&all.screen, &case.pi) {
                evaluator.meter.charge(screen.seconds())?;
                if screen.passes(pi, &all.upper) {
                    return Ok(None);
                }
            }
            SingleCase { link, case, evaluator, budget, needed: Some(&all.upper), options }.run().map(Some)
        };
        let absorb = |all: &mut Running, case: &Case, local: Option<CaseFinding>| {
            let Some(local) = local else { return ControlFlow::Continue(()) };
            all.exact_cases += 1;
            if all.exact_cases == UNSCREENED_CASES
                && !options.margin
                && let [only] = cases.assignments()
            {
                all.screen = BallScreen::of(link, only, evaluator);
            }
            all.add(local, (place, case), budget);
            if all.impossible { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        if !all.impossible
            && let Some(reason) = cases.visit(evaluator, link, &mut all, test, absorb)?
        {
            all.open = Some(reason);
        }
    }
    if all.open.is_none() && evaluator.point.rho.is_none() && links.iter().any(|link| link.uses().any(Uses::RHO)) {
        // Each case was proved at its own rho. A greater one may be harder, or may need another r₁.
        let own_upper = all.upper.clone();
        if all.monotone {
            all.upper = shortened(&all.upper, budget);
        }
        let is_one_proof = links.len() == 1 && all.proofs.len() == 1 && own_upper == all.upper;
        if !all.monotone || !(all.proofs.is_empty() || is_one_proof) {
            let at_upper =
                evaluator.with(evaluator.mode, Point { rho: Some(all.upper.clone()), ..evaluator.point.clone() });
            let again = judge(task, &at_upper)?;
            all.proofs = again.proofs;
            if !matches!(again.answer, Answer::Holds) {
                all.open = Some(Reason::HarderWithGreaterRho);
            }
        }
    }
    conclude(all, task, evaluator)
}

/// An upper end rounded up to a short decimal, but not across the budget.
fn shortened(upper: &Rational, budget: &Rational) -> Rational {
    let rounded = to_digits(upper, CONSTANT_DIGITS, Round::Up);
    if upper <= budget { rounded.min(budget.clone()) } else { rounded }
}

fn conclude(all: Running, task: Inequalities, evaluator: &Evaluator) -> Evaluated<Judgement> {
    let Inequalities { links, cases, budget, .. } = task;
    let has_rho = links.iter().any(|link| link.uses().any(Uses::RHO));
    let upper = all.open.is_none().then(|| all.upper.clone());
    let is_exact = upper.as_ref() == Some(&all.lower);
    let lower = if is_exact { all.lower.clone() } else { to_digits(&all.lower, CONSTANT_DIGITS, Round::Down) };
    let is_worth_giving = has_rho && !all.impossible && (upper.is_some() || all.lower.is_positive());
    let constant = is_worth_giving.then_some(Constant { lower, upper });
    let worst_point = all.worst.as_ref().map_or_else(Point::default, |(.., refutation)| refutation.point.clone());
    let mut found = Judgement {
        answer: Answer::Holds,
        constant,
        proofs: all.proofs,
        point: Point { rho: Some(all.upper), ..worst_point },
        margin: all.margin,
        monotone: all.monotone,
    };
    match all.worst.filter(|_| all.impossible || all.lower > *budget) {
        Some((place, case, mut refutation)) => {
            refutation.point.rho = Some(if all.impossible { all.lower.max(budget.clone()) } else { budget.clone() });
            found.answer = match confirm(links[place], &case, &mut refutation, cases, evaluator)? {
                Some(witness) => Answer::Fails(Box::new(witness)),
                None => Answer::Undecided(Reason::Unconfirmed),
            };
            found.point = refutation.point;
        }
        None => found.answer = all.open.or(all.over_budget).map_or(Answer::Holds, Answer::Undecided),
    }
    Ok(found)
}

/// Puts the refutation into both sides afresh, in small integers where they serve. No inequality
/// fails without passing this.
fn confirm(
    link: &Link,
    case: &Case,
    refutation: &mut Refutation,
    cases: &Cases,
    evaluator: &Evaluator,
) -> Evaluated<Option<Witness>> {
    // A vector that cancels between the sides has no value yet, and any serves.
    for vector in free_vectors(link.uses(), &refutation.point) {
        refutation.point = refutation.point.clone().with(vector, ExactMatrix::unit(evaluator.n(), 0));
    }
    let bound = evaluator.with(evaluator.mode, Point { rho: None, ..refutation.point.clone() });
    let n = evaluator.n();
    // With v as symbols, simpler values of it can be tried.
    let evaluator = if n > SIMPLE_WITNESS_N && refutation.point.v.is_some() { &bound } else { evaluator };
    let (evaluator, sides) = match evaluator.values([&link.left, &link.right], case) {
        Err(Stop::NotPolynomial(_)) => (&bound, bound.values([&link.left, &link.right], case)?),
        sides => (evaluator, sides?),
    };
    // Some dozens of directions are measured, in lowest terms.
    evaluator.meter.charge_reductions(30.0, sides[0].bits().max(sides[1].bits()))?;
    // Both sides along x, with the r₁ that helps the claim most: ±x/‖x‖.
    let measure = |point: &Point, x: &ExactMatrix| -> Option<[Enclosure; 3]> {
        let along =
            |side: &Value| x.rows().eq(&side.shape().0).then(|| evaluator.congruence(side, &x.clone().into()).ok())?;
        let (left, right) = (along(&sides[0])?, along(&sides[1])?);
        let gap = right.plus(-1, &left, evaluator.meter).ok()?;
        let over_norm = Enclosure::point(x.norm_squared()).root(2).reciprocal()?;
        let with_sign = |over_norm: Enclosure| {
            let assignment = |symbol| match symbol {
                Symbol::Entry(Vector::R, k) if x.rows() == n => {
                    Some(&Enclosure::point(x.entry(k.into(), 0)) * &over_norm)
                }
                Symbol::Entry(Vector::R, _) => Some(Enclosure::point(Rational::zero())),
                _ => point.value_of(symbol),
            };
            let [left, right, range] = [&left, &right, &gap].map(|number| evaluator.number_at(number, &assignment));
            let is_tie = range.as_ref().is_some_and(|range| range.contains_zero() && range.exact().is_none());
            let settled = is_tie.then(|| evaluator.settled(&gap).ok()?.ok()).flatten();
            Some([left?, right?, settled.or(range)?])
        };
        let [plus, minus] = [with_sign(over_norm.clone())?, with_sign(-&over_norm)?];
        Some(if plus[2].upper > minus[2].upper { plus } else { minus })
    };
    let is_strict = link.relation == Relation::AtMost { strict: true };
    let is_violated = |[.., gap]: &[Enclosure; 3]| gap.upper.is_negative() || (is_strict && gap.upper.is_zero());
    let refutes = |point: &Point, x: &ExactMatrix| measure(point, x).as_ref().is_some_and(is_violated);

    let mut x =
        refutation.direction.clone().filter(|_| link.left.shape != SCALAR).unwrap_or_else(|| ExactMatrix::ones(1, 1));
    let point = &mut refutation.point;
    if n <= SIMPLE_WITNESS_N || point.v.is_none() {
        x = simplest(&x, |x| refutes(point, x));
        for vector in [Vector::V, Vector::X].into_iter().filter(|&vector| evaluator.point.vector(vector).is_none()) {
            if let Some(entries) = point.vector(vector) {
                let simple = simplest(entries, |entries| refutes(&point.clone().with(vector, entries.clone()), &x));
                *point = point.clone().with(vector, simple);
            }
        }
    }
    let Some([left, right, gap]) = measure(point, &x).filter(is_violated) else { return Ok(None) };

    let mut witness = cases.describe(case);
    witness.rho = point.rho.clone().filter(|_| link.uses().any(Uses::RHO));
    add_vectors(&mut witness, point);
    witness.direction = (link.left.shape != SCALAR).then(|| x.entries());
    let (computed, claimed) = if link.subject_is_left { (left, right) } else { (right, left) };
    let bound = match (link.subject_is_left, is_strict) {
        (true, false) => ClaimedBound::AtMost,
        (true, true) => ClaimedBound::Below,
        (false, false) => ClaimedBound::AtLeast,
        (false, true) => ClaimedBound::Above,
    };
    let from_gap = if link.subject_is_left { -&gap } else { gap };
    let difference = Some(&computed - &claimed).filter(|plain| !plain.contains_zero()).unwrap_or(from_gap);
    witness.sides = Some(Box::new(Sides { bound: Some(bound), difference, claimed, computed }));
    Ok(Some(witness))
}
