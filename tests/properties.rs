//! Seeded property tests: no input panics, and symmetry never changes a verdict.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rpcd_verify::{Family, Format, Method, Request, Settings, Verdict, check};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn soup(pieces: &'static str) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces.split('¦').collect::<Vec<_>>()), 0..24).prop_map(|pieces| pieces.concat())
}

const CLAIM_PIECES: &str = "A¦P¦v¦x¦r1¦rho¦n¦1¦0¦.¦..¦e¦E¦M¦O¦eps¦sum¦(¦)¦[¦]¦,¦;¦'¦^¦*¦/¦+¦-¦==¦<=¦>¦=¦:¦ ¦\n¦\"¦#¦δ¦ᵀ¦let ¦claim ¦ for ¦ assume ¦hypothesis ¦ and ¦ exposed at ¦k";

/// Well-shaped n × n expressions.
fn matrix(leaves: &'static str) -> impl Strategy<Value = String> {
    let forms = [
        "(@ + §)",
        "(@ - §)",
        "@*§",
        "@*§",
        "(@)'",
        "P*@*P'",
        "P'*@*P",
        "E[@]",
        "trace(@)*§",
        "tril(@)",
        "diag(diag(@))",
        "diag(@*one)",
        "(@)(1,2)*§",
        "(@)(pi(1),pi(2))*§",
        "(@)(pi(2),1)*§",
        "sum(k, 1, 2, @*e(pi(k))*e(k)')",
        "(@)^2",
    ];
    let leaf = select(leaves.split(' ').collect::<Vec<_>>()).prop_map(String::from);
    leaf.prop_recursive(3, 8, 2, move |inner| {
        (select(forms.to_vec()), inner.clone(), inner).prop_map(|(form, a, b)| form.replace('@', &a).replace('§', &b))
    })
}

fn verdict(text: &str, method: Method) -> Option<Verdict> {
    let mut settings = Settings::default();
    (settings.method, settings.time_limit) = (method, Some(5.0));
    check(text, &Family::new(3).build().unwrap(), &settings).ok().map(|outcomes| outcomes[0].verdict)
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn the_parser_never_panics(text in soup(CLAIM_PIECES)) {
        if let Err(error) = check(&text, &Family::new(2).build().unwrap(), &Settings::default()) {
            prop_assert!(error.to_string().starts_with("claims"), "{}", error);
        }
    }
}

proptest! {
#![proptest_config(seeded(300))]

/// `0*pi(1)` obeys no law of symmetry, so the right side visits every permutation.
#[test]
fn the_symmetric_mean_is_the_enumerated_one(body in matrix("I J D A F E P P C T Lbar G(1) G(pi(1)) one*v' d*e(1)' M(D) M(F) M(P)")) {
    let text = format!("E[{body}] == E[({body})*(1 + 0*pi(1))] + O(eps^2)");
    prop_assert_eq!(verdict(&text, Method::Auto), Some(Verdict::Holds), "{}", text);
}

}

#[test]
fn symmetry_never_changes_a_verdict() {
    let cases = (matrix("I J D A F P P T one*v'"), matrix("I J D P"), 0..3usize);
    let (holding, failing, open) = (Cell::new(0), Cell::new(0), Cell::new(0));
    let compare = |(left, right, form): (String, String, usize)| {
        let texts = [
            format!("{left} == {right}"),
            format!("({left}) + ({left})' <= rho*I"),
            format!("trace({left}) <= trace({right})"),
        ];
        let found = [Method::Auto, Method::Enumerate].map(|method| verdict(&texts[form], method));
        let count = match found {
            [Some(Verdict::Holds), Some(Verdict::Holds)] => &holding,
            [Some(Verdict::Fails), Some(Verdict::Fails)] => &failing,
            _ if found.contains(&Some(Verdict::Undecided)) => &open,
            _ => return Err(TestCaseError::fail(format!("{}: {found:?}", texts[form]))),
        };
        count.set(count.get() + 1);
        Ok(())
    };
    TestRunner::new(seeded(300)).run(&cases, compare).unwrap();
    assert!(holding.get() >= 50 && failing.get() >= 50 && open.get() <= 15, "{holding:?} {failing:?} {open:?}");
}

fn json(command: &str, options: &[(&str, &str)]) -> serde_json::Value {
    let request = options.iter().fold(Request::new(command), |request, (name, text)| request.with(name, text).unwrap());
    let response = request.run().unwrap_or_else(|error| panic!("{options:?}: {error}"));
    serde_json::from_str(&response.render(Format::Json)).unwrap()
}

/// Many of these mix positions with labels, and must then get no formula, or a true one.
#[test]
fn a_closed_form_is_the_enumerated_mean() {
    let (derived, refused) = (Cell::new(0), Cell::new(0));
    let compare = |body: String| {
        let found = json("eval", &[("wanted", &format!("E[{body}] + O(eps^2)")), ("n", "all"), ("time_limit", "2")]);
        let (Some(formula), Some(from)) = (found["formula"].as_str(), found["from_n"].as_u64()) else {
            refused.set(refused.get() + 1);
            return Ok(());
        };
        let claim = format!("E[({body})*(1 + 0*pi(1))] == {formula} + O(eps^2)");
        let sizes = format!("{from}..{}", from.max(4));
        for result in json("check", &[("expression", &claim), ("n", &sizes)])["results"].as_array().unwrap() {
            prop_assert_eq!(&result["verdict"], "holds", "{}", result);
        }
        derived.set(derived.get() + 1);
        Ok(())
    };
    let leaves = "I J D A F E P P C T Lbar one*v' d*e(1)' P*F*P' P*E*P' P*e(n)*v' P'*D*P M(D) M(F)";
    TestRunner::new(seeded(400)).run(&matrix(leaves), compare).unwrap();
    assert!(derived.get() >= 80 && refused.get() >= 80, "{derived:?} {refused:?}");
}

#[test]
fn a_verdict_for_every_n_agrees_with_each_small_n() {
    let (holding, failing) = (Cell::new(0), Cell::new(0));
    let compare = |(x, y, form): (String, String, usize)| {
        let claim = [
            format!("trace(({x})*({y})) == trace(({y})*({x}))"),
            format!("({x})*({y}) == ({y})*({x})"),
            format!("E[{x}] == {x}"),
            format!("tril({x}) + triu({x}) == {x}"),
        ][form]
            .clone();
        let all = &json("check", &[("expression", &claim), ("n", "all"), ("time_limit", "0.05")])["results"][0];
        let each = json("check", &[("expression", &claim), ("n", "2..5"), ("method", "enumerate")]);
        let first_failure = each["results"].as_array().unwrap().iter().find(|result| result["verdict"] == "fails");
        match all["verdict"].as_str().unwrap() {
            "holds" => prop_assert!(first_failure.is_none() && holding.replace(holding.get() + 1) < 1000, "{}", claim),
            "fails" => prop_assert!(
                first_failure.is_none_or(|first| first["n"] == all["n"]) && failing.replace(failing.get() + 1) < 1000,
                "{}",
                claim
            ),
            _ => {}
        }
        Ok(())
    };
    let leaves = "I J D F E P P*F*P' P'*D*P F^3 E*E one*v'";
    TestRunner::new(seeded(250)).run(&(matrix(leaves), matrix(leaves), 0..4usize), compare).unwrap();
    assert!(holding.get() >= 30 && failing.get() >= 30, "{holding:?} {failing:?}");
}

/// Where a polynomial is a sum of squares less a number, the truth is known from its value at the centre.
#[test]
fn a_region_holds_just_where_the_least_value_allows() {
    let compare = |(a, b, weight, above): (i32, i32, i32, bool)| {
        let slack = if above { "+" } else { "-" };
        let claim = format!(
            "param p in [-1, 2]; param q in (0, 3); (p - {a}/7)^2 + {weight}*(q - {b}/5 - p + {a}/7)^2 {slack} 1e-4 >= 0"
        );
        let result = &json("check", &[("expression", &claim), ("region", "true"), ("n", "2")])["results"][0];
        prop_assert_eq!(&result["verdict"], if above { "holds" } else { "fails" }, "{}", result);
        Ok(())
    };
    TestRunner::new(seeded(40)).run(&(-7..=14, 1..15, 1..20, any::<bool>()), compare).unwrap();
}
