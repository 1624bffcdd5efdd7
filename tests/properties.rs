//! Seeded property tests: no input panics, and symmetry never changes a verdict.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rpcd_verify::{Family, Method, Settings, Verdict, check};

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
