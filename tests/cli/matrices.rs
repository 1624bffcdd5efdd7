//! Claims about every matrix of a small size.

use crate::{json, verdicts, verify};

const UNIT: &str = "--region --family correlation";
const ANY: &str = "--region --family random";

#[test]
fn the_known_claims_hold_for_every_matrix_of_size_three() {
    let claims =
        ["M(A) <= A", "-A/3 <= A*E[T]", "A*E[T] <= A*(I - A/3)^3", "-A/100 <= A*E[T] - A/100 and det(A) <= 99/100"];
    assert_eq!(verdicts(&claims, UNIT), "holds holds holds fails");
    let result = &json(&format!("check -e 'M(A) <= A' {UNIT}"), 0)["results"][0];
    assert_eq!((&result["scope"], &result["covers"]["A"]["range"]), (&"all-matrices".into(), &"correlation".into()));
}

#[test]
fn a_witness_is_a_matrix_whose_replay_fails() {
    let result = &json(&format!("check -e 'M(A) <= Abar(1, rcd)' {UNIT}"), 1)["results"][0];
    assert_eq!(result["witness"]["A"][2][2], "1");
    let replay = result["replay"].as_str().unwrap().strip_prefix("verify ").unwrap();
    assert!(!replay.contains("--region") && verify(replay).code == 1, "{replay}");
}

#[test]
fn a_claim_that_fails_for_some_signs_or_labels_fails() {
    let claims = [
        "A(1,2) >= -99/100",
        "A(1,3) >= -99/100",
        "A(2,3) >= -99/100",
        "A(1,2)*A(1,3) >= -98/100",
        "A(1,2)^2 - A(1,3)^2 <= 98/100",
        "A(1,3)^2 - A(1,2)^2 <= 98/100",
        "A(1,3)^2 <= 98/100 assume A(1,2)^2 <= 1/100",
        "A(1,2)^2 <= 98/100 assume A(1,2) <= 0",
        "one'*A*one >= 1/100",
    ];
    assert_eq!(verdicts(&claims, UNIT), ["fails"; 9].join(" "));
    let true_ones = ["A(1,2)*A(1,3)*A(2,3) >= -1/7", "A(1,2) + A(1,3) + A(2,3) >= -8/5", "M(A, ccd) <= 101/100*A"];
    assert_eq!(verdicts(&true_ones, UNIT), "holds holds holds");
}

#[test]
fn scaling_is_left_out_only_where_it_changes_nothing() {
    let claims = ["M(A) <= A", "x'*A*E[T]*x >= -x'*A*x/3", "A <= 2*I", "A <= 2*diag(diag(A))"];
    assert_eq!(verdicts(&claims, &format!("{ANY} --n 2")), "holds holds fails holds");
    assert_eq!(verdicts(&claims[..3], &format!("{UNIT} --n 2")), "holds holds holds");
}

#[test]
fn the_least_eigenvalue_can_be_a_coordinate() {
    let claims = ["M(A) <= (1 - lambda_min(A)/2)^4*A", "M(A) <= (1 - lambda_min(A))^3*A", "rate(rpcd) <= 1"];
    assert_eq!(verdicts(&claims, &format!("{UNIT} --n 2")), "holds fails holds");
    let claims = [
        claims[0],
        "M(A) <= (1 - lambda_min(A)*3/5)^4*A",
        "M(A) <= (1 - lambda_min(A)/2)^4*A - (1 - lambda_min(A))^9*I/10000",
    ];
    assert_eq!(verdicts(&claims, UNIT), "holds fails fails");
}

#[test]
fn every_matrix_leaves_no_room_for_one() {
    for (options, words) in [
        ("--n 6", "limit of 5"),
        ("--n all", "limit of 5"),
        ("--delta 1/2", "--delta"),
        ("--matrix '[2,1;1,2]'", "--matrix"),
    ] {
        let ran = verify(&format!("check -e 'M(A) <= A' {UNIT} {options}"));
        assert!(ran.code == 2 && ran.stderr.contains(words), "{}", ran.stderr);
    }
    assert_eq!(verify("check -e 'M(A) <= A' --family random").code, 2);
}
