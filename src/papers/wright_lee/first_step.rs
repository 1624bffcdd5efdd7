//! The exact decrease in the first iteration from a given x⁰, beside the bounds of Theorem 3.10.

use super::catalogue::Group;
use super::note::Note;
use super::{InThePaper, Paper};
use crate::arith::{ExactMatrix, Rational};
use crate::error::Result;
use crate::prove::eval::Point;

#[derive(Clone, Debug)]
pub struct FirstStep {
    pub before: Rational,
    /// E f(x¹), and the bound (3.38) on it, as printed and corrected.
    pub mean: Rational,
    pub printed_bound: Rational,
    pub corrected_bound: Rational,
    /// f(x¹) and the bound (3.37), for each coordinate.
    pub steps: Vec<(Rational, Rational)>,
}

impl Paper {
    pub fn first_step(&self, start: &[Rational]) -> Result<FirstStep> {
        if self.session.problem().parameters().is_none() || !self.session.instance.iteration.is_plain() {
            return Err(Note::StartNeedsFamily.into());
        }
        let overall = ["f(x)", "mean_after_step", "norm_term + sum_term", "norm_term + sum_term/2"].map(String::from);
        let each = (1..=start.len()).flat_map(|i| [format!("after_step({i})"), format!("step_bound({i})")]);
        let point = Point { x: Some(ExactMatrix::column(start)), ..Point::default() };
        let values = self.evaluate(
            Group::FirstIteration,
            &overall.into_iter().chain(each).collect::<Vec<_>>(),
            &self.overrides(),
            point,
        )?;
        let value = |k: usize| values[k].lower.clone();
        let steps = (4..values.len()).step_by(2).map(|k| (value(k), value(k + 1))).collect();
        Ok(FirstStep { before: value(0), mean: value(1), printed_bound: value(2), corrected_bound: value(3), steps })
    }
}
