use num_traits::Signed;
use rand::RngExt;

use super::*;
use crate::Family;
use crate::arith::ball::Ball;
use crate::arith::effort::Unlimited;
use crate::arith::semidefinite::sign;
use crate::arith::{Rational, fraction, integer, seeded};
use crate::engine::tests::{
    in_groups, random_problem, random_symmetric, relaxed_on, seeded_iterations, singular_with_structure, unlimited,
};
use crate::engine::{Engine, Work};
use crate::model::parameter::random_spanning;
use crate::model::{Order, Problem, Rule, Schedule};
use crate::settings::Method;

/// Whether the exact matrix lies strictly within the bracket.
fn is_inside(exact: &ExactMatrix, found: &Bracketed, iteration: &Iteration) -> bool {
    let (off, room) = (exact - &found.middle, iteration.norm.matrix().scaled(&found.error));
    [&room - &off, &room + &off].iter().all(|side| sign(side, &Unlimited).is_definite())
}

/// Requires the exact image to lie inside. Returns the error relative to X, or `None` where there is no enclosure.
fn relative_error(engine: &Engine, order: Order, x: &ExactMatrix) -> Option<f64> {
    let (iteration, budget) = (&engine.iteration, unlimited());
    let found = engine.enclosed(order, &order.schedule(iteration), x)?.run(&budget).unwrap();
    let exact = engine.exact(order, x, 1).unwrap().run(&budget).unwrap();
    assert!(is_inside(&exact, &found, iteration), "{order} {:?} at n = {}", iteration.rule, engine.n());
    Some(to_float(&(found.error / iteration.norm.balance().apply(x).norm_bound())))
}

fn relaxed(problem: &Problem, omega: Rational, method: Method) -> Engine {
    Engine::with_fallback(
        &Iteration::new(Rule::Coordinates { omega }, &problem.hessian, None, &Unlimited).unwrap(),
        method,
    )
}

#[test]
fn every_kind_of_step_and_order_is_enclosed() {
    let mut errors = Vec::new();
    for (seed, n) in [(1, 3), (2, 4), (3, 5)] {
        for iteration in seeded_iterations(seed, n) {
            let x = random_symmetric(iteration.size(), &mut seeded::stream(seed, 1));
            let engine = Engine::with_fallback(&iteration, Method::Auto);
            errors.extend(Order::ALL.into_iter().filter_map(|order| relative_error(&engine, order, &x)));
        }
    }
    assert!(errors.len() > 180 && errors.iter().all(|&error| error < 1e-9), "{errors:?}");
}

#[test]
fn a_single_draw_is_enclosed() {
    let mut tested = 0;
    for iteration in seeded_iterations(8, 4) {
        let (x, schedule) =
            (random_symmetric(iteration.size(), &mut seeded::stream(8, 1)), Order::RcdWeighted.schedule(&iteration));
        let Some(probabilities) = schedule.single_draw(&iteration) else { continue };
        let one_draw = Schedule::Drawn { probabilities: probabilities.to_vec(), draws: 1 };
        let engine = Engine::with_fallback(&iteration, Method::Auto);
        let Some(plan) = engine.enclosed(Order::RcdWeighted, &one_draw, &x) else { continue };
        let image = |k: usize| x.congruent(&iteration.steps.matrix(k)).scaled(&probabilities[k]);
        let exact = (0..iteration.count()).map(image).reduce(|sum, term| &sum + &term).unwrap();
        assert!(is_inside(&exact, &plan.run(&unlimited()).unwrap(), &iteration));
        assert_eq!(engine.exact_on(Order::RcdWeighted, &one_draw, &x).unwrap().run(&unlimited()), Ok(exact));
        tested += 1;
    }
    assert!(tested >= 5, "{tested}");
}

#[test]
fn ill_conditioned_and_badly_scaled_problems_are_enclosed() {
    let rng = &mut seeded::stream(4, 0);
    for (n, flatness, scale) in [(9, 0, 0), (6, 20, 0), (11, 30, 0), (5, 0, 400), (10, 28, 90), (17, 10, 3)] {
        let thin = random_problem(n, rng).hessian.matrix().columns(&[0, 1]).rounded(0);
        let a = (&thin * &thin.transpose()).plus_identity(&power_of_two(thin.magnitude() * 2 - flatness));
        let exponents: Vec<i64> = (0..n).map(|_| rng.random_range(-scale..=scale)).collect();
        let problem = Problem::from_exact(a.shifted(|i, j| exponents[i] + exponents[j])).unwrap();
        let unscaled = random_symmetric(n, rng);
        let scaled = unscaled.shifted(|i, j| exponents[i] + exponents[j] - 3000);
        for (omega, x) in [(integer(1), &unscaled), (fraction(19, 10), &scaled), (integer(1), problem.hessian.matrix())]
        {
            let engine = relaxed(&problem, omega, Method::Subsets);
            let orders = [Order::Ccd, Order::Rpcd, Order::Rcd];
            for order in orders.into_iter().take(if n < 12 { 2 + usize::from(scale < 90) } else { 1 }) {
                assert!(relative_error(&engine, order, x).unwrap() < 1e-12, "n = {n}, {order}");
            }
        }
    }
}

#[test]
fn what_floats_cannot_hold_is_left_to_the_exact_engines() {
    let flat = Problem::from_exact(ExactMatrix::ones(4, 4).plus_identity(&power_of_two(-80))).unwrap();
    let x = ExactMatrix::identity(4);
    assert_eq!(relative_error(&relaxed(&flat, integer(1), Method::Auto), Order::Rpcd, &x), None);
    let family = Family::new(4).build().unwrap();
    assert_eq!(relative_error(&relaxed(&family, integer(1000), Method::Auto), Order::Rpcd, &x), None);
}

fn structured_problems() -> Vec<Problem> {
    let mut families = Vec::new();
    for n in [2, 3, 5, 12, 29, 46] {
        let u = (0..n).map(|i| fraction(i as i64 - 1, 3) * power_of_two(if i % 5 == 0 { 8 } else { -(i as i64) % 7 }));
        families.extend([
            Family::new(n),
            Family::new(n).delta(fraction(1, 1_000_000)).eps(integer(50)).d(random_spanning(n, 3, n as u64)),
            Family::new(n).delta(fraction(1, 2)).eps(integer(0)),
            Family::new(n).delta(integer(1) + fraction(9, 10 * n)).eps(fraction(1, 10)).d(random_spanning(n, 4, 1)),
        ]);
        families.extend((n < 20).then(|| Family::new(n).delta(fraction(1, 50)).u(u.collect())));
    }
    families.into_iter().map(|family| family.build().unwrap()).collect()
}

#[test]
fn the_structured_formula_is_enclosed() {
    let rng = &mut seeded::stream(5, 0);
    for problem in structured_problems() {
        let (engine, x) = (relaxed(&problem, integer(1), Method::Structured), random_symmetric(problem.n(), rng));
        assert!(relative_error(&engine, Order::Rpcd, &x).unwrap() < 1e-11, "{}", problem.describe());
    }
}

#[test]
fn the_structured_formula_in_floats_holds_each_entry() {
    let rng = &mut seeded::stream(7, 0);
    for problem in structured_problems().into_iter().filter(|problem| problem.n() < 40) {
        let (engine, x) = (relaxed(&problem, integer(1), Method::Structured), random_symmetric(problem.n(), rng));
        let exact = engine.exact(Order::Rpcd, &x, 1).unwrap().run(&unlimited()).unwrap();
        let (mean, near) = (engine.ball_mean().unwrap(), Ball::of_exact(&x, 0));
        let off_centre = Ball::new(near.middle().add_scalar(1e-3), near.radius().add_scalar(1.001e-3));
        for (ball, widest) in [(near, 1e-4), (off_centre, f64::INFINITY)] {
            let image = mean.apply(&ball, &mut Default::default()).unwrap();
            for ((middle, &radius), entry) in image.middle().iter().zip(image.radius()).zip(exact.entries()) {
                assert!((entry - from_float(*middle)).abs() <= from_float(radius), "{}", problem.describe());
                assert!(radius < widest * (1.0 + image.middle().amax()), "{radius:e} {}", problem.describe());
            }
        }
    }
}

#[test]
fn groups_are_enclosed() {
    let rng = &mut seeded::stream(6, 0);
    for (sizes, omega) in [(vec![7, 5], (1, 1)), (vec![30, 1, 9], (3, 2)), (vec![40], (21, 10))] {
        let [a, x] = in_groups(&sizes, rng);
        let problem =
            Problem::from_exact(a.shifted(|i, j| 70 * (i64::from(i < sizes[0]) + i64::from(j < sizes[0])))).unwrap();
        let engine = relaxed(&problem, fraction(omega.0, omega.1), Method::Auto);
        assert!(matches!(engine.enclosed(Order::Rpcd, &Schedule::Reshuffled, &x).unwrap().work, Work::Groups { .. }));
        assert!(relative_error(&engine, Order::Rpcd, &x).unwrap() < 1e-15, "{sizes:?}");
    }
}

#[test]
fn an_error_is_carried_through_later_epochs() {
    let problem = Family::new(5).delta(fraction(1, 3)).build().unwrap();
    let (engine, budget) = (relaxed(&problem, fraction(5, 2), Method::Auto), unlimited());
    let (iteration, a): (&Arc<Iteration>, _) = (&engine.iteration, problem.hessian.matrix());
    let exact = |x: &ExactMatrix, epochs| engine.exact(Order::Rpcd, x, epochs).unwrap().run(&budget).unwrap();
    let mut found = Bracketed::exact(a.clone());
    for _ in 0..3 {
        found = found.followed_by(Bracketed::rounded(&exact(&found.middle, 1), 10, iteration), iteration);
    }
    assert!(is_inside(&exact(a, 3), &found, iteration));
}

#[test]
fn singular_structure_is_enclosed_on_the_whole_space_and_on_its_quotient() {
    let rng = &mut seeded::stream(9, 0);
    for (number, a) in singular_with_structure(12).iter().enumerate() {
        for omega in [integer(1), fraction(19, 10)].into_iter().take(if number == 1 { 1 } else { 2 }) {
            let whole = Engine::with_fallback(&relaxed_on(a, omega), Method::Auto);
            for engine in [whole.knowing(a), whole.for_factors()] {
                let x = engine.symmetrised(random_symmetric(engine.n(), rng));
                assert!(relative_error(&engine, Order::Rpcd, &x).unwrap() < 1e-13, "{number}");
            }
        }
    }
}
