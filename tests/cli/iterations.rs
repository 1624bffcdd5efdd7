//! Steps other than the exact line search. The figures were found by brute force, apart from the product.

use super::*;

const THREE: &str = "--matrix '[1,1/2,1/3;1/2,1,1/4;1/3,1/4,1]'";
const ADMM: &str = "fixtures/sun-luo-ye.claims";

#[track_caller]
fn assert_factors(options: &str, expected: &[(&str, &str)]) -> Value {
    let orders: Vec<_> = expected.iter().map(|(order, _)| *order).collect();
    let run = json(&format!("rates {options} --order {}", orders.join(",")), 0);
    assert_eq!(items(&run["rates"]).len(), expected.len());
    for (row, (_, factor)) in items(&run["rates"]).iter().zip(expected) {
        assert!(row["certified"] == true && meets(row, factor) && width(row) <= 1e-9, "{options}: {row}");
        assert_eq!(row["divergent"], !factor.starts_with("0."));
    }
    run
}

#[test]
fn relaxed_steps_have_their_known_factors() {
    for (omega, factors) in [
        ("1", ["0.169597959292", "0.422888466609", "0.041666666667", "0.092785551870"]),
        ("3/2", ["0.340867188927", "0.464839535056", "0.301012795428", "0.347946426052"]),
        ("5/2", ["2.476398376711", "3.002088115930", "2.761471367930", "12.247545232522"]),
    ] {
        let expected: Vec<_> = ["rpcd", "rcd", "ccd", "symmetric"].into_iter().zip(factors).collect();
        assert_factors(&format!("{THREE} --omega {omega}"), &expected);
    }
    assert!(verify(&format!("rates {THREE} --omega 5/2")).stdout.contains("divergent, proved"));
    assert_eq!(json(&format!("expect {THREE} --omega 3/2"), 0)["matrix"][0][0], "3277/8192");
    assert!(meets(&json(&format!("eval 'specrad(E[T])' {THREE} --omega 3/2"), 0)["value"], "0.418154719479"));
    for (order, value) in [("shuffle-once", "244902655/20639121408"), ("rpcd", "459563521/13759414272")] {
        assert_eq!(json(&format!("expect {THREE} --epochs 2 --x0 1,1,1 --order {order}"), 0)["expected_f"], value);
    }
}

#[test]
fn other_iterations_have_their_known_factors() {
    let six = "[4,1,2,0,1,1;1,5,1,2,0,1;2,1,6,1,2,0;0,2,1,5,1,2;1,0,2,1,4,1;1,1,0,2,1,5]";
    assert_factors(
        &format!("--matrix '{six}' --blocks 2,2,2"),
        &[("rpcd", "0.223168701837"), ("ccd", "0.121433745767")],
    );
    assert_factors("--kaczmarz --matrix '[1,0;1,1;1,2;3,-1]'", &[("rpcd", "0.038805255762")]);
    assert_factors("--omega 5/4 --matrix '[1,-12/25,0;-12/25,1,-16/25;0,-16/25,1]'", &[("ccd", "0.062500000000")]);

    let cycle = "--matrix '[2,-1,0,-1;-1,2,-1,0;0,-1,2,-1;-1,0,-1,2]'";
    let run =
        assert_factors(cycle, &[("rpcd", "0.058929193405"), ("rcd", "0.233573901308"), ("ccd", "0.062500000000")]);
    assert_eq!(run["rates"][0]["nullity"], 1);
    assert!(verify(&format!("rates {cycle}")).stdout.contains("modulo the null space"));

    assert_factors(&format!("--iteration {ADMM}"), &[("rpcd", "0.968358736908")]);
    assert!(meets(&json(&format!("eval 'specrad(mean_epoch(admm))' {ADMM}"), 0)["value"], "0.975572247135"));
    let once = &json(&format!("rates --iteration {ADMM} --order shuffle-once"), 0)["rates"][0];
    assert!(meets(&once["worst"], "1.05645363") && meets(&once["best"], "1.05645363"), "{once}");
}

#[test]
fn shuffle_once_names_orders_that_have_its_factors() {
    let matrix = "--matrix '[4,1,2,0;1,5,1,2;2,1,6,1;0,2,1,5]'";
    let once = &json(&format!("rates {matrix} --order shuffle-once"), 0)["rates"][0];
    assert!(exact(&once["best"]["upper"]) < exact(&once["worst"]["lower"]));
    for extreme in [&once["worst"], &once["best"]] {
        let sequence = extreme["sequence"].to_string().replace(['[', ']'], "");
        let fixed = &json(&format!("rates {matrix} --order ccd --sequence {sequence}"), 0)["rates"][0];
        assert!(meets(fixed, &format!("{:.10}", extreme["value"].as_f64().unwrap())));
    }
}

#[test]
fn the_fixtures_hold() {
    for (line, count) in [
        ("oswald-zhou.claims --eps 0 --n 2..4 --set omega=1/2,19/10", 24),
        ("reshuffled-kaczmarz.claims", 4),
        ("young.claims --set omega=1/2,6/5,13/10", 18),
        ("sun-luo-ye.claims", 4),
        ("sun-luo-ye.claims --only mean-epoch --region --family random --n 2..3", 2),
        ("least-squares-sgd.claims --set gamma=1/10,9/10", 12),
    ] {
        assert_eq!(json(&format!("check fixtures/{line}"), 0)["summary"]["holds"], count, "{line}");
    }
}

#[test]
fn claims_follow_the_steps_of_the_run() {
    for (options, claim, code) in [
        ("--omega 3/2", "G(1) == I - 3/2*e(1)*e(1)'*A/A(1,1)", 0),
        ("--omega 3/2", "G(1) == I - e(1)*e(1)'*A/A(1,1)", 1),
        ("--omega 3/2", "M(A) == E[T'*A*T] and M(A) < A", 0),
        ("--omega 5/2", "M(A) <= A", 1),
        ("--omega 2", "Abar(3) == A and rate(rpcd) >= 1", 0),
        ("--blocks 3", "T == 0", 0),
        ("--blocks 1,2", "T == 0", 1),
        ("--kaczmarz", "G(2) == G(2)' and M(I) < I", 0),
    ] {
        assert_eq!(verify(&format!("check {THREE} {options} -e \"{claim}\"")).code, code, "{options}: {claim}");
    }
    let paper = json("lemmas --n 3 --omega 3/2", 3);
    assert!(items(&paper["results"]).iter().all(|result| result["verdict"] == "not-applicable"));
    assert_eq!(json("rates --n 3 --omega 3/2", 0)["rates"][0]["bounds"], serde_json::json!([]));
}

#[test]
fn simulate_and_report_take_every_kind_of_step() {
    for options in [
        &format!("{THREE} --omega 3/2"),
        "--n 4 --blocks 2,2",
        "--kaczmarz --matrix '[1,0;1,1;1,2]'",
        &format!("--iteration {ADMM}"),
    ] {
        let run = json(&format!("simulate {options} --epochs 2 --runs 4000 --order rpcd,rcd,shuffle-once"), 0);
        for order in items(&run["simulations"]) {
            let [mean, error, expected] =
                ["mean", "standard_error", "expected"].map(|key| order[key][2].as_f64().unwrap());
            assert!((mean - expected).abs() <= 5.0 * error + 1e-12, "{options}: {order}");
        }
        let folder = tempfile::tempdir().unwrap();
        let ran = finish(command(&format!("report {options} --order rpcd,symmetric --out")).arg(folder.path()));
        assert!(ran.code == 0 && ran.stdout.contains("for symmetric"), "{options}: {}{}", ran.stdout, ran.stderr);
    }
}

#[test]
fn eval_gives_rationals_enclosures_and_rows() {
    assert_eq!(json("eval '-1/3 + n' --n 4", 0)["value"], "11/3");
    assert!(meets(&json("eval 'exp(1)'", 0)["value"], "2.718281828459"));
    assert_eq!(
        json("eval 'kron([1, 2], B(1:2, 2:2))' --load B=[1,2,3;4,5,6]", 0)["value"],
        serde_json::json!([["2", "4"], ["5", "10"]])
    );
    assert_eq!(
        json("eval 'det([q*eye(2), ones(2, 1); zeros(1, 2), 3])' -e 'param q = 1' --set q=1/2", 0)["value"],
        "3/4"
    );
    assert_eq!(json("eval 'A(1,2)' -e 'param q = 1/3; problem I - q*(F + F'\\'')'", 0)["value"], "-1/3");
    assert_eq!(json("eval '1/(1 - delta) + O(eps^3)'", 0)["formula"], "1 + delta + delta^2");
}
