//! Seeded property tests: no input panics, and symmetry never changes a verdict.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rpcd_verify::{Family, Method, Settings, Verdict, check, parse_number, read_matrix};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn soup(pieces: &'static str) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces.split('¦').collect::<Vec<_>>()), 0..24).prop_map(|pieces| pieces.concat())
}

const MATRIX_PIECES: &str = "1¦0¦2.5¦-¦−¦e¦1e9¦/¦,¦,¦;¦ ¦\t¦\n¦\n¦\r¦\"¦'¦[¦]¦{¦}¦:¦a¦é¦#¦%¦...¦\u{feff}¦\0¦1,2\n¦%%MatrixMarket matrix array real symmetric\n¦%%MatrixMarket matrix coordinate real general\n¦2 2 ";
const CLAIM_PIECES: &str = "A¦P¦v¦x¦r1¦rho¦n¦1¦0¦.¦..¦e¦E¦M¦O¦eps¦sum¦(¦)¦[¦]¦,¦;¦'¦^¦*¦/¦+¦-¦==¦<=¦>¦=¦:¦ ¦\n¦\"¦#¦δ¦ᵀ¦let ¦claim ¦ for ¦ assume ¦hypothesis ¦ and ¦ exposed at ¦k";

const SAMPLES: [&[u8]; 4] = [
    b"Title\n,a,b\na,2,0.5\nb,0.5,3\n",
    b"%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 .5\n2 2 3\n",
    b"{\"matrix\": [[2, \"1/2\"], [0.5, 3]]}",
    b"\x93NUMPY\x01\x00\x3c\x00{'descr': '|i1', 'fortran_order': False, 'shape': (2, 2), }\n\x02\x01\x01\x03",
];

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
    fn readers_never_panic_on_token_soup(text in soup(MATRIX_PIECES)) {
        let _ = parse_number(&text);
        if let Ok(file) = read_matrix(text.as_bytes()) {
            prop_assert_eq!(file.matrix.transpose(), file.matrix);
        }
    }

    #[test]
    fn readers_never_panic_on_damaged_files(sample in select(SAMPLES.to_vec()), edits in prop::collection::vec((0..90usize, any::<u8>()), 0..3), length in 0..160usize) {
        prop_assert!(read_matrix(sample).is_ok());
        let mut bytes = sample.to_vec();
        edits.into_iter().for_each(|(place, byte)| bytes[place % sample.len()] = byte);
        bytes.truncate(length);
        if let Err(error) = read_matrix(&bytes) {
            prop_assert!(!error.to_string().is_empty());
        }
    }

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

    #[test]
    fn symmetry_never_changes_a_verdict(left in matrix("I J D A F P P T one*v'"), right in matrix("I J D P"), form in 0..3usize) {
        let text = [format!("{left} == {right}"), format!("({left}) + ({left})' <= rho*I"), format!("trace({left}) <= trace({right})")][form].clone();
        let [fast, slow] = [Method::Auto, Method::Enumerate].map(|method| verdict(&text, method));
        prop_assert!(fast == slow || [fast, slow].contains(&Some(Verdict::Undecided)), "{}: {:?} against {:?}", text, fast, slow);
    }
}
