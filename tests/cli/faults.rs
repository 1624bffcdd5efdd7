//! Kinds of wrong answer, each held by one case.

use super::*;

fn verdicts(line: &str, code: i32) -> Vec<String> {
    items(&json(line, code)["results"]).iter().map(|result| result["verdict"].as_str().unwrap().into()).collect()
}

#[test]
fn a_series_is_refuted_only_inside_its_hypotheses() {
    for line in
        ["-e 'delta == eps + O(eps^2) assume delta <= eps <= delta'", "--eps 0 -e 'eps == O(eps^2) assume eps <= 0'"]
    {
        assert_ne!(verify(&format!("check --n 3 {line}")).code, 1, "{line}");
    }
    assert_eq!(verdicts("check --n 3 -e 'delta == eps + O(eps^2) assume delta <= eps'", 1), ["fails"]);
}

#[test]
fn an_erratum_that_holds_where_it_should_show_is_a_failure() {
    let run = json("check --n 3 -e 'claim a: 1 <= 2 erratum \"false\" exposed at n = 3'", 1);
    assert_eq!(run["summary"]["errata_not_borne_out"], 1);
    assert_eq!(verify("check --n 3 -e 'claim a: n <= 3 erratum \"false\" exposed at n = 4'").code, 0);
}

#[test]
fn a_verdict_does_not_depend_on_earlier_claims() {
    for limit in ["0.002", "0.005", "0.01", "0.02", "0.05", "0.15"] {
        let last = |claims: &str| {
            let ran =
                verify(&format!("check --n 30 --time-limit {limit} {claims} -e 'M(I) + M(J) >= 0' --format json"));
            items(&serde_json::from_str::<Value>(&ran.stdout).unwrap()["results"]).last().unwrap()["verdict"].clone()
        };
        assert_eq!(last(""), last("-e 'M(I) >= 0' -e 'M(J) >= 0'"), "{limit}");
    }
}

#[test]
fn a_verdict_does_not_depend_on_names() {
    let decided = |name: &str| {
        let line = format!(
            "check -e 'let {name} = sqrt(A(1,1))' -e 'inv({name}*A + I) >= 0' --family random --trials 40 --n 3"
        );
        json(&line, 3)["results"][0]["search"]["decided"].clone()
    };
    assert_eq!(decided("z"), decided("limit"));
}

#[test]
fn a_claim_that_is_undefined_at_one_n_has_its_verdicts_at_the_others() {
    let line = "check --n 2..4 -e '1/(n-2) > 0'";
    assert_eq!(verdicts(line, 3), ["undecided", "holds", "holds"]);
    assert!(json(line, 3)["results"][0]["reason"].as_str().unwrap().contains("zero"));
    let alone = verify("check --n 2 -e '1/(n-2) > 0'");
    assert!(alone.code == 2 && alone.stderr.contains("n = 2"));
}

#[test]
fn what_is_legal_but_seldom_meant_gets_a_warning() {
    for line in [
        "check --n 3 -e 'min(norm(T)) >= 0'",
        "check --n 3 -e 'prod(k,n,1,G(k)) == I'",
        "expect --rho 2",
        "simulate --runs 2 --digits 3",
    ] {
        let ran = verify(line);
        assert!(ran.code == 0 && ran.stderr.starts_with("warning"), "{line}: {}", ran.stderr);
    }
    assert!(!verify("expect --epochs 6000 --method auto").stderr.contains("--method auto"));
}

#[test]
fn the_heading_names_the_matrix_only_where_a_claim_uses_it() {
    assert!(verify("check -e 'I >= 0'").stdout.starts_with("n = 6\n"));
    assert!(verify("check -e 'A >= 0'").stdout.starts_with("A of (1.13)"));
}

#[test]
fn every_table_has_the_title_and_the_statement() {
    for format in ["csv", "markdown", "latex"] {
        let written = verify(&format!("check -e 'claim a: 12345 >= 0 title \"Positivity\"' --format {format}")).stdout;
        assert!(written.contains("Positivity") && written.contains("12345"), "{written}");
    }
}

#[test]
fn work_past_the_time_limit_is_not_done() {
    assert_eq!(verdicts("check -e 'sum(k,1,400000,1/k) > 0' --time-limit 0.2", 3), ["undecided"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_address_space_is_met_or_refused() {
    let limited = |line: &str| {
        let script = format!("ulimit -v 1000000; exec \"$0\" {line} --threads 2");
        finish(assert_cmd::Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_verify")]))
    };
    assert_eq!(limited("simulate --n 2 --runs 200000 --epochs 300 --order rcd").code, 0);
    let refused = limited("expect --n 21 --method subsets --float");
    assert!(refused.code == 2 && refused.stderr.contains("memory"), "{}", refused.stderr);
}

#[test]
fn a_parameter_that_is_named_like_a_key_of_the_witness_is_kept_apart() {
    let witness = |name: &str| {
        let claim = format!("param {name} = 0 in [0, 1]; {name}*k*I == 0 for k = 1..2");
        json(&format!("check -e '{claim}' --n 2"), 1)["results"][0]["witness"].clone()
    };
    let mut ordinary = witness("q");
    let value = ordinary.as_object_mut().unwrap().remove("q").unwrap();
    assert!(ordinary["parameters"]["q"] == value && ordinary["at"]["k"] == 1 && ordinary["entry"].is_array());
    for name in ordinary.as_object().unwrap().keys().map(String::as_str).chain(["vector", "r", "term", "cases"]) {
        let mut expected = ordinary.clone();
        expected["parameters"] = serde_json::json!({name: value});
        assert_eq!(witness(name), expected, "{name}");
    }
}
