//! An expression that is wanted at many permutations or unit vectors, in floats with a proved error.
//!
//! Whatever does not vary is evaluated exactly, once. What has no instruction here is left to the exact evaluator.

mod linear;
mod screen;
mod symmetric;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::HashMap;

pub use linear::{linear_parts, seconds_for_linear_parts};
pub use screen::BallScreen;

use super::eval::{Case, Evaluator};
use crate::arith::ExactMatrix;
use crate::arith::ball::Ball;
use crate::arith::floats::FloatMatrix;
use crate::engine::ball_mean::{BallMean, Room};
use crate::language::builtins::{Atom, Vector};
use crate::language::syntax::Binary;
use crate::language::tree::{Iterand, Node, NodeId, Op, Quantity};
use crate::language::uses::Uses;
use crate::model::Order;
use crate::sync::in_parallel;

/// Each step is kept as a dense ball, at 16 bytes an entry.
const MOST_ENTRIES_OF_STEPS: f64 = 4e6;

/// Arguments are the places of earlier instructions.
enum Instruction {
    Constant(Ball),
    /// P, or v.
    Input,
    /// The steps, and the closing one or I.
    Epoch(Vec<Ball>, Ball),
    Permuted(usize),
    Transpose(usize),
    /// With the sign of the second term.
    Sum(usize, f64, usize),
    Product(usize, usize),
    Mean(usize, Box<BallMean>),
}

/// Its last instruction gives its value.
struct Program {
    instructions: Vec<Instruction>,
    /// For one run.
    seconds: f64,
}

struct Compiler<'a> {
    evaluator: &'a Evaluator<'a>,
    case: &'a Case,
    /// The permutation, or v. With v, every multiple of `norm(v)` is taken as zero.
    varying: Uses,
    program: Program,
    places: HashMap<NodeId, usize>,
}

impl Program {
    fn of(node: &Node, varying: Uses, case: &Case, evaluator: &Evaluator) -> Option<Self> {
        let program = Self { instructions: Vec::new(), seconds: 0.0 };
        let mut compiler = Compiler { evaluator, case, varying, program, places: HashMap::new() };
        compiler.place_of(node)?;
        Some(compiler.program)
    }

    /// `pi` is empty where the input is v.
    fn run(&self, input: &Ball, pi: &[usize], room: &mut Room) -> Option<Ball> {
        let mut values: Vec<Cow<Ball>> = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            let value = match instruction {
                Instruction::Constant(ball) => Cow::Borrowed(ball),
                Instruction::Input => Cow::Borrowed(input),
                Instruction::Epoch(steps, closing) => {
                    Cow::Owned(pi.iter().rev().fold(closing.clone(), |later, &k| later.times(&steps[k])))
                }
                Instruction::Permuted(a) => Cow::Owned(values[*a].permuted(pi)),
                Instruction::Transpose(a) => Cow::Owned(values[*a].transpose()),
                Instruction::Sum(a, sign, b) => Cow::Owned(values[*a].plus(*sign, &values[*b])),
                Instruction::Product(a, b) => Cow::Owned(values[*a].times(&values[*b])),
                Instruction::Mean(a, mean) => Cow::Owned(mean.apply(&values[*a], room)?),
            };
            values.push(value);
        }
        values.pop().map(Cow::into_owned)
    }
}

impl Compiler<'_> {
    fn push(&mut self, instruction: Instruction) -> usize {
        self.program.instructions.push(instruction);
        self.program.instructions.len() - 1
    }

    fn place_of(&mut self, node: &Node) -> Option<usize> {
        if let Some(&place) = self.places.get(&node.id) {
            return Some(place);
        }
        let instruction = self.instruction(node)?;
        if !matches!(instruction, Instruction::Constant(_)) {
            let inner = if matches!(instruction, Instruction::Product(..)) { node.args[0].shape.1 } else { 1 };
            self.program.seconds += 2e-7 + (node.shape.0 * node.shape.1) as f64 * (2e-9 + inner as f64 * 1e-10);
        }
        let place = self.push(instruction);
        self.places.insert(node.id, place);
        Some(place)
    }

    /// The value of what does not vary, or its inverse; `None` where it has none, or holds an unknown.
    fn constant(&self, node: &Node, is_inverted: bool) -> Option<Instruction> {
        let evaluator = self.evaluator;
        if node.uses.any(self.varying) {
            return None;
        }
        let value = evaluator.value(node, self.case).ok()?;
        let value = if is_inverted { evaluator.inverse(&value, node.span).ok()?.into() } else { value };
        Some(Instruction::Constant(Ball::of(&evaluator.enclosed(&value).ok()??, 0)))
    }

    fn instruction(&mut self, node: &Node) -> Option<Instruction> {
        let is_in_v = self.varying == Uses::V;
        if !node.uses.any(self.varying) {
            return self.constant(node, false);
        }
        if is_in_v && !linear::has_linear_part(node) {
            return Some(Instruction::Constant(Ball::point(FloatMatrix::zeros(node.shape.0, node.shape.1))));
        }
        let mut arg = |place: usize| self.place_of(&node.args[place]);
        Some(match &node.op {
            Op::Atom(Atom::P | Atom::Vector(Vector::V)) => Instruction::Input,
            Op::Transpose => Instruction::Transpose(arg(0)?),
            Op::Binary(Binary::Add) => Instruction::Sum(arg(0)?, 1.0, arg(1)?),
            Op::Binary(Binary::Subtract) => Instruction::Sum(arg(0)?, -1.0, arg(1)?),
            Op::Binary(Binary::Multiply) => Instruction::Product(arg(0)?, arg(1)?),
            Op::Binary(Binary::Divide) => {
                Instruction::Product(arg(0)?, self.constant(&node.args[1], true).map(|inverse| self.push(inverse))?)
            }
            Op::Negate => {
                let minus_one = Instruction::Constant(Ball::point(FloatMatrix::repeat(1, 1, -1.0)));
                Instruction::Product(arg(0)?, self.push(minus_one))
            }
            Op::Iterated(Quantity::Epoch, iterand) if !is_in_v => self.epoch(iterand)?,
            Op::Iterated(Quantity::PermutedEpoch, iterand) if !is_in_v => {
                Instruction::Permuted(self.epoch(iterand).map(|epoch| self.push(epoch))?)
            }
            Op::Iterated(Quantity::Mean(Order::Rpcd), iterand) if is_in_v => {
                let argument = arg(0)?;
                if !symmetric::is_symmetric(&node.args[0], self.varying, self.case, self.evaluator) {
                    return None;
                }
                let averages = self.evaluator.engine_of(iterand).ok()??;
                let seconds = averages.engine.cost_of_ball_mean()?.seconds;
                self.program.seconds += seconds;
                self.evaluator.meter.charge(4.0 * seconds).ok()?;
                Instruction::Mean(argument, averages.engine.ball_mean()?.into())
            }
            _ => return None,
        })
    }

    fn epoch(&mut self, iterand: &Iterand) -> Option<Instruction> {
        let averages = self.evaluator.engine_of(iterand).ok()??;
        let (iteration, size) = (&averages.engine.iteration, iterand.size);
        let entries = Some((iterand.count * size * size) as f64).filter(|&entries| entries <= MOST_ENTRIES_OF_STEPS)?;
        self.evaluator.meter.charge(entries * 2e-7).and_then(|()| self.evaluator.meter.keep(entries * 16.0)).ok()?;
        let steps = in_parallel(0..iterand.count, |k| Ball::of_exact(&iteration.steps.matrix(k), 0));
        self.program.seconds += iterand.count as f64 * (2e-7 + (size * size) as f64 * 4e-9);
        Some(Instruction::Epoch(steps, Ball::of_exact(&iteration.closed(ExactMatrix::identity(size)), 0)))
    }
}
