use super::*;

#[test]
fn every_engine_gives_the_independent_fixtures() {
    let cases: Value = serde_json::from_str(include_str!("../../fixtures/expectations.json")).unwrap();
    for case in items(&cases) {
        let arguments = case["arguments"].as_str().unwrap();
        for method in ["auto", "enumerate", "subsets", "structured"]
            .into_iter()
            .filter(|&method| method != "structured" || !arguments.contains("--matrix"))
        {
            assert_eq!(
                json(&format!("expect {arguments} --method {method}"), 0)["matrix"],
                case["matrix"],
                "{arguments} {method}"
            );
            let floats = json(&format!("expect {arguments} --method {method} --float"), 0);
            let expected = num_traits::ToPrimitive::to_f64(&exact(&case["matrix"][0][1])).unwrap();
            assert!((floats["matrix"][0][1].as_f64().unwrap() - expected).abs() < 1e-13, "{arguments} {method}");
        }
    }
}

#[test]
fn known_entries() {
    assert_eq!(json("expect", 0)["matrix"][0][0], "95727274571424168594704079/4550772607463948674027520000");
    assert_eq!(json("expect --delta 0.1 --eps 2e-1 --x0 1,0,0", 0)["expected_f"], "571401/7744000");
    let float = |line: &str, i: usize, j: usize| json(line, 0)["matrix"][i][j].as_f64().unwrap();
    assert!((float("expect --n 16 --method subsets --float", 0, 0) - 0.023_105_404_036_128_7).abs() < 1e-15);
    for (i, j, value) in [(0, 0, 0.024_147_289_12), (0, 99, 0.014_252_174_73), (99, 99, 0.033_377_924_78)] {
        assert!((float("expect --n 100 --float", i, j) - value).abs() < 1e-11);
    }
}

#[test]
fn the_start_can_be_any_symmetric_matrix() {
    assert_eq!(json("expect --n 2 --of I", 0)["matrix"], json("expect --n 2 --of [1,0;0,1]", 0)["matrix"]);
    assert_eq!(
        json("expect --n 2 --of [0,1;1,-3] --epochs 0", 0)["matrix"],
        serde_json::json!([["0", "1"], ["1", "-3"]])
    );
    let once = verify("expect --n 3 --format json").stdout;
    assert_eq!(
        finish(command("expect --n 3 --of - --format csv").write_stdin(once)).stdout,
        verify("expect --n 3 --epochs 2 --format csv").stdout
    );
}

#[test]
fn exact_results_do_not_depend_on_threads_or_instructions() {
    for line in
        ["expect --n 13 --method subsets --d random:1", "expect --n 21 --method structured --delta 1.01 --epochs 2"]
    {
        let run = |simd: &str, threads: usize| {
            finish(command(&format!("{line} --format csv --threads {threads}")).env("RPCD_VERIFY_SIMD", simd)).stdout
        };
        let reference = run("portable", 1);
        assert!(reference.contains('/'));
        assert!(
            [("avx2", 2), ("widest", 3)].into_iter().all(|(simd, threads)| run(simd, threads) == reference),
            "{line}"
        );
    }
}

#[test]
fn the_simulated_mean_agrees_with_the_exact_expectation() {
    let line =
        "simulate --n 5 --delta 0.3 --eps 0.5 --epochs 4 --runs 20000 --seed 11 --order rpcd,rcd,ccd,rcd-weighted";
    let run = json(line, 0);
    for simulation in items(&run["simulations"]) {
        for epoch in 1..=4 {
            let [mean, error, expected] =
                ["mean", "standard_error", "expected"].map(|key| simulation[key][epoch].as_f64().unwrap());
            assert!(
                (mean - expected).abs() <= 3.0 * error + 1e-12 && error < 0.02 * expected,
                "{} at {epoch}",
                simulation["order"]
            );
        }
    }
    assert_eq!(json(&format!("{line} --threads 1"), 0), run);
    assert_ne!(json(&line.replace("11", "12"), 0)["simulations"], run["simulations"]);
}

#[test]
fn the_observed_rate_of_a_long_cyclic_run_is_its_factor() {
    let observed = json("simulate --n 2 --delta 1/2 --eps 0 --order ccd --runs 1 --epochs 2000", 0)["simulations"][0]["observed_rate"].as_f64().unwrap();
    assert!((observed - 0.0625).abs() < 1e-9);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    use std::process::{Command, Stdio};
    let mut child = Command::new(env!("CARGO_BIN_EXE_verify"))
        .args(words("expect --n 200 --float"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
