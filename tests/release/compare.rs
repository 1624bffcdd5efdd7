//! Runs a command in the folder of a release, and compares its JSON with what the release printed.

use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::process::Command;

use rpcd_verify::{Rational, parse_number};
use serde_json::Value;

/// Keys whose text is for people. They stay, and their wording may change.
const PROSE: [&str; 13] = [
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
    "formula",
    "latex",
];
/// Proposed by floats, whose last digits depend on the processor. Any other valid one serves.
const PROPOSED: [&str; 7] = ["r", "X", "s", "rho", "rho_bar", "rho_hat", "budget"];
/// The ends of the paths of lists that may gain items.
const GROWING: [&str; 3] = ["/claims", "/files", "/bounds"];

/// The name of a folder of fixtures.
#[derive(Clone, Copy)]
pub struct Release(&'static str);

pub const FIRST: Release = Release("release-0.1.0");
pub const SECOND: Release = Release("release-06e1b8d");

impl Release {
    fn folder(self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(self.0)
    }

    pub fn json(self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.folder().join(format!("{name}.json"))).unwrap()).unwrap()
    }

    /// The rows of a table, without its header.
    pub fn table(self, name: &str) -> Vec<Vec<String>> {
        let text = std::fs::read_to_string(self.folder().join(name)).unwrap();
        text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
    }

    /// The exit code and the JSON. `SCRATCH` in the line stands for an empty folder.
    pub fn run(self, line: &str) -> (i32, Value) {
        let scratch = tempfile::tempdir().unwrap();
        let words = shlex::split(line).unwrap();
        let words = words.iter().map(|word| word.replace("SCRATCH", scratch.path().to_str().unwrap()));
        let mut command = Command::new(env!("CARGO_BIN_EXE_verify"));
        let output = command.args(words).args(["--format", "json"]).current_dir(self.folder()).output().unwrap();
        let printed = serde_json::from_slice(&output.stdout);
        (output.status.code().unwrap(), printed.unwrap_or_else(|_| panic!("{line}: {output:?}")))
    }
}

fn as_interval(value: &Value) -> Option<(Rational, Rational)> {
    let end = |key: &str| parse_number(value.get(key)?.as_str()?).ok();
    end("lower").zip(end("upper"))
}

/// The first thing that `stored` has and `now` lacks. Enclosures need only overlap, and a key in `free` need only
/// keep its type.
pub fn loss(stored: &Value, now: &Value, path: &str, free: &[&str]) -> Option<String> {
    let differs = || Some(format!("{path}: was {stored}, is {now}"));
    match (stored, now) {
        (Value::Object(fields), Value::Object(_)) => {
            let intervals = as_interval(stored).zip(as_interval(now));
            if intervals.as_ref().is_some_and(|(was, is)| was.1 < is.0 || is.1 < was.0) {
                return differs();
            }
            fields.iter().find_map(|(key, was)| {
                let (key, path) = (key.as_str(), format!("{path}/{key}"));
                let Some(is) = now.get(key) else { return Some(format!("{path} is gone")) };
                let is_engine = key == "method" && was.is_string();
                let is_end = intervals.is_some() && (key == "lower" || key == "upper");
                if is_end || (PROSE.contains(&key) && !is_engine) || PROPOSED.contains(&key) || free.contains(&key) {
                    let same_type = was.is_null() || discriminant(was) == discriminant(is);
                    return (!same_type).then(|| format!("{path} has changed its type"));
                }
                loss(was, is, &path, free)
            })
        }
        (Value::Array(was), Value::Array(is)) if GROWING.iter().any(|end| path.ends_with(end)) => {
            let is_kept = |item: &&Value| is.iter().any(|candidate| loss(item, candidate, "", free).is_none());
            was.iter().find(|item| !is_kept(item)).map(|item| format!("{path} has lost {item}"))
        }
        (Value::Array(was), Value::Array(is)) if was.len() == is.len() => {
            was.iter().zip(is).enumerate().find_map(|(k, (was, is))| loss(was, is, &format!("{path}/{k}"), free))
        }
        (Value::Number(was), Value::Number(is)) => {
            let (was, is) = (was.as_f64().unwrap(), is.as_f64().unwrap());
            if (was - is).abs() <= 1e-6 * was.abs() + 1e-14 { None } else { differs() }
        }
        _ if stored == now => None,
        _ => differs(),
    }
}
