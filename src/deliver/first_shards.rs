//! Shards of version 1 hold a command line and its files. This makes a request of them.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Offered;
use super::shard::ShardedRun;
use crate::read::{Source, Wanted};
use crate::request::value::{Argument, ValueKind};
use crate::request::{MatrixInput, Request, TextInput};

#[derive(Deserialize)]
pub struct FirstRun {
    version: String,
    command: Vec<String>,
    /// By the words that name them on the command line.
    inputs: BTreeMap<String, StoredFile>,
}

#[derive(Deserialize)]
enum StoredFile {
    Text { name: String, content: String },
    Matrix { name: String, entries: String },
}

impl FirstRun {
    /// `None` where it is damaged.
    pub fn migrated(&self) -> Option<ShardedRun> {
        let mut words = self.command.iter().map(String::as_str);
        let mut request = Request::new(words.next()?);
        let rows = Offered::named(&request.command).ok()?.options();
        let (mut positional, mut has_options) = (rows.iter().filter(|row| row.is_positional), true);
        while let Some(word) = words.next() {
            if word == "--" && has_options {
                has_options = false;
                continue;
            }
            let (flag, attached) = word.split_once('=').map_or((word, None), |(flag, value)| (flag, Some(value)));
            let long = rows.iter().find(|row| has_options && row.flag() == flag);
            // An expression such as -eps is no -e.
            let short = word.strip_prefix("-e").filter(|rest| {
                has_options && (request.command == "check" || request.wanted.is_some() || rest.is_empty())
            });
            let (name, argument) = match (long, short) {
                (Some(row), _) if row.shape.form == ValueKind::Flag => (row.name, Argument::Flag),
                (Some(row), _) => {
                    (row.name, self.argument(attached.or_else(|| words.next())?, row.shape.form, row.shape.is_named)?)
                }
                (None, Some("")) => ("expression", Argument::Word(words.next()?.into())),
                (None, Some(rest)) => ("expression", Argument::Word(rest.strip_prefix('=').unwrap_or(rest).into())),
                (None, None) => {
                    let row = positional.next()?;
                    (row.name, self.argument(word, row.shape.form, false)?)
                }
            };
            request.put(name, argument).ok()?;
        }
        Some(ShardedRun { version: self.version.clone(), request })
    }

    fn argument(&self, word: &str, form: ValueKind, is_named: bool) -> Option<Argument> {
        if let Some((name, value)) = word.split_once('=').filter(|_| is_named) {
            return Some(Argument::Named(name.trim().into(), self.argument(value, form, false)?.into()));
        }
        Some(match (form, self.inputs.get(word)) {
            (ValueKind::Text, Some(StoredFile::Text { name, content })) => {
                Argument::Text(TextInput { path: word.into(), name: name.clone(), content: Some(content.clone()) })
            }
            (ValueKind::Matrix, Some(StoredFile::Matrix { name, entries })) => {
                let numbers = Source::Inline(entries.clone()).load(Wanted::AnyShape, &mut None).ok()?.matrix;
                Argument::Matrix(MatrixInput::from(numbers).named(name, word))
            }
            _ => Argument::Word(word.into()),
        })
    }
}
