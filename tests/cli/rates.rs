use super::*;

fn assert_encloses(options: &str, factors: &[&str]) {
    let run = json(&format!("rates {options}"), 0);
    for (rate, factor) in items(&run["rates"]).iter().zip(factors) {
        assert!(rate["certified"] == true && meets(rate, factor) && width(rate) <= 1e-9, "{options}: {rate}");
        assert!(exact(&rate["lower"]) <= exact(&rate["one_epoch"]["upper"]));
    }
}

#[test]
fn known_factors_lie_in_their_enclosures() {
    assert_encloses("--n 6", &["0.975264983384", "0.978944619464", "0.984932234218"]);
    assert_encloses("--n 12", &["0.977907676465", "0.979771539088", "0.995910049711"]);
    json("check --n 3 --delta 2/5 --eps 0 -e 'abs(rate(rpcd) - (4521 + 3*sqrt(2321049))/31250) <= 1e-9'", 0);
}

#[test]
fn the_papers_table_in_floats() {
    for (delta, decreases) in
        [("0.001", [2.022_677e-3, 2.000_781e-3, 5.9394e-6]), ("0.1", [1.921_289e-1, 1.736_701e-1, 7.5544e-4])]
    {
        let run = json(&format!("rates --n 100 --delta {delta} --eps {delta} --float --order rpcd,rcd,ccd"), 0);
        for (rate, decrease) in items(&run["rates"]).iter().zip(decreases) {
            assert!(
                rate["certified"] == false && (rate["decrease"].as_f64().unwrap() / decrease - 1.0).abs() < 1e-5,
                "{rate}"
            );
        }
    }
}

#[test]
fn hard_cases_end_right() {
    // A diagonal matrix is solved in one sweep, and RCD misses a coordinate with chance (1 − 1/n)ⁿ.
    assert_encloses("--matrix [1,0,0;0,2,0;0,0,3]", &["0", "0.296296296296", "0"]);
    // Blocks do not interact under a permutation. For [1, a; a, 1], CCD's factor is a⁴, and RPCD's (a² + a⁴)/2.
    let run = json("rates --matrix [1,1/2,0,0;1/2,1,0,0;0,0,1,1/10;0,0,1/10,1]", 0);
    assert!(meets(&run["rates"][0], "0.156250000000") && meets(&run["rates"][2], "0.062500000000"));
    assert_encloses("--n 2 --delta 1e-8 --eps 0 --order rpcd,ccd", &["0.9999999700000003", "0.9999999600000006"]);
    json("rates --delta 1e-8 --eps 1e-8 --n 6,12", 0);
    assert_encloses("--n 2 --delta 3/2 --eps 0 --order rpcd,ccd", &["0.156250000000", "0.062500000000"]);
    // Here C has the complex pair with product a³ = 1/8.
    assert_encloses("--n 3 --delta 1/2 --eps 0 --order ccd", &["0.125000000000"]);
    let factors = |matrix: &str| json(&format!("rates --matrix {matrix} --order rpcd,rcd,ccd"), 0)["rates"].clone();
    let (plain, scaled) = (factors("[4,-1,2;-1,3,1;2,1,6]"), factors("[4e12,-1e6,2;-1e6,3,1e-6;2,1e-6,6e-12]"));
    assert!(
        items(&plain)
            .iter()
            .zip(items(&scaled))
            .all(|(a, b)| exact(&a["lower"]) <= exact(&b["upper"]) && exact(&b["lower"]) <= exact(&a["upper"]))
    );
}

#[test]
fn what_floats_cannot_deliver_is_said() {
    let run = json("rates --digits 30 --order rpcd", 3);
    assert!(
        run["rates"][0]["reason"].as_str().unwrap().contains("30 digits") && meets(&run["rates"][0], "0.975264983384")
    );
    let unresolved = &json("rates --matrix [1,0;0,1e-20] --order rcd-weighted", 0)["rates"][0];
    assert!(unresolved["decrease"].is_null() && unresolved["bounds"][0]["ratio"].is_null());
    assert!(width(&json("rates --digits 12", 0)["rates"][0]) <= 1e-12);
    assert_eq!(json("rates --delta 1e-30 --eps 0", 3)["rates"][0]["certified"], false);
}

#[test]
fn each_bound_says_whether_it_applies_and_is_met() {
    let bounds = |options: &str, order: usize| json(&format!("rates {options}"), 0)["rates"][order]["bounds"].clone();
    let theorem = &bounds("--n 6", 0)[0];
    assert!(theorem["id"] == "theorem-3.9" && theorem["hypotheses"] == "hold" && theorem["met"] == true);
    assert_eq!(bounds("--n 4", 0)[0]["reason"], "(3.31) needs n ≥ 5");
    let above_one = &bounds("--n 3 --delta 7/5", 1)[0];
    assert!(above_one["hypotheses"] == "not-met" && above_one["met"] == false);
    assert!(
        (1..4).all(|order| items(&bounds("--matrix [4,-1,2;-1,3,1;2,1,6]", order))
            .iter()
            .all(|bound| bound["met"] == true))
    );
}

#[test]
fn the_one_epoch_worst_case_is_about_a_singular_objective_too() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("it.claims");
    let line = |matrix: &str, step: &str, options: &str| {
        std::fs::write(&file, format!("iteration it = {step} for k = 1..1")).unwrap();
        format!("rates --matrix {matrix} --iteration {} {options}", file.display())
    };
    for options in ["--order ccd", "--order rpcd", "--order rcd --float"] {
        // From the start (0, 1), f goes from 0 to 1/8.
        let raises_f = line("[1,0;0,0]", "[0,1/2;0,0]", options);
        let row = &json(&raises_f, 0)["rates"][0];
        assert!(row["one_epoch"].is_null() && row["one_epoch_unbounded"] == true, "{row}");
        assert!(verify(&raises_f).stdout.contains("unbounded"));

        let row = &json(&line("[1,-1;-1,1]", "I - (A + J/n)/4", options), 0)["rates"][0];
        assert!(row["one_epoch"]["value"] == 0.25 && row["one_epoch_unbounded"].is_null(), "{row}");
        assert_eq!(row["one_epoch"]["certified"], !options.contains("float"));
    }
}
