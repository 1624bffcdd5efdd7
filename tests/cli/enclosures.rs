//! Verdicts and factors at sizes where enclosures decide them, against the exact engines.

use super::*;

fn verdict(claim: &str, options: &str) -> String {
    let ran = finish(command(&format!("check --format json {options}")).args(["-e", claim]));
    let run: Value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{claim}: {}", ran.stderr));
    run["results"][0]["verdict"].as_str().unwrap().into()
}

fn overlap(one: &Value, other: &Value) -> bool {
    exact(&one["lower"]) <= exact(&other["upper"]) && exact(&other["lower"]) <= exact(&one["upper"])
}

/// A matrix with a unit diagonal and two groups of coordinates, as a literal.
fn two_groups(first: usize, n: usize) -> String {
    let entry = |i: usize, j: usize| match (i < first, j < first) {
        _ if i == j => "1",
        (true, true) => "0.9",
        (false, false) => "0.5",
        _ => "0.2",
    };
    let rows: Vec<String> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect::<Vec<_>>().join(",")).collect();
    format!("[{}]", rows.join(";"))
}

#[test]
fn a_tie_and_a_margin_below_the_error_go_to_the_exact_engines() {
    for options in ["--n 30", "--n 13 --method subsets"] {
        for (claim, expected) in [
            ("M(A) + M(I) <= M(A + I)", "holds"),
            ("M(A) + M(I) < M(A + I)", "fails"),
            ("M(A) + M(I) <= M(A + I) + 1e-60*I", "holds"),
            ("M(A) + M(I) <= M(A + I) - 1e-60*e(2)*e(2)'", "fails"),
            ("Abar(2) >= M(M(A)) + 1e-60*J", "fails"),
            ("Abar(2) - M(M(A)) <= 1e-9*I", "holds"),
            // Here M(X) is not just scaled and added, and an error of the form θW would miss the entry.
            ("(M(A) + M(I))(1,2) <= M(A + I)(1,2) - 1e-60", "fails"),
        ] {
            assert_eq!(verdict(claim, options), expected, "{claim} {options}");
        }
    }
}

#[test]
fn an_error_does_not_cancel_against_its_own_image() {
    // X is M(e₁e₁ᵀ), but its enclosure is all error. With ω = 2, M keeps A, and so any multiple of it.
    let claim = |relation: &str| format!("let X = 1e36*(M(I + 1e-36*e(1)*e(1)') - M(I)); {relation}");
    let options = "--n 12 --omega 2 --delta 1/2";
    assert_eq!(verdict(&claim("M(X) - X <= A/100"), options), "fails");
    assert_eq!(verdict(&claim("M(X) - X >= M(M(e(1)*e(1)')) - M(e(1)*e(1)') - A/1000"), options), "holds");
}

#[test]
fn an_enclosed_constant_holds_the_exact_one() {
    // A product with I keeps M(X) exact.
    for options in ["--n 40", "--n 13 --omega 3/2"] {
        let [enclosed, exactly] = ["M(A)", "M(A)*I"]
            .map(|side| json(&format!("check -e '{side} <= rho*A' {options}"), 0)["results"][0]["constant"].clone());
        assert!(overlap(&enclosed, &exactly));
        assert!(width(&enclosed) < 1e-9);
    }
}

#[test]
fn claims_are_decided_past_the_reach_of_the_exact_engines() {
    assert_eq!(verdict("M(A) <= 0.993*A", "--n 260"), "holds");
    assert_eq!(verdict("M(A) <= 0.992*A", "--n 260"), "fails");
    assert_eq!(verdict("M(A) + M(I) <= M(A + I)", "--n 260"), "undecided");
    let growing = "--eps 0 --delta 0.123456789123456789123456789 --n 200 --omega 2.001 --time-limit 2";
    assert_eq!(verdict("M(A) <= 2*A", growing), "holds");
    assert!(verify("check -e 'M(A*A) <= A*A' --n 260 --time-limit 0.3").stdout.contains("raise --time-limit"));
}

#[test]
fn every_v_in_floats_agrees_with_v_as_symbols() {
    let constant = |left: &str, rho: &str, code: i32| {
        json(&format!("check --n 14 --rho {rho} -e \"{left} <= rho*eps*norm(v)*(I + J)\""), code)["results"][0]["constant"].clone()
    };
    // No instruction takes a power, so the second is left to symbols.
    let left = "M(one*v' + v*one') - eps*(D*v*one' + one*v'*D)";
    let [floats, symbols] = [left.to_string(), format!("({left})^1")].map(|left| constant(&left, "10", 0));
    for end in ["lower", "upper"] {
        let ratio = num_traits::ToPrimitive::to_f64(&(exact(&floats[end]) / exact(&symbols[end]))).unwrap();
        assert!((ratio - 1.0).abs() < 1e-3, "{floats} {symbols}");
    }
    constant(left, &(exact(&floats["lower"]) * exact(&"999/1000".into())).to_string(), 1);
}

#[test]
fn a_sum_that_is_symmetric_only_to_floats_is_refused() {
    for added in
        ["1e-40*v*one'", "v*one' + (1 + 1e-40)*one*v'", "1e-40*(v*one' - one*v')", "v*one'/(2 + 1e-40) + one*v'/2"]
    {
        let ran = verify(&format!("check --n 14 -e \"M(one*v' + v*one') + {added} <= rho*norm(v)*I\""));
        assert!(ran.code == 2 && ran.stderr.contains("symmetric"), "{added}: {}", ran.stderr);
    }
}

#[test]
fn every_width_of_vectors_gives_an_enclosure_of_the_same_factors() {
    for options in ["--n 13 --method subsets", "--n 30"] {
        let rates = |simd: &str| -> Value {
            let line = format!("rates --factors-only --format json {options}");
            serde_json::from_str(&finish(command(&line).env("RPCD_VERIFY_SIMD", simd)).stdout).unwrap()
        };
        let widest = rates("widest");
        for narrower in ["portable", "avx2"].map(rates) {
            for (one, other) in items(&widest["rates"]).iter().zip(items(&narrower["rates"])) {
                assert!(overlap(one, other));
                assert!(width(other) <= 1e-9, "{other}");
            }
        }
    }
}

#[test]
fn the_screen_lets_no_failing_order_through() {
    // y'Py is greatest, at 91, for one order alone, and the next value is 90.
    let form = "[6,2,4,1,5,3]*P*[1;2;3;4;5;6]";
    for (claim, expected) in [
        (format!("{form} <= 91"), "holds"),
        (format!("{form} < 91"), "fails"),
        (format!("{form} <= 91 - 1e-40"), "fails"),
        (format!("{form}*T'*A*T <= 91*A"), "holds"),
    ] {
        assert_eq!(verdict(&claim, "--n 6"), expected, "{claim}");
    }
    let [screened, exactly] = ["T'*A*T", "(T'*A*T)^1"]
        .map(|side| json(&format!("check --n 6 -e \"{side} <= rho*(A + D)\""), 0)["results"][0]["constant"].clone());
    assert!(overlap(&screened, &exactly));
    // The first two orders are symmetric.
    assert_eq!(verify("check --n 5 -e 'I + 1e-40*P <= 2*I'").code, 2);
}

#[test]
fn a_false_series_fails_where_the_calculus_proves_true_ones() {
    assert_eq!(verdict("M(I) == I + (1 - 2/n)*J + O(eps)", "--n 30"), "holds");
    assert_eq!(verdict("M(I) == I + (1 - 2/(n + 1))*J + O(eps)", "--n 30"), "fails");
    // Each is true at other sizes only.
    assert_eq!(verdict("delta*trace(F^30*(F^30)') == delta*(n - 30)", "--n 25"), "fails");
    assert_eq!(verdict("delta*n == 31*delta", "--n 30"), "fails");
}

#[test]
fn groups_give_the_factor_that_subsets_give() {
    let rate = |matrix: &str, options: &str| {
        json(&format!("rates --order rpcd --factors-only --matrix '{matrix}' {options}"), 0)["rates"][0].clone()
    };
    for omega in ["1", "3/2"] {
        let [grouped, plain] =
            ["auto", "subsets"].map(|method| rate(&two_groups(4, 11), &format!("--omega {omega} --method {method}")));
        assert!(overlap(&grouped, &plain));
    }
    assert!(width(&rate(&two_groups(25, 70), "")) <= 1e-9);
}

#[test]
fn a_written_matrix_with_the_form_gets_the_structured_engine() {
    assert_eq!(verdict("problem 1e-400*(I + J + e(2)*e(2)'); rate(rpcd) < 1 and rate(rcd) < 1", "--n 10"), "holds");
    let written = "problem I/100 + diag(sum(k, 1, n, (k - 1)*e(k)))/(100*(n - 1)) + 0.99*J";
    let [own, family] = [format!("-e '{written}'"), String::new()]
        .map(|problem| json(&format!("eval 'rate(rpcd)' --n 35 {problem}"), 0));
    assert!(overlap(&own["value"], &family["value"]));
}

#[test]
fn a_problem_given_by_its_parts_keeps_the_form_that_rounding_would_hide() {
    let u = (1..=35).map(|k| format!("{:?}", f64::from(k).sin())).collect::<Vec<_>>().join(";");
    let run = json(&format!("rates --n 35 --order rpcd --problem \"I + u*u'\" --load 'u=[{u}]'"), 0);
    assert!(run["rates"][0]["n"] == 35 && width(&run["rates"][0]) <= 1e-9);
    let [own, literal] = ["--problem 'I + J'", "--matrix '[2,1;1,2]'"].map(|a| json(&format!("expect --n 2 {a}"), 0));
    assert_eq!(own["matrix"], literal["matrix"]);
    for (options, message) in
        [("--problem 'I + K'", "--problem:1:"), ("--problem I -e 'problem J'", "problem"), ("--problem -I", "definite")]
    {
        let ran = verify(&format!("check -e 'A >= 0' {options}"));
        assert!(ran.code == 2 && ran.stderr.contains(message), "{}", ran.stderr);
    }
}
