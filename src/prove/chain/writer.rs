//! From an expression back to text, with its definitions written out. The text means the same at every n.

use std::sync::Arc;

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use crate::arith::Rational;
use crate::language::builtins::{ATOMS, Atom, FUNCTIONS};
use crate::language::syntax::Binary;
use crate::language::tree::{Iterand, Link, Node, Op, Quantity, Relation, SCALAR};
use crate::language::uses::Uses;
use crate::model::Instance;
use crate::model::Order;

/// How tightly a text binds, from a sum up to a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Sum,
    Product,
    Power,
    Name,
}

#[derive(Clone)]
pub struct Writer<'a> {
    pub instance: &'a Instance,
    /// Where n varies, a size that was read at one n cannot be written.
    pub is_for_every_n: bool,
    /// What is written for rho, in brackets if it needs them.
    pub rho: String,
    /// The variable that is written as a number.
    pub epoch: Option<(usize, i64)>,
}

pub fn number(value: &Rational) -> (String, Binding) {
    let binding = match value {
        _ if value.is_negative() => Binding::Sum,
        _ if value.is_integer() => Binding::Name,
        _ => Binding::Product,
    };
    (value.to_string(), binding)
}

pub fn bracketed((text, binding): (String, Binding), needed: Binding) -> String {
    if binding >= needed { text } else { format!("({text})") }
}

/// What follows the other arguments of `M` or `Abar`.
pub fn iteration_argument(iterand: &Iterand) -> String {
    iterand.written.as_ref().map(|written| format!(", {}", written.name)).unwrap_or_default()
}

const VARIABLE_PREFIX: &str = "index_";

pub fn variable(id: usize) -> String {
    format!("{VARIABLE_PREFIX}{id}")
}

/// Whether text keeps the meaning of a claim. It does not where a variable could hide a name, or where a
/// size is written as a number although the parameter that sets it should vary.
pub fn is_faithful(checked: &crate::language::tree::Checked, instance: &Instance, over_region: bool) -> bool {
    let parameters = instance.parameters.iter().map(|parameter| parameter.name.to_string());
    let mut names = parameters.chain(instance.matrices.iter().map(|(name, _)| name.clone()));
    let freezes = checked.pinned.places().any(|place| instance.parameters[place].should_vary());
    !(names.any(|name| name.starts_with(VARIABLE_PREFIX)) || (over_region && freezes))
}

impl Writer<'_> {
    /// `None` where it cannot be written.
    pub fn text(&self, node: &Node, needed: Binding) -> Option<String> {
        Some(bracketed(self.write(node)?, needed))
    }

    pub fn link(&self, link: &Link) -> Option<String> {
        let sign = match link.relation {
            Relation::Equal => "==",
            Relation::AtMost { strict } => ["<=", "<"][usize::from(strict)],
            Relation::Series(_) => return None,
        };
        let side = |node: &Node| match &node.op {
            Op::Number(value) if value.is_zero() => Some("0".into()),
            _ => self.text(node, Binding::Sum),
        };
        Some(format!("{} {sign} {}", side(&link.left)?, side(&link.right)?))
    }

    fn list(&self, nodes: &[Arc<Node>]) -> Option<String> {
        Some(nodes.iter().map(|node| self.text(node, Binding::Sum)).collect::<Option<Vec<_>>>()?.join(", "))
    }

    fn sizes(&self, node: &Node) -> Option<String> {
        let is_written_out = node.uses.any(Uses::SIZED);
        let size =
            |size: usize| if size == self.instance.n() && !is_written_out { "n".into() } else { size.to_string() };
        (!(is_written_out && self.is_for_every_n)).then(|| format!("{}, {}", size(node.shape.0), size(node.shape.1)))
    }

    fn write(&self, node: &Node) -> Option<(String, Binding)> {
        let arg = |place: usize, needed: Binding| self.text(&node.args[place], needed);
        let name = match &node.op {
            Op::Number(value) if node.shape == SCALAR && !node.uses.any(Uses::SIZED) => return Some(number(value)),
            Op::Number(value) => format!("{}({})", if value.is_one() { "ones" } else { "zeros" }, self.sizes(node)?),
            Op::Eye => format!("eye({})", self.sizes(node)?),
            Op::Given(value) => return value.exact().map(number),
            Op::Loaded(matrix) => {
                self.instance.matrices.iter().find(|(_, known)| Arc::ptr_eq(known, matrix))?.0.clone()
            }
            Op::Atom(Atom::Rho) => self.rho.clone(),
            Op::Atom(atom) => ATOMS.iter().find(|(_, known)| known == atom)?.0.into(),
            Op::Parameter(place) => self.instance.parameters[*place].name.clone(),
            Op::Problem => "A".into(),
            Op::Iterated(quantity, iterand) => self.iterated(*quantity, iterand, node)?,
            Op::Local(id) => match self.epoch.filter(|(epoch, _)| epoch == id) {
                Some((_, value)) => return Some(number(&crate::arith::integer(value))),
                None => variable(*id),
            },
            Op::Negate => return Some((format!("-{}", arg(0, Binding::Power)?), Binding::Sum)),
            Op::Transpose => format!("{}'", arg(0, Binding::Name)?),
            Op::Binary(operator) => {
                let (sign, left, right, own) = match operator {
                    Binary::Add => (" + ", Binding::Sum, Binding::Product, Binding::Sum),
                    Binary::Subtract => (" - ", Binding::Sum, Binding::Product, Binding::Sum),
                    Binary::Multiply => ("*", Binding::Product, Binding::Power, Binding::Product),
                    Binary::Divide => ("/", Binding::Product, Binding::Power, Binding::Product),
                    Binary::Power => ("^", Binding::Name, Binding::Name, Binding::Power),
                };
                // x^k' could be read in two ways.
                let right = if matches!(node.args[1].op, Op::Transpose) && own == Binding::Power {
                    format!("({})", arg(1, right)?)
                } else {
                    arg(1, right)?
                };
                return Some((format!("{}{sign}{right}", arg(0, left)?), own));
            }
            Op::Part => self.part(node)?,
            Op::Blocks(corners) => {
                let rows = corners.iter().zip(&node.args).chunk_by(|((top, _), _)| *top);
                let row = |(_, blocks): (usize, itertools::Group<_, _, _>)| {
                    self.list(&blocks.map(|(_, block): (_, &Arc<Node>)| block.clone()).collect_vec())
                };
                format!("[{}]", rows.into_iter().map(row).collect::<Option<Vec<_>>>()?.join("; "))
            }
            Op::Expectation => format!("E[{}]", arg(0, Binding::Sum)?),
            Op::Extreme { greatest } => format!("{}[{}]", if *greatest { "max" } else { "min" }, arg(0, Binding::Sum)?),
            Op::Call(function) => {
                format!("{}({})", FUNCTIONS.iter().find(|(_, known)| known == function)?.0, self.list(&node.args)?)
            }
            Op::Fold { variable: id, product } => {
                format!("{}({}, {})", if *product { "prod" } else { "sum" }, variable(*id), self.list(&node.args)?)
            }
        };
        Some((name, Binding::Name))
    }

    /// The ends of a whole row or column were read at one n.
    fn part(&self, node: &Node) -> Option<String> {
        let stretch = |ends: &[Arc<Node>]| {
            let [first, last] = [0, 1].map(|k| self.text(&ends[k], Binding::Sum));
            if first == last { first } else { Some(format!("{}:{}", first?, last?)).filter(|_| !self.is_for_every_n) }
        };
        let matrix = self.text(&node.args[0], Binding::Sum)?;
        Some(format!("({matrix})({}, {})", stretch(&node.args[1..3])?, stretch(&node.args[3..])?))
    }

    fn iterated(&self, quantity: Quantity, iterand: &Iterand, node: &Node) -> Option<String> {
        let (more, args) = (iteration_argument(iterand), self.list(&node.args)?);
        // Written only where the claim has it, and with its hyphen, so that no iteration's name can take its place.
        let order =
            quantity.order().filter(|&order| order != Order::Rpcd).map_or(String::new(), |order| format!(", {order}"));
        Some(match quantity {
            Quantity::Epoch => "T".into(),
            Quantity::PermutedEpoch => "C".into(),
            Quantity::Step => format!("G({args}{more})"),
            Quantity::Mean(_) => format!("M({args}{order}{more})"),
            Quantity::Abar(_) => format!("Abar({args}{order}{more})"),
            Quantity::Limit(_) => format!("limit({args}{order}{more})"),
            Quantity::MeanEpoch(order) => format!("mean_epoch({order}{more})"),
            Quantity::Rate(order) => format!("rate({}{more})", order.word()),
        })
    }
}
