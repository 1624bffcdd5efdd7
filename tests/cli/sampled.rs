use super::*;

fn rpcd(options: &str) -> Value {
    json(&format!("rates {options} --order rpcd --factors-only"), 0)["rates"][0].clone()
}

fn float(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_exact_factor_is_mostly_within_two_standard_errors() {
    for problem in [
        "--matrix '[4,1,2,0,1;1,5,3,1,0;2,3,9,-2,1;0,1,-2,3,1;1,0,1,1,2]'",
        "--matrix '[1,-1,0,0;-1,2,-1,0;0,-1,2,-1;0,0,-1,1]' --omega 3/2",
        "--n 7 --delta 1/5 --eps 1/2",
    ] {
        let factor = float(&rpcd(problem)["value"]);
        let (mut inside, mut squares) = (0, 0.0);
        for seed in 0..20 {
            let row = rpcd(&format!("{problem} --samples 100 --seed {seed}"));
            assert!(row["sampled"] == true && row["certified"] == false && row["upper"].is_null(), "{row}");
            let errors = (float(&row["value"]) - factor) / float(&row["standard_error"]);
            inside += usize::from(errors.abs() <= 2.0);
            squares += errors * errors;
        }
        // The second bound refuses a standard error that is right only by being huge.
        assert!(inside >= 17 && squares >= 2.0, "{problem}: {inside} {squares}");
    }
}

#[test]
fn a_sample_depends_on_its_seed_alone() {
    let printed = |options: &str| verify(&format!("rates --n 9 --samples 50 --format json {options}")).stdout;
    assert_eq!(printed("--seed 3 --threads 1"), printed("--seed 3 --threads 4"));
    assert_ne!(printed("--seed 3"), printed("--seed 4"));
}

#[test]
fn only_the_sampled_row_is_marked() {
    let run = json("rates --n 5 --samples 20 --order rpcd,ccd", 0);
    assert!(run["rates"][0]["sampled"] == true && run["rates"][1].get("sampled").is_none(), "{run}");
    assert!(verify("rates --n 5 --samples 20").stdout.contains("sampled, not certified"));
    assert!(verify("rates --n 5 --samples 20 --format csv").stdout.lines().next().unwrap().ends_with("standard_error"));
}

#[test]
fn what_cannot_be_sampled_is_refused() {
    for (options, cause) in [
        ("--samples 19", "--samples"),
        ("--samples 50 --order ccd", "rpcd"),
        ("--samples 50 --certificate proof.json", "--certificate"),
        ("--seed 1", "--samples"),
    ] {
        let ran = verify(&format!("rates {options}"));
        assert!(ran.code == 2 && ran.stderr.contains(cause), "{options}: {}", ran.stderr);
    }
    let closed = json("rates --iteration fixtures/sun-luo-ye.claims --samples 20 --order rpcd", 3);
    assert!(closed["rates"][0]["reason"].as_str().unwrap().contains("self-adjoint"));
    let too_much = json("rates --n 400 --samples 1000000 --order rpcd --factors-only", 3);
    assert!(too_much["rates"][0]["reason"].as_str().unwrap().contains("fewer --samples"));
}

#[test]
fn a_named_engine_that_is_out_of_reach_does_not_stop_a_sample() {
    assert_eq!(json("rates --n 40 --method subsets --samples 20 --order rpcd", 0)["rates"][0]["sampled"], true);
}
