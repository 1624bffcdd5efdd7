//! Whether the text shows an expression to be symmetric for every P or v. Floats could not tell.

use crate::language::syntax::Binary;
use crate::language::tree::{Node, Op, Quantity, SCALAR};
use crate::language::uses::Uses;
use crate::model::Order;
use crate::prove::eval::{Case, Evaluator};

/// Larger expressions are not looked into, since their terms are compared in pairs.
const LARGEST: usize = 2000;

/// An expression, and whether it is transposed.
type MatrixFactor<'a> = (&'a Node, bool);

/// A term of a sum: ±(numbers)/(divisors) times a product of matrices.
#[derive(Default)]
struct SignedProduct<'a> {
    is_negated: bool,
    numbers: Vec<&'a Node>,
    divisors: Vec<&'a Node>,
    matrices: Vec<MatrixFactor<'a>>,
}

struct Reader<'a> {
    varying: Uses,
    case: &'a Case,
    evaluator: &'a Evaluator<'a>,
}

pub fn is_symmetric(node: &Node, varying: Uses, case: &Case, evaluator: &Evaluator) -> bool {
    node.size <= LARGEST && Reader { varying, case, evaluator }.is_symmetric(node)
}

impl<'a> SignedProduct<'a> {
    fn multiply(&mut self, node: &'a Node, is_transposed: bool) {
        match node.op {
            _ if node.shape == SCALAR => self.numbers.push(node),
            Op::Transpose => self.multiply(&node.args[0], !is_transposed),
            Op::Negate => {
                self.is_negated ^= true;
                self.multiply(&node.args[0], is_transposed);
            }
            Op::Binary(Binary::Divide) => {
                self.divisors.push(&node.args[1]);
                self.multiply(&node.args[0], is_transposed);
            }
            Op::Binary(Binary::Multiply) => {
                self.multiply(&node.args[usize::from(is_transposed)], is_transposed);
                self.multiply(&node.args[usize::from(!is_transposed)], is_transposed);
            }
            _ => self.matrices.push((node, is_transposed)),
        }
    }
}

impl Reader<'_> {
    fn varies(&self, node: &Node) -> bool {
        node.uses.any(self.varying)
    }

    fn add_terms<'a>(&self, node: &'a Node, is_negated: bool, terms: &mut Vec<SignedProduct<'a>>) {
        if let Op::Binary(operator @ (Binary::Add | Binary::Subtract)) = node.op
            && self.varies(node)
        {
            self.add_terms(&node.args[0], is_negated, terms);
            self.add_terms(&node.args[1], is_negated ^ (operator == Binary::Subtract), terms);
        } else {
            let mut term = SignedProduct { is_negated, ..SignedProduct::default() };
            term.multiply(node, false);
            terms.push(term);
        }
    }

    fn is_symmetric(&self, node: &Node) -> bool {
        match node.op {
            _ if node.shape == SCALAR => true,
            _ if !self.varies(node) => self.are_equal((node, false), (node, true)),
            Op::Iterated(Quantity::Mean(Order::Rpcd), _) => self.is_symmetric(&node.args[0]),
            Op::Negate | Op::Transpose => self.is_symmetric(&node.args[0]),
            Op::Binary(Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide) => {
                // Each term is its own transpose, or that of one other.
                let mut terms = Vec::new();
                self.add_terms(node, false, &mut terms);
                while let Some(term) = terms.pop() {
                    if !self.are_mirrored(&term, &term) {
                        let is_partner = |other: &SignedProduct| {
                            self.have_one_coefficient(&term, other) && self.are_mirrored(&term, other)
                        };
                        let Some(partner) = terms.iter().position(is_partner) else { return false };
                        terms.swap_remove(partner);
                    }
                }
                true
            }
            _ => false,
        }
    }

    /// Whether one product of matrices is the transpose of the other.
    fn are_mirrored(&self, a: &SignedProduct, b: &SignedProduct) -> bool {
        let mirrored = b.matrices.iter().rev().map(|&(node, is_transposed)| (node, !is_transposed));
        a.matrices.len() == b.matrices.len() && a.matrices.iter().zip(mirrored).all(|(&a, b)| self.are_equal(a, b))
    }

    fn have_one_coefficient(&self, a: &SignedProduct, b: &SignedProduct) -> bool {
        let agree = |a: &[&Node], b: &[&Node]| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.are_equal((a, false), (b, false)))
        };
        a.is_negated == b.is_negated && agree(&a.numbers, &b.numbers) && agree(&a.divisors, &b.divisors)
    }

    fn are_equal(&self, (a, a_is_transposed): MatrixFactor, (b, b_is_transposed): MatrixFactor) -> bool {
        let is_turned = a_is_transposed != b_is_transposed;
        if !self.varies(a) && !self.varies(b) {
            let Ok([a, b]) = self.evaluator.values([a, b], self.case) else { return false };
            let b = if is_turned { b.transpose().into() } else { b };
            return a.shape() == b.shape() && a.plus(-1, &b, self.evaluator.meter).is_ok_and(|gap| gap.is_zero());
        }
        let is_same_operation = match (&a.op, &b.op) {
            (Op::Binary(first), Op::Binary(second)) => first == second,
            (Op::Negate, Op::Negate) | (Op::Transpose, Op::Transpose) => true,
            _ => false,
        };
        let are_alike =
            || is_same_operation && a.args.iter().zip(&b.args).all(|(a, b)| self.are_equal((a, false), (b, false)));
        (a.id == b.id || are_alike()) && (!is_turned || self.is_symmetric(a))
    }
}
