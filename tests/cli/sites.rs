//! Inequalities between matrices for every n, and the paper as a theorem.

use super::*;

pub const REGIME: &str = "assume 0 < delta <= eps and eps^2 < delta and n*eps <= 1";

#[track_caller]
fn first(options: &str, claim: &str, code: i32) -> Value {
    json(&format!("check {options} -e \"{claim}\""), code)["results"][0].clone()
}

#[test]
fn the_whole_chain_holds_with_constants_that_no_instance_exceeds() {
    let run = json("theorems", 0);
    assert_eq!(run["summary"]["holds"], 35);
    for found in items(&run["results"]) {
        let covers = found["covers"].as_object().unwrap();
        assert!(found["verdict"] == "holds" && found["scope"] == "all-n", "{found}");
        assert!(covers.iter().all(|(name, extent)| name == "rhobar" || extent.get("range").is_some()), "{found}");
    }
    assert_eq!(items(&result(&run, "theorem-3.7/domination")["premises"]).len(), 4);
    assert_eq!(result(&run, "stronger/rate")["premises"][0], "stronger/every-epoch");
    let upper = |id: &str| exact(&result(&run, id)["constant"]["upper"]);
    assert!(exact(&run["problems"][0]["recurrence"]["rho_bar"]) >= upper("theorem-3.6/d"));

    let only = "--only lemma-3.2/remainder,lemma-3.3,lemma-3.4,lemma-3.5,theorem-3.6,stronger/every-epoch";
    for (n, delta, eps, d) in [
        (3, "1e-6", "1e-6", "0,1,1".to_string()),
        (7, "1/7", "1/7", "1,1,1,0,1,1,1".into()),
        (7, "1/48", "1/7", "random:1".into()),
        (8, "1e-5", "1e-5", "1,1,1,1,1,1,1,0".into()),
        (23, "1e-4", "1e-4", format!("0{}", ",1".repeat(22))),
        (30, "1/100", "1/30", "random:2".into()),
    ] {
        let at = json(&format!("all --n {n} --delta {delta} --eps {eps} --d {d} {only}"), 0);
        for found in
            items(&at["results"]).iter().filter(|found| found["constant"].is_object() && found["erratum"] == false)
        {
            assert!(exact(&found["constant"]["lower"]) <= upper(found["id"].as_str().unwrap()), "{found}");
        }
    }
}

#[test]
fn a_single_point_is_decided_by_the_same_test() {
    let line = format!("lemmas --n 100 --delta 1e-6 --eps 1e-6 --d 0{} --only lemma-3.5/bound", ",1".repeat(99));
    assert_eq!(json(&line, 0)["results"][0]["scope"], "instance");
}

#[test]
fn each_form_is_proved_for_large_n_where_it_is_true_and_refuted_where_it_is_not() {
    let rest = "(C/(1-delta) - I + e(1)*one')";
    for (holds, fails) in [
        ("d*one' + one*d' <= n*D + J", "d*one' + one*d' <= n*D/2 + J"),
        ("J + D <= (n + 1)*I", "J + D <= n*I"),
        ("D/2 < I + J", "D < I"),
        ("dav <= 1 and dav2 <= dav", "dav <= 9/10"),
        ("(d'*x)^2 <= n*x'*D*x", "(d'*x)^2 <= 20*x'*D*x"),
        ("d*one' + one*d' <= sqrt(n)*(one*r1' + r1*one')", "d*one' + one*d' <= I + J + sqrt(n)/5*(one*r1' + r1*one')"),
        ("d*v' + v*d' <= 5*sqrt(n)*norm(v)*(I + J/n)", "d*v' + v*d' <= 7*norm(v)*I"),
        ("F + F' + P'*D*P <= 3*I", "F + F' <= 1.98*I"),
        ("M(J) <= 2*eps^2*I", "M(J) <= eps^2*I/20"),
        ("x'*G(i)'*A*G(i)*x <= x'*A*x + eps*x'*x for i = 1..n", "x'*G(i)'*A*G(i)*x <= 0.999*x'*A*x for i = 1..n"),
        (&format!("{rest}'*{rest} <= 30*eps^2*(I + J)"), &format!("{rest}'*{rest} <= 3*eps^2*(I + J)")),
    ] {
        assert_eq!(first("--n 7.. --region", &format!("{holds} {REGIME}"), 0)["scope"], "all-n", "{holds}");
        assert!(first("--n 7.. --region", &format!("{fails} {REGIME}"), 1)["witness"].is_object(), "{fails}");
    }
}

#[test]
fn a_family_of_ones_own_has_the_same_test() {
    let options = "--n all --region -e 'param q in (0, 1/n)' -e 'problem q*I + (1-q)*J'";
    first(options, "M(I + J) <= (1-q)^2*(I + J)", 0);
    first(options, "M(I + J) <= (1-2*q)^2*(I + J)", 1);
}

#[test]
fn the_observed_rate_is_no_bound() {
    first("--n all --region", &format!("M(I + J) <= (1 - 2*delta)*(I + J) {REGIME}"), 1);
}

#[test]
fn a_claim_that_is_false_only_at_large_n_fails_there() {
    for claim in ["M(J)/(1-delta)^2 <= 100*eps^2/n^2*I", "M(I + J) <= (1-delta)^2*(1 - (n - 20)*delta/2000)*(I + J)"] {
        let found = first("--n all --region", &format!("{claim} {REGIME}"), 1);
        let witness = &found["witness"];
        let d = items(&witness["d"]).iter().map(|entry| entry.as_str().unwrap()).collect::<Vec<_>>().join(",");
        assert!(found["n"].as_u64().unwrap() > 20, "{found}");
        first(&format!("--delta {} --eps {} --d {d}", witness["delta"], witness["eps"]), claim, 1);
    }
}

#[test]
fn a_mutant_of_each_statement_is_refuted() {
    let catalogue = |file: &str| {
        let read = |name: &str| {
            std::fs::read_to_string(format!(
                "{}/src/papers/wright_lee/claims/{name}.claims",
                env!("CARGO_MANIFEST_DIR")
            ))
        };
        format!("param rhobar = 4\n{}{}", read("prelude").unwrap(), read(file).unwrap())
    };
    for (file, id, printed, changed) in [
        ("lemmas", "lemma-3.2/remainder", "rho^2*eps^4*W", "rho^2*eps^4*W/2"),
        ("lemmas", "lemma-3.3/remainder", "(3*n - 2)", "(3*n - 1)"),
        ("lemmas", "lemma-3.4/remainder", "2/n*d*d'", "1/n*d*d'"),
        ("lemmas", "lemma-3.5/bound", "(eps/sqrt(n) + eps^2*n)*I", "(eps/n^2 + eps^2*n)*I"),
        ("recurrence", "theorem-3.6/b", "c*eps^2*I\nlet D", "c*eps^3*I\nlet D"),
        ("recurrence", "theorem-3.7/domination", "((1-delta)^2*Mhat)", "((1-delta)^2*Mhat*0.9)"),
        ("recurrence", "lemma-3.8/b", "(1 - 1.8*delta)^t*eps", "(1 - 2.001*delta)^t*eps*1.02"),
        ("recurrence", "theorem-3.9/constant", "rho*(1 - 1.4*delta)^t*t", "rho*(1 - 3.5*delta)^t*t"),
        ("first_iteration", "theorem-3.10/step", "(2*(1 + eps))", "(2*(1 + 2*eps))"),
        ("first_iteration", "theorem-3.10/expected-corrected", "sum_term/2", "sum_term/3"),
        ("stronger", "stronger/rate", "rate(rpcd) <= (1-delta)^2", "rate(rpcd) <= 1 - 5*delta"),
    ] {
        let text = catalogue(file);
        assert!(text.contains(printed), "{printed}");
        // Without its premises, which would only take time.
        let mutant = text.replace(printed, changed).replace("using", "#");
        let ran = finish(command(&format!("check - --n all --region --epochs all --only {id}")).write_stdin(mutant));
        assert_eq!(ran.code, 1, "{id}\n{}{}", ran.stdout, ran.stderr);
    }
}

#[test]
fn what_is_false_or_meaningless_at_a_later_size_never_holds() {
    for claim in
        ["e(1)*e(1)' + J > 0", "I <= (1 + rho^2)*I budget 10 - n", "(n-2)*F <= (n-2)*F + I", "norm(v)*(F + F') <= 2*I"]
    {
        let command = std::process::Command::new(env!("CARGO_BIN_EXE_verify"))
            .args(["check", "-e", claim, "--n", "all", "--time-limit", "2"])
            .output();
        assert!(matches!(command.unwrap().status.code(), Some(1..=3)), "{claim}");
    }
}
