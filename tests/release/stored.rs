//! Each command of a release against the JSON that the release printed for it.

use serde_json::{Value, json};

use crate::compare::{FIRST, Release, SECOND, loss};

fn assert_nothing_is_lost(release: Release, count: usize) {
    let rows = release.table("commands.tsv");
    assert_eq!(rows.len(), count);
    let mut losses = Vec::new();
    for row in rows {
        let [name, code, line, rest @ ..] = &row[..] else { panic!("{row:?}") };
        let free: Vec<&str> = rest.iter().flat_map(|keys| keys.split_whitespace()).collect();
        let (found_code, now) = release.run(line);
        assert_eq!(&found_code.to_string(), code, "{line}");
        losses.extend(loss(&release.json(name), &now, "", &free).map(|loss| format!("{line}: {loss}")));
    }
    assert!(losses.is_empty(), "{}", losses.join("\n"));
}

#[test]
fn later_output_only_adds_to_the_json_of_the_first_release() {
    assert_nothing_is_lost(FIRST, 24);
}

#[test]
fn later_output_only_adds_to_the_json_of_the_second_release() {
    assert_nothing_is_lost(SECOND, 45);
}

#[test]
fn the_comparison_notices_a_loss() {
    let changed = |name: &str, pointer: &str, value: Value| {
        let stored = FIRST.json(name);
        let mut now = stored.clone();
        *now.pointer_mut(pointer).unwrap() = value;
        loss(&stored, &now, "", &[])
    };
    assert!(changed("lemmas", "/results/0/verdict", "fails".into()).is_some());
    assert!(changed("lemmas", "/results/0/title", Value::Null).is_some());
    assert!(changed("lemmas", "/results/3/constant", json!({"lower": "99", "upper": "100"})).is_some());
    assert!(changed("lemmas", "/summary", json!({})).is_some());
    assert!(changed("lemmas", "/results/0/title", "other words".into()).is_none());
    assert!(changed("rates", "/rates/0/bounds", json!([])).is_some());
}

#[test]
fn a_stored_result_of_expect_is_still_a_matrix_file() {
    for (release, name) in [(FIRST, "expect"), (SECOND, "expect-omega")] {
        let (code, now) = release.run(&format!("expect --matrix {name}.json --epochs 0"));
        assert_eq!((code, &now["matrix"]), (0, &release.json(name)["matrix"]));
    }
}

/// A closed form may be written in other ways, so it is pinned by what it means.
#[test]
fn stored_and_new_closed_forms_are_equal() {
    let stored = SECOND.json("eval-every-n");
    for row in stored["values"].as_array().unwrap() {
        let (expression, was) = (row["expression"].as_str().unwrap(), row["formula"].as_str().unwrap());
        let (_, now) = SECOND.run(&format!("eval \"{expression}\" --n all"));
        let (code, _) = SECOND.run(&format!("check -e \"{was} == {}\" --n 5", now["formula"].as_str().unwrap()));
        assert_eq!(code, 0, "{expression}");
    }
}

#[test]
fn stored_shards_merge_into_what_they_did() {
    let rows = SECOND.table("shards/commands.tsv");
    assert_eq!(rows.len(), 4);
    for row in rows {
        let [name, code, line] = &row[..] else { panic!("{row:?}") };
        let stored = SECOND.json(&format!("shards/{name}"));
        for line in [&format!("merge shards/{name}-2.json shards/{name}-1.json"), line] {
            let (found_code, now) = SECOND.run(line);
            // A fresh search decides the ties that the stored one could not, and finds their margin to be 0.
            let free: &[&str] =
                if line.starts_with("merge") { &[] } else { &["decided", "undecided", "tightest", "tightest_margin"] };
            assert_eq!((&found_code.to_string(), loss(&stored, &now, "", free)), (code, None), "{line}");
        }
    }
}
