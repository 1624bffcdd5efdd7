//! Commands that do a run again.

use std::path::Path;

use itertools::Itertools;

use super::args::{Check, Report};
use super::options::Common;
use crate::api::Point;
use crate::language::syntax::{Script, Text};
use crate::model::parameter::evenly_spaced;
use crate::model::{Instance, Origin};
use crate::papers::wright_lee::InThePaper;
use crate::search::TrialPlace;
use crate::settings::Method;
use crate::words::literal;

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

    fn flag(&mut self, name: &str, is_set: bool) {
        self.0.extend(is_set.then(|| name.into()));
    }

    fn list(&mut self, name: &str, items: &[impl std::fmt::Display]) {
        self.option(name, (!items.is_empty()).then(|| items.iter().join(",")));
    }

    /// The options that can change a result, apart from the problem's numbers and the values of parameters.
    fn computation(&mut self, common: &Common) {
        self.option("--problem", common.problem.problem.as_ref());
        common.problem.load.iter().for_each(|load| self.option("--load", Some(load)));
        self.list("--blocks", &common.steps.blocks);
        self.flag("--kaczmarz", common.steps.kaczmarz);
        self.option("--iteration", common.steps.iteration.as_ref().map(|path| path.display()));
        self.list("--sequence", &common.steps.sequence);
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
pub fn check(args: &Check, claims: &Text, id: &str, place: &TrialPlace, point: &Point) -> String {
    let script = Script::default().with_claims(claims).unwrap_or_default();
    let (problem, given) = (&place.instance.problem, &args.claims.common.problem);
    let mut line = CommandLine(vec!["verify".into(), "check".into()]);
    match args.file.as_deref().filter(|&path| path != Path::new("-")) {
        Some(path) if path.to_string_lossy().starts_with('-') => line.0.push(format!("./{}", path.display())),
        Some(path) => line.0.push(path.display().to_string()),
        None => script.statements.iter().for_each(|&statement| line.option("-e", Some(script.text(statement)))),
    }
    line.option("--only", (script.claims.len() > 1 || !args.claims.only.is_empty()).then_some(id));
    line.option("--n", (given.matrix.is_none() && !matches!(problem.origin, Origin::Drawn)).then(|| problem.n()));
    line.option("--delta", problem.delta());
    if let Some(parameters) = problem.parameters() {
        line.option("--eps", Some(&parameters.eps));
        line.option(
            "--d",
            Some(if parameters.d == evenly_spaced(problem.n()) {
                "linspace".into()
            } else {
                parameters.d.iter().join(",")
            }),
        );
    }
    line.option("--u", given.u.as_ref());
    let drawn = matches!(problem.origin, Origin::Drawn).then(|| literal(problem.hessian.matrix()));
    line.option("--matrix", drawn.or_else(|| Some(given.matrix.as_ref()?.display().to_string())));
    let own = point.set.iter().filter(|(name, _)| script.defines(name) || problem.family().is_none());
    own.chain(&place.params).for_each(|(name, value)| line.option("--set", Some(format!("{name}={value}"))));
    line.option("--omega", point.omega.as_ref());
    line.option("--epochs", args.claims.epochs.and_then(super::args::Epochs::count));
    line.computation(&args.claims.common);
    line.text()
}

/// The folder is left as `DIR`, so that a report does not depend on where it is written.
pub fn report(args: &Report, Instance { problem, .. }: &Instance) -> String {
    let mut line = CommandLine(["verify", "report", "--out", "DIR"].map(String::from).into());
    let given = &args.common.problem;
    line.option("--matrix", given.matrix.as_ref().map(|path| path.display()));
    line.option("--n", given.matrix.is_none().then(|| problem.n()));
    line.option("--delta", problem.delta());
    line.option("--eps", problem.parameters().map(|parameters| parameters.eps));
    line.option("--d", given.d.as_ref());
    line.option("--u", given.u.as_ref());
    let own = given
        .set
        .iter()
        .filter(|set| problem.family().is_none() || !(set.starts_with("delta=") || set.starts_with("eps=")));
    own.for_each(|set| line.option("--set", Some(set)));
    line.option("--omega", args.common.steps.omega.as_ref());
    line.list("--order", &args.order);
    line.option("--seed", Some(args.seed));
    line.computation(&args.common);
    line.flag("--certify", args.certify);
    line.flag("--float", args.common.float);
    line.text()
}
