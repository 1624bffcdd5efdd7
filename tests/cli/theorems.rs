//! Verdicts for every n, and for a region.

use super::*;

#[track_caller]
fn only(options: &str, claim: &str, code: i32) -> Value {
    json(&format!("check {options} -e \"{claim}\""), code)["results"][0].clone()
}

#[test]
fn the_identities_and_expansions_hold_for_every_n() {
    let run = json(
        "all --n all --only lemma-3.1,lemma-3.2,lemma-3.3,lemma-3.4,lemma-3.5,eq-3.4,eq-3.5,eq-3.6,eq-3.8,eq-3.9,eq-B.1,eq-B.2,eq-B.3,eq-B.4,eq-B.5,eq-B.6,eq-B.7,eq-B.8,eq-B.9,eq-B.10,eq-B.11,eq-B.12,eq-B.13,eq-B.14,eq-B.15",
        0,
    );
    for result in items(&run["results"]) {
        let expected = if result["erratum"] == true { "fails" } else { "holds" };
        assert!(result["verdict"] == expected && (result["n"] == 2 || expected == "fails"), "{result}");
    }
}

#[test]
fn true_claims_hold_from_their_least_n() {
    for (claim, n) in [
        ("E[P*F^2*P'] == (n - 2)*(J - I)/(n*(n - 1))", 2),
        ("M(J)/(1 - delta)^2 == (delta*I + eps*D)^2/n + O(eps^3)", 2),
        ("E[P'*D*P] == dav*I and E[P*E*P'] == (J - I)/2", 2),
        ("E[P*E*E'*P'] == (n - 1)/2*I + (n - 2)/3*(J - I)", 2),
        ("E[P*e(i)*e(j)'*P'] == (J - I)/(n*(n - 1)) for i = 2..n, j = 1..i-1", 2),
        ("(I + E)*(I - F') == I and trace(E*E'*E*E') == n*(n - 1)*(n^2 - n + 1)/6", 2),
        ("F*D*e(2) == d(2)*e(1)", 2),
        ("eye(n) == I and E[P] == ones(n,n)/n and ones(n,1)*ones(1,n) == J + zeros(n)", 2),
        ("inv(I + J) == I - J/(n+1) and inv(I + J + eps*D)*(I + J + eps*D) == I + O(eps^3)", 2),
        ("J <= n*I and 0 < 1/n", 2),
        ("n^2 >= 5*n assume n >= 5", 5),
        ("n^2 <= 5*n assume n <= 5", 2),
        ("delta^2 <= delta/n assume delta <= eps and n*eps <= 1", 2),
    ] {
        let result = only("--n all", claim, 0);
        assert!(result["scope"] == "all-n" && result["n"] == n, "{result}");
    }
    assert_eq!(only("--n 3..", "E[P*e(3)]/(n - 2) == one/(n*(n - 2))", 0)["n"], 3);
    let general = &json("check fixtures/oswald-zhou.claims --only mean --n all", 0)["results"][0];
    assert!(general["reason"].as_str().unwrap().contains("every symmetric"));
    assert!(only("--n all", "A(1,2) == A(2,1) and diag(A) == one + eps*d", 0).get("reason").is_none());
}

#[test]
fn values_and_ranges_may_follow_n() {
    for (options, holds, fails) in [
        ("--delta 1/n", "n*delta == 1", "delta > 1/41"),
        ("--delta 1/n,1/n^2 --eps 0.1,1/n", "n*delta <= 1", "n*delta >= 1/40"),
        ("-e 'param q = 1/(n + 1)'", "(n + 1)*q == 1", "q > 1/42"),
        ("--region -e 'param a in (0, 1/n)'", "n*a <= 1", "n*a <= 0.999"),
        ("--region", "delta*I + (1-delta)*J >= 0", "delta*I + (1-delta)*J >= delta*I"),
    ] {
        let run = |claim: &str, code| json(&format!("check --n all {options} -e '{claim}'"), code);
        assert!(items(&run(holds, 0)["results"]).iter().all(|result| result["scope"] == "all-n"));
        run(fails, 1);
    }
}

#[test]
fn sizes_that_a_claim_is_not_about_are_passed_over() {
    for (options, claim, n) in [
        ("--n all", "E[P*F*P'] == (J-I)/n assume n > 100", 101),
        ("--n all", "n^2 >= 999*n assume n >= 1000", 1000),
        ("--n all --delta 3/2", "A(1,2) == -1/2", 2),
        ("--n all --delta 11/10", "n <= 10 and delta > 1", 2),
        ("--n all -e 'param q = 3 in (0, n)'", "q < n", 4),
        ("--n 500..", "J*J == n*J", 500),
    ] {
        let result = only(options, claim, 0);
        assert!(result["scope"] == "all-n" && result["n"] == n, "{result}");
    }
    assert_eq!(only("--n all", "E[P*F*P'] == (J-I)/(n+1) assume n > 100", 1)["n"], 101);
    assert_eq!(only("--n all --delta 11/10", "n <= 9 and delta > 1", 1)["n"], 10);
    only("--n all", "n^2 >= 1001*n assume n >= 1000", 3);
    // Its default leaves n = 3 without a problem, but other values do not.
    only("--n all --region -e 'param q = 1 in (0, (n - 3)^2 + 1/2)'", "q*(n - 3)^2 > 0", 3);
}

#[test]
fn a_claim_that_is_false_only_from_41_fails_there() {
    for claim in [
        "F^40 == 0",
        "E[P*F^40*P'] == 0",
        "prod(k, 2, 40, n - k)*I == 0",
        "J <= 40*I",
        "n <= 40",
        "max(n, 40) == 40",
        "(n - 41)^2 > 0",
    ] {
        let result = only("--n all", claim, 1);
        assert!(result["n"] == 41 && result["scope"] == "all-n" && result["witness"].is_object(), "{result}");
    }
}

#[test]
fn many_sizes_are_no_proof() {
    for (options, claim) in [
        ("", "n <= 1000"),
        ("", "max(n, 1000) == 1000"),
        ("", "F^600 == 0"),
        ("", "M(A) <= A"),
        ("", "1/(n - 3) == 1/(n - 3)"),
        ("", "inv(I - J/3)*(I - J/3) == I"),
        ("", "e(3)'*one == 1"),
        ("", "e(k + 1)'*e(1) == 0 for k = 1..min(n - 1, 200)"),
        ("", "zeros(min(n, 200), 1) == 0*one"),
        ("-e 'param q = max(n, 200)'", "q == 200"),
        ("-e 'param q = n/1000'", "q < 1"),
        ("--delta '1/max(n, 200)'", "delta == 1/200"),
        ("--omega 'max(n, 200)/200'", "M(J) == O(eps^2)"),
    ] {
        let result = only(&format!("--n all --time-limit 0.3 {options}"), claim, 3);
        assert_eq!(result["verdict"], "undecided", "{claim}");
    }
}

#[test]
fn a_closed_form_reads_as_an_author_would_write_it() {
    let formula = |expression: &str| json(&format!("eval \"{expression}\" --n all"), 0);
    let shift = formula("E[P*F^2*P']");
    assert!(shift["from_n"] == 2 && shift["latex"].as_str().unwrap().contains(r"\frac{n - 2}{n \left(n - 1\right)}"));
    let lemma = formula("M(I)/(1-delta)^2 + O(eps^2)");
    assert!(lemma["formula"].as_str().unwrap().contains("(3*n - 2)/(n*(n - 1))*(d*one' + one*d')"), "{lemma}");
    for (expression, rest) in [
        ("M(D)/(1-delta)^2", " + O(eps^4)"),
        ("M(v*x')", " + O(eps^2)"),
        ("E[P*tril(P'*A*P)*P'*A*P*triu(P'*A*P)*P']", ""),
        ("E*D*E' + F'*F + e(n)*one'", ""),
    ] {
        let found = formula(&format!("{expression}{rest}"));
        only(
            &format!("--n {}..", found["from_n"]),
            &format!("{expression} == {}{rest}", found["formula"].as_str().unwrap()),
            if found["formula"].to_string().contains("min(") { 3 } else { 0 },
        );
    }
}

#[test]
fn the_remainders_hold_over_the_whole_regime() {
    let run = json("lemmas --n 4 --region --only lemma-3.1,lemma-3.2,lemma-3.3,lemma-3.4,lemma-3.5/ones", 0);
    assert_eq!(result(&run, "lemma-3.1/b")["scope"], "all-parameters");
    assert!(meets(&result(&run, "lemma-3.3/remainder")["constant"], "8.3333"));
    for id in ["lemma-3.2/remainder", "lemma-3.3/remainder", "lemma-3.4/remainder", "lemma-3.5/ones"] {
        assert!(result(&run, id)["scope"] == "region" && width(&result(&run, id)["constant"]) < 0.01, "{id}");
    }
    let refuted = json("lemmas --n 4 --region --only lemma-3.3/remainder --rho 8.3", 1);
    let witness = &refuted["results"][0]["witness"];
    let d = items(&witness["d"]).iter().map(|entry| entry.as_str().unwrap()).collect::<Vec<_>>().join(",");
    json(
        &format!(
            "lemmas --only lemma-3.3/remainder --rho 8.3 --delta {} --eps {} --d {d}",
            witness["delta"], witness["eps"]
        ),
        1,
    );
}

#[test]
fn the_papers_scalar_steps_hold_in_their_ranges() {
    assert_eq!(json("recurrence --n 5.. --region --only eq-3.33", 0)["summary"]["holds"], 2);
    assert_eq!(json("first-iteration --n 6 --region --only theorem-3.10/step", 0)["results"][0]["scope"], "region");
    let printed = &json("first-iteration --n 3 --region --only theorem-3.10/expected", 0)["results"][0];
    assert!(printed["verdict"] == "fails" && exact(&printed["witness"]["delta"]) > exact(&"1".into()));
}

#[test]
fn a_series_may_be_divided_by_a_small_factor_that_it_has() {
    let options = "--region -e 'param h = 1/8 in (0, 1/4)'";
    only(options, "h^3/(h + h^2) == h^2 + O(h^3)", 0);
    assert_eq!(only(options, "h^3/(h + h^2) == h^2 + O(h^4)", 1)["witness"]["computed"], "-1");
    only("", "(eps*delta + eps^2)/(eps + eps^2) == delta + eps + O(eps^2)", 0);
    for no_series in ["h/h^2 == O(h)", "(eps^2 + delta^9)/eps == eps + O(eps^2)", "sqrt(h) == O(h)"] {
        let reason = only(options, no_series, 3)["reason"].to_string();
        assert!(!reason.contains("no point"), "{reason}");
    }
}

#[test]
fn sor_contracts_for_every_omega_up_to_two() {
    let sor = |range: &str, claim: &str, code| {
        let options = format!(
            "--region --matrix '[4,1,2;1,5,1;2,1,6]' -e 'param omega in {range}' -e \"iteration sor = I - omega*e(k)*e(k)'*A/A(k,k) for k = 1..n\""
        );
        only(&options, claim, code)
    };
    assert_eq!(sor("[0, 2]", "M(A, sor) <= A", 0)["scope"], "region");
    assert!(exact(&sor("[0, 2.000001]", "M(A, sor) <= A", 1)["witness"]["omega"]) > exact(&"2".into()));
    sor("(0, 2)", "M(A, sor) < A", 0);
    sor("(0, 2]", "M(A, sor) < A", 1);
    sor("[0, 2)", "M(A, sor) < A", 1);
}

#[test]
fn each_form_is_proved_where_it_is_true_and_refuted_where_it_is_not() {
    let options = "--region --n 3 -e 'param p in [0, 1]; param q in (0, inf)'";
    for (holds, fails) in [
        ("(p - 0.371)^2 >= 0", "(p - 0.371)^2 >= (5e-7)^2"),
        ("(q - 0.7)^2 + p^2 >= 0", "(q - 70/3*p)^2 >= 1e-13 assume p >= 0.31"),
        ("q + 1/q >= 2", "q + 1/q > 2"),
        ("q/(1 + q) < 1", "q/(1 + q) < 0.999999"),
        ("p*q <= 1/4 assume p + q <= 1", "p*q <= 0.2499 assume p + q <= 1"),
        ("p == q assume p <= q <= p", "p == q assume p <= q"),
        ("(1 + p)*(1 - p^2 - q) >= 0 assume p^2 + q <= 1", "p + q <= 1.2499 assume p^2 + q <= 1"),
        ("1/(3*p + 1) <= 1000", "1/(3*p - 1) <= 1000"),
        ("1/(p + q) > 0", "1/(p - q^2) >= -100"),
        ("sqrt(2)*p <= 1.4143", "sqrt(2)*p <= 1.4142"),
        ("inv(I + p*J) >= I/4", "inv(I + p*J) >= I/3.99"),
        ("(one'*x)^2*p <= 3*x'*x", "(one'*x)^2*p <= 2.999*x'*x"),
        ("p*J <= I + 0.87*(one*r1' + r1*one')", "p*J <= I + 0.57*(one*r1' + r1*one')"),
        ("p*diag(v) <= norm(v)*I", "p*diag(v) <= 0.999*norm(v)*I"),
        ("1 <= one'*d <= 2", "d(2) <= d(1) + d(3) + 0.999"),
        ("d(1)*d(2)*d(3) <= 1/100 assume dav <= 2/3", "d(1)*(1 - d(2))*(1 - d(3)) <= 1/2 assume dav <= 2/3"),
        ("d(1) <= 1 assume d(1) + d(2) <= 3", "d(1) <= 1/2 assume d(1) + d(2) <= 3"),
        ("d'*d <= 2 and A > 0 assume delta < 1", "P'*D*P <= I - e(1)*e(1)'/1000"),
    ] {
        assert_eq!(only(options, holds, 0)["scope"], "region", "{holds}");
        assert!(only(options, fails, 1)["witness"].is_object(), "{fails}");
    }
    assert_eq!(only(options, "p >= 2 assume p^2 > 1", 3)["verdict"], "not-applicable");
    for unproved in ["(p^2 - 1/2)^2 > 0", "1/(p^2 - 1/2)^2 >= 0", "sqrt(p) <= 1"] {
        assert_eq!(only(options, unproved, 3)["verdict"], "undecided", "{unproved}");
    }
    assert_eq!(only(&format!("{options} --set p=1/2"), "p*q <= q/2", 0)["scope"], "region");
}

#[test]
fn a_block_that_is_one_number_at_one_size_is_not_taken_for_one_at_all() {
    let run = json("check -e '[zeros(1, n - 6), 1](2) == 1' --n 7..", 1);
    assert_eq!(result(&run, "claim-1")["n"], 8);
    assert_ne!(verify("check -e 'J - J == zeros(n - 6)' --n 7..").code, 0);
    assert_ne!(verify("check -e 'param a = ones(1, n - 6)*ones(n - 6, 1); a <= 1' --n 7..").code, 0);
    json("check -e '[zeros(1), 1](2) == 1 and J - J == zeros(n)' --n 7..", 0);
}
