//! The command line, made from the tables of commands and options.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};
use clap_complete::Shell;

use crate::deliver::{Offered, all_options, commands};
use crate::error::Result;
use crate::request::Request;
use crate::request::table::{OptionRow, kind};
use crate::request::value::{Argument, ValueKind};
use crate::settings::Progress;

/// The one command that only the shell has.
pub const COMPLETIONS: &str = "completions";

const EXAMPLES: &str = "\
Examples:
  verify lemmas --n 6                    prove Lemmas 3.1 to 3.5 of Wright and Lee
  verify theorems                        the whole chain for every n and every epoch
  verify all --n 6                       every claim of the paper, and its errata
  verify rates --matrix A.csv            certified contraction factors for your matrix
  verify rates --omega 3/2 --matrix A    the same for SOR; also --blocks, --kaczmarz, --iteration
  verify check -e 'M(A) <= rho*A'        your own claim, with its least constant
  verify report --out report             a page to send to a co-author

Exit codes: 0 nothing fails or is undecided; 1 a claim fails; 2 bad input;
3 something is undecided, or no claim applies.";

fn is_global(row: &OptionRow) -> bool {
    row.kinds == [kind::ANY]
}

fn argument(row: &OptionRow) -> Arg {
    let mut arg = Arg::new(row.name).help(row.help).required(row.is_required).global(is_global(row));
    if !row.is_positional {
        arg = arg.long(row.name.replace('_', "-")).short(row.short).help_heading(row.heading);
    }
    if row.shape.form == ValueKind::Flag {
        return arg.action(ArgAction::SetTrue);
    }
    let action = if row.shape.is_repeated { ArgAction::Append } else { ArgAction::Set };
    arg = arg.action(action).value_name(row.value_name).value_delimiter(row.is_list.then_some(','));
    if !row.shape.choices.is_empty() {
        let choice = |&(name, help): &(&'static str, &'static str)| {
            PossibleValue::new(name).help(help).alias(name.replace('-', "_"))
        };
        arg.value_parser(PossibleValuesParser::new(row.shape.choices.iter().map(choice)))
    } else if row.shape.form == ValueKind::Word || row.shape.is_named {
        // A number or an expression may start with a minus sign.
        arg.allow_hyphen_values(row.name != "id")
    } else {
        arg.value_parser(value_parser!(PathBuf)).value_hint(ValueHint::AnyPath)
    }
}

pub fn parser() -> clap::Command {
    let subcommand = |offered: Offered| {
        let options = offered.options().into_iter().filter(|row| !is_global(row)).map(argument);
        let command = offered.command;
        clap::Command::new(command.name).about(command.about).after_help(command.examples).args(options)
    };
    let completions = clap::Command::new(COMPLETIONS)
        .about("A completion script for your shell")
        .after_help("Example:\n  verify completions bash > ~/.local/share/bash-completion/completions/verify")
        .arg(Arg::new("shell").required(true).value_parser(value_parser!(Shell)));
    clap::Command::new("verify")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(EXAMPLES)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args(all_options().filter(|row| is_global(row)).map(argument))
        .subcommands(commands().map(subcommand))
        .subcommand(completions)
}

pub fn request(command: &str, matches: &ArgMatches) -> Result<Request> {
    let mut request = Request::new(command);
    for row in Offered::named(command)?.options() {
        let arguments: Vec<Argument> = match matches.try_get_many::<String>(row.name) {
            _ if row.shape.form == ValueKind::Flag => {
                Vec::from_iter(matches.get_flag(row.name).then_some(Argument::Flag))
            }
            Ok(words) => words.into_iter().flatten().cloned().map(Argument::Word).collect(),
            Err(_) => matches.get_many(row.name).into_iter().flatten().cloned().map(Argument::Path).collect(),
        };
        arguments.into_iter().try_for_each(|argument| request.put(row.name, argument))?;
    }
    Ok(request)
}

pub fn completions(matches: &ArgMatches, progress: &dyn Progress) -> String {
    for row in all_options().filter(|row| is_global(row) && matches.contains_id(row.name)) {
        progress.message(&format!("warning: {} has no effect: this command only prints a script", row.flag()));
    }
    let (mut script, shell) = (Vec::new(), matches.get_one::<Shell>("shell").expect("it is required"));
    clap_complete::generate(*shell, &mut parser(), "verify", &mut script);
    String::from_utf8_lossy(&script).into()
}
