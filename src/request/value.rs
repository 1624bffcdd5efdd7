//! How a typed field is filled from what a front end hands over, and how it is given back.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::{Deserialize, Serialize, Serializer};

use super::fault::BadOption;
use super::table::OptionRow;
use super::{MatrixInput, TextInput};
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::error::{Result, excerpt};

/// One value of an option, before it has its type.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Argument {
    Flag,
    Word(String),
    Path(#[serde(serialize_with = "as_text")] PathBuf),
    Matrix(MatrixInput),
    Text(TextInput),
    Named(String, Box<Argument>),
}

/// JSON cannot hold every name that a file may have.
pub fn as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ValueKind {
    Flag,
    #[default]
    Word,
    Path,
    Matrix,
    Text,
}

/// What a front end must know to take an option's values.
#[derive(Default)]
pub struct OptionShape {
    pub form: ValueKind,
    /// Each is NAME=VALUE.
    pub is_named: bool,
    pub is_repeated: bool,
    /// Each with its help, where there are only a few.
    pub choices: Vec<(&'static str, &'static str)>,
}

/// A type that an option's value can have. `flag` names the option in messages.
pub trait OptionValue: Sized {
    fn parse(word: &str, flag: &str) -> Result<Self>;

    fn argument(&self) -> Argument;

    fn shape() -> OptionShape {
        OptionShape::default()
    }

    fn read(argument: Argument, flag: &str) -> Result<Self> {
        Self::parse(&argument.into_word(flag)?, flag)
    }
}

/// A field of a table: a flag, one value at most, or any number of them.
pub trait Field {
    fn shape() -> OptionShape;
    fn receive(&mut self, argument: Argument, row: &OptionRow) -> Result<()>;
    fn arguments(&self) -> Vec<Argument>;
}

impl Argument {
    pub fn into_word(self, flag: &str) -> Result<String, BadOption> {
        if let Self::Word(word) = self { Ok(word) } else { Err(BadOption::NoValue(flag.into())) }
    }
}

impl Field for bool {
    fn shape() -> OptionShape {
        OptionShape { form: ValueKind::Flag, ..OptionShape::default() }
    }

    fn receive(&mut self, argument: Argument, row: &OptionRow) -> Result<()> {
        *self = match argument {
            Argument::Flag => true,
            other => {
                let word = other.into_word(&row.flag())?;
                word.parse().map_err(|_| BadOption::not(&row.flag(), "true or false", &word))?
            }
        };
        Ok(())
    }

    fn arguments(&self) -> Vec<Argument> {
        Vec::from_iter(self.then_some(Argument::Flag))
    }
}

impl<V: OptionValue> Field for Option<V> {
    fn shape() -> OptionShape {
        V::shape()
    }

    fn receive(&mut self, argument: Argument, row: &OptionRow) -> Result<()> {
        *self = Some(V::read(argument, &row.flag())?);
        Ok(())
    }

    fn arguments(&self) -> Vec<Argument> {
        self.iter().map(V::argument).collect()
    }
}

impl<V: OptionValue> Field for Vec<V> {
    fn shape() -> OptionShape {
        OptionShape { is_repeated: true, ..V::shape() }
    }

    fn receive(&mut self, argument: Argument, row: &OptionRow) -> Result<()> {
        match argument {
            Argument::Word(list) if row.is_list => {
                for word in list.split(',') {
                    self.push(V::parse(word, &row.flag())?);
                }
            }
            one => self.push(V::read(one, &row.flag())?),
        }
        Ok(())
    }

    fn arguments(&self) -> Vec<Argument> {
        self.iter().map(V::argument).collect()
    }
}

macro_rules! read_from_text {
    ($($type:ty: $expected:literal),*) => {$(
        impl OptionValue for $type {
            fn parse(word: &str, flag: &str) -> Result<Self> {
                Ok(word.parse().map_err(|_| BadOption::not(flag, $expected, word))?)
            }

            fn argument(&self) -> Argument {
                Argument::Word(self.to_string())
            }
        }
    )*};
}

read_from_text!(String: "text", f64: "a number", u32: "a whole number", u64: "a whole number", usize: "a whole number");

impl OptionValue for Rational {
    fn parse(word: &str, flag: &str) -> Result<Self> {
        parse_number(word).map_err(|error| error.at(flag))
    }

    fn argument(&self) -> Argument {
        Argument::Word(self.to_string())
    }
}

/// A vector, with or without brackets, and with commas or blanks between its entries.
impl OptionValue for Vec<Rational> {
    fn parse(word: &str, flag: &str) -> Result<Self> {
        let inner = word.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')', ',']);
        let entries =
            if inner.contains(',') { inner.split(',').collect_vec() } else { inner.split_whitespace().collect() };
        entries.into_iter().zip(1..).map(|(entry, k)| Rational::parse(entry, &format!("{flag}, entry {k}"))).collect()
    }

    fn argument(&self) -> Argument {
        Argument::Word(self.iter().join(","))
    }
}

impl OptionValue for PathBuf {
    fn parse(word: &str, _: &str) -> Result<Self> {
        Ok(word.into())
    }

    fn argument(&self) -> Argument {
        Argument::Path(self.clone())
    }

    fn shape() -> OptionShape {
        OptionShape { form: ValueKind::Path, ..OptionShape::default() }
    }

    fn read(argument: Argument, flag: &str) -> Result<Self> {
        if let Argument::Path(path) = argument { Ok(path) } else { Ok(argument.into_word(flag)?.into()) }
    }
}

impl<V: OptionValue> OptionValue for (String, V) {
    fn parse(word: &str, flag: &str) -> Result<Self> {
        match word.split_once('=') {
            Some((name, value)) if !name.trim().is_empty() && !value.is_empty() => {
                Ok((name.trim().into(), V::parse(value, flag)?))
            }
            _ => Err(BadOption::NotAssignment(flag.into(), excerpt(word)).into()),
        }
    }

    fn argument(&self) -> Argument {
        Argument::Named(self.0.clone(), Box::new(self.1.argument()))
    }

    fn shape() -> OptionShape {
        OptionShape { is_named: true, ..V::shape() }
    }

    fn read(argument: Argument, flag: &str) -> Result<Self> {
        match argument {
            Argument::Named(name, value) => Ok((name, V::read(*value, flag)?)),
            other => Self::parse(&other.into_word(flag)?, flag),
        }
    }
}
