//! Expressions in floats, some thousand times faster than exact ones. They only propose where to look.

use std::collections::BTreeMap;

use crate::arith::floats::{FloatMatrix, eigen};
use crate::arith::rational::to_float;
use crate::engine::unproved::{FloatSteps, Scratch, spectral_radius};
use crate::language::builtins::{Atom, Function};
use crate::language::syntax::Binary;
use crate::language::tree::{Iterand, Node, NodeId, Op, Quantity, SCALAR};
use crate::language::uses::Uses;
use crate::model::Order;
use crate::model::{Instance, Rule};

/// Above this many steps, the recursion over subsets is too slow to climb on.
const MOST_STEPS: usize = 16;
const MOST_TERMS: usize = 10_000;

/// Scratch space by the node that uses it.
pub type Scratches = BTreeMap<NodeId, Scratch>;

/// Every method gives `None` where floats have no value for something, or no way to it.
pub struct FloatEvaluator<'a> {
    pub instance: &'a Instance,
    pub parameters: Vec<Vec<f64>>,
    /// A, unless the text gives it.
    pub matrix: Option<FloatMatrix>,
    pub epochs: usize,
    pub rho: f64,
    /// An epoch is taken to do nothing.
    pub is_idle: bool,
    pub is_probe: bool,
    pub locals: Vec<(usize, f64)>,
    pub scratches: &'a mut Scratches,
    pub named: BTreeMap<NodeId, FloatMatrix>,
    pub seconds: f64,
}

fn number(value: f64) -> FloatMatrix {
    FloatMatrix::from_element(1, 1, value)
}

fn times(left: FloatMatrix, right: FloatMatrix) -> FloatMatrix {
    match (left.len(), right.len()) {
        (1, _) => right * left[0],
        (_, 1) => left * right[0],
        _ => left * right,
    }
}

impl FloatEvaluator<'_> {
    pub fn value(&mut self, node: &Node) -> Option<FloatMatrix> {
        let is_lasting = node.named && node.locals.is_empty() && !node.uses.any(Uses::RHO | Uses::ENGINE);
        if let Some(known) = self.named.get(&node.id) {
            return Some(known.clone());
        }
        self.seconds += 2e-7 + (node.shape.0 * node.shape.1 * node.shape.0) as f64 * 1e-9;
        let value = self.operate(node).filter(|value| value.iter().all(|entry| entry.is_finite()))?;
        self.named.extend(is_lasting.then(|| (node.id, value.clone())));
        Some(value)
    }

    /// Counted from zero.
    fn position(&mut self, node: &Node, count: usize) -> Option<usize> {
        Some(self.value(node)?[0].round())
            .filter(|&index| index >= 1.0 && index <= count as f64)
            .map(|index| index as usize - 1)
    }

    pub fn range(&mut self, first: &Node, last: &Node) -> Option<impl Iterator<Item = f64> + use<>> {
        let (first, last) = (self.value(first)?[0].round() as i32, self.value(last)?[0].round() as i32);
        Some((first..=last).map(f64::from)).filter(|_| i64::from(last) - i64::from(first) < MOST_TERMS as i64)
    }

    pub fn with_local<T>(&mut self, variable: usize, value: f64, run: impl FnOnce(&mut Self) -> T) -> T {
        self.locals.push((variable, value));
        let result = run(self);
        self.locals.pop();
        result
    }

    fn operate(&mut self, node: &Node) -> Option<FloatMatrix> {
        let ((rows, columns), args) = (node.shape, &node.args);
        let filled = |test: fn(usize, usize) -> bool| FloatMatrix::from_fn(rows, columns, |i, j| f64::from(test(i, j)));
        Some(match &node.op {
            Op::Number(value) => FloatMatrix::from_element(rows, columns, to_float(value)),
            Op::Eye | Op::Atom(Atom::I) => filled(|i, j| i == j),
            Op::Atom(Atom::One | Atom::J) => filled(|_, _| true),
            Op::Atom(Atom::F) => filled(|i, j| j == i + 1),
            Op::Atom(Atom::E) => filled(|i, j| i > j),
            Op::Atom(Atom::N) => number(self.instance.n() as f64),
            Op::Atom(Atom::Count) => number(self.instance.iteration.count() as f64),
            Op::Atom(Atom::Epochs) => number(self.epochs as f64),
            Op::Atom(Atom::Pi) => number(std::f64::consts::PI),
            Op::Atom(Atom::Rho) => number(self.rho),
            Op::Atom(Atom::P | Atom::Vector(_)) | Op::Expectation | Op::Extreme { .. } | Op::Given(_) => return None,
            Op::Loaded(matrix) => matrix.to_floats(),
            Op::Parameter(place) => FloatMatrix::from_column_slice(rows, 1, &self.parameters[*place]),
            Op::Problem if args.is_empty() => self.matrix.clone()?,
            Op::Problem => self.value(&args[0])?,
            Op::Local(variable) => number(self.locals.iter().rfind(|(known, _)| known == variable)?.1),
            Op::Negate => -self.value(&args[0])?,
            Op::Transpose => self.value(&args[0])?.transpose(),
            Op::Binary(operator) => binary(*operator, self.value(&args[0])?, self.value(&args[1])?)?,
            Op::Part => {
                let whole = self.value(&args[0])?;
                let corner = (
                    self.position(&args[1], whole.nrows() + 1 - rows.min(whole.nrows() + 1))?,
                    self.position(&args[3], whole.ncols() + 1 - columns.min(whole.ncols() + 1))?,
                );
                whole.view(corner, node.shape).into()
            }
            Op::Blocks(corners) => {
                let mut whole = FloatMatrix::zeros(rows, columns);
                for (block, corner) in args.iter().zip(corners) {
                    whole.view_mut(*corner, block.shape).copy_from(&self.value(block)?);
                }
                whole
            }
            Op::Fold { variable, product } => {
                let mut total = if *product { filled(|i, j| i == j) } else { filled(|_, _| false) };
                for value in self.range(&args[0], &args[1])? {
                    let term = self.with_local(*variable, value, |this| this.value(&args[2]))?;
                    total = if *product { total * term } else { total + term };
                }
                total
            }
            Op::Call(Function::Unit) => {
                let place = self.position(&args[0], rows)?;
                FloatMatrix::from_fn(rows, 1, |i, _| f64::from(i == place))
            }
            Op::Call(function) => {
                self.seconds += 1e-6 + args[0].shape.0.pow(3) as f64 * 1e-8;
                call(*function, args.iter().map(|arg| self.value(arg)).collect::<Option<_>>()?)?
            }
            Op::Iterated(quantity, iterand) => self.iterated(*quantity, iterand, node)?,
        })
    }

    fn steps(&mut self, iterand: &Iterand) -> Option<FloatSteps> {
        let (size, own) = (iterand.size, &self.instance.iteration);
        let identity = FloatMatrix::identity(size, size);
        let a = if size == self.instance.n() { self.value(&iterand.problem)? } else { identity.clone() };
        let mut steps = Vec::new();
        for k in 0..iterand.count {
            steps.push(match (&iterand.written, own.rule.omega().zip(own.rule.coordinates(k))) {
                (Some(written), _) => self.with_local(written.variable, (written.first + k as i64) as f64, |this| {
                    this.value(&written.step)
                })?,
                (None, Some((omega, block))) => {
                    let solved = a.view((block.start, block.start), (block.len(), block.len())).try_inverse()?
                        * a.rows(block.start, block.len());
                    let mut step = identity.clone();
                    step.rows_mut(block.start, block.len())
                        .zip_apply(&solved, |entry, change| *entry -= to_float(omega) * change);
                    step
                }
                (None, None) => own.steps.matrix(k).to_floats(),
            });
        }
        let closing = match iterand.written.as_ref().and_then(|written| written.closing.as_ref()) {
            Some(closing) => Some(self.value(closing)?),
            None => None,
        };
        let is_own = iterand
            .written
            .as_ref()
            .is_none_or(|written| matches!(&own.rule, Rule::Written { name, .. } if *name == written.name));
        let sequence = if is_own { own.sequence.clone() } else { (0..iterand.count).collect() };
        self.seconds += (iterand.count * size * size) as f64 * 3e-8;
        Some(FloatSteps::new(steps, closing, sequence, a))
    }

    fn iterated(&mut self, quantity: Quantity, iterand: &Iterand, node: &Node) -> Option<FloatMatrix> {
        if self.is_idle && matches!(quantity, Quantity::Rate(_)) {
            return Some(number(1.0));
        }
        let is_mean =
            matches!(quantity, Quantity::Mean(Order::Rpcd) | Quantity::Abar(Order::Rpcd) | Quantity::Rate(Order::Rpcd));
        let steps = self.steps(iterand).filter(|_| !is_mean || iterand.count <= MOST_STEPS)?;
        let (start, epochs) = match quantity {
            Quantity::Step => return self.position(&node.args[0], iterand.count).map(|k| steps.steps[k].clone()),
            Quantity::Rate(order) => {
                return steps.rate(order, self.is_probe, self.scratches.entry(node.id).or_default()).map(number);
            }
            Quantity::Mean(Order::Rpcd) => {
                (self.value(&node.args[0]).filter(|x| (x - x.transpose()).amax() <= 1e-12 * x.amax())?, 1)
            }
            Quantity::Abar(Order::Rpcd) => (
                steps.norm.clone(),
                self.value(&node.args[0]).filter(|epochs| epochs[0] < MOST_TERMS as f64)?[0] as usize,
            ),
            _ => return None,
        };
        let scratch = self.scratches.entry(node.id).or_default();
        (0..if self.is_idle { 0 } else { epochs }).try_fold(start, |x, _| steps.mean(&x, scratch))
    }
}

fn binary(operator: Binary, left: FloatMatrix, right: FloatMatrix) -> Option<FloatMatrix> {
    Some(match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => times(left, right),
        Binary::Divide => left / right[0],
        Binary::Power if left.shape() == SCALAR => number(left[0].powf(right[0])),
        Binary::Power if right[0] < 0.0 => left.try_inverse()?.pow(-right[0] as u32),
        Binary::Power => left.pow(right[0] as u32),
    })
}

fn call(function: Function, args: Vec<FloatMatrix>) -> Option<FloatMatrix> {
    let (x, entries) = (&args[0], args.iter().flatten().copied());
    Some(match function {
        Function::Inv => x.clone().try_inverse()?,
        Function::Diag if x.ncols() == 1 || x.nrows() == 1 => {
            FloatMatrix::from_fn(x.len(), x.len(), |i, j| if i == j { x[i] } else { 0.0 })
        }
        Function::Diag => FloatMatrix::from_fn(x.nrows(), 1, |i, _| x[(i, i)]),
        Function::Tril => x.lower_triangle(),
        Function::Triu => x.upper_triangle(),
        Function::Kron => x.kronecker(&args[1]),
        Function::Trace => number(x.trace()),
        Function::Det => number(x.determinant()),
        Function::Min => number(entries.reduce(f64::min)?),
        Function::Max => number(entries.reduce(f64::max)?),
        Function::Abs => x.abs(),
        Function::Sqrt => x.map(f64::sqrt),
        Function::Log => x.map(f64::ln),
        Function::Exp => x.map(f64::exp),
        Function::Norm => number(eigen(&x.tr_mul(x))?.eigenvalues.max().sqrt()),
        Function::LambdaMin => number(eigen(x)?.eigenvalues.min()),
        Function::LambdaMax => number(eigen(x)?.eigenvalues.max()),
        Function::SpectralRadius => number(spectral_radius(x.clone())?),
        Function::Unit | Function::Pi => return None,
    })
}
