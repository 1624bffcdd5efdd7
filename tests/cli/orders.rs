//! Means over other orders, limits, and the extremes over all permutations.

use crate::{verdicts, verify};

const MATRIX: &str = "--matrix '[2,1,0;1,3,1;0,1,5]'";
const NOISY: &str = "iteration sgd = (2 - k)*[-1/2, 3/2; 0, 1] + (k - 1)*[1/4, -3/4; 0, 1] for k = 1..2";

#[test]
fn each_order_is_what_its_steps_make() {
    let claims = [
        "let U = G(3)*G(2)*G(1); let X = [1,2,3;4,5,6;7,8,10]; let S(Y) = sum(k, 1, 3, G(k)'*Y*G(k))/3;
         M(A, ccd) == U'*A*U and M(X, ccd) == U'*X*U and mean_epoch(ccd) == U",
        "M(A, rcd) == S(S(S(A))) and M(X, rcd) == S(S(S(X))) and mean_epoch(rcd) == (sum(k, 1, 3, G(k))/3)^3",
        "mean_epoch(rcd_weighted) == (sum(k, 1, 3, A(k,k)*G(k))/10)^3",
        "mean_epoch(symmetric) == G(1)*G(2)*G(3)*U and Abar(2, symmetric) == M(M(A, symmetric), symmetric)",
        "Abar(2, shuffle_once) == E[(T^2)'*A*T^2] and M(A, shuffle_once) == M(A, rpcd) and M(A, rpcd) == M(A)",
        "Abar(2, shuffle_once) == Abar(2)",
        "M(A, ccd) == U*A*U'",
    ];
    assert_eq!(verdicts(&claims, MATRIX), "holds holds holds holds holds fails fails");
    assert_eq!(verdicts(&["mean_epoch(ccd) == G(2)*G(1)*G(3)"], &format!("{MATRIX} --sequence 3,1,2")), "holds");
}

#[test]
fn an_order_serves_in_regions_and_series_too() {
    let claims = [
        "M(A, ccd) <= 101/100*A assume 1/2 <= delta <= 1",
        "Abar(1, rcd) <= A",
        "M(A, ccd) == (G(2)*G(1))'*A*G(2)*G(1) + O(delta^3)",
        "M(A, rcd) <= A/2",
    ];
    assert_eq!(verdicts(&claims, "--n 2 --u 1,1 --region"), "holds holds holds fails");
}

#[test]
fn an_iteration_keeps_the_name_of_an_order() {
    let claims = ["iteration ccd = I/2; M(A, ccd) == A/4 and M(A, rcd, ccd) == A/4 and mean_epoch(ccd) == I/2"];
    assert_eq!(verdicts(&claims, MATRIX), "holds");
    assert!(verify("eval 'M(A, cdd)'").stderr.contains("the orders are rpcd, rcd"));
}

#[test]
fn a_limit_is_a_noise_floor() {
    let floor = format!("{NOISY}; let X = [1,0; 0,0]; limit(X, sgd)(2,2) == 9/7 + 4/9");
    let claims = [
        floor.as_str(),
        "M(limit(X, rcd, sgd), rcd, sgd) == limit(X, rcd, sgd)",
        "limit(X, ccd, sgd)(2,2) == 1/9 and limit(X, shuffle_once, sgd)(2,2) == (1/9 + 25/9)/2",
        "limit(A) == 0",
        "limit(X, sgd)(2,2) == 9/7",
    ];
    assert_eq!(verdicts(&claims, "--n 2"), "holds holds holds holds fails");
}

#[test]
fn a_limit_that_does_not_exist_names_its_factor() {
    for (step, words) in [("3*I/2", "[2.2"), ("[0,1;1,0]", "size is 1"), ("[1,1;0,1]", "size is 1")] {
        let ran = verify(&format!("eval 'limit([1,0;0,0], it)' -e 'iteration it = {step}' --n 2"));
        assert!(ran.code == 2 && ran.stderr.contains("does not exist") && ran.stderr.contains(words), "{}", ran.stderr);
    }
}

#[test]
fn the_extremes_range_over_all_permutations() {
    let claims = [
        "min[pi(1) - pi(3)] == -2 and max[A(pi(1), pi(1))] == 5",
        "min[trace(T'*A*T)] < trace(M(A)) < max[trace(T'*A*T)]",
        "max[A(pi(1), pi(2))] == 0",
    ];
    assert_eq!(verdicts(&claims, MATRIX), "holds holds fails");
    assert!(verify("eval 'max[T]'").stderr.contains("must be a number"));
}

#[test]
fn no_other_mean_is_enclosed_where_its_entries_are_read() {
    let once = [
        "let q = 1/3 + (1/7)^2000; problem [1,q,0,0; q,1,q,0; 0,q,1,q; 0,0,q,1]; let Y = E[T'*A*T]",
        "M(A, shuffle_once)(1,3) < Y(1,3)",
        "M(A, shuffle_once)(1,3) > Y(1,3)",
    ];
    assert_eq!(verdicts(&once, ""), "fails fails");
    let limit = ["let q = 1/3 + (1/7)^9000; problem I; iteration it = I for k = 1..4", "limit(q*J + I, it)(1,2) < q"];
    assert_eq!(verdicts(&limit, "--n 4"), "fails");
}

#[test]
fn a_series_that_is_cut_off_gives_no_limit_and_no_weights() {
    assert_eq!(verdicts(&["iteration it = 2*I; limit(eps*I, it) == 0*I + O(eps)"], "--n 2"), "undecided");
    let weighted = "param q = 1/2 in (0, 2); problem q*[2,1;1,2]; iteration it = I - e(k)*e(k)' for k = 1..n";
    assert_eq!(verdicts(&[weighted, "M(I, rcd_weighted, it) == I/4 + O(q)"], ""), "undecided");
}
