//! What was probably meant by a command line that does not parse.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::deliver::Offered;
use crate::error::excerpt;

/// The error with our tip in place of any other.
pub fn with_tip(mut error: clap::Error, args: &[OsString]) -> clap::Error {
    let words: Vec<String> = args.iter().skip(1).map(|word| word.to_string_lossy().into()).collect();
    if let Some(tip) = tip(&error, &words) {
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn tip(error: &clap::Error, words: &[String]) -> Option<String> {
    let offered = words.iter().find_map(|word| Offered::named(word).ok())?;
    let flag = |name: &str| {
        let is_named = |flag: &String| flag.strip_prefix("--") == Some(name);
        offered.options().into_iter().map(|row| row.flag()).find(is_named)
    };
    // As in -n=6 and -n6.
    let with_one_dash = |word: &str| {
        let name = word.strip_prefix('-')?.split('=').next()?;
        flag(name).or_else(|| flag(name.trim_end_matches(|c: char| c.is_ascii_digit())))
    };
    if let Some(flag) = words.iter().find_map(|word| with_one_dash(word)) {
        return Some(format!("that option has two dashes: {flag}"));
    }
    if error.kind() == ErrorKind::MissingRequiredArgument && offered.command.name == "eval" {
        let place = words.iter().position(|word| word == "-e")?;
        let shown =
            words.get(place + 1).filter(|text| !text.contains(['=', '\''])).map_or("M(A)".into(), |text| excerpt(text));
        return Some(format!("the expression comes without -e, which is for definitions: verify eval '{shown}'"));
    }
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(word))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
    else {
        return None;
    };
    let shown = excerpt(word);
    let give = |what: &str, name: &str| flag(name).map(|flag| format!("{what} is given with {flag} {shown}"));
    match word.split_once('=') {
        Some((name, value)) if flag(name).is_some() => Some(format!("write {} {}", flag(name)?, excerpt(value))),
        _ if word == "-e" || word.ends_with(".claims") || word.contains(['<', '>', '=']) => {
            Some("your own claims go to `verify check`: in one file, or each with -e and in quotes".into())
        }
        _ if word.starts_with('-') => None,
        _ if word.parse::<usize>().is_ok() => give("the dimension", "n"),
        _ if Path::new(word).is_file() || word.starts_with('[') || has_ending(word) => give("a matrix", "matrix"),
        _ => give("the folder", "out").or_else(|| give("the id of a claim", "only")),
    }
}

/// As `A.csv` has, and `lemma-3.3` has not.
fn has_ending(word: &str) -> bool {
    word.rsplit_once('.').is_some_and(|(_, ending)| ending.starts_with(char::is_alphabetic))
}
