//! Factors against the eigenvalues of the operator written out in floats, from enumeration.

use nalgebra::DMatrix;

use super::one_epoch::WorstCase;
use super::*;
use crate::arith::effort::Unlimited;
use crate::arith::semidefinite::{Sign, sign};
use crate::arith::{ExactMatrix, fraction};
use crate::engine::tests::{
    in_groups, random_problem, relaxed_on, seeded_iterations, sequences_with_chances, singular_with_structure,
    unlimited,
};
use crate::model::{Problem, Rule};
use crate::settings::Method;

/// The spectral radius of the mean of T ⊗ T over some epochs, each with its chance.
fn radius(iteration: &Iteration, epochs: &[(Vec<usize>, Rational)]) -> f64 {
    let mut mean = DMatrix::zeros(iteration.size().pow(2), iteration.size().pow(2));
    for (sequence, chance) in epochs {
        let t = iteration.epoch(sequence).to_floats();
        mean += t.kronecker(&t) * to_float(chance);
    }
    stein::spectral_radius(&mean).unwrap()
}

/// Against the mean of TᵀAT over all epochs.
fn assert_worst_case_is_the_least(
    engine: &Engine,
    reduced: &Iteration,
    order: Order,
    epochs: &[(Vec<usize>, Rational)],
) {
    let a = reduced.objective.matrix();
    let images = epochs.iter().map(|(sequence, chance)| a.congruent(&reduced.epoch(sequence)).scaled(chance));
    let image = images.reduce(|sum, term| &sum + &term).unwrap();
    let serves = |q: &Rational| !matches!(sign(&(&a.scaled(q) - &image), &Unlimited), Sign::Indefinite(_));
    let [proved, estimated] =
        [Some(&unlimited()), None].map(|proof| one_epoch::find(engine, order, proof, &unlimited()).unwrap());
    match (proved, estimated) {
        (WorstCase::Unbounded, WorstCase::Unbounded) => assert!(!serves(&power_of_ten(40))),
        (WorstCase::Proved(q), WorstCase::Estimated(estimate)) => {
            assert!(serves(&q.upper) && (q.lower.is_zero() || !serves(&(&q.lower - power_of_ten(-15)))));
            assert!((q.to_float() - estimate).abs() <= 1e-6 * estimate.max(1.0), "{order} {:?}", reduced.rule);
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_kind_of_step_and_order_has_its_factor_enclosed() {
    let (mut checked, mut divergent) = (0, 0);
    for iteration in seeded_iterations(11, 3) {
        let (engine, reduced) = (
            Engine::with_fallback(&iteration, Method::Auto),
            iteration.quotient().map_or(&iteration, |quotient| &quotient.iteration),
        );
        for order in Order::ALL {
            let epochs = sequences_with_chances(reduced, order);
            let expected = match order {
                Order::ShuffleOnce => epochs
                    .iter()
                    .map(|(sequence, _)| radius(reduced, &[(sequence.clone(), integer(1))]))
                    .fold(0.0, f64::max),
                _ => radius(reduced, &epochs),
            };
            let rate = find(&engine, order, Some(7), &unlimited()).unwrap();
            let Enclosure { lower, upper } =
                rate.enclosure.clone().unwrap_or_else(|| panic!("{order} {:?}", iteration.rule));
            let slack = 1e-7 * expected.max(1.0);
            assert!(
                to_float(&lower) - slack <= expected && expected <= to_float(&upper) + slack,
                "{order} {:?}: {expected} {rate:?}",
                iteration.rule
            );
            assert!(to_float(&(upper - lower)) <= slack, "{order} {:?}", iteration.rule);

            assert_worst_case_is_the_least(&engine, reduced, order, &epochs);
            checked += 1;
            divergent += usize::from(rate.is_divergent() == Some(true));
        }
    }
    assert!(checked >= 60 && divergent >= 15, "{checked} {divergent}");
}

#[test]
fn a_long_jordan_block_is_narrowed_by_bisection() {
    let block = ExactMatrix::from_integers(4, 4, |i, j| if i == j { 1 } else { 2 * i64::from(j == i + 1) });
    let rule = Rule::Written { name: "block".into(), steps: [block.scaled(&fraction(1, 2))].into(), closing: None };
    let problem = Problem::from_exact(ExactMatrix::identity(4)).unwrap();
    let engine =
        Engine::with_fallback(&Iteration::new(rule, &problem.hessian, None, &Unlimited).unwrap(), Method::Auto);
    let rate = find(&engine, Order::Ccd, Some(9), &unlimited()).unwrap();
    let (enclosure, quarter) = (rate.enclosure.unwrap(), fraction(1, 4));
    assert!(rate.shortfall.is_none() && enclosure.lower <= quarter && quarter <= enclosure.upper);
}

#[test]
fn a_sample_guides_to_both_ends_of_a_factor_in_a_few_applications() {
    let problem = random_problem(9, &mut crate::arith::seeded::stream(3, 0));
    for omega in [integer(1), fraction(3, 2)] {
        let iteration = Iteration::new(Rule::Coordinates { omega }, &problem.hessian, None, &Unlimited).unwrap();
        let (engine, budget) = (Engine::with_fallback(&iteration, Method::Subsets), unlimited());
        let operator = Operator::new(&engine, Order::Rpcd, Schedule::Reshuffled);
        let whitening = propose::Whitening::of(&iteration).unwrap();
        let mut whitened = propose::whitened(&operator, &whitening).unwrap();
        let mut within = |most_steps| {
            let stopping = propose::Stopping { gap: Some(&|estimate| operator.gap(9, estimate)), most_steps };
            davidson::propose(&iteration, &whitening, &mut whitened, &stopping, &budget).unwrap()
        };
        assert!(within(4).is_none());
        let found = within(20).unwrap().unwhitened(whitening);
        let ends = operator.bounds_from(&found, 9, &budget).unwrap().unwrap();
        let (lower, upper) = (ends.below.unwrap().0, ends.above.0);
        let by_lanczos = find(&engine, Order::Rpcd, Some(12), &budget).unwrap().enclosure.unwrap();
        assert!(lower < by_lanczos.lower && by_lanczos.upper < upper && upper - lower < power_of_ten(-9));
    }
}

/// The factor of RPCD, with both its ends tested afresh by the plain engine on the problem as it was given.
fn checked_factor(iteration: &Arc<Iteration>) -> Enclosure {
    let rate = find(&Engine::with_fallback(iteration, Method::Auto), Order::Rpcd, Some(9), &unlimited()).unwrap();
    let reduced = iteration.quotient().map_or(iteration, |quotient| &quotient.iteration);
    let (plain, ends) = (Engine::with_fallback(reduced, Method::Subsets), &rate.proofs[0].bounds);
    for ((s, x), is_above) in ends.below.iter().map(|end| (end, false)).chain([(&ends.above, true)]) {
        let image = plain.exact(Order::Rpcd, x, 1).unwrap().run(&unlimited()).unwrap();
        assert!(sign(&(&x.scaled(s) - &image), &Unlimited).is_definite());
        assert_eq!(sign(x, &Unlimited).is_definite(), is_above);
    }
    assert!(rate.shortfall.is_none());
    rate.enclosure.unwrap()
}

fn is_proved_in_a_few_seconds_of_work(a: &ExactMatrix) -> bool {
    let (engine, budget) = (Engine::with_fallback(&relaxed_on(a, integer(1)), Method::Auto), unlimited());
    let rate = find(&engine, Order::Rpcd, Some(9), &Budget::new(5.0, &budget.progress));
    let worst = one_epoch::find(&engine, Order::Rpcd, Some(&budget), &budget);
    rate.is_ok_and(|rate| rate.shortfall.is_none()) && matches!(worst, Ok(WorstCase::Proved(_)))
}

#[test]
fn a_singular_matrix_with_structure_has_a_proved_factor() {
    for (a, omega) in singular_with_structure(4).iter().cartesian_product([integer(1), fraction(3, 2)]) {
        checked_factor(&relaxed_on(a, omega));
    }
    assert!(singular_with_structure(20).iter().all(is_proved_in_a_few_seconds_of_work));
}

fn rescaled(a: &ExactMatrix) -> ExactMatrix {
    let scale = |i: usize| fraction(if i % 3 == 1 { -1 } else { 1 } * (i * i + 2) as i64, 1 + i % 4);
    a.congruent(&ExactMatrix::diagonal(&(0..a.rows()).map(scale).collect_vec()))
}

#[test]
fn groups_are_found_up_to_scaling_and_signs() {
    let rng = &mut crate::arith::seeded::stream(15, 0);
    let [definite, _] = in_groups(&[5, 1, 5], rng);
    for (number, a) in
        singular_with_structure(5).iter().chain([&definite]).enumerate().filter(|(number, _)| *number != 1)
    {
        let omega = if number % 2 == 0 { integer(1) } else { fraction(3, 2) };
        let [plain, scaled] = [a, &rescaled(a)].map(|a| relaxed_on(a, omega.clone()));
        let engines = [&plain, &scaled].map(|iteration| Engine::with_fallback(iteration, Method::Auto));
        assert!(engines[0].unscaled().is_none() && engines[1].unscaled().is_some(), "{number}");
        let (one, other) = (checked_factor(&plain), checked_factor(&scaled));
        assert!(one.lower <= other.upper && other.lower <= one.upper, "{number}");
        let worst =
            engines.each_ref().map(|engine| one_epoch::find(engine, Order::Rpcd, Some(&unlimited()), &unlimited()));
        let [Ok(WorstCase::Proved(one)), Ok(WorstCase::Proved(other))] = worst else { panic!("{number}") };
        assert!(one.lower <= other.upper && other.lower <= one.upper, "{number}");
    }
    let large = rescaled(&in_groups(&[25, 15], rng)[0]);
    assert!(is_proved_in_a_few_seconds_of_work(&large));
    assert!(is_proved_in_a_few_seconds_of_work(&rescaled(&singular_with_structure(20)[2])));
    // A matrix that only nearly has groups is general.
    let path = ExactMatrix::from_integers(40, 40, |i, j| i.abs_diff(j) == 1);
    let engine =
        Engine::with_fallback(&relaxed_on(&(&large + &path.scaled(&power_of_ten(-30))), integer(1)), Method::Auto);
    assert!(matches!(find(&engine, Order::Rpcd, Some(9), &unlimited()), Err(Halt::OutOfReach(_))));
}

#[test]
fn a_lower_end_that_is_mirrored_from_the_upper_one_passes_the_plain_test() {
    let problem = random_problem(16, &mut crate::arith::seeded::stream(4, 0));
    let iteration = Iteration::exact_line_search(&problem.hessian);
    let rate = find(&Engine::with_fallback(&iteration, Method::Auto), Order::Rpcd, Some(9), &unlimited()).unwrap();
    let ends = &rate.proofs[0].bounds;
    let (sum, a) = (&ends.above.1 + &ends.below.as_ref().unwrap().1, problem.hessian.matrix());
    assert_eq!(sum, a.scaled(&(sum.entry(0, 0) / a.entry(0, 0))));
    assert!(checked_factor(&iteration).width() < power_of_ten(-9));
}
