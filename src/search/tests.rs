//! Floats against the exact evaluator, margins against verdicts, and the rounding of a peak.

use std::collections::BTreeMap;

use num_traits::Signed;

use super::correlation::{Correlation, rounded};
use super::floats::{FloatEvaluator, Scratches};
use super::structure::Structure;
use super::*;
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::to_float;
use crate::arith::{ExactMatrix, fraction, integer, seeded};
use crate::prove::tests::{claim, exact_value, expression, instance, outcome};

fn in_floats<'a>(instance: &'a Instance, scratches: &'a mut Scratches) -> FloatEvaluator<'a> {
    let of = |parameter: &Parameter| parameter.value.iter().map(to_float).collect();
    FloatEvaluator {
        instance,
        parameters: instance.parameters.iter().map(of).collect(),
        matrix: None,
        epochs: 1,
        rho: 0.0,
        is_idle: false,
        is_probe: false,
        locals: Vec::new(),
        scratches,
        named: BTreeMap::new(),
        seconds: 0.0,
    }
}

/// Among correlation matrices of size 3.
fn with_search<T>(text: &str, climbs: bool, run: impl FnOnce(&Search, &Claim, &[Ground]) -> T) -> T {
    let (script, settings) = (Script::parse("test", text).unwrap(), Settings::default());
    let space: Arc<dyn Space> = Arc::new(Correlation(3));
    let instance = Instance::of(&space.draw(&mut seeded::stream(0, 0)));
    let (spaces, choices) = (vec![(space, instance)], Choices::default());
    let ground = Ground { n: 3, spaces, choices, varied: Vec::new(), hypotheses_vary: false };
    run(&Search { script: &script, trials: 4, seed: 1, climbs, settings: &settings }, &script.claims[0], &[ground])
}

fn searched(text: &str, climbs: bool) -> Searched {
    with_search(text, climbs, |search, claim, grounds| {
        search.conclude(claim, grounds, &search.records(claim, grounds, &|_| true).unwrap()).unwrap()
    })
}

#[test]
fn floats_come_near_the_exact_values() {
    let instance = instance(4);
    let texts = [
        "M(D) - Abar(2)",
        "inv(tril(A))*triu(A)^2/det(A)",
        "prod(k, 1, n, G(k))",
        "[A(2:3, :); d']*diag(A)*max(d)",
        "kron(e(2), F + E)*trace(A^-1)",
    ];
    for text in texts {
        let found = in_floats(&instance, &mut Scratches::new()).value(&expression(text, &instance)).expect(text);
        let exact = exact_value(text, &instance).to_floats();
        assert!((found - &exact).amax() < 1e-11 * exact.amax(), "{text}");
    }
    for text in ["P", "v", "1/(n - 4)", "e(5)"] {
        assert!(in_floats(&instance, &mut Scratches::new()).value(&expression(text, &instance)).is_none(), "{text}");
    }
}

#[test]
fn a_margin_is_negative_just_where_the_claim_fails() {
    let instance = instance(4);
    let true_and_false = [
        ["M(A) <= 0.99*A", "M(A) <= A/2"],
        ["J <= 4.001*I", "J <= 3.999*I"],
        ["k*delta <= 0.45 for k = 1..n", "k*delta <= 0.35 for k = 1..n"],
        ["trace(J) == n", "trace(J) == n + 1e-6"],
    ];
    for texts in true_and_false {
        for (text, verdict) in texts.into_iter().zip([Verdict::Holds, Verdict::Fails]) {
            let margin = in_floats(&instance, &mut Scratches::new()).margin(&claim(text, &instance).1).unwrap();
            assert_eq!(
                (outcome(text, &instance).verdict, margin < 0.0),
                (verdict, verdict == Verdict::Fails),
                "{text}"
            );
        }
    }
}

#[test]
fn a_margin_does_not_depend_on_units_and_shows_the_least_rho() {
    let instance = instance(4);
    let margin = |text| in_floats(&instance, &mut Scratches::new()).margin(&claim(text, &instance).1).unwrap();
    assert!((margin("1e-9*J <= 5e-9*I") - margin("J <= 5*I")).abs() < 1e-9);
    assert!(margin("J <= 4.1*I") < margin("J <= 5*I"));
    assert!((margin("J <= rho*I").sinh() + 4.0).abs() < 1e-9);

    let violation = |text| in_floats(&instance, &mut Scratches::new()).violation(&claim(text, &instance).1).unwrap();
    assert!(violation("1 <= 2 assume delta <= eps") == 0.0 && violation("1 <= 2 assume eps <= delta") > 0.1);
}

#[test]
fn rounding_gives_a_definite_matrix_or_none() {
    let matrix = FloatMatrix::from_row_slice(2, 2, &[1.0, 0.9962, 0.9962, 1.0]);
    let expected = ExactMatrix::from_integers(2, 2, |i, j| if i == j { 1000 } else { 996 }).scaled(&fraction(1, 1000));
    assert_eq!(*rounded(&matrix, 3).unwrap().hessian.matrix(), expected);
    assert!(rounded(&matrix, 2).is_none());
}

#[test]
fn a_climb_reaches_what_draws_miss_and_its_counterexample_is_exact() {
    let text = "A(1, 2) <= 0.995";
    assert_eq!(searched(text, false).outcome.verdict, Verdict::Undecided);
    let climbed = searched(text, true);
    assert_eq!(climbed.outcome.verdict, Verdict::Fails);
    let a = climbed.counterexample.unwrap().instance.problem.hessian.matrix().clone();
    assert!((a.entry(0, 1) - fraction(995, 1000)).is_positive() && a.entry(1, 1) == integer(1));

    // A search that finds nothing proves nothing.
    let nothing = searched("A(1, 2) <= 1", true);
    assert_eq!((nothing.outcome.verdict, nothing.counts.decided), (Verdict::Undecided, 4));
}

#[test]
fn records_are_not_taken_on_trust() {
    with_search("trace(A) <= n", false, |search, claim, grounds| {
        let records = search.records(claim, grounds, &|_| true).unwrap();
        assert!(search.conclude(claim, grounds, &records).is_ok());

        let (mut forged, mut incomplete) = (records.clone(), records);
        forged[0][1].record = Record::Fails;
        incomplete[0].remove(2);
        assert!(search.conclude(claim, grounds, &forged).is_err());
        assert!(search.conclude(claim, grounds, &incomplete).is_err());
    });
}

#[test]
fn coordinates_that_can_be_swapped_are_found() {
    let exchangeable = |entry: f64| {
        Structure::of(&FloatMatrix::from_row_slice(3, 3, &[1.0, 0.5, 0.2, 0.5, 1.0, entry, 0.2, entry, 1.0]))
            .exchangeable
    };
    assert_eq!(exchangeable(-0.2), [[1, 2]]);
    assert!(exchangeable(0.3).is_empty());
}
