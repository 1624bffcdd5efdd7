//! Equations and tight inequalities between algebraic numbers.

use crate::{json, verdicts, verify};

const PATH: &str = "--matrix '[2,-1,0; -1,2,-1; 0,-1,2]'";
const GENERAL: &str = "--matrix '[4,1,-1; 1,3,2; -1,2,7]'";

#[test]
fn the_known_factors_of_the_cyclic_order_are_exact() {
    assert_eq!(verdicts(&["rate(ccd) == 1/4", "rate(ccd) <= 1/4", "rate(ccd) < 1/4"], PATH), "holds holds fails");
    let young = ["rate(ccd) == (1 - lambda_min(A))^4", "rate(ccd) == 9/16"];
    assert_eq!(verdicts(&young, "--problem \"I - (F + F')/2\" --n 5"), "holds holds");
    let jordan = "--matrix '[1,-12/25,0; -12/25,1,-16/25; 0,-16/25,1]' --omega 5/4";
    assert_eq!(verdicts(&["rate(ccd) == 1/16"], jordan), "holds");
}

#[test]
fn numbers_that_differ_in_the_sixtieth_place_are_not_equal() {
    for gap in ["1e-60", "1e-200"] {
        let claims = [
            format!("rate(ccd) == 1/4 + {gap}"),
            format!("rate(ccd) <= 1/4 - {gap}"),
            format!("rate(ccd) < 1/4 + {gap}"),
            format!("lambda_min(A) == 2 - sqrt(2) + {gap}"),
            format!("(lambda_min(A) + {gap})*I <= A"),
            format!("(lambda_min(A) - {gap})*I < A"),
        ];
        assert_eq!(verdicts(&claims.each_ref().map(String::as_str), PATH), "fails fails holds fails fails holds");
    }
}

#[test]
fn every_kind_of_algebraic_number_can_tie() {
    let claims = [
        "norm(A) == lambda_max(A) and specrad(-A) == lambda_max(A) and lambda_min(A) == 1/lambda_max(inv(A))",
        "specrad(G(3)*G(2)*G(1))^2 == rate(ccd) and max[specrad(T)]^2 == rate(shuffle_once)",
        "lambda_min(A)*I <= A <= lambda_max(A)*I",
        "sqrt(3 + 2*sqrt(2))*x == (1 + sqrt(2))*x and max(norm(A), lambda_max(A)) == abs(lambda_min(-A))",
        "lambda_min(A) == lambda_max(A) - 5",
        "exp(log(2)) == 2",
    ];
    assert_eq!(verdicts(&claims, GENERAL), "holds holds holds holds fails undecided");
}

#[test]
fn a_tie_past_the_degree_is_undecided() {
    let run = json("check -e 'rate(ccd) == specrad(prod(k, 1, n, G(n + 1 - k)))^2' --n 9", 3);
    assert!(run["results"][0]["reason"].as_str().unwrap().contains("degree at most 36"));
}

#[test]
fn steps_with_a_square_root_have_a_factor() {
    let claims = [
        "iteration turn = [1, (-1)^k; -(-1)^k, 1]/sqrt(3) for k = 1..2; rate(rpcd, turn) == 4/9",
        "iteration slow = (2 - sqrt(2))*I; rate(ccd, slow) == 6 - 4*sqrt(2) and 0.343 < rate(rcd, slow) < 0.344",
        "rate(ccd, slow) == 6 + 4*sqrt(2)",
    ];
    assert_eq!(verdicts(&claims, "--n 2"), "holds holds fails");
}

#[test]
fn a_table_gives_a_fraction_or_a_polynomial() {
    let run = json(&format!("rates {PATH} --order ccd,rpcd"), 0);
    assert_eq!(run["rates"][0]["exact"], "1/4");
    assert!(run["rates"][1]["exact"].is_null() && run["rates"][1]["root"]["power"] == 1);
    let text = verify(&format!("rates {PATH}")).stdout;
    assert!(text.contains(" 1/4 ") && text.contains("ρ is exactly the greatest real root of"), "{text}");
}
