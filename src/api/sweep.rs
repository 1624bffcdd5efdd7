//! The values that an option stands for: a number, a list, a range, or an expression in n.

use num_traits::{Signed, ToPrimitive, Zero};

use super::BadRequest;
use crate::arith::decimal::power_of_ten;
use crate::arith::number::{looks_like_number, parse_number};
use crate::arith::{Rational, integer};
use crate::error::{Result, excerpt};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Script, Text};
use crate::limits;
use crate::model::parameter::Formula;
use crate::model::{Instance, Problem};

/// One size, with one value for each parameter that the caller gave.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepPoint {
    pub n: usize,
    /// The family's numbers and the `param`s, by name.
    pub set: Vec<(String, Rational)>,
    /// The relaxation of the run's own steps.
    pub omega: Option<Rational>,
}

impl SweepPoint {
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

/// A warning for each range of a list that stops at its start, at all these sizes, though it seems meant to go on.
pub fn lone_points(name: &str, text: &str, sizes: &[usize]) -> Vec<String> {
    let warning = |range: &str| {
        let is_lone = |&n: &usize| values(range, n).is_ok_and(|values| values.len() == 1);
        let meant = probably_meant(range, *sizes.last()?).filter(|_| sizes.iter().all(is_lone))?;
        let [name, range, meant] = [name, range, &meant].map(excerpt);
        Some(format!(
            "{name}: the range `{range}` has only one point, since a range is start:step:stop and the step is 1 unless it is given; did you mean `{meant}`?"
        ))
    };
    split_outside_brackets(text, ',').into_iter().filter_map(warning).collect()
}

/// NumPy's start:stop:step if that has several points, and otherwise the same ends with a shorter step.
fn probably_meant(range: &str, n: usize) -> Option<String> {
    let (first, last) = match split_outside_brackets(range, ':')[..] {
        [first, stop, step] if values(&format!("{first}:{step}:{stop}"), n).is_ok_and(|values| values.len() > 1) => {
            return Some(format!("{first}:{step}:{stop}"));
        }
        [first, last] | [first, _, last] => (first, last),
        _ => return None,
    };
    let length = number(last, n).ok()? - number(first, n).ok()?;
    let places = (0..30).find(|&places| power_of_ten(-places) * integer(2) <= length.abs())?;
    let step = if places == 0 { "1".into() } else { format!("0.{}1", "0".repeat(places as usize - 1)) };
    Some(format!("{first}:{}{step}:{last}", if length.is_negative() { "-" } else { "" }))
}

/// What each of the `values` is at other n.
pub fn formulas(text: &str, n: usize) -> Result<Vec<Formula>> {
    let (values, items) = (values(text, n)?, split_outside_brackets(text, ','));
    if text.split([',', ':']).all(looks_like_number) {
        return Ok(values.iter().map(Formula::constant).collect());
    }
    if text.contains(':') {
        return Ok(vec![Formula::unknown(text); values.len()]);
    }
    items.into_iter().map(|item| Ok(with_formula(item, n)?.1)).collect()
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
    Ok(with_formula(text, n)?.0)
}

fn with_formula(text: &str, n: usize) -> Result<(Rational, Formula)> {
    if looks_like_number(text) {
        let value = parse_number(text)?;
        return Ok((value.clone(), Formula::constant(&value)));
    }
    let in_n = || {
        let script =
            Script::default().with_expressions(&Text { name: String::new(), content: text.trim().into() }).ok()?;
        let ([wanted], 1) = (script.wanted.as_slice(), script.statements.len()) else { return None };
        let (instance, overrides) = (Instance::of(&Problem::size_only(n)), Overrides::default());
        let mut resolver = Resolver::new(&script, &instance, &overrides);
        resolver.constant(wanted).ok().zip(resolver.formula(&wanted.expr, wanted.visible).ok())
    };
    Ok(in_n().ok_or_else(|| BadRequest::NotValues(excerpt(text)))?)
}
