//! The values that an option stands for: a number, a list, a range, or an expression in n.

use num_traits::{Signed, ToPrimitive, Zero};

use super::BadRequest;
use crate::arith::number::{looks_like_number, parse_number};
use crate::arith::{Rational, integer};
use crate::error::{Result, excerpt};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Script, Text};
use crate::limits;
use crate::model::{Instance, Problem};

/// One size, with one value for each parameter that the caller gave.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub n: usize,
    /// δ, ε and the `param`s, by name.
    pub set: Vec<(String, Rational)>,
    /// The relaxation of the run's own steps.
    pub omega: Option<Rational>,
}

impl Point {
    pub fn value_of(&self, name: &str) -> Option<&Rational> {
        self.set.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// All values, by the names that results give them.
    pub fn parameters(&self) -> Vec<(&str, &Rational)> {
        let omega = if self.value_of("omega").is_some() { "--omega" } else { "omega" };
        self.set
            .iter()
            .map(|(name, value)| (name.as_str(), value))
            .chain(self.omega.iter().map(|value| (omega, value)))
            .collect()
    }
}

pub fn values(text: &str, n: usize) -> Result<Vec<Rational>> {
    let mut values = Vec::new();
    for item in split_outside_brackets(text, ',') {
        let parts: Vec<Rational> =
            split_outside_brackets(item, ':').into_iter().map(|part| number(part, n)).collect::<Result<_>>()?;
        let (first, step, last) = match parts.as_slice() {
            [only] => (only, integer(1), only),
            [first, last] => (first, integer(1), last),
            [first, step, last] if !step.is_zero() => (first, step.clone(), last),
            [_, _, _] => return Err(BadRequest::ZeroStep(excerpt(item)).into()),
            _ => return Err(BadRequest::NotValues(excerpt(item)).into()),
        };
        let steps = ((last - first) / &step).floor();
        if steps.is_negative() {
            return Err(BadRequest::EmptySweep(excerpt(item)).into());
        }
        let steps =
            steps.to_usize().filter(|&steps| steps < limits::POINTS - values.len()).ok_or(BadRequest::TooManyPoints)?;
        values.extend((0..=steps).map(|k| first + &step * integer(k)));
    }
    Ok(values)
}

/// Whether the values may be others at another n.
pub fn follows_n(text: &str) -> bool {
    !text.split([',', ':']).all(looks_like_number)
}

fn split_outside_brackets(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == separator && depth == 0
    };
    text.split(is_separator).collect()
}

fn number(text: &str, n: usize) -> Result<Rational> {
    if looks_like_number(text) {
        return parse_number(text);
    }
    let in_n = || {
        let script =
            Script::default().with_expressions(&Text { name: String::new(), content: text.trim().into() }).ok()?;
        let ([wanted], 1) = (script.wanted.as_slice(), script.statements.len()) else { return None };
        let instance = Instance::of(&Problem::size_only(n));
        Resolver::new(&script, &instance, &Overrides::default()).constant(wanted).ok()
    };
    Ok(in_n().ok_or_else(|| BadRequest::NotValues(excerpt(text)))?)
}
