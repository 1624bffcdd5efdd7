use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::rounded::{Sandwich, Side, independent_epoch};
use super::*;
use crate::arith::semidefinite::sign;
use crate::arith::{Rational, fraction, integer};
use crate::model::{Family, random_d};

fn engine(problem: &Problem, method: Method) -> Engine {
    Engine::new(problem, &Settings { method, ..Settings::default() }).unwrap()
}

fn random_square(n: usize, rng: &mut ChaCha8Rng) -> ExactMatrix {
    ExactMatrix::from_rationals(&DMatrix::from_fn(n, n, |_, _| {
        fraction(rng.random_range(-9..=9), rng.random_range(1..=4))
    }))
}

fn random_symmetric(n: usize, rng: &mut ChaCha8Rng) -> ExactMatrix {
    let half = random_square(n, rng);
    &half + &half.transpose()
}

fn random_problem(n: usize, rng: &mut ChaCha8Rng) -> Problem {
    let factor = random_square(n, rng);
    Problem::from_exact((&factor * &factor.transpose()).plus_identity(&fraction(1, 7))).unwrap()
}

fn assert_floats_agree(engine: &Engine, order: Order, x: &ExactMatrix, exact: &ExactMatrix) {
    let floats = engine.expect_float(order, Some(x), 1, &Settings::default()).unwrap();
    let error = (floats - exact.to_floats()).amax() / x.to_floats().amax().max(exact.to_floats().amax());
    assert!(error < 2e-13, "n = {}: {error:e}", engine.n());
}

#[test]
fn subsets_equal_enumeration_on_random_matrices() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for n in [2, 2, 3, 3, 4, 4, 5, 5, 6, 7] {
        let (problem, x) = (random_problem(n, &mut rng), random_symmetric(n, &mut rng));
        let epochs = if n < 6 { 2 } else { 1 };
        let [fast, slow] = [Method::Subsets, Method::Enumerate]
            .map(|method| engine(&problem, method).exact(Order::Rpcd, &x, epochs).unwrap());
        assert_eq!(fast, slow, "n = {n}");
    }
}

#[test]
fn structured_equals_subsets() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for n in 2..=12 {
        let above_one = integer(1) + fraction(rng.random_range(1..100), 100 * (n - 1));
        let random = |rng: &mut ChaCha8Rng| fraction(rng.random_range(1..1000), 1000);
        let u: Vec<Rational> =
            (0..n).map(|i| if i == 1 { integer(0) } else { fraction(rng.random_range(-30..30), 7) }).collect();
        let families = [
            Family::new(n).delta(random(&mut rng)).eps(random(&mut rng) * integer(3)).d(random_d(n, 1000, n as u64)),
            Family::new(n).delta(fraction(1, 2)).eps(random(&mut rng)).d(random_d(n, 2, n as u64)),
            Family::new(n).delta(random(&mut rng)).eps(integer(0)),
            Family::new(n).delta(integer(1)).eps(random(&mut rng)),
            Family::new(n).delta(above_one).eps(random(&mut rng)),
            Family::new(n).delta(random(&mut rng)).u(u),
        ];
        for family in families {
            let (problem, x) = (family.build().unwrap(), random_symmetric(n, &mut rng));
            let expected = engine(&problem, Method::Subsets).exact(Order::Rpcd, &x, 1).unwrap();
            assert_eq!(
                engine(&problem, Method::Structured).exact(Order::Rpcd, &x, 1).unwrap(),
                expected,
                "{}",
                problem.describe()
            );
            for method in [Method::Structured, Method::Subsets] {
                assert_floats_agree(&engine(&problem, method), Order::Rpcd, &x, &expected);
            }
        }
    }
}

#[test]
fn the_adaptive_rule_reaches_rounding_error() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for (delta, eps) in
        [((1, 100), (1, 100)), ((1, 2), (3, 1)), ((9, 10), (1, 100)), ((48, 47), (1, 10)), ((1, 1_000_000), (50, 1))]
    {
        let problem = Family::new(47).delta(fraction(delta.0, delta.1)).eps(fraction(eps.0, eps.1)).build().unwrap();
        let (engine, x) = (engine(&problem, Method::Structured), random_symmetric(47, &mut rng));
        assert_floats_agree(&engine, Order::Rpcd, &x, &engine.exact(Order::Rpcd, &x, 1).unwrap());
    }
}

#[test]
fn a_prime_that_divides_a_denominator_is_passed_over() {
    let first_prime = crate::arith::ring::Prime::descending().next().unwrap().get();
    let problem = Family::new(4).delta(fraction(1, first_prime)).eps(integer(first_prime - 1)).build().unwrap();
    let a = problem.hessian.matrix();
    for method in [Method::Subsets, Method::Structured] {
        assert_eq!(engine(&problem, method).exact(Order::Rpcd, a, 1).unwrap(), enumerate::expectation(a, a, &()));
    }
}

#[test]
fn badly_scaled_matrices_stay_within_the_proved_bound() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let a = random_problem(4, &mut rng).hessian.matrix().shifted(|i, j| 100 * (i + j) as i64 - 300);
    let (problem, x) = (Problem::from_exact(a.clone()).unwrap(), ExactMatrix::identity(4));
    assert_eq!(
        engine(&problem, Method::Subsets).exact(Order::Rpcd, &x, 1).unwrap(),
        enumerate::expectation(&a, &x, &())
    );
}

#[test]
fn a_nearly_singular_matrix_gets_a_floor_from_its_determinant() {
    let a = ExactMatrix::ones(3, 3).plus_identity(&crate::arith::rational::power_of_two(-2000));
    let problem = Problem::from_exact(a.clone()).unwrap();
    assert!(sign(&a.plus_identity(&-problem.hessian.floor())).is_semidefinite());
    assert_eq!(
        engine(&problem, Method::Subsets).exact(Order::Rpcd, &a, 1).unwrap(),
        enumerate::expectation(&a, &a, &())
    );
}

#[test]
fn rcd_and_ccd_are_products_of_single_steps() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for problem in [random_problem(4, &mut rng), Family::new(4).eps(integer(9)).build().unwrap()] {
        let (engine, x) = (engine(&problem, Method::Auto), random_symmetric(4, &mut rng));
        let through = |x: &ExactMatrix, i: usize| x.congruent(&problem.hessian.step_matrix(i));
        for order in [Order::Ccd, Order::Rcd, Order::RcdWeighted] {
            let p = independent::probabilities(&problem.hessian, order);
            let mean =
                |x: &ExactMatrix| (0..4).fold(ExactMatrix::zeros(4, 4), |sum, i| &sum + &through(x, i).scaled(&p[i]));
            let expected =
                (0..4).rev().fold(x.clone(), |x, i| if order == Order::Ccd { through(&x, i) } else { mean(&x) });
            assert_eq!(engine.exact(order, &x, 1).unwrap(), expected);
            assert_floats_agree(&engine, order, &x, &expected);
        }
    }
}

#[test]
fn rounding_keeps_the_exact_matrix_between_its_sides() {
    let problem = random_problem(5, &mut ChaCha8Rng::seed_from_u64(6));
    let hessian = &problem.hessian;
    let exact = engine(&problem, Method::Auto).exact(Order::Rcd, hessian.matrix(), 1).unwrap();
    for sandwich in [
        independent_epoch(hessian, &ExactStep::new(hessian, Order::Rcd), 10),
        Sandwich::exact(exact.clone()).rounded(10, hessian),
    ] {
        assert!(sandwich.error < fraction(1, 100) && sandwich.middle != exact);
        assert!(sign(&(&sandwich.side(Side::Above, hessian) - &exact)).is_definite());
        assert!(sign(&(&exact - &sandwich.side(Side::Below, hessian))).is_definite());
    }
}
