//! Claims about every epoch, and claims that rest on others.

use super::*;

const MATRIX: &str = "--matrix '[2,1;1,2]'";

/// The result of the last claim.
#[track_caller]
fn last(options: &str, claims: &str, code: i32) -> Value {
    items(&json(&format!("check {options} -e '{claims}'"), code)["results"]).last().unwrap().clone()
}

#[test]
fn each_kind_of_sequence_is_proved_and_refuted() {
    let state = "let s(t) = [1/2, 1/4; 1/4, 1/2]^t*[1; 0]; ";
    for (holds, fails, at) in [
        ("Abar(t) <= (3/16)^t*A for t = 1..", "Abar(t) <= (1/8)^t*A for t = 1..", 1),
        ("Abar(t)/2 <= 2^(-t)*I for t = 1..", "Abar(t) <= 1000*(1/10)^t*A for t = 1..", 0),
        ("t <= t^2 for t = 1..", "t^2 <= 1500*t for t = 1..", 1501),
        ("(1/2)^t <= (2/3)^t for t = 0..", "0.99^t >= 1e-6 for t = 0..", 1375),
        ("(1/4)^t*t + 2*(1/2)^t >= (1/3)^(t-1) for t = 1..", "(-1/2)^t >= 0 for t = 2..", 3),
        ("(t + 1)*2^t == t*2^t + 2^(t-1)*2 for t = 1..", "t^2 == t for t = 0..", 2),
        (
            &format!("{state}0 <= s(t)(1) <= (3/4)^t and s(t)(2) <= (3/4)^t for t = 0.."),
            &format!("{state}s(t)(1) <= 0.7^t for t = 0.."),
            11,
        ),
        ("0 <= ([1, 1; 0, 1]^t*[0; 1])(1) for t = 1..", "0 <= ([1, -1; 0, 1]^t*[40; 1])(1) for t = 1..", 41),
    ] {
        assert!(last(MATRIX, holds, 0)["covers"].get("epochs").is_none(), "{holds}");
        let found = &last(MATRIX, fails, 1)["witness"]["at"]["t"];
        assert!(*found == at || (at == 0 && found.as_u64().unwrap() > 10), "{fails}: {found}");
    }
}

#[test]
fn many_epochs_are_no_proof() {
    for claim in ["t <= 1e7", "min(t, 1e7) == t", "t*(1/2)^t <= 1", "Abar(2*t) <= A", "(1/2)^t > 0"] {
        for options in [MATRIX, "--n all", "--n 2 --region", "--n 2 --trials 2"] {
            last(&format!("{options} --time-limit 0.2"), &format!("{claim} for t = 1.."), 3);
        }
    }
    last("", "t <= 25 for t = 1..epochs", 0);
    assert_eq!(last("--epochs all", "t <= 25 for t = 1..epochs", 1)["witness"]["at"]["t"], 26);
    // A name of one's own is no clause, and no `epochs`.
    last("--epochs all", "let epochs = 3; let budget = 3; t + k <= 6 for t = 1..epochs, k = 1..budget", 0);
}

#[test]
fn a_rate_that_is_a_little_too_good_fails_after_thousands_of_epochs() {
    let claim = "Abar(t) <= 3*eps*(1 - 4.42*delta)^t*(I + J) for t = 1..";
    assert!(last("--n 2", claim, 1)["witness"]["at"]["t"].as_u64().unwrap() > 1000);
}

#[test]
fn a_claim_holds_only_where_its_premises_do() {
    let options = "--n 2 --region -e 'param q in [0, 1]' -e 'problem [1, q/2; q/2, 1]'";
    let chain = |assumed: [&str; 2], factor: &str| {
        let [first, second] = assumed.map(|bound| format!("assume q <= {bound}"));
        format!(
            "claim step: M(A) <= A/{factor} {first}; claim all: Abar(t) <= A/{factor}^t for t = 1.. {second} using \"step\"; \
             claim factor: rate(rpcd) <= 1/{factor} {second} using \"all\""
        )
        .replace("A/16^t", "(1/16)^t*A")
        .replace("A/4^t", "(1/4)^t*A")
    };
    let proved = last(options, &chain(["1", "1"], "4"), 0);
    assert!(proved["scope"] == "region" && proved["premises"] == serde_json::json!(["all"]), "{proved}");
    last(options, &chain(["1/2", "1/3"], "16"), 0);
    let run = json(&format!("check {options} -e '{}'", chain(["1/2", "1"], "16")), 1);
    assert!(result(&run, "step")["verdict"] == "holds" && result(&run, "all")["verdict"] == "fails", "{run}");
    assert_ne!(result(&run, "factor")["verdict"], "holds");
    let slow = chain(["1", "1"], "4").replace("rate(rpcd) <= 1/4", "rate(rpcd) <= 1/20");
    assert_ne!(last(options, &slow, 1)["verdict"], "holds");
    assert!(verify("check -e 'n >= 2 using \"later\"; claim later: n >= 2'").stderr.contains("no claim `later`"));
}

#[test]
fn a_premise_says_nothing_of_earlier_epochs() {
    let claims =
        "claim late: Abar(t) <= 0.01*A for t = 3..; claim all: Abar(t) <= 0.01*A + 0*t*A for t = 1.. using \"late\"";
    assert_eq!(last(MATRIX, claims, 1)["verdict"], "fails");
}

#[test]
fn the_recurrence_holds_for_every_epoch_only_with_a_constant_that_serves() {
    let run = json("recurrence --epochs all", 0);
    assert!(run["summary"]["holds"] == 19 && result(&run, "lemma-3.8/a")["premises"][0] == "lemma-3.8/together");
    let short = json("recurrence --epochs all --rho-bar 0 --only theorem-3.7", 1);
    assert_eq!(short["results"][0]["verdict"], "fails");
}

#[test]
fn an_obligation_means_what_the_claim_does() {
    for lines in [
        &["param m = 2 in [1,5]", "(1/2)^t*trace(eye(m)) <= 1 for t = 1.."][..],
        &["param index_3 = 10", "index_3*t <= 25*i + t*i for i = 1..2, t = 1.."],
        &[
            "param q = 0.1 in [0,1]",
            "claim p: q <= 1/6 assume sum(k,1,3,k)*q <= 1",
            "claim c: q <= 1/6 for t = 1.. assume q <= 0.3 using \"p\"",
        ],
    ] {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_verify"));
        command.args(["check", "--n", "2", "--region", "--time-limit", "2"]);
        command.args(lines.iter().flat_map(|line| ["-e", line]));
        assert!(matches!(command.output().unwrap().status.code(), Some(1 | 3)), "{lines:?}");
    }
}

#[test]
fn a_matrix_is_not_read_as_a_number_or_a_number_as_a_matrix() {
    let code = |claim: &str, sizes: &str| verify(&format!("check -e '{claim} for t = 1..' --n {sizes}")).code;
    assert_eq!(code("(1/2)^(t + 5) <= (1/2)^(t*ones(1))", "3"), 0);
    assert_eq!(code("(1/2)^(t + 5) <= (1/2)^(t*(ones(1, 3)*ones(3, 1)))", "3"), 1);
    assert_ne!(code("(1/2)^(t + 9) <= (1/2)^(t*(ones(1, n - 6)*ones(n - 6, 1)))", "7.."), 0);
    assert_ne!(code("([1, 1; 0, 1]^t*[0; 1])(2:n - 5) <= 1", "7.."), 0);
    assert_eq!(code("([1/2]^t*[1; 3])(2) <= 2", "3"), 3);
}

#[test]
fn every_epoch_never_means_the_first_twenty() {
    let claims = ["Abar(t) >= A/10^40 for t = 1..epochs - 1", "let K = epochs; Abar(t) >= A/10^40 for t = 1..K"];
    assert_eq!(crate::verdicts(&claims, "--epochs all --matrix '[2,1;1,2]'"), "undecided undecided");
    let claims = ["t <= epochs for t = 1..epochs", "t <= 50 for t = 1..epochs assume epochs >= 100"];
    assert_eq!(crate::verdicts(&claims, "--epochs all --n 2"), "undecided undecided");
    assert_eq!(verify("eval epochs --epochs all").code, 2);
}

#[test]
fn epochs_is_no_number_in_a_budget_a_step_or_a_premise_of_every_epoch() {
    for statements in [
        "Abar(t) <= rho*A for t = 1..epochs budget 20/epochs",
        "iteration it = I*epochs/20 for k = 1..1; Abar(t,rpcd,it) <= A for t = 1..epochs",
        "claim a: Abar(t) <= A*20/epochs for t = 1..; claim b: Abar(t) <= A for t = 1.. using \"a\"",
    ] {
        let command = format!("check -e '{statements}' --matrix '[2,1;1,2]' --time-limit 1");
        let run = json(&format!("{command} --epochs all"), 3);
        assert_eq!(run["summary"]["holds"], 0, "{run}");
        assert_eq!(json(&format!("{command} --epochs 20"), 0)["results"][0]["covers"]["epochs"]["value"], "20");
    }
}
