use super::*;

fn assert_replays(run: &Value) {
    let found = &run["results"][0];
    let replayed = json(found["search"]["replay"].as_str().unwrap().strip_prefix("verify ").unwrap(), 1);
    assert_eq!((&replayed["results"][0]["witness"], &replayed["results"][0]["n"]), (&found["witness"], &found["n"]));
}

#[test]
fn the_smallest_failing_n_is_found_with_simple_numbers_and_replays() {
    let run = json(
        r#"check -e "let top = one'*A*one" -e 'top <= 4*trace(A)' --family paper --n 2..9 --trials 20 --seed 1"#,
        1,
    );
    let found = &run["results"][0];
    assert_eq!(found["n"], 5);
    assert_eq!(found["search"]["counterexample"]["eps"], "0");
    assert_replays(&run);
}

#[test]
fn random_matrices_refute_what_the_family_does_not() {
    let line = "check -e 'A(1,1) <= 100*A(2,2)' --n 2..4 --trials 40 --seed 5";
    json(&format!("{line} --family paper"), 3);
    let run = json(line, 1);
    assert!(run["results"][0]["search"]["counterexample"]["matrix"].is_array());
    assert_replays(&run);
    assert_eq!(json(&format!("{line} --threads 1"), 1), run);
}

#[test]
fn finding_nothing_is_never_called_a_proof() {
    let ran = verify("check -e 'M(A) <= A' --n 2..4 --trials 12");
    assert_eq!(ran.code, 3);
    assert!(ran.stdout.contains("no counterexample in 12 trials") && ran.stdout.contains("tightest margin"));
    assert!(!ran.stdout.contains("holds") && !ran.stdout.contains("prove"));
}

#[test]
fn a_name_that_starts_with_a_dash_replays() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("-mine.claims"), "claim -a: A <= I\nclaim b: A >= 0").unwrap();
    let run = |line: &str| finish(command(line).current_dir(folder.path()));
    let found = run("check --n 2 --trials 3 -- -mine.claims").stdout;
    let replay = found.lines().find_map(|line| line.trim().strip_prefix("replay: verify ")).unwrap();
    assert_eq!(run(replay).code, 1, "{replay}");
}
