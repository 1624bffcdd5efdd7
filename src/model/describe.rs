//! Problems and steps in a few words.

use itertools::Itertools;
use num_traits::One;

use super::parameter::{End, Interval};
use super::{Given, Instance, Iteration, Origin, Problem, Rule};
use crate::arith::decimal::brief;
use crate::error::excerpt;
use crate::words::from_one;

impl Problem {
    /// One line that names the problem and its parameters.
    pub(crate) fn describe(&self) -> String {
        let n = self.n();
        let singular = if self.hessian.is_definite() { "" } else { " (semidefinite)" };
        match &self.origin {
            Origin::Given => format!("the given matrix{singular}, n = {n}"),
            Origin::Drawn => format!("a random matrix, n = {n}"),
            Origin::Written(text) => format!("A = {}{singular}, n = {n}", excerpt(text)),
            Origin::SquaredNorm => format!("f(x) = ½‖x‖², n = {n}"),
            Origin::Family(member) => member.description.clone(),
        }
    }
}

impl Instance {
    /// The same with the parameters of one's own and the steps.
    pub(crate) fn describe(&self) -> String {
        let problem = match self.iteration.size() {
            size if size == self.n() => self.problem.describe(),
            _ => "f(x) = ½‖x‖²".into(),
        };
        [Some(problem), self.describe_own(), steps(&self.iteration)].into_iter().flatten().join("; ")
    }

    pub(crate) fn describe_own(&self) -> Option<String> {
        let known = self.own_parameters().iter().filter(|parameter| parameter.given != Given::Missing);
        let values = known.map(|parameter| format!("{} = {}", parameter.name, brief(&parameter.value[0]))).join(", ");
        Some(values).filter(|values| !values.is_empty())
    }
}

pub fn interval(Interval { lower, upper }: &Interval) -> String {
    let end = |end: &Option<End>, none: &str| end.as_ref().map_or_else(|| none.into(), |end| brief(&end.value));
    let includes = |end: &Option<End>| end.as_ref().is_some_and(|end| end.is_included);
    let (open, close) = (if includes(lower) { '[' } else { '(' }, if includes(upper) { ']' } else { ')' });
    format!("{open}{}, {}{close}", end(lower, "-inf"), end(upper, "inf"))
}

/// The steps in a few words; `None` for the exact line search in its natural sequence.
pub fn steps(iteration: &Iteration) -> Option<String> {
    let kind = match &iteration.rule {
        Rule::Coordinates { omega } if omega.is_one() => None,
        Rule::Coordinates { .. } => Some("SOR".into()),
        Rule::Blocks { sizes, .. } => Some(format!("exact minimisation over blocks of {}", sizes.iter().join(", "))),
        Rule::Rows { rows, .. } => Some(format!("Kaczmarz's projections on {} rows", rows.rows())),
        Rule::Written { name, steps, closing } => {
            let (count, size) = (steps.len(), steps[0].rows());
            let closing = if closing.is_some() { ", then a fixed one" } else { "" };
            Some(format!("the iteration `{name}`: {count} steps of size {size}{closing}"))
        }
    };
    let relaxed = iteration.rule.omega().filter(|omega| !omega.is_one()).map(|omega| format!("ω = {}", brief(omega)));
    let sequence = (!iteration.sequence.is_sorted()).then(|| format!("sequence {}", from_one(&iteration.sequence)));
    Some([kind, relaxed, sequence].into_iter().flatten().join(", ")).filter(|words| !words.is_empty())
}
