use super::*;

fn assert_constants(run: &Value, constants: &[(&str, &str)]) {
    for (id, value) in constants {
        let constant = &result(run, id)["constant"];
        assert!(meets(constant, value) && width(constant) < 2e-5, "{id}: {constant}");
    }
}

#[test]
fn the_main_job_proves_every_lemma_with_the_known_constants() {
    let run = json("lemmas --n 6", 0);
    assert!(items(&run["results"]).iter().all(|result| result["verdict"] == "holds"));
    assert_constants(
        &run,
        &[
            ("lemma-3.2/remainder", "7.22103"),
            ("lemma-3.3/remainder", "6.72451"),
            ("lemma-3.4/remainder", "4.71058"),
            ("lemma-3.5/ones", "0.66723"),
        ],
    );
    for (id, ends) in [("lemma-3.5/remainder", ["0.2348", "0.4028"]), ("lemma-3.5/bound", ["1.4399", "2.5757"])] {
        for (end, value) in ["lower", "upper"].into_iter().zip(ends) {
            let end = &result(&run, id)["constant"][end];
            assert!(meets(&serde_json::json!({"lower": end, "upper": end}), value), "{id}: {end}");
        }
    }
    for lemma in ["3.2", "3.3", "3.4", "3.5"] {
        assert_eq!(result(&run, &format!("lemma-{lemma}/expansion"))["scope"], "all-parameters");
        assert_eq!(result(&run, &format!("lemma-{lemma}/remainder"))["scope"], "instance");
    }
    let text = verify("lemmas --n 6").stdout;
    assert!(
        text.contains("Enumerated all 6! = 720")
            && text.contains("(1.14) holds")
            && text.contains("budget is ours")
            && !text.contains('\x1b')
    );
}

#[test]
fn identities_and_lemmas_hold_at_every_small_n_with_and_without_short_cuts() {
    for line in ["identities --n 2..7", "lemmas --n 2..5", "all --n 2..4 --method enumerate --d random:3"] {
        let run = json(line, 0);
        let is_open = |result: &&Value| result["verdict"] != "holds" && result["erratum"] == false;
        assert!(
            items(&run["results"])
                .iter()
                .filter(is_open)
                .all(|result| result["reason"].as_str().unwrap().contains("n >= 5")),
            "{line}"
        );
    }
}

#[test]
fn a_budget_below_the_constant_fails_with_a_witness() {
    let run = json("lemmas --rho 0.1", 1);
    for id in [
        "lemma-3.2/remainder",
        "lemma-3.3/remainder",
        "lemma-3.4/bound",
        "lemma-3.5/remainder",
        "lemma-3.5/bound",
        "lemma-3.5/ones",
    ] {
        assert_eq!(result(&run, id)["verdict"], "fails", "{id}");
        assert_eq!(items(&result(&run, id)["witness"]["vector"]).len(), 6);
    }
    assert_eq!(result(&json("lemmas --rho 2 --only lemma-3.5/bound", 3), "lemma-3.5/bound")["verdict"], "undecided");
}

#[test]
fn outside_the_regime_a_claim_names_the_inequality() {
    for (options, inequality) in
        [("--eps 1/200", "delta <= eps"), ("--eps 1/8", "eps^2 < delta"), ("--delta 1/5 --eps 1/5", "n*eps <= 1")]
    {
        let run = json(&format!("lemmas {options}"), 0);
        assert_eq!(result(&run, "lemma-3.3/bound")["verdict"], "not-applicable");
        assert_eq!(result(&run, "lemma-3.3/bound")["reason"], format!("needs {inequality}, from (1.14)"));
    }
    json("lemmas --eps 0 --only lemma-3.3/bound", 3);
    assert_eq!(result(&json("all --matrix [2,1;1,2]", 0), "lemma-3.3/expansion")["verdict"], "not-applicable");
    assert_eq!(result(&json("lemmas --u 1,0.7,-0.5", 0), "lemma-3.3/remainder")["verdict"], "holds");
}

#[test]
fn every_erratum_is_refuted_beside_a_correction_that_holds() {
    let run = json("all --n 6", 0);
    let results = items(&run["results"]);
    assert!(results.iter().all(|result| result["verdict"] == "holds" || result["erratum"] == true));
    let corrections =
        [("eq-4.1/every-delta", "eq-4.1"), ("eq-2.5", "eq-2.5/corrected"), ("eq-3.15", "eq-3.15/corrected")];
    for erratum in results.iter().filter(|result| result["erratum"] == true) {
        let id = erratum["id"].as_str().unwrap();
        let named = corrections.iter().find(|(known, _)| *known == id);
        let correction = named.map_or_else(|| format!("{id}-corrected"), |(_, correction)| correction.to_string());
        assert_eq!(result(&run, &correction)["verdict"], "holds", "{id}");
        assert!(results.iter().any(|result| result["id"] == erratum["id"]
            && result["verdict"] == "fails"
            && result["witness"]["claimed"] != result["witness"]["computed"]));
    }
    assert_eq!(
        run["summary"]["errata_refuted"],
        items(&json("list", 0)["claims"]).iter().filter(|claim| claim["erratum"] == true).count()
    );
    assert_constants(
        &run,
        &[
            ("theorem-3.6/a", "0"),
            ("theorem-3.6/b", "0.66723"),
            ("theorem-3.6/c", "0.16545"),
            ("theorem-3.7/domination", "0.0014"),
        ],
    );
    let proofs = items(&result(&run, "theorem-3.7/domination")["witness"]["cases"]);
    assert_eq!(proofs.len(), 20);
    assert!(
        proofs.iter().all(|proof| items(&proof["r"])
            .iter()
            .map(|entry| exact(entry).pow(2))
            .sum::<rpcd_verify::Rational>()
            <= exact(&"1".into()))
    );
}

#[test]
fn the_first_iteration_bound_fails_above_delta_one() {
    let run = json("first-iteration --n 3 --delta 5/4 --eps 1/10 --x0 1,1,1", 0);
    assert_eq!(result(&run, "theorem-3.10/expected")["verdict"], "fails");
    assert_eq!(result(&run, "theorem-3.10/expected-corrected")["verdict"], "holds");
    let step = &run["problems"][0]["first_iteration"];
    assert_eq!(
        [&step["expected_f1"], &step["printed_bound"], &step["corrected_bound"]],
        ["18871/27720", "243/880", "81/110"]
    );
}

#[test]
fn too_small_a_rho_bar_loses_the_domination_exactly_and_when_rounded() {
    for size in ["--n 6", "--n 6 --epochs 250"] {
        let run = json(&format!("recurrence {size} --rho-bar 0 --only theorem-3.7"), 1);
        assert!(result(&run, "theorem-3.7/domination")["witness"]["at"]["t"].is_number());
        json(&format!("recurrence {size} --rho-bar 1 --only theorem-3.7,theorem-3.9/constant"), 0);
    }
    let run = json("recurrence --quadruplets --epochs 3 --only eq-3.35", 0);
    assert_eq!(run["problems"][0]["quadruplets"][0]["eps"]["value"]["lower"], "9801/1000000");
}

#[test]
fn constants_at_the_papers_n_are_proved() {
    let run = json("all --n 100 --only lemma-3.3/remainder,lemma-3.4/remainder,theorem-3.6", 0);
    assert_constants(
        &run,
        &[
            ("lemma-3.3/remainder", "6.84569"),
            ("lemma-3.4/remainder", "4.89635"),
            ("theorem-3.6/b", "0.04002"),
            ("theorem-3.6/c", "0.0829"),
        ],
    );
    assert!(["0.0839", "0.5472"].iter().all(|value| meets(&result(&run, "theorem-3.6/d")["constant"], value)));
}

#[test]
fn the_proof_from_two_applications_contains_the_tighter_one() {
    let line = "lemmas --n 100 --only lemma-3.5/bound";
    let [loose, tight] =
        ["--time-limit 0.5", ""].map(|extra| json(&format!("{line} {extra}"), 0)["results"][0]["constant"].clone());
    assert!(exact(&tight["upper"]) < exact(&loose["upper"]) && exact(&loose["lower"]) < exact(&tight["upper"]));
    json(&format!("{line} --rho 0.07"), 1);
}

#[test]
fn what_is_out_of_reach_is_undecided_with_a_lower_bound() {
    let proved = json("lemmas --n 14 --only lemma-3.2", 0);
    let run = json("lemmas --n 14 --only lemma-3.2 --rho 9.2", 3);
    let remainder = result(&run, "lemma-3.2/remainder");
    assert!(remainder["reason"].as_str().unwrap().contains("14! permutations"));
    assert!(exact(&remainder["constant"]["lower"]) > exact(&"8".into()) && remainder["constant"]["upper"].is_null());
    assert!(meets(&result(&proved, "lemma-3.2/remainder")["constant"], "9.2"));
    let large = json("all --n 12 --only eq-1.6,eq-2.9", 0);
    assert!(result(&large, "eq-2.9")["reason"].as_str().unwrap().contains("run at n = 5"));
    json("lemmas --n 14 --only lemma-3.2 --rho 7", 1);
}

#[test]
fn the_example_files_say_what_their_papers_do() {
    assert_eq!(json("check fixtures/lee-wright.claims --eps 0 --n 2..9,100", 0)["summary"]["holds"], 18);
    let de_sa = json("check fixtures/de-sa.claims --n 5", 0);
    assert_eq!(
        (&de_sa["summary"]["holds"], &result(&de_sa, "recht-re")["witness"]["computed"]),
        (&3.into(), &"19/16".into())
    );
    let run = json("check fixtures/kim-lee-yun.claims --delta 7/10 --eps 0 --n 27,28", 1);
    assert_eq!(
        items(&run["results"]).iter().map(|result| &result["verdict"]).collect::<Vec<_>>(),
        ["holds", "holds", "holds", "fails"]
    );
}

#[test]
fn the_one_epoch_conjecture_first_fails_at_28() {
    let run = json("check -e 'M(A) <= max((1-1/n)^n, (1-delta/n)^(2*n))*A' --delta 7/10 --eps 0 --n 2..30", 1);
    assert_eq!(items(&run["results"]).len(), 29);
    assert!(
        items(&run["results"])
            .iter()
            .all(|result| (result["verdict"] == "holds") == (result["n"].as_u64().unwrap() <= 27))
    );
}

#[test]
fn a_false_identity_shows_the_entry_that_differs() {
    let ran = verify(r#"check -e "E[P*F*P'] == (J - I)/(n-1)" --n 4"#);
    assert_eq!(ran.code, 1);
    assert!(ran.stdout.contains("claimed 1/3, computed 1/4") && ran.stdout.contains("entry (1, 2)"), "{}", ran.stdout);
}

#[test]
fn claims_and_matrices_come_from_standard_input() {
    assert_eq!(finish(command("check -").write_stdin("\u{feff}claim a: M(A)\r\n  <= A\r\n")).code, 0);
    let ran = finish(command("check -e 'A >= I/2' --matrix -").write_stdin("1,0.30000000000000004\n0.3,1"));
    assert!(ran.code == 0 && ran.stderr.contains("symmetrised"));
}

#[test]
fn a_long_witness_is_not_cut_down_to_its_zeros() {
    assert!(verify("check --n 30 -e \"e(20)*e(20)' <= 0\"").stdout.contains("y = 1*e(20)"));
}

#[test]
fn a_bound_on_rho_is_the_budget_of_its_claim() {
    let claims = ["M(A) <= rho*A and rho < 1", "M(A) <= rho*A and 1 >= rho", "M(A) <= rho*A and 0 <= rho < 1/100"];
    for (omega, verdicts) in [("3/2", "holds holds fails"), ("2", "fails holds fails"), ("2.1", "fails fails fails")] {
        assert_eq!(crate::verdicts(&claims, &format!("--n 3 --omega {omega}")), verdicts);
    }
    let text = verify("check -e 'M(A) <= rho*A' --n 3 --omega 2.1").stdout;
    assert!(text.contains("rho in [1.71") && text.contains("allowed ≤ 10"), "{text}");

    // The least rho that serves the whole range is 1, though every single value has a smaller one.
    let wide = ["param q in (0, 1); q <= rho and rho < 1", "q <= 2*rho and rho < 1", "1 - 1/n <= rho and rho < 1"];
    assert_eq!(crate::verdicts(&wide, "--region"), "undecided holds holds");
    assert!(!crate::verdicts(&wide[2..], "--n all").contains("holds"));
    assert_eq!(verify("check -e 'A >= 0 and rho < 1'").code, 2);
}

#[test]
fn a_step_of_a_proof_sets_no_budget() {
    let claim = "50 - 50*(99/100)^t <= rho and rho*(1/2)^t <= 100 for t = 0..";
    assert_ne!(crate::verdicts(&[claim], "--n 2"), "holds");
}
