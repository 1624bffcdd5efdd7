//! Sweeps, plots, climbs and shards.

use std::fs;
use std::path::{Path, PathBuf};

use super::*;

const TRIDIAGONAL: &str = "--matrix '[1,-12/25,0;-12/25,1,-16/25;0,-16/25,1]'";

#[test]
fn a_sweep_has_a_row_for_every_combination() {
    let run = json("eval 'delta + q' -e 'param q = 0' --n 2,4 --delta 1/n --set q=1,2:0.5:3", 0);
    let values: Vec<_> = items(&run["values"]).iter().map(|row| row["value"].as_str().unwrap()).collect();
    assert_eq!(values, ["3/2", "5/2", "3", "7/2", "5/4", "9/4", "11/4", "13/4"]);
    assert_eq!(run["values"][5]["parameters"], serde_json::json!({"delta": "1/4", "q": "2"}));
    for format in ["text", "csv", "markdown", "latex"] {
        let table = verify(&format!("rates {TRIDIAGONAL} --omega 1.25,1.5,1.75 --order ccd --format {format}")).stdout;
        let headers = table.lines().filter(|line| line.contains("omega") && line.contains("order")).count();
        assert!(headers == 1 && table.to_lowercase().matches("ccd").count() == 3, "{table}");
    }
}

#[test]
fn the_plot_of_sor_is_least_at_youngs_omega() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("sor.svg");
    let run = json(&format!("rates {TRIDIAGONAL} --omega 1:0.05:1.9 --order ccd --plot {}", plot.display()), 0);
    let least = items(&run["rates"]).iter().min_by_key(|row| exact(&row["upper"])).unwrap();
    assert_eq!(least["parameters"]["omega"], "5/4");
    assert!(fs::read_to_string(&plot).unwrap().contains("CCD (proved)"));
    json(&format!("eval 'n # <b>' -e 'let a = 1' --n 2..4 --plot {}", plot.display()), 0);
    json(&format!("check -e 'claim c: J <= rho*I' --n 2..4 --plot {}", plot.display()), 0);
    assert!(fs::read_to_string(&plot).unwrap().contains("Least constant against n"));
}

#[test]
fn a_climb_finds_what_draws_miss() {
    let narrow =
        "check -e 'param p in (0, 1); param q in (0, 1); (p - 0.3141)^2 + (q - 0.2718)^2 >= 1e-6' --n 2 --trials 3";
    json(narrow, 3);
    json(&format!("{narrow} --climb"), 1);

    let found = json("check fixtures/kim-lee-yun.claims --only one-epoch --n 8 --trials 30 --climb --seed 1", 1);
    let replay = found["results"][0]["search"]["replay"].as_str().unwrap();
    assert_eq!(verify(replay.strip_prefix("verify ").unwrap()).code, 1);
}

#[test]
fn a_climb_reports_the_worst_constant_and_the_tightest_point() {
    let run = json("check -e 'A <= rho*I' --family correlation --n 3,4 --trials 3 --climb", 3);
    let (result, tightest) = (&run["results"][0], &run["results"][0]["search"]["tightest"]);
    assert!(
        exact(&result["constant"]["lower"]) > exact(&"39/10".into())
            && exact(&result["constant"]["lower"]) < exact(&"4".into())
    );
    assert_eq!(tightest[1]["exchangeable"], serde_json::json!([[1, 2, 3, 4]]));
    assert!(tightest[0]["n"] == 3 && tightest[0]["problem"]["matrix"][1][1] == "1");

    let converges = json("check -e 'rate(rpcd) < 1' --family correlation --n 3 --trials 3 --climb", 3);
    assert!(converges["results"][0]["search"]["tightest_margin"].as_f64().unwrap() < 0.01);

    let in_regime = "check -e 'M(J) <= rho*eps^2*I assume delta <= eps and n*eps <= 1' --n 4 --trials 4 --climb";
    assert_eq!(json(in_regime, 3)["results"][0]["search"]["skipped"], 0);
    json("check -e \"x'*A*x <= 2.9*x'*x\" --family correlation --n 3 --trials 4 --climb", 1);
}

fn shards(folder: &Path, line: &str, count: usize) -> Vec<PathBuf> {
    let write = |k: usize| {
        let ran = verify(&format!("{line} --shard {k}/{count} --threads {k} --workers {k} --format json"));
        assert_eq!(ran.code, 0, "{line}: {}", ran.stderr);
        let path = folder.join(format!("{k}-of-{count}.json"));
        fs::write(&path, ran.stdout).unwrap();
        path
    };
    (1..=count).rev().map(write).collect()
}

#[test]
fn merged_shards_are_the_bytes_of_one_run() {
    let folder = tempfile::tempdir().unwrap();
    for line in [
        &format!("rates {TRIDIAGONAL} --omega 1:0.25:2.25 --order ccd,shuffle-once"),
        "eval 'M(A); 1/(n - 2)' --n 2..3 --float",
        "first-iteration --n 2..5",
        "check fixtures/young.claims --set omega=1/2,5/4",
        "check -e 'rate(rpcd) <= rate(ccd); M(A) <= A' --n 2..3 --trials 7 --seed 2",
        "check fixtures/kim-lee-yun.claims --n 3..4 --trials 4 --climb",
        "check -e '1/(n - n) > 0' --n 2..4",
    ] {
        let parts = shards(folder.path(), line, 3);
        for format in ["text", "json", "csv", "latex"] {
            let whole = verify(&format!("{line} --format {format}"));
            let merged = finish(command(&format!("merge --format {format}")).args(&parts).current_dir(folder.path()));
            assert_eq!((whole.code, whole.stdout), (merged.code, merged.stdout), "{line}: {}", merged.stderr);
        }
    }
}

#[test]
fn a_missing_repeated_truncated_or_foreign_shard_is_named() {
    let (folder, other) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let line = "check -e 'A >= 0' --n 2 --trials 6";
    let [third, second, first] = <[PathBuf; 3]>::try_from(shards(folder.path(), line, 3)).unwrap();
    let foreign = shards(other.path(), &format!("{line} --seed 5"), 3).remove(0);
    let spoilt = |name: &str, change: &dyn Fn(String) -> String| {
        fs::write(folder.path().join(name), change(fs::read_to_string(&third).unwrap())).unwrap();
        folder.path().join(name)
    };
    for (last, cause) in [
        (None, "missing: 3/3"),
        (Some(second.clone()), "2/3 is repeated"),
        (Some(foreign), "3-of-3.json is foreign"),
        (Some(spoilt("cut.json", &|text| text[..text.len() / 2].into())), "cut.json: this shard is truncated"),
        (Some(spoilt("empty.json", &|_| String::new())), "empty.json: this shard is truncated"),
        (
            Some(spoilt("edited.json", &|text| text.replace("\"trial\":5", "\"trial\":4"))),
            "edited.json: this shard was changed",
        ),
        (
            Some(spoilt("later.json", &|text| text.replace("\"version\":2,", "\"version\":3,"))),
            "later.json: this shard has version 3 of the format",
        ),
        (Some(spoilt("result.json", &|_| "{\"schema\": 1}".into())), "result.json: this is not a shard"),
    ] {
        let ran = finish(command("merge").args([&first, &second]).args(last));
        assert!(ran.code == 2 && ran.stdout.is_empty() && ran.stderr.contains(cause), "{cause}: {}", ran.stderr);
    }
}

#[test]
fn a_shard_is_reused_only_for_the_same_work() {
    let stored = "fixtures/release-06e1b8d/shards/values-1.json";
    for (line, cause) in [
        ("'trace(A)/n' --n 2..4 --shard 1/2 --threads 1", None),
        ("'trace(A)/n' --n 2..4 --shard 2/2", Some("it is shard 1/2")),
        ("'trace(A)/n' --n 2..4 --shard 1/3", Some("number of shards")),
        ("'trace(A)/n' --n 2..5 --shard 1/2", Some("its command")),
    ] {
        let ran = verify(&format!("eval {line} --reuse {stored}"));
        assert!(ran.code == 0 && cause.map_or(ran.stderr.is_empty(), |cause| ran.stderr.contains(cause)), "{line}");
        // Only the stored one is from that version.
        assert_eq!(ran.stdout.contains("\"0.1.0\""), cause.is_none(), "{line}");
    }
}

#[cfg(unix)]
#[test]
fn the_job_array_does_a_shard_again_when_its_inputs_have_changed() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let submit_and_merge = |job: &str| {
        for task in ["1", "2"] {
            let mut script = assert_cmd::Command::new("bash");
            script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/search.sbatch")).current_dir(folder.path());
            script.envs([
                ("VERIFY", env!("CARGO_BIN_EXE_verify")),
                ("SLURM_JOB_ID", job),
                ("SLURM_ARRAY_TASK_ID", task),
            ]);
            assert_eq!(finish(script.args(words("2 parts check mine.claims --matrix a.csv --set q=1,2"))).code, 0);
        }
        let merged = finish(command("merge parts/1-of-2.json parts/2-of-2.json").current_dir(folder.path()));
        (merged.code, fs::read_dir(folder.path().join("parts")).unwrap().count())
    };
    write("a.csv", "2,1\n1,2");
    write("mine.claims", "param q = 1; q <= A(1,1)");
    assert_eq!(submit_and_merge("1"), (0, 2));
    assert_eq!(submit_and_merge("2"), (0, 2));
    write("mine.claims", "param q = 1; q < A(1,1)");
    assert_eq!(submit_and_merge("3"), (1, 4));
    write("a.csv", "3,1\n1,3");
    assert_eq!(submit_and_merge("4"), (0, 6));
    write("parts/1-of-2.json", "{");
    assert_eq!(submit_and_merge("5"), (0, 7));
}

#[test]
fn workers_share_the_memory() {
    let line = "expect --n 16 --method subsets --float";
    let (alone, crowded) = (verify(&format!("{line} --workers 1")), verify(&format!("{line} --workers 1000000")));
    assert!(alone.code == 0 && crowded.code == 2 && crowded.stderr.contains("memory"), "{}", crowded.stderr);
    assert_eq!(verify(&format!("{line} --workers 0")).code, 2);
}
