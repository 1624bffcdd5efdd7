//! Warnings of options that have no effect. Each option sets something, and the work either reads that or does not.

use super::args::{Cli, Command};
use crate::api::reads::{Read, Reads};
use crate::api::{self, Request};
use crate::error::excerpt;
use crate::output::Format;
use crate::settings::Settings;

/// When an option has an effect.
enum Effect {
    Always,
    /// Where the work reads this.
    Sets(Read),
    /// The same, and it may also give n.
    SetsWithSize(Read),
    /// The same for either of two things.
    SetsEither([Read; 2]),
    /// Its values are NAME=…, and each sets what that name stands for.
    SetsByName(Vec<String>, fn(String) -> Read),
    /// Never with this command line, and why.
    Never(&'static str),
}

/// By the name of the option's field. A test sees to it that every option of every command is here.
fn effect(field: &str, Cli { command, format, .. }: &Cli) -> Option<Effect> {
    let common = command.common();
    let is_shard = common.is_some_and(|common| common.shard.is_some());
    let is_exact = command.claims().is_some() || matches!(command, Command::Eval(_));
    Some(match field {
        "delta" | "eps" => Effect::Sets(Read::Parameter(field.into())),
        "d" => Effect::SetsWithSize(Read::Parameter(field.into())),
        // Kaczmarz's rows make the steps, and make A the identity.
        "matrix" | "kaczmarz" if common?.steps.kaczmarz => Effect::SetsEither([Read::Problem, Read::StepCount]),
        "u" => Effect::SetsEither([Read::Problem, Read::Parameter("delta".into())]),
        "matrix" | "problem" | "kaczmarz" => Effect::SetsWithSize(Read::Problem),
        "set" => Effect::SetsByName(common?.problem.set.clone(), Read::Parameter),
        "load" => Effect::SetsByName(common?.problem.load.clone(), Read::Loaded),
        "family" => Effect::Sets(Read::DrawnProblems),
        "omega" => Effect::Sets(Read::Steps),
        "blocks" => Effect::SetsWithSize(Read::StepCount),
        "iteration" => Effect::SetsEither([Read::StepText, Read::StepCount]),
        "sequence" => Effect::Sets(Read::Sequence),
        "method" => Effect::Sets(Read::Engine),
        "rho" => Effect::Sets(Read::Budget),
        "rho_bar" => Effect::Sets(Read::RhoBar),
        "digits" => Effect::Sets(Read::Digits),
        "seed" => Effect::Sets(Read::Chance),
        "epochs" if is_exact => Effect::Sets(Read::Epochs),

        "float" if is_exact && *format != Format::Json && !is_shard => {
            Effect::Never("results here are exact all the same, and it only writes the rationals of JSON as numbers")
        }
        "x0" if matches!(command, Command::Expect(_)) && *format == Format::Csv => {
            Effect::Never("CSV holds the matrix alone; text and JSON give the value at that start")
        }
        "plot" if is_shard => Effect::Never("a shard draws nothing; give it to `verify merge`"),
        "format" if is_shard && *format != Format::Json => Effect::Never("a shard is JSON; give it to `verify merge`"),
        "format" if matches!(command, Command::Completions { .. }) => Effect::Never("a script has one format"),
        "threads" if common.is_none() && !matches!(command, Command::Merge { .. } | Command::Theorems(_)) => {
            Effect::Never("this command computes nothing")
        }

        // What is asked for.
        "id" | "shell" | "files" | "file" | "expression" | "wanted" | "only" | "n" | "region" | "order" | "epochs"
        | "of" | "x0" | "quadruplets" | "factors_only" | "trials" | "climb" | "samples" | "runs" => Effect::Always,
        // How it is done, and where it goes.
        "float" | "certify" | "time_limit" | "threads" | "workers" | "shard" | "reuse" | "format" | "plot"
        | "certificate" | "out" => Effect::Always,
        _ => return None,
    })
}

fn why_unread(read: &Read) -> String {
    match read {
        Read::Parameter(name) | Read::Loaded(name) => return format!("nothing here depends on `{}`", excerpt(name)),
        Read::Problem => "nothing here depends on the matrix A",
        Read::DrawnProblems => "the problem is given, so the search draws none",
        Read::Steps => "nothing here takes the run's own steps; a `param` is set with --set",
        Read::StepCount | Read::StepText => "nothing here takes those steps",
        Read::Sequence => {
            "only ccd and symmetric follow it, and nothing here takes the run's own steps in those orders"
        }
        Read::Engine => "nothing here is a mean over all permutations",
        Read::Budget => "nothing here holds a `rho` to that budget",
        Read::RhoBar => "no claim here rests on ρ̄",
        Read::Epochs => "nothing here depends on `epochs`",
        Read::Digits => "no factor is enclosed here",
        Read::Chance => "nothing here is random",
    }
    .into()
}

/// `reads` is `None` where it is not known what the work reads.
pub fn warnings(cli: &Cli, reads: Option<&Reads>) -> Vec<String> {
    let unread = |read: Read| reads.is_some_and(|reads| !reads.contains(&read)).then(|| why_unread(&read));
    let mut warnings = Vec::new();
    for field in &cli.given {
        let (apart_from, causes) = match effect(field, cli) {
            Some(Effect::Sets(read)) => ("", Vec::from_iter(unread(read))),
            Some(Effect::SetsWithSize(read)) => (", unless it gives n", Vec::from_iter(unread(read))),
            Some(Effect::SetsEither([one, other])) => {
                (", unless it gives n", Vec::from_iter(unread(one).and(unread(other))))
            }
            Some(Effect::SetsByName(values, read)) => {
                let names = values.iter().filter_map(|value| Some(value.split_once('=')?.0.trim().to_string()));
                ("", names.map(read).filter_map(unread).collect())
            }
            Some(Effect::Never(cause)) => ("", vec![cause.into()]),
            // The parser also lists groups of options.
            Some(Effect::Always) | None => continue,
        };
        let option = field.replace('_', "-");
        warnings.extend(causes.iter().map(|cause| format!("warning: --{option} has no effect{apart_from}: {cause}")));
    }
    warnings
}

/// All that can be said of a request before its work begins. If it is wrong, the work says so.
pub fn review(cli: &Cli, request: &Request, settings: &Settings) -> Vec<String> {
    let Ok(review) = api::review::review(request, settings) else { return Vec::new() };
    review.notices.iter().map(ToString::to_string).chain(warnings(cli, review.reads.as_ref())).collect()
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use super::*;

    #[test]
    fn every_option_of_every_command_has_a_known_effect() {
        let (parser, cli) = (Cli::command(), Cli::parse_from(["verify", "rates"]));
        for option in parser.get_subcommands().chain([&parser]).flat_map(clap::Command::get_arguments) {
            assert!(effect(option.get_id().as_str(), &cli).is_some(), "say when {} has an effect", option.get_id());
        }
    }
}
