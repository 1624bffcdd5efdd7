//! Problems and iterations, and their faults.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;
use num_traits::{One, Zero};

use crate::api::verdicts::Section;
use crate::arith::decimal::brief;
use crate::error::excerpt;
use crate::limits;
use crate::model::Parameter;
use crate::model::parameter::{End, Interval};
use crate::model::{Fault, Given, Instance, Iteration, Order, Origin, Problem, Rule};

impl Display for Order {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(self.name())
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let list = |numbers: &[usize]| excerpt(&numbers.iter().join(","));
        let largest = limits::DENSE_N;
        match self {
            Self::Size { n: 1 } => f.write_str("the matrix has one column, and n must be at least 2"),
            Self::Size { n } => write!(f, "the matrix is {n} × {n}; n must be from 2 to the limit of {largest}"),
            Self::NotDense { n } => write!(
                f,
                "n = {n} is past the limit of {largest} for claims, rates and reports (`expect --float` goes further)"
            ),
            Self::Diagonal { place, entry } => write!(
                f,
                "the matrix is not positive definite: its diagonal entry ({place}, {place}) is {}",
                brief(entry)
            ),
            Self::NotDefinite { x, value, relative_size } => {
                let singular = if value.is_zero() { "singular, " } else { "" };
                let is_rounding = !value.is_zero() && *relative_size < 1e-13;
                let hint = if is_rounding {
                    "; for so long an x that is mere rounding, so if the matrix is meant to be semidefinite, give its entries exactly"
                } else {
                    ""
                };
                let x = x.iter().map(brief).join(", ");
                write!(
                    f,
                    "the matrix is {singular}not positive definite: x = ({x}) gives x'Ax = {}{hint}",
                    brief(value)
                )
            }
            Self::TooNearSingular { n } => {
                write!(f, "the matrix is singular, or too near it for its sign to be proved at n = {n}")
            }
            Self::ZeroMatrix => f.write_str("the matrix is zero, so there is nothing to minimise"),
            Self::BlockSizes { sizes, .. } if sizes.contains(&0) => {
                write!(f, "--blocks {} has an empty block", list(sizes))
            }
            Self::BlockSizes { sizes, total, n } => {
                write!(f, "--blocks {} add up to {total}, but n is {n}", list(sizes))
            }
            Self::ZeroRow { row } => write!(f, "row {row} is zero, so --kaczmarz cannot project on it; take it out"),
            Self::Sequence { given, count } => {
                write!(f, "--sequence must name each of the steps 1 to {count} once, but is {}", list(given))
            }
            Self::Denied => f.write_str("making the steps would go past the time limit"),
            Self::TooManyTerms { terms } => write!(
                f,
                "the ranks of I − G add up to {terms} over all steps, past the limit of {}",
                limits::STEP_TERMS
            ),
        }
    }
}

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
            Origin::Family(_) => super::wright_lee::describe(self),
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

/// Steps that are counted from zero, as a user would give them.
pub fn from_one(sequence: &[usize]) -> String {
    sequence.iter().map(|k| k + 1).join(",")
}

/// The heading of verdicts for every n, or for a region.
pub fn coverage(section: &Section) -> String {
    let (instance, coverage) = (&section.instance, section.coverage);
    let sizes =
        if coverage.every_n { format!("every n from {}", instance.n()) } else { format!("n = {}", instance.n()) };
    let problem = match &instance.problem.origin {
        _ if !section.is_about_instance => return sizes,
        Origin::Family(member) => format!("A of ({}), {sizes}", member.label),
        Origin::Written(text) => format!("A = {}, {sizes}", excerpt(text)),
        _ => instance.problem.describe(),
    };
    let (free, fixed): (Vec<_>, Vec<_>) = instance.parameters.iter().partition(|parameter| parameter.should_vary());
    let value = |parameter: &&Parameter| match parameter.value.as_slice() {
        _ if coverage.every_n => format!("{} = {}", super::symbol(&parameter.name), parameter.formula.text),
        [number] => format!("{} = {}", super::symbol(&parameter.name), brief(number)),
        vector => format!("{} = {}", parameter.name, super::abridged(vector)),
    };
    let names = free.iter().map(|parameter| super::symbol(&parameter.name)).join(", ");
    let free = if coverage.region {
        format!("every {names} within each claim's hypotheses")
    } else {
        format!("{names} as at a single n")
    };
    let parts = [
        Some(problem),
        Some(fixed.iter().map(value).join(", ")),
        (!names.is_empty()).then_some(free),
        steps(&instance.iteration),
    ];
    parts.into_iter().flatten().filter(|part| !part.is_empty()).join("; ")
}
