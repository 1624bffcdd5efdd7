//! What a verdict says that it covers is what it has proved.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde_json::json as value;

use super::*;

#[track_caller]
fn first(line: &str, code: i32) -> Value {
    json(&format!("check {line}"), code)["results"][0].clone()
}

#[test]
fn a_region_varies_the_delta_of_a_scaled_matrix() {
    let failed = first("-e 'M(A) <= 99/100*A' --u 1,1 --region", 1);
    first(&format!("-e 'M(A) <= 99/100*A' --u 1,1 --delta {}", failed["witness"]["delta"]), 1);
    let least = first("-e 'M(A) <= rho*A' --u 1,1/2,1 --region", 0);
    assert!(least["scope"] == "region" && exact(&least["constant"]["upper"]) > exact(&"99767/100000".into()));
    let edge = first("-e 'delta <= 1/200 assume delta <= 1/150' --u 1,1/2,1 --region", 1);
    assert_eq!(edge["witness"]["delta"], "1/150");
    // Without a region, an equation is about this matrix alone.
    assert_eq!(first("-e 'A(1,2) == 99/100' --u 1,1", 0)["scope"], "instance");
    let paper = json("lemmas --u 1,0.7 --region --only lemma-3.3/remainder", 0);
    assert!(paper["results"][0]["covers"]["delta"]["range"].is_object(), "{paper}");
}

#[test]
fn a_parameter_that_sets_a_size_is_not_passed_off_as_varied() {
    assert_eq!(first("-e 'param m in [1,3]' -e 'problem eye(m)' -e 'm <= 2' --region", 1)["witness"]["m"], "3");
    for claim in ["n*m <= 9", "J*J == n*J", "m + m == 2*m and n <= 3"] {
        let result = first(&format!("-e 'param m = 2 in [2,3]' -e 'problem eye(m)' -e '{claim}' --region"), 3);
        assert!(result["reason"].as_str().unwrap().contains("`m` should vary"), "{result}");
    }
    let line = "check -e 'param m in (0, 2*n)' -e 'problem I + J*I(m:m,1)' -e 'm == 7' --n 7.. --region";
    assert!([1, 3].contains(&verify(line).code));
}

#[test]
fn a_result_says_what_was_held_and_what_was_ranged_over() {
    let line = "-e 'param a in (0, 1/n)' -e 'n*a <= 1 + delta' --delta 1/n --n all --region";
    let range = value!({"lower": {"value": "0", "included": false}, "upper": {"formula": "1/n", "included": false}});
    let expected = value!({
        "n": {"range": {"lower": {"value": 2, "included": true}, "upper": null}},
        "delta": {"formula": "1/n"},
        "a": {"range": range, "within_hypotheses": false},
    });
    assert_eq!(first(line, 0)["covers"], expected);
    assert!(verify(&format!("check {line}")).stdout.contains("held fixed: δ = 1/n"));
    let fixed = first("-e 'M(A) <= A' --matrix '[2,1;1,2]' --omega 3/2 --region", 0);
    assert_eq!(fixed["scope"], "instance");
    assert_eq!(fixed["covers"], value!({"n": {"value": 2}, "A": {"formula": "as given"}, "omega": {"value": "3/2"}}));
}

/// Options, the parameters that a region then has to vary, and whether n is free.
const SETTINGS: [(&str, &[&str], bool); 13] = [
    ("", &["delta", "eps"], true),
    ("--eps 0", &["delta"], true),
    ("--delta 1/n", &["eps"], true),
    ("--u 1,1", &["delta"], false),
    ("--u 1,1/2,1 --omega 3/2", &["delta"], false),
    ("--matrix '[2,1;1,2]' -e 'param q = 1/100 in [0, 1]'", &["q"], false),
    ("--problem 'I + q*J' -e 'param q = 1/100 in [0, 2]'", &["q"], true),
    ("--problem 'I + q*J' -e 'param q = 0 in [0, 2]' --omega '1 + 1/n'", &["q"], true),
    ("--problem 'I + p*q*J' -e 'param q = 0 in [0, 1]; param p in (0, n)' --set p=n/2", &["q"], true),
    ("--problem 'I + q*J' -e 'param q = 1/n^3 in (0, 1/n)'", &["q"], true),
    ("--problem 'I' -e 'param q = min(1/100, 1/n) in (0, n)'", &["q"], true),
    ("-e 'param m = 2 in [2, 4]; problem eye(m)'", &["m"], false),
    ("-e 'param m = 2 in [1, n]; problem I + J*I(m:m, 1)'", &["m"], true),
];
const CLAIMS: [&str; 9] = [
    "@ <= #",
    "n*@ <= #",
    "@*(1 - @) <= #",
    "@ <= # assume n*@ <= 1",
    "A <= #*n*I",
    "A(1,2) >= 1 - #",
    "M(A) <= #*A assume @ <= 1/2",
    "(@ + #)^2 == @^2 + 2*#*@ + #^2",
    "@*n <= 2*n + # - 1 assume n <= 4",
];

/// The options that narrow a wide verdict to one of the instances that it says it covers.
fn narrowed(covers: &Value, rng: &mut ChaCha8Rng) -> String {
    let at = |end: &Value| end.get("value").or(end.get("formula")).map(|text| text.as_str().unwrap().to_string());
    let mut options = String::new();
    for (name, extent) in covers.as_object().unwrap() {
        let (range, share) = (&extent["range"], rng.random_range(1..100));
        options += &match (name.as_str(), at(&range["lower"]), at(&range["upper"])) {
            ("d", ..) if !range.is_null() => format!(" --d random:{share}"),
            (_, Some(lower), Some(upper)) => format!(" --set '{name}={lower} + {share}/100*({upper} - ({lower}))'"),
            (_, Some(lower), None) => format!(" --set '{name}={lower} + {share}/(100 - {share})'"),
            _ => String::new(),
        };
    }
    options
}

/// Whether the drawn claim held at a wide scope.
fn narrows(seed: u64) -> bool {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (setting, varies, has_any_size) = SETTINGS[seed as usize % SETTINGS.len()];
    let claim = CLAIMS.choose(&mut rng).unwrap().replace('@', varies.choose(&mut rng).unwrap());
    let claim = claim.replace('#', ["(1/50)", "(1/4)", "(99/100)", "1", "2", "3"].choose(&mut rng).unwrap());
    let scopes: &[&str] = if has_any_size { &["--n 2 --region", "--n all", "--n all --region"] } else { &["--region"] };
    let (scope, command) = (scopes.choose(&mut rng).unwrap(), format!("check {setting} -e '{claim}' --format json"));
    let wide = verify(&format!("{command} {scope} --time-limit 0.3"));
    assert_ne!(wide.code, 2, "{command} {scope}\n{}", wide.stderr);
    if wide.code != 0 {
        return false;
    }
    let mut covers = serde_json::from_str::<Value>(&wide.stdout).unwrap()["results"][0]["covers"].take();
    for name in varies.iter().filter(|name| scope.contains("--region") && covers.get(name).is_some()) {
        assert!(covers[name]["range"].is_object(), "{command} {scope} holds {name} fixed");
    }
    let sizes = covers.as_object_mut().unwrap().remove("n").unwrap();
    for _ in 0..3 {
        let least = sizes["range"]["lower"]["value"].as_u64();
        let n = least.map_or(sizes["value"].as_u64().unwrap_or(0), |least| least + rng.random_range(0..8));
        let line = format!("{command} --n {n}{}", narrowed(&covers, &mut rng));
        let narrow = verify(&line);
        let is_no_problem = narrow.code == 2 && narrow.stderr.contains("whole number");
        let holds = narrow.code == 0 || narrow.stdout.contains("\"verdict\": \"not-applicable\"");
        assert!(holds || is_no_problem, "{command} {scope} holds, but not {line}\n{}{}", narrow.stdout, narrow.stderr);
    }
    true
}

#[test]
fn what_holds_at_a_wide_scope_holds_at_the_instances_that_it_covers() {
    let held = (0..260u64).into_par_iter().filter(|&seed| narrows(seed)).count();
    assert!(held >= 60, "only {held} claims held");
}

#[test]
fn the_number_of_steps_cannot_mean_two_things() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("own.claims");
    std::fs::write(&file, "iteration own = I/N for k = 1..2").unwrap();
    let own = format!("--iteration {}", file.display());
    for options in [format!("--n 3 {own}"), "--blocks 2,2 --problem 'N*I'".into()] {
        assert_eq!(verify(&format!("check {options} -e 'rate(ccd) <= 1/50'")).code, 2);
    }
    first(&format!("--n 2 {own} -e 'G(1) == I/2'"), 0);
}

#[test]
fn a_series_holds_none_of_its_small_parameters_fixed() {
    let result = &json("check -e 'A == J + O(eps)' --n all --delta 1/n", 0)["results"][0];
    assert!(result["covers"]["delta"]["range"].is_object(), "{result}");
}

#[test]
fn a_series_is_undecided_in_a_parameter_that_gives_a_range_or_a_size() {
    for statements in [
        "param q = 1; q - i + 1 == 0 + O(q) for i = q..q",
        "i*delta == 0 + O(eps) for i = 1/delta..1/delta",
        "param m = 3; problem eye(m); n - m == 3 + O(m)",
        "param m = 3; problem eye(m); m == n + O(m)",
    ] {
        assert_eq!(first(&format!("-e '{statements}' --n 3"), 3)["verdict"], "undecided");
    }
    for scope in ["--n 3..", "--n 3 --region", "--n 3.. --region"] {
        let statements = "param q = 1 in [0, 1]; q - i + 1 == 0 + O(q) for i = q..q";
        assert_ne!(verify(&format!("check -e '{statements}' {scope} --time-limit 2")).code, 0, "{scope}");
    }
}

#[test]
fn an_identity_in_a_vector_is_judged_alike_at_small_and_large_sizes() {
    for n in [23, 24] {
        let result = first(&format!("-e 'A*x == x + J*x' --problem I+J --n {n}"), 0);
        assert!(result["scope"] == "instance" && result["covers"]["A"].is_object(), "{result}");
        assert_eq!(first(&format!("-e 'J*J*x == n*J*x' --n {n}"), 0)["scope"], "all-parameters");
        assert_eq!(first(&format!("-e 'J*J*x == 25*J*x' --n {n}"), 1)["verdict"], "fails");
    }
}

#[test]
fn a_given_matrix_is_named_as_held_beside_a_parameter() {
    let covers = &first("-e 'param q = 1; q*A <= A' --matrix '[2,1;1,2]'", 0)["covers"];
    assert!(covers["A"].is_object() && covers["--load"].is_null(), "{covers}");
}
