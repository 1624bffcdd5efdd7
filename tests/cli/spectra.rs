//! Bounds on eigenvalues, norms and factors over a region.

use crate::{json, meets, verdicts};

const LINE: &str = "param c in [-1/2, 1/2]; problem [1, c, 0; c, 1, c; 0, c, 1]";

#[test]
fn eigenvalues_and_norms_are_bounded_from_their_easy_sides() {
    let claims = [
        LINE,
        "lambda_max(A) <= 171/100 and lambda_min(A) >= 29/100 and norm(G(1)) <= 3/2 and abs(c) <= 1/2",
        "lambda_max(A) <= 6*lambda_min(A) and (1 - lambda_min(A))^2 <= 51/100 and max[norm(T)] <= 1",
        "lambda_max(A) <= 17/10",
        "lambda_max(A) <= 5*lambda_min(A)",
        "lambda_max(A) >= 11/10",
        "lambda_max(A) >= 9/10",
    ];
    assert_eq!(verdicts(&claims, "--region"), "holds holds fails fails fails undecided");
}

#[test]
fn a_factor_is_bounded_by_one_epoch_or_exactly() {
    let claims = [
        LINE,
        "rate(ccd) <= 1/2 and rate(rcd) < 1",
        "rate(rpcd) <= 37/100",
        "rate(rpcd) <= 36/100",
        "rate(ccd) <= 24/100",
    ];
    assert_eq!(verdicts(&claims, "--region"), "holds holds fails fails");
    let relaxed = [
        "param omega in (0, 2); iteration sor = I - omega*e(k)*e(k)'*A/A(k,k) for k = 1..n; rate(ccd, sor) <= 1",
        "rate(shuffle_once, sor) <= 1",
    ];
    assert_eq!(verdicts(&relaxed, "--region --matrix '[2,1;1,2]'"), "holds undecided");
    let run = json(&format!("check -e '{LINE}; lambda_max(A) <= rho' --region"), 0);
    assert!(meets(&run["results"][0]["constant"], "1.7071"));
}

#[test]
fn the_cyclic_order_tells_the_labellings_of_d_apart() {
    let at = |d: &str| json(&format!("eval 'trace(M(A, ccd))' --n 2 --delta 1/2 --eps 1 --d {d}"), 0)["value"].clone();
    let [one, other] = ["0,1", "1,0"].map(|d| crate::exact(&at(d)));
    let between = (&one + &other) / rpcd_verify::parse_number("2").unwrap();
    let claims = [format!("trace(M(A, ccd)) <= {between}"), format!("trace(M(A, ccd)) >= {between}")];
    assert_eq!(verdicts(&claims.each_ref().map(String::as_str), "--n 2 --delta 1/2 --eps 1 --region"), "fails fails");
}

#[test]
fn a_factor_is_bounded_only_where_a_is_semidefinite_throughout() {
    let claims = ["param q = 1/2 in (0, 2); problem [1, q; q, 1]", "rate(rpcd) <= 1", "rate(rpcd) <= 1 assume q <= 1"];
    assert_eq!(verdicts(&claims, "--region"), "undecided holds");
}

#[test]
fn a_premise_bounds_a_factor_only_where_a_is_semidefinite_throughout() {
    let claims = ["problem [1, q; q, 1]; claim a: Abar(t) <= A for t = 1..", "rate(rpcd) <= 1 using \"a\""];
    let within = |range: &str| verdicts(&claims, &format!("--region -e 'param q = 1/2 in {range}'"));
    assert_eq!((within("(0, 1)").as_str(), within("(0, 2)").as_str()), ("holds holds", "holds undecided"));
}
