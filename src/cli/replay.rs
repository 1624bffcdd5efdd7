//! Commands that do a run again.

use std::path::Path;

use itertools::Itertools;

use super::args::{Check, Common, Report};
use crate::language::syntax::Script;
use crate::model::{Problem, linspace};
use crate::settings::Method;

struct CommandLine(Vec<String>);

impl CommandLine {
    fn option(&mut self, name: &str, value: Option<impl ToString>) {
        match value.map(|value| value.to_string()) {
            // On its own, it would be taken for an option.
            Some(value) if value.starts_with('-') && name.starts_with("--") => self.0.push(format!("{name}={value}")),
            Some(value) => self.0.extend([name.into(), value]),
            None => {}
        }
    }

    /// The options that can change a result, apart from the problem.
    fn computation(&mut self, common: &Common) {
        self.option("--method", Some(common.method).filter(|&method| method != Method::Auto));
        self.option("--rho", common.rho.as_ref());
        self.option("--digits", common.digits);
        self.option("--time-limit", common.time_limit);
    }

    fn text(&self) -> String {
        let is_plain =
            |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./,:=".contains(c));
        let quoted = |word: &String| match word {
            _ if is_plain(word) => word.clone(),
            // A transpose is a single quote, so double quotes read better where they are safe.
            _ if word.contains('\'') && !word.contains(['"', '$', '`', '\\', '!']) => format!("\"{word}\""),
            _ => format!("'{}'", word.replace('\'', r"'\''")),
        };
        self.0.iter().map(quoted).join(" ")
    }
}

/// Checks one claim at the problem that a search found.
pub fn check(args: &Check, script: &Script, id: &str, problem: &Problem) -> String {
    let mut line = CommandLine(vec!["verify".into(), "check".into()]);
    match args.file.as_deref().filter(|&path| path != Path::new("-")) {
        Some(path) if path.to_string_lossy().starts_with('-') => line.0.push(format!("./{}", path.display())),
        Some(path) => line.0.push(path.display().to_string()),
        None => script.statements.iter().for_each(|&statement| line.option("-e", Some(script.text(statement)))),
    }
    line.option("--only", (script.claims.len() > 1 || !args.claims.only.is_empty()).then_some(id));
    if let Some(parameters) = problem.parameters() {
        line.option("--n", Some(problem.n()));
        line.option("--delta", Some(&parameters.delta));
        line.option("--eps", Some(&parameters.eps));
        line.option(
            "--d",
            Some(if parameters.d == linspace(problem.n()) { "linspace".into() } else { parameters.d.iter().join(",") }),
        );
    } else {
        line.option(
            "--matrix",
            Some(format!("[{}]", problem.matrix().row_iter().map(|row| row.iter().join(",")).join(";"))),
        );
    }
    line.option("--epochs", args.claims.epochs);
    line.computation(&args.claims.common);
    line.text()
}

/// The folder is left as `DIR`, so that a report does not depend on where it is written.
pub fn report(args: &Report, problem: &Problem) -> String {
    let mut line = CommandLine(["verify", "report", "--out", "DIR"].map(String::from).into());
    let given = &args.common.problem;
    line.option("--matrix", given.matrix.as_ref().map(|path| path.display()));
    line.option("--n", given.matrix.is_none().then(|| problem.n()));
    line.option("--delta", problem.delta());
    line.option("--eps", problem.parameters().map(|parameters| &parameters.eps));
    line.option("--d", given.d.as_ref());
    line.option("--u", given.u.as_ref());
    line.option("--seed", Some(args.seed));
    line.computation(&args.common);
    line.0.extend(
        [(args.certify, "--certify"), (args.common.float, "--float")]
            .into_iter()
            .filter(|(is_set, _)| *is_set)
            .map(|(_, flag)| flag.into()),
    );
    line.text()
}
