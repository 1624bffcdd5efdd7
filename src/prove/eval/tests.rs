//! The short cuts of the evaluator, against the long way.

use itertools::{Itertools, iproduct};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::symmetry::Law;
use super::*;
use crate::arith::{fraction, seeded};
use crate::prove::tests::{expression, instance, try_expression, with_evaluator};
use crate::settings::{Method, Settings};

const LAWS: [Law; 4] = [(false, false), (true, false), (false, true), (true, true)];

fn only_d(instance: &Instance) -> ParameterSet {
    (0..instance.parameters.len()).filter(|&place| instance.parameters[place].is_vector()).collect()
}

fn with_symbolic_d(n: usize, method: Method, run: impl FnOnce(&Evaluator)) {
    let instance = instance(n);
    let mode = Mode { symbolic: only_d(&instance), series: None };
    with_evaluator(&instance, &Settings { method, ..Settings::default() }, |plain| run(&plain.in_mode(mode)));
}

fn at(pi: &[usize]) -> Case {
    Case { pi: Some(pi.to_vec()), locals: Vec::new() }
}

fn are_equal(a: &Value, b: &Value, evaluator: &Evaluator) -> bool {
    a.plus(-1, b, evaluator.meter).unwrap().is_zero()
}

/// Its shapes need not fit.
fn random_text(depth: usize, rng: &mut ChaCha8Rng) -> String {
    const LEAVES: [&str; 14] =
        ["P", "P'", "P", "F", "I", "J", "D", "A", "one", "d", "v", "e(1)", "e(pi(2))", "d(pi(1))"];
    const FORMS: [&str; 12] = [
        "(X*Y)",
        "(X*Y)",
        "(X*Y)",
        "(X + Y)",
        "(X)'",
        "diag(X)",
        "trace(X)",
        "tril(X)",
        "(X)^2",
        "E[X]",
        "(X)(pi(1), 2)",
        "(X)(pi(1), pi(3))",
    ];
    if depth == 0 {
        return LEAVES[rng.random_range(0..LEAVES.len())].into();
    }
    let form = FORMS[rng.random_range(0..FORMS.len())];
    let (x, y) = (random_text(depth - 1, rng), random_text(rng.random_range(0..depth), rng));
    form.replace('X', &x).replace('Y', &y)
}

/// The definition of a law: at every permutation, the value is that at the identity, relabelled.
fn obeys(node: &Node, (rows_move, columns_move): Law, evaluator: &Evaluator) -> bool {
    let n = evaluator.n();
    let at_identity = evaluator.value(node, &at(&(0..n).collect_vec())).unwrap();
    (0..n).permutations(n).all(|pi| {
        let relabel = |symbol| match symbol {
            Symbol::Entry(vector, k) => Symbol::Entry(vector, pi[usize::from(k)] as u16),
            Symbol::Element(place, k) => Symbol::Element(place, pi[usize::from(k)] as u16),
            other => other,
        };
        let expected = Value::from(at_identity.poly().changed(|monomial| Some(monomial.renamed(relabel))));
        let moved = |i, j| Some((if rows_move { pi[i] } else { i }, if columns_move { pi[j] } else { j }));
        are_equal(&evaluator.value(node, &at(&pi)).unwrap().rearranged(node.shape, moved), &expected, evaluator)
    })
}

#[test]
fn every_law_that_is_claimed_is_obeyed() {
    with_symbolic_d(3, Method::Enumerate, |evaluator| {
        let (mut rng, mut claimed) = (seeded::stream(1, 0), 0);
        for text in (0..1500).map(|trial| random_text(1 + trial % 3, &mut rng)) {
            let Some(node) = try_expression(&text, evaluator.instance()) else { continue };
            let has_index_out_of_range = evaluator.value(&node, &at(&[0, 1, 2])).is_err();
            if has_index_out_of_range {
                continue;
            }
            for law in LAWS.into_iter().filter(|&law| evaluator.relabelling().laws(&node).has(law)) {
                assert!(obeys(&node, law, evaluator), "{text} does not obey {law:?}");
                claimed += 1;
            }
        }
        assert!(claimed > 200, "only {claimed} laws were claimed");

        let lawless = expression("D*F", evaluator.instance());
        assert!(LAWS.into_iter().all(|law| !obeys(&lawless, law, evaluator)));
    });
}

#[test]
fn a_mean_by_symmetry_is_the_mean_over_all_permutations() {
    with_symbolic_d(4, Method::Enumerate, |evaluator| {
        let by_symmetry = |body: &str, law| {
            let at_identity = evaluator.value(&expression(body, evaluator.instance()), &at(&[0, 1, 2, 3])).unwrap();
            evaluator.spread(&at_identity, law).unwrap()
        };
        let enumerated = |body: &str| {
            evaluator.value(&expression(&format!("E[{body}]"), evaluator.instance()), &Case::default()).unwrap()
        };
        for body in ["P*F*P'*D*P*F'*P'", "P'*D*P*F", "P*E*P'*v*d'", "D*P*F", "d(pi(1))*v(pi(2))"] {
            let law = evaluator.relabelling().laws(&expression(body, evaluator.instance())).first().expect(body);
            assert!(are_equal(&by_symmetry(body, law), &enumerated(body), evaluator), "{body}");
        }
        assert!(!are_equal(&by_symmetry("D*P*F", (true, true)), &enumerated("D*P*F"), evaluator));
    });
}

#[test]
fn a_vector_on_a_face_has_no_law_and_its_mean_is_still_right() {
    with_symbolic_d(4, Method::Auto, |evaluator| {
        let on_face = evaluator.over_region(evaluator.mode.symbolic, true);
        let [body, mean, expected] =
            ["d(pi(1))", "E[d(pi(1))]", "one'*d/n"].map(|text| expression(text, on_face.instance()));
        assert!(evaluator.relabelling().laws(&body).first().is_some());
        assert!(on_face.relabelling().laws(&body).first().is_none());

        let [mean, expected] = on_face.values([&mean, &expected], &Case::default()).unwrap();
        assert!(are_equal(&mean, &expected, &on_face));
        let at_identity = on_face.value(&body, &at(&[0, 1, 2, 3])).unwrap();
        assert!(!are_equal(&on_face.spread(&at_identity, (false, false)).unwrap(), &expected, &on_face));
    });
}

#[test]
fn an_inverse_as_a_series_is_right_up_to_its_order() {
    let instance = instance(3);
    let small: ParameterSet = (0..3).filter(|&place| instance.parameters[place].is_small).collect();
    with_evaluator(&instance, &Settings::default(), |plain| {
        let in_series = |order| plain.in_mode(Mode { symbolic: small, series: Some(Remainder { order, small }) });
        let [matrix, inverse] = ["tril(A)", "inv(tril(A))"].map(|text| expression(text, &instance));
        for (order, kept) in iproduct!(2..5, 2..5) {
            let inverse = in_series(order).value(&inverse, &Case::default()).unwrap();
            let evaluator = in_series(kept);
            let product = evaluator.times(&evaluator.value(&matrix, &Case::default()).unwrap(), &inverse).unwrap();
            assert_eq!(are_equal(&product, &ExactMatrix::identity(3).into(), plain), kept <= order, "{order}, {kept}");
        }
    });
}

#[test]
fn a_root_is_a_symbol_that_knows_its_square() {
    let instance = instance(2);
    with_evaluator(&instance, &Settings::default(), |evaluator| {
        let number = |text| evaluator.enclosure(&expression(text, &instance), &Case::default()).unwrap();
        assert_eq!(number("sqrt(2)*sqrt(8) + (1 + sqrt(3))*(1 - sqrt(3))").exact(), Some(&integer(2)));
        let root = number("sqrt(2)*sqrt(3)");
        assert!(&root.lower * &root.lower < integer(6) && integer(6) < &root.upper * &root.upper);
        assert!(root.width() < fraction(1, 1_000_000_000));
    });
}

#[test]
fn a_product_is_charged_before_it_is_computed() {
    let matrix = Value::from(ExactMatrix::ones(60, 60));
    let square_within = |seconds| {
        let meter = Meter::new(Settings { time_limit: Some(seconds), ..Settings::default() }.claim_budget());
        matrix.times(&matrix, None, &meter)
    };
    assert_eq!(square_within(1.0).unwrap().exact().unwrap().entry(0, 0), integer(60));
    assert!(matches!(square_within(1e-4), Err(Stop::Unable(Reason::OutOfReach(_)))));
}
