//! Entries and blocks: taking a matrix apart, and putting one together.

use std::borrow::Borrow;
use std::sync::Arc;

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::symbol::{Poly, PolyMatrix};
use super::value::Value;
use super::{Env, Evaluated, Evaluator, undefined};
use crate::arith::effort::{gcd, multiplication};
use crate::arith::rational::lcm;
use crate::language::mistake::Mistake;
use crate::language::tree::{Node, SCALAR, Shape};

impl Evaluator<'_> {
    pub(super) fn part(&self, node: &Node, env: &Env) -> Evaluated<Value> {
        let whole = &node.args[0];
        let start = |ends: &[Arc<Node>], available: usize, length: usize| {
            let first = self.position(&ends[0], env, available)?;
            let last = if Arc::ptr_eq(&ends[0], &ends[1]) { first } else { self.position(&ends[1], env, available)? };
            if first + length == last + 1 { Ok(first) } else { undefined(node.span, Mistake::SliceLength) }
        };
        let top = start(&node.args[1..3], whole.shape.0, node.shape.0)?;
        let left = start(&node.args[3..5], whole.shape.1, node.shape.1)?;
        let part = self.eval(whole, env)?.rearranged(node.shape, |i, j| Some((top + i, left + j)));
        if node.shape == SCALAR {
            self.meter.charge_reductions(1.0, part.bits())?;
        }
        Ok(part.tidied())
    }

    /// The matrix with these blocks, each with its first entry at its corner.
    pub fn assemble(
        &self,
        (rows, columns): Shape,
        corners: &[(usize, usize)],
        blocks: &[impl Borrow<Value>],
    ) -> Evaluated<Value> {
        let blocks: Vec<_> = blocks.iter().map(|block| block.borrow().poly()).collect();
        let mut denominator = BigInt::one();
        for block in &blocks {
            self.meter.charge(gcd(denominator.bits() as f64, block.denominator.bits() as f64))?;
            if !(&denominator % &block.denominator).is_zero() {
                denominator = lcm(&denominator, &block.denominator);
            }
        }
        let (terms, bits) =
            (blocks.iter().map(|block| block.term_count()).sum::<usize>() as f64, denominator.bits() as f64);
        self.meter.charge_terms(terms, bits)?;
        self.meter.charge(blocks.len() as f64 * multiplication(bits, bits / 2.0))?;

        let mut entries = DMatrix::from_element(rows, columns, Poly::default());
        for (block, (top, left)) in blocks.iter().zip(corners) {
            let factor = &denominator / &block.denominator;
            for (i, j) in itertools::iproduct!(0..block.shape().0, 0..block.shape().1) {
                entries[(top + i, left + j)] = Poly::from_terms(block.entries[(i, j)].scaled_terms(&factor).collect());
            }
        }
        Ok(PolyMatrix { entries, denominator }.into())
    }

    pub fn kronecker(&self, left: &Value, right: &Value) -> Evaluated<Value> {
        let ((rows, columns), (height, width)) = (left.shape(), right.shape());
        let (mut corners, mut blocks) = (Vec::new(), Vec::new());
        for (i, j) in itertools::iproduct!(0..rows, 0..columns) {
            corners.push((i * height, j * width));
            blocks.push(self.times(&left.entry(i, j), right)?);
        }
        self.assemble((rows * height, columns * width), &corners, &blocks)
    }
}
