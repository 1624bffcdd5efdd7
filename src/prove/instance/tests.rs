//! The test for each form of inequality, on claims whose least rho is known.

use super::precision::is_linear_in_means;
use super::*;
use crate::arith::cross_term::cross;
use crate::arith::effort::Unlimited;
use crate::arith::semidefinite::sign;
use crate::arith::{fraction, integer};
use crate::prove::tests::{exact_value, expression, instance, outcome, try_outcome};

fn verdict(text: &str) -> Verdict {
    outcome(text, &instance(4)).verdict
}

/// Its constant encloses the least rho closely, and it fails with a budget just below.
#[track_caller]
fn assert_least_rho(text: &str, n: usize, least: Rational) {
    let instance = instance(n);
    let Constant { lower, upper } = outcome(text, &instance).constant.unwrap();
    let upper = upper.unwrap();
    assert!(lower <= least && least <= upper && &upper - &lower < fraction(1, 1000), "[{lower}, {upper}]");
    let below = least * fraction(999, 1000);
    assert_eq!(outcome(&format!("{text} budget {below}"), &instance).verdict, Verdict::Fails);
}

#[test]
fn the_least_rho_of_a_pencil_is_an_eigenvalue() {
    assert_least_rho("J <= rho*I", 4, integer(4));
    assert_least_rho("J <= rho^2*I", 4, integer(2));
    // The greatest over all cases.
    assert_least_rho("P(1, k)*k <= rho for k = 1..n", 4, integer(4));
}

#[test]
fn a_number_that_is_quadratic_in_v_is_decided_by_its_gram_matrix() {
    assert_least_rho("(one'*v)^2 <= rho*v'*v", 4, integer(4));
    assert_least_rho("2*one'*v <= v'*v + rho", 4, integer(4));
    // A singular form is positive everywhere unless a null vector has a last coordinate.
    assert_eq!(verdict("v(1)^2 + 1 > 0"), Verdict::Holds);
    assert_eq!(verdict("(v(1) - 1)^2 > 0"), Verdict::Fails);
}

#[test]
fn cauchy_and_schwarz_bound_a_matrix_for_every_v() {
    // The worst v is along the ones. From n = 9, the matrices that its entries multiply are found in balls.
    assert_least_rho("(one'*v)*J <= rho*norm(v)*(I + J)", 4, fraction(8, 5));
    assert_least_rho("(one'*v)*J <= rho*norm(v)*(I + J)", 9, fraction(27, 10));
}

#[test]
fn the_r_of_a_proof_serves_and_no_r_serves_below() {
    // Along the ones, the right side is at most 2√n·rho, and the left side is n.
    let text = "J <= rho*(one*r1' + r1*one')";
    assert_least_rho(text, 4, integer(1));

    let proved = outcome(text, &instance(4));
    let (rho, r) =
        (proved.constant.unwrap().upper.unwrap(), ExactMatrix::column(&proved.witness.unwrap().vectors[0].1));
    assert!(r.norm_squared() <= integer(1));
    assert!(sign(&(&cross(&r).scaled(&rho) - &ExactMatrix::ones(4, 4)), &Unlimited).is_semidefinite());
    // A cross term has only one positive eigenvalue.
    assert_eq!(verdict("I <= rho*(one*r1' + r1*one')"), Verdict::Fails);
}

#[test]
fn a_rho_for_each_case_is_not_one_rho_for_all() {
    assert_eq!(verdict("2 <= rho and rho <= 3"), Verdict::Holds);
    assert_ne!(verdict("2 <= rho and rho <= 1"), Verdict::Holds);
}

#[test]
fn a_witness_violates_the_claim() {
    let instance = instance(4);
    let witness = outcome("M(A) <= A/2", &instance).witness.unwrap();
    let y = ExactMatrix::column(&witness.direction.unwrap());
    assert!(exact_value("M(A) - A/2", &instance).form(&y).is_positive());
    assert!(matches!(try_outcome("F <= I", &instance), Err(Trouble::Undefined(_))));
}

#[test]
fn an_enclosed_mean_may_only_be_scaled_added_and_passed_on() {
    let is_linear = |text| is_linear_in_means(&expression(text, &instance(3)));
    assert!(["M(A) - delta*M(M(I))/2", "Abar(2) + F*F'", "-M(trace(A)*I)"].into_iter().all(is_linear));
    assert!(
        !["F*M(A)*F'", "trace(M(A))*I", "M(A)^2", "M(diag(diag(M(I))))", "I/M(A)(1, 1)"].into_iter().any(is_linear)
    );
}
