//! The points of a sweep: every combination of the values that the options stand for.

use itertools::Itertools;

use super::BadRequest;
use super::values::{Assigned, ROUNDED_DIGITS, Surroundings, names_in};
use crate::arith::Rational;
use crate::arith::decimal::{brief, readable};
use crate::error::{Result, excerpt};
use crate::limits;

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

    /// Its values, as in `delta = 0.1, eps = 0.2`.
    pub fn describe(&self) -> String {
        self.parameters().iter().map(|(name, value)| format!("{name} = {}", readable(value))).join(", ")
    }
}

/// An option that sets a number, with the text of its values.
pub struct Swept {
    /// `None` for the relaxation of the run's own steps.
    pub parameter: Option<String>,
    pub text: String,
}

impl Swept {
    pub fn name(&self) -> &str {
        self.parameter.as_deref().unwrap_or("omega")
    }

    /// The places of the options whose values this one follows.
    fn leaders(&self, all: &[Self]) -> Vec<usize> {
        names_in(&self.text).filter_map(|name| all.iter().position(|other| other.name() == name)).unique().collect()
    }
}

/// The places of the options, each after those that it follows.
fn leaders_first(all: &[Swept]) -> Result<Vec<usize>, BadRequest> {
    let (mut done, mut left) = (Vec::new(), (0..all.len()).collect_vec());
    while let Some(&first) = left.first() {
        let is_ready = |&k: &usize| all[k].leaders(all).iter().all(|leader| done.contains(leader));
        let next =
            left.iter().position(is_ready).ok_or_else(|| BadRequest::FollowsItself(excerpt(all[first].name())))?;
        done.push(left.remove(next));
    }
    Ok(done)
}

/// At one size. Each has a value for every option, and there are at most `room` of them.
pub fn combinations(all: &[Swept], n: usize, room: usize) -> Result<Vec<Vec<Assigned>>> {
    let mut combinations: Vec<Vec<Option<Assigned>>> = vec![vec![None; all.len()]];
    for place in leaders_first(all)? {
        let (option, leaders, mut longer) = (&all[place], all[place].leaders(all), Vec::new());
        let mut values = Vec::new();
        for combination in &combinations {
            if values.is_empty() || !leaders.is_empty() {
                let known = leaders.iter().filter_map(|&k| Some((all[k].name(), combination[k].as_ref()?))).collect();
                let surroundings = Surroundings { n, known };
                values = surroundings.values(&option.text).map_err(|error| error.at(option.name()))?;
            }
            if longer.len() + values.len() > room.min(limits::POINTS) {
                return Err(BadRequest::TooManyPoints.into());
            }
            for value in &values {
                let mut with_value = combination.clone();
                with_value[place] = Some(value.clone());
                longer.push(with_value);
            }
        }
        combinations = longer;
    }
    Ok(combinations.into_iter().map(|combination| combination.into_iter().flatten().collect()).collect())
}

pub fn point(all: &[Swept], n: usize, combination: Vec<Assigned>) -> SweepPoint {
    let mut point = SweepPoint { n, set: Vec::new(), omega: None };
    for (option, Assigned { value, .. }) in all.iter().zip(combination) {
        match &option.parameter {
            Some(name) => point.set.push((name.clone(), value)),
            None => point.omega = Some(value),
        }
    }
    point
}

/// For each option with an irrational value at one of these sizes, what took its place.
pub fn roundings(all: &[Swept], sizes: &[usize]) -> Vec<String> {
    const SHOWN: usize = 12;
    let everywhere = sizes.iter().flat_map(|&n| combinations(all, n, limits::POINTS).unwrap_or_default()).collect_vec();
    let note = |(place, option): (usize, &Swept)| {
        let rounded = everywhere.iter().map(|combination| &combination[place]).filter(|value| value.is_rounded);
        let rounded = rounded.map(|rounded| brief(&rounded.value)).unique().take(SHOWN + 1).collect_vec();
        let listed = rounded.iter().take(SHOWN).join(", ") + if rounded.len() > SHOWN { ", …" } else { "" };
        let [name, text] = [option.name(), &option.text].map(excerpt);
        (!rounded.is_empty()).then(|| {
            format!("where {name} = {text} is irrational, it is rounded to {ROUNDED_DIGITS} digits, and results are for the rounded value: {listed}")
        })
    };
    all.iter().enumerate().filter_map(note).collect()
}
