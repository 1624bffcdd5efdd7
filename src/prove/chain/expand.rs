//! From an expression in the epoch t to its terms.

use std::rc::Rc;
use std::sync::Arc;

use num_traits::{ToPrimitive, Zero};

use super::term::{EpochTerm, GrowthInEpoch, MatrixPart, Multiplier, Recurrence, State, cross, negated, product};
use super::writer::{Binding, Writer, iteration_argument};
use crate::arith::Rational;
use crate::language::builtins::Vector;
use crate::language::syntax::Binary;
use crate::language::tree::{Link, Node, Op, Quantity, SCALAR};
use crate::language::uses::Uses;
use crate::language::written_out::entries;
use crate::model::Order;
use crate::prove::eval::{Case, Evaluator};

/// No higher power of t is multiplied out.
const GREATEST_POWER: i64 = 8;

#[derive(Clone)]
pub struct Expander<'a> {
    /// Its `epoch` is the variable t with the start, where the claim has one.
    pub writer: Writer<'a>,
    /// At the run's own instance, to see which of two bases is the greater.
    pub evaluator: &'a Evaluator<'a>,
}

fn is_zero(node: &Node) -> bool {
    matches!(&node.op, Op::Number(value) if value.is_zero())
}

fn whole(value: &Rational) -> Option<i64> {
    value.to_i32().filter(|_| value.is_integer()).map(i64::from)
}

impl Expander<'_> {
    /// The same, one epoch later.
    pub fn advanced(&self) -> Self {
        let epoch = self.writer.epoch.map(|(variable, start)| (variable, start + 1));
        Self { writer: Writer { epoch, ..self.writer.clone() }, ..*self }
    }

    fn has_epoch(&self, node: &Node) -> bool {
        self.writer.epoch.is_some_and(|(variable, _)| node.locals.contains(&variable))
    }

    /// right − left.
    pub fn slack(&self, link: &Link) -> Option<Vec<EpochTerm>> {
        Some([self.terms(&link.right)?, negated(&self.terms(&link.left)?)].concat())
    }

    /// The a and b of a number that is as + b, where both are whole and are written out.
    pub fn affine(&self, node: &Node) -> Option<(i64, i64)> {
        let arg = |place: usize| self.affine(&node.args[place]);
        let (slope, offset) = match &node.op {
            // `ones(1, 3)` is a number in each entry, and `ones(n - 6)` is one number at one n only.
            _ if node.shape != SCALAR || node.uses.any(Uses::SIZED) => return None,
            Op::Number(value) => (0, whole(value)?),
            Op::Local(_) if self.has_epoch(node) => (1, self.writer.epoch?.1),
            Op::Negate => arg(0).map(|(a, b)| (-a, -b))?,
            Op::Binary(operator) => match (operator, arg(0)?, arg(1)?) {
                (Binary::Add, (a, b), (c, d)) => (a + c, b + d),
                (Binary::Subtract, (a, b), (c, d)) => (a - c, b - d),
                (Binary::Multiply, (0, factor), (a, b)) | (Binary::Multiply, (a, b), (0, factor)) => {
                    (factor * a, factor * b)
                }
                _ => return None,
            },
            _ => return None,
        };
        (slope.abs().max(offset.abs()) <= i64::from(i32::MAX)).then_some((slope, offset))
    }

    /// Whether it is 1yᵀ + y1ᵀ, however that is written.
    fn is_cross(&self, node: &Node, vector: Vector) -> bool {
        let (name, text) = (vector.name(), self.writer.text(node, Binding::Sum).unwrap_or_default());
        let [across, down] = [format!("one*{name}'"), format!("{name}*one'")];
        let spellings = [(&across, &down), (&down, &across)];
        spellings.iter().any(|(a, b)| text == format!("{a} + {b}") || text == format!("{a} + ({a})'"))
    }

    /// `None` where it is no sum of such terms. Numbers are taken out of matrices, so that like matrices look alike.
    pub fn terms(&self, node: &Node) -> Option<Vec<EpochTerm>> {
        let arg = |place: usize| self.terms(&node.args[place]);
        let is_mean = |part: &Node| matches!(part.op, Op::Iterated(Quantity::Mean(Order::Rpcd), _));
        let is_open =
            self.has_epoch(node) || (node.shape != SCALAR && (node.uses.any(Uses::R) || node.contains(&is_mean)));
        let scales = |place: usize| node.args[place].shape == SCALAR;
        let single = |matrix: MatrixPart| Some(vec![EpochTerm { matrix, ..EpochTerm::default() }]);
        match &node.op {
            _ if is_zero(node) => Some(Vec::new()),
            Op::Binary(Binary::Add) if self.is_cross(node, Vector::R) => single(MatrixPart::ChosenCross),
            Op::Binary(Binary::Add) if self.is_cross(node, Vector::V) => single(MatrixPart::Plain(cross("v"))),
            Op::Binary(Binary::Add) if is_open => Some([arg(0)?, arg(1)?].concat()),
            Op::Binary(Binary::Subtract) if is_open => Some([arg(0)?, negated(&arg(1)?)].concat()),
            Op::Negate => Some(negated(&arg(0)?)),
            Op::Binary(Binary::Multiply) if scales(0) || scales(1) => product(&arg(0)?, &arg(1)?),
            Op::Binary(Binary::Divide) if !self.has_epoch(&node.args[1]) && !node.args[1].uses.any(Uses::R) => {
                let divisor = Multiplier::of(self.writer.text(&node.args[1], Binding::Power)?);
                product(&arg(0)?, &[EpochTerm::number(divisor.reciprocal())])
            }
            Op::Iterated(Quantity::Mean(Order::Rpcd), iterand) => {
                arg(0)?.iter().map(|term| mean_of(term, &iteration_argument(iterand))).collect()
            }
            _ if node.uses.any(Uses::R) => None,
            _ if self.has_epoch(node) => self.sequence(node),
            _ if node.shape == SCALAR => {
                Some(vec![EpochTerm::number(Multiplier::of(self.writer.text(node, Binding::Power)?))])
            }
            _ => single(MatrixPart::Plain(self.writer.text(node, Binding::Power)?)),
        }
    }

    /// The terms of a matrix that is written as a sum.
    pub fn summands(&self, node: &Node) -> Option<Vec<EpochTerm>> {
        match node.op {
            Op::Problem if !node.args.is_empty() => self.summands(&node.args[0]),
            Op::Binary(Binary::Add) => Some([self.summands(&node.args[0])?, self.summands(&node.args[1])?].concat()),
            _ => self.terms(node),
        }
    }

    /// t itself, a power of it or with it, Ā^(t), or an entry of Bᵗx.
    fn sequence(&self, node: &Node) -> Option<Vec<EpochTerm>> {
        match &node.op {
            Op::Local(_) => {
                let (_, start) = self.writer.epoch?;
                let rising =
                    EpochTerm { growth: GrowthInEpoch { power: 1, bases: Vec::new() }, ..EpochTerm::default() };
                let number = Multiplier { is_negative: start < 0, ..Multiplier::of(start.abs().to_string()) };
                Some([rising].into_iter().chain((start != 0).then(|| EpochTerm::number(number))).collect())
            }
            Op::Binary(Binary::Power) if node.shape == SCALAR => self.power(&node.args[0], self.affine(&node.args[1])?),
            Op::Iterated(Quantity::Abar(Order::Rpcd), iterand) => {
                let (1, offset @ 0..) = self.affine(&node.args[0])? else { return None };
                Some(vec![EpochTerm {
                    matrix: MatrixPart::Abar { offset, of: iteration_argument(iterand) },
                    ..EpochTerm::default()
                }])
            }
            Op::Part if node.shape == SCALAR => {
                Some(vec![EpochTerm { state: Some(self.state(node)?), ..EpochTerm::default() }])
            }
            _ => None,
        }
    }

    fn power(&self, base: &Node, (slope, offset): (i64, i64)) -> Option<Vec<EpochTerm>> {
        if slope == 0 {
            let (terms, count) =
                (self.terms(base)?, Some(offset).filter(|count| (0..=GREATEST_POWER).contains(count))?);
            return (0..count).try_fold(vec![EpochTerm::default()], |power, _| product(&power, &terms));
        }
        let text =
            self.writer.text(base, Binding::Name).filter(|_| base.is_closed() && !base.uses.any(Uses::UNKNOWNS))?;
        let size = self.evaluator.enclosure(base, &Case::default()).ok()?.to_float();
        let raised = |exponent: i64| match exponent {
            0 => "1".into(),
            1 => text.clone(),
            _ => format!("{text}^({exponent})"),
        };
        let growth = GrowthInEpoch { power: 0, bases: vec![(raised(slope), size.powi(slope as i32))] };
        Some(vec![EpochTerm { number: Multiplier::of(raised(offset)), growth, ..EpochTerm::default() }])
    }

    fn state(&self, node: &Node) -> Option<State> {
        let ends: Vec<(i64, i64)> = node.args[1..].iter().map(|end| self.affine(end)).collect::<Option<_>>()?;
        let (vector, &[(0, entry), (0, last), (0, 1), (0, 1)]) = (&node.args[0], ends.as_slice()) else { return None };
        let (Op::Binary(Binary::Multiply), [power, first], 1) = (&vector.op, &vector.args[..], vector.shape.1) else {
            return None;
        };
        let (Op::Binary(Binary::Power), [matrix, exponent]) = (&power.op, &power.args[..]) else { return None };
        let (1, offset @ 0..) = self.affine(exponent)? else { return None };
        let rows = |node: &Node| {
            let is_fixed = node.is_closed() && !node.uses.any(Uses::EVERY_VECTOR);
            let all =
                entries(node, &mut |exponent| self.affine(exponent).map(|(_, count)| count)).filter(|_| is_fixed)?;
            let row =
                |row: &Vec<_>| row.iter().map(|entry: &Arc<Node>| self.writer.text(entry, Binding::Power)).collect();
            all.iter().map(row).collect::<Option<Vec<Vec<String>>>>()
        };
        let recurrence = Recurrence { matrix: rows(matrix)?, first: rows(first)?.concat() };
        let is_one_entry = entry == last && recurrence.matrix.len() == recurrence.first.len();
        let entry = usize::try_from(entry - 1).ok().filter(|&entry| entry < recurrence.first.len())?;
        is_one_entry.then(|| State { recurrence: Rc::new(recurrence), offset, entry })
    }
}

/// M is linear, so it applies to the matrix of a term alone.
pub fn mean_of(term: &EpochTerm, of: &str) -> Option<EpochTerm> {
    let argument = match &term.matrix {
        MatrixPart::Plain(text) => Some(text.clone()),
        MatrixPart::GivenCross(_) => None,
        _ => return None,
    };
    Some(term.with_matrix(MatrixPart::Mean { argument, of: of.into() }))
}
