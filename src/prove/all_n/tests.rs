//! The calculus for every n, against enumeration at one n after another.

use itertools::Itertools;
use nalgebra::DMatrix;
use num_traits::Pow;
use rand::RngExt;

use super::bounds::{FIRST_SUMMED, Variable};
use super::sum::Sum;
use super::term::Weight;
use super::translate::{Reading, Translator};
use super::*;
use crate::arith::{Rational, integer, seeded};
use crate::language::uses::ParameterSet;
use crate::model::Instance;
use crate::prove::eval::{Evaluated, Stop};
use crate::prove::tests::{exact_value, expression, instance};
use crate::settings::Settings;

/// Gives a position its value, from those of the variables that are summed over.
fn position(site: Site, summed: &[i64], n: i64) -> i64 {
    let of = |variable: Variable| match variable {
        ZERO => 0,
        LAST => n,
        _ => summed[usize::from(variable - FIRST_SUMMED)],
    };
    of(site.variable) + site.offset
}

/// The values of this many variables that meet the bounds.
fn solutions(bounds: &[Bound], count: usize, n: i64) -> Vec<Vec<i64>> {
    let meets = |values: &Vec<i64>| {
        let of = |variable| position(Site::of(variable), values, n);
        bounds.iter().all(|bound| of(bound.above) - of(bound.below) >= bound.gap)
    };
    (0..count).map(|_| -2..=n + 2).multi_cartesian_product().filter(meets).collect()
}

/// What a sum stands for at an instance.
fn written_out(sum: &Sum, instance: &Instance) -> DMatrix<Rational> {
    let (n, parameters) = (instance.n() as i64, &instance.parameters);
    let [rows, columns] = sum.shape.map(|has_many| if has_many { instance.n() } else { 1 });
    let mut matrix = DMatrix::from_element(rows, columns, integer(0));
    for (term, number) in &sum.terms {
        let mut factor = number.at(n).unwrap();
        for &(symbol, exponent) in term.monomial.powers() {
            factor *= Pow::pow(&parameters[symbol.of_parameter().unwrap().0].value[0], exponent);
        }
        for values in solutions(&term.bounds, usize::from(term.next_variable() - FIRST_SUMMED), n) {
            let index = |site: Site| position(site, &values, n) as usize - 1;
            let weight = |&(weight, [site, _]): &(Weight, [Site; 2])| match weight {
                Weight::Parameter(place) => &parameters[usize::from(place)].value[index(site)],
                other => panic!("{other:?} has no value"),
            };
            let [i, j] = term.ends.map(|end| end.map_or(0, index));
            matrix[(i, j)] += term.weights.iter().map(weight).product::<Rational>() * &factor;
        }
    }
    matrix
}

/// The sum of an expression, whether that is zero, and the n from which both are right.
fn translated(text: &str) -> Evaluated<(Sum, bool, i64)> {
    let (instance, settings) = (instance(large_n::SAMPLE_N), Settings::default());
    let meter = Meter::new(settings.claim_budget());
    let calculus = Calculus::new(&meter, None, None);
    let reading = Reading { fixed: ParameterSet::NONE, ..Reading::of(&instance, &settings, None) };
    let sum = Translator::new(&calculus, reading).sum(&expression(text, &instance))?;
    let is_zero = calculus.is_zero(&sum)?;
    Ok((sum, is_zero, calculus.least_n.get()))
}

#[test]
fn a_count_is_that_of_enumeration_from_the_n_that_it_names() {
    let (mut rng, meter) = (seeded::stream(1, 0), Meter::new(Settings::default().claim_budget()));
    let mut wrong_before = 0;
    for _ in 0..60 {
        let calculus = Calculus::new(&meter, None, None);
        let mut bounds = (0..3).flat_map(|k| Site::summed(k).between(Site::FIRST, calculus.last())).collect_vec();
        let sites = [Site::summed(0), Site::summed(1), Site::summed(2), Site::FIRST, calculus.last()];
        for _ in 0..3 {
            let [above, below] = [3, 5].map(|choices| sites[rng.random_range(0..choices)]);
            bounds.push(above.at_least(below.plus(rng.random_range(-2..=2))));
        }
        let (count, least_n) = (calculus.count(bounds.clone()).unwrap(), calculus.least_n.get());
        let is_right_at = |n: i64| count.at(n) == Some(integer(solutions(&bounds, 3, n).len()));
        assert!((least_n..least_n + 4).all(is_right_at), "{bounds:?} from {least_n}");
        wrong_before += usize::from(!(2..least_n).all(is_right_at));
    }
    assert!(wrong_before > 0, "the least n was never needed");
}

#[test]
fn a_sum_is_the_matrix_that_the_evaluator_finds() {
    let texts = [
        "E[P*F*P'*D*P*F'*P']",
        "E[P*E*P'*D]",
        "E[P'*A*P*F^2]",
        "E[d(pi(1))*d(pi(n))]",
        "E[P*tril(P'*A*P)*P'*d]",
        "inv(I + E)*inv(2*I + J)",
        "sum(k, 2, n - 1, e(k)*e(k + 1)')*E",
    ];
    for text in texts {
        let (sum, is_zero, least_n) = translated(text).expect(text);
        assert!(!is_zero && least_n <= 5, "{text} from {least_n}");
        for instance in (least_n as usize..=6).map(instance) {
            assert_eq!(written_out(&sum, &instance), exact_value(text, &instance).to_rationals(), "{text}");
        }
    }
    let (other, ..) = translated("E[P*E'*P'*D*P*F'*P']").unwrap();
    assert_ne!(written_out(&other, &instance(5)), exact_value(texts[0], &instance(5)).to_rationals());
}

#[test]
fn a_sum_is_zero_only_if_it_is_for_all_large_n() {
    let is_zero = |text| translated(text).unwrap().1;
    assert!(is_zero("E + E' + I - J") && is_zero("F*F' - I + e(n)*e(n)'"));
    assert!(!is_zero("E + E' - J") && !is_zero("F*F' - I + e(1)*e(1)'"));
    // It is zero at every size that could be enumerated.
    assert!(!is_zero("F^20"));
}

#[test]
fn a_label_is_never_taken_for_a_position() {
    for text in ["E[trace(P)]", "E[P*P]", "E[D*P'*D]", "E[d(1)*P*F*P']"] {
        assert!(matches!(translated(text), Err(Stop::Unable(_))), "{text}");
    }
    assert!(translated("E[d(pi(1))*P*F*P']").is_ok());
}
