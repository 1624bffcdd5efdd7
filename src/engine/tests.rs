use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use itertools::Itertools;

use super::*;
use crate::Family;
use crate::arith::effort::Unlimited;
use crate::arith::semidefinite::sign;
use crate::arith::{Rational, fraction, integer};
use crate::model::parameter::random_spanning;
use crate::model::{Problem, Rule};
use crate::settings::Progress;

fn engine(problem: &Problem, method: Method) -> Engine {
    Engine::new(&Iteration::exact_line_search(&problem.hessian), method).unwrap()
}

pub fn unlimited() -> Budget {
    Budget::new(f64::INFINITY, &(Arc::new(()) as Arc<dyn Progress>))
}

impl Engine {
    fn run(&self, order: Order, x: &ExactMatrix, epochs: usize) -> ExactMatrix {
        self.exact(order, x, epochs).unwrap().run(&unlimited()).unwrap()
    }
}

fn random_square(n: usize, rng: &mut ChaCha8Rng) -> ExactMatrix {
    ExactMatrix::from_rationals(&DMatrix::from_fn(n, n, |_, _| {
        fraction(rng.random_range(-9..=9), rng.random_range(1..=4))
    }))
}

pub fn random_symmetric(n: usize, rng: &mut ChaCha8Rng) -> ExactMatrix {
    let half = random_square(n, rng);
    &half + &half.transpose()
}

pub fn random_problem(n: usize, rng: &mut ChaCha8Rng) -> Problem {
    let factor = random_square(n, rng);
    Problem::from_exact((&factor * &factor.transpose()).plus_identity(&fraction(1, 7))).unwrap()
}

fn assert_floats_agree(engine: &Engine, order: Order, x: &ExactMatrix, exact: &ExactMatrix) {
    let floats = engine.expect_float(order, Some(x), 1, &unlimited()).unwrap();
    let error = (floats - exact.to_floats()).amax() / x.to_floats().amax().max(exact.to_floats().amax());
    assert!(error < 2e-13, "n = {}: {error:e}", engine.n());
}

#[test]
fn subsets_equal_enumeration_on_random_matrices() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for n in [2, 2, 3, 3, 4, 4, 5, 5, 6, 7] {
        let (problem, x) = (random_problem(n, &mut rng), random_symmetric(n, &mut rng));
        let epochs = if n < 6 { 2 } else { 1 };
        let [fast, slow] =
            [Method::Subsets, Method::Enumerate].map(|method| engine(&problem, method).run(Order::Rpcd, &x, epochs));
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
            Family::new(n)
                .delta(random(&mut rng))
                .eps(random(&mut rng) * integer(3))
                .d(random_spanning(n, 1000, n as u64)),
            Family::new(n).delta(fraction(1, 2)).eps(random(&mut rng)).d(random_spanning(n, 2, n as u64)),
            Family::new(n).delta(random(&mut rng)).eps(integer(0)),
            Family::new(n).delta(integer(1)).eps(random(&mut rng)),
            Family::new(n).delta(above_one).eps(random(&mut rng)),
            Family::new(n).delta(random(&mut rng)).u(u),
        ];
        for family in families {
            let (problem, x) = (family.build().unwrap(), random_symmetric(n, &mut rng));
            let expected = engine(&problem, Method::Subsets).run(Order::Rpcd, &x, 1);
            assert_eq!(
                engine(&problem, Method::Structured).run(Order::Rpcd, &x, 1),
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
        assert_floats_agree(&engine, Order::Rpcd, &x, &engine.run(Order::Rpcd, &x, 1));
    }
}

#[test]
fn a_prime_that_divides_a_denominator_is_passed_over() {
    let first_prime = crate::arith::ring::Prime::descending().next().unwrap().get();
    let problem = Family::new(4).delta(fraction(1, first_prime)).eps(integer(first_prime - 1)).build().unwrap();
    let a = problem.hessian.matrix();
    for method in [Method::Subsets, Method::Structured] {
        assert_eq!(
            engine(&problem, method).run(Order::Rpcd, a, 1),
            engine(&problem, Method::Enumerate).run(Order::Rpcd, a, 1)
        );
    }
}

#[test]
fn badly_scaled_matrices_stay_within_the_proved_bound() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let a = random_problem(4, &mut rng).hessian.matrix().shifted(|i, j| 100 * (i + j) as i64 - 300);
    let (problem, x) = (Problem::from_exact(a.clone()).unwrap(), ExactMatrix::identity(4));
    assert_eq!(
        engine(&problem, Method::Subsets).run(Order::Rpcd, &x, 1),
        engine(&problem, Method::Enumerate).run(Order::Rpcd, &x, 1)
    );
}

#[test]
fn a_nearly_singular_matrix_gets_a_floor_from_its_determinant() {
    let a = ExactMatrix::ones(3, 3).plus_identity(&crate::arith::rational::power_of_two(-2000));
    let problem = Problem::from_exact(a.clone()).unwrap();
    assert!(sign(&a.plus_identity(&-problem.hessian.floor()), &Unlimited).is_semidefinite());
    assert_eq!(
        engine(&problem, Method::Subsets).run(Order::Rpcd, &a, 1),
        engine(&problem, Method::Enumerate).run(Order::Rpcd, &a, 1)
    );
}

/// One iteration of every kind, with each step also as a whole matrix from the textbook's formula.
fn with_textbook_steps(seed: u64, n: usize) -> Vec<(Arc<Iteration>, Vec<ExactMatrix>)> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (definite, identity) = (random_problem(n, rng), ExactMatrix::identity(n));
    let thin = random_square(n, rng).columns(&(1..n).collect_vec());
    let singular = Problem::semidefinite(&thin * &thin.transpose(), &Unlimited).unwrap();
    let family = Family::new(n).delta(fraction(1, 3)).eps(integer(9)).build().unwrap();
    let block_step = |a: &ExactMatrix, block: &[usize], omega: &Rational| {
        let u = ExactMatrix::units(n, block);
        &identity - &(&(&u * &a.congruent(&u).inverse().unwrap()) * &(&u.transpose() * a)).scaled(omega)
    };

    let mut found = Vec::new();
    let mut add = |rule, problem: &Problem, steps| {
        let sequence = (1..=Vec::len(&steps)).rev().collect_vec();
        found.push((Iteration::new(rule, &problem.hessian, Some(&sequence), &Unlimited).unwrap(), steps));
    };
    for (problem, omega) in
        [(&definite, (1, 1)), (&definite, (5, 2)), (&family, (3, 2)), (&singular, (1, 1)), (&singular, (7, 3))]
    {
        let (a, omega) = (problem.hessian.matrix(), fraction(omega.0, omega.1));
        let steps = (0..n).map(|i| block_step(a, &[i], &omega)).collect();
        add(Rule::Coordinates { omega: omega.clone() }, problem, steps);
        let blocks = [vec![0, 1], (2..n).collect()];
        let steps = blocks.iter().map(|block| block_step(a, block, &omega)).collect();
        add(Rule::Blocks { omega, sizes: vec![2, n - 2] }, problem, steps);
    }
    for (height, rank, omega) in [(n + 1, n, fraction(1, 1)), (n, n - 1, fraction(1, 2)), (2, 2, fraction(3, 1))] {
        let factor = random_square(n + 1, rng).rearranged(height, rank, |i, j| Some((i, j)));
        let rows = &factor * &random_square(n, rng).rearranged(rank, n, |i, j| Some((i, j)));
        let projection = |k: usize| {
            let row = rows.transpose().columns(&[k]);
            &identity - &(&row * &row.transpose()).scaled(&(&omega / row.norm_squared()))
        };
        let steps = (0..height).map(projection).collect();
        add(Rule::Rows { omega, rows: Arc::new(rows) }, &definite, steps);
    }
    for (size, scale, has_closing) in [(n, fraction(1, 9), false), (n + 1, integer(1), true)] {
        let dense = random_square(size, rng).scaled(&scale);
        let (u, w) = (random_square(size, rng).columns(&[0]), random_square(size, rng).columns(&[0]));
        let low_rank = (&u * &w.transpose()).scaled(&fraction(1, 20)).plus_identity(&integer(1));
        let steps = vec![dense, low_rank, ExactMatrix::identity(size)];
        let closing = has_closing.then(|| random_square(size, rng).scaled(&fraction(1, 5)));
        add(Rule::Written { name: "random".into(), steps: steps.clone().into(), closing }, &definite, steps);
    }
    found
}

pub fn seeded_iterations(seed: u64, n: usize) -> impl Iterator<Item = Arc<Iteration>> {
    with_textbook_steps(seed, n).into_iter().map(|(iteration, _)| iteration)
}

/// Every epoch that an order can take.
pub fn sequences_with_chances(iteration: &Iteration, order: Order) -> Vec<(Vec<usize>, Rational)> {
    let (count, forward) = (iteration.count(), iteration.sequence.clone());
    let permutations = (0..count).permutations(count).collect_vec();
    let draws = |weights: &[Rational]| {
        let total: Rational = weights.iter().sum();
        let chance = |sequence: &[usize]| sequence.iter().map(|&k| &weights[k] / &total).product();
        let sequences = (0..count).map(|_| 0..count).multi_cartesian_product();
        sequences.map(|sequence| (sequence.clone(), chance(&sequence))).collect()
    };
    match order {
        Order::Rpcd | Order::ShuffleOnce => {
            permutations.iter().map(|pi| (pi.clone(), fraction(1, permutations.len()))).collect()
        }
        Order::Rcd => draws(&vec![integer(1); count]),
        Order::RcdWeighted => draws(&iteration.weights),
        Order::Ccd => vec![(forward, integer(1))],
        Order::Symmetric => vec![(forward.iter().chain(forward.iter().rev()).copied().collect(), integer(1))],
    }
}

#[test]
fn every_kind_of_step_and_order_equals_plain_products_of_matrices() {
    for (seed, n) in [(5, 3), (6, 3), (7, 4)] {
        for (iteration, steps) in with_textbook_steps(seed, n) {
            let size = iteration.size();
            let x = random_symmetric(size, &mut ChaCha8Rng::seed_from_u64(seed));
            let epoch = |sequence: &[usize]| {
                iteration.closed(sequence.iter().fold(ExactMatrix::identity(size), |t, &k| &steps[k] * &t))
            };
            for (order, method) in
                Order::ALL.map(|order| (order, Method::Auto)).into_iter().chain([(Order::Rpcd, Method::Enumerate)])
            {
                let engine = Engine::with_fallback(&iteration, method);
                let epochs = sequences_with_chances(&iteration, order)
                    .into_iter()
                    .map(|(sequence, chance)| (epoch(&sequence), chance))
                    .collect_vec();
                let mean = |of: &dyn Fn(&ExactMatrix) -> ExactMatrix| {
                    epochs
                        .iter()
                        .fold(ExactMatrix::zeros(size, size), |sum, (t, chance)| &sum + &of(t).scaled(chance))
                        .reduced()
                };
                let once = mean(&|t| x.congruent(t));
                let twice = if order == Order::ShuffleOnce {
                    mean(&|t| x.congruent(&(t * t)))
                } else {
                    mean(&|t| once.congruent(t))
                };
                assert_eq!(engine.run(order, &x, 1), once, "{order} {:?}", iteration.rule);
                assert_eq!(engine.run(order, &x, 2), twice, "{order} {:?}", iteration.rule);
                assert_floats_agree(&engine, order, &x, &once);
                if order == Order::Rpcd {
                    assert_eq!(engine.mean_epoch().unwrap().run(&unlimited()).unwrap(), mean(&Clone::clone));
                }
            }
        }
    }
}

#[test]
fn no_step_stretches_more_than_its_growth_bound() {
    for (iteration, steps) in (20..26).flat_map(|seed| with_textbook_steps(seed, 4)) {
        let (norm, growth) = (iteration.norm.matrix(), iteration.growth());
        let bounded = steps
            .iter()
            .map(|step| (step, &growth.step))
            .chain(iteration.closing.iter().map(|step| (step, &growth.closing)));
        for (step, factor) in bounded {
            assert!(
                sign(&(&norm.scaled(factor) - &norm.congruent(step)), &Unlimited).is_semidefinite(),
                "{:?}",
                iteration.rule
            );
        }
    }
}

#[test]
fn steps_that_expand_enormously_stay_within_the_modular_bound() {
    let rng = &mut ChaCha8Rng::seed_from_u64(8);
    let problem = Problem::from_exact(ExactMatrix::ones(3, 3).plus_identity(&integer(1))).unwrap();
    let huge = integer(1_000_000_000_000_i64);
    let steps = [(); 3].map(|()| random_square(3, rng).scaled(&huge));
    let written = Rule::Written {
        name: "huge".into(),
        steps: steps.into(),
        closing: Some(ExactMatrix::ones(3, 3).scaled(&huge)),
    };
    for rule in [Rule::Coordinates { omega: huge }, written] {
        let (iteration, x) =
            (Iteration::new(rule, &problem.hessian, None, &Unlimited).unwrap(), ExactMatrix::identity(3));
        let [fast, slow] = [Method::Subsets, Method::Enumerate].map(|method| Engine::with_fallback(&iteration, method));
        assert_eq!(fast.run(Order::Rpcd, &x, 3), slow.run(Order::Rpcd, &x, 3));
        assert_eq!(fast.mean_epoch().unwrap().run(&unlimited()), slow.mean_epoch().unwrap().run(&unlimited()));
    }
}

#[test]
fn wide_steps_with_more_terms_than_one_sum_holds_are_exact() {
    let rng = &mut ChaCha8Rng::seed_from_u64(9);
    let n = 90;
    let mut shear = || {
        let entries = DMatrix::from_fn(n, n, |i, j| {
            if i == j {
                2
            } else if j < i {
                rng.random_range(-9..=9)
            } else {
                0
            }
        });
        ExactMatrix::from_integers(n, n, |i, j| entries[(i, j)]).scaled(&fraction(1, 3))
    };
    let rule = Rule::Written { name: "wide".into(), steps: [shear(), shear(), shear()].into(), closing: None };
    let iteration = Iteration::new(rule, &crate::model::Hessian::identity(n), None, &Unlimited).unwrap();
    let [fast, slow] = [Method::Subsets, Method::Enumerate].map(|method| Engine::with_fallback(&iteration, method));
    assert_eq!(fast.run(Order::Rpcd, &ExactMatrix::ones(n, n), 1), slow.run(Order::Rpcd, &ExactMatrix::ones(n, n), 1));
}

#[test]
fn dense_directions_are_exact_across_blocks_of_lanes() {
    let rng = &mut ChaCha8Rng::seed_from_u64(10);
    let rows = Arc::new(random_square(19, rng).rearranged(4, 19, |i, j| Some((i, j))));
    let iteration =
        Iteration::new(Rule::Rows { omega: integer(1), rows }, &crate::model::Hessian::identity(19), None, &Unlimited)
            .unwrap();
    let [fast, slow] = [Method::Subsets, Method::Enumerate].map(|method| Engine::with_fallback(&iteration, method));
    let x = random_symmetric(19, rng);
    assert_eq!(fast.run(Order::Rpcd, &x, 1), slow.run(Order::Rpcd, &x, 1));
    assert_eq!(fast.mean_epoch().unwrap().run(&unlimited()), slow.mean_epoch().unwrap().run(&unlimited()));
}

#[test]
fn the_structured_mean_epoch_equals_that_by_subsets() {
    for n in [2, 3, 7, 11] {
        let u = (0..n).map(|i| fraction(i as i64 - 1, 3)).collect();
        for family in [
            Family::new(n).eps(integer(2)).d(random_spanning(n, 10, 1)),
            Family::new(n).u(u),
            Family::new(n).delta(integer(1)),
        ] {
            let problem = family.build().unwrap();
            let [structured, subsets] = [Method::Structured, Method::Subsets].map(|method| engine(&problem, method));
            assert_eq!(
                structured.mean_epoch().unwrap().run(&unlimited()),
                subsets.mean_epoch().unwrap().run(&unlimited())
            );
        }
    }
}

/// A definite A and a symmetric X, both constant on consecutive groups of these sizes.
pub fn in_groups(sizes: &[usize], rng: &mut ChaCha8Rng) -> [ExactMatrix; 2] {
    let group_of = sizes.iter().enumerate().flat_map(|(group, &size)| vec![group; size]).collect_vec();
    let factor = random_square(sizes.len(), rng);
    [&factor * &factor.transpose(), random_symmetric(sizes.len(), rng)].map(|small| {
        let own: Vec<Rational> = sizes.iter().map(|_| fraction(rng.random_range(1..20), 7)).collect();
        let n = group_of.len();
        let diagonal = ExactMatrix::diagonal(&group_of.iter().map(|&group| own[group].clone()).collect_vec());
        &small.rearranged(n, n, |i, j| Some((group_of[i], group_of[j]))) + &diagonal
    })
}

#[test]
fn groups_equal_enumeration_and_subsets() {
    let rng = &mut ChaCha8Rng::seed_from_u64(11);
    for sizes in [vec![2], vec![1, 1, 1], vec![3, 2], vec![1, 3, 2], vec![6, 5], vec![4, 1, 5, 2], vec![13]] {
        let n: usize = sizes.iter().sum();
        let mixed = (0..n).map(|i| (i * 7 + 1) % n).collect_vec();
        let [a, x] = in_groups(&sizes, rng).map(|matrix| matrix.rearranged(n, n, |i, j| Some((mixed[i], mixed[j]))));
        for omega in [integer(1), fraction(7, 3)] {
            let hessian = Problem::from_exact(a.clone()).unwrap().hessian;
            let iteration = Iteration::new(Rule::Coordinates { omega }, &hessian, None, &Unlimited).unwrap();
            let plain = Engine::with_fallback(&iteration, if n < 7 { Method::Enumerate } else { Method::Subsets });
            let groups = Groups::of(&iteration, &x).unwrap();
            assert_eq!(groups.count(), sizes.len());
            let found = Arc::new(groups).exact(64.0, 2).1(&x, &unlimited()).unwrap();
            assert_eq!(found, plain.run(Order::Rpcd, &x, 2), "{sizes:?}");
            let auto = Engine::with_fallback(&iteration, Method::Auto);
            assert_floats_agree(&auto, Order::Rpcd, &x, &plain.run(Order::Rpcd, &x, 1));
        }
    }
}

#[test]
fn a_matrix_without_the_symmetry_of_a_gets_its_own_image() {
    let rng = &mut ChaCha8Rng::seed_from_u64(12);
    let [a, _] = in_groups(&[6, 5], rng);
    let problem = Problem::from_exact(a.clone()).unwrap();
    let for_symmetric = engine(&problem, Method::Auto).knowing(&a);
    let one_apart = &a + &ExactMatrix::from_integers(11, 11, |i, j| i + j == 0);
    for x in [one_apart, random_symmetric(11, rng)] {
        assert_eq!(for_symmetric.run(Order::Rpcd, &x, 1), engine(&problem, Method::Subsets).run(Order::Rpcd, &x, 1));
    }
}

/// Singular matrices with structure: a Laplacian, a diagonal plus rank one, and groups with null spaces across them, inside
/// one of them, and on coordinates that f does not depend on.
pub fn singular_with_structure(size: usize) -> Vec<ExactMatrix> {
    let n = 2 * size + 1;
    let laplacian = |weight: &dyn Fn(usize, usize) -> i64| {
        let degree = |i: usize| (0..n).filter(|&j| j != i).map(|j| weight(i, j)).sum();
        ExactMatrix::from_integers(n, n, |i, j| if i == j { degree(i) } else { -weight(i, j) })
    };
    let in_first = |i: usize, j: usize| usize::from(i < size) + usize::from(j < size);
    vec![
        laplacian(&|_, _| 1),
        laplacian(&|i, j| ((i + 1) * (j + 1)) as i64),
        laplacian(&|i, j| [1, 2, 700][in_first(i, j)]).scaled(&fraction(1, 3)),
        laplacian(&|i, j| i64::from(in_first(i, j) == 0)),
        ExactMatrix::from_integers(n, n, |i, j| [2 + 3 * i64::from(i == j), 1, 4][in_first(i, j)]),
    ]
}

pub fn relaxed_on(a: &ExactMatrix, omega: Rational) -> Arc<Iteration> {
    let hessian = Problem::semidefinite(a.clone(), &Unlimited).unwrap().hessian;
    Iteration::new(Rule::Coordinates { omega }, &hessian, None, &Unlimited).unwrap()
}

#[test]
fn singular_matrices_keep_their_fast_engines() {
    let rng = &mut ChaCha8Rng::seed_from_u64(13);
    for (number, a) in singular_with_structure(2).iter().enumerate() {
        for omega in [integer(1), fraction(7, 3)] {
            let iteration = relaxed_on(a, omega.clone());
            let (plain, x) = (Engine::with_fallback(&iteration, Method::Enumerate), random_symmetric(5, rng));
            let groups = Arc::new(Groups::of(&iteration, a).unwrap());
            let even = groups.exactly_averaged(&x);
            assert_eq!(groups.count(), [1, 5, 2, 2, 2][number]);
            assert_eq!(groups.exact(64.0, 2).1(&even, &unlimited()).unwrap(), plain.run(Order::Rpcd, &even, 2));
            if number < 2 && omega == integer(1) {
                let structured = Engine::new(&iteration, Method::Structured).unwrap();
                assert_eq!(structured.run(Order::Rpcd, &x, 2), plain.run(Order::Rpcd, &x, 2));
                assert_floats_agree(&structured, Order::Rpcd, &x, &plain.run(Order::Rpcd, &x, 1));
            }
        }
    }
}

#[test]
fn a_quotient_gets_the_same_image_from_the_whole_space_as_from_its_own_steps() {
    let rng = &mut ChaCha8Rng::seed_from_u64(14);
    for (a, omega) in singular_with_structure(5).iter().cartesian_product([integer(1), fraction(3, 2)]) {
        let lifted = Engine::with_fallback(&relaxed_on(a, omega), Method::Auto).for_factors();
        let (own, any) = (lifted.for_another(&lifted.iteration), random_symmetric(lifted.n(), rng));
        assert!(lifted.lifted.is_some() && own.lifted.is_none());
        for y in [lifted.symmetrised(any.clone()), any] {
            let expected = own.run(Order::Rpcd, &y, 1);
            assert_eq!(lifted.run(Order::Rpcd, &y, 1), expected);
            assert_floats_agree(&lifted, Order::Rpcd, &y, &expected);
        }
    }
}

#[test]
fn a_singular_matrix_that_is_not_semidefinite_is_refused() {
    let laplacian = &singular_with_structure(3)[0];
    let edge = ExactMatrix::from_integers(7, 1, |i, _| i64::from(i == 0) - i64::from(i == 1));
    let without =
        |weight: Rational| Problem::semidefinite(laplacian - &(&edge * &edge.transpose()).scaled(&weight), &Unlimited);
    assert_eq!(without(fraction(7, 2)).unwrap().hessian.echelon.as_ref().unwrap().rank(), 5);
    assert!(without(fraction(3_501, 1_000)).is_err());
}
