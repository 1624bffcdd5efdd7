//! The values that one option stands for: a list of numbers and ranges, each of which may be an expression in n and in
//! the values of other options.

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive, Zero};

use super::BadRequest;
use crate::arith::decimal::{Round, power_of_ten, to_digits};
use crate::arith::number::{looks_like_number, parse_number};
use crate::arith::ratios::{equal_ratios, shortened};
use crate::arith::{Enclosure, Rational, integer};
use crate::error::{Result, excerpt};
use crate::language::builtins::{ATOMS, Atom};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Placed, Script, Text};
use crate::language::tree::{Node, Op, SCALAR};
use crate::language::uses::Uses;
use crate::limits;
use crate::model::parameter::Formula;
use crate::model::{Instance, Problem};
use crate::prove::session::Session;
use crate::prove::values::{Evaluation, evaluate};
use crate::settings::Settings;
use crate::words::symbol;

/// The significant digits that an irrational value keeps.
pub const ROUNDED_DIGITS: usize = 6;

/// The value of one option at one point.
#[derive(Clone)]
pub struct Assigned {
    pub value: Rational,
    /// What it is at other n.
    pub formula: Formula,
    /// Whether it stands for an irrational number.
    pub is_rounded: bool,
}

/// What the names in an option's text stand for.
pub struct Surroundings<'a> {
    pub n: usize,
    /// The options that it follows.
    pub known: Vec<(&'a str, &'a Assigned)>,
}

impl Surroundings<'_> {
    pub fn values(&self, text: &str) -> Result<Vec<Assigned>> {
        let mut values = Vec::new();
        for item in split_outside_brackets(text, ',') {
            let logarithmic = item.trim_start().strip_prefix("log:");
            let parts = split_outside_brackets(logarithmic.unwrap_or(item), ':');
            let parts: Vec<Assigned> = parts.into_iter().map(|part| self.number(part)).try_collect()?;
            let (numbers, room) = (parts.iter().map(|part| &part.value).collect_vec(), limits::POINTS - values.len());
            let range = match numbers[..] {
                _ if logarithmic.is_some() => in_equal_ratios(item, &numbers, room)?,
                [_] if room > 0 => {
                    values.extend(parts);
                    continue;
                }
                [_] => return Err(BadRequest::TooManyPoints.into()),
                [first, last] => in_equal_steps(item, [first, &integer(1), last], room)?,
                [first, step, last] => in_equal_steps(item, [first, step, last], room)?,
                _ => return Err(BadRequest::NotValues(excerpt(item)).into()),
            };
            let is_constant = parts.iter().all(|part| part.formula.is_constant());
            values.extend(range.into_iter().map(|value| Assigned {
                formula: if is_constant { Formula::constant(&value) } else { Formula::unknown(item.trim()) },
                value,
                is_rounded: parts.iter().any(|part| part.is_rounded),
            }));
        }
        Ok(values)
    }

    fn number(&self, text: &str) -> Result<Assigned> {
        if looks_like_number(text) {
            let value = parse_number(text)?;
            return Ok(Assigned { formula: Formula::constant(&value), value, is_rounded: false });
        }
        // A value that is followed comes with its formula, so that what follows 1/n is known to depend on n.
        let leader = |name: &str| self.known.iter().find(|(known, _)| *known == name).map(|(_, leader)| *leader);
        if let Some(same) = leader(spelt(text.trim())) {
            return Ok(same.clone());
        }
        let in_n = substituted(text, |name| {
            leader(name).map(|Assigned { formula, value, .. }| match formula.in_n {
                Some(_) => formula.text.clone(),
                None => value.to_string(),
            })
        });
        let (value, formula, is_rounded) = match rational(&in_n, self.n) {
            Some((value, formula)) => (value, formula, false),
            None => {
                let plain = substituted(&in_n, |name| (name == "n").then(|| self.n.to_string()));
                let found = enclosed(&plain).ok_or_else(|| BadRequest::NotValues(excerpt(text)))?;
                let value = found.exact().cloned().unwrap_or_else(|| rounded(&found));
                let formula = if plain == in_n { Formula::constant(&value) } else { Formula::unknown(text.trim()) };
                (value, formula, found.exact().is_none())
            }
        };
        let has_formulas = names_in(text).filter_map(leader).all(|leader| leader.formula.in_n.is_some());
        let formula = match formula {
            _ if !has_formulas => Formula::unknown(text.trim()),
            _ if formula.is_constant() && in_n != text => Formula::constant(&value),
            formula => formula,
        };
        Ok(Assigned { value, formula, is_rounded })
    }
}

pub fn rounded(irrational: &Enclosure) -> Rational {
    to_digits(&irrational.middle(), ROUNDED_DIGITS, Round::Nearest)
}

fn in_equal_steps(range: &str, [first, step, last]: [&Rational; 3], room: usize) -> Result<Vec<Rational>, BadRequest> {
    if step.is_zero() {
        return Err(BadRequest::ZeroStep(excerpt(range)));
    }
    let steps = ((last - first) / step).floor();
    if steps.is_negative() {
        return Err(BadRequest::EmptySweep(excerpt(range)));
    }
    let steps = steps.to_usize().filter(|&steps| steps < room).ok_or(BadRequest::TooManyPoints)?;
    Ok((0..=steps).map(|k| first + step * integer(k)).collect())
}

fn in_equal_ratios(range: &str, parts: &[&Rational], room: usize) -> Result<Vec<Rational>, BadRequest> {
    let malformed = || BadRequest::NotRatios(excerpt(range));
    let &[first, last, count] = parts else { return Err(malformed()) };
    if !count.is_integer() || *count < integer(2) {
        return Err(malformed());
    }
    let count = count.to_usize().filter(|&count| count <= room).ok_or(BadRequest::TooManyPoints)?;
    Ok(shortened(equal_ratios(first, last, count).ok_or_else(malformed)?))
}

/// The text in pieces, each a whole word or else a run of other characters. A word that is called keeps its bracket.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let starts = text.char_indices().filter(move |&(place, c)| {
        let follows_word = text[..place].ends_with(is_in_word);
        place == 0 || (is_in_word(c) != follows_word && !(follows_word && c == '('))
    });
    starts.map(|(place, _)| place).chain([text.len()]).tuple_windows().map(|(start, end)| &text[start..end])
}

/// With a Greek letter spelt out.
fn spelt(word: &str) -> &str {
    ["delta", "eps", "omega"].into_iter().find(|name| symbol(name) == word).unwrap_or(word)
}

/// The words that may name another option.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let is_free = |word: &&str| word.starts_with(char::is_alphabetic) && ATOMS.iter().all(|(atom, _)| atom != word);
    pieces(text).filter(is_free).map(spelt)
}

fn substituted(text: &str, meaning: impl Fn(&str) -> Option<String>) -> String {
    let bracketed =
        |inner: String| if inner.chars().all(|c| c.is_ascii_digit()) { inner } else { format!("({inner})") };
    pieces(text).map(|piece| meaning(spelt(piece)).map_or_else(|| piece.into(), bracketed)).collect()
}

/// Reads one expression, at a problem that has nothing but its size.
fn with_expression<T>(text: &str, n: usize, read: impl FnOnce(&Script, &Placed, &Instance) -> Option<T>) -> Option<T> {
    let script = Script::default().with_expressions(&Text { name: String::new(), content: text.trim().into() }).ok()?;
    let ([wanted], 1) = (script.wanted.as_slice(), script.statements.len()) else { return None };
    read(&script, wanted, &Instance::of(&Problem::size_only(n)))
}

/// The value of plain arithmetic on numbers and n.
fn rational(text: &str, n: usize) -> Option<(Rational, Formula)> {
    with_expression(text, n, |script, wanted, instance| {
        let overrides = Overrides::default();
        let mut resolver = Resolver::new(script, instance, &overrides);
        resolver.constant(wanted).ok().zip(resolver.formula(&wanted.expr, wanted.visible).ok())
    })
}

/// The value of functions of numbers, which do not depend on n in any way.
fn enclosed(text: &str) -> Option<Enclosure> {
    let is_plain = |node: &Node| {
        let is_arithmetic =
            matches!(node.op, Op::Number(_) | Op::Atom(Atom::Pi) | Op::Negate | Op::Binary(_) | Op::Call(_));
        is_arithmetic && node.shape == SCALAR && !node.uses.any(Uses::SIZED)
    };
    with_expression(text, 2, |script, wanted, instance| {
        let checked = Resolver::new(script, instance, &Overrides::default()).wanted(wanted).ok()?;
        if checked.node.contains(&|node| !is_plain(node)) {
            return None;
        }
        match evaluate(script, &checked, &Session::new(instance, &Settings::default()).ok()?).ok()? {
            Evaluation::Numbers(only) => Some(only[0].clone()),
            _ => None,
        }
    })
}

/// A warning for each range of a list that stops at its start, at all these sizes, though it seems meant to go on.
pub fn lone_points(name: &str, text: &str, sizes: &[usize]) -> Vec<String> {
    let warning = |range: &str| {
        let is_lone = |&n: &usize| count(range, n) == 1;
        let meant = probably_meant(range, *sizes.last()?).filter(|_| sizes.iter().all(is_lone))?;
        let [name, range, meant] = [name, range, &meant].map(excerpt);
        Some(format!(
            "{name}: the range `{range}` has only one point, since a range is start:step:stop and the step is 1 unless it is given; did you mean `{meant}`?"
        ))
    };
    split_outside_brackets(text, ',').into_iter().filter_map(warning).collect()
}

fn count(range: &str, n: usize) -> usize {
    Surroundings { n, known: Vec::new() }.values(range).map_or(0, |values| values.len())
}

/// NumPy's start:stop:step if that has several points, and otherwise the same ends with a shorter step.
fn probably_meant(range: &str, n: usize) -> Option<String> {
    let (first, last) = match split_outside_brackets(range, ':')[..] {
        [first, stop, step] if count(&format!("{first}:{step}:{stop}"), n) > 1 => {
            return Some(format!("{first}:{step}:{stop}"));
        }
        [first, last] | [first, _, last] => (first, last),
        _ => return None,
    };
    let number = |text| Some(Surroundings { n, known: Vec::new() }.number(text).ok()?.value);
    let length = number(last)? - number(first)?;
    let places = (0..30).find(|&places| power_of_ten(-places) * integer(2) <= length.abs())?;
    let step = if places == 0 { "1".into() } else { format!("0.{}1", "0".repeat(places as usize - 1)) };
    Some(format!("{first}:{}{step}:{last}", if length.is_negative() { "-" } else { "" }))
}

fn split_outside_brackets(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == separator && depth == 0
    };
    text.split(is_separator).collect()
}
