//! Makes a counterexample's numbers simple, for as long as it stays one.

use crate::arith::decimal::{Round, to_digits};
use crate::arith::{Rational, fraction, integer};
use crate::model::{Family, Problem, linspace};

pub fn simplify(problem: Problem, fixed: &Family, fails: impl Fn(&Problem) -> bool) -> Problem {
    let Some(parameters) = problem.parameters() else {
        let a = problem.hessian.matrix();
        let largest = problem.hessian.diagonal.iter().max().expect("n is at least 2");
        // Some candidates keep the scale, in case the claim depends on it.
        let kept = [1, 2, 10, 100].map(|scale| a.scaled(&integer(scale)).rounded(0).scaled(&fraction(1, scale)));
        let rescaled = [1, 2, 3, 4, 5, 10, 100, 1000].map(|scale| a.scaled(&(integer(scale) / largest)).rounded(0));
        let mut candidates: Vec<_> = kept.into_iter().chain(rescaled).collect();
        candidates.sort_by_key(|candidate| candidate.numerator_bits() + candidate.denominator().bits());
        return candidates
            .into_iter()
            .filter_map(|candidate| Problem::from_exact(candidate).ok())
            .find(&fails)
            .unwrap_or(problem);
    };
    let mut best: Family = (*parameters.chosen).clone();
    let mut improve = |is_free: bool, candidates: &dyn Fn(&Family) -> Vec<Family>| {
        let still_fails = |family: &Family| family.clone().build().is_ok_and(|problem| fails(&problem));
        if is_free && let Some(simpler) = candidates(&best).into_iter().find(still_fails) {
            best = simpler;
        }
    };
    let rounded_d = |steps: i32| parameters.d.iter().map(|d| (d * integer(steps)).round() / integer(steps)).collect();
    let simple_d: [Vec<Rational>; 4] = [linspace(fixed.n), rounded_d(1), rounded_d(2), rounded_d(10)];
    for _ in 0..2 {
        improve(fixed.eps.is_none(), &|best| {
            simpler_numbers(&parameters.eps).map(|eps| best.clone().eps(eps)).collect()
        });
        improve(fixed.delta.is_none(), &|best| {
            simpler_numbers(&parameters.delta).map(|delta| best.clone().delta(delta)).collect()
        });
        improve(fixed.d.is_none(), &|best| simple_d.iter().map(|d| best.clone().d(d.clone())).collect());
    }
    best.build().unwrap_or(problem)
}

/// Round numbers, and then ever closer approximations of the value.
fn simpler_numbers(value: &Rational) -> impl Iterator<Item = Rational> {
    let round = [(0, 1), (1, 1), (1, 2), (1, 10), (1, 100), (3, 2), (5, 4)].map(|(top, bottom)| fraction(top, bottom));
    round
        .into_iter()
        .chain((1..=3).flat_map(|digits| [Round::Down, Round::Up].map(|round| to_digits(value, digits, round))))
}
