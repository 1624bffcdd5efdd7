//! Each command of fixtures/release-0.1.0 against the JSON that the release printed for it.

use std::path::{Path, PathBuf};
use std::process::Command;

use rpcd_verify::{Rational, parse_number};
use serde_json::Value;

/// Keys whose text is for people. They stay, and their wording may change.
const PROSE: [&str; 11] = [
    "reason",
    "title",
    "erratum_note",
    "findings",
    "description",
    "version",
    "statement",
    "definitions",
    "method",
    "tables",
    "name",
];
/// Proposed by floats, whose last digits depend on the processor. Any other valid one serves.
const PROPOSED: [&str; 7] = ["r", "X", "s", "rho", "rho_bar", "rho_hat", "budget"];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/release-0.1.0")
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn as_interval(value: &Value) -> Option<(Rational, Rational)> {
    let end = |key: &str| parse_number(value.get(key)?.as_str()?).ok();
    end("lower").zip(end("upper"))
}

/// The first thing that `stored` has and `now` lacks. Enclosures need only overlap.
fn loss(stored: &Value, now: &Value, path: &str) -> Option<String> {
    let differs = || Some(format!("{path}: was {stored}, is {now}"));
    match (stored, now) {
        (Value::Object(fields), Value::Object(_)) => {
            let intervals = as_interval(stored).zip(as_interval(now));
            if intervals.as_ref().is_some_and(|(was, is)| was.1 < is.0 || is.1 < was.0) {
                return differs();
            }
            fields.iter().find_map(|(key, was)| {
                let path = format!("{path}/{key}");
                let Some(is) = now.get(key) else { return Some(format!("{path} is gone")) };
                let is_engine = key == "method" && was.is_string();
                let is_end = intervals.is_some() && (key == "lower" || key == "upper");
                if is_end || (PROSE.contains(&key.as_str()) && !is_engine) || PROPOSED.contains(&key.as_str()) {
                    let same_type = was.is_null() || std::mem::discriminant(was) == std::mem::discriminant(is);
                    return (!same_type).then(|| format!("{path} has changed its type"));
                }
                loss(was, is, &path)
            })
        }
        // A list of claims or files may grow.
        (Value::Array(was), Value::Array(is)) if ["/claims", "/files"].contains(&path) => {
            let is_kept = |item: &&Value| is.iter().any(|candidate| loss(item, candidate, "").is_none());
            was.iter().find(|item| !is_kept(item)).map(|item| format!("{path} has lost {item}"))
        }
        (Value::Array(was), Value::Array(is)) if was.len() == is.len() => {
            was.iter().zip(is).enumerate().find_map(|(k, (was, is))| loss(was, is, &format!("{path}/{k}")))
        }
        (Value::Number(was), Value::Number(is)) => {
            let (was, is) = (was.as_f64().unwrap(), is.as_f64().unwrap());
            if (was - is).abs() <= 1e-6 * was.abs() + 1e-14 { None } else { differs() }
        }
        _ if stored == now => None,
        _ => differs(),
    }
}

fn run(line: &str, scratch: &Path) -> (i32, Value) {
    let words = shlex::split(line).unwrap();
    let words = words.iter().map(|word| word.replace("SCRATCH", scratch.to_str().unwrap()));
    let mut command = Command::new(env!("CARGO_BIN_EXE_verify"));
    let output = command.args(words).args(["--format", "json"]).current_dir(folder()).output().unwrap();
    let printed = serde_json::from_slice(&output.stdout);
    (output.status.code().unwrap(), printed.unwrap_or_else(|_| panic!("{line}: {output:?}")))
}

#[test]
fn later_output_only_adds_to_the_stored_json() {
    let scratch = tempfile::tempdir().unwrap();
    let table = std::fs::read_to_string(folder().join("commands.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() >= 20);
    for row in rows {
        let [name, code, line] = row[..] else { panic!("{row:?}") };
        let (found_code, now) = run(line, scratch.path());
        assert_eq!(found_code.to_string(), code, "{line}");
        assert_eq!(loss(&read_json(&folder().join(format!("{name}.json"))), &now, ""), None, "{line}");
    }
}

#[test]
fn the_comparison_notices_a_loss() {
    let stored = read_json(&folder().join("lemmas.json"));
    let changed = |pointer: &str, value: Value| {
        let mut now = stored.clone();
        *now.pointer_mut(pointer).unwrap() = value;
        loss(&stored, &now, "")
    };
    assert!(changed("/results/0/verdict", "fails".into()).is_some());
    assert!(changed("/results/0/title", Value::Null).is_some());
    assert!(changed("/results/3/constant", serde_json::json!({"lower": "99", "upper": "100"})).is_some());
    assert!(changed("/summary", serde_json::json!({})).is_some());
    assert!(changed("/results/0/title", "other words".into()).is_none());
}

#[test]
fn a_stored_result_of_expect_is_still_a_matrix_file() {
    let stored = read_json(&folder().join("expect.json"));
    let (code, now) = run("expect --matrix expect.json --epochs 0", Path::new(""));
    assert_eq!((code, &now["matrix"]), (0, &stored["matrix"]));
}
