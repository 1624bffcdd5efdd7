//! Averages over all n! permutations from the identity alone, where an expression allows it.
//!
//! Relabel the coordinates by σ: P becomes σP, and the vectors of unknowns are permuted. Many
//! expressions then change by a fixed law: their rows, their columns, both or neither are permuted
//! by σ. The value at P is then the value at the identity, relabelled by P. So a claim for every P
//! needs one case, and the mean over P spreads each term evenly over its orbit.

use std::collections::BTreeMap;

use itertools::Itertools;
use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::Zero;

use super::symbol::{Monomial, Poly, PolyMatrix, PolyTerm, Symbol};
use super::value::Value;
use super::{Evaluated, Evaluator};
use crate::language::builtins::{Atom, Function, Vector};
use crate::language::syntax::Binary;
use crate::language::tree::{Iterand, Link, Node, Op, Quantity, SCALAR};
use crate::language::uses::Uses;
use crate::model::{Order, Rule};
use crate::settings::Method;

/// Up to this n, `--method enumerate` takes no short cut through symmetry.
const LITERAL_N: usize = 6;

/// Whether relabelling permutes the rows, and whether it permutes the columns.
pub type Law = (bool, bool);
const FIXED: Law = (false, false);
const ROWS: Law = (true, false);
const COLUMNS: Law = (false, true);
const BOTH: Law = (true, true);

/// The laws that an expression is known to obey; J obeys all four.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Laws(u8);

impl Laws {
    const NONE: Self = Self(0);

    fn of(laws: impl IntoIterator<Item = Law>) -> Self {
        Self(laws.into_iter().fold(0, |bits, (rows, columns)| bits | 1 << (u8::from(rows) + 2 * u8::from(columns))))
    }

    fn each(self) -> impl Iterator<Item = Law> + Clone {
        [FIXED, ROWS, COLUMNS, BOTH].into_iter().filter(move |&law| self.has(law))
    }

    pub(super) fn has(self, law: Law) -> bool {
        self.0 & Self::of([law]).0 != 0
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// Those that permute rows and columns alike, and so keep the semidefinite order.
    pub fn congruences(self) -> Self {
        self.and(Self::of([FIXED, BOTH]))
    }

    pub fn first(self) -> Option<Law> {
        self.each().next()
    }

    fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

/// What relabelling does to the expressions of one evaluator.
pub struct Relabelling<'a> {
    evaluator: &'a Evaluator<'a>,
    /// A whole claim may choose its r1 anew after relabelling. A mean within it may not.
    pub moves_r: bool,
}

impl Relabelling<'_> {
    /// Whether the identity can stand for every permutation in a comparison. An inequality needs a congruence.
    pub fn keeps(&self, link: &Link, needs_congruence: bool) -> bool {
        let laws = self.laws(&link.left).and(self.laws(&link.right));
        self.evaluator.may_use_symmetry() && if needs_congruence { laws.congruences() } else { laws } != Laws::NONE
    }

    pub(super) fn laws(&self, node: &Node) -> Laws {
        let n = self.evaluator.n();
        let laws = |place: usize| self.laws(&node.args[place]);
        let all_fixed = |args: &[std::sync::Arc<Node>]| args.iter().all(|arg| self.laws(arg).has(FIXED));
        let fixed = Laws::of([FIXED]);
        let transposed = |laws: Laws| Laws::of(laws.each().map(|(rows, columns)| (columns, rows)));
        match &node.op {
            Op::Number(_) if node.shape != SCALAR => {
                let fits = |&(rows, columns): &Law| (!rows || node.shape.0 == n) && (!columns || node.shape.1 == n);
                Laws::of([FIXED, ROWS, COLUMNS, BOTH].into_iter().filter(fits))
            }
            Op::Number(_) | Op::Eye | Op::Given(_) | Op::Loaded(_) | Op::Local(_) => fixed,
            Op::Parameter(place) if node.shape == SCALAR || !self.evaluator.mode.symbolic.has(*place) => fixed,
            // On a face two entries are numbers, which no relabelling of symbols moves.
            Op::Parameter(_) => Laws::of([ROWS]).only_if(!self.evaluator.is_on_face),
            Op::Problem if node.args.is_empty() => fixed,
            Op::Problem => laws(0),
            Op::Iterated(quantity, iterand) => self.iterated_laws(*quantity, iterand, node),
            Op::Atom(atom) => self.atom_laws(*atom),
            Op::Negate | Op::Expectation => laws(0),
            Op::Extreme { .. } => laws(0).and(fixed),
            Op::Transpose | Op::Call(Function::Inv) => transposed(laws(0)),
            Op::Binary(Binary::Add | Binary::Subtract) => laws(0).and(laws(1)),
            Op::Binary(Binary::Power) => laws(0).congruences().only_if(laws(1).has(FIXED)),
            Op::Binary(_) if node.args[1].shape == SCALAR => laws(0).only_if(laws(1).has(FIXED)),
            Op::Binary(_) if node.args[0].shape == SCALAR => laws(1).only_if(laws(0).has(FIXED)),
            Op::Binary(_) => Laws::of(
                laws(0)
                    .each()
                    .cartesian_product(laws(1).each())
                    .filter(|(left, right)| left.1 == right.0)
                    .map(|(left, right)| (left.0, right.1)),
            ),
            Op::Part if node.shape == SCALAR => {
                let wanted = self.index_moves(&node.args[1]).zip(self.index_moves(&node.args[3]));
                fixed.only_if(wanted.is_some_and(|law| laws(0).has(law)))
            }
            Op::Fold { product, .. } => {
                if *product { laws(2).congruences() } else { laws(2) }.only_if(all_fixed(&node.args[..2]))
            }
            Op::Call(Function::Unit) => Laws::of(self.index_moves(&node.args[0]).map(|moves| (moves, false))),
            Op::Call(Function::Pi) => Laws::NONE,
            Op::Call(Function::Trace | Function::Det | Function::SpectralRadius) => {
                fixed.only_if(laws(0).congruences().first().is_some())
            }
            Op::Call(Function::Diag) if node.shape.0 == node.shape.1 => {
                Laws::of(laws(0).each().map(|(rows, columns)| (rows || columns, rows || columns)))
            }
            Op::Call(Function::Diag) => Laws::of(laws(0).congruences().each().map(|(rows, _)| (rows, false))),
            Op::Call(function @ (Function::Norm | Function::Abs | Function::LambdaMin | Function::LambdaMax)) => {
                // A norm of unknowns becomes a symbol, which spreading would not relabel.
                let hides_unknowns = node.uses.any(Uses::PERMUTATION) && node.uses.any(Uses::EVERY_VECTOR);
                let laws = if *function == Function::Norm { laws(0) } else { laws(0).congruences() };
                fixed.only_if(laws.first().is_some() && !hides_unknowns)
            }
            Op::Part
            | Op::Blocks(_)
            | Op::Call(
                Function::Tril
                | Function::Triu
                | Function::Kron
                | Function::Min
                | Function::Max
                | Function::Sqrt
                | Function::Log
                | Function::Exp,
            ) => fixed.only_if(all_fixed(&node.args)),
        }
    }

    /// How an iteration changes as a whole: `FIXED` where each step stays as it is, and `BOTH` where
    /// step σ(k) is step k relabelled.
    fn iterand_laws(&self, iterand: &Iterand) -> Laws {
        if iterand.written.is_none() && matches!(self.evaluator.instance().iteration.rule, Rule::Coordinates { .. }) {
            return self.laws(&iterand.problem).congruences();
        }
        let is_vector = |place: usize| self.evaluator.instance().parameters[place].is_vector();
        let relabelled = self.evaluator.mode.symbolic.filter(is_vector);
        Laws::of([FIXED]).only_if(!iterand.uses.parameters.meets(relabelled))
    }

    /// The laws of T.
    pub(super) fn epoch_laws(&self, iterand: &Iterand) -> Laws {
        self.iterand_laws(iterand).and(Laws::of([BOTH]))
    }

    /// A law of TᵀXT.
    pub(super) fn law_of_image(&self, x: &Node, iterand: &Iterand) -> Option<Law> {
        self.laws(x).and(self.epoch_laws(iterand)).first()
    }

    fn iterated_laws(&self, quantity: Quantity, iterand: &Iterand, node: &Node) -> Laws {
        let (mut steps, fixed) = (self.iterand_laws(iterand), Laws::of([FIXED]));
        if quantity.order().is_some_and(|order| !order.is_unlabelled()) {
            steps = steps.and(fixed);
        }
        let with_problem = steps.and(self.laws(&iterand.problem));
        if quantity.order() == Some(Order::RcdWeighted) {
            steps = with_problem;
        }
        match quantity {
            Quantity::Step => steps.and(Laws::of(self.index_moves(&node.args[0]).map(|moves| (moves, moves)))),
            Quantity::Epoch => self.epoch_laws(iterand),
            Quantity::PermutedEpoch => fixed.only_if(steps.has(BOTH)),
            Quantity::Mean(_) | Quantity::Limit(_) => steps.and(self.laws(&node.args[0])),
            Quantity::Abar(_) => with_problem.only_if(self.laws(&node.args[0]).has(FIXED)),
            Quantity::MeanEpoch(_) => steps,
            Quantity::Rate(_) => fixed.only_if(with_problem != Laws::NONE),
        }
    }

    /// Whether relabelling takes an index k to σ(k), as it does pi(·), or leaves it; `None` for neither.
    fn index_moves(&self, index: &Node) -> Option<bool> {
        match index.op {
            Op::Call(Function::Pi) => {
                (self.has_step_for_each_coordinate() && self.laws(&index.args[0]).has(FIXED)).then_some(true)
            }
            _ => self.laws(index).has(FIXED).then_some(false),
        }
    }

    fn atom_laws(&self, atom: Atom) -> Laws {
        match atom {
            Atom::One => Laws::of([FIXED, ROWS]),
            Atom::I => Laws::of([FIXED, BOTH]),
            Atom::J => Laws::of([FIXED, ROWS, COLUMNS, BOTH]),
            Atom::P => Laws::of([ROWS]).only_if(self.has_step_for_each_coordinate()),
            Atom::Vector(Vector::R) if self.moves_r => Laws::of([ROWS]),
            Atom::Vector(vector) => Laws::of([(self.evaluator.is_relabelled(vector), false)]),
            Atom::N | Atom::Count | Atom::Epochs | Atom::Pi | Atom::Rho | Atom::F | Atom::E => Laws::of([FIXED]),
        }
    }

    fn has_step_for_each_coordinate(&self) -> bool {
        self.evaluator.count() == self.evaluator.n()
    }
}

impl Evaluator<'_> {
    pub fn relabelling(&self) -> Relabelling<'_> {
        Relabelling { evaluator: self, moves_r: false }
    }

    /// Not where the user has asked to see every permutation visited.
    pub(super) fn may_use_symmetry(&self) -> bool {
        self.session.settings.method != Method::Enumerate || self.n() > LITERAL_N
    }

    /// Whether a vector is unknown, and so takes part in the relabelling.
    fn is_relabelled(&self, vector: Vector) -> bool {
        match vector {
            Vector::V | Vector::X => self.point.vector(vector).is_none(),
            Vector::R => false,
        }
    }

    /// The mean over all P of an expression that obeys the law and has this value at the identity.
    pub(super) fn spread(&self, at_identity: &Value, (rows_move, columns_move): Law) -> Evaluated<Value> {
        let (n, matrix) = (self.n(), at_identity.poly());
        let (rows, columns) = matrix.shape();
        let relabel = |(i, j, monomial): (usize, usize, &Monomial), label: &mut dyn FnMut(usize) -> usize| {
            let (i, j) = (if rows_move { label(i) } else { i }, if columns_move { label(j) } else { j });
            let relabelled = monomial.renamed(|symbol| match symbol {
                Symbol::Entry(vector, k) if self.is_relabelled(vector) => Symbol::Entry(vector, label(k.into()) as u16),
                Symbol::Element(place, k) => Symbol::Element(place, label(k.into()) as u16),
                _ => symbol,
            });
            (i, j, relabelled)
        };
        // A pattern is a term with its indices numbered in order of appearance.
        let mut patterns: BTreeMap<(usize, (usize, usize, Monomial)), BigInt> = BTreeMap::new();
        for (i, j) in (0..rows).cartesian_product(0..columns) {
            for (monomial, coefficient) in matrix.entries[(i, j)].terms() {
                let mut seen = Vec::new();
                let pattern = relabel((i, j, monomial), &mut |index| {
                    seen.iter().position(|&known| known == index).unwrap_or_else(|| {
                        seen.push(index);
                        seen.len() - 1
                    })
                });
                *patterns.entry((seen.len(), pattern)).or_default() += coefficient;
            }
        }
        patterns.retain(|_, coefficient| !coefficient.is_zero());
        let placements = |indices: usize| (0..indices).map(|k| BigInt::from(n - k)).product::<BigInt>();
        let terms = patterns.keys().map(|(indices, _)| (0..*indices).map(|k| (n - k) as f64).product::<f64>()).sum();
        self.meter.charge_terms(terms, at_identity.bits())?;

        let common = placements(patterns.keys().map(|(indices, _)| *indices).max().unwrap_or(0));
        let mut entries: Vec<Vec<PolyTerm>> = vec![Vec::new(); rows * columns];
        for ((indices, (i, j, monomial)), coefficient) in patterns {
            let share = coefficient * (&common / placements(indices));
            for placement in (0..n).permutations(indices) {
                let (i, j, monomial) = relabel((i, j, &monomial), &mut |index| placement[index]);
                entries[i + j * rows].push((monomial, share.clone()));
            }
        }
        let entries = DMatrix::from_iterator(rows, columns, entries.into_iter().map(Poly::from_terms));
        Ok(PolyMatrix { entries, denominator: &matrix.denominator * common }.into())
    }
}
