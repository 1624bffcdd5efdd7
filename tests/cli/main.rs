//! The command, run as users run it.

mod bad_input;
mod claims;
mod covers;
mod docs;
mod enclosures;
mod epochs;
mod expect;
mod faults;
mod formats;
mod iterations;
mod matrices;
mod orders;
mod plots;
mod rates;
mod report;
mod sampled;
mod search;
mod sites;
mod spectra;
mod sweeps;
mod terminal;
mod theorems;
mod ties;
mod warnings;

use serde_json::Value;

struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

/// Splits a command line at blanks outside quotes.
fn words(line: &str) -> Vec<String> {
    shlex::split(line).unwrap()
}

fn command(line: &str) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_verify"));
    command.args(words(line)).current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

fn finish(command: &mut assert_cmd::Command) -> Ran {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!stderr.contains("panicked"), "{stderr}");
    Ran { code: output.status.code().unwrap(), stdout, stderr }
}

fn verify(line: &str) -> Ran {
    finish(&mut command(line))
}

/// The JSON of a command that must end with this code.
#[track_caller]
fn json(line: &str, code: i32) -> Value {
    let ran = verify(&format!("{line} --format json"));
    assert_eq!(ran.code, code, "{line}\n{}{}", ran.stderr, &ran.stdout[..ran.stdout.floor_char_boundary(3000)]);
    serde_json::from_str(&ran.stdout).unwrap()
}

/// The verdicts on some claims, in one line.
#[track_caller]
fn verdicts(claims: &[&str], options: &str) -> String {
    let ran =
        finish(command(&format!("check {options} --format json")).args(claims.iter().flat_map(|claim| ["-e", claim])));
    let run: Value = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    items(&run["results"]).iter().map(|result| result["verdict"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
fn result<'a>(run: &'a Value, id: &str) -> &'a Value {
    items(&run["results"]).iter().find(|result| result["id"] == id).unwrap_or_else(|| panic!("no {id}"))
}

fn exact(value: &Value) -> rpcd_verify::Rational {
    value.as_str().unwrap().parse().unwrap()
}

/// Whether the interval from `lower` to `upper` meets the value to the digits it is written with.
fn meets(interval: &Value, decimal: &str) -> bool {
    let number = |text: &str| rpcd_verify::parse_number(text).unwrap();
    let half_unit = number(&format!("5e-{}", decimal.split_once('.').map_or(12, |(_, places)| places.len()) + 1));
    exact(&interval["lower"]) <= number(decimal) + &half_unit
        && number(decimal) - half_unit <= exact(&interval["upper"])
}

fn width(interval: &Value) -> f64 {
    num_traits::ToPrimitive::to_f64(&(exact(&interval["upper"]) - exact(&interval["lower"]))).unwrap()
}
