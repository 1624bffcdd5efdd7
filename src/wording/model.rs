//! Problems and iterations, and their faults.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;
use num_traits::{One, Zero};

use crate::arith::decimal::brief;
use crate::error::excerpt;
use crate::limits;
use crate::model::{Fault, Iteration, Order, Rule};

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
            Self::NotSquare { rows, columns } => {
                write!(f, "the matrix is not square: it has {rows} rows and {columns} columns")
            }
            Self::NotSymmetric { row, column, entries } => {
                let [above, below] = entries.each_ref().map(brief);
                write!(
                    f,
                    "the matrix is not symmetric: entry ({row}, {column}) is {above} but entry ({column}, {row}) is {below}"
                )
            }
            Self::Size { n } => write!(f, "the matrix is {n} × {n}; n must be from 2 to the limit of {largest}"),
            Self::NotDense { n } => write!(
                f,
                "n = {n} is past the limit of {largest} for claims, rates and reports (`expect --float` goes further)"
            ),
            Self::LongEntries { limit } => write!(
                f,
                "over their common denominator, the entries of the matrix are past the limit of {limit} bits at this n; use shorter decimals"
            ),
            Self::Diagonal { place, entry } => write!(
                f,
                "the matrix is not positive definite: its diagonal entry ({place}, {place}) is {}",
                brief(entry)
            ),
            Self::NotDefinite { x, value } => {
                let singular = if value.is_zero() { "singular, " } else { "" };
                let x = x.iter().map(brief).join(", ");
                write!(f, "the matrix is {singular}not positive definite: x = ({x}) gives x'Ax = {}", brief(value))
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
            Self::TooManyTerms { terms } => write!(
                f,
                "the ranks of I − G add up to {terms} over all steps, past the limit of {}",
                limits::STEP_TERMS
            ),
        }
    }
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
