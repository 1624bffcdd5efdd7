//! A request as the command line that makes it again.

use itertools::Itertools;

use super::Request;
use super::table::flag;
use super::value::Argument;
use crate::words::literal;

/// A matrix that has no file is written out up to this many entries.
const MOST_ENTRIES: usize = 400;

fn word(argument: &Argument) -> String {
    match argument {
        Argument::Flag => String::new(),
        Argument::Word(word) => word.clone(),
        Argument::Path(path) => path.display().to_string(),
        Argument::Named(name, value) => format!("{name}={}", word(value)),
        Argument::Text(text) if text.path.as_os_str().is_empty() => format!("<{}>", text.name),
        Argument::Text(text) => text.path.display().to_string(),
        Argument::Matrix(input) if input.path.as_os_str().is_empty() => match input.matrix() {
            Ok(matrix) if matrix.numerators().len() <= MOST_ENTRIES => literal(matrix),
            _ => format!("<{}>", input.name),
        },
        Argument::Matrix(input) => input.path.display().to_string(),
    }
}

fn quoted(word: &String) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./,:=".contains(c)) {
        word.clone()
    } else if word.contains('\'') && !word.contains(['"', '$', '`', '\\', '!']) {
        // A transpose is a single quote, so double quotes read better where they are safe.
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

impl Request {
    pub(crate) fn command_line(&self) -> String {
        let mut words = vec!["verify".to_string(), self.command.clone()];
        for (name, group) in &self.shared_part().arguments().iter().chunk_by(|(name, _)| name) {
            let row = Self::rows().iter().find(|row| row.name == name);
            let mut values = group.map(|(_, argument)| word(argument)).collect_vec();
            if row.is_some_and(|row| row.is_list) {
                values = vec![values.join(",")];
            }
            for value in values {
                // On its own, a value with a minus sign would be taken for an option.
                let has_minus = value.starts_with('-');
                match row {
                    Some(row) if row.is_positional => words.push(if has_minus { format!("./{value}") } else { value }),
                    Some(row) if let Some(letter) = row.short => words.extend([format!("-{letter}"), value]),
                    _ if value.is_empty() => words.push(flag(name)),
                    _ if has_minus => words.push(format!("{}={value}", flag(name))),
                    _ => words.extend([flag(name), value]),
                }
            }
        }
        words.iter().map(quoted).join(" ")
    }
}
